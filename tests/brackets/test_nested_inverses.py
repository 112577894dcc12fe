"""Inverses and brackets that stay nested, against Sage's dense algorithms at rational points."""

import random
from itertools import combinations

import pytest
from sage.matrix.constructor import matrix
from sage.misc.latex import latex
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from fj_sage import BorderedMatrix, LagrangianSystem, catalog
from fj_sage._algebra import cofactors, nested
from fj_sage._iteration import bordering
from fj_sage._results.short_forms import shown_brackets

RING = PolynomialRing(QQ, "a, b, c")
a, b, c = RING.gens()


@pytest.fixture(params=[0, nested._CHEAP], ids=["never expanded", "expanded on trial"])
def always_nested(request, monkeypatch):
    monkeypatch.setattr(bordering, "SHORT", -1)
    monkeypatch.setattr(nested, "SHORT", -1)
    monkeypatch.setattr(cofactors, "FEW", -1)
    monkeypatch.setattr(nested, "FEW", -1)
    monkeypatch.setattr(nested, "_CHEAP", request.param)


def pendulum(n):
    x, y = (["0", *(f"{axis}{i}" for i in range(n))] for axis in "xy")
    links = [
        f"m*({x[i]}_dot^2 + {y[i]}_dot^2)/2 - m*g*{y[i]}"
        f" - t{i}*(({x[i]} - {x[i - 1]})^2 + ({y[i]} - {y[i - 1]})^2 - l^2)"
        for i in range(1, n + 1)
    ]
    return LagrangianSystem(" + ".join(links), [*x[1:], *y[1:], *(f"t{i + 1}" for i in range(n))])


def series(n):
    points = ["a", *(f"u{i}" for i in range(n)), "b"]
    springs = "".join(f" - k{i}*({points[i + 1]} - {points[i]})^2/2" for i in range(n + 1))
    return LagrangianSystem("(a_dot^2 + b_dot^2)/2" + springs, points)


def at(entries, point):
    return entries.apply_map(lambda entry: QQ(SR(entry).subs(point)), QQ)


def some_point(entries):
    rng = random.Random(1)
    return {x: rng.randint(1, 10**6) for x in sorted(entries.variables(), key=str)}


def random_blocks(seed):
    rng = random.Random(seed)
    size, density = rng.randint(2, 7), rng.choice([0.2, 0.4, 0.7])
    width = rng.choice(range(size % 2, min(size, 4) + 1, 2))

    def entry(chance):
        return rng.choice([1, -2, a, b, a + c, a * b - 1, 1 / c]) if rng.random() < chance else 0

    upper = {pair: entry(density) for pair in combinations(range(size), 2)}
    anchor = matrix(RING.fraction_field(), size, size, upper, sparse=False)
    border = matrix(RING.fraction_field(), size, width, [entry(0.6) for _ in range(size * width)])
    return anchor - anchor.transpose(), border


def test_random_matrices_against_the_dense_inverse(always_nested):
    regular = 0
    for seed in range(40):
        bordered = BorderedMatrix(*(block.change_ring(SR) for block in random_blocks(seed)))
        if bordered.is_regular():
            regular += 1
            f, inverse = bordered.matrix(), bordered.inverse()
            point = some_point(f)
            expected = at(f, point).inverse()
            assert at(inverse, point) == expected
            assert [e.is_trivial_zero() for e in inverse.list()] == [not e for e in expected.list()]
    assert regular > 15


def test_the_lemma_by_blocks_against_the_dense_determinant():
    point = {SR.var("a"): 3, SR.var("b"): 5, SR.var("c"): 7}
    for seed in range(15):
        bordered = BorderedMatrix(*random_blocks(seed))
        check = bordered.check_lemma()
        assert check.holds() and check.lhs() == check.rhs()
        assert SR(check.lhs()).subs(point) == at(bordered.matrix(), point).det()


