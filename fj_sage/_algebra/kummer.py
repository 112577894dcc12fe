"""A proof that roots are independent, however many there are.

Let yᵢ be roots of order nᵢ of elements Dᵢ of a field K. By Kummer theory, in Kneser's form, they
generate a field of degree ∏nᵢ if, for each prime ℓ, the Dᵢ with ℓ | nᵢ are independent modulo ℓ-th
powers, and no product of those with 4 | nᵢ is minus a square. The roots of a quadratic count as
square roots of its discriminant.

An ℓ-th power stays one at each smooth point of K modulo a prime p ≡ 1 mod ℓ. So it is enough that
the power residue characters of the Dᵢ at some points make a matrix of full rank modulo ℓ. For k
roots that takes about k points, and none of them need lie on the roots' own equations.

REFERENCES:

- M. Kneser, Lineare Abhängigkeit von Wurzeln, Acta Arith. 26 (1975) 307.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from itertools import count

from sage.matrix.constructor import matrix
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer import Integer

from .._runtime.budget import checkpoint
from .._types import Polynomial
from .bindings import Binding, Relation
from .modular import Point, prime_of
from .polynomials import dictionary, times

WIDE = 0

_SPARE = 24  # points beyond one for each root: independent ones then fail once in 2²⁴
_BATCH = 8  # points that are drawn at a time
_TRIES = 8  # for each point that is wanted, as K may have roots of its own

Locate = Callable[[int], "Point | None"]  # the point of K of one attempt


def is_root(binding: Relation) -> bool:
    return binding.degree == 2 or (binding.degree > 2 and not any(binding.coefficients[1:-1]))


def roots_and_ground(
    tower: Sequence[Binding], is_wanted: Callable[[Relation], bool] = lambda root: True
) -> tuple[list[Relation], tuple[Binding, ...]]:
    """The roots that nothing else depends on, and the tower of the field K below them.

    A linear binding that nothing depends on adds nothing to the field, and is left out.
    """
    roots, ground, needed = [], [], set[int]()
    for binding in reversed(tower):
        is_needed = not needed.isdisjoint(binding.bound)
        if not is_needed and binding.degree == 1:
            continue
        if (
            not is_needed
            and isinstance(binding, Relation)
            and is_root(binding)
            and is_wanted(binding)
        ):
            roots.append(binding)
        else:
            ground.append(binding)
        needed |= binding.support
    return roots[::-1], tuple(reversed(ground))


@cache
def _logarithms(prime: int, order: int) -> dict[int, int]:
    """The exponent of each root of unity of a prime order, to one base."""
    base = next(w for g in count(2) if (w := pow(g, (prime - 1) // order, prime)) != 1)
    return {pow(base, k, prime): k for k in range(order)}


def _radicand(root: Relation) -> list[Polynomial]:
    """Its numerator and denominator."""
    last, middle, first = (root.coefficients[k] for k in (0, 1, -1))
    if root.degree == 2:
        return [times(middle, middle) - 4 * times(first, last), root.field.one.numerator]
    return [-last, first]


def _character(above: int | None, below: int | None, point: Point, order: int) -> int | None:
    """That of a quotient; None if it is zero or infinite."""
    if not above or not below:
        return None
    value, prime = above * pow(below, -1, point.prime), point.prime
    if point.is_wide:  # a square there is what has a square norm
        value = value.real**2 + value.imag**2
    return _logarithms(prime, order)[pow(value, (prime - 1) // order, prime)]


class Characters:
    """Those of roots over one field K, at its points modulo primes p ≡ 1 mod ``modulus``.

    The modulus is a prime, or 4 for the quadratic characters that take −1 for a square. ``WIDE``
    stands for the quadratic characters at wide points, which tell only roots of roots apart.
    """

    def __init__(self, locate: Locate, modulus: int) -> None:
        self._locate = locate
        self._order = 2 if modulus in (4, WIDE) else modulus
        self._attempts = (
            count(-2, -2)
            if modulus == WIDE
            else filter(lambda a: prime_of(a) % modulus == 1, count())
        )
        self._tried = 0
        self._points: list[Point] = []
        self._rows: dict[Relation, list[int | None]] = {}

    def _draw(self, wanted: int) -> None:
        while len(self._points) < wanted and self._tried < _TRIES * wanted:
            checkpoint()
            point = self._locate(next(self._attempts))
            self._points += [] if point is None else [point]
            self._tried += 1

    def _row(self, root: Relation) -> list[int | None]:
        checkpoint()
        row = self._rows.setdefault(root, [])
        if len(row) < len(self._points):
            above, below = map(dictionary, _radicand(root))
            for point in self._points[len(row) :]:
                row.append(_character(point.terms(above), point.terms(below), point, self._order))
        return row

    def are_independent(self, roots: Sequence[Relation]) -> bool:
        self._draw(len(roots) // _BATCH * _BATCH + _BATCH + _SPARE)
        columns = [column for column in zip(*map(self._row, roots)) if None not in column]
        return _rank(columns, self._order) == len(roots)


def _rank(vectors: Sequence[Sequence[int]], prime: int) -> int:
    if prime > 2:
        return int(matrix(GF(prime), vectors).rank())
    basis: dict[int, int] = {}  # vectors as the bytes of integers, by their length
    for vector in vectors:
        rest = int.from_bytes(bytes(vector), "big")
        while rest.bit_length() in basis:
            rest ^= basis[rest.bit_length()]
        if rest:
            basis[rest.bit_length()] = rest
    return len(basis)


def are_independent(roots: Sequence[Relation], characters: Callable[[int], Characters]) -> bool:
    """Whether the last root is proved to have its full degree over the others, which have theirs.

    Only the primes that divide its order matter, as the others give coprime degrees.
    """
    moduli = [int(prime) for prime in Integer(roots[-1].degree).prime_divisors()]
    for modulus in moduli + [4] * (2 in moduli):
        members = [root for root in roots if root.degree % modulus == 0]
        if members and not characters(modulus).are_independent(members):
            return False
    return True
