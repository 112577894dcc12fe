"""The way back from the exact ring to the symbolic ring. Equal parts are converted once."""

from __future__ import annotations

from sage.functions.trig import cos, sin
from sage.symbolic.ring import SR

from .._algebra.fractions import Fraction, FractionField, Powers
from .._algebra.nested import Nested, Part
from .._algebra.polynomials import Monomial, content, monomial_content, quotient, terms
from .._runtime.budget import checkpoint
from .._types import Expression, Polynomial
from .atoms import Circular, Generator, Sine
from .harmonics import Wave, harmonics


class Renderer:
    def __init__(self, field: FractionField, generators: list[Generator]) -> None:
        self.combines_angles = False  # set once the user is seen to write sums or multiples
        self._field, self._generators = field, generators
        self._monomials: dict[Monomial, Expression] = {(): SR.one()}
        self._polynomials: dict[Polynomial, Expression] = {}
        self._parts: dict[Part, Expression] = {}

    def _monomial(self, monomial: Monomial) -> Expression:
        found = self._monomials.get(monomial)
        if found is None:
            if len(monomial) == 1:
                found = self._generators[monomial[0][0]].expression ** monomial[0][1]
            else:
                half = len(monomial) // 2
                found = self._monomial(monomial[:half]) * self._monomial(monomial[half:])
            self._monomials[monomial] = found
        return found

    def _wave(self, wave: Wave) -> Expression:
        multiples, is_sine = wave
        parts = (self(self._generators[i].arguments[0]) * m for i, m in multiples)
        return (sin if is_sine else cos)(SR.zero().add(*parts))

    def sum(self, polynomial: Polynomial) -> Expression:
        """A polynomial term by term."""
        listed = terms(polynomial)
        if self.combines_angles and len(listed) > 1:
            held = (self._generators[i] for monomial, _ in listed for i, _ in monomial)
            circular = {
                a.index: (a.group[0], isinstance(a, Sine)) for a in held if isinstance(a, Circular)
            }
            waves = harmonics(listed, circular)
            if waves is not None:
                return SR.zero().add(*(self._monomial(m) * self._wave(w) * c for m, w, c in waves))
        return SR.zero().add(
            *(self._monomial(m) if c == 1 else self._monomial(m) * c for m, c in listed)
        )

    def _polynomial(self, polynomial: Polynomial) -> Expression:
        """A polynomial with its monomial factor taken out."""
        if polynomial.is_monomial():  # hashing it would cost more, in a wide ring
            return self._monomial(terms(polynomial)[0][0])
        found = self._polynomials.get(polynomial)
        if found is None:
            common, rest = monomial_content(polynomial), polynomial
            for index, exponent in common:
                rest = quotient(rest, self._field.gens[index] ** exponent)
            found = self._polynomials[polynomial] = self.sum(rest) * self._monomial(common)
        return found

    def _part(self, part: Part) -> Expression:
        if part not in self._parts:
            if part.terms or part.exact is None:
                self._parts[part] = SR.zero().add(*map(self.nested, part.terms))
            else:
                self._parts[part] = self(part.exact)
        return self._parts[part]

    def nested(self, nested: Nested) -> Expression:
        checkpoint()
        return SR(nested.scale).mul(*(self._part(p) ** e for p, e in nested.powers.items()))

    def __call__(self, fraction: Fraction, *, factored: bool = False) -> Expression:
        if not fraction:
            return SR.zero()
        if fraction.is_apart and (not factored or fraction.is_vast()):
            return SR.zero().add(*(self(part, factored=factored) for part in fraction.parts))
        powers: Powers
        if factored:
            scale, powers = fraction.powers()
            parts = []
        else:
            scale = content(fraction.numerator)
            powers = {factor: -e for factor, e in fraction.denominator.items()}
            parts = [self._polynomial(fraction.numerator * ~scale)]
        parts += [self._polynomial(factor.polynomial) ** e for factor, e in powers.items()]
        return SR(scale).mul(*parts)
