"""What a field theory and its results show, in text, LaTeX and HTML, and on the command line."""

import pickle
import re

import pytest
from sage.misc.latex import latex

from fj_sage import FieldTheory, catalog
from fj_sage._command import main
from fj_sage._fields.brackets import Named
from fj_sage._fields.noether import Symmetries
from fj_sage._fields.results.transformations import FieldTransformations
from theories import KNOWN, reduction, theory

MAXWELL, (STRENGTH,) = KNOWN["maxwell"]["lagrangian"], KNOWN["maxwell"]["where"]
GAUSS = "∂_i p_{A^a_i} + g f^{abc} A^b_i p_{A^c_i}"


def lines(value):
    return [line.strip() for line in repr(value).splitlines()]


def with_source():
    text = MAXWELL + r" - J^\mu A_\mu"
    return FieldTheory(text, r"A_\mu", where=[STRENGTH], functions=[r"J^\mu"])


def test_a_theory_shows_how_it_was_read():
    assert lines(with_source())[1:] == [
        "density: ℒ = -F_{μν} F^{μν}/4 - A_μ J^μ",
        "where: F_{μν} = ∂_μ A_ν - ∂_ν A_μ",
        "fields: A_μ",
        "given functions: J^μ",
        "signature: +---",
    ]
    assert "B_{μν} (antisymmetric)" in repr(theory("kalb_ramond"))
    assert "a, b, c from 1 to 3, in su(2)" in repr(theory("yang_mills"))


def test_new_values_and_loading_leave_no_stale_text():
    for model in (theory("proca").subs({"m": 2}), pickle.loads(pickle.dumps(theory("proca")))):
        assert "∂_μ A_ν ∂^ν A^μ/2" in repr(model) and "As typed" not in model._repr_html_()
    assert "+ 2 A_μ A^μ" in repr(theory("proca").subs({"m": 2}))


def test_typed_text_is_escaped():
    page = FieldTheory("\\dot\\phi^2 % <script>$x$\n", r"\phi")._repr_html_()
    assert "<script>" not in page and "&lt;script&gt;<span>$</span>" in page


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("proca", "stage 1: ∂_i p_{A_i} + m² A_0 = 0"),
        ("yang_mills", f"stage 1: {GAUSS} = 0"),
        ("sigma_model", "stage 2: n^a p_{n^a} = 0"),
        ("chern_simons", "stage 1: k ε_{ij} ∂_i A_j = 0"),
        ("fierz_pauli", "stage 1: ∂_i∂_j h_{ij} - ∇² h_{ii} = 0"),
        ("kalb_ramond", "stage 1: ∂_j p_{B_{ij}} = 0 (counted as 2 of 3"),
    ],
)
def test_a_summary_has_the_constraints(name, line):
    assert any(own.startswith(line) for own in lines(reduction(name)))


def test_a_notebook_needs_no_click_for_a_few_constraints():
    page = reduction("yang_mills")._repr_html_()
    assert "<details" not in page and r"\frac{1}{4} F^{a}_{ij} F^{a}_{ij}" in page


def test_many_constraints_are_folded_and_abridged():
    names = [f"u_{k}" for k in range(30)]
    text = " + ".join(f"({u} - {k})^2" for k, u in enumerate(names))
    result = FieldTheory(text, names, spacetime="t x").reduce()
    assert "stage 1" not in repr(result)
    assert re.search("<details.*Constraints.*and 6 more", result._repr_html_())


def test_an_inconsistent_theory_says_what_would_help():
    assert "given functions satisfy ∂_μ J^μ = 0" in repr(with_source().reduce())
    assert "assuming: ∂_μ J^μ = 0" in lines(
        with_source().reduce(assuming=r"\partial_\mu J^\mu = 0")
    )
    tuned, hopeless = (
        repr(FieldTheory(rf"(\partial_\mu \phi)^2 + {factor} u", r"\phi u").reduce())
        for factor in ("(a - b)", "x")
    )
    assert "parameters satisfy a - b = 0" in tuned and "assuming=" in tuned
    assert "x = 0, which cannot hold" in hopeless and "assuming=" not in hopeless


