"""The real equilibria, exactly.

The equations are polynomial in the variables and the atoms, which are first taken as independent.
On each component, a transcendental atom that the equations hold is then inverted. That can be done
exactly when the component slides along a line on which only the atom's argument changes:
sin θ = 1/2 leaves θ itself free, so θ is set to π/6 afterwards. Otherwise, as for θ = 2 sin θ, the
component is given up.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from enum import IntEnum
from functools import cached_property
from itertools import product
from typing import Any

from sage.libs.singular.function import lib
from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from .._algebra import lazy
from .._algebra.elimination import Elimination, worked_out
from .._algebra.fractions import CONSTANT, Fraction
from .._algebra.polynomials import Subring, occurring, support
from .._algebra.sparse import Vector, combination
from .._functions.atoms import Atom, Cosine, Exponential, Radical, Sine, Transcendental
from .._geometry import ideals
from .._geometry.reality import has_no_real_zero
from .._motion.periods import period, repeats
from .._motion.specialized import SpecializedSystem
from .._motion.values import NEGLIGIBLE
from .._runtime.children import within_seconds
from .._types import Expression, Polynomial
from .algebraic import REALS, Embedding
from .point import EquilibriumData, Outside, RealPoint
from .real_zeros import Points, Prime, generic_number, primes
from .transcendence import is_plainly_transcendental

Runner = Callable[[Callable[[], Any]], Any]  # it does some work in a child process

_TRIES = 8  # places along the free directions of a family, in search of its domain
_CALL_SECONDS = 2  # of CPU time: a basis or a decomposition that takes more will mostly take hours
_SECONDS = 15  # for all the calls together


class Stalled(Exception):
    """Exact algebra has run out of its time."""


class NotAlgebraic(Exception):
    """The equations of a component are truly transcendental."""


class Detail(IntEnum):
    """How much is found of each equilibrium. Closed forms can cost far more than the solving."""

    FLOATS, POINTS, SPECTRA = range(3)


def unless_stalled(work: Callable[[], Any]) -> Any:
    """Some work in a child process, or ``Stalled``."""
    lib("primdec.lib")  # once, and not in every child
    found = within_seconds(lambda: [work()], _SECONDS, _CALL_SECONDS)
    if found is None:
        raise Stalled
    return found[0]


def with_solver(
    system: SpecializedSystem,
    count: int,
    work: Callable[[ExactSolver], Any],
    run: Runner = unless_stalled,
) -> Any:
    """Some work, ``run`` in a child process as Singular needs. None if it ends in NotAlgebraic."""

    def attempt() -> Any:
        with suppress(NotAlgebraic):
            return work(ExactSolver(system, count))

    return None if is_plainly_transcendental(system) else run(attempt)


class ExactSolver:
    """The unknowns are the first ``count`` symbols of a system, and the atoms that matter."""

    def __init__(self, system: SpecializedSystem, count: int) -> None:
        self.system, self.ring, self.count = system, system.ring, count
        ring, self.algebraic = system.ring, {}
        equations = [system.vanishing_part(e).numerator for e in system.equilibrium_equations]
        pending = occurring(equations)
        pending |= {i for entry in system.linear_entries for i in entry.support()}
        relations = {relation.index: relation.polynomial for relation in ring.relations}
        present = set(range(count))
        while pending - present:
            index = min(pending - present)
            present.add(index)
            atom = ring.generators[index]
            if isinstance(atom, Cosine):
                pending.update(atom.group)
            if not atom.symbols and isinstance(atom, (Radical, Cosine, Sine)):
                with suppress(TypeError, ValueError, NotImplementedError):
                    self.algebraic[index] = AA(atom.expression)
                    equations.append(self.algebraic[index].minpoly()(ring.gens[index]))
            if index in relations:
                equations.append(relations[index])
                pending.update(support(relations[index]))
        self.subring = Subring([ring.gens[i] for i in present])
        self.small, self.places = self.subring.ring, self.subring.places
        self.equations = [self.small.zero(), *map(self.subring.down, equations)]
        nonzero = [ring.gens[i] for i in ring.atoms(Exponential, Radical)]
        nonzero += [pole.numerator for pole in system.poles]
        self.nonzero = [self.subring.down(p) for p in nonzero if present.issuperset(support(p))]

    def gen(self, index: int) -> Polynomial:
        return self.small.gen(self.places[index])

    def components(self) -> list[Prime]:
        # The components on poles can cost more to decompose than all the others.
        equations = (
            ideals.saturate(self.equations, self.nonzero) if self.nonzero else self.equations
        )
        return [prime for prime in primes([self.small.zero(), *equations]) if self.is_proper(prime)]

    def is_proper(self, prime: Prime) -> bool:
        """Whether it is off the poles, and may have a real point with positive roots."""
        is_unreal = any(has_no_real_zero(self.ring, self.subring.lift(g)) for g in prime.basis)
        return not is_unreal and not any(map(prime.contains, self.nonzero))

    def equilibria(
        self, components: Sequence[Prime] | None = None, detail: Detail = Detail.SPECTRA
    ) -> list[EquilibriumData]:
        """The equilibria on some components or on all, each once. NotAlgebraic if one is not."""
        pending, seen = list(components or self.components()), set()
        families: list[tuple[Prime, EquilibriumData]] = []
        points: list[tuple[RealPoint, EquilibriumData]] = []
        while pending:
            prime = pending.pop(max(range(len(pending)), key=lambda k: pending[k].dimension))
            key = frozenset(prime.basis)
            if key in seen or not self.is_proper(prime):
                continue
            seen.add(key)
            if any(prime.contains(*family.basis) for family, _ in families):
                continue
            component = _Component(self, prime)
            if component.special_values:
                pending += prime.cut(*component.special_values)
            elif not component.dimension:
                points += component.isolated(detail)
            elif (family := component.family(detail)) is not None:
                families.append((prime, family))
            else:
                pending += component.singular_parts()
        kept: list[EquilibriumData] = []
        for point, data in sorted(points, key=lambda pair: -len(pair[1].periods)):
            is_new = not any(point.is_at(other) for other in kept)
            if is_new and not any(self._holds(family, point) for family, _ in families):
                kept.append(data)
        return kept + [data for _, data in families]

    def lifted(self, polynomial: Polynomial) -> Fraction:
        return self.ring(self.subring.up(polynomial))

    def _holds(self, prime: Prime, point: RealPoint) -> bool:
        return not any(point.approximation(self.lifted(g)) for g in prime.basis)


class _Component:
    """A prime, as a ``section`` that slides along some directions.

    ``special_values`` are equations to add first, such as cos θ = 1 if θ = 0 all over it.
    ``shifts`` change the argument of one ``inverted`` atom by 1, and ``slack`` changes none.
    """

    def __init__(self, solver: ExactSolver, prime: Prime) -> None:
        self.solver, self.prime, self.ring = solver, prime, solver.ring
        self.special_values: list[Polynomial] = []
        self.inverted: list[Any] = []
        self.idle: list[int] = []  # the atoms that the equations do not hold
        for atom in self.ring.each(Atom):
            is_solved = isinstance(atom, (Sine, Radical)) or atom.index in solver.algebraic
            if atom.index in solver.places and not is_solved:
                self._classify(atom)
        if not self.special_values:
            self._slide()

    def _at_special_value(self, index: int) -> Polynomial:
        atom = self.ring.generators[index]
        return self.solver.gen(index) - getattr(atom, "special_value", 0)

    def _classify(self, atom: Atom) -> None:
        solver, prime = self.solver, self.prime
        places = {solver.places[i] for i in atom.group}
        holders = [g for g in prime.basis if places.intersection(support(g))]
        if not holders or (
            isinstance(atom, Cosine) and holders == [solver.subring.down(atom.circle())]
        ):
            self.idle += atom.group
            return
        if atom.symbols and isinstance(atom, Transcendental):
            offset = atom.offset.numerator
            if solver.places.keys() >= {*support(offset)} and prime.contains(
                solver.subring.down(offset)
            ):
                values = map(self._at_special_value, atom.group)
                self.special_values += [value for value in values if not prime.contains(value)]
                return
        elif isinstance(atom, Cosine):
            raise NotAlgebraic
        self.inverted.append(atom)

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
        movable = [*range(solver.count), *(a.index for a in self.inverted if not a.symbols)]
        found = self.prime.translations([solver.places[i] for i in movable])
        directions = [
            {solver.subring.indices[j]: ring.constant(c) for j, c in d.items()} for d in found
        ]
        moved = {i for direction in directions for i in direction}
        # A transcendental constant is its own argument, to be set to its true value.
        self.arguments = [a.argument if a.symbols else a.element for a in self.inverted]
        rows = [self._slopes(argument, directions, moved) for argument in self.arguments]
        system = Elimination(rows, solver.system.space.base)
        if system.dependent:
            raise NotAlgebraic
        weights = (worked_out(system.solve({k: lazy.one()}), ring) for k in range(len(rows)))
        self.shifts = [combination(w, directions, ring) for w in weights]
        self.slack = [combination(w, directions, ring) for w in system.kernel(len(directions))]
        cuts = [solver.gen(min(direction)) for direction in directions]
        cuts += map(self._at_special_value, self.idle)
        self.section = self.prime.section(*cuts)
        self.dimension = self.section.dimension + len(self.slack)
        self.moved = moved

    @cached_property
    def _repeats(self) -> dict[int, int]:
        """For each inverted angle, how often the motion repeats in one turn of it."""
        system = self.solver.system
        return {
            k: repeats(system, self.shifts[k], system.motion_entries, system.surface_equations)
            for k, atom in enumerate(self.inverted)
            if isinstance(atom, Cosine)
        }

    def _data(self, point: RealPoint, detail: Detail, **known: Any) -> EquilibriumData:
        counts, system = self._repeats.items(), self.solver.system
        periods = tuple(period(system, self.shifts[k], count or 1) for k, count in counts)
        is_periodic = all(self._repeats.values())
        return EquilibriumData(
            *point.coordinates(detail > Detail.FLOATS), periods, is_periodic, **known
        )

    def _target(self, k: int, section: RealPoint) -> Expression:
        """The value of an argument at which its atom is what the section has."""
        atom = self.inverted[k]
        if not isinstance(atom, Cosine):
            return section.inverse(atom.index)
        angle = section.embedding.angle(*map(section.exact.get, atom.group))
        part = REALS(angle) / REALS.pi() * self._repeats[k] - NEGLIGIBLE
        if not self.dimension and not -1 < part <= 1:
            raise Outside  # the least period, within which another point is its image
        return angle

    def _point(
        self, points: Points, embedding: Embedding, offsets: Sequence[Any]
    ) -> RealPoint | None:
        """The true point over a point of the section, if it is in the Lagrangian's domain."""
        solver, ring = self.solver, self.ring
        exact = {i: c for i, c in zip(solver.places, points.coordinates) if i not in self.idle}
        for index, value in solver.algebraic.items():
            if abs(embedding.approximation(exact[index]) - REALS(value)) > NEGLIGIBLE:
                return None
        section = RealPoint(solver.system, solver.count, embedding, exact)
        changes: dict[int, Expression] = {}
        try:
            starts = enumerate(map(section.expression, self.arguments))
            amounts = [*(self._target(k, section) - start for k, start in starts), *offsets]
            for amount, shift in zip(amounts, [*self.shifts, *self.slack]):
                for i, entry in shift.items():
                    changes[i] = changes.get(i, SR.zero()) + amount * ring.symbolic(entry)
            return section.moved(changes)
        except (Outside, ZeroDivisionError):
            return None

    def isolated(self, detail: Detail) -> Iterator[tuple[RealPoint, EquilibriumData]]:
        points = self.section.points()
        shared: dict[Any, Any] = {}
        for point in filter(None, (self._point(points, e, ()) for e in points.embeddings)):
            spectrum = point.spectrum(shared) if detail == Detail.SPECTRA else None
            yield point, self._data(point, detail, spectrum=spectrum)

    def family(self, detail: Detail) -> EquilibriumData | None:
        """The family, if it has a smooth real point."""
        solver, section, generator = self.solver, self.section, random.Random(0)
        if section.dimension:
            fixed = {solver.places[i] for i in (*self.moved, *self.idle)}
            samples = section.samples([w for w in solver.nonzero if fixed.isdisjoint(support(w))])
        else:
            samples = iter([section.points()])
        attempts, units = range(_TRIES if self.slack else 1), solver.system.units
        steps = [min(units.generators[i] - units.of(c) for i, c in d.items()) for d in self.slack]
        for points in samples:
            for embedding, attempt in product(points.embeddings, attempts):
                offsets = [generic_number(generator, attempt) * QQ(2) ** step for step in steps]
                if point := self._point(points, embedding, offsets):
                    lifted = map(solver.lifted, self.prime.basis)
                    proper = (e for e in lifted if not solver.system.space.base.vanishes(e))
                    equations = tuple(map(self.ring.symbolic, proper))
                    return self._data(point, detail, dimension=self.dimension, equations=equations)
        return None

    def singular_parts(self) -> list[Prime]:
        """Smaller primes that hold all the singular points."""
        if not self.section.dimension or not self.section.has_real_point():
            return []
        idle = [self.solver.places[i] for i in self.idle]
        factors = (g for g in self.prime.singular_factors if set(support(g)).isdisjoint(idle))
        return [part for g in factors for part in self.prime.cut(g)]
