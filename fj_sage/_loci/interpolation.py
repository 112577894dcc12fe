"""The hypersurface H = 0 in the projection of a family, from slices modulo primes. In a child.

A generic line meets no component of lower dimension, so its eliminant is a multiple of H. Starting
at an anchor, the parameters are set free one by one (Zippel, EUROSAM 1979). What is known of H
fixes the multiple on each line, and it takes as many lines as it has terms.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import prod
from typing import Any

from .._types import Polynomial
from .lifting import lifted
from .slices import Family, Line, Slice, univariate

_MOST_LINES = 5000  # for one parameter: the linear algebra grows with their square

Terms = dict[tuple[int, ...], int]


class _TooLong(Exception):
    pass


def _coefficients(nodes: Sequence[int], rows: Sequence[list[int]], prime: int) -> list[list[int]]:
    """The vectors x with Σ x[m]·nodes[m]^(i + 1) = rows[i], by Lagrange's polynomials."""
    import numpy

    x = univariate(prime).gen()
    master = [int(c) for c in prod((x - node for node in nodes), start=x**0)]
    points = numpy.array(nodes, dtype=numpy.int64)
    quotients, values = numpy.zeros_like(points), numpy.zeros_like(points)
    sums = numpy.zeros((len(nodes), len(rows[0])), dtype=numpy.int64)
    for i in reversed(range(len(nodes))):
        quotients = (quotients * points + master[i + 1]) % prime
        values = (values + quotients) * points % prime
        sums = (sums + numpy.outer(quotients, rows[i])) % prime
    scales = numpy.array([pow(value, -1, prime) for value in values.tolist()], dtype=numpy.int64)
    return (sums * scales[:, None] % prime).tolist()


def _image(family: Family, models: dict[int, Slice], prime: int) -> Terms | None:
    """H modulo a prime, or None after an unlucky choice. ``models`` has a slice along each axis."""
    anchor, ratios = family.point(prime), family.point(prime)
    known: Terms = {(0,) * family.ring.ngens(): 1}
    free: list[int] = []
    for axis, model in models.items():
        if len(known) > _MOST_LINES:
            raise _TooLong
        nodes = [prod(pow(ratios[j], m[j], prime) for j in free) % prime for m in known]
        lines = [
            Line(axis, {**anchor, **{j: pow(ratios[j], i + 1, prime) for j in free}})
            for i in range(len(nodes))
        ]
        rows, terms = [], list(known.values())
        for eliminant in family.eliminants(prime, lines, model):
            terms = [term * node % prime for term, node in zip(terms, nodes)]
            if eliminant.degree() != model.eliminant.degree() or not eliminant(anchor[axis]):
                return None
            scale = sum(terms) * pow(int(eliminant(anchor[axis])), -1, prime)
            rows.append([int(c) * scale % prime for c in eliminant])
        if len(set(nodes)) < len(nodes):
            return None
        known = {
            (*m[:axis], power, *m[axis + 1 :]): c
            for m, row in zip(known, _coefficients(nodes, rows, prime))
            for power, c in enumerate(row)
            if c
        }
        free.append(axis)
    scale = pow(known[max(known)], -1, prime)
    return {monomial: c * scale % prime for monomial, c in known.items()}


def on_line(family: Family, polynomial: Polynomial, prime: int, line: Line) -> Any:
    """The monic multiple of a polynomial on a generic line, or None if it loses degree there."""
    x = univariate(prime).gen()
    images = {i: line.offsets[i] + line.slopes[i] * x for i in family.parameters}
    images[line.axis] = x
    (reduced,) = family.modulo(prime, [polynomial * polynomial.denominator()])
    value = sum(
        (c * prod(images[i] ** k for i, k in e.sparse_iter()) for e, c in reduced.dict().items()),
        0 * x,
    )
    return value.monic() if value.degree() == polynomial.degree() else None


def hypersurface(family: Family, moduli: Iterator[int]) -> Polynomial | None:
    """H in the family's ring, for a projection that is not dense. None if it is not found."""
    prime = next(moduli)
    slices = {i: family.slice(prime, Line(i, family.point(prime))) for i in family.parameters}
    if not all(s.eliminant for s in slices.values()):
        return None
    axes = sorted(slices, key=lambda i: slices[i].eliminant.number_of_terms())
    models = {i: slices[i] for i in axes if slices[i].eliminant.degree()}

    def is_right(terms: dict[Any, Any], fresh: int) -> bool:
        line = family.generic_line(fresh)
        return (
            on_line(family, family.ring(terms), fresh, line) == family.slice(fresh, line).eliminant
        )

    try:
        found = lifted(lambda p: _image(family, models, p), is_right, moduli)
    except _TooLong:
        return None
    return None if found is None else family.ring(found)
