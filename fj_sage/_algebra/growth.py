"""Sums, products and powers that refuse, before they start, to expand beyond reason."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from math import comb

from .._runtime.budget import checkpoint
from .._types import Polynomial
from ..errors import LimitError
from .fractions import Fraction, FractionField
from .polynomials import support

MAX_TERMS = 200_000
MAX_DEGREE = 10_000
_MAX_FACTORED = 10_000
_MAX_BYTES = 250_000_000
_MAX_WORK = 20_000_000  # pairs of terms in one product
_TRIAL = 10  # what may be this many times too long is worked out all the same, and counted


def _check(like: Fraction, count: int, degree: int, bits: int, slack: int = 1) -> None:
    """With some ``slack``, the count is only an upper bound."""
    if degree > MAX_DEGREE:
        raise LimitError(f"an expression has degree {degree}; the limit is {MAX_DEGREE}")
    limit = min(MAX_TERMS, _MAX_BYTES // (2 * len(like.field.gens) + bits // 8 + 40))
    if count > slack * limit:
        verb = "would" if slack == 1 else "could"
        raise LimitError(f"an expression {verb} expand to more than {limit} terms")
    checkpoint()


def _bits(fraction: Fraction) -> int:
    return max(int(c.height().nbits()) for c in fraction.numerator.coefficients())


def check_factorable(fraction: Fraction) -> None:
    if fraction.numerator.number_of_terms() > _MAX_FACTORED:
        raise LimitError(
            "a denominator, or the argument of a root or a logarithm, "
            f"has more than {_MAX_FACTORED} terms"
        )


def counted(summands: Iterable[Fraction], field: FractionField) -> list[Fraction]:
    """Fractions with the same sum, and not too many terms among them."""
    taken: list[Fraction] = []
    count, most = 0, MAX_TERMS
    for summand in summands:
        taken.append(summand)
        count += summand.length()
        if count > 1000:
            _check(summand, count, 0, 0, _TRIAL)
        if count > most:  # like terms may combine
            taken = [
                field.sum(s for s in taken if not s.denominator),
                *(s for s in taken if s.denominator),
            ]
            count = sum(s.length() for s in taken)
            _check(summand, count, 0, 0)
            most = count + MAX_TERMS // 2
    return taken


def add(summands: Iterable[Fraction], field: FractionField) -> Fraction:
    """The sum over one denominator."""
    taken = [part for summand in summands for part in summand.parts]
    common = dict.fromkeys(factor for summand in taken for factor in summand.denominator)
    if len(common) > 1:  # their product is about to multiply each numerator
        try:
            reduce(multiply, (field(factor.polynomial) for factor in common))
        except LimitError as error:
            checkpoint()
            raise LimitError(
                f"{len(common)} poles need one denominator here, and {error}"
            ) from None
    return field.sum(taken)


def _monomials(polynomials: Sequence[Polynomial], times: int = 1) -> int:
    """How many there are in the generators, and of the degrees, that a product can have."""
    size = len({i for polynomial in polynomials for i in support(polynomial)})
    high = times * sum(polynomial.degree() for polynomial in polynomials)
    is_homogeneous = all(polynomial.is_homogeneous() for polynomial in polynomials)
    return comb(size + high - (is_homogeneous and size > 0), high)


def multiply(left: Fraction, right: Fraction) -> Fraction:
    if left.is_apart or right.is_apart:
        long, other = (left, right) if left.is_apart else (right, left)
        if other.is_apart:
            return multiply(left.together(), right.together())
        _check(left, long.length() * other.length(), 0, 0, _TRIAL)
        return long.termwise(lambda part: multiply(part, other))
    a, b = left.numerator, right.numerator
    pairs, degree = a.number_of_terms() * b.number_of_terms(), a.degree() + b.degree()
    if pairs <= 1000 and degree <= MAX_DEGREE:
        return left * right
    count, bits = (
        min(pairs, _monomials([a, b])) if pairs < _MAX_WORK else pairs,
        _bits(left) + _bits(right),
    )
    _check(left, count, degree, bits, _TRIAL)
    result = left * right
    _check(left, result.length(), degree, bits)
    return result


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
        length = part.number_of_terms()
        count = min(comb(length + exponent - 1, exponent), _monomials([part], exponent))
        bits = exponent * (_bits(base.field(part)) + length.bit_length())
        _check(base, count, degree, bits, _TRIAL if part is numerator else 1)
    result = base**exponent
    _check(base, result.length(), degree, _bits(result))
    return result
