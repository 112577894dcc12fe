"""Which gauges are admissible, and that the physics does not depend on the choice."""

from itertools import combinations, product

import pytest
from sage.matrix.constructor import matrix
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

import known
from fj_sage import DegenerateError, InputError, LagrangianSystem, LimitError, catalog
from gauge_systems import is_zero, parse, reduced


def fixed(name, conditions):
    return reduced(name).fix_gauge(conditions.split(","), time="t")


@pytest.mark.parametrize(
    "name, conditions, status",
    [
        ("rotor", "y", "regular"),
        ("rotor", "x*y", "regular"),
        ("rotor", "y = c", "regular"),
        ("rotor", "y = sin(x)", "regular"),
        ("rotor", "y, z", "regular"),
        ("rotor", "y, p_y", "regular"),
        ("rotor", "z", "gauge"),
        ("rotor", "y_dot", "gauge"),
        ("rotor", "x*p_y - y*p_x", "gauge"),
        ("christ_lee", "theta = w*t", "regular"),
        ("gauge_chain", "q4", "regular"),
        ("gauge_chain", "q1", "gauge"),
        ("su2_mechanics", "x1, x2", "gauge"),
        ("su2_mechanics", "x1, x2, y3", "regular"),
        ("su2_mechanics", "x2, x3, y1", "regular"),
        ("yang_mills", "a1, a2, a3", "gauge"),
        ("yang_mills", "x2, x3, y3", "regular"),
        ("relativistic_einbein", "ein = 1", "gauge"),
        ("relativistic_einbein", "x0 + x1 = t", "regular"),
        ("relativistic_sqrt", "x0 = t", "regular"),
        ("frw_lapse", "lapse = 1", "gauge"),
        ("frw_lapse", "phi = t", "regular"),
        ("elastica", "x = t", "regular"),
        ("gauged_sphere", "y", "regular"),
        ("driven", "x", "regular"),
        ("scaling", "x = 1", "regular"),
        ("ineffective", "z", "regular"),
        ("cawley", "y", "gauge"),
    ],
)
def test_admissible(name, conditions, status):
    result = fixed(name, conditions)
    assert result.status() == status
    assert result.degrees_of_freedom() == reduced(name).degrees_of_freedom()
    for condition in conditions.split(","):
        left, _, right = condition.partition("=")
        assert is_zero(result.on_shell(f"{left} - ({right or 0})"))


@pytest.mark.parametrize(
    "name, conditions, reason",
    [
        ("rotor", "x^2 + y^2 = 1", "contradicts"),
        ("rotor", "x*p_y - y*p_x = 1", "contradicts"),
        ("rotor", "y, y = 1", "contradicts"),
        ("rotor", "x, y", "leaving 0 of the 1"),
        ("rotor", "y, z = 1", "leaving 0 of the 1"),
        ("rotor", "y^2 + 1", "no smooth real"),
        ("rotor", "yy", "holds no variable"),
        ("christ_lee", "p_r", "leaving 0 of the 1"),
        ("relativistic_einbein", "x0", "leaving 2 of the 3"),
        ("relativistic_einbein", "x0 = t, ein = 1", "leaving 2 of the 3"),
        ("frw_lapse", "lapse", "contradicts"),
        # Their branches are dropped unfinished.
        ("rotor", "y, (x + p_x + 1)^3 = 2", "fewer degrees of freedom than 1"),
        ("yang_mills", "x1, x2, x3", "fewer degrees of freedom than 3"),
        # These keep the number of degrees of freedom.
        ("scaling", "x", "cannot bring a general solution"),
        ("cawley", "x", "cannot bring a general solution"),
        ("exponential_mass", "x", "cannot bring a general solution"),
    ],
)
def test_refused(name, conditions, reason):
    with pytest.raises(InputError, match=reason):
        fixed(name, conditions)


def test_systems_with_no_gauge_freedom():
    with pytest.raises(InputError, match="removes physical freedom"):
        catalog.compound_spring().reduce().fix_gauge("p1")
    with pytest.raises(DegenerateError, match="inconsistent"):
        known.reduction("inconsistent").fix_gauge("q")


def test_consequences_are_followed_on_the_admissible_branch():
    result = reduced("rotor").fix_gauge(SR.var("y") == 0)
    assert [str(result.on_shell(name)) for name in ("x", "z", "p_y")] == ["x", "0", "0"]
    assert is_zero(fixed("christ_lee", "theta = sin(t)").on_shell("z - cos(t)"))


def test_two_steps():
    temporal = reduced("rotor").fix_gauge("z")
    assert temporal.gauge_directions() == [] and len(temporal.null_modes()) == 1
    result = temporal.fix_gauge("y = c*x")
    assert result.status() == "regular" and "z = 0, -c*x + y = 0" in repr(result)
    assert is_zero(result.on_shell(result.bracket("x", "p_x")) - parse("1/(1 + c^2)"))
    with pytest.raises(InputError, match="not admissible"):
        temporal.fix_gauge("y = 1")
    assert reduced("trig_zero").fix_gauge("z").fix_gauge("w = t", time="t").status() == "regular"


