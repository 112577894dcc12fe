"""Summaries, tables, pictures, and the Poisson tensor."""

from importlib.util import find_spec

import pytest
from sage.misc.latex import latex
from sage.symbolic.assumptions import forget
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

import known
from benchmarks import systems
from fj_sage import DegenerateError, InputError, LagrangianSystem, UnsupportedError, catalog
from fj_sage._algebra.elimination import Elimination
from fj_sage._algebra.lazy import Lazy
from fj_sage._display.markup import latex_text

HAS_POISSON = find_spec("sage.manifolds.differentiable.poisson_tensor") is not None


def shown(value):
    return repr(value), str(latex(value)), value._repr_html_()


def test_the_box_has_the_facts_and_folded_sections():
    html = catalog.particle_on_sphere().reduce()._repr_html_()
    for title, value in [("status", "regular"), ("extended dimension", 10), ("stages", 3)]:
        assert f'{title}</td><td style="text-align:left"><b>{value}</b>' in html
    assert html.count("<details") == 3 and html.count(r"\Omega_") == 3


def test_brackets_show_once_they_are_known():
    reduction = catalog.compound_spring().reduce()
    assert "Brackets" not in reduction._repr_html_()
    reduction.bracket_table()
    assert r"\frac{k_{2}}{k_{1} + k_{2}}" in reduction._repr_html_()


@pytest.mark.parametrize("family, size", [(systems.pendulum, 8), (systems.maxwell, 7)])
def test_a_summary_is_abridged_and_starts_no_algebra(monkeypatch, family, size):
    system = LagrangianSystem(*family(size))
    reduction = system.reduce()
    monkeypatch.delattr(Elimination, "_eliminate")
    monkeypatch.delattr(Lazy, "_settle")
    assert all(len(text) < 30_000 for text in (*shown(reduction), *shown(system)))


def test_a_large_table_is_abridged_except_for_a_paper():
    table = LagrangianSystem(*systems.proca(3)).reduce().bracket_table()
    text, code, html = shown(table)
    assert text.count("\n") < 30 and "more" in text and "more" in html
    assert code.count(r"\\") == 46


def test_the_table_agrees_with_bracket():
    system = catalog.pendulum_two_springs()
    reduction, variables = system.reduce(), system.variables()
    table = reduction.bracket_table()
    for x in variables:
        assert [str(table[x, y]) for y in variables] == [
            str(reduction.bracket(x, y)) for y in variables
        ]
    with pytest.raises(InputError, match="not one of the variables"):
        table["x", "k"]
    with pytest.raises(DegenerateError, match="fix_gauge"):
        catalog.rods_gauge().reduce().bracket_table()


def test_fractions_are_in_lowest_terms_with_tidy_signs():
    reduction = LagrangianSystem("(x_dot + y_dot)^2 + 6*a*c*x^2 + 4*b*c*y^2", "x y").reduce()
    assert str(reduction.bracket("x", "p_x")) == "2*b/(3*a + 2*b)"


def test_names_are_escaped():
    x = SR.var("tagged", latex_name="<script>x</script>")
    y, x_dot, y_dot = SR.var("y, tagged_dot, y_dot")
    potential = function("W", latex_name="<img src=x>")(x, y)
    system = LagrangianSystem((x_dot + y_dot) ** 2 - potential, [x, y])
    reduction = system.reduce()
    checks = reduction.check_lemma(), reduction.check_kernel_hessian()
    for value in (system, reduction, reduction.bracket_table(), *checks):
        html = value._repr_html_()
        assert "&lt;" in html and "<script" not in html and "<img" not in html


def test_formulas_in_notes_are_typeset():
    system = LagrangianSystem("(x_dot + y_dot)^2 - k_1*x^2 - k_2*y^2", "x y")
    text, code, html = shown(system.reduce(assuming="k_1^2 = 2"))
    assert "assuming k_1^2 - 2 = 0" in text
    assert all("k_{1}^{2} - 2 = 0" in typeset for typeset in (code, html))
    _, code, html = shown(LagrangianSystem("x_dot^2 + cos(x)", "x").reduce().equilibria({}))
    assert r"2 \, \pi" in code and r"2 \, \pi" in html


