"""Finding the branches of a system, or of a chain under further conditions.

The lowering divides by minors of the velocities' Hessian. Where one vanishes, solutions are sought
in the first-order form that keeps the velocities.
"""

from __future__ import annotations

from collections.abc import Sequence

from .._completeness import COMPLETE, Completeness
from .._functions.ring import RingIsFull
from .._mechanics.model import Model
from .._types import Expression
from ..errors import DegenerateError, UnsupportedError
from .chain import INCONSISTENT, Chain, precedence, ranked
from .massless import Massless, is_pointed_to, with_velocities
from .search import LESSER, UNDECIDED, UNSEARCHED, Search, Skipped


def best_branch(model: Model, max_stages: int | None = None) -> Chain:
    """The first of the branches, or the inconsistent chain. Some must be left by ``nonzero``."""
    best = branches(model, max_stages=max_stages)[0]
    if best.status == INCONSISTENT and model.nonzero:
        shown = " or ".join(f"{function} = 0" for function in model.reading.nonzero)
        which = "" if best.coverage else " that was found"
        raise DegenerateError(
            f"no branch qualifies, as every solution{which} has {shown}: "
            "see reduce() without nonzero, and its branches()"
        )
    _ = best.is_vakonomic  # now, under the time limit, and not when the summary is printed
    return best


def branches(
    model: Model, *, thorough: bool = False, max_stages: int | None = None, leading: bool = False
) -> list[Chain]:
    """The branches, those with more degrees of freedom first; or one inconsistent chain.

    A ``leading`` search becomes thorough if it must, but only for the first of them.
    """
    search = Search(model, thorough=thorough, max_stages=max_stages, leading=leading)
    try:
        chains = ranked(search, None, ())
    except Skipped:
        return branches(model, thorough=True, max_stages=max_stages, leading=leading)
    except RingIsFull:
        roomier = model.with_room()
        if roomier is None:
            raise
        return branches(roomier, thorough=thorough, max_stages=max_stages, leading=leading)
    is_empty = chains[0].status == INCONSISTENT and not search.coverage
    if not thorough and (is_empty or (leading and not search.completeness)):
        return branches(model, thorough=True, max_stages=max_stages, leading=leading)
    elsewhere, coverage = _where_velocities_remain(chains, thorough, max_stages, leading)
    if elsewhere and (
        chains[0].status == INCONSISTENT
        or elsewhere[0].degrees_of_freedom > chains[0].degrees_of_freedom
    ):
        return elsewhere[0].siblings or elsewhere
    for chain in chains:
        chain.siblings = chains + elsewhere
        chain.branch_count = len(chain.siblings)
    for chain in (*chains, *elsewhere):
        chain.doubts &= search.doubts & coverage
    return chains


def general_lowering(best: Chain) -> Model | None:
    """The model that keeps the velocities, if anything points to the zeros of a divisor."""
    return with_velocities(best.model) if is_pointed_to(best) else None


def _where_velocities_remain(
    chains: list[Chain], thorough: bool, max_stages: int | None, leading: bool
) -> tuple[list[Chain], Completeness]:
    """The branches on which the lowering divides by zero, and whether those are all."""
    if not chains[0].model.divisors:
        return [], COMPLETE
    massless = Massless(chains)
    if not massless.is_open:
        return [], COMPLETE
    if leading and massless.cannot_lead():
        return [], Completeness((LESSER,))
    if not (thorough or massless.is_certain or massless.is_cheap):
        return [], Completeness((UNSEARCHED,))
    try:
        if not massless.is_certain and not massless.has_solutions(thorough, leading and thorough):
            return [], massless.coverage
        found = branches(massless.model, thorough=thorough, max_stages=max_stages, leading=leading)
        return list(filter(massless.is_new, found)), found[0].coverage
    except UnsupportedError:
        if massless.is_certain:
            raise
        return [], Completeness((UNDECIDED,))


def all_branches(chain: Chain) -> list[Chain]:
    """The consistent branches of a chain's system, in its gauge. Each says if more can exist."""
    found = chain.siblings if chain.coverage else None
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
        if any(not branch.completeness for branch in found if branch.model is found[0].model):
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
    if chains and chains[0].status == INCONSISTENT and not search.coverage and not thorough:
        return constrain(chain, conditions, thorough=True)
    for fixed in chains:
        fixed.doubts &= chain.doubts
    return chains
