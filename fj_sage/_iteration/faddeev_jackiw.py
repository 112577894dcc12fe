r"""
The Faddeev-Jackiw iteration.

A first-order Lagrangian L = a·ξ̇ − V has the equations of motion f⁰ξ̇ = F, where F = ∇V + ∂a/∂t.
If f⁰ is invertible, its inverse holds the brackets. If not, the equations cannot be solved for ξ̇
everywhere, and the motion is confined to a surface Ω = 0. It must stay there, so with B = ∇Ω,

    f⁰ξ̇ = F,    Bᵀξ̇ = −∂Ω/∂t.

This linear system has a solution just where each left null vector of [f⁰; Bᵀ] annihilates the
right side. With N the null vectors of f⁰ and Γ = NᵀB, there are two kinds:

- (n, 0), for n in N. It demands n·F = 0.
- (u, w), for Γw = 0. It demands w·b = 0, where b is the rate of Ω along any solution of f⁰ξ̇ = F.

These contractions are the *candidates*. Those that do not vanish on the surface yet cut a smaller
one, and border B. When none is left, f = [[f⁰, B], [−Bᵀ, 0]] is the presymplectic matrix of
L + Ω·λ̇. Either it is invertible, and gives the brackets, or the system has a gauge symmetry.

REFERENCES:

- L. Faddeev and R. Jackiw, Phys. Rev. Lett. 60 (1988) 1692: the brackets as the inverse of f.
- J. Barcelos-Neto and C. Wotzasek, Mod. Phys. Lett. A 7 (1992) 1737: constraints border f.
- M. Gotay, J. Nester and G. Hinds, J. Math. Phys. 19 (1978) 2388: solvability on the surface,
  which is why the null vectors are those of [f⁰; Bᵀ], and not of f.
- Chan-López et al., arXiv:2602.12114: the role of Γ.

EXAMPLES:

Two springs in series, L = p (ẋ + ẏ) − (p² + x² + 2y²)/2, from elements of an exact ring::

    sage: from fj_sage._geometry.space import Space
    sage: from fj_sage._iteration.faddeev_jackiw import Node, border, iterate
    sage: from fj_sage._mechanics.first_order import FirstOrderSystem
    sage: from fj_sage._geometry.decomposition import Decomposer
    sage: space = Space([], SR.var("x, y, p"), [])
    sage: x, y, p = map(space.ring.gen, range(3))
    sage: system = FirstOrderSystem(space, range(3), {0: p, 1: p}, (p*p + x*x).scaled(1/2) + y*y)
    sage: def follow(node):
    ....:     equations = [candidate.numerator for candidate in node.candidates]
    ....:     parts = space.components(Decomposer(space.unknowns, True), equations, node.surface)
    ....:     return [border(node, node.candidates, part) for part in parts]
    sage: (end,) = iterate([Node.start(system)], follow)
    sage: first, last = end.steps
    sage: [{i: space.ring.symbolic(c) for i, c in v.items()} for v in first.null_vectors()]
    [{0: 1, 1: -1}]
    sage: [space.ring.symbolic(c.function) for c in first.kept], last.candidates
    ([x - 2*y], [])
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from .._algebra.elimination import Elimination
from .._algebra.fractions import Fraction
from .._algebra.lazy import Lazy
from .._algebra.sparse import Vector, combination, inner, primitive, restricted
from .._algebra.surface import Surface
from .._geometry.saturation import saturated
from .._geometry.space import Component
from .._mechanics.first_order import Constraint, FirstOrderSystem
from .._runtime.budget import checkpoint
from .kernel import Kernel
from .selection import select


def step(node: Node) -> Node:
    """The node, with the conditions under which its equations of motion have a solution."""
    checkpoint(f"stage {len(node.steps) + 1}, {len(node.constraints)} constraints so far")
    kernel, surface, constraints = node.kernel, node.surface, node.constraints
    if not kernel.is_valid_on(surface):  # the rank of f⁰ may have dropped
        kernel = Kernel(kernel.system, surface)
    pairs = kernel.null_vectors(normal=not constraints)
    columns = [restricted(kernel.gamma(constraint), surface) for constraint in constraints]
    gamma = Elimination(columns, surface, ordered=True)
    relations = (restricted(gamma.relation(k), surface) for k in gamma.dependent)
    weights = saturated([primitive(w, surface.field) for w in relations], gamma.dependent, surface)
    contractions = [value for _, value in pairs] + [
        kernel.condition(w, constraints) for w in weights
    ]
    candidates = [value for value in contractions if not surface.vanishes(value)]
    found = Step(surface, constraints, kernel, weights, gamma.pivots, contractions, candidates)
    return replace(node, kernel=kernel, steps=(*node.steps, found))


def border(node: Node, candidates: Sequence[Fraction], component: Component) -> Node | None:
    """The node on one component of the candidates' zeros; None if no constraints describe it."""
    component.surface.inherit_zeros(node.surface)
    component.surface.remember_zeros(candidate.numerator for candidate in candidates)
    chosen = select(node.kernel.system, component, node.constraints, candidates)
    if chosen is None:
        return None
    old, still = set(node.constraints), set(chosen)
    kept = [constraint for constraint in chosen if constraint not in old]
    stages = [*([c for c in stage if c in still] for stage in node.stages), kept]
    steps = (*node.steps[:-1], replace(node.steps[-1], kept=kept))
    return replace(node, surface=component.surface, stages=[s for s in stages if s], steps=steps)


