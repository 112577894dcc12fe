"""The scaling symmetries of a set, each of which spares its projection one parameter. In a child.

Changes of units act on the zeros of homogeneous equations, and so on their projection. Where some
parameters are not zero, each orbit has a point at which they are 1. And a parameter that occurs
only through a power, as a length does through its square, can give way to that power.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from math import gcd
from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.polynomial.polydict import ETuple
from sage.rings.rational_field import QQ

from .._algebra.polynomials import occurring, terms
from .._geometry.ideals import Ideal, saturate
from .._types import Polynomial

Weights = dict[int, dict[int, Any]]  # for a parameter of weight 1, the weights of the others


def _rewritten(polynomial: Polynomial, new: Callable[[dict[int, int]], dict]) -> Polynomial:
    """With new exponents for each term."""
    ring = polynomial.parent()
    pairs = (({i: int(e) for i, e in new(dict(m)).items() if e}, c) for m, c in terms(polynomial))
    return ring({ETuple(exponents, ring.ngens()): c for exponents, c in pairs})


def scalings(polynomials: Ideal, kept: Collection[int]) -> Weights:
    """Independent weights that make all the polynomials homogeneous, and act on what is kept.

    Those kept generators are chosen first that are among the polynomials, and then the rarest.
    """
    gens, exponents = polynomials[0].parent().gens(), [terms(g) for g in polynomials if g]

    def awkwardness(index: int) -> tuple[int, ...]:
        holders = sum(index in dict(m) for found in exponents for m, _ in found)
        return index not in kept, gens[index] not in polynomials, holders, index

    order = sorted(occurring(polynomials), key=awkwardness)
    vectors = [[[dict(m).get(i, 0) for i in order] for m, _ in found] for found in exponents]
    rows = {tuple(a - b for a, b in zip(v, first)) for first, *rest in vectors for v in rest}
    kernel = matrix(QQ, len(rows), len(order), sorted(rows)).right_kernel_matrix().echelon_form()
    return {
        order[pivot]: {i: w for i, w in zip(order, row) if i in kept}
        for pivot, row in zip(kernel.pivots(), kernel)
        if order[pivot] in kept
    }


def _weight(monomial: Mapping[int, int], weights: Mapping[int, Any]) -> Any:
    return sum((weights.get(i, 0) * e for i, e in monomial.items()), QQ.zero())


def _classes(polynomial: Polynomial, weights: Weights) -> Ideal:
    """Its parts, in each of which the weights of the terms differ by integers."""
    classes: dict[tuple, dict] = defaultdict(dict)
    for exponents, number in polynomial.dict().items():
        sizes = (_weight(dict(exponents.sparse_iter()), own) for own in weights.values())
        classes[tuple(size - size.floor() for size in sizes)][exponents] = number
    return [polynomial.parent()(part) for part in classes.values()]


def is_symmetric(ideal: Ideal, weights: Weights) -> bool:
    """Whether it is plainly kept by the roots of unity, which leave the chosen parameters at 1."""
    return all(len(_classes(polynomial, weights)) <= 1 for polynomial in ideal)


def orbits(ideal: Ideal, weights: Weights) -> Ideal:
    """Equations for the closure of the orbits of some zeros, at which the chosen parameters are 1.

    Only those zeros count that roots of unity take to zeros. On them, each class of terms vanishes.
    """

    def homogeneous(part: Polynomial) -> Polynomial:
        top = {j: max(_weight(dict(m), own) for m, _ in terms(part)) for j, own in weights.items()}
        return _rewritten(part, lambda m: m | {j: top[j] - _weight(m, weights[j]) for j in top})

    found = [homogeneous(part) for g in ideal for part in _classes(g, weights)]
    return saturate(found, [found[0].parent().gen(j) for j in weights]) if found[1:] else found


def steps(polynomials: Ideal, kept: Collection[int]) -> dict[int, int]:
    """For the kept generators that occur only through a higher power, its exponent."""
    found: dict[int, int] = defaultdict(int)
    for monomial, _ in (term for g in polynomials if not g.is_monomial() for term in terms(g)):
        found.update({i: gcd(found[i], e) for i, e in monomial if i in kept})
    return {index: step for index, step in found.items() if step > 1}


def deflated(polynomial: Polynomial, steps: Mapping[int, int]) -> Polynomial:
    """With each of those powers as a generator. A monomial keeps its zeros."""
    return _rewritten(polynomial, lambda m: {i: -(-e // steps.get(i, 1)) for i, e in m.items()})


def inflated(polynomial: Polynomial, steps: Mapping[int, int]) -> Polynomial:
    return _rewritten(polynomial, lambda m: {i: e * steps.get(i, 1) for i, e in m.items()})
