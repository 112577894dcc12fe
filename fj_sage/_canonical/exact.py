"""Changes of variables, which no one exact ring can hold.

A substitution moves the arguments of sines and roots, so each step of the reduction keeps symbolic
expressions, and reads them into a ring of their own to decide anything about them.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from math import prod
from zlib import crc32

from sage.rings.complex_double import CDF
from sage.rings.rational_field import QQ
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.operators import FDerivativeOperator
from sage.symbolic.ring import SR

from .._algebra.bindings import substitute
from .._algebra.fractions import Fraction
from .._algebra.polynomials import divides, quotient
from .._algebra.sparse import Vector
from .._geometry.space import Space
from .._mechanics.model import names_in
from .._reading.symbols import symbol
from .._runtime.budget import checkpoint
from .._types import Expression
from ..errors import DegenerateError, InputError, UnsupportedError

Values = dict[Expression, Expression]

_LONG = 400  # characters, past which a message or a summary cuts a formula short
_ROUNDING = 1e-9  # a smaller imaginary part of a sample is taken for zero


class NoClosedForm(Exception):
    """A step has no answer in elementary functions that could be found. The text says which."""


class WrongChoice(NoClosedForm):
    """A result fails a check, which another root or sign may pass."""


# What ends one way to a chart, and leaves the others open. A limit on time or size ends them all.
DEAD_ENDS = (NoClosedForm, InputError, UnsupportedError, DegenerateError, ZeroDivisionError)


class Constants:
    """The ``parameters``, by name, with the time among them, and the relations that they obey."""

    def __init__(
        self, parameters: Iterable[str], relations: Sequence[Expression], time: Expression | None
    ) -> None:
        self.parameters, self.relations, self.time = frozenset(parameters), relations, time

    def sample(self, expression: Expression) -> complex | None:
        """The value at one fixed point, where variables are small and parameters are not.

        It guides choices, such as that of a sign, and never decides whether a result holds.
        """

        def number(name: str) -> Expression:
            small = QQ((1000 + crc32(name.encode()) % 2000, 10007))
            return SR(small + 2 * (name in self.parameters))

        def definite(part: Expression) -> Expression:
            head = part.operator()
            if isinstance(head, (SymbolicFunction, FDerivativeOperator)):
                return number(str(head))
            return part if head is None else head(*map(definite, part.operands()))

        point = {s: number(repr(s)) for s in expression.variables()}
        try:
            return complex(CDF(definite(expression).subs(point)))
        except (ValueError, TypeError, ArithmeticError, RuntimeError):
            return None

    def is_real(self, expression: Expression) -> bool:
        value = self.sample(expression)
        return value is not None and abs(value.imag) < _ROUNDING

    def is_negative(self, expression: Expression) -> bool:
        value = self.sample(expression)
        return value is not None and value.real < 0


class Exact:
    """Expressions as ``elements`` of a ring. Its first generators are the ``variables``."""

    def __init__(
        self,
        constants: Constants,
        expressions: Sequence[Expression],
        variables: Sequence[Expression] = (),
    ) -> None:
        checkpoint()
        time = constants.time
        held = names_in(*expressions, *constants.relations, *([] if time is None else [time]))
        others = sorted(held - constants.parameters - names_in(*variables))
        self.constants, self.variables = constants, list(variables)
        symbols = [*variables, *map(symbol, others)]
        parameters = [symbol(name) for name in sorted(held & constants.parameters)]
        self.space = Space(expressions, symbols, parameters, constants.relations, time)
        # A ring that splits a root guesses the signs of the factors. The sample's are better.
        bases = [self.space.ring.symbolic(base) for base in self.space.ring.positive]
        signs = [-1 if constants.is_negative(base) else 1 for base in bases]
        hints = [(base * sign) ** QQ((1, 2)) for base, sign in zip(bases, signs)] * (-1 in signs)
        self.elements = self.space.elements
        if hints:
            with suppress(UnsupportedError):
                self.space = Space(
                    [*hints, *expressions], symbols, parameters, constants.relations, time
                )
                self.elements = self.space.elements[len(hints) :]
        self.ring = self.space.ring
        self._norms: dict[Fraction, tuple[Fraction, Fraction]] = {}
        self.time = None if time is None else self.ring.indices[repr(time)]

    def show(self, fraction: Fraction) -> Expression:
        return self.ring.symbolic(self.space.tidy(fraction))

    def lowest(self, fraction: Fraction) -> Fraction:
        """The fraction without the poles that cancel only by a circle or by a square root."""
        return fraction.termwise(self._lowest) if self.ring.relations else fraction

    def _lowest(self, fraction: Fraction) -> Fraction:
        ring = self.ring
        parts = (part for element in self.elements for part in element.parts)
        known = {factor for part in (fraction, *parts) for factor in part.denominator}
        divisors = [ring(factor.polynomial) for factor in sorted(known, key=lambda f: f.index)]
        divisors.sort(key=Fraction.length)
        below: Counter[Fraction] = Counter()
        for factor, exponent in fraction.denominator.items():
            rest = ring(factor.polynomial)
            for divisor in divisors:
                while 1 < divisor.length() < rest.length() and (
                    left := self._quotient(rest, divisor)
                ):
                    rest, below[divisor] = left, below[divisor] + exponent
            below[rest] += exponent
        result = ring(fraction.numerator)
        for divisor in below:
            while below[divisor] and (left := self._quotient(result, divisor)):
                result, below[divisor] = left, below[divisor] - 1
        return prod((divisor**-exponent for divisor, exponent in below.items()), start=result)

    def norm(self, fraction: Fraction) -> tuple[Fraction, Fraction]:
        """The product with its conjugates, which holds no sine and no square root; and those."""
        ring, conjugates = self.ring, self.ring.one
        for relation in reversed(ring.relations):
            if relation.degree == 2 and relation.index in fraction.support():
                checkpoint()
                conjugate = replaced(fraction, relation.index, -ring.gen(relation.index))
                fraction, conjugates = ring.canonical(fraction * conjugate), conjugates * conjugate
        return fraction, conjugates

    def _quotient(self, dividend: Fraction, divisor: Fraction) -> Fraction | None:
        """The polynomial quotient, if there is one that plain division does not see."""
        if divisor not in self._norms:
            self._norms[divisor] = self.norm(divisor)
        norm, conjugates = self._norms[divisor]
        if not norm or conjugates == self.ring.one:
            return None
        product = self.ring.canonical(dividend * conjugates)
        if (
            product.denominator
            or norm.denominator
            or not divides(norm.numerator, product.numerator)
        ):
            return None
        return self.ring(quotient(product.numerator, norm.numerator))

    def vanishes(self, fraction: Fraction) -> bool:
        return self.space.base.vanishes(fraction)

    def gradient(self, fraction: Fraction) -> Vector:
        entries = self.ring.gradient(fraction, range(len(self.variables)))
        return {i: entry for i, entry in entries.items() if not self.vanishes(entry)}

    def rate(self, fraction: Fraction) -> Fraction:
        """The partial derivative by time."""
        return self.ring.zero if self.time is None else self.ring.derivative(fraction, self.time)

    def curl(self, one_form: Sequence[Fraction]) -> list[Vector]:
        """The rows of ∂ᵢaⱼ − ∂ⱼaᵢ."""
        slopes, zero = [self.gradient(a) for a in one_form], self.ring.zero
        rows: list[Vector] = [{} for _ in self.variables]
        for i, j in {(min(i, j), max(i, j)) for j, row in enumerate(slopes) for i in row if i != j}:
            entry = self.space.tidy(slopes[j].get(i, zero) - slopes[i].get(j, zero))
            if not self.vanishes(entry):
                rows[i][j], rows[j][i] = entry, -entry
        return [dict(sorted(row.items())) for row in rows]


def rings_for(
    constants: Constants, expressions: Sequence[Expression], variables: Sequence[Expression] = ()
) -> list[Exact]:
    """One ring for all, or one for each if there is an arcsine: beside that, √(R² − z²) would be
    split into two roots."""
    is_apart = any("arcsin" in text or "arccos" in text for text in map(str, expressions))
    groups = [[expression] for expression in expressions] if is_apart else [expressions]
    return [Exact(constants, group, variables) for group in groups]


def tidied(
    constants: Constants, expressions: Sequence[Expression], variables: Sequence[Expression]
) -> list[Expression]:
    rings = rings_for(constants, expressions, variables)
    return [exact.show(exact.lowest(element)) for exact in rings for element in exact.elements]


def replaced(fraction: Fraction, index: int, value: Fraction) -> Fraction:
    """A fraction with a value for one generator. Atoms that hold the generator stay as they are."""
    if index not in fraction.support():
        return fraction
    result = substitute(fraction.numerator, index, value)
    for factor, exponent in fraction.denominator.items():
        result *= substitute(factor.polynomial, index, value) ** -exponent
    return result


def abridged(value: object) -> str:
    text = str(value)
    return text if len(text) <= _LONG else text[: _LONG - 3] + "..."


def is_among(expression: Expression, symbols: Iterable[Expression]) -> bool:
    """Sage's ``in`` would try to prove equations."""
    return bool(expression.is_symbol()) and repr(expression) in map(repr, symbols)


def without(symbols: Iterable[Expression], others: Iterable[Expression]) -> list[Expression]:
    names = set(map(repr, others))
    return [s for s in symbols if repr(s) not in names]
