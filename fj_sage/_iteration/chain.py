"""A finished chain of constraints: one branch, with all that analyses start from.

With k constraints it has (rank f − 2k)/2 degrees of freedom, and is regular if f is invertible.
Its gauge directions, ker f⁰ ∩ ker Bᵀ, are the arbitrary functions in the motion.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from sage.symbolic.function_factory import function

from .._algebra.bindings import LinearBlock, Relation
from .._algebra.elimination import Elimination, postponed, worked_out
from .._algebra.fractions import CONSTANT, VARIABLE, Factor, Fraction
from .._algebra.lazy import minor
from .._algebra.polynomials import support
from .._algebra.sparse import Vector, inner
from .._completeness import Completeness
from .._functions.atoms import Arbitrary
from .._geometry.decomposition import maximal
from .._geometry.reality import unreal_equation
from .._mechanics.first_order import Constraint
from .._mechanics.model import Model
from .._mechanics.multipliers import is_vakonomic
from .._reading.symbols import numbered_names
from .._types import Expression, Polynomial
from ..errors import DegenerateError, UnsupportedError
from .faddeev_jackiw import Node, step
from .search import Search

REGULAR, GAUGE, INCONSISTENT = "regular", "gauge", "inconsistent"

_SHORT = 12  # terms, up to which an assumption is worth putting on the surface


class Description(NamedTuple):
    """A branch, in terms that outlast its ring: ``resume`` makes a chain of it."""

    stages: list[list[Expression]]
    equations: list[Expression]  # these vanish on the branch,
    inequations: list[Expression]  # and these do not

    def expressions(self) -> list[Expression]:
        constraints = (c for stage in self.stages for c in stage)
        return [*constraints, *self.equations, *self.inequations]


class Chain:
    """The last stage of an inconsistent chain holds what has no zero.

    ``conditions`` are the gauge conditions imposed on it. ``branch_count`` counts the branches
    found with it. Its search has ``completeness`` if it followed all that the algebra can see.
    Branches of other kinds may still be missing, for the ``doubts`` given.
    """

    def __init__(self, search: Search, node: Node, conditions: Sequence[Expression] = ()) -> None:
        self.search, self.node, self.conditions = search, node, tuple(conditions)
        self.model, self.surface, self.obstruction = search.model, node.surface, node.obstruction
        self.space, self.ring = self.model.space, self.model.ring
        self.branch_count, self.completeness = 1, search.completeness
        self.doubts = search.doubts
        self.siblings: list[Chain] | None = None  # those branches, if they are at hand
        self.stages = list(node.stages)
        if node.obstruction is not None:
            is_alone = not node.incompatible or node.obstruction.level() < VARIABLE
            last = [node.obstruction] if is_alone else node.incompatible
            self.stages.append([Constraint(self.model, c) for c in last])
        self.constraints = [constraint for stage in self.stages for constraint in stage]
        self.bordering = search.bordering(replace(node, stages=self.stages))

    @property
    def coverage(self) -> Completeness:
        """Whether a branch can have been missed."""
        return self.completeness & self.doubts

    @property
    def is_cut_out(self) -> bool:
        """Whether the equations of the surface have no other zeros off the Lagrangian's poles."""
        return bool(self.completeness) and not self.model.avoided

    @cached_property
    def is_vakonomic(self) -> bool:
        return is_vakonomic(self.model)

    @property
    def status(self) -> str:
        if self.obstruction is not None:
            return INCONSISTENT
        return REGULAR if self.bordering.is_regular else GAUGE

    def require_consistent(self, wanted: str) -> None:
        if self.obstruction is not None:
            last = (self.ring.symbolic(c.function, factored=True) for c in self.stages[-1])
            shown = " = ".join(map(str, last))
            raise DegenerateError(
                f"an inconsistent system has no {wanted}: its equations demand {shown} = 0"
            )

    def require_regular(self, wanted: str) -> None:
        self.require_consistent(wanted)
        if self.status == GAUGE:
            raise DegenerateError(
                f"a gauge system has no {wanted}, as its extended matrix is singular: "
                "fix the gauge with fix_gauge()"
            )

    @property
    def degrees_of_freedom(self) -> int:
        self.require_consistent("degrees of freedom")
        return self.bordering.rank // 2 - len(self.constraints)

    @cached_property
    def multipliers(self) -> list[str]:
        """Their names, which collide with none in use."""
        taken = {*self.model.taken, *self.ring.indices}
        return numbered_names("lambda", len(self.constraints), taken)

    @cached_property
    def _stacked(self) -> Elimination:
        """[f⁰; −Bᵀ], the first columns of f."""
        size = len(self.model.variables)
        rows = [*self.model.presymplectic, *self.bordering.rows[size:]]
        return Elimination(rows, self.surface)

    @cached_property
    def gauge_directions(self) -> list[Vector]:
        if self.status == REGULAR:
            return []
        kernel = self._stacked.kernel(len(self.model.variables))
        return self.space.normal_basis(kernel, self.surface)

    @cached_property
    def right_side(self) -> Vector:
        """That of the extended equations f·(ξ̇, λ̇) = (∇V + ∂a/∂t, ∂Ω/∂t)."""
        model = self.model
        entries = [model.force(i) for i in range(len(model.variables))]
        entries += [model.time_derivative(constraint.function) for constraint in self.constraints]
        return {i: entry for i, entry in enumerate(entries) if entry}

    @cached_property
    def flow(self) -> Vector:
        """Velocities that solve the equations of motion on the surface, up to gauge directions.

        For a regular system they have no pole but where Pf f vanishes.
        """
        self.require_consistent("motion")
        system = self.bordering.elimination if self.status == REGULAR else self._stacked
        solution, size = system.solve(postponed(self.right_side)), len(self.model.variables)
        return worked_out({i: entry for i, entry in solution.items() if i < size}, self.ring)

    @cached_property
    def halt_reason(self) -> str:
        if self.status != GAUGE:
            return "nondegenerate" if self.status == REGULAR else INCONSISTENT
        products = (inner(v, self.right_side, self.ring) for v in self.bordering.null_modes)
        is_null = all(map(self.space.base.vanishes, products))
        return "null constraint" if is_null else "dependent constraints"

    @cached_property
    def unreal_equation(self) -> Polynomial | None:
        return unreal_equation(self.ring, self.surface)

    def _plainest(self, factor: Factor) -> Fraction:
        """The factor, or its value if that is cheap to find and free of the variables."""
        value, surface = self.space.tidy(self.ring(factor.polynomial)), self.surface
        bindings = [
            surface.tower[surface.heights[i]] for i in factor.support if i in surface.heights
        ]
        if (
            factor.level == VARIABLE
            and value.size() <= _SHORT
            and all(
                s.degree > 1 or len(self.space.unknowns.among(s.support)) == 1 for s in bindings
            )
        ):
            value = min(value, surface.normal_form(value), key=lambda v: v.level() == VARIABLE)
        return value

    @cached_property
    def nonzero(self) -> list[Fraction]:
        """The irreducible expressions that were taken to be nonzero."""
        ring, space = self.ring, self.space
        groups = [self.model.pivots, *(binding.pivots for binding in space.floor.tower)]
        groups += [
            binding.pivots
            for binding in self.surface.tower
            if isinstance(binding, LinearBlock) or not self.completeness
        ]
        factors = list(ring.poles)
        for taken in self.node.steps:
            groups += [taken.kernel.elimination.pivots, taken.gamma_pivots]
            factors += [f for candidate in taken.candidates for f in candidate.powers()[1]]
        if self.obstruction is None:
            groups.append(self.bordering.elimination.pivots)
        else:
            factors += self.obstruction.powers()[1]
            factors = [f for f in factors if f.level < VARIABLE or f in ring.poles]
        factors += [factor for pivots in groups for factor in minor(pivots, ring)]
        factors = [f for f in dict.fromkeys(factors) if not self.surface.satisfies([f.polynomial])]
        tidied = map(self._plainest, factors)
        found = dict.fromkeys(f for value in self.model.nonzero for f in value.powers()[1])
        found.update((factor, None) for value in tidied for factor in value.powers()[1])
        never_zero = ring.never_zero()
        return [
            ring(factor.polynomial)
            for factor in found
            if factor.level > CONSTANT and factor.polynomial not in never_zero
        ]

    @cached_property
    def positive(self) -> list[Fraction]:
        """The expressions that were taken to be positive, as arguments or values of roots."""
        values = [*self.ring.positive, *self.space.root_values(self.surface)]
        open_signs = (value for value in values if not self.space.is_negative(-value))
        return [value for value in dict.fromkeys(open_signs) if value.level() > CONSTANT]

    def provisos(self) -> list[Expression]:
        """What was assumed beside nonzero values: signs, and the independence of functions."""
        found = [self.ring.symbolic(value) > 0 for value in self.positive]
        doubtful = self.space.doubtful_atoms()
        return found + ([function("independent")(*doubtful)] if doubtful else [])

    def description(self) -> Description:
        ring, surface = self.ring, self.surface
        stages = [[ring.symbolic(c.function) for c in stage] for stage in self.node.stages]
        # Equal calls of a function are found again, and listing them would deepen the next ring.
        calls = set(ring.atoms(Arbitrary))
        equations = [
            ring(p)
            for p in surface.equations
            if p.degree() > 1
            or p.number_of_terms() != 2
            or not calls.issuperset(support(p))
            or p.constant_coefficient()
        ]
        initials = (binding.pivots[0] for binding in surface.tower if isinstance(binding, Relation))
        divisors = dict.fromkeys(f for pivot in initials for f in minor([pivot], ring))
        return Description(
            stages,
            [ring.symbolic(e) for e in equations if not self.space.base.vanishes(e)],
            [ring.symbolic(ring(f.polynomial)) for f in divisors if f.level == VARIABLE],
        )

    def holding(self, expressions: Sequence[Expression]) -> tuple[Chain, list[Fraction]]:
        """This chain, or the same in a larger ring, and the expressions in its ring."""
        model, elements = self.model.holding(expressions)
        if model is self.model:
            return self, elements
        chain = resume(model, self.description(), self.conditions)
        chain.branch_count, chain.completeness = self.branch_count, self.completeness
        chain.doubts = self.doubts
        return chain.holding(expressions)


