"""The Faddeev-Jackiw iteration, with operators for entries.

The velocities must solve f⁰ξ̇ = F and D_Ω ξ̇ = −∂Ω/∂t, a linear system of differential equations
in space. It is formally solvable just where each left null operator of [f⁰; D_Ω] annihilates the
right side. So these contractions are the candidates, as in mechanics, and those that do not vanish
cut a smaller surface. All is at a generic field on the surface, never at a vacuum.

The constraints are as many as the rank of D_Ω. A condition that does not raise the rank, such as
∂ᵧφ = 0 after ∂ₓφ = 0, restricts the surface and must be preserved too, but is not counted.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from .._algebra.fractions import Fraction
from .._algebra.lazy import Lazy
from .._gauge.cofactors import plain_cofactors
from .._operators import calculus
from .._operators.calculus import Operator, Row
from .._operators.completion import Completion
from .._operators.linear_span import simplified
from .._operators.null_space import NullSpace
from .._operators.principal import cut_smoothly
from .._operators.ranks import Ranks
from .._operators.surface import DifferentialSurface
from .._runtime.budget import checkpoint
from ..errors import UnsupportedError
from .candidates import distinct, forms, frame, irredundant, shortened
from .chain import Step, contraction
from .density import Density
from .preserved import unpreserved

_LONG = 10  # terms in a null operator of f⁰, beyond which a bordered elimination would swell


@dataclass(frozen=True)
class Node:
    """Where the iteration stands on one branch.

    ``zeros`` are the contractions so far, ``demands`` the candidates made of them, and ``primary``
    those of the first step. It has divided by the ``divisors``, and by the ``minors``, each given
    by its pivots. The last step ``inverted`` some operators.
    """

    surface: DifferentialSurface
    stages: list[list[Fraction]] = field(default_factory=list)
    conditions: list[Fraction] = field(default_factory=list)
    steps: tuple[Step, ...] = ()
    candidates: list[Fraction] = field(default_factory=list)
    zeros: tuple[Fraction, ...] = ()
    demands: tuple[Fraction, ...] = ()
    primary: Sequence[Fraction] = ()
    divisors: tuple[Fraction, ...] = ()
    minors: tuple[list[Lazy], ...] = ()
    inverted: Sequence[Operator] = ()
    presymplectic_rank: int = 0
    stacked_rank: int = 0
    is_final: bool = False


def step(density: Density, node: Node, conditions: list[Fraction]) -> Node:
    """The node, with what the preservation of some conditions demands."""
    surface, jets = node.surface, density.jets
    checkpoint(f"stage {len(node.steps) + 1}, {surface.codimension} constraints so far")
    stacked = NullSpace([*density.presymplectic, *map(density.linearization, conditions)], surface)
    nulls = [_on_surface(surface, null) for null in stacked.null_operators()]
    nulls = [calculus.cleared(jets, null) for null in nulls if null]
    contractions = (contraction(density, null, conditions) for null in nulls)
    demanded = [value for value in contractions if value and not surface.is_known_zero(value)]
    candidates = shortened(density, surface, demanded, conditions)
    if not node.steps:
        node = replace(node, primary=candidates, presymplectic_rank=stacked.rank)
    return replace(
        node,
        steps=(*node.steps, Step(conditions, nulls, surface=surface)),
        candidates=candidates,
        zeros=(*node.zeros, *demanded),
        demands=(*node.demands, *candidates),
        divisors=(*node.divisors, *stacked.divisors),
        minors=(*node.minors, *stacked.minors),
        inverted=stacked.inverted(),
        stacked_rank=stacked.rank,
    )


def border(density: Density, node: Node, surface: DifferentialSurface) -> Node:
    """The node on one component of its candidates' zeros."""
    surface.remember_zeros(node.zeros)
    old = [constraint for stage in node.stages for constraint in stage]
    found = (f for c in node.candidates for f in forms(density, c, surface))
    new = distinct(list(found), node.conditions)
    ranks, wanted = Ranks(surface, density.symbols), surface.codimension
    for spare in ([], distinct(surface.generators(), [*node.conditions, *new])):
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
        is_final=False,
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
            node = _generic(density, completion, node)
            known = [*density.given, *node.conditions]
            surfaces = completion.cut(node.surface, known, node.candidates)
            surfaces = _genuine(completion, node, surfaces)
            dead += [] if surfaces else [node]
        else:
            ended.append(replace(node, is_final=True))
            surfaces = completion.special_cases(node.surface, node.conditions)
        pending += [border(density, node, surface) for surface in surfaces]
    return ended, dead


