"""An expression of any form on its way in: what it names, and its symbolic expression."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from sage.symbolic.ring import SR

from .._functions.jets import Jet
from .._types import Expression
from ..errors import InputError
from . import functions, tree
from .build import Builder
from .limits import check_order
from .objects.from_sage import is_reserved, sage_tree
from .objects.from_sympy import is_sympy, sympy_tree
from .scope import Scope
from .spelling import check_name
from .survey import Survey
from .symbols import symbol
from .tree import Node


@dataclass
class Source:
    """
    ``content`` is a tree, or an expression that needs no rewriting. ``names`` has the symbols
    and coordinates as written, even those that cancel, and ``times`` what stands for the time.
    """

    content: Node | Expression
    names: set[str]
    times: set[str]
    calls: set[tuple[Any, int]]

    def build(self, builder: Builder) -> Expression:
        """The expression; ``calls`` is complete after this."""
        if not isinstance(self.content, Node):
            return self.content
        expression, survey = builder.build(self.content), Survey()
        survey.measure(expression)
        if not survey.exact:
            raise InputError("the expression has no finite value")
        self.calls = survey.calls
        return expression


def tree_source(root: Node, scope: Scope) -> Source:
    coordinates = scope.coordinate_set
    names, times, by_t = set(), set(), False
    for kind, value, args in tree.walk(root):
        if kind == "symbol":
            names.add(value)
        elif kind == "call" and value.name in coordinates:
            names.add(value.name)
            if len(args) == 1 and args[0].kind == "symbol":
                times.add(args[0].value)
        elif kind == "diff":
            by_t |= args[1].kind == "symbol" and args[1].value == "t"
    if by_t and not times and scope.time is None and "t" not in coordinates:
        times.add("t")
    return Source(root, names, times, set())


def object_source(value: Any, scope: Scope) -> Source:
    """The source of anything but text."""
    if not isinstance(value, Expression):
        return tree_source(sympy_tree(value) if is_sympy(value) else sage_tree(value), scope)
    expression, survey = SR(value), Survey()
    survey.measure(expression)
    called = {operator.name() for operator, _ in survey.calls}
    if not survey.exact or any(map(is_reserved, called)) or called.intersection(scope.coordinates):
        return tree_source(sage_tree(expression), scope)
    for operator, _ in survey.calls:
        functions.check_arbitrary(check_name(functions.describe(operator).name))
    names = {check_name(repr(variable)) for variable in expression.variables()}
    for name in names:
        if name.endswith("dot") or not name.isascii():
            check_order(Jet.named(name).order)
            symbol(name)  # for its LaTeX name
    return Source(expression, names, set(), survey.calls)


def one_time(times: Iterable[str], scope: Scope) -> str | None:
    """The name of the time: the declared one, or what the coordinates are functions of."""
    found = sorted({*times, *filter(None, [scope.time])})
    if len(found) > 1:
        raise InputError(f"there can be one time only, but both {found[0]} and {found[1]} are used")
    if found and Jet.named(found[0]).base in scope.coordinates:
        raise InputError(f"{found[0]} cannot be both the time and a coordinate or its derivative")
    return found[0] if found else None


def check_velocities(names: Iterable[str], scope: Scope) -> None:
    """Refuse the jet of anything that the scope does not know."""
    known = scope.symbols.union(scope.coordinates)
    for name in sorted(name for name in names if name.endswith("dot")):
        base = Jet.named(name).base
        if base != name and base not in known and name not in known:
            glued = any(base.endswith(q) or base.startswith(q) for q in scope.coordinates)
            raise InputError(
                f"{name} is a time derivative of {base}, which is not a coordinate"
                + ": add it to them"
                + ", or write * between factors" * glued
            )


def check_functions(calls: Iterable[tuple[Any, int]], names: Iterable[str]) -> None:
    """Refuse a name that stands for two things."""
    symbols = set(names)
    seen: dict[str, tuple[Any, int]] = {}
    for operator, arity in sorted(calls, key=lambda call: (call[0].name(), call[1])):
        name = operator.name()
        if name in symbols:
            raise InputError(f"{name} is used both as a function and as a symbol")
        other, count = seen.setdefault(name, (operator, arity))
        if count != arity:
            raise InputError(f"the function {name} is given {count} and also {arity} arguments")
        if other != operator:
            raise InputError(
                f"two different functions are named {name}: declare it once, with one nargs "
                "and one latex_name"
            )
