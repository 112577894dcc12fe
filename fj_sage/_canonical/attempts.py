"""Trying the choices of roots and signs, until a result is verified."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import TypeVar

from .._algebra.fractions import PARAMETER
from .._iteration.chain import Chain
from .._mechanics.model import names_in
from .._types import Expression
from .exact import DEAD_ENDS, Constants, NoClosedForm, WrongChoice
from .signs import Choices

_Result = TypeVar("_Result")

_MAX_ATTEMPTS = 12  # enough for each of a few choices, and for some pairs of them


def constants_of(chain: Chain, more: Collection[str] = ()) -> Constants:
    ring, model = chain.ring, chain.model
    own = [
        g.label for g in ring.generators[: ring.symbol_count] if ring.levels[g.index] == PARAMETER
    ]
    return Constants([*own, *more], model.relations, model.reading.time)


def names_in_use(chain: Chain, expressions: Sequence[Expression] = ()) -> set[str]:
    return {*chain.model.taken, *chain.ring.indices, *names_in(*expressions)}


def vanishes_on(chain: Chain, function: Expression) -> bool:
    """False also if the function cannot be taken to the surface."""
    try:
        larger, (element,) = chain.holding([function])
    except DEAD_ENDS:
        return False
    return larger.surface.vanishes(element)


def first_verified(
    attempt: Callable[[Choices], _Result],
    constants: Constants,
    taken: Collection[str],
    start: Collection[str] = (),
) -> _Result:
    """The result with the fewest choices reversed. Failing that, the first attempt's error."""
    queue, errors = [frozenset(start)], []
    for keys in queue:
        choices = Choices(constants, taken, keys)
        try:
            return attempt(choices)
        except DEAD_ENDS as error:
            errors.append(error)
        if isinstance(errors[-1], WrongChoice) or not isinstance(errors[-1], NoClosedForm):
            asked = sorted(choices.asked, key=lambda key: key.startswith("sign"))
            more = (keys | {key} for key in asked)
            queue += [other for other in more if other not in queue][: _MAX_ATTEMPTS - len(queue)]
    raise errors[0] if isinstance(errors[0], NoClosedForm) else NoClosedForm(str(errors[0]))
