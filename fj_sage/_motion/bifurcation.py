"""The equilibria over a range of one parameter: their curves, and the special points on them.

The special points are solved for first. A sweep then finds all equilibria at values that include
one between each two of those, and the curves through them are followed.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from sage.rings.real_mpfr import RR
from sage.symbolic.ring import SR

from .._reading.symbols import symbol
from .._runtime.budget import checkpoint
from .._types import Array, Expression
from ..errors import DegenerateError
from .continuation import BIFURCATION, COLLISION, FOLD, POLE, Tracer
from .critical import collision, critical_points, fold, zero_eigenvalue
from .frame import Equations, Frame
from .observable import Observable
from .rest import Rest
from .sweep import sweep
from .values import at

_SAME = 1e-4  # the distance, in the tracer's units, within which a computed event is a known one
_SKEW = 0.4637  # keeps samples off the middle of a range, which is so often special


@dataclass(frozen=True)
class Mark:
    """A special point, in phase space with the parameter last, or in the plane of a diagram."""

    kind: str
    point: tuple[Expression, ...]
    floats: tuple[float, ...]
    is_exact: bool


@dataclass(frozen=True)
class Diagram:
    """Curves and marks in the plane of the two ``axes``: the parameter, and what is drawn.

    If a curve runs off to infinity, ``heights`` has the sampled values, to frame the picture by.
    """

    axes: tuple[Expression, Expression]
    span: tuple[float, float]
    curves: list[tuple[bool | None, Array]]
    marks: list[Mark]
    heights: Array
    notes: list[str]


def _between(low: float, high: float) -> Any:
    """A simple rational number well inside an interval, and unlikely to be special."""
    width = high - low
    return RR(low + _SKEW * width).nearby_rational(max_error=RR(width / 997))


def _values(low: float, high: float, count: int, special: list[float]) -> list[Any]:
    edges = np.linspace(low, high, count + 1)
    values = [_between(a, b) for a, b in zip(edges, edges[1:])]
    sliver = (high - low) / 1000  # a curve may only just enter the range
    values += [_between(low, low + sliver), _between(high - sliver, high)]
    cuts = sorted({low, high, *special})
    for a, b in zip(cuts, cuts[1:]):
        margin = (b - a) / 100
        if b - a > 1e-9 * (high - low) and not any(a + margin < v < b - margin for v in values):
            values.append(_between(a, b))
    return sorted(set(values))


def _units(points: Array, low: float, high: float) -> Array:
    sizes = abs(points).max(axis=0)
    units = np.where(sizes > 1e-9 * sizes[:-1].max(), sizes, sizes[:-1].max() or 1.0)
    units[-1] = high - low
    return units


def _in_cell(rest: Rest, kind: str) -> Mark:
    """The image of an exact point in the cell of its periods that the curves are drawn in."""
    point, size = list(rest.point), len(rest.point)
    if rest.periods:
        lattice = np.array([[float(p.get(i, 0)) for i in range(size)] for p in rest.periods])
        turns = np.ceil(np.linalg.pinv(lattice).T @ rest.floats - 0.5 - 1e-9)
        for count, period in zip(turns, rest.periods):
            for i, shift in period.items():
                point[i] -= int(count) * shift
    return Mark(kind, tuple(point), tuple(map(float, point)), True)


def _merged(exact: list[Mark], tracer: Tracer, frame: Frame, periods: list[Array]) -> list[Mark]:
    """The exact marks, and the events that are none of them. A fold outranks a bifurcation."""

    def is_near(mark: Mark, point: Any, radius: float = _SAME) -> bool:
        gap = np.array(mark.floats) - point
        gaps = [gap, *(tracer.wrap(gap, lattice) for lattice in periods)]
        return any(abs(g / tracer.units).max() < radius for g in gaps)

    marks: list[Mark] = []
    for mark in exact:
        if not any(is_near(other, mark.floats, 1e-13) for other in marks):
            marks.append(mark)
    for kind, point in sorted(tracer.events, key=lambda e: (e[0] != POLE, e[0] != FOLD)):
        if any(is_near(mark, point) for mark in marks):
            continue
        digits = (8 - int(np.ceil(np.log10(unit))) for unit in tracer.units)
        floats = tuple(round(float(x), count) + 0.0 for x, count in zip(point, digits))
        mark = Mark(
            BIFURCATION if kind == COLLISION else kind, tuple(map(SR, floats)), floats, False
        )
        if kind == COLLISION:
            (rests,) = critical_points(frame, collision, near=point)
            collisions = (_in_cell(rest, BIFURCATION) for rest in rests if not rest.dimension)
            mark = next((known for known in collisions if is_near(known, point)), mark)
        marks.append(mark)
    return sorted(marks, key=lambda mark: (round(mark.floats[-1], 9), mark.floats))


def _projected(mark: Mark, shown: Observable, names: list[str]) -> Mark | None:
    """The mark in the plane of the diagram, unless what is drawn has a pole there."""
    height = float(shown([mark.floats])[0])
    if not np.isfinite(height):
        return None
    value = at(shown.expression, dict(zip(names, mark.point))) if mark.is_exact else SR(height)
    return Mark(mark.kind, (mark.point[-1], value), (mark.floats[-1], height), mark.is_exact)


def diagram(
    equations: Equations,
    shown: Observable,
    span: tuple[float, float],
    count: int,
    executor: Any,
    timeout: Any,
) -> Diagram:
    frame, (low, high) = Frame(equations), span
    found = zip((FOLD, BIFURCATION), critical_points(frame, fold, zero_eigenvalue))
    special = [(r, kind) for kind, rests in found for r in rests if low <= r.floats[-1] <= high]
    exact = [_in_cell(rest, kind) for rest, kind in special if not rest.dimension]
    values = _values(low, high, count, [mark.floats[-1] for mark in exact])
    samples = sweep(equations, values, executor, timeout)
    shape = (-1, frame.size + 1)
    seeds = [
        (np.array(p), np.reshape(periods, shape)) for s in samples for p, periods in s["points"]
    ]
    has_family = any(sample["has_family"] for sample in samples)
    if has_family and not seeds:
        raise DegenerateError(
            "no equilibrium is isolated, so there are no curves to draw: see equilibria() for the "
            "families, and remove the symmetry that makes them"
        )
    landmarks = np.reshape([mark.floats for mark in exact], shape)
    points = [point for point, _ in seeds]
    units = _units(np.vstack([*points, landmarks, np.zeros(frame.size + 1)]), low, high)
    tracer, pending = Tracer(frame, low, high, units, landmarks), list(seeds)
    lattices = list({periods.tobytes(): periods for _, periods in seeds if len(periods)}.values())
    for done, (point, periods) in enumerate(pending):
        checkpoint(f"following the curves, {done} of {len(pending)} points")
        exits = tracer.trace(point, periods)
        if len(pending) < 2 * len(seeds) + 20:
            pending += [(end, periods) for end in exits]
    is_solved = all(sample["is_complete"] for sample in samples)
    remarks = {
        "found by a numerical search, so the diagram may be incomplete": not is_solved,
        "families of equilibria exist too, and are not drawn": has_family,
        "at single values there are families of equilibria, which are not drawn": (
            len(exact) < len(special) and not has_family
        ),
        "some curve could not be followed to its end": tracer.is_cut_short,
    }
    notes = [remark for remark, applies in remarks.items() if applies]
    names = [*equations.names, equations.axis]
    marks = (_projected(mark, shown, names) for mark in _merged(exact, tracer, frame, lattices))
    return Diagram(
        (symbol(equations.axis), shown.shown),
        span,
        [
            (c.stable, np.column_stack([np.array(c.points)[:, -1], shown(c.points)]))
            for c in tracer.curves
        ],
        [mark for mark in marks if mark is not None],
        shown(points if tracer.escapes else []),
        notes,
    )
