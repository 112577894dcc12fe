"""Off its exceptions, a fibre has the leading monomials of the generic one."""

from itertools import product

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from fj_sage._geometry.specialization import exceptions, leading_terms

RING = PolynomialRing(QQ, "x, y, a, b")
x, y, a, b = RING.gens()
PARAMETERS = {2, 3}


def found(equations, avoided=(), prime=(0,)):
    leading = leading_terms(equations, avoided, PARAMETERS)
    return exceptions(leading, RING.ideal(prime).__contains__)


def test_the_number_of_points_changes_only_at_an_exception():
    equations = [a * x**2 + y - 1, (a - b) * y**2 + b * y + x]
    groups, counts = found(equations).values(), {True: set(), False: set()}
    for u, v in product(range(-2, 3), repeat=2):
        fibre = RING.ideal([*equations, a - u, b - v])
        is_special = any(all(not c(0, 0, u, v) for c in group) for group in groups)
        counts[is_special].add(fibre.vector_space_dimension())
    assert counts[False] == {4} and min(counts[True]) < 4


def test_an_empty_generic_fibre_gives_the_monomial_one():
    assert found([x - a, x - b]) == {(): [a - b]}
    assert () not in found([x - a, x - b], prime=[a - b])


def test_an_avoided_set_is_an_exception_where_it_swallows_the_fibre():
    assert list(found([x - a]).values()) == [[1]]
    assert [a] in found([x - a], [[x]]).values()
