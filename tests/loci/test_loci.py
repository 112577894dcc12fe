"""Loci against answers derived by hand, and their independence of every choice."""

import pickle

import pytest
from sage.matrix.constructor import matrix
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from fj_sage import BorderedMatrix, DegenerateError, InputError, LagrangianSystem, catalog

OSCILLATOR = "p*x_dot - p^2/2 - x^2/2"
CHRIST_LEE = "((x_dot + z*y)^2 + (y_dot - z*x)^2)/2 - k*(x^2 + y^2)^2"
EMPTY, EVERYTHING = [], ["0"]


def locus(reduction, kind):
    if kind in ("degeneracy", "bifurcation"):
        return getattr(reduction, f"{kind}_locus")()
    return reduction.parameter_locus(kind)


def assert_components(found, expected):
    """Each expected component is its equations, separated by commas."""
    ring = found.ideal().ring()
    wanted = [ring.ideal([ring(g) for g in text.split(",")]) for text in expected]
    parts = [part.ideal() for part in found.components()]
    assert len(parts) == len(wanted), found
    if ring.ngens():
        assert all(ideal in parts for ideal in wanted), found


def auxiliary(potential):
    return f"{OSCILLATOR} - ({potential})", "x p z"


# A Lagrangian with its coordinates, and its loci.
CASES = {
    "cusp": (
        auxiliary("z^4/4 + a*z^2/2 + b*z"),
        {
            "everywhere": ["a, b"],
            "somewhere": ["4*a^3 + 27*b^2"],
            "degeneracy": ["z^3 + a*z + b, 3*z^2 + a"],
            "bifurcation": EMPTY,
        },
    ),
    # All roots of the quartic are multiple only if it is a square.
    "swallowtail": (
        auxiliary("z^5/5 + a*z^3/3 + b*z^2/2 + c*z"),
        {"everywhere": ["b, a^2 - 4*c"]},
    ),
    "no solution at a = 0": (
        auxiliary("a*z^2/2 - z"),
        {"everywhere": ["a"], "somewhere": EMPTY, "degeneracy": EMPTY},
    ),
    "no constraint at a = 0": (
        auxiliary("a^2*z^2/2 + a*z"),
        {"everywhere": ["a"], "somewhere": ["a"], "equilibria": ["a"], "degeneracy": ["a"]},
    ),
    "branches that meet": (
        auxiliary("z^4/4 + a*z^2/2"),
        {"everywhere": ["a"], "degeneracy": ["z, a"]},
    ),
    "the surface runs into a pole": (
        auxiliary("a*z + b*log(z)"),
        {"everywhere": ["a", "b"], "somewhere": ["a, b"]},
    ),
    "a pole is no component": (auxiliary("(a - 1)*z^2/a"), {"everywhere": ["a - 1"]}),
    "exponential": (auxiliary("a*z + b*exp(z)"), {"everywhere": ["a", "b"]}),
    "tilted washboard": (
        auxiliary("a*z + b*cos(z)"),
        {"everywhere": ["b", "a - b", "a + b"], "somewhere": ["a - b", "a + b"]},
    ),
    "idle atoms": (auxiliary("a*z^2 + cos(a)*x + sqrt(2)*exp(a)*x^3"), {"everywhere": ["a"]}),
    "constants": (
        auxiliary("(a - sqrt(2))*(pi - 1)*z^2"),
        {"everywhere": ["a - sqrt_2, sqrt_2^2 - 2"]},
    ),
    "a factor of a later stage": (("p*q_dot - a*p^2/2 - z*q", "q p z"), {"everywhere": ["a"]}),
    # At b = 0 the first leaves p arbitrary, and the second still gives q = p = z = 0.
    "a factor that a pivot hides": (
        ("b*p*q_dot - b*p^2/2 - z*q", "q p z"),
        {"everywhere": ["b"]},
    ),
    "a pivot alone": (("b*p*q_dot - p^2/2 - z*q", "q p z"), {"everywhere": EMPTY}),
    "a kernel with no basis": (
        ("(a*u + b*v + c*w)*x_dot - (u^2 + v^2 + w^2 + x^2)/2", "x u v w"),
        {"everywhere": ["a^2 + b^2 + c^2"]},
    ),
    "dependent candidates": (("p*q_dot - a*z*p - b*w*p", "q p z w"), {"everywhere": ["a, b"]}),
    # At b = 0, z is no longer b times an arbitrary velocity, but the rank of f stays 2.
    "a gauge system gains a constraint": (("b*p*q_dot - z*q", "q p z"), {"everywhere": ["b"]}),
    "a gauge system turns inconsistent": (
        ("p*q_dot - z*(a*p + 1)", "q p z"),
        {"everywhere": ["a"]},
    ),
    "ineffective constraint": (
        ("p*q_dot - p^2/2 - k*z*q^2 - w^2", "q p z w"),
        {"everywhere": ["k"]},
    ),
    "magnetic plane": (
        ("P*x_dot + Q*y_dot + B*x*y_dot + h*P*Q_dot - P^2 - Q^2", "x y P Q"),
        {"everywhere": ["B*h - 1"], "degeneracy": ["B*h - 1"]},
    ),
    "bead on a rotating hoop": (
        ("(q_dot^2 + w^2*sin(q)^2)/2 + g*cos(q)", "q"),
        {"bifurcation": ["w^2 - g", "w^2 + g"], "everywhere": EMPTY},
    ),
    "unfolded pitchfork": (
        ("p*x_dot - p^2/2 - (x - z)^2/2 - z^2/2 - x^4/4 - a*x^2/2 - b*x", "x p z"),
        {"bifurcation": ["(2*a + 1)^3 + 54*b^2"], "somewhere": EMPTY},
    ),
    # The frequency is k1 k2/(k1 + k2); at k1 + k2 = 0 there is no reduced motion.
    "springs in series": (
        ("p*(x_dot + y_dot) - (p^2 + k1*x^2 + k2*y^2)/2", "x y p"),
        {"bifurcation": ["k1", "k2"], "everywhere": ["k1 + k2"]},
    ),
    "bead on a conic": (
        ("(x_dot^2 + y_dot^2)/2 - g*y - z*(a*x^2 + b*y^2 - 1)", "x y z"),
        {"everywhere": ["a, b"], "bifurcation": ["a", "g"]},
    ),
    "gauge directions are no zero modes": (
        ("(x_dot - z)^2/2 + y_dot^2/2 - y^3/3 - a*y", "x y z"),
        {"bifurcation": ["a"], "degeneracy": EMPTY},
    ),
    "rotations fix the origin": (
        (CHRIST_LEE, "x y z"),
        {"degeneracy": ["x, y, p_x, p_y"], "everywhere": EMPTY, "somewhere": EVERYTHING},
    ),
    "no parameter": (
        ("x*y*(x_dot + y_dot)", "x y"),
        {"degeneracy": ["x - y"], "everywhere": EMPTY, "somewhere": EVERYTHING},
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_known_loci(name):
    (lagrangian, coordinates), expected = CASES[name]
    for names in (coordinates.split(), coordinates.split()[::-1]):
        reduction = LagrangianSystem(lagrangian, names).reduce()
        for kind, components in expected.items():
            assert_components(locus(reduction, kind), components)


@pytest.mark.parametrize(
    "name, kind, expected",
    [
        ("benchmark_1", "everywhere", EMPTY),
        ("benchmark_2", "degeneracy", ["k"]),
        ("benchmark_2", "equilibria", ["k, g"]),
        ("benchmark_3", "everywhere", ["k"]),
        ("benchmark_3", "bifurcation", EVERYTHING),
        ("rods_gauge", "degeneracy", EMPTY),
        ("compound_spring", "everywhere", ["k1 + k2"]),
        ("pendulum_two_springs", "everywhere", ["k", "l"]),
        ("pendulum_two_springs", "equilibria", ["l", "2*k*l - m*g", "2*k*l + m*g"]),
        ("particle_on_sphere", "everywhere", ["R"]),
        ("su2_mechanics", "degeneracy", ["g", "x1, x2, x3, p_x1, p_x2, p_x3"]),
    ],
)
def test_the_catalog(name, kind, expected):
    assert_components(locus(getattr(catalog, name)().reduce(), kind), expected)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "template",
    [
        "{p}*{dx} - {p}^2/2 - {x}*{z} - a*{z}^2/2 - b*{z}^3/3 - c*{x}^2",
        "b*{p}*{dx} - a*{p}^2/2 - {z}*({x} - c)",
        "(a*{p} + b*{z})*{dx} - ({p}^2 + c*{z}^2 + {x}^2)/2",
    ],
)
def test_a_linear_change_of_variables_changes_no_parameter_locus(template, seed):
    def reduced(x, p, z):
        velocity = x.replace("u", "u_dot").replace("v", "v_dot").replace("w", "w_dot")
        return LagrangianSystem(template.format(x=x, p=p, z=z, dx=velocity), "u v w").reduce()

    plain = reduced("u", "v", "w")
    mixed = reduced(f"(u + {seed}*v + w)", f"(v - {seed + 1}*w)", f"(2*u + v + {7 + seed}*w)")
    assert locus(plain, "everywhere").components() and locus(plain, "everywhere").ideal() != 0
    for kind in ("everywhere", "somewhere", "equilibria", "bifurcation"):
        assert locus(mixed, kind).ideal() == locus(plain, kind).ideal()


def test_a_branch_that_dies_out_lends_no_component():
    lagrangian = "a*p*x_dot - (a - 1 + a*x + b*z)*p^2 - b*x - z*x^2"
    found = [LagrangianSystem(lagrangian, names).reduce() for names in ("x p z", "z p x")]
    first, second = (reduction.parameter_locus("somewhere").ideal() for reduction in found)
    assert first == second and first.dimension() == 1


def test_the_default_locus_is_where_the_kind_changes():
    system = LagrangianSystem(*auxiliary("a*z^2/2 + b*z^3/3 + x*z"))
    found = system.reduce().parameter_locus()
    for values in ({"a": a, "b": b} for a in range(2) for b in range(2)):
        assert found.contains(values) == (system.subs(values).reduce().degrees_of_freedom() != 1)


def test_a_long_chain_of_springs():
    nodes = ["x", *(f"u{i}" for i in range(11)), "0"]
    springs = " + ".join(f"k{i}*({a} - {b})^2" for i, (a, b) in enumerate(zip(nodes, nodes[1:])))
    found = LagrangianSystem(f"x_dot^2 - ({springs})", nodes[:-1]).reduce().parameter_locus()
    (equation,) = found.ideal().gens()
    stiffnesses = found.ideal().ring().gens()
    assert equation == sum(1 / k for k in stiffnesses) * matrix.diagonal(stiffnesses).det()


def test_the_gribov_horizon():
    fixed = LagrangianSystem(CHRIST_LEE, "x y z").reduce().fix_gauge(["y"])
    assert_components(fixed.degeneracy_locus(), ["x, y, z, p_y"])
    assert_components(fixed.bifurcation_locus(), ["k"])


def test_a_parameter_of_the_gauge():
    free = LagrangianSystem("(x_dot - z)^2/2 + y_dot^2/2", "x y z").reduce()
    assert_components(free.fix_gauge(["a*x + b*y"]).parameter_locus(), ["a"])


def test_a_locus_lies_within_the_assumed_relations():
    cusp = LagrangianSystem(*auxiliary("z^4/4 + a*z^2/2 + b*z")).reduce(assuming="a = b")
    assert_components(cusp.parameter_locus("somewhere"), ["a, b", "a - b, 4*a + 27"])
    circle = LagrangianSystem(*auxiliary("(a - 1)*z^2 + b*z")).reduce(assuming="a^2 + b^2 = 1")
    assert_components(circle.parameter_locus(), ["a - 1, b"])


def test_time_is_a_coordinate_of_phase_space():
    driven = LagrangianSystem(*auxiliary("(a - t)*z^2 + x*z"), time="t").reduce()
    assert_components(driven.degeneracy_locus(), ["x, a - t"])
    assert_components(driven.parameter_locus(), EMPTY)
    assert_components(driven.parameter_locus("somewhere"), EVERYTHING)
    with pytest.raises(DegenerateError, match="time"):
        driven.bifurcation_locus()


def test_a_frequency_can_stop_the_driving():
    driven = LagrangianSystem(*auxiliary("(a + b*cos(w*t))*z^2 + x*z"), time="t").reduce()
    assert_components(driven.parameter_locus(), ["a, b", "a + b, w"])


def test_a_singular_mass_matrix_is_named():
    lagrangian = "a*x_dot^2/2 + b*x_dot*y_dot + k*y_dot^2/2 - x^2 - y^2"
    found = LagrangianSystem(lagrangian, "x y").reduce().parameter_locus()
    assert not found.components() and "not examined where b^2 - a*k is 0" in repr(found)


def test_a_superset_is_announced_and_an_exact_result_is_not():
    tangent = LagrangianSystem(*auxiliary("z^2/2 + a*cos(z)")).reduce()
    assert "may be a superset: cos(z)" in repr(tangent.parameter_locus("somewhere"))
    junction = LagrangianSystem(*auxiliary("a*cos(z) + (z - x)^2/2")).reduce()
    assert "superset" not in repr(junction.parameter_locus("somewhere"))


def test_refusals():
    inconsistent = LagrangianSystem("x_dot^2 - z", "x z").reduce()
    for kind in ("degeneracy", "everywhere", "bifurcation"):
        with pytest.raises(DegenerateError, match="inconsistent"):
            locus(inconsistent, kind)
    with pytest.raises(InputError, match="nowhere"):
        catalog.benchmark_1().reduce().parameter_locus("nowhere")


def test_bordered_matrices():
    a, b, c, u, v, w = PolynomialRing(QQ, "a, b, c, u, v, w").gens()
    anchor = matrix([[0, a, b], [-a, 0, c], [-b, -c, 0]])
    regular = BorderedMatrix(anchor, matrix([[u], [v], [w]]))
    assert_components(regular.degeneracy_locus(), ["c*u - b*v + a*w"])
    assert_components(BorderedMatrix(anchor, matrix(3, 0)).degeneracy_locus(), ["a, b, c"])
    assert_components(BorderedMatrix([[0]], [["(a - 1)/a"]]).degeneracy_locus(), ["a - 1"])
    assert_components(BorderedMatrix([[0]], [[2]]).degeneracy_locus(), EMPTY)


def test_a_rank_with_too_many_minors_to_list():
    x, y, z = PolynomialRing(QQ, "x, y, z").gens()
    entries = (x, y, z, x + y, x - z)
    upper = matrix(x.parent(), 7, 7, lambda i, j: entries[(i + j) % 5] * (0 < j - i < 4))
    found = BorderedMatrix(upper - upper.T, matrix(7, 0)).degeneracy_locus()
    for point in ((i, j, k) for i in range(-1, 2) for j in range(-1, 2) for k in range(-1, 2)):
        rank = (upper - upper.T)(*point).rank()
        assert found.contains(dict(zip("xyz", point))) == (rank < 6)


def test_a_branch_where_atoms_coincide_has_loci_of_its_own():
    system = LagrangianSystem("y_dot^2/2 - k*th^2/2 + y*cos(th) - a*y^2/2", "y th")
    _, branch = system.reduce().branches()
    for reduction in (branch, pickle.loads(pickle.dumps(branch))):
        assert_components(reduction.degeneracy_locus(), ["th, y + k"])
        assert_components(reduction.parameter_locus("equilibria"), ["a*k + 1"])
