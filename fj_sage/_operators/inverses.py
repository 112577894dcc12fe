"""Solving a square system of operators, Mu = b, for operators u that are not local.

M is brought to block triangular form, so that only its diagonal blocks are inverted. One with
constant coefficients has a rational symbol for its inverse. Any other, such as the Faddeev-Popov
operator, gets a name. A solution is then a sum of *words*: products of differential operators,
rational symbols and entries of named inverses.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Union

from .._algebra import lazy
from .._algebra.elimination import Elimination, worked_out
from .._algebra.fractions import Fraction
from .._runtime.budget import checkpoint
from . import calculus
from .calculus import Operator, Row
from .symbols import Symbols


@dataclass(frozen=True, eq=False)
class Inverse:
    """That of a square matrix of operators."""

    rows: list[Row]


class Entry(NamedTuple):
    inverse: Inverse
    row: int
    column: int


Letter = Union[Operator, Fraction, Entry]  # a fraction is a symbol
Word = tuple[Letter, ...]


class Words:
    """The arithmetic of sums of words."""

    def __init__(self, symbols: Symbols) -> None:
        self.symbols, self._jets = symbols, symbols.jets

    def letter(self, operator: Operator) -> Letter:
        is_constant = calculus.is_constant(self._jets, [{0: operator}])
        return self.symbols.symbol(operator) if is_constant else operator

    def _local(self, letter: Letter) -> Operator | None:
        if isinstance(letter, Fraction):
            return self.symbols.operator(letter) if self.symbols.is_local(letter) else None
        return letter if isinstance(letter, dict) else None

    def _joined(self, left: Word, right: Word) -> Word:
        if not left or not right:
            return left or right
        a, b = left[-1], right[0]
        merged: Letter
        if isinstance(a, Fraction) and isinstance(b, Fraction):
            merged = a * b
        elif (first := self._local(a)) is not None and (second := self._local(b)) is not None:
            merged = self.letter(calculus.compose(self._jets, first, second))
        else:
            return (*left, *right)
        return self._joined(self._joined(left[:-1], (merged,)), right[1:])

    def times(self, letter: Letter, words: Iterable[Word]) -> list[Word]:
        return [self._joined((letter,), word) for word in words]

    def total(self, words: Iterable[Word]) -> list[Word]:
        """With the lone symbols added up, and so the lone differential operators."""
        words = [word for word in words if all(word)]
        lone = [word[0] for word in words if len(word) == 1]
        symbol = self.symbols.ring.sum(a for a in lone if isinstance(a, Fraction))
        operator = calculus.total(self._jets, (a for a in lone if isinstance(a, dict)))
        sums: list[Letter] = (
            [operator] if self.symbols.surface.vanishes(symbol) else [symbol, operator]
        )
        others = (word for word in words if len(word) > 1 or isinstance(word[0], Entry))
        return [*((letter,) for letter in sums if letter), *others]


def _blocks(rows: Sequence[Row]) -> list[list[tuple[int, int]]]:
    """The diagonal blocks, as pairs of a row and a column, with high orders on the diagonal."""
    import numpy
    from scipy.optimize import linear_sum_assignment
    from scipy.sparse.csgraph import connected_components

    orders = numpy.full((len(rows), len(rows)), -numpy.inf)
    for i, row in enumerate(rows):
        for j, operator in row.items():
            orders[i, j] = max(map(sum, operator))
    _, columns = linear_sum_assignment(orders, maximize=True)
    count, labels = connected_components(numpy.isfinite(orders[:, columns]), connection="strong")
    pairs = sorted(enumerate(map(int, columns)), key=lambda pair: pair[1])
    return [[(i, j) for i, j in pairs if labels[i] == label] for label in range(count)]


class Solver:
    """For an invertible M, whose columns count from 0."""

    def __init__(self, rows: Sequence[Row], words: Words) -> None:
        self._rows, self._words, self._symbols = rows, words, words.symbols
        self._blocks = {j: block for block in (_blocks(rows) if rows else ()) for _, j in block}
        self._inverted: dict[int, list[dict[int, Word]]] = {}
        self._named: list[Inverse] = []

    def _inverse(self, block: list[tuple[int, int]]) -> list[dict[int, Word]]:
        """The rows of a block's inverse."""
        if block[0][1] not in self._inverted:
            checkpoint("inverting an operator")
            places = {j: k for k, (_, j) in enumerate(block)}
            rows = [
                {places[j]: op for j, op in self._rows[i].items() if j in places} for i, _ in block
            ]
            is_constant = calculus.is_constant(self._symbols.jets, rows)
            self._inverted[block[0][1]] = (self._rational if is_constant else self._name)(rows)
        return self._inverted[block[0][1]]

    def _rational(self, rows: list[Row]) -> list[dict[int, Word]]:
        symbols = self._symbols
        system = Elimination([symbols.vector(row) for row in rows], symbols.surface)
        found: list[dict[int, Word]] = [{} for _ in rows]
        for j in range(len(rows)):
            for i, entry in worked_out(system.solve({j: lazy.one()}), symbols.ring).items():
                found[i][j] = (entry,)
        return found

    def _name(self, rows: list[Row]) -> list[dict[int, Word]]:
        """Each row is scaled to start with 1, so that equal operators get one name."""
        ring, scales = self._symbols.jets.ring, []
        for k, row in enumerate(rows):
            leading = row[k][max(row[k], key=lambda order: (sum(order), order))]
            is_constant = not self._symbols.jets.moving(leading)
            scales.append(~leading if is_constant else ring.constant(~leading.numerator.lc()))
        rows = [calculus.mapped(row, scale.__mul__) for row, scale in zip(rows, scales)]
        inverse = next((known for known in self._named if known.rows == rows), None)
        if inverse is None:
            inverse = Inverse(rows)
            self._named.append(inverse)
        factors = list(map(self._symbols.constant, scales))
        return [
            {j: (Entry(inverse, i, j), c) for j, c in enumerate(factors)} for i in range(len(rows))
        ]

    def solve(self, right: Sequence[Operator], wanted: Iterable[int]) -> dict[int, list[Word]]:
        """Some entries of u, and those that they depend on."""
        words = self._words
        found: dict[int, list[Word]] = {}

        def settle(column: int) -> list[Word]:
            if column not in found:
                block = self._blocks[column]
                own = {j for _, j in block}
                sides = [side(i, own) for i, _ in block]
                inverse = self._inverse(block) if any(sides) else [{}] * len(block)
                for (_, j), row in zip(block, inverse):
                    checkpoint()
                    parts = (self._product(entry, sides[k]) for k, entry in row.items())
                    found[j] = words.total(word for part in parts for word in part)
            return found[column]

        def side(i: int, own: set[int]) -> list[Word]:
            summands: list[Word] = [(words.letter(right[i]),)] if right[i] else []
            for j, operator in calculus.negated(self._rows[i]).items():
                summands += [] if j in own else words.times(words.letter(operator), settle(j))
            return words.total(summands)

        return {column: settle(column) for column in wanted}

    def _product(self, word: Word, words: list[Word]) -> list[Word]:
        for letter in reversed(word):
            words = self._words.times(letter, words)
        return words
