"""Equilibria: where they are, that none is missed, and their stability."""

import math
import random

import pytest
from sage.misc.latex import latex
from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ

from fj_sage import (
    DegenerateError,
    InputError,
    LagrangianSystem,
    LimitError,
    UnsupportedError,
    catalog,
)
from fj_sage._algebra.polynomials import plain_ring
from fj_sage._equilibria import exact
from fj_sage._equilibria.finite import finite_primes
from fj_sage._equilibria.solving import MEANS, count
from fj_sage._geometry import ideals
from fj_sage._motion.specialized import Equations, SpecializedSystem
from fj_sage._runtime.children import in_child

PI, ROOT = math.pi, math.sqrt


def reduce(lagrangian, coordinates, **options):
    return LagrangianSystem(lagrangian, coordinates).reduce(**options)


def assert_found(found, name, expected):
    assert [float(e[name]) for e in found] == pytest.approx([x for x, _ in expected], abs=1e-9)
    assert [e.is_stable() for e in found] == [stable for _, stable in expected]


@pytest.mark.parametrize(
    "potential, expected",
    [
        ("x", []),
        ("x^2 + x^4", [(0, True)]),
        ("-cos(2*x)", [(0, True), (PI / 2, False)]),
        ("-cos(x/0.33)", [(0, True), (0.33 * PI, False)]),
        ("sin(x)^2", [(0, True), (PI / 2, False)]),
        ("4*sin(x)^3 - 3*sin(x)", [(-PI / 6, False), (PI / 6, True)]),
        ("-cos(x/2)", [(0, True), (2 * PI, False)]),
        ("-cos(2*pi*x)", [(0, True), (1 / 2, False)]),
        ("-cos(x) - x/3", [(math.asin(1 / 3), True), (PI - math.asin(1 / 3), False)]),
        ("-cos(x) - 2*x", []),
        ("tan(x)^2", [(0, True)]),
        ("-x^2*exp(-x^2)", [(-1, True), (0, False), (1, True)]),
        ("(1 - exp(3 - 3*x/2))^2", [(2, True)]),
        ("exp(x) + x", []),
        ("cosh(x)", [(0, True)]),
        ("x*log(x)", [(1 / math.e, True)]),
        ("x + log(x)", []),
        ("x + sqrt(x)", []),
        ("(sqrt(x^2 + 1) - 2)^2", [(-ROOT(3), True), (0, False), (ROOT(3), True)]),
        ("1/x^12 - 1/x^6", [(-(2 ** (1 / 6)), True), (2 ** (1 / 6), True)]),
        ("(x - pi)^2", [(PI, True)]),
        ("x^2/2 - sqrt(2)*x", [(ROOT(2), True)]),
        ("(arctan(x) - 1)^2", [(math.tan(1), True)]),
        ("(arctan(x) - 2)^2", []),
    ],
)
def test_exact_equilibria_of_a_potential(potential, expected):
    found = reduce(f"x_dot^2/2 - ({potential})", "x").equilibria()
    assert found.is_complete()
    assert_found(found, "x", expected)


@pytest.mark.parametrize("seed", range(4))
def test_random_potentials_against_the_roots_of_their_slope(seed):
    generator = random.Random(seed)
    potential = QQ["x"]([generator.randint(-9, 9) for _ in range(7)] + [1])
    slope, curvature = potential.derivative(), potential.derivative(2)
    found = reduce(f"x_dot^2/2 - ({potential})", "x").equilibria()
    roots = slope.roots(AA, False)
    assert_found(found, "x", [(float(x), curvature(x) > 0) for x in roots])
    for equilibrium, x in zip(found, roots):
        squares = [complex(value) ** 2 for value in equilibrium.eigenvalues()]
        assert squares == pytest.approx([-float(curvature(x))] * 2)


def test_the_five_points_of_lagrange():
    gravity = "(1 - mu)/sqrt((x + mu)^2 + y^2) + mu/sqrt((x - 1 + mu)^2 + y^2)"
    reduction = reduce(f"((x_dot - y)^2 + (y_dot + x)^2)/2 + {gravity}", "x y")
    for mu, is_below_routh in ((0.0385, True), (0.0386, False)):
        found = reduction.equilibria({"mu": mu})
        assert [e.is_stable() for e in found] == [False, *[is_below_routh] * 2, False, False]
        assert str(found[2]["y"]) == "1/2*sqrt(3)"
        assert not any(e.is_energy_definite() for e in found)


