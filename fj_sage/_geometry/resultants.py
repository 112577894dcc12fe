"""The equation of the image of a surface, where that is a hypersurface, by resultants.

A resultant vanishes on the surface if both its arguments do. Then so does one irreducible factor,
and going on with that alone keeps the degrees low. A Gröbner basis has no such help.
"""

from __future__ import annotations

from collections.abc import Collection
from functools import partial

from .._algebra.polynomials import Subring, occurring, support
from .._algebra.surface import Surface
from .._runtime.children import in_child
from .._types import Polynomial
from .outlines import polynomials_of

_FEW = 2  # generators to eliminate: with more, the false factors outgrow a Gröbner basis


def _resultants(first: Polynomial, others: list[Polynomial], index: int) -> list[Polynomial]:
    small = Subring([first, *others])
    generator, pivot = small.ring.gen(small.places[index]), small.down(first)
    # With many generators, the determinant is far quicker than Singular's subresultants.
    return [small.lift(pivot.sylvester_matrix(small.down(p), generator).det()) for p in others]


def _vanishing_factor(surface: Surface, polynomial: Polynomial) -> Polynomial:
    factors = [factor.polynomial for factor in surface.field.factor(polynomial)[1]]
    *short, longest = sorted(factors, key=lambda p: p.number_of_terms())
    found = next((p for p in short if surface.satisfies([p])), longest)
    surface.remember_zeros([found])
    return found


def image_equation(surface: Surface, gone: Collection[int]) -> Polynomial | None:
    """An irreducible polynomial, free of some generators, that vanishes on the surface.

    None unless the tower has just one equation more than it holds of them, and those are few.
    """
    system, gens = polynomials_of(surface), surface.field.gens
    left = occurring(system).intersection(gone)
    if not 0 < len(left) == len(system) - 1 <= _FEW:
        return None
    while left := occurring(system).intersection(gone):
        choices = ((p, i) for p in system for i in sorted(left.intersection(support(p))))
        first, index = min(choices, key=lambda c: (c[0].degree(gens[c[1]]), c[0].number_of_terms()))
        others = [p for p in system if p is not first and index in support(p)]
        found = in_child(partial(_resultants, first, others, index))
        if not all(found):
            return None
        system = [p for p in system if index not in support(p)]
        system += [_vanishing_factor(surface, p) for p in found]
    return system[0] if len(system) == 1 else None
