"""Related functions are never taken as independent, everywhere or on the surface."""

import pytest
from sage.functions.log import exp
from sage.functions.trig import cos, sin
from sage.symbolic.constants import I, pi
from sage.symbolic.ring import SR

from fj_sage import DegenerateError, InputError, LagrangianSystem, LimitError, UnsupportedError

IDENTITIES = [
    "sin(x)^2 + cos(x)^2 - 1",
    "sin(3*x) - 3*sin(x) + 4*sin(x)^3",
    "tan(x/2)*sin(x) - 1 + cos(x)",
    "cos(x - y) - cos(x)*cos(y) - sin(x)*sin(y)",
    "sin(x + y)*sin(x - y) - sin(x)^2 + sin(y)^2",
    "sec(x)^2 - tan(x)^2 - 1",
    "sin(x + pi/4) - (sin(x) + cos(x))/sqrt(2)",
    "cos(x + 5*pi/12) - cos(x)*(sqrt(6) - sqrt(2))/4 + sin(x)*(sqrt(6) + sqrt(2))/4",
    "8*cos(pi/7)*cos(2*pi/7)*cos(3*pi/7) - 1",
    "cosh(x)^2 - sinh(x)^2 - 1",
    "tanh(x/2) - (exp(x) - 1)/(exp(x) + 1)",
    "(exp(x/3) + 1)*(exp(x/2) - 1) - exp(5*x/6) + exp(x/3) - exp(x/2) + 1",
    "sin(1/(x + 1)) - sin(1 - x/(x + 1))",
    "log(x*y) - log(x) - log(y)",
    "log(12*x) - 2*log(2) - log(3) - log(x)",
    "log(exp(x)*y) - x - log(y)",
    "x^(a + 1) - x*exp(a*log(x))",
    "sqrt(a*x) - sqrt(a)*sqrt(x)",
    "sqrt(1 - x^2) - sqrt(1 - x)*sqrt(1 + x)",
    "(x^(1/3) + 1)*(x^(1/2) - 1) - x^(5/6) + x^(1/3) - x^(1/2) + 1",
    "sqrt(3 + 2*sqrt(2)) - 1 - sqrt(2)",
    "sin(2*arcsin(x)) - 2*x*sqrt(1 - x^2)",
    "arccos(x) + arcsin(x) - pi/2",
    "sinh(2*arcsinh(x)) - 2*x*sqrt(1 + x^2)",
    "V(sin(x)^2, y) - V(1 - cos(x)^2, y)",
]


def reduce(terms, coordinates):
    return LagrangianSystem(f"x_dot^2/2 + y_dot^2/2 - ({terms})", f"x y {coordinates}").reduce()


@pytest.mark.parametrize("zero", IDENTITIES)
def test_an_identity_is_no_constraint(zero):
    reduction = reduce(f"z*({zero})", "z")
    assert (reduction.status(), reduction.constraints()) == ("gauge", [])
    assert reduce(f"z*({zero} + x - 1/3)", "z").degrees_of_freedom() == 1


def test_complex_exponentials_are_rotations():
    x, z = SR.var("x, z")
    lagrangian = SR.var("x_dot") ** 2 - z * (exp(I * x) - cos(x) - I * sin(x))
    assert LagrangianSystem(lagrangian, [x, z]).reduce().constraints() == []


