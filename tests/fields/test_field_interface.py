"""Sources, arguments, errors and saving."""

import json
import pickle
from pathlib import Path

import pytest
from sage.misc.persist import dumps, load, loads
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from fj_sage import (
    DegenerateError,
    FieldTheory,
    FJError,
    InputError,
    LimitError,
    UnsupportedError,
    catalog,
    field_reduction,
)
from theories import KNOWN, counts, reduction, theory

MAXWELL, STRENGTH = KNOWN["maxwell"]["lagrangian"], KNOWN["maxwell"]["where"]
CONSERVED = r"\partial_\mu J^\mu = 0"


def coupled(extra=""):
    text = MAXWELL + r" - J^\mu A_\mu" + extra
    return FieldTheory(text, r"A_\mu", where=STRENGTH, functions=[r"J^\mu"])


def is_zero(expression):
    return SR(expression).expand().is_trivial_zero()


def test_a_gauge_field_demands_a_conserved_current():
    system = coupled()
    result = system.reduce()
    assert result.status() == "inconsistent"
    assert is_zero(result.constraints()[-1] ** 2 - system.expression(r"\partial_\mu J^\mu") ** 2)
    conserved = system.reduce(assuming=CONSERVED)
    assert counts(conserved) == ("gauge", 2, 1)
    assert conserved.on_shell(r"\partial_i p_{A_i} - J^0") == 0
    assert conserved.on_shell(r"\partial_1 \partial_\mu J^\mu") == 0 != conserved.on_shell("J^0")
    assert len(conserved.gauge_transformations()) == 1
    coulomb = conserved.fix_gauge(r"\partial_i A_i = 0")
    assert coulomb.on_shell(r"\nabla^2 A_0 + J^0") == 0


def test_a_massive_field_takes_any_current():
    assert counts(coupled(r" + \frac{m^2}{2} A_\mu A^\mu").reduce()) == ("regular", 3, 0)


def test_functions_can_be_defined():
    system = coupled()
    assert system.subs({r"J^\mu": 0}).reduce().status() == "gauge"
    wave = system.subs({"J^0": r"\sin(x - t)", "J^1": r"\sin(x - t)", "J^2": 0, "J^3": "x"})
    assert wave.reduce().status() == "gauge"
    slope = FieldTheory(r"\dot u^2 - w V'(u + \partial_x u)", "u w", spacetime="t x")
    assert slope.subs({"V(q)": "k q^2"}).reduce().on_shell("u") == 0
    with pytest.raises(InputError, match="not one of its arguments"):
        slope.subs({"V(q)": "q u"})


def test_a_static_source_need_not_vanish():
    system = FieldTheory(MAXWELL + r" - \rho A_0", r"A_\mu", where=STRENGTH, functions=[r"\rho"])
    result = system.reduce(assuming=r"\partial_t \rho = 0")
    assert result.status() == "gauge" and not is_zero(result.on_shell(r"\partial_i p_{A_i}"))


@pytest.mark.parametrize("source, status", [(r"\sin x", "gauge"), (r"\sin(x - t)", "inconsistent")])
def test_an_explicit_source(source, status):
    system = FieldTheory(MAXWELL + rf" - A_0 {source}", r"A_\mu", where=STRENGTH)
    assert system.reduce().status() == status


def test_zero_modes_are_left_out_of_a_linear_theory():
    result = FieldTheory(r"\dot u^2 + a_i \partial_i u", "u a_i").reduce()
    assert len(result.stages()[0]) == 1 and result.on_shell(r"u^2 + \partial_x u") == 0
    assert reduction("maxwell_2d").on_shell("p_{A_1}") == 0
    curl = FieldTheory(r"\dot u^2 + \dot v^2 + w (\partial_x u + \partial_y v)", "u v w").reduce()
    assert not is_zero(curl.on_shell("u v")) and not is_zero(curl.on_shell(r"\partial_y u"))


def test_velocities_are_read_through_the_motion():
    assert is_zero(reduction("proca").on_shell(r"\partial_\mu A^\mu"))
    assert reduction("maxwell").bracket("F_{12}", "F_{02}").symbol() == SR.var("D_x")
    with pytest.raises(DegenerateError, match="arbitrary"):
        reduction("maxwell").on_shell(r"\dot A_0")


def test_a_bracket_of_nonlinear_functions_in_a_linear_theory():
    result, read = reduction("maxwell"), theory("maxwell").expression
    found = result.bracket(r"F_{12}^2", "p_{A_2}").symbol()
    assert is_zero(found - 2 * read("F_{12}") * SR.var("D_x"))
    found = result.bracket(r"\exp F_{12}", r"c \, p_{A_2}").symbol()
    assert is_zero(found - read(r"c \exp F_{12}") * SR.var("D_x"))


