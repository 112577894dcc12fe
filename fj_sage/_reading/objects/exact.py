"""Numbers of every kind as exact trees. A float means its shortest decimal."""

from __future__ import annotations

import math
import numbers
import re
from decimal import Decimal
from typing import Any

from sage.rings.abc import Order
from sage.rings.complex_mpfr import ComplexField
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RealLiteral, RealNumber
from sage.structure.element import Element, InfinityElement

from ...errors import InputError, UnsupportedError
from .. import tree
from ..limits import MAX_DIGITS, shorten, too_many_digits
from ..survey import GAUSSIAN
from ..tree import Node

_DECIMAL = re.compile(r"([-+]?)([0-9]*)\.?([0-9]*)(?:[eE]([-+]?[0-9]+))?")


def decimal(text: str) -> Node:
    """The number that a decimal such as ``-1.5e-3`` stands for."""
    match = _DECIMAL.fullmatch(text)
    if not match:
        raise not_finite(text)
    sign, whole, fraction, exponent = match.groups("0")
    if len(exponent) > 9 or len(whole) + len(fraction) + abs(int(exponent)) > MAX_DIGITS:
        raise too_many_digits()
    return tree.number(int(sign + whole + fraction) * QQ(10) ** (int(exponent) - len(fraction)))


def not_finite(value: Any) -> InputError:
    return InputError(f"{shorten(str(value))} is not a finite number")


def _shortest(value: Any) -> str:
    """The shortest decimal that rounds to this multiprecision float."""
    if isinstance(value, RealLiteral) and value.base == 10:
        return str(value.literal).replace("_", "")
    if value.is_NaN() or value.is_infinity():
        raise not_finite(value)
    for digits in range(1, MAX_DIGITS):
        text = value.str(digits=digits)
        if value.parent()(text) == value:
            return str(text)
    raise too_many_digits()


def _complex(real: Any, imaginary: Any) -> Node:
    return tree.add([number(real), tree.multiply([number(imaginary), tree.IMAGINARY_UNIT])])


def number(value: Any) -> Node:
    """The tree of a number of Python, NumPy or Sage."""
    if isinstance(value, Element):
        return _sage_number(value)
    if isinstance(value, bool):
        raise InputError(f"expected an expression, not the truth value {value}")
    if isinstance(value, numbers.Rational):
        return tree.number((ZZ(int(value.numerator)), ZZ(int(value.denominator))))
    if isinstance(value, float):
        return decimal(float.__repr__(value))
    if isinstance(value, (numbers.Real, Decimal)):
        return decimal(str(value))
    if isinstance(value, numbers.Complex):
        return _complex(value.real, value.imag)
    raise not_an_expression(value)


def not_an_expression(value: Any) -> InputError:
    kind = value.parent() if isinstance(value, Element) else type(value).__name__
    return InputError(
        "expected text, a number, a symbolic expression, a polynomial or a SymPy expression, "
        f"not {'an element of' if isinstance(value, Element) else 'an object of type'} "
        f"{shorten(str(kind), 80)}"
    )


def _sage_number(value: Any) -> Node:
    parent = value.parent()
    if parent is ZZ or parent is QQ:
        return tree.number(value)
    if isinstance(value, InfinityElement):
        raise not_finite(value)
    if isinstance(value, RealNumber):
        return decimal(_shortest(value))
    check_characteristic(parent)
    kind = type(value).__name__
    if kind.startswith("RealDoubleElement"):
        return number(float(value))
    if kind in ("ComplexDoubleElement", "ComplexNumber"):
        return _complex(value.real(), value.imag())
    if kind in ("AlgebraicReal", "AlgebraicNumber"):
        return _radical(value)
    if isinstance(parent, (NumberField, Order)):
        return _in_number_field(parent.fraction_field()(value))
    raise not_an_expression(value)


def check_characteristic(parent: Any) -> None:
    if hasattr(parent, "characteristic") and parent.characteristic():
        raise UnsupportedError(
            f"the coefficients must have characteristic 0, not {parent.characteristic()}"
        )


def _in_number_field(value: Any) -> Node:
    field = value.parent()
    if value in QQ:
        return tree.number(value)
    if not field.is_absolute() or field.coerce_embedding() is None:
        raise UnsupportedError(
            f"it is not known which complex number {shorten(str(value))} is: use an absolute "
            "number field with an embedding, or a symbolic expression such as sqrt(2)"
        )
    root = tree.IMAGINARY_UNIT if field is GAUSSIAN else _radical(field.gen())
    return tree.add(
        tree.multiply([tree.number(c), *[root] * n]) for n, c in enumerate(value.list()) if c
    )


def _radical(value: Any) -> Node:
    """An algebraic number that is quadratic, or a real root of a rational."""
    *lower, _ = value.minpoly().list()
    degree, approximate = len(lower), ComplexField(200)
    if degree == 1:
        return tree.number(-lower[0])
    if degree == 2:
        middle = -lower[1] / 2
        offset = approximate(value - middle)
        root = tree.power(tree.number(middle**2 - lower[0]), tree.HALF)
        upper = offset.real() + offset.imag() > 0
        return tree.add([tree.number(middle), root if upper else tree.negative(root)])
    point = approximate(value)
    # Any root that is not real lies at an angle of at least pi/degree from the real axis.
    if not any(lower[1:]) and abs(point.imag()) < abs(point) * math.sin(1 / degree):
        root = tree.power(tree.number(abs(lower[0])), tree.number((1, degree)))
        return root if point.real() > 0 else tree.negative(root)
    raise UnsupportedError(
        f"the algebraic number {shorten(str(value))} is neither quadratic nor a real root of a "
        "rational: write it as a symbolic expression, or use a parameter"
    )
