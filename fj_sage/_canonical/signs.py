"""The choices that make a chart local: which root is taken, and where √(u²) = u.

A substitution can put a square under a root, or a tangent under an arctangent. Such an expression
is smooth only piecewise, so one piece is chosen, and its condition is kept for the chart to state.
"""

from __future__ import annotations

import operator
import re
from collections.abc import Collection, Iterable
from itertools import product

from sage.functions.trig import cos, sin
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi
from sage.symbolic.operators import add_vararg
from sage.symbolic.ring import SR

from .._algebra.fractions import VARIABLE, Fraction
from .._algebra.polynomials import terms
from .._functions.atoms import Circular, Cosine
from .._mechanics.model import substituted
from .._reading.symbols import fresh_name, symbol
from .._types import Expression
from .exact import Constants, Exact, Values

_INVERSES = ("arctan", "arcsin", "arccos")
_LOCAL = re.compile(r"sqrt|arc|\^\(")  # in the text of whatever holds a root or an inverse angle


def is_positive(exact: Exact, fraction: Fraction) -> bool:
    """Whether it is plainly a ratio of sums of squares, roots and exponentials."""
    ring = exact.ring
    return all(
        c > 0 and all(e % 2 == 0 or ring.generators[i].is_positive for i, e in monomial)
        for polynomial in (fraction.numerator, ring.product(fraction.denominator).numerator)
        for monomial, c in terms(polynomial)
    )


