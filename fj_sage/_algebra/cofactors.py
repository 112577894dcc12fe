"""The form Fᵀ f⁻¹ G of an antisymmetric matrix, from its blocks and their cofactors, unexpanded.

The pivots of f⁰ that are numbers are eliminated. What is left is triangular in blocks, which are
antisymmetric themselves or come in pairs T = [[0, A], [−Aᵀ, M]], on rows R and C. With u = A⁻¹G_R,

    Fᵀ T⁻¹ G = F_C·u_G − u_F·(G_C − M u_G).

The rows R hold nothing else, so eliminating T changes F and G, and not the rest of the matrix. An
entry of a block's inverse is a ratio of Pfaffians. Those are products over blocks again, and a
block is expanded along its middle row. Nothing is divided by but the factors of Pf f, so unlike
the quotients of an elimination a result has no pole where f is finite and regular.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from math import inf
from typing import NamedTuple

from .._runtime.budget import checkpoint
from .nested import FEW, ZERO, Entry, Nested, Nesting, product
from .patterns import Block, halved, middle, sign, triangular_blocks
from .sparse import Vector

Terms = dict[int, list[Nested]]  # a vector, with its entries not yet added up

_MOST_MINORS = 1500  # in the expansion of one block; a full block of order 10 has about 1000
_BAND = 6  # for each row, as in a tridiagonal block; with more, in few symbols, elimination wins
_DEEPEST = 40  # expansions within each other; a band takes the logarithm of its order


class TooDense(Exception):
    """A block has too many minors."""


class Solved(NamedTuple):
    """A vector G as the blocks meet it: G_C, u, and for the pairs −u and G_C − M u."""

    before: Terms
    solution: dict[int, Nested]
    negated: dict[int, Nested]
    after: Terms


class Cofactors:
    """For the ``rows`` of a regular f, the first ``core`` of which are those of f⁰."""

    def __init__(self, rows: Sequence[Vector], core: int, nesting: Nesting) -> None:
        self._nesting = nesting
        self._rows: dict[int, dict[int, Nested]] = {}  # each as it was when it was eliminated
        self._pfaffians: dict[Block, Nested] = {}
        self._inverses: dict[tuple[int, int], Nested] = {}
        self._blocks: list[Block] = []
        left: dict[int, Terms] = {i: defaultdict(list) for i in range(len(rows))}
        for i, row in enumerate(rows):
            for j in (j for j in row if i < j):
                entry = nesting(row[j])
                left[i][j], left[j][i] = [entry], [-entry]
        for i in range(core):
            if i in left:
                self._eliminate(left, i, core)
        self._rows.update({i: self._added(row) for i, row in left.items()})
        self.is_short = True  # as long as each block's Pfaffian is
        for block in self._split(left) or ():
            self._blocks.append(block)
            self._room: float = len(self._pfaffians) + self._most_minors(block)
            self.is_short &= self._expansion(block, _DEEPEST).is_short()
        self._room = inf

    def _most_minors(self, block: Block) -> int:
        rows, columns = block
        entries = (self._rows[i].get(j, ZERO) for i in rows for j in columns)
        symbols = set[int]().union(*(entry.support() for entry in entries))
        return _MOST_MINORS if len(symbols) > FEW else _BAND * len(rows)

    def _added(self, vector: Mapping[int, list[Nested]]) -> dict[int, Nested]:
        sums = ((j, self._nesting.sum(terms)) for j, terms in vector.items())
        return {j: entry for j, entry in sums if entry}

    def _eliminate(self, left: dict[int, Terms], i: int, core: int) -> None:
        """Row i with another, if they meet in a number."""
        first = self._added(left[i])
        j = min((j for j, entry in first.items() if j < core and not entry.powers), default=None)
        if j is None:
            return
        second = self._added(left[j])
        for pivot in (i, j):
            for k in left.pop(pivot):
                left[k].pop(pivot)
        for k in second.keys() - {i}:
            for m in first.keys() - {j, k}:
                change = product((second[k], first[m], ~first[j]))
                left[k][m].append(change)
                left[m][k].append(-change)
        self._rows[i], self._rows[j] = first, second
        self._blocks.append(((i, j), (i, j)) if i < j else ((j, i), (j, i)))

    def _split(self, indices: Collection[int]) -> list[Block] | None:
        pattern = {i: [j for j in self._rows[i] if j in indices] for i in sorted(indices)}
        blocks = triangular_blocks(pattern)
        return None if blocks is None else halved(blocks)

    def _pfaffian(self, indices: Collection[int], depth: float = inf) -> Nested:
        blocks = self._split(indices)
        if blocks is None or any(rows == columns and len(rows) % 2 for rows, columns in blocks):
            return ZERO
        order = [i for rows, columns in blocks for i in sorted({*rows, *columns})]
        return product([self._expansion(block, depth) for block in blocks], sign(order))

    def _expansion(self, block: Block, depth: float = inf) -> Nested:
        """The Pfaffian of a block, or of a pair."""
        block = min(block, block[::-1])
        if block not in self._pfaffians:
            checkpoint()
            if len(self._pfaffians) > self._room or not depth:
                raise TooDense
            rows, columns = map(set, block)
            pattern = {
                i: self._rows[i].keys() & (columns if i in rows else rows) for i in rows | columns
            }
            i = middle(pattern)
            terms = [
                self._rows[i][j] * self._cofactor(pattern, i, j, depth - 1) for j in pattern[i]
            ]
            self._pfaffians[block] = self._nesting.sum(terms)
        return self._pfaffians[block]

    def _cofactor(self, indices: Collection[int], i: int, j: int, depth: float = inf) -> Nested:
        """The coefficient of the entry (i, j) in a Pfaffian."""
        rest = sorted({*indices} - {i, j})
        return product([self._pfaffian({*rest}, depth)], sign([i, j, *rest]))

    def _inverse(self, block: Block, j: int, i: int) -> Nested:
        if (j, i) not in self._inverses:
            cofactor = self._cofactor({*block[0], *block[1]}, i, j)
            self._inverses[j, i] = cofactor * ~self._expansion(block)
        return self._inverses[j, i]

    def solve(self, vector: Vector) -> Solved:
        rest = defaultdict(list, {i: [self._nesting(entry)] for i, entry in vector.items()})
        solved = Solved({}, {}, {}, {})
        for block in self._blocks:
            rows, columns = block
            solved.before.update({j: list(rest[j]) for j in columns if j in rest})
            right = self._added({i: rest[i] for i in rows if i in rest})
            found = self._added(
                {
                    j: [self._inverse(block, j, i) * right[i] for i in right if i != j]
                    for j in columns
                }
            )
            for j, value in found.items():
                for k in self._rows[j].keys() - {*rows}:
                    rest[k].append(self._rows[j][k] * value)
            solved.solution.update(found)
            if rows != columns:
                solved.negated.update({j: -value for j, value in found.items()})
                solved.after.update({j: list(rest[j]) for j in columns if j in rest})
        return solved

    def pairing(self, left: Solved, right: Solved) -> Entry:
        """Fᵀ f⁻¹ G."""
        terms = [
            term * values[j]
            for listed, values in ((left.before, right.solution), (right.after, left.negated))
            for j in listed.keys() & values.keys()
            for term in listed[j]
        ]
        return self._nesting.entry(self._nesting.sum(terms))
