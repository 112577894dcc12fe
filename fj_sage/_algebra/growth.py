"""Sums, products and powers that refuse, before they start, to expand beyond reason."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from math import comb

from .._runtime.budget import checkpoint
from ..errors import LimitError
from .fractions import Fraction, FractionField
from .polynomials import support

MAX_TERMS = 200_000
MAX_DEGREE = 10_000
_MAX_FACTORED = 10_000
_MAX_BYTES = 250_000_000
_MAX_WORK = 20_000_000  # pairs of terms in one product


def _check(like: Fraction, count: int, degree: int, bits: int) -> None:
    if degree > MAX_DEGREE:
        raise LimitError(f"an expression has degree {degree}; the limit is {MAX_DEGREE}")
    limit = min(MAX_TERMS, _MAX_BYTES // (2 * len(like.field.gens) + bits // 8 + 40))
    if count > limit:
        raise LimitError(f"an expression would expand to more than {limit} terms")
    checkpoint()


def _bits(fraction: Fraction) -> int:
    return max(int(c.height().nbits()) for c in fraction.numerator.coefficients())


def check_factorable(fraction: Fraction) -> None:
    if fraction.numerator.number_of_terms() > _MAX_FACTORED:
        raise LimitError(
            "a denominator, or the argument of a root or a logarithm, "
            f"has more than {_MAX_FACTORED} terms"
        )


def add(summands: Iterable[Fraction], field: FractionField) -> Fraction:
    taken, count = [], 0
    for summand in summands:
        taken.append(summand)
        count += summand.numerator.number_of_terms()
        if count > 1000:
            _check(summand, count, 0, 0)
    common = {factor for summand in taken for factor in summand.denominator}
    if len(common) > 1:  # their product is about to multiply each numerator
        reduce(multiply, (field(factor.polynomial) for factor in common))
    return field.sum(taken)


def multiply(left: Fraction, right: Fraction) -> Fraction:
    a, b = left.numerator, right.numerator
    count, degree = a.number_of_terms() * b.number_of_terms(), a.degree() + b.degree()
    if count > 1000 or degree > MAX_DEGREE:
        dense = comb(len({*support(a), *support(b)}) + degree, degree)
        count = min(count, dense) if count < _MAX_WORK else count
        _check(left, count, degree, _bits(left) + _bits(right))
    return left * right


def power(base: Fraction, exponent: int) -> Fraction:
    if exponent < 0:
        return power(~base, -exponent)
    if exponent < 2 or not base:
        return base**exponent
    if exponent == 2:
        return multiply(base, base)
    below = sum(e * factor.polynomial.degree() for factor, e in base.denominator.items())
    numerator = base.numerator
    degree = exponent * max(numerator.degree(), below, 1)
    _check(base, 1, degree, 0)
    for part in (numerator, *(factor.polynomial for factor in base.denominator)):
        length, top = part.number_of_terms(), exponent * part.degree()
        count = min(comb(length + exponent - 1, exponent), comb(len(support(part)) + top, top))
        bits = exponent * (_bits(base.field(part)) + length.bit_length())
        _check(base, count, degree, bits)
    result = base
    for _ in range(exponent - 1 if numerator.number_of_terms() > 1 else 0):
        result = multiply(result, base)
    return result if numerator.number_of_terms() > 1 else base**exponent
