"""The equilibria over a range of one parameter: their curves, and the special points on them.

The special points and the escapes are solved for first. A sweep then finds all equilibria at values
that include one between each two of those, and the curves through them are followed.
"""

from __future__ import annotations

from collections import Counter
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from sage.rings.real_mpfr import RR
from sage.symbolic.ring import SR

from .._completeness import Completeness
from .._equilibria.solving import ALGEBRA, INTERVALS, coverage
from .._iteration.chain import Chain
from .._motion.compiled import Observable
from .._motion.forms import keeping_velocities
from .._motion.periods import Lattice, periods
from .._motion.specialized import Equations, SpecializedSystem
from .._motion.values import Values, at
from .._reading.symbols import symbol
from .._runtime.budget import checkpoint
from .._types import Array, Expression
from ..errors import DegenerateError
from .continuation import Span, Tracer
from .signs import require_signs_within
from .special import SpecialPoint, solved_points, special_points
from .sweep import sweep

_FEW = 4  # samples, if they need only give the picture its scale
_MANY = 24  # samples, if they must find the curves too
_SKEW = 0.4637  # keeps samples off the middle of a range, which is so often special
_SLIVER = 1e-3  # of a range: about a pixel
_NARROW = 1 / _MANY  # of a range: a curve in less is not followed in the steps of the whole
_EXITS = 200  # from a cell that are followed, beyond two for each sampled point: more fill the plot


class Diagram(NamedTuple):
    """Curves and special points in the plane of two ``axes``: the parameter, and what is drawn."""

    axes: tuple[Expression, Expression]
    span: Span
    curves: list[tuple[bool | None, Array]]
    special: list[SpecialPoint]
    heights: Array  # if a curve runs off to infinity, the sampled values, to frame the picture by
    completeness: Completeness


def _between(low: float, high: float) -> Any:
    """A simple rational number well inside an interval, and unlikely to be special."""
    width = high - low
    return RR(low + _SKEW * width).nearby_rational(max_error=RR(width * _SLIVER))


def _values(low: float, high: float, count: int, special: list[float]) -> list[Any]:
    edges = np.linspace(low, high, count + 1)
    values = [_between(a, b) for a, b in zip(edges, edges[1:])]
    sliver = (high - low) * _SLIVER  # a curve may only just enter the range
    values += [_between(low, low + sliver), _between(high - sliver, high)]
    cuts = sorted({low, high, *special})
    for a, b in zip(cuts, cuts[1:]):
        margin = (b - a) * 10 * _SLIVER
        if b - a > _SLIVER**3 * (high - low) and not any(
            a + margin < v < b - margin for v in values
        ):
            values.append(_between(a, b))
    return sorted(set(values))


def _narrow_gaps(span: Span, escapes: list[float], special: Array) -> list[Span]:
    """Those between two neighbouring values, of which one is an escape."""
    cuts, narrow = sorted({*escapes, *special.tolist()}), _NARROW * (span[1] - span[0])
    return [(a, b) for a, b in zip(cuts, cuts[1:]) if b - a < narrow and {a, b} & {*escapes}]


def _units(points: Array, scales: Array, span: Span) -> Array:
    """The spread of each variable. One that stays at zero gets the others', in natural units."""
    sizes = abs(points[:, :-1]).max(axis=0, initial=0) / scales[:-1]
    spreads = np.where(sizes > _SLIVER**3 * sizes.max(), sizes, sizes.max() or 1.0)
    return np.append(spreads * scales[:-1], span[1] - span[0])


def _seeds(
    system: SpecializedSystem, samples: list[Any]
) -> tuple[list[tuple[Array, Lattice]], bool]:
    """The sampled points with the periods that hold all along, and whether they have others."""
    width, seeds = system.size + 1, []
    own = periods(system, system.motion_entries, system.surface_equations, system.variables)
    lasting = {*map(tuple, Lattice.of(own, np.ones(width)).rows.tolist())}
    met = Counter(r for s in samples for r in {tuple(r) for _, rows in s["points"] for r in rows})
    lasting |= {row for row, count in met.items() if count > 1}
    cell = cache(lambda rows: Lattice(np.reshape(rows, (len(rows), width))))
    for point, rows in (pair for sample in samples for pair in sample["points"]):
        seeds.append((np.array(point), cell(tuple(r for r in map(tuple, rows) if r in lasting))))
    return seeds, not lasting.issuperset(met)


