"""Names that are written for the eye: continued lines, braces, dots and SymPy's display names."""

import re

import pytest

import fj_sage as fj

# isort: split
import sympy
from sage.misc.latex import latex


@pytest.mark.parametrize(
    "text, meaning",
    [
        ("123\\\n456 x", "123456*x"),
        ("1.2\\\r\n5*\\\n^2 x", "125*x"),
        ("al\\\npha Si\\\nn[x]", "alpha*sin(x)"),
        ("\\[The\\\nta] x", "x*θ"),
        ("2 \\\nx + \\\n3", "2*x + 3"),
    ],
)
def test_a_continued_wolfram_line_joins_its_token(text, meaning):
    assert str(fj.LagrangianSystem.from_wolfram("p x'", text, "{x, p}").potential()) == meaning


def test_the_place_of_an_error_counts_the_continued_lines():
    with pytest.raises(fj.InputError, match=r"'\?' \(line 3, column 3\)"):
        fj.LagrangianSystem.from_wolfram("p x'", "12\\\n3 + \\\nx ?", "{x, p}")


DISPLAY_NAMES = {
    "M_g^2": "M_g_2",
    "phi_-": "phi_minus",
    r"\phi_{+}": "phi_plus",
    "m^*": "m_star",
    "k'": "k_prime",
    "a^{(1)}": "a_1",
    r"\tilde{\omega}_0": "omega_tilde_0",
    r"m_{\text{eff}}": "m_eff",
    r"\Delta t": "Delta_t",
    "c_{1,2}": "c_1_2",
    r"\mathcal{E}": "E_cal",
}


@pytest.mark.parametrize("written", DISPLAY_NAMES)
def test_sympy_display_names(written):
    t, name = sympy.Symbol("t"), DISPLAY_NAMES[written]
    q = sympy.Function(written)(t)
    system = fj.LagrangianSystem(q.diff(t) ** 2 - q**2, [q])
    assert list(map(str, system.coordinates())) == [name]
    assert system.reduce().bracket(q, f"p_{name}") == 1
    assert repr(fj.LagrangianSystem(str(latex(system)), system.coordinates())) == repr(system)


def test_a_sympy_name_that_is_no_name_gets_a_hint_that_works():
    velocity = sympy.Symbol("x_dot")
    with pytest.raises(fj.InputError) as caught:
        fj.LagrangianSystem(sympy.Symbol("a/b") * velocity**2, "x")
    name = re.search(r"Symbol\('(.*)'\)", str(caught.value))[1]
    assert len(fj.LagrangianSystem(sympy.Symbol(name) * velocity**2, "x").parameters()) == 1
    with pytest.raises(fj.InputError, match="would both be M_2"):
        fj.LagrangianSystem(sympy.Symbol("M^2") * velocity**2 + sympy.Symbol("M_2"), "x")


@pytest.mark.parametrize("text", ["M_g^2", "phi_-", "phi_- + 1"])
def test_a_display_name_in_text_gets_a_hint_that_works(text):
    mass, offset, x, velocity = map(sympy.Symbol, ["M_g^2", "phi_-", "x", "x_dot"])
    system = fj.LagrangianSystem(mass * velocity**2 - offset * x, "x")
    with pytest.raises(fj.InputError) as caught:
        system.subs({text: 1})
    name = re.search(r"write (\w+)", str(caught.value))[1]
    assert len(system.subs({name: 1}).parameters()) == 1


def test_the_hint_for_letters_beside_a_velocity_works():
    with pytest.raises(fj.InputError) as caught:
        fj.LagrangianSystem("massẋ²", "x")
    product = re.search(r"as in (\S+)", str(caught.value))[1]
    assert repr(fj.LagrangianSystem(f"{product}²", "x")).endswith("with parameter mass")


@pytest.mark.parametrize("coordinates", ["x_1 x_2", "x1 x2", "x_{1}, x_{2}"])
def test_braces_in_plain_text(coordinates):
    reduction = fj.LagrangianSystem("x_{1}_dot^2 + x_{2}'^2 - x_{1} x_{2}", coordinates).reduce()
    assert reduction.bracket("x_{1}", "p_{x_1}") == reduction.bracket("x_{2}", "p_{x_{2}}") == 1


def test_a_dotted_name_of_several_letters_is_still_one():
    assert repr(fj.LagrangianSystem("ẋy^2 + ẋ^2", "xy x")) == "Lagrangian system in xy, x"
    assert str(fj.LagrangianSystem("ẋ₁x₂ - x₁²", "x₁ x₂").one_form()) == "(x2, 0)"
