"""The towers of the decomposer, held against Singular's minimal primes."""

import random

import pytest
from sage.symbolic.ring import SR

from fj_sage._algebra.bindings import Relation
from fj_sage._geometry import decomposition, outlines
from fj_sage._geometry.decomposition import Decomposer
from fj_sage._geometry.irreducibility import factors_over
from fj_sage._geometry.space import Space


def random_equations(seed, counts=(2, 3)):
    """Sparse equations, which often share factors, hide components or split over each other."""
    rng = random.Random(seed)
    space = Space([], [SR.symbol(f"w{i}") for i in range(rng.choice([3, 4, 4, 5]))], [])
    gens = [*space.ring.gens, space.ring.one.numerator]

    def term():
        return rng.choice([1, -1, 1, -1, 2]) * rng.choice(gens) * rng.choice(gens)

    sums = [sum(term() for _ in range(rng.choice([2, 2, 3]))) for _ in range(rng.choice(counts))]
    return space, [polynomial for polynomial in sums if polynomial] or [gens[0]]


def compare(ring, equations, found):
    primes = [p for p in ring.ideal(equations).minimal_associated_primes() if 1 not in p]
    assert len(found) == len(primes)
    for prime in primes:
        (surface,) = [s for s in found if s.satisfies(prime.gens())]
        assert surface.codimension == ring.ngens() - prime.dimension()
        assert ring.ideal(list(surface.equations)).radical() == prime
    return len(primes)


def check(seed):
    space, equations = random_equations(seed)
    found = Decomposer(space.unknowns, thorough=True).components(equations)
    return compare(space.ring.polynomials, equations, found)


def test_components_are_the_minimal_primes():
    counts = [check(seed) for seed in range(80)]
    assert {1, 2, 3} <= set(counts)


def test_the_shortcuts_for_long_systems_find_the_same(monkeypatch):
    monkeypatch.setattr(decomposition, "_SMALL", 0)
    assert {1, 2, 3} <= {check(seed) for seed in range(80, 120)}


def check_cut(seed):
    """Cut each component by one more equation. Returns the number that were only outlined."""
    space, (*equations, last) = random_equations(seed, counts=[3, 4])
    ring, decomposer = space.ring.polynomials, Decomposer(space.unknowns, thorough=True)
    surfaces = decomposer.components(equations)
    for surface in surfaces:
        found = decomposer.components([last], surface)
        compare(ring, [*surface.equations, last], found)
    return sum(bool(surface.missing) for surface in surfaces)


@pytest.mark.parametrize("small", [0, 32])
def test_an_outline_serves_for_a_prime(monkeypatch, small):
    monkeypatch.setattr(decomposition, "_SMALL", small)
    monkeypatch.setattr(outlines, "_LOW", 0)
    monkeypatch.setattr(outlines, "_FEW", 0)
    assert sum(map(check_cut, [12, 52])) > 0


@pytest.mark.parametrize(
    ("equation", "is_prime"), [("x^4 - 10*a^2*x^2 + a^4", True), ("x^4 - a^2 - b^2", False)]
)
def test_a_number_field_proves_what_no_prime_can(equation, is_prime):
    """Over √(a² + b²), x = a(√2 + √3) has degree 4, but no greater than 2 modulo a prime."""
    space = Space([SR("y^2 - a^2 - b^2"), SR(equation)], SR.var("x, y, a, b"), [])
    ring, (cone, quartic) = space.ring, (e.numerator for e in space.elements)
    below = space.base.extended([Relation(ring, cone, 1)], [cone])
    binding = Relation(ring, quartic, 0)
    assert not below.keeps_irreducible(binding)
    assert factors_over(below, binding) == ([quartic] if is_prime else None)


@pytest.mark.parametrize("seed", range(20))
def test_the_zero_test_is_ideal_membership(seed):
    space, equations = random_equations(seed)
    ring, rng = space.ring, random.Random(seed)
    surfaces = Decomposer(space.unknowns, thorough=True).components(equations)
    assert bool(surfaces) == (1 not in ring.polynomials.ideal(equations))
    for surface in surfaces:
        prime = ring.polynomials.ideal(list(surface.equations)).radical()
        inside = sum(rng.choice(ring.gens) * g for g in prime.gens())
        for polynomial in [inside, *(inside + x * y for x in ring.gens for y in ring.gens[:2])]:
            assert (not surface.reduce(polynomial)) == (polynomial in prime)
            assert surface.vanishes(ring(polynomial)) == (polynomial in prime)
