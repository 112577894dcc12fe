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
from .._algebra.polynomials import content, occurring, support
from .._algebra.sparse import combination
from .._algebra.surface import Surface
from .._functions.atoms import Arbitrary, Arcsine, Circular, Logarithm, Radical, Transcendental
from .._geometry.coincidences import Coincidences, plain_coincidences
from .._geometry.decomposition import Decomposer
from .._iteration.chain import GAUGE, INCONSISTENT, REGULAR, Chain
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
        self._split, self._avoided = set(split), model.space.unknowns.poles
        lower = (i for i, level in enumerate(ring.levels) if level < VARIABLE)
        self._live = {i for i in lower if parameters_in(model, [i]) & self._split}
        self._nonflat = NonFlatLocus(model, self._live)
        self._kept: set[tuple[Surface, Polynomial]] = set()
        self._atoms = self._nonflat.atoms.intersection(ring.atoms(Transcendental))
        self._inside = {i for k in self._atoms for i in ring.generators[k].symbols}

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
                restricted = self._keep_small([surface], [polynomial], self._depth(surface) + 1)
                self._untangle(surface, restricted)

    def _depth(self, surface: Surface) -> int:
        return surface.codimension - self._model.space.floor.codimension

    def _keep_small(
        self, over: Sequence[Surface], new: Sequence[Polynomial], codimension: int
    ) -> set[int]:
        """Keep the zeros to a codimension, or else flat. Returns what ``_untangle`` must know."""
        nonflat, equations = self._nonflat, [*(p for s in over for p in s.outline), *new]
        if not nonflat.is_live(*equations):
            return set()
        if not self._is_tangled(occurring(equations)) and (
            nonflat.bounds(equations, codimension, self._avoided)
            or (any(s.missing for s in over) and nonflat.rescales(equations))
        ):
            return set()
        return nonflat.require([*(p for s in over for p in s.equations), *new])

    def _is_tangled(self, held: set[int]) -> bool:
        return bool(held & self._atoms and held & self._inside)

    def keep_rank(self, surface: Surface, pivots: Iterable[Lazy]) -> None:
        self.keep_nonzero(surface, minor(pivots, self._ring))

    def keep_functions(self, surface: Surface, functions: Sequence[Fraction]) -> None:
        """Keep the functions finite on the surface, and their gradients independent."""
        self.keep_nonzero(surface, (f for function in functions for f in function.denominator))
        numerators = [function.numerator for function in functions]
        if self._nonflat.keeps_solvable(numerators, len(numerators)):
            return
        gradients = [self._model.gradient(function) for function in functions]
        self.keep_rank(surface, Elimination(gradients, surface).pivots)

    def keep_zeros(
        self, new: Sequence[Polynomial], over: Surface | None = None, cut: Surface | None = None
    ) -> None:
        """Let equations gain no zeros ``over`` a surface but limits of their generic ones.

        If they ``cut`` out a known surface, it is enough that their zeros grow no larger.
        """
        space, nonflat = self._model.space, self._nonflat
        equations = [*(over.outline if over else ()), *new]
        count = len({e.polynomial for e in map(space.unknowns.equation, new) if e})
        wanted = self._depth(cut) if cut else count + (self._depth(over) if over else 0)
        restricted = self._keep_small([over] if over else [], new, wanted)
        if not (nonflat.atoms or self._differences) or not nonflat.is_live(*equations):
            return
        for surface in Decomposer(space.unknowns, thorough=False).components(equations):
            self._untangle(surface, restricted)
            self.keep_nonzero(surface, self._differences)
            hidden = Coincidences(space.converter, surface, VARIABLE).equations
            further = [e.numerator for e in hidden if not surface.vanishes(e)]
            if further:
                self.keep_zeros([*surface.equations, *further])

    def keep_search(self, chains: Sequence[Chain]) -> None:
        """Keep the outcome of the search that found these branches."""
        model, search = self._model, chains[0].search
        self._keep_lowering()
        held: set[int] = set()
        is_linear = self._is_linear(chains)
        divisors = [f for f in denominators(model) if f not in self._ring.poles]
        for step in search.steps:
            self.keep_nonzero(step.surface, divisors)
            self.keep_rank(step.surface, step.kernel.elimination.pivots)
            if step.candidates:
                candidates = [candidate.numerator for candidate in step.candidates]
                if not is_linear:
                    self.keep_zeros(candidates, step.surface)
                held |= occurring([*step.surface.outline, *candidates])
        for node in search.outdone:  # it stays so while a candidate cuts every component
            self.keep_nonzero(node.surface, divisors)
            self.keep_rank(node.surface, node.kernel.elimination.pivots)
            self.keep_nonzero(node.surface, min(node.candidates, key=Fraction.size).powers()[1])
        if any(pole.level == VARIABLE and pole.support & held for pole in self._poles):
            self._keep_poles()
        for chain in leaders(chains):
            if not is_linear:
                self._keep_points(chain.surface)
            self._keep_branch(chain)
        for first, second in combinations((chain.surface for chain in leaders(chains)), 2):
            apart = max(self._depth(first), self._depth(second)) + 1
            self._keep_small([first, second], [], apart)

    def _is_linear(self, chains: Sequence[Chain]) -> bool:
        """Whether the search was one regular chain, with its linear candidates for constraints.

        If f is constant and keeps its rank, they stay independent, and their zeros only move.
        """
        chain, steps = chains[0], chains[0].search.steps
        if chain.status != REGULAR or len(steps) != len(chain.node.steps) or self._nonflat.atoms:
            return False
        candidates = [candidate.numerator for step in steps for candidate in step.candidates]
        given = {polynomial * ~content(polynomial) for polynomial in candidates}
        constraints = (constraint.function.numerator for constraint in chain.constraints)
        return (
            all(factor.level < VARIABLE for factor in (*self._avoided, *denominators(chain.model)))
            and all(e.level() < VARIABLE for row in chain.bordering.rows for e in row.values())
            and all(polynomial * ~content(polynomial) in given for polynomial in constraints)
            and self._nonflat.are_linear(candidates)
        )

    @cached_property
    def _poles(self) -> list[Factor]:
        never_zero = self._ring.never_zero()
        return [pole for pole in self._ring.poles if pole.polynomial not in never_zero]

    def _keep_points(self, surface: Surface) -> None:
        poles = [p for p in self._avoided if p.level == VARIABLE and p.support & surface.support]
        inverted = tuple(pole.polynomial for pole in poles)
        if self._nonflat.is_live(*surface.outline, *inverted) and not self._keeps_points(
            surface, poles
        ):
            self._nonflat.require(surface.equations, inverted)

    def _keep_branch(self, chain: Chain) -> None:
        surface = chain.surface
        last = chain.node.steps[-1]  # with the rank of f⁰, these make that of f
        self.keep_rank(surface, last.gamma_pivots)
        self.keep_rank(surface, last.pairing().pivots)
        functions = [constraint.function for constraint in chain.constraints]
        if chain.status == GAUGE:
            self.keep_functions(surface, functions)
        else:
            self.keep_nonzero(surface, (f for function in functions for f in function.denominator))
        # Where the initial of a binding vanishes the surface may fall apart, as x y = a does.
        bindings = (binding for binding in surface.tower if isinstance(binding, Relation))
        initials = (f for binding in bindings for f in minor(binding.pivots, self._ring))
        self.keep_nonzero(surface, (f for f in initials if f.level == VARIABLE))

    def _keeps_points(self, surface: Surface, poles: list[Factor]) -> bool:
        """Keep the surface from growing, and from leaving for infinity or the poles, if possible.

        A tower has points if none of its divisors vanishes on a component of the part below.
        """
        if not poles and self._nonflat.keeps_solvable(surface.outline, self._depth(surface)):
            return True
        if not self._nonflat.bounds(surface.outline, self._depth(surface), self._avoided):
            return False
        tower = surface.tower[len(self._model.space.floor.tower) :]
        groups = [minor(binding.pivots, self._ring) for binding in tower]
        nonzero: list[Factor] = []
        for height, divisors in enumerate((*groups, poles)):
            for divisor in divisors:
                below, needed = [], set(divisor.support)
                for binding in reversed(tower[:height]):
                    if not needed.isdisjoint(binding.bound):
                        below += binding.polynomials()
                        needed |= binding.support
                if not self._nonflat.bounds([*below, divisor.polynomial], len(below) + 1, nonzero):
                    return False
                nonzero.append(divisor)
        return True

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
        if self._is_tangled(restricted):
            values = self._atoms.difference(ring.atoms(Circular))
            self._keep_projection(surface, self._inside)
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
