"""The branches of a field theory: finding them, ordering them, and finding one again.

One branch lies in another if the other's conditions hold on it and have full rank there. Else
it is Ritt's problem, which is open. Such a branch is left out, and the result says that
singular solutions may be missing.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from .._algebra.fractions import VARIABLE, Fraction
from .._completeness import COMPLETE
from .._functions.rewriting import NotInRing
from .._iteration.chain import INCONSISTENT, REGULAR
from .._iteration.search import UNSEARCHED
from .._operators.completion import Completion
from .._operators.jet_ring import OutOfJets
from .._operators.surface import DifferentialSurface
from .._types import Expression
from ..errors import DegenerateError, InputError, UnsupportedError
from .chain import FieldChain
from .density import Density, Problem
from .differential import DifferentialChain
from .faddeev_jackiw import Node, iterate
from .linear import LinearChain, LinearIteration
from .phase_space import in_variables

T = TypeVar("T")

SINGULAR = "singular solutions, where the constraints lose rank, may form further branches"
MASSLESS = "solutions where the momenta do not give the velocities were not searched"


@dataclass(frozen=True)
class Request:
    """What was asked of a density: the branches with some ``nonzero`` functions, in a ``gauge``.

    A branch with less than the ``least_freedom`` is not followed.
    """

    nonzero: tuple[Expression, ...] = ()
    gauge: tuple[tuple[Expression, ...], ...] = ()
    is_thorough: bool = False
    least_freedom: Any = 0

    @staticmethod
    def of(chain: FieldChain) -> Request:
        return Request(chain.nonzero, chain.gauge, chain.is_thorough)


class LosesFreedom(Exception):
    """Every consistent branch has fewer degrees of freedom than were asked for."""


class _MayBeMassless(Exception):
    """There is no solution where the momenta give the velocities, but there may be others."""


class _Search:
    def __init__(self, density: Density, request: Request) -> None:
        self._density, self._request = density, request
        self._nonzero = [self._element(expression) for expression in request.nonzero]
        if not all(self._nonzero):
            raise DegenerateError("no branch qualifies: a function in nonzero is identically zero")
        factors = (f for function in self._nonzero for f in function.powers()[1])
        avoided = [factor for factor in dict.fromkeys(factors) if factor.level == VARIABLE]
        self._completion = Completion(density.jets, density.variables, avoided, request.is_thorough)
        self._gauge = [list(map(self._element, group)) for group in request.gauge]
        self._has_doubts = self._has_left = False

    def _element(self, expression: Expression) -> Fraction:
        return self._density.jets.element(in_variables(self._density, expression))

    def _floor(self) -> DifferentialSurface:
        found = self._completion.start(self._density.given)
        if len(found) != 1:
            raise InputError(
                "the assumed relations among the given functions "
                + ("describe several cases: assume one of them" if found else "have no solution")
            )
        return found[0]

    def run(self) -> list[FieldChain]:
        density, floor = self._density, self._floor()
        conditions = (condition for group in self._gauge for condition in group)
        chains: list[FieldChain]
        if density.is_linear and all(map(density.is_affine, conditions)):
            iteration = LinearIteration(density, floor)
            for group in ([], *self._gauge):
                iteration.run(group)
            chains = [LinearChain(iteration)]
            if iteration.may_misjudge(is_fixed=bool(self._gauge)):
                exact = self._differential(floor)
                if (exact[0].obstruction is None) != (iteration.obstruction is None):
                    chains = exact
        else:
            chains = self._differential(floor)
        chains = self._qualifying(chains)
        is_partial = not self._completion.is_complete
        completeness = COMPLETE.unless(is_partial and not self._completion.thorough, UNSEARCHED)
        completeness = completeness.unless(self._has_doubts, SINGULAR)
        for chain in chains:
            chain.nonzero, chain.gauge = self._request.nonzero, self._request.gauge
            chain.is_thorough, chain.branch_count = self._request.is_thorough, len(chains)
            chain.completeness = completeness.unless(density.masses, MASSLESS)
        return chains

    def _qualifying(self, chains: list[FieldChain]) -> list[FieldChain]:
        """Those on which no ``nonzero`` function vanishes, or an inconsistency of its own."""
        density, request = self._density, self._request
        if chains[0].status != INCONSISTENT:
            chains = [c for c in chains if not any(map(c.vanishes, self._nonzero))]
        elif request.nonzero and not request.gauge:
            free = branches(density, replace(request, nonzero=()))
            chains = chains if free[0].status == INCONSISTENT else []
        if not chains:
            shown = " and ".join(str(density.jets.external(e)) for e in request.nonzero)
            raise DegenerateError(f"there is no branch with {shown} nonzero")
        return chains

    def _differential(self, floor: DifferentialSurface) -> list[FieldChain]:
        density, nodes = self._density, [Node(floor)]
        for group in ([], *self._gauge):
            imposed = (
                replace(n, candidates=[c for c in group if not n.surface.vanishes(c)])
                for n in nodes
            )
            self._completion.demands.clear()
            self._has_left = False
            is_wanted = self._is_wanted if group else lambda node: True
            nodes, dead = iterate(density, self._completion, list(imposed), is_wanted)
            if not nodes and self._has_left:
                raise LosesFreedom
            if not nodes and not self._completion.is_complete and not self._completion.thorough:
                self._completion.thorough = True  # only a complete search proves an inconsistency
                return self._differential(self._floor())
            if not nodes:
                obstruction = self._obstruction(dead[0])
                if density.masses and not group and density.jets.field_jets(obstruction):
                    raise _MayBeMassless
                return [DifferentialChain(density, dead[0], obstruction)]
        chains = [DifferentialChain(density, node) for node in self._outermost(nodes)]
        return sorted(chains, key=lambda c: (-c.degrees_of_freedom, c.status != REGULAR))

    def _is_wanted(self, node: Node) -> bool:
        """Further constraints can only lower the degrees of freedom."""
        least = self._request.least_freedom
        is_poor = least and not DifferentialChain(self._density, node).has_freedom(least)
        self._has_left |= bool(is_poor)
        return not is_poor

    def _obstruction(self, node: Node) -> Fraction:
        """A condition on the parameters or the sources if there is one, and else a candidate."""
        jets = self._density.jets
        forms = [node.surface.normal_form(candidate) for candidate in node.candidates]
        given = (f for f in (*forms, *self._completion.demands) if not jets.field_jets(f))
        return next(given, forms[-1])

    def _outermost(self, nodes: Sequence[Node]) -> list[Node]:
        kept: list[Node] = []
        for node in sorted(nodes, key=lambda n: (n.surface.codimension, len(n.surface.rules))):
            holders = [o for o in kept if all(map(node.surface.vanishes, o.surface.generators()))]
            holders = [o for o in holders if all(map(node.surface.vanishes, o.conditions))]
            if not holders:
                kept.append(node)
            elif not any(self._is_smooth(holder, node) for holder in holders):
                self._has_doubts = True
        return kept

    def _is_smooth(self, holder: Node, node: Node) -> bool:
        rows = list(map(self._density.linearization, holder.conditions))
        chain = DifferentialChain(self._density, node)
        return chain.ranks.rank(rows) == holder.surface.codimension


def branches(density: Density, request: Request) -> list[FieldChain]:
    """The branches, those with more degrees of freedom first; or one inconsistent chain."""
    problem = density.problem
    while True:
        try:
            return _Search(density, request).run()
        except OutOfJets:
            problem = density.problem.enlarged()
        except _MayBeMassless:
            problem = replace(density.problem, keeps_velocities=True)
        except NotInRing:
            later = (*request.nonzero, *(c for group in request.gauge for c in group))
            later = tuple(in_variables(density, expression) for expression in later)
            if len(problem.extra) > len(density.problem.extra) or _holds(problem, later):
                raise
            problem = replace(density.problem, extra=(*problem.extra, *later))
        density = Density.of(problem)


def _holds(problem: Problem, expressions: Sequence[Expression]) -> bool:
    return set(map(repr, expressions)) <= set(map(repr, problem.extra))


def describing(chain: FieldChain) -> list[Expression]:
    """Expressions that single out a branch among those of its theory."""
    if chain.branch_count == 1 or chain.obstruction is not None:
        return []
    return [chain.ring.symbolic(f) for f in (*chain.conditions, *chain.surface.generators())]


def find(problem: Problem, request: Request, description: Sequence[Expression]) -> FieldChain:
    """The first of the largest branches on which some expressions vanish."""
    while True:
        chains = branches(Density.of(problem), request)
        problem = chains[0].density.problem
        try:
            functions = list(map(chains[0].jets.element, description))
            found = [c for c in chains if all(map(c.vanishes, functions))]
        except OutOfJets:
            problem = problem.enlarged()
            continue
        if not found:
            raise UnsupportedError(
                "the branch is not one surface in terms of the functions asked for"
            )
        return min(found, key=lambda chain: len(chain.constraints))


class Holder:
    """A chain that moves into a larger ring whenever some work needs that."""

    def __init__(self, chain: FieldChain) -> None:
        self.chain = chain

    def run(self, work: Callable[[FieldChain], T], extra: Sequence[Expression] = ()) -> T:
        """``work`` may meet the atoms of the ``extra`` expressions, in the variables."""
        chain, is_own = self.chain, True
        while True:
            try:
                return work(chain)
            except OutOfJets:
                problem = chain.density.problem.enlarged()
            except NotInRing:
                if not is_own or not extra:
                    raise
                problem, is_own = chain.density.problem, False
                problem = replace(problem, extra=(*problem.extra, *extra))
            chain = find(problem, Request.of(chain), describing(chain))
            self.chain = chain if is_own else self.chain
