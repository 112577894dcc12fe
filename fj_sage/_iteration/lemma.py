"""Both sides of the determinantal factorization, from Sage's own linear algebra.

For an invertible principal block J of f⁰ of full rank, det f = det J · det [[0, Γ], [−Γᵀ, M]] with
M = BᵀJ⁻¹B. If Γ is square, that is the article's ∏μ² · det(Γ)² / det(NᵀN).
The left side uses f alone, and the right side f⁰ and B alone. Our elimination supplies neither.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from sage.matrix.constructor import matrix
from sage.matrix.special import block_matrix, identity_matrix

from .._algebra.fractions import Fraction
from .._algebra.polynomials import quotient
from .._algebra.sparse import Vector
from .._geometry.ideals import Subring
from .._runtime.children import in_child
from .bordering import Bordering


@dataclass(frozen=True)
class Factorization:
    """The two factors are ∏μ² and det(Γ)² if ``is_square``, and else det J and the rest."""

    holds: bool
    is_square: bool
    determinant: Fraction
    pfaffian: Fraction
    mu_squared: Fraction
    first: Fraction
    second: Fraction


def _cleared(entries: Any) -> tuple[Any, Any]:
    """A polynomial multiple of a matrix, and the factor used."""
    ring = entries.base_ring().ring()
    common = ring.one()
    for entry in entries.list():
        if not entry.denominator().is_constant():
            common = common.lcm(entry.denominator())
    values = [entry.numerator() * quotient(common, entry.denominator()) for entry in entries.list()]
    return matrix(ring, entries.nrows(), entries.ncols(), values), entries.base_ring()(common)


def _determinant(entries: Any) -> Any:
    whole, common = _cleared(entries)
    return whole.det() / common ** entries.nrows()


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
    whole, common = _cleared(extended)
    size = extended.nrows()
    determinant, pfaffian = whole.det() / common**size, whole.pfaffian() / common ** (size // 2)
    kernel = _kernel(presymplectic, block)
    whole, common = _cleared(presymplectic)
    mu_squared = whole.charpoly("x")[kernel.nrows()] / common ** len(block)
    gram = _determinant(kernel * kernel.transpose())
    is_square = kernel.nrows() == border.ncols() and not is_zero(gram)
    if is_square:
        factors = mu_squared, _determinant(kernel * border) ** 2 / gram
    else:
        factors = _general(presymplectic, border, kernel, block)
    residue = (presymplectic * kernel.transpose()).list()
    return is_square, [determinant, pfaffian, mu_squared, *factors, *filter(None, residue)]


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
    determinant, pfaffian, mu_squared, first, second, *residue = map(from_sage, values)
    differences = [determinant - first * second, determinant - pfaffian * pfaffian, *residue]
    holds = all(map(space.base.vanishes, differences))
    return Factorization(holds, is_square, determinant, pfaffian, mu_squared, first, second)
