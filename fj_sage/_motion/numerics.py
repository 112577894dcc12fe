"""Newton's method, Pfaffians and periods, in floating point."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi
from scipy.linalg import hessenberg

from .._algebra.fractions import Fraction
from .._functions.atoms import Cosine
from .._runtime.budget import checkpoint
from .._types import Array, Expression
from .frame import Frame

System = Callable[[Array], tuple[Array, Array]]  # residuals, and their Jacobian

_SPREADS = (1.0, 3.0, 0.3, 10.0, 1.0, 3.0, 0.03, 30.0)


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


def newton(system: System, start: Array, steps: int = 80) -> Array:
    """Where the damped Gauss-Newton method ends, which need not be at a solution."""
    point = start
    residuals, jacobian = system(point)
    for _ in range(steps):
        if not is_finite(residuals, jacobian) or not residuals.any():
            break
        norms = row_norms(jacobian)
        step = np.linalg.lstsq(jacobian / norms[:, None], -residuals / norms, rcond=1e-13)[0]
        if abs(step).max() <= 1e-14 * abs(point).max():
            return point + step
        error = np.linalg.norm(residuals / norms)
        for _ in range(10):
            residuals, jacobian = system(point + step)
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
        yield (
            generator.standard_normal(size) * _SPREADS[k % len(_SPREADS)] * (scale if k % 3 else 1)
        )


def pfaffian(matrix: Array) -> tuple[float, float]:
    """The sign of the Pfaffian, and the logarithm of its size."""
    if not is_finite(matrix):
        return math.nan, math.nan
    tridiagonal, rotation = hessenberg(matrix, calc_q=True, check_finite=False)
    factors = np.diagonal(tridiagonal, 1)[::2]
    sign = np.sign(np.linalg.det(rotation)) * np.sign(factors).prod()
    return float(sign), float(np.log(abs(factors)).sum())


def periods(frame: Frame, fractions: Sequence[Fraction]) -> dict[int, Expression]:
    """The variables that some fractions hold inside angles only, with a period of each."""
    ring, found = frame.ring, {}
    for i in set(range(frame.size)) - frame.bare(fractions):
        angles = (ring.generators[j].arguments[0] for j in ring.atoms(Cosine))
        slopes = [slope for slope in (ring.derivative(angle, i) for angle in angles) if slope]
        if not slopes:
            continue
        unit = slopes[0] if slopes[0].as_rational() is None else ring.one
        ratios = [(slope / unit).as_rational() for slope in slopes]
        if None not in ratios and not ring.symbols_of(unit):
            turns = math.lcm(*(int(QQ(ratio).denominator()) for ratio in ratios))
            found[i] = abs(2 * turns * pi / ring.symbolic(unit))
    return found


def wrapped(value: Any, period: Any) -> Any:
    """The representative in (−period/2, period/2], with room for rounding at the upper end."""
    return value - period * np.ceil(value / period - 0.5 - 1e-9)
