"""Generic specialization: where a Gröbner basis stays one when parameters are given values.

In a block order with the parameters last, each element is c·m + lower terms, for a monomial m in
the other generators. The basis specializes wherever each minimal m keeps one of its coefficients c
(Kalkbrener, J. Symbolic Comput. 24, 1997), and there the zeros form a flat family.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

from sage.rings.polynomial.polydict import ETuple

from .._algebra.polynomials import Monomial, terms
from .._types import Polynomial
from .ideals import Ideal, block_basis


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
