from decimal import Decimal
from fractions import Fraction

import pytest

import fj_sage as fj

# isort: split
import numpy
import sympy
from sage.functions.log import exp
from sage.functions.other import floor
from sage.functions.trig import sin
from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.number_field.number_field import NumberField, QuadraticField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ
from sage.rings.real_double import RDF
from sage.rings.real_mpfr import RR, RealField, create_RealNumber
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR
from sympy.physics.mechanics import dynamicsymbols

from fj_sage._reading.reading import (
    Scope,
    read_equations,
    read_expression,
    read_first_order,
    read_lagrangian,
    read_symbol,
    read_values,
)

x, y, p, m, t, xd, xdd = map(SR.symbol, ["x", "y", "p", "m", "t", "x_dot", "x_ddot"])
V, X, Y = function("V"), function("x"), function("y")
SCOPE = Scope(("x", "y"), frozenset({"V"}), None, frozenset({"x", "y", "p_x", "m"}))


def same(found, expected):
    return (found - expected).expand().is_trivial_zero()


def test_all_forms_agree():
    u, mass, time = dynamicsymbols("x"), sympy.Symbol("m", positive=True), sympy.Symbol("t")
    potential = sympy.Function("V")
    expected = m * xd**2 / 2 + x * xdd - 2 * x * V(x**2).diff(x) - V(x).diff(x) * xd
    forms = [
        (expected, [x]),
        ("m*x'^2/2 + x*x'' - 4*x^2*V'(x^2) - V'(x)*x'", "x"),
        (
            m * X(t).diff(t) ** 2 / 2
            + X(t) * X(t).diff(t, 2)
            - 2 * X(t) * V(x**2).diff(x).subs({x: X(t)})
            - V(X(t)).diff(t),
            X(t),
        ),
        (
            mass * u.diff(time) ** 2 / 2
            + u * u.diff(time, 2)
            - 2 * u * potential(u**2).diff(u)
            - potential(u).diff(time),
            sympy.Matrix([u]),
        ),
    ]
    for lagrangian, coordinates in forms:
        reading = read_lagrangian(lagrangian, coordinates)
        assert same(reading.lagrangian, expected)
        assert (repr(reading.coordinates), reading.time, reading.ring) == ("(x,)", None, None)


@pytest.mark.parametrize(
    "coordinates",
    ["x y", "x, y", "[x,y]", "x(t), y(t)", (x, "y"), QQ["x,y"].gens(), sympy.symbols("x y")]
    + [vector([x, y]), sympy.Tuple(*sympy.symbols("x y")), sympy.ImmutableMatrix(["x", "y"])],
)
def test_coordinates(coordinates):
    assert repr(read_lagrangian(xd * y, coordinates).coordinates) == "(x, y)"


@pytest.mark.parametrize(
    "coordinates, words",
    [
        ([], "no coordinates"),
        ("x x", "x is given more than once"),
        ("x x_dot", "x_dot is a time derivative"),
        ([x, 2 * y], "number 2"),
        ("x y+1", "not a name"),
        ({x, y}, "set"),
        (None, "NoneType"),
        ("x y z", "does not hold the coordinate z"),
    ],
)
def test_bad_coordinates(coordinates, words):
    with pytest.raises(fj.InputError, match=words):
        read_lagrangian(xd * y, coordinates)


def test_presence_is_judged_as_written():
    assert same(read_lagrangian("x' + z - z", "x z").lagrangian, xd)
    assert repr(read_lagrangian(xd * t, "x z", strict=False).coordinates) == "(x, z)"


def test_time():
    assert repr(read_lagrangian(xd * sin(t), "x", t).time) == "t"
    assert repr(read_lagrangian(xd, "x", "s").time) == "s"
    assert repr(read_lagrangian(X(t).diff(t) * Y(t), "x").time) == "t"
    assert repr(read_lagrangian(xd * Y(t).diff(t), "x", t).time) == "t"
    assert read_lagrangian("t'^2 - x'^2 + t0", "t x").time is None
    for args, words in [
        ((xd * t, "x"), "time=t"),
        (("x'*F(t)", "x"), "time=t"),
        ((X(t).diff(t) * Y(t).diff(t), "x"), "y_dot"),
        ((xd, "x", "x"), "both the time and a coordinate"),
        ((X(t), "x", "s"), "one time"),
        ((X(2 * t), "x"), "function of the time"),
        ((xd, "x", 3), "must be a symbol"),
    ]:
        with pytest.raises(fj.InputError, match=words):
            read_lagrangian(*args)


