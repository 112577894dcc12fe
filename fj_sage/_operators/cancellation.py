"""Guessing simple multiples of rows that cancel the highest derivatives in another.

The multiples solve a linear system with long coefficients, but are often numbers or monomials
themselves. So the system is solved at one point modulo a prime, and the solution is recognized
from its residues; failing that, it is worked out if it is short. Adding multiples of other rows is
always allowed: a wrong guess costs only time.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from itertools import combinations_with_replacement
from operator import add, mul

from .._algebra.elimination import Elimination, postponed, worked_out
from .._algebra.fractions import VARIABLE, Fraction
from .._algebra.modular import Residues, Span, small_rational
from .._algebra.sparse import Vector, transposed
from . import calculus
from .calculus import Row, row_order
from .jet_ring import Order
from .surface import DifferentialSurface

_MAX_DEGREE = 2  # of a multiple: a coupling times a field, as in a covariant derivative
_CHEAP = 200  # estimated terms of a weight, up to which it is rather worked out than given up


def _leading(row: Row, shift: Order, columns: dict[tuple[int, Order], int]) -> Vector:
    """The coefficients of the highest order in a derivative of a row. Columns are made as met."""
    top = row_order(row)
    terms = ((j, a, c) for j, operator in row.items() for a, c in operator.items() if sum(a) == top)
    return {
        columns.setdefault((j, tuple(map(add, a, shift))), len(columns)): c for j, a, c in terms
    }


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


def _weights(
    values: Mapping[tuple[int, Order], int], surface: DifferentialSurface, held: Sequence[int]
) -> Row | None:
    weights: Row = {}
    for (i, shift), value in values.items():
        coefficient = _recognized(value, surface, held)
        if coefficient is None:
            return None
        weights.setdefault(i, {})[shift] = coefficient
    return weights


def _solved(
    multiples: Sequence[tuple[int, Order]], rows: Sequence[Row], surface: DifferentialSurface
) -> Row | None:
    """The weights of some multiples, the first having 1, if they are short polynomials."""
    columns: dict[tuple[int, Order], int] = {}
    first, *others = (_leading(rows[i], shift, columns) for i, shift in multiples)
    entries = (entry for vector in (first, *others) for entry in vector.values())
    if any(entry.size() > _CHEAP for entry in entries):
        return None
    system = Elimination(
        transposed(others, len(columns)), surface.jets.space.base, rank_bound=len(others)
    )
    solution = system.solve(postponed({j: -entry for j, entry in first.items()}))
    if any(entry.size > _CHEAP for entry in solution.values()):
        return None
    weights: Row = {multiples[0][0]: {multiples[0][1]: surface.ring.one}}
    for k, value in worked_out(solution, surface.ring).items():
        if any(factor.level == VARIABLE for factor in value.denominator):
            return None
        weights.setdefault(multiples[k + 1][0], {})[multiples[k + 1][1]] = value
    return weights


def _completed(weights: Row, rows: Sequence[Row], last: int, surface: DifferentialSurface) -> Row:
    """With the weight of one more row of order 0, which cancels an entry of the combination."""
    jets, zero = surface.jets, surface.jets.no_derivative
    partial = calculus.combination(jets, weights, rows)
    choices: list[Fraction] = []
    for column, operator in rows[last].items():
        entry = partial.get(column, {}).get(zero, jets.ring.zero)
        rest = jets.ring(entry.numerator.reduce([jets.ring.zero.numerator, *surface.equations]))
        choices += (-form / operator[zero] for form in (entry, entry.with_numerator(rest)))
    weight = min(choices, key=lambda choice: (len(choice.denominator), choice.size()))
    return {**weights, last: {zero: weight}} if weight else weights


def cancelling(
    rows: Sequence[Row], place: int, surface: DifferentialSurface, *, scaled: bool = False
) -> Row | None:
    """Weights whose combination seems to be of lower order than the row in one place.

    That row has the weight 1, or, if it may be ``scaled``, a function that does not vanish.
    """
    jets, point, top = surface.jets, surface.point, row_order(rows[place])
    if point is None or not rows[place]:
        return None
    columns: dict[tuple[int, Order], int] = {}

    def leading(row: Row, shift: Order) -> Residues:
        return {j: surface.residue(c) or 0 for j, c in _leading(row, shift, columns).items()}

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
    values = {(place, jets.no_derivative): 1, **{pool[~k]: x for k, x in sorted(rest.items())}}
    used = calculus.coefficients(rows[i] for i, _ in values)
    held = sorted(set().union(*(coefficient.support() for coefficient in used)))
    weights = _weights(values, surface, held) or _solved(list(values), rows, surface)
    if weights is not None or top or not scaled:
        return weights
    # The ratios to one weight may be simple, but for that of the shortest row, which then follows.
    last = min(values, key=lambda key: sum(c.size() for c in calculus.coefficients([rows[key[0]]])))
    if last[0] == place:
        return None
    shortest = calculus.coefficients([rows[last[0]]])
    for index in sorted(set().union(*(coefficient.support() for coefficient in shortest))):
        scale = surface.residue(surface.ring.gen(index)) or 0
        others = {key: x * scale % point.prime for key, x in values.items() if key != last}
        if scale and (weights := _weights(others, surface, held)):
            return _completed(weights, rows, last[0], surface)
    return None
