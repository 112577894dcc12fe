"""The jets of one solution of the equations of motion, modulo a prime.

A nonzero value there proves that a function of the jets does not vanish on solutions.
"""

from __future__ import annotations

from math import comb

from .._algebra.fractions import Fraction
from .._algebra.modular import Point, Residues
from .._algebra.sparse import Vector, combination, inner
from .._functions.jets import jet_name
from .._functions.rewriting import NotInRing
from .._iteration.chain import Chain
from .._mechanics.jet_space import JetSpace
from .._runtime.budget import checkpoint
from ..errors import UnsupportedError


def _undecided() -> UnsupportedError:
    return UnsupportedError("no solution was found on which to try the gauge transformations")


class Solution(Point):
    """It starts at a point of the surface, with velocity X + Σ uₐ(τ) Vₐ.

    X is the flow and the Vₐ are the gauge directions. The derivatives of the uₐ at τ = 0 are
    pseudo-random numbers. A generator of the jet space gets its value when it is first asked for.
    """

    def __init__(self, chain: Chain, jets: JetSpace) -> None:
        start = chain.surface.point
        if start is None:
            raise _undecided()
        super().__init__(start.attempt)
        self._chain, self._jets, self._start = chain, jets, start
        self._fields: dict[int, Vector] = {}
        self._rates: dict[tuple[str, int], Fraction] = {}

    def _field(self, order: int) -> Vector:
        """A derivative of the velocity by τ."""
        if order not in self._fields:
            ring, rows = self._chain.ring, list(self._chain.gauge_directions)
            draws = Point(self.attempt + order + 1)
            weights = {a: ring.constant(draws[a]) for a in range(len(rows))}
            if not order:
                weights[len(rows)] = ring.one
                rows.append(self._chain.flow)
            self._fields[order] = combination(weights, rows, ring)
        return self._fields[order]

    def _rate(self, name: str, order: int) -> Fraction:
        """A derivative by τ of a jet, as a function on phase space."""
        model, ring = self._chain.model, self._chain.ring
        if ring.indices.get(name) in model.places:
            return ring.zero if order else ring.gen(ring.indices[name])
        if (name, order) not in self._rates:
            checkpoint()
            lower = jet_name(name, -1)
            summands = [self._rate(lower, order + 1)]
            summands.append(model.rate(self._rate(lower, order), self._field(0)))
            for k in range(1, order + 1):
                gradient = model.gradient(self._rate(lower, order - k))
                summands.append(inner(gradient, self._field(k), ring).scaled(comb(order, k)))
            self._rates[name, order] = ring.sum(summands)
        return self._rates[name, order]

    def __missing__(self, index: int) -> int:
        generator = self._jets.ring.generators[index]
        try:
            if index in self._jets.jets:
                function = self._rate(generator.label, 0)
            else:
                function = self._chain.space.element(generator.expression)
        except NotInRing:
            raise _undecided() from None
        value = self._start.fraction(function)
        if value is None:
            raise _undecided()
        self[index] = value
        return value

    def value(self, fraction: Fraction) -> int:
        value = self.fraction(fraction)
        if value is None:
            raise _undecided()
        return value

    def residues(self, vector: Vector) -> Residues:
        values = ((i, self.value(entry)) for i, entry in vector.items())
        return {i: value for i, value in values if value}
