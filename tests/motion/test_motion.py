"""Exact equations of motion and characteristic polynomials."""

import pytest
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from fj_sage import DegenerateError, InputError, LagrangianSystem, catalog

PENDULUM = "m*(x_dot^2 + y_dot^2)/2 - m*g*y - lam*(x^2 + y^2 - l^2)", "x y lam"
SERIES = "m*(x_dot + y_dot)^2/2 - k1*x^2/2 - k2*y^2/2", "x y"
ROTOR = "((x_dot + z*y)^2 + (y_dot - z*x)^2)/2 - k*(x^2 + y^2 - 1)^2", "x y z"


def reduce(lagrangian, coordinates, time=None, **options):
    return LagrangianSystem(lagrangian, coordinates, time=time).reduce(**options)


def assert_polynomial(reduction, point, *even):
    """The coefficients of s^0, s^2, ... below the leading one."""
    found = reduction.characteristic_polynomial(point).list()
    expected = [c for text in (*even, 1) for c in (text, 0)][:-1]
    assert len(found) == len(expected)
    for coefficient, text in zip(found, expected):
        assert reduction.on_shell(f"({coefficient}) - ({text})").is_trivial_zero()


@pytest.mark.parametrize("name", catalog.names())
def test_velocities_solve_the_equations_and_are_tangent(name):
    system = getattr(catalog, name)()
    reduction, variables = system.reduce(), system.variables()
    motion = reduction.equations_of_motion()
    assert list(motion) == variables
    for row, variable in zip(system.presymplectic_matrix(), variables):
        force = sum(entry * motion[v] for entry, v in zip(row, variables))
        assert reduction.on_shell(force - system.potential().diff(variable)).is_trivial_zero()
    for constraint in reduction.constraints():
        rate = sum(constraint.diff(v) * motion[v] for v in variables)
        assert reduction.on_shell(rate).is_trivial_zero()
    shown = str(motion)
    assert sum(f"u_{k}(t)" in shown for k in range(1, 9)) == len(reduction.gauge_directions())


def test_a_pendulum_divides_by_no_coordinate():
    motion = {str(v): str(rate) for v, rate in reduce(*PENDULUM).equations_of_motion().items()}
    assert (motion["x"], motion["p_x"], motion["lam"]) == ("p_x/m", "-2*lam*x", "-3/2*g*p_y/l^2")


def test_arbitrary_functions_take_fresh_names():
    motion = reduce("u_1*(t_dot - z)^2", "t z").equations_of_motion()
    assert str(motion[SR.var("z")]) == "u_0_1(t_1)"


def test_explicit_time():
    reduction = reduce("x_dot^2/2 + z*(x - sin(t))", "x z", time="t")
    assert reduction.on_shell(reduction.equations_of_motion()[SR.var("z")] + SR("cos(t)")) == 0
    with pytest.raises(DegenerateError, match="depends on the time t"):
        reduction.characteristic_polynomial({})


def test_an_inconsistent_system_has_no_motion():
    with pytest.raises(DegenerateError, match="inconsistent"):
        reduce("x_dot^2 - z", "x z").equations_of_motion()


@pytest.mark.parametrize(
    "system, point, even",
    [
        (PENDULUM, {"x": 0, "y": "-l"}, ["g/l"]),
        (PENDULUM, {"x": 0, "y": "l", "g": 2, "x_dot": 0}, ["-2/l"]),
        (SERIES, {}, ["k1*k2/(m*(k1 + k2))"]),
        (SERIES, {"p_y": 0, "k1": 0, "x": 5}, [0]),
        (("x_dot^2/2 - a*x^2/2 - x^4/4", "x"), {"x": "sqrt(-a)"}, ["-2*a"]),
        (("q_dot^2/2 + g*cos(q)", "q"), {"q": "pi"}, ["-g"]),
        (("q_dot^2/2 + w*sin(q)^2/2 + cos(q)", "q"), {"q": "arccos(1/w)"}, ["w - 1/w"]),
        (("x_dot^2/2 + y_dot^2/2 - x^2/2", "x y"), {}, [0, 1]),
        (("q_ddot^2 - (a + b)*q_dot^2 + a*b*q^2", "q"), {}, ["a*b", "a + b"]),
        (ROTOR, {"x": 1, "y": 0, "z": 0}, ["8*k"]),
    ],
)
def test_characteristic_polynomial(system, point, even):
    assert_polynomial(reduce(*system), point, *even)


def test_a_triple_pendulum_gives_a_laguerre_polynomial():
    links = "a*(x^2 + y^2 - 1) + b*((u - x)^2 + (v - y)^2 - 1) + c*((w - u)^2 + (z - v)^2 - 1)"
    kinetic = " + ".join(f"{q}_dot^2/2" for q in "xyuvwz")
    reduction = reduce(f"{kinetic} - g*(y + v + z) - ({links})", "x y u v w z a b c")
    point = {"x": 0, "u": 0, "w": 0, "y": -1, "v": -2, "z": -3}
    assert_polynomial(reduction, point, "6*g^3", "18*g^2", "9*g")


def test_a_gauge_does_not_change_the_polynomial():
    assert_polynomial(reduce(*ROTOR).fix_gauge(["y"]), {"x": 1}, "8*k")


def test_assumed_relations():
    reduction = reduce(*SERIES, assuming="k1 = 2*k2")
    assert_polynomial(reduction, {}, "2*k2/(3*m)")
    assert_polynomial(reduction, {"k1": 3}, "1/m")
    with pytest.raises(InputError, match="assumed relation"):
        reduction.characteristic_polynomial({"k1": 1, "k2": 1})


def test_polynomials_in_and_out_under_a_free_name():
    x, p, s = PolynomialRing(QQ, "x, p, s").gens()
    reduction = LagrangianSystem.first_order([p, 0], (p**2 + s * x**2) / 2, [x, p]).reduce()
    found = reduction.characteristic_polynomial({x: 0})
    assert (found.variable_name(), found.list()) == ("s_1", [s, 0, 1])
    assert reduction.equations_of_motion() == {x: p, p: -s * x}


def test_listed_equilibria_and_their_points_agree():
    reduction = reduce("x_dot^2/2 - x^6/6 + x^2/2 + x/5", "x")
    equilibrium = reduction.equilibria()[0]
    for given in (equilibrium, equilibrium.point()):
        constant = float(reduction.characteristic_polynomial(given)[0])
        assert constant == pytest.approx(5 * float(equilibrium["x"]) ** 4 - 1)


@pytest.mark.parametrize(
    "system, point, error, words",
    [
        (PENDULUM, {"x": 0, "y": 0}, InputError, "off the constraint surface"),
        (PENDULUM, {"x": "l", "y": 0}, InputError, "no equilibrium"),
        (PENDULUM, {"x": 0, "y": "l", "x_dot": 1}, InputError, "no equilibrium"),
        (PENDULUM, {"x": 0}, InputError, "give y"),
        (PENDULUM, {"w": 0}, InputError, "w is neither"),
        (PENDULUM, [0, 1], InputError, "dictionary"),
        (SERIES, {"k1": 1, "k2": -1}, DegenerateError, "does not hold"),
        (("x^2*y_dot - x^2 - y^2", "x y"), {"x": 0, "y": 0}, DegenerateError, "Pf f = 0"),
        (("x_dot^2 - 1/x", "x"), {"x": 0}, InputError, "pole"),
        (("x_dot^2*(2 + y^2) + y_dot^2 - x^2", "x y"), {}, InputError, "give y"),
    ],
)
def test_refused_points(system, point, error, words):
    with pytest.raises(error, match=words):
        reduce(*system).characteristic_polynomial(point)
