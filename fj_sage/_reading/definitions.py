"""Definite functions in the place of arbitrary ones, as in ``{"V(u)": "u^2"}``."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from types import FunctionType
from typing import Any

from sage.symbolic.function import Function, SymbolicFunction
from sage.symbolic.operators import FDerivativeOperator
from sage.symbolic.ring import SR

from .._functions.jets import Jet
from .._runtime.budget import checkpoint
from .._types import Expression
from ..errors import InputError
from . import tree
from .build import Builder
from .limits import check_nodes, shorten
from .objects.from_sage import sage_tree
from .objects.from_sympy import is_sympy
from .reading import Reading, read_expression, read_values
from .scope import Scope
from .spelling import has_latex
from .symbols import fresh_name, symbol
from .tree import Node

Sized = tuple[Node, int]  # a tree, and the number of its nodes


@dataclass(frozen=True)
class Definition:
    """A function's ``body``, in the symbols that stand for its ``arguments``."""

    arguments: tuple[str, ...]
    body: Expression


def calls_in(*expressions: Expression) -> dict[str, set[tuple[Node, ...]]]:
    """The arguments with which each arbitrary function is called."""
    found: dict[str, set[tuple[Node, ...]]] = {}
    for expression in expressions:
        for kind, value, args in tree.walk(sage_tree(expression)):
            if kind == "call":
                found.setdefault(value.name, set()).add(args)
    return found


def _names(expression: Expression) -> set[str]:
    return {repr(variable) for variable in expression.variables()}


def _plain_name(text: str, scope: Scope) -> str:
    """The name that LaTeX spells; a vector, or a name with indices, has none."""
    from .latex.coordinates import read_name

    try:
        return read_name(text, scope)
    except InputError:
        return text


def _key(key: Any, scope: Scope) -> tuple[str, tuple[str, ...] | None] | None:
    """The name of a function, and those of its arguments if they are given. None for a symbol."""
    is_sympy_function = isinstance(key, type) and hasattr(key, "nargs")
    if isinstance(key, SymbolicFunction) or is_sympy_function:
        return str(key), None
    if isinstance(key, str):
        head = key.partition("(")[0].strip()
        head = _plain_name(head, scope) if has_latex(head) or "{" in head else head
        if "(" not in key:
            return (head, None) if head in scope.functions else None
        if head.isidentifier() and head not in scope.names:  # so that it is read as no product
            scope = replace(scope, functions=scope.functions | {head})
    call = read_expression(key, scope)
    operator, operands = call.operator(), call.operands()
    if isinstance(operator, FDerivativeOperator):
        raise InputError(
            f"{call} is a derivative: give the function itself, or relate functions of time with "
            "reduce(assuming=...)"
        )
    if not isinstance(operator, SymbolicFunction):
        return None
    arguments = tuple(map(repr, operands))
    if not all(operand.is_symbol() for operand in operands) or len({*arguments}) < len(arguments):
        example = f"{operator.name()}({', '.join(f'u{k + 1}' for k in range(len(operands)))})"
        raise InputError(
            f"the arguments in {shorten(str(call))} must be different symbols, as in {example}"
        )
    return operator.name(), arguments


def _own_arguments(value: Any, count: int, scope: Scope) -> tuple[Any, tuple[str, ...] | None]:
    """The body of a value that is itself a function, and the names of its arguments."""
    if isinstance(value, Expression):
        if not hasattr(value.parent(), "arguments"):
            return value, None
        return SR(value), tuple(map(repr, value.arguments()))
    if is_sympy(value) and type(value).__name__ == "Lambda":
        return value.expr, tuple(map(str, value.variables))
    if not isinstance(value, (Function, FunctionType)):
        return value, None
    names = tuple(fresh_name(f"u{k + 1}", {*scope.names, *scope.functions}) for k in range(count))
    try:
        return value(*map(symbol, names)), names
    except TypeError as error:
        raise InputError(f"a value does not take {count} symbols: {shorten(str(error))}") from None


