"""The syntax tree that every form of input is turned into before any of it is computed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from sage.rings.rational_field import QQ


class Call(NamedTuple):
    """A function that is not built in, differentiated by the arguments numbered in ``slots``."""

    name: str
    slots: tuple[int, ...] = ()
    nargs: int = 0
    latex_name: str | None = None


class Node(NamedTuple):
    """
    ============  ==========================  ==========================================
    kind          value                       args
    ============  ==========================  ==========================================
    "number"      a rational
    "symbol"      its name
    "constant"    "pi" or "I"
    "+", "*"                                  the terms, the factors
    "^"                                       base and exponent
    "apply"       an elementary function      its argument
    "call"        a ``Call``                  its arguments
    "dot"         the order                   what is differentiated along the motion
    "diff"        the order                   what is differentiated, and by what
    ============  ==========================  ==========================================
    """

    kind: str
    value: Any = None
    args: tuple[Node, ...] = ()


def number(value: Any) -> Node:
    return Node("number", QQ(value))


def named(name: str) -> Node:
    return Node("symbol", name)


def add(terms: Iterable[Node]) -> Node:
    args = tuple(terms)
    return Node("+", None, args) if len(args) > 1 else args[0] if args else number(0)


def multiply(factors: Iterable[Node]) -> Node:
    args = tuple(f for f in factors if f.kind != "number" or not f.value.is_one())
    return Node("*", None, args) if len(args) > 1 else args[0] if args else ONE


def power(base: Node, exponent: Node) -> Node:
    return Node("^", None, (base, exponent))


def negative(node: Node) -> Node:
    return Node("*", None, (MINUS_ONE, *(node.args if node.kind == "*" else (node,))))


def inverse(node: Node) -> Node:
    if node.kind == "number" and node.value:
        return Node("number", ~node.value)
    return power(node, MINUS_ONE)


def walk(root: Node) -> Iterator[Node]:
    """Every node of the tree."""
    stack = [root]
    while stack:
        node = stack.pop()
        yield node
        stack.extend(node.args)


ZERO = number(0)
ONE = number(1)
MINUS_ONE = number(-1)
HALF = number((1, 2))
PI = Node("constant", "pi")
IMAGINARY_UNIT = Node("constant", "I")
EULER = Node("apply", "exp", (ONE,))
GOLDEN_RATIO = multiply([HALF, add([ONE, power(number(5), HALF)])])
