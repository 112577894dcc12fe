"""Principal symbols, at one point of a surface and one wave vector modulo a prime.

Give each column a weight, which lowers the order of its entries, as Douglis and Nirenberg do. The
symbol of a row keeps the entries that then have its highest order. Whatever the weights, rows with
independent symbols are independent, so a rank is bounded from below with no exact arithmetic.

The symbols fall into blocks that share no column. Raising the weights on the singular blocks lets
their rows reach other columns, and keeps the matrix block triangular: the bound can only rise.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import prod

from .._algebra.fractions import Fraction
from .._algebra.modular import Point, Residues, Span
from .._algebra.sparse import blocks
from .._runtime.budget import checkpoint
from .calculus import Row, order_of
from .surface import DifferentialSurface


class _Symbols:
    def __init__(self, rows: Sequence[Row], surface: DifferentialSurface, point: Point) -> None:
        self._rows, self._surface, self._prime = rows, surface, point.prime
        self._wave = Point(point.attempt)
        self.orders = [{j: order_of(operator) for j, operator in row.items()} for row in rows]
        self._values: dict[tuple[int, int], int | None] = {}

    def _value(self, i: int, j: int) -> int | None:
        if (i, j) not in self._values:
            leading = [(a, c) for a, c in self._rows[i][j].items() if sum(a) == self.orders[i][j]]
            values = [self._surface.residue(c) for _, c in leading]
            powers = (prod(self._wave[~k] ** e for k, e in enumerate(a)) for a, _ in leading)
            value = sum((v or 0) * power for v, power in zip(values, powers)) % self._prime
            self._values[i, j] = None if None in values else value
        return self._values[i, j]

    def _gaps(self, i: int, weights: Mapping[int, int]) -> dict[int, int]:
        """How far each entry of a row is below its highest order."""
        lowered = {j: order - weights.get(j, 0) for j, order in self.orders[i].items()}
        top = max(lowered.values(), default=0)
        return {j: top - order for j, order in lowered.items()}

    def _symbol(self, i: int, gaps: Mapping[int, int]) -> Residues:
        """Nothing, if it has a pole at the point."""
        values = {j: self._value(i, j) for j, gap in gaps.items() if not gap}
        return {} if None in values.values() else {j: v or 0 for j, v in values.items()}

    def independent(self, weights: dict[int, int], count: int) -> list[int]:
        """Starting from some weights, which are raised until ``count`` rows are found."""
        found: list[int] = []
        for _ in range(len(self._rows) + 1):  # each turn but for an accident joins two blocks
            checkpoint()
            gaps = [self._gaps(i, weights) for i in range(len(self._rows))]
            symbols, span = [self._symbol(*pair) for pair in enumerate(gaps)], Span(self._prime)
            found = [i for i, symbol in enumerate(symbols) if span.add(symbol)]
            if len(found) >= count:
                break
            short = [block for block in blocks(symbols) if not set(block) <= set(found)]
            for rows in ([i for block in short for i in block], *short):
                own = {j for i in rows for j in symbols[i]}
                rise = min((g for i in rows for j, g in gaps[i].items() if j not in own), default=0)
                if rise:
                    weights.update({j: weights.get(j, 0) + rise for j in own})
                    break
            else:
                break
        return found


def cut_smoothly(functions: Sequence[Fraction], surface: DifferentialSurface) -> bool:
    """Whether it is proved that the differentials of functions that vanish give all the rules."""
    jets, point = surface.jets, surface.point
    if point is None:
        return False
    span, rank = Span(point.prime), 0
    for function in (f for f in functions if not surface.has_principal(f)):
        slopes = jets.ring.gradient(function, set(jets.field_jets(function)))
        values = {i: surface.residue(slope) for i, slope in slopes.items()}
        rank += None not in values.values() and span.add({i: v or 0 for i, v in values.items()})
    return rank == len(surface.rules) - len(surface.given_leaders)


def plainly_independent(
    rows: Sequence[Row], surface: DifferentialSurface, count: int | None = None
) -> list[int]:
    """Early rows that are proved independent at once. The search ends if it has ``count``."""
    if surface.point is None:
        return []
    symbols = _Symbols(rows, surface, surface.point)
    count = sum(map(bool, rows)) if count is None else count
    found = symbols.independent({}, count)
    if len(found) < count:
        highest: dict[int, int] = {}
        for j, order in (entry for row in symbols.orders for entry in row.items()):
            highest[j] = max(highest.get(j, 0), order)
        found = max(found, symbols.independent(highest, count), key=len)
    return found[:count]