def _definition(
    name: str,
    arguments: tuple[str, ...] | None,
    value: Any,
    calls: set[tuple[Node, ...]],
    scope: Scope,
    momenta: Collection[str],
) -> Definition:
    call = next(iter(calls))
    value, own = _own_arguments(value, len(call), scope)
    is_plain = len(calls) == 1 and all(node.kind == "symbol" for node in call)
    used = tuple(node.value for node in call) if is_plain and len({*call}) == len(call) else None
    for given in filter(None, (arguments, own)):
        if len(given) != len(call):
            raise InputError(f"{name} takes {len(call)} argument(s), not {len(given)}")
    arguments = own or arguments or used
    if arguments is None:
        raise InputError(f"name the arguments of {name} in the key, as in {{'{name}(u)': 'u^2'}}")
    # As coordinates, the arguments make W(u) a call and no product.
    plain = (a for a in arguments if a != scope.time and not Jet.named(a).order)
    inner = replace(scope, coordinates=tuple(dict.fromkeys([*scope.coordinates, *plain])))
    body = read_expression(value, inner)
    for other in sorted(_names(body) - {*arguments}):
        is_moving = Jet.named(other).base in inner.coordinates or other in momenta
        if is_moving or (other == scope.time and call == (tree.named(other),)):
            raise InputError(
                f"the value of {name}({', '.join(arguments)}) holds {other}, "
                "which is not one of its arguments"
            )
        if other == "t" and other not in scope.names:
            raise InputError(
                "t is not declared: make the system with time=t if it is the time, "
                "or rename it if it is a parameter"
            )
    return Definition(arguments, body)


def read_definitions(
    mapping: Any, reading: Reading, scope: Scope
) -> tuple[dict[str, Definition], dict[Expression, Expression]]:
    """The definitions of functions in a dictionary, by name, and the values of its symbols."""
    if not isinstance(mapping, Mapping):
        return {}, read_values(mapping, scope)
    definitions: dict[str, Definition] = {}
    others, calls = {}, calls_in(reading.lagrangian) if reading.functions else {}
    momenta = scope.symbols - _names(reading.lagrangian)
    for key, value in mapping.items():
        function = _key(key, scope)
        if function is None:
            others[key] = value
            continue
        name, arguments = function
        if name not in calls:
            raise InputError(
                f"{name} is not an arbitrary function of this system; those are: "
                f"{', '.join(sorted(calls)) or 'none'}"
            )
        if name in definitions:
            raise InputError(f"{name} is given more than one value")
        definitions[name] = _definition(name, arguments, value, calls[name], scope, momenta)
    return definitions, read_values(others, scope)


def _replaced(node: Node, values: Mapping[str, Sized], defined: Mapping[str, Definition]) -> Sized:
    kind, value, args = node
    if kind == "symbol" and value in values:
        return values[value]
    parts = [_replaced(arg, values, defined) for arg in args]
    if kind == "call" and value.name in defined:
        checkpoint()
        definition = defined[value.name]
        body = definition.body
        for slot in value.slots:
            body = body.derivative(symbol(definition.arguments[slot]))
            sage_tree(body)  # which refuses one that has grown too large
        return _replaced(sage_tree(body), dict(zip(definition.arguments, parts)), {})
    size = 1 + sum(size for _, size in parts)
    check_nodes(size)
    return Node(kind, value, tuple(part for part, _ in parts)), size


def with_definitions(
    reading: Reading, definitions: Mapping[str, Definition], values: Mapping[Expression, Expression]
) -> Expression:
    """The Lagrangian with functions and symbols replaced, all at once."""
    trees = {repr(key): _replaced(sage_tree(value), {}, {}) for key, value in values.items()}
    root, _ = _replaced(sage_tree(reading.lagrangian), trees, definitions)
    return Builder(declared=reading.functions).build(root)
