"""The rules of the LaTeX reader, its refusals, and LaTeX in later arguments."""

# ruff: noqa: E501 (a formula is easier to check in one piece)

import pytest

import fj_sage as fj
from latex_reading import agree, read

# isort: split
from sage.misc.latex import latex
from sage.misc.persist import dumps, loads

MEANINGS = {
    r"\cos 2\pi f t + \cos kx + \sin\frac{x}{2}\cos y": "cos(2*pi*f*t) + cos(k*x) + sin(x/2)*cos(y)",
    r"\sin\alpha\, x + \cos x\, y + \sin x (1 + y)": "sin(alpha)*x + cos(x)*y + sin(x)*(1 + y)",
    r"\cos 2(x - y) + \sin(x)^2 + \ln x^2 + \log_2 y": "cos(2*(x - y)) + sin(x)^2 + log(x^2) + log(y, 2)",
    r"\sin x(t) + \exp\{-x\} + \sin x\, e^{y}": "sin(x) + exp(-x) + sin(x)*exp(y)",
    r"\frac{e^2}{x} + e^{-x} e + \mathrm{e}^2 + \mathrm{i}^2": "e^2/x + exp(-x)*e + exp(2) - 1",
    r"V_0(1 - \cos x) + U(x - y) + f(x) + m(\dot x)^2": "V_0*(1 - cos(x)) + U(x - y,) + f(x) + m*x'^2",
    r"V'(x - y) + g''(x) + h(x^2, y) + x(y + 1)": "V'(x - y) + g''(x) + h(x^2, y) + x*(y + 1)",
    r"\frac{d}{dt}(t x y) + \dot{(x + y)^2}": "x*y + t*x'*y + t*x*y' + 2*(x + y)*(x' + y')",
    r"\frac{d^2x}{dt^2} + \partial_t y + \partial_t V(x, t)": "x'' + y' + D[1](V)(x, t)",
    r"\frac{d}{dt} \left(x^y \arctan x\right)": "dot(x^y*arctan(x))",
    r"\frac{d x}{a} + \frac{\partial}{\partial \dot x}(\dot x^3) + x/2 - a/b \cdot y": (
        "d*x/a + 3*x'^2 + x/2 - a*y/b"
    ),
    r"\sum_{n=0}^{2} a_n x^n + \prod_{k=1}^{2} (y - k) + \sum_{j=2}^{1} x": (
        "a_0 + a_1*x + a_2*x^2 + (y - 1)*(y - 2)"
    ),
    r"\sum_{\substack{i,j=1 \\ i \ne j}}^{2} c_{ij} + \sum_{k=1,\dots,3} (-1)^k k": "c_1_2 + c_2_1 - 2",
    r"\sum_{i=1}^2 \sum_{j>i}^3 (j - i) \delta_{i1} + \sum_{i,j=1}^2 \epsilon_{ij} i": "2",
    r"\mathbf{a} \cdot \mathbf{b} \times \mathbf{a} + 2 \vec a \cdot 3 \vec{e}_y": "6*a_2",
    r"\newcommand{\p}[2]{#1^{#2}} \p x2 \cdot -\p{y}{3}": "-x^2*y^3",
    r"\underbrace{\frac{x^3}{3!}}_{\text{a term}} + \frac{\mathrm{dy}}{\mathrm{dt}}": "x^3/6 + y'",
    r"(\vec a \times \vec b)_z": "a_1*b_2 - a_2*b_1",
    r"E_J k_B T + x_0 + I_{xx} + m_{\text{eff}, 1}": "E_J*k_B*T + x_0 + I_xx + m_eff_1",
}


@pytest.mark.parametrize("text", MEANINGS)
def test_meaning(text):
    assert agree(read(text + r" + \dot x \dot y", "x y", "t"), MEANINGS[text] + " + x'*y'")


