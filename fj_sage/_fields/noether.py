"""Gauge transformations, from the Noether identities Σ Rᵢ Eᵢ = 0 among the field equations.

An identity with operators Rᵢ gives the symmetry δφⁱ = Rᵢ†ε, for any function ε of spacetime. It is
a linear relation among the multiples m ∂^α Eᵢ, where m is a monomial in the jets. These are tried
level by level, so that what is found is local and of the lowest order and degree. A multiple with a
term that no other has can be in no relation, and that removes nearly all of them at once.

The search ends when the transformations have as many independent principal symbols on the surface
as the motion has arbitrary functions. For a linear theory it always does.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from itertools import combinations_with_replacement, groupby, product
from operator import mul
from typing import Any, NamedTuple

from .._algebra.elimination import Elimination
from .._algebra.fractions import Fraction
from .._algebra.polynomials import Monomial, support
from .._algebra.sparse import Vector
from .._functions.jets import Jet
from .._geometry.specialization import collect
from .._mechanics.model import names_in
from .._operators import calculus
from .._operators.calculus import Row
from .._operators.completion import Completion
from .._operators.jet_ring import Order, OutOfJets, raised
from .._runtime.budget import checkpoint
from ..errors import DegenerateError, UnsupportedError
from .chain import FieldChain
from .density import Density
from .phase_space import in_variables

# Derivatives and factors in the coefficients of a nonlinear theory: Yang-Mills theory and gravity
# need (1, 1). Each further level multiplies the work by about the number of jets.
_LEVELS = ((0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (0, 2), (1, 2), (2, 1), (3, 0), (0, 3), (1, 3))
_MAX_TERMS = 20_000_000  # in all the multiples of one level: 160 MB of keys


class Multiple(NamedTuple):
    """A monomial, by the indices of its factors, times a derivative of a field equation."""

    factors: tuple[int, ...]
    equation: int
    order: Order


@dataclass(frozen=True)
class Symmetries:
    """Each row gives δφⁱ as operators on ε, in the ring of ``density``; ``rank`` is theirs."""

    density: Density
    variations: list[Row]
    rank: int


def _orders(size: int, highest: int) -> Iterator[Order]:
    for total in range(highest + 1):
        for axes in combinations_with_replacement(range(size), total):
            yield tuple(axes.count(axis) for axis in range(size))


class _Identities:
    """The relations among the multiples of the field equations."""

    def __init__(self, density: Density) -> None:
        self.density, self.jets, self.ring = density, density.jets, density.ring
        (self._given,) = Completion(self.jets, (), (), False).start(density.given)
        self.equations = list(map(self._plain, field_equations(density)))
        self._derived = {(i, self.jets.no_derivative): e for i, e in enumerate(self.equations)}
        self._keys: dict[int, int] = {}

    def _plain(self, function: Fraction) -> Fraction:
        """With the assumed relations among the sources put in."""
        return self._given.normal_form(function) if self._given.rules else function

    def derivative(self, i: int, order: Order) -> Fraction:
        if (i, order) not in self._derived:
            axis = max(axis for axis, k in enumerate(order) if k)
            parent = self.derivative(i, raised(order, axis, -1))
            self._derived[i, order] = self._plain(self.jets.derivative(parent, axis))
        return self._derived[i, order]

    def _varying(self) -> list[int]:
        """The atoms, coordinates and sources of the Lagrangian that are not constant."""
        jets, held = self.jets, self.density.lagrangian.support()
        held |= set(self.ring.atoms())
        return sorted(i for i in held if not jets.is_field(i) and jets.moving(self.ring.gen(i)))

    def monomials(self, weight: int, degree: int) -> list[tuple[tuple[int, ...], int]]:
        """The factors of each, with the number of their derivatives."""
        names, size = self.density.reading.components, len(self.jets.spacetime)
        pairs = product(_orders(size, weight if degree else -1), names)
        factors = [(self.jets.jet(name, order), sum(order)) for order, name in pairs]
        factors += [(index, 0) for index in self._varying()] if degree else []
        found: list[tuple[tuple[int, ...], int]] = [((), 0)]
        newest: list[tuple[tuple[int, ...], int, int]] = [((), 0, 0)]
        for _ in range(degree):
            newest = [
                ((*old, index), used + more, place)
                for old, used, start in newest
                for place, (index, more) in enumerate(factors[start:], start)
                if used + more <= weight
            ]
            found += [(tuple(sorted(old)), used) for old, used, _ in newest]
            if len(found) * len(names) > _MAX_TERMS // len(factors):
                return []
        return found

    def monomial(self, factors: Sequence[int]) -> Fraction:
        return reduce(mul, map(self.ring.gen, factors), self.ring.one)

    def _key(self, monomial: Monomial) -> int:
        """A sum of random numbers, so that the key of a product is the sum of the keys."""
        for index, _ in monomial:
            if index not in self._keys:
                self._keys[index] = random.Random(index).getrandbits(48)
        return sum(exponent * self._keys[index] for index, exponent in monomial)

    def _terms(self, bases: Sequence[Multiple]) -> list[dict[int, Fraction]]:
        """The terms of some multiples over one denominator, with coefficients in the parameters."""
        ring = self.ring
        functions = [self.monomial(factors) * self.derivative(i, a) for factors, i, a in bases]
        polynomials = self._given.algebraic.reduce_together(functions)
        held = {i for polynomial in polynomials for i in support(polynomial)}
        moving = {i for i in held if self.jets.moving(ring.gen(i))}
        found = []
        for polynomial in polynomials:
            checkpoint()
            found.append({self._key(m): ring(c) for m, c in collect(polynomial, moving).items()})
        return found

    def relations(self, weight: int, degree: int) -> list[Row]:
        """A basis for those of one level, each with a most complicated multiple of its own."""
        import numpy

        orders = list(_orders(len(self.jets.spacetime), weight))
        multiples = [
            Multiple(factors, i, order)
            for factors, used in self.monomials(weight, degree)
            for order in orders
            if used + sum(order) <= weight
            for i in range(len(self.equations))
        ]
        # A root or a sine must be multiplied out, as it has a relation. Other factors only shift.
        algebraic = {relation.index for relation in self.ring.relations}
        owners = [
            m._replace(factors=tuple(i for i in m.factors if i in algebraic)) for m in multiples
        ]
        bases = list(dict.fromkeys(owners))
        terms = dict(zip(bases, self._terms(bases)))
        if not multiples or sum(len(terms[owner]) for owner in owners) > _MAX_TERMS:
            return []
        shifts = [
            self._key(tuple((i, 1) for i in m.factors if i not in algebraic)) for m in multiples
        ]
        arrays = {base: numpy.array(list(terms[base]), dtype=numpy.int64) for base in bases}
        live = _pruned([arrays[owner] + shift for owner, shift in zip(owners, shifts)])
        live.sort(key=lambda k: (sum(multiples[k].order), -len(multiples[k].factors), k))
        rows: list[Vector] = [
            {key + shifts[k]: c for key, c in terms[owners[k]].items()} for k in live
        ]
        system = Elimination(rows, self.density.space.base, ordered=True)
        weights = map(system.relation, system.dependent)
        return [self._row({multiples[live[k]]: c for k, c in w.items()}) for w in weights]

    def _row(self, weights: dict[Multiple, Fraction]) -> Row:
        parts = ({i: {a: c * self.monomial(factors)}} for (factors, i, a), c in weights.items())
        return calculus.row_total(self.jets, parts)

    def holds(self, identity: Row) -> bool:
        terms = (c * self.derivative(i, a) for i, op in identity.items() for a, c in op.items())
        return self._given.vanishes(self.ring.sum(terms))


def _pruned(keys: list[Any]) -> list[int]:
    """The rows that are left when those with a key of their own are removed, again and again."""
    import numpy

    owners = numpy.repeat(numpy.arange(len(keys)), list(map(len, keys)))
    _, labels = numpy.unique(numpy.concatenate(keys), return_inverse=True)
    is_live = numpy.ones(len(keys), dtype=bool)
    while len(labels):
        checkpoint()
        lone = owners[numpy.bincount(labels)[labels] == 1]
        if not len(lone):
            break
        is_live[lone] = False
        owners, labels = owners[is_live[owners]], labels[is_live[owners]]
    return [int(k) for k in numpy.flatnonzero(is_live)]


def field_equations(density: Density) -> list[Fraction]:
    """δL/δφ for each component, in a ring of jets over time."""
    columns = {name: i for i, name in enumerate(density.reading.components)}
    slopes = calculus.linearization(density.jets, density.lagrangian, columns)
    return [calculus.variational(density.jets, slopes.get(i, {})) for i in columns.values()]


class _Collector:
    """Keeps the identities that are new, a whole class of like ones at a time."""

    def __init__(self, chain: FieldChain, density: Density) -> None:
        self._chain, self._density, self._jets = chain, density, density.jets
        self._search = _Identities(density)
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
                shifts = _orders(len(jets.spacetime), weight - order - used)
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

    def collect(self, weight: int, degree: int) -> None:
        checkpoint(f"identities with {weight} derivatives and of degree {degree}")
        found = sorted(self._search.relations(weight, degree), key=self._kind)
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


def _levels(chain: FieldChain) -> Iterable[tuple[int, int]]:
    """In a linear theory, the order is at most that of a minor of the wave operator (Cramer)."""
    if not chain.density.is_linear:
        return _LEVELS
    reading = chain.density.reading
    jets = map(Jet.named, names_in(reading.lagrangian))
    order = 2 * max((jet.order + sum(jet.space) for jet in jets), default=0)
    return ((weight, 0) for weight in range(order * len(reading.components) + 1))


def symmetries(chain: FieldChain) -> Symmetries:
    """Verified transformations. Their rank falls short only if the search was exhausted."""
    problem = chain.density.problem
    while True:
        density = Density(problem, over_time=True)
        try:
            collector = _Collector(chain, density)
            for weight, degree in _levels(chain):
                if collector.rank < chain.gauge_count:
                    collector.collect(weight, degree)
                else:
                    break
            return Symmetries(density, collector.variations, collector.rank)
        except OutOfJets as error:
            if error.jets is not density.jets:
                raise
            problem = problem.enlarged()
