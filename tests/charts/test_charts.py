"""Stability charts, against curves that are known in closed form or from other programs."""

import math
import random
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import pytest
from sage.rings.rational_field import QQ

from fj_sage import DegenerateError, InputError, LagrangianSystem, LimitError

SQUARE = ("a", -1, 1), ("b", -1, 1)
CUSP = "x_dot^2/2 - x^4/4 - a*x^2/2 + b*x"


@cache
def chart(lagrangian, coordinates, first=SQUARE[0], second=SQUARE[1], **values):
    return LagrangianSystem(lagrangian, coordinates).reduce().stability_chart(first, second, values)


def crossings(curves, level):
    segments = (segment for curve in curves for segment in zip(curve, curve[1:]))
    cut = ((a, b, c, d) for (a, b), (c, d) in segments if (b <= level) != (d <= level))
    return sorted(a + (c - a) * (level - b) / (d - b) for a, b, c, d in cut)


def largest(function, curves):
    return max(abs(function(*point)) for curve in curves for point in curve)


def numbers(found):
    return sorted(region[1:] for region in found.regions())


def points(found, kind):
    return [x for own, point in found.special_points() if own == kind for x in point]


def test_the_cusp_catastrophe():
    found = chart(CUSP, "x")
    assert largest(lambda a, b: 4 * a**3 + 27 * b**2, found.curves("saddle-node")) < 5e-4
    assert found.special_points() == [("cusp", pytest.approx((0, 0), abs=1e-6))]
    inside = [(4 * a**3 + 27 * b**2 < 0, *rest) for (a, b), *rest in found.regions()]
    assert sorted(inside) == [(False, 1, 1), (True, 2, 3)] and found.is_complete()


def test_the_butterfly_has_three_cusps_and_three_crossings():
    found = chart("x_dot^2/2 - x^6/6 + x^4/2 - a*x^2/2 - b*x", "x", ("a", -1, 2))
    tip = 8 / 3 * 0.6**2.5  # where the third derivative vanishes, at x² = 3/5
    assert points(found, "cusp") == pytest.approx([0, 0, 1.8, -tip, 1.8, tip], abs=1e-4)
    assert len(points(found, "crossing")) == 2 * 3 and (3, 5) in numbers(found)


def test_zeemans_machine_takes_its_roots_on_their_principal_branch():
    bands = "(sqrt(17 + 8*cos(q)) - 2)^2/2 - (sqrt((cos(q) - a)^2 + (sin(q) - b)^2) - 2)^2/2"
    found = chart(f"q_dot^2/2 - {bands}", "q", ("a", 2, 6))
    assert crossings(found.curves(), 0.3) == pytest.approx([3.3113854, 4.5372871], abs=1e-3)
    assert numbers(found) == [(1, 2), (1, 2), (2, 4)] and found.is_complete()


def test_a_squid_is_counted_in_one_period():
    lagrangian = "u_dot^2/2 + v_dot^2/2 + cos(u) + cos(v) + j*(u + v) - (u - v - f)^2/4"
    found = chart(lagrangian, "u v", ("j", "-6/5", "6/5"), ("f", 0, 6))
    known = [-0.5595349, -0.2434156, 0.2434156, 0.5595349]
    assert crossings(found.curves(), 2.5) == pytest.approx(known, abs=1e-3)
    assert points(found, "cusp") == pytest.approx([0, math.pi - 2, 0, math.pi + 2], abs=1e-4)
    assert "in a period" in repr(found) and found.is_complete()


def test_a_constraint_changes_nothing():
    window = ("w", "1/2", 3), ("f", -1, 1)
    rod = chart("(x_dot^2 + y_dot^2 + w*x^2)/2 - y + f*x - lam*(x^2 + y^2 - 1)", "x y lam", *window)
    astroid = largest(lambda w, f: (w ** (2 / 3) - 1) ** 3 - f**2, rod.curves())
    assert astroid < 1e-4 and numbers(rod) == [(1, 2), (2, 4)]


def test_a_fixed_gauge_changes_nothing():
    lagrangian = "(x_dot - A)^2/2 + (y_dot - A)^2/2 - (x - y)^4/4 - a*(x - y)^2/2 + b*(x - y)"
    gauge = LagrangianSystem(lagrangian, "x y A").reduce()
    with pytest.raises(DegenerateError, match="fix_gauge"):
        gauge.stability_chart(*SQUARE)
    found = gauge.fix_gauge(["y"]).stability_chart(*SQUARE)
    assert largest(lambda a, b: 4 * a**3 + 27 * b**2, found.curves()) < 5e-4
    assert numbers(found) == [(1, 1), (2, 3)]