@pytest.mark.parametrize(
    "lagrangian, coordinates, stable, signature",
    [
        ("x_dot^2 - x^4", "x", False, (1, 0, 1)),
        ("y*x_dot - x^4 - y^4", "x y", True, (0, 0, 2)),
        ("x^2 - x_dot^2", "x", True, (0, 2, 0)),
        ("x_dot^2 - x^2 - y_dot^2 + y^2", "x y", True, (2, 2, 0)),
        ("x_ddot^2 - 2*x_dot^2 + x^2", "x", False, (2, 2, 0)),
        ("x_dot^2 + y_dot^2 + x*y_dot + x^2 + y^2", "x y", False, (2, 2, 0)),
        ("x_dot^2 + y_dot^2 + 9*x*y_dot + x^2 + y^2", "x y", True, (2, 2, 0)),
        ("x_dot^2 - z*x", "x z", True, (0, 0, 0)),
    ],
)
def test_stability_is_decided_exactly(lagrangian, coordinates, stable, signature):
    (equilibrium,) = reduce(lagrangian, coordinates).equilibria()
    assert (equilibrium.is_stable(), equilibrium.energy_signature()) == (stable, signature)
    assert equilibrium.is_energy_definite() == (max(signature[:2]) == sum(signature))
    assert len(equilibrium.eigenvalues()) == sum(signature)


@pytest.mark.parametrize(
    "potential, dimensions",
    [
        ("0", [2]),
        ("x^2", [1]),
        ("(x^2 + y^2 - 1)^2", [0, 1]),
        ("(x^2 + y^2 + 1)^2", [0]),
        ("(x^2 + y^2)^2", [0]),
        ("((x - 7)^2 + 2*(y - x)^2 - 1/10000)^2", [0, 1]),
        ("cos(x - y)", [1, 1]),
        ("(sqrt(x^2 + y^2) + 1)^2", []),
    ],
)
def test_families_are_real(potential, dimensions):
    found = reduce(f"x_dot^2 + y_dot^2 - ({potential})", "x y").equilibria()
    assert found.is_complete()
    assert [e.dimension() for e in found] == dimensions


def test_a_family_has_no_single_point():
    (family,) = catalog.particle_on_sphere().reduce().equilibria({"R": 2, "m": 1})
    assert "x^2 + y^2 + z^2 - 4" in map(str, family.equations())
    for method in (family.point, family.eigenvalues, family.is_stable):
        with pytest.raises(DegenerateError, match="family"):
            method()


def test_a_junction_is_exact_and_can_sit_on_a_fold():
    found = catalog.josephson_junction().reduce().equilibria({"C": 1, "L": 1, "EJ": 1})
    assert found.is_complete()
    assert [(str(e["phi"]), e.is_regular()) for e in found] == [("0", True), ("pi", False)]
    with pytest.raises(DegenerateError, match="Pf f = 0"):
        found[1].is_stable()


def test_a_search_says_that_it_is_one():
    found = reduce("x_dot^2/2 - cos(x) - x^2/2", "x").equilibria()
    assert ([e["x"] for e in found], found.is_complete()) == ([0], False)
    assert all("incomplete" in text for text in (repr(found), latex(found), found._repr_html_()))
    families = reduce("x_dot^2/2 - 2*cos(x) - x^2/2 + y_dot^2", "x y").equilibria()
    assert {e.dimension() for e in families} == {1}


def test_each_branch_has_its_own():
    branches = reduce("x_dot^2 + y_dot^2 - (y - x)^2 - z*(x - 1)*(x - 2)", "x y z").branches()
    assert sorted(str(e["y"]) for branch in branches for e in branch.equilibria()) == ["1", "2"]


def test_gauges():
    reduction = reduce("((x_dot + z*y)^2 + (y_dot - z*x)^2)/2 - (x^2 + y^2 - 1)^2", "x y z")
    with pytest.raises(DegenerateError, match="fix_gauge"):
        reduction.equilibria()
    found = reduction.fix_gauge(["y - c*x"]).equilibria({"c": "3/4"})
    assert [str(e["x"]) for e in found if e.is_regular()] == ["-4/5", "4/5"]


SPRINGS = {"g": 1, "m": 1, "l1": 1, "l2": 1}


def test_assumed_relations_fill_in_values():
    reduction = catalog.compound_spring().reduce(assuming="k1 = 2*k2")
    for given in ({"k1": 2}, {"k2": 1}, {"k1": "2*k2", "k2": 1}):
        assert_found(reduction.equilibria({**SPRINGS, **given}), "x1", [(1.5, True)])
    with pytest.raises(InputError, match="assumed relation"):
        reduction.equilibria({**SPRINGS, "k1": 1, "k2": 1})


