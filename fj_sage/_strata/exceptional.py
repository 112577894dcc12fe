"""The closed sets of parameter values off which a reduction specializes.

Every candidate stays a necessary condition under specialization. So if each system of equations
met in the search stays flat, the solutions lie in limits of the generic branches. The rank of f⁰
on a limit cannot exceed the generic one: only the branches with the most degrees of freedom
can win, and only their ranks need be kept.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import combinations

from .._algebra.bindings import Relation
from .._algebra.elimination import Elimination
from .._algebra.fractions import VARIABLE, Factor, Fraction
from .._algebra.lazy import Lazy, minor
from .._algebra.polynomials import support
from .._algebra.sparse import combination
from .._algebra.surface import Surface
from .._functions.atoms import Arbitrary, Arcsine, Circular, Logarithm, Radical, Transcendental
from .._geometry.coincidences import Coincidences, plain_coincidences
from .._geometry.decomposition import Decomposer
from .._iteration.chain import GAUGE, INCONSISTENT, Chain
from .._mechanics.lowering import Lowering
from .._mechanics.model import Model
from .._types import Expression, Polynomial
from .cells import NotAlgebraic, conditions, jacobian, parameters_in
from .flatness import NonFlatLocus


def leaders(chains: Sequence[Chain]) -> list[Chain]:
    """The branches with the most degrees of freedom."""
    if chains[0].status == INCONSISTENT:
        return []
    return [c for c in chains if c.degrees_of_freedom == chains[0].degrees_of_freedom]


def denominators(model: Model) -> list[Factor]:
    """What the first-order Lagrangian divides by."""
    parts = (model.potential, *model.momenta.values())
    return list(dict.fromkeys(factor for part in parts for factor in part.denominator))


class ExceptionalSet:
    """Collects, for the ring of one chain, the values at which something asked for may fail."""

    def __init__(self, chain: Chain, split: Collection[str]) -> None:
        model = self._model = chain.model
        ring = self._ring = model.ring
        self._split = set(split)
        lower = (i for i, level in enumerate(ring.levels) if level < VARIABLE)
        self._live = {i for i in lower if parameters_in(model, [i]) & self._split}
        self._nonflat = NonFlatLocus(model, self._live)
        self._kept: set[tuple[Surface, Polynomial]] = set()
        self._atoms = self._nonflat.atoms.intersection(ring.atoms(Transcendental))

    def exceptions(self) -> list[list[Expression]]:
        """Each list stands for the common zeros of its members."""
        return [conditions(self._model, closed) for closed in self._nonflat.closed_sets()]

    def keep_nonzero(self, surface: Surface, factors: Iterable[Factor]) -> None:
        """Let none of the factors come to vanish on a component of the surface."""
        nonflat = self._nonflat
        for factor in factors:
            polynomial = factor.polynomial
            if (surface, polynomial) in self._kept or surface.vanishes(self._ring(polynomial)):
                continue
            self._kept.add((surface, polynomial))
            if factor.level < VARIABLE:
                nonflat.exclude([polynomial])
            elif surface is self._model.space.base:
                nonflat.keep_nonzero(polynomial)
            else:
                self._untangle(surface, nonflat.require([*surface.equations, polynomial]))

    def keep_rank(self, surface: Surface, pivots: Iterable[Lazy]) -> None:
        self.keep_nonzero(surface, minor(pivots, self._ring))

    def keep_functions(self, surface: Surface, functions: Sequence[Fraction]) -> None:
        """Keep the functions finite on the surface, and their gradients independent."""
        self.keep_nonzero(surface, (f for function in functions for f in function.denominator))
        gradients = [self._model.gradient(function) for function in functions]
        self.keep_rank(surface, Elimination(gradients, surface).pivots)

    def keep_zeros(self, equations: Sequence[Polynomial]) -> None:
        """Let the equations gain no zeros but limits of their generic ones."""
        space, nonflat = self._model.space, self._nonflat
        restricted = nonflat.require(equations)
        if not (nonflat.atoms or self._differences) or not nonflat.is_live(*equations):
            return
        for surface in Decomposer(space.unknowns, thorough=False).components(equations):
            self._untangle(surface, restricted)
            self.keep_nonzero(surface, self._differences)
            hidden = Coincidences(space.converter, surface, VARIABLE).equations
            new = [e.numerator for e in hidden if not surface.vanishes(e)]
            if new:
                self.keep_zeros([*surface.equations, *new])

    def keep_search(self, chains: Sequence[Chain]) -> None:
        """Keep the outcome of the search that found these branches."""
        model, search = self._model, chains[0].search
        self._keep_lowering()
        held: set[int] = set()
        divisors = [f for f in denominators(model) if f not in self._ring.poles]
        for step in search.steps:
            self.keep_nonzero(step.surface, divisors)
            self.keep_rank(step.surface, step.kernel.elimination.pivots)
            if step.candidates:
                equations = [*step.surface.equations, *(c.numerator for c in step.candidates)]
                self.keep_zeros(equations)
                held.update(i for equation in equations for i in support(equation))
        for node in search.outdone:  # it stays so while a candidate cuts every component
            self.keep_nonzero(node.surface, divisors)
            self.keep_rank(node.surface, node.kernel.elimination.pivots)
            self.keep_nonzero(node.surface, min(node.candidates, key=Fraction.size).powers()[1])
        if any(pole.level == VARIABLE and pole.support & held for pole in self._poles):
            self._keep_poles()
        for chain in leaders(chains):
            self._keep_branch(chain)
        for first, second in combinations(leaders(chains), 2):
            self._nonflat.require([*first.surface.equations, *second.surface.equations])

    @cached_property
    def _poles(self) -> list[Factor]:
        never_zero = self._ring.never_zero()
        return [pole for pole in self._ring.poles if pole.polynomial not in never_zero]

    def _keep_branch(self, chain: Chain) -> None:
        surface, avoided = chain.surface, self._model.space.unknowns.poles
        poles = (p for p in avoided if p.level == VARIABLE and p.support & surface.support)
        self._nonflat.require(surface.equations, tuple(pole.polynomial for pole in poles))
        self.keep_rank(surface, chain.bordering.elimination.pivots)
        functions = [constraint.function for constraint in chain.constraints]
        if chain.status == GAUGE:
            self.keep_rank(surface, chain.node.steps[-1].gamma_pivots)
            self.keep_functions(surface, functions)
        else:
            self.keep_nonzero(surface, (f for function in functions for f in function.denominator))
        # Where the initial of a binding vanishes the surface may fall apart, as x y = a does.
        bindings = (binding for binding in surface.tower if isinstance(binding, Relation))
        initials = (f for binding in bindings for f in minor(binding.pivots, self._ring))
        self.keep_nonzero(surface, (f for f in initials if f.level == VARIABLE))

    def _keep_lowering(self) -> None:
        """Keep the variables of the first-order form, and the relations solved as they were."""
        model, ring, space, nonflat = self._model, self._ring, self._model.space, self._nonflat
        for pivots in (model.pivots, *(binding.pivots for binding in space.floor.tower)):
            self.keep_rank(space.base, pivots)
        for value in model.solved.values():
            self.keep_nonzero(space.base, space.converter.element(value).denominator)
        self.keep_nonzero(space.base, denominators(model))
        lowering = Lowering(space, space.elements[0], model.orders)
        for index, slope in lowering.slopes.items():
            if lowering.moved[index] not in model.coordinates:
                nonflat.keep_nonzero(slope.numerator)
        rows = [list(row.values()) for row in lowering.hessian.values()]
        cubic = [d for row in rows for w in row for d in ring.gradient(w, lowering.moved).values()]
        if model.reading.keeps_velocities or not all(map(space.base.vanishes, cubic)):
            for entries in (*rows, cubic):
                nonflat.keep_nonzero(*(entry.numerator for entry in entries))

    def _keep_poles(self) -> None:
        """A pole that cancels no longer forbids the surfaces that lie in it."""
        ring, space, nonflat = self._ring, self._model.space, self._nonflat
        arguments = [a for i in sorted(nonflat.atoms) for a in ring.generators[i].arguments]
        for part in (space.elements[0], *arguments):
            for pole in part.denominator:
                if pole.level == VARIABLE and pole in self._poles:
                    nonflat.keep_coprime(pole.polynomial, part.numerator)
            for index in sorted(nonflat.atoms.intersection(support(part.numerator))):
                atom = ring.generators[index]
                if isinstance(atom, (Logarithm, Radical, Arcsine)) or any(
                    argument.denominator for argument in atom.arguments
                ):
                    nonflat.keep_nonzero(part.numerator.derivative(ring.gens[index]))

    @cached_property
    def _differences(self) -> list[Factor]:
        """Where these vanish, two roots or two values of an arbitrary function coincide."""
        found = plain_coincidences([*self._ring.each(Radical), *self._ring.each(Arbitrary)])
        return [f for c in found for condition in c.conditions for f in condition.powers()[1]]

    def _untangle(self, surface: Surface, restricted: set[int]) -> None:
        """Refuse a surface on which parameters fix what transcendental atoms depend on.

        On x = a the atom sin x is sin a, and its special values are beyond polynomials. That
        matters only if the equations have ``restricted`` both atoms and their arguments.
        """
        ring = self._ring
        inside = {i for k in self._atoms for i in ring.generators[k].symbols}
        if restricted & self._atoms and restricted & inside:
            values = self._atoms.difference(ring.atoms(Circular))
            self._keep_projection(surface, inside)
            if values:
                self._keep_projection(surface, values)

    def _keep_projection(self, surface: Surface, held: set[int]) -> None:
        """See that the image of the surface in some generators does not move with a parameter."""
        ring, nonflat = self._ring, self._nonflat
        bindings = (binding for binding in surface.tower if binding.bound[0] in nonflat.variables)
        polynomials = [polynomial for binding in bindings for polynomial in binding.polynomials()]
        fibre = Elimination(jacobian(surface, polynomials, nonflat.variables - held), surface)
        slopes = jacobian(surface, polynomials, self._live)
        for row in fibre.dependent:
            drift = combination(fibre.relation(row), slopes, ring)
            moving = [i for i, rate in drift.items() if not surface.vanishes(rate)]
            if moving:
                names = parameters_in(self._model, moving) & self._split
                raise NotAlgebraic(names, ring.generators[min(self._atoms)].expression)
        for factor in minor(fibre.pivots, self._ring):
            nonflat.require([*surface.equations, factor.polynomial])