def test_the_units_change_nothing():
    flux = "(33*10^-17)"
    lagrangian = f"x_dot^2/10^12 - 10^9*(x - f)^2/2 + i*{flux}*cos(x/{flux})"
    found = chart(lagrangian, "x", ("f", 0, "2*10^-15"), ("i", 0, "10^-6"))
    assert points(found, "cusp") == pytest.approx([math.pi * 33e-17, 33e-8], rel=1e-4, abs=0)


def test_a_fold_ends_on_a_pitchfork_at_a_tricritical_point():
    found = chart("x_dot^2 - a*x^2 - b*x^4 - x^6", "x")
    assert found.special_points() == [("junction", pytest.approx((0, 0), abs=1e-4))]
    assert largest(lambda a, b: a, found.curves("branching")) < 1e-8
    (fold,) = found.curves("saddle-node")
    assert largest(lambda a, b: 3 * a - b**2, [fold]) < 1e-4 and found.is_complete()


def test_a_symmetry_makes_two_eigenvalues_vanish_together():
    potential = "a*(x^2 + y^2)/2 + b*(x^3 - 3*x*y^2)/3 + (x^2 + y^2)^2/4"
    found = chart(f"(x_dot^2 + y_dot^2)/2 - ({potential})", "x y", SQUARE[0], ("b", 1, 2))
    assert largest(lambda a, b: a, found.curves("branching")) < 1e-8
    assert largest(lambda a, b: 4 * a - b**2, found.curves("saddle-node")) < 1e-4
    assert numbers(found) == [(1, 1), (3, 7), (4, 7)] and "explains" not in repr(found)


def test_gyroscopic_stability_ends_where_frequencies_collide():
    lagrangian = "(x_dot^2 + y_dot^2)/2 + x*y_dot - y*x_dot - a*x^2/2 - b*y^2/2"
    found = chart(lagrangian, "x y", ("a", -5, 1), ("b", -5, 1))
    assert largest(lambda a, b: (a + b + 4) ** 2 - 4 * a * b, found.curves("collision")) < 1e-3
    for (a, b), stable, _ in found.regions():
        assert stable == (a * b > 0 and a + b + 4 > 2 * math.sqrt(a * b))
    assert len(found.regions()) == 5 and found.is_complete()


def test_zeros_of_det_gamma_are_apart():
    found = chart("(x_dot + y_dot)^2 - a*x^2 - b*y^2", "x y", ("a", -1, 2), ("b", -2, 1))
    assert largest(lambda a, b: a + b, found.curves("degenerate")) < 1e-8
    assert largest(lambda a, b: a * b, found.curves()) < 1e-8
    assert all(stable == (a * b / (a + b) > 0) for (a, b), stable, _ in found.regions())


@pytest.mark.parametrize(
    ("lagrangian", "edge", "expected"),
    [
        ("x_dot^2/2 - a*x^2/2 + (b + 2)*x", lambda a, b: a, [(0, 1), (1, 1)]),
        ("a*x_dot^2/2 - x^4/4 - b*x^2/2", lambda a, b: a, [(0, 1), (1, 1), (1, 3), (2, 3)]),
        ("x_dot^2/2 - 2*x*sqrt(x)/3 + (a + b^2)*x", lambda a, b: a + b**2, [(0, 0), (1, 1)]),
    ],
)
def test_equilibria_leave_through_infinity_a_pole_or_an_edge(lagrangian, edge, expected):
    found = chart(lagrangian, "x")
    assert largest(edge, found.curves("escape")) < 2e-3
    assert numbers(found) == expected and found.is_complete()


@pytest.mark.parametrize("potential", ["x^4/4 + {}*x^2/2", "x^3/3 + {}*x"])
def test_a_small_closed_curve_is_found(potential):
    found = chart(f"x_dot^2/2 - ({potential.format('((a - 3/10)^2 + (b - 1/5)^2 - 1/2500)')})", "x")
    assert largest(lambda a, b: math.hypot(a - 0.3, b - 0.2) - 0.02, found.curves()) < 1e-5
    assert len(found.regions()) == 2


