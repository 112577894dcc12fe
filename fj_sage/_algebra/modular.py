"""Points modulo a large prime. A nonzero value at one point of a surface proves a function nonzero.

No result rests on a value being zero, so an unlucky point costs time and nothing else. A *wide*
point, that of a negative attempt, may have values in the field of p² elements.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from heapq import heapify, heappop, heappush
from itertools import count
from math import gcd, prod
from typing import Any

from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer import Integer
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from .._runtime.budget import checkpoint
from .._runtime.signals import require_main_thread
from .._types import Polynomial
from .fractions import Fraction
from .polynomials import dictionary, suits_singular, value_at
from .residues import quadratic_roots, residue

Residues = dict[int, int]  # a sparse vector modulo the prime

_MASK = (1 << 64) - 1
_HIGHEST_ORDER = 256  # of the roots that every integer has at a wide point
_HEIGHT = 100  # of a small rational: about one residue in 100,000 looks like one by chance


@cache
def prime_of(attempt: int) -> int:
    """Primes vary with the attempt, since a number such as 2 is a square modulo only some.

    At a wide point, −1 has many square roots in turn, and odd roots of integers are integers.
    """
    require_main_thread()
    if attempt >= 0:
        return int(Integer((1 << 30) + 7919 * attempt).next_prime())
    odd = prod(range(3, _HIGHEST_ORDER, 2))
    candidates = count((1 << 30) - (attempt << 22) - 1, 4 * _HIGHEST_ORDER)
    return next(p for p in candidates if gcd(p - 1, odd) == 1 and Integer(p).is_prime())


@cache
def _univariate_ring(prime: int, is_wide: bool) -> Any:
    field = GF(prime**2, "i", modulus=[1, 0, 1]) if is_wide else GF(prime)
    return PolynomialRing(field, "x")


def _scramble(seed: int) -> int:
    """A fixed pseudo-random function (the SplitMix64 mixer), the same in every run."""
    seed = (seed + 1) * 0x9E3779B97F4A7C15 & _MASK
    seed = (seed ^ seed >> 30) * 0xBF58476D1CE4E5B9 & _MASK
    seed = (seed ^ seed >> 27) * 0x94D049BB133111EB & _MASK
    return seed ^ seed >> 31


def small_rational(value: int, prime: int) -> Any:
    """The rational number of small height that has this residue, or None (Euclid's algorithm)."""
    if value.imag:
        return None
    a, b, s, t = prime, value.real % prime, 0, 1
    while b > _HEIGHT:
        a, b, s, t = b, a % b, t, s - a // b * t
    return Integer(b) / t if abs(t) <= _HEIGHT else None


class Point(dict[int, int]):
    """The values of the generators. One that was never set has a pseudo-random value."""

    def __init__(self, attempt: int) -> None:
        self.attempt = attempt
        self.prime = prime_of(attempt)
        self.is_wide = attempt < 0

    def __missing__(self, index: int) -> int:
        self.redraw(index, 0)
        return self[index]

    def widths(self) -> tuple[bool, ...]:
        """Whether to take a root that is no integer. An odd attempt first looks for one that is."""
        if not self.is_wide:
            return (False,)
        return (False, True) if self.attempt % 2 else (True,)

    def redraw(self, index: int, turn: int) -> None:
        self[index] = _scramble((self.attempt << 48) + (turn << 32) + index) % self.prime

    def clone(self) -> Point:
        point = Point(self.attempt)
        point.update(self)
        return point

    def number(self, rational: Any) -> int | None:
        below = int(rational.denominator()) % self.prime
        if below == 1:
            return int(rational.numerator()) % self.prime
        if not below:
            return None
        return int(rational.numerator()) * pow(below, -1, self.prime) % self.prime

    def polynomial(self, polynomial: Polynomial) -> int | None:
        """The value, or None if the prime divides a denominator."""
        if self.is_wide or not suits_singular(polynomial):
            return self.terms(dictionary(polynomial))
        return self.number(value_at(polynomial, self))

    def terms(self, coefficients: Mapping[Any, Any]) -> int | None:
        """The same for a polynomial's ``dictionary``, which is worth keeping for many points."""
        prime, result = self.prime, 0
        for exponents, coefficient in coefficients.items():
            term = self.number(coefficient)
            if term is None:
                return None
            for index, exponent in exponents.sparse_iter():
                term *= self[index] if exponent == 1 else pow(self[index], exponent, prime)
            result += term % prime
        return result % prime

    def fraction(self, fraction: Fraction) -> int | None:
        """The value, or None at a pole."""
        if fraction.is_apart:
            return self.sum(fraction.parts)
        value = self.polynomial(fraction.numerator)
        for factor, exponent in fraction.denominator.items():
            below = self.polynomial(factor.polynomial)
            if value is None or not below:
                return None
            value = value * pow(below, -exponent, self.prime) % self.prime
        return value

    def sum(self, fractions: Iterable[Fraction]) -> int | None:
        values: list[Any] = [self.fraction(fraction) for fraction in fractions]
        return None if None in values else sum(values) % self.prime

    def vectors(self, given: Iterable[Mapping[int, Fraction]]) -> list[Residues] | None:
        """The values of sparse vectors, or None at a pole of an entry."""
        found = [{i: self.fraction(entry) for i, entry in vector.items()} for vector in given]
        if any(None in vector.values() for vector in found):
            return None
        return [{i: value for i, value in vector.items() if value} for vector in found]

    def _univariate(self, coefficients: list[int], is_wide: bool) -> Any:
        require_main_thread()
        ring = _univariate_ring(self.prime, is_wide)
        if is_wide:
            return ring([c.real + c.imag * ring.base_ring().gen() for c in coefficients])
        return ring(coefficients)

    def is_irreducible(self, coefficients: list[int]) -> bool:
        """Whether a polynomial is so, over the field in which this point has its values."""
        if len(coefficients) == 3 and not self.is_wide:  # Euler's criterion
            c, b, a = coefficients
            return pow(b * b - 4 * a * c, self.prime // 2, self.prime) > 1
        return bool(self._univariate(coefficients, self.is_wide).is_irreducible())

    def simple_roots(self, coefficients: list[int], is_wide: bool) -> list[int]:
        """Those in the field of p² elements, or else of p, in the same order in every run."""
        are_integers = not any(c.imag for c in coefficients)
        if self.is_wide and are_integers and len(coefficients) == 3:
            c, b, a = coefficients
            return [r for r in quadratic_roots(a, b, c, self.prime) if is_wide or not r.imag]
        if not is_wide and not are_integers:
            return []
        if not self.is_wide and len(coefficients) == 3:
            c, b, a = coefficients
            if self.is_irreducible(coefficients) or not (b * b - 4 * a * c) % self.prime:
                return []
            require_main_thread()
            field = _univariate_ring(self.prime, False).base_ring()
            root, half = int(field(b * b - 4 * a * c).sqrt()), pow(2 * a, -1, self.prime)
            return sorted((sign * root - b) * half % self.prime for sign in (1, -1))
        image = self._univariate(coefficients, is_wide)
        x, size = image.parent().gen(), image.base_ring().order()
        split = image.gcd(pow(x, size, image) - x)  # spares factoring all of it
        roots = [root for root, _ in split.roots() if image.derivative()(root)]
        if not is_wide:
            return sorted(map(int, roots))
        pairs = sorted([int(root.polynomial()[k]) for k in (0, 1)] for root in roots)
        return [residue(real, imag, self.prime) for real, imag in pairs]


def rank_of(vectors: Sequence[Residues], prime: int) -> int:
    """The shortest is eliminated first, by its rarest column, which keeps the rest sparse."""
    rows = [*map(dict, vectors)]
    holders: dict[int, set[int]] = defaultdict(set)
    for i, row in enumerate(rows):
        for j in row:
            holders[j].add(i)
    queue, rank = [(len(row), i) for i, row in enumerate(rows)], 0
    heapify(queue)
    while queue:
        length, i = heappop(queue)
        if not length or length != len(rows[i]):
            continue
        checkpoint()
        source, rows[i], rank = rows[i], {}, rank + 1
        for j in source:
            holders[j].remove(i)
        column = min(source, key=lambda j: len(holders[j]))
        inverse = pow(source.pop(column), -1, prime)
        for k in holders.pop(column):
            row = rows[k]
            weight = row.pop(column) * inverse % prime
            for j, entry in source.items():
                if value := (row.pop(j, 0) - weight * entry) % prime:
                    row[j] = value
                    holders[j].add(k)
                else:
                    holders[j].remove(k)
            heappush(queue, (len(row), k))
    return rank


class Span:
    """A growing space of vectors modulo a prime."""

    def __init__(self, prime: int) -> None:
        self._prime = prime
        self._basis: dict[int, Residues] = {}  # by pivot; each is zero at the pivots before it

    def remainder(self, vector: Residues) -> Residues:
        rest = dict(vector)
        for pivot, row in self._basis.items():
            weight = rest.get(pivot)
            if weight:
                for i, entry in row.items():
                    rest[i] = (rest.get(i, 0) - weight * entry) % self._prime
        return {i: entry for i, entry in rest.items() if entry}

    def __contains__(self, vector: Residues) -> bool:
        return not self.remainder(vector)

    def add(self, vector: Residues) -> bool:
        """Whether the vector makes the space larger."""
        rest = self.remainder(vector)
        if rest:
            pivot = max(rest)
            scale = pow(rest[pivot], -1, self._prime)
            self._basis[pivot] = {i: entry * scale % self._prime for i, entry in rest.items()}
        return bool(rest)
