"""What canonical() and reduced() refuse, and that the verification can fail."""

import pytest
from sage.symbolic.ring import SR

from fj_sage import DegenerateError, InputError, LagrangianSystem, LimitError, UnsupportedError
from fj_sage._canonical import darboux
from fj_sage._canonical.exact import Constants, NoClosedForm
from fj_sage._canonical.quadrature import potential
from fj_sage._canonical.signs import Choices

PENDULUM = ("(x_dot^2 + y_dot^2)/2 - y - lam*(x^2 + y^2 - l^2)", "x y lam")
PLANE = ("(x_dot^2 + y_dot^2)/2 - x*y", "x y")
ROTOR = ("((x_dot + z*y)^2 + (y_dot - z*x)^2)/2", "x y z")
JUNCTION = ("a_dot^2/2 - (a - b)^2/2 + E*cos(b)", "a b")


def reduce(model):
    return LagrangianSystem(*model).reduce()


@pytest.mark.parametrize(
    ("model", "positions", "values", "reason"),
    [
        (PLANE, ["x"], None, "takes 2 positions, not 1"),
        (PLANE, "x x", None, "given twice"),
        (PLANE, ["x", "p_x"], None, r"must commute, but \{x, p_x\} = 1"),
        (PLANE, ["x + y", "(x + y)^2"], None, "not independent"),
        (PLANE, ["x", "w"], None, "w is no variable"),
        (PENDULUM, ["x^2 + y^2"], None, "not independent"),
        (ROTOR, ["x"], None, "not gauge invariant"),
        (PENDULUM, "a", ["x"], "must be a dictionary"),
        (PENDULUM, "a", {"w": "a"}, "w is not among the variables"),
        (PENDULUM, "a", {"x": "sin(a)", "y": "cos(a)"}, "breaks the constraint"),
        (PENDULUM, "b", {"x": "l*sin(a)", "y": "l*cos(a)"}, "b is no variable"),
        (PENDULUM, "a", {"x": "k*sin(a)", "y": "j*cos(a)"}, "typo"),
        (PENDULUM, "a", {"x": "y*a", "y": "a"}, "cannot hold y"),
    ],
)
def test_bad_positions(model, positions, values, reason):
    with pytest.raises(InputError, match=reason):
        reduce(model).canonical(positions, parametrization=values)


@pytest.mark.parametrize(
    ("variables", "reason"),
    [("x", "takes 2 variables"), ("x y", "not independent"), ("x w", "not among the variables")],
)
def test_bad_variables(variables, reason):
    with pytest.raises(InputError, match=reason):
        reduce(PENDULUM).reduced(variables)


def test_no_closed_form():
    with pytest.raises(UnsupportedError, match=r"solved for b.*reduced\(\)"):
        reduce(JUNCTION).canonical(["a"])
    with pytest.raises(UnsupportedError, match="try other variables"):
        reduce(JUNCTION).reduced("a p_a")


def test_a_parametrization_with_no_inverse_still_gives_h():
    chart = reduce(("x_dot^2/2", "x")).canonical("u", parametrization={"x": "u + exp(u)"})
    assert (chart.hamiltonian() - SR("p_u^2/(2*(1 + exp(u))^2)")).is_zero()
    assert "coordinates() is not known" in repr(chart)
    with pytest.raises(UnsupportedError, match="could not be inverted"):
        chart.coordinates()


def test_a_parametrization_that_is_a_gauge_gives_no_invariants():
    chart = reduce(ROTOR).canonical("x", parametrization={"y": 0})
    assert str(chart.hamiltonian()) == "1/2*p_x^2"
    with pytest.raises(UnsupportedError, match="not gauge invariant"):
        chart.coordinates()


def test_systems_with_nothing_to_reduce_to():
    inconsistent, rigid = reduce(("x_dot^2 - y", "x y")), reduce(("x_dot^2 - y*x", "x y"))
    for call in (inconsistent.canonical, inconsistent.reduced, rigid.reduced):
        with pytest.raises(DegenerateError):
            call()
    assert rigid.canonical().positions() == []
    with pytest.raises(DegenerateError):
        rigid.canonical().system()


def test_timeouts():
    for call in (reduce(PENDULUM).canonical, reduce(PENDULUM).reduced):
        with pytest.raises(LimitError):
            call(timeout=0)


def test_wrong_momenta_are_never_returned(monkeypatch):
    monkeypatch.setattr(darboux._Attempt, "momenta", lambda self, positions: [2 * SR.var("p_x")])
    with pytest.raises(UnsupportedError, match="not canonical"):
        reduce(PENDULUM).canonical()


@pytest.mark.parametrize(
    "integrand",
    [
        "x^2*exp(a*x)", "x*log(x)", "1/(x^2 + a^2)", "1/(x*(x + a)^2)", "sin(x)^3", "x*cos(x)",
        "1/sin(x)", "1/sin(x)^2", "sqrt(a^2 - x^2)", "1/sqrt(x^2 + a)", "x/(x^2 + a)^(3/2)",
        "1/(x*sqrt(a + x^3))", "x^2/sqrt(a + x^6)", "1/(x^2 - a)", "tan(x)",
    ],
)  # fmt: skip
def test_quadrature(integrand):
    x, a = SR.var("x, a")
    found = potential(Choices(Constants(["a"], (), None), ()), [SR(integrand)], [x])
    assert abs((found.diff(x) - SR(integrand)).subs({x: 0.3, a: 2}).n()) < 1e-12


def test_no_quadrature():
    x, y = SR.var("x, y")
    for form, variables in (([(x * x).exp()], [x]), ([y, -x], [x, y])):
        with pytest.raises(NoClosedForm):
            potential(Choices(Constants([], (), None), ()), form, variables)
