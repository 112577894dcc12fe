"""Bordered matrices against Sage's dense linear algebra, over every kind of ring."""

import random

import pytest
from sage.functions.trig import cos, sin
from sage.matrix.constructor import matrix
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.number_field.number_field import NumberField, QuadraticField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from fj_sage import BorderedMatrix, DegenerateError, InputError, UnsupportedError
from fj_sage._iteration import lemma

POLYNOMIALS = PolynomialRing(QQ, "a, b")
CUBIC = NumberField(QQ["x"]([-2, 0, 0, 1]), "c")
GAUSSIAN = QuadraticField(-1, "j")
OVER_A_FIELD = PolynomialRing(QuadraticField(2, "r"), "a, b")
a, b = POLYNOMIALS.gens()
RINGS = {
    "rationals": (QQ, [2, 3]),
    "cubic field": (CUBIC, [CUBIC.gen(), CUBIC.gen() ** 2]),
    "gaussian": (GAUSSIAN, [GAUSSIAN.gen()]),
    "polynomials": (POLYNOMIALS, [a, b]),
    "univariate": (QQ["a"], [QQ["a"].gen()]),
    "fractions": (POLYNOMIALS.fraction_field(), [a, 1 / b]),
    "over a field": (OVER_A_FIELD, [OVER_A_FIELD.gen(0), OVER_A_FIELD.base_ring().gen()]),
}


def random_blocks(name, seed):
    (ring, special), rng = RINGS[name], random.Random(seed)
    size, half, width = rng.randint(1, 4), rng.randint(0, 2), rng.randint(0, 2)

    def block(rows, columns):
        entries = [rng.choice([0, 1, -1, *special]) for _ in range(rows * columns)]
        return matrix(ring, rows, columns, entries)

    product = block(size, half) * block(half, size)
    return product - product.transpose(), block(size, width)


@pytest.mark.parametrize("name", RINGS)
def test_against_dense_linear_algebra(name):
    kinds = set()
    for seed in range(14):
        anchor, border = random_blocks(name, seed)
        bordered = BorderedMatrix(anchor, border)
        whole, kernel = bordered.matrix(), bordered.kernel_basis()
        assert whole[: anchor.nrows(), : anchor.nrows()] == anchor
        assert bordered.pfaffian() == whole.pfaffian()
        assert bordered.is_regular() == bool(whole.pfaffian())
        assert len(kernel) == anchor.nrows() - whole[: anchor.nrows(), : anchor.nrows()].rank()
        assert all(not (whole[: anchor.nrows(), : anchor.nrows()] * v) for v in kernel)
        check = bordered.check_lemma()
        assert check.holds() and check.lhs() == check.rhs() == whole.pfaffian() ** 2
        if bordered.is_regular():
            assert whole * bordered.inverse() == 1
        kinds.add(bordered.is_regular())
    assert kinds == {True, False}


def test_a_kernel_that_only_a_relation_gives():
    x = SR.var("x")
    upper = matrix(
        SR, 4, 4, {(0, 1): sin(x), (2, 3): sin(x), (0, 2): 1 - cos(x), (1, 3): 1 + cos(x)}
    )
    bordered = BorderedMatrix(upper - upper.transpose(), matrix(SR, 4, 2, {(0, 0): 1, (1, 1): 1}))
    assert len(bordered.kernel_basis()) == 2
    assert bordered.is_regular() and bordered.check_lemma().holds()


def test_the_check_can_fail(monkeypatch):
    bordered = BorderedMatrix([[0, 0, 1], [0, 0, 1], [-1, -1, 0]], [[1], [2], [0]])
    monkeypatch.setattr(lemma, "_kernel", lambda anchor, _: matrix(anchor.base_ring(), [[1, 1, 0]]))
    assert not bordered.check_lemma().holds()


def test_what_a_matrix_does_not_have():
    bordered = BorderedMatrix([[0, 0], [0, 0]], [[1], [1]])
    with pytest.raises(DegenerateError, match="rank 2"):
        bordered.inverse()
    with pytest.raises(DegenerateError, match="not square"):
        bordered.check_lemma().gamma_determinant_squared()


@pytest.mark.parametrize(
    "anchor, border, error, cause",
    [
        ([[0, 1], [1, 0]], [[1], [1]], InputError, "antisymmetric"),
        ([[1]], [[1]], InputError, "antisymmetric"),
        ([[0, 1]], [[1]], InputError, "square"),
        ([[0]], [[1], [2]], InputError, "1 rows"),
        ([[0, 1], [2]], [[1]], InputError, "differ in length"),
        (3, [[1]], InputError, "must be a matrix"),
        (matrix(GF(5), [[0]]), [[1]], UnsupportedError, "characteristic"),
    ],
)
def test_bad_blocks(anchor, border, error, cause):
    with pytest.raises(error, match=cause):
        BorderedMatrix(anchor, border)


def test_a_kernel_with_no_orthonormal_basis():
    j = GAUSSIAN.gen()
    bordered = BorderedMatrix([[0, 0, 1], [0, 0, j], [-1, -j, 0]], [[1], [0], [0]])
    (null,) = bordered.kernel_basis()
    assert null * null == 0 and bordered.is_regular() and bordered.check_lemma().holds()
