"""The base of the objects that are derived from a system or a reduction."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NoReturn

from sage.structure.sage_object import SageObject

from .._runtime.signals import is_main_thread, require_main_thread
from ..errors import UnsupportedError


class Immutable(SageObject):
    """A copy is the object itself."""

    def __copy__(self) -> Any:
        return self

    def __deepcopy__(self, memo: Any) -> Any:
        return self


class Saved(Immutable):
    """It has a saved form. A process pool unpickles its results on a thread, where Sage cannot
    work, so there the loading waits for the object's first use."""

    @classmethod
    def _loaded(cls, load: Callable[[], Any], saved: tuple[Any, ...]) -> Any:
        """``saved`` is the value of ``__reduce__``, for a pool's thread that sends it on."""
        if is_main_thread():
            return load()
        waiting = cls.__new__(cls)
        waiting.__dict__.update(_load=load, _saved=saved)
        return waiting

    def __reduce_ex__(self, protocol: Any) -> Any:
        return vars(self).get("_saved") or self.__reduce__()

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if "_load" not in vars(self) or name.startswith("__"):
                raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
            vars(self).update(vars(self._load()))
            del self._load
            return getattr(self, name)


class Derived(Immutable):
    """It has no saved form, since one of internal classes would not open in a later version."""

    if not TYPE_CHECKING:

        def __getattribute__(self, name):
            if not name.startswith("__"):  # any of its methods may compute with algebraic numbers
                require_main_thread()
            return super().__getattribute__(name)

    def __reduce__(self) -> NoReturn:
        raise UnsupportedError(
            "only systems and reductions can be saved: save the one that this came from, "
            "or the Sage objects that its methods return"
        )
