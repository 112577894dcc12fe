"""Saved systems and reductions open whole."""

import copy
import json
import pickle
import pickletools
from pathlib import Path

import pytest
from sage.misc.persist import dumps, load, loads
from sage.rings.number_field.number_field import QuadraticField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from benchmarks import systems
from fj_sage import InputError, LagrangianSystem, UnsupportedError, catalog

DATA = Path(__file__).parents[1] / "data"


def over(scalars, coefficient):
    x, y, p, k = PolynomialRing(scalars, "x, y, p, k", order="lex").gens()
    potential = p**2 + coefficient * x**2 + k * y**2
    return LagrangianSystem.first_order([p, p, 0], potential, [x, y, p]).reduce()


def reduce(lagrangian, coordinates, time=None, **options):
    return LagrangianSystem(lagrangian, coordinates, time=time).reduce(**options)


REDUCTIONS = {
    "angles": lambda: catalog.benchmark_3().reduce(),
    "gauge": lambda: catalog.su2_mechanics().reduce(),
    "gauge fixed": lambda: catalog.christ_lee().reduce().fix_gauge(["theta"]),
    "function": lambda: reduce("p*q_dot - p^2/2 - V(q, z) - W(q^2,)", "q p z"),
    "time": lambda: reduce("x_dot^2/2 + z*(x - f(t))", "x z", time="t"),
    "assuming": lambda: reduce("(x_dot + y_dot)^2 - a*x^2 + 2*y^2/a", "x y", assuming="a^2 = 2"),
    "inconsistent": lambda: reduce("x_dot^2 - y*(x - a) - z*(x - b)", "x y z"),
    "second branch": lambda: reduce("x_dot^2 - z*sin(x)", "x z").branches()[1],
    "lesser branch": lambda: reduce(
        "p*x_dot - p^2 - (u^2 + v^2 - 1)^2 - x*u", "x p u v"
    ).branches()[1],
    "not searched": lambda: reduce(*systems.pendulum(2)),
    "cycloid": lambda: reduce(
        "x_dot^2 + y_dot^2 - y + u*(x - th + sin(th)) + v*(y - 1 - cos(th))", "x y th u v"
    ),
    "buckled": lambda: reduce("y_dot^2/2 - k*th^2/2 + y*cos(th)", "y th"),
    "unbuckled": lambda: reduce("y_dot^2/2 - k*th^2/2 + y*cos(th)", "y th").branches()[1],
    "time gauge": lambda: catalog.christ_lee().reduce().fix_gauge("theta = w*t", time="t"),
    "equal calls": lambda: reduce("x_dot^2 + y_dot^2 - V(x) - V(y) + lam*(x - y)", "x y lam"),
    "root": lambda: reduce("-m*sqrt(1 - x_dot^2) - x^2", "x"),
    "kept velocities": lambda: reduce("x*y_dot^2/2 + x_dot^2/2 + z*x - y^2", "x y z"),
    "names": lambda: reduce("I*θ_dot^2/2 + e*y_dot^2/2 + lambda*(θ - y)", "θ y lambda"),
    "ring": lambda: over(QQ, 3),
    "number field": lambda: over(QuadraticField(2, "r"), QuadraticField(2, "r").gen()),
}


def portrait(reduction):
    """All that a user can see, as text."""
    seen = [reduction, reduction.stages(), reduction.extended_matrix(), reduction.assumptions()]
    seen.append([c.parent() is SR for c in reduction.constraints()])
    if reduction.status() != "inconsistent":
        variables = reduction.extended_variables()[: -len(reduction.constraints()) or None]
        seen += [reduction.on_shell(x) for x in variables]
    return [str(item) for item in seen]


@pytest.mark.parametrize("name", REDUCTIONS)
def test_a_reduction_opens_whole(name):
    reduction = REDUCTIONS[name]()
    assert portrait(loads(dumps(reduction))) == portrait(reduction)


def test_the_branch_is_kept_where_its_constraints_do_not_tell():
    branches = reduce("x_dot^2 - z*sin(x)", "x z").branches()
    values = [pickle.loads(pickle.dumps(branch)).on_shell("cos(x)") for branch in branches]
    assert sorted(map(int, values)) == [-1, 1]


def test_arbitrary_functions_come_back_as_the_users_own():
    x, p, x_dot = SR.var("x, p, x_dot")
    potential = function("U", latex_name=r"\mathcal{U}")(x**2).diff(x) + function("V")(x, p)
    system = pickle.loads(pickle.dumps(LagrangianSystem(p * x_dot - potential, [x, p])))
    assert (system.potential() - potential).expand().is_trivial_zero()


def test_the_file_holds_one_loader_and_text():
    data = pickle.dumps(catalog.benchmark_1().reduce(), protocol=2)
    named = [argument for code, argument, _ in pickletools.genops(data) if code.name == "GLOBAL"]
    assert named == ["fj_sage.reduction _load"]


@pytest.mark.parametrize("writer", ["passagemath", "sage_9_5"])
def test_files_of_format_1(writer):
    saved = load(str(DATA / f"format_1_{writer}.sobj"))
    r, x = SR.var("r, x")
    assert str(saved["system"]) == "Lagrangian system in r, theta, z with function V"
    assert saved["system"].potential().has(function("V")(r))
    assert (saved["gauge fixed"].status(), saved["gauge fixed"].degrees_of_freedom()) == (
        "regular",
        1,
    )
    assert str(saved["time"].on_shell("z")) == "diff(f(t), t, t)"
    assert [str(branch.on_shell(x.cos())) for branch in saved["branches"]] == ["-1", "1"]
    assert saved["assuming"].degrees_of_freedom() == 0
    assert saved["inconsistent"].status() == "inconsistent"
    assert str(saved["ring"].bracket("x", "p")) == "k/(k + 3)"
    assert saved["ring"].bracket("x", "p").parent() is not SR


def changed(**changes):
    loader, (text,) = catalog.benchmark_1().reduce().__reduce__()
    return loader(json.dumps({**json.loads(text), **changes}))


def test_a_later_format_gets_a_clear_error():
    with pytest.raises(UnsupportedError, match="format 99 by a later fj_sage"):
        changed(version=99, lagrangian={"something": "new"})


@pytest.mark.parametrize(
    "changes",
    [{"format": "other"}, {"lagrangian": ["eval", "x"]}, {"coordinates": 3}, {"reduction": {}}],
)
def test_malformed_data_is_refused(changes):
    with pytest.raises(InputError, match="malformed"):
        changed(**changes)


def test_derived_results_are_not_saved_in_a_form_that_cannot_last():
    reduction = catalog.compound_spring().reduce()
    for result in (reduction.check_lemma(), reduction.bracket_table(), reduction.parameter_locus()):
        assert copy.deepcopy(result) is result
        with pytest.raises(UnsupportedError, match="only systems and reductions"):
            pickle.dumps(result)
