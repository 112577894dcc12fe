"""Fractions as functions of a point in floating point, compiled into tables for NumPy.

The atoms are worked out in layers, each from those inside it. A polynomial is then a sum of
products of powers, and a fraction a product of powers of polynomials. Points are in natural units,
and so is every intermediate value, so that a high power of 10⁻²⁴ does not underflow.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from sage.rings.rational_field import QQ

from .._algebra.fractions import Fraction
from .._algebra.polynomials import terms
from .._algebra.sparse import Vector
from .._functions.atoms import Elementary
from .._iteration.chain import Chain
from .._mechanics.model import names_in
from .._reading.reading import read_expression
from .._types import Array, Polynomial
from ..errors import InputError
from .specialized import Equations, SpecializedSystem
from .units import Units
from .values import Values, at, real_number
from .velocities import in_variables


class _Products:
    """Products of powers of the entries of an array, each power and each product worked out once.

    None of them may be empty.
    """

    def __init__(self, products: Sequence[Sequence[tuple[int, int]]]) -> None:
        distinct: dict[tuple[tuple[int, int], ...], int] = {}
        self._which = np.array([distinct.setdefault((*p,), len(distinct)) for p in products], int)
        powers: dict[tuple[int, int], int] = {}
        self._factors = np.array([powers.setdefault(f, len(powers)) for p in distinct for f in p])
        self._indices = np.array([i for i, _ in powers], dtype=int)
        self._exponents = np.array([e for _, e in powers], dtype=float)
        self._starts = np.cumsum([0, *map(len, distinct)])[:-1]

    def __call__(self, values: Array) -> Array:
        powers = values[self._indices] ** self._exponents
        return np.multiply.reduceat(powers[self._factors], self._starts)[self._which]


class _Table:
    """Fractions, as a function of the values of the generators."""

    def __init__(self, units: Units, fractions: Sequence[Fraction]) -> None:
        slots: dict[Polynomial, int] = {}
        quotients = []
        self._sums = np.array([k for k, f in enumerate(fractions) for _ in f.parts], dtype=int)
        for fraction in (part for whole in fractions for part in whole.parts):
            below = ((factor.polynomial, -e) for factor, e in fraction.denominator.items())
            parts = [(fraction.numerator, 1), *below]
            quotients.append([(slots.setdefault(p, len(slots)), e) for p, e in parts])
        listed = [(slot, m, c) for p, slot in slots.items() for m, c in terms(p) or [((), 0)]]
        self._owners = np.array([slot for slot, _, _ in listed], dtype=int)
        sizes = [*map(units.of_polynomial, slots)]
        shifts = (sum(e * units.generators[i] for i, e in m) - sizes[k] for k, m, _ in listed)
        self._coefficients = np.array([float(c * QQ(2) ** s) for (*_, c), s in zip(listed, shifts)])
        self._sizes = np.ldexp(1.0, [sum(e * sizes[k] for k, e in q) for q in quotients] or 0)
        self._monomials = _Products([m or [(0, 0)] for _, m, _ in listed])
        self._quotients = _Products(quotients)
        is_polynomial = len(quotients) == len(fractions) and all(len(q) == 1 for q in quotients)
        self._slots = np.array([q[0][0] for q in quotients], int) if is_polynomial else None

    def __call__(self, values: Array, noise: float = 0.0) -> Array:
        """A polynomial whose terms cancel to within ``noise`` of their size counts as zero."""
        if not len(self._owners):
            return np.zeros(0)
        summands = self._coefficients * self._monomials(values)
        sums = np.bincount(self._owners, summands)
        if noise:
            sums[abs(sums) < noise * np.bincount(self._owners, abs(summands))] = 0.0
        if self._slots is not None:
            return sums[self._slots] * self._sizes
        return np.bincount(self._sums, self._quotients(sums) * self._sizes)


class Compiled:
    """Fractions, as a function of a point in natural units. NaN where an atom is not real."""

    def __init__(self, system: SpecializedSystem, fractions: Sequence[Fraction]) -> None:
        generators = system.ring.generators
        self._size, self._count = system.width, len(fractions)
        self._start, self._scales = (
            np.zeros(len(generators)),
            np.ldexp(1.0, system.units.generators),
        )
        depths: dict[int, int] = {}
        layers: dict[int, list[Elementary]] = {}
        for i in system.atoms:
            atom = generators[i]
            if atom.symbols and isinstance(atom, Elementary):
                depths[i] = 1 + max(depths.get(j, 0) for j in atom.argument.support())
                layers.setdefault(depths[i], []).append(atom)
            else:
                self._start[i] = real_number(atom.expression, "a constant of the Lagrangian")
        self._layers = [
            (_Table(system.units, [a.argument for a in atoms]), [a.index for a in atoms], atoms)
            for _, atoms in sorted(layers.items())
        ]
        self._table = _Table(system.units, fractions)

    def __call__(self, point: Array, noise: float = 0.0) -> Array:
        values = self._start.copy()
        values[: self._size] = point
        try:
            for arguments, indices, atoms in self._layers:
                values[indices] = [a.of_float(u) for a, u in zip(atoms, arguments(values).tolist())]
                values[indices] /= self._scales[indices]
        except (ValueError, OverflowError):
            return np.full(self._count, np.nan)
        return self._table(values, noise)


class CompiledSystem:
    """A vector and a sparse matrix, evaluated together."""

    def __init__(
        self,
        system: SpecializedSystem,
        vector: Sequence[Fraction],
        rows: Sequence[Vector],
        width: int,
    ) -> None:
        self.shape, self._length = (len(rows), width), len(vector)
        self.rows = np.array([i for i, row in enumerate(rows) for _ in row], dtype=int)
        self.columns = np.array([j for row in rows for j in row], dtype=int)
        self._flat = self.rows * width + self.columns
        self._entries = Compiled(system, [*vector, *(e for row in rows for e in row.values())])

    def sparse(self, point: Array, noise: float = 0.0) -> tuple[Array, Array]:
        """The vector, and the entries of the matrix at ``rows`` and ``columns``."""
        values = self._entries(point, noise)
        return values[: self._length], values[self._length :]

    def __call__(self, point: Array, noise: float = 0.0) -> tuple[Array, Array]:
        vector, entries = self.sparse(point, noise)
        matrix = np.zeros(self.shape)
        matrix.put(self._flat, entries)
        return vector, matrix


def natural_gradients(system: SpecializedSystem, functions: Sequence[Fraction]) -> list[Vector]:
    """Their derivatives by the variables and then by the axes, all of those in natural units."""
    units = system.units
    slopes = (system.ring.gradient(function, range(system.width)) for function in functions)
    return [{j: units.natural(e, -units.generators[j]) for j, e in row.items()} for row in slopes]


def with_jacobian(system: SpecializedSystem, functions: Sequence[Fraction]) -> CompiledSystem:
    """Functions with their derivatives, the last of which is by the axis, all in natural units."""
    functions = [*map(system.units.natural, functions)]
    return CompiledSystem(system, functions, natural_gradients(system, functions), system.width)


class Observable:
    """``shown`` is an expression as it was given, and ``expression`` the same in the variables."""

    def __init__(self, chain: Chain, given: Any, values: Values, axis: str) -> None:
        names, self.shown = chain.model.names, read_expression(given, chain.model.scope)
        self.expression = at(in_variables(chain, [self.shown])[0], values)
        strangers = sorted(names_in(self.expression) - {*names, axis})
        if strangers:
            raise InputError(f"{strangers[0]} has no value; the variables are: {', '.join(names)}")
        self._system = SpecializedSystem(Equations(names, axis, None, {"extra": [self.expression]}))

    @np.errstate(all="ignore")
    def __call__(self, points: Array) -> Array:
        """Its values at points in the user's units."""
        system, sizes = self._system, abs(points).max(axis=0, initial=0)
        units = system.calibrate([(system.ring.gen(i), size) for i, size in enumerate(sizes)])
        compiled = Compiled(system, system.extra)
        return np.array([compiled(point)[0] for point in points / units.scales])
