"""A name with slots for indices, its independent components, and the filling of its slots."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from math import prod
from typing import Any, NamedTuple

from ...errors import LimitError
from ..limits import MAX_NODES
from .ranges import Range
from .tensors import BadIndex, Entries, Expander, Index, Tensor


class Slot(NamedTuple):
    range: Range
    up: bool


class Symmetry(NamedTuple):
    """The slots with these numbers are symmetric (``sign`` 1) or antisymmetric (−1)."""

    slots: tuple[int, ...]
    sign: int


class Filler(NamedTuple):
    """What is written in a slot: a letter with its range, or a number."""

    value: str | int
    range: Range | None
    up: bool
    mark: Any


def parity(values: Sequence[int]) -> int:
    """The sign of the permutation that sorts the values, and 0 if two are equal."""
    return prod((a < b) - (a > b) for a, b in combinations(values, 2))


@dataclass(frozen=True)
class Family:
    """
    The component with the values 2 and 0 is named ``stem_2_0``. It has its indices in the declared
    positions, and in rising order within each symmetry. A vector does not show its last slot.
    """

    stem: str
    slots: tuple[Slot, ...] = ()
    symmetries: tuple[Symmetry, ...] = ()
    is_vector: bool = False

    def name(self, values: Sequence[int]) -> str:
        return "_".join([self.stem, *map(str, values)])

    @cached_property
    def components(self) -> dict[tuple[int, ...], tuple[int, str] | None]:
        """For all values of the indices, a sign and an independent component; ``None`` for 0."""
        if prod(len(slot.range.values) for slot in self.slots) > MAX_NODES:
            raise LimitError(f"{self.stem} has more than {MAX_NODES} components")
        found: dict[tuple[int, ...], tuple[int, str] | None] = {}
        for key in product(*(slot.range.values for slot in self.slots)):
            values, sign = list(key), 1
            for symmetry in self.symmetries:
                held = [key[k] for k in symmetry.slots]
                sign *= parity(held) if symmetry.sign < 0 else 1
                for k, value in zip(symmetry.slots, sorted(held)):
                    values[k] = value
            found[key] = (sign, self.name(values)) if sign else None
        return found

    @cached_property
    def independent(self) -> dict[str, tuple[int, ...]]:
        """The independent components in order, with the values of their indices."""
        named = ((key, entry[1]) for key, entry in self.components.items() if entry)
        return {name: key for key, name in named if name == self.name(key)}


def _fits(slot: Slot, filler: Filler, loosely: bool = False) -> bool:
    if filler.range is None:
        return filler.value in slot.range.values
    return slot.range.holds(filler.range) or loosely and slot.range.admits(filler.range)


def arranged(slots: Sequence[Slot], fillers: Sequence[Filler], stacked: bool) -> list[Filler]:
    """
    The fillers in the order of the slots. As a rule that is the order in which they are written.

    But ``stacked`` scripts, one above the other, look the same whichever is typed first: those in
    the declared positions keep them. And a letter passes over the slots of other ranges.
    """
    ups, downs = ([f for f in fillers if f.up == up] for up in (True, False))
    orders = [list(fillers)]
    if stacked and len(ups) == sum(slot.up for slot in slots):
        orders.insert(0, [(ups if slot.up else downs).pop(0) for slot in slots])
        if all(filler.range is None for filler in fillers):
            del orders[1]
    taken: dict[int, Filler] = {}
    for filler in sorted(fillers, key=lambda filler: filler.range is None):
        free = [k for k in range(len(slots)) if k not in taken]
        taken[next((k for k in free if filler.range and _fits(slots[k], filler)), free[0])] = filler
    if any(filler.range for filler in fillers):
        orders.append([taken[k] for k in range(len(slots))])
    for loosely in (False, True):
        for order in orders:
            if all(_fits(slot, filler, loosely) for slot, filler in zip(slots, order)):
                return order
    slot, filler = next(pair for pair in zip(slots, orders[0]) if not _fits(*pair, True))
    values = slot.range.values
    raise BadIndex(
        f"the index {filler.value} does not belong in a slot for "
        f"{' '.join(slot.range.letters[:3]) or 'the values'} from {values[0]} to {values[-1]}",
        filler.mark,
    )


def filled(
    expander: Expander,
    slots: Sequence[Slot],
    entries: Entries,
    fillers: Sequence[Filler],
    plain: bool = False,
) -> Tensor:
    """The tensor with these ``entries`` in the positions of its slots, as the fillers write it."""
    own = (Index(str(f.value), s.range, s.up, f.mark) for s, f in zip(slots, fillers))
    tensor = Tensor(tuple(own), entries)
    for place, (slot, filler) in enumerate(zip(slots, fillers)):
        if slot.up != filler.up:
            tensor = expander.moved(tensor, place)
    indices = tuple(Index(str(f.value), f.range, f.up, f.mark, plain) for f in fillers if f.range)
    wanted = [f.range.values if f.range else [int(f.value)] for f in fillers]
    free = [k for k, filler in enumerate(fillers) if filler.range]
    count = prod(map(len, wanted))
    expander.spend(min(count, len(tensor.entries)))
    if count <= len(tensor.entries):
        keys = [key for key in product(*wanted) if key in tensor.entries]
    else:
        keys = [key for key in tensor.entries if all(v in w for v, w in zip(key, wanted))]
    chosen = {tuple(key[k] for k in free): tensor.entries[key] for key in keys}
    return expander.traced(Tensor(indices, chosen))
