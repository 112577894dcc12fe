"""Irreducibility over a surface, proved at a point over a number field.

Modulo a prime, a polynomial stays irreducible only if its Galois group has a full cycle, and
x⁴ − 10x² + 1 splits modulo every one. By Hilbert's theorem most rational values of the free
generators do keep it so. A tower is irreducible if, at such values, it has a point whose degree
over QQ is the product of those of its bindings.
"""

from __future__ import annotations

from math import prod

from .._algebra.bindings import Binding, Relation
from .._algebra.modular import Point
from .._algebra.polynomials import evaluate, occurring, plain_ring
from .._algebra.surface import Surface
from .._runtime.children import in_child
from .._types import Polynomial
from .ideals import groebner
from .quadratics import linear_factors

_MAX_DEGREE = 64  # of the number field, up to which its arithmetic is quick
_HEIGHT = 60  # of the values: small ones keep the numbers short, and few of them are special
_ATTEMPTS = 3
_TAME = 16  # the degree of a tower, up to which exact work on it is quick
_SHORT = 40  # terms of a quadratic, up to which factoring it is quicker than trying more points


def _involved(tower: tuple[Binding, ...]) -> list[Binding]:
    """The bindings that extend the field, and those that their coefficients need."""
    found, needed = [], set[int]()
    for binding in reversed(tower):
        if binding.degree > 1 or not needed.isdisjoint(binding.bound):
            found.append(binding)
            needed |= binding.support
    return found


def _has_degree(relations: list[Relation], degree: int, attempt: int) -> bool:
    """Whether a linear form in the leaders has that degree, where no initial vanishes."""
    size, draws = len(relations) + 1, Point(attempt)
    ring = plain_ring(size + 1, f"degrevlex({size}),degrevlex(1)")
    inverse, *leaders, last = ring.gens()
    present = occurring(relation.polynomial for relation in relations)
    values = {i: ring(2 + draws[i] % _HEIGHT) for i in present}
    form = sum(values[relation.index] * x for relation, x in zip(relations, leaders))
    values.update(zip((relation.index for relation in relations), leaders))
    equations = [evaluate(relation.polynomial, values, ring.one()) for relation in relations]
    initials = (evaluate(relation.coefficients[-1], values, ring.one()) for relation in relations)
    basis = groebner(ring.ideal([*equations, prod(initials) * inverse - 1, last - form]))
    minimal = [g for g in basis if g.variables() == (last,)]
    return [(f.degree(), power) for g in minimal for f, power in g.factor()] == [(degree, 1)]


def _is_irreducible_over(below: Surface, binding: Relation) -> bool:
    """Whether a number field proves it."""
    involved = _involved((*below.tower, binding))
    relations = [member for member in involved if isinstance(member, Relation)]
    degree = prod(relation.degree for relation in relations)
    if degree > _MAX_DEGREE or len(relations) < len(involved):
        return False
    if len(occurring(r.polynomial for r in relations)) == len(relations):
        return False  # there is nothing to specialize, and Singular is as quick
    return in_child(lambda: any(_has_degree(relations, degree, k) for k in range(_ATTEMPTS)))


def factors_over(below: Surface, binding: Relation) -> list[Polynomial] | None:
    """The distinct factors over a surface, of what is irreducible over QQ. None if undecided."""
    whole = [binding.polynomial]
    if below.keeps_irreducible(binding, briefly=True):
        return whole
    degree = prod(member.degree for member in below.tower)
    # Further points are the best hope where roots abound, and are otherwise slow to give up.
    is_tame = binding.polynomial.number_of_terms() <= _SHORT and degree <= _TAME
    factors = linear_factors(binding, below) if is_tame else None
    if factors is None and below.keeps_irreducible(binding):
        return whole
    factors = factors or linear_factors(binding, below)
    return factors or (whole if _is_irreducible_over(below, binding) else None)
