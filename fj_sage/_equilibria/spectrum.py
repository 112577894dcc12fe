"""The linearized motion at an equilibrium: exactly over a number field, or in floating point.

It is stable when all its solutions are bounded: the eigenvalues are imaginary or zero, and there
is no Jordan block. A definite energy ensures that.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from sage.matrix.special import identity_matrix
from sage.rings.complex_double import CDF
from sage.symbolic.ring import SR

from .._motion.numerics import DIGITS, ROUNDING, is_finite, kernel, row_norms
from .._types import Array, Expression
from .algebraic import Embedding, square_root, variations

_BALANCINGS = 3  # rounds, each of which halves the logarithm of the imbalance
_FLAT = 100 * ROUNDING  # an eigenvalue of the balanced energy that is zero, but for rounding
_SPLIT = 2e-7  # the relative error of a double eigenvalue: twice the square root of rounding
_JORDAN = 1e6  # a condition of the eigenvectors, at which rounding may have split a Jordan block


class Spectrum(NamedTuple):
    """``signature`` counts the positive, negative and zero directions of the energy.

    ``stable`` is None where floating point cannot tell. ``squares`` is the polynomial whose roots
    are the squares of the eigenvalues, over the field of ``embedding``; without one it lists them.
    """

    stable: bool | None
    signature: tuple[int, int, int]
    squares: Any
    embedding: Embedding | None = None

    @property
    def is_definite(self) -> bool:
        return max(self.signature[:2]) == sum(self.signature)

    def eigenvalues(self) -> list[Expression]:
        if self.embedding is None:
            halves = [SR(CDF(complex(square)).sqrt()) for square in self.squares]
        else:
            parts = self.squares.squarefree_decomposition()
            roots = (root for part, times in parts for root in self.embedding.roots(part) * times)
            halves = [square_root(*root) for root in roots]
        values = [(CDF(value), value) for half in halves for value in (half, -half)]
        size = max((abs(number) for number, _ in values), default=0) or 1
        values.sort(key=lambda p: (round(float(p[0].real() / size), DIGITS), float(p[0].imag())))
        return [value for _, value in values]

    def even_coefficients(self) -> list[Expression]:
        """Those of s^0, s^2, s^4, ... in the characteristic polynomial."""
        if self.embedding is None:
            lower = np.atleast_1d(np.poly(self.squares))[:0:-1]
            return [*(SR(float(c.real)) for c in lower), SR(1)]
        return [self.embedding.expression(c) for c in self.squares.list()]


class Linearization:
    """From f⁰, Bᵀ and the Hessian over a field. It serves every embedding, as Sage caches."""

    def __init__(self, presymplectic: Any, border: Any, hessian: Any) -> None:
        tangent = identity_matrix(presymplectic.base_ring(), presymplectic.nrows())
        if border.nrows():
            tangent = border.right_kernel_matrix(algorithm="generic", basis="computed")
        self._form = tangent * presymplectic * tangent.transpose()
        self._energy = tangent * hessian * tangent.transpose()
        self.is_regular = (
            self._form.rank() == tangent.nrows() == presymplectic.nrows() - border.nrows()
        )

    @cached_property
    def _motion(self) -> Any:
        return self._form.inverse() * self._energy

    @cached_property
    def _has_jordan_block(self) -> bool:
        polynomial = self._motion.charpoly()
        repeated = polynomial.gcd(polynomial.derivative())
        return repeated.degree() > 0 and not (polynomial // repeated)(self._motion).is_zero()

    def spectrum(self, embedding: Embedding) -> Spectrum | None:
        """None where Pf f = 0."""
        if not self.is_regular:
            return None
        size, signs = self._energy.nrows(), [*map(embedding.sign, self._energy.charpoly().list())]
        positive, zero = variations(signs), next(k for k, sign in enumerate(signs) if sign)
        polynomial = self._motion.charpoly()
        squares = polynomial.parent()(polynomial.list()[::2])
        stable = not zero and positive in (0, size)
        if not stable:
            distinct = squares // squares.gcd(squares.derivative())
            is_imaginary = embedding.count_nonpositive_roots(distinct) == distinct.degree()
            stable = is_imaginary and not self._has_jordan_block
        return Spectrum(stable, (positive, size - positive - zero, zero), squares, embedding)


def _balanced(matrix: Array) -> tuple[Array, Array]:
    """A congruent matrix whose rows have like sizes, and the scales that make it."""
    scales = np.ones(len(matrix))
    for _ in range(_BALANCINGS):
        scales /= np.sqrt(row_norms(matrix * scales * scales[:, None]))
    return matrix * scales * scales[:, None], scales


def _paired(values: Array) -> list[complex]:
    """The squares of eigenvalues that come in opposite pairs, once for each pair."""
    left, squares = [complex(value) ** 2 for value in values], []
    while left:
        first = left.pop()
        square = (first + left.pop(int(np.argmin([abs(first - other) for other in left])))) / 2
        squares.append(complex(square.real) if abs(square.imag) <= _SPLIT * abs(square) else square)
    return squares


def float_spectrum(rows: Array, time: int) -> Spectrum | None:
    """From the rows of f⁰, −Bᵀ and the Hessian in natural units, and the exponent of that of time.

    None where Pf f = 0, as far as floating point can tell.
    """
    if not is_finite(rows):
        return None
    size = rows.shape[1]
    presymplectic, border, hessian = rows[:size], rows[size:-size], rows[-size:]
    tangent = kernel(border) if len(border) else np.eye(len(hessian))
    if len(tangent) + len(border) > len(hessian):
        return None
    if not len(tangent):
        return Spectrum(True, (0, 0, 0), [])

    def restricted(matrix: Array) -> Array:
        product = tangent @ matrix @ tangent.T
        noise = ROUNDING * abs(tangent) @ abs(matrix) @ abs(tangent.T)
        return np.where(abs(product) > noise, product, 0)

    form, (energy, scales) = restricted(presymplectic), _balanced(restricted(hessian))
    if len(kernel(_balanced(form)[0])):
        return None
    form = form * scales * scales[:, None]
    levels = np.linalg.eigvalsh(energy)
    is_flat = abs(levels) < _FLAT
    positive, zero = int(((levels > 0) & ~is_flat).sum()), int(is_flat.sum())
    negative = len(levels) - positive - zero
    values, vectors = np.linalg.eig(np.linalg.solve(form, energy))
    squares = _paired(values)
    grows = any(s.imag or s.real > 10 * ROUNDING * abs(values).max() ** 2 for s in squares)
    stable: bool | None
    if len(levels) in (positive, negative):
        stable = True
    elif grows or zero % 2 or (negative % 2 and not zero):
        stable = False
    else:
        stable = True if np.linalg.cond(vectors) < _JORDAN else None
    return Spectrum(stable, (positive, negative, zero), [s / 4.0**time for s in squares])
