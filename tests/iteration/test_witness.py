"""One point proves that a reduction holds at some values only if reducing there agrees."""

import random
from itertools import product

import pytest
from sage.symbolic.ring import SR

from benchmarks.systems import pendulum
from fj_sage import LagrangianSystem
from fj_sage._iteration.witness import has_witness


def is_witnessed(reduction, values):
    return has_witness(reduction._chain, {name: SR(value) for name, value in values.items()})


def kind(reduction):
    is_regular = reduction.status() == "regular"
    return is_regular and (reduction.degrees_of_freedom(), len(reduction.constraints()))


@pytest.mark.parametrize(
    "system, good, bad",
    [
        (pendulum(2), {"m": 1, "g": 0, "l": 2}, {"m": 1, "g": 1, "l": 0}),
        (pendulum(1), {"m": 3}, {"m": 0}),
        (("(a + b)*x_dot^2/2 - x^2", "x"), {"a": 1, "b": 1}, {"a": 1, "b": -1}),
        (("a*p*x_dot - p^2 - cos(x)", "x p"), {"a": 2}, {"a": 0}),
        (("x_dot^2/2 - (a + b)*z^2 - z*x", "x z"), {"a": 1, "b": 0}, {"a": 1, "b": -1}),
        # The constraint z stays regular where its candidate vanishes altogether.
        (("x_dot^2/2 - (a*x + b)*z^2", "x z"), {"a": 0, "b": 1}, {"a": 0, "b": 0}),
    ],
)
def test_good_and_bad_values(system, good, bad):
    reduction = LagrangianSystem(*system).reduce()
    assert is_witnessed(reduction, good) and not is_witnessed(reduction, bad)


def test_a_sine_that_the_values_can_fix_has_no_witness():
    reduction = LagrangianSystem(
        "sin(x)*p*q_dot + x_dot^2 - p^2 - q^2 - z*(x - a)", "p q x z"
    ).reduce()
    assert not is_witnessed(reduction, {"a": 0})


def test_random_systems_agree_with_their_reductions_at_the_values():
    draw, verdicts = random.Random(5), []
    factors = ["x", "y", "z", "x_dot", "y_dot"]
    for _ in range(25):
        terms = ["x_dot^2", "a*y_dot^2" if draw.random() < 0.5 else "a*y*x_dot", "b*z*y"]
        terms += [
            "*".join([draw.choice(["1", "a", "b", "(a - b)"]), *draw.choices(factors[:count], k=k)])
            for count, k in ((5, 2), (3, 2), (3, 3))
        ]
        system = LagrangianSystem(" + ".join(terms), "x y z")
        reduction = system.reduce()
        for a, b in product((0, 1), repeat=2):
            verdicts.append(is_witnessed(reduction, {"a": a, "b": b}))
            if verdicts[-1]:
                branches = system.subs({"a": a, "b": b}).reduce().branches()
                assert kind(reduction) in map(kind, branches)
    assert 10 < sum(verdicts) < 90
