"""One contraction with letters for its indices, as its factors in their places."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from ..._reading.indices.families import parity
from .contractions import EPSILON, FF, PAIR, Block, Contractions, Index, Shape, Term
from .polynomials import COEFFICIENT
from .spelling import Line, alphabet, joined, named, raised, same, script, with_scripts
from .vocabulary import PARTIAL, SPACE, SPACETIME

_PARTIAL = Line("∂", r"\partial")
_DELTA, _ETA = Line("δ", r"\delta"), Line("η", r"\eta")
_EPSILON, _PI = Line("ε", r"\epsilon"), Line("π", r"\pi")
Mark = tuple[str, bool]  # a letter or a value, and whether it is up


def laplacian(exponent: int) -> Line:
    return Line("∇", r"\nabla") + raised(2 * exponent)


class Product(NamedTuple):
    """Beside the ``factors`` at each place, there are so many ∇² that act on all that follows."""

    sign: int
    factors: dict[int, list[Line]]
    laplacians: Counter[int]


class Lettered:
    """Summed indices get their letters in the order in which the tensors show them.

    The ``letters`` are those of the free indices, and then any others that must not be used.
    """

    def __init__(
        self, source: Contractions, free: Sequence[Index], letters: Sequence[str], term: Term
    ) -> None:
        self._source, self._vocabulary, self._term = source, source.vocabulary, term
        self._slots, self._count = source.slots(free, term.shapes), len(free)
        self._used, self._sign = list(letters), 1
        self._marks: dict[int, Mark] = {k: (letters[k], i.up) for k, i in enumerate(free)}
        self._partners = {
            k: j for b in term.blocks if b.kind == PAIR for k, j in (b.slots, b.slots[::-1])
        }

    def _new(self, number: int) -> str:
        self._used.append(next(alphabet(self._vocabulary, number, self._used)))
        return self._used[-1]

    def _mark(self, slot: int) -> Mark:
        index, partner = self._slots[slot], self._partners.get(slot)
        if partner in self._marks:
            name, up = self._marks[partner]
            is_plain = self._vocabulary.ranges[index.range].is_plain
            mark = name, index.up if is_plain else up == (partner < self._count)
        else:
            mark = self._new(index.range), index.up
        self._marks[slot] = mark
        return mark

    def _sorted(self, marks: Sequence[Mark], sign: int) -> list[Mark]:
        """Values first, and then letters in the order of their use."""
        ranks = [
            (self._used.index(name) if name in self._used else -1, k)
            for k, (name, _) in enumerate(marks)
        ]
        self._sign *= parity(ranks) if sign < 0 else 1  # type: ignore[arg-type]
        return [marks[k] for _, k in sorted(ranks)]

    def _derivatives(self, axes: Sequence[int], slots: Sequence[int]) -> tuple[Line, int]:
        """Those along some axes and by some slots, and apart from them the number of ∇²."""
        closed = [self._slots[k].range for k in slots if self._partners.get(k) in slots]
        marks = [self._mark(k) for k in slots if self._partners.get(k) not in slots]
        lines = [Line("□", r"\Box")] * (closed.count(SPACETIME) // 2)
        for axis, run in groupby(axes):
            count, name = len(list(run)), named(self._vocabulary.reading.spacetime[axis])
            lines.append(_PARTIAL + script(False, name) + (raised(count) if count > 1 else ""))
        lines += [with_scripts(_PARTIAL, [mark]) for mark in self._sorted(marks, 1)]
        return joined(lines, "", " "), closed.count(SPACE) // 2

    def _tensor(self, shape: Shape, slots: Sequence[int]) -> Line:
        tensor, filling = self._vocabulary.tensors[shape.tensor], iter(slots)
        family, own = tensor.family, [tensor.is_up(k) for k in range(len(shape.values))]
        marks = [
            self._mark(next(filling)) if value < 0 else (str(value), up)
            for value, up in zip(shape.values, own)
        ]
        for symmetry in family.symmetries:
            held = self._sorted([marks[k] for k in symmetry.slots], symmetry.sign)
            for k, mark in zip(symmetry.slots, held):
                marks[k] = mark
        apart = own != [up for _, up in marks]
        if tensor.is_inverse:
            inverse = named(family.stem) + raised(-1)
            return with_scripts(inverse.bracketed(), marks) if marks else inverse
        if not tensor.is_momentum:
            return named(family.stem, marks, apart=apart)
        position = named(family.stem, [(a, not up) for a, up in marks], tensor.dots, apart)
        return (_PI if self._source.shared_slots(shape) else same("p")) + script(False, position)

    def _constant(self, block: Block) -> list[Line]:
        number = self._slots[block.slots[0]].range
        over = self._vocabulary.ranges[number]
        is_high = number != SPACE and bool(over.letters)
        marks = [
            (self._marks[k][0], is_high if over.is_plain else not self._slots[k].up)
            for k in block.slots
        ]
        if block.kind == PAIR:
            is_unit = over.is_plain or marks[0][1] != marks[1][1]
            return [with_scripts(_DELTA if is_unit else _ETA, marks)]
        if block.kind == FF:
            shared = self._new(number), True
            halves = (self._sorted(marks[k : k + 2], -1) for k in (0, 2))
            return [with_scripts(same("f"), [*half, shared]) for half in halves]
        if block.kind == EPSILON or over.is_plain:
            marks = self._sorted(marks, -1)
        return [with_scripts(_EPSILON if block.kind == EPSILON else same("f"), marks, apart=True)]

    def product(self, is_operator: bool) -> Product:
        """In an operator, a derivative that acts on one tensor alone is bracketed with it."""
        factors: dict[int, list[Line]] = {}
        laplacians, start = Counter[int](), self._count
        for (place, is_partial), run in groupby(
            self._term.shapes, lambda shape: (shape.place, shape.tensor == PARTIAL)
        ):
            lines, shapes = factors.setdefault(place, []), list(run)
            if is_partial:
                axes = [shape.values[0] for shape in shapes if shape.values[0] >= 0]
                slots = range(start, start := start + len(shapes) - len(axes))
                line, laplacians[place] = self._derivatives(axes, slots)
                lines += [line] * bool(line.text)
                continue
            for shape, alike in groupby(shapes):
                size, count = len(self._source.indices(shape)), len(list(alike))
                for _ in range(count if size else 1):
                    slots = range(start, start := start + size)
                    line = self._factor(shape, slots)
                    line = line.bracketed() if is_operator and shape.axes else line
                    lines.append(line if size else line.power(count))
        shown = [b for b in self._term.blocks if b.kind != PAIR or max(b.slots) < self._count]
        shown.sort(key=lambda block: (block.kind != PAIR, block.slots))
        constants = [line for block in shown for line in self._constant(block)]
        factors[COEFFICIENT] = constants + factors.get(COEFFICIENT, [])
        return Product(self._sign, factors, laplacians)

    def _factor(self, shape: Shape, slots: Sequence[int]) -> Line:
        axes = [axis for axis in shape.axes if axis >= 0]
        cut = len(shape.axes) - len(axes)
        front, count = self._derivatives(axes, slots[:cut])
        front = joined([laplacian(1)] * count + [front] * bool(front.text), "", " ")
        return joined([front] * bool(front.text) + [self._tensor(shape, slots[cut:])])
