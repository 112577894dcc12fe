"""Gröbner bases and what follows from them. All of it must run inside ``in_child``.

Arguments and results are lists of polynomials in the large ring of a system. Singular sees only
the generators that occur. A *basis* is a reduced Gröbner basis for the order of the large ring.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import reduce
from typing import Any

from sage.libs.singular.function import singular_function
from sage.libs.singular.option import opt_ctx

from .._algebra.polynomials import Subring, content, occurring, support
from .._types import Polynomial

Ideal = list[Polynomial]

_PRUNED_TERMS = 200  # a longer basis is not worth shortening for the eye


class Generators(list[Polynomial]):
    """Generators that can stand for a basis, as they ``reduce`` by one for another order."""

    def __init__(self, polynomials: Iterable[Polynomial], reduce: Callable) -> None:
        super().__init__(polynomials)
        self.reduce = reduce


def shortest_first(polynomials: Iterable[Polynomial]) -> Ideal:
    return sorted(polynomials, key=lambda g: (g.degree(), g.number_of_terms(), str(g)))


def groebner(ideal: Any, algorithm: str = "slimgb") -> Ideal:
    """The basis of one of Sage's ideals, in its own ring, by increasing leading monomials."""
    found = [g for g in ideal.groebner_basis(f"libsingular:{algorithm}") if g]
    return sorted(found, key=lambda g: g.lm())


def is_trivial(ideal: Ideal) -> bool:
    """Whether a basis generates the whole ring."""
    return bool(ideal) and ideal[0].is_constant()


def basis(polynomials: Sequence[Polynomial]) -> Ideal:
    polynomials = [polynomial for polynomial in polynomials if polynomial]
    if len(polynomials) <= 1:
        return [polynomial * ~content(polynomial) for polynomial in polynomials]
    small = Subring(polynomials)
    return [small.up(g) for g in groebner(small.ideal(polynomials))]


def codimension(ideal: Ideal) -> int:
    """That of the largest component of a proper ideal, given by a basis."""
    if len(ideal) <= 1:
        return len(ideal)
    leading = [g.lm() for g in ideal]
    small = Subring(leading)
    monomials = small.ideal(leading)
    dimension = singular_function("dim")(monomials, attributes={monomials: {"isSB": 1}})
    return small.ring.ngens() - int(dimension)


def remainder(polynomial: Polynomial, ideal: Ideal) -> Polynomial:
    if isinstance(ideal, Generators):
        return ideal.reduce(polynomial)
    return polynomial.reduce(ideal) if ideal and polynomial else polynomial


def holds(ideal: Ideal, polynomials: Iterable[Polynomial]) -> bool:
    """Whether the polynomials all lie in the ideal that a basis generates."""
    return not any(remainder(polynomial, ideal) for polynomial in polynomials)


def block_basis(
    equations: Ideal, avoided: Sequence[Ideal], kept: Collection[int], key: Callable = int
) -> tuple[Subring, Ideal]:
    """An elimination basis for the zeros of the equations that are common zeros of no avoided list.

    Each list adds the equation Σ tᵢgᵢ = 1, with new generators tᵢ. ``key`` is that of Subring.
    """
    others = [g for group in avoided for g in group]
    small = Subring([*equations, *others], kept, len(others), key)
    spare = iter(small.ring.gens())
    inverses = [sum(next(spare) * small.down(g) for g in group) - 1 for group in avoided]
    return small, groebner(small.ring.ideal([*map(small.down, equations), *inverses]))


def eliminate(equations: Ideal, avoided: Sequence[Ideal], kept: Collection[int]) -> Ideal:
    """A basis for the closure of the projection onto the kept generators."""
    if not equations:
        return []
    small, found = block_basis(equations, avoided, kept)
    return [small.up(g) for g in found if small.is_kept(g)]


def saturate(equations: Sequence[Polynomial], units: Sequence[Polynomial]) -> Ideal:
    """A basis for the equations, without the components on which one of the units vanishes."""
    present = occurring(equations)
    result = basis(equations)
    for unit in dict.fromkeys(units):
        if not present.isdisjoint(support(unit)):
            result = eliminate(result, [[unit]], present | {*support(unit)})
    return result


def minimal_primes(ideal: Ideal) -> list[Ideal]:
    small = Subring(ideal)
    primes = (groebner(prime) for prime in small.ideal(ideal).minimal_associated_primes())
    return [[small.up(g) for g in prime] for prime in primes if not is_trivial(prime)]


def radical(polynomials: Sequence[Polynomial]) -> Ideal:
    small = Subring(polynomials)
    return [small.up(g) for g in groebner(small.ideal(polynomials).radical())]


def intersection(ideals: Sequence[Ideal]) -> Ideal:
    """A basis for the intersection of some nonzero ideals."""
    small = Subring([g for ideal in ideals for g in ideal])
    common = reduce(lambda a, b: a.intersection(b), map(small.ideal, ideals))
    return [small.up(g) for g in groebner(common)]


def largest(primes: Iterable[Ideal]) -> list[Ideal]:
    """The primes whose varieties lie in no other one, each once."""
    kept: list[Ideal] = []
    for prime in primes:
        if not any(holds(prime, other) for other in kept):
            kept = [other for other in kept if not holds(other, prime)] + [prime]
    return kept


def needed(polynomials: Sequence[Polynomial], ideal: Ideal) -> Ideal:
    """Those polynomials, the short ones first, that the ideal and the earlier ones do not give."""
    kept = []
    for polynomial in sorted(polynomials, key=lambda p: (p.degree(), p.number_of_terms())):
        if remainder(polynomial, ideal):
            kept.append(polynomial)
            ideal = basis([*ideal, polynomial])
    return kept


def pruned(prime: Ideal, familiar: Sequence[Polynomial]) -> Ideal:
    """Few generators for the ideal of a basis; its linear ones first, and then familiar ones."""
    if isinstance(prime, Generators):
        return list(prime)
    leading = [index for g in prime for index in support(g.lm())]
    if len(leading) == len(set(leading)):
        return prime  # a complete intersection
    if sum(g.number_of_terms() for g in prime) > _PRUNED_TERMS:
        return prime
    linear = [g for g in prime if g.degree() == 1]
    shortened = (remainder(g, linear) for g in familiar if holds(prime, [g]))
    kept = needed([g * ~content(g) for g in shortened if g], linear)
    kept += needed(prime, basis([*linear, *kept]))
    for g in reversed(kept[:]):
        others = [other for other in kept if other is not g]
        if holds(basis([*linear, *others]), [g]):
            kept = others
    return [*linear, *kept]


def syzygies(vectors: Sequence[Sequence[Polynomial]], degree: int = 0) -> list[Ideal]:
    """Generators of the linear relations among vectors; up to a ``degree``, if one is given."""
    small = Subring([entry for vector in vectors for entry in vector])
    with opt_ctx(deg_bound=degree):
        found = singular_function("syz")(small.matrix(vectors).transpose())
    return [list(map(small.lift, syzygy)) for syzygy in found]


def contractions(rows: Sequence[Sequence[Polynomial]], prime: Ideal) -> Ideal:
    """Generators of the ideal of all w·b, where w·M = 0 modulo the prime and rows = [M | b]."""
    columns = range(len(rows[0]) - 1)
    zeros = [[g * int(i == j) for i in columns] for g in prime for j in columns]
    relations = syzygies([*(row[:-1] for row in rows), *zeros])
    sums = (sum(w * row[-1] for w, row in zip(relation, rows)) for relation in relations)
    return needed([value * ~content(value) for value in sums if value], prime)
