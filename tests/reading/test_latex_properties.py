"""Seeded properties of the LaTeX reader. FJ_FUZZ sets the number of texts, for a longer run."""

import os
import random

import pytest

import fj_sage as fj

# isort: split
from sage.misc.latex import latex
from sage.symbolic.ring import SR

from fj_sage import catalog
from fj_sage._reading.build import Builder
from fj_sage._reading.fields import read_field_expressions, read_field_theory
from fj_sage._reading.functions import ELEMENTARY
from fj_sage._reading.latex.writing import Writer
from fj_sage._reading.reading import Scope, read_expression, read_lagrangian, read_latex
from fj_sage._reading.tree import IMAGINARY_UNIT, PI, Call, Node, named, number

ROUNDS = int(os.environ.get("FJ_FUZZ", "1500"))
NAMES = """
    x y q1 q_1 q_2 x_1_2 x_12 k1 k_ab theta θ θ1 phi_0 varphi Omega_c lam lambda lambda_
    mass a__b _a
    e i d D V U L I O q pi hbar ell é жук x_bar x_prime
    x_i x_mu Delta delta epsilon_ij eta_12 m_star
    phi_minus E_cal p_x sin dt ab a b a1b and dx tau V_prime Gamma_theta x_ω z_tilde_1
""".split()  # noqa: SIM905
FUNCTIONS = [
    "f",
    "F1",
    "g_1",
    "Pot",
    "chi",
    "ψ",
    "V",
    "U",
    "delta",
    "Theta",
    "W_eff",
    "h_prime",
    "e",
    "d",
]


def random_lagrangian(rng):
    names = rng.sample(NAMES, 7)
    coordinates, time = names[:3], rng.choice([None, "t", names[3]])
    arities = {f: rng.choice([1, 1, 2]) for f in rng.sample(FUNCTIONS, 3) if f not in names}
    leaves = [*map(named, [*names, *coordinates, time or names[4]]), PI, IMAGINARY_UNIT]
    leaves += [named(f"{q}_{'d' * rng.choice([1, 1, 2, 3, 5])}ot") for q in coordinates]
    leaves += [number((rng.randrange(-12, 13), rng.randrange(1, 4))) for _ in range(4)]

    def grow(depth):
        kind = rng.choice(["+", "+", "*", "*", "*", "^", "^", "apply", "call"])
        if not depth or rng.random() < 0.25 or kind == "call" and not arities:
            return rng.choice(leaves)
        if kind == "^":
            exponent = rng.choice([2, 12, -1, -2, (1, 2), (-1, 2), (2, 3), None])
            return Node(kind, None, (grow(depth - 1), number(exponent) if exponent else grow(1)))
        if kind == "apply":
            return Node(kind, rng.choice([*ELEMENTARY, *["exp"] * 6]), (grow(depth - 1),))
        if kind == "call":
            name = rng.choice(sorted(arities))
            slots = sorted(rng.randrange(arities[name]) for _ in range(rng.choice([0, 0, 1, 2, 4])))
            args = [rng.choice([grow(depth - 1), named(q)]) for q in coordinates[: arities[name]]]
            return Node(kind, Call(name, tuple(slots)), tuple(args))
        return Node(kind, None, tuple(grow(depth - 1) for _ in range(rng.choice([2, 3]))))

    velocities = [named(f"{q}_dot") for q in coordinates]
    expression = Builder().build(Node("+", None, (grow(3), grow(2), *velocities)))
    return read_lagrangian(
        expression, [SR.symbol(q) for q in coordinates], time and SR.symbol(time)
    )


def is_same(first, second):
    # Sage keeps (x^a)^2 and x^(2*a) apart, but prints them alike.
    is_alike = str(first) == str(second) and first.variables() == second.variables()
    return is_alike or (first - second).expand().is_trivial_zero()


