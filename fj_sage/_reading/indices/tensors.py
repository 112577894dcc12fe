"""
Sparse tensors of syntax trees, and the summation convention.

An index that occurs twice in a product is summed: plainly if it is once up and once down, and
else with its metric. Factors are joined on the indices that they share, so the work grows with
the nonzero entries, not with the ranges.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

from ...errors import InputError, LimitError
from .. import tree
from ..limits import MAX_NODES
from ..tree import Node
from .ranges import Range

Entries = Mapping[tuple[int, ...], Node]
ARROW = ""  # the letter of the index that a vector does not show


class Index(NamedTuple):
    """A ``plain`` index is summed with no metric. ``mark`` tells the caller where it stands."""

    letter: str
    range: Range
    up: bool
    mark: Any = None
    plain: bool = False


class BadIndex(InputError):
    """A misuse of the index at ``mark``, which the caller turns into a place."""

    def __init__(self, message: str, mark: Any) -> None:
        super().__init__(message)
        self.mark = mark


class Tensor(NamedTuple):
    """Absent entries are 0. The letters in ``summed`` are used up for the rest of a product."""

    indices: tuple[Index, ...]
    entries: Entries
    summed: frozenset[str] = frozenset()

    @property
    def letters(self) -> list[str]:
        return [index.letter for index in self.indices]

    def mapped(self, change: Callable[[Node], Node | None]) -> Tensor:
        changed = ((key, change(node)) for key, node in self.entries.items())
        return self._replace(entries={key: node for key, node in changed if node is not None})

    def closed(self) -> Tensor:
        """The same in brackets, outside which its summed letters may be used again."""
        return self._replace(summed=frozenset())

    def renamed(self, old: str, new: str) -> Tensor:
        indices = (i._replace(letter=new) if i.letter == old else i for i in self.indices)
        return self._replace(indices=tuple(indices))

    def ordered(self, letters: Sequence[str]) -> Tensor:
        own = self.letters
        if own == list(letters):
            return self
        order = [own.index(letter) for letter in letters]
        entries = {tuple(key[k] for k in order): node for key, node in self.entries.items()}
        return Tensor(tuple(self.indices[k] for k in order), entries, self.summed)


def scalar(node: Node) -> Tensor:
    return Tensor((), {} if node.kind == "number" and not node.value else {(): node})


def scaled(node: Node, factor: Any) -> Node:
    if factor == 1:
        return node
    if node.kind == "number":
        return Node("number", node.value * factor)
    return Node("*", None, (tree.number(factor), node))


def _times(first: Node, second: Node) -> Node:
    if first.kind == "number":
        return scaled(second, first.value)
    return (
        scaled(first, second.value) if second.kind == "number" else Node("*", None, (first, second))
    )


def _collected(terms: Mapping[tuple[int, ...], list[Node]]) -> Entries:
    return {key: tree.add(nodes) for key, nodes in terms.items()}


class Expander:
    """The operations on tensors, under one limit on the work that they take together."""

    def __init__(self) -> None:
        self._work = 0

    def spend(self, steps: int) -> None:
        self._work += steps
        if self._work > 2 * MAX_NODES:
            raise LimitError(f"the sums and indices take more than {2 * MAX_NODES} steps to expand")

    def components(self, tensor: Tensor) -> list[tuple[tuple[int, ...], Node]]:
        """Every entry, zeros too."""
        count = 1
        for index in tensor.indices:
            count *= len(index.range.values)
        self.spend(count)
        keys = product(*(index.range.values for index in tensor.indices))
        return [(key, tensor.entries.get(key, tree.ZERO)) for key in keys]

    def moved(self, tensor: Tensor, place: int) -> Tensor:
        """With one index raised or lowered."""
        index = tensor.indices[place]
        if index.range.metric is None:
            raise BadIndex(_NO_METRIC[index.range.kind], index.mark)
        indices = list(tensor.indices)
        indices[place] = index._replace(up=not index.up)
        if index.range.is_euclidean:
            return tensor._replace(indices=tuple(indices))
        rows = index.range.lowering if index.up else index.range.raising
        terms = defaultdict(list)
        for key, node in tensor.entries.items():
            self.spend(len(rows[key[place]]))
            for value, factor in rows[key[place]]:
                terms[(*key[:place], value, *key[place + 1 :])].append(scaled(node, factor))
        return Tensor(tuple(indices), _collected(terms), tensor.summed)

    def _opposed(self, tensor: Tensor, place: int, partner: Index) -> Tensor:
        """The tensor, such that one of its indices can be summed plainly with ``partner``."""
        index = tensor.indices[place]
        if index.range.values != partner.range.values:
            sizes = f"{len(partner.range.values)} and {len(index.range.values)}"
            raise BadIndex(f"vectors of {sizes} components do not match", index.mark)
        is_plain = index.plain or partner.plain or index.range.is_plain
        return tensor if is_plain or index.up != partner.up else self.moved(tensor, place)

    def traced(self, tensor: Tensor) -> Tensor:
        """With the sums over the letters that it holds twice."""
        _check_counts([tensor])
        for letter in [letter for letter, n in Counter(tensor.letters).items() if n == 2]:
            first, second = (k for k, other in enumerate(tensor.letters) if other == letter)
            tensor = self._opposed(tensor, second, tensor.indices[first])
            kept = [k for k in range(len(tensor.indices)) if k not in (first, second)]
            terms = defaultdict(list)
            for key, node in tensor.entries.items():
                if key[first] == key[second]:
                    terms[tuple(key[k] for k in kept)].append(node)
            indices = tuple(tensor.indices[k] for k in kept)
            tensor = Tensor(indices, _collected(terms), tensor.summed | {letter} - {ARROW})
        return tensor

    def product(self, factors: Sequence[Tensor]) -> Tensor:
        _check_counts(factors)
        summed = frozenset().union(*(factor.summed for factor in factors))
        scalars = [factor for factor in factors if not factor.indices]
        waiting = [factor for factor in factors if factor.indices]
        result: Tensor | None = None
        while waiting:
            held = set(result.letters if result else ())
            self.spend(len(waiting))
            shared = [len(held.intersection(factor.letters)) for factor in waiting]
            factor = waiting.pop(shared.index(max(shared)))
            summed |= held.intersection(factor.letters) - {ARROW}
            result = self._joined(result, factor) if result else factor
            if not result.indices:
                scalars.append(result)
                result = None
        nodes = [factor.entries[()] for factor in scalars if factor.entries]
        if len(nodes) < len(scalars):
            return Tensor(result.indices if result else (), {}, summed)
        if not result:
            return Tensor((), {(): tree.multiply(nodes)}, summed)
        if nodes:
            self.spend(len(result.entries))
            result = result.mapped(lambda node: tree.multiply([*nodes, node]))
        return result._replace(summed=summed)

    def _joined(self, left: Tensor, right: Tensor) -> Tensor:
        own = left.letters
        pairs = [(own.index(a), k) for k, a in enumerate(right.letters) if a in own]
        for i, k in pairs:
            right = self._opposed(right, k, left.indices[i])
        lefts = [i for i, letter in enumerate(own) if letter not in right.letters]
        rights = [k for k, letter in enumerate(right.letters) if letter not in own]
        partners = defaultdict(list)
        for key, node in right.entries.items():
            rest = tuple(key[k] for k in rights)
            partners[tuple(key[k] for _, k in pairs)].append((rest, node))
        terms = defaultdict(list)
        for key, node in left.entries.items():
            found = partners.get(tuple(key[i] for i, _ in pairs), ())
            self.spend(len(found))
            start = tuple(key[i] for i in lefts)
            for rest, other in found:
                terms[start + rest].append(_times(node, other))
        indices = (*(left.indices[i] for i in lefts), *(right.indices[k] for k in rights))
        return Tensor(indices, _collected(terms))

    def square(self, tensor: Tensor) -> Tensor:
        """The contraction of a tensor with itself."""
        return self.product([tensor.closed(), tensor.closed()])

    def sum(self, terms: Sequence[Tensor]) -> Tensor:
        terms = [term for term in terms if term.entries or term.indices] or [scalar(tree.ZERO)]
        if len(terms) == 1:
            return terms[0]
        collected = defaultdict(list)
        for term in terms:
            self.spend(len(term.entries))
            for key, node in aligned(term, terms[0].indices).entries.items():
                collected[key].append(node)
        return Tensor(terms[0].indices, _collected(collected))


_NO_METRIC = {
    "space": "a purely spatial index changes its position, with or without the sign of the "
    "metric: write it where it was declared, or use signature='-+++'",
    "algebra": "this Lie algebra has no metric to raise or lower an index: write each index where "
    "it was declared, and sum an upper with a lower one",
}


def aligned(tensor: Tensor, indices: Sequence[Index]) -> Tensor:
    """The tensor with its free indices in the order of ``indices``, which must be the same."""
    own = {index.letter: index for index in tensor.indices}
    wanted = {index.letter: index for index in indices}
    for letter, index in {**own, **wanted}.items():
        if letter not in own or letter not in wanted:
            what = f"the index {letter} is free" if letter else "there is a vector"
            raise BadIndex(f"{what} in one term and not in another", index.mark)
        other = own[letter]
        if other.range.values != index.range.values:
            raise BadIndex("vectors of different dimensions are added", other.mark)
        if other.up != index.up and not (index.range.is_plain or index.plain or other.plain):
            raise BadIndex(f"the index {letter} is up in one term and down in another", other.mark)
    return tensor.ordered(list(wanted))


def _check_counts(factors: Iterable[Tensor]) -> None:
    counts: dict[str, int] = defaultdict(int)
    marks = {}
    for factor in factors:
        for letter in factor.summed:
            counts[letter] += 2
        for index in factor.indices:
            counts[index.letter] += 1
            marks[index.letter] = index.mark
    for letter in sorted(counts):
        if counts[letter] > 2:
            raise BadIndex(
                f"the index {letter} occurs more than twice in a product: use another letter, "
                "or write the sum over it with \\sum",
                marks.get(letter),
            )
