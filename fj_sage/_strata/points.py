"""Whether given values of the parameters lie in a stratum.

Its conditions decide, unless a value may be special in a way that they cannot show.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

from .._functions.rewriting import NotInRing
from .._geometry.space import OnAPole, Space
from .._iteration.branching import branches
from .._iteration.chain import INCONSISTENT, Chain
from .._mechanics.model import Model, substituted
from .._reading.reading import read_lagrangian
from .._types import Expression
from .agreement import Values, signature, specialize
from .partition import Case


def _vanishes(expression: Expression, values: Values) -> bool:
    value = substituted(expression, values)
    if value.is_numeric():
        return bool(value.is_trivial_zero())
    space = Space.of_parameters([value])
    return space.base.vanishes(space.elements[0])


def _is_confirmed(chain: Chain, values: Values) -> bool:
    """Whether reducing afresh at the values gives this chain, as far as the two can be compared."""
    reading = chain.model.reading
    lagrangian = substituted(reading.lagrangian, values)
    fresh = read_lagrangian(lagrangian, reading.coordinates, reading.time, strict=False)
    chains = branches(Model(replace(fresh, ring=reading.ring)))
    if signature(chains[0]) != signature(chain):
        return False
    if chain.status == INCONSISTENT or chains[0].model.names != chain.model.names:
        return True
    try:
        return specialize(chain, chains, values) is not None
    except NotInRing:
        return True


def lies_in(
    values: Values,
    case: Case,
    doubtful: Collection[str],
    is_confirmed: Callable[[Any, Values], bool] = _is_confirmed,
) -> bool:
    """A value for a ``doubtful`` parameter is checked by reducing afresh."""
    try:
        if not all(_vanishes(equation, values) for equation in case.equations):
            return False
        if any(all(_vanishes(member, values) for member in group) for group in case.inequations):
            return False
        if all(repr(name) not in doubtful and v.is_numeric() for name, v in values.items()):
            return True
        return is_confirmed(case.chain, values)
    except OnAPole:
        return False
