"""Following curves of equilibria by pseudo-arclength continuation.

Lengths are measured in units in which the swept range, and the spread of each variable, are 1.
A step across which anything changes is shortened until the change is pinned down, so that two
curves that merely come close are not taken for one.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._equilibria.search import FloatLinearization
from .._motion import numerics
from .._motion.compiled import Compiled, with_jacobian
from .._motion.numerics import distances, is_finite, kernel, newton, phases, row_norms, wrapped
from .._motion.specialized import SpecializedSystem
from .._runtime.budget import checkpoint
from .._types import Array

POLE, FOLD, BIFURCATION, COLLISION = "pole", "fold", "bifurcation", "collision"

_LONGEST = 0.02  # step, at which a curve still looks smooth
_FINE = 1e-5  # step, to which one across a change is cut
_SHORTEST = 1e-8  # step, below which Newton's error is as long
_GROWTH = 1.6  # of a step after a good one: less than the halving after a bad one
_APPROACH = 0.7  # the part of the way to a known special point that one step may take
_BEND = 0.1  # radians that a curve may turn in one step
_CORRECTIONS = 12  # Newton steps; from a good prediction, three suffice
_SAME = 1e-6  # the distance at which two corrected points are one, and the overlap of two cells
_VERTICAL = 1e-9  # a slope of the parameter whose sign is that of rounding
_FAR = 30.0  # where a curve is taken to have escaped
_MAX_STEPS = 4000  # in one direction: eighty times across the picture


class _State(NamedTuple):
    poles: tuple[bool, ...]
    orientation: float  # the sign of Pf f
    negative: int  # directions in which the energy falls
    stable: bool | None  # None where Pf f = 0


def _gaps(point: Array, line: Array) -> Array:
    """The distance of a point from each segment of a line."""
    begin, along = line[:-1], np.diff(line, axis=0)
    part = np.clip(((point - begin) * along).sum(axis=1) / row_norms(along) ** 2, 0, 1)
    return np.linalg.norm(begin + part[:, None] * along - point, axis=1)


def _boundary(first: Array, second: Array, is_before: Callable[[Array], bool]) -> Array:
    """The first point of a segment at which a property no longer holds."""
    along = second - first
    return first + along * numerics.transition(lambda part: is_before(first + part * along))[1]


class Tracer:
    """Collects ``curves`` and ``events``. Steps shorten near the known ``special`` points."""

    def __init__(
        self, system: SpecializedSystem, low: float, high: float, units: Array, special: Array
    ) -> None:
        self._equations = with_jacobian(system, system.equilibrium_equations)
        self._poles, self._linearization = (
            Compiled(system, system.poles),
            FloatLinearization(system),
        )
        self._range, self.units, self._special = (low, high), units, special / units
        self._lines: list[Array] = []
        self._periods = np.zeros((0, len(units)))
        self.curves: list[tuple[bool | None, Array]] = []  # pieces, each of one stability
        self.events: list[tuple[str, Array]] = []
        self.escapes = False
        self.is_cut_short = False

    def _residuals(self, place: Array) -> tuple[Array, Array]:
        residuals, jacobian = self._equations(place * self.units)
        return residuals, jacobian * self.units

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
        point = place * self.units
        poles, spectrum = tuple(self._poles(point) > 0), self._linearization.spectrum(point)
        if spectrum is None:
            return _State(poles, 0.0, 0, None)
        sign = numerics.pfaffian(self._linearization.extended(point))[0]
        return _State(poles, sign, spectrum.signature[1], bool(spectrum.stable))

    def _is_inside(self, place: Array) -> bool:
        low, high = self._range
        point = place * self.units
        return low <= point[-1] <= high and all(abs(phases(point, self._periods)) <= 1 / 2 + _SAME)

    def _is_traced(self, place: Array) -> bool:
        """Whether a line passes through a place, and not just near it."""
        for line in self._lines:
            gaps = _gaps(place, line)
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

    def _event(self, place: Array, other: Array, before: _State, after: _State) -> Array:
        """Record what happens between two places that are very close, and return where."""
        kind = COLLISION if before.negative == after.negative and before != after else BIFURCATION
        kind = FOLD if before.orientation != after.orientation else kind
        kind = POLE if before.poles != after.poles else kind
        if before != after:
            where = _boundary(place, other, lambda middle: self._state(middle) == before)
        else:
            along = other - place
            sign = self._tangent(place, along)[-1]
            where = _boundary(place, other, lambda x: self._tangent(x, along)[-1] * sign > 0)
        self.events.append((kind, where * self.units))
        return where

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
                    return places, verdicts, False
                continue
            after, is_inside = self._state(other), self._is_inside(other)
            changes = after != state or turned[-1] * tangent[-1] < -(_VERTICAL**2)
            if (changes or not is_inside) and step > _FINE:
                step /= 3
                continue
            if changes:
                places.append(self._event(place, other, state, after))
                verdicts.append(state.stable)
            if not is_inside:
                end = _boundary(place, other, self._is_inside)
                return [*places, end], [*verdicts, state.stable], False
            closes = (
                len(places) > 1 / _BEND
                and _gaps(start, np.array([place, other]))[0] < _BEND / 5 * step
            )
            places.append(start if closes else other)
            verdicts.append(after.stable)
            self.escapes |= abs(other[:-1]).max() > _FAR
            if closes or abs(other[:-1]).max() > _FAR:
                return places, verdicts, closes
            place, tangent, state, step = other, turned, after, _GROWTH * step
        self.is_cut_short = True
        return places, verdicts, False

    def trace(self, point: Array, periods: Array) -> list[Array]:
        """Add the curve through a point, in one cell of some periods. Returns where it leaves."""
        self._periods, start = periods, wrapped(point, periods) / self.units
        if self._is_traced(start):
            return []
        tangent = self._tangent(start, np.eye(len(start))[-1])
        ahead, verdicts, is_closed = self._walk(start, tangent)
        behind, earlier, _ = ([], [], True) if is_closed else self._walk(start, -tangent)
        places, verdicts = [*reversed(behind), start, *ahead], [*reversed(earlier), *verdicts]
        if not verdicts:
            places, verdicts, self.is_cut_short = [start, start], [self._state(start).stable], True
        self._lines.append(np.array(places))
        points = self._lines[-1] * self.units
        points[:, -1] = np.clip(points[:, -1], *self._range)
        cuts = [k for k, stable in enumerate(verdicts) if not k or stable != verdicts[k - 1]]
        pieces = [
            (verdicts[a], points[a : b + 1]) for a, b in zip(cuts, [*cuts[1:], len(verdicts)])
        ]
        if is_closed and len(pieces) > 1 and verdicts[0] == verdicts[-1]:
            pieces[0] = verdicts[0], np.vstack([pieces.pop()[1], pieces[0][1][1:]])
        self.curves += pieces
        return [end for end in points[[0, -1]] if (2 * abs(phases(end, periods)) > 1 + _SAME).any()]
