"""Operations on Singular's polynomials that stay cheap in a ring with thousands of generators.

Sage's ``factor``, ``subs`` and ``coefficient(dict)`` take time quadratic in that number.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache
from math import gcd, lcm
from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.polynomial.polydict import ETuple
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ

from .._runtime.budget import checkpoint
from .._types import Polynomial

Monomial = tuple[tuple[int, int], ...]  # pairs of a generator's index and its exponent

_SLICE = 2_000_000  # pairs of terms
_FEW = 48  # generators: then Singular factors a long polynomial faster than we can inspect it


@cache
def plain_ring(size: int, order: str = "degrevlex") -> Any:
    """Singular's ring over QQ in generated names, since some names break its libraries."""
    return PolynomialRing(QQ, max(size, 1), [f"u{i}" for i in range(max(size, 1))], order=order)


def support(polynomial: Polynomial) -> list[int]:
    """The indices of the generators that occur, in increasing order."""
    return polynomial._variable_indices_()


def occurring(polynomials: Iterable[Polynomial]) -> set[int]:
    return {index for polynomial in polynomials for index in support(polynomial)}


def terms(polynomial: Polynomial) -> list[tuple[Monomial, Any]]:
    return [(tuple(e.sparse_iter()), c) for e, c in polynomial.dict().items()]


def degrees(polynomial: Polynomial) -> dict[int, int]:
    """The degree in each generator that occurs."""
    found: dict[int, int] = {}
    for exponents in polynomial.dict():
        for index, exponent in exponents.sparse_iter():
            if exponent > found.get(index, 0):
                found[index] = exponent
    return found


def transplant(polynomial: Polynomial, ring: Any, places: Mapping[int, int] | Sequence[int]) -> Any:
    """The polynomial in another multivariate ring, generator i becoming generator places[i]."""
    size = ring.ngens()
    return ring(
        {ETuple({places[i]: e for i, e in monomial}, size): c for monomial, c in terms(polynomial)}
    )


class Subring:
    """The generators of some polynomials, after ``spare`` new ones.

    If ``kept`` is given, the order eliminates the new ones and the others, which ``key`` sorts.
    """

    def __init__(
        self,
        polynomials: Sequence[Polynomial],
        kept: Collection[int] = (),
        spare: int = 0,
        key: Callable[[int], Any] = int,
    ) -> None:
        present = sorted(occurring(polynomials), key=lambda i: (1, i) if i in kept else (0, key(i)))
        size, last = spare + len(present), sum(i in kept for i in present)
        blocks = f"degrevlex({size - last}),degrevlex({last})"
        self.large = polynomials[0].parent()
        self.ring = plain_ring(size, blocks if 0 < last < size else "degrevlex")
        self.boundary = size - last  # the kept generators start here
        self.places = {index: place for place, index in enumerate(present, spare)}
        self.indices = dict(enumerate(present, spare))

    def down(self, polynomial: Polynomial) -> Polynomial:
        return transplant(polynomial, self.ring, self.places)

    def lift(self, polynomial: Polynomial) -> Polynomial:
        return transplant(polynomial, self.large, self.indices)

    def up(self, polynomial: Polynomial) -> Polynomial:
        """The primitive multiple, in the large ring."""
        result = self.lift(polynomial)
        return result * ~content(result) if result else result

    def ideal(self, polynomials: Iterable[Polynomial]) -> Any:
        return self.ring.ideal(list(map(self.down, polynomials)))

    def matrix(self, rows: Iterable[Iterable[Polynomial]]) -> Any:
        return matrix(self.ring, [list(map(self.down, row)) for row in rows])

    def is_kept(self, polynomial: Polynomial) -> bool:
        return all(place >= self.boundary for place in support(polynomial))


