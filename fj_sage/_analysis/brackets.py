"""Brackets, and values on the constraint surface."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

from .._algebra.elimination import postponed
from .._algebra.fractions import Fraction
from .._algebra.ring import Expression
from .._algebra.sparse import Vector, inner
from .._chain.chain import REGULAR, Chain
from .._input.jets import jet_name, split_jet, symbol
from .._input.model import names_in, substituted
from ..errors import DegenerateError, InputError


def rate(chain: Chain, function: Fraction) -> Fraction | None:
    """The time derivative along the motion, or None if it is arbitrary."""
    gradient, ring = chain.model.gradient(function), chain.ring
    if not all(chain.surface.vanishes(inner(gradient, v, ring)) for v in chain.gauge_directions):
        return None
    return inner(gradient, chain.flow, ring) + chain.model.time_derivative(function)


def _on_hand(chain: Chain) -> dict[str, Fraction]:
    """The variables and all the momenta, by name."""
    model = chain.model
    momenta = {name: model.momenta[q] for q, name in model.momentum_names.items()}
    return {**momenta, **{name: chain.ring.gen(i) for name, i in zip(model.names, model.variables)}}


def _velocity(chain: Chain, name: str) -> Expression:
    """A time derivative that is not a variable, as the motion determines it."""
    ring, (base, order) = chain.ring, split_jet(name)
    known = _on_hand(chain)
    start = max(k for k in range(order) if jet_name(base, k) in known)
    value: Fraction | None = known[jet_name(base, start)]
    for _ in range(order - start):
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
    new = sorted(n for n in names if not {n, split_jet(n)[0]} & {*model.taken, *chain.ring.indices})
    for name in new:
        meant = model.momentum_names.get(name[1:]) if name.startswith("p") else None
        if meant or name.startswith("p_") or expression.is_symbol():
            hint = f": is it {meant}?" if meant else ""
            raise InputError(f"{name} is no variable, momentum or parameter of this system{hint}")


def on_phase_space(chain: Chain, expressions: Sequence[Expression]) -> tuple[Chain, list[Fraction]]:
    """Expressions in variables, momenta and velocities, and a chain whose ring holds them."""
    known = {*chain.model.names, *chain.model.momentum_names.values()}
    jets = [name for name in names_in(*expressions) - known if split_jet(name)[0] in known]
    values = {symbol(name): _velocity(chain, name) for name in sorted(jets)}
    given, (chain, functions) = chain, chain.holding([substituted(e, values) for e in expressions])
    if chain is not given:
        new = sorted({*map(str, chain.provisos())} - {*map(str, given.provisos())})
        if new:
            warnings.warn(f"this result assumes {', '.join(new)}", stacklevel=4)
    for shown, function in zip(expressions, functions):
        if not chain.surface.steps:
            break
        if any(chain.surface.satisfies([factor.polynomial]) for factor in function.denominator):
            raise DegenerateError(f"{shown} has a pole on the constraint surface")
    return chain, functions


def on_shell(chain: Chain, function: Fraction) -> Fraction:
    return chain.ring.tidy(chain.surface.normal_form(function))


def _invariant_gradient(chain: Chain, function: Fraction) -> Vector:
    gradient, ring = chain.model.gradient(function), chain.ring
    for mode in chain.bordering.null_modes:
        change = inner(gradient, mode, ring)
        if not chain.surface.vanishes(change):
            names = chain.model.names
            along = {names[i]: ring.symbolic(c) for i, c in mode.items() if i < len(names)}
            direction = ", ".join(f"δ{name} = {value}" for name, value in along.items())
            raise DegenerateError(
                f"{ring.symbolic(function)} is not gauge invariant, so it has no bracket: "
                f"it changes by {ring.symbolic(chain.space.tidy(change))} under {direction}; "
                "fix the gauge with fix_gauge()"
            )
    return gradient


def bracket(chain: Chain, first: Fraction, second: Fraction) -> Fraction:
    """∇F·f⁻¹·∇G. For a gauge system F and G must be invariant, and the value is on the surface."""
    ring, bordering = chain.ring, chain.bordering
    left, right = (_invariant_gradient(chain, function) for function in (first, second))
    if chain.status == REGULAR and len(left) == len(right) == 1:
        ((i, a),), ((j, b),) = left.items(), right.items()
        return a * b * bordering.inverse_entry(i, j)
    solution = bordering.elimination.solve(postponed(right))
    value = ring.sum(c * solution[i].value(ring) for i, c in left.items() if i in solution)
    if chain.status == REGULAR:
        return value
    return min(on_shell(chain, value), chain.space.tidy(value), key=Fraction.size)
