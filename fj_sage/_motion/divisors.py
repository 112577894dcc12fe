"""Where a trajectory must stop: at a zero of a pole of the Lagrangian, or of Pf f.

A simple zero shows as a change of sign. A double one shows as a dip, whose bottom is then sought.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar

from .._types import Array
from ..errors import DegenerateError, InputError
from .compiled import Compiled, CompiledSystem
from .numerics import is_finite, is_on_fold, pfaffian, transition
from .specialized import SpecializedSystem

_FOLD = "Pf f = 0 (det Gamma vanishes), where the equations do not determine the motion"
_START_ERROR = 1e-11  # relative, of an initial point that Newton's method has completed
_LARGEST_LOG = 600  # of a ratio of Pfaffians, short of the overflow at 709
_DIP = 0.2  # of its greatest value in a step: a divisor that falls so low may touch zero
_TOUCH = 1e-12  # and at this it does, as a double zero is located to the square root of that


class Divisors:
    """The functions that must not vanish: the poles, and then Pf f."""

    def __init__(
        self, system: SpecializedSystem, extended: CompiledSystem, is_constant: bool, start: Array
    ) -> None:
        self.reasons = [
            f"a pole of the Lagrangian or the Hamiltonian, {system.ring.symbolic(p)} = 0"
            for p in system.poles
        ]
        self._poles = Compiled(system, [*map(system.units.natural, system.poles)])
        self._extended, self._is_constant = extended, is_constant
        if not is_finite(*extended(start)) or not self._poles(start).all():
            raise InputError("the Lagrangian is not real and finite at the initial values")
        self._unit = pfaffian(extended(start)[1])[1]
        if is_on_fold(lambda x: extended(x)[1], start, _START_ERROR * abs(start[:-1]).max()):
            raise DegenerateError(f"the initial point has {_FOLD}")
        if not is_constant:
            self.reasons.append(_FOLD)

    def __call__(self, point: Array) -> Array:
        if self._is_constant:
            return self._poles(point)
        sign, size = pfaffian(self._extended(point)[1])
        ratio = np.exp(np.clip(size - self._unit, -_LARGEST_LOG, _LARGEST_LOG))
        return np.append(self._poles(point), sign * ratio)


def first_zero(function: Callable[[float], float], values: Array) -> float | None:
    """Where in [0, 1] a function that starts positive reaches zero, given evenly spaced values."""
    grid = np.linspace(0, 1, len(values))
    beyond = np.flatnonzero(~(values > 0))
    if len(beyond):
        low, high = grid[max(beyond[0] - 1, 0)], grid[beyond[0]]
        return low + (high - low) * transition(lambda s: function(low + (high - low) * s) > 0)[0]
    k = int(values.argmin())
    if k in (0, len(values) - 1) and values[k] > values[1 if k == 0 else -2] / 2:
        return None
    if values[k] > _DIP * values.max():
        return None
    bounds = grid[max(k - 1, 0)], grid[min(k + 1, len(grid) - 1)]
    dip = minimize_scalar(function, bounds=bounds, method="bounded", options={"xatol": _TOUCH})
    is_inside = min(dip.x, 1 - dip.x) > _TOUCH**0.5
    return float(dip.x) if is_inside and dip.fun < _TOUCH * values.max() else None