def test_components_with_no_latex():
    t, x = SR.var("t x")
    u = function("u")(t, x)
    for density in (u.diff(t) * u.diff(x), "diff(u(t, x), t)*diff(u(t, x), x)"):
        result = FieldTheory(density, ["u"], spacetime="t x").reduce()
        assert result.bracket(u, u.diff(x)).symbol() == SR(1) / 2


def test_assumptions_name_the_inverted_operator():
    coulomb = reduction("maxwell").fix_gauge(r"\partial_i A_i = 0")
    assert list(map(str, coulomb.assumptions())) == ["D_x^2 + D_y^2 + D_z^2"]
    assert list(map(str, reduction("proca").assumptions())) == ["m"]
    assert reduction("maxwell").assumptions() == []


def test_incomplete_and_bad_gauges():
    free = reduction("maxwell")
    assert counts(free.fix_gauge("A_0 = 0")) == ("gauge", 2, 0)
    assert counts(free.fix_gauge("A_0").fix_gauge(r"\partial_i A_i")) == ("regular", 2, 0)
    with pytest.raises(InputError, match="removes physical freedom"):
        free.fix_gauge("A_i = 0")
    with pytest.raises(InputError, match="contradicts"):
        free.fix_gauge(r"\partial_i p_{A_i} = 1")


REFUSED = [
    (InputError, "no field", lambda r: r.on_shell("q")),
    (InputError, "momentum", lambda r: r.bracket("p_B", "A_1")),
    (DegenerateError, "gauge invariant", lambda r: r.bracket("A_1", "p_{A_1}")),
    (DegenerateError, "fix the gauge", lambda r: r.bracket_table()),
    (DegenerateError, "pole", lambda r: r.on_shell(r"\frac{1}{\partial_i p_{A_i}}")),
    (DegenerateError, "linear", lambda r: reduction("sine_gordon").dispersion_relation()),
    (InputError, "can be assumed", lambda r: theory("proca").reduce(assuming="A_0 = 1")),
    (InputError, "not a parameter", lambda r: theory("proca").subs({"k": 1})),
    (LimitError, "timeout", lambda r: theory("yang_mills").reduce(timeout=0)),
    (UnsupportedError, "only systems", lambda r: dumps(r.bracket("F_{12}", "F_{12}"))),
]


@pytest.mark.parametrize("error, words, call", REFUSED)
def test_errors(error, words, call):
    with pytest.raises(error, match=words):
        call(reduction("maxwell"))


def test_the_catalog_has_the_known_theories():
    for name in catalog.field_names():
        known = theory({"massive_fierz_pauli": "fierz_pauli_massive"}.get(name, name))
        assert is_zero(getattr(catalog, name)().lagrangian() - known.lagrangian())


def saved_objects():
    two = FieldTheory(r"(\partial_\mu u)^2 + (\partial_\mu v)^2 + w u v", "u v w", spacetime="t x")
    return {
        "theory": theory("yang_mills"),
        "coulomb": coupled().reduce(assuming=CONSERVED).fix_gauge(r"\partial_i A_i = 0"),
        "inconsistent": coupled().reduce(),
        "branch": two.reduce().branches()[1],
        "nonzero": two.reduce(nonzero="u"),
        "stratum": theory("proca").strata()[1].reduction(),
    }


def assert_same(found):
    for name, expected in saved_objects().items():
        show = FieldTheory._latex_ if isinstance(expected, FieldTheory) else repr  # no typed text
        assert show(found[name]) == show(expected)
        if name != "theory":
            assert str(found[name].constraints()) == str(expected.constraints())
    assert is_zero(
        found["theory"].expression("F^1_{12}") - theory("yang_mills").expression("F^1_{12}")
    )


def test_saving():
    assert_same(loads(dumps(saved_objects())))


@pytest.mark.parametrize("sage", ["passagemath", "sage_9_5"])
def test_files_of_format_2_open(sage):
    assert_same(load(str(Path(__file__).parents[1] / f"data/format_2_{sage}.sobj")))


@pytest.mark.parametrize("value", [None, {}, 3, [["+"]], [[3]], "x"])
def test_damaged_data_raises_our_errors(value):
    text = pickle.loads(pickle.dumps(reduction("proca").__reduce__()[1]))[0]
    for key in json.loads(text)["reduction"]:
        data = json.loads(text)
        data["reduction"][key] = value
        with pytest.raises(FJError):
            field_reduction._load(json.dumps(data))
