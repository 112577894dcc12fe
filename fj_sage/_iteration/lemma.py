"""Both sides of the determinantal factorization, from Sage's own linear algebra.

For an invertible principal block J of f⁰ of full rank, det f = det J · det [[0, Γ], [−Γᵀ, M]] with
M = BᵀJ⁻¹B. If Γ is square, that is the article's ∏μ² · det(Γ)² / det(NᵀN).
The left side uses f alone, and the right side f⁰ and B alone. Our elimination supplies neither.
Sage's algorithms are dense, so each is given the diagonal blocks that a permutation brings out.
A determinant stays the product of theirs, and what the two sides share is not multiplied out.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any

from sage.libs.singular.function import singular_function
from sage.matrix.constructor import matrix
from sage.matrix.special import block_matrix, identity_matrix
from sage.rings.rational_field import QQ

from .._algebra.fractions import Fraction
from .._algebra.patterns import Block, halved, sign, triangular_blocks
from .._algebra.polynomials import content, quotient
from .._algebra.sparse import Vector
from .._geometry.ideals import Subring
from .._geometry.space import Space
from .._runtime.children import in_child
from .bordering import Bordering

Factors = list[Fraction]

_FEW = 2000  # terms, up to which a product is multiplied out, so that relations can shorten it


@dataclass(frozen=True)
class Factorization:
    """The two factors are ∏μ² and det(Γ)² if ``is_square``, and else det J and the rest."""

    holds: bool
    is_square: bool
    determinant: Factors
    mu_squared: Factors
    first: Factors
    second: Factors


def _cleared(entries: Any) -> tuple[Any, Any]:
    """A polynomial multiple of a matrix, and the factor used."""
    ring = entries.base_ring().ring()
    common = ring.one()
    for entry in entries.list():
        if not entry.denominator().is_constant():
            common = common.lcm(entry.denominator())
    values = [entry.numerator() * quotient(common, entry.denominator()) for entry in entries.list()]
    return matrix(ring, entries.nrows(), entries.ncols(), values), entries.base_ring()(common)


def _blocks(entries: Any) -> list[Block] | None:
    return triangular_blocks({i: row.nonzero_positions() for i, row in enumerate(entries.rows())})


def _determinant(entries: Any) -> list[Any]:
    blocks, field = _blocks(entries), entries.base_ring()
    if blocks is None:
        return [field.zero()]
    result = [prod(sign([i for block in blocks for i in block[side]]) for side in (0, 1))]
    for rows, columns in blocks:
        whole, common = _cleared(entries[rows, columns])
        # Left to choose, Singular takes a dense method, whose cost doubles with each row of a band.
        result.append(singular_function("det")(whole, "SBareiss") / common ** len(rows))
    return result


def _pfaffian(entries: Any) -> list[Any]:
    """Up to its sign. A block and its transpose together give the block's determinant."""
    blocks = _blocks(entries)
    result = [int(blocks is not None)]
    for rows, columns in halved(blocks or ()):
        if rows == columns:
            whole, common = _cleared(entries[rows, columns])
            result.append(whole.pfaffian() / common ** (len(rows) // 2))
        else:
            result += _determinant(entries[rows, columns])
    return result


def _mu_squared(presymplectic: Any, nullity: int) -> Any:
    """The coefficient of x^nullity in det(x − f⁰)."""
    ring = presymplectic.base_ring()["x"]
    result = ring.one()
    for rows, _ in _blocks(presymplectic + 1) or ():
        whole, common = _cleared(presymplectic[rows, rows])
        powers = enumerate(whole.charpoly("x"))
        result *= ring([c / common ** (len(rows) - k) for k, c in powers])
    return result[nullity]


def _kernel(presymplectic: Any, block: Sequence[int]) -> Any:
    """Sage's null vectors, as rows; solved from the block if relations make the kernel larger."""
    kernel = presymplectic.right_kernel_matrix()
    free = [i for i in range(presymplectic.nrows()) if i not in block]
    if kernel.nrows() == len(free):
        return kernel
    kernel = identity_matrix(presymplectic.base_ring(), presymplectic.nrows()).matrix_from_rows(
        free
    )
    if block:
        principal = presymplectic.matrix_from_rows_and_columns(block, block)
        solved = -principal.inverse() * presymplectic.matrix_from_rows_and_columns(block, free)
        for row, column in enumerate(block):
            kernel.set_column(column, solved.row(row))
    return kernel


def _general(presymplectic: Any, border: Any, kernel: Any, block: list[int]) -> tuple[Any, Any]:
    free = [i for i in range(presymplectic.nrows()) if i not in block]
    principal, upper = (
        presymplectic.matrix_from_rows_and_columns(block, block),
        border.matrix_from_rows(block),
    )
    gamma = kernel.matrix_from_columns(free).inverse() * kernel * border
    pairing = upper.transpose() * principal.inverse() * upper
    corner = matrix(presymplectic.base_ring(), len(free), len(free))
    reduced = block_matrix(2, 2, [corner, gamma, -gamma.transpose(), pairing], subdivide=False)
    return _determinant(principal), _determinant(reduced)


def _sides(
    extended: Any, presymplectic: Any, border: Any, block: list[int], is_zero: Callable[[Any], bool]
) -> tuple[bool, list[Any]]:
    determinant, pfaffian = _determinant(extended), _pfaffian(extended)
    kernel = _kernel(presymplectic, block)
    mu_squared = [_mu_squared(presymplectic, kernel.nrows())]
    gram = _determinant(kernel * kernel.transpose())
    is_square = kernel.nrows() == border.ncols() and not any(map(is_zero, gram))
    if is_square:
        factors = mu_squared, 2 * _determinant(kernel * border) + [QQ.one() / g for g in gram]
    else:
        factors = _general(presymplectic, border, kernel, block)
    residue = (presymplectic * kernel.transpose()).list()
    return is_square, [determinant, pfaffian, mu_squared, *factors, [*filter(None, residue)]]


def _are_equal(left: Factors, right: Factors, space: Space) -> bool:
    ring = space.ring

    def split(factors: Factors) -> tuple[Counter[Fraction], Fraction]:
        """The primitive numerators, and the product of the rest."""
        numerators, rest = Counter[Fraction](), ring.one
        for factor in factors:
            scale = content(factor.numerator)
            numerators[ring(factor.numerator * ~scale)] += 1
            rest *= factor.with_numerator(ring.constant(scale))
        return numerators, rest

    are_zero = [any(map(space.base.vanishes, side)) for side in (left, right)]
    if any(are_zero):
        return all(are_zero)
    (a, x), (b, y) = split(left), split(right)
    return space.base.vanishes(
        prod((a - b).elements(), start=x) - prod((b - a).elements(), start=y)
    )


def gathered(factors: Factors, space: Space) -> Factors:
    """The same product, as one factor if that is short."""
    if any(map(space.base.vanishes, factors)):
        return [space.ring.zero]
    is_short = prod(factor.length() for factor in factors) <= _FEW
    return [prod(factors, start=space.ring.one)] if is_short else factors


def factorization(bordering: Bordering) -> Factorization:
    ring, space, size = bordering.ring, bordering.space, len(bordering.presymplectic)
    entries = [entry for row in bordering.rows for entry in row.values()]
    below = (factor.polynomial for entry in entries for factor in entry.denominator)
    small = Subring([ring.one.numerator, *(entry.numerator for entry in entries), *below])
    field = small.ring.fraction_field()

    def to_sage(rows: Sequence[Vector], width: int) -> Any:
        result = matrix(field, len(rows), width)
        for i, row in enumerate(rows):
            for j, entry in row.items():
                parts = entry.numerator, ring.product(entry.denominator).numerator
                result[i, j] = field(*map(small.down, parts))
        return result

    def from_sage(value: Any) -> Fraction:
        value = field(value)
        above, below = map(small.lift, (value.numerator(), value.denominator()))
        return space.tidy(ring(above) / ring(below))

    extended, presymplectic = (
        to_sage(bordering.rows, bordering.size),
        to_sage(bordering.presymplectic, size),
    )
    border, block = (
        to_sage(bordering.border, size).transpose(),
        sorted(bordering.presymplectic_lu.columns),
    )

    def is_zero(value: Any) -> bool:
        return space.base.satisfies([small.lift(field(value).numerator())])

    is_square, values = in_child(lambda: _sides(extended, presymplectic, border, block, is_zero))
    determinant, pfaffian, mu_squared, first, second, residue = (
        list(map(from_sage, factors)) for factors in values
    )
    holds = all(map(space.base.vanishes, residue)) and all(
        _are_equal(determinant, other, space) for other in (first + second, pfaffian + pfaffian)
    )
    return Factorization(holds, is_square, determinant, mu_squared, first, second)