@pytest.mark.parametrize("seed", range(3))
def test_the_numbers_are_those_of_the_exact_equilibria(seed):
    numbers = random.Random(seed)
    potential = " + ".join(
        f"({numbers.randint(-2, 2)} + {numbers.randint(-3, 3)}*{numbers.choice('ab')})*x^{k}"
        for k in (1, 2, 3, 4)
    )
    reduction = LagrangianSystem(f"x_dot^2 - x^6 - a*x^2 - b*x - ({potential})", "x").reduce()
    found = reduction.stability_chart(*SQUARE)
    assert found.is_complete()
    for (a, b), stable, total in found.regions():
        exact = reduction.equilibria({"a": QQ(round(a, 4)), "b": QQ(round(b, 4))})
        assert (sum(bool(e.is_stable()) for e in exact), len(exact)) == (stable, total)


def test_a_lost_curve_is_noticed(monkeypatch):
    monkeypatch.setattr("fj_sage._charts.tracing.Tracing._add", lambda *_: True)
    found = LagrangianSystem(CUSP, "x").reduce().stability_chart(("a", -3, 1), SQUARE[1])
    assert not found.is_complete() and "no curve explains the numbers" in repr(found)


def test_families_are_mentioned():
    found = chart("(x_dot^2 + y_dot^2)/2 - (a + b)*(x^2 + y^2)/2 - (x^2 + y^2)^2/4", "x y")
    assert not found.is_complete() and "families" in repr(found)


def test_an_executor_gives_the_same_chart():
    with ThreadPoolExecutor(1) as executor:
        found = LagrangianSystem(CUSP, "x").reduce().stability_chart(*SQUARE, executor=executor)
    assert found.regions() == chart(CUSP, "x").regions()


def test_the_picture_is_saved_and_shown(tmp_path):
    chart(CUSP, "x").save(tmp_path / "cusp.svg")
    assert "#e3eef8" in (tmp_path / "cusp.svg").read_text()  # the shade of one stable equilibrium
    assert "data:image/png" in chart(CUSP, "x")._repr_html_()


@pytest.mark.parametrize(
    ("lagrangian", "arguments", "error", "words"),
    [
        (CUSP, (SQUARE[0], SQUARE[0]), InputError, "two parameters"),
        (CUSP, (SQUARE[0], ("b", 1, 0)), InputError, "must rise"),
        (CUSP, (SQUARE[0], "b"), InputError, "triple"),
        (CUSP, (*SQUARE, {"b": 1}), InputError, "b is swept"),
        (f"{CUSP} + c*x^3", SQUARE, InputError, "no value is given for c"),
        (f"{CUSP} + x*sqrt(a^2*b^2)", SQUARE, DegenerateError, "assumes"),
        ("x_dot^2 + b*cos((a + 2)*x)", SQUARE, DegenerateError, "rescale"),
    ],
)
def test_refusals_name_their_cause(lagrangian, arguments, error, words):
    with pytest.raises(error, match=words):
        LagrangianSystem(lagrangian, "x").reduce().stability_chart(*arguments)


def test_a_timeout_and_an_unknown_kind():
    with pytest.raises(LimitError, match="stability chart"):
        LagrangianSystem(CUSP, "x").reduce().stability_chart(*SQUARE, timeout=0)
    with pytest.raises(InputError, match="saddle-node"):
        chart(CUSP, "x").curves("hopf")


def test_a_curve_does_not_stray_onto_a_ring_of_equilibria():
    tilted = "(x*y_dot - y*x_dot)/2 - (x^2 + y^2)^2/4 + a*(x^2 + y^2)/2 + b*x"
    found = chart(tilted, "x y", ("a", -1, 2))
    assert largest(lambda a, b: 4 * a**3 - 27 * b**2, found.curves("saddle-node")) < 1e-3
    assert numbers(found) == [(1, 1), (2, 3), (2, 3)] and found.is_complete()


def test_regions_may_touch_at_a_point_where_nothing_is_isolated():
    found = chart("(x_dot^2 + y_dot^2)/2 - a*cos(x) - b*cos(y) - a*cos(x - y)", "x y")
    assert len(found.regions()) == 6 and found.is_complete()


def test_a_curve_far_from_a_border_that_it_explains_is_found():
    springs = "(sqrt((x + 1)^2 + y^2) - l)^2/2 + (sqrt((x - 1)^2 + y^2) - l)^2/2"
    found = chart(f"(x_dot^2 + y_dot^2)/2 - ({springs}) - P*y", "x y", ("l", 1.1, 3), ("P", -1, 1))
    above, below = (crossings(found.curves("escape"), level) for level in (0.9, -0.9))
    assert found.is_complete() and len(above) == 1 and above == pytest.approx(below, abs=2e-3)
