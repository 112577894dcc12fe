"""Real algebraic numbers, as elements of a number field under one real embedding.

Zero is decided in the field, so the sign of anything else needs only enough precision.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from sage.functions.trig import arccos
from sage.rings.complex_interval_field import ComplexIntervalField
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.rings.real_mpfi import RealIntervalField
from sage.rings.real_mpfr import RealField
from sage.symbolic.constants import I, pi
from sage.symbolic.ring import SR

from .._motion.values import BITS, NEGLIGIBLE
from .._runtime.budget import checkpoint
from .._types import Expression

REALS = RealField(BITS)
_POLYNOMIALS = QQ["t"]
_SIMPLE = 10**24  # the greatest height of a polynomial whose roots are written with radicals
_FINEST_ANGLE = 720  # π over this, a quarter of a degree, is still recognized
_SHARED = 64  # coordinates whose algebra is kept, as conjugate points have it in common
_FEW_BITS = 32  # a first precision, which mostly decides a sign


def _root(radicand: Expression) -> Expression:
    return SR(radicand) ** QQ((1, 2))


def radicals(minimal: Any, approximation: Any) -> Expression | None:
    """A real root of an irreducible polynomial, if it is short in radicals."""
    *lower, _ = minimal.monic().list()
    if len(lower) == 1:
        return SR(-lower[0])
    if max(c.height() for c in lower) > _SIMPLE:
        return None
    sign = 1 if approximation > 0 else -1
    if len(lower) == 2:
        middle = -lower[1] / 2
        square = middle**2 - lower[0]
        offset = _root(square.numerator() * square.denominator()) / square.denominator()
        return middle + (offset if approximation > middle else -offset)
    if not any(lower[1:]):
        return sign * SR(abs(lower[0])) ** QQ((1, len(lower)))
    if len(lower) == 4 and not any(lower[1::2]):
        inner = radicals(_POLYNOMIALS([*lower[::2], 1]), approximation**2)
        return None if inner is None else sign * _root(inner)
    return None


@lru_cache(_SHARED)
def _minimal(field: Any, element: Any) -> Any:
    """The field is part of the key, as elements of two fields cannot be compared."""
    return _POLYNOMIALS(element.minpoly().list())


@lru_cache(_SHARED)
def _real_roots(minimal: Any) -> list[Any]:
    return list(minimal.roots(AA, False))


def variations(signs: Sequence[int]) -> int:
    nonzero = [sign for sign in signs if sign]
    return sum(a != b for a, b in zip(nonzero, nonzero[1:]))


class Embedding:
    """``field`` is QQ or a number field, and ``root`` the real value of its generator."""

    def __init__(self, field: Any, root: Any) -> None:
        self.field, self.root = field, root

    def polynomial(self, element: Any) -> Any:
        return _POLYNOMIALS(element if self.field is QQ else self.field(element).list())

    def interval(self, element: Any, bits: int = BITS) -> Any:
        """An enclosure with that many correct bits."""
        polynomial, working = self.polynomial(element), 2 * bits
        while True:
            checkpoint()
            intervals = RealIntervalField(working)
            value = polynomial.change_ring(intervals)(intervals(self.root))
            if not element or value.absolute_diameter() * 2**bits < value.mignitude():
                return value
            working *= 2

    def approximation(self, element: Any) -> Any:
        return REALS(self.interval(element).center())

    def sign(self, element: Any) -> int:
        return int(self.interval(element, _FEW_BITS).center().sign())

    def expression(self, element: Any) -> Expression:
        """Radicals where they are short, and else an algebraic real."""
        if self.polynomial(element).is_constant():
            return SR(self.polynomial(element)[0])
        minimal, value = _minimal(self.field, element), self.approximation(element)
        found = radicals(minimal, value)
        if found is None:
            found = SR(min(_real_roots(minimal), key=lambda root: abs(REALS(root) - value)))
        return found

    def angle(self, cosine: Any, sine: Any) -> Expression:
        """The angle in (−π, π]: a rational multiple of π if it is one."""
        sign = self.sign(sine) or 1
        turn = self.approximation(cosine).arccos() / REALS.pi()
        ratio = turn.nearby_rational(max_denominator=_FINEST_ANGLE)
        real, imaginary = self.field.one(), self.field.zero()
        if abs(turn - ratio) < NEGLIGIBLE:
            for _ in range(ratio.denominator()):
                real, imaginary = real * cosine - imaginary * sine, real * sine + imaginary * cosine
            if not imaginary:
                return sign * ratio * SR(pi)
        value = self.expression(cosine)
        return sign * arccos(value, hold=value.is_numeric() and value.pyobject().parent() is AA)

    def count_nonpositive_roots(self, squarefree: Any) -> int:
        """By Sturm's theorem."""
        sequence = [squarefree, squarefree.derivative()]
        while sequence[-1]:
            sequence.append(-(sequence[-2] % sequence[-1]))
        far = [self.sign(p.leading_coefficient()) * (-1) ** p.degree() for p in sequence[:-1]]
        return variations(far) - variations([self.sign(p[0]) for p in sequence[:-1]])

    def _norm(self, polynomial: Any) -> Any:
        """A rational polynomial that a polynomial over the field divides."""
        if all(self.polynomial(c).is_constant() for c in polynomial):
            return _POLYNOMIALS([self.polynomial(c)[0] for c in polynomial])
        t, z = QQ["t, z"].gens()
        lifted = sum(self.polynomial(c)(t) * z**k for k, c in enumerate(polynomial.list()))
        return _POLYNOMIALS(self.field.polynomial()(t).resultant(lifted, t)(0, _POLYNOMIALS.gen()))

    def roots(self, squarefree: Any) -> list[tuple[Any, Any]]:
        """The complex roots of a polynomial over the field, each with its minimal polynomial."""
        factors = [factor for factor, _ in self._norm(squarefree).factor()]
        found, bits = [(root, f) for f in factors for root in f.roots(QQbar, False)], _FEW_BITS
        while len(found) > squarefree.degree():
            intervals = ComplexIntervalField(bits)
            enclosure = intervals["z"]([self.interval(c, bits) for c in squarefree.list()])
            found = [(root, f) for root, f in found if enclosure(intervals(root)).contains_zero()]
            bits *= 2
        return found


def square_root(number: Any, minimal: Any) -> Expression:
    """A square root of an algebraic number, exactly real or imaginary if the number is real."""
    if not number.imag().is_zero():
        if minimal.degree() > 2:
            return SR(number.sqrt())
        middle = -minimal[1] / minimal[2] / 2
        height = _root(minimal[0] / minimal[2] - middle**2)
        return _root(middle + I * height * number.imag().sign())
    real = number.real()
    sign = int(real.sign()) or 1
    short = radicals(minimal, REALS(real)) if minimal.degree() <= 2 else None
    if short is None:
        return SR(QQbar(AA(sign * real).sqrt()) * (1 if sign > 0 else QQbar.gen()))
    return _root(sign * short) * (1 if sign > 0 else I)
