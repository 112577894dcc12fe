import pytest

import fj_sage as fj

# isort: split
from sage.functions.log import exp, log
from sage.functions.trig import arcsin, cos, sin
from sage.rings.rational_field import QQ
from sage.symbolic.assumptions import assumptions
from sage.symbolic.expression import symbol_table
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from fj_sage._reading.reading import read_lagrangian, read_wolfram

x, y, a, k, m, t, e, th = map(SR.symbol, ["x", "y", "a", "k", "m", "t", "e", "θ"])
xd, yd, xdd, thd = map(SR.symbol, ["x_dot", "y_dot", "x_ddot", "θ_dot"])
V, F = function("V"), function("F")


def read(text, time=None):
    return read_lagrangian(text, "x y θ", time, strict=False).lagrangian


def same(found, expected):
    return (found - expected).expand().is_trivial_zero()


MEANINGS = {
    "L = ½·m·(ẋ + ẏ)² − k×x²/2\r\n − y⁻¹.": m * (xd + yd) ** 2 / 2 - k * x**2 / 2 - 1 / y,
    "L(x, x') = x'**2": xd**2,
    "θ\u0307 + ẍ + x″ + x'' + ẋ'": thd + 4 * xdd,
    "dot(x) + dot(x, 2) + ddot(x) + dot(dot(x))": xd + 3 * xdd,
    "diff(x(t), t) + diff(x(t), t, 2) + diff(x, t, t) + x'(t) + x(t)'": 3 * xd + 2 * xdd,
    "(x*y)' + dot(sin(θ))": xd * y + x * yd + cos(th) * thd,
    "1/2 m x'^2 - k/2 (x - a)^2": m * xd**2 / 2 - k * (x - a) ** 2 / 2,
    "2x(t) + 2(x + y)(x - y) + m (x + y)": 2 * x + 2 * (x**2 - y**2) + m * (x + y),
    "m*[x + {y}]": m * (x + y),
    "-x^2 + 2^3^2 + x^-1*y + a/k/m": -(x**2) + 512 + y / x + a / (k * m),
    "0.1 + 2e3 + .5E-1 + 3.": QQ((40063, 20)),
    "2e + e^2/x": 2 * e + e**2 / x,
    "I^2 + gamma + lambda": SR.symbol("I") ** 2 + SR.symbol("gamma") + SR.symbol("lambda"),
    "cos(pi) + π(x + y) + exp(1)": SR.pi() * (x + y) - 1 + exp(1),
    "sin^2(x) + cos²(x) + sin (y)^2": sin(x) ** 2 + cos(x) ** 2 + sin(y) ** 2,
    "ln(x) + asin(y) + √(x) + log(x, 2)": log(x) + arcsin(y) + x.sqrt() + log(x) / log(SR(2)),
    "k₁ + x2 + 𝑚": SR.symbol("k1") + SR.symbol("x2") + m,
    "ϑ'": thd,
    "ẋy + mẋ² + 2ẋẏ + aθ̇k": xd * y + m * xd**2 + 2 * xd * yd + a * thd * k,
    "k_{1}*x + k_{1,2} y": SR.symbol("k_1") * x + SR.symbol("k_1_2") * y,
    "V(x, y)": V(x, y),
    "F(x)^2 + F(x - y)": F(x) ** 2 + F(x - y),
    "F(x - y) + F(x)": F(x) + F(x - y),
    "V(x^2 + y^2)": V(x**2 + y**2),
    "F(x + y,)": F(x + y),
    "V'(x) + V''(x)": V(x).diff(x) + V(x).diff(x, 2),
    "D[0,1](V)(x, y) + diff(V(x, y), y)": V(x, y).diff(x, y) + V(x, y).diff(y),
    "dot(V(x(t)))": V(x).diff(x) * xd,
}


@pytest.mark.parametrize("text", MEANINGS)
def test_meaning(text):
    assert same(read(text), MEANINGS[text])