def test_coulomb_gauge():
    fixed = reduction("maxwell").fix_gauge(r"\partial_i A_i = 0")
    assert "in the gauge: ∂_i A_i = 0" in lines(fixed)
    for first, second, value in (
        ("A_1", "p_{A_2}", "-∂_x∂_y/∇²"),
        ("A_1", "p_{A_1}", "(1 - ∂_x²/∇²)"),
        ("A_i", "p_{A_j}", "(δ_{ij} - ∂_i∂_j/∇²)"),
    ):
        wanted = f"{{{first}(x), {second}(y)}} = {value} δ³(x - y)"
        assert repr(fixed.bracket(first, second)) == wanted
    assert repr(fixed.bracket("A_1", "A_2")) == "{A_1(x), A_2(y)} = 0"
    assert repr(fixed.bracket("A_i", "A_j")) == "all these brackets are 0"


@pytest.mark.parametrize(
    ("name", "first", "second", "value"),
    [
        ("sigma_model", "n^a", "p_{n^b}", "(δ^{ab} - n^a n^b) δ²(x - y)"),
        ("massive_yang_mills", "A^a_0", "A^b_i", "(δ^{ab} ∂_i - g f^{abc} A^c_i)/m² δ³(x - y)"),
        ("chiral_boson", r"\phi", r"\phi", "-1/(2 ∂_x) δ(x - y)"),
        ("maxwell", "F_{12}", "p_{A_2}", "∂_x δ³(x - y)"),
    ],
)
def test_brackets(name, first, second, value):
    assert repr(reduction(name).bracket(first, second)).endswith("(y)} = " + value)


def test_the_faddeev_popov_operator_is_defined():
    fixed = reduction("yang_mills").fix_gauge(r"\partial_i A^a_i = 0")
    for pair in (("A^a_i", "p_{A^b_j}"), ("A^1_1", "p_{A^2_2}")):
        formula, definition, *_ = lines(fixed.bracket(*pair))
        assert "(M⁻¹)" in formula and definition == "where M^{ab} = δ^{ab} ∇² - g f^{abc} A^c_i ∂_i"
    long = fixed.bracket("A^1_0", "p_{A^2_2}")
    inverses = sum(isinstance(a, Named) for word in long._operator.products for a in word)
    assert lines(long)[0].count("(M⁻¹)") >= inverses > 0


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("maxwell", "δA_μ = ∂_μ ε"),
        ("yang_mills", "δA^a_μ = ∂_μ ε^a + g f^{abc} A^b_μ ε^c"),
        ("fierz_pauli", "δh_{μν} = ∂_μ ξ_ν + ∂_ν ξ_μ"),
        ("kalb_ramond", "δB_{μν} = ∂_μ Λ_ν - ∂_ν Λ_μ"),
        ("kalb_ramond", "reducible: only 3 of the 4 act independently"),
        ("dilaton_gravity_2d", "δφ = ξ^μ ∂_μ φ"),
        ("proca", "No gauge transformations"),
    ],
)
def test_gauge_transformations(name, line):
    assert line in lines(reduction(name).gauge_transformations())


def test_a_set_that_falls_short_or_was_changed():
    found = reduction("fierz_pauli")._symmetries
    short = FieldTransformations(Symmetries(found.density, found.variations[:1], 1), 4)
    assert "incomplete: these give 1 of the 4 arbitrary functions" in repr(short)
    changed = reduction("fierz_pauli").gauge_transformations()
    del changed[1:]
    assert repr(changed) == f"[{changed[0]!r}]" and changed._repr_html_() is None


