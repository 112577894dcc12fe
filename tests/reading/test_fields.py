"""Field theories in index notation, against their components written by hand."""

# ruff: noqa: E501 (a formula is easier to check in one piece)

import json
from dataclasses import replace
from itertools import product

import pytest

import fj_sage as fj

# isort: split
import sympy
from sage.algebras.lie_algebras.lie_algebra import LieAlgebra
from sage.rings.rational_field import QQ
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from fj_sage._functions.jets import Jet
from fj_sage._reading.fields import (
    field_reading_from_data,
    field_reading_to_data,
    read_field_equations,
    read_field_expressions,
    read_field_theory,
)
from fj_sage._reading.indices.ranges import declared_range
from fj_sage._reading.symbols import symbol

STRENGTH = r"F_{\mu\nu} = \partial_\mu A_\nu - \partial_\nu A_\mu"
COLOURED = r"F^a_{\mu\nu} = \partial_\mu A^a_\nu - \partial_\nu A^a_\mu + g f^{abc} A^b_\mu A^c_\nu"
SIGNS = (1, -1, -1, -1)
g, k, m, t, x = map(SR.symbol, "gkmtx")


def d(name, *axes):
    jet = Jet(name)
    for axis in axes:
        jet = jet.derivative(axis)
    return symbol(jet.name)


def same(found, expected):
    return (found - expected).expand().is_trivial_zero()


def one(text, reading):
    ((key, value),) = read_field_expressions(text, reading)
    assert key == ()
    return value


def strength(mu, nu):
    return d(f"A_{nu}", mu) - d(f"A_{mu}", nu)


MAXWELL = sum(strength(0, i) ** 2 - strength(i, i % 3 + 1) ** 2 for i in (1, 2, 3)) / 2


def maxwell(more="", **options):
    return read_field_theory(
        r"-\frac14 F_{\mu\nu} F^{\mu\nu}" + more, r"A_\mu", where=STRENGTH, **options
    )


def test_proca_with_a_source_in_both_signatures():
    square = d("A_0") ** 2 - sum(d(f"A_{i}") ** 2 for i in (1, 2, 3))
    current = sum(function(f"J_{mu}")(*SR.var("t, x, y, z")) * d(f"A_{mu}") for mu in range(4))
    for signature, sign in ((None, 1), ("-+++", -1)):
        reading = maxwell(r" + m^2 A_\mu^2 - J^\mu A_\mu", signature=signature, functions=r"J^\mu")
        assert same(reading.lagrangian, MAXWELL + sign * m**2 * square - current)
        assert reading.signature == tuple(sign * s for s in SIGNS)
    assert reading.components == ("A_0", "A_1", "A_2", "A_3") and reading.parameters == ("m",)
    assert list(map(str, reading.functions)) == ["J_0", "J_1", "J_2", "J_3"]


def test_maxwell_in_vectors():
    where = [r"\vec E = \nabla A_0 - \dot{\vec A}", r"\vec B = \nabla\times\vec A"]
    reading = read_field_theory(r"\frac12 (\vec E^2 - |\vec B|^2)", r"A_0, \vec A", where=where)
    assert same(reading.lagrangian, MAXWELL)
    assert same(one("B_z", reading), strength(1, 2)) and same(one(r"\nabla\cdot\vec B", reading), 0)


def test_chern_simons_and_the_constants():
    reading = read_field_theory(
        r"\epsilon^{\mu\nu\rho} A_\mu \partial_\nu A_\rho", r"A_\mu", spacetime="t x y"
    )
    assert same(
        reading.lagrangian, sum(d(f"A_{a}") * strength((a + 1) % 3, (a + 2) % 3) for a in range(3))
    )
    reading = maxwell(indices={"a b c": "-++"})
    values = {
        **{r"\epsilon^{0123}": 1, r"\varepsilon_{0123}": -1, r"\epsilon^{0ijk}\epsilon_{ijk}": 6},
        **{r"\eta_{11}": -1, r"\eta^\mu_\mu": 4, r"\delta_{ii}": 3, r"\eta^{ij}\delta_{ij}": -3},
        **{r"\epsilon_{abc}\epsilon^{abc}": -6, r"\epsilon_{a12}\delta^a_0": 1},
    }
    assert {text: one(text, reading) for text in values} == values


