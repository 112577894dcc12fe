"""Gauge systems for the tests, and a check of symmetries that uses the symbolic ring alone."""

import random
from functools import cache

from sage.rings.rational_field import QQ
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from benchmarks.systems import maxwell
from fj_sage import LagrangianSystem, dot
from known import CASES


def _cross(a, b):
    return [f"({a}{j}*{b}{k} - {a}{k}*{b}{j})" for j, k in ((2, 3), (3, 1), (1, 2))]


def _covariant(v):
    return " + ".join(f"({v}{i}_dot + g*{c})^2/2" for i, c in enumerate(_cross("a", v), 1))


def _form(a, b):
    return f"({a}1*{b}1 + {a}2*{b}2 - {a}3*{b}3 - {a}4*{b}4)"


_QUARTIC = " + ".join(f"{c}^2" for c in _cross("x", "y"))
_ROTATING = "(x_dot + z*y)^2/2 + (y_dot - z*x)^2/2"

# The Lagrangian and the coordinates. A t in the first is the time.
SYSTEMS = {
    "rotor": (f"{_ROTATING} - k*(x^2 + y^2)^2", "x y z"),
    "yang_mills": (
        f"{_covariant('x')} + {_covariant('y')} - g^2*({_QUARTIC})/2",
        "x1 x2 x3 y1 y2 y3 a1 a2 a3",
    ),
    "chern_simons": ("B*(x*(y_dot + z*x) - y*(x_dot - z*y))/2 - n*z - V(x^2 + y^2)", "x y z"),
    "stueckelberg": ("(A_dot - k*A0)^2/2 + m^2*((s_dot - A0)^2 - (k*s - A)^2)/2", "A A0 s"),
    "two_times": (
        "p1*x1_dot + p2*x2_dot - p3*x3_dot - p4*x4_dot"
        f" - a*{_form('x', 'x')} - b*{_form('x', 'p')} - c*{_form('p', 'p')}",
        "x1 x2 x3 x4 p1 p2 p3 p4 a b c",
    ),
    "gauged_sphere": (f"{_ROTATING} + w_dot^2/2 - w + l*(x^2 + y^2 + w^2 - 1)", "x y w l z"),
    "jacobi": ("sqrt((E - V(x))*(x_dot^2 + y_dot^2))", "x y"),
    "charged": ("-m*sqrt(u_dot^2 - x_dot^2 - y_dot^2) + B*x*y_dot", "u x y"),
    "geodesic": ("sqrt(x_dot^2 + y_dot^2 + z_dot^2) + l*(x^2 + y^2 + z^2 - 1)", "x y z l"),
    "parametrized": ("m*x_dot^2/(2*u_dot) - u_dot*V(x)", "x u"),
    "elastica": (
        "(x_dot*y_ddot - y_dot*x_ddot)^2/(x_dot^2 + y_dot^2)^(5/2) + m*sqrt(x_dot^2 + y_dot^2)",
        "x y",
    ),
    "bianchi": ("exp(3*a)*(b_dot^2 - a_dot^2)/N - N*exp(a)*cosh(2*b)", "a b N"),
    "top": ("a_dot^2 + sin(a)^2*b_dot^2 + (c_dot + cos(a)*b_dot - z)^2", "a b c z"),
    "driven": ("exp(t)*(x_dot - t*z)^2/2 + y_dot^2 - y*sin(t)", "x y z"),
    "accelerated": ("(x_ddot - z)^2 + (y_dot - x_dot)^2", "x y z"),
    "quartic": ("(x_dot - z)^4 + y_dot^2", "x y z"),
    "squared_gauss": ("p*x_dot + r*y_dot - (p^2 + r^2)/2 - z*(x*r - y*p)^2", "x y p r z"),
    "scaling": ("(x_dot - z*x)^2/2 + y_dot^2", "x y z"),
    "varying_kernel": ("exp(x)*x_dot*y_dot + z_dot*y_dot - z*y", "x y z"),
    "total_derivative": ("x*x_dot + y_dot", "x y"),
    "maxwell": (maxwell(3)[0], " ".join(maxwell(3)[1])),
}
SYSTEMS.update(
    (name, (case.lagrangian, " ".join(case.coordinates)))
    for name, case in CASES.items()
    if case.branches and case.branches[0].status == "gauge"
)


@cache
def reduced(name):
    return LagrangianSystem(*SYSTEMS[name], time="t" if name == "driven" else None).reduce()


def parse(text):
    SR.var("r, e, E, N")  # or the parser may take the names for Sage's own
    return SR(text)


def is_zero(expression):
    return SR(expression).numerator().expand().is_trivial_zero()


def _variational_derivative(density, name, names):
    """Those of ``names`` are functions of the time t."""

    def jets(expression):
        return [v for v in expression.variables() if base(v) in names]

    def base(v):
        return str(v).rpartition("_")[0] if str(v).endswith("dot") else str(v)

    result = SR(0)
    for v in jets(density):
        if base(v) == name:
            term = density.diff(v)
            for _ in range(max(len(str(v)) - len(name) - len("_ot"), 0)):
                term = -term.diff(SR.var("t")) - sum(term.diff(u) * dot(u) for u in jets(term))
            result += term
    return result


def noether_residue(lagrangian, names, parameter, variations):
    """The variational derivative of Σ Eᵢ δqⁱ by the parameter, at a random point off shell."""
    u = SR.var("u")
    lagrangian = lagrangian.substitute_function(function("V"), (u**3 + u).function(u))
    names = [*names, str(parameter)]
    change = sum(
        _variational_derivative(lagrangian, str(q), names) * SR(delta)
        for q, delta in variations.items()
    )
    identity = _variational_derivative(SR(change), str(parameter), names)
    draw = random.Random(1)
    point = {v: QQ((draw.randint(30, 99), 70)) for v in sorted(identity.variables(), key=str)}
    return abs(identity.subs(point).n(200))
