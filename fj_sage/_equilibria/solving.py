"""The equilibria of a branch: the points of its surface where ∇V = 0.

They are solved for exactly if the equations allow it, and else searched for. If the mass matrix
varies, the velocities are kept as variables: then the equations hold no inverse of it, and reach
the points at which it degenerates, such as the poles of a spherical pendulum.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from sage.symbolic.ring import SR

from .._algebra.fractions import VARIABLE
from .._completeness import COMPLETE, Completeness
from .._display.words import counted
from .._functions.jets import jet_name
from .._geometry.space import Space
from .._iteration.chain import Chain
from .._motion.forms import keeping_velocities
from .._motion.numerics import DIGITS
from .._motion.specialized import Equations, SpecializedSystem, mass_divisors
from .._motion.values import Values, at
from .._reading.symbols import symbol
from .._runtime.budget import checkpoint
from .._runtime.children import in_child
from .._types import Expression
from .exact import Detail, ExactSolver, Runner, Stalled, unless_stalled, with_solver
from .point import EquilibriumData
from .search import search

_STARTS = 320  # of a numerical search: forty of each magnitude, which take about a second

INTERVALS, ALGEBRA = MEANS = "intervals", "algebra"  # of proving that a list is whole


@np.errstate(all="ignore")
def solve(system: SpecializedSystem) -> tuple[list[EquilibriumData], bool]:
    """The equilibria, and whether there is no other.

    Where exact algebra stalls, floats will do if they are proved to be all. If not, it goes on.
    """
    checkpoint("solving for the equilibria")
    is_complete, has_stalled = True, False
    try:
        found = with_solver(system, system.size, ExactSolver.equilibria)
    except Stalled:
        found, has_stalled = None, True
    if found is None:
        checkpoint("searching for the equilibria")
        found, is_complete = search(system, _STARTS)
    if has_stalled and not is_complete:
        checkpoint("solving for the equilibria")
        exact = with_solver(system, system.size, ExactSolver.equilibria, in_child)
        found, is_complete = (found, False) if exact is None else (exact, True)
    return _in_order(system, found), is_complete


def _in_order(system: SpecializedSystem, found: list[EquilibriumData]) -> list[EquilibriumData]:
    scales = system.units.scales[:-1]
    return sorted(found, key=lambda e: (e.dimension, np.round(e.floats / scales, DIGITS).tolist()))


@np.errstate(all="ignore")
def count(
    system: SpecializedSystem, starts: int, means: Sequence[str], run: Runner = unless_stalled
) -> tuple[list[EquilibriumData], bool, Sequence[str]]:
    """The same where floats will do, by the first of some ``MEANS`` that gives a proof.

    It also returns the means for a similar system: that one first, and no algebra that has failed.
    """

    def exactly(solver: ExactSolver) -> list[EquilibriumData]:
        return solver.equilibria(None, Detail.FLOATS)

    found: list[EquilibriumData] = []
    for name in tuple(means):
        if name == INTERVALS:
            found, is_complete = search(system, starts)
            if is_complete:
                return _in_order(system, found), True, means
            continue
        with suppress(Stalled):
            if (exact := with_solver(system, system.size, exactly, run)) is not None:
                return _in_order(system, exact), True, (ALGEBRA, INTERVALS)
        means = (INTERVALS,)
    return _in_order(system, found), False, means


def coverage(chain: Chain) -> Completeness:
    """Whether the variables of a chain reach every point of the branch."""
    where = " or ".join(map(str, mass_divisors(chain)))
    reason = f"may miss equilibria where {where} is 0: the momenta do not give the velocities there"
    return COMPLETE.unless(where, reason)


def _hidden_values(chain: Chain, system: SpecializedSystem) -> dict[str, Expression]:
    """Those at rest of the variables that only the larger system has: q̇ = 0, and p = ∂L/∂q̇."""
    hidden = [name for name in system.names if name not in chain.model.names]
    values = {name: SR.zero() for name in hidden if name not in chain.model.momentum_names.values()}
    for position, momentum in chain.model.momentum_names.items():
        if momentum in hidden:
            force = system.force(system.names.index(jet_name(position, 1)))
            values[momentum] = at(symbol(momentum) - system.ring.symbolic(force), values)
    return values


def _in_variables(
    chain: Chain, system: SpecializedSystem, data: EquilibriumData
) -> EquilibriumData:
    """An equilibrium with the chain's own variables first, and its equations in those alone."""
    if system.names == chain.model.names:
        return data
    own, hidden = [*map(system.names.index, chain.model.names)], _hidden_values(chain, system)
    order = own + [*map(system.names.index, hidden)]
    space = Space.of_parameters([at(equation, hidden) for equation in data.equations])
    equations = (e for e in dict.fromkeys(space.elements) if not space.base.vanishes(e))
    return data._replace(
        point=tuple(data.point[i] for i in order),
        floats=tuple(data.floats[i] for i in own),
        periods=tuple({k: p[i] for k, i in enumerate(own) if i in p} for p in data.periods),
        equations=tuple(map(space.ring.symbolic, equations)),
        hidden=tuple(hidden),
    )


def all_equilibria(
    chain: Chain, values: Values
) -> tuple[list[EquilibriumData], Completeness, list[str]]:
    """The equilibria, whether they are all, and further notes for a summary."""
    general = keeping_velocities(chain)
    system = SpecializedSystem(Equations.of(general).at(values))
    (found, is_complete), ring = solve(system), system.ring
    assumed = [f"{ring.symbolic(p)} > 0" for p in ring.positive if p.level() == VARIABLE]
    conserved = counted(len(system.constraints) - len(system.border), "constraint")
    isolated = [e for e in found if not e.dimension]
    notes = {
        "found numerically, and interval arithmetic proves that there is no other": (
            is_complete and not all(e.is_exact for e in found)
        ),
        "the motion is not periodic: stability is that of the points listed": (
            not all(e.is_periodic for e in isolated)
        ),
        f"stability is that of the motion off the {conserved} that it conserves in this gauge": (
            isolated and system.constraints != system.border
        ),
        f"only where {', '.join(assumed)}": assumed,
    }
    searched = "found by a numerical search, so the list may be incomplete"
    return (
        [_in_variables(chain, system, data) for data in found],
        COMPLETE.unless(not is_complete, searched) & coverage(general),
        [note for note, applies in notes.items() if applies],
    )
