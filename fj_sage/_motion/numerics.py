"""Zeros, kernels, Pfaffians and periods, in floating point.

Equations here may outnumber the unknowns or leave them free, so Newton's step is the shortest one
that solves the linearized equations best. SciPy's solvers do not take that step, or are too slow
to run after each step of an integrator.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi
from scipy.linalg import hessenberg
from scipy.optimize import bisect

from .._algebra.fractions import Fraction
from .._functions.atoms import Cosine
from .._runtime.budget import checkpoint
from .._types import Array, Expression
from .specialized import SpecializedSystem

Period = dict[int, Expression]  # a shift of some variables, by their positions
Residuals = Callable[[Array], tuple[Array, Array]]  # of some equations, with their Jacobian

ROUNDING = 1e-14  # the relative error that a few dozen operations leave
DIGITS = 10  # to which numbers are rounded before they are sorted, so that noise breaks no tie
RANK = 1e-10  # a singular value below this is 0, in a matrix whose rows have length 1
ON_SURFACE = 1e-8  # the relative distance within which a point solves equations: √(rounding)
DOUBLE_ROOT = 1e-5  # how far Newton's method may end from a multiple root, with room to spare
PROBE = 0.01  # a step from a solution that is safe for Newton's method, and far beyond its error

_STEPS = 80  # enough for the linear convergence to a multiple root
_DAMPINGS = 10  # times that a step is cut to a third, before it counts as leading nowhere
_SPREADS = (1.0, 3.0, 0.3, 10.0, 1.0, 3.0, 0.03, 30.0)  # of starting points, mostly near 1


def is_finite(*arrays: Array) -> bool:
    return all(np.isfinite(array).all() for array in arrays)


def row_norms(matrix: Array) -> Array:
    """The lengths of the rows, with 1 for a zero row."""
    norms = np.linalg.norm(matrix, axis=1)
    return np.where(norms > 0, norms, 1.0)


def distances(residuals: Array, jacobian: Array) -> Array:
    """How far a point is from the zeros of each equation, to first order."""
    if not is_finite(residuals, jacobian):
        return np.full(len(residuals), np.inf)
    return np.where(residuals == 0, 0.0, abs(residuals) / np.linalg.norm(jacobian, axis=1))


def newton(equations: Residuals, start: Array, steps: int = _STEPS) -> Array:
    """Where the damped Gauss-Newton method ends, which need not be at a solution."""
    point = start
    residuals, jacobian = equations(point)
    for _ in range(steps):
        if not is_finite(residuals, jacobian) or not residuals.any():
            break
        norms = row_norms(jacobian)
        step = np.linalg.lstsq(jacobian / norms[:, None], -residuals / norms, rcond=10 * ROUNDING)[
            0
        ]
        if abs(step).max() <= ROUNDING * abs(point).max():
            return point + step
        error = np.linalg.norm(residuals / norms)
        for _ in range(_DAMPINGS):
            residuals, jacobian = equations(point + step)
            if np.linalg.norm(residuals / norms) < error:
                break
            step /= 3
        else:
            break
        point = point + step
    return point


def starts(size: int, count: int, scale: float = 1.0) -> Iterator[Array]:
    """Points of many magnitudes, the same on every run."""
    generator = np.random.RandomState(size)
    for k in range(count):
        checkpoint()
        spread = _SPREADS[k % len(_SPREADS)] * (scale if k % 3 else 1)
        yield spread * generator.standard_normal(size)


def transition(is_before: Callable[[float], Any]) -> tuple[float, float]:
    """Two close numbers between which a property ends, that holds at 0 and fails at 1."""
    x = bisect(lambda s: 1 if not s or (s < 1 and is_before(s)) else -1, 0, 1, xtol=ROUNDING)
    return max(x - ROUNDING, 0), min(x + ROUNDING, 1)


def kernel(matrix: Array, least: int = 0) -> Array:
    """Orthonormal rows that span it. If they are fewer than ``least``, the nearest are added."""
    rows = np.vstack([matrix / row_norms(matrix)[:, None], np.zeros(matrix.shape[1])])
    _, sizes, directions = np.linalg.svd(rows)
    return directions[min(np.count_nonzero(sizes > RANK), len(directions) - least) :]


def pfaffian(matrix: Array) -> tuple[float, float]:
    """The sign of the Pfaffian, and the logarithm of its size."""
    if not is_finite(matrix):
        return math.nan, math.nan
    tridiagonal, rotation = hessenberg(matrix, calc_q=True, check_finite=False)
    factors = np.diagonal(tridiagonal, 1)[::2]
    sign = np.sign(np.linalg.det(rotation)) * np.sign(factors).prod()
    return float(sign), float(np.log(abs(factors)).sum())


def is_on_fold(matrix: Callable[[Array], Array], point: Array, error: float) -> bool:
    """Whether a Pfaffian changes by much of its own size within the error of a point."""
    nearby = point + error * np.cos(np.arange(len(point)))
    return not abs(pfaffian(matrix(nearby))[1] - pfaffian(matrix(point))[1]) < 1 / 2


def periods(system: SpecializedSystem, fractions: Sequence[Fraction]) -> tuple[Period, ...]:
    """The variables that some fractions hold inside angles only, with a period of each."""
    ring, found = system.ring, []
    for i in sorted({*system.variables} - system.bare(fractions)):
        angles = (atom.argument for atom in ring.each(Cosine))
        slopes = [slope for slope in (ring.derivative(angle, i) for angle in angles) if slope]
        if not slopes:
            continue
        unit = slopes[0] if slopes[0].as_rational() is None else ring.one
        ratios = [(slope / unit).as_rational() for slope in slopes]
        if None not in ratios and not ring.symbols_of(unit):
            count = math.lcm(*(int(QQ(ratio).denominator()) for ratio in ratios))
            found.append({i: abs(2 * count * pi / ring.symbolic(unit))})
    return tuple(found)


def lattice(shifts: Sequence[Period], size: int) -> Array:
    """Periods, as the rows of a matrix."""
    rows = [[float(shift.get(i, 0)) for i in range(size)] for shift in shifts]
    return np.reshape(rows, (len(rows), size))


def phases(point: Array, rows: Array) -> Array:
    """The coordinates of a point along the rows of a lattice."""
    return np.linalg.solve(rows @ rows.T, rows @ point)


def turns(point: Array, rows: Array) -> Array:
    """The whole periods whose removal leaves each phase in (−1/2, 1/2], up to rounding."""
    return np.ceil(phases(point, rows) - 1 / 2 - ON_SURFACE)


def wrapped(point: Array, rows: Array) -> Array:
    return point - turns(point, rows) @ rows