def _follow(tracer: Tracer, seeds: list[tuple[Array, Lattice]]) -> None:
    """A curve that leaves its cell is taken up again on the other side."""
    pending = list(seeds)
    for done, (point, cell) in enumerate(pending):
        checkpoint(f"following the curves, {done} of {len(pending)} points")
        for end in tracer.trace(point, cell):
            if len(pending) < 3 * len(seeds) + _EXITS:
                pending.append((end, cell))
            else:
                tracer.give_up(end)


def _projected(special: SpecialPoint, shown: Observable, names: list[str]) -> SpecialPoint | None:
    """The point in the plane of the diagram, unless what is drawn has a pole there."""
    height = float(shown(np.array([special.floats]))[0])
    if not np.isfinite(height):
        return None
    value = (
        at(shown.expression, dict(zip(names, special.point))) if special.is_exact else SR(height)
    )
    return SpecialPoint(
        special.kind, (special.point[-1], value), (special.floats[-1], height), special.is_exact
    )


@np.errstate(all="ignore")
def diagram(
    chain: Chain, x: Any, numbers: Values, axis: str, span: Span, count: int, *workers: Any
) -> Diagram:
    """From ``count`` samples, if that is not 0. ``workers`` are an executor, and its timeout."""
    chain = keeping_velocities(given := chain)
    shown, equations = Observable(chain, x, numbers, axis), Equations.of(chain, axis).at(numbers)
    system = SpecializedSystem(equations)
    scales = system.calibrate([(system.ring.gen(system.size), max(map(abs, span)))]).scales
    signs = require_signs_within(given, system, numbers, {axis: span})
    solved, is_solved, escapes, has_single_family, is_algebraic = solved_points(system, span)
    count = count or (_FEW if is_solved and escapes is not None else _MANY)
    values = _values(*span, count, [*(p.floats[-1] for p in solved), *(escapes or ())])
    means = (ALGEBRA, INTERVALS) if is_algebraic else (INTERVALS, ALGEBRA)
    samples = sweep(equations, [[value] for value in values], means, *workers)
    are_proved = all(sample["is_complete"] for sample in samples)
    seeds, periods_vary = _seeds(system, samples)
    has_family = any(sample["has_family"] for sample in samples)
    if has_family and not seeds:
        raise DegenerateError(
            "no equilibrium is isolated, so there are no curves to draw: see equilibria() for the "
            "families, and remove the symmetry that makes them"
        )
    known = np.reshape([p.floats for p in solved], (-1, len(scales)))
    gaps = _narrow_gaps(span, escapes or [], known[:, -1])
    broad = [seed for seed in seeds if not any(a < seed[0][-1] < b for a, b in gaps)]
    points = np.reshape([point for point, _ in broad or seeds], (-1, len(scales)))
    units = _units(np.vstack([points, known]), scales, span)
    tracer = Tracer(system, span, units, known)
    _follow(tracer, broad)
    for gap in gaps:  # a curve that lives only there has a scale of its own
        for point, cell in seeds:
            if gap[0] < point[-1] < gap[1] and not tracer.has(point, cell):
                tracer.rescale(np.append(np.maximum(abs(point), units)[:-1], gap[1] - gap[0]))
                _follow(tracer, [(point, cell)])
                tracer.rescale(units)
    merged = special_points(solved, tracer, system, [*dict.fromkeys(c for _, c in seeds)], span)
    doubts = {
        "found by a numerical search, so the diagram may be incomplete": not are_proved,
        "the special points could not be solved for, so the diagram may be incomplete between "
        "two samples": are_proved and not is_solved,
        "a curve that runs to infinity or a pole at both ends could lie between two samples": (
            are_proved and is_solved and escapes is None and not has_family
        ),
        "families of equilibria exist too, and are not drawn": has_family,
        "at single values there are families of equilibria, which are not drawn": (
            has_single_family and not has_family
        ),
        f"a period varies with {axis}, and the curves of one period alone are drawn": periods_vary,
    }
    completeness = Completeness(tuple(reason for reason, doubt in doubts.items() if doubt))
    return Diagram(
        (symbol(axis), shown.shown),
        span,
        [(stable, np.column_stack([line[:, -1], shown(line)])) for stable, line in tracer.curves],
        [*filter(None, (_projected(p, shown, [*system.names, axis]) for p in merged))],
        shown(points if tracer.escapes else points[:0]),
        completeness & tracer.completeness & signs & coverage(chain),
    )
