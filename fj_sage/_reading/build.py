"""Compute the symbolic expression of a syntax tree, refusing each step that would be too large."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from operator import add, mul
from typing import Any

from sage.rings.rational_field import QQ
from sage.symbolic.operators import FDerivativeOperator
from sage.symbolic.ring import SR

from .._functions.jets import Jet, jet_name
from .._runtime.signals import require_main_thread
from .._types import Expression
from ..errors import FJError, InputError, LimitError
from . import functions
from .limits import MAX_DEPTH, MAX_DIFFERENTIATED, MAX_SIZE, check_depth, check_order, shorten
from .survey import SQRT_MINUS_ONE, Survey, bits, check_size, exp_growth, power_growth
from .symbols import symbol
from .tree import Call, Node

# An expression, and an estimate from above of what ``Survey.measure`` gives for it.
Sized = tuple[Expression, int]


def _rational(expression: Expression) -> Expression:
    """Sage keeps ``I^2`` as a Gaussian number, and would not simplify its square root."""
    if expression.is_numeric() and expression.pyobject() in QQ:
        return SR(QQ(expression.pyobject()))
    return expression


class Builder:
    """
    Builds expressions in which ``x(t)`` is ``x`` and its derivatives are jets.

    ``time`` is the name of the time, if there is one. An arbitrary function is taken from
    ``declared`` where that has one of its name.
    """

    def __init__(
        self, coordinates: Iterable[str] = (), time: str | None = None, declared: Iterable[Any] = ()
    ) -> None:
        require_main_thread()
        self._coordinates = frozenset(coordinates)
        self._time = time
        self._declared = {operator.name(): operator for operator in declared}
        self._symbols: dict[str, Expression] = {}
        self._survey = Survey()
        self._built: dict[int, tuple[Node, Sized]] = {}

    def build(self, node: Node) -> Expression:
        try:
            return self._build(node, 0)[0]
        except FJError:
            raise
        except (ArithmeticError, RuntimeError, ValueError) as error:
            cause = "it divides by zero" if "division by zero" in str(error).lower() else error
            raise InputError(f"the expression has no value: {shorten(str(cause), 80)}") from None

    def _build(self, node: Node, depth: int) -> Sized:
        kind, value, args = node
        if kind == "symbol":
            return self._symbol(value), 1
        if kind == "number":
            return SR(value), check_size(bits(value))
        if kind == "constant":
            return (SR.pi() if value == "pi" else SQRT_MINUS_ONE), 1
        # Signs and divisions are levels of the tree that the expression will not have.
        check_depth(depth - 2 * MAX_DEPTH)
        if id(node) not in self._built:  # expanded indices share their branches
            self._built[id(node)] = node, self._combine(node, depth)
        return self._built[id(node)][1]

    def _combine(self, node: Node, depth: int) -> Sized:
        kind, value, args = node
        parts = [self._build(arg, depth + 1) for arg in args]
        if kind == "+":
            return self._fold(add, parts)
        if kind == "*":
            # Numbers go last, or Sage would multiply them into a sum among the factors.
            numbers = [part for part in parts if part[0].is_numeric()]
            if numbers and len(numbers) < len(parts):
                rest = [part for part in parts if not part[0].is_numeric()]
                parts = [self._fold(mul, rest), self._fold(mul, numbers)]
            return self._fold(mul, parts)
        if kind == "^":
            return self._power(*parts)
        if kind == "apply":
            return self._apply(value, parts[0])
        if kind == "call":
            return self._call(value, parts)
        check_order(value)
        if kind == "dot":
            return self._repeat(self._along_motion, parts[0], value)
        return self._diff(args[0], parts[0], parts[1][0], value)

    def _symbol(self, name: str) -> Expression:
        if name not in self._symbols:
            check_order(Jet.named(name).order)
            self._symbols[name] = symbol(name)
        return self._symbols[name]

    def _fold(self, operation: Callable[[Any, Any], Any], parts: list[Sized]) -> Sized:
        """Combine in pairs: term by term, a long sum would take quadratic time."""
        while len(parts) > 1:
            pairs = zip(parts[::2], parts[1::2])
            merged = [self._sized(operation(a, b), m + n) for (a, m), (b, n) in pairs]
            parts = merged + parts[2 * len(merged) :]
        return parts[0]

    def _sized(self, expression: Expression, size: int) -> Sized:
        return expression, size if size <= MAX_SIZE else self._survey.measure(expression)

    def _grown(self, part: Sized, growth: int) -> int:
        size = part[1] if part[1] * growth <= MAX_SIZE else self._survey.measure(part[0])
        return check_size(size * growth)

    def _power(self, base: Sized, exponent: Sized) -> Sized:
        if base[0].operator() is functions.ELEMENTARY["exp"]:
            inner = base[0].operands()[0]
            if (inner - 1).is_trivial_zero():
                return self._apply("exp", exponent)
            exp_growth(inner * exponent[0])
        size = self._grown(base, power_growth(exponent[0]))
        return self._sized(_rational(base[0]) ** _rational(exponent[0]), size + exponent[1])

    def _apply(self, name: str, argument: Sized) -> Sized:
        size = self._grown(argument, exp_growth(argument[0]) if name == "exp" else 1)
        result = SR(functions.ELEMENTARY[name](_rational(argument[0])))
        if result.is_infinity():
            raise InputError(f"{name}({shorten(str(argument[0]))}) is infinite")
        return result, size

    def _call(self, call: Call, parts: list[Sized]) -> Sized:
        args = [expression for expression, _ in parts]
        check_order(len(call.slots))
        if call.name in self._coordinates:
            if len(args) > 1 or not args[0].is_symbol() or repr(args[0]) != self._time:
                raise InputError(
                    f"{call.name} is a coordinate, so it is a function of the time "
                    f"{self._time or 't'} alone, not of {shorten(', '.join(map(str, args)))}"
                )
            return self._symbol(jet_name(call.name, len(call.slots))), 1
        functions.check_arbitrary(call.name)
        operator = self._declared.get(call.name) or functions.arbitrary(call)
        expected = operator.number_of_arguments()
        if expected not in (0, len(args)):
            raise InputError(f"{call.name} takes {expected} argument(s), not {len(args)}")
        if call.slots:
            if max(call.slots) >= len(args):
                raise InputError(f"{call.name} is differentiated by an argument that it lacks")
            operator = FDerivativeOperator(operator, list(call.slots))
        return operator(*args), max(size for _, size in parts)

    def _diff(self, node: Node, part: Sized, variable: Expression, order: int) -> Sized:
        if not variable.is_symbol():
            raise InputError(f"cannot differentiate by {shorten(str(variable))}, not a symbol")
        if repr(variable) == self._time:
            if self._is_partial_or_total(node):
                raise InputError(
                    f"a derivative by {variable} of something that holds both {variable} and a "
                    f"bare coordinate may be partial or total: write x({variable}) for each "
                    "coordinate x, or use dot(...), for the total one, and D[1](V)(x, t) for a "
                    "partial one"
                )
            return self._repeat(self._along_motion, part, order)
        if not part[0].has(variable):
            raise InputError(
                f"{shorten(str(part[0]))} is differentiated by {variable}, which it does not hold "
                "and which is not the time"
            )
        return self._repeat(lambda expression: expression.diff(variable), part, order)

    def _is_partial_or_total(self, root: Node) -> bool:
        bare, stack = set(), [root]
        while stack:
            kind, value, args = stack.pop()
            if kind == "symbol":
                bare.add(Jet.named(value).base)
            elif kind != "call" or value.name not in self._coordinates:
                stack.extend(args[:1] if kind == "diff" else args)
        return self._time in bare and not bare.isdisjoint(self._coordinates)

    def _repeat(self, step: Callable[[Expression], Expression], part: Sized, order: int) -> Sized:
        expression, size = part
        for _ in range(order):
            before = self._survey.nodes
            self._survey.measure(expression)
            if self._survey.nodes - before > MAX_DIFFERENTIATED:
                raise LimitError(
                    f"a derivative is taken of more than {MAX_DIFFERENTIATED} numbers, names "
                    "and operations"
                )
            expression = step(expression)
            size = self._survey.measure(expression)
        return expression, size

    def _along_motion(self, expression: Expression) -> Expression:
        """The total time derivative."""
        terms = []
        for variable in expression.variables():
            name = repr(variable)
            if name == self._time:
                rate = SR(1)
            elif Jet.named(name).base in self._coordinates:
                rate = self._symbol(jet_name(name, 1))
            else:
                continue
            term = expression.diff(variable) * rate
            terms.append((term, self._survey.measure(term)))
        if terms:
            return self._fold(add, terms)[0]
        if expression.is_symbol():
            # The jet of a parameter, which the caller refuses by name.
            return self._symbol(jet_name(repr(expression), 1))
        raise InputError(
            f"the time derivative of {shorten(str(expression))} is taken, which holds no coordinate"
        )
