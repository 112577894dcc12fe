"""The equations of motion f⁰ξ̇ = F, solved once for all the stages.

Where N·F = 0 for the null vectors N of f⁰, every solution is ξ̇ = X + Nu, with any one X. A
constraint then changes at the rate b + Γᵀu, where b is its rate along X, and Γ = NᵀB. So a stage
needs only Γ, which has one row for each null vector, however large f⁰ is.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from .._algebra.elimination import Elimination, LazyVector, postponed, worked_out
from .._algebra.fractions import VARIABLE, Fraction
from .._algebra.lazy import minor
from .._algebra.sparse import Vector, combination, primitive, restricted, transposed
from .._algebra.surface import Surface
from .._mechanics.first_order import Constraint, FirstOrderSystem


class Kernel:
    """Valid on the surface it is built on, and on every part of it where no pivot vanishes."""

    def __init__(self, system: FirstOrderSystem, surface: Surface) -> None:
        self.system, self._ring, self._surface = system, system.ring, surface
        rows = [restricted(row, surface) for row in system.presymplectic]
        self.elimination = Elimination(rows, surface)
        self.basis = self.elimination.kernel(len(rows))
        self._columns = transposed(self.basis, len(rows))
        self._gamma: dict[Constraint, Vector] = {}
        self._drifts: dict[Constraint, Fraction] = {}
        self._null_vectors: dict[bool, list[tuple[Vector, Fraction]]] = {}

    def is_valid_on(self, surface: Surface) -> bool:
        return not any(surface.is_zero(pivot) for pivot in self.elimination.pivots)

    def null_vectors(self, *, normal: bool) -> list[tuple[Vector, Fraction]]:
        """Each polynomial null vector n with n·F. The ``normal`` basis is the echelon one."""
        if normal not in self._null_vectors:
            ring, space, force = self._ring, self.system.space, self.system.force
            if normal:
                basis = space.normal_basis(self.basis, self._surface)
            else:
                basis = [primitive(vector, ring) for vector in self.basis]
            self._null_vectors[normal] = [
                (n, space.joined(ring.sum(c * force(i) for i, c in n.items()))) for n in basis
            ]
        return self._null_vectors[normal]

    def gamma(self, constraint: Constraint) -> Vector:
        """Its column of Γ."""
        if constraint not in self._gamma:
            self._gamma[constraint] = combination(constraint.gradient, self._columns, self._ring)
        return self._gamma[constraint]

    @cached_property
    def _solution(self) -> LazyVector:
        right = {i: self.system.force(i) for i in self.elimination.rows}
        return self.elimination.solve(postponed(right))

    def drift(self, constraint: Constraint) -> Fraction:
        """Its rate b along X."""
        if constraint not in self._drifts:
            ring, solution, gradient = self._ring, self._solution, constraint.gradient
            moved = (c * solution[i].value(ring) for i, c in gradient.items() if i in solution)
            self._drifts[constraint] = ring.sum(moved) + self.system.time_derivative(
                constraint.function
            )
        return self._drifts[constraint]

    def completion(self, weights: Vector, constraints: Sequence[Constraint]) -> Vector:
        """For Γw = 0: the u with f⁰u = Bw, so that (u, w) is a left null vector of [f⁰; Bᵀ]."""
        gradient = combination(weights, [c.gradient for c in constraints], self._ring)
        return worked_out(self.elimination.solve(postponed(gradient)), self._ring)

    @cached_property
    def _can_degenerate(self) -> bool:
        varying = (pivot for pivot in self.elimination.pivots if pivot.level == VARIABLE)
        return any(map(self.system.space.unknowns.can_vanish, minor(varying, self._ring)))

    def scale(self, weights: Vector, constraints: Sequence[Constraint]) -> Fraction:
        """What clears u of the denominators that can vanish, so that no solution there is lost."""
        ring, can_vanish = self._ring, self.system.space.unknowns.can_vanish
        entries = self.completion(weights, constraints).values() if self._can_degenerate else ()
        _, common = ring.over_common_denominator([ring.tidy(entry) for entry in entries])
        return ring.product({factor: e for factor, e in common.items() if can_vanish(factor)})

    def condition(self, weights: Vector, constraints: Sequence[Constraint]) -> Fraction:
        """w·b, at that scale."""
        rates = (w * self.drift(constraints[i]) for i, w in weights.items())
        rate = self.system.space.joined(self._ring.sum(rates))
        return rate * self.scale(weights, constraints) if rate else rate
