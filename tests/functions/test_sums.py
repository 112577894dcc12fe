"""The terms of a potential stay apart, and compute as they would over one denominator."""

import random
from itertools import combinations

import pytest
from sage.symbolic.ring import SR

from benchmarks import systems
from fj_sage import LagrangianSystem, LimitError
from fj_sage._algebra import growth
from fj_sage._algebra.fractions import VARIABLE, FractionField
from fj_sage._algebra.modular import Point
from fj_sage._algebra.sums import split_sum
from fj_sage._runtime.budget import budget

PATIENCE = 60  # seconds: a stall fails instead of hanging


def pairwise(n, term, kinetic="x{i}_dot^2/2"):
    terms = [term.format(i=i, j=j) for i, j in combinations(range(n), 2)]
    text = " + ".join([*(kinetic.format(i=i) for i in range(n)), *terms])
    return text, [f"x{i}" for i in range(n)]


def value(expression):
    values = {v: random.Random(str(v)).uniform(1, 2) for v in expression.variables()}
    return float(expression.subs(values))


@pytest.mark.parametrize(
    "text, names",
    [
        pairwise(12, "g/(x{i} - x{j})^2"),
        pairwise(9, "q{i}*q{j}/(4*pi*c*(x{i} - x{j}))"),
        pairwise(9, "g/sin(x{i} - x{j})^2"),
        pairwise(9, "log(1 + (x{i} - x{j})^2)"),
        systems.planets(5),
    ],
    ids=["Calogero", "Coulomb", "Sutherland", "logarithms", "planets"],
)
def test_forces_between_pairs(text, names):
    with budget("the test", PATIENCE):
        system = LagrangianSystem(text, names)
        motion, energy = system.reduce().equations_of_motion(), system.potential()
    # Sage parses pi as a symbol once any test has made one of that name.
    lagrangian, x = SR(text.replace("pi", "(4*arctan(1))")), SR.var("x1")
    assert value(motion[SR.var("p_x1")]) == pytest.approx(value(lagrangian.diff(x)))
    assert value(energy.diff(x)) == pytest.approx(-value(lagrangian.diff(x)))
    assert len(str(energy)) < 3 * len(text) and len(str(motion)) < 15 * len(text)


def test_a_potential_reads_as_it_was_written():
    text = "1/(x - y)^2 + 1/(y - z)^2 + 1/(x - z)^2"
    system = LagrangianSystem.first_order([0, 0, 0], text, "x y z")
    assert (system.potential() - SR(text)).is_trivial_zero()


def test_many_particles_conserve_momentum_and_energy():
    text, names = systems.calogero(12)
    system = LagrangianSystem(text, names)
    reduction, momentum = system.reduce(), " + ".join(f"p_{x}" for x in names)
    assert reduction.bracket(momentum, system.potential(), timeout=PATIENCE).is_trivial_zero()
    start = {**{x: i * i for i, x in enumerate(names)}, **{f"p_{x}": 0 for x in names}}
    path = reduction.integrate(start, [0, 1], {"g": 1}, timeout=PATIENCE)
    assert abs(path[momentum][-1]) < 1e-7 < -path["p_x0"][-1]


def test_a_gauge_symmetry_of_many_particles():
    text, names = pairwise(10, "g/(x{i} - x{j})^2", "(x{i}_dot - A)^2/2")
    with budget("the test", PATIENCE):
        reduction = LagrangianSystem(text, [*names, "A"]).reduce()
        assert len(reduction.equations_of_motion()) == 21
        (transformation,) = reduction.gauge_transformations()
    assert (reduction.status(), reduction.degrees_of_freedom()) == ("gauge", 9)
    assert len({str(transformation.variations()[SR.var(x)]) for x in names}) == 1


