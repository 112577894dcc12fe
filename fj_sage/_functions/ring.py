"""The exact ring: symbols and atoms as the generators of one polynomial ring.

An atom is a sine, a root, a value of an arbitrary function and the like. It carries its
derivative and, if it is algebraic, its relation.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Sequence

from .._algebra.fractions import (
    CONSTANT,
    PARAMETER,
    VARIABLE,
    Factor,
    Fraction,
    FractionField,
    Powers,
)
from .._algebra.polynomials import degrees, support, terms
from .._algebra.steps import Root
from .._types import Expression, Polynomial
from ..errors import LimitError
from .generators import Generator
from .rendering import Renderer


class RingIsFull(LimitError):
    """There is no spare generator left for a new atom."""


class ExactRing(FractionField):
    """The variables come first among the generators, then the parameters, then the atoms."""

    def __init__(
        self, variables: Sequence[Expression], parameters: Sequence[Expression], spare: int
    ) -> None:
        super().__init__(len(variables) + len(parameters) + spare)
        self.generators: list[Generator] = []
        self.indices: dict[str, int] = {}  # by label; that of a symbol is its name
        self.relations: list[Root] = []
        self.poles: dict[Factor, None] = {}  # where the expressions read so far are not smooth
        self.positive: dict[Fraction, None] = {}  # what splitting a root or a logarithm assumed
        self._dependents: dict[int, list[int]] = defaultdict(list)
        self.symbolic = Renderer(self, self.generators)
        self._mirrored: dict[int, Root] = {}
        for symbols, level in ((variables, VARIABLE), (parameters, PARAMETER)):
            for symbol in symbols:
                own = frozenset([len(self.generators)])
                self._append(Generator("symbol", str(symbol), symbol, symbols=own), level)
        self.symbol_count = len(self.generators)

    def _append(self, generator: Generator, level: int) -> int:
        self.indices[generator.label] = len(self.generators)
        self.generators.append(generator)
        self.levels.append(level)
        return len(self.generators) - 1

    def adjoin(self, atom: Generator) -> int:
        if len(self.generators) == len(self.gens):
            raise RingIsFull("too many different derivatives of arbitrary functions are needed")
        atom.symbols = frozenset().union(*map(self.symbols_of, atom.arguments))
        floor = PARAMETER if atom.kind == "function" else CONSTANT
        index = self._append(atom, max([floor, *(self.levels[i] for i in atom.symbols)]))
        for symbol in atom.symbols:
            self._dependents[symbol].append(index)
        return index

    def atoms(self, *kinds: str) -> list[int]:
        indices = range(self.symbol_count, len(self.generators))
        return [i for i in indices if not kinds or self.generators[i].kind in kinds]

    def is_inside_atom(self, index: int) -> bool:
        return bool(self._dependents.get(index))

    def symbols_of(self, fraction: Fraction) -> set[int]:
        """The symbols that a fraction depends on, inside atoms or bare."""
        found = fraction.support()
        for index in [i for i in found if i >= self.symbol_count]:
            found.remove(index)
            found |= self.generators[index].symbols
        return found

    def _partial(self, index: int, symbol: int) -> Fraction:
        atom = self.generators[index]
        if symbol not in atom.partials and atom.slope is not None:
            inner = [self.derivative(argument, symbol) for argument in atom.arguments]
            slope = atom.slope
            atom.partials[symbol] = self.sum(slope(k) * d for k, d in enumerate(inner) if d)
        return atom.partials[symbol]

    def _differentiate(self, polynomial: Polynomial, symbol: int) -> Fraction:
        bare = self(polynomial._derivative(self.gens[symbol]))
        if symbol not in self._dependents:
            return bare
        outer = [(polynomial._derivative(self.gens[i]), i) for i in self._dependents[symbol]]
        return self.sum([bare, *(self(d) * self._partial(i, symbol) for d, i in outer if d)])

    def derivative(self, fraction: Fraction, symbol: int) -> Fraction:
        result = self._differentiate(fraction.numerator, symbol)
        if fraction.denominator:
            result = fraction.with_numerator(result)
            for factor, exponent in fraction.denominator.items():
                change = self._differentiate(factor.polynomial, symbol)
                if change:
                    result -= fraction * (change * self.product({factor: -1})).scaled(exponent)
        return self.tidy(result)

    def gradient(self, fraction: Fraction, symbols: Container[int]) -> dict[int, Fraction]:
        """The nonzero derivatives by the given symbols."""
        present = sorted(i for i in self.symbols_of(fraction) if i in symbols)
        derivatives = ((i, self.derivative(fraction, i)) for i in present)
        return {i: derivative for i, derivative in derivatives if derivative}

    def _canonical(self, polynomial: Polynomial) -> Fraction:
        result = self(polynomial)
        present = set(support(polynomial)) if polynomial.degree() > 1 else set()
        for relation in reversed(self.relations if present else ()):
            if relation.index in present:
                result = result.with_numerator(relation.reduce(result.numerator))
                present |= relation.support
        return result

    def canonical(self, fraction: Fraction) -> Fraction:
        """The fraction with no square of a sine, and no whole power of a root, on either side."""
        if not self.relations:
            return fraction
        result = self._canonical(fraction.numerator)
        groups: dict[int, Powers] = defaultdict(dict)  # by the last generator
        for factor, exponent in fraction.denominator.items():
            groups[max(factor.support)][factor] = exponent
        for last, powers in groups.items():
            is_radical = self.generators[last].kind in ("root", "constant")
            if last < self.symbol_count:
                result *= Fraction(self, self.one.numerator, powers)
            elif is_radical and (len(powers) > 1 or next(iter(powers)).polynomial.is_monomial()):
                result /= self._canonical(self.product(powers).numerator)
            else:
                for factor, exponent in powers.items():
                    result *= self._canonical(factor.polynomial) ** -exponent
        return result

    def tidy(self, fraction: Fraction) -> Fraction:
        """A short equal fraction, using the relations of the atoms."""
        if not self.relations:
            return fraction
        best = self.canonical(fraction)
        if best == fraction and fraction.numerator.number_of_terms() == 1:
            return fraction
        for index, degree in sorted(degrees(best.numerator).items()):
            if degree > 1 and self.generators[index].kind == "cos":
                if index not in self._mirrored:
                    circle = self.gens[index] ** 2 + self.gens[index + 1] ** 2 - 1
                    self._mirrored[index] = Root(self, circle, index)
                other = best.with_numerator(self._mirrored[index].reduce(best.numerator))
                best = min(best, other, key=Fraction.size)
        return min(best, fraction, key=Fraction.size)

    def label(self, fraction: Fraction) -> str:
        """A name for a fraction that does not depend on where its generators stand."""

        def name(polynomial: Polynomial) -> str:
            words = (
                "*".join([*sorted(f"{self.generators[i].label}^{e}" for i, e in monomial), str(c)])
                for monomial, c in terms(polynomial)
            )
            return "(" + "+".join(sorted(words)) + ")"

        below = sorted(f"/{name(f.polynomial)}^{e}" for f, e in fraction.denominator.items())
        return name(fraction.numerator) + "".join(below)
