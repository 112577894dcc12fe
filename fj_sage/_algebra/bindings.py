"""The members of a tower, or triangular set: each binds some generators in terms of lower ones.

A relation binds one generator, its leader, as a root of a polynomial; reducing by it is
pseudo-division (Ritt, Wu). A linear block binds several, as the solution of linear equations.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Union

from .._runtime.budget import checkpoint
from .._types import Polynomial
from .fractions import Fraction, FractionField
from .lazy import Lazy
from .modular import Point
from .polynomials import coefficients, degree_in, support

_TURNS = 10  # redraws of a binding's own free generators before a point is given up


def substitute(polynomial: Polynomial, index: int, value: Fraction) -> Fraction:
    """The polynomial with one generator replaced by a fraction."""
    field = value.field
    *lower, leading = coefficients(polynomial, field.gens[index])
    result = field(leading)
    for coefficient in reversed(lower):
        checkpoint()
        result = result * value + field(coefficient)
    return result


class Relation:
    """One generator, bound as a root of a polynomial."""

    def __init__(self, field: FractionField, polynomial: Polynomial, index: int) -> None:
        self.field = field
        self.polynomial = polynomial
        self.index = index
        self.bound: tuple[int, ...] = (index,)
        self.support = frozenset(support(polynomial))
        self.coefficients = coefficients(polynomial, field.gens[index])
        self.degree = len(self.coefficients) - 1

    @cached_property
    def pivots(self) -> list[Lazy]:
        """What the binding divides by."""
        return [Lazy.of(self.field(self.coefficients[-1]))]

    @cached_property
    def _tail(self) -> list[Fraction]:
        """The coefficients of the lower powers that the highest one equals."""
        scale = -~self.field(self.coefficients[-1])
        return [self.field(c) * scale for c in self.coefficients[:-1]]

    def polynomials(self) -> list[Polynomial]:
        return [self.polynomial]

    def reductum(self) -> Polynomial:
        """The polynomial without its leading term."""
        return self.polynomial - self.coefficients[-1] * self.field.gens[self.index] ** self.degree

    def reduce(self, polynomial: Polynomial) -> Fraction:
        field, generator = self.field, self.field.gens[self.index]
        if degree_in(polynomial, generator) < self.degree:
            return field(polynomial)
        if self.degree == 1:
            return substitute(polynomial, self.index, self._tail[0])
        parts = [field(c) for c in coefficients(polynomial, generator)]
        while len(parts) > self.degree:
            checkpoint()
            top = parts.pop()
            for i, entry in enumerate(self._tail, len(parts) - self.degree):
                if top and entry:
                    parts[i] += top * entry
        return field.sum(part * field(generator**i) for i, part in enumerate(parts))

    def images(self, point: Point, free: list[int]) -> Iterator[list[int]]:
        """The coefficients modulo the prime, as the free generators are drawn again and again."""
        for turn in range(_TURNS if free else 1):
            for index in free:
                point.redraw(index, turn)
            values = [point.polynomial(c) for c in self.coefficients]
            if values[-1] and None not in values:
                yield [value or 0 for value in values]

    def place(self, point: Point, free: list[int]) -> bool:
        """Move the point to a simple root. Only ``free`` may change beside the leader."""
        if self.degree == 1:
            constant, slope = map(point.polynomial, self.coefficients)
            if constant is None or not slope:
                return False
            point[self.index] = -constant * pow(slope, -1, point.prime) % point.prime
            return True
        for is_wide in point.widths():
            for image in self.images(point, free):
                roots = point.simple_roots(image, is_wide)
                if roots:
                    point[self.index] = roots[point.attempt % len(roots)]
                    return True
        return False


class LinearBlock:
    """Generators bound together by linear equations, whose solution is worked out on demand."""

    degree = 1

    def __init__(
        self,
        field: FractionField,
        solution: dict[int, Lazy],
        pivots: list[Lazy],
        occurring: frozenset[int],
    ) -> None:
        self.field = field
        self.solution = solution
        self.pivots = pivots
        self.bound = tuple(solution)
        self.support = occurring

    def polynomials(self) -> list[Polynomial]:
        field = self.field
        return [(field.gen(i) - value.value(field)).numerator for i, value in self.solution.items()]

    def reduce(self, polynomial: Polynomial) -> Fraction:
        result = self.field(polynomial)
        for index in support(polynomial):
            if index in self.solution:
                value = self.solution[index].value(self.field)
                result = result.with_numerator(substitute(result.numerator, index, value))
        return result

    def place(self, point: Point, free: list[int]) -> bool:
        before = point.clone()
        if not all(pivot.at(before) for pivot in self.pivots):
            return False
        for index, value in self.solution.items():
            image = value.at(before)
            if image is None:
                return False
            point[index] = image
        return True


Binding = Union[Relation, LinearBlock]