INPUT, UNSUPPORTED, LIMIT = fj.InputError, fj.UnsupportedError, fj.LimitError
REFUSED = [
    ("m(x + y)", INPUT, "m*(x + y) for a product, or m(x + y,)"),
    ("k(x - a)^2", INPUT, "ambiguous"),
    ("m(x_dot^2 + y_dot^2)", INPUT, "ambiguous"),
    ("m(x')^2", INPUT, "ambiguous"),
    ("l(1 - cos(θ))", INPUT, "ambiguous"),
    ("V(1 - cos(θ))", INPUT, "ambiguous"),
    ("V(x - y)", INPUT, "V(x - y,)"),
    ("V(x(t) - y(t))", INPUT, "ambiguous"),
    ("V (x)", INPUT, "ambiguous"),
    ("m(a)", INPUT, "ambiguous"),
    ("m[x + y]", INPUT, "ambiguous"),
    ("m*y + m(x)", INPUT, "ambiguous"),
    ("m*y + m(x, y)", INPUT, "both as a function and as a symbol"),
    ("V(x) + V(x, y)", INPUT, "1 and also 2 arguments"),
    ("x(y + 1)", INPUT, "x*(y + 1)"),
    ("x(t) + y(s)", INPUT, "one time"),
    ("V'(x, y)", INPUT, "D[0](V)"),
    ("1/2m", INPUT, "denominator"),
    ("a/k m", INPUT, "denominator"),
    ("x^2/2 m", INPUT, "denominator"),
    ("1/2(m + k)", INPUT, "denominator"),
    ("sin x", INPUT, "parentheses"),
    ("sin^-1(x)", INPUT, "arcsin"),
    ("sin(x, y)", INPUT, "one argument"),
    ("cosθ", INPUT, "cos(θ)"),
    ("xdot", INPUT, "x_dot"),
    ("dx/dt", INPUT, "x_dot"),
    ("mlẋ", INPUT, "as in ml*ẋ"),
    ("ȧḃ", INPUT, "several letters"),
    ("1/mẋ", INPUT, "denominator"),
    ("x_{a + 1}", INPUT, "ambiguous"),
    ("m'", INPUT, "m_dot"),
    ("dot(m)", INPUT, "m_dot"),
    ("(m + k)'", INPUT, "no coordinate"),
    ("diff(x, s)", INPUT, "not the time"),
    ("diff(V(x, t), t)", INPUT, "partial or total"),
    ("e^x", INPUT, "exp(x)"),
    ("e^2x", INPUT, "exp(x)"),
    ("e*x + 2e-3", INPUT, "2*10^-3"),
    ("0,5*x", INPUT, "decimal comma"),
    ("m(0,5*x)", INPUT, "decimal comma"),
    ("x 2", INPUT, "operator is missing"),
    ("x\ny", INPUT, "line break"),
    ("x + \u0445", INPUT, "cyrillic"),
    ("θ + theta", INPUT, "look alike"),
    ("ϕ + φ", INPUT, "look alike"),
    ("k₁ + k_1", INPUT, "look alike"),
    ("k_1 + k₁", INPUT, "look alike"),
    ("", INPUT, "the text ends"),
    ("x)", INPUT, "closes no bracket"),
    ("(x]", INPUT, "to close '('"),
    ("x = y", INPUT, "'='"),
    ("__import__('os')", INPUT, "prime"),
    ("x/(y - y)", INPUT, "divides by zero"),
    ("x/log(0)", INPUT, "infinite"),
    ("nan*x", INPUT, "finite"),
    ("floor(x)", UNSUPPORTED, "floor is not smooth"),
    ("Max(x, y)", UNSUPPORTED, "Max is not smooth"),
    ("abs x", UNSUPPORTED, "abs is not smooth"),
    ("|x|", UNSUPPORTED, "abs"),
    ("erf(x)", UNSUPPORTED, "erf"),
    ("gamma(x)", UNSUPPORTED, "gamma(x,)"),
    ("9^9^9^9", LIMIT, "exponent"),
    ("((2*x)^1000)^1000", LIMIT, "too large"),
    ("((x + 1)^1000 + 1)^1000", LIMIT, "too large"),
    ("exp(10^100*log(9))", LIMIT, "exponent"),
    ("exp(10^100)^log(9)", LIMIT, "exponent"),
    ("9^(x + 10^100)", LIMIT, "exponent"),
    ("x^0.3333333333", LIMIT, "1/3"),
    ("1e999999999999", LIMIT, "digits"),
    ("dot(x, 10000000000)", LIMIT, "order"),
    ("dot(tan(exp(x*y*sin(θ))), 16)", LIMIT, "derivative"),
]


@pytest.mark.parametrize("text, error, words", REFUSED)
def test_refused(text, error, words):
    with pytest.raises(error) as caught:
        read(text)
    assert words in str(caught.value).splitlines()[0]


HUGE = {
    "length": lambda: " " * 10**6 + "x",
    "brackets": lambda: "(" * 10**5 + "x" + ")" * 10**5,
    "tower": lambda: "x^" * 10**4 + "x",
    "calls": lambda: "sin(" * 10**4 + "x" + ")" * 10**4,
    "digits": lambda: "9" * 10**4,
    "name": lambda: "a" * 10**4,
    "primes": lambda: "x" + "'" * 10**4,
    "product": lambda: "1e900*" * 10**4 + "x",
    "denominators": lambda: "+".join(f"1/{n}^400" for n in range(1000, 9000)),
}


