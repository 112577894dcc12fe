"""Choosing base arguments, so that related atoms are never taken as independent.

An angle or exponent is a rational combination of monomials; the argument of a logarithm or a
root is one of irreducible factors. Arguments stay whole while they share nothing with another.
What two share is split off, and multiples are brought to their greatest common unit.
"""

from __future__ import annotations

from typing import Any

from sage.rings.rational_field import QQ

Direction = tuple[tuple[str, Any], ...]  # a primitive integer combination of labelled parts


class Bases:
    """What is known of one kind of argument. It outlives a ring that proves too coarse."""

    def __init__(self) -> None:
        self.is_stale = False  # an atom of the present ring has been superseded
        self.signs: dict[Direction, int] = {}
        self._alone: set[str] = set()
        self._units: dict[Direction, Any] = {}
        self._owners: dict[str, Direction] = {}
        self._ways_up: dict[tuple[str, ...], int] = {}

    def restart(self) -> None:
        self.is_stale = False
        self._owners = {}

    def directions(
        self, combination: dict[str, Any], *, is_product: bool = False
    ) -> list[tuple[Direction, Any]]:
        """The combination as rational multiples of directions that share no part.

        In a product, a quotient of parts keeps the way up in which it was first met.
        """
        groups = [[part] for part in sorted(combination) if part in self._alone]
        groups.append([part for part in sorted(combination) if part not in self._alone])
        found = []
        for group in filter(None, groups):
            scale = QQ.zero()
            for part in group:
                scale = scale.gcd(QQ(combination[part]))
            if combination[group[0]] < 0:
                scale = -scale
            if is_product and any(combination[part] * scale < 0 for part in group):
                scale *= self._ways_up.setdefault(tuple(group), scale.sign())
            direction = tuple((part, combination[part] / scale) for part in group)
            for part in group:
                if self._owners.setdefault(part, direction) != direction:
                    self._alone.add(part)
                    self.is_stale = True
            found.append((direction, scale))
        return found

    def unit(self, direction: Direction, multiple: Any) -> Any:
        """The greatest common divisor of this multiple of the direction and all earlier ones."""
        known = self._units.get(direction)
        unit = abs(multiple) if known is None else known.gcd(multiple)
        self.is_stale |= known is not None and unit != known
        self._units[direction] = unit
        return unit
