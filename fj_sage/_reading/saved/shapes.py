"""Checks that saved data has the shape that it should."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from ...errors import FJError, InputError
from ..limits import shorten

_T = TypeVar("_T")


@contextmanager
def well_formed() -> Iterator[None]:
    """Report saved data of the wrong shape as such."""
    try:
        yield
    except FJError:
        raise
    except (ArithmeticError, LookupError, RuntimeError, TypeError, ValueError) as error:
        cause = f"{type(error).__name__}: {shorten(str(error), 80)}"
        raise InputError(f"the saved data is malformed ({cause})") from None


def of_type(value: Any, kind: type[_T]) -> _T:
    if type(value) is not kind:
        raise TypeError(f"expected {kind.__name__}, not {type(value).__name__}")
    return value


def items_of(value: Any, kind: type[_T]) -> list[_T]:
    return [of_type(item, kind) for item in of_type(value, list)]