def test_yang_mills():
    reading = read_field_theory(
        r"-\frac14 F^a_{\mu\nu} F^{a\mu\nu}", r"A^a_\mu", where=COLOURED, indices={"a b c": "su(2)"}
    )

    def field(a, mu, nu):
        b, c = a % 3 + 1, (a + 1) % 3 + 1
        cross = d(f"A_{b}_{mu}") * d(f"A_{c}_{nu}") - d(f"A_{c}_{mu}") * d(f"A_{b}_{nu}")
        return d(f"A_{a}_{nu}", mu) - d(f"A_{a}_{mu}", nu) + g * cross

    terms = product((1, 2, 3), range(4), range(4))
    assert same(
        reading.lagrangian, -sum(SIGNS[u] * SIGNS[v] * field(a, u, v) ** 2 for a, u, v in terms) / 4
    )
    assert reading.latex_names["A_2_0"] == "A^{2}_{0}"
    for text in ("A^2_1", "A_1^2", "A_2_1", "-A^{21}", r"\delta^a_2 A_1^a"):
        assert same(one(text, reading), d("A_2_1"))
    abelian = reading.with_values(reading.lagrangian.subs({g: 0}), {g: SR(0)})
    assert same(one("F^3_{01}", abelian), field(3, 0, 1).subs({g: 0}))


def test_fierz_pauli_with_the_trace_under_the_same_letter():
    text = r"\partial_\rho h_{\mu\nu} \partial^\rho h^{\mu\nu} + \partial^\mu h_{\mu\nu} \partial^\nu h - h^2"
    reading = read_field_theory(text, r"h_{(\mu\nu)}", where=r"h = h^\mu{}_\mu")

    def h(mu, nu, *axes):
        return d(f"h_{min(mu, nu)}_{max(mu, nu)}", *axes)

    expected = -(sum(SIGNS[a] * h(a, a) for a in range(4)) ** 2)
    for a, b, c in product(range(4), repeat=3):
        expected += SIGNS[a] * SIGNS[b] * SIGNS[c] * (h(a, b, c) ** 2 + h(a, b, a) * h(c, c, b))
    assert same(reading.lagrangian, expected) and len(reading.components) == 10


def test_symmetries_of_any_rank():
    fields = r"\phi_{(\mu\nu\rho)}, C_{[\mu\nu\rho]}, \omega^{[ab]}_\mu"
    text = r"\phi_{\mu\nu\rho}^2 + C_{\mu\nu\rho}^2 + \omega_\mu{}^a{}_b \omega^{\mu b}{}_a"
    reading = read_field_theory(text, fields, indices={"a b": 2})
    assert [len(field.independent) for field in reading.fields] == [20, 4, 4]
    assert reading.fields[1].components[2, 1, 3] == (-1, "C_1_2_3")
    assert reading.fields[1].components[1, 1, 3] is None
    coefficients = {
        "phi_0_1_1": 3,
        "phi_1_2_3": -6,
        "C_0_1_2": 6,
        "omega_1_2_0": -2,
        "omega_1_2_1": 2,
    }
    assert {
        n: reading.lagrangian.expand().coefficient(d(n), 2) for n in coefficients
    } == coefficients
    assert same(one(r"p_{\omega^{21}_0} + p_{C_{112}}", reading), -d("p_omega_1_2_0"))


def test_scalars_in_every_notation():
    wave = d("phi", 0) ** 2 - d("phi", 1) ** 2
    q, p = function("phi")(t, x), sympy.Function("phi")(*sympy.symbols("t x"))
    for form in [
        *(r"(\partial\phi)^2", r"\partial_\mu\phi\,\partial_\mu\phi", r"\phi_{,\mu}\phi^{,\mu}"),
        *(
            r"\dot\phi^2 - \phi'^2",
            r"\phi_t^2 - (\nabla\phi)^2",
            r"\dot\phi^2 + \partial_1\phi\partial^1\phi",
        ),
        r"S = \int d^2x \left(\frac{\partial\phi(x, t)}{\partial x^\mu}\right)^2",
        *("phi_dot^2 - diff(phi(t, x), x)^2", q.diff(t) ** 2 - q.diff(x) ** 2),
        p.diff("t") ** 2 - p.diff("x") ** 2,
    ]:
        assert same(read_field_theory(form, r"\phi", spacetime="t x").lagrangian, wave), form


def test_later_arguments():
    reading = read_field_theory(
        r"\dot\phi^2 - V(\phi) + k\rho\phi",
        [function("phi")(t, x)],
        spacetime=[t, x],
        functions=r"\rho",
    )
    phi, potential = d("phi"), function("V")(d("phi"))
    momentum = function("p_phi", latex_name=r"\pi")(t, x)
    meanings = [
        (r"(\Box + m^2)\phi", d("phi", 0, 0) - d("phi", 1, 1) + m**2 * phi),
        (r"\partial_x \phi^2 \phi + \nabla^2\phi", 2 * phi**2 * d("phi", 1) + d("phi", 1, 1)),
        (r"\partial_x V(\phi) + \partial_t (x t)", potential.diff(phi) * d("phi", 1) + x),
        (r"\partial_x \rho", function("rho")(t, x).diff(x)),
        ("diff(rho*k, x)", k * function("rho")(t, x).diff(x)),
        (r"\partial_x p_{\dot\phi} + \dot p_\phi", d("p_phi_dot_", 1) + d("p_phi", 0)),
        (momentum.diff(x, 2) * function("phi")(x, t).diff(x), d("p_phi", 1, 1) * d("phi", 1)),
        (3, 3),
    ]
    for given, expected in meanings:
        assert same(one(given, reading), expected), given


