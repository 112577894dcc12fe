"""Theories whose plain elimination swells, and the theorems that spare it."""

import pytest

from fj_sage import FieldTheory, LimitError
from fj_sage._operators.elimination import OperatorElimination
from theories import KNOWN, counts, named, reduction, theory

STRENGTH = r"F_{\mu\nu} = \partial_\mu A_\nu - \partial_\nu A_\mu"
DUAL = r"G = \frac18 \epsilon^{\mu\nu\rho\sigma} F_{\mu\nu} F_{\rho\sigma}"
SKYRME = (
    r"\partial_\mu n^a \partial^\mu n^a - k ((\partial_\mu n^a \partial^\mu n^a)^2"
    r" - \partial_\mu n^a \partial_\nu n^a \partial^\mu n^b \partial^\nu n^b) + L (n^a n^a - 1)"
)
POLYAKOV = (
    r"\frac{h_{11} \dot X^A \dot X_A - 2 h_{01} \dot X^A \partial_x X_A"
    r" + h_{00} \partial_x X^A \partial_x X_A}{\sqrt{h_{01}^2 - h_{00} h_{11}}}"
)
MASSIVE = KNOWN["topologically_massive_gravity"]


def is_multiple(expression, other):
    return (expression / other).normalize().is_numeric()


@pytest.mark.parametrize(
    "text",
    [
        r"-\sqrt{1 + \frac12 F_{\mu\nu} F^{\mu\nu} - G^2}",
        r"-\frac14 F_{\mu\nu} F^{\mu\nu} + a (F_{\mu\nu} F^{\mu\nu})^2 + b G^2",
    ],
)
def test_gauss_law_of_nonlinear_electrodynamics_is_the_divergence_of_the_momentum(text):
    system = FieldTheory(text, [r"A_\mu"], where=[STRENGTH, DUAL])
    result = system.reduce()
    assert counts(result) == ("gauge", 2, 1)
    first_class = result.dirac().first_class()
    momenta, axes = system.variables()[-3:], system.fields()[0].operands()[1:]
    gauss = sum(p.diff(x) for p, x in zip(momenta, axes))
    assert any(is_multiple(constraint, gauss) for constraint in result.constraints())
    assert len(first_class) == 2 and len(result.gauge_transformations()) == 1


def test_a_quartic_term_keeps_the_gauge_symmetry_of_yang_mills():
    case = KNOWN["yang_mills"]
    text = case["lagrangian"] + r" + k (F^a_{\mu\nu} F^{a\mu\nu})^2"
    options = {"spacetime": "t x", "indices": case["indices"], "where": case["where"]}
    assert counts(FieldTheory(text, case["fields"], **options).reduce()) == ("gauge", 0, 3)


def test_the_polyakov_string_has_the_two_virasoro_constraints():
    fields, indices = ["X^A", r"h_{(\mu\nu)}"], {"A": "+---"}
    result = FieldTheory(POLYAKOV, fields, spacetime="t x", indices=indices).reduce()
    assert counts(result) == ("gauge", 2, 3) and len(result.constraints()) == 2
    assert result.on_shell(r"p_{X^A} \partial_x X^A") == 0


def test_the_string_in_the_static_gauge():
    result = reduction("nambu_goto").fix_gauge(["X^0 = t", "X^1 = x"])
    assert counts(result) == ("regular", 1, 0)


@pytest.mark.parametrize(("spacetime", "size"), [("t x y", 3), ("t x y z", 4)])
def test_skyrme_models(spacetime, size):
    result = FieldTheory(SKYRME, ["n^a", "L"], spacetime=spacetime, indices={"a b": size}).reduce()
    assert counts(result) == ("regular", size - 1, 0) and result.on_shell("n^a p_{n^a}") == 0


def test_topologically_massive_gravity_has_a_symmetric_multiplier():
    result = reduction("topologically_massive_gravity")
    assert counts(result) == ("gauge", 1, 6) and list(map(len, result.stages())) == [9, 3, 1]
    assert result.on_shell("e^a_0 h^a_1 - e^a_1 h^a_0") == 0


def test_minimal_massive_gravity():
    more = r" + \epsilon^{abc} e^a_\mu (l e^b_\nu e^c_\rho + s h^b_\nu h^c_\rho))"
    options = {key: MASSIVE[key] for key in ("spacetime", "indices", "where")}
    system = FieldTheory(MASSIVE["lagrangian"][:-1] + more, MASSIVE["fields"], **options)
    assert counts(system.reduce(nonzero=MASSIVE["nonzero"])) == ("gauge", 1, 6)


def test_general_relativity_has_no_torsion_and_two_gravitons():
    with pytest.raises(LimitError):
        theory("general_relativity").reduce(timeout=0.2)
    result = reduction("general_relativity")
    assert counts(result) == ("gauge", 2, 10) and len(result.constraints()) == 16
    torsion = r"\partial_1 e^a_2 - \partial_2 e^a_1 + \omega^{ab}_1 e^b_2 - \omega^{ab}_2 e^b_1"
    assert all(component == 0 for component in result.on_shell(torsion))


def eliminated_rank(result):
    chain = result._chain
    return OperatorElimination(chain.rows, chain.surface).rank


LONG = {"born_infeld", "nambu_goto", "yang_mills_su3"}


@pytest.mark.parametrize("name", [name for name in named("nonlinear") if name not in LONG])
def test_the_bounds_give_the_rank_that_elimination_gives(name):
    assert reduction(name)._chain.rank == eliminated_rank(reduction(name))


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        (r"\dot u^2 - (\partial_x u)^2 + \dot v^2 + w v^2", ["u", "v", "w"]),
        (r"\dot u \dot v + w v^2", ["u", "v", "w"]),
        (r"\dot u \dot v + w (\partial_x v)^3", ["u", "v", "w"]),
        (r"p \dot u - w p^2 - u^3", ["u", "p", "w"]),
        (r"p \dot u + q \dot v - w p - z p^2 q - q^4", ["u", "p", "v", "q", "w", "z"]),
        (r"w \dot u^2 + \dot v \partial_x v - u v^3", ["u", "v", "w"]),
        (r"u^2 \dot v + w u", ["u", "v", "w"]),
        (r"(\dot u - w)^2 + (\dot v - u)^2 + (\partial_x v - z)^4", ["u", "v", "w", "z"]),
    ],
)
def test_the_bounds_hold_where_constraints_are_ineffective_or_ranks_drop(text, fields):
    for branch in FieldTheory(text, fields, spacetime="t x").reduce().branches():
        assert branch._chain.rank == eliminated_rank(branch)
