"""The components of a locus whose bases are too long to find, or to read. In a child.

An irreducible part is dense in its component, and its tower tells what vanishes there. So the
components can be compared, and told apart by a few short conditions, with no basis.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from .._algebra.polynomials import occurring, support
from .._geometry.decomposition import outermost
from .._geometry.graded import saturated
from .._geometry.ideals import Ideal, basis, codimension, remainder, saturate
from .._types import Polynomial
from .ambient import Ambient
from .locally_closed import LocallyClosed, divisors, factors_of, irreducible_parts, tower_of
from .projection import is_possible

_LONG = 150  # terms times degree, from which a basis for the total degree can be out of reach


class Sketch(NamedTuple):
    """A component of the zeros of the ``given`` equations.

    It is the only one of its locus on which the ``zeros`` vanish too, and the ``nonzeros`` do not.
    Its prime is that of the ``tower``, saturated by the ``divisors``.
    """

    given: Ideal
    zeros: Ideal
    nonzeros: Ideal
    tower: Ideal
    divisors: Ideal

    def prime(self) -> Ideal:
        if _length(self.tower) <= _LONG:
            return saturate(self.tower, self.divisors)
        return saturated([*self.given, *self.zeros], self.tower, self.divisors)


def _length(polynomials: Sequence[Polynomial]) -> int:
    return sum(g.number_of_terms() * g.degree() for g in polynomials)


class Component:
    """The closure of an irreducible part of the zeros of the ``given`` equations."""

    def __init__(self, ambient: Ambient, given: Ideal, part: LocallyClosed) -> None:
        self._ambient, self._part, self._surface = ambient, part, tower_of(ambient, part)
        tower = [*part.equations, *(binding.polynomial for binding in part.solved)]
        self.sketch = Sketch(given, [], [], tower, divisors(ambient, part))
        self.codimension = len(part.solved) + codimension(part.equations)
        is_graph = not part.equations and all(map(ambient.is_unit, self.sketch.divisors))
        self.is_long = _length(tower) > _LONG and not is_graph
        self._known: dict[Polynomial, bool] = {}

    @cached_property
    def prime(self) -> Ideal:
        sketch = self.sketch
        return sketch.prime() if self.is_long else saturate(sketch.tower, sketch.divisors)

    def vanishes(self, polynomial: Polynomial) -> bool:
        if polynomial not in self._known:
            if self._surface:
                self._known[polynomial] = self._surface.satisfies([polynomial])
            else:
                rest = polynomial
                for binding in self._part.solved:
                    rest = binding.reduce(rest).numerator
                self._known[polynomial] = not remainder(rest, self._part.equations)
        return self._known[polynomial]

    def lies_in(self, other: Component) -> bool:
        """Off its divisors, the other is all that its tower allows."""
        is_off = not any(map(self.vanishes, other.sketch.divisors))
        if self.codimension < other.codimension + (not is_off):
            return False
        if not all(map(self.vanishes, other.sketch.tower)):
            return False
        return is_off or all(map(self.vanishes, other.prime))


def _without_idle_relations(ambient: Ambient, subset: LocallyClosed) -> LocallyClosed:
    """The set, without the relations of the atoms that none of its other equations needs."""
    telling = ambient.telling(subset.equations)
    present = occurring(telling)
    groups = {index: group for group in ambient.groups for index in group}
    for relation in reversed(ambient.ring.relations):
        if not present.isdisjoint(groups[relation.index]):
            present |= relation.support
    kept = (g for g in subset.equations if g in telling or present.issuperset(support(g)))
    return subset._replace(equations=[g for g in kept if g])


def _components(ambient: Ambient, subset: LocallyClosed, given: Ideal) -> Iterator[Component]:
    for part in irreducible_parts(ambient, subset):
        found = Component(ambient, given, part)
        new = [
            g.numerator
            for c in ambient.coincidences
            if all(found.vanishes(g.numerator) for g in c.conditions)
            for g in c.consequences
            if not found.vanishes(g.numerator)
        ]
        if new:
            smaller = LocallyClosed([*found.prime, *new], subset.avoided)
            yield from _components(ambient, smaller, [*given, *new])
        else:
            yield found


def components(ambient: Ambient, subsets: Sequence[LocallyClosed]) -> list[Component]:
    """Those of the closure of a union, but for any that gives a constant another value."""
    subsets = [_without_idle_relations(ambient, subset) for subset in subsets]
    found = (c for subset in subsets for c in _components(ambient, subset, subset.equations))
    return [
        c
        for c in outermost(sorted(found, key=lambda c: c.codimension))
        if ambient.constants.isdisjoint(occurring(c.sketch.tower)) or is_possible(ambient, c.prime)
    ]


def _marked(own: Component, others: list[Component], pool: Ideal) -> Sketch:
    """With its linear equations, and then the first of a ``pool`` that tell it from the others."""

    def rivals(zeros: Ideal, nonzeros: Ideal) -> list[Component]:
        alike = (c for c in others if all(map(c.vanishes, [*zeros, *own.sketch.given])))
        return [c for c in alike if not any(map(c.vanishes, nonzeros))]

    zeros = basis([g for g in pool if g.degree() == 1 and own.vanishes(g)])[::-1]
    nonzeros: Ideal = []
    left = rivals(zeros, nonzeros)
    for g in chain(pool, (g for c in [own, *left] for g in c.prime)) if left else ():
        if any(c.vanishes(g) != own.vanishes(g) for c in left):
            (zeros if own.vanishes(g) else nonzeros).append(g)
            if not (left := rivals(zeros, nonzeros)):
                break
    for g in reversed(nonzeros[:]):
        if not rivals(zeros, fewer := [h for h in nonzeros if h is not g]):
            nonzeros = fewer
    return own.sketch._replace(zeros=zeros, nonzeros=nonzeros)


def sketched(ambient: Ambient, found: list[Component]) -> list[Sketch]:
    """The components, those with the fewest equations of their own first."""
    ring = ambient.ring
    known = ambient.telling(g for c in found for g in (*c.sketch.tower, *c.sketch.divisors))
    tidied = filter(None, (ring.tidy(ring(g)).numerator for g in dict.fromkeys(known)))
    pool = list(dict.fromkeys(f for g in tidied for f in factors_of(ambient, g)))
    pool.sort(key=lambda g: (_length([g]), not ambient.parameters.issuperset(support(g)), str(g)))
    sketches = (_marked(own, [c for c in found if c is not own], pool) for own in found)
    return sorted(sketches, key=lambda s: (len(s.zeros), _length(s.zeros), str(s.zeros)))
