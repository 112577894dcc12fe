"""Gauge transformations are symmetries, are as many as the directions, and look as in the books."""

import pytest
from hypothesis import given, settings
from sage.matrix.constructor import matrix
from sage.misc.latex import latex
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from fj_sage import DegenerateError, LagrangianSystem, LimitError, UnsupportedError, catalog, dot
from fj_sage._algebra.fractions import FractionField
from fj_sage._gauge import identities, transformations
from fj_sage._gauge.cofactors import local_cofactors, plain_cofactors
from fj_sage._gauge.solution import Solution
from fj_sage._mechanics.jet_space import JetSpace
from gauge_systems import SYSTEMS, is_zero, noether_residue, parse, reduced
from known import CASES
from random_systems import KINDS, halves


def assert_symmetries(reduction, lagrangian, names):
    found = reduction.gauge_transformations()
    assert len(found) == len(reduction.gauge_directions())
    assert len({str(t.parameter()) for t in found}) == len(found)
    for t in found:
        assert list(map(str, t.variations())) == names
        assert noether_residue(lagrangian, names, t.parameter(), t.variations()) < 1e-40


def changes(transformation):
    return {str(q): delta for q, delta in transformation.variations().items() if not is_zero(delta)}


@pytest.mark.parametrize("name", [name for name in SYSTEMS if name not in ("jacobi", "maxwell")])
def test_symmetry_off_shell(name):
    text, names = SYSTEMS[name]
    assert_symmetries(reduced(name), parse(text), names.split())


def test_the_check_of_the_tests_can_fail():
    x, z, epsilon = SR.var("x, z, epsilon")
    wrong = {x: epsilon, z: -dot(epsilon)}
    assert noether_residue((dot(x) - z) ** 2, ["x", "z"], epsilon, wrong) > 1e-3


@pytest.mark.parametrize("kind", ["gauge", "first_class", "linear", "singular_quadratic"])
def test_random_systems(kind):
    @settings(max_examples=8)
    @given(KINDS[kind])
    def check(lagrangian):
        names = list(map(str, halves(lagrangian.parent())[0]))
        reduction = LagrangianSystem(lagrangian, names).reduce()
        if reduction.status() != "inconsistent":
            assert_symmetries(reduction, SR(lagrangian), names)

    check()


REPARAMETRIZED = {"a": "epsilon*a_dot", "phi": "epsilon*phi_dot"}
TEXTBOOK = {
    "christ_lee": {"theta": "epsilon", "z": "epsilon_dot"},
    "rotor": {"x": "epsilon*y", "y": "-epsilon*x", "z": "-epsilon_dot"},
    "stueckelberg": {"A": "k*epsilon", "A0": "epsilon_dot", "s": "epsilon"},
    "frw_lapse": {**REPARAMETRIZED, "lapse": "epsilon*lapse_dot + epsilon_dot*lapse"},
    "jacobi": {"x": "epsilon*x_dot", "y": "epsilon*y_dot"},
    "elastica": {"x": "epsilon*x_dot", "y": "epsilon*y_dot"},
    "gauge_chain": {f"q{4 - k}": str(dot("epsilon", k)) for k in range(4)},
    "exponential_mass": {"x": "epsilon*x_dot", "y": "epsilon*y_dot - epsilon_dot"},
    "cawley": {"x": "2*epsilon*z_dot - epsilon_dot*z", "y": "-epsilon_dddot"},
}


@pytest.mark.parametrize("name", TEXTBOOK)
def test_closed_form(name):
    (transformation,) = reduced(name).gauge_transformations()
    found = changes(transformation)
    assert set(found) == set(TEXTBOOK[name])
    assert all(is_zero(found[q] - parse(delta)) for q, delta in TEXTBOOK[name].items())


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case.noether])
def test_independent_on_solutions(name):
    """Each transformation has a highest derivative of its parameter that moves a solution."""
    case, rows = CASES[name], []
    for t in reduced(name).gauge_transformations():
        jets = (dot(t.parameter(), k) for k in range(5, -1, -1))
        slopes = ([SR(delta).diff(jet) for delta in t.variations().values()] for jet in jets)
        leading = next(row for row in slopes if not all(map(is_zero, row)))
        rows.append([case.evaluate(entry, case.branches[0]).real for entry in leading])
    gram = matrix(rows) * matrix(rows).T
    assert gram.det() > 1e-6


def test_yang_mills_rotates_both_vectors():
    found = changes(reduced("yang_mills").gauge_transformations()[0])
    expected = {"a1": "epsilon_1_dot"}
    for v in "xya":
        expected.update({f"{v}2": f"g*epsilon_1*{v}3", f"{v}3": f"-g*epsilon_1*{v}2"})
    assert set(found) == set(expected)
    assert all(is_zero(found[q] - parse(delta)) for q, delta in expected.items())