@pytest.mark.parametrize(
    "constraint, consequence",
    [
        ("x", "sin(x)"),
        ("x", "cos(x) - exp(x)"),
        ("x", "arctan(x)"),
        ("x - 1", "log(x)"),
        ("log(x)", "x - 1"),
        ("exp(x) - 1", "x"),
        ("exp(x) - 2", "x - log(2)"),
        ("x - pi/3", "2*cos(x) - 1"),
        ("x - pi/5", "4*cos(x) - 1 - sqrt(5)"),
        ("x - 1/2", "arcsin(x) - pi/6"),
        ("arctan(x)", "x"),
        ("arcsin(x) - pi/6", "x - 1/2"),
        ("arctan(x) - arctan(y)", "x - y"),
        ("x - a", "sin(x) - sin(a)"),
        ("x - 2*y", "sin(x) - 2*sin(y)*cos(y)"),
        ("x + y - pi", "cos(x) + cos(y)"),
        ("x*y - 1", "log(x) + log(y)"),
        ("x - y", "sqrt(x) - sqrt(y)"),
        ("x - y", "V'(x) - V'(y)"),
        ("x - y", "V'''''''''''(x) - V'''''''''''(y) + V(x) - V(y)"),
        ("x^2 + y^2 - 4", "sqrt(x^2 + y^2) - 2"),
    ],
)
def test_a_relation_that_holds_only_on_the_surface(constraint, consequence):
    both = reduce(f"z*({constraint}) + w*({consequence})", "z w")
    assert (both.status(), both.degrees_of_freedom(), len(both.constraints())) == ("gauge", 1, 3)
    assert reduce(f"z*({constraint})", "z").on_shell(consequence).is_trivial_zero()


@pytest.mark.parametrize(
    "terms",
    [
        "z*exp(x) + w*y",
        "z*(sqrt(x) + 1) + w*y",
        "z*(arctan(x) - 2) + w*y",
        "z*(x - 4*y) + w*(sqrt(x) + 2*sqrt(y))",
        "z*(x - 1) + w*sin(x)",
        "z*(x - a) + w*V(x)",
        "z*(x - pi/3) + w*(2*cos(x) + 1)",
        "z*(x - pi/3) + w*(2*sin(x) + sqrt(3))",
        "z*(x - pi/5) + w*(4*cos(x) - 1 + sqrt(5))",  # true of a conjugate of cos(pi/5)
        "z*(sqrt(3 + 2*sqrt(2)) + 1 + sqrt(2)) + w*y",
    ],
)
def test_transcendental_equations_with_no_solution(terms):
    assert reduce(terms, "z w").status() == "inconsistent"


def test_undecided_transcendental_equations_are_refused():
    with pytest.raises(UnsupportedError, match="cannot decide"):
        reduce("z*(x - cos(x)) + w*(exp(x) - 2 - x)", "z w")


@pytest.mark.parametrize("root", ["sqrt(x^2)", "sqrt(1 - cos(x)^2)", "sqrt(x^2 - 2*x*y + y^2)"])
def test_a_hidden_absolute_value_is_refused(root):
    with pytest.raises(UnsupportedError, match="abs"):
        reduce(root, "")


def test_a_hidden_division_by_zero_is_refused():
    with pytest.raises(InputError, match="zero"):
        reduce("1/(sin(x)^2 + cos(x)^2 - 1)", "")


def test_splitting_a_root_is_recorded():
    assumptions = reduce("sqrt(k/m)*x + sqrt(k*m)*y", "").assumptions()
    assert {"k > 0", "m > 0"} <= set(map(str, assumptions))


def test_doubtful_independence_is_recorded():
    reduction = reduce("arctan(x) + arctan(1/x)", "")
    assert str(reduction.assumptions()[-1]).startswith("independent(")
    assert "assumptions()" in repr(reduction)


def test_arguments_may_bring_new_functions_and_symbols():
    reduction = reduce("cos(x)", "")
    x, c = SR.var("x, c")
    found = reduction.bracket("sin(x/2) + exp(c*x)", "p_x")
    assert (found - cos(x / 2) / 2 - c * exp(c * x)).expand().is_trivial_zero()


def test_an_open_sign_is_refused():
    (reduction,) = [
        b for b in reduce("z*sin(x)", "z").branches() if b.on_shell(cos(SR.var("x"))) == -1
    ]
    with pytest.raises(UnsupportedError, match="half angle"):
        reduction.on_shell("sin(x/2)")


