"""The Faddeev-Jackiw iteration, with operators for entries.

The velocities must solve f⁰ξ̇ = F and D_Ω ξ̇ = −∂Ω/∂t, a linear system of differential equations
in space. It is formally solvable just where each left null operator of [f⁰; D_Ω] annihilates the
right side. So these contractions are the candidates, as in mechanics, and those that do not vanish
cut a smaller surface. All is at a generic field on the surface, never at a vacuum.

The constraints are as many as the rank of D_Ω. A condition that does not raise the rank, such as
∂ᵧφ = 0 after ∂ₓφ = 0, restricts the surface and must be preserved too, but is not counted.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from .._algebra.fractions import CONSTANT, VARIABLE, Factor, Fraction
from .._operators import calculus
from .._operators.calculus import Row
from .._operators.completion import Completion
from .._operators.elimination import OperatorElimination
from .._operators.ranks import Ranks
from .._operators.surface import DifferentialSurface
from .._runtime.budget import checkpoint
from .._types import Expression
from ..errors import UnsupportedError
from .chain import FieldChain, Step, contraction
from .density import Density

_SHORT = 400  # terms, up to which a candidate's normal form is tried as a shorter one


@dataclass(frozen=True)
class Node:
    """Where the iteration stands on one branch. ``divisors`` is what it has divided by."""

    surface: DifferentialSurface
    stages: list[list[Fraction]] = field(default_factory=list)
    conditions: list[Fraction] = field(default_factory=list)
    steps: tuple[Step, ...] = ()
    candidates: list[Fraction] = field(default_factory=list)
    divisors: tuple[Fraction, ...] = ()
    stacked_rank: int = 0


def step(density: Density, node: Node, conditions: list[Fraction]) -> Node:
    """The node, with what the preservation of some conditions demands."""
    surface, jets = node.surface, density.jets
    checkpoint(f"stage {len(node.steps) + 1}, {surface.codimension} constraints so far")
    rows = [*density.presymplectic, *map(density.linearization, conditions)]
    stacked = OperatorElimination(rows, surface, witnesses=True)
    nulls = [_on_surface(surface, null) for null in stacked.null_operators()]
    nulls = [calculus.cleared(jets, null) for null in nulls if null]
    contractions = (contraction(density, null, conditions) for null in nulls)
    candidates = [value for value in contractions if not surface.vanishes(value)]
    return replace(
        node,
        steps=(*node.steps, Step(conditions, nulls)),
        candidates=candidates,
        divisors=(*node.divisors, *stacked.divisors, *candidates),
        stacked_rank=stacked.rank,
    )


def border(density: Density, node: Node, surface: DifferentialSurface) -> Node:
    """The node on one component of its candidates' zeros."""
    old = [constraint for stage in node.stages for constraint in stage]
    forms = (f for c in node.candidates for f in _forms(density, node.surface, c, surface))
    new = _distinct([_monic(surface, form) for form in forms], node.conditions)
    ranks, wanted = Ranks(surface, density.symbols), surface.codimension
    for spare in ([], _distinct(surface.generators(), [*node.conditions, *new])):
        pool = [*old, *new, *(c for c in node.conditions if c not in old), *spare]
        rows = ranks.independent(list(map(density.linearization, pool)), wanted)
        if len(rows) == wanted:
            break
    else:
        raise UnsupportedError(
            "no constraints with independent linearizations describe the surface"
        )
    chosen = [pool[i] for i in rows]
    kept = [constraint for constraint in chosen if constraint not in old]
    stages = [*([c for c in stage if c in chosen] for stage in node.stages), kept]
    return replace(
        node,
        surface=surface,
        stages=[stage for stage in stages if stage],
        conditions=list(dict.fromkeys([*node.conditions, *new, *kept])),
        steps=(*node.steps[:-1], replace(node.steps[-1], kept=kept)) if node.steps else (),
        candidates=[],
    )


def iterate(
    density: Density,
    completion: Completion,
    nodes: Sequence[Node],
    is_wanted: Callable[[Node], bool],
) -> tuple[list[Node], list[Node]]:
    """The nodes at which no candidate is left, and those whose candidates have no zero."""
    pending, ended, dead = list(nodes), [], []
    while pending:
        node = pending.pop(0)
        if not node.candidates and not is_wanted(node):
            continue
        if not node.candidates:
            node = _settled(density, node)
        if node.candidates:
            known = [*density.given, *node.conditions]
            surfaces = completion.cut(node.surface, known, node.candidates)
            dead += [] if surfaces else [node]
        else:
            ended.append(node)
            surfaces = completion.special_cases(node.surface, node.conditions)
        pending += [border(density, node, surface) for surface in surfaces]
    return ended, dead


