"""Writing a polynomial as a combination of others.

A syzygy u·f + Σ cᵢgᵢ = 0 gives f = −Σ (cᵢ/u) gᵢ, which holds wherever u is not zero.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from .._algebra.elimination import Elimination
from .._algebra.fractions import FractionField
from .._algebra.sparse import Vector
from .._algebra.surface import Surface
from .._geometry.ideals import syzygies
from .._runtime.budget import checkpoint
from .._runtime.children import in_child
from .._types import Polynomial

# Past these two sizes, linear algebra is left for Singular's syzygies.
_MAX_PAIRS = 400_000  # of terms, tried for divisibility
_MAX_MULTIPLES = 1500  # of the generators, among which a combination is sought
_EXTRA_DEGREE = 4  # above that of the polynomials, so that Singular does not run away


def plain_cofactors(
    target: Polynomial, generators: Sequence[Polynomial], field: FractionField, rounds: int = 1
) -> Vector | None:
    """Polynomials c with target = Σ cᵢgᵢ, whose terms divide the target's by those of the gᵢ.

    This is linear algebra over QQ. It can miss a combination, but what it finds is short. In each
    of the further ``rounds``, the terms of the multiples so far count as the target's.
    """
    wanted = target.exponents()
    for _ in range(rounds):
        if len(wanted) * sum(g.number_of_terms() for g in generators) > _MAX_PAIRS:
            return None
        present, multiples = {i for e in wanted for i in e.nonzero_positions()}, []
        for i, generator in enumerate(generators):
            checkpoint()
            divisors = [
                e for e in generator.exponents() if present.issuperset(e.nonzero_positions())
            ]
            quotients = (a.esub(b) for b in divisors for a in wanted if a.emin(b) == b)
            multiples += [(i, field.polynomials({e: 1})) for e in dict.fromkeys(quotients)]
        if len(multiples) > _MAX_MULTIPLES:
            return None
        found = _combination(target, generators, multiples, field)
        if found is not None:
            return found
        products = (monomial * generators[i] for i, monomial in multiples)
        wanted = list(dict.fromkeys(e for p in (target, *products) for e in p.exponents()))
    return None


def _combination(
    target: Polynomial,
    generators: Sequence[Polynomial],
    multiples: list[tuple[int, Polynomial]],
    field: FractionField,
) -> Vector | None:
    multiples.sort(key=lambda pair: pair[1].degree())
    columns: dict[object, int] = {}
    rows = [
        {columns.setdefault(e, len(columns)): field.constant(c) for e, c in p.dict().items()}
        for p in (*(monomial * generators[i] for i, monomial in multiples), target)
    ]
    elimination = Elimination(rows, Surface(field), ordered=True)
    if len(multiples) not in elimination.dependent:
        return None
    found: Vector = {}
    for row, weight in elimination.relation(len(multiples)).items():
        if row < len(multiples):
            i, monomial = multiples[row]
            found[i] = found.get(i, field.zero) - weight * field(monomial)
    return found


def local_cofactors(
    target: Polynomial,
    generators: Sequence[Polynomial],
    field: FractionField,
    is_unit: Callable[[Polynomial], bool],
) -> Vector | None:
    """Fractions c with target = Σ cᵢgᵢ and a unit for their denominator, if some are found."""
    polynomials = [target, *generators]
    degree = max(polynomial.degree() for polynomial in polynomials) + _EXTRA_DEGREE
    found = in_child(lambda: [s for s in syzygies([[p] for p in polynomials], degree) if s[0]])
    for first, *others in sorted(found, key=lambda s: sum(p.number_of_terms() for p in s)):
        if is_unit(first):
            scale = -~field(first)
            return {i: field(p) * scale for i, p in enumerate(others) if p}
    return None
