"""Zeros, kernels and Pfaffians, in floating point.

Equations here may outnumber the unknowns or leave them free, so Newton's step is the shortest one
that solves the linearized equations best. SciPy's solvers do not take that step, or are too slow
to run after each step of an integrator.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.linalg.lapack import dgehrd
from scipy.optimize import bisect

from .._runtime.budget import checkpoint
from .._types import Array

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
    norms = np.hypot.reduce(matrix, axis=1, initial=0)  # whose squares could overflow
    return np.where(norms > 0, norms, 1.0)


def distances(residuals: Array, jacobian: Array) -> Array:
    """How far a point is from the zeros of each equation, to first order."""
    if not is_finite(residuals, jacobian):
        return np.full(len(residuals), np.inf)
    return np.where(residuals == 0, 0.0, abs(residuals) / np.linalg.norm(jacobian, axis=1))


def segment_distances(begin: Array, along: Array) -> Array:
    """Those of the origin from some segments."""
    part = np.clip(-(begin * along).sum(axis=1) / row_norms(along) ** 2, 0, 1)
    return np.linalg.norm(begin + part[:, None] * along, axis=1)


def line_distances(point: Array, line: Array) -> Array:
    """Those of a point from each segment of a line."""
    return segment_distances(line[:-1] - point, np.diff(line, axis=0))


def is_solution(residuals: Array, jacobian: Array, radius: float) -> bool:
    """Whether each equation has a zero within a radius, or is flat and zero but for rounding."""
    return bool(((distances(residuals, jacobian) < radius) | (abs(residuals) < ROUNDING)).all())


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
    if len(matrix) < 3:
        tridiagonal, reflections = matrix, np.zeros(0)
    else:
        tridiagonal, reflections, _ = dgehrd(matrix)
    factors = np.diagonal(tridiagonal, 1)[::2]
    sign = (-1) ** np.count_nonzero(reflections) * np.sign(factors).prod()
    return float(sign), float(np.log(abs(factors)).sum())


def is_on_fold(
    pfaffian_at: Callable[[Array], tuple[float, float]], point: Array, error: float
) -> bool:
    """Whether a Pfaffian changes by much of its own size within the error of a point."""
    nearby = point + error * np.cos(np.arange(len(point)))
    return not abs(pfaffian_at(nearby)[1] - pfaffian_at(point)[1]) < 1 / 2
