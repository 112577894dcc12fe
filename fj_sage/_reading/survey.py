"""One walk over a symbolic expression, which checks its functions and the limits."""

from __future__ import annotations

from operator import pow as power_operator
from typing import Any

from sage.rings.integer import Integer
from sage.rings.rational import Rational
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.operators import FDerivativeOperator, add_vararg, mul_vararg
from sage.symbolic.ring import SR

from .._types import Expression
from ..errors import InputError, LimitError
from . import functions
from .limits import MAX_EXPONENT, MAX_ROOT, MAX_SIZE, check_depth, check_nodes, check_order, shorten

SQRT_MINUS_ONE = SR(-1).sqrt()
GAUSSIAN = SQRT_MINUS_ONE.pyobject().parent()
_LOGARITHMS = [functions.ELEMENTARY[name] for name in ("log", "arcsinh", "arccosh", "arctanh")]


def _parts(value: Any) -> list[Any] | None:
    """The rational parts of a rational or Gaussian number, and ``None`` for any other."""
    if isinstance(value, (Integer, Rational)):
        return [value]
    if type(value) is int:
        return [Integer(value)]
    return value.list() if hasattr(value, "parent") and value.parent() is GAUSSIAN else None


def bits(value: Any) -> int:
    """The size of a rational."""
    return int(value.height().nbits() if isinstance(value, Rational) else value.nbits())


def _operands(expression: Expression, operator: Any) -> list[Expression]:
    return expression.operands() if expression.operator() is operator else [expression]


def _coefficient(factors: list[Expression]) -> int:
    """The absolute value of the exact number among the factors, rounded up."""
    parts = [p for f in factors if f.is_numeric() for p in _parts(f.pyobject()) or ()]
    return max([1, *(int(abs(part).ceil()) for part in parts)])


def _check_exponent(magnitude: int) -> int:
    if magnitude > MAX_EXPONENT:
        raise LimitError(f"an exponent is above the limit of {MAX_EXPONENT}")
    return magnitude


def power_growth(exponent: Expression) -> int:
    """By what factor a power can be larger than its base."""
    if not exponent.is_numeric():
        terms = _operands(exponent, add_vararg)
        return _check_exponent(max(_coefficient(_operands(t, mul_vararg)) for t in terms))
    value = exponent.pyobject()
    if isinstance(value, Integer):
        return _check_exponent(abs(int(value)) or 1)
    if any(part.denominator() > MAX_ROOT for part in _parts(value) or ()):
        raise LimitError(
            f"the denominator of an exponent is above the limit of {MAX_ROOT}: "
            "write a fraction such as 1/3, not its decimals"
        )
    return _check_exponent(_coefficient([exponent]))


def exp_growth(argument: Expression) -> int:
    """The same for an exponential, since Sage turns ``exp(n*log(a))`` into ``a^n``."""
    growth = 1
    for term in _operands(argument, add_vararg):
        factors = _operands(term, mul_vararg)
        if any(factor.operator() is f for factor in factors for f in _LOGARITHMS):
            growth = max(growth, _coefficient(factors))
    return _check_exponent(growth)


def check_size(size: int) -> int:
    if size > MAX_SIZE:
        raise LimitError(
            "a number or a power is too large: the degree of a term and the bits of its "
            f"coefficient add up to more than {MAX_SIZE}"
        )
    return size


class Survey:
    """
    What the expressions measured so far hold.

    ``exact`` is false if a number or a constant still has to be rewritten, and ``calls`` has
    each undefined function with each number of arguments it was given.
    """

    def __init__(self) -> None:
        self.nodes = 0
        self.exact = True
        self.calls: set[tuple[Any, int]] = set()

    def measure(self, expression: Expression, depth: int = 0) -> int:
        """Degree plus bits of the largest term, were the powers multiplied out."""
        if expression.is_symbol():
            return 1
        if expression.is_numeric():
            value = expression.pyobject()
            if isinstance(value, (Integer, Rational)):
                return check_size(bits(value))
            parts = _parts(value)
            self.exact &= parts is not None
            return check_size(sum(map(bits, parts))) if parts else 1
        operator = expression.operator()
        if operator is None:
            self.exact &= repr(expression) == "pi"
            return 1
        operands = expression.operands()
        depth += 1
        self.nodes += len(operands)
        check_depth(depth)
        check_nodes(self.nodes)
        sizes = [1 if part.is_symbol() else self.measure(part, depth) for part in operands]
        if operator is add_vararg:
            return max(sizes)
        if operator is mul_vararg:
            return check_size(sum(sizes))
        if operator is power_operator:
            size = check_size(sizes[0] * power_growth(operands[1]))
            return size if operands[1].is_numeric() else max(size, sizes[1])
        if operator is functions.ELEMENTARY["exp"]:
            return check_size(sizes[0] * exp_growth(operands[0]))
        self._function(expression, operator, len(operands))
        return max(sizes)

    def _function(self, expression: Expression, operator: Any, arity: int) -> None:
        if isinstance(operator, FDerivativeOperator):
            check_order(len(operator.parameter_set()))
            operator = operator.function()
            if not isinstance(operator, SymbolicFunction):
                raise functions.refusal(str(operator))
        if isinstance(operator, SymbolicFunction):
            if not arity:
                raise InputError(f"the function {operator} has no arguments: use a symbol")
            self.calls.add((operator, arity))
        elif expression.is_relational():
            raise InputError(f"expected an expression, not the relation {shorten(str(expression))}")
        else:
            name = operator.name() if hasattr(operator, "name") else operator.__name__
            if functions.ELEMENTARY.get(name) is not operator:
                raise functions.refusal(name)