@pytest.mark.parametrize("name", HUGE)
def test_huge(name):
    with pytest.raises(fj.LimitError):
        read(HUGE[name]())


def test_large_and_deep_but_within_the_limits():
    names = [f"q{i}" for i in range(3000)]
    text = " + ".join(f"1234567/{i + 2}*{q}'^2" for i, q in enumerate(names))
    assert len(read_lagrangian(text, names).lagrangian.operands()) == 3000
    assert read("sin(" * 79 + "x" + ")" * 79).has(x)
    assert same(read("-" * 10**4 + "x"), x)


def test_errors_point_at_the_place():
    with pytest.raises(fj.InputError) as caught:
        read("x'^2/2\n + m*(y + $)")
    assert str(caught.value).splitlines() == [
        "unexpected character '$' (line 2, column 11)",
        "     + m*(y + $)",
        "              ^",
    ]


def test_reading_leaves_no_trace():
    before = dict(symbol_table["functions"]), list(map(str, assumptions()))
    read("gamma(x,) + brand_new(x) + sqrt(m^2)")
    assert (dict(symbol_table["functions"]), list(map(str, assumptions()))) == before


def test_a_declared_name_wins_over_a_constant():
    assert repr(read_lagrangian("π*x' + cos(pi)", "x π").lagrangian) == "x_dot*π - 1"


def test_text_finds_a_symbol_in_a_variant_letter():
    phi = SR.symbol("ϕ")
    assert same(read_lagrangian("ϕ_dot*ϕ", [phi]).lagrangian, phi * SR.symbol("ϕ_dot"))


WOLFRAM = {
    r"Derivative[1][x] + \[Theta]' + Derivative[2][x][t] + y'[t]": xd + thd + xdd + yd,
    "1/2 m(x + y) a/k x 2": m * (x + y) * a * x / k,
    "Sin[x]^2 + Log[2, x] + ArcSin[y]": sin(x) ** 2 + log(x) / log(SR(2)) + arcsin(y),
    "E^(I Pi) + E^x + e^x + Sqrt[4] (* note *)": 1 + exp(x) + e**x,
    "Sqrt[I^2]": SR(-1).sqrt(),
    "1.5*^-3 + 0.1` + Rational[1,2]": QQ((1203, 2000)),
    "V[x + y] + V'[x]": V(x + y) + V(x).diff(x),
    "Derivative[1, 2][F][x, y]": F(x, y).diff(x, y, y),
    "D[x[t] y[t], t] + D[x^3, {x, 2}] + OverDot[x]": xd * y + x * yd + 6 * x + xd,
    r"Subscript[k, 1] \[CapitalOmega]2": SR.symbol("k_1") * SR.symbol("Ω2"),
}


@pytest.mark.parametrize("text", WOLFRAM)
def test_wolfram(text):
    reading = read_wolfram(text, r"x y \[Theta]", r"{x, y, \[Theta]}")
    assert same(reading.lagrangian, WOLFRAM[text] - x * y * th)
    assert reading.time is None


def test_wolfram_list_and_functions_of_time():
    reading = read_wolfram("{y[t], 0}", "x[t] Sin[t]", "{x[t], y[t]}")
    assert same(reading.lagrangian, y * xd - x * sin(t))
    assert repr(reading.time) == "t"


@pytest.mark.parametrize(
    "text, error, words",
    [
        ("Abs[x]", UNSUPPORTED, "Abs is not smooth"),
        ("BesselJ[0, x]", UNSUPPORTED, "BesselJ"),
        ("Total[x]", UNSUPPORTED, "Total"),
        ("ArcTan[x, a]", UNSUPPORTED, "ArcTan"),
        ("sin(x)", INPUT, "Sin[x]"),
        ("Sin[x", INPUT, "'[' is never closed"),
        ("x**2", INPUT, "write ^"),
        ("2e3 x", INPUT, "2*^3"),
        ("0,5 x", INPUT, "decimal comma"),
        (r"\[Wolf] x", INPUT, "Wolf"),
        ("q[1] x", INPUT, "q1"),
        ('f["x"]', INPUT, "unexpected character"),
        ("y' x", INPUT, "y_dot"),
        ("t x", INPUT, "time=t"),
        ("Derivative[99999][x]", LIMIT, "order"),
    ],
)
def test_wolfram_refused(text, error, words):
    with pytest.raises(error) as caught:
        read_wolfram(text, "0", "{x}")
    assert words in str(caught.value).splitlines()[0]
