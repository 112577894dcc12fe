"""Rational functions with factored denominators.

A denominator is a product of irreducible polynomials from a shared table. Lowest terms then cost
a trial division and no gcd, and the poles of a result can be read off it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any, ClassVar

from sage.rings.rational_field import QQ

from .._types import Polynomial
from .polynomials import (
    content,
    divides,
    irreducible_factors,
    plain_ring,
    quotient,
    raised,
    support,
    times,
    total,
)

# The level of a generator says what it depends on. Time counts as a parameter.
CONSTANT, PARAMETER, VARIABLE = range(3)


class Factor:
    """An irreducible, primitive polynomial with a positive leading coefficient. Unique."""

    __slots__ = ("index", "level", "polynomial", "support")

    def __init__(self, polynomial: Polynomial, index: int, levels: Sequence[int]) -> None:
        self.polynomial = polynomial
        self.index = index
        self.support = frozenset(support(polynomial))
        self.level = max(levels[i] for i in self.support)

    def __hash__(self) -> int:
        return self.index


Powers = dict[Factor, int]


class FractionField:
    """The rational functions over QQ in ``size`` generators, with no relation among them."""

    def __init__(self, size: int) -> None:
        self.polynomials = plain_ring(size)
        self.gens = [self.polynomials.gen(i) for i in range(size)]
        self.levels: list[int] = []
        self.zero = Fraction(self, self.polynomials.zero(), {})
        self.one = Fraction(self, self.polynomials.one(), {})
        self._factors: dict[Polynomial, Factor] = {}
        self._factored: dict[Polynomial, Powers] = {}

    def __call__(self, polynomial: Polynomial) -> Fraction:
        return Fraction(self, polynomial, {})

    def constant(self, number: Any) -> Fraction:
        return Fraction(self, self.polynomials(QQ(number)), {})

    def gen(self, index: int) -> Fraction:
        return Fraction(self, self.gens[index], {})

    def factor(self, polynomial: Polynomial) -> tuple[Any, Powers]:
        """The rational content and the irreducible factors of a nonzero polynomial."""
        scale = content(polynomial)
        if polynomial.is_constant():
            return scale, {}
        primitive = polynomial * ~scale
        powers = self._factored.get(primitive)
        if powers is None:
            powers = {}
            for part, multiplicity in irreducible_factors(primitive, self.gens):
                part *= ~content(part)
                factor = self._factors.get(part)
                if factor is None:
                    factor = self._factors[part] = Factor(part, len(self._factors), self.levels)
                powers[factor] = powers.get(factor, 0) + multiplicity
            self._factored[primitive] = powers
        return scale, powers

    def product(self, powers: Powers) -> Fraction:
        """The product of factors, whose exponents may be negative."""
        numerator = self.one.numerator
        for factor, exponent in powers.items():
            if exponent > 0:
                numerator = times(numerator, raised(factor.polynomial, exponent))
        return Fraction(self, numerator, {f: -e for f, e in powers.items() if e < 0})

    def sum(self, summands: Iterable[Fraction]) -> Fraction:
        whole, broken = [], []
        for summand in summands:
            if summand.denominator:
                broken.append(summand)
            else:
                whole.append(summand.numerator)
        result = self(total(whole, self.zero.numerator))
        for place, summand in enumerate(broken):
            if summand.is_apart:
                return summand.plus([result, *broken[:place], *broken[place + 1 :]])
        if broken:
            numerators, common = self.over_common_denominator([result, *broken])
            # A factor can cancel only if two summands have its highest power.
            highest = Counter(f for s in broken for f, e in s.denominator.items() if e == common[f])
            suspects = [factor for factor, count in highest.items() if count > 1]
            return _lowest_terms(self, total(numerators, None), common, suspects)
        return result

    def over_common_denominator(
        self, fractions: Sequence[Fraction]
    ) -> tuple[list[Polynomial], Powers]:
        common: Powers = {}
        for fraction in fractions:
            for factor, exponent in fraction.denominator.items():
                common[factor] = max(exponent, common.get(factor, 0))
        return [_expanded(fraction, common) for fraction in fractions], common


def _expanded(fraction: Fraction, denominator: Powers) -> Polynomial:
    """The numerator over a multiple of the fraction's denominator."""
    numerator = fraction.numerator
    for factor, exponent in denominator.items():
        missing = exponent - fraction.denominator.get(factor, 0)
        for _ in range(missing):
            numerator = times(numerator, factor.polynomial)
    return numerator


def _cancel(numerator: Polynomial, denominator: Powers, suspects: Iterable[Factor]) -> Polynomial:
    """Divide the suspects out of the numerator and, in place, out of the denominator."""
    for factor in suspects:
        while factor in denominator and divides(factor.polynomial, numerator):
            numerator = quotient(numerator, factor.polynomial)
            denominator[factor] -= 1
            if not denominator[factor]:
                del denominator[factor]
    return numerator


def _lowest_terms(
    field: FractionField, numerator: Polynomial, denominator: Powers, suspects: Iterable[Factor]
) -> Fraction:
    if not numerator:
        return field.zero
    return Fraction(field, _cancel(numerator, denominator, suspects), denominator)