def precedence(chain: Chain) -> tuple[int, ...]:
    """The key by which branches are sorted, the best first."""
    is_complex = chain.unreal_equation is not None
    negative = chain.space.negative_roots(chain.surface)
    return -chain.degrees_of_freedom, is_complex, negative, chain.status != REGULAR


def ranked(
    search: Search, nodes: Sequence[Node] | None, conditions: Sequence[Expression]
) -> list[Chain]:
    ended = search.finish(nodes)
    if not ended and not search.unwanted:
        return [Chain(search, search.dead_ends[0], conditions)]
    chains = sorted((Chain(search, node, conditions) for node in ended), key=precedence)
    chains = [c for c in chains if c.degrees_of_freedom >= search.least_freedom] or chains
    for chain in chains:
        chain.branch_count = len(chains)
    if chains:
        _check_signs(chains[0])
    return chains


def _check_signs(chain: Chain) -> None:
    for value in chain.ring.positive:
        if chain.surface.heights.keys() & value.support():
            number = chain.surface.normal_form(value).as_rational()
            if number is not None and number < 0:
                raise UnsupportedError(
                    f"a root or a logarithm was split for {chain.ring.symbolic(value)} > 0, "
                    f"but that is {number} on the constraint surface"
                )


def resume(model: Model, description: Description, conditions: Sequence[Expression] = ()) -> Chain:
    """The chain with this description. The iteration is run on, so nothing is taken on trust."""
    model, elements = model.holding(description.expressions())
    search, supply = Search(model), iter(elements)
    stages = [[Constraint(model, next(supply)) for _ in stage] for stage in description.stages]
    equations, inequations = [next(supply) for _ in description.equations], list(supply)
    nodes = [Node.start(model)]
    for stage in stages:
        nodes = _imposed(search, nodes, [constraint.function for constraint in stage])
    # The equations choose among the surfaces, or else cut them further.
    chosen = [node for node in nodes if all(map(node.surface.vanishes, equations))]
    found = {
        node.surface: node
        for node in chosen or _imposed(search, nodes, equations)
        if len(node.constraints) == sum(map(len, stages))
        and not any(map(node.surface.vanishes, inequations))
    }
    if not found:
        raise DegenerateError("an expression has a pole all over the constraint surface")
    signs = {surface: model.space.negative_roots(surface) for surface in maximal(list(found))}
    best, *others = [surface for surface, count in signs.items() if count == min(signs.values())]
    if others:
        raise UnsupportedError(
            "the branch is not one surface in terms of the functions asked for: "
            "the sign of a half angle or of a root is open on it"
        )
    return ranked(search, [replace(found[best], stages=stages)], conditions)[0]


def _imposed(search: Search, nodes: Sequence[Node], functions: Sequence[Fraction]) -> list[Node]:
    children = []
    for node in nodes:
        new = [f for f in functions if not node.surface.vanishes(f)]
        children += search.impose(step(node), new) if new else [node]
    return children