@pytest.mark.parametrize(
    "tenth",
    [
        0.1,
        RR(0.1),
        RDF(0.1),
        RealField(200)("0.1"),
        create_RealNumber("0.1"),
        SR(0.1),
        numpy.float32(0.1),
        numpy.float64(0.1),
        sympy.Float(0.1),
        sympy.Float("0.1", 40),
        Decimal("0.1"),
        Fraction(1, 10),
    ],
)
def test_a_float_is_its_shortest_decimal(tenth):
    assert repr(read_expression(tenth, Scope())) == "1/10"


def test_floats_inside_expressions():
    found = read_expression(0.25 * x**0.5 + V(RR(1.5) * x) + SR(2j), Scope())
    assert same(found, x.sqrt() / 4 + V(3 * x / 2) + 2 * SR(-1).sqrt())
    assert "." not in repr(found)


def nested(depth, step):
    expression = x
    for _ in range(depth):
        expression = step(expression)
    return expression


sx = sympy.Symbol("x")
REFUSED = [
    (lambda: float("nan"), fj.InputError, "finite"),
    (lambda: x + RR("inf"), fj.InputError, "finite"),
    (lambda: sx + sympy.oo, fj.InputError, "finite"),
    (lambda: x == 1, fj.InputError, "relation"),
    (lambda: sympy.Eq(sx, 1), fj.InputError, "relation"),
    (lambda: [x], fj.InputError, "list"),
    (lambda: True, fj.InputError, "truth value"),
    (lambda: sympy.Symbol("a b"), fj.InputError, "not a name"),
    (
        lambda: function("Twin")(x) + function("Twin", nargs=1)(x),
        fj.InputError,
        "two different functions",
    ),
    (lambda: sympy.Dummy("a") + sympy.Dummy("a"), fj.InputError, "Dummy"),
    (lambda: sympy.IndexedBase("q")[1], fj.InputError, "Indexed"),
    (lambda: floor(x), fj.UnsupportedError, "floor is not smooth"),
    (lambda: abs(x), fj.UnsupportedError, "abs is not smooth"),
    (lambda: SR("Abs(x)"), fj.UnsupportedError, "Abs is not smooth"),
    (lambda: sympy.Max(sx, 1), fj.UnsupportedError, "Max is not smooth"),
    (lambda: sympy.Piecewise((sx, sx > 0), (0, True)), fj.UnsupportedError, "Piecewise"),
    (lambda: x.gamma(), fj.UnsupportedError, "gamma"),
    (lambda: sympy.besselj(0, sx), fj.UnsupportedError, "besselj"),
    (lambda: sympy.EulerGamma, fj.UnsupportedError, "EulerGamma"),
    (
        lambda: function("W", derivative_func=lambda *_, **__: 0)(x),
        fj.UnsupportedError,
        "rules of its own",
    ),
    (lambda: GF(5)["x"].gen(), fj.UnsupportedError, "characteristic"),
    (lambda: NumberField(QQ["x"]([-2, 0, 1]), "a").gen(), fj.UnsupportedError, "embedding"),
    (lambda: (x + 1) ** 10**8, fj.LimitError, "exponent"),
    (lambda: x ** RR(1e300), fj.LimitError, "exponent"),
    (lambda: (sx + 1) ** 10**8, fj.LimitError, "exponent"),
    (lambda: QQ["x,y"].gen() ** 5000, fj.LimitError, "exponent"),
    (lambda: x * 10**5000, fj.LimitError, "too large"),
    (lambda: nested(2000, sin), fj.LimitError, "nested"),
    (lambda: nested(22, lambda u: V(u, u)), fj.LimitError, "more than"),
]


