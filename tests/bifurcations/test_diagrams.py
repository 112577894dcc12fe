"""Bifurcation diagrams, and their sweeps on executors."""

import json
import math
import multiprocessing
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from fj_sage import DegenerateError, InputError, LagrangianSystem, LimitError, catalog
from fj_sage._equilibria import exact

PITCHFORK = "x_dot^2/2 - (x - z)^2/2 - z^2/2 - x^4/4 - a*x^2/2", "x z"


def diagram(system, low, high, **options):
    reduction = LagrangianSystem(*system).reduce()
    return reduction.bifurcation_diagram("x", ("a", low, high), **{"samples": 3, **options})


def particle(potential):
    return f"x_dot^2/2 - ({potential})", "x"


def shown(points):
    return [tuple(map(str, point)) for point in points]


def stabilities(found):
    return sorted(stable for stable, _ in found.branches())


def test_a_pitchfork():
    found = diagram(PITCHFORK, -2, 1)
    assert shown(found.bifurcation_points()) == [("-1/2", "0")]
    assert (stabilities(found), found.is_complete()) == ([False, True, True], True)
    for stable, points in found.branches():
        assert max(math.dist(p, q) for p, q in zip(points, points[1:])) < 0.1
        for a, x in points:
            assert x * (x * x + a + 0.5) == pytest.approx(0, abs=1e-8)
            curvature = 3 * x * x + a + 0.5
            assert abs(curvature) < 1e-6 or stable == (curvature > 0)
    ends = sorted(round(points[k][0], 6) for _, points in found.branches() for k in (0, -1))
    assert ends == [-2, -2, -2, -0.5, -0.5, 1]


@pytest.mark.parametrize(
    "system, points, kinds",
    [
        (particle("x^3/3 - a*x^2/2"), [("0", "0")], [False, False, True, True]),
        (particle("x^3/3 + (a^2 - 1/10000)*x"), [("-1/100", "0"), ("1/100", "0")], [False, True]),
        (particle("-cos(x) - a*x"), [("-1", "-1/2*pi"), ("1", "1/2*pi")], [False, False, True]),
        (particle("x^4/4 + a*x^2/2 - 2*x/10^6"), [("-3/10000", "-1/100")], [False, True, True]),
        (particle("a*x^2/2 - x"), [], [False, True]),
        (particle("(x - a)^4"), [], [False]),
        (("a*x_dot^2 - x^2", "x"), [], [False, True]),
        (
            ("x_dot^2/2 + y_dot^2/2 + (a + 2)*x*y_dot + x^2/2 + y^2", "x y"),
            [("sqrt(2) - 1", "0")],
            [False, True],
        ),
    ],
)
def test_special_points_are_exact(system, points, kinds):
    found = diagram(system, -1.5, 2)
    assert (shown(found.bifurcation_points()), stabilities(found)) == (points, kinds)


def test_a_zero_of_gamma_is_no_bifurcation():
    reduction = catalog.josephson_junction().reduce()
    found = reduction.bifurcation_diagram("phi", ("EJ", 0.5, 2), {"C": 1, "L": "EJ/2"}, samples=2)
    assert shown(found.degenerate_points()) == [("sqrt(2)", "pi")]
    assert found.bifurcation_points() == []


def test_a_transcendental_diagram():
    found = diagram(particle("a*cos(x) + x^2/2"), -5, 2)
    expected = [-4.6033388, -4.4934095, -4.6033388, 4.4934095, 1, 0]
    points = [float(c) for point in found.bifurcation_points() for c in point]
    assert points == pytest.approx(expected, abs=1e-6)
    assert not found.is_complete() and "incomplete" in repr(found)


def test_families_are_not_passed_over():
    assert "families" in repr(diagram(particle("a*x^2"), -1, 1))
    with pytest.raises(DegenerateError, match="no equilibrium is isolated"):
        diagram(("x_dot^2 + y_dot^2 - a*x^2", "x y"), 1, 2)


def test_the_picture(tmp_path):
    found = diagram(PITCHFORK, -2, 1)
    legend = {primitive.options()["legend_label"] for primitive in found.plot()}
    assert legend == {"stable", "unstable", "bifurcation", None}
    found.save(tmp_path / "diagram.png")
    assert (tmp_path / "diagram.png").read_bytes().startswith(b"\x89PNG")
    assert "data:image/png" in found._repr_html_()


