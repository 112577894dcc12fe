"""Arbitrary functions that ``subs`` makes definite, and that ``assuming`` relates."""

import pytest
from sage.functions.trig import cos
from sage.misc.persist import dumps, loads
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from fj_sage import InputError, LagrangianSystem, LimitError, UnsupportedError

U, V = SR.var("u"), function("V")
HUBBLE = "a'(t) = a(t)*H(t)"


def system(lagrangian, coordinates):
    return LagrangianSystem(lagrangian, coordinates, time="t")


def vanishes(reduction, expression):
    return reduction.on_shell(expression).is_trivial_zero()


@pytest.mark.parametrize(
    "potential, values, expected",
    [
        ("V(x - p,) + V''(2*x)", {"V(u)": "u^3"}, "(x - p)^3 + 12*x"),
        ("V'(x)", {V(U): U**3}, "3*x^2"),
        ("V'(x*p)", {V: (U**3).function(U)}, "3*x^2*p^2"),
        ("V'(x*p)", {V: cos}, "-sin(x*p)"),
        ("V'(x*p)", {V: lambda u: u**2}, "2*x*p"),
        ("V(x) + V'(x)", {"V": "x^2"}, "x^2 + 2*x"),
        ("V(V(x),)", {"V(u)": "u + 1"}, "x + 2"),
        ("D[0, 1](W)(x, p)", {"W(p, x)": "p^2*x^3"}, "6*x*p^2"),
        ("V'(x)", {"V(u)": "k*t*W(u)^2"}, "2*k*t*W(x)*W'(x)"),
        ("V(k*x,)", {"V(u)": "k*u", "k": 2}, "2*k*x"),
        ("V(x) + 2*W(x)", {"V(u)": "W(u)", "W(u)": "V(u)"}, "W(x) + 2*V(x)"),
        ("H'(t)*x", {"H(t)": "a'(t)/a(t)"}, "(a''(t)/a(t) - a'(t)^2/a(t)^2)*x"),
    ],
)
def test_subs_makes_a_function_definite(potential, values, expected):
    found = system(f"p*x_dot - ({potential})", "x p").subs(values).potential()
    assert (found - system(f"p*x_dot - ({expected})", "x p").potential()).expand().is_trivial_zero()


@pytest.mark.parametrize(
    "values, cause",
    [
        ({"W(u)": "u"}, "W is not an arbitrary function"),
        ({"V(u, w)": "u"}, "takes 1 argument"),
        ({"V(2*u)": "u"}, "different symbols"),
        ({"V'(u)": "u"}, "is a derivative"),
        ({"V": "u^2"}, "name the arguments"),
        ({"V(u)": "x"}, "not one of its arguments"),
        ({"V(u)": "p_x"}, "not one of its arguments"),
        ({"V(u)": "t*u"}, "t is not declared"),
        ({"V(u)": "1/u"}, "divides by zero"),
        ({"V(u)": 1, V: cos}, "more than one value"),
    ],
)
def test_bad_definitions(values, cause):
    with pytest.raises(InputError, match=cause):
        LagrangianSystem("x_dot^2 - V(x) - x*V(0,)", "x").subs(values)


def test_a_definition_cannot_grow_without_bound():
    with pytest.raises(LimitError):
        system("x_dot^2 - x*V(V(V(V(9,),),),)", "x").subs({"V(u)": "u^999"})


def test_numerical_work_points_to_subs():
    well = LagrangianSystem("x_dot^2 - V(x)", "x")
    with pytest.raises(UnsupportedError, match=r"subs\(\)"):
        well.reduce().equilibria({})
    assert len(well.subs({"V(u)": "u^4 - u^2"}).reduce().equilibria({})) == 3


def test_a_background_that_gives_a_gauge_symmetry():
    general = system("(x_dot - H(t)*y)^2/2 + (a'(t) - a(t)*H(t))*y^2", "x y")
    assert general.reduce().status() == "regular"
    assert general.subs({"H(t)": "a'(t)/a(t)"}).reduce().status() == "gauge"
    reduction = loads(dumps(general.reduce(assuming=HUBBLE)))
    assert reduction.status() == "gauge" and len(reduction.dirac().first_class()) == 2
    assert vanishes(reduction.fix_gauge("x = a'(t)"), "H(t)*y - a(t)*(H'(t) + H(t)^2)")


def test_a_symmetry_that_needs_the_derivative_of_a_relation():
    """With φ = x/a, this is a²(φ̇ − y)², plus what ä = a(Ḣ + H²) makes vanish."""
    lagrangian = "(x_dot - H(t)*x - a(t)*y)^2 + (a''(t) - a(t)*(H'(t) + H(t)^2))*x^2"
    reduction = system(lagrangian, "x y").reduce(assuming=HUBBLE)
    (transformation,) = reduction.gauge_transformations()
    dx, dy = transformation.variations().values()
    t, e, e_dot = SR.var("t, epsilon, epsilon_dot")
    a, hubble = function("a")(t), function("H")(t)
    change = dx.diff(t) + dx.diff(e) * e_dot - hubble * dx - a * dy
    assert vanishes(reduction, change) and not vanishes(reduction, dx)