def test_free_indices_and_momenta():
    reading = maxwell(r" + b_\mu A^\mu")
    found = dict(read_field_expressions(r"\partial^\nu A_i", reading))
    assert list(found) == list(product(range(4), (1, 2, 3))) and same(found[2, 3], -d("A_3", 2))
    assert same(
        one(r"A_\mu p_{A_\mu}", reading), sum(d(f"A_{a}") * d(f"p_A_{a}") for a in range(4))
    )
    assert same(one("F^{12} + b^1", reading), strength(1, 2) - d("b_1"))
    equations = read_field_equations(
        [r"\partial_i A_i = 0, A_0 = k", "p_{A_i}", "A_3_dot = 1"], reading
    )
    expected = [
        sum(d(f"A_{i}", i) for i in (1, 2, 3)),
        d("A_0") - k,
        *(d(f"p_A_{i}") for i in (1, 2, 3)),
    ]
    assert len(equations) == 6 and all(map(same, equations, [*expected, d("A_3", 0) - 1]))


def test_a_covariant_derivative_can_be_defined():
    where = r"D_\mu n^a = \partial_\mu n^a + A_\mu \epsilon^{ab} n^b"
    reading = read_field_theory(
        r"D_\mu n^a (D^\mu n)^a", r"n^a A_\mu", spacetime="t x", where=where, indices={"a b": 2}
    )
    squares = [
        (d("n_1", a) + d(f"A_{a}") * d("n_2")) ** 2 + (d("n_2", a) - d(f"A_{a}") * d("n_1")) ** 2
        for a in (0, 1)
    ]
    assert same(reading.lagrangian, squares[0] - squares[1])
    assert same(one("- n^1 n^2 + p_{n^2}", reading), d("p_n_2") - d("n_1") * d("n_2"))


SL2 = LieAlgebra(
    QQ, {("e", "f"): {"h": 1}, ("h", "e"): {"e": 2}, ("h", "f"): {"f": -2}}, names="e,f,h"
)


def test_gell_manns_constants():
    constants = declared_range(("a",), "su(3)").structure
    half, root = QQ((1, 2)), SR(3).sqrt() / 2
    expected = {(1, 2, 3): 1, (4, 5, 8): root, (6, 7, 8): root, (1, 5, 6): -half, (3, 6, 7): -half}
    expected.update(dict.fromkeys([(1, 4, 7), (2, 4, 6), (2, 5, 7), (3, 4, 5)], half))
    assert {key: f for key, f in constants.items() if key == tuple(sorted(key))} == expected
    assert declared_range(("a",), "so(3)").structure == declared_range(("a",), "su(2)").structure


@pytest.mark.parametrize("algebra", ["su(3)", "su(4)", "so(4)", SL2], ids=lambda a: str(a)[:5])
def test_the_metric_of_an_algebra_is_invariant_and_jacobi_holds(algebra):
    reading = read_field_theory("u^a u^a", "u^a", indices={"a b c d e": algebra})
    jacobi = "f^a_{be} f^e_{cd} + f^a_{ce} f^e_{db} + f^a_{de} f^e_{bc}"
    for text in (r"f^{abc} + f^{bac}", rf"({jacobi}) u^b v^c \delta^d_1"):
        assert all(same(value, 0) for _, value in read_field_expressions(text, reading))


def test_an_algebra_without_a_metric_is_summed_up_with_down():
    indices = {"a b c": LieAlgebra(QQ, {("p", "q"): {"z": 1}}, names="p,q,z")}
    reading = read_field_theory("B_a f^a_{bc} u^b v^c", "B_a u^a v^a", indices=indices)
    assert same(reading.lagrangian, d("B_3") * (d("u_1") * d("v_2") - d("u_2") * d("v_1")))
    with pytest.raises(fj.InputError, match="no metric"):
        read_field_expressions("u^a u^a", reading)


