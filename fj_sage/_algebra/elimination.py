"""Sparse Gaussian elimination over the function field of a surface.

A pivot is any entry that does not vanish there, so ranks are those at its generic point. The
product of the pivots is a minor of the matrix: it is what the result takes to be nonzero.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from heapq import heapify, heappop, heappush
from typing import Any

from .._runtime.budget import checkpoint
from . import lazy
from .fractions import Fraction, FractionField
from .lazy import Lazy
from .sparse import Vector
from .surface import Surface

LazyVector = dict[int, Lazy]
_Links = dict[int, list[tuple[int, Lazy]]]

_CHEAP = 200  # a suspected zero of at most this estimated size is worked out at once
_LONG = 10**4  # and one above this is avoided, if a rank can be had otherwise


def postponed(vector: Mapping[int, Fraction]) -> LazyVector:
    return {i: Lazy.of(entry) for i, entry in vector.items() if entry}


def worked_out(vector: LazyVector, field: FractionField) -> Vector:
    values = ((i, vector[i].value(field)) for i in sorted(vector))
    return {i: value for i, value in values if value}


def _kind(entry: Lazy) -> int:
    """Numbers make the best pivots, and then what is free of the variables."""
    return -1 if entry.number is not None else entry.level


class Elimination:
    """The LU decomposition of a sparse matrix, with pivots that do not vanish on the surface.

    Entries that vanish only on the surface are carried along, so the solution of a regular
    system holds off the surface too. With ``ordered``, rows are taken in their order, and the
    independent ones are the earliest. ``preference`` ranks the columns, the best pivot lowest.
    A known ``rank_bound`` spares the proof that further rows are dependent.
    """

    def __init__(
        self,
        rows: Sequence[Mapping[int, Fraction]],
        surface: Surface,
        *,
        ordered: bool = False,
        rank_bound: int | None = None,
        preference: Callable[[int], Any] = lambda column: 0,
    ) -> None:
        self.surface = surface
        self.field = surface.field
        self.rows: list[int] = []  # of the pivots, in their order
        self.columns: list[int] = []
        self.pivots: list[Lazy] = []
        self.longest = 0  # the largest estimated size that a pivot had when it was chosen
        self.dependent: list[int] = []  # the other rows
        self._inverses: list[Lazy] = []  # of the pivots, negated
        self._updates: _Links = defaultdict(list)  # row -> multiples of it added to other rows
        self._sources: _Links = defaultdict(list)  # row -> multiples of other rows added to it
        self._upper: _Links = defaultdict(list)  # column -> its entries in the pivot rows
        self._preference = preference
        self._rank_bound = rank_bound
        self._eliminate([postponed(row) for row in rows], ordered)
        self.dependent.sort()
        self._turn = {row: turn for turn, row in enumerate(self.rows)}

    @property
    def rank(self) -> int:
        return len(self.pivots)

    def _eliminate(self, rows: list[LazyVector], ordered: bool) -> None:
        holders: dict[int, set[int]] = defaultdict(set)
        for i, row in enumerate(rows):
            for j in row:
                holders[j].add(i)

        def cost(i: int) -> tuple[int, ...]:
            return (
                (i,)
                if ordered
                else (min(map(_kind, rows[i].values()), default=-1), len(rows[i]), i)
            )

        costs = {i: cost(i) for i in range(len(rows))}
        queue = list(costs.values())
        heapify(queue)
        while queue:
            entry = heappop(queue)
            i = entry[-1]
            if costs.get(i) != entry:
                continue
            checkpoint()
            del costs[i]
            row = rows[i]
            for j in row:
                holders[j].discard(i)
            column = None if self.rank == self._rank_bound else self._choose(row, holders)
            if column is None:
                self.dependent.append(i)
                continue
            self._record(i, column, row)
            for k in sorted(holders.pop(column)):
                multiple = rows[k].pop(column) * self._inverses[-1]
                self._updates[i].append((k, multiple))
                self._sources[k].append((i, multiple))
                self._add(rows[k], k, multiple, row, holders)
                if not ordered:
                    costs[k] = cost(k)
                    heappush(queue, costs[k])

    def _choose(self, row: LazyVector, holders: dict[int, set[int]]) -> int | None:
        def cost(j: int) -> tuple[Any, ...]:
            size = row[j].size.bit_length()
            return _kind(row[j]), self._preference(j), len(holders[j]) + size, j

        columns = sorted(row, key=cost)
        for j in columns:
            if self.surface.is_plainly_nonzero(row[j]):
                return j
        return next((j for j in columns if not self.surface.is_zero(row[j])), None)

    def _record(self, i: int, column: int, row: LazyVector) -> None:
        pivot = row.pop(column)
        self.rows.append(i)
        self.columns.append(column)
        self.pivots.append(pivot)
        self.longest = max(self.longest, pivot.size)
        self._inverses.append(-~pivot)
        for j, entry in row.items():
            self._upper[j].append((i, entry))

    def _add(
        self,
        row: LazyVector,
        i: int,
        multiple: Lazy,
        source: LazyVector,
        holders: dict[int, set[int]],
    ) -> None:
        for j, entry in source.items():
            value = multiple * entry
            if j in row:
                value = row[j] + value
                if 0 < value.size <= _CHEAP and not self.surface.is_plainly_nonzero(value):
                    value.value(self.field)
            if value.is_plainly_zero():
                row.pop(j, None)
                holders[j].discard(i)
            else:
                row[j] = value
                holders[j].add(i)

    def _sweep(
        self,
        vector: LazyVector,
        direction: int,
        spread: Callable[[int, Lazy], tuple[Lazy, list[tuple[int, Lazy]]]],
    ) -> None:
        """Visit the nonzero pivot rows of a vector in order, each adding multiples to others."""
        turns = self._turn
        queue = [direction * turns[i] for i in vector if i in turns]
        heapify(queue)
        while queue:
            turn = abs(heappop(queue))
            value, links = spread(turn, vector[self.rows[turn]])
            if value.is_plainly_zero():
                continue
            for i, multiple in links:
                if i in vector:
                    vector[i] += multiple * value
                else:
                    vector[i] = multiple * value
                    if i in turns:
                        heappush(queue, direction * turns[i])

    def _back_substitute(self, residue: LazyVector, free: LazyVector) -> LazyVector:
        """The x with U x + residue = 0 that has the given entries in the free columns."""
        solution = dict(free)
        for j, value in free.items():
            for i, entry in self._upper.get(j, ()):
                residue[i] = residue[i] + entry * value if i in residue else entry * value

        def spread(turn: int, value: Lazy) -> tuple[Lazy, list[tuple[int, Lazy]]]:
            column = self.columns[turn]
            solution[column] = value * self._inverses[turn]
            return solution[column], self._upper.get(column, [])

        self._sweep(residue, -1, spread)
        return solution

    def solve(self, right: LazyVector, free: LazyVector | None = None) -> LazyVector:
        """The solution of the independent equations of A x = right, given on the free columns."""
        residue = {i: -entry for i, entry in right.items()}
        self._sweep(residue, 1, lambda turn, value: (value, self._updates.get(self.rows[turn], [])))
        return self._back_substitute(residue, free or {})

    def kernel(self, width: int) -> list[Vector]:
        """A basis of the right kernel that is the identity on the free columns."""
        bound = set(self.columns)
        free = [j for j in range(width) if j not in bound]
        return [worked_out(self._back_substitute({}, {j: lazy.one()}), self.field) for j in free]

    def relation(self, row: int) -> Vector:
        """The left null vector that is 1 on one dependent row, and 0 on the others."""
        vector = dict(self._sources.get(row, ()))
        self._sweep(vector, -1, lambda turn, value: (value, self._sources.get(self.rows[turn], [])))
        return worked_out({**vector, row: lazy.one()}, self.field)


class _Sieve(Elimination):
    """Only the choice of rows matters here, so pivots are chosen for sparsity alone."""

    def __init__(self, rows: Sequence[Vector], surface: Surface, count: int, exactly: bool) -> None:
        self._exactly = exactly or surface.point is None
        super().__init__(rows, surface, ordered=True, rank_bound=count)

    def _choose(self, row: LazyVector, holders: dict[int, set[int]]) -> int | None:
        columns = sorted(row, key=lambda j: len(holders[j]))
        if self._exactly:
            return next((j for j in columns if not self.surface.is_zero(row[j])), None)
        return next((j for j in columns if self.surface.is_plainly_nonzero(row[j])), None)


class _Hasty(Elimination):
    """Takes a row for dependent, with no proof, if it vanishes at the point and is long."""

    is_proved = True

    def _choose(self, row: LazyVector, holders: dict[int, set[int]]) -> int | None:
        entries, surface = row.values(), self.surface
        is_long = surface.point is not None and any(entry.size > _LONG for entry in entries)
        if is_long and not any(map(surface.is_plainly_nonzero, entries)):
            self.is_proved = False
            return None
        return super()._choose(row, holders)


def with_known_rank(
    rows: Sequence[Vector], surface: Surface, rank: Callable[[], int]
) -> Elimination:
    """An elimination for solutions and kernels. It asks for the ``rank`` to spare long proofs."""
    hasty = _Hasty(rows, surface)
    return hasty if hasty.is_proved or hasty.rank == rank() else Elimination(rows, surface)


def independent_rows(
    rows: Sequence[Vector], surface: Surface, count: int, *, exactly: bool = False
) -> list[int]:
    """Up to ``count`` early rows that are proved independent.

    Unless ``exactly``, a row is passed over with no proof that it depends on those before.
    """
    return _Sieve(rows, surface, count, exactly).rows
