"""Ranks, independent rows and null operators, each by the cheapest means that proves them.

Constant coefficients commute. With varying ones, rows are independent if their principal symbols
are, at one point of the surface and one wave vector modulo a prime. That is only a lower bound, as
lower terms can raise the rank, so otherwise the rows are eliminated.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from math import prod

from .._algebra.elimination import Elimination
from .._algebra.modular import Point, Span
from .._algebra.sparse import Vector
from .._functions.rewriting import NotInRing
from .calculus import Row, cleared, is_constant, mapped
from .elimination import OperatorElimination
from .surface import DifferentialSurface
from .symbols import Symbols


class Ranks:
    """For matrices of operators on one surface."""

    def __init__(self, surface: DifferentialSurface, symbols: Symbols) -> None:
        self.surface, self.symbols, self._jets = surface, symbols, surface.jets

    def as_symbols(self, rows: Sequence[Row]) -> list[Vector] | None:
        with suppress(NotInRing):
            if is_constant(self._jets, rows):
                return [self.symbols.tidied(self.symbols.vector(row)) for row in rows]
        return None

    def _by_symbol(self, rows: Sequence[Row], weights: Mapping[int, int]) -> list[int]:
        """Early rows whose principal symbols are independent. A weight lowers a column's order."""
        point = self.surface.point
        if point is None:
            return []
        wave, span = Point(point.attempt), Span(point.prime)
        found: list[int] = []
        for i, row in enumerate(rows):
            orders = (sum(a) - weights.get(j, 0) for j, operator in row.items() for a in operator)
            top, residues = max(orders, default=0), {}
            for j, operator in row.items():
                leading = [(a, c) for a, c in operator.items() if sum(a) - weights.get(j, 0) == top]
                values = [self.surface.residue(c) for _, c in leading]
                if None in values:
                    return found
                powers = (prod(wave[~k] ** e for k, e in enumerate(a)) for a, _ in leading)
                residues[j] = sum((v or 0) * p for v, p in zip(values, powers)) % point.prime
            found += [i] * span.add(residues)
        return found

    def plainly_independent(self, rows: Sequence[Row]) -> list[int]:
        """Some rows that are proved independent at once."""
        orders: dict[int, int] = {}
        for j, operator in (entry for row in rows for entry in row.items()):
            orders[j] = max(orders.get(j, 0), *map(sum, operator))
        return max((self._by_symbol(rows, weights) for weights in ({}, orders)), key=len)

    def rank(self, rows: Sequence[Row]) -> int:
        vectors = self.as_symbols(rows)
        if vectors is not None:
            return Elimination(vectors, self.symbols.surface).rank
        if len(self.plainly_independent(rows)) == len(rows):
            return len(rows)
        return OperatorElimination(rows, self.surface).rank

    def independent(self, rows: Sequence[Row], count: int | None = None) -> list[int]:
        """A largest independent set of early rows; the search ends if it has ``count`` of them."""
        vectors = self.as_symbols(rows)
        if vectors is not None:
            return Elimination(vectors, self.symbols.surface, ordered=True, rank_bound=count).rows
        count = self.rank(rows) if count is None else count
        found = self.plainly_independent(rows)[:count]
        for i, row in enumerate(rows):
            if len(found) < count and i not in found:
                found += [i] * (self.rank([*(rows[k] for k in found), row]) > len(found))
        return sorted(found)

    def generate(self, rows: Sequence[Row], others: Sequence[Row]) -> bool:
        """Whether some other rows are combinations of the rows, with no operator inverted."""
        elimination = OperatorElimination(rows, self.surface, whole=True)
        return not any(map(elimination.remainder, others))

    def null_operators(self, rows: Sequence[Row]) -> list[Row]:
        """A basis of the left null space, of local operators with no common factor."""
        vectors = self.as_symbols(rows)
        if vectors is not None:
            symbols, found = self.symbols, Elimination(vectors, self.symbols.surface)
            return [symbols.row(symbols.primitive(found.relation(i))) for i in found.dependent]
        elimination = OperatorElimination(rows, self.surface, witnesses=True)
        return self.basis(elimination.null_operators(), len(rows) - elimination.rank)

    def basis(self, generators: Sequence[Row], count: int) -> list[Row]:
        """So many independent ones among some rows, the simplest first."""
        zero, vanishes = self._jets.ring.zero, self.surface.vanishes
        rows = [
            mapped(cleared(self._jets, g), lambda c: zero if vanishes(c) else c) for g in generators
        ]
        rows = [cleared(self._jets, row) for row in rows if row]
        rows.sort(key=lambda row: max(sum(a) for operator in row.values() for a in operator))
        return [rows[i] for i in self.independent(rows, count)]
