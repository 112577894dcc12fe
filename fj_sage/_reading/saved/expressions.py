"""
Expressions as plain data, fit for JSON. This is the format of saved files: it may only grow.

==========================  ===============================================================
data                        meaning
==========================  ===============================================================
``"x"``                     the symbol of this name
``["number", "-3/4"]``      an integer or a fraction, in decimal digits
``["constant", "pi"]``      pi; the other constant is ``"I"``, and e is ``exp`` of 1
``["+", a, b, ...]``        a sum
``["*", a, b, ...]``        a product
``["^", a, b]``             a power; square roots and quotients are powers
``["sin", a]``              an elementary function, by its name in Sage
``["function", f, a, ...]`` an arbitrary function of its arguments
==========================  ===============================================================

``f`` is a dictionary with the key ``"name"`` and, where they apply, ``"nargs"`` and
``"latex_name"`` as given to Sage's ``function``, and ``"derivative"``: the numbers, from 0, of
the arguments that it is differentiated by. Terms and factors are sorted, so that the data does
not depend on the order in which a version of Sage keeps them. Reading lets Sage simplify
again, which can only matter for a form that it had left unfinished, such as ``tan(-1)``.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from sage.rings.integer_ring import ZZ

from ..._types import Expression
from ...errors import InputError
from .. import functions, tree
from ..build import Builder
from ..limits import MAX_DEPTH, MAX_SIZE, check_depth, check_nodes, shorten
from ..objects.from_sage import is_reserved, sage_tree
from ..scope import Scope
from ..sources import tree_source
from ..spelling import check_name
from ..tree import Call, Node

_NUMBER = re.compile(rf"(-?[0-9]{{1,{MAX_SIZE}}})(?:/([1-9][0-9]{{0,{MAX_SIZE}}}))?")


def to_plain(expression: Expression) -> Any:
    """The plain data of an expression that the readers accept."""
    return tree_to_plain(sage_tree(expression))


def tree_to_plain(node: Node) -> Any:
    kind, value, args = node
    if kind == "symbol":
        return value
    if kind in ("number", "constant"):
        return [kind, str(value)]
    parts = [tree_to_plain(arg) for arg in args]
    if kind in ("+", "*"):
        return [kind, *sorted(parts, key=ascii)]
    if kind in ("^", "apply"):
        return [value or kind, *parts]
    if kind != "call":
        raise InputError("a derivative that has not been carried out cannot be saved")
    options = {"derivative": list(value.slots), "nargs": value.nargs}
    head = {"name": value.name, **{key: option for key, option in options.items() if option}}
    if value.latex_name is not None:
        head["latex_name"] = value.latex_name
    return ["function", head, *parts]


def from_plain(data: Any) -> Expression:
    """The expression that the data stands for."""
    return tree_source(plain_tree(data), Scope()).build(Builder())


def plain_tree(data: Any, check: Callable[[str], str] = check_name) -> Node:
    return _Decoder(check).decode(data, 0)


def _malformed(what: str) -> InputError:
    return InputError(f"the saved expression is malformed: {what}")


class _Decoder:
    def __init__(self, check: Callable[[str], str]) -> None:
        self._nodes, self._check = 0, check

    def decode(self, data: Any, depth: int) -> Node:
        self._nodes += 1
        check_nodes(self._nodes // 2)
        check_depth(depth - MAX_DEPTH)
        if isinstance(data, str):
            return tree.named(self._check(data))
        if not isinstance(data, (list, tuple)) or len(data) < 2 or not isinstance(data[0], str):
            raise _malformed("expected a name, or a list of a tag and its arguments")
        tag, first = data[:2]
        if tag in ("number", "constant"):
            return _leaf(tag, first if len(data) == 2 and isinstance(first, str) else "")
        if tag == "function":
            args = tuple(self.decode(item, depth + 1) for item in data[2:])
            return Node("call", _call(first, len(args)), args)
        args = tuple(self.decode(item, depth + 1) for item in data[1:])
        if tag in ("+", "*") or tag == "^" and len(args) == 2:
            return Node(tag, None, args)
        if tag in functions.ELEMENTARY and len(args) == 1:
            return Node("apply", tag, args)
        raise _malformed(f"'{shorten(tag)}' with {len(args)} argument(s) is no operation")


def _leaf(tag: str, text: str) -> Node:
    if tag == "constant" and text in ("pi", "I"):
        return Node(tag, text)
    match = _NUMBER.fullmatch(text)
    if tag == "number" and match:
        return tree.number((ZZ(match[1], 10), ZZ(match[2] or "1", 10)))
    raise _malformed(f"'{shorten(text)}' is no {tag}")


def _call(head: Any, arity: int) -> Call:
    if isinstance(head, dict) and {"name", "derivative", "nargs", "latex_name"}.issuperset(head):
        name, latex_name = head.get("name"), head.get("latex_name")
        slots, nargs = head.get("derivative", []), head.get("nargs", 0)
        if (
            arity
            and isinstance(name, str)
            and not is_reserved(name)
            and (latex_name is None or isinstance(latex_name, str))
            and type(nargs) is int
            and nargs in (0, arity)
            and isinstance(slots, (list, tuple))
            and all(type(slot) is int and 0 <= slot < arity for slot in slots)
        ):
            return Call(check_name(name), tuple(sorted(slots)), nargs, latex_name)
    raise _malformed("an arbitrary function is wrongly described")
