"""A set without the equations that can always be solved, which leaves its projection as it is.

In mechanics these are the equations of the multipliers, which are linear with a determinant that
divides Pf f, and then those of the momenta, which hold at rest.
"""

from __future__ import annotations

from math import inf

from .._algebra.polynomials import Subring, occurring, support, terms
from .._algebra.sparse import blocks
from .._geometry.ideals import Ideal
from .._types import Polynomial
from .ambient import Ambient
from .locally_closed import LocallyClosed, factors_of

_LARGEST_BLOCK = 12  # equations, whose determinant is still quick to expand


def degrees_in(polynomial: Polynomial, indices: set[int]) -> set[int]:
    """The degrees of its terms in some generators."""
    return {sum(e for i, e in monomial if i in indices) for monomial, _ in terms(polynomial)}


def _at_rest(equations: Ideal, free: set[int], most: float = inf) -> Ideal:
    """The equations that are left when some free generators make all of theirs hold, by being 0.

    In those generators, the terms of such an equation have at ``most`` so many different degrees.
    """
    while True:
        held = [g for g in equations if not free.isdisjoint(support(g))]
        failing = [g for g in held if 0 in (found := degrees_in(g, free)) or len(found) > most]
        if not failing:
            return [g for g in equations if g not in held]
        free = free - occurring(failing)


def _unsolved(ambient: Ambient, equations: Ideal, free: set[int], units: Ideal) -> Ideal:
    """The equations, without each square linear block whose determinant has no zero."""
    gens = ambient.ring.gens
    linear = {i for i in free if all(g.degree(gens[i]) <= 1 for g in equations)}
    rows = [{i: g.derivative(gens[i]) for i in linear.intersection(support(g))} for g in equations]
    solved: set[int] = set()
    for block in blocks(rows):
        columns = sorted({i for k in block for i in rows[k]})
        entries = [[rows[k].get(i, 0 * gens[0]) for i in columns] for k in block]
        flat = [entry for row in entries for entry in row]
        if len(block) == len(columns) <= _LARGEST_BLOCK and occurring(flat).isdisjoint(columns):
            small = Subring(flat)
            determinant = small.lift(small.matrix(entries).det())
            forms = (determinant, ambient.ring.tidy(ambient.ring(determinant)).numerator)
            if any(g and all(f in units for f in factors_of(ambient, g)) for g in forms):
                solved.update(block)
    return [g for k, g in enumerate(equations) if k not in solved]


def essential(ambient: Ambient, subset: LocallyClosed) -> LocallyClosed:
    """A set with fewer equations, and the same projection into parameter space."""
    single = (group[0] for group in subset.avoided if len(group) == 1 and group[0])
    units = [factor for g in single for factor in factors_of(ambient, g)]
    taken = ambient.parameters | occurring(g for group in subset.avoided for g in group)
    equations = list(dict.fromkeys(g for g in subset.equations if g))
    while True:
        free = set(filter(ambient.is_bare, occurring(equations) - taken))
        fewer = _at_rest(_unsolved(ambient, equations, free, units), free)
        if len(fewer) == len(equations):
            return subset._replace(equations=equations)
        equations = fewer


def positions(
    ambient: Ambient, zeros: LocallyClosed, taken: set[int], multipliers: set[int]
) -> LocallyClosed:
    """The zeros of the constraints, without the equations of multipliers and momenta.

    Pf f depends only on what is ``taken``. Where it is not zero, the rows of f show that as many
    equations as ``multipliers`` can be solved for them, and the zeros are smooth. Homogeneous
    equations give a cone. So both sets have the same projection there, and as many components.
    """
    taken = taken | ambient.parameters | occurring(g for group in zeros.avoided for g in group)
    equations = zeros.equations
    free = set(filter(ambient.is_bare, occurring(equations) - taken))
    own = free & multipliers
    held = [g for g in equations if not own.isdisjoint(support(g))]
    if len(held) == len(own) and all(max(degrees_in(g, own)) == 1 for g in held):
        equations = [g for g in equations if g not in held]
    return zeros._replace(equations=_at_rest(equations, free, most=1))
