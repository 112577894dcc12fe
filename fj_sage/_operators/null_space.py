"""The left null operators of a matrix and its rank, dividing by as few long entries as possible.

Once the constant pivots are used up, two things are tried before any other. A row may be cancelled
by simple multiples of the others. And rows that are independent on some columns of order 0, which
no other row holds, are in no null operator: so a regular Hessian is never inverted.
"""

from __future__ import annotations

from collections.abc import Sequence

from .._algebra.elimination import Elimination, independent_rows
from .._algebra.lazy import Lazy
from .._algebra.sparse import blocks
from . import calculus
from .calculus import Row, order_of
from .cancellation import cancelling
from .elimination import OperatorElimination, active
from .surface import DifferentialSurface

_SHORT = 3  # terms: dividing by entries up to this long costs less than avoiding it


def _size(row: Row) -> int:
    return sum(c.size() for c in calculus.coefficients([active(row)]))


def regular_rows(
    rows: Sequence[Row], surface: DifferentialSurface
) -> tuple[set[int], list[list[Lazy]]]:
    """Those that are independent on columns of their own of order 0, and the pivots by block."""
    zero, found, minors = surface.jets.no_derivative, set(), []
    derived = {j for row in rows for j, operator in row.items() if order_of(operator)}
    plain = [{j: operator[zero] for j, operator in row.items() if j not in derived} for row in rows]
    for block in map(sorted, blocks(plain)):
        matrix = [plain[i] for i in block]
        if any(surface.has_principal(entry) for row in matrix for entry in row.values()):
            continue
        if len(independent_rows(matrix, surface.algebraic, len(block))) == len(block):
            minors.append(Elimination(matrix, surface.algebraic).pivots)
            found.update(block)
    return found, minors


class NullSpace(OperatorElimination):
    """``minors`` has the pivots of each block of rows that was set aside."""

    def __init__(self, rows: Sequence[Row], surface: DifferentialSurface) -> None:
        self.minors: list[list[Lazy]] = []
        super().__init__(rows, surface, witnesses=True)

    @property
    def rank(self) -> int:
        return super().rank + sum(map(len, self.minors))

    def _prepared(self, rows: list[Row]) -> list[Row]:
        if all(c.size() <= _SHORT for c in calculus.coefficients(map(active, rows))):
            return rows
        return self._without_regular(self._cancelled(self._without_regular(rows)))

    def _cancelled(self, rows: list[Row]) -> list[Row]:
        for i in sorted(range(len(rows)), key=lambda i: -_size(rows[i])):
            while weights := cancelling(list(map(active, rows)), i, self._surface, scaled=True):
                shorter = self._restricted(calculus.combination(self._jets, weights, rows))
                if _size(shorter) >= _size(rows[i]):
                    break
                rows[i] = shorter
                self.divisors.append(weights[i][self._zero])
        return self._live(rows)

    def _without_regular(self, rows: list[Row]) -> list[Row]:
        gone, minors = regular_rows(list(map(active, rows)), self._surface)
        self.minors += minors
        left = [row for i, row in enumerate(rows) if i not in gone]
        return self._without_regular(left) if gone else rows
