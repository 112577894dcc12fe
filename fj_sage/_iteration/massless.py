"""Solutions that lie where the lowering divides by zero, as the mass matrix degenerates there.

They are sought in the first-order form that keeps the velocities. Most are mere points of another
branch, at which its momenta fail as coordinates: r = 0 in polar coordinates is no branch.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from .._algebra.fractions import Fraction
from .._algebra.polynomials import occurring, transplant
from .._completeness import COMPLETE
from .._geometry.decomposition import Decomposer
from .._geometry.ideals import saturate
from .._geometry.reality import has_no_real_zero
from .._mechanics.model import Model
from .._runtime.children import in_child
from .._types import Expression, Polynomial
from .chain import INCONSISTENT, Chain, ranked
from .faddeev_jackiw import Node, step
from .search import LESSER, Search

_SMALL = 24  # terms of a Lagrangian, up to which the zeros of its masses are searched unasked
_TINY = 12  # and up to which they are searched even if only the best branches are wanted


def is_pointed_to(best: Chain) -> bool:
    """Whether a divisor is a factor of a candidate, or no solution lies off the divisors."""
    factored = (c.powers()[1] for taken in best.search.steps for c in taken.candidates)
    is_factor = any(powers.get(f, 0) > 0 for powers in factored for f in best.model.divisors)
    return bool(best.model.divisors) and (is_factor or best.status == INCONSISTENT)


def with_velocities(model: Model) -> Model:
    return Model(replace(model.reading, keeps_velocities=True), model.relations)


class Massless:
    """The zeros of the divisors, beside the ``chains`` that were found off them."""

    def __init__(self, chains: list[Chain]) -> None:
        self._chains, self._model = chains, chains[0].model
        model, search = self._model, chains[0].search
        self.is_certain = is_pointed_to(chains[0])
        # With no constraint, the Legendre map has an irreducible graph, and all of it is reached.
        is_open = any(taken.candidates for taken in search.steps)
        self._divisors = [
            model.ring.symbolic(model.ring(f.polynomial))
            for f in (model.divisors if is_open else ())
            if f not in model.avoided
            and (self.is_certain or not has_no_real_zero(model.ring, f.polynomial))
        ]
        self.is_open = bool(self._divisors)
        self.is_cheap = model.space.elements[0].size() <= _SMALL
        self.coverage = COMPLETE  # of the searches that has_solutions made

    @cached_property
    def _general(self) -> tuple[Model, list[Fraction]]:
        return with_velocities(self._model).holding(self._divisors)

    @property
    def model(self) -> Model:
        return self._general[0]

    def cannot_lead(self) -> bool:
        """Whether the positions are too confined there to have more freedom than the best chain.

        The rank of dp ∧ dq on a surface is at most twice the dimension of its image in the q.
        """
        if self.is_certain or self._model.space.elements[0].size() <= _TINY:
            return False
        (model, divisors), best = self._general, self._chains[0]
        positions = {model.variables[place] for place in model.one_form}

        def is_positional(function: Fraction) -> bool:
            return model.space.unknowns.among(model.ring.symbols_of(function)) <= positions

        if best.status == INCONSISTENT or not all(map(is_positional, divisors)):
            return False
        wanted = len(positions) - best.degrees_of_freedom  # a codimension
        if wanted <= 1 or model.space.unknowns.among(model.ring.atoms()):
            return wanted <= 1
        given = [c.numerator for c in step(Node.start(model)).candidates if is_positional(c)]
        decomposer = Decomposer(model.space.unknowns, thorough=True)
        parts = (s for d in divisors for s in decomposer.components([d.numerator, *given]))
        return all(s.codimension - model.space.base.codimension >= wanted for s in parts)

    def has_solutions(self, thorough: bool, leading: bool) -> bool:
        """Whether any may be of a new branch. This is cheaper than finding all the branches."""
        model, divisors = self._general
        start = step(Node.start(model))
        best = self._chains[0]
        least = best.degrees_of_freedom + 1 if leading and best.status != INCONSISTENT else 0
        for divisor in divisors:
            search = Search(model, thorough=thorough, least_freedom=least)
            search.is_shown = False
            nodes = search.impose(start, [divisor, *start.candidates])
            chains = ranked(search, nodes, ()) if nodes else []
            self.coverage &= search.coverage.unless(search.unwanted, LESSER)
            if any(map(self.is_new, chains)):
                return True
        return False

    def is_new(self, chain: Chain) -> bool:
        """Whether a chain of the general model lies on a divisor, and in no known branch."""
        if chain.status == INCONSISTENT or not any(map(chain.surface.vanishes, self._general[1])):
            return False
        return self.is_certain or not any(
            known.degrees_of_freedom > chain.degrees_of_freedom and self._holds(known, chain)
            for known in self._chains
        )

    def _holds(self, known: Chain, chain: Chain) -> bool:
        """Whether the positions and momenta of a chain lie in the closure of a known branch."""
        ring = known.ring

        def hold(polynomials: list[Polynomial]) -> bool:
            places = {
                i: chain.ring.indices.get(ring.generators[i].label, -1)
                for i in occurring(polynomials)
            }
            if -1 not in places.values():  # which spares the way through the symbolic ring
                return chain.surface.satisfies(
                    transplant(p, chain.ring.polynomials, places) for p in polynomials
                )
            shown: list[Expression] = [ring.symbolic(ring(p)) for p in polynomials]
            larger, functions = chain.holding(shown)
            return all(map(larger.surface.vanishes, functions))

        equations = [p for p in known.surface.equations if not known.space.base.vanishes(ring(p))]
        if not hold(equations):
            return False
        divisors = [f.polynomial for f in self._model.divisors]
        if len(equations) == 1:  # which is irreducible, and so has no part on a divisor
            return True
        return hold(in_child(lambda: saturate(list(known.surface.equations), divisors)))
