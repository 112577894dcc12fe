"""Random linear theories, against their wave operator at one wave vector."""

import random
from functools import cache

import pytest
from sage.arith.misc import gcd
from sage.matrix.constructor import matrix
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from fj_sage import FieldTheory, InputError
from theories import Calculus

SYMBOLS = PolynomialRing(QQ, "D_t, D_x, D_y")
FREQUENCY = PolynomialRing(QQ, "s")
WAVE = QQ((1009, 13)), QQ((-467, 29))  # far from the small integers that the theories are made of
SEEDS = range(60)


def reflected(polynomial):
    return polynomial(*(-d for d in SYMBOLS.gens()))


@cache
def sample(seed):
    """A sum of a few products of linear forms, which makes most of them degenerate."""
    draw, axes = random.Random(seed), SR.var("t x y")
    t, x, y = SYMBOLS.gens()
    fields = [function(f"f{i}")(*axes) for i in range(draw.randint(2, 4))]
    choices = [0, 0, 0, 0, 1, 1, t, t, x, y, t + x, x * y, t * x, t * t * (seed % 5 == 0)]

    def form():
        return [SYMBOLS(draw.choice(choices) * draw.choice([1, -1, 2])) for _ in fields]

    def acting(row):
        terms = ((f, e, c) for f, operator in zip(fields, row) for e, c in operator.dict().items())
        steps = ((f, [a for a, k in zip(axes, e) for _ in range(k)], c) for f, e, c in terms)
        return sum(c * (f.diff(*by) if by else f) for f, by, c in steps)

    while True:
        lefts = [form() for _ in range(draw.randint(1, len(fields) + 1))]
        pairs = [(a, a if draw.random() < 0.6 else form()) for a in lefts]
        density = SR(sum((-1) ** k * acting(a) * acting(b) for k, (a, b) in enumerate(pairs)))
        if all(f"f{i}(" in str(density) for i in range(len(fields))):
            break

    def entry(i, j):
        terms = (reflected(a[i]) * b[j] + reflected(b[i]) * a[j] for a, b in pairs)
        return sum((-1) ** k * term for k, term in enumerate(terms))(FREQUENCY.gen(), *WAVE)

    theory = FieldTheory(density, [f"f{i}" for i in range(len(fields))], spacetime="t x y")
    return theory, theory.reduce(), matrix(FREQUENCY, len(fields), len(fields), entry)


@pytest.mark.parametrize("seed", SEEDS)
def test_counts_and_dispersion(seed):
    _, reduction, wave = sample(seed)
    rank = wave.rank()
    relation = gcd(wave.minors(rank)) if rank else FREQUENCY.one()
    assert len(reduction.gauge_directions()) == wave.nrows() - rank
    assert reduction.degrees_of_freedom() == QQ((relation.degree(), 2))
    omega, k_x, k_y, s = SR.var("omega k_x k_y s")
    ours = reduction.dispersion_relation().subs(
        {omega: I * s, k_x: -I * WAVE[0], k_y: -I * WAVE[1]}
    )
    ours = ours.expand()
    assert (ours - ours.leading_coefficient(s) * SR(relation.monic())).expand().is_trivial_zero()
    analysis = reduction.dirac()
    assert bool(analysis.first_class()) == (reduction.status() == "gauge")


def test_the_samples_are_varied():
    found = [sample(seed)[1] for seed in SEEDS]
    assert (
        sum(r.status() == "gauge" for r in found) > 10 < sum(r.status() == "regular" for r in found)
    )
    assert any(int(2 * r.degrees_of_freedom()) % 2 for r in found)
    assert max(len(r.stages()) for r in found) >= 3


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_transformations_are_symmetries(seed):
    theory, reduction, _ = sample(seed)
    found, fields = reduction.gauge_transformations(), theory.fields()
    assert len(found) >= len(reduction.gauge_directions())
    calculus = Calculus([*fields, *(t.parameter() for t in found)])
    density = calculus.flat(theory.lagrangian())
    for transformation in found:
        changes = transformation.variations()
        terms = (
            calculus.euler(density, str(f.operator())) * calculus.flat(changes[f]) for f in fields
        )
        identity = calculus.euler(sum(terms), str(transformation.parameter().operator()))
        assert identity.expand().is_trivial_zero()


def fixed(theory, reduction):
    """With variables set to zero for as long as that is admissible."""
    for _ in range(len(theory.variables())):
        for variable in theory.variables() if reduction.status() == "gauge" else ():
            try:
                reduction = reduction.fix_gauge(variable)
            except InputError:
                continue
    return reduction


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_brackets_are_skew_adjoint_and_commute_with_the_constraints(seed):
    theory, free, _ = sample(seed)
    reduction, field = fixed(theory, free), SYMBOLS.fraction_field()
    assert reduction.status() == "regular"
    assert reduction.degrees_of_freedom() == free.degrees_of_freedom()
    table = reduction.bracket_table().matrix().apply_map(lambda entry: field(str(entry)), field)
    assert table.transpose().apply_map(reflected) == -table
    assert table.rank() == 2 * reduction.degrees_of_freedom()
    extended = reduction.extended_matrix().apply_map(lambda entry: field(str(entry)), field)
    assert not extended[table.nrows() :, : table.nrows()] * table
    for constraint in reduction.constraints():
        assert reduction.on_shell(constraint).is_trivial_zero()
        assert not any(reduction.bracket(constraint, variable) for variable in theory.variables())
