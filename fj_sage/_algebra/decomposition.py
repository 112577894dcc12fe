"""The irreducible components of a system of equations, with Gröbner bases as the last resort."""

from __future__ import annotations

from collections.abc import Sequence

from .._budget import checkpoint
from ..errors import LimitError
from .fractions import Fraction
from .lazy import Lazy, minor
from .peeling import Equation, LinearSystem, Peeling, Private, Solved, Unknowns
from .polynomials import Polynomial, support
from .primes import Prime, minimal_primes
from .quadratics import linear_factors
from .steps import Root
from .surface import Surface

MAX_COMPONENTS = 300
_PROBES = 40  # searches for hidden components, beyond four for each equation


class _TooHard(Exception):
    """A search for hidden components would need heavy algebra."""


class _Entangled(Exception):
    """New equations cannot go on top of a finished surface: its own must be taken apart too."""


def _key(polynomials: Sequence[Polynomial]) -> frozenset[Polynomial]:
    return frozenset(polynomial * ~polynomial.lc() for polynomial in polynomials)


def maximal(surfaces: Sequence[Surface]) -> list[Surface]:
    """The surfaces that lie in no other one, each once, the largest first."""
    kept: list[Surface] = []
    for surface in sorted(surfaces, key=lambda s: s.codimension):
        checkpoint()
        if not any(surface.lies_in(other) for other in kept):
            kept.append(surface)
    return kept


def _is_small(polynomials: Sequence[Polynomial]) -> bool:
    """Whether Singular can be trusted to decompose a system quickly."""
    if sum(polynomial.number_of_terms() for polynomial in polynomials) > 32:
        return False
    nonlinear = [polynomial for polynomial in polynomials if polynomial.degree() > 1]
    return len(nonlinear) <= 4 or len({i for p in nonlinear for i in support(p)}) <= 6