def _generic(density: Density, completion: Completion, node: Node) -> Node:
    """With simpler candidates, which have the same zeros for a generic frame."""
    held = set() if completion.thorough else frame(density, node.candidates, completion.nonzero)
    found = simplified(density.jets, node.candidates, held) if held else None
    if found is None:
        return node
    completion.is_complete = False
    candidates = irredundant(density, found.functions)
    return replace(node, candidates=candidates, minors=(*node.minors, found.pivots))


def _genuine(
    completion: Completion, node: Node, surfaces: list[DifferentialSurface]
) -> list[DifferentialSurface]:
    """Without the special cases in which a contraction vanishes because its null operator does."""
    if completion.thorough or len(surfaces) < 2 or not node.steps:
        return surfaces
    nulls = node.steps[-1].null_operators
    kept = [s for s in surfaces if all(_on_surface(s, null) for null in nulls)] or surfaces
    completion.is_complete &= len(kept) == len(surfaces)
    return kept


def _settled(density: Density, node: Node) -> Node:
    """One step. The last must preserve all of the surface's ideal, not only its constraints."""
    found = _last_step(density, node) or step(density, node, node.conditions)
    if found.candidates:
        return found
    others = distinct(node.surface.generators(), node.conditions)
    others = [f for f in others if density.jets.field_jets(f)]
    if not others or _generate(density, node, others):
        return found
    wider = step(density, node, [*node.conditions, *others])
    return wider if wider.candidates else found


def _last_step(density: Density, node: Node) -> Node | None:
    """The second step, if the Noether identities show it to be the last, with f⁰ not eliminated.

    The conditions that they leave must be independent on the kernel of f⁰. Then the null
    operators are those of the first step, and their contractions vanish already.
    """
    nulls = node.steps[0].null_operators if len(node.steps) == 1 else []
    if all(c.size() <= _LONG for c in calculus.coefficients(nulls)):
        return None
    jets, surface, rank = density.jets, node.surface, node.presymplectic_rank
    ranks, form = Ranks(surface, density.symbols), density.presymplectic
    if any(map(calculus.row_order, form)) or len(ranks.plainly_independent(form, rank)) < rank:
        return None
    if len(ranks.plainly_independent(nulls)) < len(form) - rank:
        return None
    conditions = unpreserved(density, surface, node.conditions)
    rows = [
        {k: entry for k, null in enumerate(nulls) if (entry := calculus.pairing(jets, row, null))}
        for row in map(density.linearization, conditions)
    ]
    if len(ranks.plainly_independent(rows)) < len(rows):
        return None
    on_kernel = NullSpace(rows, surface)
    return replace(
        node,
        steps=(*node.steps, Step(conditions, nulls, surface=surface)),
        divisors=(*node.divisors, *on_kernel.divisors),
        minors=(*node.minors, *on_kernel.minors),
        inverted=on_kernel.inverted(),
        stacked_rank=rank + len(conditions),
    )


def _generate(density: Density, node: Node, others: Sequence[Fraction]) -> bool:
    """Whether the linearizations of the conditions give those of the surface's other equations."""
    jets, surface, conditions = density.jets, node.surface, node.conditions
    if cut_smoothly(conditions, surface):
        return True
    given = distinct(list(map(jets.ring, filter(None, surface.given))), conditions)
    longest = max((function.size() for function in given), default=0)
    crossed = (c for c in conditions if 2 * c.size() <= longest + 2)  # it takes two to cross
    derived = (jets.derivative(c, axis) for c in crossed for axis in jets.space_axes)
    pool = [function.numerator for function in (*conditions, *derived)]
    implied = [f for f in given if plain_cofactors(f.numerator, pool, jets.ring) is not None]
    if cut_smoothly([*conditions, *implied], surface):
        return True
    rows = list(map(density.linearization, conditions))
    return Ranks(surface, density.symbols).generate(rows, list(map(density.linearization, others)))


def _on_surface(surface: DifferentialSurface, row: Row) -> Row:
    return calculus.mapped(row, lambda c: surface.ring.zero if surface.vanishes(c) else c)
