"""Following curves of equilibria by pseudo-arclength continuation.

Lengths are measured in units in which the swept range, and the spread of each variable, are 1.
A step across which anything changes is shortened until the change is pinned down, so that two
curves that merely come close are not taken for one.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .._runtime.budget import checkpoint
from .._types import Array
from .compiled import Compiled, with_jacobian
from .frame import Frame
from .numerics import distances, is_finite, newton, row_norms
from .search import FloatLinearization

POLE, FOLD, BIFURCATION, COLLISION = "pole", "fold", "bifurcation", "collision"

_LONGEST, _FINE, _SHORTEST = 0.02, 1e-5, 1e-8  # steps
_FAR = 30.0  # where a curve is taken to have escaped
_MAX_STEPS = 4000


class _State(NamedTuple):
    poles: tuple[bool, ...]
    orientation: float  # the sign of Pf f
    negative: int  # directions in which the energy falls
    stable: bool | None  # None where Pf f = 0


@dataclass
class Curve:
    """A piece along which the stability is the same."""

    stable: bool | None
    points: list[Array] = field(default_factory=list)


def _gaps(point: Array, line: Array) -> Array:
    """The distance of a point from each segment of a line."""
    begin, along = line[:-1], np.diff(line, axis=0)
    part = np.clip(((point - begin) * along).sum(axis=1) / row_norms(along) ** 2, 0, 1)
    return np.linalg.norm(begin + part[:, None] * along - point, axis=1)


def _boundary(first: Array, second: Array, is_before: Callable[[Array], bool]) -> Array:
    for _ in range(24):
        middle = (first + second) / 2
        first, second = (middle, second) if is_before(middle) else (first, middle)
    return second


class Tracer:
    """Collects ``curves`` and ``events``. Steps shorten near ``landmarks``, the known events."""

    def __init__(
        self, frame: Frame, low: float, high: float, units: Array, landmarks: Array
    ) -> None:
        self._equations = with_jacobian(frame, frame.rest_equations)
        self._poles, self._linearization = Compiled(frame, frame.poles), FloatLinearization(frame)
        self._range, self.units, self._landmarks = (low, high), units, landmarks / units
        self._lines: list[Array] = []
        self._dual = np.zeros((0, len(units)))
        self.curves: list[Curve] = []
        self.events: list[tuple[str, Array]] = []
        self.escapes = False
        self.is_cut_short = False

    def _system(self, place: Array) -> tuple[Array, Array]:
        residuals, jacobian = self._equations(place * self.units)
        return residuals, jacobian * self.units

    def _correct(self, guess: Array, normal: Array) -> Array | None:
        def system(place: Array) -> tuple[Array, Array]:
            residuals, jacobian = self._system(place)
            return np.append(residuals, normal @ (place - guess)), np.vstack([jacobian, normal])

        place = newton(system, guess, steps=12)
        return place if distances(*self._system(place)).max(initial=0) < 1e-8 else None

    def _tangent(self, place: Array, previous: Array) -> Array:
        jacobian = self._system(place)[1]
        if not is_finite(jacobian):
            return previous
        _, sizes, directions = np.linalg.svd(
            np.vstack([jacobian / row_norms(jacobian)[:, None], 0 * place])
        )
        kernel = directions[min(np.count_nonzero(sizes > 1e-10), len(place) - 1) :]
        tangent = (kernel @ previous) @ kernel
        return tangent / np.linalg.norm(tangent) if tangent.any() else kernel[-1]

    def _state(self, place: Array) -> _State:
        point = place * self.units
        poles, spectrum = tuple(self._poles(point) > 0), self._linearization.spectrum(point)
        if spectrum is None:
            return _State(poles, 0.0, 0, None)
        sign = self._linearization.pfaffian(point)[0]
        return _State(poles, sign, spectrum.signature[1], bool(spectrum.stable))

    def _is_inside(self, place: Array) -> bool:
        low, high = self._range
        point = place * self.units
        return low <= point[-1] <= high and bool((abs(self._dual @ point) <= 0.5 + 1e-6).all())

    def _is_traced(self, place: Array) -> bool:
        """Whether a line passes through a place, and not just near it."""
        for line in self._lines:
            gaps = _gaps(place, line)
            k = int(gaps.argmin())
            along = line[k + 1] - line[k]
            length = np.linalg.norm(along)
            if gaps[k] < 1e-7:
                return True
            if gaps[k] < 0.05 * length:
                foot = line[k] + along * (along @ (place - line[k])) / length**2
                other = self._correct(foot, along / length)
                if other is not None and np.linalg.norm(other - place) < 1e-6:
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
            where = _boundary(
                place, other, lambda middle: self._tangent(middle, along)[-1] * sign > 0
            )
        self.events.append((kind, where * self.units))
        return where

    def _walk(self, start: Array, tangent: Array) -> tuple[list[Array], list[bool | None], bool]:
        """The places in one direction, the stability up to each, and whether they close up."""
        place, state, step = start, self._state(start), _LONGEST / 8
        places: list[Array] = []
        marks: list[bool | None] = []
        for _ in range(_MAX_STEPS):
            checkpoint()
            near = np.linalg.norm(self._landmarks - place, axis=1).min(initial=np.inf)
            step = min(step, max(0.7 * near, _FINE), _LONGEST * max(1, abs(place[:-1]).max() / 2))
            guess = place + step * tangent
            other = self._correct(guess, tangent)
            turned = tangent if other is None else self._tangent(other, tangent)
            if (
                other is None
                or np.linalg.norm(other - guess) > 0.1 * step
                or turned @ tangent < 0.995
            ):
                step /= 2
                if step < _SHORTEST:
                    return places, marks, False
                continue
            after, is_inside = self._state(other), self._is_inside(other)
            changes = after != state or turned[-1] * tangent[-1] < -1e-18
            if (changes or not is_inside) and step > _FINE:
                step /= 3
                continue
            if changes:
                places.append(self._event(place, other, state, after))
                marks.append(state.stable)
            if not is_inside:
                end = _boundary(place, other, self._is_inside)
                return [*places, end], [*marks, state.stable], False
            closes = len(places) > 8 and _gaps(start, np.array([place, other]))[0] < 0.02 * step
            places.append(start if closes else other)
            marks.append(after.stable)
            self.escapes |= abs(other[:-1]).max() > _FAR
            if closes or abs(other[:-1]).max() > _FAR:
                return places, marks, closes
            place, tangent, state, step = other, turned, after, 1.6 * step
        self.is_cut_short = True
        return places, marks, False

    def wrap(self, point: Array, periods: Array) -> Array:
        """Confine the curves to one cell of some periods, and return the point's image there."""
        self._dual = np.linalg.pinv(periods).T if len(periods) else periods
        return point - np.ceil(self._dual @ point - 0.5 - 1e-9) @ periods

    def trace(self, point: Array, periods: Array) -> list[Array]:
        """Add the curve through a point, if it is new. Returns where it leaves the cell."""
        start = self.wrap(point, periods) / self.units
        if self._is_traced(start):
            return []
        tangent = self._tangent(start, np.eye(len(start))[-1])
        ahead, marks, is_closed = self._walk(start, tangent)
        behind, earlier, _ = ([], [], True) if is_closed else self._walk(start, -tangent)
        places, marks = [*reversed(behind), start, *ahead], [*reversed(earlier), *marks]
        if not marks:
            places, marks, self.is_cut_short = [start, start], [self._state(start).stable], True
        self._lines.append(np.array(places))
        points = self._lines[-1] * self.units
        points[:, -1] = np.clip(points[:, -1], *self._range)
        pieces: list[Curve] = []
        for k, stable in enumerate(marks):
            if not k or stable != marks[k - 1]:
                pieces.append(Curve(stable, [points[k]]))
            pieces[-1].points.append(points[k + 1])
        if is_closed and len(pieces) > 1 and marks[0] == marks[-1]:
            pieces[0].points[:1] = pieces.pop().points
        self.curves += pieces
        return [end for end in points[[0, -1]] if (abs(self._dual @ end) > 0.5 + 5e-7).any()]
