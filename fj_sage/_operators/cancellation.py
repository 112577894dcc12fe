"""Guessing simple multiples of rows that cancel the highest derivatives in another.

The multiples solve a linear system with long coefficients, but are often numbers or monomials
themselves. So the system is solved at one point modulo a prime, and the solution is recognized
from its residues. Adding multiples of other rows is always allowed: a wrong guess costs only time.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations_with_replacement
from operator import add, mul

from .._algebra.fractions import Fraction
from .._algebra.modular import Residues, Span, small_rational
from . import calculus
from .calculus import Row, row_order
from .jet_ring import Order
from .surface import DifferentialSurface

_MAX_DEGREE = 2  # of a multiple: a coupling times a field, as in a covariant derivative


def _recognized(value: int, surface: DifferentialSurface, held: Sequence[int]) -> Fraction | None:
    """A small number times a monomial in the ``held`` generators, with this residue."""
    ring, point = surface.ring, surface.point
    assert point is not None
    images = {i: image for i in held if (image := surface.residue(ring.gen(i)))}
    for degree in range(_MAX_DEGREE + 1):
        found = []
        for factors in combinations_with_replacement(images, degree):
            scale = pow(reduce(mul, map(images.__getitem__, factors), 1), -1, point.prime)
            number = small_rational(value * scale, point.prime)
            found += [] if number is None else [(number.height(), number, factors)]
        if found:
            _, number, factors = min(found)
            return reduce(mul, map(ring.gen, factors), ring.constant(number))
    return None


def cancelling(rows: Sequence[Row], place: int, surface: DifferentialSurface) -> Row | None:
    """Weights, with 1 for the row in one place, whose combination seems to be of lower order."""
    jets, point, top = surface.jets, surface.point, row_order(rows[place])
    if point is None or not rows[place]:
        return None
    columns: dict[tuple[int, Order], int] = {}

    def leading(row: Row, shift: Order) -> Residues:
        terms = ((j, tuple(map(add, a, shift)), c) for j, op in row.items() for a, c in op.items())
        return {
            columns.setdefault((j, a), len(columns)): surface.residue(c) or 0
            for j, a, c in terms
            if sum(a) == top
        }

    def multiples() -> Iterator[tuple[int, Order]]:
        for i, row in enumerate(rows):
            if i != place and row and row_order(row) <= top:
                for axes in combinations_with_replacement(jets.space_axes, top - row_order(row)):
                    yield i, tuple(map(axes.count, range(len(jets.spacetime))))

    pool, span = list(multiples()), Span(point.prime)
    for k, (i, shift) in enumerate(pool):  # column ~k records the multiple
        span.add({**leading(rows[i], shift), ~k: 1})
    rest = span.remainder(leading(rows[place], jets.no_derivative))
    if not rest or max(rest) >= 0:
        return None
    used = calculus.coefficients([rows[place], *(rows[pool[~column][0]] for column in rest)])
    held = sorted(set().union(*(coefficient.support() for coefficient in used)))
    weights: Row = {place: {jets.no_derivative: surface.ring.one}}
    for column, value in sorted(rest.items()):
        coefficient, (i, shift) = _recognized(value, surface, held), pool[~column]
        if coefficient is None:
            return None
        weights.setdefault(i, {})[shift] = coefficient
    return weights
