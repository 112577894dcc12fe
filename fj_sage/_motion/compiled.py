"""Fractions as functions of a point in floating point, compiled into tables for NumPy.

The atoms are worked out in layers, each from those inside it, and then the reciprocals of the
denominators. A fraction is a sum of products of all these. Points are in natural units, and so is
every intermediate value, so that a high power of 10⁻²⁴ does not underflow. For a small system the
cost is the number of calls of NumPy, so each term is added straight into its place in the result.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._algebra.fractions import Fraction
from .._algebra.polynomials import Monomial, terms
from .._algebra.sparse import Vector
from .._functions.atoms import Elementary
from .._iteration.chain import Chain
from .._mechanics.model import names_in
from .._reading.reading import read_expression
from .._types import Array
from ..errors import InputError
from .specialized import Equations, SpecializedSystem
from .units import Units
from .values import Values, at, real_number
from .velocities import in_variables

_REPEATED = 6  # up to this exponent, repeating a factor costs less than a call to raise them all
_ONE = ((-1, 1),)  # the empty product: the last of the values is 1


class _Sums:
    """Sums of multiples of products, as a function of the values of their factors.

    Each term has its place among the sums, its factors, a rational number and a power of 2.
    """

    def __init__(self, listed: Sequence[tuple[int, Monomial, Any, int]], length: int) -> None:
        products: dict[Monomial, int] = {}
        which = [products.setdefault(m or _ONE, len(products)) for _, m, _, _ in listed]
        self._which, self._length = np.array(which, int), length
        self._places = np.array([term[0] for term in listed], int)
        self._coefficients = np.array([_scaled(c, shift) for _, _, c, shift in listed])
        is_low = all(e <= _REPEATED for m in products for _, e in m)
        factors = [[f for f in m for _ in range(f[1] if is_low else 1)] for m in products]
        self._factors = np.array([i for m in factors for i, _ in m], int)
        self._exponents = None if is_low else np.array([e for m in factors for _, e in m], float)
        self._starts = np.cumsum([0, *map(len, factors)])[:-1]

    def __call__(self, values: Array, noise: float = 0.0) -> Array:
        """A sum whose terms cancel to within ``noise`` of their size counts as zero."""
        if not len(self._places):
            return np.zeros(self._length)
        factors = values[self._factors]
        if self._exponents is not None:
            factors **= self._exponents
        summands = np.multiply.reduceat(factors, self._starts)[self._which]
        summands *= self._coefficients
        sums = np.bincount(self._places, summands, self._length)
        if noise:
            sums[abs(sums) < noise * np.bincount(self._places, abs(summands), self._length)] = 0.0
        return sums


def _scaled(number: Any, shift: int) -> float:
    """A rational number times a power of 2, either of which may be too large for a float."""
    return float(number << shift if shift else number)


class _Table:
    """Fractions, each times a power of 2, as a function of the values of the generators."""

    def __init__(
        self,
        units: Units,
        fractions: Sequence[Fraction],
        shifts: Sequence[int],
        places: Sequence[int],
        length: int,
    ) -> None:
        poles = dict.fromkeys(f for whole in fractions for p in whole.parts for f in p.denominator)
        slots = {factor: k for k, factor in enumerate(poles)}
        sizes = {factor: units.of_polynomial(factor.polynomial) for factor in poles}
        below = [
            (slots[factor], m, c, units.of_monomial(m) - sizes[factor])
            for factor in poles
            for m, c in terms(factor.polynomial)
        ]
        self._below, listed = _Sums(below, len(poles)) if poles else None, []
        for whole, shift, place in zip(fractions, shifts, places):
            for part in whole.parts:
                powers = part.denominator.items()
                rest = tuple((slots[f] - len(poles) - 1, e) for f, e in powers)
                own = shift - sum(e * sizes[f] for f, e in powers)
                for m, c in terms(part.numerator):
                    listed.append((place, m + rest, c, units.of_monomial(m) + own))
        self._above = _Sums(listed, length)

    def __call__(self, values: Array, noise: float = 0.0) -> Array:
        if self._below is not None:
            values = np.concatenate((values, 1 / self._below(values, noise), values[-1:]))
        return self._above(values, noise)


class Compiled:
    """Fractions, as a function of a point in natural units. NaN where an atom is not real.

    The results are multiplied by 2 to the ``shifts``, and go to some ``places`` among zeros.
    """

    def __init__(
        self,
        system: SpecializedSystem,
        fractions: Sequence[Fraction],
        shifts: Sequence[int] | None = None,
        places: Sequence[int] | None = None,
        length: int | None = None,
    ) -> None:
        generators, units, count = system.ring.generators, system.units, len(fractions)
        self._size, self._length = system.width, count if length is None else length
        self._start = np.append(np.zeros(len(generators)), 1.0)
        depths: dict[int, int] = {}
        layers: dict[int, list[Elementary]] = {}
        for i in system.atoms:
            atom = generators[i]
            if atom.symbols and isinstance(atom, Elementary):
                depths[i] = 1 + max(depths.get(j, 0) for j in atom.argument.support())
                layers.setdefault(depths[i], []).append(atom)
            else:
                self._start[i] = real_number(atom.expression, "a constant of the Lagrangian")
        self._layers = []
        for _, atoms in sorted(layers.items()):
            size, indices = len(atoms), np.array([atom.index for atom in atoms])
            arguments = _Table(units, [a.argument for a in atoms], [0] * size, range(size), size)
            scales = np.ldexp(1.0, [-units.generators[i] for i in indices])
            self._layers.append((arguments, [a.of_float for a in atoms], indices, scales))
        places = range(count) if places is None else places
        self._table = _Table(units, fractions, shifts or [0] * count, places, self._length)

    def blank(self) -> Array:
        """Room for a point, followed by the values of the atoms."""
        return self._start.copy()

    def filled(self, values: Array, noise: float = 0.0) -> Array:
        """The results, for a blank that has been given a point."""
        try:
            for arguments, functions, indices, scales in self._layers:
                atoms = [f(u) for f, u in zip(functions, arguments(values).tolist())]
                values[indices] = scales * atoms
        except (ValueError, OverflowError):
            return np.full(self._length, np.nan)
        return self._table(values, noise)

    def __call__(self, point: Array, noise: float = 0.0) -> Array:
        values = self.blank()
        values[: self._size] = point
        return self.filled(values, noise)


class CompiledSystem:
    """A vector and a matrix, evaluated together."""

    def __init__(
        self,
        system: SpecializedSystem,
        vector: Sequence[Fraction],
        rows: Sequence[Vector],
        width: int,
        shifts: Sequence[int] | None = None,
    ) -> None:
        self.shape, self._length = (len(rows), width), len(vector)
        places = [self._length + i * width + j for i, row in enumerate(rows) for j in row]
        self._entries = Compiled(
            system,
            [*vector, *(entry for row in rows for entry in row.values())],
            shifts,
            [*range(self._length), *places],
            self._length + len(rows) * width,
        )

    def __call__(self, point: Array, noise: float = 0.0) -> tuple[Array, Array]:
        values = self._entries(point, noise)
        return values[: self._length], values[self._length :].reshape(self.shape)


def natural_gradients(system: SpecializedSystem, functions: Sequence[Fraction]) -> list[Vector]:
    """Their derivatives by the variables and then by the axes, all of those in natural units."""
    units = system.units
    slopes = map(system.slopes, functions)
    return [{j: units.natural(e, -units.generators[j]) for j, e in row.items()} for row in slopes]


def with_jacobian(system: SpecializedSystem, functions: Sequence[Fraction]) -> CompiledSystem:
    """Functions with their derivatives, the last of which is by the axis, all in natural units."""
    units, rows = system.units, [*map(system.slopes, functions)]
    own = [-units.of(function) for function in functions]
    shifts = own + [shift + units.generators[j] for shift, row in zip(own, rows) for j in row]
    return CompiledSystem(system, functions, rows, system.width, shifts)


class Observable:
    """``shown`` is an expression as it was given, and ``expression`` the same in the variables."""

    def __init__(self, chain: Chain, given: Any, values: Values, axis: str) -> None:
        names, self.shown = chain.model.names, read_expression(given, chain.model.scope)
        self.expression = at(in_variables(chain, [self.shown])[0], values)
        strangers = sorted(names_in(self.expression) - {*names, axis})
        if strangers:
            raise InputError(f"{strangers[0]} has no value; the variables are: {', '.join(names)}")
        self._column, self._system = None, None
        if self.expression.is_symbol():
            self._column = [*names, axis].index(repr(self.expression))
        else:
            equations = Equations(names, axis, None, {"extra": [self.expression]})
            self._system = SpecializedSystem(equations)

    @np.errstate(all="ignore")
    def __call__(self, points: Array) -> Array:
        """Its values at points in the user's units."""
        if self._system is None:
            return points[:, self._column].copy()
        system, sizes = self._system, abs(points).max(axis=0, initial=0)
        units = system.calibrate([(system.ring.gen(i), size) for i, size in enumerate(sizes)])
        compiled = Compiled(system, system.extra)
        return np.array([compiled(point)[0] for point in points / units.scales])
