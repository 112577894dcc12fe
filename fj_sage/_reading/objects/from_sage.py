"""Symbolic expressions, polynomials and their fractions as trees."""

from __future__ import annotations

from collections.abc import Callable
from operator import pow as power_operator
from typing import Any

from sage.rings.fraction_field import FractionField_generic
from sage.rings.polynomial.laurent_polynomial_ring import LaurentPolynomialRing_generic
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.structure.element import Element
from sage.structure.parent import Parent
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.operators import FDerivativeOperator, add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..._types import Expression
from ...errors import InputError, UnsupportedError
from .. import functions, tree
from ..limits import check_nodes
from ..spelling import check_name
from ..survey import Survey
from ..tree import Node
from . import exact

_CONSTANTS = {
    "pi": tree.PI,
    "golden_ratio": tree.GOLDEN_RATIO,
    "log2": functions.apply("log", [tree.number(2)]),
}


def sage_tree(value: Any, check: Callable[[str], str] = check_name) -> Node:
    """The tree of a symbolic expression, a polynomial, a fraction of two, or a number."""
    if isinstance(value, Expression):
        Survey().measure(value)
        return _expression(value, check)
    parent = value.parent() if isinstance(value, Element) else None
    if isinstance(parent, FractionField_generic):
        below = tree.inverse(sage_tree(value.denominator()))
        return tree.multiply([sage_tree(value.numerator()), below])
    if _is_polynomial(value):
        return _polynomial(value)
    return exact.number(value)


def _expression(expression: Expression, check: Callable[[str], str]) -> Node:
    if expression.is_symbol():
        return tree.named(check(repr(expression)))
    if expression.is_numeric():
        return sage_tree(expression.pyobject())
    operator = expression.operator()
    if operator is None:
        name = repr(expression)
        if name in _CONSTANTS:
            return _CONSTANTS[name]
        if expression.is_infinity() or name == "NaN":
            raise exact.not_finite(name)
        raise UnsupportedError(f"the constant {name} is not supported: use a parameter for it")
    args = tuple(_expression(operand, check) for operand in expression.operands())
    if operator is add_vararg:
        return tree.add(args)
    if operator is mul_vararg:
        return tree.multiply(args)
    if operator is power_operator:
        return tree.power(*args)
    if isinstance(operator, FDerivativeOperator):
        call = functions.describe(operator.function(), operator.parameter_set())
        return undefined(call, args)
    if isinstance(operator, SymbolicFunction):
        return undefined(functions.describe(operator), args)
    return functions.apply(operator.name(), args)


def is_reserved(name: str) -> bool:
    """Whether an undefined function of this name stands for a known one."""
    return name in functions.DERIVATIVES or functions.elementary_name(name) is not None


def undefined(call: tree.Call, args: tuple[Node, ...]) -> Node:
    """An undefined function, such as ``SR("...")`` also makes of ``ln(x)`` and ``dot(x)``."""
    name = check_name(call.name)
    if not is_reserved(name):
        return Node("call", call, args)
    known = functions.elementary_name(name)
    if known and not call.slots:
        return functions.apply(known, args)
    if name in ("dot", "ddot") and len(args) == 1 and not call.slots:
        return Node("dot", name.count("d"), args)
    raise InputError(f"an arbitrary function cannot be named {name}")


def _is_polynomial(value: Any) -> bool:
    rings = (MPolynomialRing_base, LaurentPolynomialRing_generic)
    return isinstance(value, Polynomial) or (
        isinstance(value, Element) and isinstance(value.parent(), rings)
    )


def _polynomial(value: Any) -> Node:
    exact.check_characteristic(value.parent())
    names = [tree.named(name) for name in value.parent().variable_names()]
    terms, count = [], 0
    for exponents, coefficient in value.dict().items():
        powers = exponents.sparse_iter() if hasattr(exponents, "sparse_iter") else [(0, exponents)]
        factors = [
            names[i] if n == 1 else tree.power(names[i], tree.number(n)) for i, n in powers if n
        ]
        count += len(factors) + 1
        check_nodes(count)
        terms.append(tree.multiply([sage_tree(coefficient), *factors]))
    return tree.add(terms)


def ring_of(value: Any) -> Parent | None:
    """The polynomial ring that the value, or its numerator, lies in; over QQ if it has floats."""
    if isinstance(value, Element) and isinstance(value.parent(), FractionField_generic):
        value = value.numerator()
    if not _is_polynomial(value):
        return None
    ring = value.parent()
    if isinstance(ring, LaurentPolynomialRing_generic):
        ring = ring.polynomial_ring()
    names: list[str] = []
    base = ring
    while isinstance(base, FractionField_generic) or _is_polynomial(base.zero()):
        names[:0] = [name for name in base.variable_names() if name not in names]
        base = base.base_ring()
    if base is SR:
        return None
    return ring if base.is_exact() else PolynomialRing(QQ, len(names), names)


def scalars_and_names(parent: Any) -> tuple[Any, list[str]]:
    """The field of numbers under a tower of polynomial rings, and all their generators' names."""
    names: list[str] = []
    while not hasattr(parent, "absolute_degree") and parent.base_ring() is not parent:
        names = [*parent.variable_names(), *names]
        parent = parent.base_ring()
    return parent.fraction_field(), names
