"""Relations among given functions of time, such as ȧ = aH, with all their derivatives.

Each function has an order, the highest at which the relations hold it. The derivative of a relation
is linear in the derivatives of the next order. Where these cancel among several relations, a new
relation is left, and is added. When none is, the linear equations determine some of the next
derivatives, and so all the later ones of those functions. The other functions stay free.

What the linear equations divide by is taken to be nonzero. So ȧ² = 4a stands for its general
solution, with ä = 2, and not for the singular one a = 0 (Ritt).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

from .._algebra.elimination import Elimination, postponed
from .._algebra.fractions import PARAMETER, Fraction
from .._algebra.lazy import Lazy, minor
from .._algebra.polynomials import coefficient, support
from .._algebra.sparse import Vector, inner, primitive
from .._algebra.surface import Surface
from .._functions.atoms import Arbitrary, Atom, Radical
from .._functions.rewriting import Rewriter
from .._runtime.budget import checkpoint
from .._types import Polynomial
from ..errors import UnsupportedError
from .decomposition import maximal
from .outlines import polynomials_of
from .peeling import Unknowns

Decompose = Callable[[Sequence[Polynomial]], list[Surface]]


class _Ranked(Unknowns):
    """Relations are solved for the highest derivative, and not for a parameter or the time."""

    def preference(self, index: int) -> tuple[Any, ...]:
        atom = self.ring.generators[index]
        if isinstance(atom, Arbitrary):
            return -1 - len(atom.slots), -index
        return super().preference(index)


class GivenFunctions:
    """A given function has the ``time`` for one argument, and constants for any others."""

    def __init__(self, atoms: Rewriter, time: int, relations: Sequence[Fraction]) -> None:
        ring = self._ring = atoms.ring
        self._atoms, self._time = atoms, time
        self._tops: dict[str, Arbitrary] = {}  # for each call, its derivative of the highest order
        self._values: dict[tuple[str, int], Fraction] = {}  # the determined ones, by call and order
        related = {i for relation in relations for i in self._inside(relation)}
        nested = {i for atom in ring.each(Atom) for a in atom.arguments for i in a.support()}
        for atom in sorted(ring.each(Arbitrary), key=lambda atom: len(atom.slots)):
            if self._slot(atom) is not None and (atom.index in related or atom.index in nested):
                self._tops[atom.call] = atom
        for relation in relations:
            self._check_relation(relation)
        calls = {atom.call for atom in ring.each(Arbitrary) if atom.index in related}
        self._related = [atom for call, atom in self._tops.items() if call in calls]
        self._check_calls()

    def unknowns(self, floor: Surface) -> Unknowns:
        return _Ranked(self._ring, PARAMETER, floor, ())

    def _inside(self, fraction: Fraction) -> set[int]:
        """The generators in a fraction, and those in their arguments."""
        found = fraction.support()
        arguments = (a for i in found for a in self._ring.generators[i].arguments)
        return found.union(*map(self._inside, arguments))

    def _slot(self, atom: Arbitrary) -> int | None:
        """The place of the time among the arguments, if the atom is of a given function."""
        ring, time = self._ring, self._time
        timed = [k for k, a in enumerate(atom.arguments) if time in ring.symbols_of(a)]
        is_given = len(timed) == 1 and atom.arguments[timed[0]] == ring.gen(time)
        return timed[0] if is_given and ring.levels[atom.index] == PARAMETER else None

    def _check_relation(self, relation: Fraction) -> None:
        atoms = [self._ring.generators[i] for i in sorted(relation.support())]
        calls = [a for a in atoms if isinstance(a, Arbitrary) and self._time in a.symbols]
        if calls and all(self._slot(call) is None for call in calls):
            raise UnsupportedError(
                f"cannot differentiate an assumed relation for {calls[0].expression}, which is no "
                "function of the time itself: put a definite function in its place with subs()"
            )

    def _check_calls(self) -> None:
        """A relation for a(t) says something of a(0) or a(2t) too, which would be lost."""
        for top in self._related:
            for atom in filter(top.is_same_function, self._ring.each(Arbitrary)):
                if atom.call != top.call or {*atom.slots} - {self._slot(top)}:
                    raise UnsupportedError(
                        f"cannot decide what the relations for {top.function.name()} imply for "
                        f"{atom.expression}: put a definite function in its place with subs()"
                    )

    @cached_property
    def _next(self) -> dict[int, Arbitrary]:
        """The derivatives of the next order, by their indices."""
        ring = self._ring
        rates = (ring.derivative(top.element, self._time) for top in self._tops.values())
        indices = {min(rate.support()) for rate in rates}
        return {atom.index: atom for atom in ring.each(Arbitrary) if atom.index in indices}

    def _differentiated(self, surface: Surface) -> tuple[Elimination, Vector]:
        """The derivatives of a surface's equations: their matrix, and their other terms."""
        ring, rest = self._ring, {}
        rows: list[Vector] = []
        for polynomial in polynomials_of(surface):
            if all(map(self._atoms.has_derivatives, support(polynomial))):
                rate = ring.derivative(ring(polynomial), self._time).numerator
                held = (i for i in support(rate) if i in self._next)
                row = {i: ring(coefficient(rate, ring.gens[i])) for i in held}
                rest[len(rows)] = ring(rate) - ring.sum(c * ring.gen(i) for i, c in row.items())
                rows.append(row)
        return Elimination(rows, surface, preference=lambda i: -len(self._next[i].slots)), rest

    def closed(self, cases: list[Surface], decompose: Decompose) -> list[Surface]:
        """The largest parts of some surfaces on which the derivatives give no new relation."""
        ring, found = self._ring, []
        room = len(ring.generators) + len(self._next)
        while cases:
            checkpoint("differentiating the assumed relations")
            surface = cases.pop(0)
            if surface.codimension > room:
                raise UnsupportedError(
                    "the derivatives of the assumed relations restrict an arbitrary function "
                    "without end: put a definite function in its place with subs()"
                )
            system, rest = self._differentiated(surface)
            weights = (primitive(system.relation(row), ring) for row in system.dependent)
            conditions = (inner(w, rest, ring) for w in weights)
            new = [c.numerator for c in conditions if not surface.vanishes(c)]
            if new:
                cases += decompose([*surface.equations, *new])
            else:
                found.append(surface)
        return maximal(found)

    def determine(self, surface: Surface, decompose: Decompose) -> list[Surface]:
        """Bind the determined derivatives that the ring has, and give it a rule for later ones."""
        ring = self._ring
        for root in ring.each(Radical):
            if self._time in root.symbols and surface.vanishes(root.element):
                raise UnsupportedError(
                    f"{root.expression} vanishes under the assumed relations, and is not smooth "
                    "there: put the values in with subs()"
                )
        system, rest = self._differentiated(surface)
        free = {i: Lazy.of(ring.gen(i)) for i in self._next if i not in system.columns}
        solved = system.solve(postponed({row: -entry for row, entry in rest.items()}), free)
        divisors = minor(system.pivots, ring)
        ring.poles.update({f: None for f in divisors if not surface.satisfies([f.polynomial])})
        self._surface = surface
        for index in system.columns:
            atom = self._next[index]
            value = solved[index].value(ring) if index in solved else ring.zero
            self._values[atom.call, len(atom.slots)] = surface.normal_form(value)
        self._atoms.rules.update({top.call: partial(self._value, top) for top in self._related})
        values = [
            (atom, self._value(top, atom.slots))
            for top in self._related
            for atom in ring.each(Arbitrary)
            if atom.call == top.call
        ]
        bound = [(atom.element - value).numerator for atom, value in values if value is not None]
        return decompose([*surface.equations, *bound])

    def _value(self, top: Arbitrary, slots: tuple[int, ...]) -> Fraction | None:
        """A derivative past the order of a function, unless the relations leave it free."""
        if {*slots} - {self._slot(top)}:
            raise UnsupportedError(
                f"the relations for {top.expression} can be differentiated by the time only"
            )
        key = top.call, len(slots)
        if key not in self._values and len(slots) > len(top.slots):
            checkpoint()
            lower = self._value(top, slots[1:])
            if lower is not None:
                rate = self._ring.derivative(lower, self._time)
                self._values[key] = self._surface.normal_form(rate)
        return self._values.get(key)