def test_maxwell_has_gradients_and_a_constant_mode():
    constant, *local = reduced("maxwell").gauge_transformations()
    sites = [f"{i}_{j}" for i in range(3) for j in range(3)]
    assert changes(constant) == {f"phi{site}": constant.parameter() for site in sites}
    assert len(local) == 8
    for t in local:
        found = changes(t)
        (phi,) = (q for q in found if q.startswith("phi"))
        i, j = map(int, phi[3:].split("_"))
        step = found.pop(phi) / dot(t.parameter()) * t.parameter()
        links = {f"Ax{i}_{j}": -1, f"Ay{i}_{j}": -1, f"Ax{(i - 1) % 3}_{j}": 1}
        links[f"Ay{i}_{(j - 1) % 3}"] = 1
        assert set(found) == set(links)
        assert all(is_zero(found[link] - sign * step) for link, sign in links.items())


@pytest.mark.parametrize("relation", ["a + b", "a^2 + b^2"])
def test_symmetry_under_an_assumption(relation):
    system = LagrangianSystem(f"(x_dot - z)^2 - ({relation})*x^2", "x z")
    assert system.reduce().gauge_transformations() == []
    (t,) = system.reduce(assuming=relation).gauge_transformations()
    assert list(map(str, t.variations().values())) == ["epsilon", "epsilon_dot"]


def test_each_branch_has_its_own():
    for branch in LagrangianSystem("x*y*z", "x y z").reduce().branches():
        (t,) = branch.gauge_transformations()
        assert not all(is_zero(branch.on_shell(delta)) for delta in t.variations().values())


def test_parameter_avoids_the_users_names():
    reduction = LagrangianSystem("(epsilon_dot - epsilon_0*z)^2", "epsilon z").reduce()
    for _ in range(2):
        (t,) = reduction.gauge_transformations()
        assert str(t.parameter()) == "epsilon_0_0"


def test_polynomials_in_polynomials_out():
    x, z, x_dot, k = PolynomialRing(QQ, "x, z, x_dot, k").gens()
    (t,) = LagrangianSystem((x_dot - k * z) ** 2, [x, z]).reduce().gauge_transformations()
    assert [str(delta) for delta in t.variations().values()] == ["k*epsilon", "epsilon_dot"]
    assert all(delta.parent() is t.parameter().parent() for delta in t.variations().values())
    assert t.parameter().parent() is not SR


def test_systems_that_have_none():
    assert catalog.particle_on_sphere().reduce().gauge_transformations() == []
    assert reduced("rotor").fix_gauge("y").gauge_transformations() == []
    assert reduced("rotor").fix_gauge("z").gauge_transformations() == []
    with pytest.raises(DegenerateError, match="before fix_gauge"):
        reduced("trig_zero").fix_gauge("z").gauge_transformations()
    with pytest.raises(DegenerateError, match="inconsistent"):
        LagrangianSystem("x_dot^2 + y", "x y").reduce().gauge_transformations()


def test_a_shortfall_is_never_silent():
    ineffective = "(z_dot - y*z)^2 + (y_dot + 2*y)^2 + x*y^2"
    with pytest.raises(UnsupportedError, match="none of them"):
        LagrangianSystem(ineffective, "x y z").reduce().gauge_transformations()
    mixed = LagrangianSystem(f"{ineffective} + (u_dot - w)^2", "x y z u w").reduce()
    with pytest.warns(UserWarning, match="2 arbitrary functions.* for 1 of them"):
        (t,) = mixed.gauge_transformations()
    assert set(changes(t)) == {"u", "w"}


def test_an_unverified_one_is_not_returned(monkeypatch):
    def wrong(search):
        yield {0: search._ring.one}

    monkeypatch.setattr(identities.IdentitySearch, "identities", wrong)
    with pytest.raises(UnsupportedError, match="could not be verified"):
        catalog.christ_lee().reduce().gauge_transformations()


def test_dependence_through_derivatives_is_seen():
    chain = reduced("trig_zero")._chain
    jets = JetSpace(chain.model, 4)
    solution, one = Solution(chain, jets), jets.ring.one
    first = {2: one, jets.width + 3: jets.ring.gen(0)}
    derivative = jets.prolonged(first)
    assert not transformations._are_independent(jets, solution, [first, derivative])
    assert transformations._are_independent(jets, solution, [first, {**derivative, 2: one}])


def test_solution_solves_the_equations_and_their_derivatives():
    chain = reduced("driven")._chain
    jets = JetSpace(chain.model, 4)
    solution = Solution(chain, jets)
    for e in jets.euler_lagrange():
        assert not solution.value(e) and not solution.value(jets.derivative(jets.derivative(e)))
    assert all(solution[i] for i in jets.jets)


def test_cofactors():
    field = FractionField(3)
    field.levels += [2] * 3
    x, y, z = field.gens
    assert plain_cofactors(x * z + y**3, [x, y**2], field) == {0: field(z), 1: field(y)}
    assert plain_cofactors(x, [x * y], field) is None
    assert local_cofactors(x, [x * y], field, lambda p: p.lm() == y) == {0: ~field(y)}
    assert local_cofactors(x, [x * y], field, lambda p: p.is_constant()) is None


def test_timeout():
    with pytest.raises(LimitError):
        catalog.su2_mechanics().reduce().gauge_transformations(timeout=0)


def test_display():
    (t,) = reduced("rotor").gauge_transformations()
    assert r"\delta z & = & -" in latex(t) and r"\dot{\epsilon}" in latex(t)
    assert t._repr_html_().count(r"\delta") == 3
    t.variations().clear()
    assert len(t.variations()) == 3
