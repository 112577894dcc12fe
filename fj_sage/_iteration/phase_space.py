"""Users' expressions as functions on phase space, with the velocities that the motion gives."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

from .._algebra.fractions import Fraction
from .._algebra.sparse import inner
from .._functions.jets import Jet, jet_name
from .._mechanics.model import names_in, substituted
from .._reading.symbols import symbol
from .._types import Expression
from ..errors import DegenerateError, InputError
from .chain import Chain


def rate(chain: Chain, function: Fraction) -> Fraction | None:
    """The time derivative along the motion, or None if it is arbitrary."""
    gradient, ring = chain.model.gradient(function), chain.ring
    if not all(chain.surface.vanishes(inner(gradient, v, ring)) for v in chain.gauge_directions):
        return None
    return chain.model.rate(function, chain.flow)


def _on_hand(chain: Chain) -> dict[str, Fraction]:
    """The variables and all the momenta, by name."""
    model = chain.model
    momenta = {name: model.momenta[q] for q, name in model.momentum_names.items()}
    return {**momenta, **{name: chain.ring.gen(i) for name, i in zip(model.names, model.variables)}}


def _velocity(chain: Chain, name: str) -> Expression:
    """A time derivative that is not a variable, as the motion determines it."""
    ring, known = chain.ring, _on_hand(chain)
    count = next(k for k in range(1, Jet.named(name).order + 1) if jet_name(name, -k) in known)
    value: Fraction | None = known[jet_name(name, -count)]
    for _ in range(count):
        value = None if value is None else rate(chain, value)
    if value is None:
        raise DegenerateError(
            f"{name} is not a function on phase space, as the motion leaves it arbitrary: "
            "use the momenta, or fix the gauge with fix_gauge()"
        )
    return ring.symbolic(chain.space.tidy(value))


def refuse_typos(chain: Chain, expression: Expression) -> None:
    """A new symbol is a constant, unless it stands alone or looks like a momentum."""
    model = chain.model
    names = names_in(expression)
    new = sorted(
        n for n in names if not {n, Jet.named(n).base} & {*model.taken, *chain.ring.indices}
    )
    for name in new:
        meant = model.momentum_names.get(name[1:]) if name.startswith("p") else None
        if meant or name.startswith("p_") or expression.is_symbol():
            hint = f": is it {meant}?" if meant else ""
            raise InputError(f"{name} is no variable, momentum or parameter of this system{hint}")


def on_phase_space(chain: Chain, expressions: Sequence[Expression]) -> tuple[Chain, list[Fraction]]:
    """Expressions in variables, momenta and velocities, and a chain whose ring holds them."""
    known = {*chain.model.names, *chain.model.momentum_names.values()}
    jets = [name for name in names_in(*expressions) - known if Jet.named(name).base in known]
    values = {symbol(name): _velocity(chain, name) for name in sorted(jets)}
    given, (chain, functions) = chain, chain.holding([substituted(e, values) for e in expressions])
    if chain is not given:
        new = sorted({*map(str, chain.provisos())} - {*map(str, given.provisos())})
        if new:
            warnings.warn(f"this result assumes {', '.join(new)}", stacklevel=4)
    for shown, function in zip(expressions, functions):
        if not chain.surface.tower:
            break
        if any(chain.surface.satisfies([factor.polynomial]) for factor in function.denominator):
            raise DegenerateError(f"{shown} has a pole on the constraint surface")
    return chain, functions
