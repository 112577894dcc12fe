"""The vector field of the motion, in floating point and in natural units.

Each evaluation solves f·(ξ̇, λ̇) = (∇V + ∂a/∂t, ∂Ω/∂t) numerically. That field conserves the
constraints off the surface too, and has no pole but those of the Lagrangian and Pf f = 0.
Most systems couple only neighbours, so f is reordered into a band if that is narrow.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy.linalg.lapack import dgbsv
from scipy.sparse import csc_matrix
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from .._types import Array
from .compiled import Compiled
from .specialized import SpecializedSystem

_WIDEST = 64  # diagonals on either side, up to which a band is solved faster than a sparse matrix
_FACTORED = 50  # the order from which a constant f is factored only once


class _Band:
    """A matrix and a right side as LAPACK stores them: ``places`` has where their entries go.

    Only the first entries of a solution are ``wanted``.
    """

    def __init__(self, rows: Array, columns: Array, order: int, wanted: int) -> None:
        pattern = csc_matrix((np.ones(len(rows)), (rows, columns)), (order, order))
        turns = np.argsort(reverse_cuthill_mckee(pattern, symmetric_mode=True))
        self.width = int(abs(turns[rows] - turns[columns]).max())
        height = 3 * self.width + 1  # a third is for what pivoting fills in
        entries = turns[columns] * height + 2 * self.width + turns[rows] - turns[columns]
        self.length, self._shape, self._turns = (
            (height + 1) * order,
            (order, height),
            turns[:wanted],
        )
        self.places = np.concatenate((entries, height * order + turns))
        self._matrix, self._right = slice(height * order), slice(height * order, self.length)

    def solve(self, stored: Array) -> Array:
        band, width = stored[self._matrix].reshape(self._shape).T, self.width
        _, _, solution, is_singular = dgbsv(width, width, band, stored[self._right], 1, 1)
        return (solution * math.nan if is_singular else solution)[self._turns]


class _Sparse:
    """The same for SuperLU."""

    def __init__(
        self, rows: Array, columns: Array, order: int, wanted: int, is_constant: bool
    ) -> None:
        self.length, self._count = len(rows) + order, len(rows)
        self._matrix = csc_matrix((np.arange(1.0, len(rows) + 1), (rows, columns)), (order, order))
        self.places = np.append(np.argsort(self._matrix.data), np.arange(len(rows), self.length))
        self._wanted, self._is_constant = wanted, is_constant
        self._factored: Any = None

    def solve(self, stored: Array) -> Array:
        right = stored[self._count : self.length]
        if self._factored is None or not self._is_constant:
            self._matrix.data[:] = stored[: self._count]
            try:
                self._factored = splu(self._matrix)
            except RuntimeError:
                return np.full(self._wanted, math.nan)
        return self._factored.solve(right)[: self._wanted]


class Field:
    """The state is the variables and, if the system holds the time, the work done on it.

    The entries of f are at some ``rows`` and ``columns``, and some are ``varying``.
    """

    def __init__(self, system: SpecializedSystem) -> None:
        ring, units, rate = system.ring, system.units, system.time_derivative
        own = np.array(units.extended(system.border))
        listed = [(i, j, e) for i, row in enumerate(system.bordering.rows) for j, e in row.items()]
        rows, columns, entries = zip(*listed)
        self.size, self.order = system.size, len(own)
        self.rows, self.columns = np.array(rows), np.array(columns)
        self.varying = np.array([bool(ring.symbols_of(entry)) for entry in entries])
        right = [*system.forces, *map(rate, system.border)]
        power = [rate(system.potential), *(-rate(a) for a in system.one_form.values())]
        self.is_driven = any(power)
        power *= self.is_driven
        sizes = [
            *(own[self.rows] + own[self.columns] - units.time),
            *own,
            *[units.time, *own][: len(power)],
        ]
        self._system = self._storage()
        length = self._system.length + len(power)
        places = [*self._system.places, *range(self._system.length, length)]
        shifts = [int(size) - units.energy for size in sizes]
        self._compiled = Compiled(system, [*entries, *right, *power], shifts, places, length)
        self._values = self._compiled.blank()

    def _storage(self) -> _Band | _Sparse:
        pattern = self.rows, self.columns, self.order, self.size
        band, is_constant = _Band(*pattern), not self.varying.any()
        if band.width > _WIDEST or (is_constant and self.order >= _FACTORED):
            return _Sparse(*pattern, is_constant)
        return band

    def point(self, time: float, state: Array) -> Array:
        return np.concatenate((state[: self.size], (time,)))

    def entries(self, point: Array) -> Array:
        """Those of f, followed by those of the right side."""
        return self._compiled(point)[self._system.places]

    def __call__(self, time: float, state: Array) -> Array:
        values, size = self._values, self.size
        values[:size], values[size] = state[:size], time
        stored = self._compiled.filled(values)
        velocity = self._system.solve(stored)
        if not self.is_driven:
            return velocity
        power = stored[self._system.length :]
        return np.append(velocity, power[0] + power[1:] @ velocity)