@pytest.mark.parametrize(
    "arguments, options, words",
    [
        (("x", ("a", 1, 0)), {}, "must rise"),
        (("x", ("a", 0)), {}, "triple"),
        (("x", ("x", 0, 1)), {}, "not a parameter"),
        (("w", ("a", 0, 1)), {}, "w has no value"),
        (("x", ("a", 0, 1), {"a": 1}), {}, "is swept"),
        (("x", ("a", 0, 1)), {"samples": 0}, "samples"),
        (("x", ("a", 0, 1)), {"executor": 4}, "executor"),
    ],
)
def test_refusals(arguments, options, words):
    with pytest.raises(InputError, match=words):
        LagrangianSystem(*PITCHFORK).reduce().bifurcation_diagram(*arguments, **options)


@pytest.fixture(scope="module")
def serial():
    return diagram(PITCHFORK, -2, 1, samples=5).branches()


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_a_process_pool(serial, start):
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context(start)) as pool:
        assert diagram(PITCHFORK, -2, 1, samples=5, executor=pool).branches() == serial


def test_a_thread_pool(serial):
    with ThreadPoolExecutor(2) as pool:
        assert diagram(PITCHFORK, -2, 1, samples=5, executor=pool).branches() == serial


def test_a_timeout_cancels_the_tasks():
    class Idle:
        futures = []

        def submit(self, function, task):
            json.dumps(task)
            self.futures.append(Future())
            return self.futures[-1]

    with pytest.raises(LimitError):
        diagram(PITCHFORK, -2, 1, executor=Idle(), timeout=1)
    assert all(future.cancelled() for future in Idle.futures)


@pytest.mark.parametrize("processes", [True, False])
def test_a_dask_cluster(serial, processes):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    size = {"n_workers": 1, "threads_per_worker": 2, "processes": processes}
    with (
        distributed.LocalCluster(**local, **size) as cluster,
        distributed.Client(cluster) as client,
    ):
        found = diagram(PITCHFORK, -2, 1, samples=5, executor=client.get_executor())
    assert found.branches() == serial


def test_a_curve_passes_a_degenerate_mass():
    found = diagram(("x*x_dot^2/2 - x^2/2 - a*x", "x"), -1, 1)
    assert (shown(found.degenerate_points()), stabilities(found)) == ([("0", "0")], [False, True])
    assert found.is_complete()


def test_a_period_that_moves_the_parameter():
    found = diagram(particle("-cos(x) + (x - a)^2/6"), 10, 20)
    folds = [a + 2 * math.pi * k for k in range(4) for a in (1.5441250, 4.7390604)]
    expected = [a for a in folds if 10 < a < 20]
    assert [float(a) for a, _ in found.bifurcation_points()] == pytest.approx(expected)
    drawn = [point for _, points in found.branches() for point in points]
    for a, x in [*drawn, *(map(float, point) for point in found.bifurcation_points())]:
        assert 10 <= a <= 20 and x + 3 * math.sin(x) == pytest.approx(a)
    assert found.is_complete()


def test_a_parameter_that_is_an_angle():
    found = diagram(particle("x^4/4 + sin(a)*x^2"), -1, 7)
    assert shown(found.bifurcation_points()) == [("0", "0"), ("pi", "0"), ("2*pi", "0")]
    assert "families" in repr(diagram(particle("sin(a)*x^2"), 3, 4))


def test_a_period_that_varies_makes_no_false_curve():
    found = diagram(particle("-cos(a*x)"), 1, 2)
    assert all(abs(math.sin(a * x)) < 1e-7 for _, points in found.branches() for a, x in points)
    assert not found.is_complete() and "a period varies" in repr(found)


def test_a_curve_that_is_given_up_is_owned_up_to(monkeypatch):
    monkeypatch.setattr("fj_sage._bifurcations.continuation._MAX_STEPS", 5)
    found = diagram(PITCHFORK, -2, 1)
    assert not found.is_complete() and "could not be followed beyond a = " in repr(found)


def test_a_cusp_has_two_branches():
    found = diagram(particle("x^3/3 - a^3*x"), -1, 1)
    assert (stabilities(found), found.is_complete()) == ([False, True], True)


def test_special_points_that_are_isolated_numerically():
    found = diagram(particle("a*cos(x) + x^2/2 + x/5"), -5, 2)
    assert len(found.bifurcation_points()) == 3 and found.is_complete()
    for a, x in (map(float, point) for point in found.bifurcation_points()):
        assert (a * math.cos(x), a * math.sin(x)) == pytest.approx((1, x + 0.2), abs=1e-12)


