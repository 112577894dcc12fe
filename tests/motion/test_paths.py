"""Trajectories: against closed forms, on the surface, and where they must stop."""

import math
import re

import numpy as np
import pytest
from scipy.integrate import odeint

from fj_sage import DegenerateError, InputError, LagrangianSystem, LimitError, catalog

PENDULUM = "m*(x_dot^2 + y_dot^2)/2 - m*g*y - lam*(x^2 + y^2 - l^2)", "x y lam"
VALUES = {"m": 2, "g": 1, "l": 1}
LEVEL = {"x": "l", "y": 0, "x_dot": 0, "y_dot": 0}
QUARTER = 1.8540746773013719  # of the period of a pendulum released from the horizontal


def reduce(lagrangian, coordinates, time=None):
    return LagrangianSystem(lagrangian, coordinates, time=time).reduce()


@pytest.fixture(scope="module")
def pendulum():
    return reduce(*PENDULUM)


@pytest.fixture(scope="module")
def double_pendulum():
    links = "a*(x^2 + y^2 - 1) + b*((u - x)^2 + (v - y)^2 - 1)"
    kinetic = "(x_dot^2 + y_dot^2 + u_dot^2 + v_dot^2)/2"
    return reduce(f"{kinetic} - y - v - ({links})", "x y u v a b")


def at_rest(first, second):
    x, y = math.sin(first), -math.cos(first)
    places = {"x": x, "y": y, "u": x + math.sin(second), "v": y - math.cos(second)}
    return {**places, **{f"{name}_dot": 0 for name in places}}


def test_the_double_pendulum_agrees_with_its_angle_form(double_pendulum):
    angles = reduce("a_dot^2 + b_dot^2/2 + a_dot*b_dot*cos(a - b) + 2*cos(a) + cos(b)", "a b")
    times = np.linspace(0, 10, 41)
    expected = angles.integrate({"a": 2, "b": 2.5, "a_dot": 0, "b_dot": 0}, times)
    path = double_pendulum.integrate(at_rest(2, 2.5), times)
    for name, formula in (("x", "sin(a)"), ("v", "-cos(a) - cos(b)"), ("x_dot", "a_dot*cos(a)")):
        assert abs(path[name] - expected[formula]).max() < 1e-6


def test_the_double_pendulum_keeps_its_constraints_for_100_periods(double_pendulum):
    period = 2 * math.pi / math.sqrt(2 - math.sqrt(2))
    times = np.linspace(0, 100 * period, 301)
    path = double_pendulum.integrate(at_rest(0.4, 0.56), times, tolerance=1e-6)
    assert path.stop_reason() is None
    assert path.drift()["constraints"] < 1e-9
    assert max(abs(path[c]).max() for c in double_pendulum.constraints()) < 1e-9


@pytest.mark.parametrize("method", ["DOP853", "Radau", "LSODA"])
def test_a_pendulum_passes_both_axes(pendulum, method):
    times = [0, QUARTER, 2 * QUARTER]
    path = pendulum.integrate(LEVEL, times, VALUES, method=method, tolerance=1e-8)
    assert path["x"] == pytest.approx([1, 0, -1], abs=1e-6)
    assert path["2*lam*l"] == pytest.approx([0, 6, 0], abs=1e-5)
    assert path["p_x - m*x_dot"] == pytest.approx([0, 0, 0])
    assert path.drift()["energy"] < 1e-5


@pytest.mark.parametrize(
    "system, initial, solution",
    [
        (("x_dot^2/2 + z*(x - sin(t))", "x z", "t"), {}, "sin(t)"),
        (("x_dot^2/2 - x^2/2 + 3*x*cos(2*t)", "x", "t"), {"x": 0, "p_x": 0}, "cos(t) - cos(2*t)"),
        (("exp(t)*x_dot^2/2", "x", "t"), {"x": 1, "x_dot": -1}, "exp(-t)"),
        (("x - sqrt(1 - x_dot^2)", "x", "t"), {"x": 1, "p_x": 0}, "sqrt(1 + t^2)"),
        (("(x_dot + y_dot)^2/2 - x^2 - y^2", "x y", "t"), {"y": 1, "p_y": 0}, "cos(t)"),
        (("(x_dot + y_dot)^2/2 - x^2 - y^2", "x y", "t"), {"x": 0, "y_dot": 1}, "sin(t)"),
        (
            ("x_ddot^2 - 5*x_dot^2 + 4*x^2", "x", "t"),
            {"x": 1, "x_dot": 0, "x_ddot": -4, "x_dddot": 0},
            "cos(2*t)",
        ),
    ],
)
def test_closed_forms_forwards_and_backwards(system, initial, solution):
    for end in (3, -3):
        path = reduce(*system).integrate(initial, np.linspace(0, end, 7))
        assert path["x"] == pytest.approx(path[solution], abs=1e-8)
        assert path.drift()["energy"] < 1e-7


