"""Branches that no candidate shows, the notes on those that may be missed, and choosing one."""

import pytest
from sage.misc.latex import latex
from sage.misc.persist import dumps, loads

from fj_sage import DegenerateError, InputError, LagrangianSystem, catalog


def reduce(lagrangian, coordinates, **options):
    return LagrangianSystem(lagrangian, coordinates).reduce(**options)


def lie_on(branches, *functions):
    return [b for b in branches if all(b.on_shell(f).is_trivial_zero() for f in functions)]


def notes(reduction):
    return [line.strip() for line in repr(reduction).splitlines()[1:]]


@pytest.mark.parametrize(
    "constraint, place",
    [
        ("k*x + y*sin(x)", "x"),
        ("k*(x - pi) - y*sin(x)", "x - pi"),
        ("k*(2*x - pi) + y*cos(x)", "2*x - pi"),
        ("k*(b*x - pi) + y*sin(b*x)", "b*x - pi"),
        ("k*(x - pi/6) + y*(sin(x) - 1/2)", "x - pi/6"),
        ("k*(x - a) + y*(sin(x) - sin(a))", "x - a"),
        ("k*(x - log(2)) + y*(exp(x) - 2)", "x - log(2)"),
        ("k*(x - a) + y*(log(x) - log(a))", "x - a"),
        ("k*(x - a) + y*(V(x) - V(a))", "x - a"),
    ],
)
def test_the_branches_do_not_depend_on_a_shift_or_a_scale(constraint, place):
    """The curve, the line on which the constraint vanishes, and the point where they cross."""
    branches = reduce(f"x_dot^2 + y_dot^2 - z*({constraint})", "x y z").branches()
    assert [branch.degrees_of_freedom() for branch in branches] == [1, 1, 0]
    line, _ = lie_on(branches, place)
    assert line.on_shell(line.bracket("y", "p_y")) == 1
    assert notes(line) == ["one of 3 branches: see branches()"]


def test_an_angle_whose_sine_is_a_nested_root():
    reduction = reduce("x_dot^2 + y_dot^2 - z*(k*(x - pi/5) + y*(sin(x) - sin(pi/5)))", "x y z")
    assert len(lie_on(reduction.branches(), "x - pi/5")) == 2


@pytest.mark.parametrize("root", ["x + sin(x)", "x - pi - sin(x)", "x - a + exp(x) - exp(a)"])
def test_a_special_root_is_told_from_the_others(root):
    assert len(reduce(f"x_dot^2 - z*({root})", "x z").branches()) == 2


def test_equations_that_become_dependent_with_none_vanishing():
    """Where a = b, the two torques on a massless arm are the same."""
    springs = "k*(a^2 + b^2) + (x - cos(a) - cos(b))^2 + (y - sin(a) - sin(b))^2"
    branches = reduce(f"x_dot^2 + y_dot^2 - ({springs})", "x y a b").branches()
    assert len(branches) == 2 and lie_on(branches, "a - b")[0].degrees_of_freedom() == 2


def test_coincidences_hold_together():
    twice = reduce("y_dot^2 + v_dot^2 - a^2 + y*cos(a) - b^2 + v*cos(b)", "y v a b").branches()
    assert len(twice) == 4 and len(lie_on(twice, "a", "b")) == 1
    # Three equal springs in series: one branch for each partition into equal lengths.
    chain = reduce("x_dot^2 + y_dot^2 - V(x - z,) - V(z - w,) - V(w - y,)", "x y z w")
    assert "not searched" in repr(chain) and len(chain.branches()) == 5
    assert len(lie_on(chain.branches(), "x - z - w + y")) == 2


def test_a_doubt_is_said_by_every_branch_and_is_saved():
    reduction = reduce("y_dot^2 - z*(x + sin(x) - y - sin(y))", "x y z")
    for result in (reduction, *reduction.branches(), loads(dumps(reduction))):
        assert "further branches may lie" in repr(result)


@pytest.mark.parametrize(
    "lagrangian, names",
    [
        ("x_dot^2 + y_dot^2 - y + l*(y - x*sin(x))", "x y l"),
        ("x_dot^2 + y_dot^2 - l*(k*(x - 1) + y*sin(x))", "x y l"),
        ("a_dot^2 + b_dot^2 + cos(a) + cos(b) + l*(a - 2*b)", "a b l"),
        ("u_dot^2 + cos(u) + cos(v) - (u - v)^2/L", "u v"),
        ("x_dot^2 + y_dot^2 - V(x) - V(y) + l*(x^2 + y^2 - 1)", "x y l"),
        ("r_dot^2 + r^2*h_dot^2 - r^2", "r h"),
        ("r_dot^2 + r^2*(h_dot - z)^2 - r^2", "r h z"),
        ("r_dot^2 + r^2*h_dot^2 + z_dot^2 - g*z + l*(z - r^2)", "r h z l"),
        ("-3*a*a_dot^2/N + a^3*s_dot^2/(2*N) - N*a^3*s^2/2", "a s N"),
    ],
)
def test_ordinary_systems_have_one_branch_and_no_note(lagrangian, names):
    reduction = reduce(lagrangian, names)
    (branch,) = reduction.branches()
    assert notes(reduction) == notes(branch) == []


