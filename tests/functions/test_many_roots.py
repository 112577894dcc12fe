"""Any number of independent roots is read, and related ones are never taken as independent."""

import random

import pytest
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.symbolic.ring import SR

from fj_sage import LagrangianSystem, UnsupportedError
from fj_sage._algebra.bindings import Relation
from fj_sage._algebra.fractions import VARIABLE, FractionField
from fj_sage._algebra.modular import prime_of
from fj_sage._algebra.residues import residue
from fj_sage._algebra.surface import Surface
from fj_sage._geometry.space import Space
from fj_sage._runtime.budget import budget

PATIENCE = 60  # seconds: a stall fails instead of hanging


def twelve(term):
    return " + ".join(term.format(i=i) for i in range(2, 14))


POTENTIALS = [
    "sqrt(510510*19*23*29)*x",
    "510510^(1/3)*x + 510510^(1/4)*x^2",
    "sqrt(980665/100000)*x + sqrt(1225/1000)*x^2 + sqrt(731/1000)*x^3 + sqrt(237/100)*x^4",
    twelve("1/sqrt(1 + (x - {i})^2)"),
    twelve("sqrt(x + {i})"),
    twelve("sqrt({i} + sin(x))"),
    twelve("sqrt(a^2 + {i})*x^{i}"),
    twelve("({i} + x^2)^(1/3) + ({i} + x^4)^(1/4)"),
    twelve("sqrt({i} + sqrt(1 + (x - {i})^2))"),
]


@pytest.mark.parametrize("potential", POTENTIALS, ids=lambda text: text[:24])
def test_the_force_of_many_roots(potential):
    x, a = SR.var("x, a")
    with budget("the test", PATIENCE):
        reduction = LagrangianSystem(f"x_dot^2/2 - ({potential})", "x").reduce()
        force = reduction.equations_of_motion()[SR.var("p_x")]
    expected = -SR(potential).diff(x)
    assert float(force.subs({x: 0.7, a: 2})) == pytest.approx(float(expected.subs({x: 0.7, a: 2})))


@pytest.mark.parametrize("potential", POTENTIALS[:-1], ids=lambda text: text[:24])
def test_a_point_lies_on_all_the_roots(potential):
    space = Space([SR(potential)], [SR.var("x")], [SR.var("a")])
    point = space.base.point
    assert len(space.ring.relations) >= 7
    assert all(point.polynomial(relation.polynomial) == 0 for relation in space.ring.relations)


def test_a_constraint_beside_many_roots():
    text = f"(x_dot^2 + y_dot^2)/2 - z*(y^2 - x^3 - 5) - ({twelve('sqrt(1 + (x - {i})^2)')})"
    reduction = LagrangianSystem(text, "x y z").reduce(timeout=PATIENCE)
    assert (reduction.status(), reduction.degrees_of_freedom()) == ("regular", 1)


def test_an_identity_among_many_roots_is_seen():
    zero = "sqrt(5 + 2*sqrt(6)) - sqrt(2) - sqrt(3)"
    system = LagrangianSystem(f"x_dot^2 - sqrt(5*7*11)*x^2 + ({zero})*z^2", "x z")
    assert system.reduce().status() == "gauge"
    with pytest.raises(UnsupportedError, match="sign of a root"):
        LagrangianSystem("x_dot^2 - sqrt(1 + cos(x))*sqrt(1 - cos(x)) - sqrt(2*3*5*7)*x", "x")


FIELD = FractionField(16)
FIELD.levels += [VARIABLE] * 16
X, *ROOTS = FIELD.gens
RADICANDS = [X**2 + k for k in range(1, 11)]
A, B, C = RADICANDS[:3]


@pytest.mark.parametrize(
    "radicands, orders, is_independent",
    [
        ([*RADICANDS, X], [2] * 11, True),
        ([*RADICANDS, -A], [2] * 11, True),
        ([*RADICANDS, 2 * A * B], [2] * 11, True),
        ([*RADICANDS, A * B * C], [2] * 11, False),
        ([*RADICANDS, -(X**0), -A * B], [2] * 12, False),
        ([*RADICANDS, 2 * X**0, 3 * X**0, 6 * A], [2] * 13, False),
        ([*RADICANDS, A * B], [2] * 10 + [3], True),
        ([*RADICANDS, A * B**2], [3] * 11, False),
        ([*RADICANDS, A * B**3], [2] * 10 + [6], False),
        ([*RADICANDS, X], [4] * 11, True),
        ([*RADICANDS, -4 * A], [4] * 11, False),  # y⁴ + 4z⁴ factors
    ],
)
def test_independence_is_proved_only_where_it_holds(radicands, orders, is_independent):
    *tower, last = (
        Relation(FIELD, root**order - radicand, index)
        for index, (root, radicand, order) in enumerate(zip(ROOTS, radicands, orders), 1)
    )
    assert Surface(FIELD, tuple(tower)).keeps_irreducible(last) == is_independent


def test_residues_compute_as_the_field_of_p_squared_elements():
    prime, draw = prime_of(-1), random.Random(0)
    i = GF(prime**2, "i", modulus=[1, 0, 1]).gen()

    def image(value):
        return value.real + value.imag * i

    for _ in range(50):
        a, b = (
            residue(draw.randrange(1, prime), draw.randrange(prime) * draw.randrange(2), prime)
            for _ in range(2)
        )
        found = (3 - a * b + pow(a, -3, prime) - b) % prime
        assert image(found) == 3 - image(a) * image(b) + image(a) ** -3 - image(b)
