"""The real points of a component within a window, in numbers. This serves plots only.

A common factor of the equations that changes sign is a sheet. Other zeros are found by Gauss-Newton
steps from a grid of seeds, all at once: SciPy's solvers take one seed at a time.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple

from sage.symbolic.operators import add_vararg, mul_vararg

from .._algebra.fractions import CONSTANT
from .._algebra.polynomials import quotient
from .._geometry.space import Space
from .._runtime.budget import checkpoint
from .._types import Expression

Window = Sequence[tuple[Expression, float, float]]

_SEEDS = {1: 101, 2: 24, 3: 12}  # on each axis, by their number: under 2000 in all
_OFFSET = 0.43  # of a seed in its cell: off the centre, where symmetry makes gradients vanish
_STEPS = 80  # at a zero of order m a step gains only a factor 1 − 1/m; this serves up to m = 5
_RANK_CUTOFF = 1e-9  # unit gradients that are dependent to this accuracy count as dependent
_FLAT, _LONGEST_STEP = 1e-300, 1e6  # these keep a step finite where a gradient vanishes
_ESCAPED = 3  # widths from the centre, beyond which a seed is given up
_NEAR, _NEAR_SAMPLES = 1 / 50, 20  # a point this near a sheet, in widths, is drawn by the sheet
_CLOSE = 1e-7  # of the window's width: the last step of an iteration that has converged
_MARGIN = 10 * _CLOSE  # a zero on the edge may be found just outside
_GRID = 300  # cells on each axis, each of which gets one point at most


class Section(NamedTuple):
    """The zeros of the ``sheets``, which change sign, and further ``points``; or everything."""

    is_everything: bool
    sheets: list[Expression]
    points: list[tuple[float, ...]]


def real_values(expression: Expression, coordinates: Mapping[str, Any]) -> Any:
    """An expression at arrays of coordinates, by name. It is NaN where it has no real value."""
    import numpy

    def value(part: Expression) -> Any:
        head = part.operator()
        if part.is_symbol():
            return numpy.asarray(coordinates[repr(part)], dtype=float)
        if not part.variables():
            number = complex(part)
            return numpy.float64(math.nan if number.imag else number.real)
        arguments = [value(operand) for operand in part.operands()]
        if head in (add_vararg, mul_vararg):
            return reduce(operator.add if head is add_vararg else operator.mul, arguments)
        return (numpy.power if head is operator.pow else getattr(numpy, str(head)))(*arguments)

    with numpy.errstate(all="ignore"):
        return value(expression) + 0 * next(iter(coordinates.values()))


def _at(expression: Expression, window: Window, points: Any) -> Any:
    """The values at points whose coordinates run from 0 to 1 across the window."""
    pairs = zip(window, points.T)
    return real_values(expression, {repr(x): a + (b - a) * t for (x, a, b), t in pairs})


def _grid(ticks: Any, window: Window) -> Any:
    import numpy

    return numpy.stack(numpy.meshgrid(*[ticks] * len(window)), -1).reshape(-1, len(window))


def _zeros(equations: Sequence[Expression], window: Window) -> list[tuple[float, ...]]:
    """Common zeros, by the Gauss-Newton iteration from a grid of seeds."""
    import numpy

    axes = [axis for axis, _, _ in window]
    low = numpy.array([start for _, start, _ in window])
    width = numpy.array([end - start for _, start, end in window])
    table = [[f, *map(f.derivative, axes)] for f in equations]
    moving = _grid((numpy.arange(_SEEDS[len(axes)]) + _OFFSET) / _SEEDS[len(axes)], window)
    found = {}
    for _ in range(_STEPS):
        checkpoint()
        values = numpy.array([[_at(e, window, moving) for e in row] for row in table])
        values = values.transpose(2, 0, 1)  # by point, equation, and then value or slope
        finite = numpy.isfinite(values).all((1, 2))
        moving, values = moving[finite], values[finite]
        if not len(moving):
            break
        slopes = values[:, :, 1:] * width
        scales = numpy.linalg.norm(slopes, axis=2) + _FLAT
        distances = numpy.clip(values[:, :, 0] / scales, -_LONGEST_STEP, _LONGEST_STEP)
        inverses = numpy.linalg.pinv(slopes / scales[:, :, None], rcond=_RANK_CUTOFF)
        moving = moving - numpy.einsum("nij,nj->ni", inverses, distances)
        done = abs(distances).max(1) < _CLOSE
        for point in moving[done & (abs(moving - 0.5).max(1) <= 0.5 + _MARGIN)]:
            found[tuple(numpy.round(point * _GRID))] = tuple((low + point * width).tolist())
        moving = moving[~done & (abs(moving - 0.5).max(1) < _ESCAPED)]
        if not len(moving):
            break
    return sorted(found.values())


def _changes_sign(sheet: Expression, window: Window, samples: int) -> bool:
    import numpy

    values = _at(sheet, window, _grid(numpy.linspace(0, 1, samples), window))
    return bool((values > 0).any() and (values < 0).any())


def _is_near(sheet: Expression, point: Sequence[float], window: Window) -> bool:
    around = [(x, c - (b - a) * _NEAR, c + (b - a) * _NEAR) for (x, a, b), c in zip(window, point)]
    return _changes_sign(sheet, around, _NEAR_SAMPLES)


def section(equations: Sequence[Expression], window: Window, samples: int) -> Section:
    """The real zeros of expressions that hold no symbol but the axes, with samples on each."""
    axes = [axis for axis, _, _ in window]
    space = Space(equations, [], axes)
    ring = space.ring
    numerators = [e.numerator for e in space.elements if not space.base.vanishes(e)]
    if not numerators:
        return Section(True, [], [])
    common = reduce(lambda a, b: a.gcd(b), numerators)
    factors = [f.polynomial for f in ring.factor(common)[1] if f.level > CONSTANT]
    sheets = [ring.symbolic(ring(factor)) for factor in factors]
    rest = [ring(quotient(numerator, common)) for numerator in numerators]
    points = []
    if all(equation.level() > CONSTANT for equation in rest):
        points += _zeros([ring.symbolic(equation) for equation in rest], window)
    if len(axes) == 1:
        return Section(False, [], points + [p for sheet in sheets for p in _zeros([sheet], window)])
    for sheet in sheets:  # where it keeps its sign, its zeros are singular points
        slopes = [slope for slope in map(sheet.derivative, axes) if not slope.is_trivial_zero()]
        if all(slope.variables() for slope in slopes):
            singular = _zeros([sheet, *slopes], window)
            points += [p for p in singular if not _is_near(sheet, p, window)]
    return Section(False, [s for s in sheets if _changes_sign(s, window, samples)], points)
