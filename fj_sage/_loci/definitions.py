"""The loci of a branch and of a bordered matrix.

Let S be the branch over all values of the parameters, D ⊂ S its degenerate points, E its equilibria
and π the projection into parameter space. "Somewhere" is the closure of π(D), "equilibria" that of
π(D ∩ E), and "everywhere" that of the complement of π(S − D). Bifurcations lie under E − D.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache, cached_property
from typing import Any

from .._algebra.fractions import CONSTANT, VARIABLE, Factor, Fraction
from .._algebra.lazy import minor
from .._algebra.polynomials import occurring
from .._algebra.sparse import Vector, combination, transposed
from .._completeness import Completeness
from .._display.words import listing
from .._geometry.decomposition import Decomposer
from .._geometry.ideals import Ideal, eliminate, holds, largest, needed
from .._iteration.bordering import Bordering
from .._iteration.chain import Chain
from .._runtime.budget import checkpoint
from .._runtime.children import within_seconds
from ..errors import DegenerateError, UnsupportedError
from .ambient import Ambient
from .complement import Search, by_blocks, by_cases, missed
from .constraints import ConstraintIdeals
from .density import is_dense
from .determinants import is_long
from .essential import positions
from .locally_closed import LocallyClosed, primes
from .mechanisms import hides_nothing
from .projection import ClosedSet, closure, parameter_primes, parameter_space, relaxed_atoms
from .ranks import below_rank, cleared, dense, rank_drop
from .sketches import Sketch, components, sketched
from .variety import Variety, finished

WHERE = ("everywhere", "somewhere", "equilibria")
_SHORT_CUT = 2  # seconds of CPU for a proof that the thorough decomposition would give too
_MASSLESS = "the momenta do not give the velocities there"
_POLE = "the Lagrangian has a pole there, once the assumed relations are solved"


def _in_parameters(ambient: Ambient, ideals: Iterable[Ideal]) -> ClosedSet:
    found = (
        prime
        for ideal in ideals
        for prime in parameter_primes(ambient, [*parameter_space(ambient), *ideal])
    )
    return ClosedSet(largest(found), [])


def matrix_locus(bordering: Bordering) -> Variety:
    """Where the rank of a bordered matrix is less than its generic value."""
    poles = [f for row in bordering.rows for entry in row.values() for f in entry.denominator]
    ambient = Ambient(bordering.space, None, poles)
    if bordering.is_regular:
        ideals = [[factor.polynomial] for factor in ambient.factors(bordering.pfaffian.numerator)]
    else:
        ideals = rank_drop(ambient, bordering.rows, bordering.surface)

    symbols = range(ambient.ring.symbol_count)
    return finished(ambient, "degeneracy", symbols, lambda: _in_parameters(ambient, ideals))


class Loci:
    """The loci of a consistent chain. They share the search for its degenerate points."""

    def __init__(self, chain: Chain) -> None:
        chain, conditions = chain.holding(chain.conditions)
        model, ring = chain.model, chain.ring
        self._chain = chain
        self._forces = [model.force(i) for i in range(len(model.variables))]
        entries = [*self._forces, *(e for row in model.presymplectic for e in row.values())]
        entries += [*conditions, model.potential, *model.one_form.values()]
        self._legendre = [f for f in minor(model.pivots, ring) if f not in ring.poles]
        divisors = [factor for entry in entries for factor in entry.denominator]
        self._ambient = Ambient(chain.space, model.time, [*self._legendre, *divisors])
        for pole in self._ambient.poles:
            if chain.surface.vanishes(ring(pole.polynomial)):
                raise UnsupportedError(
                    f"the branch lies where {self._listing([pole])} = 0, which is a pole of the "
                    "first-order Lagrangian"
                )
        self._stages = ConstraintIdeals(self._ambient, chain, conditions)

    def _listing(self, factors: Iterable[Factor]) -> str:
        return listing([self._ambient.symbolic(factor.polynomial) for factor in factors], "or")

    @cached_property
    def _completeness(self) -> Completeness:
        legendre = [factor for factor in self._legendre if factor.level > CONSTANT]
        poles = self._ambient.poles if self._chain.model.relations else ()
        divided = [p for p in poles if CONSTANT < p.level < VARIABLE and p not in legendre]
        gaps = [
            (self._listing(f), why) for f, why in ((legendre, _MASSLESS), (divided, _POLE)) if f
        ]
        return Completeness(tuple(f"not examined where {at} is 0: {why}" for at, why in gaps))

    @property
    def _parameters(self) -> list[int]:
        return list(filter(self._ambient.is_parameter, range(self._chain.ring.symbol_count)))

    def _branch(self) -> LocallyClosed:
        return LocallyClosed(self._ambient.equations(self._chain.surface), self._ambient.avoided)

    def _zeros(self, functions: Iterable[Fraction] | None = None) -> LocallyClosed:
        """The zeros of the constraints: the branch, others, and more over special parameters."""
        ambient = self._ambient
        constraints = self._stages.constraints if functions is None else functions
        base = ambient.equations(self._chain.space.base)
        if len(base) > self._chain.space.base.codimension:  # a tower repeats the atoms' relations
            base = needed(base, [])
        return LocallyClosed(
            [*base, *(function.numerator for function in constraints)], ambient.avoided
        )

    @cached_property
    def _entries(self) -> Ideal:
        """Those of the blocks whose determinants give Pf f."""
        return [entry for block in self._stages.blocks or () for row in block for entry in row]

    @property
    def _multipliers(self) -> set[int]:
        model = self._chain.model
        return {index for index, row in zip(model.variables, model.presymplectic) if not row}

    @cached_property
    def _positions(self) -> LocallyClosed | None:
        """Where Pf f is not zero, a smaller set that stands for the branch, if one plainly does."""
        stages, space = self._stages, self._chain.space
        if not self._is_counted or not stages.blocks:
            return None
        zeros = self._zeros()
        found = positions(self._ambient, zeros, occurring(self._entries), self._multipliers)
        if found.equations == zeros.equations:
            return None
        decomposer = Decomposer(space.unknowns, thorough=True)
        parts = space.components(decomposer, [*space.base.equations, *found.equations])
        return found if [part.dependent for part in parts] == [space.dependent] else None

    @property
    def _is_counted(self) -> bool:
        stages, chain = self._stages, self._chain
        count = chain.surface.codimension - chain.space.base.codimension
        return stages.is_pfaffian and count == len(stages.constraints)

    @cached_property
    def _is_cut_by_constraints(self) -> bool:
        """Whether the constraints have no zero off the branch, where Pf f is not zero."""
        return self._is_counted and (
            self._positions is not None or self._is_alone(thorough=not self._chain.is_cut_out)
        )

    def _regular(self, given: Iterable[Fraction] | None = None) -> LocallyClosed:
        """The points of the branch that are not degenerate. ``given`` may stand for constraints."""
        stages, chain = self._stages, self._chain
        if self._is_cut_by_constraints:
            whole = self._zeros(given)
        elif stages.is_pfaffian and chain.is_cut_out:
            base = chain.space.base.equations
            whole = self._zeros().cut([g for g in chain.surface.equations if g not in base])
        else:
            whole = self._branch()
        return whole._replace(avoided=[*whole.avoided, *stages.degenerate])

    def _is_alone(self, thorough: bool = True) -> bool:
        """Whether no stage splits into several components, for generic parameters."""
        space = self._chain.space
        decomposer, found = Decomposer(space.unknowns, thorough), []
        for functions in self._stages.so_far:
            equations = [*space.base.equations, *(function.numerator for function in functions)]
            found = space.components(decomposer, equations)
            if len(found) > 1:
                return False
        # Where atoms coincide, the branch can be a part of what algebra takes for one component.
        codimensions = {component.surface.codimension for component in found}
        return decomposer.is_complete and codimensions <= {self._chain.surface.codimension}

    def _is_mechanism(self) -> bool:
        """Whether the positions are one curve, over which no stage splits either."""
        curve, stages = self._positions, self._stages
        if curve is None:
            return False
        pairs = zip(stages.so_far, stages.so_far[1:])
        later = [[c.numerator for c in after[len(before) :]] for before, after in pairs]
        if {*self._zeros().equations} - {*curve.equations} != {g for new in later for g in new}:
            return False
        given = self._ambient, curve, later, stages.degenerate, self._multipliers
        return bool(within_seconds(lambda: hides_nothing(*given), _SHORT_CUT))

    def _special(self) -> list[LocallyClosed]:
        """The components of the constraints' zeros that exist for special parameters only.

        Those that lie in another branch of some stage are left to that branch.
        """
        ambient, ring, branch = self._ambient, self._chain.ring, self._chain.surface
        lower = {i for i in range(len(ring.generators)) if ring.levels[i] < VARIABLE}
        if lower.isdisjoint(occurring(c.numerator for c in self._stages.constraints)):
            return []
        everywhere = ambient.prime(ambient.space.floor)
        others: list[Ideal] = []
        for functions in self._stages.so_far:
            found = primes(ambient, self._zeros(functions))
            special = [p for p in found if not holds(everywhere, eliminate(p, [], lower))]
            others += [p for p in found if p not in special and not branch.satisfies(p)]
        own = (prime for prime in special if not any(holds(prime, other) for other in others))
        return [LocallyClosed(prime, ambient.avoided) for prime in own]

    def _degenerate(self, equations: Iterable[Fraction] = ()) -> list[LocallyClosed]:
        """The degenerate points at which some further equations hold."""
        stages = self._stages
        if stages.is_pfaffian and (
            not stages.degenerate or self._is_mechanism() or self._is_alone()
        ):
            found = [self._zeros().cut(ideal) for ideal in stages.degenerate]
        else:
            found = [*(self._branch().cut(ideal) for ideal in stages.degenerate), *self._special()]
        further = [equation.numerator for equation in equations]
        return [subset.cut(further) for subset in found]

    def _projection(
        self, kind: str, subsets: Callable[[], list[LocallyClosed]], proof: bool
    ) -> Variety:
        checkpoint("eliminating the variables")
        return self._finished(kind, lambda: closure(self._ambient, subsets(), proof), subsets)

    def _finished(self, kind: str, work: Callable[[], ClosedSet], subsets: Any = None) -> Variety:
        return finished(self._ambient, kind, self._parameters, work, self._completeness, subsets)

    def degeneracy(self, proof: bool) -> Variety:
        ambient, model = self._ambient, self._chain.model
        clock = [] if model.time is None else [model.time]
        symbols = [*model.variables, *self._parameters, *clock]
        familiar = [constraint.numerator for constraint in self._stages.constraints]
        familiar += [g for ideal in self._stages.degenerate for g in ideal]

        def work() -> ClosedSet | list[Sketch]:
            found = components(ambient, self._degenerate())
            if any(component.is_long for component in found):
                return sketched(ambient, found)
            ideals = [component.prime for component in found]
            # An atom may be fixed on a component, which then need not meet the true branch.
            relaxed = ambient.entangled(ambient.in_use(familiar))
            return ClosedSet(ideals, [i for i in relaxed if i in occurring(sum(ideals, []))])

        checkpoint("finding the components")
        return finished(ambient, "degeneracy", symbols, work, self._completeness, familiar=familiar)

    def somewhere(self, proof: bool) -> Variety:
        ambient, blocks = self._ambient, self._stages.blocks

        def work() -> ClosedSet:
            if blocks and self._positions is not None:
                zeros = self._zeros()
                is_plain = not relaxed_atoms(
                    ambient, ambient.in_use(zeros.equations + self._entries)
                )
                if is_plain and is_dense(ambient, zeros, blocks):
                    return ClosedSet([parameter_space(ambient)], [])
            return closure(ambient, self._degenerate(), proof)

        checkpoint("eliminating the variables")
        return self._finished("somewhere", work, self._degenerate)

    def equilibria(self, proof: bool) -> Variety:
        return self._projection("equilibria", lambda: self._degenerate(self._forces), proof)

    def everywhere(self, proof: bool) -> Variety:
        ambient, stages = self._ambient, self._stages
        blocks, bound = stages.blocks or [], self._chain.surface.heights
        is_varying = not occurring(self._entries) <= ambient.parameters

        def work() -> ClosedSet:
            if is_varying and any(map(is_long, blocks)) and self._positions is not None:
                whole, expanded = self._positions, cache(lambda: self._search()[0])
                search = by_blocks(ambient, whole, blocks, bound, expanded)
                poles = [g for (g,) in ambient.avoided]
                return missed(ambient, search, [*self._zeros().equations, *self._entries, *poles])
            if self._is_always_solvable():
                return _in_parameters(ambient, stages.degenerate)
            return missed(ambient, *self._search())

        checkpoint("eliminating the variables")
        return self._finished("everywhere", work)

    def _search(self) -> tuple[Search, Ideal]:
        """For points that are not degenerate; and the polynomials that describe a dense part."""
        ambient, ideals, surface = self._ambient, self._stages.degenerate, self._chain.surface
        equations, divisors = ambient.tower(surface)
        part = LocallyClosed(equations, [*ambient.avoided, *ideals, *([g] for g in divisors)])
        wider, is_exact = None, self._chain.is_cut_out
        if self._positions is not None:
            wider, is_exact = self._positions._replace(avoided=[*ambient.avoided, *ideals]), True
        elif self._stages.is_pfaffian:
            wider = self._zeros()._replace(avoided=[*ambient.avoided, *ideals])
            wider = self._regular() if is_exact else wider
        search = by_cases(ambient, self._regular, part, surface.heights, wider, is_exact)
        return search, [*equations, *(g for group in part.avoided for g in group)]

    def _is_always_solvable(self) -> bool:
        """Whether only parameters decide degeneracy, and the surface plainly has points elsewhere.

        It has if the constraints are affine with full rank, or are so along a constant kernel.
        """
        ambient, stages, chain = self._ambient, self._stages, self._chain

        def is_constant(rows: Iterable[Vector]) -> bool:
            entries = (entry for row in rows for entry in row.values())
            return all(ambient.is_parameter(i) for entry in entries for i in entry.support())

        present = occurring(g for ideal in (*stages.degenerate, *ambient.avoided) for g in ideal)
        if not all(map(ambient.is_parameter, present)):
            return False
        if is_constant(stages.border):
            if stages.is_pfaffian:
                return True
            return cleared(ambient, stages.border, chain.surface)[0] == len(stages.border)
        if not stages.is_pfaffian or not is_constant(chain.model.presymplectic):
            return False
        kernel = chain.bordering.kernel
        columns = transposed(stages.border, len(chain.model.variables))
        gamma = (combination(vector, columns, chain.ring) for vector in kernel)
        return len(kernel) == len(stages.border) and is_constant(gamma)

    def bifurcation(self, proof: bool) -> Variety:
        """Equilibria where, on the tangent space, the Hessian of V has a lower rank than f⁰.

        A tangent v is then in the kernel of the whole Hessian H, as f⁰w = Hv has a tangent solution
        w, which can only be 0. And if the constraints are forces, all of that kernel is tangent.
        """
        ambient, stages, chain = self._ambient, self._stages, self._chain
        if chain.model.time is not None:
            raise DegenerateError("a system that depends on time has no bifurcation locus")
        checkpoint("the Hessian of the potential")
        size = len(self._forces)
        border = [] if stages.is_pfaffian and stages.are_forces else stages.border
        rows = [
            {**stages.gradient(force), **{size + k: entry for k, entry in column.items()}}
            for force, column in zip(self._forces, transposed(border, size))
        ]
        count, left = cleared(ambient, [*rows, *border], chain.surface)
        generic = chain.bordering.rank - len(stages.border) + len(border)
        rank, entries = generic - count, dense(ambient, left)

        def subsets() -> list[LocallyClosed]:
            if rank <= 0 or not chain.degrees_of_freedom:
                return []
            regular = self._regular(self._forces if stages.are_forces else None)
            resting = regular.cut([force.numerator for force in self._forces])
            ideals: list[Ideal] = below_rank(ambient, entries, rank, resting)
            return [resting.cut(ideal) for ideal in ideals]

        return self._projection("bifurcation", subsets, proof)
