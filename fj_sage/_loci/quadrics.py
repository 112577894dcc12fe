"""The projection of a locally closed set along a quadratic equation, with no basis. In a child.

Let az² + bz + c = 0 be the only equation that holds z, with a ≠ 0. For w = 2az + b it is w² = D,
and A + Bw vanishes at both its roots only if A and BD do. Rods, spheres and angles are all such.
"""

from __future__ import annotations

from collections.abc import Collection
from functools import reduce
from itertools import permutations

from .._algebra.bindings import Relation
from .._algebra.polynomials import coefficients, content, degrees, occurring, quotient
from .._geometry.ideals import Ideal
from .._types import Polynomial
from .ambient import Ambient
from .locally_closed import LocallyClosed, factors_of


def _along(ambient: Ambient, avoided: list[Ideal], root: Relation) -> list[Ideal]:
    """What must be avoided below, for one of the two roots to avoid all the lists."""
    c, b, a = root.coefficients
    z = ambient.ring.gens[root.index]
    below = [group for group in avoided if root.index not in occurring(group)]
    above = [group for group in avoided if root.index in occurring(group)]
    units = dict.fromkeys(
        f for group in above if not group[1:] for f in factors_of(ambient, *group)
    )
    products = [z.parent().one()]
    for group in [*([unit] for unit in units), *(group for group in above if group[1:])]:
        reduced = [root.reduce(g).numerator for g in group]
        products = [root.reduce(g * h).numerator for g in products for h in reduced]
    found = []
    for rest, slope, *_ in ([*coefficients(g, z), 0 * z] for g in products if g):
        found += [2 * a * rest - b * slope, slope * (b * b - 4 * a * c)]
    found = list(dict.fromkeys(g * ~content(g) for g in found if g))
    if not found:
        return [[]]
    common = reduce(lambda g, h: g.gcd(h), found)
    return [*below, [common], [quotient(g, common) for g in found]]


def _flattened(ambient: Ambient, equations: Ideal, kept: Collection[int]) -> Ideal | None:
    """The equations, if one makes another linear in two unknowns, as two circles give a line."""

    def squares(polynomial: Polynomial) -> int:
        return sum(d - 1 for i, d in degrees(polynomial).items() if i not in kept)

    for divisor, other in permutations(equations, 2):
        for index in (i for i, d in sorted(degrees(divisor).items()) if d == 2 and i not in kept):
            relation = Relation(ambient.ring, divisor, index)
            if relation.coefficients[-1].is_constant():
                rest = relation.reduce(other).numerator
                if squares(rest) < squares(other) - 1:
                    return [rest if g is other else g for g in equations]
    return None


def simpler(
    ambient: Ambient, subset: LocallyClosed, kept: Collection[int]
) -> list[LocallyClosed] | None:
    """Sets with fewer squares, and together the same projection. None if there are none such."""
    roots = [
        Relation(ambient.ring, g, index)
        for g in subset.equations
        for index, degree in sorted(degrees(g).items())
        if degree == 2 and index not in kept
        if index not in occurring(h for h in subset.equations if h is not g)
    ]
    if not roots:
        equations = _flattened(ambient, subset.equations, kept)
        return None if equations is None else [subset._replace(equations=equations)]
    root = min(
        roots, key=lambda r: r.coefficients[-1].number_of_terms() + r.coefficients[-1].degree()
    )
    others = [g for g in subset.equations if g is not root.polynomial]
    initial = root.coefficients[-1]
    return [
        LocallyClosed(others, [*_along(ambient, subset.avoided, root), [initial]]),
        LocallyClosed([*others, initial, root.reductum()], subset.avoided),
    ]