@pytest.mark.parametrize("make, error, words", REFUSED)
def test_refused(make, error, words):
    value = make()
    with pytest.raises(error, match=words):
        read_expression(value, Scope())


def test_constants_and_latex_names_of_sympy():
    found = read_expression(sympy.E * sympy.pi + sympy.I * sympy.Symbol(r"\theta_{1}"), Scope())
    assert same(found, exp(1) * SR.pi() + SR(-1).sqrt() * SR.symbol("theta_1"))


def test_rings():
    ring = PolynomialRing(QQ, "x,x_dot,m")
    a, v, mass = ring.gens()
    reading = read_lagrangian(v**2 / mass - a, a)
    assert reading.ring is ring and same(reading.lagrangian, xd**2 / m - x)

    tower = QQ["m"].fraction_field()["x,p"]
    a, b = tower.gens()
    reading = read_first_order([b, 0], b**2 / tower.base_ring().gen(), [a, b])
    assert reading.ring is tower and same(reading.lagrangian, p * xd - p**2 / m)
    assert read_first_order([p, 0], b**2, [a, b]).ring is None

    reading = read_lagrangian(0.1 * RR["x,x_dot"].gen(1), "x")
    assert reading.ring.base_ring() is QQ and same(reading.lagrangian, xd / 10)


def test_algebraic_coefficients():
    root = QuadraticField(2, "a", embedding=RR(-1.4)).gen()
    assert same(read_expression(root.parent()["x"]([1, root]), Scope()), 1 - SR(2).sqrt() * x)
    assert same(read_expression(QuadraticField(-3).gen(), Scope()), SR(-3).sqrt())
    assert same(read_expression(AA(2).nth_root(3), Scope()), SR(2) ** QQ((1, 3)))


def test_first_order():
    for kinetic in ("p*x'", p * xd, ["p", 0], (p, SR(0))):
        assert same(read_first_order(kinetic, "p^2", "x p").lagrangian, p * xd - p**2)
    for args, words in [
        (([p], p**2, "x p"), "1 components, but there are 2"),
        (([xd, 0], p**2, "x p"), "one-form must not hold a velocity"),
        ((p * xd, xd, "x p"), "potential must not hold a velocity"),
        (([p, 0, 0], p, "x p y"), "does not hold the coordinate y"),
    ]:
        with pytest.raises(fj.InputError, match=words):
            read_first_order(*args)


def test_later_arguments():
    assert same(read_expression("V(x - y) + x(t)", SCOPE), V(x - y) + x)
    assert repr(read_symbol(X(t).diff(t), SCOPE)) == "x_dot"
    equations = ["x = m", "x == m", x == m, x - m, sympy.Eq(sx, sympy.Symbol("m"))]
    assert [same(found, x - m) for found in read_equations(equations, SCOPE)] == [True] * 5
    assert repr(read_equations(QQ["x"]([1, 1]), SCOPE)) == "[x + 1]"
    assert repr(read_values({"m": 0.5, x: "pi/2"}, SCOPE)) == "{m: 1/2, x: 1/2*pi}"
    for reader, value, words in [
        (read_symbol, "x + 1", "expected a symbol"),
        (read_expression, "m(x)", "ambiguous"),
        (read_expression, "z_dot", "z_dot"),
        (read_equations, x > 0, "inequality"),
        (read_equations, "x <= 0", "inequality"),
        (read_equations, sympy.Ne(sx, 0), "inequality"),
        (read_equations, [False], "truth value"),
        (read_values, [1], "dictionary"),
        (read_values, {"m": 1, m: 2}, "more than one value"),
    ]:
        with pytest.raises(fj.InputError, match=words):
            reader(value, SCOPE)


def test_text_can_name_a_declared_function():
    styled = function("U", nargs=1, latex_name=r"\mathcal{U}")
    scope = Scope(
        ("x",), frozenset({"U"}), declared=read_lagrangian(styled(x).diff(x), [x]).functions
    )
    assert same(read_expression("U(x + 1)", scope), styled(x + 1))
