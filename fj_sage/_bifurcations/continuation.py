"""Following curves of equilibria by pseudo-arclength continuation.

Lengths are measured in units in which the swept range, and the spread of each variable, are 1.
A step across which anything changes is shortened until the change is pinned down, so that two
curves that merely come close are not taken for one. Every point is tested before it is kept.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import groupby
from typing import NamedTuple

import numpy as np

from .._completeness import COMPLETE, Completeness
from .._equilibria.search import FloatLinearization
from .._motion import numerics
from .._motion.compiled import with_jacobian
from .._motion.numerics import distances, is_finite, kernel, line_distances, newton
from .._motion.periods import Lattice
from .._motion.specialized import SpecializedSystem
from .._runtime.budget import checkpoint
from .._types import Array

Span = tuple[float, float]

POLE, FOLD, BIFURCATION, COLLISION = "pole", "fold", "bifurcation", "collision"

_LONGEST = 0.02  # step, at which a curve still looks smooth
_FINE = 1e-5  # step, to which one across a change is cut
_SHORTEST = 1e-8  # step, below which Newton's error is as long
_GROWTH = 1.6  # of a step after a good one: less than the halving after a bad one
_APPROACH = 0.7  # the part of the way to a known special point that one step may take
_BEND = 0.1  # radians that a curve may turn in one step
_CORRECTIONS = 12  # Newton steps; from a good prediction, three suffice
_SAME = 1e-6  # the distance at which two corrected points are one, and the overlap of two cells
_END = 1e-3  # how near to a singular point a curve can be followed for sure: a pixel
_VERTICAL = 1e-9  # a slope of the parameter whose sign is that of rounding
_FAR = 30.0  # where a curve is taken to have escaped
_MAX_STEPS = 4000  # in one direction: eighty times across the picture


class _State(NamedTuple):
    poles: tuple[bool, ...]
    orientation: float  # the sign of Pf f
    negative: int  # directions in which the energy falls
    stable: bool | None  # None where Pf f = 0


def _boundary(first: Array, second: Array, is_before: Callable[[Array], bool]) -> Array:
    """The first point of a segment at which a property no longer holds."""
    along = second - first
    return first + along * numerics.transition(lambda part: is_before(first + part * along))[1]


def _cuts(line: Array, verdicts: list[bool | None]) -> list[tuple[int, bool | None]]:
    """Where each piece of one stability starts. One as short as a fine step is noise, and none."""
    lengths = np.linalg.norm(np.diff(line, axis=0), axis=1)
    runs = [(stable, [*own]) for stable, own in groupby(range(len(verdicts)), verdicts.__getitem__)]
    runs = [(stable, own) for stable, own in runs if lengths[own].sum() > 2 * _FINE] or runs[:1]
    starts = [next(same) for _, same in groupby(runs, lambda run: run[0])]
    return [(own[0] if k else 0, stable) for k, (stable, own) in enumerate(starts)]


class Tracer:
    """Collects ``curves`` and ``events``. Steps shorten near the known ``special`` points.

    A *point* is in the user's units, and a *place* is a point divided by ``units``.
    """

    def __init__(self, system: SpecializedSystem, span: Span, units: Array, special: Array) -> None:
        self._equations = with_jacobian(system, system.equilibrium_equations)
        self._poles = with_jacobian(system, system.poles)
        self._linearization, self._axis = FloatLinearization(system), system.axis
        self._range, self.units, self._special = span, units, special / units
        self._natural = units / system.units.scales
        self._lines: list[Array] = []
        self._cell = Lattice.of([], units)
        self.curves: list[tuple[bool | None, Array]] = []  # pieces, each of one stability
        self.events: list[tuple[str, Array]] = []
        self.escapes, self.completeness = False, COMPLETE

    def rescale(self, units: Array) -> None:
        ratio, self.units = self.units / units, units
        self._special, self._natural = self._special * ratio, self._natural / ratio
        self._lines = [line * ratio for line in self._lines]

    def has(self, point: Array, cell: Lattice) -> bool:
        return self._is_traced(cell.wrapped(point) / self.units)

    def give_up(self, point: Array) -> None:
        if self.completeness:
            reason = f"a curve could not be followed beyond {self._axis} = {point[-1]:.6g}"
            self.completeness = Completeness((reason,))

    def is_equilibrium(self, point: Array) -> bool:
        return numerics.is_solution(*self._residuals(point / self.units), _FINE)

    def _is_an_end(self, place: Array) -> bool:
        """Whether a curve may end here: at a known special point, or at the edge of the domain."""
        values, slopes = self._poles(place * self._natural)
        gaps = distances(values, slopes * self._natural)
        return np.append(gaps, np.linalg.norm(self._special - place, axis=1)).min(initial=1) < _END

    def _residuals(self, place: Array) -> tuple[Array, Array]:
        residuals, jacobian = self._equations(place * self._natural)
        return residuals, jacobian * self._natural

    def _correct(self, guess: Array, normal: Array) -> Array | None:
        def equations(place: Array) -> tuple[Array, Array]:
            residuals, jacobian = self._residuals(place)
            return np.append(residuals, normal @ (place - guess)), np.vstack([jacobian, normal])

        place = newton(equations, guess, _CORRECTIONS)
        error = distances(*self._residuals(place)).max(initial=0)
        return place if error < numerics.ON_SURFACE else None

    def _tangent(self, place: Array, previous: Array) -> Array:
        jacobian = self._residuals(place)[1]
        if not is_finite(jacobian):
            return previous
        free = kernel(jacobian, least=1)
        tangent = (free @ previous) @ free
        return tangent / np.linalg.norm(tangent) if tangent.any() else free[-1]

    def _state(self, place: Array) -> _State:
        point = place * self._natural
        poles, sign = tuple(self._poles(point)[0] > 0), self._linearization.orientation(point)
        spectrum = self._linearization.spectrum(point) if sign else None
        if spectrum is None:
            return _State(poles, 0.0, 0, None)
        return _State(poles, sign, spectrum.signature[1], bool(spectrum.stable))

    def _is_inside(self, place: Array) -> bool:
        low, high = self._range
        point = place * self.units
        return low <= point[-1] <= high and all(abs(self._cell.phases(point)) <= 1 / 2 + _SAME)

    def _is_traced(self, place: Array) -> bool:
        """Whether a line passes through a place, and not just near it."""
        for line in self._lines:
            gaps = line_distances(place, line)
            k = int(gaps.argmin())
            along = line[k + 1] - line[k]
            length = np.linalg.norm(along)
            if gaps[k] < _SAME / 10:
                return True
            if gaps[k] < _BEND / 2 * length:
                foot = line[k] + along * (along @ (place - line[k])) / length**2
                other = self._correct(foot, along / length)
                if other is not None and np.linalg.norm(other - place) < _SAME:
                    return True
        return False

    def _event(
        self, place: Array, other: Array, before: _State, after: _State
    ) -> tuple[str, Array]:
        """What happens between two places that are very close, and where."""
        kind = COLLISION if before.negative == after.negative and before != after else BIFURCATION
        kind = FOLD if before.orientation != after.orientation else kind
        kind = POLE if before.poles != after.poles else kind
        if before != after:
            where = _boundary(place, other, lambda middle: self._state(middle) == before)
        else:
            along = other - place
            sign = self._tangent(place, along)[-1]
            where = _boundary(place, other, lambda x: self._tangent(x, along)[-1] * sign > 0)
        return kind, where

    def _walk(self, start: Array, tangent: Array) -> tuple[list[Array], list[bool | None], bool]:
        """The places in one direction, the stability up to each, and whether they close up."""
        place, state, step = start, self._state(start), _LONGEST / 8
        places: list[Array] = []
        verdicts: list[bool | None] = []
        for _ in range(_MAX_STEPS):
            checkpoint()
            near = np.linalg.norm(self._special - place, axis=1).min(initial=np.inf)
            step = min(
                step, max(_APPROACH * near, _FINE), _LONGEST * max(1, abs(place[:-1]).max() / 2)
            )
            guess = place + step * tangent
            other = self._correct(guess, tangent)
            turned = tangent if other is None else self._tangent(other, tangent)
            is_bent = turned @ tangent < np.cos(_BEND)
            if other is None or is_bent or np.linalg.norm(other - guess) > _BEND * step:
                step /= 2
                if step < _SHORTEST:
                    break
                continue
            after, is_inside = self._state(other), self._is_inside(other)
            changes = after != state or turned[-1] * tangent[-1] < -(_VERTICAL**2)
            if (changes or not is_inside) and step > _FINE:
                step /= 3
                continue
            if changes:
                kind, where = self._event(place, other, state, after)
                if self._is_inside(where):
                    self.events.append((kind, where * self.units))
                    places.append(where)
                    verdicts.append(state.stable)
            if not is_inside:
                end = _boundary(place, other, self._is_inside)
                return [*places, end], [*verdicts, state.stable], False
            closes = (
                len(places) > 1 / _BEND
                and line_distances(start, np.array([place, other]))[0] < _BEND / 5 * step
            )
            places.append(start if closes else other)
            verdicts.append(after.stable)
            self.escapes |= abs(other[:-1]).max() > _FAR
            if closes or abs(other[:-1]).max() > _FAR:
                return places, verdicts, closes
            place, tangent, state, step = other, turned, after, _GROWTH * step
        if step >= _SHORTEST or not self._is_an_end(place):
            self.give_up(place * self.units)
        return places, verdicts, False

    def trace(self, point: Array, cell: Lattice) -> list[Array]:
        """Add the curve through a point, in the cell of a lattice. Returns where it leaves."""
        self._cell, start = cell, cell.wrapped(point) / self.units
        if self._is_traced(start):
            return []
        if not self.is_equilibrium(start * self.units):
            self.give_up(point)
            return []
        tangent = self._tangent(start, np.eye(len(start))[-1])
        ahead, verdicts, is_closed = self._walk(start, tangent)
        behind, earlier, _ = ([], [], True) if is_closed else self._walk(start, -tangent)
        places, verdicts = [*reversed(behind), start, *ahead], [*reversed(earlier), *verdicts]
        if not verdicts:
            places, verdicts = [start, start], [self._state(start).stable]
        self._lines.append(np.array(places))
        points = self._lines[-1] * self.units
        points[:, -1] = np.clip(points[:, -1], *self._range)
        cuts = _cuts(self._lines[-1], verdicts)
        ends = [*(k for k, _ in cuts[1:]), len(verdicts)]
        pieces = [(stable, points[a : b + 1]) for (a, stable), b in zip(cuts, ends)]
        if is_closed and len(pieces) > 1 and cuts[0][1] == cuts[-1][1]:
            pieces[0] = cuts[0][1], np.vstack([pieces.pop()[1], pieces[0][1][1:]])
        for stable, line in pieces:
            is_true = np.array([*map(self.is_equilibrium, line)])
            if not is_true.all():
                self.give_up(line[is_true.argmin()])
            runs = np.split(np.arange(len(line)), np.flatnonzero(np.diff(is_true)) + 1)
            self.curves += [(stable, line[run]) for run in runs if is_true[run[0]]]
        return [end for end in points[[0, -1]] if (2 * abs(cell.phases(end)) > 1 + _SAME).any()]