def evaluate(polynomial: Polynomial, values: Any, one: Any) -> Any:
    """The value of a polynomial, given those of the generators that it holds, by index."""
    result = 0 * one
    for monomial, coefficient in terms(polynomial):
        term = coefficient * one
        for index, exponent in monomial:
            term *= values[index] ** exponent
        result += term
    return result


def total(summands: Iterable[Any], zero: Any) -> Any:
    """A sum taken in pairs, so that no long partial sum is copied again and again."""
    level = list(summands)
    while len(level) > 1:
        odd = level[-1:] if len(level) % 2 else []
        level = [a + b for a, b in zip(level[::2], level[1::2])] + odd
    return level[0] if level else zero


def times(left: Polynomial, right: Polynomial) -> Polynomial:
    """The product. A long one is taken in slices, since Singular's cannot be interrupted."""
    if left.number_of_terms() * right.number_of_terms() <= _SLICE:
        return left * right
    short, long = sorted((left, right), key=lambda p: p.number_of_terms())
    ring, items = short.parent(), list(short.dict().items())
    result, step = ring.zero(), _SLICE // long.number_of_terms() + 1
    for start in range(0, len(items), step):
        checkpoint()
        result += ring(dict(items[start : start + step])) * long
    return result


def coefficients(polynomial: Polynomial, generator: Polynomial) -> list[Polynomial]:
    """The coefficients in one generator, lowest degree first."""
    found, power = [polynomial], generator
    for _ in range(polynomial.degree(generator)):
        found.append(polynomial.coefficient(power))
        found[0] -= found[-1] * power
        power *= generator
    return found


def content(polynomial: Polynomial) -> Any:
    """The rational c for which polynomial/c is primitive, with a positive leading coefficient."""
    numbers = polynomial.coefficients()
    if len(numbers) == 1:
        return numbers[0]
    above = gcd(*(int(number.numerator()) for number in numbers))
    below = lcm(*(int(number.denominator()) for number in numbers))
    return Rational(above if numbers[0] > 0 else -above) / below


def monomial_content(polynomial: Polynomial) -> Monomial:
    """The greatest monomial that divides every term."""
    first, *others = polynomial.dict()
    for exponents in others:
        if first.is_constant():
            break
        first = first.emin(exponents)
    return tuple(first.sparse_iter())


def irreducible_factors(
    polynomial: Polynomial, generators: Sequence[Polynomial]
) -> list[tuple[Polynomial, int]]:
    """The nonconstant factors over QQ, with their multiplicities."""
    found = []
    if polynomial.degree() > 1:
        for index, exponent in monomial_content(polynomial):
            found.append((generators[index], exponent))
            polynomial //= generators[index] ** exponent
    if polynomial.degree() <= 1:
        return found + [(polynomial, 1)] * (polynomial.degree() == 1)
    if len(generators) <= _FEW < polynomial.number_of_terms():
        return found + _sorted(polynomial.factor())
    found_degrees = degrees(polynomial)
    present = sorted(found_degrees)
    linear = [generators[i] for i in present if found_degrees[i] == 1]
    if linear:  # a x + b is gcd(a, b) times an irreducible polynomial
        slopes = ((polynomial.coefficient(x), x) for x in linear)
        slope, x = min(slopes, key=lambda pair: pair[0].number_of_terms())
        if slope.number_of_terms() == 1:
            return [*found, (polynomial, 1)]
        common = slope.gcd(polynomial - slope * x)
        return [*found, (polynomial // common, 1), *irreducible_factors(common, generators)]
    small = Subring([polynomial])
    return found + _sorted([(small.lift(f), m) for f, m in small.down(polynomial).factor()])


def _sorted(factors: Any) -> list[tuple[Polynomial, int]]:
    """Factors in an order that does not depend on Singular's version."""
    listed = [(factor, int(multiplicity)) for factor, multiplicity in factors]
    if len(listed) > 1:
        listed.sort(key=lambda pair: (pair[0].number_of_terms(), str(pair[0] * ~pair[0].lc())))
    return listed
