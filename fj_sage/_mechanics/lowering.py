"""Lowering a Lagrangian to first order: L = a·ξ̇ − V.

Each derivative below the highest becomes a variable, tied to the one before by its momentum.
Where L is quadratic in the highest derivatives they are eliminated, and only the independent
momenta remain. Otherwise they become variables too, through L′ = p(q̇ − v) + L(q, v).
"""

from __future__ import annotations

from dataclasses import dataclass, field

from .._algebra.elimination import Elimination, postponed, worked_out
from .._algebra.fractions import VARIABLE, Fraction
from .._algebra.lazy import Lazy
from .._algebra.sparse import Vector, inner
from .._functions.jets import jet_name
from .._geometry.space import Space


@dataclass
class Lowered:
    """``momenta`` gives the momentum of each position in the variables, by the position's name."""

    variables: list[str]
    momenta: dict[str, Fraction]
    potential: Fraction
    pivots: list[Lazy] = field(default_factory=list)  # what the elimination divided by


class Lowering:
    """``orders`` gives the highest derivative of each coordinate, and at least 1."""

    def __init__(self, space: Space, lagrangian: Fraction, orders: dict[str, int]) -> None:
        self.space, self.ring, self.lagrangian = space, space.ring, lagrangian
        self.lower = [jet_name(q, k) for q, order in orders.items() for k in range(order - 1)]
        self.positions = positions(orders)
        velocities = {jet_name(q, order): jet_name(q, order - 1) for q, order in orders.items()}
        # The index of each highest derivative that occurs, and the position that it moves.
        self.moved = {
            self.ring.indices[v]: q for v, q in velocities.items() if v in self.ring.indices
        }
        self.slopes = self._gradient(lagrangian)
        rows = ((i, self._gradient(slope)) for i, slope in self.slopes.items())
        self.hessian = {i: row for i, row in rows if row}

    def _gradient(self, fraction: Fraction) -> Vector:
        entries = self.ring.gradient(fraction, self.moved).items()
        tidied = ((i, self.space.tidy(entry)) for i, entry in entries)
        return {i: entry for i, entry in tidied if not self.space.base.vanishes(entry)}

    def _symbol(self, name: str) -> Fraction:
        return self.ring.gen(self.ring.indices[name])

    def _is_free(self, *fractions: Fraction) -> bool:
        return all(self.ring.symbols_of(f).isdisjoint(self.moved) for f in fractions)

    def _contract(self, vector: Vector) -> Fraction:
        return self.ring.gathered(entry * self.ring.gen(i) for i, entry in vector.items())

    @property
    def needs_momenta(self) -> bool:
        return bool(self.lower or self.hessian)

    def first_order(self, names: dict[str, str], keeps_velocities: bool) -> Lowered | None:
        """``names`` names the momenta. None if a velocity cancels in a way that stays hidden."""
        result = (not keeps_velocities and self._quadratic(names)) or self._general(names)
        if result is None:
            return None
        for position in self.lower:
            result.momenta[position] = self._symbol(names[position])
            result.potential += result.momenta[position] * self._symbol(jet_name(position, 1))
        result.momenta = {q: result.momenta.get(q, self.ring.zero) for q in self.positions}
        own = {*result.variables, *(names[q] for q in self.lower)}
        velocities = [jet_name(q, 1) for q in self.positions if q not in self.lower]
        later = [name for name in (*velocities, *map(names.get, self.positions)) if name in own]
        result.variables = [*self.positions, *later]
        result.potential = self.space.tidy(result.potential)
        return result

    def _quadratic(self, names: dict[str, str]) -> Lowered | None:
        """L = v·Wv/2 + A·v − U, which includes the affine case W = 0."""
        ring, tidy, hessian = self.ring, self.space.tidy, self.hessian
        if not self._is_free(*(entry for row in hessian.values() for entry in row.values())):
            return None
        inertia = {i: self._contract(row) for i, row in hessian.items()}
        linear = {i: tidy(p - inertia[i]) if i in inertia else p for i, p in self.slopes.items()}
        kinetic = self._contract(linear) + self._contract(inertia).scaled("1/2")
        potential = tidy(kinetic - self.lagrangian)
        if not self._is_free(potential, *linear.values()):
            return None
        # Rows with a plain diagonal come first, so that no needless division is made.
        order = sorted(hessian, key=lambda i: (hessian[i].get(i, ring.one).level() == VARIABLE, i))
        ranks = Elimination([hessian[i] for i in order], self.space.base, ordered=True)
        chosen = sorted(order[row] for row in ranks.rows)
        block = [{j: w for j, w in hessian[i].items() if j in chosen} for i in chosen]
        inverse = Elimination(block, self.space.base)
        shifted = {i: self._symbol(names[self.moved[i]]) - linear[i] for i in chosen}
        velocities = worked_out(inverse.solve(postponed(dict(enumerate(shifted.values())))), ring)
        momenta = {
            self.moved[i]: tidy(a + inner(hessian.get(i, {}), velocities, ring))
            for i, a in linear.items()
        }
        independent = [names[self.moved[i]] for i in chosen]
        momenta.update((self.moved[i], self._symbol(p)) for i, p in zip(chosen, independent))
        energies = ((shifted[i] * v).scaled("1/2") for i, v in velocities.items())
        potential = ring.gathered([potential, *energies])
        return Lowered(independent, momenta, potential, inverse.pivots)

    def _general(self, names: dict[str, str]) -> Lowered | None:
        ring = self.ring
        affine = {i: slope for i, slope in self.slopes.items() if i not in self.hessian}
        rest = self.space.tidy(self.lagrangian - self._contract(affine))
        kept = sorted(
            {i for f in (rest, *affine.values()) for i in ring.symbols_of(f)} & {*self.moved}
        )
        if not affine.keys().isdisjoint(kept):
            affine, rest, kept = {}, self.lagrangian, sorted(self.moved)
        if not all(names[self.moved[i]] in ring.indices for i in kept):
            return None
        new = {i: self._symbol(names[self.moved[i]]) for i in kept}
        variables = [ring.generators[i].label for i in kept] + [names[self.moved[i]] for i in kept]
        momenta = {self.moved[i]: p for i, p in {**affine, **new}.items()}
        return Lowered(variables, momenta, self._contract(new) - rest)


def positions(orders: dict[str, int]) -> list[str]:
    """The coordinates, and then their derivatives below the highest."""
    deepest = max(orders.values())
    return [jet_name(q, k) for k in range(deepest) for q, order in orders.items() if k < order]
