"""Undetermined coefficients: the linear relations among functions, over the constants."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from math import prod

from .._algebra.elimination import Elimination
from .._algebra.fractions import Fraction
from .._algebra.polynomials import Monomial, terms, total
from .._algebra.sparse import Vector, reduced_echelon
from .._runtime.budget import checkpoint
from .exact import Exact


def relations(
    exact: Exact, rows: Sequence[Sequence[Fraction]], moving: Collection[int]
) -> list[Vector]:
    """The vectors c, free of the ``moving`` symbols, with Σ cₖ rowₖ = 0 for each row.

    They are in reduced echelon form. The coefficient of each monomial is made to vanish, so a
    relation that only an identity among atoms gives can be missed.
    """
    ring, equations = exact.ring, []
    varying = {g.index for g in ring.generators if not g.symbols.isdisjoint(moving)}
    one, zero = ring.one.numerator, ring.zero.numerator
    for row in rows:
        checkpoint()
        polynomials, _ = ring.over_common_denominator([entry.together() for entry in row])
        polynomials, _ = ring.over_common_denominator(
            [ring.canonical(ring(p)) for p in polynomials]
        )
        found: dict[Monomial, dict[int, list]] = defaultdict(lambda: defaultdict(list))
        for k, polynomial in enumerate(polynomials):
            for monomial, number in terms(polynomial):
                rest = prod((ring.gens[i] ** e for i, e in monomial if i not in varying), start=one)
                found[tuple((i, e) for i, e in monomial if i in varying)][k].append(rest * number)
        equations += [{k: ring(total(s, zero)) for k, s in e.items()} for e in found.values()]
    kernel = Elimination(equations, exact.space.base).kernel(len(rows[0]))
    return reduced_echelon(kernel, exact.space.base)
