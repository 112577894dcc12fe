"""The iteration: outcomes, branches, assumptions, and the article's conventions."""

import warnings

import pytest
from sage.matrix.constructor import matrix
from sage.rings.number_field.number_field import QuadraticField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

import known
from benchmarks import systems
from fj_sage import DegenerateError, InputError, LagrangianSystem, LimitError, catalog


def reduce(lagrangian, coordinates, **options):
    return LagrangianSystem(lagrangian, coordinates).reduce(**options)


def outcome(reduction):
    return reduction.status(), reduction.degrees_of_freedom(), len(reduction.constraints())


def texts(values):
    return [str(value) for value in values]


@pytest.mark.parametrize(
    "name, reason",
    [
        ("benchmark_1", "nondegenerate"),
        ("rods_gauge", "null constraint"),
        ("dependent_constraints", "dependent constraints"),
        ("inconsistent", "inconsistent"),
    ],
)
def test_halt_reasons(name, reason):
    assert known.reduction(name).halt_reason() == reason


def test_the_keys_of_the_article():
    reduction = catalog.benchmark_2().reduce()
    assert reduction["Constraints"] == reduction.constraints()
    assert reduction["ExtendedMatrix"] * reduction["InverseExtendedMatrix"] == 1
    assert len(reduction["ExtendedOneForm"]) == len(reduction["ExtendedSymplecticVariables"]) == 8
    assert (reduction["MatrixStatus"], reduction["IterationCount"]) == ("Regular", 1)
    assert catalog.rods_gauge().reduce()["MatrixStatus"] == "Singular"
    with pytest.raises(InputError, match="Properties"):
        reduction["Constraint"]


def test_the_extended_matrix_is_the_curl_of_the_extended_one_form():
    reduction = catalog.particle_on_sphere().reduce()
    form, variables = reduction.extended_one_form(), reduction.extended_variables()
    slopes = matrix([[a.diff(x) for a in form] for x in variables])
    assert (slopes - slopes.transpose() - reduction.extended_matrix()).expand().is_zero()


def test_a_deep_chain():
    depth = 12
    pairs = " + ".join(f"p{i}*(q{i}_dot - q{i + 1})" for i in range(depth))
    names = [*(f"q{i}" for i in range(depth + 1)), *(f"p{i}" for i in range(depth))]
    system = LagrangianSystem(f"{pairs} - q0^2/2", names)
    assert outcome(system.reduce()) == ("regular", 0, 2 * depth + 1)
    assert len(system.reduce(max_stages=2 * depth + 1).stages()) == 2 * depth + 1
    with pytest.raises(LimitError, match="24 stages"):
        system.reduce(max_stages=2 * depth)


@pytest.mark.parametrize(
    "family, size, expected",
    [
        (systems.rods, 6, ("regular", 5, 1)),
        (systems.ring, 4, ("regular", 4, 2)),
        (systems.series, 5, ("regular", 2, 5)),
        (systems.pendulum, 4, ("regular", 4, 12)),
        (systems.proca, 3, ("regular", 18, 9)),
        (systems.maxwell, 3, ("gauge", 10, 8)),
    ],
)
def test_growing_systems(family, size, expected):
    assert outcome(reduce(*family(size))) == expected


def test_a_rigid_body_by_its_rotation_matrix():
    rows = ["abc", "def", "ghk"]
    kinetic = " + ".join(f"J{j}*{row[j]}_dot^2" for row in rows for j in range(3))
    pairs = [(i, j) for i in range(3) for j in range(i, 3)]
    products = (" + ".join(f"{row[i]}*{row[j]}" for row in rows) for i, j in pairs)
    terms = (f"w{i}{j}*({product} - {int(i == j)})" for (i, j), product in zip(pairs, products))
    names = [*"".join(rows), *(f"w{i}{j}" for i, j in pairs)]
    reduction = reduce(" + ".join([kinetic, *terms]), names)
    assert outcome(reduction) == ("regular", 3, 18)
    determinant = "a*(e*k - f*h) - b*(d*k - f*g) + c*(d*h - e*g)"
    assert texts([reduction.on_shell(f"({determinant})^2")]) == ["1"]
    assert "one of 2 branches" in repr(reduction)