@pytest.mark.parametrize("name", ["benchmark_3", "pendulum_two_springs", "particle_on_sphere"])
def test_nested_inverses_of_known_systems(name, always_nested):
    reduction = getattr(catalog, name)().reduce()
    f = reduction.extended_matrix()
    unit = (f * reduction.inverse_extended_matrix()).subs(some_point(f))
    assert all(abs(entry.n(200)) < 1e-30 for entry in (unit - 1).list())


def test_a_triple_pendulum():
    reduction = pendulum(3).reduce()
    f, inverse = reduction.extended_matrix(), reduction.inverse_extended_matrix()
    point = some_point(f)
    assert at(f, point) * at(inverse, point) == 1
    assert max(len(str(entry)) for entry in inverse.list()) < 30_000  # a tenth of the expansion
    # Here x0² + y0² = 0. That is a pivot of an elimination, but f is regular and f⁻¹ has no pole.
    x0, y0 = SR.var("x0 y0")
    point.update({x0: SR(1), y0: SR(-1).sqrt()})
    assert (f.subs(point)[0] * inverse.subs(point)).list() == [1] + [0] * (f.nrows() - 1)


def test_brackets_of_a_triple_pendulum():
    reduction = pendulum(3).reduce()
    value, table = reduction.bracket("p_x0", "p_y1"), reduction.bracket_table()
    assert str(value) == str(table["p_x0", "p_y1"])
    other = pendulum(3).reduce().bracket_table()  # nothing was asked before
    assert str(other["p_x0", "p_y1"]) == str(value)
    assert reduction.bracket("x0^2 + y0^2", "p_x1").is_trivial_zero()
    assert reduction.on_shell(reduction.bracket("x0", "p_x0") - table["x0", "p_x0"]) == 0
    assert "an expression of" in repr(table) and r"\frac" in latex(table["x0", "p_x0"])
    assert "an expression of" in table._repr_html_() and "Brackets" in reduction._repr_html_()


def test_springs_in_series_stay_factored():
    reduction = series(22).reduce()
    compliances = [1 / SR.var(f"k{i}") for i in range(23)]
    share = sum(compliances[11:]) / sum(compliances)
    point = some_point(matrix([share]))
    assert (reduction.bracket("u10", "p_a") - share).subs(point) == 0
    # The total momentum moves every joint alike, and the denominators cancel.
    assert str(reduction.bracket("k0*u3 + u7^2", "p_a + p_b")) == "k0 + 2*u7"
    f, inverse = reduction.extended_matrix(), reduction.inverse_extended_matrix()
    assert max(len(str(entry)) for entry in inverse.list()) < 5000
    assert at(f, point) * at(inverse[:, -9], point) == f.parent()(1)[:, -9]
    check = reduction.check_lemma()
    assert check.holds() and check.lhs().subs(point) == at(f, point).det()


def test_a_block_with_too_many_minors_is_eliminated(always_nested, monkeypatch):
    monkeypatch.setattr(cofactors, "_MOST_MINORS", 1)
    reduction = series(4).reduce()
    f = reduction.extended_matrix()
    point = some_point(f)
    assert at(f, point) * at(reduction.inverse_extended_matrix(), point) == 1
    assert reduction._chain.bordering.cofactors is None


def test_results_in_a_polynomial_ring_are_expanded(always_nested):
    bordered = BorderedMatrix(matrix(RING, 2, 2), matrix([[a + b, c], [c, a * b]]))
    assert bordered.matrix() * bordered.inverse() == 1


def test_a_report_lists_the_same_brackets_nested_or_not(monkeypatch):
    def listed():
        chain = pendulum(1).reduce()._chain
        return {(i, j): type(value) for i, j, value in shown_brackets(chain)}

    plain = listed()
    monkeypatch.setattr(bordering, "SHORT", -1)
    monkeypatch.setattr(nested, "SHORT", -1)
    found = listed()
    assert found.keys() == plain.keys() and nested.Nested in found.values()


def test_the_derivation_of_a_triple_pendulum_counts_its_longest_brackets():
    assert "(an expression of" in pendulum(3).reduce().derivation()._latex_()
