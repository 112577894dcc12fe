"""
The saved form of a notation: an object with a key for each part of ``Notation``.

A range is its ``kind``, ``letters`` and ``declaration``. A family is its ``stem``, ``slots``,
``symmetries`` and whether it is a ``vector``; a slot is the number of its range, or null for that
of vectors, and whether it is up. Each of ``values`` maps names to expressions. The rest is text.
"""

from __future__ import annotations

from typing import Any

from ..indices.families import Family, Slot, Symmetry
from ..indices.ranges import VECTOR, Range, declared_range, read_signature, spacetime_ranges
from ..notation import Notation
from ..spelling import check_name
from .expressions import plain_tree, tree_to_plain
from .shapes import items_of, of_type


def notation_to_data(notation: Notation) -> dict[str, Any]:
    def family(one: Family) -> dict[str, Any]:
        places = [None if s.range is VECTOR else notation.ranges.index(s.range) for s in one.slots]
        return {
            "stem": one.stem,
            "slots": [[place, slot.up] for place, slot in zip(places, one.slots)],
            "symmetries": [[list(slots), sign] for slots, sign in one.symmetries],
            "vector": one.is_vector,
        }

    return {
        "ranges": [
            {"kind": over.kind, "letters": list(over.letters), "declaration": over.declaration}
            for over in notation.ranges
        ],
        "variables": [family(one) for one in notation.variables],
        "constants": [family(one) for one in notation.constants],
        "functions": list(notation.functions),
        "definitions": list(notation.definitions),
        "display": notation.display,
        "macros": notation.macros,
        "spacetime": list(notation.spacetime),
        "values": [{name: tree_to_plain(v) for name, v in one.items()} for one in notation.values],
    }


def notation_from_data(data: Any) -> Notation:
    """To be called inside ``well_formed``."""
    ranges = tuple(map(_range, items_of(data["ranges"], dict)))
    spacetime = tuple(map(check_name, items_of(data["spacetime"], str)))
    kinds = [(over.kind, over.values.stop) for over in ranges if over.kind.startswith("space")]
    wanted = [("spacetime", len(spacetime)), ("space", len(spacetime))] if spacetime else []
    if (
        kinds != wanted
        or spacetime
        and (ranges[1].kind != "space" or len(set(spacetime)) < max(2, len(spacetime)))
    ):
        raise ValueError("the ranges do not fit the spacetime")
    variables, constants = (
        tuple(_family(item, ranges) for item in items_of(data[key], dict))
        for key in ("variables", "constants")
    )
    return Notation(
        ranges,
        variables,
        constants,
        tuple(items_of(data["functions"], str)),
        tuple(items_of(data["definitions"], str)),
        of_type(data["display"], str),
        of_type(data["macros"], str),
        spacetime,
        tuple({k: plain_tree(v) for k, v in one.items()} for one in items_of(data["values"], dict)),
    )


def _range(data: dict[str, Any]) -> Range:
    letters = tuple(map(check_name, items_of(data["letters"], str)))
    if data["kind"] in ("spacetime", "space"):
        signs = read_signature(data["declaration"])
        if signs is None:
            raise ValueError("spacetime has no signature")
        return spacetime_ranges(signs, letters, letters)[data["kind"] == "space"]
    over = declared_range(letters, data["declaration"])
    if over.kind != data["kind"]:
        raise ValueError("a range is not of its kind")
    return over


def _family(data: dict[str, Any], ranges: tuple[Range, ...]) -> Family:
    by_number: dict[Any, Range] = dict(enumerate(ranges))
    by_number[None] = VECTOR
    slots = tuple(Slot(by_number[k], of_type(up, bool)) for k, up in items_of(data["slots"], list))
    symmetries = tuple(
        Symmetry(tuple(items_of(members, int)), of_type(sign, int))
        for members, sign in items_of(data["symmetries"], list)
    )
    members = [k for symmetry in symmetries for k in symmetry.slots]
    if len(set(members) & set(range(len(slots)))) < len(members) or any(
        sign not in (1, -1) or len({slots[k].range for k in own}) != 1 for own, sign in symmetries
    ):
        raise ValueError("a symmetry does not fit its slots")
    is_vector = of_type(data["vector"], bool)
    if is_vector and not (slots and slots[-1].range is VECTOR):
        raise ValueError("a vector lacks its slot")
    return Family(check_name(of_type(data["stem"], str)), slots, symmetries, is_vector)
