"""Results do not depend on the units of length, energy and time."""

import math

import numpy as np
import pytest

from fj_sage import LagrangianSystem

pytestmark = pytest.mark.parametrize("s, E, T", [(1e-24, 1e20, 1e-15), (1e20, 1e-24, 1e17)])


def reduce(lagrangian, coordinates, time=None):
    return LagrangianSystem(lagrangian, coordinates, time=time).reduce()


def test_a_pendulum(s, E, T):
    reduction = reduce("m*(x_dot^2 + y_dot^2)/2 - m*g*y - lam*(x^2 + y^2 - l^2)", "x y lam")
    values, quarter = {"m": E * T**2 / s**2, "g": s / T**2, "l": s}, 1.8540746773013719
    start = {"x": "l", "y": 0, "x_dot": 0, "y_dot": 0}
    path = reduction.integrate(start, [0, quarter * T, 6 * quarter * T], values)
    assert path["x/l"] == pytest.approx([1, 0, -1], abs=1e-9)
    assert 0 < path.drift()["energy"] / E < 1e-8
    low, high = reduction.equilibria(values)
    assert [complex(e.eigenvalues()[-1]) * T for e in (low, high)] == pytest.approx([1j, 1])


def test_a_linear_oscillator_has_no_scale_of_its_own(s, E, T):
    reduction = reduce("m*(x_dot^2 - x^2/T^2)/2 + 3*m*s*x*cos(2*t/T)/T^2", "x", "t")
    times = np.array([0, 1, 9])
    path = reduction.integrate({"x": 0, "x_dot": s / T}, times * T, {"m": E, "s": s, "T": T})
    expected = np.sin(times) + np.cos(times) - np.cos(2 * times)
    assert path["x"] / s == pytest.approx(expected, abs=1e-9)


def test_a_fall_into_a_pole(s, E, T):
    with pytest.warns(UserWarning, match="pole"):
        path = reduce("x_dot^2/2 + k/x", "x").integrate(
            {"x": s, "x_dot": 0}, [0, 9 * T], {"k": s**3 / T**2}
        )
    assert path.times()[-1] / T == pytest.approx(math.pi / 8**0.5)


def test_a_power_that_a_float_cannot_hold(s, E, T):
    reduction = reduce("m*x_dot^2/2 - E*((s/x)^18 - 3*(s/x)^6)", "x")
    path = reduction.integrate({"x": s, "x_dot": 0}, [0, T], {"m": E * T**2 / s**2, "E": E, "s": s})
    assert path["(x/s)^18"] == pytest.approx([1, 1])


def test_a_superconducting_ring(s, E, T):
    reduction = reduce("m*x_dot^2/2 + E*cos(2*pi*x/s) - E*(2*pi*(x - a)/s)^2/6", "x")
    values, turn = {"m": E * (2 * math.pi * T / s) ** 2, "E": E, "s": s}, s / 2 / math.pi
    found = reduction.equilibria({**values, "a": "s/2"})
    assert found.is_complete() and [e.is_stable() for e in found] == [True, False, True]
    expected = [math.pi + gap for gap in (-2.2788626601, 0, 2.2788626601)]
    assert [float(e["x"]) / turn for e in found] == pytest.approx(expected)
    assert complex(found[1].eigenvalues()[-1]) * T == pytest.approx(math.sqrt(2 / 3))
    diagram = reduction.bifurcation_diagram("x", ("a", 0, s), values, samples=2)
    folds = [float(a) / turn for a, _ in diagram.bifurcation_points()]
    assert folds == pytest.approx([1.5441250, 4.7390604]) and diagram.is_complete()
    assert sorted(stable for stable, _ in diagram.branches()) == [False, True, True]
