"""The simplest equations that are equivalent to some linear ones, for generic coefficients.

Let the equations be linear in all jets but a few, such as those of a frame e. Then M(e)·T = 0 is
T = 0 wherever M is invertible, and T can be far shorter: e ∧ T = 0 says that the torsion vanishes.
Rows T whose entries have low degree are interpolated, at points modulo a prime, from the condition
that they annihilate the kernel. That they span the same space is then proved exactly.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import combinations_with_replacement, count
from math import prod
from typing import NamedTuple

from .._algebra.elimination import Elimination, independent_rows
from .._algebra.fractions import Fraction
from .._algebra.lazy import Lazy
from .._algebra.modular import Point, Residues, small_rational
from .._algebra.polynomials import Monomial, terms
from .._algebra.sparse import Vector
from .._algebra.surface import Surface
from .._functions.ring import ExactRing
from .._geometry.specialization import collect
from .._runtime.budget import checkpoint
from .jet_ring import JetRing

_CONSTANT_TERM = -1  # its column
_MAX_UNKNOWNS = 1500  # numbers in one row: the work grows as the cube of this


class Simplified(NamedTuple):
    """The ``functions`` have the zeros of the given ones, where the ``pivots`` have none."""

    functions: list[Fraction]
    pivots: list[Lazy]


def _row(jets: JetRing, function: Fraction, frame: Collection[int]) -> Vector | None:
    """The coefficients of the numerator, if it is affine in the jets outside the frame."""
    ring = jets.ring
    held = ring(function.numerator).support()
    if max(held, default=0) >= ring.symbol_count:
        return None
    parts = collect(function.numerator, {i for i in held if jets.is_field(i) and i not in frame})
    if any(sum(e for _, e in monomial) > 1 for monomial in parts):
        return None
    return {m[0][0] if m else _CONSTANT_TERM: ring(part) for m, part in parts.items()}


def _kernel(rows: Sequence[Residues], width: int, prime: int) -> list[Residues]:
    """The basis that is the identity on the free columns, which are the latest possible."""
    import numpy

    matrix = numpy.zeros((len(rows), width), dtype=numpy.int64)
    for i, row in enumerate(rows):
        matrix[i, list(row)] = list(row.values())
    pivots: dict[int, int] = {}
    is_spare = numpy.ones(len(rows), dtype=bool)
    for j in range(width):
        checkpoint()
        holders = numpy.flatnonzero(matrix[:, j])
        if is_spare[holders].any():
            i = pivots[j] = int(holders[is_spare[holders]][0])
            is_spare[i], others = False, holders[holders != i]
            matrix[i] = matrix[i] * pow(int(matrix[i, j]), -1, prime) % prime
            update = numpy.outer(matrix[others, j], matrix[i, j:])
            matrix[others, j:] = (matrix[others, j:] - update) % prime
    return [
        {free: 1, **{j: prime - int(matrix[i, free]) for j, i in pivots.items() if matrix[i, free]}}
        for free in range(width)
        if free not in pivots
    ]


def _interpolated(ring: ExactRing, rows: Sequence[Vector], degree: int) -> list[Vector] | None:
    """Rows of some degree that seem to lie in the span of the given ones; None if too many."""
    columns = sorted({j for row in rows for j in row}, reverse=True)
    held = sorted({i for row in rows for entry in row.values() for i in entry.support()})
    monomials = [m for d in range(degree + 1) for m in combinations_with_replacement(held, d)]
    size, point = len(monomials), Point(0)
    if size * len(columns) > _MAX_UNKNOWNS:
        return None
    listed = [
        {k: terms(row[j].numerator) for k, j in enumerate(columns) if j in row} for row in rows
    ]
    listed = [{k: [(m, point.number(c) or 0) for m, c in t] for k, t in r.items()} for r in listed]

    def value(summands: list[tuple[Monomial, int]]) -> int:
        return sum(c * prod(point[i] ** e for i, e in m) for m, c in summands) % point.prime

    conditions: list[Residues] = []
    for turn in count(1):
        for index in held:
            point.redraw(index, turn)
        values = [{k: value(summands) for k, summands in row.items()} for row in listed]
        powers = [prod(map(point.__getitem__, m)) for m in monomials]
        kernel = _kernel(values, len(columns), point.prime)
        conditions += (  # late columns are free, and each is in few conditions: they go first
            {
                (len(columns) - 1 - k) * size + n: entry * power % point.prime
                for k, entry in vector.items()
                for n, power in enumerate(powers)
            }
            for vector in kernel
        )
        if not kernel or len(conditions) > size * len(columns) + 2 * len(kernel):
            break
    found = []
    for solution in _kernel(conditions, size * len(columns), point.prime):
        numbers = {place: small_rational(x, point.prime) for place, x in solution.items()}
        if all(numbers.values()):
            row: Vector = {}
            for place, number in numbers.items():
                j, factors = columns[~(place // size)], map(ring.gen, monomials[place % size])
                row[j] = row.get(j, ring.zero) + prod(factors, start=ring.constant(number))
            found.append(row)
    return found


def _length(row: Vector) -> int:
    return sum(entry.size() for entry in row.values())


def simplified(
    jets: JetRing, functions: Sequence[Fraction], frame: Collection[int]
) -> Simplified | None:
    """The functions, with shorter ones for those that are affine outside the ``frame``."""
    ring, everywhere = jets.ring, Surface(jets.ring)
    rows = {f: row for f in functions if (row := _row(jets, f, frame))}
    given = list(rows.values())
    spanning = [given[i] for i in independent_rows(given, everywhere, len(given))]
    if len(spanning) < 2:
        return None
    highest = max(entry.numerator.degree() for row in given for entry in row.values())
    pool: list[Vector] = []
    for degree in range(highest):
        found = _interpolated(ring, spanning, degree)
        if found is None:
            break
        pool += sorted(found, key=_length)
        basis = [pool[i] for i in independent_rows(pool, everywhere, len(spanning))]
        if len(basis) == len(spanning):
            if Elimination([*basis, *given], everywhere, ordered=True).rank > len(basis):
                break
            short = [
                ring.sum(c if j == _CONSTANT_TERM else c * ring.gen(j) for j, c in row.items())
                for row in basis
            ]
            others = [function for function in functions if function not in rows]
            return Simplified([*short, *others], Elimination(spanning, everywhere).pivots)
    return None
