import pytest

import fj_sage as fj

# isort: split
from sage.misc.latex import latex
from sage.rings.rational_field import QQ
from sage.symbolic.assumptions import assumptions, forget
from sage.symbolic.ring import SR

from fj_sage._functions.jets import Jet, jet_name
from fj_sage._reading.symbols import dot, fresh_name, symbol


def test_dot_takes_every_form_of_a_symbol():
    import sympy

    forms = [SR.var("x"), "x", QQ["x,y"].gen(), sympy.Symbol("x")]
    assert [repr(dot(form)) for form in forms] == ["x_dot"] * 4
    assert [repr(dot(form)) for form in (dot("x"), "x'", "ẋ", "x_dot")] == ["x_ddot"] * 4
    assert [repr(dot("x", n)) for n in (0, 3)] == ["x", "x_dddot"]


@pytest.mark.parametrize(
    "args", [(SR.var("x") + 1,), (3,), ("x y",), ("",), ("x", -1), ("x", 1.5), ("x", True)]
)
def test_dot_refuses(args):
    with pytest.raises(fj.InputError):
        dot(*args)


def test_order_is_limited():
    with pytest.raises(fj.LimitError):
        dot("x", 10**12)


@pytest.mark.parametrize(
    "name, expected",
    [
        ("θ_dot", r"\dot{\theta}"),
        ("theta_ddot", r"\ddot{\theta}"),
        ("x1_dot", r"\dot{x}_{1}"),
        ("q_1_dot", r"\dot{q}_{1}"),
        ("lambda_dot", r"\dot{\lambda}"),
        ("x_dddddot", "{{x}^{(5)}}"),
        ("p_θ", r"p_{\theta}"),
    ],
)
def test_latex(name, expected):
    assert latex(symbol(name)) == expected


def test_symbol_keeps_what_the_user_declared():
    positive = SR.var("declared_mass", domain="positive", latex_name=r"\mathcal{M}_0")
    own = SR.var("styled_dot", latex_name="W")
    try:
        before = list(map(str, assumptions()))
        assert (symbol("declared_mass") - positive).is_trivial_zero()
        assert symbol("declared_mass").is_positive()
        assert list(map(str, assumptions())) == before
        assert latex(dot(positive)) == r"\dot{\mathcal{M}}_0"
        assert latex(symbol("styled_dot")) == latex(own) == "{W}"
    finally:
        forget()


def test_names():
    assert jet_name("x_dot", 2) == "x_dddot"
    assert Jet.named("q_1_ddot") == Jet("q_1", 2)
    assert [Jet.named(name).order for name in ("dot", "_dot", "xdot", "x_ot")] == [0] * 4
    assert fresh_name("p_x", {"x"}) == "p_x"
    assert fresh_name("p_x", {"p_x", "p_x_1"}) == "p_x_2"


def test_derivatives_by_time_and_space_commute_and_keep_their_names():
    jet = Jet("A_1").derivative(2, 2).derivative().derivative(1)
    assert jet == Jet("A_1").derivative(1).derivative().derivative(2).derivative(2)
    assert Jet.named(jet.name) == jet == Jet("A_1", 1, (1, 2))
    assert jet.derivative(2, -2).derivative(1, -1).name == "A_1_dot"
