"""The base of the objects that are derived from a system or a reduction."""

from __future__ import annotations

from typing import Any, NoReturn

from sage.structure.sage_object import SageObject

from ..errors import UnsupportedError


class Immutable(SageObject):
    """A copy is the object itself."""

    def __copy__(self) -> Any:
        return self

    def __deepcopy__(self, memo: Any) -> Any:
        return self


class Derived(Immutable):
    """It has no saved form, since one of internal classes would not open in a later version."""

    def __reduce__(self) -> NoReturn:
        raise UnsupportedError(
            "only systems and reductions can be saved: save the one that this came from, "
            "or the Sage objects that its methods return"
        )
