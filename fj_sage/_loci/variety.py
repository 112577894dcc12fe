"""A locus in its final form: coordinates, components, and what it leaves open.

An atom is a coordinate only if a component restricts it. Algebra takes it as independent of its
argument, which can add points, and so can lose some of a complement.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from .._algebra.fractions import CONSTANT
from .._algebra.polynomials import occurring, support, terms, transplant
from .._completeness import COMPLETE, Completeness
from .._display.words import listing
from .._functions.atoms import Arbitrary, Atom, Generator, Radical, Transcendental
from .._geometry.ideals import Ideal, basis, eliminate, holds, pruned
from .._runtime.budget import checkpoint
from .._runtime.children import in_child
from .._types import Expression, Polynomial
from .ambient import Ambient
from .locally_closed import LocallyClosed, consequences
from .names import coordinate_names
from .projection import ClosedSet, parameter_space
from .sketches import Sketch

_NOT_PROVED = "not proved: found modulo primes, and checked at fresh primes and points"
_VAGUE = "algebra can say no more, even with proof=False: stability_chart() traces the real curves"


@dataclass(frozen=True)
class Variety:
    """``components`` are primes of the system's ring, in the generators ``indices``.

    ``subsets``, called in a child, gives the sets that the locus is the projection of. If there
    are ``sketches``, the components are only some equations of theirs, and ``primes`` has all.
    """

    ambient: Ambient
    kind: str
    indices: list[int]
    components: list[Ideal]
    is_everything: bool
    completeness: Completeness
    subsets: Callable[[], list[LocallyClosed]] | None
    sketches: Sequence[Sketch] = ()
    others: Sequence[Sketch] = ()  # the rest of the locus, if this is one of its components

    def part(self, k: int) -> Variety:
        own, others = self.sketches[k : k + 1], [*self.sketches[:k], *self.sketches[k + 1 :]]
        return replace(self, components=[self.components[k]], sketches=own, others=others)

    @cached_property
    def primes(self) -> list[Ideal]:
        if not self.sketches:
            return self.components
        checkpoint("the equations of the components")
        found = in_child(lambda: [pruned(sketch.prime(), ()) for sketch in self.sketches])
        return [sorted(prime, key=_order) for prime in found]

    @cached_property
    def names(self) -> list[str]:
        ring = self.ambient.ring
        symbols = [generator.label for generator in ring.generators[: ring.symbol_count]]
        return coordinate_names(self.generators, symbols)

    @property
    def generators(self) -> list[Generator]:
        return [self.ambient.ring.generators[i] for i in self.indices]

    @property
    def meanings(self) -> list[Expression]:
        return [generator.expression for generator in self.generators]

    @cached_property
    def ring(self) -> Any:
        """The polynomials in the coordinates."""
        return PolynomialRing(QQ, len(self.names), self.names)

    def named(self, polynomial: Polynomial) -> Polynomial:
        if polynomial.is_constant():
            return self.ring(polynomial.constant_coefficient())
        return transplant(polynomial, self.ring, {i: k for k, i in enumerate(self.indices)})


def _without_idle_atoms(ambient: Ambient, components: list[Ideal]) -> list[Ideal]:
    """The components, projected along the atoms that only their own relations restrict."""
    for group in reversed(ambient.groups):
        present = occurring(g for prime in components for g in prime)
        if present.isdisjoint(group):
            continue
        own = [r.polynomial for r in ambient.ring.relations if r.index in group]
        coincidences = [c for c in ambient.coincidences if c.atoms == group]
        lower = []
        for prime in components:
            low = eliminate(prime, [], present - set(group))
            if not holds(basis([*low, *own, *consequences(coincidences, low)]), prime):
                break
            lower.append(low)
        else:
            components = lower
    return components


def _coordinates(ambient: Ambient, symbols: Iterable[int], present: set[int]) -> list[int]:
    """The symbols, and the atoms in use. A cosine and a sine stand in for an angle that is not."""
    atoms = {i for group in ambient.groups if not present.isdisjoint(group) for i in group}
    inner = (a for a in ambient.ring.each(Transcendental) if a.index in atoms)
    replaced = {i for atom in inner if len(atom.symbols) == 1 for i in atom.symbols - present}
    return sorted({*symbols, *present, *atoms} - replaced)


def _doubts(ambient: Ambient, kind: str, relaxed: list[int], present: set[int]) -> Completeness:
    ring = ambient.ring
    found: dict[type, list[Expression]] = {Radical: [], Arbitrary: [], Atom: []}
    own = [i for i in sorted(present) if type(ring.generators[i]) in found]
    for index in dict.fromkeys([*relaxed, *ambient.entangled(present), *own]):
        atom = ring.generators[index]
        if ring.levels[index] > CONSTANT and (index in relaxed or not isinstance(atom, Arbitrary)):
            found.get(type(atom), found[Atom]).append(atom.expression)
    reasons = {
        Radical: "taken on every branch of the root",
        Arbitrary: "given any value",
        Atom: "taken as independent of the other coordinates",
    }
    verdict = "may miss values" if kind == "everywhere" and relaxed else "may be a superset"
    subjects = {k: f"{listing(a)} {'are' if a[1:] else 'is'}" for k, a in found.items() if a}
    return Completeness(tuple(f"{verdict}: {atoms} {reasons[k]}" for k, atoms in subjects.items()))


def _order(polynomial: Polynomial) -> Any:
    return polynomial.degree(), support(polynomial), sorted(terms(polynomial))


def finished(
    ambient: Ambient,
    kind: str,
    symbols: Iterable[int],
    work: Callable[[], ClosedSet | list[Sketch]],
    completeness: Completeness = COMPLETE,
    subsets: Callable[[], list[LocallyClosed]] | None = None,
    familiar: Sequence[Polynomial] = (),
) -> Variety:
    """The locus whose components ``work`` finds, in a child. It prefers ``familiar`` equations."""

    def tidied() -> tuple[ClosedSet, bool, list[Sketch]]:
        found = work()
        if not isinstance(found, ClosedSet):
            return ClosedSet([[*s.given, *s.zeros] for s in found], []), False, found
        components, relaxed, is_proved = found
        is_everything = components == [parameter_space(ambient)] and not ambient.space.relations
        known = [*familiar, *(relation.polynomial for relation in ambient.ring.relations)]
        components = _without_idle_atoms(ambient, components)
        present = occurring(g for prime in components for g in prime)
        known = [g for g in known if present.issuperset(support(g))]
        components = [pruned(prime, known) for prime in components]
        return ClosedSet(components, relaxed, is_proved), is_everything, []

    (components, relaxed, is_proved), is_everything, sketches = in_child(tidied)
    if not sketches:
        components = [sorted(prime, key=_order) for prime in components]
        components.sort(key=lambda prime: (len(prime), list(map(_order, prime))))
    present = occurring(g for prime in components for g in prime)
    indices = _coordinates(ambient, symbols, present)
    completeness = _doubts(ambient, kind, relaxed, present) & completeness
    is_vague = is_everything and any(
        isinstance(ambient.ring.generators[i], Transcendental) for i in relaxed
    )
    completeness = completeness.unless(is_vague and kind != "everywhere", _VAGUE)
    completeness = completeness.unless(not is_proved, _NOT_PROVED)
    return Variety(
        ambient, kind, indices, components, is_everything, completeness, subsets, sketches
    )
