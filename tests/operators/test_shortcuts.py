"""What is guessed or bounded at a modular point agrees with exact elimination."""

import random

import pytest
from sage.rings.rational_field import QQ

from fj_sage._algebra.modular import Point, small_rational
from fj_sage._operators import calculus
from fj_sage._operators.cancellation import cancelling
from fj_sage._operators.completion import Completion
from fj_sage._operators.elimination import OperatorElimination
from fj_sage._operators.jet_ring import JetRing
from fj_sage._operators.linear_span import simplified
from fj_sage._operators.null_space import NullSpace
from fj_sage._operators.principal import cut_smoothly, plainly_independent
from fj_sage._reading.symbols import symbol

ONE, X, Y = (0, 0, 0), (0, 1, 0), (0, 0, 1)


class Plane:
    def __init__(self):
        names = ["a", "b", "c", "u", "v"]
        self.jets = JetRing("txy", names, list(map(symbol, names)), room=60)
        self.completion = Completion(self.jets, names, (), False)
        (self.floor,) = self.completion.start([])
        self.one = self.jets.ring.one
        self.a, self.b, self.c, self.u, self.v = map(self.jets.generator, names)


@pytest.fixture
def plane():
    return Plane()


def random_rows(plane, seed):
    """Two rows, and a combination of them."""
    rng = random.Random(seed)

    def coefficient():
        return rng.choice([plane.one, plane.a, plane.b + plane.one]).scaled(rng.randint(1, 3))

    def operator():
        return {order: coefficient() for order in rng.sample([ONE, X], rng.randint(1, 2))}

    rows = [{j: operator() for j in rng.sample(range(4), 2)} for _ in range(2)]
    return [*rows, calculus.combination(plane.jets, {0: operator(), 1: operator()}, rows)]


@pytest.mark.parametrize("seed", range(12))
def test_symbols_never_exceed_the_rank_and_null_operators_are_null(plane, seed):
    rows = random_rows(plane, seed)
    rank, space = OperatorElimination(rows, plane.floor).rank, NullSpace(rows, plane.floor)
    assert 1 <= len(plainly_independent(rows, plane.floor)) <= rank == space.rank <= 2
    assert len(space.null_operators()) >= len(rows) - rank
    assert not any(calculus.combination(plane.jets, w, rows) for w in space.null_operators())


def test_weights_reach_entries_of_lower_order(plane):
    rows = [{0: {X: plane.one}, 1: {ONE: plane.a}}, {0: {Y: plane.one}}, {1: {X: plane.one}}]
    assert len(plainly_independent(rows, plane.floor)) == 2
    assert plainly_independent(rows[:2], plane.floor) == [0, 1]


def test_a_regular_block_is_set_aside_with_its_minor(plane):
    long = plane.a * plane.a + plane.b + plane.c + plane.one
    rows = [{0: {ONE: long}, 1: {ONE: plane.b}}, {0: {ONE: plane.b}, 1: {ONE: plane.c}}]
    space = NullSpace(rows, plane.floor)
    assert space.rank == 2 and not space.null_operators() and not space.solved
    ((first, second),) = space.minors
    assert (first * second).value(plane.jets.ring) in [
        (long * plane.c - plane.b * plane.b).scaled(sign) for sign in (1, -1)
    ]


@pytest.mark.parametrize("is_monomial", [True, False])
def test_the_multiples_that_cancel_a_leading_term_are_found(plane, is_monomial):
    weight = plane.b.scaled("3/2") if is_monomial else plane.b + plane.u
    rows = [{0: {ONE: plane.a}, 1: {ONE: plane.b}}, {0: {ONE: plane.c}, 1: {ONE: plane.a}}]
    rows.append(calculus.combination(plane.jets, {0: {X: plane.one}, 1: {Y: weight}}, rows))
    found = cancelling(rows, 2, plane.floor)
    assert found == {2: {ONE: plane.one}, 0: {X: -plane.one}, 1: {Y: -weight}}
    assert cancelling(rows[:2], 1, plane.floor) is None


def test_linear_equations_lose_an_invertible_matrix(plane):
    a, b, c, u, v, jets = plane.a, plane.b, plane.c, plane.u, plane.v, plane.jets
    short = [jets.derivative(u, 1) + a * v, jets.derivative(v, 1) - b * u]
    mixed = [a * b * short[0] + c * c * short[1], c * short[0] + (a + b) * short[1]]
    frame = set(jets.field_jets(a * b * c))
    found = simplified(jets, [*mixed, u * v], frame).functions
    monic = [{f.scaled(~f.numerator.lc()) for f in group} for group in (found, [*short, u * v])]
    assert monic[0] == monic[1]
    assert simplified(jets, short, frame) is None


def test_a_square_does_not_cut_smoothly(plane):
    circle = plane.u * plane.u + plane.v * plane.v - plane.one
    (surface,) = plane.completion.cut(plane.floor, [], [circle])
    assert cut_smoothly([circle], surface) and not cut_smoothly([circle * circle], surface)


def test_small_rationals_are_recognized():
    point = Point(0)
    for number in map(QQ, ["0", "1", "-7/12", "99/100"]):
        assert small_rational(point.number(number), point.prime) == number
    assert small_rational(point.number(QQ("1001/3")), point.prime) is None