def test_a_four_bar_linkage():
    links = "a*(x^2 + y^2 - l1^2) + b*((x - u)^2 + (y - v)^2 - l2^2) + c*((u - d)^2 + v^2 - l3^2)"
    lagrangian = f"x_dot^2 + y_dot^2 + u_dot^2 + v_dot^2 - g*(y + v) + {links}"
    assert outcome(reduce(lagrangian, "x y u v a b c")) == ("regular", 1, 9)


def test_a_search_that_was_left_out_is_said_and_can_be_asked_for():
    reduction = reduce(*systems.pendulum(2))
    assert "not searched" in repr(reduction)
    (branch,) = reduction.branches()
    assert outcome(branch) == outcome(reduction) and "not searched" not in repr(branch)


def test_the_branch_with_the_most_freedom_is_chosen():
    reduction = reduce("p*x_dot - p^2 - (u^2 + v^2)^2 - m*(u^2 + v^2) - x*u", "x p u v")
    assert [branch.degrees_of_freedom() for branch in reduction.branches()] == [1, 0]
    assert reduction.degrees_of_freedom() == 1 and "one of 2 branches" in repr(reduction)


def test_a_branch_that_no_candidate_shows_as_a_factor():
    reduction = reduce("p*q_dot - p^2 - a*(x*u - y*v) - b*(x*w - y*z)", "q p x y u v w z a b")
    on_the_axis = [
        branch
        for branch in reduction.branches()
        if all(branch.on_shell(name).is_trivial_zero() for name in "xy")
    ]
    assert on_the_axis and not all(b.on_shell("u*z - v*w").is_trivial_zero() for b in on_the_axis)


def test_the_constraints_tell_conjugate_branches_apart():
    reduction = reduce("x_dot^2 + y_dot^2 - z*(x^2 - 2) - w*(y^2 - 2)", "x y z w")
    first, second = reduction.branches()
    assert not all(second.on_shell(c).is_trivial_zero() for c in first.constraints())


def test_poles_and_factors_with_no_zero_make_no_branch():
    reduction = reduce("x_dot^2 + 1/y + y_dot^2 - z*k*y*exp(y)*(x - 1)/(x - 3)", "x y z")
    assert len(reduction.branches()) == 1 and outcome(reduction) == ("regular", 1, 3)


def test_an_inconsistent_system_says_what_would_make_it_consistent():
    system = LagrangianSystem("x_dot^2 - y*(x - a) - z*(x - b)", "x y z")
    reduction = system.reduce()
    assert "unless the parameters satisfy a - b = 0" in repr(reduction)
    assert reduction.branches() == []
    for ask in (reduction.degrees_of_freedom, reduction.null_modes, reduction.bracket_table):
        with pytest.raises(DegenerateError, match="a - b = 0"):
            ask()
    assert outcome(system.reduce(assuming=reduction.constraints()[-1])) == ("gauge", 0, 3)


@pytest.mark.parametrize(
    "surface", ["x^2 + 1", "x^2 + y^2", "(x - y)^2 + a^2", "sin(x) - 2", "exp(x) + 1"]
)
def test_a_surface_with_no_smooth_real_point_gets_a_warning(surface):
    with pytest.warns(UserWarning, match="no smooth real point"):
        reduction = reduce(f"x_dot^2 + y_dot^2 - z*({surface})", "x y z")
    assert "no smooth real point" in repr(reduction)


@pytest.mark.parametrize("surface", ["x^2 - 1", "x^2 + y^2 - a^2", "x^2 + a", "x^3 + 2", "x*y + 1"])
def test_a_real_surface_gets_none(surface):
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        assert reduce(f"x_dot^2 + y_dot^2 - z*({surface})", "x y z").status() == "regular"


def test_the_assumptions_hold_what_the_lowering_and_the_ranks_need():
    mass = reduce("a*x_dot^2/2 + b*x_dot*y_dot + k*y_dot^2/2 - x^2 - y^2", "x y")
    assert texts(mass.assumptions()) == ["b^2 - a*k"]
    assert set(texts(known.reduction("sphere_first_order").assumptions())) == {"m", "R"}
    assert texts(reduce("x_dot^2 + y_dot^2 + u*(x - a) + v*x*y", "x y u v").assumptions()) == ["a"]
    assert "q1 - q2" in texts(known.reduction("rank_jump").assumptions())