def test_a_gauge_fixed_system():
    rotor = reduce("((x_dot + z*y)^2 + (y_dot - z*x)^2)/2 - (x^2 + y^2)/2", "x y z")
    with pytest.raises(DegenerateError, match="fix_gauge"):
        rotor.integrate({}, [0, 1])
    path = rotor.fix_gauge(["y"]).integrate({"x": 1, "x_dot": 0}, [0, 1])
    assert path["x"][-1] == pytest.approx(math.cos(1))


def test_cosmic_time():
    fixed = reduce("-3*a*a'^2/N + a^3*s'^2/(2*N) - N*a^3*s^2/2", "a s N").fix_gauge("N = 1")
    path = fixed.integrate({"a": 1, "s": 3, "s_dot": 0, "a_dot": "sqrt(3/2)"}, [0, 1, 2])
    assert path["a"] == pytest.approx([1, 3.17480697, 7.70833872])
    with pytest.raises(InputError, match="break the constraint"):
        fixed.integrate({"a": 1, "s": 3, "s_dot": 0, "a_dot": 1}, [0, 1])


def test_proper_time_on_a_circle():
    free = reduce("(x'^2 + y'^2 - u'^2)/(2*e) - e/2 - lam*(x^2 + y^2 - 1)", "u x y e lam")
    start = {"x": 1, "y": 0, "u": 0, "x_dot": 0, "y_dot": 1, "u_dot": "sqrt(2)"}
    path = free.fix_gauge("e = 1").integrate(start, [0, 2, 7])
    assert path["x"] == pytest.approx(np.cos([0, 2, 7]))


def test_the_temporal_gauge_passes_the_origin():
    rotor = reduce("((x_dot + z*y)^2 + (y_dot - z*x)^2)/2 - (x^2 + y^2)/2", "x y z")
    path = rotor.fix_gauge("z").integrate({"x": 1, "y": 2, "x_dot": 0}, [0, 1, 3])
    assert path["y"] == pytest.approx(2 * np.cos([0, 1, 3]))


@pytest.mark.parametrize("order", ["a b c d lam", "d lam c a b"])
def test_a_rigid_body_in_quaternions_obeys_eulers_equations(order):
    spins = [f"2*(a*{i}' - {i}*a' + {k}*{j}' - {j}*{k}')" for i, j, k in ("bcd", "cdb", "dbc")]
    kinetic = " + ".join(f"{inertia}*({w})^2/2" for inertia, w in enumerate(spins, 1))
    body = reduce(f"{kinetic} - lam*(a^2 + b^2 + c^2 + d^2 - 1)", order)
    start = {"a": 1, "b": 0, "c": 0, "d": 0, "a_dot": 0, "b_dot": 0.1, "c_dot": 0.5, "d_dot": 0.2}
    times = np.linspace(0, 15, 16)
    path = body.integrate(start, times)

    def euler(w, _):
        return [-w[1] * w[2], w[2] * w[0], -w[0] * w[1] / 3]

    expected = odeint(euler, [0.2, 1, 0.4], times, rtol=1e-11, atol=1e-12)
    assert np.transpose([path[w] for w in spins]) == pytest.approx(expected, abs=1e-7)
    assert all(path[q].min() < 0 < path[q].max() for q in "abcd")


def test_a_long_chain_is_solved_sparsely():
    joints = [f"u{i}" for i in range(79)]
    springs = " - ".join(f"40*({b} - {a})^2" for a, b in zip(["0", *joints], [*joints, "x"]))
    reduction = reduce(f"x_dot^2/2 - {springs}", ["x", *joints])
    path = reduction.integrate({"x": 1, "x_dot": 0}, [0, 1])
    assert path["u39"][-1] == pytest.approx(math.cos(1) / 2)


