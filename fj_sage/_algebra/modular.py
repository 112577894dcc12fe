"""Points modulo a large prime. A nonzero value at one point of a surface proves a function nonzero.

No result rests on a value being zero, so an unlucky point costs time and nothing else.
"""

from __future__ import annotations

from functools import cache
from typing import Any

from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer import Integer
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from .._types import Polynomial
from .fractions import Fraction

_MASK = (1 << 64) - 1


@cache
def _prime(attempt: int) -> int:
    """Primes vary with the attempt, since a number such as 2 is a square modulo only some."""
    return int(Integer((1 << 30) + 7919 * attempt).next_prime())


@cache
def _univariate_ring(prime: int) -> Any:
    return PolynomialRing(GF(prime), "x")


def _scramble(seed: int) -> int:
    """A fixed pseudo-random function (the SplitMix64 mixer), the same in every run."""
    seed = (seed + 1) * 0x9E3779B97F4A7C15 & _MASK
    seed = (seed ^ seed >> 30) * 0xBF58476D1CE4E5B9 & _MASK
    seed = (seed ^ seed >> 27) * 0x94D049BB133111EB & _MASK
    return seed ^ seed >> 31


class Point(dict[int, int]):
    """The values of the generators. One that was never set has a pseudo-random value."""

    def __init__(self, attempt: int) -> None:
        self.attempt = attempt
        self.prime = _prime(attempt)

    def __missing__(self, index: int) -> int:
        self.redraw(index, 0)
        return self[index]

    def redraw(self, index: int, turn: int) -> None:
        self[index] = _scramble((self.attempt << 48) + (turn << 32) + index) % self.prime

    def clone(self) -> Point:
        point = Point(self.attempt)
        point.update(self)
        return point

    def number(self, rational: Any) -> int | None:
        below = int(rational.denominator()) % self.prime
        if not below:
            return None
        return int(rational.numerator()) * pow(below, -1, self.prime) % self.prime

    def polynomial(self, polynomial: Polynomial) -> int | None:
        """The value, or None if the prime divides a denominator."""
        prime, result = self.prime, 0
        for exponents, coefficient in polynomial.dict().items():
            term = self.number(coefficient)
            if term is None:
                return None
            for index, exponent in exponents.sparse_iter():
                term *= self[index] if exponent == 1 else pow(self[index], exponent, prime)
            result += term % prime
        return result % prime

    def fraction(self, fraction: Fraction) -> int | None:
        """The value, or None at a pole."""
        value = self.polynomial(fraction.numerator)
        for factor, exponent in fraction.denominator.items():
            below = self.polynomial(factor.polynomial)
            if value is None or not below:
                return None
            value = value * pow(below, -exponent, self.prime) % self.prime
        return value

    def univariate(self, coefficients: list[int]) -> Any:
        return _univariate_ring(self.prime)(coefficients)
