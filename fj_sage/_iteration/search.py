"""The iteration: the Gotay-Nester algorithm, followed along every branch."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from .._algebra.fractions import PARAMETER, Fraction
from .._algebra.lazy import Lazy
from .._algebra.surface import Surface
from .._geometry.decomposition import MAX_COMPONENTS, Decomposer, maximal
from .._mechanics.model import Model
from .._runtime.budget import checkpoint
from ..errors import LimitError, UnsupportedError
from .bordering import Bordering
from .core import Constraint, Core
from .meetings import unseen_components
from .selection import distinguished, is_plainly_empty, select

_CHEAP = 16  # terms in the candidates of a lesser branch, up to which it is followed unasked


@dataclass(frozen=True)
class Visit:
    """One pass over a surface: the pivots of f⁰ and of Γ there, and the candidates kept."""

    surface: Surface
    core_pivots: list[Lazy]
    gamma_pivots: list[Lazy]
    candidates: list[Fraction]
    constraint_count: int


@dataclass(frozen=True)
class Node:
    """A surface with its constraints by stage. With an ``obstruction``, the branch ends empty."""

    surface: Surface
    core: Core
    stages: list[list[Constraint]] = field(default_factory=list)
    visits: tuple[Visit, ...] = ()
    obstruction: Fraction | None = None
    clash: Sequence[Fraction] = ()  # the candidates, if none of them is to blame alone
    is_apart: bool = False  # it may lie in another surface for the algebra only: see ``meetings``

    @property
    def constraints(self) -> list[Constraint]:
        return [constraint for stage in self.stages for constraint in stage]


class Search:
    """``visits`` lists every pass, on all branches, the empty ones included.

    Branches with fewer degrees of freedom than ``least_freedom`` are not wanted, and costly ones
    are dropped into ``unwanted`` unfinished.
    """

    def __init__(
        self,
        model: Model,
        *,
        thorough: bool = False,
        max_stages: int | None = None,
        least_freedom: int = 0,
    ) -> None:
        self.model = model
        self.visits: list[Visit] = []
        self.dead_ends: list[Node] = []
        self.undecided: list[Fraction] = []  # candidates whose common zeros could not be found
        self._decomposer = Decomposer(model.space.unknowns, thorough)
        self._max_stages = max_stages
        self.least_freedom = least_freedom
        self.unwanted: list[Node] = []
        self._has_skipped = False
        self._borderings: dict[tuple[object, ...], Bordering] = {}

    @property
    def is_complete(self) -> bool:
        """Whether no branch can have been missed."""
        return self._decomposer.is_complete and not self.undecided and not self._has_skipped

    def root(self) -> Node:
        base = self.model.space.base
        return Node(base, Core(self.model, base))

    def visit(self, node: Node) -> Node:
        checkpoint(f"stage {len(node.visits) + 1}, {len(node.constraints)} constraints so far")
        model, surface, core = self.model, node.surface, node.core
        if not core.is_valid_on(surface):
            core = Core(model, surface)
        if node.stages:
            later, pivots = core.preservation(node.constraints, surface)
            found = [*core.solvability, *later]
        else:
            basis = model.space.normal_basis(core.kernel, surface)
            found, pivots = [core.contract(vector) for vector in basis], []
        candidates = [candidate for candidate in found if not surface.vanishes(candidate)]
        visit = Visit(surface, core.elimination.pivots, pivots, candidates, len(node.constraints))
        self.visits.append(visit)
        return replace(node, core=core, visits=(*node.visits, visit))

    def impose(self, node: Node, candidates: Sequence[Fraction]) -> list[Node]:
        """One node for each component on which the candidates vanish."""
        model, decomposer, old = self.model, self._decomposer, node.constraints
        equations = [candidate.numerator for candidate in candidates]
        decomposer.obstruction = None
        components = model.space.components(decomposer, equations, node.surface)
        unseen = unseen_components(model.space, decomposer, node.surface, candidates, components)
        children = []
        for component in (*components, *unseen):
            surface = component.surface
            surface.inherit_zeros(node.surface)
            surface.remember_zeros(equations)
            chosen = select(model, component, old, candidates)
            if chosen is None:
                if not is_plainly_empty(model, surface):
                    self.undecided += candidates
                continue
            kept, known = set(chosen), set(old)
            stages = [[c for c in stage if c in kept] for stage in node.stages]
            stages.append([c for c in chosen if c not in known])
            is_apart = node.is_apart or any(component is other for other in unseen)
            stages = [stage for stage in stages if stage]
            children.append(replace(node, surface=surface, stages=stages, is_apart=is_apart))
        if not children:
            self.dead_ends.append(self._dead_end(node, candidates))
        return children

    def _dead_end(self, node: Node, candidates: Sequence[Fraction]) -> Node:
        """The obstruction is one candidate if it is to blame alone, or what several imply."""
        space, derived = self.model.space, self._decomposer.obstruction
        forms = [space.tidy(node.surface.normal_form(candidate)) for candidate in candidates]
        for form in forms:
            if space.unknowns.is_unit(form.numerator):
                return replace(node, obstruction=form)
        if len(forms) == 1:
            return replace(node, obstruction=forms[0])
        obstruction = forms[-1]
        if derived is not None and space.ring(derived).level() == PARAMETER:
            obstruction = space.ring(derived)
        return replace(node, obstruction=obstruction, clash=candidates)

    def bordering(self, node: Node) -> Bordering:
        """The extended matrix on a node's surface."""
        key = (node.surface, *node.constraints)
        if key not in self._borderings:
            model, gradients = self.model, [constraint.gradient for constraint in node.constraints]
            self._borderings[key] = Bordering(
                model.space, model.presymplectic, gradients, node.surface
            )
        return self._borderings[key]

    def _freedom(self, node: Node) -> int:
        """The degrees of freedom on a surface. Further constraints can only lower them."""
        return self.bordering(node).elimination.rank // 2 - len(node.constraints)

    def _is_outdone(self, node: Node, ended: Iterable[Node]) -> bool:
        """Whether a branch is too small already to have more freedom than a finished one."""
        count = len(node.constraints) + 1
        most = (len(self.model.variables) - count) // 2
        return any(len(best.constraints) <= count and self._freedom(best) >= most for best in ended)

    def _advance(self, node: Node, ended: Iterable[Node]) -> list[Node]:
        is_costly = sum(candidate.size() for candidate in node.visits[-1].candidates) > _CHEAP
        if is_costly and self.least_freedom and self._freedom(node) < self.least_freedom:
            self.unwanted.append(node)
            return []
        if is_costly and not self._decomposer.thorough and self._is_outdone(node, ended):
            self._has_skipped = True
            return []
        if self._max_stages is not None and len(node.visits) > self._max_stages:
            raise LimitError(f"the chain of constraints goes on past {self._max_stages} stages")
        return self.impose(node, node.visits[-1].candidates)

    def finish(self, nodes: Sequence[Node]) -> list[Node]:
        """The branches that the nodes end in, with none contained in another."""
        pending: list[Node] = []
        ended: dict[Surface, Node] = {}
        while nodes or pending:
            for node in map(self.visit, nodes):
                if node.visits[-1].candidates:
                    pending.append(node)
                else:
                    ended[node.surface] = node
            pending.sort(key=lambda node: len(node.constraints))
            nodes = self._advance(pending.pop(0), ended.values()) if pending else []
            if len(pending) + len(ended) > MAX_COMPONENTS:
                raise LimitError(f"the constraint surface has more than {MAX_COMPONENTS} branches")
        if self.undecided and not ended:
            shown = [
                self.model.ring.symbolic(candidate) for candidate in dict.fromkeys(self.undecided)
            ]
            raise UnsupportedError(
                f"cannot decide whether the transcendental equations {shown} = 0 have a solution "
                "on the constraint surface"
            )
        kept = maximal(list(ended))
        for surface in maximal([s for s, node in ended.items() if node.is_apart]):
            if not any(s.codimension == surface.codimension and s.lies_in(surface) for s in kept):
                kept.append(surface)
        return [self._told_apart(ended[s], [o for o in kept if o is not s]) for s in kept]

    def _told_apart(self, node: Node, others: list[Surface]) -> Node:
        chosen = iter(distinguished(self.model, node.surface, node.constraints, others))
        stages = [[next(chosen) for _ in stage] for stage in node.stages]
        if stages == node.stages:
            return node
        return self.visit(replace(node, stages=stages, visits=node.visits[:-1]))
