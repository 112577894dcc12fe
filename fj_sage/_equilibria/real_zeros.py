"""Prime ideals over QQ and their real points. All of this must run inside ``in_child``.

Finitely many points are conjugate in one number field. On a larger variety, the real point nearest
to a generic centre is singular or critical for the distance, and the critical points are finitely
many: so real points are found by solving those, and by recursion into the singular part.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import filterfalse
from typing import Any

from sage.rings.number_field.number_field import NumberField
from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ

from .._algebra.polynomials import coefficient_rows, support
from .._geometry import ideals
from .._types import Polynomial
from .algebraic import Embedding
from .finite import degree_of, elements, finite_primes, is_finite, powers

_SLICES = 6  # plain cuts through a component, before one point of each of its real parts is sought
_CENTRES = 9  # the range of a centre's coordinates: small, as the cost grows with their height
_PRIME = 23  # a denominator that users' numbers rarely have


def generic_number(generator: random.Random, magnitude: int) -> Any:
    """A short nonzero rational number, of a size up to 3 to that power."""
    return QQ((generator.choice((-1, 1)) * generator.randrange(1, _PRIME), _PRIME)) * 3**magnitude


def primes(polynomials: Sequence[Polynomial]) -> list[Prime]:
    """The irreducible components of the zeros of at least one polynomial."""
    ring, basis = polynomials[0].parent(), ideals.basis(polynomials)
    if ideals.is_trivial(basis):
        return []
    holders = Counter(index for g in basis for index in support(g))

    def is_apart(g: Polynomial) -> bool:
        """A free circle, or a linear equation, whose leader a reduced basis has nowhere else."""
        own = support(g)
        is_circle = len(own) == 2 and g == sum(ring.gen(i) ** 2 for i in own) - 1
        return g.degree() == 1 or (is_circle and all(holders[i] == 1 for i in own))

    apart, others = [*filter(is_apart, basis)], [*filterfalse(is_apart, basis)]
    if not others:
        return [Prime(ring, basis)]
    parts = finite_primes(others) if is_finite(others) else ideals.minimal_primes(others)
    return [Prime(ring, ideals.basis([*apart, *prime])) for prime in parts]


class Points:
    """Conjugate points: their coordinates in a number field, and its real embeddings."""

    def __init__(self, minimal: Any, coordinates: Sequence[Sequence[Any]]) -> None:
        self.field = QQ if minimal.degree() == 1 else NumberField(minimal, "t", check=False)
        self.coordinates = [c[0] if self.field is QQ else self.field(list(c)) for c in coordinates]
        self.embeddings = [Embedding(self.field, root) for root in minimal.roots(AA, False)]


class Prime:
    """A prime ideal, by its reduced Gröbner basis."""

    def __init__(self, ring: Any, basis: list[Polynomial]) -> None:
        self.ring, self.basis = ring, basis

    def reduce(self, polynomial: Polynomial) -> Polynomial:
        return ideals.remainder(polynomial, self.basis)

    def contains(self, *polynomials: Polynomial) -> bool:
        return ideals.holds(self.basis, polynomials)

    def cut(self, *polynomials: Polynomial) -> list[Prime]:
        return primes([*self.basis, *polynomials]) if polynomials else [self]

    def section(self, *polynomials: Polynomial) -> Prime:
        """The sum with polynomials that are known to leave it prime."""
        return Prime(self.ring, ideals.basis([*self.basis, *polynomials])) if polynomials else self

    @cached_property
    def dimension(self) -> int:
        if all(g.degree() == 1 for g in self.basis):
            return int(self.ring.ngens()) - len(self.basis)
        return int(self.ring.ideal([g.lm() for g in self.basis]).dimension())

    def translations(self, indices: Sequence[int]) -> list[dict[int, Any]]:
        """An echelon basis of the directions, among some generators, that leave it in place."""
        rows = [[self.reduce(g.derivative(self.ring.gen(i))) for g in self.basis] for i in indices]
        kernel = coefficient_rows(rows).left_kernel().basis()
        return [{i: c for i, c in zip(indices, vector) if c} for vector in kernel]

    def points(self) -> Points:
        """Those of a prime of dimension zero, through a primitive element of its field."""
        forms = [self.reduce(x) for x in self.ring.gens()]
        if all(form.is_constant() for form in forms):
            return Points(QQ["t"].gen(), [[form.constant_coefficient()] for form in forms])
        degree = degree_of(self.basis)
        for element in elements(self.basis):
            table = coefficient_rows([[p] for p in (*powers(element, self.basis, degree), *forms)])
            if table[:degree].rank() == degree:
                break
        highest, *coordinates = table[:degree].solve_left(table[degree:]).rows()
        return Points(QQ["t"]([*-highest, 1]), coordinates)

    def _eliminated(self, row: list[Polynomial], pivots: list[tuple[int, Any]]) -> list[Polynomial]:
        for column, other in pivots:
            if row[column]:
                row = [self.reduce(other[column] * a - row[column] * b) for a, b in zip(row, other)]
        return row

    def _gradient(self, polynomial: Polynomial) -> list[Polynomial]:
        return [self.reduce(polynomial.derivative(x)) for x in self.ring.gens()]

    @cached_property
    def _pivots(self) -> list[tuple[int, list[Polynomial]]]:
        """An echelon form of the Jacobian. The zeros are smooth wherever no pivot vanishes."""
        pivots: list[tuple[int, list[Polynomial]]] = []
        for g in sorted(self.basis, key=lambda g: (g.degree(), g.number_of_terms())):
            if len(pivots) < self.ring.ngens() - self.dimension:
                row = self._eliminated(self._gradient(g), pivots)
                sizes = [(e.degree(), e.number_of_terms(), j) for j, e in enumerate(row) if e]
                if sizes:
                    pivots.append((min(sizes)[2], row))
        return pivots

    @cached_property
    def singular_factors(self) -> list[Polynomial]:
        """Polynomials, none of them in the prime, one of which vanishes at each singular point."""
        return list({f: None for j, row in self._pivots for f, _ in row[j].factor()})

    def _critical(self, barrier: Polynomial, is_repelled: bool) -> list[Points]:
        """The critical points, off a barrier, of the distance D from a generic centre.

        Repelled, they are those of D^k / barrier², which has a minimum on each real part.
        """
        ring, generator = self.ring, random.Random(0)
        while True:
            distance = sum(
                ((x - generator.randint(-_CENTRES, _CENTRES)) ** 2 for x in ring.gens()), ring.one()
            )
            row, avoided = self._gradient(distance), barrier
            if is_repelled:
                slopes, power = zip(row, self._gradient(barrier)), barrier.degree() + 1
                row = [self.reduce(power * barrier * a - 2 * distance * b) for a, b in slopes]
                avoided = barrier * distance
            critical = [*self.basis, *self._eliminated(row, self._pivots)]
            parts = primes([ring.zero(), *ideals.saturate(critical, [avoided])])
            if not any(part.dimension for part in parts):
                return [part.points() for part in parts]

    def _product(self, polynomials: Sequence[Polynomial]) -> Polynomial:
        result = self.ring.one()
        for polynomial in dict.fromkeys(polynomials):
            result = self.reduce(result * polynomial)
        return result

    @cached_property
    def _nearest(self) -> list[Points]:
        return self._critical(self._product(self.singular_factors), False)

    def has_real_point(self) -> bool:
        """The nearest one to a centre would be critical for the distance, or singular."""
        if not self.dimension:
            return bool(self.points().embeddings)
        if any(points.embeddings for points in self._nearest):
            return True
        return any(part.has_real_point() for g in self.singular_factors for part in self.cut(g))

    def samples(self, nonzero: Sequence[Polynomial]) -> Iterator[Points]:
        """Smooth points, the cheapest first: in the end, one in each region of ``nonzero``."""
        generator, barrier = random.Random(0), self._product([*self.singular_factors, *nonzero])
        bound = {column for column, _ in self._pivots}
        free = [x for j, x in enumerate(self.ring.gens()) if j not in bound]
        for attempt in range(_SLICES):
            for part in self.cut(*(x - generic_number(generator, attempt // 2) for x in free)):
                if not part.dimension and not part.contains(barrier):
                    yield part.points()
        yield from self._nearest
        if self.has_real_point():
            yield from self._critical(barrier, True)
