"""The candidates of one step, in forms that are short to read and cheap to solve.

Any multiples of the other candidates, of the constraints and of their derivatives may be added to
one. So ∂ᵢ(∂L/∂vᵢ) = 0 and pᵢ = ∂L/∂vᵢ, with the velocities v kept, give Gauss's law as ∂ᵢpᵢ = 0.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .._algebra.fractions import VARIABLE, Factor, Fraction
from .._gauge.cofactors import plain_cofactors
from .._operators import calculus
from .._operators.calculus import Row
from .._operators.cancellation import cancelling
from .._operators.surface import DifferentialSurface
from .._types import Polynomial
from .density import Density

_SHORT = 400  # terms, up to which dividing a candidate by others is cheap


def shortened(
    density: Density,
    surface: DifferentialSurface,
    candidates: Sequence[Fraction],
    conditions: Sequence[Fraction],
) -> list[Fraction]:
    """Candidates that have the same zeros on the surface, and none that vanishes there.

    The velocities go first: with their derivatives, even a zero is long to prove.
    """
    found = _cancelled(density, surface, candidates, conditions, density.velocities)
    found = [candidate for candidate in found if not surface.vanishes(candidate)]
    found = _cancelled(density, surface, found, conditions, density.variables)
    found = [_on_shell(density, surface, candidate) for candidate in found]
    return [f for f in _interreduced(density, found) if not surface.vanishes(f)]


def _on_shell(density: Density, surface: DifferentialSurface, candidate: Fraction) -> Fraction:
    if not surface.rules or candidate.size() > _SHORT:
        return candidate
    form, can_vanish = surface.normal_form(candidate), density.space.unknowns.can_vanish
    is_better = form.size() < candidate.size() and not any(map(can_vanish, form.denominator))
    return form if is_better else candidate


def _interreduced(density: Density, candidates: Sequence[Fraction]) -> list[Fraction]:
    """Each is divided by the shorter ones, and gives way to its remainder if that is shorter."""
    ring, found = density.ring, list(candidates)
    divisors: list[Polynomial] = []
    for i in sorted(range(len(found)), key=lambda i: found[i].size()):
        if divisors and found[i].size() <= _SHORT:
            rest = found[i].with_numerator(ring(found[i].numerator.reduce(divisors)))
            found[i] = min(found[i], density.tidy(rest), key=Fraction.size)
        if found[i] and found[i].size() <= _SHORT:
            powers = found[i].powers()[1]
            live = {f: e for f, e in powers.items() if e > 0 and f not in ring.poles}
            divisors += [ring.product(live).numerator] * (
                found[i].level() == VARIABLE and bool(live)
            )
    return [candidate for candidate in found if candidate]


def irredundant(density: Density, candidates: Sequence[Fraction]) -> list[Fraction]:
    """Without those that are plainly combinations of shorter ones."""
    kept: list[Fraction] = []
    for candidate in sorted(candidates, key=Fraction.size):
        shorter = [function.numerator for function in kept]
        kept += [candidate] * (plain_cofactors(candidate.numerator, shorter, density.ring) is None)
    return [candidate for candidate in candidates if candidate in kept]


def frame(density: Density, candidates: Sequence[Fraction], nonzero: Sequence[Factor]) -> set[int]:
    """The jets that may be taken as generic: those of the ``nonzero`` functions.

    Without any, and for candidates too long to be solved, those that multiply the derivatives.
    """
    jets, ring = density.jets, density.ring
    functions = [ring(factor.polynomial) for factor in nonzero]
    if not functions and any(candidate.size() > _SHORT for candidate in candidates):
        slopes = (op for c in candidates for op in density.linearization(c).values())
        functions = [c for operator in slopes for order, c in operator.items() if any(order)]
    return {index for function in functions for index in jets.field_jets(function)}


def _cancelled(
    density: Density,
    surface: DifferentialSurface,
    candidates: Sequence[Fraction],
    conditions: Sequence[Fraction],
    names: Sequence[str],
) -> list[Fraction]:
    """Without the highest derivatives of some variables, wherever simple multiples cancel them."""
    jets, functions = density.jets, [*candidates, *conditions]
    columns = {name: density.columns[name] for name in names}
    if not columns or not candidates:
        return list(candidates)

    def highest(function: Fraction) -> Row:
        held = {i: jets.jets[i] for i in jets.field_jets(function) if jets.jets[i][0] in columns}
        top = max((sum(order) for _, order in held.values()), default=0)
        row: Row = {}
        wanted = {i for i, (_, order) in held.items() if sum(order) == top}
        for i, slope in density.ring.gradient(function, wanted).items():
            row.setdefault(columns[held[i][0]], {})[held[i][1]] = slope
        return row

    rows = list(map(highest, functions))
    for i in sorted(range(len(candidates)), key=lambda i: -candidates[i].size()):
        while weights := cancelling(rows, i, surface):
            shorter = density.tidy(calculus.apply(jets, weights, functions.__getitem__))
            if shorter.size() >= functions[i].size():
                break
            functions[i], rows[i] = shorter, highest(shorter)
    return functions[: len(candidates)]


def distinct(functions: Sequence[Fraction], known: Sequence[Fraction]) -> list[Fraction]:
    """Those that are no numerical multiples of earlier or known ones."""
    seen = {f.numerator * ~f.numerator.lc(): None for f in known}
    found = []
    for function in functions:
        key = function.numerator * ~function.numerator.lc()
        if key not in seen:
            seen[key] = None
            found.append(function)
    return found


def _monic(surface: DifferentialSurface, function: Fraction) -> Fraction:
    """Scaled by its leader, so that the components of one tensor equation look alike."""
    ring = surface.ring
    leader = ring.gens[max(surface.jets.moving(function), key=surface.ranking.key)]
    slope = function.numerator.derivative(leader)
    if not slope:
        return function
    return function.scaled(~slope.lc() if ring(slope).level() < VARIABLE else slope.lc().sign())


def forms(density: Density, candidate: Fraction, after: DifferentialSurface) -> Iterator[Fraction]:
    """The factors of a candidate that vanish on a component, with its parameter factors kept."""
    ring, can_vanish = density.ring, density.space.unknowns.can_vanish
    powers = candidate.powers()[1]
    live = [factor for factor, e in powers.items() if e > 0 and can_vanish(factor)]
    lower = {factor: e for factor, e in powers.items() if factor.level < VARIABLE}
    for factor in live:
        if len(live) == 1 and powers[factor] == 1:
            yield _monic(after, ring.product(powers))
        elif after.vanishes(ring(factor.polynomial)):
            yield _monic(after, ring.product({**lower, factor: 1}))