def test_many_masses_that_vary():
    names = [f"x{i}" for i in range(30)]
    text = " + ".join(f"(m + M{x})*{x}_dot^2/(1 + {x}^2)" for x in names)
    with budget("the test", PATIENCE):
        velocity = LagrangianSystem(text, names).reduce().equations_of_motion()[SR.var("x7")]
    assert value(velocity) == pytest.approx(value(SR("p_x7*(1 + x7^2)/(2*(m + Mx7))")))


@pytest.mark.parametrize(
    "zero",
    [
        "1/((x + 1)*(x + 2)) - 1/(x + 1) + 1/(x + 2)",
        "1/((x - y)*(x - a)) + 1/((y - x)*(y - a)) + 1/((a - x)*(a - y))",
        "1/(1 + cos(x)) + 1/(1 - cos(x)) - 2/sin(x)^2",
        "1/(sqrt(x) - 1) - 1/(sqrt(x) + 1) - 2/(x - 1)",
    ],
)
@pytest.mark.parametrize("factor", ["z^2", "z_dot^2"])
def test_terms_that_cancel_are_zero(zero, factor):
    text = f"x_dot^2 + y_dot^2 + 1/(x + y) + 1/(x + 2*y) + ({zero})*{factor}"
    reduction = LagrangianSystem(text, "x y z").reduce()
    assert (reduction.status(), reduction.degrees_of_freedom()) == ("gauge", 2)


def test_sums_compute_as_over_one_denominator():
    field, draw = FractionField(3), random.Random(0)
    field.levels += [VARIABLE] * 3
    x, y, z = map(field.gen, range(3))
    poles = [x, x + y, x - y, y + field.one, x * x + y * y]

    def term():
        above = draw.choice([field.one, x, y, z, z * x, x + y]).scaled(draw.choice([-1, 1, 2]))
        return above / draw.choice([field.one, *poles]) / draw.choice([field.one, *poles])

    kept_apart = 0
    for _ in range(60):
        terms, other = [term() for _ in range(draw.randrange(2, 6))], term()
        terms.append(-field.sum(terms[: draw.randrange(4)]))  # so that much cancels
        apart, whole = split_sum(terms, field), field.sum(terms)
        kept_apart += apart.is_apart
        for found, expected in [
            (apart, whole),
            (other - apart, other - whole),
            (other * apart, other * whole),
            (apart * apart, whole * whole),
            (field.sum([other, apart, x]), other + whole + x),
        ]:
            assert (bool(found), found.support()) == (bool(expected), expected.support())
            assert (found.denominator, found.numerator) == (
                expected.denominator,
                expected.numerator,
            )
            assert found == expected and expected == found and hash(found) == hash(expected)
            assert Point(1).fraction(found) == Point(1).fraction(expected)
    assert kept_apart > 20


@pytest.mark.parametrize(
    "text, count",
    [
        ("(x + a + b + c + d)^10", 1001),
        ("(x + a + b + c + d)^9*(x - a + 2*b + 3*c + 5*d)", None),
        ("(x^2 + x*a + a^2 + b^2 + x*b + a*b)^20", 861),
        ("(x + a + b + c + d)^10 + 2*(x + a + b + c + 2*d)^10", 1001),
    ],
)
def test_an_expansion_is_refused_by_its_true_size(monkeypatch, text, count):
    count = count or len(SR(text).expand().operands())
    monkeypatch.setattr(growth, "MAX_TERMS", count)
    assert len(LagrangianSystem.first_order([0], text, "x").potential().operands()) == count
    monkeypatch.setattr(growth, "MAX_TERMS", count - 1)
    with pytest.raises(LimitError, match=f"would expand to more than {count - 1} terms"):
        LagrangianSystem.first_order([0], text, "x")


def test_hundreds_of_angles():
    with budget("the test", PATIENCE):
        motion = LagrangianSystem(*systems.rotors(200)).reduce().equations_of_motion()
    assert (motion[SR.var("p_x199")] + SR("sin(x199)")).is_trivial_zero()
