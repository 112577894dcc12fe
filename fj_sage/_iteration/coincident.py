"""Components that the algebra cannot see: kθ + y sin θ is irreducible, yet vanishes where θ = 0.

They lie where atoms coincide with constants or with each other. Those of an arbitrary function do
so only where two of its calls have equal arguments, and these places are tried, alone and together.
For elementary functions the plain places are tried, and ``fibres`` finds the others.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from .._algebra.fractions import VARIABLE, Fraction
from .._algebra.polynomials import occurring, support
from .._algebra.surface import Surface
from .._functions.atoms import Arbitrary, Transcendental
from .._functions.ring import ExactRing
from .._geometry.coincidences import plain_coincidences
from .._geometry.decomposition import Decomposer
from .._geometry.peeling import Equation
from .._geometry.space import Component, Space
from .._types import Polynomial
from .fibres import Fibres, cores, mixed_atoms

Locus = tuple[Polynomial, ...]  # the common zeros of some polynomials


class _Effort(NamedTuple):
    """What one stage may spend. Past these, a special case can take longer than all the rest."""

    cases: int
    terms: int  # of the equations in one case


_QUICK, _THOROUGH = _Effort(32, 100), _Effort(200, 1500)


def _elementary_loci(ring: ExactRing, present: set[int]) -> Iterator[Locus]:
    """Where an argument is special, or equals another or its opposite."""
    mixed = mixed_atoms(ring, present)
    yield from ((c.conditions[0].numerator,) for c in plain_coincidences(mixed))
    for other in ring.each(Transcendental) if mixed else ():
        if other.index in present and ring.levels[other.index] < VARIABLE:
            for atom in filter(other.is_same_function, mixed):
                yield ((atom.argument - other.argument).numerator,)
                yield ((atom.argument + other.argument).numerator,)


def _arbitrary_loci(ring: ExactRing, present: set[int]) -> Iterator[Locus]:
    calls = {atom.call: atom for atom in ring.each(Arbitrary) if atom.index in present}
    for a, b in combinations(calls.values(), 2):
        if a.is_same_function(b):
            differences = [u - v for u, v in zip(a.arguments, b.arguments) if u != v]
            if all(difference.level() == VARIABLE for difference in differences):
                yield tuple(difference.numerator for difference in differences)


def _distinct(surfaces: Iterable[Surface]) -> list[Surface]:
    kept: list[Surface] = []
    for surface in surfaces:
        if not any(surface.codimension == s.codimension and surface.lies_in(s) for s in kept):
            kept.append(surface)
    return kept


def _true_codimension(component: Component) -> int:
    return component.surface.codimension - component.dependent


class HiddenComponents:
    """``found`` has the components of the candidates' zeros on a surface that are not ``seen``.

    There can be more if the search ``is_cut_short``, or if it ``is_doubtful`` at any length.
    """

    def __init__(
        self,
        space: Space,
        decomposer: Decomposer,
        surface: Surface,
        candidates: Sequence[Fraction],
        seen: Sequence[Component],
    ) -> None:
        self.found: list[Component] = []
        self.is_cut_short = self.is_doubtful = False
        ring = space.ring
        if not any(ring.levels[i] == VARIABLE for i in ring.atoms(Transcendental, Arbitrary)):
            return
        self._space, self._decomposer, self._seen = space, decomposer, seen
        self._surface, self._candidates = surface, [c.numerator for c in candidates]
        self._equations = [p for p in surface.outline if not space.base.vanishes(ring(p))]
        present = occurring([*self._equations, *self._candidates])
        if not mixed_atoms(ring, present) and not any(_arbitrary_loci(ring, present)):
            return
        self._effort = _THOROUGH if decomposer.thorough else _QUICK
        self._cases = self._effort.cases
        self._prober = Decomposer(decomposer.unknowns, thorough=False)
        self._fruitful: dict[Locus, None] = {}
        for locus in self._plain_loci():
            for part in self._cut(locus, surface):
                if any(part.surface.satisfies([candidate]) for candidate in self._candidates):
                    self._keep(locus, self._cut(self._candidates, part.surface))
        read = space.unknowns.equation
        new = [equation for equation in map(read, self._candidates) if equation is not None]
        for core in cores(space, [*filter(None, map(read, self._equations)), *new]):
            if count := sum(equation in core for equation in new):
                self._try_fibres(core, new)
                held = occurring(equation.polynomial for equation in core)
                loci = [x for x in _arbitrary_loci(ring, held) if not surface.satisfies(x)]
                self._try_together(loci, count)
        self._combine()
        self.is_cut_short |= not self._prober.is_complete

    def _cut(self, polynomials: Sequence[Polynomial], surface: Surface) -> list[Component]:
        left = [p for p in polynomials if not surface.satisfies([p])]
        return self._space.components(self._decomposer, left, surface)

    def _probe(self, polynomials: Sequence[Polynomial], surface: Surface) -> list[Component]:
        """The same in outline, for a case that may well be empty; nothing if it is too costly."""
        self._cases -= 1
        left, found = [p for p in polynomials if not surface.satisfies([p])], None
        if self._cases >= 0 and sum(p.number_of_terms() for p in left) <= self._effort.terms:
            found = self._prober.glance(lambda: self._space.components(self._prober, left, surface))
            # Where x = π/5, it is only the constants that need heavy algebra.
            is_plain = surface is self._space.base and [p.degree() for p in left] == [1]
            if found is None and is_plain and self._decomposer.thorough:
                found = self._cut(left, surface)
        self.is_cut_short |= found is None
        return found or []

    def _is_hidden(self, new: Component) -> bool:
        return not any(
            new.surface.lies_in(old.surface)
            and (
                _true_codimension(new) > _true_codimension(old)
                or new.surface.codimension == old.surface.codimension
            )
            for old in (*self._seen, *self.found)
        )

    def _keep(self, locus: Locus, components: Sequence[Component]) -> None:
        for new in filter(self._is_hidden, components):
            self.found.append(new)
            self._fruitful[locus] = None

    def _try(self, locus: Locus, polynomials: Sequence[Polynomial], surface: Surface) -> None:
        if any(map(self._is_hidden, self._probe(polynomials, surface))):
            self._keep(locus, self._cut(polynomials, surface))

    def _plain_loci(self) -> list[Locus]:
        """Those on which one candidate may vanish by itself."""
        ring, surface = self._space.ring, self._surface
        found: list[Locus] = []
        supports = [set(support(polynomial)) for polynomial in self._equations]
        for equation in filter(None, map(self._space.unknowns.equation, self._candidates)):
            linked = (s for s in supports if s & equation.unknowns)
            present = set(support(equation.polynomial)).union(*linked)
            atoms = (ring.generators[i] for i in present if i >= ring.symbol_count)
            inside = {symbol for atom in atoms for symbol in atom.symbols}
            # A candidate that gives one of these cannot vanish on a locus that leaves it free.
            free = {i for i in equation.solvable if i < ring.symbol_count} - inside
            if free <= surface.support:
                found += [*_elementary_loci(ring, present), *_arbitrary_loci(ring, present)]
        return [locus for locus in dict.fromkeys(found) if not surface.satisfies(locus)]

    def _try_fibres(self, core: Sequence[Equation], new: Sequence[Equation]) -> None:
        fibres = Fibres(self._space, core, new, self._probe, self._effort.terms, self._effort.cases)
        self.is_cut_short |= fibres.is_cut_short
        self.is_doubtful |= fibres.is_doubtful
        for place in _distinct(fibres.places):
            if not self._surface.satisfies(place.equations):
                for part in self._cut(place.equations, self._surface):
                    self._keep(place.equations, self._cut(self._candidates, part.surface))

    def _try_together(self, loci: Sequence[Locus], count: int) -> None:
        """Several candidates can become dependent on a locus, and on as many loci at once."""
        if count == 1 or not loci:
            return
        if not self._decomposer.thorough and len(loci) > 1:
            self.is_cut_short = True
            return
        level = [self._surface]
        for _ in range(count):
            parts = (
                part.surface
                for surface in level
                for locus in loci
                if self._cases >= 0 and not surface.satisfies(locus)
                for part in self._probe(locus, surface)
            )
            level = _distinct(parts)
            for surface in level:
                self._try(surface.equations, self._candidates, surface)

    def _combine(self) -> None:
        """Coincidences in unconnected candidates can hold together."""
        loci = list(self._fruitful)
        if len(self._candidates) == 1 or len(loci) < 2:
            return
        if not self._decomposer.thorough:
            self.is_cut_short = True
            return
        for component in self.found:  # which grows meanwhile
            for locus in loci:
                if not component.surface.satisfies(locus):
                    self._try(locus, locus, component.surface)
