"""The system in its physical variables: constraints solved, and a slice across the gauge orbits.

The form that is left need not be canonical. That is why this needs no integration, and exists where
Darboux coordinates have no closed form.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from .._display.words import assignments
from .._iteration.chain import Chain
from .._reading.reading import Reading
from .._reading.symbols import symbol
from .._types import Expression
from . import verification
from .attempts import constants_of, first_verified, names_in_use, vanishes_on
from .exact import WrongChoice, tidied
from .naming import first_order_reading, plain_name, relations_note
from .patch import Patch, sliced
from .signs import Choices


def _attempt(
    chain: Chain, kept: Sequence[Expression], choices: Choices
) -> tuple[Reading, list[str]]:
    system, freedom = Patch.of(chain), chain.degrees_of_freedom
    solved = system.solved(choices, partial(vanishes_on, chain), kept)
    patch, fixed = sliced(choices, solved, freedom, kept)
    variables = list(kept) or patch.variables
    images = [patch.images.get(z, z) for z in system.variables]
    embedding = dict(zip(system.variables, tidied(choices.constants, images, variables)))
    choices.forget()
    verification.on_surface(choices, chain, system, embedding)
    pulled = replace(system, equations=[]).pulled_back(choices, embedding, variables)
    if not len(patch.variables) == pulled.form(choices)[1].rank == 2 * freedom:
        raise WrongChoice("the form is degenerate in the variables that were found")
    gauge = [(z.subs(solved.meanings), level) for z, level in fixed.items()]
    roots = [(z, embedding[z]) for z in solved.roots]
    taken = names_in_use(chain, variables)
    names = {z: symbol(plain_name(repr(z), taken)) for z in variables}
    renamed = [(new, z.subs(solved.meanings)) for z, new in names.items()]
    lists = {
        "in the gauge": gauge,
        "with the root": roots,
        "with": [(new, old) for new, old in renamed if repr(new) != repr(old)],
    }
    notes = [f"{words} {assignments(pairs)}" for words, pairs in lists.items() if pairs]
    if choices.positive:
        notes.append("where " + ", ".join(f"{value} > 0" for value in choices.positive))
    energy = pulled.potential.subs(names)
    one_form = [a.subs(names) for a in pulled.one_form]
    reading = first_order_reading(chain, list(names.values()), one_form, energy)
    return reading, notes + relations_note(chain)


def reduced(chain: Chain, kept: Sequence[Expression]) -> tuple[Reading, list[str]]:
    """The reduced Lagrangian, in the ``kept`` variables if there are any, and what was chosen."""
    return first_verified(partial(_attempt, chain, kept), constants_of(chain), names_in_use(chain))
