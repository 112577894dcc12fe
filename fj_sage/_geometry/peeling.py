"""Taking a system of equations apart by its structure, from the top of the tower down.

An equation can go on top when it has an unknown to itself, or can be given one by linear
elimination. What cannot be peeled off is the rest.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from typing import Any, Union

from sage.matrix.constructor import matrix

from .._algebra.bindings import Binding, LinearBlock, Relation
from .._algebra.elimination import Elimination, postponed
from .._algebra.fractions import Factor, Fraction
from .._algebra.lazy import Lazy
from .._algebra.polynomials import coefficient, degrees, support, total
from .._algebra.sparse import Vector, inner
from .._algebra.surface import Surface
from .._functions.atoms import Radical, Symbol
from .._functions.ring import ExactRing
from .._runtime.budget import checkpoint
from .._types import Polynomial

_FEW = 4  # rows, up to which Sage expands the proper minors without Singular's interpreter
_SHORT = 12  # terms of an equation by which division is likely to shorten others


def best_relation(
    ring: ExactRing,
    equations: Sequence[Polynomial],
    held: Collection[int],
    cost: Callable[[Polynomial, int, Polynomial], tuple[Any, ...] | None],
    nonlinear: Collection[int] = (),
) -> Relation | None:
    """The cheapest way to solve an equation for a generator that is not ``held``.

    It must be linear in that generator, unless this is among the ``nonlinear`` ones. ``cost`` gets
    the equation, the generator and its leading coefficient, and is None if that may not divide.
    """
    choices = []
    for place, equation in enumerate(equations):
        for index in (i for i in support(equation) if i not in held):
            degree = equation.degree(ring.gens[index])
            if degree == 1 or index in nonlinear:
                price = cost(equation, index, coefficient(equation, ring.gens[index], degree))
                choices += [] if price is None else [(price, place, index)]
    if not choices:
        return None
    _, place, index = min(choices)
    return Relation(ring, equations[place], index)


class Unknowns:
    """The generators from one level up. Lower ones are generic on the floor; no pole vanishes."""

    def __init__(
        self, ring: ExactRing, level: int, floor: Surface, poles: Iterable[Factor]
    ) -> None:
        self.ring, self.level, self.floor = ring, level, floor
        self.poles = dict.fromkeys(poles)
        self._in_poles = {index for pole in self.poles for index in pole.support}
        self._equations: dict[Polynomial, Equation | None] = {}

    def avoiding(self, poles: Iterable[Factor]) -> Unknowns:
        return Unknowns(self.ring, self.level, self.floor, [*self.poles, *poles])

    def among(self, indices: Iterable[int]) -> set[int]:
        return {i for i in indices if self.ring.levels[i] >= self.level}

    def preference(self, index: int) -> tuple[Any, ...]:
        """Solve for roots and plain symbols rather than angles, and for later ones first."""
        ring = self.ring
        if isinstance(ring.generators[index], (Symbol, Radical)):
            return 2 * ring.is_inside_atom(index), -index
        return 1, -index

    def awkwardness(self, binding: Relation) -> tuple[object, ...]:
        initial = binding.coefficients[-1]
        size, preference = initial.number_of_terms(), self.preference(binding.index)
        return not self.is_unit(initial), binding.degree, size, preference

    def varying(self, pivots: Sequence[Lazy]) -> list[Lazy]:
        return [pivot for pivot in pivots if pivot.level >= self.level]

    def can_vanish(self, factor: Factor) -> bool:
        return factor.level >= self.level and factor not in self.poles

    def factors(self, polynomial: Polynomial) -> list[Factor]:
        """The irreducible factors of a nonzero polynomial that can vanish."""
        return list(filter(self.can_vanish, self.ring.factor(polynomial)[1]))

    def is_unit(self, polynomial: Polynomial) -> bool:
        """For a nonzero polynomial that is reduced on the floor."""
        present = self.among(support(polynomial))
        return not present or (present <= self._in_poles and not self.factors(polynomial))

    def is_monomial(self, polynomial: Polynomial) -> bool:
        """Whether it vanishes only where one of the unknowns does."""
        is_short = polynomial.number_of_terms() <= _SHORT
        return is_short and all(f.polynomial.is_monomial() for f in self.factors(polynomial))

    def equation(self, polynomial: Polynomial) -> Equation | None:
        """The squarefree part that can vanish; None for a polynomial that is zero on the floor."""
        if polynomial not in self._equations:
            reduced = self.floor.reduce(polynomial).numerator if self.floor.tower else polynomial
            self._equations[polynomial] = Equation(self, reduced) if reduced else None
        return self._equations[polynomial]


class Equation:
    """With no factor left, the equation has no solution, and ``source`` shows why."""

    def __init__(self, unknowns: Unknowns, source: Polynomial) -> None:
        ring = unknowns.ring
        self._unknowns = unknowns
        self.source = source
        self.factors = unknowns.factors(source)
        self.polynomial = ring.product(dict.fromkeys(self.factors, 1)).numerator
        self.unknowns = unknowns.among(i for factor in self.factors for i in factor.support)
        self.degrees = {i: d for i, d in degrees(self.polynomial).items() if i in self.unknowns}

    @cached_property
    def slopes(self) -> dict[int, Polynomial]:
        """The coefficients of the unknowns in which the equation is linear."""
        gens = self._unknowns.ring.gens
        linear = sorted(i for i, degree in self.degrees.items() if degree == 1)
        return {i: coefficient(self.polynomial, gens[i]) for i in linear}

    @cached_property
    def solvable(self) -> list[int]:
        """The unknowns that it can be solved for with no division by zero, the best first."""
        found = [i for i, slope in self.slopes.items() if self._unknowns.is_unit(slope)]
        return sorted(found, key=self._unknowns.preference) if len(self.factors) == 1 else []

    def is_linear_in(self, indices: Collection[int]) -> bool:
        own = [i for i in self.unknowns if i in indices]
        return all(
            i in self.slopes and not any(j in indices for j in support(self.slopes[i])) for i in own
        )

    def affine(self, indices: Collection[int]) -> tuple[Vector, Fraction]:
        """The coefficients and the constant term, for unknowns in which it is linear."""
        ring = self._unknowns.ring
        row = {i: ring(slope) for i, slope in self.slopes.items() if i in indices}
        part = total((c.numerator * ring.gens[i] for i, c in row.items()), ring.zero.numerator)
        return row, ring(self.polynomial - part)


def shortened(
    unknowns: Unknowns,
    equations: Sequence[Equation],
    given: Sequence[Polynomial],
    is_unit: Callable[[Polynomial], bool],
) -> list[Polynomial] | None:
    """Equations with the same zeros where the ``given`` ones hold, and fewer terms; or None.

    Each is divided by the short ones whose initial ``is_unit``, so no special case arises.
    """
    ring, current = unknowns.ring, [equation.polynomial for equation in equations]
    fixed = list(filter(None, map(unknowns.equation, given)))
    for place, divisor in (*enumerate(equations), *((None, e) for e in fixed)):
        is_changed = place is not None and current[place] is not divisor.polynomial
        if is_changed or divisor.polynomial.number_of_terms() > _SHORT:
            continue
        bindings = (Relation(ring, divisor.polynomial, i) for i in sorted(divisor.unknowns))
        for binding in (b for b in bindings if is_unit(b.coefficients[-1])):
            for k, polynomial in enumerate(current):
                checkpoint()
                if k != place and binding.index in support(polynomial):
                    rest = unknowns.floor.reduce(binding.reduce(polynomial).numerator).numerator
                    if rest.number_of_terms() < polynomial.number_of_terms():
                        current[k] = rest
    found = list(filter(None, map(unknowns.equation, current)))
    before, after = (sum(e.polynomial.number_of_terms() for e in x) for x in (equations, found))
    return current if after < before else None


class LinearSystem:
    """Equations that are linear in some of the unknowns, eliminated over a surface."""

    def __init__(
        self, unknowns: Unknowns, equations: Sequence[Equation], linear: set[int], below: Surface
    ) -> None:
        ring = unknowns.ring
        rows, constants = zip(*(equation.affine(linear) for equation in equations))
        self._ring, self._equations, self._linear = ring, equations, linear
        self._rows = rows
        self._constants = {i: constant for i, constant in enumerate(constants) if constant}
        self.elimination = Elimination(rows, below, preference=lambda i: unknowns.preference(i)[0])

    def conditions(self) -> list[Polynomial]:
        """What must vanish below for a solution to exist."""
        dependent = self.elimination.dependent if self._constants else []
        relations = map(self.elimination.relation, dependent)
        return [inner(w, self._constants, self._ring).numerator for w in relations]

    def minors(self, size: int) -> list[Polynomial] | None:
        """Those of the coefficients, unless there are many."""
        rows, zero = self._rows, self._ring.zero
        if size < 1 or max(len(rows), len(self._linear)) > _FEW:
            return None
        choices = product(combinations(rows, size), combinations(sorted(self._linear), size))
        squares = ([[r.get(j, zero).numerator for j in js] for r in some] for some, js in choices)
        return [matrix(square).det() for square in squares]

    def block(self) -> LinearBlock:
        ring, elimination = self._ring, self.elimination
        free = self._linear - set(elimination.columns)
        right = postponed({i: -constant for i, constant in self._constants.items()})
        solved = elimination.solve(right, {i: Lazy.of(ring.gen(i)) for i in sorted(free)})
        solution = {i: solved.get(i) or Lazy.of(ring.zero) for i in elimination.columns}
        present = frozenset(i for e in self._equations for i in e.factors[0].support)
        return LinearBlock(ring, solution, elimination.pivots, present)


@dataclass
class Solved:
    """A binding that is valid over every component of what lies below."""

    binding: Binding
    equations: list[Polynomial]


@dataclass
class Private:
    """An irreducible equation, with the unknowns that occur in nothing below it."""

    equation: Equation
    own: set[int]


Layer = Union[Solved, Private]


class Peeling:
    """``layers`` from the top down, the ``rest`` under them, or an ``obstruction``.

    The ``held`` unknowns belong to a surface further down, and are not solved for.
    """

    def __init__(
        self, unknowns: Unknowns, polynomials: Iterable[Polynomial], held: frozenset[int]
    ) -> None:
        self._held = held
        self.layers: list[Layer] = []
        self.obstruction: Polynomial | None = None
        self._unknowns = unknowns
        self._left: dict[Equation, None] = {}
        self._holders: dict[int, dict[Equation, None]] = defaultdict(dict)
        self._seen: set[tuple[Factor, ...]] = set()
        self._admit(polynomials)
        moves = (self._solve_alone, self._solve_together, self._substitute, self._set_aside)
        while self._left and self.obstruction is None and any(move() for move in moves):
            checkpoint()
        self.rest = list(self._left)

    def _admit(self, polynomials: Iterable[Polynomial]) -> None:
        for polynomial in polynomials:
            checkpoint()
            equation = self._unknowns.equation(polynomial)
            if equation is None or tuple(equation.factors) in self._seen:
                continue
            if not equation.factors:
                self.obstruction = equation.source
                return
            self._seen.add(tuple(equation.factors))
            self._left[equation] = None
            for index in equation.unknowns - self._held:
                self._holders[index][equation] = None

    def _remove(self, equation: Equation) -> None:
        del self._left[equation]
        self._seen.discard(tuple(equation.factors))
        for index in equation.unknowns - self._held:
            del self._holders[index][equation]

    def _solve(self, equation: Equation, index: int) -> None:
        binding = Relation(self._unknowns.ring, equation.polynomial, index)
        self.layers.append(Solved(binding, [equation.polynomial]))
        self._remove(equation)
        others = list(self._holders[index])
        for other in others:
            self._remove(other)
        self._admit([binding.reduce(other.polynomial).numerator for other in others])

    def _solve_alone(self) -> bool:
        before = len(self.layers)
        for equation in reversed(list(self._left)):
            own = [i for i in equation.solvable if len(self._holders[i]) == 1]
            if own:
                self._solve(equation, own[0])
        return len(self.layers) > before

    def _solve_together(self) -> bool:
        """Eliminate at once the unknowns whose coefficients are all free of the unknowns."""
        unknowns = self._unknowns

        def is_plain(index: int, equation: Equation) -> bool:
            return index in equation.slopes and not unknowns.among(support(equation.slopes[index]))

        linear = {
            index
            for index, holders in self._holders.items()
            if holders and all(is_plain(index, equation) for equation in holders)
        }
        if not linear:
            return False
        rows = [equation for equation in self._left if not linear.isdisjoint(equation.unknowns)]
        system = LinearSystem(unknowns, rows, linear, unknowns.floor)
        independent = [rows[i].polynomial for i in sorted(system.elimination.rows)]
        self.layers.append(Solved(system.block(), independent))
        for equation in rows:
            self._remove(equation)
        self._admit(system.conditions())
        return True

    def _substitute(self) -> bool:
        choices = [(e, i) for e in self._left for i in e.solvable if i not in self._held]
        if choices:
            self._solve(*min(choices, key=lambda pair: pair[0].polynomial.number_of_terms()))
        return bool(choices)

    def _set_aside(self) -> bool:
        """Peel equations with unknowns of their own: all unconnected ones, or else the lowest."""
        if any(len(equation.factors) > 1 for equation in self._left):
            return False
        choices = []
        for equation in reversed(self._left):
            own = {i for i in equation.unknowns if len(self._holders[i]) == 1}
            if own:
                choices.append(Private(equation, own))
        chosen = [layer for layer in choices if layer.own == layer.equation.unknowns]
        if choices and not chosen:
            chosen = [min(choices, key=lambda c: min(c.equation.degrees[i] for i in c.own))]
        for layer in chosen:
            self.layers.append(layer)
            self._remove(layer.equation)
        return bool(chosen)
