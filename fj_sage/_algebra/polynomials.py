"""Operations on Singular's polynomials that stay cheap in a ring with thousands of generators.

Sage's ``factor``, ``subs`` and ``coefficient(dict)`` take time quadratic in that number. Its
``coefficient``, and ``//`` by a monomial, take time quadratic in the terms, and like its products
cannot be interrupted. And Singular ends the process if memory runs out, so a long operation first
asks for room, or else runs in a child.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache, reduce
from math import comb, factorial, gcd, lcm, prod
from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.polynomial.polydict import ETuple
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ

from .._runtime.budget import checkpoint, reserve
from .._runtime.children import in_child
from .._types import Polynomial

Monomial = tuple[tuple[int, int], ...]  # pairs of a generator's index and its exponent

_SLICE = 2_000_000  # pairs of terms in one product, which takes a fraction of a second,
_SLICE_BYTES = 200_000_000  # and the most that they may fill
_SHORT = 300  # terms, up to which a quadratic loop of Sage's is the quickest way
_LONG = 2000  # terms, from which an operation can take memory that matters
_WIDE = 300  # generators, from which it pays to avoid what looks at each of them
_LOW = 24  # a degree that is quickly found by differentiating
_CALL = 4  # terms that Python evaluates in the time that a call of Singular takes
_TERM_BYTES = 64  # of a term in Singular, beside its exponents and digits
_PYTHON_BYTES = 500  # of a term as Python's objects
_COPIES = 3  # of its operand, that a division holds at one time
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


def dictionary(polynomial: Polynomial) -> dict[Any, Any]:
    """The coefficients by their exponents."""
    count = polynomial.number_of_terms()
    if count > _LONG:
        reserve(_PYTHON_BYTES * count)
    return polynomial.dict()


def terms(polynomial: Polynomial) -> list[tuple[Monomial, Any]]:
    return [(tuple(e.sparse_iter()), c) for e, c in dictionary(polynomial).items()]


def by_monomial(
    polynomial: Polynomial, is_key: Callable[[int], bool]
) -> list[tuple[Polynomial, Polynomial]]:
    """The monomials in some generators, each with its coefficient."""
    ring, groups = polynomial.parent(), dict[Monomial, dict[Any, Any]]()
    for exponents, number in dictionary(polynomial).items():
        key = tuple((i, e) for i, e in exponents.sparse_iter() if is_key(i))
        groups.setdefault(key, {})[exponents] = number
    shifts = ((ETuple(dict(key), ring.ngens()), group) for key, group in groups.items())
    return [(ring({s: 1}), ring({e.esub(s): c for e, c in group.items()})) for s, group in shifts]


def degrees(polynomial: Polynomial) -> dict[int, int]:
    """The degree in each generator that occurs."""
    if polynomial.number_of_terms() > _SHORT:
        return {i: int(d) for i, d in enumerate(polynomial.degrees()) if d}
    found: dict[int, int] = {}
    for exponents in polynomial.dict():
        for index, exponent in exponents.sparse_iter():
            if exponent > found.get(index, 0):
                found[index] = exponent
    return found


def degree_in(polynomial: Polynomial, generator: Polynomial) -> int:
    """Sage compares the generator with all the others first, which in a wide ring is the cost."""
    if polynomial.parent().ngens() < _WIDE or polynomial.degree() > _LOW:
        return int(polynomial.degree(generator))
    degree = -1
    while polynomial:
        polynomial, degree = polynomial._derivative(generator), degree + 1
    return degree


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


def coefficient_rows(rows: Sequence[Sequence[Polynomial]]) -> Any:
    """A rational matrix with a row for each list of polynomials, and a column for each term."""
    listed = [{(k, m): c for k, p in enumerate(row) for m, c in terms(p)} for row in rows]
    columns = {key: j for j, key in enumerate({key: None for row in listed for key in row})}
    entries = {(i, columns[key]): c for i, row in enumerate(listed) for key, c in row.items()}
    return matrix(QQ, len(rows), len(columns), entries, sparse=False)


def evaluate(polynomial: Polynomial, values: Any, one: Any) -> Any:
    """The value of a polynomial, given those of the generators that it holds, by index."""
    result = 0 * one
    for monomial, coefficient in terms(polynomial):
        term = coefficient * one
        for index, exponent in monomial:
            term *= values[index] ** exponent
        result += term
    return result


def suits_singular(polynomial: Polynomial) -> bool:
    """Whether ``value_at`` beats a loop over the terms. It passes every generator of the ring."""
    fewest = _CALL + polynomial.parent().ngens() // 4
    return fewest < polynomial.number_of_terms() <= _LONG and polynomial.degree() <= _LOW


def value_at(polynomial: Any, integers: Mapping[int, int]) -> Any:
    """The rational value, given those of the generators by index."""
    ring = polynomial.parent()
    values = [ring.zero()] * ring.ngens()
    for index in support(polynomial):
        values[index] = ring(integers[index])
    return polynomial(*values).constant_coefficient()


def total(summands: Iterable[Any], zero: Any) -> Any:
    """A sum taken in pairs, so that no long partial sum is copied again and again."""
    level = list(summands)
    while len(level) > 1:
        odd = level[-1:] if len(level) % 2 else []
        level = [a + b for a, b in zip(level[::2], level[1::2])] + odd
    return level[0] if level else zero


def _term_bytes(polynomial: Polynomial) -> int:
    """What Singular takes for a term: two bytes for each exponent, and the coefficient."""
    return _TERM_BYTES + 2 * polynomial.parent().ngens() + polynomial.lc().height().nbits() // 8


def times(left: Polynomial, right: Polynomial) -> Polynomial:
    """The product. A long one is taken in slices, since Singular's cannot be interrupted."""
    pairs = left.number_of_terms() * right.number_of_terms()
    if pairs <= _LONG:
        return left * right
    size = _term_bytes(left) + right.lc().height().nbits() // 8
    most = min(_SLICE, _SLICE_BYTES // size)
    short, long = sorted((left, right), key=lambda p: p.number_of_terms())
    if pairs <= most or short.number_of_terms() == 1:
        reserve(pairs * size)
        return left * right
    ring, items, length = short.parent(), list(dictionary(short).items()), long.number_of_terms()
    result, start = ring.zero(), 0
    while start < len(items):
        step = most // length + 1
        checkpoint()
        reserve((result.number_of_terms() + 2 * step * length) * size)
        result += ring(dict(items[start : start + step])) * long
        start += step
    return result


def raised(polynomial: Polynomial, exponent: int) -> Polynomial:
    """A power, whose products are sliced if it can be long."""
    count = polynomial.number_of_terms()
    if count < 2 or comb(count + exponent - 1, exponent) <= _LONG:
        return polynomial**exponent
    return reduce(times, [polynomial] * exponent)


def quotient(polynomial: Polynomial, divisor: Polynomial) -> Polynomial:
    """The quotient of a division that leaves no remainder."""
    count = polynomial.number_of_terms()
    if count > _LONG:
        reserve(_COPIES * count * _term_bytes(polynomial))
    if count > _FEW and divisor.is_monomial():  # Sage has a quadratic loop for the coefficient 1
        return -(polynomial // -divisor)
    return polynomial // divisor


def divides(divisor: Polynomial, polynomial: Polynomial) -> bool:
    count = polynomial.number_of_terms()
    if count > _LONG:
        reserve(_COPIES * count * _term_bytes(polynomial))
    return bool(divisor.divides(polynomial))


def coefficients(polynomial: Polynomial, generator: Polynomial) -> list[Polynomial]:
    """The coefficients in one generator, lowest degree first."""
    degree = degree_in(polynomial, generator)
    if polynomial.number_of_terms() > _SHORT:
        return _long_coefficients(polynomial, generator, degree)
    found, power = [polynomial], generator
    for _ in range(degree):
        found.append(polynomial.coefficient(power))
        found[0] -= found[-1] * power
        power *= generator
    return found


def coefficient(polynomial: Polynomial, generator: Polynomial, degree: int = 1) -> Polynomial:
    """That of a positive power of one generator, which occurs."""
    if polynomial.number_of_terms() > _SHORT:
        return coefficients(polynomial, generator)[degree]
    return polynomial.coefficient(generator**degree)


def _long_coefficients(rest: Polynomial, generator: Polynomial, degree: int) -> list[Polynomial]:
    """From the top: if xᵏ is the highest power left, the k-th derivative is k! times its part."""
    reserve(_COPIES * rest.number_of_terms() * _term_bytes(rest))
    found = []
    for k in range(degree, 0, -1):
        part = rest if rest.degree(generator) == k else rest.parent().zero()
        for _ in range(k if part else 0):
            checkpoint()
            part = part._derivative(generator)
        found.append(part * Rational((1, factorial(k))))
        rest -= found[-1] * generator**k
    return [rest, *reversed(found)]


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
    first, *others = dictionary(polynomial)
    for exponents in others:
        if first.is_constant():
            break
        first = first.emin(exponents)
    return tuple(first.sparse_iter())


def irreducible_factors(
    polynomial: Polynomial, generators: Sequence[Polynomial]
) -> list[tuple[Polynomial, int]]:
    """The nonconstant factors over QQ, with their multiplicities."""
    if polynomial.number_of_terms() > _LONG and polynomial.degree() > 1:
        # Most are irreducible, and then nothing need come back.
        def proper() -> list[tuple[Polynomial, int]]:
            found = _factors(polynomial, generators)
            return found if sum(multiplicity for _, multiplicity in found) > 1 else []

        return in_child(proper) or [(polynomial, 1)]
    return _factors(polynomial, generators)


def _factors(
    polynomial: Polynomial, generators: Sequence[Polynomial]
) -> list[tuple[Polynomial, int]]:
    found = []
    if polynomial.degree() > 1:
        for index, exponent in monomial_content(polynomial):
            found.append((generators[index], exponent))
            polynomial = quotient(polynomial, generators[index] ** exponent)
    if polynomial.degree() <= 1:
        return found + [(polynomial, 1)] * (polynomial.degree() == 1)
    if len(generators) <= _FEW < polynomial.number_of_terms():
        return found + _sorted(polynomial.factor())
    found_degrees = degrees(polynomial)
    present = sorted(found_degrees)
    linear = [generators[i] for i in present if found_degrees[i] == 1]
    if linear:  # a x + b is gcd(a, b) times an irreducible polynomial
        slopes = ((polynomial._derivative(x), x) for x in linear)
        slope, x = min(slopes, key=lambda pair: pair[0].number_of_terms())
        if slope.number_of_terms() == 1:
            return [*found, (polynomial, 1)]
        common = slope.gcd(polynomial - slope * x)
        return [*found, (quotient(polynomial, common), 1), *_factors(common, generators)]
    if 2 in found_degrees.values() and _is_prime_quadratic(polynomial, found_degrees):
        return [*found, (polynomial, 1)]
    small = Subring([polynomial])
    factors = small.down(polynomial).factor()
    if len(factors) == 1 and factors[0][1] == 1:
        return [*found, (polynomial, 1)]
    return found + _sorted([(small.lift(f), m) for f, m in factors])


def _is_prime_quadratic(polynomial: Polynomial, own: Mapping[int, int]) -> bool:
    """Whether ax² + bx + c, which no generator divides, is plainly irreducible.

    It is if a is a monomial, and the discriminant is no square at some point.
    """
    listed = terms(polynomial) if polynomial.degree() <= _LOW else []
    tops = Counter(i for monomial, _ in listed for i, e in monomial if e == own[i] == 2)
    x = next((i for i, count in tops.items() if count == 1), None)
    if x is None:
        return False
    c_b_a = [QQ.zero()] * 3
    for monomial, number in listed:
        value = prod((i * i + i + 41) ** e for i, e in monomial if i != x)  # mostly primes
        c_b_a[dict(monomial).get(x, 0)] += number * value
    c, b, a = c_b_a
    return not (b * b - 4 * a * c).is_square()


def _sorted(factors: Any) -> list[tuple[Polynomial, int]]:
    """Factors in an order that does not depend on Singular's version."""
    listed = [(factor, int(multiplicity)) for factor, multiplicity in factors]
    if len(listed) > 1:
        listed.sort(key=lambda pair: (pair[0].number_of_terms(), str(pair[0] * ~pair[0].lc())))
    return listed
