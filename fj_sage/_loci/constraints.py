"""The degenerate points of a branch, found from constraints that owe nothing to a choice.

A chain keeps some of its candidates, and of those one factor, at a scale that its pivots set. So
the iteration is run again along the branch, dividing only by what has no zero. Each stage then
gets generators of the ideal of *all* its candidates, with multiplicities removed.
"""

from __future__ import annotations

from functools import cached_property

from .._algebra.elimination import Elimination
from .._algebra.fractions import Fraction
from .._algebra.sparse import Vector, pfaffian, restricted
from .._algebra.surface import Surface
from .._geometry.decomposition import Decomposer
from .._geometry.ideals import Ideal, contractions, needed, radical
from .._iteration.bordering import Bordering
from .._iteration.chain import REGULAR, Chain
from .._runtime.budget import checkpoint
from .._runtime.children import in_child
from ..errors import UnsupportedError
from .ambient import Ambient
from .determinants import blocks_of, determinant
from .ranks import RIGHT, Dense, cleared, dense, rank_drop


class ConstraintIdeals:
    """``constraints`` cut out the branch near each point of it that is not degenerate.

    ``degenerate`` lists ideals: a point of the branch is degenerate if it is a zero of one.
    ``is_pfaffian`` tells whether they are the factors of Pf f, off the branch too, and
    ``are_forces`` whether, near the other points, each constraint is a combination of ∇V.
    """

    def __init__(self, ambient: Ambient, chain: Chain, conditions: list[Fraction]) -> None:
        self._ambient, self._chain = ambient, chain
        self._gradients: dict[Fraction, Vector] = {}
        self.so_far: list[list[Fraction]] = []  # the constraints as they stand after each stage
        self.constraints: list[Fraction] = []
        self.are_forces = not conditions
        self._iterate(conditions)
        self.border = self._jacobian(self.constraints)
        self._rows = Bordering(
            chain.space, chain.model.presymplectic, self.border, chain.surface
        ).rows
        count = len(self.constraints)
        self._is_regular = chain.status == REGULAR and count == len(chain.constraints)
        self._earlier = [s for s in self.so_far if s != self.constraints[: len(s)]]
        self.is_pfaffian = self._is_regular and not self._earlier

    def gradient(self, function: Fraction) -> Vector:
        if function not in self._gradients:
            places = self._chain.model.places
            entries = self._chain.ring.gradient(function, places).items()
            self._gradients[function] = {places[i]: entry for i, entry in entries}
        return self._gradients[function]

    def _jacobian(self, functions: list[Fraction]) -> list[Vector]:
        return [self.gradient(function) for function in functions]

    def _rank(self, functions: list[Fraction], surface: Surface, bound: int) -> int:
        return Elimination(self._jacobian(functions), surface, rank_bound=bound).rank

    def _iterate(self, conditions: list[Fraction]) -> None:
        chain, ring = self._chain, self._chain.ring
        surface, count, wanted = chain.space.base, 0, len(chain.constraints)
        while count < wanted:
            checkpoint(f"stage {len(self.so_far) + 1} of the constraints")
            new = self._candidates(surface)
            if not new:
                new, conditions = [c for c in conditions if not surface.vanishes(c)], []
            if not new or not all(map(chain.surface.vanishes, new)):
                raise UnsupportedError(
                    "the branch is reached in several ways, so its degenerate points are not known"
                )
            factored = [self._ambient.factors(c.numerator) for c in new]
            self.are_forces &= all(map(self._is_squarefree, new))
            squarefree = (ring.product(dict.fromkeys(factors, 1)) for factors in factored)
            found = list(dict.fromkeys([*self.constraints, *squarefree]))
            if self._rank(found, chain.surface, wanted) == wanted:
                surface, count = chain.surface, wanted
            else:
                surface, count = self._component(surface, found)
            self.constraints = self._reduced(found, surface, count)
            self.are_forces &= self.constraints is found
            self.so_far.append(self.constraints)

    def _is_squarefree(self, function: Fraction) -> bool:
        ring, ambient = self._chain.ring, self._ambient
        powers = ring.factor(ambient.floor.reduce(function.numerator).numerator)[1]
        return all(powers.get(factor) == 1 for factor in ambient.factors(function.numerator))

    def _candidates(self, surface: Surface) -> list[Fraction]:
        """Generators for the conditions under which the equations of motion have a solution."""
        ambient, model = self._ambient, self._chain.model
        ring = ambient.ring
        rows = [{**row, RIGHT: model.force(i)} for i, row in enumerate(model.presymplectic)]
        rows += [{**self.gradient(c), RIGHT: -model.time_derivative(c)} for c in self.constraints]
        rows = cleared(ambient, rows, surface)[1]
        found = [row[RIGHT] for row in rows if list(row) == [RIGHT]]
        rows = [row for row in rows if list(row) != [RIGHT]]
        system = Elimination([{j: e for j, e in r.items() if j != RIGHT} for r in rows], surface)
        related = {i for row in system.dependent for i in restricted(system.relation(row), surface)}
        rows = [rows[i] for i in sorted(related)]
        if any(RIGHT in row for row in rows):
            entries = dense(ambient, rows)
            found += map(ring, in_child(lambda: contractions(entries, ambient.prime(surface))))
        return found

    def _component(self, previous: Surface, functions: list[Fraction]) -> tuple[Surface, int]:
        """The component of some zeros that holds the branch, and its number of constraints."""
        space, branch = self._chain.space, self._chain.surface
        new = [function.numerator for function in functions if not previous.vanishes(function)]
        for thorough in (False, True):
            decomposer = Decomposer(space.unknowns, thorough)
            for component in space.components(decomposer, [*previous.equations, *new]):
                surface = component.surface
                if branch.lies_in(surface):
                    surface.inherit_zeros(previous)
                    surface.remember_zeros(function.numerator for function in functions)
                    atoms = component.dependent - space.dependent
                    return surface, surface.codimension - space.base.codimension - atoms
        raise UnsupportedError("cannot follow the branch through transcendental equations")

    def _reduced(self, functions: list[Fraction], surface: Surface, count: int) -> list[Fraction]:
        """Functions with the same zeros whose gradients have full rank, generically on the branch.

        If the branch lies where two components meet, they are those of the one that is followed.
        """
        ambient, branch = self._ambient, self._chain.surface
        if self._rank(functions, branch, count) == count and (
            len(functions) == count or not cleared(ambient, self._jacobian(functions), branch)[1]
        ):
            return functions

        def work() -> list[Ideal]:
            base = ambient.prime(ambient.space.base)
            zeros = radical([*base, *(function.numerator for function in functions)])
            return [needed(ideal, base) for ideal in (zeros, ambient.prime(surface))]

        zeros, own = ([ambient.ring(g) for g in ideal] for ideal in in_child(work))
        return zeros if self._rank(zeros, branch, count) == count else own

    @cached_property
    def blocks(self) -> list[Dense] | None:
        """Small matrices, of which one is singular wherever Pf f is zero."""
        return blocks_of(self._ambient, self._rows) if self._is_regular else None

    @cached_property
    def degenerate(self) -> list[Ideal]:
        ambient, chain, ring = self._ambient, self._chain, self._chain.ring
        checkpoint("the rank of the extended matrix")
        if not self._is_regular:
            values, matrices = [], [*map(self._jacobian, self.so_far), self._rows]
            if chain.status != REGULAR:  # its kernel holds the gauge directions
                matrices.append([*chain.model.presymplectic, *self.border])
        elif self.blocks is None:
            values = [ring.tidy(pfaffian(self._rows, ring)).numerator]
        else:
            values = [determinant(ambient, block) for block in self.blocks]
        if self._is_regular:
            matrices = list(map(self._jacobian, self._earlier))
        found = [[factor.polynomial] for value in values for factor in ambient.factors(value)]
        for rows in matrices:
            found += rank_drop(ambient, rows, chain.surface)
        return [list(ideal) for ideal in dict.fromkeys(map(tuple, found))]
