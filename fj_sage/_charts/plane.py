"""The curves of a chart in the plane of the parameters: their arcs, and the points that stand out.

A curve of equilibria is smooth, but its shadow in the plane can stop and turn back. That is a
cusp, unless the shadow retraces itself, as that of two mirror images does where they meet.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from .._motion.numerics import line_distances
from .._runtime.budget import checkpoint
from .._types import Array
from .conditions import ESCAPE, SADDLE_NODE
from .sheets import Sheets
from .walking import CLOSED, ON_CURVE, Curve, correct

CUSP, CROSSING, JUNCTION = "cusp", "crossing", "junction"

_STOPPED = 2e-3  # the speed of a shadow that turns back, against that at the steps around
_RETRACED = 5e-5  # the distance within which two shadows are one: that of their polygons
_APART = 2e-3  # of two special points that are listed both: about a pixel
_TRANSVERSE = 0.03  # the sine of an angle at which polygons cross only if their curves do
_SIDE = 1e-6  # how near a side of the window a point counts as on it
_SHORT = 1e-7  # an arc that is only the rounding of a side


class Arc(NamedTuple):
    kind: str
    spots: Array


def _turns(sheets: Sheets, curve: Curve) -> Iterator[tuple[float, Array]]:
    """The lengths at which the shadow turns back, with the places."""
    velocity, knots = curve.spline.derivative(), curve.spline.x
    headings = velocity(knots)[:, -2:]
    for k in np.flatnonzero((headings[:-1] * headings[1:]).sum(axis=1) < 0).tolist():
        least = minimize_scalar(
            lambda length: np.square(velocity(length)[-2:]).sum(),
            bounds=knots[k : k + 2],
            method="bounded",
            options={"xatol": 1e-6 * (knots[k + 1] - knots[k])},
        )
        around = np.linalg.norm(headings[max(k - 1, 0) : k + 3], axis=1).max()
        if least.fun**0.5 < _STOPPED * around:
            place = curve.spline(least.x)
            found = correct(sheets, curve.condition, place)
            is_near = found is not None and abs(found[0] - place)[-2:].max() < _RETRACED
            yield least.x, found[0] if found and is_near else place


def _clipped(spots: Array) -> Iterator[Array]:
    """The parts of a polygon within the window."""
    run: list[Array] = []
    for begin, end in zip(spots, spots[1:]):
        along = np.where(end == begin, 1e-300, end - begin)
        limits = np.sort([-begin / along, (1 - begin) / along], axis=0)
        enters, leaves = max(limits[0].max(), 0), min(limits[1].min(), 1)
        if enters < leaves:
            run = run or [begin + enters * along]
            run.append(begin + leaves * along)
        if run and leaves < 1:
            yield np.clip(run, 0, 1)
            run = []
    if run:
        yield np.clip(run, 0, 1)


def distance(spot: Array, spots: Array) -> float:
    return float(line_distances(spot, spots).min())


def _is_retraced(spots: Array, others: Sequence[Array]) -> bool:
    spread = spots[:: max(len(spots) // 40, 1)]
    return all(any(distance(spot, other) < _RETRACED for other in others) for spot in spread)


def _length(spots: Array) -> float:
    return float(np.linalg.norm(np.diff(spots, axis=0), axis=1).sum())


def intersections(first: Array, second: Array) -> Iterator[tuple[int, int, float, float]]:
    """Segments of two polygons that cross, the part of the first up to there, and the sine."""
    lows, highs = ([f(p[:-1], p[1:]).T for p in (first, second)] for f in (np.minimum, np.maximum))
    near = np.ones((len(first) - 1, len(second) - 1), bool)
    for axis in (0, 1):  # only those whose boxes meet
        near &= (lows[0][axis, :, None] <= highs[1][axis]) & (
            lows[1][axis] <= highs[0][axis, :, None]
        )
    rows, columns = np.nonzero(near)
    along, across = np.diff(first, axis=0)[rows], np.diff(second, axis=0)[columns]
    gap = second[columns] - first[rows]

    def wedge(u: Array, v: Array) -> Array:
        return u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0]

    area = wedge(along, across)
    own, other = wedge(gap, across) / area, wedge(gap, along) / area
    for k in np.flatnonzero((own >= 0) & (own < 1) & (other >= 0) & (other < 1)):
        sine = area[k] / np.linalg.norm(along[k]) / np.linalg.norm(across[k])
        yield int(rows[k]), int(columns[k]), float(own[k]), float(abs(sine))


def _pieces(curve: Curve, turns: list[tuple[float, Array]]) -> list[Array]:
    """The shadow, cut where it turns back."""
    where = np.searchsorted(curve.lengths, [length for length, _ in turns])
    tips = np.reshape([place[-2:] for _, place in turns], (-1, 2))
    spots = np.insert(curve.places[:, -2:], where, tips, axis=0)
    cuts = [0, *(where + np.arange(len(turns))), len(spots) - 1]
    pieces = [spots[a : b + 1] for a, b in zip(cuts, cuts[1:])]
    if curve.ends[0] == CLOSED and turns:
        pieces[0] = np.vstack([pieces.pop(), pieces[0][1:]])
    return pieces


def shadows(sheets: Sheets, curves: Sequence[Curve]) -> tuple[list[Arc], list[tuple[str, Array]]]:
    """The arcs within the window, each once, and the special points."""
    pieces, special = [], []
    for curve in curves:
        checkpoint("drawing the curves")
        turns, kind = [*_turns(sheets, curve)], curve.condition.kind
        own = _pieces(curve, turns)
        pieces += [Arc(kind, part) for piece in own for part in _clipped(piece)]
        for k, (_, place) in enumerate(turns if kind == SADDLE_NODE else ()):
            shorter, longer = sorted([own[k], own[(k + 1) % len(own)]], key=_length)
            if len(own) > 1 and not _is_retraced(shorter, [longer]):
                special.append((CUSP, place[-2:]))
    arcs: list[Arc] = []
    for arc in sorted(pieces, key=lambda arc: -_length(arc.spots)):
        checkpoint()
        known = [other.spots for other in arcs if other.kind == arc.kind]
        if _length(arc.spots) > _SHORT and not _is_retraced(arc.spots, known):
            arcs.append(arc)
    proper = [arc.spots for arc in arcs if arc.kind != ESCAPE]
    for k, spots in enumerate(proper):
        others = proper[:k] + proper[k + 1 :]
        ends = (end for end in spots[[0, -1]] if any(distance(end, o) < ON_CURVE for o in others))
        special += [(JUNCTION, end) for end in ends]
    for first, second in combinations_with_replacement(proper, 2):
        checkpoint()
        for i, j, part, sine in intersections(first, second):
            if sine > _TRANSVERSE and (first is not second or 1 < i - j < len(first) - 2):
                special.append((CROSSING, first[i] + part * (first[i + 1] - first[i])))
    kept: list[tuple[str, Array]] = []
    for kind, spot in sorted(special, key=lambda pair: (CUSP, JUNCTION, CROSSING).index(pair[0])):
        reach = _RETRACED if kind == CUSP else _APART
        is_new = all(np.linalg.norm(spot - other) > reach for _, other in kept)
        if is_new and abs(spot - 1 / 2).max() < 1 / 2 - _SIDE:
            kept.append((kind, spot))
    return arcs, kept
