"""The door from the symbolic ring into the exact ring.

An expression is walked once. Each function in it is rewritten in atoms, and one that has no exact
zero test is refused.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from copy import deepcopy
from math import comb
from typing import Any

from sage.rings.integer import Integer
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.operators import FDerivativeOperator, add_vararg, mul_vararg
from sage.symbolic.ring import SR

from .._algebra.fractions import Fraction
from .._algebra.growth import counted, multiply
from .._types import Expression
from ..errors import LimitError, UnsupportedError
from .atoms import Arbitrary, Arcsine, Arctangent
from .bases import Bases
from .rewriting import KINDS, NotInRing, Rewriter
from .ring import ExactRing, RingIsFull

_HALF = QQ((1, 2))
# Every term stores an exponent for each generator, so larger rings exhaust the memory.
_MAX_SYMBOLS = 6000
_MAX_ATOMS = 2000
_MAX_PASSES = 40  # each refines a base or enlarges the ring, and a few are the rule
_DERIVATIVE_ORDER = 12  # room is left for this many further orders of arbitrary functions,
_DERIVATIVE_ROOM = 900  # but for about this many derivatives at most

# Each trigonometric and hyperbolic function is a ratio of two of: cosine, sine, one.
_RATIOS = {"cos": (0, 2), "sin": (1, 2), "tan": (1, 0), "cot": (0, 1), "sec": (2, 0), "csc": (2, 1)}


def _inverse_functions(atoms: Rewriter) -> dict[str, Callable[[Fraction], Fraction]]:
    one = atoms.ring.one
    return {
        "log": atoms.log,
        "arcsin": lambda u: atoms.inverse_angle(Arcsine, u),
        "arctan": lambda u: atoms.inverse_angle(Arctangent, u),
        "arccos": lambda u: atoms.pi().scaled(_HALF) - atoms.inverse_angle(Arcsine, u),
        "arcsinh": lambda u: atoms.log(u + atoms.root(u * u + one, _HALF)),
        "arccosh": lambda u: atoms.log(u + atoms.root(u * u - one, _HALF)),
        "arctanh": lambda u: atoms.log((one + u) * atoms.inverse(one - u)).scaled(_HALF),
    }


class Converter:
    """Reads symbolic expressions into one ring."""

    def __init__(self, ring: ExactRing, bases: dict[Any, Bases]) -> None:
        self.ring = ring
        self.atoms = Rewriter(ring, bases)
        self._functions = {**_inverse_functions(self.atoms), "exp": self.atoms.exp}

    def element(self, expression: Expression) -> Fraction:
        """An expression in the finished ring. NotInRing if it needs a larger one."""
        kept = self.atoms.bases
        self.atoms.bases = deepcopy(kept)
        try:
            result = self.walk(SR(expression))
            if any(bases.is_stale for bases in self.atoms.bases.values()):
                raise NotInRing
        finally:
            self.atoms.bases = kept
        return self.ring.tidy(result)

    def walk(self, expression: Expression) -> Fraction:
        ring = self.ring
        if expression.is_symbol():
            index = ring.indices.get(repr(expression))
            if index is None:
                raise NotInRing
            return ring.gen(index)
        head = expression.operator()
        if head is None:
            return self._constant(expression)
        operands = expression.operands()
        if head is add_vararg:
            return ring.gathered(counted(map(self.walk, operands), ring), is_limited=True)
        if head is mul_vararg:
            result = self.walk(operands[0])
            for operand in operands[1:]:
                result = multiply(result, self.walk(operand))
            return result
        arguments = tuple(self.walk(operand).together() for operand in operands)
        if head is operator.pow:
            return self._power(*arguments)
        if isinstance(head, FDerivativeOperator) and isinstance(head.function(), SymbolicFunction):
            slots = tuple(sorted(map(int, head.parameter_set())))
            self.atoms.deepest = max(self.atoms.deepest, len(slots))
            return self.atoms.arbitrary(head.function(), arguments, slots)
        if isinstance(head, SymbolicFunction):
            return self.atoms.arbitrary(head, arguments, ())
        return self._function(str(head), arguments)

    def _power(self, base: Fraction, exponent: Fraction) -> Fraction:
        number = self.ring.tidy(exponent).as_rational()
        if number is None:
            return self.atoms.exp(exponent * self.atoms.log(base))
        return self.atoms.root(base, number)

    def _function(self, name: str, arguments: tuple[Fraction, ...]) -> Fraction:
        atoms = self.atoms
        if len(arguments) == 1:
            if name in self._functions:
                return self._functions[name](arguments[0])
            for suffix, pair in (("", atoms.rotation), ("h", atoms.hyperbolic)):
                if name.endswith(suffix) and name.removesuffix(suffix) in _RATIOS:
                    above, below = _RATIOS[name.removesuffix(suffix)]
                    values = (*pair(arguments[0]), self.ring.one)
                    return values[above] * atoms.inverse(values[below])
        raise UnsupportedError(f"the function {name} is not among those with an exact zero test")

    def _constant(self, expression: Expression) -> Fraction:
        ring, value = self.ring, expression.pyobject()
        if isinstance(value, (Integer, Rational)):
            return ring.constant(value)
        if not expression.is_numeric():
            if str(value) == "pi":
                return self.atoms.pi()
            if str(value) == "golden_ratio":
                return (ring.one + self.atoms.root(ring.constant(5), _HALF)).scaled(_HALF)
        elif isinstance(value, int) or (hasattr(value, "parent") and value.parent().is_exact()):
            if value in QQ:
                return ring.constant(value)
            if hasattr(value, "imag") and value.real() in QQ and value.imag() in QQ:
                imaginary = self.atoms.imaginary_unit().scaled(QQ(value.imag()))
                return ring.constant(value.real()) + imaginary
        raise UnsupportedError(f"the constant {expression} is not among those with an exact form")


def _room_for_derivatives(atoms: Rewriter) -> int:
    arities = {atom.call: len(atom.arguments) for atom in atoms.ring.each(Arbitrary)}
    order = atoms.deepest + _DERIVATIVE_ORDER
    wanted = sum(comb(arity + order, order) for arity in arities.values())
    return min(wanted, _DERIVATIVE_ROOM + (order + 1) * len(arities))


def convert(
    expressions: Sequence[Expression], variables: Sequence[Expression], parameters: Sequence[Any]
) -> tuple[Converter, list[Fraction]]:
    """A finished ring that holds the expressions, whose symbols are all among the given ones.

    The expressions are read again whenever the ring proves too small, or a base too coarse.
    """
    bases = {kind: Bases() for kind in KINDS}
    spare = 0
    if len(variables) + len(parameters) > _MAX_SYMBOLS:
        raise LimitError(f"more than {_MAX_SYMBOLS} variables, velocities, momenta and parameters")
    for _ in range(_MAX_PASSES):
        for known in bases.values():
            known.restart()
        ring = ExactRing(variables, parameters, spare)
        converter = Converter(ring, bases)
        try:
            elements = [converter.walk(expression) for expression in expressions]
        except RingIsFull:
            if spare >= _MAX_ATOMS:
                break
            spare = min(max(4 * spare, 8), _MAX_ATOMS)
            continue
        if any(known.is_stale for known in bases.values()):
            continue
        needed = len(ring.atoms()) + _room_for_derivatives(converter.atoms)
        if needed <= spare:
            converter.atoms.finished = True
            return converter, [ring.tidy(element) for element in elements]
        spare = needed
    raise LimitError(f"more than {_MAX_ATOMS} different sines, roots and other functions")
