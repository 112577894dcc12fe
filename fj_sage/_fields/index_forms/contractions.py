"""Products of tensors with their indices contracted by δ, η, ε and f, and their components.

The slots of a product are numbered: the free indices first, and then those of each factor, its
derivatives before its own. A free index counts as a slot in the opposite position, so that every
slot lies in exactly one block: a pair, an ε, an f, or two f with an index in common.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, permutations, product
from math import factorial, prod
from typing import Any, NamedTuple

from sage.rings.rational_field import QQ

from ..._reading.indices.families import parity
from ..._reading.indices.ranges import Range
from .polynomials import Atom, Monomial, Scalars, joined_roots
from .vocabulary import SPACE, SPACETIME, Vocabulary, root_form

PAIR, EPSILON, F, FF = "pair", "epsilon", "f", "ff"
_MAX_EPSILON = 6  # indices, as it has a term for each of their orders
_MAX_ORDERS = 24  # of equal factors, that are tried to see whether two contractions are one

Key = tuple[int, ...]  # values of the free indices
Components = dict[tuple[Key, Monomial], Any]


class Index(NamedTuple):
    """By the number of its range."""

    range: int
    up: bool


class Mode(NamedTuple):
    """Which indices are letters: those of spacetime, or else of space, and the internal ones."""

    spacetime: bool
    space: bool
    internal: bool


COVARIANT, SPLIT = Mode(True, True, True), Mode(False, True, True)
PARTLY = (Mode(False, False, True), Mode(False, True, False))
NUMBERS = Mode(False, False, False)
EVERYWHERE = (COVARIANT, Mode(True, True, False), SPLIT, *PARTLY, NUMBERS)


class Shape(NamedTuple):
    """An atom with some indices left open: ``~n`` stands for a letter of the range n."""

    place: int
    tensor: int
    axes: tuple[int, ...]
    values: tuple[int, ...]


class Block(NamedTuple):
    kind: str
    slots: tuple[int, ...]


class Term(NamedTuple):
    coefficient: Any
    scalars: Scalars
    shapes: tuple[Shape, ...]
    blocks: tuple[Block, ...] = ()
    root: int = 1


class Form(NamedTuple):
    """A sum of terms with the same free indices."""

    free: tuple[Index, ...]
    terms: tuple[Term, ...]

    def scaled(self, number: Any) -> Form:
        terms = (term._replace(coefficient=number * term.coefficient) for term in self.terms)
        return Form(self.free, tuple(terms))


def _pairings(slots: Sequence[int]) -> Iterator[tuple[Block, ...]]:
    if not slots:
        yield ()
    for k in range(1, len(slots)) if len(slots) % 2 == 0 else ():
        for rest in _pairings([*slots[1:k], *slots[k + 1 :]]):
            yield (Block(PAIR, (slots[0], slots[k])), *rest)


def _heads(over: Range, slots: Sequence[int]) -> Iterator[tuple[Block, ...]]:
    """The blocks that are no pairs."""
    yield ()
    size = len(over.values)
    if over.structure:
        triples = list(combinations(slots, 3))
        for a, b, c in triples:
            orders = [(a, b, c), (b, c, a), (c, a, b)][: 1 if over.is_plain else 3]
            yield from ((Block(F, order),) for order in orders)
        if over.is_plain:
            for a, b, c, d in combinations(slots, 4):
                orders = [(a, b, c, d), (a, c, b, d), (a, d, b, c)]  # type: ignore[list-item]
                yield from ((Block(FF, order),) for order in orders)
            for first, second in combinations(triples if len(slots) > 5 else (), 2):
                if not {*first} & {*second}:
                    yield Block(F, first), Block(F, second)
    elif size <= _MAX_EPSILON:
        yield from ((Block(EPSILON, chosen),) for chosen in combinations(slots, size))


class Contractions:
    """Those of one theory."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self._shapes: dict[tuple[Atom, Mode], Shape] = {}
        self._entries: dict[Any, list[tuple[Key, Any, int]]] = {}
        self._atoms: dict[tuple[Shape, Key], tuple[Any, Atom] | None] = {}

    def _opened(self, number: int | None, value: int, mode: Mode) -> int:
        if number == SPACETIME and not mode.spacetime:
            number = SPACE if value else None
        if number is None or len(self.vocabulary.ranges[number].values) == 1:
            return value
        return ~number if (mode.space if number <= SPACE else mode.internal) else value

    def shape(self, atom: Atom, mode: Mode) -> Shape:
        if (atom, mode) not in self._shapes:
            slots = self.vocabulary.tensors[atom.tensor].family.slots
            numbers = map(self.vocabulary.range_of, slots)
            values = tuple(self._opened(n, value, mode) for n, value in zip(numbers, atom.values))
            axes = tuple(self._opened(SPACETIME, axis, mode) for axis in atom.axes)
            self._shapes[atom, mode] = Shape(atom.place, atom.tensor, axes, values)
        return self._shapes[atom, mode]

    def indices(self, shape: Shape) -> list[Index]:
        """The open ones, in their own positions."""
        tensor = self.vocabulary.tensors[shape.tensor]
        own = [Index(~v, tensor.is_up(k)) for k, v in enumerate(shape.values) if v < 0]
        return [Index(~axis, False) for axis in shape.axes if axis < 0] + own

    def slots(self, free: Sequence[Index], shapes: Sequence[Shape]) -> list[Index]:
        duals = [Index(index.range, not index.up) for index in free]
        return duals + [index for shape in shapes for index in self.indices(shape)]

    def shared_slots(self, shape: Shape) -> list[list[int]]:
        """Groups of open, symmetric slots of a momentum, among which a component is shared out.

        The momentum of h_12 belongs to h_21 as well, so only half of it is a tensor's component.
        """
        tensor = self.vocabulary.tensors[shape.tensor]
        symmetries = tensor.family.symmetries if tensor.is_momentum else ()
        groups = ([k for k in s.slots if shape.values[k] < 0] for s in symmetries if s.sign > 0)
        return [group for group in groups if len(group) > 1]

    def _atom(self, shape: Shape, given: Key) -> tuple[Any, Atom] | None:
        if (shape, given) not in self._atoms:
            family, filling = self.vocabulary.tensors[shape.tensor].family, iter(given)
            axes = sorted(next(filling) if axis < 0 else axis for axis in shape.axes)
            values = tuple(next(filling) if value < 0 else value for value in shape.values)
            found = None
            if entry := family.components.get(values):
                weight = QQ(entry[0])
                for group in self.shared_slots(shape):
                    counts = Counter(values[k] for k in group).values()
                    weight *= QQ((prod(map(factorial, counts)), factorial(len(group))))
                own = family.independent[entry[1]]
                found = weight, Atom(shape.place, shape.tensor, own, tuple(axes))
            self._atoms[shape, given] = found
        return self._atoms[shape, given]

    def _constant(self, kind: str, over: Range) -> list[tuple[Key, Any, int]]:
        if kind == PAIR:
            return [((a, a), QQ(1), 1) for a in over.values]
        if kind == EPSILON:
            return [(key, QQ(parity(key)), 1) for key in permutations(over.values)]
        forms = {f: root_form(f) for f in set((over.structure or {}).values())}
        single: list[tuple[Key, Any, int]] = [
            (key, *forms[f]) for key, f in (over.structure or {}).items()
        ]
        if kind == F:
            return single
        ending = {e: [entry for entry in single if entry[0][2] == e] for e in over.values}
        found: list[tuple[Key, Any, int]] = []
        for entries in ending.values():
            for (first, c, r), (second, d, s) in product(entries, entries):
                whole, root = joined_roots(r, s)
                found.append((first[:2] + second[:2], whole * c * d, root))
        return found

    def entries(self, kind: str, indices: Sequence[Index]) -> list[tuple[Key, Any, int]]:
        """Those of a block, with the metric where it is needed; none if that is not diagonal."""
        key = kind, tuple(indices)
        if key not in self._entries:
            over = self.vocabulary.ranges[indices[0].range]
            found, metric = self._constant(kind, over), over.metric
            own = {PAIR: [not indices[0].up, indices[0].up], F: [True, False, False]}.get(
                kind, [over.kind == "spacetime"] * len(indices)
            )
            moved = [k for k, index in enumerate(indices) if index.up == own[k]]
            if moved and not over.is_plain:
                if metric is None or any(a != b for a, b in metric):
                    found = []
                signs = [(k, 1 if indices[k].up else -1) for k in moved]
                found = [
                    (v, c * prod((metric or {})[v[k], v[k]] ** e for k, e in signs), root)
                    for v, c, root in found
                ]
            self._entries[key] = found
        return self._entries[key]

    def _labelings(self, count: int, shapes: Sequence[Shape]) -> list[list[Any]]:
        """Names for the slots, alike for those that can be exchanged, for each order of factors."""
        groups = [[k for k, s in enumerate(shapes) if s == one] for one in dict.fromkeys(shapes)]
        groups = [g for g in groups if len(self.indices(shapes[g[0]])) > 1]
        if prod(factorial(len(group)) for group in groups) > _MAX_ORDERS:
            groups = []
        found = []
        for orders in product(*map(permutations, groups)):
            moved = {k: j for group, order in zip(groups, orders) for k, j in zip(group, order)}
            labels = [(-1, k) for k in range(count)]
            for k, shape in enumerate(shapes):
                owner = moved.get(k, k) if len(self.indices(shape)) > 1 else shapes.index(shape)
                symmetries = self.vocabulary.tensors[shape.tensor].family.symmetries
                first = {j: s.slots[0] for s in symmetries for j in s.slots}
                labels += [(owner, -1) for axis in shape.axes if axis < 0]
                labels += [(owner, first.get(j, j)) for j, v in enumerate(shape.values) if v < 0]
            found.append(labels)
        return found

    def all_of(
        self, free: Sequence[Index], shapes: Sequence[Shape], limit: int
    ) -> list[tuple[Block, ...]]:
        """The distinct ways to contract a product; none if there are more than ``limit`` to try."""
        slots, choices = self.slots(free, shapes), []
        for number in sorted({index.range for index in slots}):
            own = [k for k, index in enumerate(slots) if index.range == number]
            ways: list[tuple[Block, ...]] = []
            for tried, head in enumerate(_heads(self.vocabulary.ranges[number], own)):
                used = {k for block in head for k in block.slots}
                for pairs in _pairings([k for k in own if k not in used]):
                    ways.append(head + pairs)
                    if len(ways) > limit:
                        return []
                if tried > limit:
                    return []
            choices.append(ways)
        if prod(map(len, choices)) > limit:
            return []
        labelings, found = self._labelings(len(free), shapes), dict[Any, tuple[Block, ...]]()

        def look(block: Block, labels: list[Any]) -> Any:
            names = [labels[k] for k in block.slots]
            cut = 2 if block.kind == FF else int(not self._is_plain(slots, block))
            cut *= block.kind in (F, FF)
            return block.kind, *sorted([tuple(sorted(names[:cut])), tuple(sorted(names[cut:]))])

        for chosen in product(*choices):
            blocks = sum(chosen, ())
            looks = (tuple(sorted(look(b, labels) for b in blocks)) for labels in labelings)
            found.setdefault(min(looks), blocks)
        owners = [None] * len(free) + [shape for shape in shapes for _ in self.indices(shape)]

        def rank(blocks: tuple[Block, ...]) -> tuple[int, int]:
            """Few constants come first, and then many squares."""
            pairs = [block.slots for block in blocks if block.kind == PAIR]
            return len(blocks) - len(pairs), sum(owners[a] != owners[b] for a, b in pairs)

        return sorted(found.values(), key=rank)

    def _is_plain(self, slots: Sequence[Index], block: Block) -> bool:
        return self.vocabulary.ranges[slots[block.slots[0]].range].is_plain

    def tables(
        self, free: Sequence[Index], term: Term, at: Key | None = None
    ) -> list[list[tuple[Key, Any, int]]]:
        """The entries of each block, perhaps only those for some values of the free indices."""
        slots, found = self.slots(free, term.shapes), []
        for block in term.blocks:
            entries = self.entries(block.kind, [slots[k] for k in block.slots])
            for j, k in enumerate(block.slots):
                if at is not None and k < len(free):
                    entries = [entry for entry in entries if entry[0][j] == at[k]]
            found.append(entries)
        return found

    def expanded(self, free: Sequence[Index], term: Term, at: Key | None = None) -> Components:
        order = [k for block in term.blocks for k in block.slots]
        places = sorted(range(len(order)), key=order.__getitem__)
        spans, start = [], len(free)
        for shape in term.shapes:
            spans.append((shape, start, start := start + len(self.indices(shape))))
        total: Components = {}
        for chosen in product(*self.tables(free, term, at)):
            flat, weight, root = tuple[int, ...](), term.coefficient, term.root
            for own, number, other in chosen:
                flat, weight = flat + own, weight * number
                if other > 1:
                    whole, root = joined_roots(root, other)
                    weight *= whole
            values, atoms = tuple([flat[k] for k in places]), []
            for shape, first, last in spans:
                entry = self._atom(shape, values[first:last])
                if entry is None:
                    break
                weight *= entry[0]
                atoms.append(entry[1])
            else:
                key = values[: len(free)], Monomial(tuple(sorted(atoms)), term.scalars, root)
                total[key] = total.get(key, 0) + weight
        return {key: c for key, c in total.items() if c}


def flattened(polys: Mapping[Key, Mapping[Monomial, Any]]) -> Components:
    return {(key, monomial): c for key, poly in polys.items() for monomial, c in poly.items()}
