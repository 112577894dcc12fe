"""Noether identities Σ Rₖⁱ (d/dt)ᵏ Eᵢ = 0, from the Lagrangian form of the chain of constraints.

Each Euler-Lagrange expression starts a line of rows. A row whose highest derivatives are new is
kept, and its time derivative goes on. Any other is reduced by those kept, to a lower order or to
zero. So a line ends at the highest order, or in an identity. Nothing is divided by unless it is
nonzero on a solution, which keeps the identities independent there.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from .._algebra.fractions import Fraction
from .._algebra.modular import Span
from .._algebra.polynomials import coefficient, coefficients, occurring, support
from .._algebra.sparse import Vector, primitive
from .._mechanics.jet_space import JetSpace
from .._runtime.budget import checkpoint
from .._types import Polynomial
from .cofactors import local_cofactors, plain_cofactors
from .solution import Solution

_MAX_INEFFECTIVE = 6  # rows of one line that are kept although they bring no new derivative
_MAX_GROWTH = 12  # terms of such a row, the first apart, at which its line is given up


@dataclass(frozen=True)
class Row:
    """``function`` is ``operator`` applied to the Euler-Lagrange expressions."""

    function: Fraction
    operator: Vector
    ineffective: int = 0  # how many such rows its line has had


class _Level:
    """The rows of one order."""

    def __init__(self, prime: int) -> None:
        self.symbols = Span(prime)  # their gradients in the highest derivatives, on the solution
        self.kept: list[Row] = []
        self.solved: dict[int, Row] = {}  # jet -> a row of the form jet − value
        self.unsolved: list[Row] = []
        self.spent: list[Row] = []  # those that have ended in an identity


def cleared(jets: JetSpace, operator: Vector) -> Vector:
    """The multiple of an operator that is polynomial, with no common factor."""
    for _ in range(2 if jets.space.base.tower else 1):
        operator = primitive(jets.tidied(operator), jets.ring)
    return operator


def _terms(function: Fraction) -> Sequence[Fraction]:
    """Fractions with one numerator each, whose sum this is."""
    return function.parts if function.is_vast() else [function.together()]


class IdentitySearch:
    def __init__(self, jets: JetSpace, solution: Solution) -> None:
        self._jets, self._ring, self._solution = jets, jets.ring, solution
        self._levels: dict[int, _Level] = defaultdict(lambda: _Level(solution.prime))
        rows = [Row(e, {i: jets.ring.one}) for i, e in enumerate(jets.euler_lagrange())]
        rows.sort(key=lambda row: jets.order(row.function))
        self._top = jets.order(rows[-1].function)
        self._queue = deque(rows)
        self._stuck: list[Row] = []
        self._has_news = False  # whether a row was kept since the stuck ones were tried
        tower = jets.space.base.tower
        self._relations = [
            Row(jets.ring(p), {}) for binding in tower for p in binding.polynomials()
        ]

    def identities(self) -> Iterator[Vector]:
        while self._queue or self._stuck:
            checkpoint(f"{len(self._queue) + len(self._stuck)} equations to go")
            if self._queue:
                identity = self._settle(self._queue.popleft())
                if identity is not None:
                    yield cleared(self._jets, identity)
            elif self._has_news:
                self._queue.extend(self._stuck)
                self._stuck, self._has_news = [], False
            else:
                self._keep_ineffective()

    def _settle(self, row: Row) -> Vector | None:
        """Keep a row, or put it aside, or return the identity that it ends in."""
        jets = self._jets
        while row.function:
            order = jets.order(row.function)
            level = self._levels[order]
            highest = jets.jets[order * jets.width : (order + 1) * jets.width]
            symbol = self._solution.residues(self._ring.gradient(row.function, highest))
            if level.symbols.add(symbol):
                self._keep(row, order)
                return None
            reduced = self._reduced(row, order)
            if reduced is None:
                self._stuck.append(row)
                return None
            if not reduced.function:
                level.spent.append(row)
            row = reduced
        return row.operator

    def _reduced(self, row: Row, order: int) -> Row | None:
        """The row at a lower order, or zero, by the first means that gets it there."""

        def is_lower(other: Row) -> bool:
            return not other.function or self._jets.order(other.function) < order

        levels = [self._levels[k] for k in range(order + 1)]
        known = [r for level in levels for r in (*level.kept, *level.spent)] + self._relations
        ended = self._cancelled(row, known) if order < self._top or not order else None
        if ended is not None:
            return ended
        row = self._substituted(row, levels[-1:])
        if is_lower(row):
            return self._rescaled(row)
        ended = self._cancelled(row, known)
        if ended is not None:
            return ended
        row = self._stripped(self._substituted(row, levels))
        if is_lower(row):
            return row
        unsolved = [r for level in levels for r in level.unsolved] + self._relations
        others = [self._stripped(self._substituted(r, levels)) for r in unsolved]
        others = [other for other in others if other.function]
        return self._cancelled(row, others) or self._cancelled(row, others, thorough=True)

    def _keep(self, row: Row, order: int) -> None:
        level = self._levels[order]
        reduced = self._substituted(row, [level])
        term = self._highest_term(reduced.function, order)
        pivot = self._pivot(term, order)
        if pivot is None:
            level.unsolved.append(row)
        else:
            slope = coefficient(term.numerator, self._ring.gens[pivot])
            below = self._ring.product(term.denominator)
            level.solved[pivot] = self._scaled(reduced, below / self._ring(slope))
        self._pass_on(row, order)

    def _keep_ineffective(self) -> None:
        """Go on with a row such as z², whose gradient adds nothing on the solutions."""
        row = min(self._stuck, key=lambda r: (self._jets.order(r.function), r.function.size()))
        self._stuck.remove(row)
        is_swollen = row.ineffective and row.function.size() > _MAX_GROWTH
        if row.ineffective < _MAX_INEFFECTIVE and not is_swollen:
            order = self._jets.order(row.function)
            if order == self._top:
                self._top += 1
                self._queue.extend(map(self._prolonged, self._levels[order].kept))
            self._levels[order].unsolved.append(row)
            self._pass_on(replace(row, ineffective=row.ineffective + 1), order)

    def _pass_on(self, row: Row, order: int) -> None:
        self._levels[order].kept.append(row)
        self._has_news = True
        if order < self._top:
            self._queue.append(self._prolonged(row))

    def _prolonged(self, row: Row) -> Row:
        jets = self._jets
        return Row(jets.derivative(row.function), jets.prolonged(row.operator), row.ineffective)

    def _highest_term(self, function: Fraction, order: int) -> Fraction:
        """The one term that holds the jets of this order, or else the whole function."""
        terms = _terms(function)
        highest = [term for term in terms if self._jets.order(term) == order]
        return highest[0] if len(highest) == 1 else function.together()

    def _pivot(self, function: Fraction, order: int) -> int | None:
        """The jet of this order that the function is best solved for, if it is linear in one."""
        ring, polynomial = self._ring, function.numerator
        present = support(polynomial)
        inside = {j for i in present if i >= ring.symbol_count for j in ring.generators[i].symbols}
        slopes = {
            i: ring(coefficient(polynomial, ring.gens[i]))
            for i in present
            if i in self._jets.jets and i // self._jets.width == order
            if i not in inside and polynomial.degree(ring.gens[i]) == 1
        }
        ranked = sorted(slopes, key=lambda i: (slopes[i].level(), slopes[i].size(), i))
        return next((i for i in ranked if self._solution.value(slopes[i])), None)

    def _scaled(self, row: Row, scale: Fraction) -> Row:
        operator = self._jets.combined([(scale, row.operator)])
        return replace(row, function=row.function * scale, operator=operator)

    def _rescaled(self, row: Row) -> Row:
        """The row with a polynomial operator, whose time derivative is then the shortest."""
        operator = cleared(self._jets, row.operator)
        slot = next(i for i, entry in operator.items() if self._solution.value(entry))
        function = self._jets.tidy(row.function * operator[slot] / row.operator[slot])
        return replace(row, function=function, operator=operator)

    def _is_unit(self, polynomial: Polynomial) -> bool:
        return bool(self._solution.value(self._ring(polynomial)))

    def _stripped(self, row: Row) -> Row:
        """The row without the factors that are nonzero on solutions."""
        if not row.function:
            return row
        if row.operator:
            row = replace(row, function=self._ring.canonical(row.function))
        powers = row.function.powers()[1]
        units = {f: -e for f, e in powers.items() if self._is_unit(f.polynomial)}
        return self._scaled(row, self._ring.product(units))

    def _substituted(self, row: Row, levels: Sequence[_Level]) -> Row:
        """The row with the solved jets replaced by their values, the highest first."""
        ring, function = self._ring, row.function
        summands, present = (
            [(ring.one, row.operator)],
            occurring(t.numerator for t in _terms(function)),
        )
        for index, solved in (pair for level in reversed(levels) for pair in level.solved.items()):
            if index in present:
                checkpoint()
                jet, rests = ring.gen(index), []
                value = jet - solved.function
                for term in _terms(function):
                    quotient, rest = ring.zero, ring.zero
                    for part in reversed(coefficients(term.numerator, jet.numerator)):
                        quotient, rest = quotient * jet + rest, rest * value + ring(part)
                    summands.append((term.with_numerator(-quotient), solved.operator))
                    rests.append(term.with_numerator(rest))
                function = ring.gathered(rests)
                present = occurring(term.numerator for term in _terms(function))
        if len(summands) == 1:
            return row
        if row.operator:  # a relation among the atoms must stay as it is written
            function = self._jets.tidy(function)
        return replace(row, function=function, operator=self._jets.combined(summands))

    def _cancelled(self, row: Row, others: Sequence[Row], thorough: bool = False) -> Row | None:
        """Zero, as the row less a combination of others, if one is found."""
        ring, target = self._ring, row.function.numerator
        generators = [other.function.numerator for other in others]
        if not thorough:
            weights = plain_cofactors(target, generators, ring)
        elif self._may_combine(row, others):
            weights = local_cofactors(target, generators, ring, self._is_unit)
        else:
            weights = None
        if weights is None:
            return None
        below = row.function.with_numerator(-ring.one)
        summands = [
            (weight * below * ring.product(others[i].function.denominator), others[i].operator)
            for i, weight in weights.items()
        ]
        return Row(ring.zero, self._jets.combined([(ring.one, row.operator), *summands]))

    def _may_combine(self, row: Row, others: Sequence[Row]) -> bool:
        """Whether the gradients on the solution allow it: a test that spares Singular."""
        span = Span(self._solution.prime)
        *rest, own = (
            self._solution.residues(self._ring.gradient(r.function, self._jets.jets))
            for r in (*others, row)
        )
        for gradient in rest:
            span.add(gradient)
        return bool(others) and own in span