INPUT, UNSUPPORTED, LIMIT = fj.InputError, fj.UnsupportedError, fj.LimitError
REFUSED = [
    (r"\half x", INPUT, r"\half is not known"),
    (r"x^2/2m", INPUT, "denominator"),
    (r"1/2 m x", INPUT, "denominator"),
    (r"\sin x y", INPUT, "where the argument"),
    (r"\sin\alpha x", INPUT, "where the argument"),
    (r"\sin x/2", INPUT, "where the argument"),
    (r"\cos\omega(t - a)", INPUT, "where the argument"),
    (r"\cos\omega\, t", INPUT, "where the argument"),
    (r"\sin^{-1} x", INPUT, "arcsin"),
    (r"\ln(x + y)^2", INPUT, "inside or outside"),
    (r"x^23", INPUT, "use braces"),
    (r"k_12 x", INPUT, "use braces"),
    (r"x^-1", INPUT, "use braces"),
    (r"x^2^3", INPUT, "second ^"),
    (r"\sqrt(x + y)", INPUT, "use braces"),
    (r"k1 \dot x", INPUT, "before the number"),
    (r"2\frac12 x", INPUT, "mixed number"),
    (r"2e-3 x", INPUT, "10^"),
    (r"0,5 x", INPUT, "decimal comma"),
    (r"{x + y}^2", INPUT, "braces are not printed"),
    (r"m{x + y}", INPUT, "braces are not printed"),
    (r"-{x + y}", INPUT, "braces are not printed"),
    (r"x \over y", INPUT, "braces around"),
    (r"\dot{x^2}", INPUT, "under the accent"),
    (r"\dot m x", INPUT, "acts on m"),
    (r"x'^2", INPUT, "beside dots"),
    (r"\frac12 x_dot^2", INPUT, r"\dot{x}"),
    (r"\frac12 sin(x)", INPUT, "backslash"),
    (r"\cos(theta)", INPUT, "backslash"),
    ("\\dot x^2 + \frac12 x", INPUT, "raw string"),
    ("\\cos\theta", INPUT, "raw string"),
    (r"k \Delta x^2", INPUT, "difference"),
    (r"i x \dot y", INPUT, "imaginary"),
    (r"x \qquad (2.1)", INPUT, "after the quad"),
    (r"x + \mathcal{O}(x^3)", INPUT, "not given"),
    (r"x + \text{higher order terms}", INPUT, "words"),
    (r"x + \text{fermions}", INPUT, "no term"),
    (r"f(x) + f'^2", INPUT, "not be a derivative of f"),
    (r"V(x, y) + V_x", INPUT, "not be a derivative of V"),
    (r"F(\tau) x", INPUT, "time=tau"),
    (r"g^{00} x", INPUT, "power or an index"),
    (r"g^{xy}(x)", INPUT, "power or an index"),
    (r"x \pm y", INPUT, "one sign"),
    (r"x + \cdots", INPUT, "every term"),
    (r"x \\ y", INPUT, "line break"),
    (r"x - \\ - y", INPUT, "keep one"),
    (r"H = \dot x^2", INPUT, "not a Lagrangian"),
    (r"T = \dot x^2, V = y", INPUT, "not a Lagrangian"),
    (r"L = x, a =; y", INPUT, "lacks its right side"),
    (r"2L = \dot x^2", INPUT, "not a Lagrangian"),
    (r"L = \dot x^2 \\ L = y", INPUT, "more than one"),
    (r"L = \cos x \approx 1 - x^2", INPUT, "one formula"),
    (r"L = \dot x^2, x^2 + y^2 = 1", INPUT, "definition"),
    (r"L = a, a = b, b = a", INPUT, "rests on itself"),
    (r"\sum_i x", INPUT, "open"),
    (r"\sum_{i=1}^{N} x", INPUT, "holds N"),
    (r"\sum_{i=1}^\infty x", INPUT, "finite"),
    (r"\sum_{i=1}^2 a_i x + b_i", INPUT, "outside the sum"),
    (r"\prod_{i=1}^2 a_i x", INPUT, "where this product ends"),
    (r"\sum_{i=1}^2 a_{2i}", INPUT, "product or two indices"),
    (r"\epsilon_{ij} x", INPUT, "index i is not declared"),
    (r"k_1 + k^{(1)}", INPUT, "both be named k_1"),
    (r"f(x) + f(x - y)", INPUT, "both as a function"),
    (r"\frac{dx^2}{dt^2}", INPUT, "order on the d above"),
    (r"\frac{m\,dx}{dt}", INPUT, "differential"),
    (r"\frac{\partial V}{\partial x}", INPUT, "acts on V"),
    (r"\partial_t (t x)", INPUT, "partial or total"),
    (r"\vec a", INPUT, "vector"),
    (r"\vec a \vec b", INPUT, "two vectors"),
    (r"\vec a \times \vec b \times \vec c \cdot \vec a", INPUT, "add brackets"),
    (r"\vec a^2 / a", INPUT, "for its length"),
    (r"V(\vec r)", INPUT, "not made of x and y"),
    (r"\left( x", INPUT, "'(' is never closed"),
    (r"x}", INPUT, "closes no"),
    (r"|x|", UNSUPPORTED, "abs"),
    (r"\bar x y", UNSUPPORTED, "real and imaginary"),
    (r"x^* y", UNSUPPORTED, "real and imaginary"),
    (r"\delta(x)", UNSUPPORTED, "not smooth"),
    (r"\operatorname{sgn}(x)", UNSUPPORTED, "not smooth"),
    (r"\max(x, y)", UNSUPPORTED, "not smooth"),
    (r"\mathrm{Tr}\, x", UNSUPPORTED, "matrices"),
    (r"\vec a^T \vec a", UNSUPPORTED, "matrices"),
    (r"\begin{pmatrix} x \end{pmatrix}", UNSUPPORTED, "pmatrix"),
    (r"x - \int_0^x f(s) ds", UNSUPPORTED, "integral"),
    (r"\def\a{\a\a} \a", LIMIT, "expand to more"),
    (r"\def\a#1{\a{#1#1}} \a x", LIMIT, "expand to more"),
    (r"\sum_{i=1}^{10^9} x", INPUT, "whole number"),
    (r"\sum_{i=1}^{1000000000} x", LIMIT, "steps"),
    (r"\sum_{i,j,k=1}^{1000} x", LIMIT, "steps"),
    (r"9^{9^{9^9}}", LIMIT, "exponent"),
    (r"\frac{d^{99} x}{dt^{99}}", LIMIT, "order"),
    ("{" * 200 + "x" + "}" * 200, LIMIT, "nested"),
    ("(" * 200 + "x" + ")" * 200, LIMIT, "nested"),
    (r"\sin" * 200 + " x", LIMIT, "nested"),
    (
        "L = a_{40}, a_0 = x"
        + "".join(f", a_{{{k + 1}}} = a_{{{k}}}(a_{{{k}}} + 1)" for k in range(40)),
        LIMIT,
        "more than",
    ),
]


