"""The exact ring: symbols and atoms as the generators of one polynomial ring.

Ranks over Sage's symbolic ring can be wrong. Here an expression is a fraction of polynomials, zero
is decidable, and the chain rule through the atoms gives its derivatives.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from typing import TypeVar

from .._algebra.bindings import Relation
from .._algebra.fractions import PARAMETER, VARIABLE, Factor, Fraction, FractionField, Powers
from .._algebra.growth import add
from .._algebra.polynomials import degrees, support, terms
from .._algebra.sums import split_sum
from .._runtime.budget import checkpoint
from .._types import Expression, Polynomial
from ..errors import LimitError
from .atoms import Atom, Constant, Cosine, Generator, Radical, Symbol
from .rendering import Renderer

_Kind = TypeVar("_Kind", bound=Atom)

_MANY_POLES = 6  # a common denominator of this many factors reads badly, whatever they are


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
        self.relations: list[Relation] = []
        self.poles: dict[Factor, None] = {}  # where the expressions read so far are not smooth
        self.positive: dict[Fraction, None] = {}  # what splitting a root or a logarithm assumed
        self._dependents: dict[int, list[Atom]] = defaultdict(list)
        self.symbolic = Renderer(self, self.generators)
        self._mirrored: dict[int, Relation] = {}
        for symbols, level in ((variables, VARIABLE), (parameters, PARAMETER)):
            for symbol in symbols:
                own = frozenset([len(self.generators)])
                self._append(Symbol(str(symbol), symbol), own, level)
        self.symbol_count = len(self.generators)

    def _append(self, generator: Generator, symbols: frozenset[int], level: int) -> None:
        generator.index, generator.symbols = len(self.generators), symbols
        self.indices[generator.label] = len(self.generators)
        self.generators.append(generator)
        self.levels.append(level)

    def adjoin(self, atom: Atom) -> Fraction:
        if len(self.generators) == len(self.gens):
            raise RingIsFull("too many different derivatives of arbitrary functions are needed")
        symbols = frozenset[int]().union(*map(self.symbols_of, atom.arguments))
        self._append(atom, symbols, max([atom.lowest_level, *(self.levels[i] for i in symbols)]))
        for symbol in symbols:
            self._dependents[symbol].append(atom)
        relation = atom.relation()
        if relation is not None:
            self.relations.append(Relation(self, relation, atom.index))
        return atom.element

    def rename(self, index: int, symbol: Expression, level: int) -> None:
        """Put a symbol in the place of one that nothing holds."""
        generator = self.generators[index]
        del self.indices[generator.label]
        generator.label, generator.expression = repr(symbol), symbol
        self.indices[generator.label], self.levels[index] = index, level

    def each(self, kind: type[_Kind]) -> list[_Kind]:
        """The atoms of one kind."""
        return [atom for atom in self.generators[self.symbol_count :] if isinstance(atom, kind)]

    def atoms(self, *kinds: type[Atom]) -> list[int]:
        """The indices of the atoms of some kinds, or of all."""
        return [atom.index for atom in self.each(Atom) if isinstance(atom, kinds or Atom)]

    def never_zero(self) -> set[Polynomial]:
        return {self.gens[atom.index] for atom in self.each(Atom) if atom.is_never_zero}

    def is_inside_atom(self, index: int) -> bool:
        return bool(self._dependents.get(index))

    def symbols_of(self, fraction: Fraction) -> set[int]:
        """The symbols that a fraction depends on, inside atoms or bare."""
        found = fraction.support()
        for index in [i for i in found if i >= self.symbol_count]:
            found.remove(index)
            found |= self.generators[index].symbols
        return found

    def _is_awkward(self, pole: Factor) -> bool:
        """Whether it varies, and is a sum or a root."""
        is_root = isinstance(self.generators[max(pole.support)], Radical)
        return pole.level == VARIABLE and (is_root or not pole.polynomial.is_monomial())

    def gathered(self, summands: Iterable[Fraction], *, is_limited: bool = False) -> Fraction:
        """A sum as a Lagrangian has it: with its terms apart, if they have different poles.

        If it ``is_limited``, it refuses a common denominator that is too long.
        """
        listed = list(summands)
        poles = {factor for summand in listed for factor in summand.denominator}
        is_apart = len(poles) >= _MANY_POLES or sum(map(self._is_awkward, poles)) > 1
        if is_apart:
            return split_sum(listed, self)
        return add(listed, self) if is_limited else self.sum(listed)

    def _partial(self, atom: Atom, symbol: int) -> Fraction:
        if symbol not in atom.partials:
            inner = [self.derivative(argument, symbol) for argument in atom.arguments]
            atom.partials[symbol] = self.sum(atom.slope(k) * d for k, d in enumerate(inner) if d)
        return atom.partials[symbol]

    def _differentiate(self, polynomial: Polynomial, symbol: int) -> Fraction:
        bare = self(polynomial._derivative(self.gens[symbol]))
        if symbol not in self._dependents:
            return bare
        outer = [(polynomial._derivative(self.gens[a.index]), a) for a in self._dependents[symbol]]
        return self.gathered([bare, *(self(d) * self._partial(a, symbol) for d, a in outer if d)])

    def _quotient_rule(
        self, fraction: Fraction, change: Callable[[Polynomial], Fraction]
    ) -> Fraction:
        """A derivation, given its effect on polynomials."""
        result = fraction.with_numerator(change(fraction.numerator))
        for factor, exponent in fraction.denominator.items():
            slope = change(factor.polynomial)
            if slope:
                result -= fraction * (slope * self.product({factor: -1})).scaled(exponent)
        return result

    def derivative(self, fraction: Fraction, symbol: int) -> Fraction:
        if fraction.is_apart:
            holders = (part for part in fraction.parts if symbol in self.symbols_of(part))
            return split_sum([self.derivative(part, symbol) for part in holders], self)
        return self.tidy(self._quotient_rule(fraction, lambda p: self._differentiate(p, symbol)))

    def gradient(self, fraction: Fraction, symbols: Container[int]) -> dict[int, Fraction]:
        """The nonzero derivatives by the given symbols."""
        present = sorted(i for i in self.symbols_of(fraction) if i in symbols)
        derivatives = ((i, self.derivative(fraction, i)) for i in present)
        return {i: derivative for i, derivative in derivatives if derivative}

    def along(
        self, fraction: Fraction, rates: Mapping[int, Fraction], clock: int | None = None
    ) -> Fraction:
        """The total derivative Σ (∂F/∂xᵢ) ẋᵢ, given the rates; that of the ``clock`` is 1."""
        rates = rates if clock is None else {**rates, clock: self.one}
        if fraction.is_apart:
            return fraction.termwise(lambda part: self.along(part, rates))

        def change(polynomial: Polynomial) -> Fraction:
            moved = (i for i in self.symbols_of(self(polynomial)) if i in rates)
            return self.sum(self._differentiate(polynomial, i) * rates[i] for i in sorted(moved))

        return self.tidy(self._quotient_rule(fraction, change))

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
        fraction = fraction.together()
        result = self._canonical(fraction.numerator)
        groups: dict[int, Powers] = defaultdict(dict)  # by the last generator
        for factor, exponent in fraction.denominator.items():
            groups[max(factor.support)][factor] = exponent
        for last, powers in groups.items():
            is_radical = isinstance(self.generators[last], (Radical, Constant))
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
        if fraction.is_apart:
            return fraction.termwise(self.tidy)
        checkpoint()
        best = self.canonical(fraction)
        if best == fraction and fraction.numerator.number_of_terms() == 1:
            return fraction
        for index, degree in sorted(degrees(best.numerator).items()):
            atom = self.generators[index]
            if degree > 1 and isinstance(atom, Cosine):
                if index not in self._mirrored:
                    self._mirrored[index] = Relation(self, atom.circle(), index)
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
