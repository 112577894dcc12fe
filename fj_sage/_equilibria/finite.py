"""The prime components of finitely many points, by linear algebra. It must run inside ``in_child``.

The quotient ring is a finite algebra. If the minimal polynomial of one element is irreducible, and
of the algebra's dimension, that is a field. If it factors, the factors split the points. Once those
of all generators are irreducible no point is multiple (Seidenberg), and a generic element decides.
Singular's own decomposition can take minutes for fifty symmetric points.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import count
from operator import mul
from typing import Any

from sage.rings.rational_field import QQ

from .._algebra.polynomials import Subring, coefficient_rows, total
from .._geometry import ideals
from .._geometry.ideals import Ideal
from .._runtime.budget import checkpoint
from .._types import Polynomial


def is_finite(basis: Ideal) -> bool:
    """Whether the generators that occur have finitely many values."""
    return ideals.codimension(basis) == len(Subring(basis).places)


def degree_of(basis: Ideal) -> int:
    """The number of points, with their multiplicities, where all generators occur."""
    return len(basis[0].parent().ideal([g.lm() for g in basis]).normal_basis())


def elements(basis: Ideal) -> Iterator[Polynomial]:
    """The generators that no linear equation gives, from the last, and then generic sums."""
    draw, bound = random.Random(0), {g.lm() for g in basis}
    free = [x for x in basis[0].parent().gens() if x not in bound]
    yield from reversed(free)
    for size in count(1):
        yield free[-1] + sum(draw.randint(-size, size) * x for x in free[:-1])


def powers(element: Polynomial, basis: Ideal, highest: int) -> list[Polynomial]:
    found = [element.parent().one()]
    for _ in range(highest):
        checkpoint()
        found.append(ideals.remainder(found[-1] * element, basis))
    return found


def _minimal_polynomial(table: Any) -> Any:
    """From the rows of an element's powers."""
    degree = table.rank()
    return QQ["t"]([*-table[:degree].solve_left(table[degree]), 1])


def _split(basis: Ideal) -> list[Ideal]:
    degree = degree_of(basis)
    if degree == 1:
        return [basis]
    for element in elements(basis):
        own = powers(element, basis, degree)
        minimal = _minimal_polynomial(coefficient_rows([[p] for p in own]))
        factors = minimal.factor()
        if len(factors) > 1 or factors[0][1] > 1:
            values = (total(map(mul, factor.list(), own), None) for factor, _ in factors)
            return [prime for value in values for prime in _split(ideals.basis([*basis, value]))]
        if minimal.degree() == degree:
            break
    return [basis]


def finite_primes(basis: Ideal) -> list[Ideal]:
    """Bases of the minimal primes, for a basis that ``is_finite``."""
    small = Subring(basis)
    return [[*map(small.up, prime)] for prime in _split([*map(small.down, basis)])]
