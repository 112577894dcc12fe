"""Read the list of coordinates, and the time."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

from sage.structure.element import RingElement, Vector

from .._functions.jets import Jet, jet_name
from .._types import Expression
from ..errors import InputError, LimitError
from .limits import MAX_COORDINATES, MAX_LENGTH, check_order, shorten
from .objects.from_sage import sage_tree
from .objects.from_sympy import is_sympy, sympy_tree
from .scope import Scope
from .spelling import Spelling, check_name, has_latex
from .tree import Call, Node, named

_OF_TIME = re.compile(r"([^()]+)\(([^()]+)\)")


def is_collection(value: Any) -> bool:
    """
    Whether this is several items. Polynomials can be iterated too, but are one.

    Sage's vectors and SymPy's matrices do not declare themselves iterable.
    """
    single = isinstance(value, (str, bytes, Mapping, Expression, RingElement)) or is_sympy(value)
    return not single and (isinstance(value, (Iterable, Vector)) or hasattr(value, "row_join"))


def listed(value: Any, what: str) -> list[Any]:
    """The items of a collection, or the one item given."""
    if not is_collection(value) or getattr(value, "shape", None) == ():
        return [value]
    items = list(islice(value, MAX_COORDINATES + 1))
    _check_count(len(items), what)
    return items


def _check_count(count: int, what: str) -> None:
    if count > MAX_COORDINATES:
        raise LimitError(f"there are more than {MAX_COORDINATES} {what}")


def name_tree(item: Any, spelling: Spelling) -> Node:
    """The tree of what should be a name ``x``, or ``x(t)``."""
    if isinstance(item, str) and has_latex(item):
        from .latex.coordinates import read_name

        return named(read_name(item, Scope(symbols=spelling.known)))
    if isinstance(item, str):
        match = _OF_TIME.fullmatch(item.strip())
        name, order = spelling.read(match[1] if match else item.strip())
        check_order(order)
        if match and not order:
            from_time = name_tree(match[2], spelling)
            return Node("call", Call(name), (from_time,))
        return named(jet_name(name, order))
    if isinstance(item, Expression) and item.is_symbol():
        return named(check_name(repr(item)))
    return sympy_tree(item) if is_sympy(item) else sage_tree(item)


def read_time(time: Any, spelling: Spelling) -> str | None:
    if time is None:
        return None
    node = None if is_collection(time) else name_tree(time, spelling)
    if node is None or node.kind != "symbol" or Jet.named(node.value).order:
        raise InputError(f"the time must be a symbol or its name, not {shorten(str(time))}")
    return str(node.value)


def coordinate_trees(coordinates: Any, spelling: Spelling) -> list[Node]:
    if isinstance(coordinates, str):
        if len(coordinates) > MAX_LENGTH:
            raise LimitError(f"the text has more than {MAX_LENGTH} characters")
        text = coordinates.strip()
        if text[:1] + text[-1:] in ("()", "[]", "{}"):
            text = text[1:-1]
        coordinates = text.replace(",", " ").split()
    elif isinstance(coordinates, (set, frozenset)):
        raise InputError("the coordinates need an order: give a list, not a set")
    return [name_tree(item, spelling) for item in listed(coordinates, "coordinates")]


def coordinate_names(nodes: list[Node]) -> tuple[tuple[str, ...], set[str]]:
    """The names of the coordinates, and of what they are written as functions of."""
    _check_count(len(nodes), "coordinates")
    if not nodes:
        raise InputError("there are no coordinates: give at least one")
    names, times = [], set()
    for position, (kind, value, args) in enumerate(nodes, 1):
        if kind == "call" and [arg.kind for arg in args] == ["symbol"]:
            times.add(args[0].value)
            name = jet_name(value.name, len(value.slots))
        elif kind == "symbol":
            name = value
        else:
            raise InputError(
                f"coordinate number {position} is neither a symbol nor a function of time like x(t)"
            )
        if Jet.named(name).order:
            raise InputError(
                f"{name} is a time derivative, so it cannot be a coordinate: "
                f"give {Jet.named(name).base}"
            )
        names.append(name)
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"the coordinate {name} is given more than once")
    return tuple(names), times
