"""The names that are already known when an expression is read."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .notation import Notation


@dataclass(frozen=True)
class Scope:
    """
    ``symbols`` has every variable, momentum and parameter, and ``functions`` the names of the
    arbitrary functions. ``declared`` may have those functions themselves: Sage takes a ``V``
    with a ``latex_name`` or ``nargs`` for another function than the ``V`` made from text.
    """

    coordinates: tuple[str, ...] = ()
    functions: frozenset[str] = frozenset()
    time: str | None = None
    symbols: frozenset[str] = frozenset()
    declared: tuple[Any, ...] = ()
    notation: Notation = Notation()

    @cached_property
    def names(self) -> frozenset[str]:
        """The names that stand for symbols."""
        return frozenset((*self.symbols, *self.coordinates, *filter(None, [self.time])))

    @cached_property
    def coordinate_set(self) -> frozenset[str]:
        return frozenset(self.coordinates)
