"""The equilibria over a range of one parameter: their curves, and the special points on them.

The special points are solved for first. A sweep then finds all equilibria at values that include
one between each two of those, and the curves through them are followed.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from sage.rings.real_mpfr import RR
from sage.symbolic.ring import SR

from .._completeness import COMPLETE, Completeness
from .._equilibria.point import EquilibriumData
from .._equilibria.solving import Span, coverage
from .._iteration.chain import Chain
from .._motion.compiled import Observable
from .._motion.numerics import ROUNDING, lattice, turns, wrapped
from .._motion.specialized import Equations, SpecializedSystem, statics
from .._motion.values import Values, at, require_signs
from .._reading.reading import read_expression
from .._reading.symbols import symbol
from .._runtime.budget import checkpoint
from .._types import Array, Expression
from ..errors import DegenerateError
from .continuation import BIFURCATION, COLLISION, FOLD, POLE, Tracer
from .critical import SAME, collision, critical_points, fold, zero_eigenvalue
from .sweep import sweep

_SKEW = 0.4637  # keeps samples off the middle of a range, which is so often special
_SLIVER = 1e-3  # of a range: about a pixel
_DIGITS = 8  # that the tracer locates a special point to
_SIGNS = 17  # values of the parameter at which the assumed signs are tested
_EXITS = 20  # from the cell of the periods that are followed, beyond one for each sampled point


class SpecialPoint(NamedTuple):
    """In phase space with the parameter last, or in the plane of a diagram."""

    kind: str
    point: tuple[Expression, ...]
    floats: tuple[float, ...]
    is_exact: bool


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


def _units(points: Array, low: float, high: float) -> Array:
    sizes = abs(points).max(axis=0)
    units = np.where(sizes > _SLIVER**3 * sizes[:-1].max(), sizes, sizes[:-1].max() or 1.0)
    units[-1] = high - low
    return units


def _in_cell(found: EquilibriumData, kind: str) -> SpecialPoint:
    """The image of an exact point in the cell of its periods that the curves are drawn in."""
    point = list(found.point)
    counts = turns(np.array(found.floats), lattice(found.periods, len(point)))
    for count, period in zip(counts, found.periods):
        for i, shift in period.items():
            point[i] -= int(count) * shift
    return SpecialPoint(kind, tuple(point), tuple(map(float, point)), True)


def _merged(
    exact: list[SpecialPoint], tracer: Tracer, system: SpecializedSystem, lattices: list[Array]
) -> list[SpecialPoint]:
    """The exact points, and the events that are none of them. A fold outranks a bifurcation."""

    def is_near(known: SpecialPoint, point: Any, radius: float = SAME) -> bool:
        gap = np.array(known.floats) - point
        gaps = [gap, *(wrapped(gap, rows) for rows in lattices)]
        return any(abs(g / tracer.units).max() < radius for g in gaps)

    kept: list[SpecialPoint] = []
    for special in exact:
        if not any(is_near(other, special.floats, 10 * ROUNDING) for other in kept):
            kept.append(special)
    for kind, point in sorted(tracer.events, key=lambda e: (e[0] != POLE, e[0] != FOLD)):
        if any(is_near(other, point) for other in kept):
            continue
        digits = (_DIGITS - int(np.ceil(np.log10(unit))) for unit in tracer.units)
        floats = tuple(round(float(x), count) + 0.0 for x, count in zip(point, digits))
        special = SpecialPoint(kind, tuple(map(SR, floats)), floats, False)
        if kind == COLLISION:
            (found,) = critical_points(system, collision, near=point)
            collisions = (_in_cell(e, kind) for e in found if not e.dimension)
            special = next((known for known in collisions if is_near(known, point)), special)
        kept.append(special._replace(kind=BIFURCATION) if kind == COLLISION else special)
    return sorted(kept, key=lambda p: (round(p.floats[-1], _DIGITS + 1), p.floats))


def _projected(special: SpecialPoint, shown: Observable, names: list[str]) -> SpecialPoint | None:
    """The point in the plane of the diagram, unless what is drawn has a pole there."""
    height = float(shown([special.floats])[0])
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
    """From ``count`` samples. ``workers`` are the executor of the sweep, and its timeout."""
    low, high = span
    for number in np.linspace(low, high, _SIGNS).tolist() if chain.positive else ():
        value = {axis: read_expression(number, chain.model.scope)}
        require_signs(chain, {**value, **{name: at(v, value) for name, v in numbers.items()}})
    shown = Observable(chain, x, numbers, axis)
    equations = Equations.of(chain, axis, statics=statics(chain)).at(numbers)
    system = SpecializedSystem(equations)
    found = zip((FOLD, BIFURCATION), critical_points(system, fold, zero_eigenvalue))
    critical = [(e, kind) for kind, own in found for e in own if low <= e.floats[-1] <= high]
    exact = [_in_cell(e, kind) for e, kind in critical if not e.dimension]
    values = _values(low, high, count, [special.floats[-1] for special in exact])
    samples = sweep(equations, values, *workers)
    shape = (-1, system.size + 1)
    seeds = [(np.array(p), np.reshape(rows, shape)) for s in samples for p, rows in s["points"]]
    has_family = any(sample["has_family"] for sample in samples)
    if has_family and not seeds:
        raise DegenerateError(
            "no equilibrium is isolated, so there are no curves to draw: see equilibria() for the "
            "families, and remove the symmetry that makes them"
        )
    known = np.reshape([special.floats for special in exact], shape)
    points = [point for point, _ in seeds]
    units = _units(np.vstack([*points, known, np.zeros(system.size + 1)]), low, high)
    tracer, pending = Tracer(system, low, high, units, known), list(seeds)
    lattices = list({periods.tobytes(): periods for _, periods in seeds if len(periods)}.values())
    for done, (point, periods) in enumerate(pending):
        checkpoint(f"following the curves, {done} of {len(pending)} points")
        exits = tracer.trace(point, periods)
        if len(pending) < 2 * len(seeds) + _EXITS:
            pending += [(end, periods) for end in exits]
    is_solved = all(sample["is_complete"] for sample in samples)
    completeness = (
        COMPLETE.unless(
            not is_solved, "found by a numerical search, so the diagram may be incomplete"
        )
        .unless(has_family, "families of equilibria exist too, and are not drawn")
        .unless(
            len(exact) < len(critical) and not has_family,
            "at single values there are families of equilibria, which are not drawn",
        )
        .unless(tracer.is_cut_short, "some curve could not be followed to its end")
    ) & coverage(chain, numbers, axis, span)
    merged = _merged(exact, tracer, system, lattices)
    special = [*filter(None, (_projected(p, shown, [*system.names, axis]) for p in merged))]
    curves = [(s, np.column_stack([line[:, -1], shown(line)])) for s, line in tracer.curves]
    heights = shown(points if tracer.escapes else [])
    return Diagram((symbol(axis), shown.shown), span, curves, special, heights, completeness)
