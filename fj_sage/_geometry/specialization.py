"""Generic specialization: where a Gröbner basis stays one when parameters are given values.

In a block order with the parameters last, each element is c·m + lower terms, for a monomial m in
the other generators. The basis specializes wherever each minimal m keeps one of its coefficients c
(Kalkbrener, J. Symbolic Comput. 24, 1997), and there the zeros form a flat family.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from math import prod
from typing import Any

from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.polynomial.polydict import ETuple
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from .._algebra.modular import Point
from .._algebra.polynomials import Monomial, occurring, terms
from .._runtime.children import in_child
from .._types import Polynomial
from .ideals import Ideal, block_basis, groebner


def collect(polynomial: Polynomial, outer: Collection[int]) -> dict[Monomial, Polynomial]:
    """The coefficient of each monomial in the ``outer`` generators."""
    ring = polynomial.parent()
    groups: dict[Monomial, dict[Any, Any]] = defaultdict(dict)
    for monomial, coefficient in terms(polynomial):
        inner = ETuple({i: e for i, e in monomial if i not in outer}, ring.ngens())
        groups[tuple((i, e) for i, e in monomial if i in outer)][inner] = coefficient
    return {monomial: ring(group) for monomial, group in groups.items()}


def leading_terms(
    equations: Ideal, avoided: Sequence[Ideal], parameters: Collection[int], key: Callable = int
) -> list[tuple[Monomial, Polynomial]]:
    """The pairs (m, c) of a ``block_basis``. In a child."""
    small, found = block_basis(equations, avoided, parameters, key)
    outer = range(small.boundary)
    heads = (next(iter(collect(g.lm(), outer))) for g in found)
    return [(m, small.up(collect(g, outer)[m])) for m, g in zip(heads, found)]


def exceptions(
    leading: Iterable[tuple[Monomial, Polynomial]], vanishes: Callable[[Polynomial], bool]
) -> dict[Monomial, Ideal]:
    """The coefficients of each minimal monomial, on the variety of parameters that is generic.

    ``vanishes`` tests for zero on it. The monomial () is minimal if the generic fibre is empty.
    """
    groups: dict[Monomial, Ideal] = defaultdict(list)
    for monomial, coefficient in leading:
        if not vanishes(coefficient):
            groups[monomial].append(coefficient)

    def is_multiple(monomial: Monomial, other: Monomial) -> bool:
        exponents = dict(monomial)
        return monomial != other and all(exponents.get(i, 0) >= e for i, e in other)

    return {m: group for m, group in groups.items() if not any(is_multiple(m, n) for n in groups)}


def fibre_exponents(
    equations: Ideal,
    poles: Ideal,
    value: tuple[Polynomial, Polynomial],
    unknowns: Collection[int],
    point: Point,
) -> list[int]:
    """The exponents in the equation of a quotient, where all but the unknowns are as at a point.

    This is a forecast, and no proof: it is empty if there is no such equation.
    """
    present = occurring([*equations, *poles, *value])
    own = sorted(present.intersection(unknowns))

    def work() -> list[int]:
        order = f"degrevlex({len(own) + 1}),degrevlex(1)"
        ring = PolynomialRing(GF(point.prime), len(own) + 2, "u", order=order)
        inverse, *inner, last = ring.gens()
        values = {i: ring(point[i]) for i in present} | dict(zip(own, inner))

        def image(polynomial: Polynomial) -> Any:
            return ring.sum(
                ring(c) * prod(values[i] ** e for i, e in m) for m, c in terms(polynomial)
            )

        below = prod(map(image, dict.fromkeys(poles)), start=inverse)
        system = [*map(image, equations), below - 1, last * image(value[1]) - image(value[0])]
        found = (g for g in groebner(ring.ideal(system), "std") if g.variables() == (last,))
        return [int(monomial.degree()) for g in found for monomial in g.monomials()]

    return in_child(work)
