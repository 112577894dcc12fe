"""The last resort: minimal primes from Singular, each with a triangular description.

Generic generators join the field of coefficients. So does a maximal independent set of a prime,
which then becomes maximal, with a triangular lexicographic basis (Gianni, Trager and Zacharias).
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.libs.singular.function import lib, singular_function
from sage.rings.polynomial.polydict import ETuple
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from .._algebra.bindings import Relation
from .._algebra.polynomials import (
    Subring,
    content,
    evaluate,
    occurring,
    quotient,
    support,
    terms,
    transplant,
)
from .._algebra.surface import Surface
from .._runtime.children import in_child
from .._types import Polynomial
from .ideals import groebner, is_trivial
from .outlines import polynomials_of
from .peeling import Unknowns

Prime = tuple[list[Polynomial], list[tuple[Polynomial, int]]]  # generators; a tower, bottom first


class _Over:
    """Polynomials in the unknowns, over the rational functions of all the other generators."""

    def __init__(self, flat: Any, unknowns: Sequence[int], order: str) -> None:
        self.flat, self.unknowns = flat, list(unknowns)
        self.others = [i for i in range(flat.ngens()) if i not in unknowns]
        names = [f"c{i}" for i in self.others]
        self.scalars = PolynomialRing(QQ, len(names), names) if names else QQ
        field = self.scalars.fraction_field()
        self.ring = PolynomialRing(field, len(unknowns), [f"x{i}" for i in unknowns], order=order)

    def _lift(self, polynomial: Polynomial) -> Polynomial:
        images = dict(zip(self.unknowns, self.ring.gens()))
        images.update(zip(self.others, map(self.ring, self.scalars.gens())))
        return evaluate(polynomial, images, self.ring.one())

    def flatten(self, polynomial: Polynomial) -> Polynomial:
        """The primitive multiple with no denominator."""
        flat, common = self.flat, self.scalars.one()
        polynomial *= ~polynomial.lc()
        if self.others:
            for coefficient in polynomial.coefficients():
                common = common.lcm(coefficient.denominator())
        result = flat.zero()
        for monomial, coefficient in terms(polynomial):
            exponents = ETuple({self.unknowns[i]: e for i, e in monomial}, flat.ngens())
            if self.others:
                scaled = coefficient.numerator() * quotient(common, coefficient.denominator())
                coefficient = transplant(scaled, flat, self.others)
            result += flat({exponents: 1}) * coefficient
        return result * ~content(result)

    def ideal(self, polynomials: Sequence[Polynomial]) -> Any:
        return self.ring.ideal(list(map(self._lift, polynomials)))


def _tower(generators: list[Polynomial], bound: list[int], flat: Any) -> list[tuple[Any, int]]:
    over = _Over(flat, bound, "lex")
    basis = groebner(over.ideal(generators), "std")
    bindings = [(over.flatten(g), bound[support(g.lm())[0]]) for g in basis]
    return sorted(bindings, key=lambda binding: -bound.index(binding[1]))


def _decompose(polynomials: list[Polynomial], unknowns: list[int]) -> list[Prime]:
    flat = polynomials[0].parent()
    over = _Over(flat, unknowns, "degrevlex")
    found = []
    for prime in over.ideal(polynomials).minimal_associated_primes():
        basis = groebner(prime, "std")
        if is_trivial(basis):
            continue
        leading = over.ring.ideal([g.lm() for g in basis])
        choices = singular_function("indepSet")(leading, 0, attributes={leading: {"isSB": 1}})
        free = min((tuple(choice) for choice in choices), default=[0] * len(unknowns))
        bound = [index for index, is_free in zip(unknowns, free) if not is_free]
        generators = sorted(map(over.flatten, basis), key=lambda g: (g.number_of_terms(), str(g)))
        found.append((generators, _tower(generators, bound, flat)))
    return sorted(found, key=lambda prime: (len(prime[1]), str(prime[0])))


def prime_towers(polynomials: Sequence[Polynomial], unknowns: Sequence[int]) -> list[Prime]:
    """The components of the zeros, for generic values of the generators that are not unknowns.

    Earlier unknowns stand higher in the towers.
    """
    small = Subring(polynomials)
    moved = [small.down(polynomial) for polynomial in polynomials]
    order = [small.places[i] for i in unknowns if i in small.places]
    lib("primdec.lib")
    return [
        (list(map(small.lift, generators)), [(small.lift(g), small.indices[i]) for g, i in tower])
        for generators, tower in in_child(lambda: _decompose(moved, order))
    ]


def prime_surfaces(
    unknowns: Unknowns, polynomials: Sequence[Polynomial]
) -> list[tuple[Surface, list[Polynomial]]]:
    """The same over a floor: each component, with the generators of its prime."""
    floor, own = unknowns.floor, unknowns.among(occurring(polynomials))
    lower = sorted(floor.heights, key=lambda i: -floor.heights[i])
    order = [*sorted(own, key=unknowns.preference), *lower]
    found = []
    for generators, tower in prime_towers([*polynomials, *polynomials_of(floor)], order):
        bindings = [Relation(unknowns.ring, p, i) for p, i in tower if i not in floor.heights]
        found.append((floor.as_floor().extended(bindings, ()), generators))
    return found
