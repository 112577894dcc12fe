"""Fractions of a frame, compiled into tables that NumPy evaluates in a few operations."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._algebra.fractions import Fraction
from .._algebra.polynomials import terms
from .._algebra.sparse import Vector
from .._functions.atoms import Elementary
from .._types import Array, Polynomial
from .frame import Frame
from .values import real_number


class _Products:
    """Products of powers of the entries of an array. None of them may be empty."""

    def __init__(self, products: Sequence[Sequence[tuple[int, int]]]) -> None:
        self._indices = np.array([i for product in products for i, _ in product], dtype=int)
        self._exponents = np.array([e for product in products for _, e in product], dtype=float)
        self._starts = np.cumsum([0, *map(len, products)])[:-1]

    def __call__(self, values: Array) -> Array:
        return np.multiply.reduceat(values[self._indices] ** self._exponents, self._starts)


class _Table:
    """Fractions, as a function of the values of the generators."""

    def __init__(self, fractions: Sequence[Fraction]) -> None:
        slots: dict[Polynomial, int] = {}
        quotients = []
        for fraction in fractions:
            below = ((factor.polynomial, -e) for factor, e in fraction.denominator.items())
            parts = [(fraction.numerator, 1), *below]
            quotients.append([(slots.setdefault(p, len(slots)), e) for p, e in parts])
        listed = [(slot, m, c) for p, slot in slots.items() for m, c in terms(p) or [((), 0)]]
        self._owners = np.array([slot for slot, _, _ in listed], dtype=int)
        self._coefficients = np.array([float(c) for _, _, c in listed])
        self._monomials = _Products([m or [(0, 0)] for _, m, _ in listed])
        self._quotients = _Products(quotients)

    def __call__(self, values: Array, noise: float = 0.0) -> Array:
        """A polynomial whose terms cancel to within ``noise`` of their size counts as zero."""
        if not len(self._owners):
            return np.zeros(0)
        summands = self._coefficients * self._monomials(values)
        sums = np.bincount(self._owners, summands)
        if noise:
            sums[abs(sums) < noise * np.bincount(self._owners, abs(summands))] = 0.0
        return self._quotients(sums)


class Compiled:
    """Fractions, as a function of the variables and the axis. NaN where an atom is not real."""

    def __init__(self, frame: Frame, fractions: Sequence[Fraction]) -> None:
        generators = frame.ring.generators
        self._size, self._count = frame.size + 1, len(fractions)
        self._start = np.zeros(len(generators))
        depths: dict[int, int] = {}
        layers: dict[int, list[int]] = {}
        for i in frame.atoms:
            atom = generators[i]
            if atom.symbols:
                depths[i] = 1 + max(depths.get(j, 0) for j in atom.arguments[0].support())
                layers.setdefault(depths[i], []).append(i)
            else:
                self._start[i] = real_number(atom.expression, "a constant of the Lagrangian")
        self._layers = [
            (
                _Table([generators[i].arguments[0] for i in layers[depth]]),
                layers[depth],
                [
                    atom.of_float
                    for atom in frame.ring.each(Elementary)
                    if atom.index in layers[depth]
                ],
            )
            for depth in sorted(layers)
        ]
        self._table = _Table(fractions)

    def __call__(self, point: Array, noise: float = 0.0) -> Array:
        values = self._start.copy()
        values[: self._size] = point
        try:
            for arguments, indices, functions in self._layers:
                values[indices] = [f(u) for f, u in zip(functions, arguments(values).tolist())]
        except (ValueError, OverflowError):
            return np.full(self._count, np.nan)
        return self._table(values, noise)


class CompiledSystem:
    """A vector and a sparse matrix, evaluated together."""

    def __init__(
        self, frame: Frame, vector: Sequence[Fraction], rows: Sequence[Vector], width: int
    ) -> None:
        self.shape, self._length = (len(rows), width), len(vector)
        self.rows = np.array([i for i, row in enumerate(rows) for _ in row], dtype=int)
        self.columns = np.array([j for row in rows for j in row], dtype=int)
        self._entries = Compiled(frame, [*vector, *(e for row in rows for e in row.values())])

    def sparse(self, point: Array, noise: float = 0.0) -> tuple[Array, Array]:
        """The vector, and the entries of the matrix at ``rows`` and ``columns``."""
        values = self._entries(point, noise)
        return values[: self._length], values[self._length :]

    def __call__(self, point: Array, noise: float = 0.0) -> tuple[Array, Array]:
        vector, entries = self.sparse(point, noise)
        matrix = np.zeros(self.shape)
        matrix[self.rows, self.columns] = entries
        return vector, matrix


def with_jacobian(frame: Frame, functions: Sequence[Fraction]) -> CompiledSystem:
    """Functions with their derivatives, the last of which is by the axis."""
    rows = [frame.gradient(function, with_axis=True) for function in functions]
    return CompiledSystem(frame, functions, rows, frame.size + 1)
