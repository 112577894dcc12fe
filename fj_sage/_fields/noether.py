"""Gauge transformations, from the Noether identities Σ Rᵢ Eᵢ = 0 among the field equations.

An identity with operators Rᵢ gives the symmetry δφⁱ = Rᵢ†ε, for any function ε of spacetime. They
are sought level by level, so that what is found is local and of the lowest order and degree.

The search ends when the transformations have as many independent principal symbols on the surface
as the motion has arbitrary functions. For a linear theory it always does.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from .._algebra.elimination import Elimination
from .._algebra.fractions import Fraction
from .._algebra.sparse import Vector
from .._functions.jets import Jet
from .._geometry.specialization import collect
from .._mechanics.model import names_in
from .._operators import calculus
from .._operators.calculus import Row
from .._operators.jet_ring import OutOfJets
from .._runtime.budget import checkpoint
from ..errors import DegenerateError, UnsupportedError
from .chain import FieldChain
from .density import Density
from .identities import Identities, orders_up_to
from .lowering import tangles
from .phase_space import in_variables

# Derivatives and factors in the coefficients of a nonlinear theory: Yang-Mills theory and gravity
# need (1, 1). Each further level multiplies the work by about the number of jets.
_LEVELS = ((0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (0, 2), (1, 2), (2, 1), (3, 0), (0, 3), (1, 3))
_STRICT = 4  # levels, searched first for invariances if L has derivatives in an atom or a pole


@dataclass(frozen=True)
class Symmetries:
    """Each row gives δφⁱ as operators on ε, in the ring of ``density``; ``rank`` is theirs."""

    density: Density
    variations: list[Row]
    rank: int


class _Collector:
    """Keeps the identities that are new, a whole class of like ones at a time."""

    def __init__(self, chain: FieldChain, density: Density) -> None:
        self._chain, self._density, self._jets = chain, density, density.jets
        self._search = Identities(density)
        self.identities: list[Row] = []
        self.variations: list[Row] = []
        self.rank = 0

    def _kind(self, identity: Row) -> tuple[int, ...]:
        """The order, the degree of the principal symbol, and the highest degree."""
        listed = [(sum(a), self._degree(c)) for op in identity.values() for a, c in op.items()]
        return *max(listed), max(degree for _, degree in listed)

    def _degree(self, coefficient: Fraction) -> int:
        held = set(self._jets.field_jets(coefficient))
        return max(sum(e for _, e in m) for m in collect(coefficient.numerator, held))

    def _flat(self, identity: Row, places: dict[Any, int]) -> Vector:
        ring, flat = self._density.ring, {}
        for i, operator in identity.items():
            for order, c in operator.items():
                moving = {k for k in c.support() if self._jets.moving(ring.gen(k))}
                for monomial, part in collect(c.numerator, moving).items():
                    place = places.setdefault((i, order, monomial), len(places))
                    flat[place] = c.with_numerator(ring(part))
        return flat

    def _new(self, found: list[Row], weight: int, degree: int) -> list[Row]:
        """Those that are no multiples of derivatives of the known ones."""
        jets, known = self._jets, []
        for identity in self.identities:
            order, _, own = self._kind(identity)
            for factors, used in self._search.monomials(weight - order, max(degree - own, 0)):
                scale = self._search.monomial(factors)
                shifts = orders_up_to(len(jets.spacetime), weight - order - used)
                known += [calculus.after(jets, {a: scale}, identity) for a in shifts]
        places: dict[Any, int] = {}
        rows = [self._flat(identity, places) for identity in (*known, *found)]
        independent = Elimination(rows, self._density.space.base, ordered=True).rows
        return [found[i - len(known)] for i in independent if i >= len(known)]

    def _principal(self, variation: Row) -> Row:
        """Its principal symbol on the chain; nothing, if that holds an unknown velocity."""
        chain, show = self._chain, self._density.ring.symbolic
        top = max(sum(a) for operator in variation.values() for a in operator)
        is_whole = chain.density.is_linear and calculus.is_constant(self._jets, [variation])
        part = {
            i: {a: c for a, c in operator.items() if is_whole or sum(a) == top}
            for i, operator in variation.items()
        }

        def moved(c: Fraction) -> Fraction:
            value = chain.jets.element(in_variables(chain.density, show(c), chain))
            return chain.ring.zero if chain.vanishes(value) else value

        with suppress(DegenerateError):
            return calculus.mapped(part, moved)
        return {}

    def _rank(self, variations: list[Row]) -> int:
        rows, ranks = list(map(self._principal, variations)), self._chain.ranks
        return (
            len(ranks.plainly_independent(rows))
            if ranks.as_symbols(rows) is None
            else ranks.rank(rows)
        )

    def collect(self, weight: int, degree: int, is_strict: bool) -> None:
        """Those of one level; if strict, only the invariances of the density itself."""
        checkpoint(f"identities with {weight} derivatives and of degree {degree}")
        search = self._search.invariances if is_strict else self._search.relations
        found = sorted(search(weight, degree), key=self._kind)
        for _, group in groupby(self._new(found, weight, degree) if found else (), self._kind):
            pairs = [(identity, self._variation(identity)) for identity in group]
            pairs = [pair for pair in pairs if self._principal(pair[1])]
            rank = self._rank([*self.variations, *(variation for _, variation in pairs)])
            if rank > self.rank:
                if not all(self._search.holds(identity) for identity, _ in pairs):
                    raise UnsupportedError("a gauge transformation could not be verified")
                self.identities += (identity for identity, _ in pairs)
                self.variations += (variation for _, variation in pairs)
                self.rank = rank
            if self.rank == self._chain.gauge_count:
                return

    def _variation(self, identity: Row) -> Row:
        row = calculus.cleared(
            self._jets, {i: calculus.adjoint(self._jets, op) for i, op in identity.items()}
        )
        terms = [(sum(a), -i, a, c) for i, operator in row.items() for a, c in operator.items()]
        leading = max(terms, key=lambda term: term[:3])[-1]
        return row if leading.numerator.lc() > 0 else calculus.negated(row)


def _levels(chain: FieldChain, density: Density) -> Iterator[tuple[int, int, bool]]:
    """In a linear theory, the order is at most that of a minor of the wave operator (Cramer)."""
    if chain.density.is_linear:
        met = map(Jet.named, names_in(density.reading.lagrangian))
        order = 2 * max((jet.order + sum(jet.space) for jet in met), default=0)
        return ((weight, 0, False) for weight in range(order * len(density.reading.components) + 1))
    jets, ring, lagrangian = density.jets, density.ring, density.lagrangian
    held = (jets.jets[i][1] for f in tangles(ring, lagrangian) for i in jets.field_jets(f))
    strict = _LEVELS[:_STRICT] if any(map(any, held)) else ()
    return iter([*((*level, True) for level in strict), *((*level, False) for level in _LEVELS)])


def symmetries(chain: FieldChain) -> Symmetries:
    """Verified transformations. Their rank falls short only if the search was exhausted."""
    problem = chain.density.problem
    while True:
        density = Density(problem, over_time=True)
        try:
            collector = _Collector(chain, density)
            for level in _levels(chain, density):
                if collector.rank < chain.gauge_count:
                    collector.collect(*level)
                else:
                    break
            return Symmetries(density, collector.variations, collector.rank)
        except OutOfJets as error:
            if error.jets is not density.jets:
                raise
            problem = problem.enlarged()
