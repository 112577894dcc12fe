"""The Noether identities Σ Rᵢ Eᵢ = 0 among the field equations, up to some order and degree.

An identity is a linear relation among the multiples m ∂^α Eᵢ, where m is a monomial in the jets.
A multiple with a term that no other has can be in no relation, and that removes nearly all at once.

With a root in L, the derivatives of the Eᵢ are long. But under most symmetries δφⁱ = Rᵢ†ε the
density is invariant, or changes by ∂(εL), and that is a relation among the slopes of L themselves.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from functools import cache, cached_property, reduce
from itertools import combinations_with_replacement, product
from operator import mul
from typing import Any, NamedTuple

from .._algebra.elimination import Elimination
from .._algebra.fractions import Fraction
from .._algebra.polynomials import Monomial, support
from .._algebra.polynomials import terms as listed
from .._algebra.sparse import Vector
from .._geometry.specialization import collect
from .._operators import calculus
from .._operators.calculus import Operator, Row
from .._operators.completion import Completion
from .._operators.jet_ring import Order, raised
from .._runtime.budget import checkpoint
from .density import Density

_MAX_TERMS = 20_000_000  # in all the multiples of one level: 160 MB of keys


class Multiple(NamedTuple):
    """A monomial, by the indices of its factors, times a derivative of a field equation."""

    factors: tuple[int, ...]
    equation: int
    order: Order


def orders_up_to(size: int, highest: int) -> Iterator[Order]:
    for total in range(highest + 1):
        for axes in combinations_with_replacement(range(size), total):
            yield tuple(axes.count(axis) for axis in range(size))


class Identities:
    """The relations among the multiples of the field equations."""

    def __init__(self, density: Density) -> None:
        self.density, self.jets, self.ring = density, density.jets, density.ring
        (self._given,) = Completion(self.jets, (), (), False).start(density.given)
        self._size = len(density.reading.components)
        self._slopes = _slopes(density)
        self._derived: dict[tuple[int, Order], Fraction] = {}
        self._keys: dict[int, int] = {}

    @cached_property
    def equations(self) -> list[Fraction]:
        return list(map(self._plain, field_equations(self.density)))

    def _plain(self, function: Fraction) -> Fraction:
        """With the assumed relations among the sources put in."""
        return self._given.normal_form(function) if self._given.rules else function

    def derivative(self, i: int, order: Order) -> Fraction:
        if not any(order):
            return self.equations[i]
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
        pairs = product(orders_up_to(size, weight if degree else -1), names)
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
                self._keys[index] = random.Random(str(index)).getrandbits(48)
        return sum(exponent * self._keys[index] for index, exponent in monomial)

    def _terms(self, functions: Sequence[Fraction]) -> list[dict[int, Fraction]]:
        """Their terms over one denominator, with coefficients in the parameters."""
        ring = self.ring
        polynomials = self._given.algebraic.reduce_together(functions)
        held = {i for polynomial in polynomials for i in support(polynomial)}
        moving = {i for i in held if self.jets.moving(ring.gen(i))}
        found, constant = [], cache(ring.constant)
        for polynomial in polynomials:
            checkpoint()
            if held == moving:
                found.append({self._key(m): constant(c) for m, c in listed(polynomial)})
            else:
                parts = collect(polynomial, moving).items()
                found.append({self._key(m): ring(c) for m, c in parts})
        return found

    def _multiples(self, weight: int, degree: int) -> list[Multiple]:
        """The simplest first."""
        orders = list(orders_up_to(len(self.jets.spacetime), weight))
        multiples = [
            Multiple(factors, i, order)
            for factors, used in self.monomials(weight, degree)
            for order in orders
            if used + sum(order) <= weight
            for i in range(self._size)
        ]
        return sorted(multiples, key=lambda m: (sum(m.order), -len(m.factors)))

    def relations(self, weight: int, degree: int) -> list[Row]:
        """A basis for those of one level, each with a most complicated multiple of its own."""
        import numpy

        multiples = self._multiples(weight, degree)
        # A root or a sine must be multiplied out, as it has a relation. Other factors only shift.
        algebraic = {relation.index for relation in self.ring.relations}
        owners = [
            m._replace(factors=tuple(i for i in m.factors if i in algebraic)) for m in multiples
        ]
        bases = list(dict.fromkeys(owners))
        functions = [self.monomial(factors) * self.derivative(i, a) for factors, i, a in bases]
        terms = dict(zip(bases, self._terms(functions)))
        if not multiples or sum(len(terms[owner]) for owner in owners) > _MAX_TERMS:
            return []
        shifts = [
            self._key(tuple((i, 1) for i in m.factors if i not in algebraic)) for m in multiples
        ]
        arrays = {base: numpy.array(list(terms[base]), dtype=numpy.int64) for base in bases}
        live = _pruned([arrays[owner] + shift for owner, shift in zip(owners, shifts)])
        rows: list[Vector] = [
            {key + shifts[k]: c for key, c in terms[owners[k]].items()} for k in live
        ]
        return self._solved([multiples[k] for k in live], rows)

    def invariances(self, weight: int, degree: int) -> list[Row]:
        """Those of one level under which L changes by a constant vector's ∂(εL), if at all."""
        import numpy

        jets, multiples = self.jets, self._multiples(weight, degree)
        zero, one = jets.no_derivative, self.ring.one
        changes = [
            calculus.compose(jets, {raised(zero, axis): one}, {zero: self.density.lagrangian})
            for axis in range(len(zero) if weight and degree else 0)
        ]
        start = len(changes)
        changes += (self._change(self._row({multiple: one})) for multiple in multiples)
        places = [(k, order) for k, change in enumerate(changes) for order in change]
        rows: list[Vector] = [{} for _ in changes]
        for (k, order), terms in zip(places, self._terms([changes[k][a] for k, a in places])):
            shift = self._key(tuple((~axis, times) for axis, times in enumerate(order)))
            rows[k].update((key + shift, c) for key, c in terms.items())
        live = _pruned([numpy.array(list(row), dtype=numpy.int64) for row in rows]) if rows else []
        labels = [multiples[k - start] if k >= start else None for k in live]
        return self._solved(labels, [rows[k] for k in live])

    def _solved(self, multiples: Sequence[Multiple | None], rows: Sequence[Vector]) -> list[Row]:
        system = Elimination(rows, self.density.space.base, ordered=True)
        relations = (system.relation(row).items() for row in system.dependent)
        weights = ({m: c for k, c in w if (m := multiples[k]) is not None} for w in relations)
        return [self._row(w) for w in weights if w]

    def _row(self, weights: dict[Multiple, Fraction]) -> Row:
        parts = ({i: {a: c * self.monomial(factors)}} for (factors, i, a), c in weights.items())
        return calculus.row_total(self.jets, parts)

    def _change(self, identity: Row) -> Operator:
        """δL under δφⁱ = Rᵢ†ε, as an operator on ε."""
        return calculus.pairing(self.jets, self._slopes, identity)

    def holds(self, identity: Row) -> bool:
        """Whether δL is a divergence."""
        return self._given.vanishes(calculus.variational(self.jets, self._change(identity)))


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


def _slopes(density: Density) -> Row:
    columns = {name: i for i, name in enumerate(density.reading.components)}
    return calculus.linearization(density.jets, density.lagrangian, columns)


def field_equations(density: Density) -> list[Fraction]:
    """δL/δφ for each component, in a ring of jets over time."""
    slopes, size = _slopes(density), len(density.reading.components)
    return [calculus.variational(density.jets, slopes.get(i, {})) for i in range(size)]
