"""Operators with constant coefficients, as polynomials in the symbols D of the derivatives.

These commute, so the exact ring and its elimination serve, with the D for variables. The
adjoint is D → −D. Every nonzero polynomial has an inverse: the wave vector is generic.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from sage.symbolic.ring import SR

from .._algebra.fractions import CONSTANT, VARIABLE, Factor, Fraction
from .._algebra.polynomials import terms
from .._algebra.sparse import Vector, primitive
from .._functions.atoms import Atom
from .._geometry.space import Space
from .._geometry.specialization import collect
from .._mechanics.model import names_in
from .._reading.symbols import fresh_name, symbol
from .._types import Expression, Polynomial
from .calculus import Operator, Row
from .jet_ring import JetRing, Order


class Symbols:
    """The symbols for one ring of jets. The first generators are the D, the time first."""

    def __init__(self, jets: JetRing, relations: Sequence[Expression]) -> None:
        self.jets, ring = jets, jets.ring
        steady = [a.expression for a in ring.each(Atom) if not jets.moving(a.element)]
        held = (ring.gen(i) for i in range(ring.symbol_count) if ring.levels[i] < VARIABLE)
        constants = [ring.symbolic(h) for h in held if not jets.moving(h)]
        taken = names_in(*constants)
        self.names = [fresh_name(f"D_{x}", taken) for x in jets.spacetime]
        self.space = Space(steady, list(map(symbol, self.names)), constants, relations)
        self.ring, self.surface = self.space.ring, self.space.base
        self._axes = range(len(self.names))
        self._down: dict[Fraction, Fraction] = {}
        self._up: dict[Fraction, Fraction] = {}
        self._powers: dict[Order, Fraction] = {}

    def power(self, order: Order) -> Fraction:
        if order not in self._powers:
            rest = (0,) * (len(self.ring.gens) - len(order))
            self._powers[order] = self.ring(self.ring.polynomials({(*order, *rest): 1}))
        return self._powers[order]

    def constant(self, coefficient: Fraction) -> Fraction:
        """A constant of the ring of jets, in this one. NotInRing if it came later."""
        number = coefficient.as_rational()
        if number is not None:
            return self.ring.constant(number)
        if coefficient not in self._down:
            self._down[coefficient] = self.space.element(self.jets.ring.symbolic(coefficient))
        return self._down[coefficient]

    def _coefficient(self, constant: Fraction) -> Fraction:
        number = constant.as_rational()
        if number is not None:
            return self.jets.ring.constant(number)
        if constant not in self._up:
            self._up[constant] = self.jets.space.element(self.ring.symbolic(constant))
        return self._up[constant]

    def symbol(self, operator: Operator) -> Fraction:
        return self.ring.sum(self.constant(c) * self.power(a) for a, c in operator.items())

    def vector(self, row: Row) -> Vector:
        return {j: self.symbol(operator) for j, operator in row.items()}

    def is_local(self, symbol: Fraction) -> bool:
        return all(factor.level < VARIABLE for factor in symbol.denominator)

    def by_order(self, symbol: Fraction) -> dict[Order, Fraction]:
        """The coefficients of a local symbol."""
        parts = collect(symbol.numerator, self._axes).items()
        return {
            tuple(dict(monomial).get(axis, 0) for axis in self._axes): symbol.with_numerator(
                self.ring(part)
            )
            for monomial, part in parts
        }

    def operator(self, symbol: Fraction) -> Operator:
        return {a: self._coefficient(c) for a, c in self.by_order(symbol).items()}

    def row(self, vector: Vector) -> Row:
        return {j: self.operator(symbol) for j, symbol in vector.items() if symbol}

    def _reflected(self, polynomial: Polynomial) -> Fraction:
        listed = zip(polynomial.dict().items(), terms(polynomial))
        odd = {
            exponents: coefficient
            for (exponents, coefficient), (monomial, _) in listed
            if sum(e for i, e in monomial if i in self._axes) % 2
        }
        return self.ring(polynomial - 2 * self.ring.polynomials(odd) if odd else polynomial)

    def adjoint(self, symbol: Fraction) -> Fraction:
        result = self._reflected(symbol.numerator)
        for factor, exponent in symbol.denominator.items():
            result /= self._reflected(factor.polynomial) ** exponent
        return result

    def adjoint_matrix(self, rows: Sequence[Vector], width: int) -> list[Vector]:
        columns: list[Vector] = [{} for _ in range(width)]
        for i, row in enumerate(rows):
            for j, entry in row.items():
                columns[j][i] = self.adjoint(entry)
        return columns

    def tidied(self, vector: Vector) -> Vector:
        """The entries that are not zero under the relations among the parameters."""
        if not self.surface.tower:
            return vector
        return {j: self.space.tidy(e) for j, e in vector.items() if not self.surface.vanishes(e)}

    def primitive(self, vector: Vector) -> Vector:
        """The local multiple of lowest order."""
        vector = self.tidied(vector)
        return primitive(vector, self.ring) if vector else vector

    def written(self, operator: Operator) -> Expression:
        """The symbol of any operator, its coefficients being understood on the left."""
        show, power = self.jets.ring.symbolic, self.ring.symbolic
        return SR.zero().add(*(show(c) * power(self.power(a)) for a, c in operator.items()))

    def shown(self, factors: Iterable[Factor]) -> list[Expression]:
        live = (factor for factor in dict.fromkeys(factors) if factor.level > CONSTANT)
        return [self.ring.symbolic(self.ring(factor.polynomial)) for factor in live]
