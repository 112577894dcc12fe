"""Users' expressions as functions of the first-order variables and their derivatives in space."""

from __future__ import annotations

from .._algebra.fractions import Fraction
from .._functions.jets import TIME, Jet
from .._mechanics.model import names_in, substituted
from .._operators import calculus
from .._operators.elimination import OperatorElimination, witness
from .._reading.symbols import symbol
from .._types import Expression
from ..errors import DegenerateError, InputError
from .chain import FieldChain, contraction
from .density import Density


def _rate(chain: FieldChain, function: Fraction) -> Fraction | None:
    """The time derivative along the motion; None if that is arbitrary, or not local."""
    density = chain.density
    rows = [*density.presymplectic, *map(density.linearization, chain.conditions)]
    system = OperatorElimination(rows, chain.ranks.surface, witnesses=True)
    rest = system.remainder(density.linearization(function))
    if any(column >= 0 for column in rest):
        return None
    moved = contraction(density, calculus.negated(witness(rest)), chain.conditions)
    return moved + chain.jets.derivative(function, TIME)


def _value(density: Density, chain: FieldChain | None, variable: Jet) -> Fraction:
    """A momentum, or a time derivative, that is no variable."""
    jets = density.jets
    if variable.name in density.columns:
        return jets.generator(variable.name)
    for position, name in density.momentum_names.items():
        if name == variable.name:
            return density.momenta[position]
    if not variable.order:
        raise InputError(f"{variable.name} is no field or momentum of this theory")
    before = _value(density, chain, variable.derivative(TIME, -1))
    value = None if chain is None else _rate(chain, before)
    if value is None:
        raise DegenerateError(
            f"{jets.function(variable)} is not a local function on phase space, as the motion "
            "leaves it arbitrary or gives it through an inverse operator: use the momenta"
        )
    return value


def in_variables(
    density: Density, expression: Expression, chain: FieldChain | None = None
) -> Expression:
    """With solved parameters and dependent momenta replaced; on a chain, velocities too."""
    jets, values = density.jets, {}
    known: dict[Jet, Fraction] = {}
    for jet in map(Jet.named, sorted(names_in(expression))):
        variable = Jet(jet.base, jet.order)
        is_momentum = jet.base.startswith("p_") and jet.base not in density.parameters
        if (jet.base in jets.fields or is_momentum) and variable.name not in density.columns:
            if variable not in known:
                known[variable] = _value(density, chain, variable)
            value = jets.derivatives(known[variable], (0, *jet.space))
            values[symbol(jet.name)] = density.ring.symbolic(value)
    return substituted(substituted(expression, values), density.solved)
