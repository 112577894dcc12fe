"""Derivatives and substitutions in syntax trees, whose branches may be shared."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import cache, lru_cache

from sage.symbolic.ring import SR

from .._functions.jets import Jet
from . import functions, tree
from .limits import MAX_DEPTH, check_depth, check_nodes, check_order
from .objects.from_sage import sage_tree
from .tree import Node


def distinct_nodes(root: Node) -> Iterator[Node]:
    """Every node, and a shared one only once."""
    seen, stack = set(), [root]
    while stack:
        node = stack.pop()
        yield node
        for arg in node.args:
            if id(arg) not in seen:
                seen.add(id(arg))
                stack.append(arg)


def names_in(root: Node) -> set[str]:
    return {node.value for node in distinct_nodes(root) if node.kind == "symbol"}


def check_unfolded(roots: list[Node]) -> None:
    """Refuse trees that would be too large with their shared branches written out."""
    sizes: dict[int, int] = {}

    def size(node: Node, depth: int) -> int:
        if not node.args:
            return 1
        if id(node) not in sizes:
            check_depth(depth - 2 * MAX_DEPTH)
            sizes[id(node)] = 1 + sum(size(arg, depth + 1) for arg in node.args)
        return sizes[id(node)]

    check_nodes(sum(size(root, 0) for root in roots))


def rewritten(root: Node, rule: Callable[[Node], Node]) -> Node:
    """The tree with ``rule`` applied to each node, from the leaves up."""
    done: dict[int, Node] = {}

    def visit(node: Node) -> Node:
        if id(node) not in done:
            done[id(node)] = rule(Node(node.kind, node.value, tuple(map(visit, node.args))))
        return done[id(node)]

    return visit(root)


def substituted(root: Node, values: Mapping[str, Node]) -> Node:
    return rewritten(root, lambda n: values.get(n.value, n) if n.kind == "symbol" else n)


@cache
def _slope(name: str) -> Node:
    """The derivative of an elementary function, at the symbol ``_u``."""
    variable = SR.symbol("_u")
    return sage_tree(functions.ELEMENTARY[name](variable).diff(variable))


def next_jet(name: str, axis: int) -> Node:
    jet = Jet.named(name).derivative(axis)
    check_order(jet.order + sum(jet.space))
    return tree.named(jet.name)


class Derivation:
    """
    The derivation that takes the symbol of each name to its ``rate``. ``None`` stands for 0.

    ``spend`` is told of the work, so that it can end it.
    """

    def __init__(self, rate: Callable[[str], Node | None], spend: Callable[[int], None]) -> None:
        self._rate, self._spend = lru_cache(maxsize=None)(rate), spend
        self._done: dict[int, tuple[Node, Node | None]] = {}

    def __call__(self, node: Node) -> Node | None:
        if not node.args:
            return self._rate(node.value) if node.kind == "symbol" else None
        if id(node) not in self._done:
            rates = [(k, rate) for k, rate in enumerate(map(self, node.args)) if rate is not None]
            self._spend(len(node.args) * (1 if node.kind == "+" else 1 + len(rates)))
            terms = [tree.multiply([*_partial(node, k), rate]) for k, rate in rates]
            self._done[id(node)] = node, tree.add(terms) if terms else None
        return self._done[id(node)][1]


def by_symbol(name: str, spend: Callable[[int], None]) -> Derivation:
    return Derivation(lambda other: tree.ONE if other == name else None, spend)


def _partial(node: Node, place: int) -> tuple[Node, ...]:
    """The factors of the derivative of a node by one of its arguments."""
    kind, value, args = node
    if kind == "+":
        return ()
    if kind == "*":
        return args[:place] + args[place + 1 :]
    if kind == "apply":
        return (substituted(_slope(value), {"_u": args[0]}),)
    if kind == "call":
        return (Node(kind, value._replace(slots=tuple(sorted((*value.slots, place)))), args),)
    base, exponent = args
    if place:
        return node, functions.apply("log", [base])
    return exponent, tree.power(base, tree.add([exponent, tree.MINUS_ONE]))