@pytest.mark.parametrize(
    "system, initial, end, stop, words",
    [
        (("x^2*y_dot/2 - y", "x y"), {"x": 1, "y": 0}, 9, 1 / 2, "Pf f = 0"),
        (("x^3*y_dot/3 - y", "x y"), {"x": 1, "y": 0}, 9, 1 / 3, "Pf f = 0"),
        (("x^2*y_dot/2 - y*t + y", "x y", "t"), {"x": 0.5, "y": 0}, -9, 1 - 1.25**0.5, "Pf f = 0"),
        (("(1 - t)*(y*x_dot - x^2 - y^2)", "x y", "t"), {"x": 0, "y": 0}, 9, 1, "Pf f = 0"),
        (("x_dot^2/2 + 1/x", "x"), {"x": 1, "x_dot": 0}, 9, math.pi / 8**0.5, "pole"),
        (("x_dot^2/2 - sqrt(x)", "x"), {"x": 1, "x_dot": 0}, 9, 32**0.5 / 3, "pole"),
        (("x_dot^2/2 + x^4/2", "x"), {"x": 1, "x_dot": 1}, 9, 1, "infinity"),
    ],
)
def test_it_stops_and_says_why(system, initial, end, stop, words):
    times = np.linspace(0, end, 68)
    with pytest.warns(UserWarning, match=words):
        path = reduce(*system).integrate(initial, times)
    assert words in path.stop_reason() and words in repr(path)
    assert path.times()[-1] == pytest.approx(stop, abs=1e-6)
    assert list(path.times()[:-1]) == [t for t in times if abs(t) < abs(stop)]
    assert np.isfinite(path["x"]).all()


def test_a_junction_reaches_its_impasse():
    reduction, values = catalog.josephson_junction().reduce(), {"C": 1, "L": 1, "EJ": 2}
    with pytest.warns(UserWarning, match="det Gamma"):
        path = reduction.integrate({"chi": 0, "n": 3}, [0, 10], values)
    assert path["chi"][-1] == pytest.approx(2 * math.pi / 3, abs=1e-5)
    with pytest.raises(DegenerateError, match="initial point"):
        reduction.integrate({"chi": "2*pi/3", "n": 1}, [0, 1], values)


@pytest.mark.parametrize(
    "initial, words",
    [
        ({**LEVEL, "y": 0.001}, "constraint -l^2 + x^2 + y^2 = 0"),
        ({"x": 2, "p_x": 0, "p_y": 0}, "constraint -l^2 + x^2 + y^2 = 0"),
        ({**LEVEL, "x_dot": 1}, "p_x*x + p_y*y"),
        ({**LEVEL, "lam": 5}, "2*lam*m*x^2"),
        ({"x": 0.6, "x_dot": 0, "y_dot": 0}, "y can be -0.8 or 0.8"),
        ({"x": 1, "y": 0}, "do not determine lam, p_y"),
        ({**LEVEL, "p_y": 1}, "y_dot contradicts"),
        ({**LEVEL, "g": 1}, "g is a parameter"),
        ({**LEVEL, "w": 1}, "w is no variable"),
        ({**LEVEL, "x": "w"}, "real number"),
    ],
)
def test_refused_initial_values(pendulum, initial, words):
    with pytest.raises(InputError, match=re.escape(words)):
        pendulum.integrate(initial, [0, 1], VALUES)


@pytest.mark.parametrize("times", [5, [0], [0, 2, 1], [0, math.inf], "01", [0, "a"]])
def test_refused_times(pendulum, times):
    with pytest.raises(InputError, match="times"):
        pendulum.integrate(LEVEL, times, VALUES)


def test_timeout(pendulum):
    with pytest.raises(LimitError):
        pendulum.integrate(LEVEL, [0, 1e9], VALUES, timeout=0.2)


def test_plots(pendulum, tmp_path):
    path = pendulum.integrate(LEVEL, [0, 2 * QUARTER], VALUES)
    (line,) = path.plot("x")
    assert (len(line) > 500, line[-1]) == (True, pytest.approx((2 * QUARTER, -1)))
    assert all(math.hypot(*point) == pytest.approx(1) for point in path.plot("x", "y")[0])
    path.plot().save(str(tmp_path / "path.png"))
    with pytest.raises(InputError, match="w has no value"):
        path["w"]
