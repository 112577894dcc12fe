"""The note on multipliers that enforce a non-integrable constraint on the velocities."""

import pytest
from sage.misc.latex import latex
from sage.misc.persist import dumps, loads

from fj_sage import LagrangianSystem
from fj_sage._command import main

KINETIC = "(x'^2 + y'^2 + u'^2 + w'^2)/2"
COIN = "l*(x' - u'*cos(w)) + m*(y' - u'*sin(w))"


def reduce(lagrangian):
    names = [q for q in "xyuwvlmpr" if q in lagrangian.replace("exp", "").replace("sqrt", "")]
    return LagrangianSystem(lagrangian, names, time="t").reduce()


@pytest.mark.parametrize(
    "terms",
    [
        COIN,
        "l*(u' - y*x')",
        "l*(x' - t*y')",
        "l*(y*x' - x*y' - 1)",
        "l*(x' - u' + k*y) + m*(y' + w' - k*x)",
        "l*(x' - v*cos(w)) + m*(y' - v*sin(w))",
        "l*(x' - y) + m*(u' - y*w')",
        "l*(x'^2 + y'^2 - 1)",
        "l*(u' - y*x')^2",
    ],
)
def test_a_non_integrable_constraint_is_said(terms):
    assert "vakonomic" in repr(reduce(f"{KINETIC} + {terms}"))


@pytest.mark.parametrize(
    "terms",
    [
        "l*(x*x' + y*y')",
        "l*(y*x' - x*y')",
        "l*exp(u)*(x' + y')",
        "l*(x' - t*y' - y)",
        "l*(u' - y*x') + m*y'",
        "(l + m)*(u' - y*x') + (l - m)*y'",
        "l*(u' - y*x') + m*(y - x)",
        "l*(x'^2 - 2*y'^2)",
        "l*(x'^2 - x)",
        "l*(x' - y)",
        "l*(x' - y) + m*(y' - u)",
        "l*(u' - v*x') + v^2",
    ],
)
def test_an_integrable_one_or_a_name_is_not(terms):
    assert "vakonomic" not in repr(reduce(f"{KINETIC} + {terms}"))


def test_first_order_lagrangians():
    assert "vakonomic" not in repr(reduce("p*(x' - y*u) + r*(y' - u^2) - u^2"))
    assert "vakonomic" in repr(reduce("p*x' + r*y' + v*u' - p^2 - r^2 - v^2 + l*(u' - y*x')"))


def test_every_form_of_the_summary_has_the_note(capsys):
    coin = reduce(f"{KINETIC} + {COIN}")
    main([f"{KINETIC} + l*(u' - y*x')", *"xyuwl"])
    forms = [latex(coin), coin._repr_html_(), repr(loads(dumps(coin))), capsys.readouterr().out]
    assert all("vakonomic" in form for form in forms)
