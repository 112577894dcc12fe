"""
Find what a name with its scripts refers to.

The first items of a subscript may be labels, and so part of the stem. The other scripts fill the
slots of the stem's family, and superscripts that are left over are powers.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product, zip_longest
from typing import NamedTuple

from ..indices.families import Family, Filler, Slot, arranged
from ..indices.ranges import VECTOR, Range
from ..indices.tensors import ARROW, BadIndex
from . import doubts
from .context import CONSTANT, FUNCTION, VARIABLE, Context, Meaning
from .grammar import Script
from .scripts import Item, Written, fillers, items, labelled

_MAX_SCRIPTS = 3  # of one name, in which several digits may be one number
_AXES = {"x": 1, "y": 2, "z": 3}


class Use(NamedTuple):
    """``fillers`` are in the order of the slots. ``order`` counts primes that are derivatives."""

    meaning: Meaning
    fillers: Sequence[Filler] = ()
    powers: Sequence[Script] = ()
    order: int = 0
    derivatives: Sequence[Item] = ()  # after a comma, or as in u_{xx}


Scripts = list[tuple[Script, "list[Item] | None"]]


def scripts_of(context: Context, name: Written) -> Scripts:
    return [(script, items(context, script)) for script in name.scripts]


def _stems(head: str, scripts: Scripts) -> Iterator[tuple[str, Scripts]]:
    """Each stem that the name may have, the longest first, with the scripts that it leaves."""
    place = next((k for k, (script, _) in enumerate(scripts) if not script.up), None)
    if place is not None:
        script, found = scripts[place][0], scripts[place][1] or []
        for count in range(len(found), 0, -1):
            if found[count - 1].kind in (",", "_", "index"):
                continue
            rest = found[count + (count < len(found) and found[count].kind in ",_") :]
            left = [*scripts[:place], *[(script, rest)] * bool(rest), *scripts[place + 1 :]]
            yield labelled(head, found[:count]), left
    yield head, scripts


def declared(context: Context, name: Written, scripts: Scripts) -> Use | None:
    """The use of a declared or known name, if this is one."""
    for head, order in dict.fromkeys([(name.head, 0), (name.bare, name.order)]):
        if head != name.head and not order:
            continue
        for stem, left in _stems(head, scripts):
            meanings = context.meanings.get(stem) or _known(context, name, stem, left)
            if order:
                meanings = [meaning for meaning in meanings if meaning.role != CONSTANT]
            uses = [_fitted(context, name, meaning, left) for meaning in meanings]
            found = sorted(filter(None, uses), key=lambda use: -len(use.fillers))
            if len(found) > 1 and [power.text for power in found[1].powers] == ["2"]:
                raise name.token.error(
                    f"the 2 may be an index or a power, as {stem} has two meanings: put what is "
                    "squared in brackets"
                )
            if found:
                return found[0]._replace(order=order)
            doubts.check_misfit(context, name, stem, meanings, left)
    return None


def _known(context: Context, name: Written, stem: str, left: Scripts) -> list[Meaning]:
    """A coordinate or a function without indices, under any spelling."""
    if name.letter.is_vector or any(not script.up for script, _ in left):
        return []
    known = stem if is_verbatim(name) else context.known_as(stem, name.token)
    if known in context.scope.coordinate_set and known not in context.components:
        return [Meaning(Family(known), VARIABLE)]
    if known != stem and known in context.meanings:
        return context.meanings[known]
    return [Meaning(Family(known), FUNCTION)] if known in context.scope.functions else []


def is_verbatim(name: Written) -> bool:
    is_whole = all(script.up for script in name.scripts) and name.head == name.letter.base
    return is_whole and name.letter.font == "it" and (len(name.head) > 1 or not name.head.isascii())


def _fitted(context: Context, name: Written, meaning: Meaning, scripts: Scripts) -> Use | None:
    family = meaning.family
    slots, arrow = family.slots, []
    is_whole = not any(found and not script.up for script, found in scripts)
    if name.letter.is_vector:
        if not slots or not slots[-1].range.is_plain:
            return None
        slots, arrow = slots[:-1], [Filler(ARROW, slots[-1].range, slots[-1].up, name.token)]
    elif (
        family.is_vector
        and is_whole
        and not any(item.kind != "digits" for _, found in scripts for item in found or ())
    ):
        return None
    uppers = [k for k, (script, _) in enumerate(scripts) if script.up]
    for count in range(len(uppers) + 1):
        powers = uppers[len(uppers) - count :]
        used = [pair for k, pair in enumerate(scripts) if k not in powers]
        if any(found is None for _, found in used):
            continue
        own, derivatives = _without_derivatives(context, meaning, used)
        given = _fillers(context, slots, own)
        if given is None:
            continue
        if not doubts.is_component(context, name, meaning, own):
            return None
        try:
            order = arranged(slots, given, not any(script.apart for script, _ in used))
        except BadIndex:
            if meaning.role == CONSTANT and _may_differ(context, slots, given):
                return None
            if not context.spacetime and [(f.value, f.up) for f in given] == [(0, False)]:
                return None  # x_0 beside x_i is a parameter
            raise
        doubts.check_positions(context, name, meaning, order)
        return Use(meaning, [*order, *arrow], [scripts[k][0] for k in powers], 0, derivatives)
    is_bare = is_whole and len(slots) == 1 and not arrow and not family.is_vector
    if is_bare and meaning.role != CONSTANT and len(context.meanings[family.stem]) == 1:
        vector = Filler(ARROW, slots[0].range, slots[0].up, name.token)
        return Use(meaning, [vector], [script for script, _ in scripts])
    return None


def _may_differ(context: Context, slots: Sequence[Slot], given: Sequence[Filler]) -> bool:
    """Whether this is another constant, or one that is now seen to have a time component too."""
    if all(filler.range is None for filler in given):
        return True
    return any(
        f.range and f.range != s.range and f.range.holds(s.range) for s, f in zip(slots, given)
    )


def _without_derivatives(
    context: Context, meaning: Meaning, used: Scripts
) -> tuple[list[list[Item]], list[Item]]:
    r"""The items of each script, and apart from them the derivatives in φ_{,μ} and φ_{xx}."""
    own = [list(found or ()) for _, found in used]
    if not context.spacetime or meaning.role == CONSTANT or not own:
        return own, []
    last, rank = own[-1], len(meaning.family.slots)
    if not rank and len(own) == 1 and all(i.text in context.spacetime and not i.up for i in last):
        return [], last
    for place, item in enumerate(last):
        before = [*own[:-1], last[:place]]
        if item.kind == "," and _fillers(context, meaning.family.slots, before) is not None:
            return before, [item for item in last[place:] if item.kind != ","]
    return own, []


def _fillers(context: Context, slots: Sequence[Slot], own: list[list[Item]]) -> list[Filler] | None:
    """The indices for these slots. A coordinate's name may stand for its axis, as in A_x."""
    axes = {name: k for k, name in enumerate(context.spacetime)}
    if not any(slot.range.kind in ("spacetime", "space") for slot in slots):
        axes = _AXES if slots and slots[-1].range is VECTOR else {}
    own = [
        [
            i._replace(kind="value", text=str(axes[i.text]))
            if i.text in axes and i.kind != "word"
            else i
            for i in found
        ]
        for found in own
    ]
    readings = []
    for wholes in product((False, True), repeat=min(len(own), _MAX_SCRIPTS)):
        parts = [fillers(found, whole=whole) for found, whole in zip_longest(own, wholes)]
        given = [filler for part in parts for filler in part or ()]
        long = (f.value for f in given if f.range is None and len(str(f.value)) > 1)
        fits = all(any(value in slot.range.values for slot in slots) for value in long)
        if None not in parts and len(given) == len(slots) and fits:
            readings.append(given)
    ups = sum(slot.up for slot in slots)
    return min(readings, key=lambda given: sum(f.up for f in given) != ups, default=None)


