"""Arithmetic that is written down at once, and carried out only when its value is asked for.

An elimination on these finds its pivots from values modulo a prime. Exact entries, which swell,
are computed only where a proof of zero or an answer needs them.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from sage.rings.rational_field import QQ

from .._runtime.budget import checkpoint
from .fractions import CONSTANT, Factor, Fraction, FractionField
from .modular import Point

_SUM, _PRODUCT, _INVERSE = range(3)
_HUGE = 1 << 40


class Lazy:
    """A rational number, a fraction, or an operation on other lazy values.

    ``size`` estimates the number of terms, and ``level`` is an upper bound.
    """

    __slots__ = ("exact", "image", "level", "number", "operands", "operation", "point", "size")

    def __init__(
        self,
        number: Any = None,
        exact: Fraction | None = None,
        operation: int = _SUM,
        operands: tuple[Lazy, ...] = (),
        size: int = 0,
        level: int = CONSTANT,
    ) -> None:
        self.number = number
        self.exact = exact
        self.operation = operation
        self.operands = operands
        self.size = size
        self.level = level
        self.point: Point | None = None
        self.image: int | None = None

    @staticmethod
    def of(fraction: Fraction) -> Lazy:
        number = fraction.as_rational()
        if number is not None:
            return Lazy(number, fraction)
        return Lazy(None, fraction, size=fraction.size(), level=fraction.level())

    def is_plainly_zero(self) -> bool:
        return self.number is not None and not self.number

    def __add__(self, other: Lazy) -> Lazy:
        if self.number is not None and other.number is not None:
            return Lazy(self.number + other.number)
        if self.is_plainly_zero() or other.is_plainly_zero():
            return other if self.is_plainly_zero() else self
        size = min((self.size or 1) + (other.size or 1), _HUGE)
        return Lazy(None, None, _SUM, (self, other), size, max(self.level, other.level))

    def __mul__(self, other: Lazy) -> Lazy:
        if other.number is not None:
            if self.number is not None:
                return Lazy(self.number * other.number)
            self, other = other, self
        if self.number is not None and (not self.number or self.number.is_one()):
            return other if self.number else self
        size = min((self.size or 1) * other.size, _HUGE)
        return Lazy(None, None, _PRODUCT, (self, other), size, max(self.level, other.level))

    def __neg__(self) -> Lazy:
        return _MINUS_ONE * self

    def __invert__(self) -> Lazy:
        if self.number is not None:
            return Lazy(~self.number)
        return Lazy(None, None, _INVERSE, (self,), self.size, self.level)

    def value(self, field: FractionField) -> Fraction:
        """The exact value."""
        stack = [self]
        while self.exact is None:
            node = stack[-1]
            if node.number is not None:
                return field.constant(node.number)
            waiting = [o for o in node.operands if o.exact is None and o.number is None]
            if waiting:
                stack.append(waiting[-1])
            else:
                stack.pop()._settle(field)
        return self.exact

    def _settle(self, field: FractionField) -> None:
        checkpoint()
        first, last = self.operands[0], self.operands[-1].value(field)
        if self.operation == _INVERSE:
            exact = ~last
        elif self.operation == _SUM:
            exact = first.value(field) + last
        elif first.number is not None:
            exact = last.scaled(first.number)
        else:
            exact = first.value(field) * last
        self.exact, self.number, self.operands = exact, exact.as_rational(), ()
        self.size = 0 if self.number is not None else exact.length()

    def at(self, point: Point) -> int | None:
        """The value at a point, or None if a division by zero is met there."""
        stack = [self]
        while self.point is not point:
            node = stack[-1]
            waiting = [o for o in node.operands if o.point is not point]
            if waiting:
                stack.append(waiting[-1])
            else:
                node.image, node.point = node._image(point), point
                stack.pop()
        return self.image

    def _image(self, point: Point) -> int | None:
        if self.number is not None:
            return point.number(self.number)
        if self.exact is not None:
            return point.fraction(self.exact)
        a, b = self.operands[0].image, self.operands[-1].image
        if a is None or b is None:
            return None
        if self.operation == _INVERSE:
            return pow(a, -1, point.prime) if a else None
        return (a + b if self.operation == _SUM else a * b) % point.prime


_MINUS_ONE = Lazy(QQ(-1))


def one() -> Lazy:
    return Lazy(QQ.one())


def minor(pivots: Iterable[Lazy], field: FractionField) -> list[Factor]:
    """The factors of the product of an elimination's pivots, which is a minor of its matrix."""
    exponents: dict[Factor, int] = {}
    for pivot in pivots:
        for factor, exponent in pivot.value(field).powers()[1].items():
            exponents[factor] = exponents.get(factor, 0) + exponent
    return [factor for factor, exponent in exponents.items() if exponent]
