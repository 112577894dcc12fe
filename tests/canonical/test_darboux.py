"""Darboux coordinates, against Sage's own calculus and the Hamiltonians of textbooks."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.rings.rational_field import QQ
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from fj_sage import LagrangianSystem, UnsupportedError, catalog
from known import CASES, reduction
from pullback import assert_canonical, same
from random_systems import KINDS, halves

SR.var("r, e, s")
NO_CLOSED_FORM = {"free_function", "frw_lapse"}  # an arbitrary function would have to be inverted
PENDULUM = "m*(x_dot^2 + y_dot^2)/2 - m*g*y - lam*(x^2 + y^2 - l^2)"
SPACE = "m*(x_dot^2 + y_dot^2 + z_dot^2)/2 - m*g*z - lam*(x^2 + y^2 + z^2 - R^2)"
ROTOR = "((x_dot + z*y)^2 + (y_dot - z*x)^2)/2 - (x^2 + y^2)^2"


def chart_of(text, names, positions=None, parametrization=None, time=None, point=None):
    system = LagrangianSystem(text, names, time=time)
    result = system.reduce()
    chart = result.canonical(positions, parametrization=parametrization)
    assert_canonical(system, result, chart, point=point, time=time)
    return chart


@pytest.mark.parametrize("name", [n for n, c in CASES.items() if c.branches])
def test_known_systems(name):
    case, result = CASES[name], reduction(name)
    if name in NO_CLOSED_FORM:
        with pytest.raises(UnsupportedError, match=r"closed form.*reduced\(\)"):
            result.canonical()
    else:
        point = [3, 1, 0] if name == "rank_jump" else None
        assert_canonical(case.system(), result, result.canonical(), case.specialize, point)


@pytest.mark.parametrize("kind", ["linear", "nonlinear", "gauge", "first_class", "branching"])
@settings(max_examples=5)
@given(data=st.data())
def test_random_systems(kind, data):
    lagrangian = data.draw(KINDS[kind])
    system = LagrangianSystem(lagrangian, halves(lagrangian.parent())[0])
    result = system.reduce()
    if result.status() != "inconsistent":
        assert_canonical(system, result, result.canonical())


@pytest.mark.parametrize(
    ("text", "names", "expected"),
    [
        (ROTOR, "x y z", "P^2/2 + Q^4"),
        ("B*(x*y_dot - y*x_dot)/2 - x*y^2", "x y", "x*p_x^2/B^2"),
        ("s*cos(theta)*phi_dot - B*cos(theta)", "theta phi", "B*p_phi/s"),
        ("s*(x*y_dot - y*x_dot)/(1 + z) - z - u*(x^2 + y^2 + z^2 - 1)", "x y z u", "1 - P/s"),
        ("-m*sqrt(1 - x_dot^2 - y_dot^2) - x", "x y", "sqrt(m^2 + p_x^2 + p_y^2) + x"),
        ("x_dot^4/4 - x^2", "x", "3*p_x^(4/3)/4 + x^2"),
        ("(x_ddot^2 - a*x_dot^2)/2", "x", "p_v_x^2/2 + p_x*v_x + a*v_x^2/2"),
        ("(x_dot^2 + y_dot^2)/2 - y - u*(y - cosh(x))", "x y u", "p_x^2/cosh(x)^2/2 + cosh(x)"),
        ("((x_dot - z*x)^2 + (y_dot - z*y)^2)/(2*(x^2 + y^2))", "x y z", "P^2*(1 + Q^2)^2/2"),
        ("x*y_dot + u*v_dot - z*(x^2 + y^2 + u^2 + v^2 - 1) - x^2 - y^2", "x y u v z", "Q^2"),
        (f"{ROTOR} + k*z", "x y z", "P^2/2 + Q^4 + k^2/(2*Q^2)"),
        ("-3*a*a_dot^2/n + a^3*phi_dot^2/(2*n)", "a phi n", "0"),
    ],
)
def test_default_hamiltonians(text, names, expected):
    assert same(chart_of(text, names).hamiltonian(), expected)


def test_forms_with_a_magnetic_term_and_positions_that_do_not_commute():
    chart_of("p*x_dot + q*y_dot + h*p*q_dot + B*x*y_dot - p^2 - q^2 - x*y", "x y p q")
    chart_of("(1 + x)*u*x_dot + v*y_dot + x*u_dot + sin(x)*y*y_dot - u*v", "x y u v")


def test_invariants_have_no_needless_pole():
    chart = catalog.su2_mechanics().reduce().canonical()
    radial = "(x1*p_x1 + x2*p_x2 + x3*p_x3)/sqrt(x1^2 + x2^2 + x3^2)"
    assert same(chart.coordinates()[chart.momenta()[0]], radial)


def test_a_root_is_that_of_the_variable_that_was_solved_for():
    text = "(x_dot^2 + y_dot^2)/2 - y^2 - z*(y^3 + y - sin(x - 2*y))"
    assert "root taken: x = " in repr(chart_of(text, "x y z"))


def test_two_vectors_under_one_rotation():
    text = "((x_dot + z*y)^2 + (y_dot - z*x)^2 + (u_dot + z*v)^2 + (v_dot - z*u)^2)/2 - x*u - y*v"
    chart = chart_of(text, "x y u v z", point=[2, 3, 1, 5, 7, 11, 0])
    assert same(chart.coordinates()[chart.positions()[2]], "x*u + y*v")


@pytest.mark.parametrize(
    ("text", "names", "positions", "values", "expected"),
    [
        ("(x_dot + y_dot)^2 - a*x^2 - b*y^2", "x y", ["x + y"], None, "P^2/4 + Q^2*a*b/(a + b)"),
        (PENDULUM, "x y lam", ["arctan(y/x)"], None, "P^2/(2*m*l^2) + m*g*l*sin(Q)"),
        ("x_dot^2/2 - x^4", "x", ["p_x"], None, "p_x^2/2 + p_p_x^4"),
        ("p*x_dot - (p^2 + x^2)/2", "x p", ["arctan(x/p)"], None, "P"),
        (
            "(x_dot^2 + y_dot^2)/2", "x y", ["sqrt(x^2 + y^2)", "arctan(y/x)"], None,
            "(P_1^2 + P_2^2/Q_1^2)/2",
        ),
        (ROTOR, "x y z", ["x^2 + y^2"], None, "2*Q*P^2 + Q^2"),
        (ROTOR, "x y z", "r", {"x": "r*cos(a)", "y": "r*sin(a)"}, "p_r^2/2 + r^4"),
        (
            PENDULUM, "x y lam", "x", {"y": "-sqrt(l^2 - x^2)"},
            "p_x^2*(1 - x^2/l^2)/(2*m) - m*g*sqrt(l^2 - x^2)",
        ),
        (
            SPACE, "x y z lam", "a b",
            {"x": "R*sin(a)*cos(b)", "y": "R*sin(a)*sin(b)", "z": "R*cos(a)"},
            "(p_a^2 + p_b^2/sin(a)^2)/(2*m*R^2) + m*g*R*cos(a)",
        ),
        (
            "(x_dot^2 + y_dot^2 + X_dot^2 + Y_dot^2)/2 - y - Y - u*(x^2 + y^2 - 1)"
            " - v*((X - x)^2 + (Y - y)^2 - 1)",
            "x y X Y u v", "a b",
            {"x": "sin(a)", "y": "-cos(a)", "X": "sin(a) + sin(b)", "Y": "-cos(a) - cos(b)"},
            "(p_a^2 + 2*p_b^2 - 2*p_a*p_b*cos(a - b))/(2 + 2*sin(a - b)^2) - 2*cos(a) - cos(b)",
        ),
    ],
)  # fmt: skip
def test_chosen_positions(text, names, positions, values, expected):
    assert same(chart_of(text, names, positions, values).hamiltonian(), expected)


def test_a_turning_hoop_adds_its_centrifugal_term():
    text = f"{SPACE} - mu*(x*sin(w*t) - y*cos(w*t))"
    hoop = {"x": "R*sin(a)*cos(w*t)", "y": "R*sin(a)*sin(w*t)", "z": "-R*cos(a)"}
    chart = chart_of(text, "x y z lam mu", "a", hoop, time="t")
    assert same(chart.hamiltonian(), "p_a^2/(2*m*R^2) - m*(R*w*sin(a))^2/2 - m*g*R*cos(a)")


def test_a_form_that_changes_with_time():
    chart_of("exp(g*t)*(x*y_dot - y*x_dot)/2 - x^2 - y^2", "x y", time="t")
    chart_of("(x_dot^2 + y_dot^2)/2 - z*(y - x*t^2)", "x y z", time="t")


@pytest.mark.parametrize(
    ("text", "names", "expected"),
    [
        ("-m*sqrt(u_dot^2 - x_dot^2)", "u x", "sqrt(m^2 + p_x^2)"),
        ("(x_dot^2 - u_dot^2)/(2*e) - e*m^2/2", "u x e", "sqrt(m^2 + p_x^2)"),
        (
            "-m*sqrt(u_dot^2 - x_dot^2 - y_dot^2) + B*x*y_dot + E*x*u_dot",
            "u x y",
            "sqrt(m^2 + p_x^2 + (p_y - B*x)^2) - E*x",
        ),
        ("-m*sqrt(x*u_dot^2 - x_dot^2/x)", "u x", "sqrt(x*(m^2 + x*p_x^2))"),
        ("-u_dot*x_dot/e - e*m^2/2", "u x e", "-m^2/(2*p_x)"),
        ("-3*u*u_dot^2/n + u^3*x_dot^2/(2*n) - n*u^3*x", "u x n", "sqrt(6*p_x^2 + 12*t^6*x)/t"),
    ],
)
def test_a_clock_gives_the_hamiltonian(text, names, expected):
    fixed = LagrangianSystem(text, names).reduce().fix_gauge("u = t", time="t")
    assert same(fixed.canonical().hamiltonian(), expected)


def test_a_free_mode_is_a_position_that_h_lacks():
    chart = chart_of("J*(a_dot - b_dot)^2/2 + C*a_dot^2/2 + D*b_dot^2/2 + E*cos(a - b)", "a b")
    first, second = chart.positions()
    assert same(chart.coordinates()[first], "a - b")
    assert not chart.hamiltonian().has(second)
    assert "-E*cos(Q)" in map(str, chart.hamiltonian().operands())


@pytest.mark.parametrize("loop", ["2*a - 3*b", "a - 2*b", "2*a - b", "a + b - 2*c"])
def test_cosines_keep_integer_combinations(loop):
    text = f"a_dot^2 + b_dot^2 + c_dot^2 + E*cos(a) + F*cos(b) + G*cos(c) + z*({loop})"
    chart = chart_of(text, "a b c z")
    for phase in map(SR.var, "abc"):
        assert all(QQ(chart.embedding()[phase].diff(q)).is_integer() for q in chart.positions())
        assert not any(chart.embedding()[phase].has(p) for p in chart.momenta())


def test_arbitrary_functions_go_through():
    system = LagrangianSystem(
        "C*a_dot^2/2 + b_dot^2/2 - U(b) + z*(a - b - F(t))", "a b z", time="t"
    )
    result, u = system.reduce(), SR.var("u")

    def definite(expression):
        expression = SR(expression).substitute_function(function("F"), (u**3).function(u))
        return expression.substitute_function(function("U"), (u**4).function(u)).subs(C=3)

    assert_canonical(system, result, result.canonical(), definite, time="t")


def test_each_branch_has_its_own_chart():
    system = LagrangianSystem("(x_dot^2 + y_dot^2)/2 - y - z*(y - x)*(y + 2*x - 1)", "x y z")
    images = set()
    for branch in system.reduce().branches():
        if branch.degrees_of_freedom():
            assert_canonical(system, branch, chart := branch.canonical())
            images.add(str(chart.embedding()[SR.var("y")]))
    assert images == {"x", "-2*x + 1"}


def test_polynomial_input_gives_polynomial_output():
    x, y, p, k = QQ["x, y, p, k"].gens()
    system = LagrangianSystem.first_order([p, p, 0], p**2 + k * x**2 + y**2, [x, y, p])
    chart = system.reduce().canonical()
    assert chart.hamiltonian().parent() is not SR
    assert chart.hamiltonian().numerator().degree(chart.momenta()[0]) == 2
    assert_canonical(system, system.reduce(), chart)


def test_names_collide_with_none():
    chart = chart_of("(x_dot + y_dot)^2/2 - Q*x^2 - P*y^2", "x y", ["x + y"])
    assert [*map(str, chart.positions() + chart.momenta())] == ["Q_1", "P_1"]
    assert str(chart_of("x_dot^2 - p_x*x^2", "x").momenta()) == "[p_x_1]"


def test_the_summary_says_what_was_chosen():
    chart = LagrangianSystem(PENDULUM, "x y lam").reduce().canonical()
    assert "root taken: y = sqrt(l^2 - x^2)\n  valid where l^2 - x^2 > 0" in repr(chart)
    for shown in (chart._latex_(), chart._repr_html_()):
        assert "root taken" in shown and "valid where" in shown and r"\sqrt{l^{2} - x^{2}}" in shown
    assert "in the gauge x2 = 0, x3 = 0" in repr(catalog.su2_mechanics().reduce().canonical())