def test_an_assumed_sign_is_decided_over_the_whole_range():
    system = particle("x^2 - sqrt(((a - 1/3)^2 - 1/10^8)^2)*x")
    with pytest.raises(DegenerateError, match="> 0, which fails at a = 0.3333"):
        diagram(system, 0, 1)
    assert diagram(system, 0.34, 1).is_complete()


def test_the_temporal_gauge():
    rotor = LagrangianSystem("(x_dot + z*y)^2 + (y_dot - z*x)^2 - a*(x^2 + y^2)", "x y z")
    found = rotor.reduce().fix_gauge("z").bifurcation_diagram("x", ("a", -1, 1), samples=2)
    assert (shown(found.bifurcation_points()), stabilities(found)) == ([("0", "0")], [False, True])


def closed_pool():
    with ThreadPoolExecutor(1) as pool:
        return pool


def executor_that(end):
    def submit(function, task):
        end(future := Future())
        return future

    return SimpleNamespace(submit=submit)


@pytest.mark.parametrize(
    "executor, error, words",
    [
        (closed_pool(), InputError, "after shutdown"),
        (ThreadPoolExecutor, InputError, "must be an open"),
        (SimpleNamespace(submit=lambda *task: None), InputError, "must return futures"),
        (executor_that(lambda future: future.set_result(3)), InputError, "not int"),
        (executor_that(lambda future: future.set_exception(OSError("gone"))), LimitError, "gone"),
        (executor_that(Future.cancel), LimitError, "Cancelled"),
    ],
)
def test_an_executor_that_fails_is_named(executor, error, words):
    with pytest.raises(error, match=words):
        diagram(particle("x^2 - a*x"), 0, 1, executor=executor)


def test_two_hinged_rods_buckle():
    kinetic = "a_dot^2 + b_dot^2/2 + a_dot*b_dot*cos(a - b)"
    system = LagrangianSystem(f"{kinetic} - a^2/2 - (a - b)^2/2 - P*(cos(a) + cos(b))", "a b")
    found = system.reduce().bifurcation_diagram("a", ("P", 0, 1), samples=2, timeout=60)
    ((load, angle),) = found.bifurcation_points()
    assert (float(load), float(angle)) == pytest.approx(((3 - 5**0.5) / 2, 0), abs=1e-5)


def test_a_curve_on_which_the_form_degenerates_is_followed():
    spin = LagrangianSystem("cos(u)*v_dot + h*sin(u)*cos(v) + cos(u)^2", "u v").reduce()
    diagram = spin.bifurcation_diagram("u", ("h", 1, 3), samples=1)
    poles = [points for stable, points in diagram.branches() if stable is None]
    assert poles and all(abs(math.sin(u)) < 1e-9 for points in poles for _, u in points)
    assert {h for h, _ in diagram.bifurcation_points()} == {2} and diagram.is_complete()


@pytest.mark.parametrize(
    "potential, count",
    [
        ("sqrt(1 + x^2) - 1000*(a - 1/7)*x", 1),
        ("log(cosh(x)) - 1000*(a - 1/7)*x", 1),
        ("(exp(a) - 1153/1000)*(exp(a) - 1154/1000)*x^2/2 - x", 3),
        ("x^2/2 - x/((a - 1/7)*(a - 1/7 - 1/1000))", 3),
    ],
)
def test_a_narrow_curve_between_two_escapes_is_found(potential, count):
    found = diagram(particle(potential), -1, 1)
    assert (len(found.branches()), found.is_complete()) == (count, True)
    assert any(all(abs(a - 1 / 7) < 2e-3 for a, _ in points) for _, points in found.branches())


def test_escapes_that_are_not_solved_for_are_owned_up_to():
    found = diagram(particle("x*atan(x) - log(1 + x^2)/2 - 1000*(a - 1/7)*x"), -1, 1)
    assert not found.is_complete() and "infinity" in repr(found)
    assert diagram(particle("x^2/2 + exp(x) - a*x"), -1, 1).is_complete()


def test_a_diagram_goes_on_where_exact_algebra_stalls(monkeypatch):
    monkeypatch.setattr(exact, "within_seconds", lambda *_: None)
    found = diagram(particle("x^4/4 - x^2/2 - a*x"), -1, 1)
    assert (stabilities(found), found.is_complete()) == ([False, True, True], True)
    assert [round(float(a), 2) for a, _ in found.bifurcation_points()] == [-0.38, 0.38]
    assert not diagram(PITCHFORK, -2, 1).is_complete()
