"""Short forms: equal to what they shorten, with no new pole, and as short as a reader expects."""

import pytest
from sage.symbolic.ring import SR

from fj_sage import DegenerateError, LagrangianSystem, catalog

SPHERE = "m*(x_dot^2 + y_dot^2 + z_dot^2)/2 - m*g*z - lam*(x^2 + y^2 + z^2 - R^2)"
SIZE = "sqrt(u^2 + v^2 + w^2)"
MONOPOLE = (
    f"(u - B*y/2)*x_dot + (v + B*x/2)*y_dot + w*z_dot - {SIZE}"
    f" - (u*v_dot - v*u_dot)/(2*{SIZE}*({SIZE} + w))"
)
MULTIPLIER = "(p_x^2 + p_y^2 + p_z^2 - m^2*g*z)/(2*m*R^2)"


def is_same(found, expected):
    return (SR(found) - SR(expected)).simplify_rational().is_trivial_zero()


@pytest.fixture(scope="module")
def sphere():
    return LagrangianSystem(SPHERE, "x y z lam").reduce()


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("lam", MULTIPLIER),
        ("x*y/(x^2 + y^2 + z^2)", "x*y/R^2"),
        ("(x^2 + y^2 + z^2)^3*p_x", "R^6*p_x"),
        ("1/(R^2 - x^2 - y^2)", "1/z^2"),
        ("(x*p_x + y*p_y)/z", "-p_z"),
        ("p_z", "p_z"),
        ("x*p_x + y*p_y + z*p_z", "0"),
        ("p_z_dot", f"-m*g - 2*z*{MULTIPLIER}"),
        (
            "(x*p_y - y*p_x)^2 + (y*p_z - z*p_y)^2 + (z*p_x - x*p_z)^2",
            "R^2*(p_x^2 + p_y^2 + p_z^2)",
        ),
    ],
)
def test_constraints_shorten(sphere, given, expected):
    assert is_same(sphere.simplify(given), expected)


def test_a_pole_that_solving_brought_in_is_removed(sphere):
    solved = sphere.on_shell("lam")
    assert solved.denominator().has(SR.var("x"))
    assert is_same(sphere.simplify(solved), MULTIPLIER)


def test_no_parameter_is_divided_by_unless_it_was_assumed():
    reduction = LagrangianSystem("(x_dot + y_dot)^2 - a*x^2 - b*y^2", "x y").reduce()
    assert is_same(reduction.simplify("x + 2*y").denominator(), 1)
    assert reduction.simplify("a*x - b*y + y") == SR.var("y")


def test_a_multiplier_stays_if_it_would_bring_a_pole():
    reduction = LagrangianSystem("(x_dot^2 + y_dot^2)/2 - lam*(y - x^2)", "x y lam").reduce()
    assert str(reduction.simplify("lam")) == "lam"


@pytest.mark.parametrize("name", ["particle_on_sphere", "pendulum_two_springs", "benchmark_3"])
def test_short_brackets_keep_their_values(name):
    reduction = getattr(catalog, name)().reduce()
    for entry in [e for e in reduction.bracket_table().matrix()[0] if not e.is_trivial_zero()][:3]:
        assert reduction.on_shell(reduction.simplify(entry) - entry).is_trivial_zero()


def test_factors_cancel_across_a_root_off_the_surface_too():
    reduction = LagrangianSystem(MONOPOLE, "x y z u v w").reduce()
    assert str(reduction.bracket("x", "y")) == str(SR(f"-w/(B*w + 2*{SIZE}^3)"))


def test_an_inconsistent_system_has_no_short_forms():
    with pytest.raises(DegenerateError, match="inconsistent"):
        LagrangianSystem("x_dot^2 - z", "x z").reduce().simplify("x")


def test_a_potential_keeps_its_kinds_of_terms_apart():
    kinetic = "C1*a_dot^2/2 + Cg*(b_dot - a_dot)^2/2 + C2*b_dot^2/2"
    system = LagrangianSystem(f"{kinetic} + EJ*cos(a) + EJ*cos(b) - (a - b)^2/(2*L)", "a b")
    energy = "(C2*p_a^2 + C1*p_b^2 + Cg*(p_a + p_b)^2)/(2*(C1*C2 + C1*Cg + C2*Cg))"
    expected = ["-EJ*cos(a)", "-EJ*cos(b)", "(a - b)^2/(2*L)", energy]
    assert sorted(map(str, system.potential().operands())) == sorted(str(SR(e)) for e in expected)


def test_a_pole_stays_with_the_term_that_has_it():
    system = LagrangianSystem("(a_dot^2 + sin(a)^2*b_dot^2)/2 - g*cos(a)", "a b")
    assert str(system.potential()) == str(SR("p_a^2/2 + p_b^2/(2*sin(a)^2) + g*cos(a)"))
