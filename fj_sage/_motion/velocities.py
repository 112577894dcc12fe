"""Exact velocities, in the shortest form that divides by nothing a pivot happened to choose.

Every solution of f⁰ξ̇ = F is X + Nu, and the constraints fix u by Γᵀu = −b. That form is much
shorter than f⁻¹F, which also holds off the surface, and is preferred where it has no further pole.
"""

from __future__ import annotations

from .._algebra.elimination import Elimination, postponed, worked_out
from .._algebra.fractions import CONSTANT, VARIABLE, Factor, Fraction, Powers
from .._algebra.lazy import minor
from .._algebra.sparse import Vector, combination, restricted
from .._functions.jets import Jet, jet_name
from .._iteration.chain import Chain
from .._iteration.phase_space import on_phase_space
from .._mechanics.model import names_in, substituted
from .._reading.symbols import symbol
from .._results.short_forms import shortest
from .._runtime.budget import checkpoint
from .._types import Expression

_SHORT = 120  # terms, past which no shorter form is looked for on the surface
_FAMILIAR = 12  # terms, up to which a reader knows an equation by sight


def _harmless(chain: Chain) -> set[Factor]:
    """The factors that vanish only where the Lagrangian, or its first-order form, is undefined."""
    return {*chain.ring.poles, *chain.model.potential.denominator}


def _is_safe_to_solve(chain: Chain) -> bool:
    """Whether f⁰ can be solved with no division but by harmless factors."""
    harmless, factors = _harmless(chain), minor(chain.node.kernel.elimination.pivots, chain.ring)
    return all(factor.level == CONSTANT or factor in harmless for factor in factors)


def _solution(chain: Chain, free: Vector) -> Vector:
    """That of f⁰ξ̇ = F with given entries in the columns that have no pivot."""
    system = chain.node.kernel.elimination
    right = {i: chain.model.force(i) for i in system.rows}
    return worked_out(system.solve(postponed(right), postponed(free)), chain.ring)


def _through_gamma(chain: Chain) -> Vector | None:
    """X + Nu, unless that takes a choice among the rows of Γᵀ."""
    kernel, surface = chain.node.kernel, chain.surface
    rows = {c: row for c in chain.constraints if (row := restricted(kernel.gamma(c), surface))}
    system = Elimination(list(rows.values()), surface)
    if system.dependent:
        return None
    u = system.solve(postponed({i: -kernel.drift(c) for i, c in enumerate(rows)}))
    weights = {**worked_out(u, chain.ring), len(kernel.basis): chain.ring.one}
    return combination(weights, [*kernel.basis, _solution(chain, {})], chain.ring)


def _remainder(chain: Chain, velocity: Fraction) -> Fraction:
    """The same on the surface, by division by the constraints, which brings in no pivot."""
    ring = chain.ring
    divisors = [ring.product(_varying(c.function)).numerator for c in chain.constraints]
    result = ring(velocity.numerator.reduce(divisors))
    for factor, exponent in velocity.denominator.items():
        below = ring(factor.polynomial.reduce(divisors))
        result *= (below if below.level() < VARIABLE else ring(factor.polynomial)) ** -exponent
    return result


def _varying(function: Fraction) -> Powers:
    return {f: e for f, e in function.powers()[1].items() if e > 0 and f.level == VARIABLE}


def _shortest(chain: Chain, velocity: Fraction, other: Fraction) -> Fraction:
    """Of forms that agree on the surface, the shortest with no pole beyond those of the first."""
    if chain.surface.vanishes(velocity):
        return chain.ring.zero
    forms = [chain.space.tidy(velocity)]
    if {*_harmless(chain), *velocity.denominator}.issuperset(other.denominator):
        forms.append(chain.space.tidy(other))
    best = min(forms, key=Fraction.size)
    has_poles = any(factor.level == VARIABLE for factor in best.denominator)
    if has_poles and chain.constraints and best.size() <= _SHORT and not best.is_vast():
        best = min(best, chain.space.tidy(_remainder(chain, best)), key=Fraction.size)
    return best


def velocities(chain: Chain) -> Vector:
    """A solution of the equations of motion on the surface, up to gauge directions."""
    chain.require_consistent("motion")
    checkpoint("the velocities")
    flow = other = _through_gamma(chain) if _is_safe_to_solve(chain) else None
    if flow is None or other is None:
        flow, bound = chain.flow, set(chain.node.kernel.elimination.columns)
        other = _solution(chain, {i: entry for i, entry in flow.items() if i not in bound})
    found = ((i, _shortest(chain, v, other.get(i, chain.ring.zero))) for i, v in flow.items())
    return {i: velocity for i, velocity in found if velocity}


def shown_velocity(chain: Chain, velocity: Fraction) -> Fraction:
    """One of Hamilton's equations stays as it is known. Others are shortened on the surface."""
    poles = (factor for factor in velocity.denominator if factor.level == VARIABLE)
    is_familiar = velocity.size() <= _FAMILIAR and _harmless(chain).issuperset(poles)
    return velocity if is_familiar else shortest(chain, velocity)


def in_variables(chain: Chain, expressions: list[Expression]) -> list[Expression]:
    """Expressions on a regular system, with velocities and dependent momenta replaced."""
    model, ring = chain.model, chain.ring
    held = names_in(*expressions) - {*model.names, *model.momentum_names.values()}
    places = {jet_name(name, 1): i for i, name in enumerate(model.names)}
    first = {name: places[name] for name in held if name in places}
    values = {}
    if first:
        moved = {i for vector in chain.node.kernel.basis for i in vector}
        is_direct = moved.isdisjoint(first.values()) and _is_safe_to_solve(chain)
        flow = _solution(chain, {}) if is_direct else velocities(chain)
        values = {symbol(name): ring.symbolic(flow.get(i, ring.zero)) for name, i in first.items()}
    for name in sorted(held - first.keys()):
        if Jet.named(name).base in model.names:
            larger, (value,) = on_phase_space(chain, [symbol(name)])
            values[symbol(name)] = larger.ring.symbolic(value)
    return [model.in_variables(substituted(e, values)) for e in expressions]
