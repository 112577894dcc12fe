"""Where a trajectory must stop: at a zero of a pole of the Lagrangian, or of Pf f.

A simple zero shows as a change of sign. A double one shows as a dip, whose bottom is then sought.

In block triangular form, the diagonal blocks of a skew matrix are skew or come in pairs A and −Aᵀ.
So Pf f = ±∏ det A · ∏ Pf S, with a sign that depends on the pattern alone. A chain of holonomic
constraints has only pairs. Constant blocks are left out.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar

from .._algebra.patterns import halved, triangular_blocks
from .._types import Array
from ..errors import DegenerateError, InputError
from .compiled import Compiled
from .field import Field
from .numerics import is_finite, is_on_fold, pfaffian, transition
from .specialized import SpecializedSystem

_FOLD = "Pf f = 0 (det Gamma vanishes), where the equations do not determine the motion"
_START_ERROR = 1e-11  # relative, of an initial point that Newton's method has completed
_LARGEST_LOG = 600  # of a ratio of Pfaffians, short of the overflow at 709
_DIP = 0.2  # of its greatest value in a step: a divisor that falls so low may touch zero
_TOUCH = 1e-12  # and at this it does, as a double zero is located to the square root of that


class _Part:
    """The square matrix that some entries of f make, without its empty rows and columns."""

    def __init__(self, rows: Array, columns: Array, chosen: Array) -> None:
        self._chosen = np.flatnonzero(chosen)
        kept, i = np.unique(rows[chosen], return_inverse=True)
        self.order = len(kept)
        self._places = i * self.order + np.unique(columns[chosen], return_inverse=True)[1]

    def __call__(self, entries: Array) -> Array:
        flat = np.bincount(self._places, entries[self._chosen], self.order**2)
        return flat.reshape(self.order, self.order)


class BlockPfaffian:
    """That of a skew matrix with a given pattern, up to a constant factor."""

    def __init__(self, rows: Array, columns: Array, varying: Array, order: int) -> None:
        pattern: dict[int, list[int]] = {i: [] for i in range(order)}
        for i, j in zip(rows.tolist(), columns.tolist()):
            pattern[i].append(j)
        owners, is_skew = np.full((2, order), -1), np.zeros(order, bool)
        for k, block in enumerate(halved(triangular_blocks(pattern) or ())):
            owners[0, block[0]], owners[1, block[1]], is_skew[k] = k, k, block[0] == block[1]
        own = owners[0, rows]
        is_inside = (own >= 0) & (own == owners[1, columns])
        is_wanted = is_inside & np.isin(own, own[is_inside & varying])
        parts = [
            (np.linalg.slogdet, _Part(rows, columns, is_wanted & ~is_skew[own])),
            (pfaffian, _Part(rows, columns, is_wanted & is_skew[own])),
        ]
        self._parts = [(function, part) for function, part in parts if part.order]
        self.is_constant = not self._parts

    def __call__(self, entries: Array) -> tuple[float, float]:
        """Its sign, and the logarithm of its size."""
        signs, sizes = 1.0, 0.0
        for function, part in self._parts:
            sign, size = function(part(entries))
            signs, sizes = signs * sign, sizes + size
        return signs, sizes


class Divisors:
    """The functions that must not vanish: the poles, and then Pf f."""

    def __init__(self, system: SpecializedSystem, field: Field, start: Array) -> None:
        self.reasons = [
            f"a pole of the Lagrangian or the Hamiltonian, {system.ring.symbolic(p)} = 0"
            for p in system.poles
        ]
        self._field = field
        self._blocks = BlockPfaffian(field.rows, field.columns, field.varying, field.order)
        count, natural = len(system.poles), [*map(system.units.natural, system.poles)]
        self._poles = Compiled(system, natural, length=count + (not self._blocks.is_constant))
        if not is_finite(field.entries(start)) or not self._poles(start)[:count].all():
            raise InputError("the Lagrangian is not real and finite at the initial values")
        self._unit = self._pfaffian(start)[1]
        if is_on_fold(self._pfaffian, start, _START_ERROR * abs(start[:-1]).max()):
            raise DegenerateError(f"the initial point has {_FOLD}")
        if not self._blocks.is_constant:
            self.reasons.append(_FOLD)

    def _pfaffian(self, point: Array) -> tuple[float, float]:
        return self._blocks(self._field.entries(point))

    def __call__(self, point: Array) -> Array:
        values = self._poles(point)
        if not self._blocks.is_constant:
            sign, size = self._pfaffian(point)
            values[-1] = sign * math.exp(min(max(size - self._unit, -_LARGEST_LOG), _LARGEST_LOG))
        return values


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
