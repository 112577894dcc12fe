"""The real equilibria, exactly.

The equations are polynomial in the variables and the atoms, which are first taken as independent.
On each component, a transcendental atom that the equations hold is then *tied* to its argument.
That can be done exactly when the component slides along a line on which only the argument changes:
sin θ = 1/2 leaves θ itself free, so θ is set to π/6 afterwards. Otherwise, as for θ = 2 sin θ, the
component is given up. All of this must run inside ``in_child``.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product
from math import lcm
from typing import Any

from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from .._algebra import lazy
from .._algebra.elimination import Elimination, worked_out
from .._algebra.fractions import CONSTANT, Fraction
from .._algebra.polynomials import content, plain_ring, support, transplant
from .._algebra.sparse import Vector, combination
from .._functions.atoms import Cosine, Exponential, Logarithm, Radical, Sine
from .._geometry.ideals import occurring
from .._types import Expression, Polynomial
from .algebraic import NEGLIGIBLE, REALS, Embedding
from .frame import Frame
from .ideals import Points, Prime, primes
from .rest import Rest
from .site import Outside, Site

_TRIES = 8  # places along the free directions of a family, in search of its domain


class NotAlgebraic(Exception):
    """The equations of a component are truly transcendental."""


class Solver:
    """The unknowns are the first ``count`` symbols of a frame, and the atoms that matter."""

    def __init__(self, frame: Frame, count: int) -> None:
        self.frame, self.ring, self.count = frame, frame.ring, count
        ring, self.algebraic = frame.ring, {}
        equations = [self._essential(e) for e in frame.rest_equations]
        pending = occurring(equations)
        pending |= {i for entry in frame.linear_entries for i in entry.support()}
        relations = {relation.index: relation.polynomial for relation in ring.relations}
        present = set(range(count))
        while pending - present:
            index = min(pending - present)
            present.add(index)
            atom = ring.generators[index]
            if isinstance(atom, Cosine):
                pending.add(index + 1)
            if not atom.symbols and isinstance(atom, (Radical, Cosine, Sine)):
                with suppress(TypeError, ValueError, NotImplementedError):
                    self.algebraic[index] = AA(atom.expression)
                    equations.append(self.algebraic[index].minpoly()(ring.gens[index]))
            if index in relations:
                equations.append(relations[index])
                pending.update(support(relations[index]))
        self.present = sorted(present)
        self.places = {index: place for place, index in enumerate(self.present)}
        self.small = plain_ring(len(self.present))
        self.equations = [self.small.zero(), *map(self.lowered, equations)]
        walls = [ring.gens[i] for i in ring.atoms(Exponential, Radical)]
        walls += [pole.numerator for pole in frame.poles]
        self.walls = [self.lowered(wall) for wall in walls if present.issuperset(support(wall))]

    def _essential(self, equation: Fraction) -> Polynomial:
        """The product of the factors that can vanish."""
        factors = self.ring.factor(equation.numerator)[1]
        kept = (f for f in factors if f.level > CONSTANT and f not in self.ring.poles)
        return self.ring.product(dict.fromkeys(kept, 1)).numerator

    def lowered(self, polynomial: Polynomial) -> Polynomial:
        return transplant(polynomial, self.small, self.places)

    def gen(self, index: int) -> Polynomial:
        return self.small.gen(self.places[index])

    def components(self) -> list[Prime]:
        return [prime for prime in primes(self.equations) if self.is_proper(prime)]

    def is_proper(self, prime: Prime) -> bool:
        return not any(map(prime.contains, self.walls))

    def rests(self, components: Sequence[Prime], linearize: bool = True) -> list[Rest]:
        """The equilibria on some components, each once. NotAlgebraic if one of them is."""
        pending, seen = list(components), set()
        families: list[tuple[Prime, Rest]] = []
        points: list[tuple[Site, Rest]] = []
        while pending:
            prime = pending.pop(max(range(len(pending)), key=lambda k: pending[k].dimension))
            key = frozenset(prime.basis)
            if key in seen or not self.is_proper(prime):
                continue
            seen.add(key)
            if any(prime.contains(*family.basis) for family, _ in families):
                continue
            component = _Component(self, prime)
            if component.pins:
                pending += prime.cut(*component.pins)
            elif not component.dimension:
                points += component.isolated(linearize)
            elif (family := component.family()) is not None:
                families.append((prime, family))
            else:
                pending += component.singular_parts()
        kept: list[Rest] = []
        for site, rest in sorted(points, key=lambda pair: -len(pair[1].periods)):
            is_new = not any(site.is_at(other) for other in kept)
            if is_new and not any(self._holds(family, site) for family, _ in families):
                kept.append(rest)
        return kept + [rest for _, rest in families]

    def lifted(self, polynomial: Polynomial) -> Fraction:
        polynomial *= ~content(polynomial)
        return self.ring(transplant(polynomial, self.ring.polynomials, self.present))

    def _holds(self, prime: Prime, site: Site) -> bool:
        return not any(site.approximation(self.lifted(g)) for g in prime.basis)


class _Component:
    """A prime, as a ``section`` that slides along ``directions``.

    ``pins`` are equations to add first, where an argument is zero all over it. ``shifts`` tell how
    to slide so as to change the argument of one tie by 1, and ``slack`` how to change none.
    """

    def __init__(self, solver: Solver, prime: Prime) -> None:
        self.solver, self.prime, self.ring = solver, prime, solver.ring
        self.pins: list[Polynomial] = []
        self.ties: list[int] = []
        self.idle: list[int] = []  # the atoms that the equations do not hold
        for index in solver.present[solver.count :]:
            if (
                not isinstance(self.ring.generators[index], (Sine, Radical))
                and index not in solver.algebraic
            ):
                self._classify(index)
        if not self.pins:
            self._slide()

    def _classify(self, index: int) -> None:
        solver, atom = self.solver, self.ring.generators[index]
        own = [index, index + 1] if isinstance(atom, Cosine) else [index]
        places = {solver.places[i] for i in own}
        holders = [g for g in self.prime.basis if places.intersection(support(g))]
        circle = sum(solver.gen(i) ** 2 for i in own) - 1
        if not holders or (isinstance(atom, Cosine) and holders == [circle]):
            self.idle += own
            return
        if atom.symbols:
            argument = atom.arguments[0] - self.ring.constant(int(isinstance(atom, Logarithm)))
            is_held = solver.places.keys() >= set(support(argument.numerator))
            if is_held and self.prime.contains(solver.lowered(argument.numerator)):
                pins = [
                    solver.gen(i) - int(isinstance(self.ring.generators[i], (Cosine, Exponential)))
                    for i in own
                ]
                self.pins += [pin for pin in pins if not self.prime.contains(pin)]
                return
        elif isinstance(atom, Cosine):
            raise NotAlgebraic
        self.ties.append(index)

    def _argument(self, tie: int) -> Fraction:
        """A transcendental constant is tied to its own value."""
        atom = self.ring.generators[tie]
        return atom.arguments[0] if atom.symbols else self.ring.gen(tie)

    def _slopes(self, argument: Fraction, directions: list[Vector], moved: set[int]) -> Vector:
        """The rates of change of an argument along the directions, which must be constant."""
        ring, held = self.ring, argument.support()
        below = argument.with_numerator(ring.one)
        solved = self.solver.places.keys() - set(self.idle)
        if any(ring.levels[i] > CONSTANT for i in held - solved) or below.support() & moved:
            raise NotAlgebraic
        partials = {
            i: ring(argument.numerator.derivative(ring.gens[i])) * below for i in held & moved
        }
        if any(p.level() > CONSTANT or p.support() & moved for p in partials.values()):
            raise NotAlgebraic
        rates = (ring.sum(c * partials[i] for i, c in d.items() if i in held) for d in directions)
        return {k: rate for k, rate in enumerate(rates) if rate}

    def _slide(self) -> None:
        solver, ring = self.solver, self.ring
        movable = [*range(solver.count), *(i for i in self.ties if ring.levels[i] == CONSTANT)]
        found = self.prime.translations([solver.places[i] for i in movable])
        directions = [{solver.present[j]: ring.constant(c) for j, c in d.items()} for d in found]
        moved = {i for direction in directions for i in direction}
        rows = [self._slopes(self._argument(tie), directions, moved) for tie in self.ties]
        system = Elimination(rows, solver.frame.space.base)
        if system.dependent:
            raise NotAlgebraic
        weights = (worked_out(system.solve({k: lazy.one()}), ring) for k in range(len(rows)))
        self.shifts = [combination(w, directions, ring) for w in weights]
        self.slack = [combination(w, directions, ring) for w in system.kernel(len(directions))]
        cuts = [solver.gen(min(direction)) for direction in directions]
        cuts += [solver.gen(i) - int(isinstance(ring.generators[i], Cosine)) for i in self.idle]
        self.section = self.prime.section(*cuts)
        self.dimension = self.section.dimension + len(self.slack)
        self.moved = moved

    def _turns(self, k: int) -> int:
        """How many turns of an angle make whole turns of the variables, where any number does."""
        ratios = [entry.as_rational() for entry in self.shifts[k].values()]
        return 1 if None in ratios else lcm(*(int(ratio.denominator()) for ratio in ratios))

    def _period(self, k: int) -> dict[int, Expression]:
        shift = {i: self.ring.symbolic(entry) for i, entry in sorted(self.shifts[k].items())}
        sign = REALS(shift[min(shift)]).sign()
        return {i: 2 * sign * self._turns(k) * pi * entry for i, entry in shift.items()}

    def _targets(self, k: int, section: Site) -> list[Expression]:
        """The values of an argument at which its atom is what the section has."""
        tie = self.ties[k]
        if not isinstance(self.ring.generators[tie], Cosine):
            return [section.inverse(tie)]
        angle, turns = (
            section.embedding.angle(section.exact[tie], section.exact[tie + 1]),
            self._turns(k),
        )
        halves = ((j, REALS(angle) / REALS.pi() + 2 * j) for j in range(-turns, turns + 1))
        return [angle + 2 * j * pi for j, h in halves if -turns < h - NEGLIGIBLE <= turns]

    def _sites(
        self, points: Points, embedding: Embedding, offsets: Sequence[Any]
    ) -> Iterator[Site]:
        """The true points over one point of the section that are in the Lagrangian's domain."""
        solver, ring = self.solver, self.ring
        exact = {i: c for i, c in zip(solver.present, points.coordinates) if i not in self.idle}
        for index, value in solver.algebraic.items():
            if abs(embedding.approximation(exact[index]) - REALS(value)) > NEGLIGIBLE:
                return
        section = Site(solver.frame, solver.count, embedding, exact)
        try:
            starts = [section.expression(self._argument(tie)) for tie in self.ties]
            choices = [self._targets(k, section) for k in range(len(self.ties))]
        except Outside:
            return
        for targets in product(*choices):
            amounts = [*(target - start for target, start in zip(targets, starts)), *offsets]
            changes: dict[int, Expression] = {}
            for amount, shift in zip(amounts, [*self.shifts, *self.slack]):
                for i, entry in shift.items():
                    changes[i] = changes.get(i, SR.zero()) + amount * ring.symbolic(entry)
            with suppress(Outside):
                yield section.moved(changes)

    def isolated(self, linearize: bool) -> list[tuple[Site, Rest]]:
        angles = (
            k for k, tie in enumerate(self.ties) if isinstance(self.ring.generators[tie], Cosine)
        )
        points, periods, found = self.section.points(), tuple(map(self._period, angles)), []
        shared: dict[Any, Any] = {}
        for embedding in points.embeddings:
            for site in self._sites(points, embedding, ()):
                spectrum = site.spectrum(shared) if linearize else None
                found.append((site, Rest(*site.coordinates(), spectrum, periods)))
        return found

    def family(self) -> Rest | None:
        """The family, if it has a smooth real point."""
        solver, section, generator = self.solver, self.section, random.Random(0)
        if section.dimension:
            fixed = {solver.places[i] for i in (*self.moved, *self.idle)}
            samples = section.samples([w for w in solver.walls if fixed.isdisjoint(support(w))])
        else:
            samples = iter([section.points()])
        for points in samples:
            for embedding, attempt in product(
                points.embeddings, range(_TRIES if self.slack else 1)
            ):
                unit = QQ(-3) ** attempt / 101
                offsets = [unit * generator.randint(1, 30) for _ in self.slack]
                for site in self._sites(points, embedding, offsets):
                    lifted = (solver.lifted(g) for g in reversed(self.prime.basis))
                    proper = (e for e in lifted if not solver.frame.space.base.vanishes(e))
                    equations = tuple(map(self.ring.symbolic, proper))
                    return Rest(*site.coordinates(), None, (), self.dimension, equations)
        return None

    def singular_parts(self) -> list[Prime]:
        """Smaller primes that hold all the singular points."""
        if not self.section.dimension or not self.section.has_real_point():
            return []
        idle = [self.solver.places[i] for i in self.idle]
        doubtful = (g for g in self.prime.doubtful if set(support(g)).isdisjoint(idle))
        return [part for g in doubtful for part in self.prime.cut(g)]