def undeclared(context: Context, name: Written, scripts: Scripts) -> Use:
    """A parameter, or a tensor of them with its components in the position first written."""
    powers, labels, indices = [], [], []
    for script, found in scripts:
        found = [_as_label(context, item) for item in found or ()]
        is_index = [_is_index(item) for item in found]
        if script.up and (not any(is_index) or any(item.is_label for item in found)):
            powers.append(script)
            continue
        over = next((item.range for item, flag in zip(found, is_index) if flag), None)
        if over and over.kind == "space" and any(item.text == "0" for item in found):
            over = context.notation.ranges[0]
        for item, flag in zip(found, is_index):
            is_number = item.kind in ("digits", "value") and len(item.text) == 1
            if flag or over and is_number and int(item.text) in over.values:
                indices.append(item if flag else item._replace(range=over))
            else:
                labels.append(item)
    stem = labelled(name.head, _as_known(context, name, labels))
    doubts.check_undeclared(context, name, stem, labels, indices, powers)
    given = fillers(indices) or []
    slots = [Slot(_slot_range(context, indices, item), item.up) for item in indices]
    if name.letter.is_vector:
        slots.append(Slot(VECTOR, False))
        given.append(Filler(ARROW, VECTOR, False, name.token))
    if slots:
        family = Family(stem, tuple(slots), (), name.letter.is_vector)
        return Use(context.learn(family), given, powers)
    if not is_verbatim(name):
        is_typed = name.letter.font != "ord"
        is_typed &= not any(
            item.kind in ("value", ",", "_") or item.token.font == "ord" for item in labels
        )
        stem = context.resolved(stem, name.token, is_typed=is_typed)
        doubts.check_spelling(context, name, stem, labels)
    return Use(Meaning(Family(stem), CONSTANT), (), powers)


def _is_index(item: Item) -> bool:
    """A value from a sum is a mere label, unless its position may matter."""
    return item.range is not None and (item.kind == "index" or item.up or not item.range.is_plain)


def _as_label(context: Context, item: Item) -> Item:
    r"""In m_\phi and f_\pi the letter is no spacetime index."""
    is_default = item.kind == "index" and item.range and item.range.kind in ("spacetime", "space")
    is_particle = item.text in context.scope.coordinate_set or item.text == "pi"
    if is_default and is_particle and item.text not in ("mu", "nu"):
        return item._replace(kind="word", range=None)
    return item


def _slot_range(context: Context, indices: Sequence[Item], item: Item) -> Range:
    assert item.range is not None
    is_mixed = any(other.range and other.range.kind == "spacetime" for other in indices)
    return context.notation.ranges[0] if is_mixed and item.range.kind == "space" else item.range


def _as_known(context: Context, name: Written, labels: list[Item]) -> list[Item]:
    """The labels, with the 2i of q_{2i} as one number if that makes it a coordinate."""
    kinds = [item.kind for item in labels]
    if kinds != ["digits", "value"] or labels[0].text in ("0", "1") or len(labels[0].text) > 9:
        return labels
    times = [labels[1]._replace(text=str(int(labels[0].text) * int(labels[1].text)))]
    pair, single = (context.known_as(labelled(name.head, x), name.token) for x in (labels, times))
    if bool(pair) == bool(single):
        raise labels[0].token.error(
            "this may be a product or two indices: write 2 \\cdot i for one, and 2,i for two"
        )
    return labels if pair else times
