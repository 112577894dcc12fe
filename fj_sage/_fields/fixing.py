"""Gauge fixing: imposing conditions on a field theory, and judging whether they lose any physics.

Conditions must be consistent, and keep the degrees of freedom. In a linear theory that suffices, as
its gauge orbits are all alike. In any other, the ranks of the free theory must also stay what they
are on the fixed surface, or its orbits there would be exceptional ones.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from .._types import Expression
from ..errors import InputError
from .chain import FieldChain
from .linear import LinearChain
from .phase_space import in_variables
from .search import Holder, LosesFreedom, Request, branches, describing


def _fault(free: FieldChain, fixed: FieldChain, size: int) -> str | None:
    """Why a consistent branch is no gauge of the free theory, if it is none."""
    before, after = free.degrees_of_freedom, fixed.degrees_of_freedom
    if after < before:
        return f"it removes physical freedom, leaving {after} of the {before} degrees of freedom"
    if isinstance(free, LinearChain):
        return None
    conditions = [fixed.jets.element(free.ring.symbolic(c)) for c in free.conditions]
    border = list(map(fixed.density.linearization, conditions))
    stacked = [*fixed.density.presymplectic, *border]
    ranks = fixed.ranks.rank(border), size - fixed.ranks.rank(stacked)
    if ranks != (len(free.constraints), free.gauge_count):
        return "it holds only where the ranks of the theory drop, away from the general solution"
    return None


def fix(chain: FieldChain, conditions: Sequence[Expression]) -> FieldChain:
    """The best admissible branch under further conditions. InputError if there is none."""
    density, show = chain.density, chain.jets.external
    prepared = tuple(in_variables(density, condition, chain) for condition in conditions)
    refusal = f"the gauge {', '.join(f'{show(c)} = 0' for c in conditions)} is not admissible"
    request = replace(Request.of(chain), gauge=(*chain.gauge, prepared))
    freedom, description = chain.degrees_of_freedom, describing(chain)
    try:
        found = branches(density, replace(request, least_freedom=freedom))
    except LosesFreedom:
        raise InputError(
            f"{refusal}: it removes physical freedom, leaving fewer than {freedom} degrees"
        ) from None
    if found[0].obstruction is not None:
        demand = found[0].jets.external(found[0].ring.symbolic(found[0].obstruction, factored=True))
        raise InputError(
            f"{refusal}: it contradicts the constraints or the equations of motion, "
            f"which then demand {demand} = 0"
        )

    def judged(branch: FieldChain) -> str | None:
        if not all(branch.vanishes(branch.jets.element(e)) for e in description):
            return "it leads to another branch"
        return _fault(chain, branch, len(density.variables))

    faults = []
    for holder in map(Holder, found):
        faults.append(holder.run(judged))
        if faults[-1] is None:
            return holder.chain
    raise InputError(f"{refusal}: {faults[0]}")
