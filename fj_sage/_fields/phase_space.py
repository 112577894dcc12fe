"""Users' expressions as functions of the first-order variables and their derivatives in space."""

from __future__ import annotations

from collections.abc import Sequence

from sage.symbolic.ring import SR

from .._algebra.fractions import Fraction
from .._functions.jets import TIME, Jet
from .._functions.rewriting import NotInRing
from .._mechanics.model import names_in, substituted
from .._operators import calculus
from .._operators.elimination import OperatorElimination, witness
from .._reading.symbols import symbol
from .._types import Expression
from ..errors import DegenerateError, InputError
from .chain import FieldChain, contraction
from .density import Density


class _NotLocal(DegenerateError):
    """A time derivative is not given by the state at the same point."""


def _rate(chain: FieldChain, terms: Sequence[tuple[Fraction, Fraction]]) -> Fraction | None:
    """Σ c Ḟ along the motion, for some pairs (c, F); None if that is arbitrary, or not local."""
    density, jets = chain.density, chain.jets
    rows = [*density.presymplectic, *map(density.linearization, chain.conditions)]
    system = OperatorElimination(rows, chain.ranks.surface, witnesses=True)
    parts = (calculus.mapped(density.linearization(f), c.__mul__) for c, f in terms)
    rest = system.remainder(calculus.row_total(jets, parts))
    if any(column >= 0 for column in rest):
        return None
    moved = contraction(density, calculus.negated(witness(rest)), chain.conditions)
    return moved + jets.ring.sum(c * jets.derivative(f, TIME) for c, f in terms)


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
    value = None if chain is None else _rate(chain, [(density.ring.one, before)])
    if value is None:
        raise _NotLocal(
            f"{jets.function(variable)} is not a local function on phase space, as the motion "
            "leaves it arbitrary or gives it through an inverse operator: use the momenta"
        )
    return value


def _together(chain: FieldChain, expression: Expression, rates: list[Jet]) -> Expression | None:
    """An expression that is linear in some time derivatives, of which only that sum is local.

    So it is with ∂ₜF₀₁ in a gauge theory, and with ∂ₓφ̇ for a chiral boson.
    """
    jets, names, terms = chain.jets, {jet.name for jet in rates}, []
    for jet in rates:
        weight = expression.derivative(symbol(jet.name))
        if names_in(weight) & names:
            return None
        try:
            before = _value(chain.density, chain, Jet(jet.base, jet.order - 1))
            terms.append((jets.element(weight), jets.derivatives(before, (0, *jet.space))))
        except (NotInRing, _NotLocal):
            return None
    value = _rate(chain, terms)
    if value is None:
        return None
    rest = substituted(expression, {symbol(name): SR.zero() for name in names})
    return rest + chain.ring.symbolic(value)


def in_variables(
    density: Density, expression: Expression, chain: FieldChain | None = None
) -> Expression:
    """With solved parameters and dependent momenta replaced; on a chain, velocities too."""
    jets, values = density.jets, {}
    known: dict[Jet, Fraction] = {}
    refused: dict[Jet, _NotLocal] = {}
    for jet in map(Jet.named, sorted(names_in(expression))):
        variable = Jet(jet.base, jet.order)
        is_momentum = jet.base.startswith("p_") and jet.base not in density.parameters
        if (jet.base in jets.fields or is_momentum) and variable.name not in density.columns:
            try:
                if variable not in known:
                    known[variable] = _value(density, chain, variable)
            except _NotLocal as refusal:
                refused[jet] = refusal
                continue
            value = jets.derivatives(known[variable], (0, *jet.space))
            values[symbol(jet.name)] = density.ring.symbolic(value)
    result = substituted(substituted(expression, values), density.solved)
    if not refused:
        return result
    whole = None if chain is None else _together(chain, result, list(refused))
    if whole is None:
        raise DegenerateError(*next(iter(refused.values())).args)
    return whole
