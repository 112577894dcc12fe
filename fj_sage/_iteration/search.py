"""The search over branches: which components the iteration follows, and where they end.

Further constraints never raise the degrees of freedom, so a branch that already has too few can be
left, if it is costly. A branch that ends inside another is no component.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from .._algebra.fractions import PARAMETER, Fraction
from .._algebra.surface import Surface
from .._completeness import COMPLETE, Completeness
from .._geometry.decomposition import MAX_COMPONENTS, Decomposer, maximal
from .._mechanics.model import Model
from ..errors import LimitError, UnsupportedError
from .bordering import Bordering
from .coincident import HiddenComponents
from .faddeev_jackiw import Node, Step, border, iterate, step
from .selection import distinguished, is_plainly_empty

UNSEARCHED = "special cases were not searched for other branches: branches() searches them"
LESSER = "branches with less freedom were not all followed: branches() follows them"
UNDECIDED = "transcendental equations may give further branches"
HIDDEN = "further branches may lie where the arguments of functions take special values"

_CHEAP = 16  # terms in the candidates of a lesser branch, up to which it is followed unasked
_COSTLY = 48  # and up to which it is followed where only the best branches are wanted


class Skipped(Exception):
    """A quick search would leave something out, where that is of no use."""


class Search:
    """``steps`` lists those of all branches, the empty ones included.

    Branches with fewer degrees of freedom than ``least_freedom`` are not wanted, and costly ones
    are dropped into ``unwanted`` unfinished. A ``leading`` search drops into ``outdone`` the very
    costly ones whose candidates leave them less freedom than a finished one has. Unless it is
    thorough, it raises Skipped as soon as it would leave something out.
    """

    def __init__(
        self,
        model: Model,
        *,
        thorough: bool = False,
        max_stages: int | None = None,
        least_freedom: int = 0,
        leading: bool = False,
    ) -> None:
        self.model = model
        self.steps: list[Step] = []
        self.dead_ends: list[Node] = []
        self.undecided: list[Fraction] = []  # candidates whose common zeros could not be found
        unknowns = model.space.unknowns
        if model.avoided:
            unknowns = unknowns.avoiding(model.avoided)
        self._decomposer = Decomposer(unknowns, thorough)
        self.doubts = COMPLETE  # of the search for components that the algebra cannot see
        self._max_stages = max_stages
        self.least_freedom = least_freedom
        self.unwanted: list[Node] = []
        self._is_leading = leading
        self.is_shown = True  # or else the constraints need not tell the branches apart
        self.outdone: list[Node] = []
        self._ended: dict[Surface, Node] = {}
        self._has_skipped, self._is_stuck, self._open = False, False, 1
        self._borderings: dict[tuple[object, ...], Bordering] = {}

    @property
    def completeness(self) -> Completeness:
        """Whether all that the algebra can see was followed to its end."""
        is_partial = self._has_skipped or not self._decomposer.is_complete
        found = COMPLETE.unless(is_partial, UNSEARCHED).unless(self.outdone, LESSER)
        return found.unless(self._is_stuck, UNDECIDED)

    @property
    def coverage(self) -> Completeness:
        """Whether a branch can have been missed."""
        return self.completeness & self.doubts

    def impose(self, node: Node, candidates: Sequence[Fraction]) -> list[Node]:
        """One node for each component on which the candidates vanish."""
        space, decomposer = self.model.space, self._decomposer
        decomposer.obstruction, decomposer.remainders = None, []
        seen = space.components(decomposer, [c.numerator for c in candidates], node.surface)
        shorter = [space.ring(p) for p in decomposer.remainders]
        hidden = HiddenComponents(space, decomposer, node.surface, candidates, seen)
        self.doubts = self.doubts.unless(hidden.is_doubtful, HIDDEN).unless(
            hidden.is_cut_short, HIDDEN if decomposer.thorough else UNSEARCHED
        )
        children = []
        for place, component in enumerate((*seen, *hidden.found)):
            forms = shorter if shorter and place < len(seen) else candidates
            child = border(node, forms, component)
            if child is not None:
                children.append(child if place < len(seen) else replace(child, is_coincident=True))
            elif not is_plainly_empty(self.model, component.surface):
                self.undecided += candidates
                is_hidden = node.is_coincident or place >= len(seen)
                self.doubts = self.doubts.unless(is_hidden, UNDECIDED)
                self._is_stuck |= not is_hidden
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
        return replace(node, obstruction=obstruction, incompatible=candidates)

    def bordering(self, node: Node) -> Bordering:
        """The extended matrix on a node's surface."""
        key = (node.surface, *node.constraints)
        if key not in self._borderings:
            model, gradients = self.model, [constraint.gradient for constraint in node.constraints]
            last = node.steps[-1]
            is_current = key == (last.surface, *last.constraints)
            self._borderings[key] = Bordering(
                model.space,
                model.presymplectic,
                gradients,
                node.surface,
                last.rank if is_current else None,
            )
        return self._borderings[key]

    def _freedom(self, node: Node) -> int:
        """The degrees of freedom on a surface. Further constraints can only lower them."""
        return self.bordering(node).rank // 2 - len(node.constraints)

    def _is_outdone(self, node: Node, margin: int = 0) -> bool:
        """Whether a branch is too small already to have more freedom than a finished one."""
        count = len(node.constraints) + 1
        most = (len(self.model.variables) - count) // 2 + margin
        ended = self._ended.values()
        return any(len(best.constraints) <= count and self._freedom(best) >= most for best in ended)

    def _follow(self, node: Node) -> list[Node]:
        size = sum(candidate.size() for candidate in node.candidates)
        if (
            self._is_leading
            and self._decomposer.thorough
            and size > _COSTLY
            and self._is_outdone(node, margin=1)
        ):
            self.outdone.append(node)
            return []
        self.steps.append(node.steps[-1])
        is_costly = size > _CHEAP
        if is_costly and self.least_freedom and self._freedom(node) < self.least_freedom:
            self.unwanted.append(node)
            return []
        if is_costly and not self._decomposer.thorough and self._is_outdone(node):
            self._has_skipped = True
            return []
        if self._max_stages is not None and len(node.steps) > self._max_stages:
            raise LimitError(f"the chain of constraints goes on past {self._max_stages} stages")
        children = self.impose(node, node.candidates)
        if self._is_leading and not self._decomposer.thorough and not self.completeness:
            raise Skipped
        self._open += len(children) - 1
        if self._open > MAX_COMPONENTS:
            raise LimitError(f"the constraint surface has more than {MAX_COMPONENTS} branches")
        return children

    def finish(self, nodes: Sequence[Node] | None = None) -> list[Node]:
        """The branches that some nodes, or the system, end in; none is contained in another."""
        ended = self._ended
        for node in iterate([Node.start(self.model)] if nodes is None else nodes, self._follow):
            self.steps.append(node.steps[-1])
            ended[node.surface] = node
        if self.undecided and not ended:
            shown = [
                self.model.ring.symbolic(candidate) for candidate in dict.fromkeys(self.undecided)
            ]
            raise UnsupportedError(
                f"cannot decide whether the transcendental equations {shown} = 0 have a solution "
                "on the constraint surface"
            )
        kept = maximal(list(ended))
        hidden = {s: len(node.constraints) for s, node in ended.items() if node.is_coincident}
        for surface, count in hidden.items():  # the constraints count the true codimension
            is_known = any(
                s.codimension == surface.codimension and s.lies_in(surface) for s in kept
            )
            if not is_known and not any(
                k < count and surface.lies_in(s) for s, k in hidden.items()
            ):
                kept.append(surface)
        if not self.is_shown:
            return [ended[surface] for surface in kept]
        return [self._told_apart(ended[s], [o for o in kept if o is not s]) for s in kept]

    def _told_apart(self, node: Node, others: list[Surface]) -> Node:
        chosen = iter(distinguished(self.model, node.surface, node.constraints, others))
        stages = [[next(chosen) for _ in stage] for stage in node.stages]
        if stages == node.stages:
            return node
        return step(replace(node, stages=stages, steps=node.steps[:-1]))
