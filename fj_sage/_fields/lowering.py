"""Lowering a density to first order in time: L = a·ξ̇ − V, up to a divergence.

As in mechanics, each time derivative below the highest becomes a variable. A momentum is the
variational derivative of L by a velocity, so the Hessian W is a matrix of operators. Velocities v
on which it has order 0 and is invertible are eliminated, which leaves Routh's Lagrangian for the
others. Of those, the affine ones give a, and the rest stay as variables, through p(q̇ − v) + L(v).
So nothing nonlocal is ever solved for. Velocities stay too where W⁻¹ would be very long.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from math import prod

from .._algebra.elimination import Elimination, postponed, worked_out
from .._algebra.fractions import VARIABLE, Factor, Fraction
from .._algebra.lazy import minor
from .._algebra.sparse import Vector, blocks, inner
from .._functions.jets import Jet, jet_name
from .._functions.ring import ExactRing
from .._mechanics.lowering import positions
from .._operators.calculus import Row, linearization, variational
from .._operators.jet_ring import JetRing

_LONG = 500  # terms in a determinant, before any cancel: as in the Skyrme models


def momentum_name(position: str) -> str:
    """That of a velocity ends in an underscore, or it would be the velocity of a momentum."""
    return f"p_{position}" + "_" * bool(Jet.named(position).order)


def tangles(ring: ExactRing, function: Fraction) -> list[Fraction]:
    """Its atoms and its poles: in any jet outside them it is a polynomial."""
    atoms = (ring.gen(i) for i in function.support() if i >= ring.symbol_count)
    return [*atoms, *(ring(factor.polynomial) for factor in function.denominator)]


@dataclass
class Lowered:
    """``momenta`` has the value of each position's, and ``divisors`` what W⁻¹ divides by."""

    variables: list[str]
    velocities: list[str]  # those that stay variables
    momenta: dict[str, Fraction]
    potential: Fraction
    divisors: list[Factor]


class _Velocities:
    """The highest time derivatives, each with a column, and a density's slopes by them."""

    def __init__(self, jets: JetRing, density: Fraction, names: list[str]) -> None:
        self._jets, self._names = jets, names
        columns = {name: i for i, name in enumerate(names)}
        slopes = linearization(jets, density, columns)
        self.momenta = {i: variational(jets, operator) for i, operator in slopes.items()}
        self.hessian = {i: linearization(jets, p, columns) for i, p in self.momenta.items()}
        inside = (jets.jets[i][0] for f in tangles(jets.ring, density) for i in jets.field_jets(f))
        self.tangled = {columns[name] for name in inside if name in columns}

    def jets_of(self, columns: Collection[int]) -> set[int]:
        names = {self._names[i] for i in columns}
        return {index for index, (name, _) in self._jets.jets.items() if name in names}

    def _is_long(self, rows: list[Vector]) -> bool:
        """Whether a block of W holds gradients, and its inverse would swell on differentiating."""
        jets, entries = self._jets, [entry for row in rows for entry in row.values()]
        has_gradients = any(any(jets.jets[i][1]) for c in entries for i in jets.field_jets(c))
        length = prod(sum(entry.size() for entry in row.values()) for row in rows)
        return len(rows) > 1 and has_gradients and length > _LONG

    def eliminable(self) -> dict[int, Vector]:
        """An invertible principal block of W, of functions that hold no velocity."""
        jets, zero = self._jets, self._jets.no_derivative
        moving = self.jets_of(range(len(self._names)))

        def is_plain(row: Row, columns: Collection[int]) -> bool:
            entries = [row[j] for j in columns if j in row]
            return all(
                list(entry) == [zero] and moving.isdisjoint(jets.field_jets(entry[zero]))
                for entry in entries
            )

        def varies(i: int) -> bool:
            return any(c.level() == VARIABLE for c in self.hessian[i].get(i, {}).values())

        plain: list[int] = []
        for i in sorted(self.hessian, key=lambda i: (varies(i), i)):
            if i not in self.tangled and is_plain(self.hessian[i], [*plain, i]):
                plain.append(i)

        def block(columns: list[int]) -> dict[int, Vector]:
            rows = ((i, self.hessian[i]) for i in columns)
            return {i: {j: row[j][zero] for j in columns if j in row} for i, row in rows}

        whole = list(block(plain).values())
        short = (part for part in blocks(whole) if not self._is_long([whole[k] for k in part]))
        plain = [plain[k] for k in sorted(k for part in short for k in part)]
        rows = Elimination(list(block(plain).values()), jets.space.base, ordered=True).rows
        return block(sorted(plain[row] for row in rows))


def lower(
    jets: JetRing, density: Fraction, orders: dict[str, int], keeps_velocities: bool = False
) -> Lowered:
    """``orders`` gives the highest time derivative of each component, and at least 1."""
    ring, tidy = jets.ring, jets.space.tidy
    names = [jet_name(q, order) for q, order in orders.items()]
    moved = [jet_name(name, -1) for name in names]

    def momentum(position: str) -> Fraction:
        return jets.generator(momentum_name(position))

    found = _Velocities(jets, density, names)
    block = {} if keeps_velocities else found.eliminable()
    inverse, gone = Elimination(list(block.values()), jets.space.base), found.jets_of(block)
    momenta = {moved[i]: momentum(moved[i]) for i in block}
    if block:
        shifted = {i: momenta[moved[i]] - jets.without(found.momenta[i], gone) for i in block}
        solved = worked_out(inverse.solve(postponed(dict(enumerate(shifted.values())))), ring)
        density = tidy(jets.without(density, gone) - inner(shifted, solved, ring).scaled("1/2"))
        found = _Velocities(jets, density, names)
    kept = sorted(i for i in found.momenta if found.hessian[i] or i in found.tangled)
    affine = [i for i in range(len(names)) if i not in kept and i not in block]
    moving = found.jets_of(affine)
    momenta.update((moved[i], found.momenta.get(i, ring.zero)) for i in affine)
    momenta.update((moved[i], momentum(moved[i])) for i in kept)
    places = positions(orders)
    momenta.update((q, momentum(q)) for q in places if q not in moved)
    tied = [q for q in places if q not in moved] + [moved[i] for i in kept]
    products = (momenta[q] * jets.generator(jet_name(q, 1)) for q in tied)
    potential = tidy(ring.sum(products) - jets.without(density, moving))
    own = {*tied, *(moved[i] for i in block)}
    velocities = [names[i] for i in kept]
    variables = [*places, *velocities, *(momentum_name(q) for q in places if q in own)]
    momenta = {q: momenta[q] for q in places}
    return Lowered(variables, velocities, momenta, potential, minor(inverse.pivots, ring))
