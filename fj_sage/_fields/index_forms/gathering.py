"""Gathering expressions into families with free indices, each member up to a number.

Contracted values come in pairs, or fill an ε. So the values that a monomial holds an odd number of
times, or else all the others, are a guess at the free indices of one expression. A form is fitted
to that expression alone, and is kept if its other components are multiples of the others.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, product
from typing import NamedTuple, Optional

from sage.rings.rational_field import QQ

from ..._reading.indices.families import Family, Slot, Symmetry
from .contractions import Form, Index, Key, Mode
from .fitting import Fitter
from .polynomials import ONE, Monomial, Poly, monic, reciprocal, scaled, times
from .vocabulary import SPACE

_MAX_FREE = 4  # indices of a family
_MAX_DEPENDENT = 2  # further components of a family, for each that is given
_MAX_GUESSES = 12  # at them, for one expression

Follows = Optional[Callable[[list[Poly]], bool]]


class Member(NamedTuple):
    """A component of a form is the ``scale`` times the expression with this number."""

    number: int
    scale: Poly


class Gathered(NamedTuple):
    """``dependent`` counts the further components, which are none of the expressions."""

    form: Form
    members: dict[Key, Member]
    dependent: int = 0

    @property
    def first(self) -> dict[int, Key]:
        """For each expression, the first component that gives it."""
        found: dict[int, Key] = {}
        for key, member in self.members.items():
            found.setdefault(member.number, key)
        return found

    def scaled(self, number: object) -> Gathered:
        members = {k: Member(m.number, scaled(m.scale, number)) for k, m in self.members.items()}
        return Gathered(self.form.scaled(number), members, self.dependent)


def _simplest(fitter: Fitter, poly: Poly) -> Monomial:
    """One of the lowest degree, with a momentum if it can: it shows the free indices best."""
    tensors = fitter.vocabulary.tensors

    def rank(m: Monomial) -> tuple[object, ...]:
        return not m.atoms, len(m.atoms), not any(tensors[a.tensor].is_momentum for a in m.atoms), m

    return min(poly, key=rank)


def _guesses(fitter: Fitter, poly: Poly, mode: Mode) -> Iterator[tuple[list[Index], Key]]:
    counts: dict[int, Counter[int]] = {}
    heights: Counter[tuple[int, int]] = Counter()
    for atom in _simplest(fitter, poly).atoms:
        shape = fitter.shape(atom, mode)
        pairs = zip(shape.axes + shape.values, atom.axes + atom.values)
        for index, value in zip(fitter.indices(shape), (v for own, v in pairs if own < 0)):
            counts.setdefault(index.range, Counter())[value] += 1
            heights[index.range, value] += 1 if index.up else -1
    choices = []
    for number in sorted(counts, reverse=True):
        over = fitter.vocabulary.ranges[number]
        odd = sorted(value for value, count in counts[number].items() if count % 2)
        others = [value for value in over.values if value not in odd]
        ways = [odd, *[others] * (len(others) <= len(odd))] if others else [others, odd]
        if over.structure and len(odd) != 1:
            ways[1:] = [[value] for value in over.values]
        is_up = number > SPACE and over.is_plain or sum(heights[number, v] for v in odd) > 0
        choices.append([[(Index(number, is_up), value) for value in way] for way in ways])
    for chosen in islice(product(*choices), _MAX_GUESSES):
        free = [pair for way in chosen for pair in way]
        if len(free) <= _MAX_FREE:
            yield [index for index, _ in free], tuple(value for _, value in free)


def _look(poly: Poly) -> tuple[Poly, frozenset[object]]:
    number, rest = monic(poly)
    return number, frozenset(rest.items())


def gather(
    fitter: Fitter,
    polys: Sequence[Poly],
    modes: Sequence[Mode],
    follows: Follows = None,
) -> list[Gathered]:
    """Families that hold every nonzero expression, or a multiple of it, in the order of these.

    One may have further components only if ``follows`` accepts them.
    """
    waiting: dict[frozenset[object], Member] = {}
    for k, poly in enumerate(polys):
        if poly:
            number, look = _look(poly)
            waiting.setdefault(look, Member(k, reciprocal(number)))
    everything, found = set(waiting), []

    def family(poly: Poly, mode: Mode) -> Gathered | None:
        seed = times(poly, {Monomial(root=_simplest(fitter, poly).root): QQ(1)})
        for free, key in _guesses(fitter, poly, mode):
            form = fitter.fit(free, {key: seed}, [mode], key) if free or mode == modes[0] else None
            if form and not free:
                form = form if seed == poly else fitter.scalar(poly, [mode])
                return Gathered(form, {(): Member(polys.index(poly), ONE)})
            components = fitter.components(form) if form else None
            members, others = {}, {}
            for values, component in (components or {}).items():
                number, look = _look(component)
                if look in waiting:
                    own = waiting[look]
                    members[values] = Member(own.number, times(number, own.scale))
                else:
                    others[look] = component
            count = len({member.number for member in members.values()})
            if not form or count < 2:
                continue
            is_new = everything.isdisjoint(others) and len(others) <= _MAX_DEPENDENT * count
            if not others or is_new and follows and follows(list(others.values())):
                return Gathered(form, members, len(others))
        return None

    for mode in filter(any, modes):
        for look in list(waiting):
            if look in waiting and (one := family(polys[waiting[look].number], mode)):
                found.append(one)
                waiting = {a: m for a, m in waiting.items() if m.number not in one.first}
    for member in waiting.values():
        form = fitter.scalar(polys[member.number], modes)
        found.append(Gathered(form, {(): Member(member.number, ONE)}))
    return sorted(found, key=lambda one: min(one.first))


def family_of(fitter: Fitter, stem: str, found: Gathered, *, dual: bool = False) -> Family | None:
    """A tensor with an independent component for each member, if there is one."""
    free, members, ranges = found.form.free, found.members, fitter.vocabulary.ranges
    slots = tuple(
        Slot(ranges[i.range], i.up != (dual and not ranges[i.range].is_euclidean)) for i in free
    )
    runs = [tuple(k for k, i in enumerate(free) if i == index) for index in dict.fromkeys(free)]
    choices = [[(), (Symmetry(r, -1),), (Symmetry(r, 1),)] for r in runs if len(r) > 1]
    for chosen in product(*choices):
        family = Family(stem, slots, sum(chosen, ()))
        if sorted(family.independent.values()) == sorted(found.first.values()):
            expected = {}
            for key, entry in family.components.items():
                if entry:
                    own = members[family.independent[entry[1]]]
                    expected[key] = Member(own.number, scaled(own.scale, entry[0]))
            if expected == members:
                return family
    return None
