"""The coordinates and their time derivatives, in one exact ring with the user's Lagrangian.

The Euler-Lagrange expressions are Eᵢ = Σₖ (−d/dt)ᵏ ∂L/∂qᵢ⁽ᵏ⁾, with the total derivative d/dt.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

from .._algebra.fractions import Fraction
from .._algebra.sparse import Vector
from .._functions.jets import jet_name
from .._geometry.space import Space
from .._reading.symbols import symbol
from .._runtime.budget import checkpoint
from .model import Model, substituted


class TooShallow(Exception):
    """A derivative is needed that the ring has no generator for."""


class JetSpace:
    """With n coordinates, generator k·n + i is the k-th derivative of coordinate i.

    An *operator* is a vector with the same indices. Its entry k·n + i multiplies the k-th time
    derivative of the i-th of n functions.
    """

    def __init__(self, model: Model, depth: int) -> None:
        self.model, self.width = model, len(model.coordinates)
        self.names = [jet_name(q, k) for k in range(depth + 1) for q in model.coordinates]
        self.jets = range(len(self.names))
        clock = [] if model.reading.time is None else [model.reading.time]
        self.space = Space(
            [substituted(model.reading.lagrangian, model.solved)],
            [symbol(name) for name in self.names],
            [*map(symbol, model.parameters), *clock],
            model.relations,
            model.reading.time,
        )
        self.ring = self.space.ring
        self._time = self.ring.indices[repr(clock[0])] if clock else None

    def tidy(self, fraction: Fraction) -> Fraction:
        """A short form, and plainly zero if the fraction is identically so."""
        return self.ring.zero if self.space.base.vanishes(fraction) else self.space.tidy(fraction)

    def tidied(self, vector: Vector) -> Vector:
        entries = ((i, self.tidy(entry)) for i, entry in vector.items())
        return {i: entry for i, entry in entries if entry}

    def order(self, fraction: Fraction) -> int:
        held = (i for i in self.ring.symbols_of(fraction) if i in self.jets)
        return max(held, default=0) // self.width

    def derivative(self, fraction: Fraction) -> Fraction:
        """The total derivative by time."""
        checkpoint()
        moving = [i for i in self.ring.symbols_of(fraction) if i in self.jets]
        if moving and max(moving) + self.width not in self.jets:
            raise TooShallow
        rates = {i: self.ring.gen(i + self.width) for i in moving}
        return self.tidy(self.ring.along(fraction, rates, self._time))

    def alternating_sum(self, coefficients: Sequence[Fraction]) -> Fraction:
        """Σₖ (−d/dt)ᵏ cₖ."""
        result = self.ring.zero
        for coefficient in reversed(coefficients):
            result = coefficient - self.derivative(result) if result else coefficient
        return self.tidy(result)

    @cached_property
    def slopes(self) -> Vector:
        """The derivatives of the Lagrangian by the jets."""
        return self.tidied(self.ring.gradient(self.space.elements[0], self.jets))

    def euler_lagrange(self) -> list[Fraction]:
        zero = self.ring.zero
        columns = (self.jets[i :: self.width] for i in range(self.width))
        return [self.alternating_sum([self.slopes.get(j, zero) for j in c]) for c in columns]

    def combined(self, summands: Iterable[tuple[Fraction, Vector]]) -> Vector:
        """The sum of some multiples of operators."""
        parts: dict[int, list[Fraction]] = {}
        for weight, operator in summands:
            checkpoint()
            for slot, entry in operator.items():
                parts.setdefault(slot, []).append(weight * entry)
        return self.tidied({slot: self.ring.sum(parts[slot]) for slot in sorted(parts)})

    def prolonged(self, operator: Vector) -> Vector:
        """d/dt, applied after an operator."""
        shifted = {slot + self.width: entry for slot, entry in operator.items()}
        changes = {slot: self.derivative(entry) for slot, entry in operator.items()}
        return self.combined([(self.ring.one, shifted), (self.ring.one, changes)])