def test_solutions_where_the_mass_vanishes():
    reduction = reduce("x^2*x_dot^2/2 - 2*w*x*y + w*z + y*z - 2*x", "x y z w")
    assert notes(reduction) == ["one of 3 branches: see branches()"]
    massless = lie_on(reduction.branches(), "x", "z", "w + y")
    assert sorted(int(branch.on_shell("w")) for branch in massless) == [-1, 1]
    held, free = reduce("y^2*x_dot^2 + u_dot^2", "x y u").branches()
    assert lie_on([held, free], "y") == [free] and len(free.gauge_directions()) == 1


def test_a_long_lagrangian_leaves_its_masses_to_branches():
    others = [f"u{i}" for i in range(12)]
    spectators = " + ".join(f"{u}_dot^2 - {u}^2" for u in others)
    lagrangian = f"x^2*x_dot^2/2 - 2*w*x*y + w*z + y*z - 2*x + {spectators}"
    reduction = reduce(lagrangian, [*"xyzw", *others])
    assert "not searched" in repr(reduction) and "not searched" in repr(loads(dumps(reduction)))
    assert [notes(b) for b in reduction.branches()] == [["one of 3 branches: see branches()"]] * 3


@pytest.mark.parametrize(
    "nonzero, zero", [("x", "p_y"), ("p_y", "x"), ("p_x", "p_y"), ("sin(x)", "p_y")]
)
def test_nonzero_chooses_the_branch(nonzero, zero):
    chosen = reduce("y_dot^2/2 + y*x*x_dot", "x y", nonzero=nonzero)
    for reduction in (chosen, loads(dumps(chosen)), *chosen.branches()):
        assert list(map(str, reduction.constraints())) == [zero]
        assert notes(reduction) == [f"among the branches on which {nonzero} does not vanish"]
        assert len(reduction.branches()) == 1
    assert nonzero.replace("p_x", "y") in map(str, chosen.assumptions())
    assert "does not vanish" in latex(chosen) and "does not vanish" in chosen._repr_html_()


def test_nonzero_prunes_the_search():
    """There would be 2^12 branches."""
    lagrangian = " + ".join(f"y{i}_dot^2/2 + y{i}*x{i}*x{i}_dot" for i in range(12))
    names = [f"{q}{i}" for i in range(12) for q in "xy"]
    reduction = reduce(lagrangian, names, nonzero=names[::2])
    assert {*map(str, reduction.constraints())} == {f"p_{y}" for y in names[1::2]}


def test_nonzero_can_choose_a_lesser_or_a_massless_branch():
    lesser = reduce("p*x_dot - p^2 - (u^2 + v^2 - 1)^2 - x*u", "x p u v", nonzero="v")
    assert lesser.degrees_of_freedom() == 0
    massless = reduce(
        "x^2*x_dot^2/2 - 2*w*x*y + w*z + y*z - 2*x", "x y z w", nonzero=["w", "w + 1"]
    )
    assert [int(massless.on_shell(q)) for q in "xw"] == [0, 1]


def test_nonzero_restricts_gauges_and_equilibria():
    rotor = catalog.christ_lee().reduce(nonzero="theta")
    assert rotor.fix_gauge("theta*(theta - 1)").on_shell("theta") == 1
    with pytest.raises(InputError, match="where theta is nonzero"):
        rotor.fix_gauge("theta")
    upper = reduce("x_dot^2 + y_dot^2 - y^2 - z*sin(x)", "x y z", nonzero="cos(x) - 1")
    assert [round(abs(float(e["x"])), 3) for e in upper.equilibria({})] == [3.142]


@pytest.mark.parametrize(
    "nonzero, error, cause",
    [
        (["x", "p_y"], DegenerateError, "no branch qualifies"),
        ("p_x - x*y", InputError, "vanishes identically"),
        ("y_dot", InputError, "momenta such as p_y"),
        ("q", InputError, "q is no variable"),
    ],
)
def test_bad_choices(nonzero, error, cause):
    with pytest.raises(error, match=cause):
        reduce("y_dot^2/2 + y*x*x_dot", "x y", nonzero=nonzero)
