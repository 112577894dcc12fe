"""The ambient space of a locus: all variables, parameters and atoms, without the poles.

Unlike in the iteration, no parameter is generic here. So the ideal of a surface is that of its
tower, saturated by what the tower divides by.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from .._algebra.bindings import Relation
from .._algebra.fractions import CONSTANT, PARAMETER, VARIABLE, Factor
from .._algebra.polynomials import occurring
from .._algebra.surface import Surface
from .._functions.atoms import Arbitrary, Atom, Radical, Transcendental
from .._geometry.coincidences import Coincidence, plain_coincidences
from .._geometry.ideals import Ideal, basis, needed, saturate
from .._geometry.outlines import divisors_of
from .._geometry.peeling import Unknowns
from .._geometry.space import Space
from .._types import Expression, Polynomial


class Ambient(Unknowns):
    """``time`` is the index of the explicit time, which counts as a coordinate of phase space."""

    def __init__(self, space: Space, time: int | None = None, poles: Iterable[Factor] = ()) -> None:
        super().__init__(space.ring, PARAMETER, Surface(space.ring), [*space.ring.poles, *poles])
        self.space, self.time = space, time
        self._primes: dict[Surface, Ideal] = {}
        self.factored: dict[
            Polynomial, Ideal
        ] = {}  # cases ask for the same factors again and again

    def is_parameter(self, index: int) -> bool:
        """Whether a generator is free of the variables and of time, as constants are too."""
        ring = self.ring
        return ring.levels[index] < VARIABLE and self.time not in ring.generators[index].symbols

    def is_bare(self, index: int) -> bool:
        """Whether a generator is a symbol that no atom holds."""
        return index < self.ring.symbol_count and not self.ring.is_inside_atom(index)

    @property
    def parameters(self) -> set[int]:
        return set(filter(self.is_parameter, range(len(self.ring.generators))))

    @property
    def constants(self) -> set[int]:
        return {i for i in self.ring.atoms() if self.ring.levels[i] == CONSTANT}

    @property
    def avoided(self) -> list[Ideal]:
        return [[pole.polynomial] for pole in self.poles if pole.level > CONSTANT]

    def symbolic(self, polynomial: Polynomial) -> Expression:
        return self.ring.symbolic(self.ring(polynomial))

    def tower(self, surface: Surface) -> tuple[Ideal, Ideal]:
        """Equations that generate the prime of a surface where some divisors are not zero."""
        ring = self.ring
        equations = [*surface.equations, *(relation.polynomial for relation in ring.relations)]
        for binding in surface.tower:
            if isinstance(binding, Relation) or ring.levels[binding.bound[0]] < VARIABLE:
                equations += binding.polynomials()
        return list(dict.fromkeys(equations)), divisors_of(surface)

    def prime(self, surface: Surface) -> Ideal:
        """A basis for the closure of a surface, over all values of the parameters. In a child."""
        if surface not in self._primes:
            self._primes[surface] = saturate(*self.tower(surface))
        return self._primes[surface]

    def equations(self, surface: Surface) -> Ideal:
        """Short equations for that closure, away from the poles. In a child."""
        equations, divisors = self.tower(surface)
        if {pole.polynomial for pole in self.poles}.issuperset(divisors):
            return equations
        return equations + needed(self.prime(surface), basis(equations))

    @property
    def groups(self) -> list[tuple[int, ...]]:
        """The atoms that exist so far, each cosine together with its sine."""
        return list(dict.fromkeys(atom.group for atom in self.ring.each(Atom)))

    @cached_property
    def coincidences(self) -> list[Coincidence]:
        """The plain relations among atoms that hold where their arguments are special."""
        return list(plain_coincidences(self.ring.each(Transcendental)))

    def telling(self, equations: Iterable[Polynomial]) -> Ideal:
        """The equations, without the relations that define the atoms."""
        own = {r.polynomial * ~r.polynomial.lc() for r in self.ring.relations}
        return [g for g in equations if g and g * ~g.lc() not in own]

    def in_use(self, equations: Iterable[Polynomial]) -> set[int]:
        """The generators of the telling equations, and those that their atoms are defined by."""
        found = occurring(self.telling(equations))
        for relation in reversed(self.ring.relations):
            if relation.index in found:
                found |= relation.support
        return found

    def entangled(self, present: set[int]) -> list[int]:
        """The atoms among some generators that cannot be given any value, whatever the others have.

        One can if its argument has a symbol to itself, with a rational slope.
        """
        ring = self.ring
        groups = [group for group in self.groups if not present.isdisjoint(group)]
        atoms = {g: ring.generators[g[0]] for g in groups if ring.levels[g[0]] > CONSTANT}
        atoms = {g: atom for g, atom in atoms.items() if not isinstance(atom, (Radical, Arbitrary))}
        found = []
        for group, atom in atoms.items():
            taken = present.union(*(a.symbols for g, a in atoms.items() if g != group))
            (argument,) = atom.arguments
            is_parameter = self.is_parameter(group[0])
            own = (i for i in atom.symbols - taken if self.is_parameter(i) == is_parameter)
            if not any(ring.derivative(argument, i).as_rational() for i in own):
                found.append(next(i for i in group if i in present))
        return found
