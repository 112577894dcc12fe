"""Ranks, independent rows and null operators, each by the cheapest means that proves them.

Constant coefficients commute. With varying ones, rows are independent if their principal symbols
are. That is only a lower bound, as lower terms can raise the rank, so otherwise the rows are
eliminated.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

from .._algebra.elimination import Elimination
from .._algebra.sparse import Vector
from .._functions.rewriting import NotInRing
from .calculus import Row, cleared, is_constant, mapped, order_of, row_order
from .elimination import OperatorElimination
from .null_space import NullSpace
from .principal import plainly_independent
from .surface import DifferentialSurface
from .symbols import Symbols

_FEW = 4  # one row in so many: a covariant derivative of su(2) is in one of three


class _Counting(OperatorElimination):
    """The constant pivots cancel leading terms, so the symbols of what they leave may suffice."""

    def __init__(self, rows: Sequence[Row], surface: DifferentialSurface, bound: int) -> None:
        self._most, self._counted = bound, 0
        super().__init__(rows, surface, bound=bound)

    @property
    def rank(self) -> int:
        return super().rank + self._counted

    def _avoided(self, rows: Sequence[Row]) -> set[int]:
        """Only the count matters, so a pivot is differentiated if that happens in few rows."""
        uses = Counter(j for row in rows for j in row)
        derived = Counter(j for row in rows for j, operator in row.items() if order_of(operator))
        return {j for j, count in derived.items() if _FEW * count > uses[j]}

    def _prepared(self, rows: list[Row]) -> list[Row]:
        wanted = self._most - len(self.solved)
        if self.solved and len(plainly_independent(rows, self._surface, wanted)) == wanted:
            self._counted, rows = wanted, []
        return rows


class Ranks:
    """For matrices of operators on one surface."""

    def __init__(self, surface: DifferentialSurface, symbols: Symbols) -> None:
        self.surface, self.symbols, self._jets = surface, symbols, surface.jets

    def as_symbols(self, rows: Sequence[Row]) -> list[Vector] | None:
        with suppress(NotInRing):
            if is_constant(self._jets, rows):
                return [self.symbols.tidied(self.symbols.vector(row)) for row in rows]
        return None

    def plainly_independent(self, rows: Sequence[Row], count: int | None = None) -> list[int]:
        """Some rows that are proved independent at once."""
        return plainly_independent(rows, self.surface, count)

    def rank(self, rows: Sequence[Row], bound: int | None = None) -> int:
        """The rank, or the ``bound`` if that is less: this spares proofs of dependence."""
        vectors = self.as_symbols(rows)
        if vectors is not None:
            return Elimination(vectors, self.symbols.surface, rank_bound=bound).rank
        bound = sum(map(bool, rows)) if bound is None else bound
        if len(self.plainly_independent(rows, bound)) == bound:
            return bound
        return _Counting(rows, self.surface, bound).rank

    def independent(self, rows: Sequence[Row], count: int | None = None) -> list[int]:
        """A largest independent set of early rows; the search ends if it has ``count`` of them."""
        vectors = self.as_symbols(rows)
        if vectors is not None:
            return Elimination(vectors, self.symbols.surface, ordered=True, rank_bound=count).rows
        count = self.rank(rows) if count is None else count
        found = self.plainly_independent(rows, count)
        for i, row in enumerate(rows):
            if len(found) < count and i not in found:
                found += [i] * (self.rank([*(rows[k] for k in found), row]) > len(found))
        return sorted(found)

    def generate(self, rows: Sequence[Row], others: Sequence[Row]) -> bool:
        """Whether some other rows are combinations of the rows, with no operator inverted."""
        elimination = OperatorElimination(rows, self.surface)
        return not any(map(elimination.remainder, others))

    def null_operators(self, rows: Sequence[Row]) -> list[Row]:
        """A basis of the left null space, of local operators with no common factor."""
        vectors = self.as_symbols(rows)
        if vectors is not None:
            symbols, found = self.symbols, Elimination(vectors, self.symbols.surface)
            return [symbols.row(symbols.primitive(found.relation(i))) for i in found.dependent]
        elimination = NullSpace(rows, self.surface)
        return self.basis(elimination.null_operators(), len(rows) - elimination.rank)

    def basis(self, generators: Sequence[Row], count: int) -> list[Row]:
        """So many independent ones among some rows, the simplest first."""
        zero, vanishes = self._jets.ring.zero, self.surface.vanishes
        rows = [
            mapped(cleared(self._jets, g), lambda c: zero if vanishes(c) else c) for g in generators
        ]
        rows = [cleared(self._jets, row) for row in rows if row]
        rows.sort(key=row_order)
        return [rows[i] for i in self.independent(rows, count)]
