"""The equilibria of a branch: the points of its surface where ∇V = 0.

Where the mass matrix degenerates, as at the poles of a spherical pendulum, the momenta do not give
the velocities, and the reduction says nothing. Whether equilibria lie there is asked of the
first-order form that keeps the velocities, which divides by nothing.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._algebra.fractions import VARIABLE
from .._completeness import COMPLETE, Completeness
from .._iteration.chain import Chain
from .._mechanics.model import Model, names_in
from .._motion.numerics import DIGITS
from .._motion.specialized import Equations, SpecializedSystem, mass_divisors, statics
from .._motion.values import Values
from .._runtime.budget import checkpoint
from .._types import Expression
from .exact import with_solver
from .point import EquilibriumData
from .search import search

Span = tuple[float, float]

_STARTS = 320  # of a numerical search: forty of each magnitude, which take about a second


@np.errstate(all="ignore")
def solve(system: SpecializedSystem, starts: int = _STARTS) -> tuple[list[EquilibriumData], bool]:
    """All of them exactly and True, or else what a search from so many starting points finds."""
    checkpoint("solving for the equilibria")
    exact = with_solver(system, system.size, lambda solver: solver.equilibria())
    found = search(system, starts) if exact is None else exact
    found.sort(key=lambda e: (e.dimension, [round(x, DIGITS) for x in e.floats]))
    return found, exact is not None


def coverage(chain: Chain, values: Values, axis: str, span: Span | None = None) -> Completeness:
    """Whether none lies where the mass matrix degenerates; with a ``span``, for the axis in it."""
    if not chain.model.divisors:
        return COMPLETE
    checkpoint("looking for equilibria where the mass matrix degenerates")
    model = Model(replace(chain.model.reading, keeps_velocities=True), chain.model.relations)
    gauge = [c for c in chain.conditions if names_in(c) <= {*model.names, *values, axis}]

    def may_hold_one(divisor: Expression) -> bool:
        whole = Equations.of_model(model, axis, branch=[*gauge, divisor])
        for equations in whole, whole._replace(parts={"branch": [divisor]}):
            system, count = SpecializedSystem(equations.at(values)), len(model.names) + bool(span)
            found = with_solver(system, count, lambda solver: solver.equilibria(linearize=False))
            if found is not None:
                return any(
                    not span or e.dimension or span[0] <= e.floats[-1] <= span[1] for e in found
                )
        return True

    where = " or ".join(map(str, filter(may_hold_one, mass_divisors(chain))))
    reason = f"may miss equilibria where {where} is 0: the momenta do not give the velocities there"
    return COMPLETE.unless(where, reason)


def all_equilibria(
    chain: Chain, values: Values
) -> tuple[list[EquilibriumData], Completeness, list[str]]:
    """The equilibria, whether they are all, and further notes for a summary."""
    system = SpecializedSystem(Equations.of(chain, statics=statics(chain)).at(values))
    (found, is_exact), ring, notes = solve(system), system.ring, []
    shifted = {i for equilibrium in found for period in equilibrium.periods for i in period}
    if not shifted.isdisjoint(system.bare(system.linear_entries)):
        notes.append("the motion is not periodic: stability is that of the points listed")
    assumed = [f"{ring.symbolic(p)} > 0" for p in ring.positive if p.level() == VARIABLE]
    notes += [f"only where {', '.join(assumed)}"] * bool(assumed)
    searched = "found by a numerical search, so the list may be incomplete"
    return (
        found,
        COMPLETE.unless(not is_exact, searched) & coverage(chain, values, system.axis),
        notes,
    )
