"""Whether a reduction, specialized to fewer values of the parameters, is the one found there.

It is if the counts agree, and its constraints have independent gradients on a best branch and cut
out nothing else.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from .._algebra.elimination import Elimination
from .._algebra.fractions import Fraction
from .._functions.rewriting import NotInRing
from .._geometry.decomposition import Decomposer
from .._iteration.chain import INCONSISTENT, Chain
from .._mechanics.model import substituted
from .._types import Expression, Polynomial
from ..errors import InputError
from .exceptional import ExceptionalSet, denominators, leaders

Values = Mapping[Expression, Expression]


def signature(chain: Chain) -> tuple[object, ...]:
    """An inconsistent system has nothing to compare: its last constraints are an accident."""
    if chain.status == INCONSISTENT:
        return (INCONSISTENT,)
    return chain.status, chain.degrees_of_freedom, len(chain.constraints)


@dataclass
class Specialization:
    """The constraints, denominators and surface of a general chain, in the ring of ``chain``."""

    chain: Chain
    constraints: list[Fraction]
    divisors: list[Fraction]
    equations: list[Fraction]

    def is_local_description(self) -> bool:
        """Whether the constraints describe the branch near its generic point.

        The brackets then agree there as well, since they depend on the surface alone.
        """
        surface, model = self.chain.surface, self.chain.model
        poles = (model.ring(f.polynomial) for c in self.constraints for f in c.denominator)
        if any(map(surface.vanishes, (*self.divisors, *poles))):
            return False
        if not all(map(surface.vanishes, (*self.constraints, *self.equations))):
            return False
        gradients = [model.gradient(constraint) for constraint in self.constraints]
        return Elimination(gradients, surface).rank == len(gradients)

    def _polynomials(self) -> list[Polynomial]:
        base = self.chain.space.base
        return [*base.equations, *(e.numerator for e in self.equations)]

    def is_whole(self) -> bool:
        """Whether the general surface has become this branch, and nothing beside it.

        A limit of a surface is nowhere smaller than it, so smaller zeros do not count.
        """
        space, surface = self.chain.space, self.chain.surface
        polynomials = self._polynomials()
        given = {e.polynomial for e in map(space.unknowns.equation, polynomials) if e}
        own = (space.unknowns.equation(p) for p in surface.outline)
        if all(equation is None or equation.polynomial in given for equation in own):
            return True
        decomposer = Decomposer(space.unknowns, thorough=True)
        found = decomposer.glance(lambda: space.components(decomposer, polynomials)) or ()
        parts = (component.surface for component in found)
        return all(
            part.codimension > surface.codimension or part.lies_in(surface) for part in parts
        )

    def keep(self, exceptional: ExceptionalSet) -> None:
        surface = self.chain.surface
        exceptional.keep_nonzero(
            surface, (f for divisor in self.divisors for f in divisor.powers()[1])
        )
        exceptional.keep_functions(surface, self.constraints)
        exceptional.keep_zeros(self._polynomials(), cut=surface)


def specialize(general: Chain, chains: Sequence[Chain], values: Values) -> Specialization | None:
    """A consistent chain at the ``values``, if it describes one of the best branches there.

    NotInRing if its constraints hold an atom that has left the Lagrangian.
    """
    ring, model = general.ring, chains[0].model
    if general.model.names != model.names:
        return None

    def moved(fractions: Iterable[Fraction]) -> list[Fraction]:
        return [model.space.element(substituted(ring.symbolic(f), values)) for f in fractions]

    functions = [constraint.function for constraint in general.constraints]
    below = [*denominators(general.model), *(f for c in functions for f in c.denominator)]
    equations = (ring(polynomial) for polynomial in general.surface.outline)
    try:
        divisors = moved(ring(f.polynomial) for f in dict.fromkeys(below) if f not in ring.poles)
        constraints = moved(functions)
        surface = []
        for equation in equations:
            with suppress(NotInRing):  # it only gave the value of such an atom
                surface += [] if general.space.base.vanishes(equation) else moved([equation])
    except InputError:  # a pole
        return None
    alike = (chain for chain in leaders(chains) if signature(chain) == signature(general))
    found = (Specialization(chain, constraints, divisors, surface) for chain in alike)
    return next((candidate for candidate in found if candidate.is_local_description()), None)