@pytest.mark.parametrize(
    "values, error, words",
    [
        ({"k1": 1, "k2": -1}, DegenerateError, "does not hold"),
        ({"k1": 0, "k2": 0}, DegenerateError, "gauge system there"),
        ({"k1": 1, "k2": 1, "m": 0}, DegenerateError, "divides by zero"),
        ({"k1": 1}, InputError, "no value is given for k2"),
        ({"k1": 1, "k2": 1, "x1": 0}, InputError, "x1 is not a parameter"),
        ({"k1": 1, "k2": "sqrt(-1)"}, InputError, "real number"),
        ({"k1": 1, "k2": "w"}, InputError, "real number"),
        ({"k1": "k2", "k2": "k1"}, InputError, "refers to itself"),
    ],
)
def test_refused_values(values, error, words):
    with pytest.raises(error, match=words):
        catalog.compound_spring().reduce().equilibria({**SPRINGS, **values})


def test_a_dropped_factor_does_not_hide_a_change_of_kind():
    reduction = reduce("x_dot^2 + y_dot^2 - y^2 - a*z*x^2", "x y z")
    with pytest.raises(DegenerateError, match="does not hold"):
        reduction.characteristic_polynomial({"a": 0})


def test_other_refusals():
    with pytest.raises(UnsupportedError, match="arbitrary function V"):
        reduce("x_dot^2 - V(x)", "x").equilibria()
    with pytest.raises(DegenerateError, match="assumes a > 0"):
        reduce("x_dot^2 - x^2 + sqrt(a^2)*x", "x").equilibria({"a": -1})
    with pytest.raises(LimitError):
        reduce("x_dot^2 - x^2", "x").equilibria(timeout=0)


@pytest.mark.parametrize(
    ("lagrangian", "coordinates", "equations"),
    [
        ("(q_dot^2 + sin(q)^2*u_dot^2)/2 + cos(q)", "q u", ["cos(q) - 1", "cos(q) + 1"]),
        ("(r_dot^2 + r^2*u_dot^2)/2 - r^2", "r u", ["r"]),
        ("(r_dot^2 + r^2*u_dot^2)/2 - (r - 1)^2", "r u", ["r - 1"]),
        ("x*x_ddot^2/2 - x^2", "x", ["x"]),
    ],
)
def test_those_with_a_degenerate_mass_matrix_are_listed(lagrangian, coordinates, equations):
    system = LagrangianSystem(lagrangian, coordinates)
    found = system.reduce().equilibria()
    assert (len(found), found.is_complete()) == (len(equations), True)
    shown = [equation for e in found for equation in e.equations()]
    assert set(equations) <= set(map(str, shown))
    assert {v for equation in shown for v in equation.variables()} <= set(system.variables())


@pytest.mark.parametrize("order", ["x y lam", "y x lam"])
def test_they_do_not_depend_on_the_momenta_that_were_kept(order):
    reduction = reduce("(x*y_dot - y*x_dot)^2/2 - x - lam*(x^2 + y^2 - 1)", order)
    found = reduction.equilibria()
    assert found.is_complete()
    assert_found(found, "x", [(-1, True), (1, False)])
    assert str(reduction.characteristic_polynomial({"x": -1})) == "s^2 + 1"
    assert reduction.integrate(found[0], [0, 1])["x"] == pytest.approx([-1, -1])


def test_einsteins_static_universe_is_unstable_in_cosmic_time():
    fixed = reduce("-3*a*a_dot^2/N + N*(3*a - a^3 - 2)", "a N").fix_gauge("N = 1")
    found = fixed.equilibria()
    assert_found(found, "a", [(1, False)])
    assert found[0].eigenvalues() == [-1, 1] and "conserves in this gauge" in repr(found)
    assert str(fixed.characteristic_polynomial({"a": 1})) == "s^2 - 1"


def test_a_period_can_move_several_variables():
    found = reduce("x_dot^2 + y_dot^2 - cos(x + y) - (x - y)^2", "x y").equilibria()
    assert_found(found, "y", [(0, False), (PI / 2, True)])
    assert "(x, y) modulo (pi, pi)" in repr(found)


def test_a_period_of_the_equilibria_need_not_be_one_of_the_motion():
    for mass, is_periodic in (("2 + cos(2*x)", True), ("2 + cos(sqrt(2)*x)", False)):
        found = reduce(f"({mass})*x_dot^2 + cos(x)", "x").equilibria()
        assert (len(found), "not periodic" not in repr(found)) == (2, is_periodic)


