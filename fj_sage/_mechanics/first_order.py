"""A first-order Lagrangian L = aᵢ(ξ, t) ξ̇ⁱ − V(ξ, t) in an exact ring.

Its Euler-Lagrange equations are f⁰ξ̇ = F, with the presymplectic matrix f⁰ᵢⱼ = ∂ᵢaⱼ − ∂ⱼaᵢ and the
force F = ∇V + ∂a/∂t. So L = p q̇ − H gives Hamilton's equations.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from .._algebra.fractions import Fraction
from .._algebra.sparse import Vector
from .._geometry.space import Space


class FirstOrderSystem:
    """``variables`` and ``time`` are generators of the ring. Vectors go by variable."""

    def __init__(
        self,
        space: Space,
        variables: Sequence[int],
        one_form: Vector,
        potential: Fraction,
        time: int | None = None,
    ) -> None:
        self.space, self.ring, self.time = space, space.ring, time
        self.variables, self.one_form, self.potential = list(variables), one_form, potential
        self.names = [self.ring.generators[index].label for index in variables]
        self.places = {index: place for place, index in enumerate(variables)}
        self._force: Vector = {}

    def gradient(self, function: Fraction) -> Vector:
        entries = self.ring.gradient(function, self.places).items()
        return {self.places[i]: self.space.tidy(entry) for i, entry in entries}

    def time_derivative(self, function: Fraction) -> Fraction:
        """The partial derivative by time."""
        return self.ring.zero if self.time is None else self.ring.derivative(function, self.time)

    def rate(self, function: Fraction, velocities: Vector) -> Fraction:
        """The total derivative by time, where ξ̇ is given."""
        rates = {self.variables[place]: velocity for place, velocity in velocities.items()}
        return self.ring.along(function, rates, self.time)

    def force(self, place: int) -> Fraction:
        """One entry of F."""
        if place not in self._force:
            value = self.ring.derivative(self.potential, self.variables[place])
            if self.time is not None and place in self.one_form:
                value += self.time_derivative(self.one_form[place])
            self._force[place] = self.space.tidy(value)
        return self._force[place]

    @cached_property
    def presymplectic(self) -> list[Vector]:
        """The rows of f⁰."""
        rows: list[Vector] = [{} for _ in self.variables]
        slopes = {j: self.gradient(a) for j, a in self.one_form.items()}
        for j, gradient in slopes.items():
            for i, slope in gradient.items():
                other = slopes.get(i, {}).get(j)
                entry = slope if other is None else self.space.tidy(slope - other)
                if not self.space.base.vanishes(entry):
                    rows[i][j], rows[j][i] = entry, -entry
        return rows


class Constraint:
    """A function Ω that vanishes on solutions. Its gradient is a column of B."""

    def __init__(self, system: FirstOrderSystem, function: Fraction) -> None:
        self.system, self.function = system, function

    @cached_property
    def gradient(self) -> Vector:
        return self.system.gradient(self.function)
