"""SymPy expressions as trees. SymPy is imported only once one of its objects has come in."""

from __future__ import annotations

from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.real_mpfr import RealField

from ...errors import InputError, UnsupportedError
from .. import functions, tree
from ..limits import MAX_DIGITS, check_depth, check_nodes, check_order, shorten, too_many_digits
from ..tree import Call, Node
from . import exact
from .display_names import plain_name
from .from_sage import undefined

_CONSTANTS = {
    "Pi": tree.PI,
    "Exp1": tree.EULER,
    "ImaginaryUnit": tree.IMAGINARY_UNIT,
    "GoldenRatio": tree.GOLDEN_RATIO,
}
_NOT_FINITE = ("NaN", "Infinity", "NegativeInfinity", "ComplexInfinity")


def is_sympy(value: Any) -> bool:
    """Whether this is a SymPy object other than a matrix or a tuple."""
    bases = type(value).__mro__
    return any(c.__module__ == "sympy.core.basic" for c in bases) and not hasattr(value, "__len__")


def sympy_tree(value: Any) -> Node:
    return _Converter().convert(value, {}, 0)


class _Converter:
    def __init__(self) -> None:
        self._nodes = 0
        self._names: dict[str, str] = {}

    def convert(self, value: Any, bound: dict[Any, Node], depth: int) -> Node:
        """``bound`` has the values of the dummy symbols of the ``Subs`` around ``value``."""
        from sympy.core.function import AppliedUndef

        self._nodes += 1
        check_nodes(self._nodes)
        check_depth(depth)
        kind = type(value).__name__
        if value.is_Dummy and value not in bound:
            raise InputError(f"the Dummy {value.name} has no name of its own: use a Symbol")
        if value.is_Poly:
            return self.convert(value.as_expr(), bound, depth)
        if value.is_Symbol:
            return bound[value] if value in bound else tree.named(self._name(value.name))
        if value.is_Atom or kind.startswith("Boolean"):
            return _atom(value, kind)
        if value.is_Relational:
            raise InputError("expected an expression, not a relation")
        if value.is_Derivative:
            return self._derivative(value, bound, depth + 1)
        if kind == "Subs":
            points = [self.convert(point, bound, depth + 1) for point in value.point]
            return self.convert(value.expr, {**bound, **dict(zip(value.variables, points))}, depth)
        is_arbitrary = isinstance(value, AppliedUndef)
        known = functions.elementary_name(kind)
        if not (value.is_Add or value.is_Mul or value.is_Pow or is_arbitrary or known):
            raise functions.refusal(kind)
        args = tuple(self.convert(arg, bound, depth + 1) for arg in value.args)
        if is_arbitrary:
            return self._call(value, (), args)
        if known:
            return functions.apply(known, args)
        if value.is_Pow:
            return tree.power(*args)
        return tree.add(args) if value.is_Add else tree.multiply(args)

    def _name(self, written: str) -> str:
        name = plain_name(written)
        if self._names.setdefault(name, written) != written:
            raise InputError(f"the symbols {self._names[name]} and {written} would both be {name}")
        return name

    def _call(self, value: Any, slots: tuple[int, ...], args: tuple[Node, ...]) -> Node:
        if not args:
            raise InputError(f"the function {value.func} has no arguments: use a symbol")
        return undefined(Call(self._name(value.func.__name__), slots), args)

    def _derivative(self, value: Any, bound: dict[Any, Node], depth: int) -> Node:
        from sympy.core.function import AppliedUndef

        inner, steps = value.expr, value.variable_count
        if not all(count.is_Integer for _, count in steps):
            raise InputError("the order of a derivative must be a number")
        check_order(sum(int(count) for _, count in steps))
        node = self.convert(inner, bound, depth)
        if isinstance(inner, AppliedUndef) and all(_is_slot(inner, v) for v, _ in steps):
            slots = sorted(inner.args.index(v) for v, count in steps for _ in range(count))
            return self._call(inner, tuple(slots), node.args)
        for variable, count in steps:
            if bound and inner.has(*bound):
                raise UnsupportedError("a derivative inside Subs is not evaluated: call doit()")
            node = Node("diff", int(count), (node, self.convert(variable, bound, depth)))
        return node


def _is_slot(call: Any, variable: Any) -> bool:
    """Whether the variable is one of the arguments, and is in no other."""
    return variable in call.args and sum(bool(arg.has(variable)) for arg in call.args) == 1


def _atom(value: Any, kind: str) -> Node:
    if value.is_Rational:
        return tree.number((ZZ(value.p), ZZ(value.q)))
    if value.is_Float:
        sign, mantissa, exponent, length = value._mpf_
        if abs(exponent) + length > 8 * MAX_DIGITS:
            raise too_many_digits()
        rational = (-1) ** sign * ZZ(int(mantissa)) * ZZ(2) ** exponent
        return exact.number(RealField(max(value._prec, 2))(rational))
    if kind in _CONSTANTS:
        return _CONSTANTS[kind]
    if kind in _NOT_FINITE:
        raise exact.not_finite(value)
    if value.is_NumberSymbol:
        raise UnsupportedError(f"the constant {kind} is not supported: use a parameter for it")
    raise InputError(f"expected an expression, not SymPy's {shorten(kind)}")