def test_words_are_escaped_outside_text_mode():
    assert latex_text("k_1 at 5%") == r"\text{k}\_\text{1 at 5}\%"


def test_long_names_are_set_apart_in_a_product():
    code = latex(LagrangianSystem("x_dot^2 - ab*cd*x + a*ef", "x"))
    assert r"\mathit{ab} \, \mathit{cd} \, x" in code and r"a \, \mathit{ef}" in code


def test_the_lagrangian_is_not_named_like_a_parameter():
    assert latex(catalog.josephson_junction()).startswith(r"\mathcal{L} = ")


def test_the_extended_matrix_shows_its_blocks():
    assert "{ccc|c}" in catalog.benchmark_1().reduce()._repr_html_()
    assert r"\hline" not in catalog.hojman_urrutia().reduce()._repr_html_()


def test_a_grid_that_is_too_wide_becomes_a_list():
    assert "array" in catalog.benchmark_3().reduce().bracket_table()._repr_html_()
    table = LagrangianSystem(*systems.series(3)).reduce().bracket_table()
    assert "Nonzero brackets" in table._repr_html_()


def test_the_pattern_keeps_its_blocks_apart():
    picture = LagrangianSystem(*systems.proca(4)).reduce().plot()
    (split,) = {p.xdata[0] for p in picture if type(p).__name__ == "Line" and len({*p.xdata}) == 1}
    cells = [p for p in picture if type(p).__name__ == "Polygon" and not p.options()["thickness"]]
    assert cells and not any(min(p.xdata) < split < max(p.xdata) for p in cells)


@pytest.mark.parametrize(
    "name, words",
    [
        (
            "false_gauge",
            [
                "f⁰\n4 × 4, rank 2",
                "stage 2\n$q_{4} = 0$,  $q_{3} = 0$",
                "regular\n0 degrees of freedom",
            ],
        ),
        ("rods_gauge", ["kernel of f⁰\n1 null vector", "gauge\n3 degrees of freedom"]),
        ("inconsistent", ["stage 1: inconsistent\n$1 = 0$"]),
    ],
)
def test_the_picture_shows_the_stages(name, words, tmp_path):
    picture = known.reduction(name).plot()
    assert set(words) <= {getattr(primitive, "string", None) for primitive in picture}
    picture.save(str(tmp_path / "stages.png"))


@pytest.mark.skipif(not HAS_POISSON, reason="this Sage has no Poisson tensors")
def test_the_poisson_tensor_keeps_our_sign():
    reduction = LagrangianSystem("m*(q_dot + s_dot)^2/2 - a*q^2 - b*s^2", "q s").reduce()
    try:
        tensor = reduction.poisson_tensor()
        manifold = tensor.domain()
        q, s, p = manifold.default_chart()[:]

        def bracket(first, second):
            fields = map(manifold.scalar_field, (first, second))
            return tensor.poisson_bracket(*fields).expr().simplify_rational()

        assert str(bracket(q + s, p)) == "1" and str(bracket(q, p)) == "b/(a + b)"
        assert str(bracket(reduction.constraints()[0] + q + s, p)) == "1"
    finally:
        forget()


@pytest.mark.skipif(HAS_POISSON, reason="this Sage has Poisson tensors")
def test_an_older_sage_gets_a_clear_refusal():
    with pytest.raises(UnsupportedError, match="9.6"):
        catalog.benchmark_1().reduce().poisson_tensor()


def test_few_constraints_show_without_a_click_and_many_are_folded():
    def box(n):
        lagrangian = "x_dot^2 + " + " + ".join(f"(z{i} - x)^2" for i in range(n))
        system = LagrangianSystem(lagrangian, ["x", *(f"z{i}" for i in range(n))])
        return system.reduce()._repr_html_()

    assert r"\Omega_{8}" in box(8).partition("<details open>")[2].partition("</details>")[0]
    assert "<details open>" not in box(9)
