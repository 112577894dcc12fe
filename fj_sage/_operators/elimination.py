"""Gaussian elimination for matrices of operators, over the functions on a differential surface.

Operators have no division of their own, but an entry of order 0 is a function, and has. Such pivots
come first, and remove nearly all of a matrix. What is left is completed to a Gröbner basis of the
left module that its rows span (Janet; Buchberger's pairs). Its rank over the skew field of
fractions is the number of columns that hold a leading derivative, and the rows that reduce to zero
give generators for all the left null operators (Schreyer). Every step is exact, so both are proved.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from .._algebra.fractions import VARIABLE, Fraction
from .._runtime.budget import checkpoint
from .calculus import Operator, Row, after, coefficients, mapped, order_of, row_order, row_total
from .jet_ring import Order, divides
from .surface import DifferentialSurface

Lead = tuple[int, int, Order]  # the total order, the column and the derivative


def active(row: Row) -> Row:
    """Without the negative columns, which only record what was done."""
    return {j: operator for j, operator in row.items() if j >= 0}


def _lead(row: Row) -> Lead:
    return max((sum(a), j, a) for j, operator in active(row).items() for a in operator)


def witness(row: Row) -> Row:
    """The operators that combine the given rows into this one."""
    return {~j: operator for j, operator in row.items() if j < 0}


class OperatorElimination:
    """With ``witnesses``, column ~i records row i. If ``local``, it stops after the pivots.
    With a ``bound``, it stops when the rank reaches that.

    ``solved`` lists the pivots' columns, each with its row, which has 1 there. ``rest`` is what is
    left, ``null`` has the rows that became zero, and ``divisors`` what was divided by.
    """

    def __init__(
        self,
        rows: Sequence[Row],
        surface: DifferentialSurface,
        *,
        witnesses: bool = False,
        local: bool = False,
        bound: int | None = None,
    ) -> None:
        self._surface, self._jets = surface, surface.jets
        self._zero = self._jets.no_derivative
        self.solved: list[tuple[int, Row]] = []
        self.rest: list[Row] = []
        self.null: list[Row] = []
        self.divisors: list[Fraction] = []
        one = {self._zero: self._jets.ring.one}
        given = [{**row, ~i: one} if witnesses else row for i, row in enumerate(rows)]
        self._bound = bound
        pending = self._pivot(list(map(self._restricted, given)), constant=True)
        pending = self._pivot(self._prepared(pending))
        if local:
            self.rest = pending
        else:
            self._complete(pending)

    @property
    def rank(self) -> int:
        return len(self.solved) + len({_lead(row)[1] for row in self.rest})

    def null_operators(self) -> list[Row]:
        return [found for found in map(witness, self.null) if found]

    def inverted(self) -> list[Operator]:
        """The leading entries of what had no pivot of order 0."""
        return [row[_lead(row)[1]] for row in self.rest]

    def _prepared(self, rows: list[Row]) -> list[Row]:
        """The rows to go on with, once the constant pivots are used up."""
        return rows

    def _restricted(self, row: Row) -> Row:
        """Without the coefficients that vanish on the surface; a witness may keep them."""
        zero, tidy, vanishes = self._jets.ring.zero, self._jets.space.tidy, self._surface.vanishes
        return {**mapped(active(row), lambda c: zero if vanishes(c) else tidy(c))} | {
            j: operator for j, operator in row.items() if j < 0
        }

    def _minus(self, row: Row, operator: Operator, other: Row) -> Row:
        negative = {a: -c for a, c in operator.items()}
        change = after(self._jets, negative, other)
        touched = row_total(self._jets, [{j: row[j] for j in change if j in row}, change])
        return {j: entry for j, entry in row.items() if j not in change} | self._restricted(touched)

    def _normalized(self, row: Row, coefficient: Fraction) -> Row:
        self.divisors.append(coefficient)
        scale = ~coefficient
        return mapped(row, lambda c: c * scale)

    def substituted(self, row: Row) -> Row:
        """The row without the columns that were solved."""
        row = self._restricted(row)
        for column, pivot in self.solved:
            if column in row:
                row = self._minus(row, row[column], pivot)
        return row

    def remainder(self, row: Row) -> Row:
        """What is left of a row modulo the given ones: no column, if they generate it."""
        return self._reduced(self.substituted(row))

    def _avoided(self, rows: Sequence[Row]) -> set[int]:
        """The columns in which a pivot would be differentiated."""
        return {j for row in rows for j, operator in active(row).items() if order_of(operator)}

    def _choose(self, rows: Sequence[Row], constant: bool) -> tuple[int, int] | None:
        """A pivot of order 0. One that holds fields is not taken if it would be differentiated."""
        uses = Counter(j for row in rows for j in row)
        derived = self._avoided(rows)
        best: tuple[Any, ...] | None = None
        for i, row in enumerate(map(active, rows)):
            order = row_order(row)
            for j, operator in row.items():
                if len(operator) == 1 and self._zero in operator:
                    entry = operator[self._zero]
                    varies = not entry.numerator.is_constant() and entry.level() == VARIABLE
                    if not (varies and (constant or (order and j in derived))):
                        fill = (uses[j] - 1) * (len(row) - 1)
                        cost = varies, varies and order, entry.size(), order, fill, i, j
                        best = cost if best is None else min(best, cost)
        return None if best is None else best[-2:]

    def _live(self, rows: Sequence[Row]) -> list[Row]:
        self.null += (row for row in rows if not active(row))
        return [row for row in rows if active(row)]

    def _pivot(self, rows: list[Row], constant: bool = False) -> list[Row]:
        while (choice := self._choose(rows := self._live(rows), constant)) is not None:
            checkpoint()
            row, column = rows.pop(choice[0]), choice[1]
            pivot = self._normalized(row, row[column][self._zero])
            self.solved.append((column, pivot))
            if len(self.solved) == self._bound:
                return []
            rows = [self._minus(r, r[column], pivot) if column in r else r for r in rows]
        return rows

    def _shift(self, high: Order, low: Order, coefficient: Fraction) -> Operator:
        return {tuple(a - b for a, b in zip(high, low)): coefficient}

    def _reduced(self, row: Row) -> Row:
        """The row with a leading derivative that is none of a basis row's."""
        while active(row):
            checkpoint()
            _, column, order = _lead(row)
            for other in self.rest:
                _, j, low = _lead(other)
                if j == column and divides(low, order):
                    row = self._minus(row, self._shift(order, low, row[column][order]), other)
                    break
            else:
                break
        return row

    def _complete(self, pending: list[Row]) -> None:
        """Buchberger's algorithm."""
        jets, one = self._jets, self._jets.ring.one
        while pending and self.rank != self._bound:
            pending.sort(key=lambda r: (_lead(r)[0], sum(c.size() for c in coefficients([r]))))
            row = self._reduced(pending.pop(0))
            if not self._live([row]):
                continue
            if not _lead(row)[0] or self._has_constant_pivot(row):
                pending, self.rest = [row, *self.rest, *pending], []
                pending = self._pivot(pending)
                continue
            _, column, order = _lead(row)
            row, kept = self._normalized(row, row[column][order]), []
            for other in self.rest:
                _, j, theirs = _lead(other)
                if j == column and divides(order, theirs):
                    pending.append(other)
                    continue
                kept.append(other)
                if j == column:
                    common = tuple(map(max, order, theirs))
                    mine = after(jets, self._shift(common, order, one), row)
                    pair = self._minus(mine, self._shift(common, theirs, one), other)
                    pending += self._live([pair])
            self.rest = [*kept, row]

    def _has_constant_pivot(self, row: Row) -> bool:
        plain = (op for op in active(row).values() if list(op) == [self._zero])
        return any(operator[self._zero].level() < VARIABLE for operator in plain)
