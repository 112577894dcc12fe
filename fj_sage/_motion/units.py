"""Natural units for a system, so that no tolerance depends on those that the user chose.

In natural units the terms of an equation are of like size. Those of V are near the unit of energy,
as are those of aᵢξ̇ⁱ, and the argument of a sine or an exponential is near 1. The size of a term is
linear in the logarithms of the units, so these are fitted by least squares. A change of the user's
units changes the fit by just as much. What the equations leave open, such as the amplitude of a
harmonic oscillator, is set by given sizes: the initial values, or the range of a sweep.

Units are powers of 2, so that converting rounds nothing, and are kept as their exponents.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from sage.rings.rational_field import QQ
from scipy.sparse import coo_matrix, identity
from scipy.sparse.linalg import spsolve

from .._algebra.fractions import Fraction
from .._algebra.polynomials import Monomial, terms
from .._algebra.sparse import Vector
from .._functions.atoms import Elementary, Exponential, Logarithm, Radical
from .._mechanics.first_order import FirstOrderSystem
from .._types import Polynomial
from .values import real_number

_ARGUMENT = 4.0  # the weight of an angle or an exponent, which has a scale of its own beyond doubt
_GIVEN = 1e-2  # that of a given size, too light to move what the equations determine
_USERS = 1e-4  # that of the user's own units, which decide where nothing else does

_Row = list[tuple[Any, float]]  # multiples of unknown exponents; None stands for the number 1


def _log(number: Any) -> float:
    """To base 2, of a rational number that may be too large for a float."""
    return math.log2(abs(int(number.numerator()))) - math.log2(int(number.denominator()))


class Units:
    """The exponents of ``energy``, of ``time`` and of the ``generators``.

    A point in natural units, times ``scales``, is the point in the user's.
    """

    def __init__(
        self,
        system: FirstOrderSystem,
        width: int,
        equations: Sequence[Fraction],
        sizes: Sequence[tuple[Fraction, float]],
    ) -> None:
        ring, size = system.ring, len(system.variables)
        self._ring, self._size, self._width = ring, size, width
        self._rows: list[tuple[_Row, float]] = []
        self._balanced: set[Polynomial] = set()
        parts = [system.potential, *system.one_form.values(), *equations]
        is_swept = system.time is None and any(size in ring.symbols_of(part) for part in parts)
        time = "time" if is_swept else size
        self._fit(system.potential, [("energy", 1)], skips_constant=True)
        for i, entry in system.one_form.items():
            self._fit(entry, [("energy", 1), (time, 1), (i, -1)], skips_constant=True)
        for k, equation in enumerate(equations):
            self._fit(equation, [(("equation", k), 1)])
        for atom in ring.each(Elementary):
            if atom.symbols and isinstance(atom, Radical):
                self._fit(atom.argument, [(atom.index, atom.order)], _ARGUMENT)
            elif atom.symbols and isinstance(atom, Logarithm):  # log(x/a) has become log x − log a
                self._fit(atom.argument, [(("logarithm", atom.index), 1)])
            elif atom.symbols:
                self._fit(atom.argument, [], _ARGUMENT, skips_constant=True)
        for function, number in sizes:
            if number and math.isfinite(number):
                self._fit(function, [(None, math.log2(abs(number)))], _GIVEN)
        found = self._solve()
        self.energy, self.time = found.get("energy", 0), found.get(time, 0)
        self.generators = [found.get(i, 0) for i in range(len(ring.generators))]
        self.scales = np.ldexp(1.0, self.generators[:width])

    def _factor(self, index: int, exponent: int) -> _Row:
        """A power of a generator. exp(x − a) has become exp(x)/exp(a), and both count as 1."""
        generator = self._ring.generators[index]
        if not generator.symbols and not isinstance(generator, Exponential):
            number = real_number(generator.expression, "a constant of the Lagrangian")
            return [(None, exponent * math.log2(abs(number) or 1))]
        has_unit = index < self._width or isinstance(generator, Radical)
        return [(index, exponent)] if has_unit else []

    def _fit(
        self, fraction: Fraction, size: _Row, weight: float = 1.0, skips_constant: bool = False
    ) -> None:
        """Ask that each term of a fraction have some size."""
        if fraction.is_apart:
            for part in fraction.parts:
                self._fit(part, size, weight, skips_constant)
            return
        rest = [(key, -multiple) for key, multiple in size]
        for factor, exponent in fraction.denominator.items():
            rest.append((factor, -exponent))
            if factor.polynomial not in self._balanced:
                self._balanced.add(factor.polynomial)
                self._fit(self._ring(factor.polynomial), [(factor, 1)], _ARGUMENT)
        for monomial, coefficient in terms(fraction.numerator):
            if monomial or fraction.denominator or not skips_constant:
                own = [pair for power in monomial for pair in self._factor(*power)]
                self._rows.append(([(None, _log(coefficient)), *own, *rest], weight))

    def _solve(self) -> dict[Any, int]:
        columns: dict[Any, int] = {None: 0}
        entries = [
            (weight * multiple, i, columns.setdefault(key, len(columns)))
            for i, (row, weight) in enumerate(self._rows)
            for key, multiple in row
        ]
        if len(columns) == 1:
            return {}
        values, *places = zip(*entries)
        table = coo_matrix((values, places)).tocsc()
        normal = table.T @ table + _USERS**2 * identity(len(columns))
        solution = spsolve(normal.tocsc()[1:, 1:], -normal[1:, 0].toarray())
        return {key: round(float(x)) for key, x in zip(list(columns)[1:], np.ravel(solution))}

    def of_monomial(self, monomial: Monomial) -> int:
        return sum([e * self.generators[i] for i, e in monomial])

    def of_polynomial(self, polynomial: Polynomial) -> int:
        """The exponent of its largest term."""
        sizes = (_log(c) + self.of_monomial(m) for m, c in terms(polynomial))
        return round(max(sizes, default=0))

    def of(self, fraction: Fraction) -> int:
        if fraction.is_apart:
            return max(map(self.of, fraction.parts))
        below = (e * self.of_polynomial(f.polynomial) for f, e in fraction.denominator.items())
        return self.of_polynomial(fraction.numerator) - sum(below)

    def natural(self, fraction: Fraction, unit: int | None = None) -> Fraction:
        """A quantity as a multiple of a unit, by default of its own size."""
        return fraction.scaled(QQ(2) ** -(self.of(fraction) if unit is None else unit))

    def extended(self, border: Sequence[Fraction]) -> list[int]:
        """The exponents of the variables, and then of the multipliers of some constraints."""
        action = self.energy + self.time
        return self.generators[: self._size] + [action - self.of(c) for c in border]

    def natural_form(self, rows: Sequence[Vector], units: Sequence[int], unit: int) -> list[Vector]:
        """A bilinear form with values in a ``unit``, on vectors with entries in some ``units``."""
        return [
            {j: self.natural(entry, unit - own - units[j]) for j, entry in row.items()}
            for own, row in zip(units, rows)
        ]