def _settled(density: Density, node: Node) -> Node:
    """One step. The last must preserve all of the surface's ideal, not only its constraints."""
    found = step(density, node, node.conditions)
    if found.candidates:
        return found
    ranks = Ranks(node.surface, density.symbols)
    rows = list(map(density.linearization, node.conditions))
    others = _distinct(node.surface.generators(), node.conditions)
    others = [f for f in others if density.jets.field_jets(f)]
    if not others or ranks.generate(rows, list(map(density.linearization, others))):
        return found
    wider = step(density, node, [*node.conditions, *others])
    return wider if wider.candidates else found


def _on_surface(surface: DifferentialSurface, row: Row) -> Row:
    return calculus.mapped(row, lambda c: surface.ring.zero if surface.vanishes(c) else c)


def _distinct(functions: Sequence[Fraction], known: Sequence[Fraction]) -> list[Fraction]:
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


def _forms(
    density: Density, before: DifferentialSurface, candidate: Fraction, after: DifferentialSurface
) -> Iterator[Fraction]:
    """The factors of a candidate that vanish on a component, with its parameter factors kept."""
    ring, can_vanish = density.ring, density.space.unknowns.can_vanish
    if before.rules and candidate.size() <= _SHORT:
        shorter = before.normal_form(candidate)
        if shorter.size() < candidate.size() and not any(map(can_vanish, shorter.denominator)):
            candidate = shorter
    powers = candidate.powers()[1]
    live = [factor for factor, e in powers.items() if e > 0 and can_vanish(factor)]
    lower = {factor: e for factor, e in powers.items() if factor.level < VARIABLE}
    for factor in live:
        if len(live) == 1 and powers[factor] == 1:
            yield ring.product(powers)
        elif after.vanishes(ring(factor.polynomial)):
            yield ring.product({**lower, factor: 1})


class DifferentialChain(FieldChain):
    """A chain with varying coefficients, whose ranks are those on its surface."""

    def __init__(self, density: Density, node: Node, obstruction: Fraction | None = None) -> None:
        super().__init__(density, node.stages, node.conditions, node.steps, obstruction)
        self.node, self.ranks = node, Ranks(node.surface, density.symbols)

    @property
    def surface(self) -> DifferentialSurface:
        return self.node.surface

    @cached_property
    def elimination(self) -> OperatorElimination:
        checkpoint("the rank of the extended matrix")
        return OperatorElimination(self.rows, self.surface)

    @property
    def rank(self) -> int:
        return self.elimination.rank

    @property
    def gauge_count(self) -> int:
        return len(self.density.variables) - self.node.stacked_rank

    def _factors(self) -> list[Factor]:
        functions = [*self.node.divisors, *([self.obstruction] if self.obstruction else [])]
        if self.obstruction is None:
            functions += self.elimination.divisors
        factors = [*self.ring.poles, *self.density.divisors, *self.surface.divisors]
        factors += (f for function in dict.fromkeys(functions) for f in function.powers()[1])
        live = (factor for factor in dict.fromkeys(factors) if factor.level > CONSTANT)
        return [factor for factor in live if not self.vanishes(self.ring(factor.polynomial))]

    def assumptions(self) -> list[Expression]:
        ring, never_zero = self.ring, self.ring.never_zero()
        found: dict[Factor, None] = {}
        for factor in self._factors():
            value = ring(factor.polynomial)
            if (
                self.obstruction is not None
                and factor.level == VARIABLE
                and factor not in ring.poles
            ):
                continue
            if factor.level == VARIABLE and value.size() <= _SHORT:
                value = min(value, self.on_shell(value), key=lambda v: v.level() == VARIABLE)
            found.update(dict.fromkeys(value.powers()[1]))
        live = (f.polynomial for f in found if f.level > CONSTANT)
        shown = [ring.symbolic(ring(p)) for p in live if p not in never_zero]
        inverted = [] if self.obstruction is not None else self.elimination.inverted()
        return shown + [self.density.symbols.written(operator) for operator in inverted]

    def divisors(self) -> list[tuple[Any, Fraction]]:
        ring = self.ring
        functions = [self.on_shell(ring(factor.polynomial)) for factor in self._factors()]
        # A constraint can fall apart where it loses a term, as x y = a does.
        for equation in self.surface.generators():
            held = self.jets.field_jets(equation)
            functions += [rest] if (rest := self.jets.without(equation, held)) else []
        return [(self.density.space, function) for function in functions]
