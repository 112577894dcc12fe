"""Sums of fractions whose terms are kept apart.

Over one denominator, Σ 1/(xᵢ − xⱼ)² has more than n! terms. Kept apart it has n²/2, and so has all
that is linear in it: its multiples, derivatives and values. Such a sum is still a ``Fraction``.
Whatever asks for its numerator puts it over one denominator after all, within the limits on growth.

Nothing cancels between the terms: each generator and each pole that shows in one is there in the
sum. A value modulo a prime proves that, and terms for which it does not are added up.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from math import prod
from typing import Any

from .._runtime.budget import checkpoint
from .._types import Polynomial
from .bindings import Relation
from .fractions import Factor, Fraction, FractionField, Powers
from .growth import add
from .modular import Point, prime_of
from .polynomials import degrees, terms

_ATTEMPTS = 12  # at a point on a pole; each fails half the time at worst
_VAST = 1000  # terms of a common denominator, roughly, past which it is worth avoiding


def _denominator(parts: Iterable[Fraction]) -> Powers:
    common: Powers = {}
    for part in parts:
        for factor, exponent in part.denominator.items():
            common[factor] = max(exponent, common.get(factor, 0))
    return common


class SplitSum(Fraction):
    """Two or more ``parts``, each with other factors below. ``split_sum`` makes one."""

    __slots__ = ("_parts", "_together")
    is_apart = True

    def __init__(self, field: FractionField, parts: Sequence[Fraction]) -> None:
        self.field, self.denominator = field, _denominator(parts)
        self._parts = tuple(parts)
        self._together: Fraction | None = None

    @property
    def parts(self) -> tuple[Fraction, ...]:
        return self._parts

    @property
    def numerator(self) -> Polynomial:  # type: ignore[override]
        return self.together().numerator

    def together(self) -> Fraction:
        if self._together is None:
            self._together = add(self._parts, self.field)
        return self._together

    def is_vast(self) -> bool:
        lengths = (max(f.polynomial.number_of_terms(), 2) ** e for f, e in self.denominator.items())
        return prod(lengths) > _VAST

    def termwise(self, change: Callable[[Fraction], Fraction]) -> Fraction:
        changed = [change(part) for part in self._parts]
        return self if tuple(changed) == self._parts else split_sum(changed, self.field)

    def plus(self, others: Iterable[Fraction]) -> Fraction:
        return split_sum([self, *others], self.field)

    def __bool__(self) -> bool:
        return True

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Fraction) or self.denominator != other.denominator:
            return False
        return self is other or not self - other

    __hash__ = Fraction.__hash__

    def __repr__(self) -> str:
        return " + ".join(map(repr, self._parts))

    def __neg__(self) -> Fraction:
        return self.scaled(-1)

    def __add__(self, other: Fraction) -> Fraction:
        return self.plus([other]) if other else self

    def __mul__(self, other: Fraction) -> Fraction:
        if other.is_apart:
            return self.together() * other.together()
        number = other.as_rational()
        return self.termwise(lambda part: part * other) if number is None else self.scaled(number)

    __radd__, __rmul__ = __add__, __mul__  # Python tries these first, for a plain left operand

    def __pow__(self, exponent: int) -> Fraction:
        return self if exponent == 1 else self.together() ** exponent

    def scaled(self, number: Any) -> Fraction:
        parts = [part.scaled(number) for part in self._parts]
        return SplitSum(self.field, parts) if number else self.field.zero

    def support(self) -> set[int]:
        return set().union(*(part.support() for part in self._parts))

    def length(self) -> int:
        return sum(part.length() for part in self._parts)


def _slopes(part: Fraction) -> dict[int, int] | None:
    """x ∂/∂x at one point, for each generator x that is not below. None at a pole."""
    point = Point(0)
    scale = point.fraction(Fraction(part.field, part.field.one.numerator, part.denominator))
    found: dict[int, int] = defaultdict(int)
    for monomial, coefficient in terms(part.numerator):
        value = point.number(coefficient)
        if value is None or scale is None:
            return None
        value *= scale * prod(pow(point[i], e, point.prime) for i, e in monomial)
        for index, exponent in monomial:
            found[index] += exponent * value
    return found


def _depends_on(slopes: Sequence[dict[int, int] | None], index: int) -> bool:
    """Whether the sum of the parts with these ``_slopes`` is proved to change with a generator."""
    return None not in slopes and sum(s[index] for s in slopes if s) % prime_of(0) != 0


def _has_pole(parts: Sequence[Fraction], factor: Factor) -> bool:
    """Whether it is proved that the sum keeps the power of a factor that each part has below."""
    field, found = parts[0].field, degrees(factor.polynomial)
    zeros = Relation(field, factor.polynomial, min(found, key=found.__getitem__))
    cleared = [
        Fraction(field, part.numerator, {f: e for f, e in part.denominator.items() if f != factor})
        for part in parts
    ]
    for point in map(Point, range(_ATTEMPTS)):
        if zeros.place(point, sorted(factor.support - {zeros.index})):
            return bool(point.sum(cleared))
    return False


def _cancelling(parts: Sequence[Fraction]) -> list[int]:
    """The places of some parts between which a pole or a generator may cancel."""
    common = _denominator(parts)
    highest, holders = defaultdict(list), defaultdict(list)
    in_poles = frozenset[int]().union(*(factor.support for factor in common))
    for place, part in enumerate(parts):
        for factor, exponent in part.denominator.items():
            if exponent == common[factor]:
                highest[factor].append(place)
        for index in sorted(part.support() - in_poles):
            holders[index].append(place)
    for factor, places in highest.items():
        checkpoint()
        if len(places) > 1 and not _has_pole([parts[k] for k in places], factor):
            return places
    slopes = cache(lambda place: _slopes(parts[place]))
    for index, places in holders.items():
        checkpoint()
        if len(places) > 1 and not _depends_on(list(map(slopes, places)), index):
            return places
    return []


def _grouped(parts: Iterable[Fraction], field: FractionField) -> list[Fraction]:
    """The parts, with those added up that have the same factors below."""
    groups = defaultdict(list)
    for part in filter(None, parts):
        groups[frozenset(part.denominator)].append(part)
    sums = [group[0] if len(group) == 1 else field.sum(group) for group in groups.values()]
    is_settled = all(total and key == total.denominator.keys() for key, total in zip(groups, sums))
    return sums if is_settled else _grouped(sums, field)


def split_sum(summands: Iterable[Fraction], field: FractionField) -> Fraction:
    """The sum, with terms kept apart unless they have the same poles or something cancels."""
    parts = _grouped((part for summand in summands for part in summand.parts), field)
    while len(parts) > 1:
        places = set(_cancelling(parts))
        if not places:
            return SplitSum(field, parts)
        joined = add((parts[k] for k in sorted(places)), field)
        parts = _grouped([joined, *(p for k, p in enumerate(parts) if k not in places)], field)
    return parts[0] if parts else field.zero
