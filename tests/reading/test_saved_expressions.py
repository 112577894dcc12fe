import json

import pytest

import fj_sage as fj

# isort: split
from sage.functions.log import exp
from sage.functions.trig import arctan
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from fj_sage._reading.saved.expressions import from_plain, to_plain

x, y = SR.var("x y")
V, W = function("V"), function("W", nargs=2, latex_name=r"\mathcal{W}")


@pytest.mark.parametrize(
    "expression",
    [
        SR(0),
        SR(-(7**3000)) / 3,
        SR.symbol("lambda") * SR.symbol("θ_dot") + SR.symbol("e") * exp(1),
        SR.symbol("pi") * SR.pi() + SR.symbol("I") * (2 + 3 * SR(-1).sqrt()),
        -2 * (x - y) * (y + 1) ** 2 / (3 * x + 6).sqrt() + arctan(x) ** y,
        V(x**2).diff(x, 2) * V(V(y)),
        W(x, y).diff(y, x, y),
    ],
    ids=range(7),
)
def test_round_trip(expression):
    data = json.loads(json.dumps(to_plain(expression)))
    assert (from_plain(data) - expression).is_trivial_zero()


def test_the_format_is_fixed():
    head = {"name": "W", "derivative": [1], "nargs": 2, "latex_name": r"\mathcal{W}"}
    assert to_plain(W(x, y).diff(y) + x.sqrt() / 2 + exp(SR.pi())) == [
        "+",
        ["*", ["^", "x", ["number", "1/2"]], ["number", "1/2"]],
        ["exp", ["constant", "pi"]],
        ["function", head, "x", "y"],
    ]


@pytest.mark.parametrize(
    "data",
    [
        None,
        1,
        [],
        "x + 1",
        ["+"],
        [["+"], "x"],
        ["number", 1],
        ["number", "1/0"],
        ["number", "1.5"],
        ["constant", "e"],
        ["^", "x"],
        ["^", ["number", "0"], ["number", "-1"]],
        ["floor", "x"],
        ["function", "V", "x"],
        ["function", {"name": "V"}],
        ["function", {"name": "sin"}, "x"],
        ["function", {"name": "V", "nargs": 2}, "x"],
        ["function", {"name": "V", "derivative": [1]}, "x"],
        ["function", {"name": "V", "latex_name": "\ud800"}, "x"],
    ],
    ids=ascii,
)
def test_malformed(data):
    with pytest.raises(fj.InputError):
        from_plain(data)


def test_limits_hold_for_saved_data():
    cycle = ["sin"]
    cycle.append(cycle)
    for data in (cycle, ["^", ["number", "9"], ["number", "9" * 20]]):
        with pytest.raises(fj.LimitError):
            from_plain(data)
