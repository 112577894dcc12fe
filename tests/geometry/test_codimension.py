"""Bounds on a codimension, held against Singular's dimensions at values of the parameters."""

import itertools
import random

from sage.symbolic.ring import SR

from fj_sage._geometry.centring import Centring
from fj_sage._geometry.codimension import Excess
from fj_sage._geometry.space import Space


def space_of(texts, variables, parameters):
    space = Space(list(map(SR, texts)), SR.var(variables), SR.var(parameters))
    return space, [element.numerator for element in space.elements]


def check(seed):
    """Returns how many points of a grid have zeros in excess, and how many are excluded."""
    rng = random.Random(seed)
    space, _ = space_of([], "x, y, z", "a, b")
    ring, indices = space.ring.polynomials, space.ring.indices
    x, y, z, a, b = (space.ring.gens[indices[name]] for name in "xyzab")

    def term():
        return rng.choice([1, -1, a, b, a - 1]) * rng.choice([x, y, z]) * rng.choice([x, y, z, 1])

    equations = [term() + term() + rng.choice([0, a, term()]) for _ in range(rng.choice([2, 3]))]
    wanted = rng.choice([len(equations), len(equations), 2])
    found = Excess(space.unknowns, [indices["a"], indices["b"]]).locus(equations, wanted, ())
    large = excluded = 0
    for u, v in itertools.product([0, 1, -1], repeat=2) if found is not None else ():
        is_large = ring.ideal([*equations, a - u, b - v]).dimension() > 3 - wanted
        is_excluded = any(not any(p.subs({a: u, b: v}) for p in closed) for closed in found)
        assert is_excluded or not is_large
        large, excluded = large + is_large, excluded + is_excluded
    return large, excluded


def test_every_excess_is_excluded_and_little_else():
    large, excluded = map(sum, zip(*map(check, range(60))))
    assert 0 < large <= excluded < 1.5 * large


def test_zeros_that_are_too_large_everywhere_have_no_locus():
    space, equations = space_of(["x*y - a*x", "x*z"], "x, y, z", "a, b")
    excess, x = Excess(space.unknowns), space.ring.gen(space.ring.indices["x"])
    assert excess.locus(equations, 2, ()) is None
    assert excess.locus(equations, 2, x.powers()[1]) == []


def test_a_chain_of_rods_is_centred():
    rods = ["x^2 + y^2 - a", "(u - x)^2 + (v - y)^2 - a", "(w - u)^2 + (z - v - b)^2 - a"]
    space, equations = space_of(rods, "x, y, u, v, w, z", "a, b")
    centring = Centring(space.unknowns, equations)
    assert [centring(p).number_of_terms() for p in equations] == [3, 3, 3]