class Choices:
    """One attempt at a chart. Each choice has a key and a default, unless it is ``reversed``.

    ``positive`` and ``angles`` have the conditions under which ``compose`` has worked so far. An
    angle lies between 0 and π if its entry is true, and else between −π/2 and π/2.
    """

    def __init__(
        self, constants: Constants, taken: Iterable[str], reversed_keys: Collection[str] = ()
    ) -> None:
        self.constants, self.reversed = constants, reversed_keys
        self.asked: dict[str, None] = {}
        self._taken = set(taken)
        self.forget()

    def forget(self) -> None:
        self.positive: dict[str, Expression] = {}
        self.angles: dict[str, tuple[Expression, bool]] = {}
        self._resolved: dict[str, Expression] = {}

    def fresh(self, stem: str) -> Expression:
        name = fresh_name(stem, self._taken)
        self._taken.add(name)
        return symbol(name)

    def sign(self, key: str) -> int:
        self.asked[key] = None
        return -1 if key in self.reversed else 1

    def oriented(self, exact: Exact, fraction: Fraction) -> Expression:
        """The fraction or its negative: the one that is taken to be positive."""
        shown = exact.show(fraction)
        if not is_positive(exact, fraction):
            shown = exact.show(-fraction) if self.constants.is_negative(shown) else shown
            shown *= self.sign(f"sign of {shown}")
            self.positive[str(shown)] = shown
        return shown

    def compose(self, expression: Expression, values: Values) -> Expression:
        held = {s: values[s] for s in expression.variables() if s in values}
        result = substituted(expression, held)
        # Values are resolved already, but the sine of an inverse angle is a new root.
        is_plain = not _LOCAL.search(str(expression)) and not any(
            "arc" in str(v) for v in held.values()
        )
        return result if is_plain else self.resolved(result)

    def resolved(self, expression: Expression) -> Expression:
        """The expression with no square under a root, and no angle under its inverse function."""
        head = expression.operator()
        if head is None:
            return expression
        given = expression.operands()
        operands = [self.resolved(operand) for operand in given]
        if head is operator.pow and _is_fraction(operands[1]):
            key = str(expression)
            if key not in self._resolved:
                self._resolved[key] = self._root(operands[0], QQ(operands[1]))
            return self._resolved[key]
        if function_name(expression) in _INVERSES:
            return self._angle(expression, operands[0])
        if function_name(expression) in ("cos", "sin") and "arc" in str(operands[0]):
            return self._rotation(operands[0])[function_name(expression) == "sin"]
        return expression if all(map(operator.is_, operands, given)) else head(*operands)

    def _root(self, radicand: Expression, exponent: Expression) -> Expression:
        exact = Exact(self.constants, [radicand])
        ring, (inside,), order = exact.ring, exact.elements, exponent.denominator()
        if not inside:
            return SR.zero() ** exponent
        factors = {ring(f.polynomial): e for f, e in inside.together().powers()[1].items()}
        for atom in ring.each(Circular):  # (cos − 1)(cos + 1) is a square too
            pair = [atom.element - ring.one, atom.element + ring.one]
            low, high = sorted(factors.get(factor, 0) for factor in pair)
            shared = low if low > 0 else min(high, 0)
            partner = ring.gen(sum(atom.group) - atom.index)
            for factor, change in ((pair[0], -shared), (pair[1], -shared), (partner, 2 * shared)):
                factors[factor] = factors.get(factor, 0) + change
        outside, inside = SR.one(), ring.one.scaled(inside.together().powers()[0])
        # A root of a ratio of sums would hide what cancels with it, so it goes above the line.
        varying = [e for f, e in factors.items() if e % order and f.level() == VARIABLE]
        is_ratio = min(varying, default=0) < 0 < max(varying, default=0)
        for factor, power in factors.items():
            whole = int(power // order if is_ratio else power / order)
            if whole:
                is_even = whole % 2 == 0 == order % 2
                shown = exact.show(factor) if is_even else self.oriented(exact, factor)
                outside *= shown**whole
            inside *= factor ** int(power - whole * order)
        if not exact.vanishes(exact.space.element(outside**order) * inside - exact.elements[0]):
            inside = -inside
        return outside ** exponent.numerator() * exact.show(inside) ** exponent

    def _rotation(self, angle: Expression) -> tuple[Expression, Expression]:
        """The cosine and the sine, with those of the inverse angles in a sum as roots."""
        summands = angle.operands() if angle.operator() is add_vararg else [angle]
        signed = [
            (u * k, k) for u in summands for k in (1, -1) if function_name(u * k) in _INVERSES
        ]
        rest = angle - sum(u * k for u, k in signed)
        cosine, sine = cos(rest), sin(rest)
        for inverse, sign in signed:
            c, s = self.resolved(cos(inverse)), self.resolved(sin(inverse)) * sign
            cosine, sine = cosine * c - sine * s, sine * c + cosine * s
        return cosine, sine

    def _angle(self, expression: Expression, value: Expression) -> Expression:
        """An inverse function, of a value that may be the direct one of an angle."""
        exact, name = Exact(self.constants, [value]), function_name(expression)
        for atom in exact.ring.each(Cosine):
            cosine, sine = map(exact.ring.gen, atom.group)
            angle = exact.show(atom.argument)
            lower, upper = (sine / cosine, cosine / sine) if name == "arctan" else (sine, cosine)
            for (is_upper, direct), sign in product(enumerate((lower, upper)), (1, -1)):
                if exact.vanishes(direct.scaled(sign) - exact.elements[0]):
                    self.angles[f"{angle} {is_upper}"] = angle, bool(is_upper)
                    found = (pi / 2 - angle if is_upper else angle) * sign
                    return pi / 2 - found if name == "arccos" else found
        return expression.operator()(exact.show(exact.elements[0]))


def function_name(expression: Expression) -> str:
    """That of the outermost function, if there is one."""
    return getattr(expression.operator(), "name", str)()


def angles_in(expression: Expression) -> list[Expression]:
    """The arguments of its sines and cosines."""
    own = expression.operands() if function_name(expression) in ("cos", "sin") else []
    return own + [found for operand in expression.operands() for found in angles_in(operand)]


def _is_fraction(exponent: Expression) -> bool:
    return bool(exponent.is_numeric()) and exponent.pyobject() in QQ and not exponent.is_integer()
