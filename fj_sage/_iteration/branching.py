"""Finding the branches of a system, or of a chain under further conditions.

The lowering divides by minors of the velocities' Hessian. Where one vanishes, solutions are sought
in the first-order form that keeps the velocities.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from .._mechanics.model import Model
from .._types import Expression
from ..errors import UnsupportedError
from .chain import INCONSISTENT, Chain, precedence, ranked
from .search import Search


def branches(model: Model, *, thorough: bool = False, max_stages: int | None = None) -> list[Chain]:
    """The branches, those with more degrees of freedom first; or one inconsistent chain."""
    search = Search(model, thorough=thorough, max_stages=max_stages)
    chains = ranked(search, None, ())
    if chains[0].status == INCONSISTENT and not search.completeness and not thorough:
        return branches(model, thorough=True, max_stages=max_stages)
    elsewhere = _where_velocities_remain(chains[0], thorough, max_stages)
    if elsewhere and (
        chains[0].status == INCONSISTENT
        or elsewhere[0].degrees_of_freedom > chains[0].degrees_of_freedom
    ):
        return elsewhere[0].siblings or elsewhere
    for chain in chains:
        chain.siblings = chains + elsewhere
        chain.branch_count = len(chain.siblings)
    return chains


def general_lowering(best: Chain) -> Model | None:
    """The model that keeps the velocities, if anything points to the zeros of a divisor."""
    model = best.model
    if not model.divisors:
        return None
    factored = (c.powers()[1] for step in best.search.steps for c in step.candidates)
    is_factor = any(powers.get(f, 0) > 0 for powers in factored for f in model.divisors)
    if not is_factor and best.status != INCONSISTENT:
        return None
    return Model(replace(model.reading, keeps_velocities=True), model.relations)


def _where_velocities_remain(best: Chain, thorough: bool, max_stages: int | None) -> list[Chain]:
    """The branches on which the lowering divides by zero."""
    model, general = best.model, general_lowering(best)
    if general is None:
        return []
    divisors = [model.ring.symbolic(model.ring(f.polynomial)) for f in model.divisors]
    general, functions = general.holding(divisors)
    return [
        chain
        for chain in branches(general, thorough=thorough, max_stages=max_stages)
        if chain.status != INCONSISTENT and any(map(chain.surface.vanishes, functions))
    ]


def all_branches(chain: Chain) -> list[Chain]:
    """The consistent branches of a chain's system, in its gauge, with none missed."""
    found = chain.siblings if chain.completeness else None
    if found is None:
        found = branches(chain.model, thorough=True)
        found = found[0].siblings or found
        if chain.conditions:
            consistent = (c for c in found if c.status != INCONSISTENT)
            fixed = [
                part
                for whole in consistent
                for part in constrain(whole, chain.conditions, thorough=True)
                if part.status != INCONSISTENT
                and part.degrees_of_freedom == whole.degrees_of_freedom
            ]
            found = sorted(fixed, key=precedence)
        if any(not branch.completeness for branch in found):
            raise UnsupportedError(
                "cannot decide whether transcendental equations give further branches"
            )
    return [branch for branch in found if branch.status != INCONSISTENT]


def constrain(
    chain: Chain, conditions: Sequence[Expression], *, thorough: bool = False
) -> list[Chain]:
    """The branches that follow from imposing further conditions on a consistent chain.

    Those that lose degrees of freedom are listed only if all do, and then only those that came
    cheaply: there may be none.
    """
    chain, functions = chain.holding(conditions)
    search = Search(chain.model, thorough=thorough, least_freedom=chain.degrees_of_freedom)
    new = [f for f in functions if not chain.surface.vanishes(f)]
    nodes = search.impose(chain.node, new) if new else [chain.node]
    chains = ranked(search, nodes, [*chain.conditions, *conditions])
    if chains and chains[0].status == INCONSISTENT and not search.completeness and not thorough:
        return constrain(chain, conditions, thorough=True)
    return chains
