"""The ways round Sage's quadratic loops give what those would."""

import random

import pytest
from sage.matrix.constructor import matrix
from sage.rings.finite_rings.finite_field_constructor import GF

from fj_sage._algebra import polynomials
from fj_sage._algebra.modular import rank_of
from fj_sage._algebra.polynomials import plain_ring


@pytest.fixture(params=[5, 400], ids=["narrow", "wide"])
def long(request):
    x, y, z, w, _ = plain_ring(request.param).gens()[:5]
    return (x + y / 2 - z + w + 1) ** 7 * (1 + x**9), x, y


def test_coefficients_and_degrees(long):
    polynomial, x, y = long
    for generator in (x, y):
        degree = polynomial.degree(generator)
        expected = [polynomial.coefficient({generator: k}) for k in range(degree + 1)]
        assert polynomials.coefficients(polynomial, generator) == expected
        assert polynomials.coefficient(polynomial, generator, 2) == expected[2]
        assert polynomials.degree_in(polynomial, generator) == degree
    assert polynomials.degrees(polynomial) == {0: 16, 1: 7, 2: 7, 3: 7}


def test_quotients_and_powers(long):
    polynomial, x, y = long
    for divisor in (x**2 * y, -x, x + y, x**0):
        assert polynomials.quotient(polynomial * divisor, divisor) == polynomial
    base = sum(x.parent().gens()[:5])
    assert polynomials.raised(base, 14) == base**14


def test_a_long_polynomial_is_factored_in_a_child(long, monkeypatch):
    polynomial, x, y = long
    gens = x.parent().gens()
    cases = [polynomial * y, polynomial + y]
    expected = [polynomials.irreducible_factors(case, gens) for case in cases]
    monkeypatch.setattr(polynomials, "_LONG", 10)
    found = [polynomials.irreducible_factors(case, gens) for case in cases]
    assert [[(f / f.lc(), m) for f, m in factors] for factors in found] == [
        [(f / f.lc(), m) for f, m in factors] for factors in expected
    ]
    assert [sum(m for _, m in factors) for factors in found] == [11, 1]


def test_factors_of_quadratics_are_singulars():
    ring, draw = plain_ring(60), random.Random(2)
    x, y, z, w = ring.gens()[:4]

    def linear():
        return draw.choice([1, 2, y]) * x + sum(draw.randint(-2, 2) * m for m in (y, z, z * w, 1))

    for _ in range(60):
        polynomial = linear() * linear() + draw.choice([0, 0, 1, y * y, z * w])
        found = polynomials.irreducible_factors(polynomial, ring.gens())
        assert {(f / f.lc(), m) for f, m in found} == {
            (f / f.lc(), m) for f, m in polynomial.factor()
        }


def test_ranks_modulo_a_prime():
    draw = random.Random(3)
    for _ in range(60):
        rows = [{draw.randrange(8): draw.randint(1, 2) for _ in range(3)} for _ in range(9)]
        dense = matrix(GF(3), [[row.get(j, 0) for j in range(8)] for row in rows])
        assert rank_of(rows, 3) == dense.rank()
