"""Enclosures of the values of fractions over a box, in interval arithmetic. A side may be infinite.

Each operation rounds outwards, so an enclosure that does not hold zero proves that a function has
no zero in the box. Where the box leaves the domain of a root or a logarithm, the enclosure is that
over the part within.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from sage.rings.real_mpfi import RealIntervalField

from .._algebra.fractions import Fraction
from .._algebra.polynomials import Monomial, terms
from .._functions.atoms import Circular, Elementary, InverseAngle
from .._motion.specialized import SpecializedSystem
from .._types import Polynomial

INTERVALS = RealIntervalField(128)  # so that rounding is far below what a float can tell apart
LINE = INTERVALS("-inf", "+inf")

_BOUNDED = (Circular, InverseAngle)

Box = dict[int, Any]  # an interval for each of some generators
Enclosure = Callable[[Box], Any]


def around_zero(radius: float) -> Any:
    return INTERVALS(-radius, radius)


def sign(interval: Any) -> int:
    """That of all its numbers, or 0."""
    if interval.contains_zero() or interval.is_NaN():
        return 0
    return 1 if interval.lower() > 0 else -1


def _power(x: Any, exponent: int) -> Any:
    """By squares, which keep an even power nonnegative."""
    if exponent == 1:
        return x
    even = _power(x, exponent // 2).square()
    return x * even if exponent % 2 else even


def _horner(summands: Sequence[tuple[Monomial, Any]], rank: Callable[[int], Any]) -> Enclosure:
    """Horner's rule keeps the sign of x³ − x for large x, where the plain sum gives ∞ − ∞."""
    first = min((i for monomial, _ in summands for i, _ in monomial), key=rank, default=None)
    if first is None:
        constant = INTERVALS(sum(coefficient for _, coefficient in summands))
        return lambda box: constant
    parts: dict[int, list[tuple[Monomial, Any]]] = defaultdict(list)
    for monomial, coefficient in summands:
        rest = tuple(power for power in monomial if power[0] != first)
        parts[dict(monomial).get(first, 0)].append((rest, coefficient))
    degrees = sorted(parts, reverse=True)
    inner, gaps = (
        [_horner(parts[d], rank) for d in degrees],
        [*map(int.__sub__, degrees, [*degrees[1:], 0])],
    )

    def enclosure(box: Box) -> Any:
        x, value = box[first], None
        for coefficient, gap in zip(inner, gaps):
            value = coefficient(box) if value is None else value + coefficient(box)
            if gap:
                value *= _power(x, gap)
        return value

    return enclosure


class Enclosures:
    """``work`` counts the terms that have been evaluated, as a measure of time that repeats."""

    def __init__(self, system: SpecializedSystem) -> None:
        self.work = 0
        self._compiled: dict[tuple[int, bool], tuple[Enclosure, int, Polynomial]] = {}
        atoms = [system.ring.generators[i] for i in system.atoms]
        self._bounded = {a.index for a in atoms if not a.symbols or isinstance(a, _BOUNDED)}
        self.has_growing_atom = len(self._bounded) < len(atoms)
        self._constants = {a.index: INTERVALS(a.expression) for a in atoms if not a.symbols}
        varying = (atom for atom in atoms if atom.symbols and isinstance(atom, Elementary))
        domains = ((atom, INTERVALS(*atom.domain)) for atom in varying)
        self._atoms = [(atom, domain, *domain.endpoints()) for atom, domain in domains]

    def _polynomial(self, polynomial: Polynomial, box: Box, is_reversed: bool) -> Any:
        # A hash would cost as much as a value. The entry keeps the polynomial alive.
        key = id(polynomial), is_reversed
        compiled = self._compiled.get(key)
        if compiled is None:
            summands, order = terms(polynomial), -1 if is_reversed else 1
            enclosure = _horner(summands, lambda i: (i in self._bounded, order * i))
            compiled = self._compiled[key] = enclosure, len(summands), polynomial
        self.work += compiled[1] + 1
        return compiled[0](box)

    def __call__(self, fraction: Fraction, box: Box, *, is_reversed: bool = False) -> Any:
        """Over a box that has its atoms. Reversed, Horner's rule takes out growing atoms first."""
        value = fraction.evaluate(lambda p: self._polynomial(p, box, is_reversed))
        return LINE if value.is_NaN() else value

    def with_atoms(self, box: Box) -> tuple[Box | None, bool]:
        """The box with its atoms, or None off their domain; and if it is smooth."""
        full, is_smooth = {**box, **self._constants}, True
        for atom, domain, start, end in self._atoms:
            if box.keys() >= atom.symbols:
                argument = self(atom.argument, full)
                low, high = argument.endpoints()
                if high <= start or low >= end:
                    return None, False
                is_smooth &= start < low and high < end
                full[atom.index] = atom.of_interval(argument.intersection(domain))
        return full, is_smooth