def test_a_varying_mass_in_a_magnetic_field():
    lagrangian = "(x_dot^2 + (1 + x^2)*y_dot^2)/2 + 2*x*y_dot - (x - 1)^2 + 2*y^2 - y^4"
    found = reduce(lagrangian, "x y").equilibria()
    assert_found(found, "y", [(-1, True), (0, False), (1, True)])
    assert all(e["p_y"] == 2 for e in found)


def test_the_triple_pendulum_in_angles():
    lagrangian = (
        "3*a_dot^2/2 + b_dot^2 + c_dot^2/2 + 2*a_dot*b_dot*cos(a - b) + a_dot*c_dot*cos(a - c)"
        " + b_dot*c_dot*cos(b - c) + 3*cos(a) + 2*cos(b) + cos(c)"
    )
    found = reduce(lagrangian, "a b c").equilibria(timeout=60)
    assert found.is_complete() and len(found) == 8
    (hanging,) = (e for e in found if e.is_stable())
    # The squared frequencies of a chain of equal links are the zeros of a Laguerre polynomial.
    squares = sorted(abs(complex(s)) ** 2 for s in hanging.eigenvalues())[::2]
    assert squares == pytest.approx([0.4157745568, 2.2942803603, 6.2899450829])


def test_a_root_that_becomes_an_absolute_value_says_which_sign_it_took():
    band = reduce("q_dot^2/2 - (sqrt((cos(q) - a)^2 + sin(q)^2) - 2)^2/2", "q")
    with pytest.warns(UserWarning, match=r"assumes -a \+ 1 > 0"):
        assert band.characteristic_polynomial({"q": 0})[0](a=-2) == QQ((-2, 3))
    with pytest.warns(UserWarning, match="assumes r > 0"):
        assert band.characteristic_polynomial({"q": 0, "a": "1 + r"})[0](r=3) == QQ((4, 3))


def test_counting_goes_on_with_the_means_that_gave_a_proof():
    def counted(potential, means):
        chain = LagrangianSystem(f"x_dot^2 + y_dot^2 - ({potential})", "x y").reduce()._chain
        found, is_whole, following = count(SpecializedSystem(Equations.of(chain)), 8, means)
        return len(found), is_whole, tuple(following)

    assert counted("x^4 - x^2 + y^2", MEANS) == (3, True, MEANS)
    assert counted("(x^2 + y^2)^2 - x^2 - x*y", MEANS[::-1]) == (3, True, MEANS[::-1])
    assert counted("(x^2 + y^2)^2 + x^4", MEANS) == (1, True, MEANS[::-1])
    assert counted("x^2/2 + cos(x) + y^2", MEANS)[1:] == (False, MEANS[:1])


MAGNETS = "(x^2 + y^2)/2 - 7/5/sqrt((x - 1)^2 + y^2 + 1/9) - 7/5/sqrt((x + 1)^2 + y^2 + 1/9)"


def test_a_magnetic_pendulum_has_exact_equilibria_and_floats_if_those_stall(monkeypatch):
    reduction = LagrangianSystem(f"(x_dot^2 + y_dot^2)/2 - ({MAGNETS})", "x y").reduce()
    found = reduction.equilibria()
    assert [e.is_stable() for e in found] == [True, False, True] and "numerically" not in repr(
        found
    )
    monkeypatch.setattr(exact, "within_seconds", lambda *_: None)
    floats = reduction.equilibria()
    assert floats.is_complete() and "numerically" in repr(floats)
    assert [float(e["x"]) for e in floats] == pytest.approx([float(e["x"]) for e in found])
    hat = LagrangianSystem("x_dot^2 + y_dot^2 - (x^2 + y^2 - 1)^2", "x y").reduce().equilibria()
    assert hat.is_complete() and "numerically" not in repr(hat)  # intervals cannot do a family


def test_finitely_many_points_have_singulars_components():
    ring, draw = plain_ring(3), random.Random(4)
    x, y, z = ring.gens()
    for _ in range(12):
        a, b, c = (draw.randint(-1, 2) for _ in range(3))
        equations = [(x * x - 2) * (x - a) ** 2, y * y - b * x * x, z * z - c * x * y]
        basis = in_child(lambda equations=equations: ideals.basis(equations))
        ours, theirs = in_child(lambda b=basis: (finite_primes(b), ideals.minimal_primes(b)))
        assert sorted(map(str, ours)) == sorted(map(str, theirs))
