"""Transcendental equilibria: a list that is called complete is so."""

import math
import random

import numpy as np
import pytest
from sage.symbolic.ring import SR
from scipy.optimize import fsolve

from fj_sage import LagrangianSystem


def equilibria(potential, coordinates="x"):
    kinetic = " + ".join(f"{q}_dot^2/2" for q in coordinates.split())
    return LagrangianSystem(f"{kinetic} - ({potential})", coordinates).reduce().equilibria()


def assert_all_found(potential, low=-45.0):
    """Against the changes of sign of the slope on a fine grid."""
    slope = str(SR(potential).derivative(SR.var("x"))).replace("^", "**").replace("e**", "E**")
    grid = np.linspace(low, 45.001, 90_001)
    values = eval(slope, {**vars(np), "x": grid, "E": math.e})
    changes = np.flatnonzero(values[:-1] * values[1:] < 0)
    found = equilibria(potential)
    assert found.is_complete() and "interval arithmetic proves" in repr(found)
    assert [float(e["x"]) for e in found] == pytest.approx(grid[changes], abs=2e-3)
    assert [e.is_stable() for e in found] == list(values[changes] < 0)


@pytest.mark.parametrize(
    "potential",
    [
        "-cos(x) + (x - 1)^2/60",
        "2*cos(x) + x^2/2",
        "x^4/4 - x^2 + cos(x)",
        "exp(x) - x^3",
        "x^2/25 + 3*cos(x) + exp(-x^2)",
        "-exp(-(x - 1)^2) - 2*exp(-(x + 2)^2)",
        "1/x + cos(x) + x^2/8",
        "x*arctan(x)/2 - x^2/9 + x/7",
    ],
)
def test_every_well(potential):
    assert_all_found(potential)


@pytest.mark.parametrize("potential", ["x*log(x) + cos(x)", "sqrt(x) - sin(x) + x^2/30"])
def test_a_domain_with_an_edge(potential):
    assert_all_found(potential, low=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_random_wells(seed):
    generator = random.Random(seed)
    waves = (f"{generator.randint(1, 9)}/4*{f}" for f in ("sin(2*x)", "cos(x)", "exp(-x^2)", "x"))
    assert_all_found(" + ".join([f"x^2/{generator.randint(2, 6)}", *waves]))


def test_two_wells_closer_than_any_grid():
    found = equilibria("x^2/2 + (1 + 1/10^8)*cos(x)")
    expected = [-math.sqrt(6e-8), 0, math.sqrt(6e-8)]
    assert [float(e["x"]) for e in found] == pytest.approx(expected) and found.is_complete()


def test_coupled_junctions():
    found = equilibria("-cos(x) - cos(y) + (x^2 + y^2 + x*y)/12", "x y")
    points = np.array([[float(e["x"]), float(e["y"])] for e in found])

    def force(p):
        return np.sin(p) + (2 * p + p[::-1]) / 12

    starts = np.random.RandomState(0).uniform(-9, 9, (300, 2))
    ends = (fsolve(force, start, full_output=True)[0] for start in starts)
    gaps = np.array([abs(points - end).max(axis=1) for end in ends if abs(force(end)).max() < 1e-9])
    assert found.is_complete() and len(found) > 9
    assert gaps.min(axis=1).max() < 1e-6
    assert all(abs(force(point)).max() < 1e-12 for point in points)
    assert len(np.unique(points.round(6), axis=0)) == len(found)


def test_a_chain_of_pendulums_on_springs():
    springs = "x^2 + 2*(x - y)^2 + 2*(y - z)^2 + 2*(z - u)^2"
    found = equilibria(f"{springs} + cos(x) + cos(y) + cos(z) + cos(u)", "x y z u")
    assert ([e.is_stable() for e in found], found.is_complete()) == ([True, False, True], True)


def test_a_period_that_moves_two_phases():
    found = equilibria("-cos(x) - cos(y) + (x - y - 1)^2/3", "x y")
    assert (len(found), found.is_complete()) == (2, True)
    assert "(x, y) modulo (2*pi, 2*pi)" in repr(found)


def test_a_multiplier_is_bounded_by_its_constraint():
    system = LagrangianSystem("x_dot^2 + y_dot^2 - z*(x^2 + y^2 - 1) - exp(x) - y^3", "x y z")
    found = system.reduce().equilibria()
    assert ([e.is_stable() for e in found], found.is_complete()) == ([True, False] * 2, True)


@pytest.mark.parametrize("potential", ["x*sin(x)", "cos(x) + cos(sqrt(2)*x)", "cos(x) + x^2/2"])
def test_what_cannot_be_proved_is_not_claimed(potential):
    found = equilibria(potential)
    assert len(found) and not found.is_complete()
