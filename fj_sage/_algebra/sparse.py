"""Exact sparse vectors, and matrices as lists of their rows."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import gcd, lcm

from .._runtime.budget import checkpoint
from .fractions import Fraction, FractionField
from .polynomials import content, divides, quotient
from .surface import Surface

Vector = dict[int, Fraction]  # a missing entry is zero


def inner(left: Vector, right: Vector, field: FractionField) -> Fraction:
    if len(left) > len(right):
        left, right = right, left
    return field.sum(entry * right[i] for i, entry in left.items() if i in right)


def transposed(rows: Sequence[Vector], width: int) -> list[Vector]:
    columns: list[Vector] = [{} for _ in range(width)]
    for i, row in enumerate(rows):
        for j, entry in row.items():
            columns[j][i] = entry
    return columns


def combination(weights: Vector, rows: Sequence[Vector], field: FractionField) -> Vector:
    """A vector times a matrix."""
    summands: dict[int, list[Fraction]] = {}
    for i, weight in weights.items():
        for j, entry in rows[i].items():
            summands.setdefault(j, []).append(weight * entry)
    sums = ((j, field.sum(summands[j])) for j in sorted(summands))
    return {j: value for j, value in sums if value}


def blocks(rows: Iterable[Iterable[int]]) -> list[list[int]]:
    """The places of some rows, each given by its columns, in groups that share no column."""
    found: list[tuple[set[int], list[int]]] = []
    for place, columns in enumerate(map(set, rows)):
        met = [block for block in found if block[0] & columns]
        found = [block for block in found if not block[0] & columns]
        places = [i for block in met for i in block[1]]
        found.append((columns.union(*(block[0] for block in met)), [*places, place]))
    return [places for _, places in found]


def restricted(vector: Vector, surface: Surface) -> Vector:
    """The entries that do not vanish on a surface."""
    return {i: entry for i, entry in vector.items() if not surface.vanishes(entry)}


def pfaffian(rows: Sequence[Vector], field: FractionField) -> Fraction:
    """The Pfaffian of a sparse antisymmetric matrix, with no relation among the generators."""
    left = {i: {j: entry for j, entry in row.items() if entry} for i, row in enumerate(rows)}
    result = field.one
    while left:
        checkpoint()
        if not all(left.values()):
            return field.zero
        pairs = ((i, j) for i, row in left.items() for j in row if i < j)
        i, j = min(
            pairs,
            key=lambda p: (left[p[0]][p[1]].size(), (len(left[p[0]]) - 1) * (len(left[p[1]]) - 1)),
        )
        order = list(left)
        first, second = left.pop(i), left.pop(j)
        pivot = first.pop(j)
        del second[i]
        result *= pivot if (order.index(i) + order.index(j)) % 2 else -pivot
        for k in {*first, *second}:
            left[k].pop(i, None)
            left[k].pop(j, None)
        inverse = ~pivot if first and second else field.one
        for k, a in second.items():
            scaled = a * inverse
            for m, b in first.items():
                if k != m:
                    value = left[k].get(m, field.zero) + scaled * b
                    if value:
                        left[k][m], left[m][k] = value, -value
                    else:
                        del left[k][m], left[m][k]
    return result


def primitive(vector: Vector, field: FractionField) -> Vector:
    """The polynomial multiple with no common factor, whose first entry leads with a plus."""
    indices = sorted(vector)
    entries, _ = field.over_common_denominator([vector[i] for i in indices])
    for factor, exponent in field.factor(min(entries, key=lambda p: p.number_of_terms()))[
        1
    ].items():
        for _ in range(exponent):
            if all(divides(factor.polynomial, entry) for entry in entries):
                entries = [quotient(entry, factor.polynomial) for entry in entries]
    contents = [*map(content, entries)]
    above = gcd(*(int(number.numerator()) for number in contents))
    below = lcm(*(int(number.denominator()) for number in contents))
    scale = contents[0] / abs(contents[0]) * below / above
    return {i: field(entry * scale) for i, entry in zip(indices, entries)}


def reduced_echelon(vectors: Sequence[Vector], surface: Surface) -> list[Vector]:
    """The reduced echelon basis of the span of some vectors on a surface."""
    zero = surface.field.zero

    def cleared(vector: Vector, by: Vector, column: int) -> Vector:
        checkpoint()
        changed = {j: vector.get(j, zero) - vector[column] * entry for j, entry in by.items()}
        result = {**vector, **changed}
        return {j: e for j, e in result.items() if j not in changed or not surface.vanishes(e)}

    basis: dict[int, Vector] = {}
    for given in vectors:
        vector = restricted(given, surface)
        for column in [j for j in vector if j in basis]:
            vector = cleared(vector, basis[column], column)
        if vector:
            column = min(vector)
            scale = ~vector[column]
            vector = {j: entry * scale for j, entry in vector.items()}
            for other in [i for i, row in basis.items() if column in row]:
                basis[other] = cleared(basis[other], vector, column)
            basis[column] = vector
    return [basis[column] for column in sorted(basis)]