@pytest.mark.parametrize(
    "relations, third",
    [
        ("a'(t) = k*a(t)", "k^3*a(t)"),
        (["a'(t) = k*a(t)", "k = 2"], "8*a(t)"),
        (HUBBLE, "a(t)*(H''(t) + 3*H(t)*H'(t) + H(t)^3)"),
        ("a'(t)^2 = 4*a(t)", "0"),
        ("a'(t)^2 = L*a(t)^2 - k", "L*a'(t)"),
        (["a'(t)^2 = L*a(t)^2 - k", "a''(t) = L*a(t)"], "L*a'(t)"),
        ("a''(t) + sin(a(t)) = 0", "-a'(t)*cos(a(t))"),
        ("exp(a(t)) = t", "2/t^3"),
        (["a'(t) = b(t)", "a(t)^2 + b(t)^2 = 1"], "-b(t)"),
        (["a'(t) = b(t)", "a''(t) = b(t)^2"], "2*b(t)^3"),
    ],
)
def test_the_derivatives_of_relations_hold(relations, third):
    driven = system(
        "p*(x_dot - v) + q*(v_dot - w) + r*(w_dot - j) + z*(x - a(t))", "x v w j p q r z"
    )
    reduction = driven.reduce(assuming=relations)
    for result in (reduction, loads(dumps(reduction))):
        assert vanishes(result, f"j - ({third})") and not vanishes(result, "v")


@pytest.mark.parametrize(
    "matter, rate",
    [
        (["3*H(t)^2 = 8*pi*G*rho(t)", "rho'(t) = -3*H(t)*rho(t)"], "-3*H(t)^2/2"),
        (["3*H(t)^2 = f'(t)^2/2 + V(f(t),)", "f''(t) + 3*H(t)*f'(t) + V'(f(t))"], "-f'(t)^2/2"),
    ],
)
def test_the_friedmann_equations_give_the_acceleration(matter, rate):
    reduction = system("x_dot^2/2 + z*(x - a(t))", "x z").reduce(assuming=[HUBBLE, *matter])
    assert vanishes(reduction, f"z - a(t)*(H(t)^2 + {rate})")
    assert "H(t)" in map(str, reduction.assumptions())


def test_derivatives_to_any_order():
    depth = 18
    pairs = " + ".join(f"p{i}*(q{i}_dot - q{i + 1})" for i in range(depth))
    names = [*(f"q{i}" for i in range(depth + 1)), *(f"p{i}" for i in range(depth)), "z"]
    chain = system(f"{pairs} + z*(q0 - a(t))", names)
    assert vanishes(chain.reduce(assuming="a'(t) = 2*a(t)"), f"q{depth} - 2^{depth}*a(t)")
    assert chain.reduce().degrees_of_freedom() == 0


def test_a_lagrangian_with_higher_derivatives_than_the_relation():
    mode = system("x_dot^2/2 + z*(x - diff(a(t, k), t, 3))", "x z")
    assert vanishes(mode.reduce(assuming="diff(a(t, k), t, 2) = -k^2*a(t, k)"), "z + k^2*x")


def test_an_inconsistent_system_names_the_relation_that_it_needs():
    clash = system("x_dot^2 + u*(x - a(t)) + v*(x_dot - b(t))", "x u v")
    assert "unless the given functions satisfy" in repr(clash.reduce())
    assert clash.reduce(assuming=clash.reduce().constraints()[-1]).status() == "gauge"


@pytest.mark.parametrize(
    "relations, error, cause",
    [
        ("a'(t)^2 = a(t)^2", InputError, "several cases"),
        (["a'(t) = 1", "a(t) = t^2"], InputError, "no functions"),
        ("b'(t) = b(t)", InputError, "typo"),
        ("a'(t) = x", InputError, "x is not one"),
        ("a'(t) = p_x", InputError, "momentum"),
        ("a(u,) = u^2", InputError, "subs"),
        (["a'(t) = a(t)", "a(0) = 1"], UnsupportedError, r"imply for a\(0\)"),
        ("V'(a(t)) = 0", UnsupportedError, "no function of the time itself"),
        (["a(t) = t", "V'(a(t)) = a(t) - t"], UnsupportedError, "without end"),
    ],
)
def test_bad_relations(relations, error, cause):
    with pytest.raises(error, match=cause):
        system("x_dot^2/2 + z*(x - a(t))", "x z").reduce(assuming=relations)