def test_what_is_written_reads_back():
    rng, count = random.Random(1), 0
    for _ in range(ROUNDS // 4):
        try:
            reading = random_lagrangian(rng)
        except fj.FJError:
            continue
        time = reading.time and repr(reading.time)
        scope = Scope(tuple(map(repr, reading.coordinates)), time=time)
        text, count = Writer(reading.lagrangian, scope).lagrangian(), count + 1
        again = read_latex(text, reading.coordinates, reading.time, None, (), "")
        assert is_same(again.lagrangian, reading.lagrangian), text
    assert count > ROUNDS // 6


def test_the_latex_of_a_system_is_that_system():
    systems = [
        getattr(catalog, name)() for name in ("benchmark_2", "benchmark_3", "josephson_junction")
    ]
    systems.append(
        fj.LagrangianSystem("θ1'^2*k1*F(t) - lam*V'(θ1 - k_1) + e*exp(t)", "θ1 lam", time="t")
    )
    systems.append(fj.LagrangianSystem(" + ".join(f"a{k}*x'^2*x^{k}" for k in range(300)), "x"))
    for system in systems:
        time = "t" if "F" in repr(system) else None
        again = fj.LagrangianSystem(str(latex(system)), system.coordinates(), time=time)
        assert repr(again) == repr(system)
        assert str([again.potential(), again.one_form()]) == str(
            [system.potential(), system.one_form()]
        )


NOISE = [
    *"()[]{}^_,;=.+-*/'|&$%#~<!0 \n\\²₁θẋ∂é\u0307\x00\ud800",
    *[r"\\", r"\,", r"\over ", r"\left", r"\right.", r"\dot", r"\vec", r"\mathrm", r"\bf ", "{}"],
    *[
        r"\frac",
        r"\sum",
        r"\int ",
        r"\def\a",
        r"\a ",
        r"\begin",
        r"\partial",
        r"\mu ",
        "d",
        "_{",
        "^{",
    ],
]
LEAVES = [
    *["x", "y", r"\dot x", "x'", "m", "t", "e", "0", "2", "0.5", r"\pi ", "k_{12}", "x(t)", "W"],
    *[
        "q_i",
        "q^j",
        "q_1",
        "q^2",
        "q",
        r"\dot q_i",
        "b_i",
        r"\delta_{ij}",
        r"\epsilon_{ijk}",
        "f^{ijk}",
    ],
    *[
        r"\vec r",
        r"\dot{\bf r}",
        r"\vec B",
        r"\hat{\vec r}",
        "r_z",
        "a_n",
        "q_{n+1}",
        "n",
        "p_x",
        "p_{q_i}",
    ],
    *[
        r"A_\mu ",
        r"A^\mu ",
        "A_0",
        r"\eta^{\mu\nu}",
        r"F_{\mu\nu}",
        r"x_{,\mu}",
        r"J^\mu ",
        r"x^\mu ",
    ],
]
FORMS = [
    *[
        "# + #",
        "# - #",
        "# #",
        "# #",
        r"# \cdot #",
        r"# \times #",
        "#/#",
        r"\frac{#}{#}",
        "(#)^2",
        "(#)^{#}",
    ],
    *[
        r"\left[#\right]",
        "|#|",
        r"\sqrt{#}",
        r"\sin #",
        r"\ln(#)",
        "e^{#}",
        "V(#)",
        "g(#, #)",
        "V'(#)",
    ],
    *[
        r"\sum_{n=1}^{2} #",
        r"\sum_i #",
        r"\sum_{i<j} #",
        r"\prod_{n=0}^{1} (#)",
        r"\dot{#}",
        "{#}",
        "# = #",
    ],
    *[
        r"\frac{d}{dt} #",
        r"\frac{\partial #}{\partial #}",
        r"\partial_i #",
        r"\partial_\mu #",
        r"\nabla #",
    ],
    *[
        r"\nabla \times #",
        r"\nabla \cdot #",
        r"(\Box + #) #",
        "a_{#}",
        r"\int dt\, #",
        r"\partial_x^2 #",
    ],
]


def random_text(rng):
    def grow(depth):
        if not depth or rng.random() < 0.25:
            return rng.choice(LEAVES)
        first, *rest = rng.choice(FORMS).split("#")
        return first + "".join(grow(depth - 1) + piece for piece in rest)

    text = grow(rng.randrange(1, 4))
    for _ in range(rng.choice([0, 0, 1, 3])):
        at = rng.randrange(len(text) + 1)
        text = text[:at] + rng.choice(NOISE) * rng.randrange(2) + text[at + rng.randrange(3) :]
    return text


def readers():
    options = {"indices": {"i j k": "su(2)"}, "functions": ["W(x)"], "macros": ""}
    held = r" + x y q_i q_i \vec r^2"
    coordinates = r"x y q_i \vec r"
    scope = fj.LagrangianSystem.from_latex(held, coordinates, time="t", **options)._model.scope
    where = [r"F_{\mu\nu} = \partial_\mu A_\nu - \partial_\nu A_\mu"]
    fields = {"spacetime": "t u v w", "where": where, "functions": [r"J^\mu", "W"]}
    theory = read_field_theory(held + " A_0", coordinates + r" A_\mu", **fields)
    return {
        "lagrangian": lambda text: read_latex(text + held, coordinates, "t", *options.values()),
        "argument": lambda text: read_expression(text, scope),
        "field": lambda text: read_field_expressions(text, theory),
        "declaration": lambda text: read_field_theory("x", ["x", text], functions=text[::2]),
        "definition": lambda text: read_field_theory("x", "x", where=[text, f"u_i = {text}"]),
    }


@pytest.mark.parametrize("kind", ["lagrangian", "argument", "field", "declaration", "definition"])
def test_only_our_errors_come_out(kind):
    read, rng, accepted = readers()[kind], random.Random(kind), 0
    for _ in range(ROUNDS // 2):
        text = random_text(rng)
        try:
            read(text)
            accepted += 1
        except fj.FJError:
            continue
        except Exception as error:
            raise AssertionError(ascii(text)) from error
    assert accepted > ROUNDS / 30 or kind in ("declaration", "definition")
