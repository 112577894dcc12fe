"""The core f⁰, eliminated once, and the candidates for new constraints that it leads to.

Every solution of f⁰ξ̇ = F is ξ̇ = X + Nu. The constraints then demand b + Γᵀu = 0, where b is
their rate of change along X. So the left null vectors of [f⁰; Bᵀ] give N·F, and w·b for Γw = 0.
"""

from __future__ import annotations

from functools import cached_property

from .._algebra.elimination import Elimination, LazyVector, postponed, worked_out
from .._algebra.fractions import VARIABLE, Fraction
from .._algebra.lazy import Lazy, minor
from .._algebra.sparse import Vector, combination, inner, primitive, restricted, transposed
from .._algebra.surface import Surface
from .._mechanics.model import Model


class Constraint:
    def __init__(self, model: Model, function: Fraction) -> None:
        self.model = model
        self.function = function

    @cached_property
    def gradient(self) -> Vector:
        return self.model.gradient(self.function)


class Core:
    """Valid on the surface it is built on, and on every part of it where no pivot vanishes."""

    def __init__(self, model: Model, surface: Surface) -> None:
        self.model = model
        rows = [restricted(row, surface) for row in model.presymplectic]
        self.elimination = Elimination(rows, surface)
        self.kernel = self.elimination.kernel(len(rows))
        self._columns = transposed(self.kernel, len(rows))
        self._gamma: dict[Constraint, Vector] = {}
        self._rates: dict[Constraint, Fraction] = {}

    def is_valid_on(self, surface: Surface) -> bool:
        return not any(surface.is_zero(pivot) for pivot in self.elimination.pivots)

    def contract(self, vector: Vector) -> Fraction:
        """The product of a vector with the right side F."""
        model = self.model
        return model.space.tidy(model.ring.sum(c * model.force(i) for i, c in vector.items()))

    @cached_property
    def solvability(self) -> list[Fraction]:
        """N·F."""
        return [self.contract(primitive(vector, self.model.ring)) for vector in self.kernel]

    @cached_property
    def _motion(self) -> LazyVector:
        right = {i: self.model.force(i) for i in self.elimination.rows}
        return self.elimination.solve(postponed(right))

    def _rate(self, constraint: Constraint) -> Fraction:
        if constraint not in self._rates:
            ring, motion = self.model.ring, self._motion
            velocities = {i: motion[i].value(ring) for i in constraint.gradient if i in motion}
            explicit = self.model.time_derivative(constraint.function)
            self._rates[constraint] = inner(constraint.gradient, velocities, ring) + explicit
        return self._rates[constraint]

    @cached_property
    def _can_degenerate(self) -> bool:
        varying = (pivot for pivot in self.elimination.pivots if pivot.level == VARIABLE)
        return any(map(self.model.space.unknowns.can_vanish, minor(varying, self.model.ring)))

    def _denominator(self, weights: Vector, constraints: list[Constraint]) -> Fraction:
        """What clears the other entries of the left null vector with these weights.

        Without it, the solutions on which a pivot of f⁰ vanishes would be lost.
        """
        ring, unknowns = self.model.ring, self.model.space.unknowns
        if not self._can_degenerate:
            return ring.one
        gradient = combination(weights, [c.gradient for c in constraints], ring)
        entries = worked_out(self.elimination.solve(postponed(gradient)), ring).values()
        _, common = ring.over_common_denominator([ring.tidy(entry) for entry in entries])
        return ring.product({f: e for f, e in common.items() if unknowns.can_vanish(f)})

    def preservation(
        self, constraints: list[Constraint], surface: Surface
    ) -> tuple[list[Fraction], list[Lazy]]:
        """The functions w·b, and the pivots of Γ."""
        ring = self.model.ring
        for constraint in constraints:
            if constraint not in self._gamma:
                self._gamma[constraint] = combination(constraint.gradient, self._columns, ring)
        rows = [restricted(self._gamma[constraint], surface) for constraint in constraints]
        gamma = Elimination(rows, surface, ordered=True)
        found = []
        for row in gamma.dependent:
            weights = primitive(restricted(gamma.relation(row), surface), ring)
            rate = ring.sum(w * self._rate(constraints[i]) for i, w in weights.items())
            rate = self.model.space.tidy(rate)
            found.append(rate * self._denominator(weights, constraints) if rate else rate)
        return found, gamma.pivots
