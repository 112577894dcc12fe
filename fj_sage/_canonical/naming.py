"""Names for the variables of a reduced system, and the system that has them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from sage.symbolic.ring import SR

from .._functions.jets import Jet, jet_name
from .._iteration.chain import Chain
from .._reading.reading import Reading, read_lagrangian
from .._reading.symbols import fresh_name, numbered_names, symbol
from .._types import Expression
from .attempts import constants_of
from .darboux import Darboux, Request
from .exact import Values, is_among


def plain_name(name: str, taken: set[str]) -> str:
    """A coordinate cannot be called x_dot, so that becomes v_x, and its momentum p_v_x."""
    jet = Jet.named(name)
    if not jet.order:
        return name
    prefix = "p_" * jet.base.startswith("p_")
    found = fresh_name(f"{prefix}{'v' * jet.order}_{jet.base[len(prefix) :]}", taken)
    taken.add(found)
    return found


def chart_names(request: Request, chart: Darboux, taken: set[str]) -> Values:
    """A position that is a symbol keeps its name q, with momentum p_q. The others are Q and P."""
    is_named = [is_among(chart.definitions[q], [q]) for q in chart.positions]
    count = is_named.count(False)

    def supply(stem: str) -> list[str]:
        if count == 1 and taken.isdisjoint("QP"):
            return [stem]
        return numbered_names(stem, count, taken)

    new = zip(supply("Q"), supply("P"))
    functions = (f.name() for f in request.chain.model.reading.functions)
    used = {*request.constants.parameters, *functions, *map(repr, chart.positions)}
    names = {}
    for q, p, keeps_name in zip(chart.positions, chart.momenta, is_named):
        if keeps_name:
            position = plain_name(repr(q), taken)
            momentum = fresh_name(f"p_{position}", used)
            used.add(momentum)
        else:
            position, momentum = next(new)
        names[q], names[p] = symbol(position), symbol(momentum)
    return names


def first_order_reading(
    chain: Chain,
    variables: Sequence[Expression],
    one_form: Sequence[Expression],
    energy: Expression,
) -> Reading:
    """The Lagrangian a·ż − V, with the time and the polynomial ring of a chain's system."""
    kinetic = (a * symbol(jet_name(repr(z), 1)) for a, z in zip(one_form, variables))
    lagrangian, time = SR.zero().add(*kinetic) - energy, constants_of(chain).time
    time = time if time is not None and lagrangian.has(time) else None
    reading = read_lagrangian(lagrangian, list(variables), time, strict=False)
    return replace(reading, ring=chain.model.reading.ring)


def relations_note(chain: Chain) -> list[str]:
    """A system does not keep assumed relations, so it says which ones are not built into it."""
    left = [
        r
        for r in chain.model.relations
        if not r.subs(chain.model.solved).expand().is_trivial_zero()
    ]
    return [f"valid if {', '.join(f'{r} = 0' for r in left)}: assume it again"] if left else []
