"""Where equations that hold a variable both bare and inside sin, exp or log become dependent.

Call such a variable *mixed*, and the space of the mixed variables and their atoms the *base*. By
the theorem of Ax and Schanuel, a component that the algebra does not see lies where a rational
combination of the arguments is constant, and the atoms with it. That takes up one equation, so over
such a place the other variables obey one equation fewer than there are. They are eliminated, one
for each equation but the last, and what is left must vanish in all its coefficients. So
k(x − a) + y(sin x − sin a) leads to x − a = sin x − sin a = 0, whatever the constant a is.

This leaves a doubt only if those coefficients vanish on a transcendental curve or surface, as
x + sin x = y + sin y is, or are more equations than the base has room for.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from .._algebra.bindings import Relation
from .._algebra.elimination import Elimination
from .._algebra.fractions import VARIABLE
from .._algebra.lazy import minor
from .._algebra.polynomials import degrees, occurring, support
from .._algebra.sparse import Vector, blocks
from .._algebra.surface import Surface
from .._functions.atoms import Arbitrary, Atom, Circular, Exponential, Transcendental
from .._functions.ring import ExactRing
from .._geometry.outlines import polynomials_of
from .._geometry.peeling import Equation
from .._geometry.space import Component, Space
from .._geometry.specialization import collect
from .._runtime.budget import checkpoint
from .._types import Polynomial
from .selection import moving

Probe = Callable[[Sequence[Polynomial], Surface], list[Component]]


def mixed_atoms(ring: ExactRing, present: Collection[int]) -> list[Transcendental]:
    """The atoms among some generators, one of each group, with a variable that occurs twice."""
    own = [ring.generators[i] for i in sorted(present) if ring.levels[i] == VARIABLE]
    leaders = {g.group[0] for g in own if isinstance(g, Transcendental)}
    ways: dict[int, set[int]] = defaultdict(set)  # algebraically, or through which atom
    for generator in own if leaders else ():
        for symbol in () if isinstance(generator, Arbitrary) else generator.symbols:
            ways[symbol].add(
                generator.group[0] if isinstance(generator, Transcendental) else symbol
            )
    mixed = {s for s, found in ways.items() if len(found) > 1 and ring.levels[s] == VARIABLE}
    atoms = ring.each(Transcendental) if mixed else []
    return [atom for atom in atoms if atom.index in leaders and atom.symbols & mixed]


def cores(space: Space, equations: Sequence[Equation]) -> list[list[Equation]]:
    """Unconnected groups of equations, without those that only give a variable of their own."""
    ring, left = space.ring, list(dict.fromkeys(equations))
    while True:
        symbols = {e: ring.symbols_of(ring(e.polynomial)) for e in left}
        holders = Counter(s for held in symbols.values() for s in held)
        atoms = (i for e in left for i in e.unknowns if i >= ring.symbol_count)
        inside = {s for i in atoms for s in ring.generators[i].symbols}
        kept = [e for e in left if not any(holders[i] == 1 and i not in inside for i in e.solvable)]
        if len(kept) == len(left):
            groups = blocks(space.unknowns.among(symbols[e]) for e in left)
            return [[left[i] for i in sorted(group)] for group in groups]
        left = kept


class _Image:
    """A surface in the base, with some ``atoms`` that are not constant on it."""

    def __init__(self, space: Space, surface: Surface, atoms: list[Transcendental]) -> None:
        ring = self._ring = space.ring
        self._space, self._surface, self._atoms = space, surface, atoms
        self._mixed = space.unknowns.among(s for atom in atoms for s in atom.symbols)
        self._equations = [p for p in polynomials_of(surface) if not space.base.vanishes(ring(p))]
        self._gradients = [ring.gradient(ring(p), self._mixed) for p in self._equations]

    def _apart(self, polynomial: Polynomial, gradient: Vector) -> Vector:
        """The gradient, with the argument of each atom taken for a variable of its own."""
        ring, row = self._ring, dict(gradient)
        for atom in self._atoms:
            members = (a for a in ring.each(Transcendental) if a.index in atom.group)
            parts = (ring(polynomial.derivative(ring.gens[a.index])) * a.slope(0) for a in members)
            row[atom.index] = ring.sum(parts)
            for symbol, slope in ring.gradient(atom.argument, self._mixed).items():
                row[symbol] = row.get(symbol, ring.zero) - row[atom.index] * slope
        return {i: entry for i, entry in row.items() if entry}

    @cached_property
    def _rows(self) -> list[Vector]:
        return list(map(self._apart, self._equations, self._gradients))

    def _rank(self, columns: Collection[int]) -> int:
        rows = [{i: entry for i, entry in row.items() if i in columns} for row in self._rows]
        return Elimination(rows, self._surface).rank

    @cached_property
    def is_transcendental(self) -> bool:
        """Whether an equation ties a variable to an atom, or unlike atoms to each other."""
        kinds: list[list[Transcendental]] = []  # in each, alike atoms of different variables
        for atom in self._atoms:
            for kind in kinds:
                if all(a.is_same_function(atom) and not a.symbols & atom.symbols for a in kind):
                    kind.append(atom)
                    break
            else:
                kinds.append([atom])
        parts = [self._mixed, *({atom.index for atom in kind} for kind in kinds)]
        return sum(map(self._rank, parts)) != self._rank(set().union(*parts))

    @cached_property
    def _jacobian(self) -> Elimination:
        return Elimination(self._gradients, self._surface)

    def is_doubtful(self, dependent: int) -> bool:
        """Whether a component can hide in it where no cut leads."""
        rank, space = self._jacobian.rank, self._space
        is_in_excess = rank < self._surface.codimension - space.base.codimension - dependent
        return is_in_excess or (rank < len(self._mixed) and self.is_transcendental)

    def cuts(self) -> Iterator[Polynomial]:
        """Where special roots are likely: multiple ones, and those of linear coefficients."""
        ring = self._ring
        if len(self._mixed) > 1:
            yield from (factor.polynomial for factor in minor(self._jacobian.pivots, ring))
        for equation in self._equations:
            for part in collect(equation, ring.atoms(Circular, Exponential)).values():
                top = part - sum(c * m for c, m in part if m.degree() < part.degree())
                factors = (f for p in (part, top) for f in ring.factor(p)[1])
                yield from (f.polynomial for f in factors if f.polynomial.degree() == 1)


class _Row(NamedTuple):
    """An equation, and whether it stems from a candidate."""

    polynomial: Polynomial
    is_new: bool


class Fibres:
    """``places`` in the base, over which one of the ``cores`` may have a hidden component.

    ``probe`` cuts a surface. No equation is let grow past a number of ``terms``, and no more than
    a number of ``cases`` are looked into.
    """

    def __init__(
        self,
        space: Space,
        core: Sequence[Equation],
        new: Collection[Equation],
        probe: Probe,
        terms: int,
        cases: int,
    ) -> None:
        ring = self._ring = space.ring
        self._space, self._probe, self._terms, self._cases = space, probe, terms, cases
        self.places: list[Surface] = []
        self.is_cut_short = self.is_doubtful = False
        rows = [_Row(equation.polynomial, equation in new) for equation in core]
        present = occurring(row.polynomial for row in rows)
        self._atoms = mixed_atoms(ring, present)
        if not self._atoms or not any(row.is_new for row in rows):
            return
        mixed = {s for atom in self._atoms for s in atom.symbols}
        own = space.unknowns.among(range(len(ring.generators)))
        self._others = {i for i in own if space.unknowns.among(ring.generators[i].symbols) - mixed}
        # A special value of one variable cannot depend on a parameter that is inside no atom.
        bare = {i for i in range(ring.symbol_count) if not ring.is_inside_atom(i)} - own
        is_single = len(space.unknowns.among(mixed)) == 1
        self._outer = self._others | (bare - space.floor.support if is_single else set())
        # The circles and the roots among the other variables are equations like the rest.
        for atom in reversed(ring.each(Atom)):
            is_held = atom.index in self._others and not present.isdisjoint(atom.group)
            if is_held and (relation := atom.relation()) is not None:
                rows.append(_Row(relation, False))
                present.update(support(relation))
        above = [row for row in rows if self._holds_others(row.polynomial)]
        old = [row.polynomial for row in rows if not row.is_new and row not in above]
        for start in self._restricted(Component(space.base, space.dependent), old):
            self._dependent = start.dependent
            fresh = [row for row in rows if row.is_new and row not in above]
            if fresh:  # whose own zeros can hide a component
                self._search(start, fresh, 0, False)
            if above:
                self._search(start, [*fresh, *above], len(above) - 1, False)

    def _holds_others(self, polynomial: Polynomial) -> bool:
        return not self._others.isdisjoint(support(polynomial))

    def _moving(self, surface: Surface) -> list[Transcendental]:
        return moving(self._ring, surface, self._atoms)

    def _restricted(self, base: Component, polynomials: Sequence[Polynomial]) -> list[Component]:
        """The parts of a surface in the base on which polynomials vanish, the short ones first."""
        left = [p for p in polynomials if not base.surface.satisfies([p])]
        if not left:
            return [base]
        if not self._moving(base.surface) or any(map(self._space.unknowns.is_unit, left)):
            return []
        first = min(left, key=lambda p: (p.number_of_terms(), p.degree()))
        parts = self._probe([first], base.surface)
        return [found for part in parts for found in self._restricted(part, left)]

    def _coefficients(self, polynomial: Polynomial) -> list[Polynomial]:
        return list(collect(polynomial, self._outer).values())

    def _search(self, base: Component, rows: list[_Row], room: int, is_new: bool) -> None:
        """The other variables may obey ``room`` equations. ``is_new``: a candidate cut the base."""
        checkpoint()
        if not is_new and not any(row.is_new for row in rows):
            return  # an earlier stage has looked there
        self._cases -= 1
        if self._cases < 0 or any(row.polynomial.number_of_terms() > self._terms for row in rows):
            self.is_cut_short = True
            return
        below = [row for row in rows if not room or not self._holds_others(row.polynomial)]
        if not rows or not self._moving(base.surface):
            self._record(base)
        elif below:
            rest = [row for row in rows if row not in below]
            coefficients = [c for row in below for c in self._coefficients(row.polynomial)]
            for part in self._restricted(base, coefficients):
                self._search(part, rest, room, is_new or any(row.is_new for row in below))
        else:
            self._eliminate(base, rows, room, is_new)

    def _eliminate(self, base: Component, rows: list[_Row], room: int, is_new: bool) -> None:
        """One equation either gives one of the other variables, or loses its leading term."""
        ring = self._ring
        holders = Counter(i for row in rows for i in support(row.polynomial))

        def cost(choice: tuple[_Row, Relation]) -> tuple[int, ...]:
            binding, initial = choice[1], choice[1].coefficients[-1]
            is_shared = holders[binding.index] > 1
            return binding.degree, is_shared, self._holds_others(initial), initial.number_of_terms()

        choices = (
            (row, Relation(ring, row.polynomial, i))
            for row in rows
            for i in sorted(self._others.intersection(degrees(row.polynomial)))
        )
        row, binding = min(choices, key=cost)
        rest, initial = [other for other in rows if other is not row], binding.coefficients[-1]
        if not base.surface.satisfies(self._coefficients(initial)):
            reduced = (self._without(other, row, binding) for other in rest)
            self._search(base, [r for r in reduced if r.polynomial], room - 1, is_new)
        if not self._space.unknowns.is_unit(initial):
            parts = (_Row(p, row.is_new) for p in (initial, binding.reductum()) if p)
            self._search(base, [*parts, *rest], room, is_new)

    def _without(self, other: _Row, row: _Row, binding: Relation) -> _Row:
        """A consequence of two equations that is free of the variable which one of them gives."""
        if binding.index not in support(other.polynomial):
            return other
        result = binding.reduce(other.polynomial).numerator
        if binding.index in support(result):
            if binding.degree > 2 or result.number_of_terms() > self._terms:
                self.is_cut_short = True
                return _Row(self._ring.one.numerator, False)
            result = Relation(self._ring, result, binding.index).reduce(row.polynomial).numerator
        return _Row(result, row.is_new or other.is_new)

    def _record(self, base: Component) -> None:
        if base.dependent > self._dependent:
            self.places.append(base.surface)
        atoms = self._moving(base.surface)
        if atoms and base.surface is not self._space.base:
            image = _Image(self._space, base.surface, atoms)
            self.is_doubtful |= image.is_doubtful(base.dependent - self._space.dependent)
            cuts = dict.fromkeys(image.cuts()) if image.is_transcendental else ()
            parts = (part for cut in cuts for part in self._restricted(base, [cut]))
            self.places += [part.surface for part in parts if part.dependent > base.dependent]
