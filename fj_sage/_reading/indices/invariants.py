"""
The constant tensors δ, η, ε and f, and the cross product.

Over spacetime ε^{01…} = 1, and over any other range ε_{12…} = 1 or ε_{01…} = 1.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import permutations
from math import factorial

from .. import tree
from ..objects.from_sage import sage_tree
from .families import Filler, Slot, filled, parity
from .ranges import VECTOR, Range
from .tensors import ARROW, BadIndex, Entries, Expander, Tensor


def _slots(over: Range, fillers: Sequence[Filler], ups: Sequence[bool]) -> list[Slot]:
    """Slots in the positions ``ups``; over a plain range, in those that are written."""
    for filler in fillers:
        if not (over.admits(filler.range) if filler.range else filler.value in over.values):
            message = f"the index {filler.value} does not run over the range of the others"
            raise BadIndex(message, filler.mark)
    return [Slot(over, f.up if over.is_plain else up) for f, up in zip(fillers, ups)]


def metric(expander: Expander, over: Range, fillers: Sequence[Filler]) -> Tensor:
    """η, which is δ with an index moved."""
    slots = _slots(over, fillers, [fillers[0].up, not fillers[0].up])
    return filled(expander, slots, {(a, a): tree.ONE for a in over.values}, fillers)


def kronecker(expander: Expander, over: Range, fillers: Sequence[Filler]) -> Tensor:
    first, second = fillers
    if first.up == second.up and not over.is_plain and (first.range or second.range):
        raise BadIndex(
            "delta with both indices in one position may be the unit matrix or the metric: "
            "write one index up and one down, or \\eta",
            first.mark,
        )
    slots = _slots(over, fillers, [first.up, second.up])
    return filled(expander, slots, {(a, a): tree.ONE for a in over.values}, fillers)


def levi_civita(expander: Expander, over: Range, fillers: Sequence[Filler]) -> Tensor:
    size = len(over.values)
    if len(fillers) != size:
        message = f"epsilon over a range of {size} values takes {size} indices, not {len(fillers)}"
        raise BadIndex(message, fillers[0].mark)
    expander.spend(size * factorial(min(size, 20)))
    entries = {key: tree.number(parity(key)) for key in permutations(over.values)}
    slots = _slots(over, fillers, [over.kind == "spacetime"] * size)
    return filled(expander, slots, entries, fillers)


def structure_constants(expander: Expander, over: Range, fillers: Sequence[Filler]) -> Tensor:
    """f^a_bc, which may be written f_bc^a; or f^bc_a, if there is no metric to tell them apart."""
    constants = over.structure or {}
    trees = {text: sage_tree(f) for text, f in {str(f): f for f in constants.values()}.items()}
    entries: Entries = {key: trees[str(f)] for key, f in constants.items()}
    if fillers[0].up == fillers[1].up != fillers[2].up:
        fillers = [fillers[2], *fillers[:2]]
    up = over.metric is not None or fillers[0].up
    return filled(expander, _slots(over, fillers, [up, not up, not up]), entries, fillers)


def cross(expander: Expander, factors: Sequence[Tensor]) -> Tensor:
    """The cross product, where the indices of its two vectors have been renamed < and >."""
    pair = [index for factor in factors for index in factor.indices if index.letter in ("<", ">")]
    for index in pair:
        if not (index.range.is_plain and index.range.values == VECTOR.values):
            raise BadIndex("a cross product needs vectors of three components", index.mark)
    fillers = [Filler(letter, VECTOR, False, pair[0].mark) for letter in (ARROW, "<", ">")]
    result = expander.product([levi_civita(expander, VECTOR, fillers), *factors])
    return result._replace(summed=result.summed - {"<", ">"})
