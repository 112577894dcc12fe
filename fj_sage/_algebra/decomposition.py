"""The irreducible components of a system of equations, with Gröbner bases as the last resort."""

from __future__ import annotations

from collections.abc import Sequence

from .._budget import checkpoint
from ..errors import LimitError
from .fractions import Fraction
from .peeling import Equation, LinearSystem, Peeling, Private, Solved, Unknowns
from .polynomials import Polynomial, support
from .primes import Prime, minimal_primes
from .steps import Root
from .surface import Surface

MAX_COMPONENTS = 300
_SMALL = 32  # terms: Singular decomposes a system up to this size without being asked to
_PROBES = 40  # searches for hidden components, beyond four for each equation


class _TooHard(Exception):
    """A search for hidden components would need heavy algebra."""


def maximal(surfaces: Sequence[Surface]) -> list[Surface]:
    """The surfaces that lie in no other one, each once, the largest first."""
    kept: list[Surface] = []
    for surface in sorted(surfaces, key=lambda s: s.codimension):
        checkpoint()
        if not any(surface.lies_in(other) for other in kept):
            kept.append(surface)
    return kept


def _is_small(polynomials: Sequence[Polynomial]) -> bool:
    return sum(polynomial.number_of_terms() for polynomial in polynomials) <= _SMALL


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

    def components(self, polynomials: Sequence[Polynomial]) -> list[Surface]:
        if not self._depth:
            self._probes = _PROBES + 4 * len(polynomials)
        found = []
        for surface in self._split(polynomials):
            poles = (p.polynomial for p in self.unknowns.poles if p.support & surface.support)
            if not any(surface.vanishes(self._ring(pole)) for pole in poles):
                surface.remember_zeros([*polynomials, *surface.equations])
                found.append(surface)
        return maximal(found)

    def _split(self, polynomials: Sequence[Polynomial]) -> list[Surface]:
        peeling = Peeling(self.unknowns, polynomials)
        if peeling.obstruction is not None:
            if not self._depth:
                self.obstruction = peeling.obstruction
            return []
        surfaces = self._core(peeling.core)
        for layer in reversed(peeling.layers):
            checkpoint()
            if isinstance(layer, Solved):
                surfaces = [
                    below.extended([layer.step], layer.equations)
                    for below in surfaces
                    if not self._is_on_a_pole(below, layer)
                ]
            else:
                surfaces = [s for below in surfaces for s in self._extend(below, layer)]
            self._count(surfaces)
        return surfaces

    def _is_on_a_pole(self, below: Surface, layer: Solved) -> bool:
        pivots = (pivot for pivot in layer.step.pivots if pivot.level >= self.unknowns.level)
        return any(below.is_zero(pivot) for pivot in pivots)

    @staticmethod
    def _count(surfaces: list[Surface]) -> None:
        if len(surfaces) > MAX_COMPONENTS:
            raise LimitError(f"the constraint surface has more than {MAX_COMPONENTS} components")

    def _core(self, core: list[Equation]) -> list[Surface]:
        if not core:
            return [self.unknowns.floor.as_floor()]
        polynomials = [equation.polynomial for equation in core]
        products = [equation for equation in core if len(equation.factors) > 1]
        if products:
            product = min(products, key=lambda equation: equation.polynomial.number_of_terms())
            others = [equation.polynomial for equation in core if equation is not product]
            found = []
            for factor in product.factors:
                found += self._split([*others, factor.polynomial])
                self._count(found)
            return maximal(found)
        linear = set() if self.thorough or _is_small(polynomials) else self._linear_unknowns(core)
        return self._solve_generically(core, linear) if linear else self._by_singular(polynomials)

    def _linear_unknowns(self, core: list[Equation]) -> set[int]:
        linear: set[int] = set()
        for index in sorted({i for e in core for i in e.unknowns}, key=self.unknowns.preference):
            holders = (equation for equation in core if index in equation.unknowns)
            if all(equation.is_linear_in(linear | {index}) for equation in holders):
                linear.add(index)
        return linear

    def _solve_generically(self, core: list[Equation], linear: set[int]) -> list[Surface]:
        """The components on which the linear equations have their generic rank."""
        rows = [equation for equation in core if equation.unknowns & linear]
        polynomials = [equation.polynomial for equation in rows]
        self.is_complete = False
        found = []
        for below in self._split([e.polynomial for e in core if not e.unknowns & linear]):
            system = LinearSystem(self.unknowns, rows, linear, below)
            conditions = [c for c in system.conditions() if not below.satisfies([c])]
            if conditions:
                found += self._split([*below.equations, *conditions, *polynomials])
            else:
                found.append(below.extended([system.block()], polynomials))
        return found

    def _by_singular(self, polynomials: Sequence[Polynomial]) -> list[Surface]:
        if self._depth and not self.thorough and not _is_small(polynomials):
            raise _TooHard
        unknowns, floor, key = self.unknowns, self.unknowns.floor, tuple(polynomials)
        if key not in self._primes:
            own = unknowns.among(i for polynomial in polynomials for i in support(polynomial))
            lower = sorted(floor.heights, key=lambda i: -floor.heights[i])
            relations = [p for step in floor.steps for p in step.polynomials()]
            order = [*sorted(own, key=unknowns.preference), *lower]
            self._primes[key] = minimal_primes([*polynomials, *relations], order)
        return [
            floor.as_floor().extended(
                [Root(self._ring, p, index) for p, index in tower if index not in floor.heights],
                [g for g in generators if unknowns.among(support(g))],
            )
            for generators, tower in self._primes[key]
        ]

    def _extend(self, below: Surface, layer: Private) -> list[Surface]:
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
        if not below.keeps_irreducible(step) or self._hides_a_component(below, parts):
            return self._by_singular(everything)
        return [below.extended([step], [equation.polynomial])]

    def _cut(self, below: Surface, polynomial: Polynomial) -> list[Surface]:
        if below.satisfies([polynomial]):
            return [below]
        return self._split([*below.equations, polynomial])

    def _awkwardness(self, step: Root) -> tuple[object, ...]:
        initial = step.coefficients[-1]
        is_unit = self.unknowns.is_unit(initial)
        preference = self.unknowns.preference(step.index)
        return not is_unit, step.degree, initial.number_of_terms(), preference

    def _hides_a_component(self, below: Surface, parts: list[Fraction]) -> bool:
        """Whether all the coefficients of an equation vanish on some hypersurface of ``below``."""
        coefficients = [part.numerator for part in parts if part]
        if any(map(self.unknowns.is_unit, coefficients)):
            return False
        if all(below.support.isdisjoint(support(c)) for c in coefficients):
            return False  # they are coprime, since the equation is irreducible
        self._probes -= 1
        self._depth += 1
        try:
            if self._probes < 0 and not self.thorough:
                raise _TooHard
            common = self.components([*below.equations, *coefficients])
        except _TooHard:
            self.is_complete, common = False, []
        finally:
            self._depth -= 1
        return any(surface.codimension <= below.codimension + 1 for surface in common)
