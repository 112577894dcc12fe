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
from .._geometry.ideals import Ideal, eliminate, holds, largest
from .._iteration.bordering import Bordering
from .._iteration.chain import Chain
from .._runtime.budget import checkpoint
from ..errors import DegenerateError, UnsupportedError
from .images import Image, closure, downstairs, floor, is_possible, missed
from .pieces import Piece, primes
from .ranks import below_rank, cleared, dense, rank_drop
from .result import Result, finished
from .setting import Setting
from .stages import Stages

WHERE = ("everywhere", "somewhere", "equilibria")
_MASSLESS = "the momenta do not give the velocities there"
_POLE = "the Lagrangian has a pole there, once the assumed relations are solved"


def _in_parameters(setting: Setting, ideals: Iterable[Ideal]) -> Image:
    found = (prime for ideal in ideals for prime in downstairs(setting, [*floor(setting), *ideal]))
    return Image(largest(found), [])


def matrix_locus(bordering: Bordering) -> Result:
    """Where the rank of a bordered matrix is less than its generic value."""
    poles = [f for row in bordering.rows for entry in row.values() for f in entry.denominator]
    setting = Setting(bordering.space, None, poles)
    if bordering.is_regular:
        ideals = [[factor] for factor in setting.factors(bordering.pfaffian)]
    else:
        ideals = rank_drop(setting, bordering.rows, bordering.surface)

    symbols = range(setting.ring.symbol_count)
    return finished(setting, "degeneracy", symbols, lambda: _in_parameters(setting, ideals))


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
        self._setting = Setting(chain.space, model.time, [*self._legendre, *divisors])
        for pole in self._setting.poles:
            if chain.surface.vanishes(ring(pole.polynomial)):
                raise UnsupportedError(
                    f"the branch lies where {self._listing([pole])} = 0, which is a pole of the "
                    "first-order Lagrangian"
                )
        self._stages = Stages(self._setting, chain, conditions)

    def _listing(self, factors: Iterable[Factor]) -> str:
        ring = self._chain.ring
        return listing([ring.symbolic(ring(factor.polynomial)) for factor in factors], "or")

    @cached_property
    def _completeness(self) -> Completeness:
        legendre = [factor for factor in self._legendre if factor.level > CONSTANT]
        poles = self._setting.poles if self._chain.model.relations else ()
        divided = [p for p in poles if CONSTANT < p.level < VARIABLE and p not in legendre]
        gaps = [
            (self._listing(f), why) for f, why in ((legendre, _MASSLESS), (divided, _POLE)) if f
        ]
        return Completeness(tuple(f"not examined where {at} is 0: {why}" for at, why in gaps))

    @property
    def _parameters(self) -> list[int]:
        return list(filter(self._setting.is_parameter, range(self._chain.ring.symbol_count)))

    def _branch(self) -> Piece:
        return Piece(self._setting.equations(self._chain.surface), self._setting.avoided)

    def _zeros(self, functions: Iterable[Fraction] | None = None) -> Piece:
        """The zeros of the constraints: the branch, others, and more over special parameters."""
        setting = self._setting
        constraints = self._stages.constraints if functions is None else functions
        base = setting.equations(self._chain.space.base)
        return Piece([*base, *(function.numerator for function in constraints)], setting.avoided)

    def _regular(self) -> Piece:
        """The points of the branch that are not degenerate."""
        stages, chain = self._stages, self._chain
        if stages.is_pfaffian and chain.completeness:
            whole = self._zeros().cut(chain.surface.equations)  # no more, where Pf f is not zero
        else:
            whole = self._branch()
        return whole._replace(avoided=[*whole.avoided, *stages.degenerate])

    def _is_alone(self) -> bool:
        """Whether no stage splits into several components, for generic parameters."""
        space = self._chain.space
        decomposer, found = Decomposer(space.unknowns, thorough=False), []
        for functions in self._stages.so_far:
            equations = [*space.base.equations, *(function.numerator for function in functions)]
            found = space.components(decomposer, equations)
            if len(found) > 1:
                return False
        # Where atoms coincide, the branch can be a part of what the algebra takes for one piece.
        return decomposer.is_complete and all(c.surface.lies_in(self._chain.surface) for c in found)

    def _special(self) -> list[Piece]:
        """The components of the constraints' zeros that exist for special parameters only.

        Those that lie in another branch of some stage are left to that branch.
        """
        setting, ring, branch = self._setting, self._chain.ring, self._chain.surface
        lower = {i for i in range(len(ring.generators)) if ring.levels[i] < VARIABLE}
        if lower.isdisjoint(occurring(c.numerator for c in self._stages.constraints)):
            return []
        everywhere = setting.prime(setting.space.floor)
        others: list[Ideal] = []
        for functions in self._stages.so_far:
            found = primes(setting, self._zeros(functions))
            special = [p for p in found if not holds(everywhere, eliminate(p, [], lower))]
            others += [p for p in found if p not in special and not branch.satisfies(p)]
        own = (prime for prime in special if not any(holds(prime, other) for other in others))
        return [Piece(prime, setting.avoided) for prime in own]

    def _degenerate(self, equations: Iterable[Fraction] = ()) -> list[Piece]:
        """The degenerate points at which some further equations hold."""
        stages = self._stages
        if stages.is_pfaffian and (not stages.degenerate or self._is_alone()):
            found = [self._zeros().cut(ideal) for ideal in stages.degenerate]
        else:
            found = [*(self._branch().cut(ideal) for ideal in stages.degenerate), *self._special()]
        further = [equation.numerator for equation in equations]
        return [piece.cut(further) for piece in found]

    def _projection(self, kind: str, pieces: Callable[[], list[Piece]]) -> Result:
        checkpoint("eliminating the variables")
        return self._finished(kind, lambda: closure(self._setting, pieces()), pieces)

    def _finished(self, kind: str, work: Callable[[], Image], pieces: Any = None) -> Result:
        return finished(self._setting, kind, self._parameters, work, self._completeness, pieces)

    def degeneracy(self) -> Result:
        setting, model = self._setting, self._chain.model
        clock = [] if model.time is None else [model.time]
        symbols = [*model.variables, *self._parameters, *clock]
        familiar = [constraint.numerator for constraint in self._stages.constraints]
        familiar += [g for ideal in self._stages.degenerate for g in ideal]

        def work() -> Image:
            found = largest(p for piece in self._degenerate() for p in primes(setting, piece))
            return Image([prime for prime in found if is_possible(setting, prime)], [])

        checkpoint("finding the components")
        return finished(setting, "degeneracy", symbols, work, self._completeness, familiar=familiar)

    def somewhere(self) -> Result:
        return self._projection("somewhere", self._degenerate)

    def equilibria(self) -> Result:
        return self._projection("equilibria", lambda: self._degenerate(self._forces))

    def everywhere(self) -> Result:
        setting, ideals, surface = self._setting, self._stages.degenerate, self._chain.surface
        is_plain = self._is_always_solvable()

        def work() -> Image:
            if not is_plain:
                equations, divisors = setting.tower(surface)
                part = Piece(equations, [*setting.avoided, *ideals, *([g] for g in divisors)])
                return missed(setting, cache(self._regular), part, surface.heights)
            return _in_parameters(setting, ideals)

        checkpoint("eliminating the variables")
        return self._finished("everywhere", work)

    def _is_always_solvable(self) -> bool:
        """Whether only parameters decide degeneracy, and the surface plainly has points elsewhere.

        It has if the constraints are affine with full rank, or are so along a constant kernel.
        """
        setting, stages, chain = self._setting, self._stages, self._chain

        def is_constant(rows: Iterable[Vector]) -> bool:
            entries = (entry for row in rows for entry in row.values())
            return all(setting.is_parameter(i) for entry in entries for i in entry.support())

        present = occurring(g for ideal in (*stages.degenerate, *setting.avoided) for g in ideal)
        if not all(map(setting.is_parameter, present)):
            return False
        if is_constant(stages.border):
            if stages.is_pfaffian:
                return True
            return cleared(setting, stages.border, chain.surface)[0] == len(stages.border)
        if not stages.is_pfaffian or not is_constant(chain.model.presymplectic):
            return False
        kernel = chain.bordering.kernel
        columns = transposed(stages.border, len(chain.model.variables))
        gamma = (combination(vector, columns, chain.ring) for vector in kernel)
        return len(kernel) == len(stages.border) and is_constant(gamma)

    def bifurcation(self) -> Result:
        """Equilibria where, on the tangent space, the Hessian of V has a lower rank than f⁰."""
        setting, stages, chain = self._setting, self._stages, self._chain
        if chain.model.time is not None:
            raise DegenerateError("a system that depends on time has no bifurcation locus")
        checkpoint("the Hessian of the potential")
        size = len(self._forces)
        columns = transposed(stages.border, size)
        rows = [
            {**stages.gradient(force), **{size + k: entry for k, entry in column.items()}}
            for force, column in zip(self._forces, columns)
        ]
        count, left = cleared(setting, [*rows, *stages.border], chain.surface)
        rank, entries = chain.bordering.elimination.rank - count, dense(setting, left)

        def pieces() -> list[Piece]:
            if rank <= 0 or not chain.degrees_of_freedom:
                return []
            resting = self._regular().cut([force.numerator for force in self._forces])
            ideals: list[Ideal] = below_rank(setting, entries, rank, resting)
            return [resting.cut(ideal) for ideal in ideals]

        return self._projection("bifurcation", pieces)
