"""Long ideals, in an order by weights. In a child.

The equations of mechanics are homogeneous in their units, or nearly so. With weights to match, a
Gröbner basis can be a thousand times shorter than with the total degree.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import lcm

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.polynomial.term_order import TermOrder
from sage.rings.rational_field import QQ

from .._algebra.polynomials import content, occurring, terms, transplant
from .._types import Polynomial
from .ideals import Generators, Ideal, groebner, holds

_FINEST = 4  # denominator of a weight; any positive weights are right, only slower
_THRIFT = 1e-3  # the cost of a weight, beside that of a term which falls short by as much


def _weights(equations: Sequence[Polynomial], size: int) -> tuple[int, ...]:
    """Positive weights by which the terms fall short of their equations' degrees by the least."""
    from scipy.optimize import linprog

    present = sorted(occurring(equations))
    rows = [
        [dict(monomial).get(i, 0) for i in present] + [-int(g is h) for h in equations]
        for g in equations
        for monomial, _ in terms(g)
    ]
    costs = [_THRIFT * (1 + k / len(rows[0])) - sum(c) for k, c in enumerate(zip(*rows))]
    best = linprog(costs, A_ub=rows, b_ub=[0] * len(rows), bounds=(1, None))
    values = best.x if best.success else []
    found = {i: Fraction(w).limit_denominator(_FINEST) for i, w in zip(present, values)}
    scale = lcm(*(w.denominator for w in found.values()))
    return tuple(int(found.get(i, 1) * scale) for i in range(size))


def saturated(
    equations: Sequence[Polynomial], further: Sequence[Polynomial], units: Sequence[Polynomial]
) -> Generators:
    """Few generators for all the equations, without the components on which a unit vanishes."""
    large = equations[0].parent()
    places = range(large.ngens())
    order = TermOrder("wdegrevlex", _weights(equations, large.ngens()))
    ring = PolynomialRing(QQ, large.variable_names(), order=order)

    def moved(polynomials: Sequence[Polynomial], target: object = ring) -> Ideal:
        return [transplant(g, target, places) for g in polynomials]

    found = groebner(ring.ideal(moved([*equations, *further])), "std")
    for unit in moved(list(dict.fromkeys(units))):
        while not holds(found, larger := ring.ideal(found).quotient(ring.ideal(unit)).gens()):
            found = groebner(ring.ideal(larger), "std")
    few: Ideal = []
    partial: Ideal = []
    for g in found:
        if not holds(partial, [g]):
            few.append(g)
            partial = groebner(ring.ideal([*partial, g]), "std")

    def reduce(polynomial: Polynomial) -> Polynomial:
        return transplant(transplant(polynomial, ring, places).reduce(found), large, places)

    return Generators((g * ~content(g) for g in moved(few, large)), reduce)
