"""Coordinates in which equations are shorter, for questions that do not depend on coordinates.

Completing the square turns the rod (x₂ − x₁)² + (y₂ − y₁)² = l² into u² + v² = l². In a chain of
rods it makes each equation local, and a determinant of thousands of terms has dozens.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from .._algebra.bindings import substitute
from .._algebra.fractions import Factor
from .._algebra.polynomials import coefficients, degrees, support
from .._types import Polynomial
from .peeling import Unknowns

_SHORT = 16  # terms of an equation whose square is worth completing


def _size(polynomials: Sequence[Polynomial]) -> int:
    return sum(polynomial.number_of_terms() for polynomial in polynomials)


class Centring:
    """Shifts of the unknowns, each of which shortens the short ones among some polynomials."""

    def __init__(self, unknowns: Unknowns, polynomials: Sequence[Polynomial]) -> None:
        self._unknowns, self._ring = unknowns, unknowns.ring
        self._shifts: list[tuple[int, Polynomial]] = []
        short = [p for p in polynomials if p.number_of_terms() <= _SHORT]
        while True:
            tried = ((s, [self._shifted(p, *s) for p in short]) for s in self._choices(short))
            best = min(tried, key=lambda pair: _size(pair[1]), default=None)
            if best is None or _size(best[1]) >= _size(short):
                return
            self._shifts.append(best[0])
            short = best[1]

    def _choices(self, polynomials: list[Polynomial]) -> list[tuple[int, Polynomial]]:
        found = []
        for polynomial in polynomials:
            squared = (i for i, degree in degrees(polynomial).items() if degree == 2)
            for index in sorted(self._unknowns.among(squared)):
                _, linear, leading = coefficients(polynomial, self._ring.gens[index])
                if linear and leading.is_constant():
                    found.append((index, self._ring.gens[index] - linear * ~(2 * leading.lc())))
        return found

    def _shifted(self, polynomial: Polynomial, index: int, value: Polynomial) -> Polynomial:
        if index not in support(polynomial):
            return polynomial
        return substitute(polynomial, index, self._ring(value)).numerator

    def factors(self, factors: Iterable[Factor]) -> list[Factor]:
        if not self._shifts:
            return list(factors)
        return [new for old in factors for new in self._ring.factor(self(old.polynomial))[1]]

    def __bool__(self) -> bool:
        return bool(self._shifts)

    def __call__(self, polynomial: Polynomial) -> Polynomial:
        for shift in self._shifts:
            polynomial = self._shifted(polynomial, *shift)
        return polynomial
