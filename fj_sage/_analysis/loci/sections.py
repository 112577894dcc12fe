"""The real points of a component within a window, in numbers. This serves plots only."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, NamedTuple

from sage.ext.fast_callable import fast_callable
from sage.rings.complex_double import CDF

from ..._algebra.fractions import CONSTANT
from ..._algebra.ring import Expression
from ..._algebra.space import Space
from ..._budget import checkpoint

Window = Sequence[tuple[Expression, float, float]]

_SEEDS = {1: 101, 2: 16, 3: 8}  # on each axis, by the number of axes
_STEPS = 80
_CLOSE = 1e-7  # of the window's width: the last step of an iteration that has converged
_GRID = 300  # cells on each axis, each of which gets one point at most


class Section(NamedTuple):
    """The zeros of the ``sheets``, which change sign, and further ``points``; or everything."""

    is_everything: bool
    sheets: list[Expression]
    points: list[tuple[float, ...]]


def real_function(expression: Expression, axes: Sequence[Expression]) -> Callable[..., float]:
    """A function that is NaN where the expression has no real value."""
    compiled = fast_callable(expression, vars=list(axes), domain=CDF)

    def value(*point: float) -> float:
        try:
            number = complex(compiled(*point))
        except (ArithmeticError, ValueError):
            return float("nan")
        return number.real if abs(number.imag) <= 1e-12 * abs(number.real) else float("nan")

    return value


def _zeros(equations: Sequence[Expression], window: Window) -> list[tuple[float, ...]]:
    """Common zeros, by the Gauss-Newton iteration from a grid of seeds."""
    import numpy

    axes = [axis for axis, _, _ in window]
    low = numpy.array([start for _, start, _ in window])
    width = numpy.array([end - start for _, start, end in window])
    table = [[real_function(e, axes) for e in (f, *map(f.derivative, axes))] for f in equations]
    ticks = (numpy.arange(_SEEDS[len(axes)]) + 0.43) / _SEEDS[len(axes)]
    moving = numpy.stack(numpy.meshgrid(*[ticks] * len(axes)), -1).reshape(-1, len(axes))
    found = {}
    for _ in range(_STEPS):
        checkpoint()
        points = (low + moving * width).tolist()
        values = numpy.array([[[f(*point) for f in row] for row in table] for point in points])
        finite = numpy.isfinite(values).all((1, 2))
        moving, values = moving[finite], values[finite]
        if not len(moving):
            break
        slopes = values[:, :, 1:] * width
        scales = numpy.linalg.norm(slopes, axis=2) + 1e-300
        distances = numpy.clip(values[:, :, 0] / scales, -1e6, 1e6)  # from each zero set
        inverses = numpy.linalg.pinv(slopes / scales[:, :, None], rcond=1e-9)
        moving = moving - numpy.einsum("nij,nj->ni", inverses, distances)
        done = abs(distances).max(1) < _CLOSE
        for point in moving[done & (abs(moving - 0.5).max(1) <= 0.5 + 10 * _CLOSE)]:
            found[tuple(numpy.round(point * _GRID))] = tuple((low + point * width).tolist())
        moving = moving[~done & (abs(moving - 0.5).max(1) < 3)]
        if not len(moving):
            break
    return sorted(found.values())


def _changes_sign(function: Callable[..., float], point: Sequence[float], window: Window) -> bool:
    """Whether a function has both signs around a point, at about the resolution of a plot."""
    import numpy

    radii = numpy.array([(end - start) / 50 for _, start, end in window])
    directions = numpy.random.default_rng(0).normal(size=(400, len(window)))
    around = point + radii * directions / numpy.linalg.norm(directions, axis=1)[:, None]
    values = numpy.array([function(*other) for other in around.tolist()])
    return bool((values > 0).any() and (values < 0).any())


def section(equations: Sequence[Expression], window: Window) -> Section:
    """The real zeros of expressions that hold no symbol but the axes."""
    axes = [axis for axis, _, _ in window]
    space = Space(equations, [], axes)
    ring = space.ring
    numerators = [e.numerator for e in space.elements if not space.base.vanishes(e)]
    if not numerators:
        return Section(True, [], [])
    common = reduce(lambda a, b: a.gcd(b), numerators)
    factors = [f.polynomial for f in ring.factor(common)[1] if f.level > CONSTANT]
    sheets = [ring.symbolic(ring(factor)) for factor in factors]
    rest = [ring(numerator // common) for numerator in numerators]
    points = []
    if all(equation.level() > CONSTANT for equation in rest):
        points += _zeros([ring.symbolic(equation) for equation in rest], window)
    if len(axes) == 1:
        return Section(False, [], points + [p for sheet in sheets for p in _zeros([sheet], window)])
    for sheet in sheets:  # where it keeps its sign, its zeros are singular points
        slopes = [slope for slope in map(sheet.derivative, axes) if not slope.is_trivial_zero()]
        if all(slope.variables() for slope in slopes):
            function = real_function(sheet, axes)
            singular = _zeros([sheet, *slopes], window)
            points += [p for p in singular if not _changes_sign(function, p, window)]
    return Section(False, sheets, points)