def test_assuming_a_relation_that_is_not_linear():
    system = LagrangianSystem("(x_dot + y_dot)^2 - a*x^2 + 2*y^2/a", "x y")
    assert outcome(system.reduce()) == ("regular", 1, 1)
    assert outcome(system.reduce(assuming="a^2 = 2")) == ("regular", 0, 3)


@pytest.mark.parametrize(
    "assuming, cause",
    [
        ("a*b = 0", "several cases"),
        (["a = 1", "a = 2"], "no value"),
        ("x = a", "x is not one"),
        ("c = 0", "pole"),
        ("a > 0", ">"),
    ],
)
def test_bad_assumptions(assuming, cause):
    with pytest.raises(InputError, match=cause):
        reduce("(x_dot + y_dot)^2/c - a*x^2 - b*y^2", "x y", assuming=assuming)


def test_solutions_that_lie_where_the_hessian_degenerates_are_found():
    reduction = reduce("x*y_dot^2/2 + x_dot^2/2 + z*x - y^2", "x y z")
    assert (reduction.status(), reduction.degrees_of_freedom()) == ("regular", 0)
    assert texts(map(reduction.on_shell, "xyz")) == ["0", "0", "0"]


@pytest.mark.parametrize(
    "lagrangian, pairs",
    [
        ("(1 + y^2)*x_dot^2 + x*x_dot*y_dot + y_dot^2 + y*x_dot - V(x, y)", ["x", "y"]),
        ("-m*sqrt(1 - x_dot^2 - y_dot^2) - x*y", ["x", "y"]),
        ("x_dot^4 + y_dot^2 - x*y", ["x", "y"]),
        ("x_dddot^2 + y_ddot^4 - x*y", ["x", "y", "x_dot", "y_dot", "x_ddot"]),
    ],
)
def test_a_regular_lagrangian_has_canonical_brackets(lagrangian, pairs):
    reduction = reduce(lagrangian, "x y")
    assert (reduction.status(), reduction.degrees_of_freedom()) == ("regular", len(pairs))
    for a in pairs:
        for b in pairs:
            found = [
                reduction.bracket(*pair) for pair in ((a, b), (a, f"p_{b}"), (f"p_{a}", f"p_{b}"))
            ]
            assert texts(found) == ["0", str(int(a == b)), "0"]


def test_explicit_time_drives_the_constraints():
    reduction = LagrangianSystem("x_dot^2/2 + z*(x - f(t))", "x z", time="t").reduce()
    assert texts(map(reduction.on_shell, ["p_x - f'(t)", "z - f''(t)"])) == ["0", "0"]
    growing = LagrangianSystem("exp(t)*p*q_dot - p^2/2 - z*(p - 1)", "q p z", time="t").reduce()
    assert growing.status() == "inconsistent"


def test_generated_names_avoid_the_users():
    system = LagrangianSystem("p_x*(x_dot + y_dot)^2/2 - lambda_1*x^2 - y^2", "x y")
    reduction = system.reduce()
    names = texts([*reduction.extended_variables(), *system.parameters()])
    assert len(set(names)) == len(names) == 6
    assert texts([reduction.bracket("x + y", system.variables()[-1])]) == ["1"]


def test_a_float_is_its_decimal():
    x, y, p = SR.var("x, y, p")
    system = LagrangianSystem.first_order([p, p, 0], p**2 + 0.1 * x**2 + 0.2 * y**2, [x, y, p])
    assert system.reduce().bracket(x, p).pyobject() == QQ((2, 3))


def test_polynomials_in_and_rational_functions_out():
    ring = PolynomialRing(QQ, "x, y, x_dot, y_dot, a")
    x, y, x_dot, y_dot, a = ring.gens()
    reduction = LagrangianSystem((x_dot + y_dot) ** 2 - x**2 / a - y**2, [x, y]).reduce()
    results = [
        reduction.bracket(x, "p_x"),
        *reduction.constraints(),
        *reduction.extended_variables(),
    ]
    assert results[0] == a / (a + 1)
    assert all(r.parent() is not SR for r in [*results, reduction.inverse_extended_matrix()[0, 0]])