def test_time_must_be_declared_and_free():
    with pytest.raises(InputError, match="pass time=t"):
        reduced("relativistic_einbein").fix_gauge("x0 = t")
    for name in ("m", "x1", "p_x1"):
        with pytest.raises(InputError, match="in use"):
            reduced("relativistic_einbein").fix_gauge(f"x0 = {name}", time=name)
    with pytest.raises(InputError, match="is t, not s"):
        reduced("driven").fix_gauge("x = s", time="s")
    assert reduced("driven").fix_gauge("x = t").status() == "regular"


def test_a_velocity_that_is_arbitrary_is_no_condition():
    with pytest.raises(DegenerateError, match="z_dot is not a function on phase space"):
        reduced("rotor").fix_gauge("z_dot")


INVARIANTS = {
    "rotor": (["x^2 + y^2", "x*p_x + y*p_y", "p_x^2 + p_y^2"], ["y", "x = 2*y + 1", "z"]),
    "stueckelberg": (["A - k*s", "p_A", "p_s^2"], ["s", "A", "A0"]),
    "relativistic_einbein": (
        ["p_x1", "x1*p_x2 - x2*p_x1", "x1*p_x0 + x0*p_x1"],
        ["x0 = t", "x0 + x3 = t", "ein = 1"],
    ),
}


@pytest.mark.parametrize("name", INVARIANTS)
def test_brackets_of_invariants_do_not_depend_on_the_gauge(name):
    invariants, gauges = INVARIANTS[name]
    pairs = list(combinations(invariants, 2))
    expected = [reduced(name).bracket(*pair) for pair in pairs]
    assert not all(map(is_zero, expected))
    for gauge in gauges:
        result = fixed(name, gauge)
        for pair, value in zip(pairs, expected):
            assert is_zero(result.on_shell(result.bracket(*pair) - value))


def test_brackets_before_fixing():
    rotor = reduced("rotor")
    assert is_zero(
        rotor.on_shell(rotor.bracket("x^2 + y^2", "x*p_x + y*p_y") - parse("2*x^2 + 2*y^2"))
    )
    with pytest.raises(DegenerateError, match="x is not gauge invariant.*fix_gauge"):
        rotor.bracket("x", "p_x")


def test_coulomb_gauge_gives_the_transverse_projector():
    sites = list(product(range(3), repeat=2))
    links = [f"{axis}{i}_{j}" for i, j in sites for axis in "xy"]
    divergence = matrix(QQ, len(sites), len(links))
    for row, (i, j) in enumerate(sites):
        ends = {
            f"x{i}_{j}": 1,
            f"y{i}_{j}": 1,
            f"x{(i - 1) % 3}_{j}": -1,
            f"y{i}_{(j - 1) % 3}": -1,
        }
        for link, sign in ends.items():
            divergence[row, links.index(link)] = sign
    conditions = [sum(c * SR.var(f"A{link}") for c, link in zip(row, links)) for row in divergence]
    basis = divergence[:-1]
    projector = 1 - basis.T * (basis * basis.T).inverse() * basis
    coulomb = reduced("maxwell").fix_gauge(conditions)
    assert (coulomb.status(), len(coulomb.gauge_directions())) == ("gauge", 1)
    complete = coulomb.fix_gauge("phi0_0")
    assert (complete.status(), complete.degrees_of_freedom()) == ("regular", 10)
    for result in (coulomb, complete):
        table = [[QQ(result.bracket(f"A{a}", f"E{b}")) for b in links] for a in links]
        assert matrix(table) == projector


@pytest.mark.parametrize(
    "name, conditions, horizon",
    [("rotor", "y", "x"), ("rotor", "y = 1", "x"), ("relativistic_einbein", "x0 = t", None)],
)
def test_gribov_horizon(name, conditions, horizon):
    """The gauge fails where it is tangent to the orbits."""
    result = fixed(name, conditions)
    ideal = result.degeneracy_locus().ideal()
    if horizon is None:
        assert ideal.is_one()
    else:
        assert not ideal.is_one() and ideal.ring()(horizon) in ideal


def test_assumptions_and_polynomial_rings_carry_over():
    x, z, x_dot, a, b = PolynomialRing(QQ, "x, z, x_dot, a, b").gens()
    system = LagrangianSystem((x_dot - z) ** 2 - (a + b) * x**2, [x, z])
    result = system.reduce(assuming=[a + b]).fix_gauge([x - a])
    assert result.status() == "regular" and result.constraints()[0].parent() is not SR
    assert str(system.reduce(assuming=[a + b]).fix_gauge("x = c*t", time="t").on_shell(z)) == "c"


def test_timeout():
    with pytest.raises(LimitError):
        reduced("rotor").fix_gauge("y", timeout=0)