def iterate(nodes: Sequence[Node], follow: Callable[[Node], Sequence[Node]]) -> Iterator[Node]:
    """The nodes at which no candidate is left. ``follow`` borders one on each wanted component."""
    pending: list[Node] = []
    while nodes or pending:
        for node in map(step, nodes):
            if node.candidates:
                pending.append(node)
            else:
                yield node
        pending.sort(key=lambda node: len(node.constraints))
        nodes = follow(pending.pop(0)) if pending else []


@dataclass(frozen=True)
class Step:
    """The witnesses of one step, taken on a ``surface`` with some ``constraints``.

    The ``weights`` are the w with Γw = 0. There is one of the ``contractions`` for each null
    vector. ``kept`` has the constraints that the ``candidates`` gave, on the branch followed.
    """

    surface: Surface
    constraints: list[Constraint]
    kernel: Kernel
    weights: list[Vector]
    gamma_pivots: list[Lazy]
    contractions: list[Fraction]
    candidates: list[Fraction]
    kept: list[Constraint] = field(default_factory=list)

    def rank(self) -> int:
        """That of f: rank f⁰ + 2 rank Γ, and the rank of Bᵀ(f⁰)⁻¹B among the weights."""
        return self.kernel.elimination.rank + 2 * len(self.gamma_pivots) + self.pairing().rank

    def pairing(self) -> Elimination:
        kernel, surface, ring = self.kernel, self.surface, self.surface.field
        gradients = [constraint.gradient for constraint in self.constraints]
        borders = [combination(w, gradients, ring) for w in self.weights]
        rows: list[Vector] = [{} for _ in borders]
        for j, w in enumerate(self.weights[1:], 1):
            completion = kernel.completion(w, self.constraints)
            for i in range(j):
                entry = inner(borders[i], completion, ring)
                entry = min(surface.normal_form(entry), entry, key=Fraction.size)
                rows[i][j], rows[j][i] = entry, -entry
        return Elimination(rows, surface)

    def null_vectors(self) -> list[Vector]:
        """The left null vectors of [f⁰; Bᵀ], in the order of their contractions."""
        kernel, size = self.kernel, len(self.kernel.system.variables)
        found = [n for n, _ in kernel.null_vectors(normal=not self.constraints)]
        for w in self.weights:
            whole = kernel.completion(w, self.constraints) | {size + k: c for k, c in w.items()}
            scale = -kernel.scale(w, self.constraints)
            found.append({i: scale * entry for i, entry in whole.items()})
        return found


@dataclass(frozen=True)
class Node:
    """Where the iteration stands on one branch: a surface, with its constraints by stage.

    With an ``obstruction``, the branch ends empty; ``incompatible`` then has the candidates, if
    none of them is to blame alone. A branch ``is_coincident`` if it lies where atoms coincide.
    """

    surface: Surface
    kernel: Kernel
    stages: list[list[Constraint]] = field(default_factory=list)
    steps: tuple[Step, ...] = ()
    obstruction: Fraction | None = None
    incompatible: Sequence[Fraction] = ()
    is_coincident: bool = False

    @staticmethod
    def start(system: FirstOrderSystem) -> Node:
        return Node(system.space.base, Kernel(system, system.space.base))

    @property
    def constraints(self) -> list[Constraint]:
        return [constraint for stage in self.stages for constraint in stage]

    @property
    def candidates(self) -> list[Fraction]:
        return self.steps[-1].candidates
