"""The numbers of equilibria, and by how much a curve changes them.

The change is found on the spot, from the equilibria that are born or die next to the curve. The
numbers in two regions are found independently, far from it. If they differ by anything else, a
curve or an equilibrium has been missed.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from .._runtime.budget import checkpoint
from .._types import Array
from .conditions import Level
from .plane import intersections
from .sheets import Sheets
from .walking import Curve, correct

_BESIDE = 1e-6  # the step from a curve to either side
_OFFSETS = (3e-3, 6e-2)  # of starts: near its square root and its fourth root
_LOCAL = 0.05  # the distance within which equilibria are counted
_FLAT = 1e-6  # a singular value whose direction they are born in
_MIXTURES = 24  # starts for each such direction, if there are several


def tally(sheets: Sheets, places: Sequence[Array]) -> Array:
    """How many are stable, and how many there are."""
    return np.array([sum(bool(sheets.is_stable(place)) for place in places), len(places)])


def solutions(sheets: Sheets, starts: Iterable[Array], spot: Array) -> list[Array]:
    """The distinct equilibria at a spot to which some starts lead."""
    found: list[Array] = []
    for start in starts:
        checkpoint()
        place = sheets.solve(start, spot)
        if place is not None and not sheets.is_among(place, found):
            found.append(place)
    return found


def starts_around(sheets: Sheets, place: Array) -> list[Array]:
    """The place, and some on either side of it in the directions in which equilibria are born."""
    _, sizes, directions = np.linalg.svd(sheets.jacobian(place)[0])
    flat = directions[sizes < _FLAT]
    if len(flat) > 1:
        mixtures = np.random.RandomState(0).standard_normal((_MIXTURES * len(flat), len(flat)))
        flat = mixtures / np.linalg.norm(mixtures, axis=1)[:, None] @ flat
    steps = (sign * size * v for v in flat for sign in (1, -1) for size in _OFFSETS)
    return [place, *(place + np.append(step, (0, 0)) for step in steps)]


def _jump(sheets: Sheets, curve: Curve, place: Array, heading: Array) -> Array:
    condition = curve.condition
    if isinstance(condition, Level):
        sign = np.sign(condition.inward(sheets, place)[-2:] @ heading)
        return int(sign) * tally(sheets, [place])
    found = correct(sheets, condition, place)
    place = place if found is None else found[0]
    spots = place[-2:] - _BESIDE * heading, place[-2:] + _BESIDE * heading

    def near(starts: Sequence[Array], spot: Array) -> list[Array]:
        return [p for p in solutions(sheets, starts, spot) if sheets.is_among(place, [p], _LOCAL)]

    sides = [near(starts_around(sheets, place), spot) for spot in spots]
    before, after = (near(sides[k] + sides[1 - k], spots[k]) for k in (0, 1))  # bystanders
    return tally(sheets, after) - tally(sheets, before)


def change_along(sheets: Sheets, curves: Sequence[Curve], segment: Array) -> Array:
    """That of the tally, from the curves that a short segment crosses."""
    heading, total = np.diff(segment, axis=0)[0], np.zeros(2, dtype=int)
    crossed: list[Array] = []
    for curve in curves:
        for i, _, part, _ in intersections(curve.places[:, -2:], segment):
            length = np.interp(i + part, np.arange(len(curve.lengths)), curve.lengths)
            place, along = curve.spline(length), curve.spline(length, 1)[-2:]
            if isinstance(curve.condition, Level) or not sheets.is_among(
                place, crossed, _FLAT * 20
            ):
                crossed.append(place)
                normal = along[::-1] * (1, -1) / np.linalg.norm(along)
                total += _jump(sheets, curve, place, normal * np.sign(normal @ heading))
    return total