class Decomposer:
    """Finds components for generic values of the lower levels, away from the poles.

    A component can hide where the leading coefficient of a step vanishes. Unless the decomposer
    is ``thorough``, it looks there only where that is cheap, and else clears ``is_complete``.
    """

    def __init__(self, unknowns: Unknowns, thorough: bool) -> None:
        self.unknowns = unknowns
        self.thorough = thorough
        self.is_complete = True
        self.obstruction: Polynomial | None = None  # the last equation met that has no solution
        self._ring = unknowns.ring
        self._probes = self._depth = 0
        self._primes: dict[tuple[Polynomial, ...], list[Prime]] = {}
        self._known_primes: dict[frozenset[Polynomial], Surface] = {}

    def components(
        self, polynomials: Sequence[Polynomial], over: Surface | None = None
    ) -> list[Surface]:
        """The components of the zeros, on the surface ``over`` if one is given."""
        given, polynomials = polynomials, [*(over.equations if over else ()), *polynomials]
        if not self._depth:
            self._probes = _PROBES + 4 * len(polynomials)
        was_complete = self.is_complete
        try:
            surfaces = self._split(given, over if over and over.equations else None)
        except _Entangled:
            self.is_complete = was_complete
            surfaces = self._split(polynomials)
        found = []
        for surface in surfaces:
            poles = (p.polynomial for p in self.unknowns.poles if p.support & surface.support)
            if not any(surface.vanishes(self._ring(pole)) for pole in poles):
                surface.remember_zeros([*polynomials, *surface.equations])
                found.append(surface)
        return maximal(found)

    def _split(
        self, polynomials: Sequence[Polynomial], over: Surface | None = None
    ) -> list[Surface]:
        peeling = Peeling(self.unknowns, polynomials, over.support if over else frozenset())
        if peeling.obstruction is not None:
            if not self._depth:
                self.obstruction = peeling.obstruction
            return []
        surfaces = self._core(peeling.core, over)
        for layer in reversed(peeling.layers):
            checkpoint()
            if isinstance(layer, Solved):
                surfaces = [
                    below.extended([layer.step], layer.equations)
                    for below in surfaces
                    if not self._is_on_a_pole(below, layer)
                ]
            else:
                surfaces = [s for below in surfaces for s in self._extend(below, layer, over)]
            self._count(surfaces)
        return surfaces

    def _is_on_a_pole(self, below: Surface, layer: Solved) -> bool:
        pivots = (pivot for pivot in layer.step.pivots if pivot.level >= self.unknowns.level)
        return any(below.is_zero(pivot) for pivot in pivots)

    @staticmethod
    def _count(surfaces: list[Surface]) -> None:
        if len(surfaces) > MAX_COMPONENTS:
            raise LimitError(f"the constraint surface has more than {MAX_COMPONENTS} components")

    def _core(self, core: list[Equation], over: Surface | None) -> list[Surface]:
        if not core:
            return [over or self.unknowns.floor.as_floor()]
        polynomials = [equation.polynomial for equation in core]
        products = [equation for equation in core if len(equation.factors) > 1]
        if products:
            product = min(products, key=lambda equation: equation.polynomial.number_of_terms())
            others = [equation.polynomial for equation in core if equation is not product]
            found = []
            for factor in product.factors:
                found += self._split([*others, factor.polynomial], over)
                self._count(found)
            return maximal(found)
        if over is None and _key(polynomials) in self._known_primes:
            return [self._known_primes[_key(polynomials)].extended((), ())]
        if not _is_small([*polynomials, *(over.equations if over else ())]):
            linear = self._linear_unknowns(core, over.support if over else frozenset())
            if linear:
                return self._solve_generically(core, linear, over)
            slopes = [slope for equation in core for slope in equation.slopes.values()]
            if slopes and not self.thorough and over is None:
                return self._away_from(
                    min(slopes, key=lambda p: (p.number_of_terms(), p.degree())), polynomials
                )
        return self._by_singular(polynomials, over)

    def _away_from(self, divisor: Polynomial, polynomials: list[Polynomial]) -> list[Surface]:
        """The components on which a polynomial does not vanish, so that one can divide by it."""
        own = self.unknowns
        poles = [*own.poles, *self._ring.factor(divisor)[1]]
        inner = Decomposer(Unknowns(self._ring, own.level, own.floor, poles), thorough=False)
        inner._depth, inner._probes = self._depth, self._probes
        found, self.is_complete = inner.components(polynomials), False
        telling = [
            [p for p in surface.equations if not all(other.satisfies([p]) for other in found)]
            for surface in found
        ]
        for surface, equations in zip(found, telling):
            surface.equations = (*polynomials, *equations)
        return found

    def _linear_unknowns(self, core: list[Equation], held: frozenset[int]) -> set[int]:
        """Unknowns in which some of the equations are jointly linear, and enough to solve them."""
        free = {index for equation in core for index in equation.unknowns} - held
        holders = {i: {equation for equation in core if i in equation.unknowns} for i in free}
        linear: set[int] = set()
        rows: set[Equation] = set()
        for index in sorted(free, key=lambda i: (len(holders[i]), self.unknowns.preference(i))):
            is_wanted = len(linear) < max(len(rows), 1) or holders[index] <= rows
            if is_wanted and all(e.is_linear_in(linear | {index}) for e in holders[index]):
                linear.add(index)
                rows |= holders[index]
        return linear

    def _solve_generically(
        self, core: list[Equation], linear: set[int], over: Surface | None
    ) -> list[Surface]:
        """The components on which the linear equations have their generic rank."""
        rows = [equation for equation in core if equation.unknowns & linear]
        polynomials = [equation.polynomial for equation in rows]
        found = []
        for below in self._split([e.polynomial for e in core if not e.unknowns & linear], over):
            system = LinearSystem(self.unknowns, rows, linear, below)
            if self.thorough and not self._keeps_rank(system, rows, linear):
                found += self._by_singular([*below.equations, *polynomials], over)
                continue
            if not self.thorough and self._varying_pivots(system):
                self.is_complete = False
            conditions = [c for c in system.conditions() if not below.satisfies([c])]
            if conditions:
                found += self._split([*below.equations, *conditions, *polynomials])
            else:
                found.append(below.extended([system.block()], polynomials))
        return found

    def _varying_pivots(self, system: LinearSystem) -> list[Lazy]:
        return [pivot for pivot in system.elimination.pivots if pivot.level >= self.unknowns.level]

    def _keeps_rank(self, generic: LinearSystem, rows: list[Equation], linear: set[int]) -> bool:
        """Whether it is proved that no component lies where independent equations lose rank.

        One over a locus of codimension c would need the rank to fall by c or more.
        """
        if generic.elimination.dependent:
            return not self._varying_pivots(generic)
        pending, start = [generic], generic.elimination.surface.codimension
        while pending:
            system = pending.pop()
            below = system.elimination.surface
            depth, fall = below.codimension - start, len(system.elimination.dependent)
            if fall > depth or (fall == depth > 0 and below.satisfies(system.conditions())):
                return False
            factors = minor(self._varying_pivots(system), self._ring) if depth < len(rows) else []
            for factor in filter(self.unknowns.can_vanish, factors):
                parts = self._probe([factor.polynomial], below)
                pending += [LinearSystem(self.unknowns, rows, linear, part) for part in parts]
        return True

    def _probe(self, polynomials: Sequence[Polynomial], below: Surface) -> list[Surface]:
        self._depth += 1
        try:
            return self.components([*below.equations, *polynomials])
        finally:
            self._depth -= 1

    def _by_singular(
        self, polynomials: Sequence[Polynomial], over: Surface | None
    ) -> list[Surface]:
        if over is not None:
            raise _Entangled
        if self._depth and not self.thorough and not _is_small(polynomials):
            raise _TooHard
        unknowns, floor, key = self.unknowns, self.unknowns.floor, tuple(polynomials)
        if key not in self._primes:
            own = unknowns.among(i for polynomial in polynomials for i in support(polynomial))
            lower = sorted(floor.heights, key=lambda i: -floor.heights[i])
            relations = [p for step in floor.steps for p in step.polynomials()]
            order = [*sorted(own, key=unknowns.preference), *lower]
            self._primes[key] = minimal_primes([*polynomials, *relations], order)
        found = [
            floor.as_floor().extended(
                [Root(self._ring, p, index) for p, index in tower if index not in floor.heights],
                [g for g in generators if unknowns.among(support(g))],
            )
            for generators, tower in self._primes[key]
        ]
        self._known_primes.update((_key(s.equations), s.extended((), ())) for s in found)
        return found

    def _extend(self, below: Surface, layer: Private, over: Surface | None) -> list[Surface]:
        """The components over ``below`` of one equation with unknowns of its own."""
        ring, equation, own = self._ring, layer.equation, layer.own
        everything = [*below.equations, equation.polynomial]
        if equation.is_linear_in(own):
            row, constant = equation.affine(own)
            usable = [i for i, slope in row.items() if not below.vanishes(slope)]
            if not usable:
                return self._cut(below, constant.numerator)
            index = min(usable, key=lambda i: (row[i].size(), self.unknowns.preference(i)))
            step, parts = Root(ring, equation.polynomial, index), [*row.values(), constant]
        else:
            steps = [Root(ring, equation.polynomial, i) for i in sorted(own)]
            step = min(steps, key=self._awkwardness)
            parts = [ring(coefficient) for coefficient in step.coefficients]
            if below.vanishes(parts[-1]):
                leading = step.coefficients[-1] * ring.gens[step.index] ** step.degree
                return self._cut(below, equation.polynomial - leading)
        is_irreducible = below.keeps_irreducible(step)
        hidden = self._hidden_components(below, parts) if is_irreducible else []
        if is_irreducible and not hidden:
            return [below.extended([step], [equation.polynomial])]
        if not self.thorough and not _is_small(everything):
            factors = [equation.polynomial] if is_irreducible else linear_factors(step, below)
            if factors is not None:
                self.is_complete = False  # the equations of each part hold on others too
                return hidden + [
                    below.extended(
                        [Root(ring, f, step.index)], list({equation.polynomial: 0, f: 0})
                    )
                    for f in factors
                ]
        return self._by_singular(everything, over)

    def _cut(self, below: Surface, polynomial: Polynomial) -> list[Surface]:
        if below.satisfies([polynomial]):
            return [below]
        return self._split([*below.equations, polynomial])

    def _awkwardness(self, step: Root) -> tuple[object, ...]:
        initial = step.coefficients[-1]
        is_unit = self.unknowns.is_unit(initial)
        preference = self.unknowns.preference(step.index)
        return not is_unit, step.degree, initial.number_of_terms(), preference

    def _hidden_components(self, below: Surface, parts: list[Fraction]) -> list[Surface]:
        """The hypersurfaces of ``below`` on which all the coefficients of an equation vanish."""
        coefficients = [part.numerator for part in parts if part]
        if any(map(self.unknowns.is_unit, coefficients)):
            return []
        if all(below.support.isdisjoint(support(c)) for c in coefficients):
            return []  # they are coprime, since the equation is irreducible
        self._probes -= 1
        try:
            if self._probes < 0 and not self.thorough:
                raise _TooHard
            common = self._probe(coefficients, below)
        except _TooHard:
            self.is_complete, common = False, []
        return [surface for surface in common if surface.codimension <= below.codimension + 1]
