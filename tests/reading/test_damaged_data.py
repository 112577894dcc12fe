"""Saved data with any one part damaged opens, or raises one of our errors."""

import json
import os
import random
import warnings

import pytest

import fj_sage as fj

# isort: split
from sage.misc.latex import latex
from sage.rings.number_field.number_field import QuadraticField

from fj_sage._reading.fields import (
    field_reading_from_data,
    field_reading_to_data,
    read_field_expressions,
    read_field_theory,
)

ROUNDS = int(os.environ.get("FJ_FUZZ", "1500")) // 10
MISSING = object()
JUNK = [
    *[
        MISSING,
        None,
        True,
        0,
        -1,
        2,
        10**30,
        1.5,
        float("nan"),
        float("inf"),
        {},
        {"x": 1},
        [],
        [[]],
    ],
    *["", "x", "p_x", "x_dot", "t", "x;1", "1/0", "é", "\\", ["x"], [["x"]], ["x", "x"], [None]],
    *[
        ["number", "0"],
        ["number", "1"],
        ["^", ["number", "0"], ["number", "-1"]],
        ["sin", "x_ddot"],
    ],
]


def places(data, path=()):
    yield path
    if isinstance(data, (dict, list)):
        for key in data if isinstance(data, dict) else range(len(data)):
            yield from places(data[key], (*path, key))


def damaged(data, path, junk):
    if not path:
        return None if junk is MISSING else junk
    copy = type(data)(data)
    if path[1:] or junk is not MISSING:
        copy[path[0]] = damaged(data[path[0]], path[1:], junk)
    else:
        del copy[path[0]]
    return copy


def saved(value):
    loader, (text,) = value.__reduce__()

    def load(data):
        opened = loader(json.dumps(data))
        reduction = opened.reduce() if isinstance(opened, fj.LagrangianSystem) else opened
        return repr(opened), latex(opened), reduction.constraints(), reduction.on_shell(r"2\cdot x")

    return json.loads(text), load


def in_a_ring():
    x, y, p, a = QuadraticField(2, "r")["x, y, p, a"].gens()
    return saved(fj.LagrangianSystem.first_order([p, p, 0], p**2 + a * x**2 + y**2, [x, y, p]))


def with_a_notation():
    system = fj.LagrangianSystem.from_latex(
        r"L = \dot x^2 + b_i q_i \dot x - c W, c = 2a",
        "x q_i",
        indices={"i": "+-"},
        functions="W(x)",
    )
    return saved(system.subs({"a": 3}))


def in_a_gauge():
    system = fj.LagrangianSystem(
        "(x_dot - z)^2 + y_dot^2 - (a - b)*x - w*(y - f(t))", "x y z w", time="t"
    )
    return saved(system.reduce(assuming="a = b", nonzero="y").fix_gauge("x = 0"))


def of_a_field_theory():
    where = r"H_\mu = \partial^\nu B_{\mu\nu}"
    reading = read_field_theory(
        r"H_\mu H^\mu + J", r"B_{[\mu\nu]}", spacetime="t x", where=where, functions="J"
    )

    def load(data):
        opened = field_reading_from_data(data)
        return (
            opened.latex_names,
            opened.signature,
            read_field_expressions(r"H_i p_{B_{0i}}", opened),
        )

    return field_reading_to_data(reading), load


@pytest.mark.parametrize("make", [in_a_ring, with_a_notation, in_a_gauge, of_a_field_theory])
def test_only_our_errors_come_out(make):
    (data, load), refused = make(), 0
    load(data)
    cases = [(path, junk) for path in places(data) for junk in JUNK]
    cases = random.Random(0).sample(cases, min(ROUNDS, len(cases)))
    for path, junk in cases:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                load(damaged(data, path, junk))
        except fj.FJError:
            refused += 1
        except Exception as error:
            raise AssertionError(f"{path}: {junk!r}") from error
    assert refused > len(cases) / 2


@pytest.mark.parametrize(
    "text",
    ["", "[]", "{", "[" * 100000, None, b"\xff", '{"format": "fj_sage"}'],
    ids=lambda t: repr(t)[:9],
)
def test_text_that_is_no_saved_data(text):
    with pytest.raises(fj.InputError, match="malformed"):
        fj.system._load(text)


@pytest.mark.parametrize(
    "key", ["time", "coordinates", "version", "ring", "lagrangian", "notation"]
)
def test_an_object_in_place_of_any_value(key):
    data, load = in_a_gauge()
    with pytest.raises(fj.InputError, match="malformed"):
        load({**data, key: {}})