def test_dirac_and_the_algebra():
    analysis = reduction("yang_mills").dirac()
    assert f"{GAUSS} ≈ 0" in lines(analysis)
    assert lines(analysis.algebra())[1:3] == [
        "{G^a(x), G^b(y)} = g f^{abc} G^c δ³(x - y)",
        f"where G^a = {GAUSS}",
    ]


def test_no_raw_name_shows_and_braces_balance():
    odd = FieldTheory(
        "diff(u(t, x), t)^2*exp(u(t, x)) - k1*V(u(t, x))*diff(u(t, x), x, x)^2 + pi*u(t, x)^(1/3)",
        "u",
        spacetime="t x",
    )
    gauge = [reduction(name) for name in ("podolsky", "abelian_higgs", "einstein_cartan_3d")]
    shown = [odd, odd.reduce(), catalog.proca().reduce().bracket_table(), *gauge]
    for result in gauge:
        found = result.gauge_transformations()
        shown += [found, found[0], result.dirac(), result.dirac().algebra()]
    for value in shown:
        code, page = str(latex(value)), value._repr_html_().partition("As typed")[0]
        assert not re.search(r"(?<!&nbs)\w;[0-9]|diff\(|_d+ot", repr(value) + code + page)
        assert code.isascii() and code.count("{") == code.count("}")
        assert code.count(r"\left") == code.count(r"\right")


def run(capsys, *arguments):
    return main(arguments), *capsys.readouterr()


def test_the_command_line(capsys):
    maxwell = MAXWELL, "--fields", r"A_\mu", "--where", STRENGTH
    status, out, _ = run(capsys, *maxwell)
    assert status == 0 and "∂_i p_{A_i} = 0" in out and "δA_μ = ∂_μ ε" in out
    _, out, _ = run(capsys, *maxwell, "--gauge", r"\partial_i A_i = 0", "--signature", "-+++")
    assert "(δ_{ij} - ∂_i∂_j/∇²)" in out and "invertible: ∇²" in out and "-+++" in out
    _, out, _ = run(capsys, *maxwell, "--gauge", "A_0 = 0", "--latex")
    assert out.isascii() and out.count(r"\begin{align*}") == out.count(r"\end{align*}") > 1
    source = MAXWELL + r" - J^\mu A_\mu", *maxwell[1:], "--functions", r"J^\mu"
    assert "inconsistent" in run(capsys, *source)[1]
    assert "δA_μ" in run(capsys, *source, "--assuming", r"\partial_\mu J^\mu = 0")[1]


def test_positional_fields_indices_and_branches(capsys):
    text = r"\half (\partial_\mu n^a)^2 + L (n^a n^a - 1)"
    more = "--indices", "a b=2", "--macros", r"\def\half{\frac12}"
    assert "(δ^{ab} - n^a n^b)" in run(capsys, text, "n^a", "L", "--spacetime", "t x", *more)[1]
    text = r"(\partial_\mu u)^2 + (\partial_\mu v)^2 + w u v"
    _, out, _ = run(capsys, text, "u v w", "--spacetime", "t x", "--nonzero", "u")
    assert "where: u != 0" in out and " v = 0" in out


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["x_dot^2", "x", "--gauge", "x"], "--gauge is for a field theory"),
        (["x_dot^2"], "coordinates are required"),
        ([r"\dot u^2", "--fields", "u", "v"], "stands apart"),
        ([r"\dot u^2", "--fields", "u", "--time", "t"], "--spacetime"),
        ([r"\dot u^2", "--spacetime", "t x"], "there must be a field"),
    ],
)
def test_the_command_line_refuses(capsys, arguments, reason):
    status, out, error = run(capsys, *arguments)
    assert (status, out) == (2, "") and reason in error


def test_a_derived_constraint_keeps_the_symmetry_of_space():
    assert "stage 2: m² (π_{h_{ii}} - ∂_i h_{0i}) = 0" in repr(
        catalog.massive_fierz_pauli().reduce()
    )
