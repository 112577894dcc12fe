"""At every point, the one stratum that holds it must agree with substituting and reducing."""

import itertools
import random
import warnings

import pytest
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from fj_sage import InputError, LagrangianSystem


def coefficient(rng):
    pool = ["a", "b", "a", "b", "1", "1", "-1", "2", "(a - 1)", "(a + b)", "a*b", "(b - a^2)"]
    return rng.choice(pool)


def polynomial(rng, names, degrees):
    monomials = ("*".join(rng.choice(names) for _ in range(degree)) for degree in degrees)
    return " + ".join(f"{coefficient(rng)}*{monomial}" for monomial in monomials)


def linear(rng):
    names = ["x", "y", "z", "w"][: rng.choice([3, 4])]
    kinetic = [f"{polynomial(rng, names, [1])}*{q}_dot" for q in rng.sample(names, 2)]
    return " + ".join([*kinetic, polynomial(rng, names, [2, 2, 2, 1])])


def massive(rng):
    kinetic = polynomial(rng, ["x_dot", "y_dot", "z_dot"], [2, 2, 2])
    names = ["x", "y", "z"]
    return f"{kinetic} + {polynomial(rng, names, [1])}*y_dot + {polynomial(rng, names, [2, 2, 1])}"


def curved(rng):
    names = ["x", "y", "z"]
    return f"y*x_dot + {polynomial(rng, names, [3, 2, 2])} + {coefficient(rng)}*z"


def constrained(rng):
    surface = f"{polynomial(rng, ['x', 'y'], [2, 1])} + {coefficient(rng)}"
    return (
        f"x_dot^2 + {coefficient(rng)}*y_dot^2 + z*({surface}) + {polynomial(rng, ['x', 'y'], [1])}"
    )


def algebraic(rng):
    names = ["z", "w"]
    return f"x_dot^2 + x*z + {polynomial(rng, names, [3, 2, 1])} + {polynomial(rng, names, [1])}/x"


def varying(rng):
    names = ["x", "y", "z"]
    kinetic = f"({polynomial(rng, names, [2, 1])})*x_dot + {polynomial(rng, names, [1])}*y_dot"
    return f"{kinetic} + {polynomial(rng, names, [2, 1])}"


def inertial(rng):
    names = ["x", "y"]
    mass = f"{polynomial(rng, names, [1])} + {coefficient(rng)}"
    tie = f"z*({polynomial(rng, names, [1])} + {coefficient(rng)})"
    return f"x_dot^2 + ({mass})*y_dot^2 + {tie} + {polynomial(rng, names, [2])}"


def timed(rng):
    names = ["x", "z"]
    drive = f"t*({polynomial(rng, names, [2, 1])})"
    return f"{coefficient(rng)}*x_dot^2 + {polynomial(rng, names, [2, 2, 1])} + {drive}"


def periodic(rng):
    atoms = polynomial(rng, ["sin(y)", "cos(y)", "x", "z"], [2, 2, 1])
    return f"x_dot^2 + {coefficient(rng)}*y_dot^2 + {atoms} + {coefficient(rng)}*z^2"


FAMILIES = [linear, massive, curved, constrained, algebraic, varying, inertial, timed, periodic]


def random_system(family, seed):
    rng = random.Random(f"{family.__name__} {seed}")
    while True:
        text = family(rng)
        try:
            return LagrangianSystem(text, [q for q in "xyzw" if q in text], time="t")
        except InputError:
            held = map(str, SR(text).expand().variables())
            assert {q for q in "xyzw" if q in text} - {name[0] for name in held}  # one cancelled


def signature(reduction):
    if reduction.status() == "inconsistent":
        return "inconsistent"
    counts = len(reduction.constraints()), len(reduction.gauge_directions())
    return reduction.status(), reduction.degrees_of_freedom(), counts


def vanishes(reduction, expression):
    return SR(reduction.on_shell(expression)).is_trivial_zero()


def check_point(system, strata, point):
    def is_zero(expression):
        return SR(expression).subs(point).is_trivial_zero()

    found = [stratum for stratum in strata if stratum.contains(point)]
    assert found == [
        stratum
        for stratum in strata
        if all(map(is_zero, stratum.equations())) and not any(map(is_zero, stratum.inequations()))
    ]
    assert len(found) == 1, point
    general = found[0].reduction()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of surfaces with no real point
        special = system.subs(point)
        fresh = special.reduce()
    if "inconsistent" in (general.status(), fresh.status()):
        assert general.status() == fresh.status(), point
        return
    assert general.degrees_of_freedom() == fresh.degrees_of_freedom(), point
    tied = [branch for branch in fresh.branches() if signature(branch) == signature(general)]
    constraints = [constraint.subs(point) for constraint in general.constraints()]
    assert not any(constraint.expand().is_trivial_zero() for constraint in constraints), point
    matching = [branch for branch in tied if all(vanishes(branch, c) for c in constraints)]
    assert matching, point
    if general.status() == "regular":
        for f, g in itertools.combinations(special.variables(), 2):
            difference = general.bracket(f, g).subs(point) - matching[0].bracket(f, g)
            assert vanishes(matching[0], difference), (point, f, g)


def points_of(stratum, parameters, rng):
    """Rational points, of its equations if possible, drawn one parameter after another."""
    for order in itertools.permutations(parameters):
        point = {}
        for parameter in order:
            equations = (equation.subs(point).expand() for equation in stratum.equations())
            own = [e for e in equations if e.variables() == (parameter,)]
            values = own[0].polynomial(QQ).roots(multiplicities=False) if own else []
            drawn = QQ((rng.randint(-20, 20), rng.randint(1, 7)))
            point[parameter] = rng.choice(values or [drawn])
        yield point


def check_system(system, grid, timeout=None):
    strata, parameters, rng = system.strata(timeout=timeout), system.parameters(), random.Random(0)
    for values in itertools.product(grid, repeat=len(parameters)):
        check_point(system, strata, dict(zip(parameters, values)))
    for stratum in strata:
        for point in points_of(stratum, parameters, rng):
            check_point(system, strata, point)
    return strata


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("family", FAMILIES)
def test_each_point_has_the_reduction_of_its_stratum(family, seed):
    check_system(random_system(family, seed), (-1, 0, 1))


def check_with_one_generic(system, timeout=None):
    first, *others = system.parameters()
    strata = system.strata([first], timeout=timeout)
    generic = {other: QQ((17, 5 + 2 * k)) for k, other in enumerate(others)}
    for value in (-1, 0, 1):
        check_point(system, strata, {first: value, **generic})
    for stratum in strata:
        assert all(equation.has(first) for equation in stratum.equations())
        for equation in stratum.equations():
            for root in equation.subs(generic).polynomial(QQ).roots(multiplicities=False):
                check_point(system, strata, {first: root, **generic})


@pytest.mark.parametrize("family", FAMILIES)
def test_the_same_with_a_generic_parameter(family):
    check_with_one_generic(random_system(family, 3))


@pytest.mark.parametrize(
    ("potential", "counts"),
    [("a*z*y", [5, 0]), ("z*y - b*x - a*x^2", [1, 5]), ("z*y - b*z^2 - a*y^2", [1, 5])],
)
def test_a_best_branch_on_which_the_velocities_remain(potential, counts):
    system = LagrangianSystem(f"x*x_dot*y_dot + z_dot*y_dot - ({potential})", "x y z")
    strata = check_system(system, (-1, 0, 1))
    assert [len(stratum.reduction().constraints()) for stratum in strata] == counts
