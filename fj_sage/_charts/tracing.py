"""Finding the curves of a chart.

The equilibria are followed along straight lines. Where the state of one changes, a curve crosses
the line, and is followed in its turn. That crossing is only a seed: the curve is kept if Newton's
method confirms it. Newton's method also runs with both parameters free, which leads to closed
curves too small for any line to meet.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .._motion import numerics
from .._motion.numerics import is_finite, line_distances, newton, row_norms
from .._runtime.budget import checkpoint
from .._types import Array
from .conditions import (
    BRANCHING,
    DEGENERATE,
    ESCAPE,
    SADDLE_NODE,
    Collision,
    Condition,
    Level,
    Line,
    LostRank,
)
from .sheets import Sheets, State
from .walking import (
    FAR,
    ON_CURVE,
    STUCK,
    Curve,
    correct,
    follow,
    is_inside,
    linearized,
)

_MARGIN = 0.02  # beyond the window, so that a curve that grazes its side stays one curve
_RIM = 1e-4  # of the window, in which nothing is sought: a side is so often special
_LOCATED = 1e-6  # the length to which a change is pinned down
_NEAR = 5e-3  # how far the curve may be from there
_SMALL = 1e-2  # a singular value that may be zero on that curve
_REGULAR = 1e-7  # and one that is not
_REFINEMENTS = 14  # Newton steps from a seed
_POLE = 3e-9  # the distance from a pole at which an equilibrium has left
_DESCENT = 25  # Newton steps of a search with both parameters free
_LEAPS = 16  # starts of such a search far from the known sheets, for each variable


def _nullity(matrix: Array) -> int:
    """At most, close by."""
    if not is_finite(matrix):
        return 0
    sizes = np.linalg.svd(matrix, compute_uv=False)
    return int((sizes < _SMALL * min(sizes[0], 1) if len(sizes) > 1 else sizes < _SMALL).sum())


class Tracing:
    """Collects the ``curves``, the ``lines`` that were followed, and the spots ``in_doubt``."""

    def __init__(self, sheets: Sheets) -> None:
        self.sheets = sheets
        self.curves: list[Curve] = []
        self.lines: list[Curve] = []
        self.in_doubt: list[Array] = []

    def _is_traced(self, place: Array) -> bool:
        curves = (curve for curve in self.curves if curve.condition.kind != ESCAPE)
        return any(curve.passes(self.sheets, place) for curve in curves)

    def _zero_eigenvalue(self, place: Array) -> Iterator[Condition]:
        """The most degenerate first, since the others hold there too, as multiple roots."""
        sheets = self.sheets
        for lost in range(max(_nullity(sheets.jacobian(place)[0]), 1), 0, -1):
            if lost <= _nullity(sheets.full_jacobian(place)[0].T) + (sheets.size == 1):
                yield LostRank(sheets.full_jacobian, sheets.size - lost, BRANCHING)
            yield LostRank(sheets.jacobian, sheets.size - lost, SADDLE_NODE)

    def _degeneracy(self, place: Array) -> Iterator[Condition]:
        matrix = self.sheets.extended
        for lost in range(max(_nullity(matrix(place)[0]) // 2, 1), 0, -1):
            yield LostRank(matrix, matrix.shape[0] - 2 * lost, DEGENERATE)

    def _is_degenerate(self, place: Array) -> bool:
        sizes = np.linalg.svd(self.sheets.extended(place)[0], compute_uv=False)
        return bool(sizes[-1] < _REGULAR * min(sizes[0], 1))

    def _add(self, condition: Condition, seed: Array) -> bool:
        """Follow the curve of a condition, if it has one near a seed. Returns whether it has."""
        sheets = self.sheets
        found = correct(sheets, condition, seed, _REFINEMENTS)
        if found is None or found[2] < _REGULAR:
            return False
        place, tangent, _ = found
        if not sheets.is_among(place, [seed], _NEAR) or not condition.matters(sheets, place):
            return False
        if abs(linearized(sheets, condition, place)[1] @ tangent).max() > _REGULAR * 100:
            return False  # the condition holds at one point only
        if condition.kind != ESCAPE and self._is_traced(place):
            return True
        if isinstance(condition, LostRank) and self._is_degenerate(place):
            condition = LostRank(condition.matrix, condition.rank, DEGENERATE)
        checkpoint(f"following curve {len(self.curves) + 1}")
        curve = follow(sheets, condition, place, tangent, _MARGIN)
        self.curves += [] if curve is None else [curve]
        return curve is not None

    def _add_merging(self, seed: Array) -> bool:
        return any(self._add(condition, seed) for condition in self._zero_eigenvalue(seed))

    def _escapes_along(self, curve: Curve, level: Level, seed: Array) -> bool:
        """Other lines meet the same escape at other levels, so only the rest must agree."""
        known, spots = curve.condition, curve.places[:, -2:]
        if not isinstance(known, Level) or known.way != level.way:
            return False
        is_near = line_distances(seed[-2:], spots) < 5 * ON_CURVE
        places = curve.places[:-1][is_near]
        if level.is_pole:
            gaps = self.sheets.gaps(seed, places)[:, :-2]
        else:
            directions = places[:, :-2] / row_norms(places[:, :-2])[:, None]
            gaps = directions - seed[:-2] / np.linalg.norm(seed[:-2])
        return bool((abs(gaps).max(axis=1) < 3 * _NEAR).any())

    def _add_escape(self, level: Level, seed: Array) -> None:
        is_known = any(self._escapes_along(curve, level, seed) for curve in self.curves)
        if not is_known and not self._add(level, seed):
            self.in_doubt.append(seed[-2:])

    def _at_pole(self, place: Array, index: int) -> None:
        slope = self.sheets.poles(place)[1][index] * self.sheets.scale(place)
        for side in (-1, 1):
            self._add_escape(Level(index, True, side * _POLE * np.linalg.norm(slope)), place)

    def _explain(self, place: Array, before: State, after: State) -> None:
        sheets = self.sheets
        if before.poles != after.poles:
            for index in np.flatnonzero(np.not_equal(before.poles, after.poles)).tolist():
                self._at_pole(place, index)
            return
        if self._is_traced(place):
            return
        if before.orientation != after.orientation:
            conditions = [*self._degeneracy(place), *self._zero_eigenvalue(place)]
        elif before.negative != after.negative:
            conditions = [*self._zero_eigenvalue(place), *self._degeneracy(place)]
        else:
            conditions = [Collision(), *self._zero_eigenvalue(place), *self._degeneracy(place)]
        is_true = abs(sheets.residuals(place)[0]).max() < ON_CURVE  # or the walk changed sheets
        if not any(self._add(condition, place) for condition in conditions) and is_true:
            self.in_doubt.append(place[-2:])

    def _changes(self, line: Curve) -> Iterator[tuple[Array, State, State]]:
        def state(length: float) -> tuple[float, State]:
            return length, self.sheets.state(line.spline(length))

        states = [*map(state, line.spline.x)]
        pending = list(zip(states, states[1:]))
        while pending:
            checkpoint()
            (low, before), (high, after) = first, last = pending.pop()
            if before != after and high - low > _LOCATED:
                middle = state((low + high) / 2)
                pending += [(first, middle), (middle, last)]
            elif before != after:
                yield line.spline((low + high) / 2), before, after

    def _explain_end(self, places: Array, cause: str) -> None:
        """The places of a line, from the end in question."""
        sheets, place = self.sheets, places[0]
        if cause == FAR:
            index = int(np.argmax(abs(place[:-2]) * ~sheets.is_periodic))
            self._add_escape(Level(index, False, place[index]), place)
        elif cause == STUCK and (gaps := sheets.pole_distances(place)).min(initial=1) < ON_CURVE:
            index = int(gaps.argmin())
            seed = next((p for p in places if sheets.pole_distances(p)[index] > _POLE), place)
            self._add_escape(Level(index, True, sheets.poles(seed)[0][index]), seed)
        elif cause == STUCK and not self._is_traced(place) and not self._add_merging(place):
            self.in_doubt.append(place[-2:])

    def scan(self, places: Sequence[Array], direction: Array) -> None:
        """Follow some equilibria at one spot along a line, and every curve that they meet."""
        sheets, first = self.sheets, len(self.lines)
        for start in places:
            if any(line.passes(sheets, start) for line in self.lines[first:]):
                continue
            condition = Line(start[-2:], direction[::-1] * (1, -1) / np.linalg.norm(direction))
            found = correct(sheets, condition, start)
            line = found and follow(sheets, condition, found[0], found[1], -_RIM)
            if not line:
                self.in_doubt.append(start[-2:])
                continue
            self.lines.append(line)
            for place, before, after in self._changes(line):
                if is_inside(place, -_RIM):
                    self._explain(place, before, after)
            for own, cause in zip((line.places, line.places[::-1]), line.ends):
                if is_inside(own[0], -_RIM):
                    self._explain_end(own, cause)

    def _descend(self, condition: Condition, start: Array) -> Array | None:
        """A new place at which a condition holds, if Newton's method finds one in the window."""
        sheets, scale = self.sheets, self.sheets.scale(start)

        def equations(step: Array) -> tuple[Array, Array]:
            place = start + step * scale
            values, jacobian = linearized(sheets, condition, place)
            return values, jacobian / sheets.scale(place) * scale

        place = start + newton(equations, np.zeros(len(start)), _DESCENT) * scale
        is_solved = abs(linearized(sheets, condition, place)[0]).max() < ON_CURVE / 10
        is_new = is_solved and is_inside(place, -_RIM) and not self._is_traced(place)
        return place if is_new else None

    def hunt(self, places: Sequence[Array]) -> None:
        """Look for curves that no line has met: from some equilibria, and from afar."""
        sheets = self.sheets
        merging = LostRank(sheets.jacobian, sheets.size - 1, SADDLE_NODE)
        spots = np.random.RandomState(0).uniform(size=(_LEAPS * sheets.size, 2))
        leaps = map(np.append, numerics.starts(sheets.size, len(spots)), spots)
        for start in (*places, *leaps):
            checkpoint("looking for closed curves")
            if (place := self._descend(merging, start)) is not None:
                self._add_merging(place)
        for start in places:
            spectrum = sheets.spectrum(start)
            if spectrum is None or spectrum.is_definite or (sheets.squares(start).real > 0).any():
                continue
            if (place := self._descend(Collision(), start)) is not None:
                self._add(Collision(), place)
