"""The special points of a diagram: those solved for, and those that the tracer met.

An exact point stands for its images under some periods. A period can move the parameter too, as
the flux through a superconducting ring is shifted with its phase. Its images within the range are
then all listed, each in the cell of the periods that leave the parameter alone.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from .._equilibria.exact import ExactSolver, NotAlgebraic, Stalled, with_solver
from .._equilibria.point import EquilibriumData
from .._motion.numerics import ROUNDING
from .._motion.periods import Lattice, Period
from .._motion.specialized import SpecializedSystem
from .._runtime.budget import checkpoint
from .._types import Expression
from .continuation import BIFURCATION, COLLISION, FOLD, POLE, Span, Tracer
from .critical import SAME, collisions_near, critical_points, enclosed_points, fold, zero_eigenvalue
from .escapes import escapes, is_confined

_COINCIDENT = 100 * ROUNDING  # the distance between two floats for one solved point
_DIGITS = 8  # that the tracer locates a special point to


class SpecialPoint(NamedTuple):
    """In phase space with the parameter last, or in the plane of a diagram."""

    kind: str
    point: tuple[Expression, ...]
    floats: tuple[float, ...]
    is_exact: bool


def _combination(counts: Any, periods: Sequence[Period]) -> Period:
    moved = sorted({i for period in periods for i in period})
    return {i: SR(sum(int(n) * p.get(i, 0) for n, p in zip(counts, periods))) for i in moved}


def _separated(periods: Sequence[Period], axis: int) -> tuple[Period, list[Period]]:
    """The same lattice, as at most one period that moves the parameter and some that do not."""
    moving, fixed = [p for p in periods if axis in p], [p for p in periods if axis not in p]
    if not moving:
        return {}, fixed
    ratios = [period[axis] / moving[0][axis] for period in moving]
    if not all(ratio.is_numeric() and ratio.pyobject() in QQ for ratio in ratios):
        raise NotAlgebraic  # the images are dense in the parameter
    steps = matrix(QQ, [[ratio.pyobject()] for ratio in ratios])
    _, change = (steps * steps.denominator()).change_ring(ZZ).hermite_form(transformation=True)
    first, *others = (_combination(row, moving) for row in change)
    return first, fixed + others


def _images(found: EquilibriumData, kind: str, span: Span) -> Iterator[SpecialPoint]:
    axis = len(found.point) - 1
    step, fixed = _separated(found.periods, axis)
    cell, slack = Lattice.of(fixed, np.ones(axis + 1)), ROUNDING * max(map(abs, span))
    ends = sorted((end - found.floats[-1]) / float(step[axis]) for end in span) if step else [0, 0]
    for count in range(math.floor(ends[0]), math.ceil(ends[1]) + 1):
        checkpoint()
        point = [x + count * step.get(i, 0) for i, x in enumerate(found.point)]
        back = _combination(cell.turns(np.array([*map(float, point)])), fixed)
        point = [x - back.get(i, 0) for i, x in enumerate(point)]
        if span[0] - slack <= float(point[-1]) <= span[1] + slack:
            yield SpecialPoint(kind, tuple(point), tuple(map(float, point)), True)


class Solved(NamedTuple):
    """The special ``points`` in a range, and the values at which equilibria can escape.

    ``is_whole`` if the points are known to be all. ``escapes`` is None if those are not known.
    """

    points: list[SpecialPoint]
    is_whole: bool
    escapes: list[float] | None
    has_family: bool
    is_algebraic: bool


def solved_points(system: SpecializedSystem, span: Span) -> Solved:
    def work(solver: ExactSolver) -> tuple[Any, ...]:
        primes = solver.components()
        critical = (critical_points(solver, primes, c) for c in (fold, zero_eigenvalue))
        return *critical, escapes(solver, primes, span)

    checkpoint("locating the bifurcations")
    found = None
    with suppress(Stalled):
        found = with_solver(system, system.size + 1, work)
    *critical, ends = found or ([None], [None], None)
    points: list[SpecialPoint] = []
    is_solved, has_family = True, False
    for kind, own in zip((FOLD, BIFURCATION), critical):
        for data in own:
            try:
                if data is None:
                    raise NotAlgebraic
                if data.dimension:
                    has_family |= any(_images(data, kind, span))
                else:
                    points += _images(data, kind, span)
            except NotAlgebraic:
                is_solved = False
    enclosed = None if is_solved else enclosed_points(system, span)
    for kind, arrays in zip((FOLD, BIFURCATION), enclosed or ()):
        inside = (tuple(x.tolist()) for x in arrays if span[0] <= x[-1] <= span[1])
        points += (SpecialPoint(kind, tuple(map(SR, x)), x, False) for x in inside)
    if ends is None and is_confined(system, span):
        ends = []
    return Solved(points, is_solved or enclosed is not None, ends, has_family, is_solved)


def special_points(
    solved: list[SpecialPoint],
    tracer: Tracer,
    system: SpecializedSystem,
    cells: list[Lattice],
    span: Span,
) -> list[SpecialPoint]:
    """The solved points, and the events that are none of them. A fold outranks a bifurcation."""
    units = tracer.units

    def is_near(known: SpecialPoint, point: Any, radius: float = SAME) -> bool:
        gap = np.array(known.floats) - point
        gaps = [gap, *(cell.wrapped(gap) for cell in cells)]
        return any(abs(g / units).max() < radius for g in gaps)

    collisions: list[SpecialPoint] = []  # one component often holds several of those that are met

    def exactly(point: Any) -> Iterator[SpecialPoint]:
        if not any(is_near(known, point) for known in collisions):
            with suppress(NotAlgebraic, Stalled):
                for data in collisions_near(system, point / system.units.scales):
                    collisions.extend(_images(data, BIFURCATION, span))
        return (known for known in collisions if is_near(known, point))

    kept: list[SpecialPoint] = []
    for special in solved:
        if not any(is_near(other, special.floats, _COINCIDENT) for other in kept):
            kept.append(special)
    for kind, point in sorted(tracer.events, key=lambda e: (e[0] != POLE, e[0] != FOLD)):
        if not any(is_near(other, point) for other in kept):
            digits = (_DIGITS - int(np.ceil(np.log10(unit))) for unit in units)
            floats = tuple(round(float(x), count) + 0.0 for x, count in zip(point, digits))
            special = SpecialPoint(kind, tuple(map(SR, floats)), floats, False)
            if kind == COLLISION:
                special = next(exactly(point), special._replace(kind=BIFURCATION))
            kept.append(special)
    true = []
    for special in kept:
        if special.kind == POLE or tracer.is_equilibrium(np.array(special.floats)):
            true.append(special)
        else:
            tracer.give_up(np.array(special.floats))
    return sorted(true, key=lambda p: (round(p.floats[-1] / units[-1], _DIGITS + 1), p.floats))
