"""A set without the equations that can always be solved, which leaves its projection as it is.

In mechanics these are the equations of the multipliers, which are linear with a determinant that
divides Pf f, and then those of the momenta, which hold at rest.
"""

from __future__ import annotations

from .._algebra.polynomials import Subring, occurring, support, terms
from .._algebra.sparse import blocks
from .._geometry.ideals import Ideal
from .ambient import Ambient
from .locally_closed import LocallyClosed, factors_of

_LARGEST_BLOCK = 12  # equations, whose determinant is still quick to expand


def _at_rest(equations: Ideal, free: set[int]) -> Ideal:
    """The equations that are left when some free generators make all of theirs hold, by being 0."""
    while True:
        held = [g for g in equations if not free.isdisjoint(support(g))]
        failing = [g for g in held if any(free.isdisjoint(dict(m)) for m, _ in terms(g))]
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
            if determinant and all(f in units for f in factors_of(ambient, determinant)):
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