def test_a_ring_over_a_number_field():
    field = QuadraticField(2, "r")
    x, y, p = PolynomialRing(field, "x, y, p").gens()
    system = LagrangianSystem.first_order([p, p, 0], p**2 + field.gen() * x**2 + y**2, [x, y, p])
    assert system.reduce().bracket(x, p) == field.gen() - 1


def test_first_order_refuses_a_quadratic_kinetic_term():
    with pytest.raises(InputError, match="not affine"):
        LagrangianSystem.first_order("x_dot^2", "x^2", "x")


def test_subs_refuses_what_is_no_parameter_and_a_pole():
    system = LagrangianSystem("x_dot^2/m - x^2", "x")
    with pytest.raises(InputError, match="x is not a parameter"):
        system.subs({"x": 1})
    with pytest.raises(InputError, match="pole at m = 0"):
        system.subs({"m": 0})


def test_results_cannot_be_changed_from_outside():
    reduction = catalog.benchmark_1().reduce()
    reduction.constraints().clear()
    assert len(reduction.constraints()) == 1
    with pytest.raises(ValueError, match="immutable"):
        reduction.inverse_extended_matrix()[0, 0] = 1


def test_solutions_that_lie_where_the_core_degenerates_are_found():
    reduction = reduce("p*x*p_dot - 2*p^2 - x - z*x", "x p z")
    assert texts(map(reduction.on_shell, "xpz")) == ["0", "0", "-1"]


def test_a_candidate_keeps_the_factor_that_a_pivot_of_the_core_would_cancel():
    reduction = reduce("u_dot^2/2 + x^2*y_dot/2 - x^2*u/2 + lam*y", "u x y lam")
    assert outcome(reduction) == ("regular", 1, 3)
    assert texts([reduction.on_shell("x"), reduction.bracket("u", "p_u")]) == ["0", "1"]
    spin = reduce("S*cos(th)*ph_dot - B*cos(th) + lam*ph", "th ph lam")
    assert texts([spin.on_shell("sin(th)")]) == ["0"]


def test_a_branch_where_the_hessian_degenerates_can_have_the_most_freedom():
    lagrangian = "(u_dot^2 + v_dot^2)/2 + y^2*x_dot^2/2 + lam*y*u + mu*y*v"
    reduction = reduce(lagrangian, "u v x y lam mu")
    assert reduction.degrees_of_freedom() == 2 and texts([reduction.on_shell("y")]) == ["0"]
    tied = reduce("u_dot^2/2 + y*x_dot^2/2 + lam*y*(y - 1) + mu*y*u", "u x y lam mu")
    assert texts(branch.on_shell("y") for branch in tied.branches()) == ["1", "0"]


@pytest.mark.parametrize(
    "lagrangian, names, freedom",
    [
        (
            "x_dot^2 + y_dot^2 + z_dot^2 - g*z + lam*(x^2/a^2 + y^2/b^2 + z^2/c^2 - 1)",
            "x y z lam",
            2,
        ),
        ("x_dot^2 + y_dot^2 - g*y + lam*((x - a*cos(w*t))^2 + y^2 - l(t)^2)", "x y lam", 1),
    ],
)
def test_an_ellipsoid_and_a_driven_pendulum(lagrangian, names, freedom):
    reduction = LagrangianSystem(lagrangian, names, time="t").reduce()
    assert outcome(reduction) == ("regular", freedom, 3)


def test_the_velocity_of_a_dependent_momentum():
    reduction = reduce("(x_dot + y_dot)^2/2 - x^2 - y^2", "x y")
    assert texts([reduction.on_shell("p_y_dot + 2*y")]) == ["0"]


def test_time_is_no_parameter_to_choose():
    clash = LagrangianSystem("x_dot^2 + u*(x - t) + v*(x - 1)", "x u v", time="t").reduce()
    assert clash.status() == "inconsistent" and "unless" not in repr(clash)


@pytest.mark.parametrize(
    "typo, cause", [("x*px", "is it p_x"), ("x*p_z", "p_z is no"), ("q", "q is no")]
)
def test_a_mistyped_argument_is_not_taken_for_a_constant(typo, cause):
    reduction = reduce("x_dot^2 - k*x^2", "x")
    with pytest.raises(InputError, match=cause):
        reduction.bracket("x", typo)
    assert texts([reduction.bracket("x", "c*p_x"), reduction.bracket("x", "k")]) == ["c", "0"]