class Fraction:
    """An immutable rational function in lowest terms. ``sums.py`` has one that ``is_apart``."""

    __slots__ = ("denominator", "field", "numerator")
    is_apart: ClassVar[bool] = False

    def __init__(self, field: FractionField, numerator: Polynomial, denominator: Powers) -> None:
        self.field = field
        self.numerator = numerator
        self.denominator = denominator

    @property
    def parts(self) -> tuple[Fraction, ...]:
        """Fractions with one denominator each, whose sum this is."""
        return (self,)

    def together(self) -> Fraction:
        """The same over one denominator."""
        return self

    def is_vast(self) -> bool:
        """Whether it would be long over one denominator, and is not."""
        return False

    def termwise(self, change: Callable[[Fraction], Fraction]) -> Fraction:
        """The image under a linear map."""
        return change(self)

    def plus(self, others: Iterable[Fraction]) -> Fraction:
        return self.field.sum([self, *others])

    def __bool__(self) -> bool:
        return bool(self.numerator)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Fraction)
            and self.denominator == other.denominator
            and self.numerator == other.numerator
        )

    def __hash__(self) -> int:
        return hash((self.numerator, frozenset(self.denominator.items())))

    def __repr__(self) -> str:
        below = "".join(f"/({f.polynomial})^{e}" for f, e in self.denominator.items())
        return f"({self.numerator}){below}"

    def __neg__(self) -> Fraction:
        return Fraction(self.field, -self.numerator, self.denominator)

    def __add__(self, other: Fraction) -> Fraction:
        mine, theirs = self.denominator, other.denominator
        if not mine and not theirs:
            return Fraction(self.field, self.numerator + other.numerator, mine)
        (a, b), common = self.field.over_common_denominator((self, other))
        suspects = [factor for factor, exponent in mine.items() if theirs.get(factor) == exponent]
        return _lowest_terms(self.field, a + b, common, suspects)

    def __sub__(self, other: Fraction) -> Fraction:
        return self + -other

    def __mul__(self, other: Fraction) -> Fraction:
        mine, theirs = self.denominator, other.denominator
        if not mine and not theirs:
            return Fraction(self.field, times(self.numerator, other.numerator), mine)
        if not self or not other:
            return self.field.zero
        common = dict(mine)
        for factor, exponent in theirs.items():
            common[factor] = common.get(factor, 0) + exponent
        a = _cancel(self.numerator, common, [f for f in theirs if f not in mine])
        b = _cancel(other.numerator, common, [f for f in mine if f not in theirs])
        return Fraction(self.field, times(a, b), common)

    def __invert__(self) -> Fraction:
        if not self:
            raise ZeroDivisionError("inverse of the zero fraction")
        scale, powers = self.field.factor(self.numerator)
        return Fraction(self.field, self.field.product(self.denominator).numerator * ~scale, powers)

    def __truediv__(self, other: Fraction) -> Fraction:
        return self * ~other

    def __pow__(self, exponent: int) -> Fraction:
        if exponent <= 0:
            return (~self) ** -exponent if exponent else self.field.one
        powers = {factor: e * exponent for factor, e in self.denominator.items()}
        return Fraction(self.field, raised(self.numerator, exponent), powers)

    def scaled(self, number: Any) -> Fraction:
        """The product with a rational number."""
        if not number:
            return self.field.zero
        return Fraction(self.field, self.numerator * QQ(number), self.denominator)

    def with_numerator(self, numerator: Fraction) -> Fraction:
        """Another fraction, divided by the denominator of this one."""
        if not self.denominator:
            return numerator
        return numerator * Fraction(self.field, self.field.one.numerator, self.denominator)

    def evaluate(self, value_of: Callable[[Polynomial], Any]) -> Any:
        """The value, given that of any polynomial. ZeroDivisionError at a pole."""
        result = value_of(self.numerator)
        for factor, exponent in self.denominator.items():
            result *= (1 / value_of(factor.polynomial)) ** exponent
        return result

    def as_rational(self) -> Any:
        """The rational number that this is, or None."""
        if self.denominator or not self.numerator.is_constant():
            return None
        return self.numerator.constant_coefficient()

    def powers(self) -> tuple[Any, Powers]:
        """The rational content and all factors, those of the denominator with negative powers."""
        scale, above = self.field.factor(self.numerator)
        return scale, {**above, **{f: -e for f, e in self.denominator.items()}}

    def support(self) -> set[int]:
        found = set(support(self.numerator))
        for factor in self.denominator:
            found |= factor.support
        return found

    def level(self) -> int:
        levels = self.field.levels
        return max((levels[i] for i in self.support()), default=CONSTANT)

    def length(self) -> int:
        """The number of terms above."""
        return self.numerator.number_of_terms()

    def size(self) -> int:
        if self.is_apart:  # here, since ``Fraction.size`` serves as a key
            return sum(part.size() for part in self.parts)
        below = sum(factor.polynomial.number_of_terms() for factor in self.denominator)
        return self.numerator.number_of_terms() + below