@pytest.mark.parametrize("text, error, words", REFUSED, ids=lambda v: ascii(v)[:30])
def test_refused(text, error, words):
    with pytest.raises(error) as caught:
        read(text if "=" in text.replace("=1", "") else text + r" + \dot x \dot y", "x y", "t")
    assert words in str(caught.value)


INDEXED = [
    (r"\dot x_i \dot x_i - x_j", "x_i", "index j is free in one term"),
    (r"\dot x_i", "x_i", "index i is free"),
    (r"m_i \dot x_i \dot x_i", "x_i", "more than twice"),
    (r"\omega_i^2 x_i^2", "x_i", "more than twice"),
    (r"x_i^4", "x_i", "other than 2"),
    (r"\frac{\dot x_i}{x_i}", "x_i", "in a denominator"),
    (r"\dot x_i \dot x_i + x_k x_k", "x_i", "k is no index"),
    (r"\dot x_i \dot x_i + x_4", "x_i", "does not belong"),
    (r"\dot x_i \dot x_i + x_{ij} x_{ij}", "x_i", "takes 1 index"),
    (r"\dot x_i \dot x_i + k(x_i)^2", "x_i", "function or a product"),
    (r"\sum_i \dot x_i^2 - V(x_i)", "x_i", "outside the sum"),
    (r"\epsilon_{ij} x_i \dot x_j", "x_i", "takes 3 indices"),
    (r"\sqrt{\dot x^2}", r"x^\mu", "square or the component"),
    (r"(\dot x^\mu + x_\mu)^2", r"x^\mu", "up in one term"),
    (r"\delta_{\mu\nu} \dot x^\mu \dot x^\nu", r"x^\mu", "unit matrix or the metric"),
    (r"g_{\mu\nu} \dot x^\mu \dot x^\nu", r"x^\mu", r"\eta"),
    (r"\dot x_k \dot x_k", "x_k", "index k of x_k is not declared"),
    (r"\dot q_1^2 + \dot q_2^2 - q_k q_k", "q_1 q_2", "index k is not declared"),
    (r"\dot x^a \dot x^a", "x^a", "a is no index"),
    (r"\dot{\vec r}^2 - mgz", r"\vec r", "write r_z"),
    (r"\dot x_1^2 + \dot x_2^2 - x^2", "x_1 x_2", "would be a parameter"),
    (r"\dot{\vec r}^2 + \frac1r", r"\vec r", "for its length"),
    (r"\dot{\vec r}_1^2 + \dot{\vec r}_2^2 + 1/r_{12}", r"\vec r_1 \vec r_2", "difference"),
]


@pytest.mark.parametrize("text, coordinates, words", INDEXED)
def test_misused_indices(text, coordinates, words):
    with pytest.raises(fj.InputError) as caught:
        read(text, coordinates, indices={"i j": 3, r"\mu \nu": "+--"})
    assert words in str(caught.value)


def test_an_error_shows_its_place_also_from_within_a_macro():
    with pytest.raises(fj.InputError) as caught:
        read("\\dot x^2 +\n  2\\bad", "x", macros=r"\def\bad{\worse}")
    assert str(caught.value).splitlines()[1:] == [r"      2\bad", "       ^"]
    assert r"\worse" in str(caught.value) and "line 2, column 4" in str(caught.value)


