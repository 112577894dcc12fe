"""The total Hamiltonian H + uᵃφₐ, where the φ are the primary constraints.

The motion that it generates keeps each constraint: ∂C/∂t + {C, H} + {C, φₐ} uᵃ = 0 on the surface.
That determines the multipliers of the second class. Those of the first class stay arbitrary.
"""

from __future__ import annotations

from sage.symbolic.ring import SR

from .._algebra.elimination import Elimination, postponed, worked_out
from .._algebra.fractions import Fraction
from .._algebra.sparse import Vector, inner, transposed
from .._results.short_forms import shortest
from .._runtime.budget import checkpoint
from .._types import Expression
from .classes import Classes, PhaseSpace


def _system(found: Classes) -> Elimination:
    """{φₐ, C} for the second class: a row for each C, and a column for each primary one."""
    rows = found.brackets[: found.determined]
    return Elimination(transposed(rows, len(found.second)), found.chain.surface)


def multipliers(found: Classes, energy: Fraction) -> Vector:
    """Those of the primary constraints of the second class, which are the first in it."""
    chain, space, system = found.chain, PhaseSpace(found.chain), _system(found)
    flow, rates = space.flow(energy), {}
    for k in system.rows:
        checkpoint()
        rate = inner(space.gradient(found.second[k]), flow, chain.ring)
        rate += chain.model.time_derivative(found.second[k])
        rates[k] = shortest(chain, space.on_primary(rate))
    solution = worked_out(system.solve(postponed(rates)), chain.ring)
    return {a: value for a, u in solution.items() if (value := shortest(chain, u))}


def symbolic_multipliers(found: Classes, energy: Expression) -> dict[int, Expression]:
    """The same for an energy with a root that the ring does not hold."""
    chain, space, system = found.chain, PhaseSpace(found.chain), _system(found)
    ring, values = chain.ring, dict[int, Expression]()
    for k in system.rows:
        checkpoint()
        flow = space.flow(found.second[k]).items()
        changes = (energy.diff(ring.generators[i].expression) * ring.symbolic(c) for i, c in flow)
        rate = ring.symbolic(chain.model.time_derivative(found.second[k])) - SR.zero().add(*changes)
        for a, entry in worked_out(system.solve(postponed({k: ring.one})), ring).items():
            values[a] = values.get(a, SR.zero()) + ring.symbolic(shortest(chain, entry)) * rate
    return values