def test_saved_data_keeps_the_notation():
    options = {"indices": {"a b c": SL2}, "functions": r"J^a_\mu", "macros": r"\def\F{F}"}
    text = r"\F^a_{\mu\nu} \F^{a\mu\nu} + b_\mu J^{a\mu} \partial^\nu A^a_\nu"
    reading = read_field_theory(
        text, r"A^a_\mu", spacetime="t x", signature="-+", where=COLOURED, **options
    )
    reading = replace(reading, lagrangian=2 * reading.lagrangian)
    again = field_reading_from_data(json.loads(json.dumps(field_reading_to_data(reading))))
    assert same(again.lagrangian, reading.lagrangian) and again.notation == reading.notation
    assert same(*(one(r"\F_{a01} J^a_1 b^0", each) for each in (reading, again)))


INPUT, UNSUPPORTED = fj.InputError, fj.UnsupportedError
REFUSED = [
    (r"\bar\psi (i\gamma^\mu\partial_\mu - m) \psi", UNSUPPORTED, "anticommuting"),
    (r"i \psi \gamma^\mu \partial_\mu \psi", UNSUPPORTED, "anticommuting"),
    (r"\psi \slashed{\partial} \psi", UNSUPPORTED, "anticommuting"),
    (r"\sqrt{-g}\, \psi", UNSUPPORTED, "curved"),
    (r"g^{\mu\nu} A_\mu A_\nu", UNSUPPORTED, "curved"),
    (r"\nabla_\mu A^\mu", UNSUPPORTED, "curved"),
    (r"\Gamma^\lambda_{\mu\nu} A_\lambda A^\mu A^\nu", UNSUPPORTED, "curved"),
    (r"R_{\mu\nu} A^\mu A^\nu", UNSUPPORTED, "curved"),
    (r"\psi^* \psi", UNSUPPORTED, "real and imaginary"),
    (r"\psi^\dagger \psi", UNSUPPORTED, "real and imaginary"),
    (r"A^{*\mu} A_\mu", UNSUPPORTED, "real and imaginary"),
    (r"|\partial_\mu \psi|^2", UNSUPPORTED, "real and imaginary"),
    (r"\partial_{[\mu} A_{\nu]} \partial^\mu A^\nu", UNSUPPORTED, "write out"),
    (r"\nabla^{-2} \psi", UNSUPPORTED, "not local"),
    (r"F_{\mu\nu} F^{\mu\nu}", INPUT, "where="),
    (r"D_\mu \psi D^\mu \psi", INPUT, "where="),
    (r"\tilde A_\mu A^\mu", INPUT, "define it"),
    (r"m^2 A^2", INPUT, "square or the component"),
    (r"\psi \partial^2 \psi", INPUT, "wave operator"),
    (r"\partial_\mu A^\mu \partial_\mu \psi A^\mu", INPUT, "more than twice"),
    (r"\partial_\mu m \psi A^\mu", INPUT, "acts on m"),
    (r"m_\gamma^2 \psi", INPUT, "label or an index"),
    (r"A_{\mu\nu} A^{\mu\nu}", INPUT, "takes 1 index"),
    (r"A_4", INPUT, "does not belong"),
    (r"\psi(t)", INPUT, "all of (t, x, y, z)"),
    (r"E_i E^i", INPUT, "purely spatial"),
    (r"f^{ijk} A_i A_j A_k", INPUT, "Lie algebra"),
    (r"p_\psi \dot\psi", INPUT, "momentum"),
    ("psi_x^2", INPUT, "diff(psi, x)"),
    ("psi'^2", INPUT, "prime"),
    ("diff(m, x)*psi", INPUT, "not a field"),
    ("psi(t, x)", INPUT, "function of (t, x, y, z)"),
    ("psi^2", INPUT, "does not hold the field A"),
]


@pytest.mark.parametrize("text, error, words", REFUSED, ids=lambda v: str(v)[:30])
def test_refused(text, error, words):
    with pytest.raises(error) as caught:
        read_field_theory(text, r"\psi A_\mu")
    assert words in str(caught.value)


@pytest.mark.parametrize(
    "fields, options",
    [
        ("u u", {}),
        ("u x", {}),
        ("u A^a", {}),
        (r"u A_\mu A_1", {}),
        (r"u \bar u", {}),
        ("u B_{[ij]}", {"spacetime": "t x"}),
        ("u", {"spacetime": "t"}),
        ("u", {"signature": "+-"}),
        ("u", {"where": "v = w, w = v"}),
        ("u", {"where": r"v_\mu = \partial^\mu u"}),
        ("u", {"where": "u = 1"}),
        ([], {}),
    ],
    ids=str,
)
def test_bad_declarations(fields, options):
    with pytest.raises(fj.FJError) as caught:
        read_field_theory("u", fields, **options)
    assert "does not hold" not in str(caught.value)
