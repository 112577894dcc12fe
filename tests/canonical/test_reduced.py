"""Reduced systems, and the motion in them and under H."""

import numpy
import pytest
from sage.symbolic.ring import SR

from fj_sage import LagrangianSystem, catalog
from known import CASES, reduction
from pullback import same

JUNCTION = "C*a_dot^2/2 - (a - b)^2/(2*L) + E*cos(b)"
SPHERE = "(x_dot^2 + y_dot^2 + z_dot^2)/2 + g*z - lam*(x^2 + y^2 + z^2 - 4)"
TIMES = numpy.linspace(0, 1.5, 4)


@pytest.mark.parametrize(
    "name",
    [n for n, c in CASES.items() if c.branches and c.branches[0].dof and n != "free_function"],
)
def test_nothing_is_left_to_reduce(name):
    system = reduction(name).reduced()
    again = system.reduce()
    assert len(system.variables()) == 2 * CASES[name].branches[0].dof
    assert (again.status(), again.constraints()) == ("regular", [])


@pytest.mark.parametrize(
    ("text", "names", "variables"),
    [
        (JUNCTION, "a b", None),
        ("(x_dot + y_dot)^2/2 - a*x^2 - b*y^4", "x y", None),
        ("(x_dot + y_dot)^2/2 - a*x^2 - b*y^2", "x y", "p_x y"),
        (SPHERE, "x y z lam", "y z p_y p_z"),
    ],
)
def test_brackets_are_those_of_the_reduction(text, names, variables):
    result = LagrangianSystem(text, names).reduce()
    system = result.reduced(variables)
    if variables:
        assert " ".join(map(str, system.variables())) == variables
    first, *others = system.variables()
    for other in others:
        found = system.reduce().bracket(first, other)
        assert result.on_shell(found - result.bracket(first, other)) == 0


def test_momenta_in_place_of_velocities():
    free = LagrangianSystem("-m*sqrt(u_dot^2 - x_dot^2 - y_dot^2)", "u x y").reduce()
    fixed = free.fix_gauge("u = t", time="t")
    assert same(fixed.reduced("x y p_x p_y").potential(), "sqrt(m^2 + p_x^2 + p_y^2)")
    assert "with v_x = x_dot" in repr(fixed.reduced("x y x_dot y_dot"))


def test_the_summary_names_the_gauge_the_root_and_the_relations():
    system = catalog.frw_cosmology().reduce().reduced()
    assert "in the gauge" in repr(system) and "with the root" in system._repr_html_()
    result = LagrangianSystem("a*x_dot^2 - b*x^2", "x").reduce(assuming="a^2 + b^2 = 1")
    assert "valid if a^2 + b^2 - 1 = 0" in repr(result.reduced())


@pytest.mark.parametrize(
    ("text", "names", "values", "options", "gauge"),
    [
        (JUNCTION, "a b", {"C": 2, "L": "1/3", "E": 1}, {}, None),
        (SPHERE, "x y z lam", {"g": 1}, {}, None),
        (
            SPHERE, "x y z lam", {"g": 1},
            {"parametrization": {"x": "2*sin(a)*cos(b)", "y": "2*sin(a)*sin(b)", "z": "2*cos(a)"}},
            None,
        ),
        ("(a_dot^2 + 2*b_dot^2)/2 + cos(a) + cos(b) + z*(a - b - sin(t))", "a b z", {}, {}, None),
        ("(a_dot - b_dot)^2 + a_dot^2 + cos(a - b) - (a - c)^2 - (c - b)^2", "a b c", {}, {}, None),
        ("exp(t/2)*(x*y_dot - y*x_dot)/2 - x^2 - y^4", "x y", {}, {}, None),
        ("log(y)/x*x_dot - x - y + log(x) + log(y)", "x y", {}, {}, None),
        ("((x_dot + z*y)^2 + (y_dot - z*x)^2)/2 - (x^2 + y^2 - 1)^2", "x y z", {}, {}, "y"),
    ],
)  # fmt: skip
def test_the_motion_under_h_is_that_of_the_system(text, names, values, options, gauge):
    result = LagrangianSystem(text, names, time="t" if "(t" in text else None).reduce()
    chart = result.canonical(**options)
    new = chart.positions() + chart.momenta()
    start = {z: 0.5 + 0.1 * i for i, z in enumerate(new)}
    path = chart.system().reduce().integrate(start, TIMES, values)
    numbers = {SR.var(name): SR(value) for name, value in values.items()}

    def embedded(step):
        point = {**numbers, SR.var("t"): TIMES[step], **{z: float(path[z][step]) for z in new}}
        return {x: float(image.subs(point)) for x, image in chart.embedding().items()}

    original = (result.fix_gauge(gauge) if gauge else result).integrate(embedded(0), TIMES, values)
    assert abs(path[new[0]][-1] - path[new[0]][0]) > 0.01
    for step in range(len(TIMES)):
        for x, value in embedded(step).items():
            assert original[x][step] == pytest.approx(value, abs=1e-7)