@pytest.mark.parametrize(
    "options",
    [
        {"indices": ["i"]},
        {"indices": {"i": 0}},
        {"indices": {"ij": 2}},
        {"indices": {"i": 2, "i j": 3}},
        {"indices": {"a": "sp(4)"}},
        {"indices": {"a": "su(1000)"}},
        {"macros": 3},
        {"macros": r"\NewDocumentCommand\x{}{y}"},
        {"macros": r"\def\x#1.{y}"},
        {"functions": [3]},
        {"functions": ["x"]},
        {"functions": ["f + g"]},
        {"time": r"\frac12"},
    ],
    ids=str,
)
def test_bad_declarations(options):
    with pytest.raises(fj.FJError):
        read(r"\dot x^2", "x", **options)


def test_a_backslash_makes_latex_of_any_text():
    system = fj.LagrangianSystem(
        r"\dot\theta_1^2 \tau - \frac{k_1}{2} \theta_1^2", r"\theta_1", time=r"\tau"
    )
    assert repr(system) == "Lagrangian system in theta_1 with parameter k_1"
    assert str(fj.dot(r"\dot\theta_1")) == "theta_1_ddot"
    assert r"\frac{1}{3} \, \theta_{1}^{2}" in latex(system.subs({"k_{1}": r"\frac23"}))
    for momentum in (r"p_{\theta_1}", r"p_{\theta_{1}}", "p_{theta_1}"):
        assert system.reduce().bracket(r"\theta_1", momentum) == 1
    first = fj.LagrangianSystem.first_order(
        r"\vec p \cdot \dot{\vec q}", r"\vec p^2", r"\vec q \vec p"
    )
    assert first.reduce().bracket("q_2", r"\vec p \cdot \vec p") == 2 * first.variables()[4]


def test_later_texts_know_the_notation_also_after_saving():
    text = r"L = \half m \dot{\vec r}^2 + \vec B \cdot \vec J - W, \quad \vec J = m \vec r \times \dot{\vec r}"
    system = fj.LagrangianSystem.from_latex(
        text,
        r"\vec r",
        indices={"i j k": 3},
        functions=[r"W(\vec r)"],
        macros=r"\def\half{\frac12}",
    )
    assert repr(system).endswith("parameters B_1, B_2, B_3, m and function W")
    reduction = loads(dumps(loads(dumps(system)).subs({r"\vec B": [0, 0, "b"], "m": 2}).reduce()))
    assert reduction.bracket(r"\half \vec r^2", r"p_{\vec r} \cdot \vec r") == reduction.on_shell(
        "r_i r_i"
    )
    assert str(reduction.bracket(r"\epsilon_{3jk} r_j p_{r_k}", "r_1")) == "r_2"
    assert str(reduction.bracket("W", "p_{r_z}")) == "diff(W(r_1, r_2, r_3), r_3)"
    for text, words in (("r_i", "free"), (r"\vec p^2", "momentum")):
        with pytest.raises(fj.InputError, match=words):
            reduction.on_shell(text)


def test_equations_stand_for_all_their_components():
    system = fj.LagrangianSystem.from_latex(
        r"(\dot x_i - y_i)^2 + c_i x_i", "x_i y_i", indices={"i": 2}
    )
    assert system.reduce().status() == "inconsistent"
    fixed = system.reduce(assuming="c_i = 0").fix_gauge("x_i = 0")
    assert (fixed.status(), fixed.degrees_of_freedom()) == ("regular", 0)


def test_a_lowered_number_is_not_taken_for_the_coordinate():
    system = fj.LagrangianSystem.from_latex(
        r"\dot x^\mu \dot x_\mu", r"x^\mu", indices={r"\mu": "+-"}
    )
    reduction = system.reduce()
    assert reduction.bracket("x^1", "p_{x^1}") == reduction.bracket("x_1", "p_{x_1}") == 1
    assert str(reduction.on_shell(r"x^\mu p_{x^\mu}")) == "p_x_0*x_0 + p_x_1*x_1"
    with pytest.raises(fj.InputError, match="write x\\^1"):
        reduction.on_shell("x_{1}")


def test_functions_are_replaced_and_related_in_latex():
    system = fj.LagrangianSystem(r"p \dot q - \omega^2(t) \mathcal{V}(q)", "q p", time="t")
    definite = system.subs({r"\mathcal{V}(\xi)": r"\frac12 \xi^2", r"\omega": r"\cos 2t"})
    assert str(definite.potential()) == str(definite.reduce().on_shell("q^2*cos(2*t)^2/2"))
    system = fj.LagrangianSystem.from_latex(
        r"(\dot x - H y)^2 + (\dot a - a H) y^2", "x y", time="t", functions="a(t) H(t)"
    )
    assert system.reduce().status() == "regular"
    assert system.reduce(assuming=r"\dot a = a H").status() == "gauge"
