"""
Read a Lagrangian, or an argument of a later method, from any form it may come in.

What comes out is a symbolic expression in plain symbols and jets, never ``x(t)``, with exact
numbers, and with elementary and arbitrary functions only.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from operator import eq
from typing import Any

from sage.misc.misc_c import balanced_sum
from sage.structure.element import get_coercion_model
from sage.structure.parent import Parent
from sage.symbolic.operators import FDerivativeOperator

from .._functions.jets import Jet, jet_name
from .._types import Expression
from ..errors import InputError
from . import tree
from .build import Builder
from .coordinates import coordinate_names, is_collection, listed, read_time
from .limits import shorten
from .notation import Notation
from .objects.from_sage import ring_of
from .objects.from_sympy import is_sympy
from .scope import Scope
from .sources import Source, check_functions, check_velocities, object_source, one_time, tree_source
from .spelling import Spelling, has_latex
from .symbols import symbol
from .syntax.text import TextParser
from .syntax.wolfram import WolframParser
from .texts import declared_coordinates, latex_lagrangian, read_notation, text_trees

__all__ = [
    "Reading",
    "Scope",
    "read_equations",
    "read_expression",
    "read_first_order",
    "read_lagrangian",
    "read_latex",
    "read_symbol",
    "read_values",
    "read_wolfram",
]


@dataclass(frozen=True)
class Reading:
    """
    A Lagrangian in plain symbols and jets. ``time`` is ``None`` unless it was declared or the
    Lagrangian holds it; ``ring`` is the polynomial ring that the input came from, if any.
    ``functions`` are its arbitrary functions, by name. With ``keeps_velocities``, the lowering
    eliminates none. Only branches on which no function in ``nonzero`` vanishes are wanted.
    ``notation`` has what its LaTeX declared.
    """

    lagrangian: Expression
    coordinates: tuple[Expression, ...]
    time: Expression | None
    ring: Parent | None
    functions: tuple[Any, ...]
    keeps_velocities: bool = False
    nonzero: tuple[Expression, ...] = ()
    notation: Notation = Notation()


def read_lagrangian(
    lagrangian: Any,
    coordinates: Any,
    time: Any = None,
    *,
    strict: bool = True,
    notation: Notation | None = None,
) -> Reading:
    """
    Unless ``strict``, a coordinate may be absent, and ``t`` may be a parameter.

    With a ``notation``, a text is LaTeX even if it has no backslash.
    """
    spelling = Spelling()
    is_latex = isinstance(lagrangian, str) and (notation is not None or has_latex(lagrangian))
    nodes, notation = declared_coordinates(coordinates, spelling, notation or Notation(), is_latex)
    names, times = coordinate_names(nodes)
    declared = read_time(time, spelling)
    scope = Scope(names, time=one_time(times, Scope(names, time=declared)), notation=notation)
    if is_latex:
        node, scope = latex_lagrangian(lagrangian, scope)
        source = tree_source(node, scope)
    elif isinstance(lagrangian, str):
        source = tree_source(TextParser(lagrangian, scope).lagrangian(), scope)
    else:
        source = object_source(lagrangian, scope)
    (expression,), found = _build([source], scope)
    if strict:
        _check_use(source.names, scope, found, "pass time=t")
    time = symbol(declared) if declared else _explicit_time(expression, found, bool(source.calls))
    ring, called = ring_of(lagrangian), _functions([source])
    return Reading(
        expression, tuple(map(symbol, names)), time, ring, called, notation=scope.notation
    )


def read_latex(
    text: Any, coordinates: Any, time: Any, indices: Any, functions: Any, macros: Any
) -> Reading:
    if not isinstance(text, str):
        raise InputError(f"the Lagrangian must be LaTeX text, not {type(text).__name__}")
    notation = read_notation(indices, functions, macros)
    return read_lagrangian(str(text), coordinates, time, notation=notation)


def read_first_order(kinetic: Any, potential: Any, variables: Any) -> Reading:
    """``kinetic - potential``, where ``kinetic`` is an expression or the list of the ``a_i``."""
    nodes, notation = declared_coordinates(variables, Spelling(), Notation())
    names, times = coordinate_names(nodes)
    scope = Scope(names, time=one_time(times, Scope(names)), notation=notation)
    parts = [*listed(kinetic, "components of the one-form"), potential]
    spelling = Spelling(scope.names)
    sources = [_source(part, scope, spelling) for part in parts]
    return _first_order(sources, is_collection(kinetic), scope, _common_ring(parts, sources))


def read_wolfram(kinetic: str, potential: str, variables: str) -> Reading:
    """The same from three texts in the Wolfram Language."""
    for what, text in (("kinetic term", kinetic), ("potential", potential), ("list", variables)):
        if not isinstance(text, str):
            raise InputError(f"the {what} must be Wolfram text, not {type(text).__name__}")
    spelling = Spelling()
    names, times = coordinate_names(WolframParser(variables, Scope(), spelling).items())
    scope = Scope(names, time=one_time(times, Scope(names)))
    parser = WolframParser(kinetic, scope, spelling)
    is_list = parser.token.kind == "{"
    nodes = parser.items() if is_list else [parser.expression()]
    nodes.append(WolframParser(potential, scope, spelling).expression())
    return _first_order([tree_source(node, scope) for node in nodes], is_list, scope, None)


def _first_order(
    sources: list[Source], is_list: bool, scope: Scope, ring: Parent | None
) -> Reading:
    count = len(scope.coordinates)
    if is_list and len(sources) - 1 != count:
        raise InputError(
            f"the one-form has {len(sources) - 1} components, but there are {count} variables"
        )
    (*kinetic, potential), time = _build(sources, scope)
    _refuse_velocities([potential], "the potential")
    names = set().union(*(source.names for source in sources))
    if is_list:
        _refuse_velocities(kinetic, "the one-form")
        pairs = [(a, q) for a, q in zip(kinetic, scope.coordinates) if not a.is_trivial_zero()]
        kinetic = [a * symbol(jet_name(q, 1)) for a, q in pairs]
        names.update(q for _, q in pairs)
    _check_use(names, scope, time, "use LagrangianSystem(L, coordinates, time=t)")
    lagrangian = balanced_sum([*kinetic, -potential])
    explicit = _explicit_time(lagrangian, time, any(source.calls for source in sources))
    coordinates, called = tuple(map(symbol, scope.coordinates)), _functions(sources)
    return Reading(lagrangian, coordinates, explicit, ring, called, notation=scope.notation)


def _refuse_velocities(expressions: list[Expression], where: str) -> None:
    names = (repr(variable) for part in expressions for variable in part.variables())
    velocity = min((name for name in names if Jet.named(name).order), default=None)
    if velocity:
        raise InputError(f"{where} must not hold a velocity, but holds {velocity}")


def _common_ring(parts: list[Any], sources: list[Source]) -> Parent | None:
    """The ring of the parts, if all of them but plain numbers come from one."""
    rings = [ring_of(part) for part, source in zip(parts, sources) if source.names or ring_of(part)]
    if not rings or any(ring is None for ring in rings):
        return None
    try:
        return get_coercion_model().common_parent(*dict.fromkeys(rings))
    except TypeError:
        return None


def _source(value: Any, scope: Scope, spelling: Spelling | None = None) -> Source:
    if isinstance(value, str):
        return tree_source(text_trees(value, scope, "expression", spelling)[0], scope)
    return object_source(value, scope)


def _build(sources: list[Source], scope: Scope) -> tuple[list[Expression], str | None]:
    """The expressions of the sources, and the name of their time."""
    time = one_time((name for source in sources for name in source.times), scope)
    unnamed = None if "t" in scope.names else "t"
    builder = Builder(scope.coordinates, time or unnamed, scope.declared)
    expressions = [source.build(builder) for source in sources]
    names = set().union(*(source.names for source in sources))
    for source, expression in zip(sources, expressions):
        if isinstance(source.content, tree.Node):
            names.update(map(repr, expression.variables()))
    if scope.names:
        check_velocities(names, scope)
    check_functions((call for source in sources for call in source.calls), names | scope.names)
    return expressions, time


def _check_use(names: set[str], scope: Scope, time: str | None, remedy: str) -> None:
    if "t" in names and time is None and "t" not in scope.coordinates:
        raise InputError(
            f"t is not declared: {remedy} if it is the time, or rename it if it is a parameter"
        )
    held = {Jet.named(name).base for name in names}
    absent = [name for name in scope.coordinates if name not in held]
    if absent:
        raise InputError(
            f"the Lagrangian does not hold the coordinate {shorten(', '.join(absent))}, "
            "which would be pure gauge: is it a typo?"
        )


def _explicit_time(lagrangian: Expression, time: str | None, has_calls: bool) -> Expression | None:
    """The time that was not declared, if the Lagrangian still holds it."""
    if time is None or not lagrangian.has(symbol(time)):
        return None
    # The derivative of y(t) is more often a forgotten coordinate than a given motion.
    stack = [lagrangian] if has_calls else []
    while stack:
        expression = stack.pop()
        operator, operands = expression.operator(), expression.operands()
        if isinstance(operator, FDerivativeOperator) and list(map(repr, operands)) == [time]:
            name = operator.function().name()
            raise InputError(
                f"{jet_name(name, len(operator.parameter_set()))} is a time derivative of "
                f"{name}({time}), which is not a coordinate: add it to them, or declare "
                f"time={time} if it is a given function"
            )
        stack.extend(operands)
    return symbol(time)


def _functions(sources: list[Source]) -> tuple[Any, ...]:
    called = {function for source in sources for function, _ in source.calls}
    return tuple(sorted(called, key=lambda function: function.name()))


def read_expression(obj: Any, scope: Scope) -> Expression:
    """Text, a number, or an expression of Sage or SymPy."""
    return _build([_source(obj, scope)], scope)[0][0]


def read_symbol(obj: Any, scope: Scope) -> Expression:
    """A symbol or a jet, in any form; it need not be one that the scope knows."""
    expression = read_expression(obj, scope)
    if not expression.is_symbol():
        raise InputError(f"expected a symbol, not {shorten(str(expression))}")
    return expression


def read_equations(obj: Any, scope: Scope) -> list[Expression]:
    """Left minus right side of one equation or several; an expression means that it is zero."""
    return [equation for item in listed(obj, "equations") for equation in _equations(item, scope)]


def _equations(item: Any, scope: Scope) -> list[Expression]:
    if isinstance(item, str):
        return _texts(item, scope, "equations")
    left, *right = _build([_source(side, scope) for side in sides_of(item)], scope)[0]
    return [left - right[0] if right else left]


def _texts(text: str, scope: Scope, form: str) -> list[Expression]:
    return _build([tree_source(node, scope) for node in text_trees(text, scope, form)], scope)[0]


def sides_of(item: Any) -> list[Any]:
    """The two sides of an equation of Sage or SymPy, and anything else alone."""
    if isinstance(item, bool) or type(item).__name__ in ("BooleanTrue", "BooleanFalse"):
        raise InputError(
            f"expected an equation, not the truth value {shorten(str(item))}: == compares numbers, "
            "polynomials and SymPy expressions at once, so give the difference of the sides"
        )
    if isinstance(item, Expression) and item.is_relational():
        is_equation, sides = item.operator() is eq, item.operands()
    elif is_sympy(item) and item.is_Relational:
        is_equation, sides = item.is_Equality, item.args
    else:
        return [item]
    if not is_equation:
        raise InputError(f"expected an equation, not the inequality {shorten(str(item))}")
    return list(sides)


def _assignments(key: Any, value: Any, scope: Scope) -> list[tuple[str, Expression]]:
    """A vector, or a name with free indices, takes a value for each of its components."""
    keys = _texts(key, scope, "components") if isinstance(key, str) else [key]
    names = [repr(read_symbol(one, scope)) for one in keys]
    if len(names) == 1:
        return [(names[0], read_expression(value, scope))]
    found = [read_expression(item, scope) for item in listed(value, "values")]
    if len(found) == 1 and found[0].is_trivial_zero():
        found *= len(names)
    if len(found) != len(names):
        raise InputError(f"{shorten(key)} has {len(names)} components: give a value for each")
    return list(zip(names, found))


def read_values(mapping: Any, scope: Scope) -> dict[Expression, Expression]:
    """A dictionary from symbols to exact expressions."""
    if not isinstance(mapping, Mapping):
        raise InputError(
            f"the values must be a dictionary such as {{'m': 1}}, not {type(mapping).__name__}"
        )
    values: dict[str, Expression] = {}
    for key, value in mapping.items():
        for name, expression in _assignments(key, value, scope):
            if name in values:
                raise InputError(f"{name} is given more than one value")
            values[name] = expression
    return {symbol(name): value for name, value in values.items()}