def test_a_pole_on_the_surface_is_refused():
    with pytest.raises(DegenerateError, match="pole"):
        reduce("z*(x - pi)", "z").on_shell(1 / sin(SR.var("x")) + pi)


def test_sums_of_angles_come_back_whole():
    lagrangian = "a_dot^2 + b_dot^2/2 + a_dot*b_dot*cos(a - b) + cos(a) + cos(b)"
    bracket = LagrangianSystem(lagrangian, "a b").reduce().bracket("a", "a_dot")
    a, b = SR.var("a, b")
    assert (1 / bracket - (3 - cos(2 * a - 2 * b)) / 2).expand().is_trivial_zero()


@pytest.mark.parametrize(
    "terms",
    [
        "(x + y + a + b + c + d + 1)^200",
        "sin(x) + sin(x/100000)",
        "log(10^60*x + 10^60)",
        "sqrt(1 + " * 30 + "x" + ")" * 30,
        "1/((x + a + b + 1)^60 - 1)",
        "sin(" + " + ".join(f"1/(x + a{i})" for i in range(40)) + ")",
        " + ".join(f"a{i}" for i in range(6001)),
    ],
    ids=lambda terms: terms[:24],
)
def test_an_expansion_beyond_reason_is_refused(terms):
    with pytest.raises(LimitError):
        reduce(terms, "")


@pytest.mark.parametrize(
    "lagrangian, names, on_the_other_branch",
    [
        ("y_dot^2/2 - k*th^2/2 + y*cos(th)", "y th", "th"),
        ("x_dot^2 + y_dot^2 - V(x - z,) - V(z - y,)", "x y z", "x + y - 2*z"),
        ("x_dot^2 + y_dot^2 + lam*(f(x) - f(y)) + mu*(g(x) - g(y))", "x y lam mu", "x - y"),
    ],
)
def test_a_branch_on_which_atoms_coincide(lagrangian, names, on_the_other_branch):
    branches = LagrangianSystem(lagrangian, names).reduce().branches()
    found = [branch.on_shell(on_the_other_branch).is_trivial_zero() for branch in branches]
    assert sorted(found) == [False, True]


def test_signs_that_an_argument_needs_are_said():
    circle = reduce("z*(x^2 + y^2 - l^2)", "z")
    with pytest.warns(UserWarning, match="assumes l > 0"):
        assert str(circle.on_shell("sqrt(x^2 + y^2)")) == "l"
    with pytest.raises(UnsupportedError, match="that is -1"):
        reduce("z*(x + 1)", "z").on_shell("(x^2)^(1/3)")


def test_conjugate_factors_of_a_denominator_are_joined():
    motion = LagrangianSystem("-m*sqrt(T_dot^2 - x_dot^2) + k*x*T_dot", "T x").reduce()
    assert "(T_dot + sqrt" not in str(motion.equations_of_motion())


@pytest.mark.parametrize("function", ["arctan", "arcsin", "log", "sqrt"])
def test_an_inverse_function_of_a_complex_argument_is_refused(function):
    with pytest.raises(UnsupportedError, match="complex"):
        reduce(f"{function}(x*(-1)^(-1/2))", "")


@pytest.mark.parametrize("function", ["sqrt", "log"])
@pytest.mark.parametrize("quotient", ["(x^2 + 1)/k", "k/(x^2 + 1)"])
def test_a_quotient_under_a_root_or_a_logarithm_keeps_its_way_up(function, quotient):
    potential = f"{function}({quotient})"
    assert str(LagrangianSystem.first_order([0], potential, "x").potential()) == potential


def test_a_quotient_and_its_reciprocal_share_their_root():
    potential = "sqrt((x^2 + 1)/k)*sqrt(k/(x^2 + 1))*x + log((x^2 + 1)/k) + log(k/(x^2 + 1))"
    assert str(LagrangianSystem.first_order([0], potential, "x").potential()) == "x"
