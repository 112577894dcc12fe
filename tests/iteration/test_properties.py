"""Identities that the reduction of every system obeys, on the systems of ``random_systems.py``."""

from functools import cache
from itertools import combinations

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sage.matrix.constructor import matrix
from sage.symbolic.ring import SR

import dirac
import random_systems
from fj_sage import LagrangianSystem
from random_systems import FIRST_ORDER, KINDS, halves, holds_every_coordinate

CONSISTENT = [kind for kind in KINDS if kind != "inconsistent"]
OFTEN_REGULAR = [kind for kind in CONSISTENT if kind not in ("gauge", "first_class")]


def on_random_systems(kinds, examples):
    """Run a test for each kind; it draws its Lagrangian from ``data``."""

    def decorate(test):
        seeded = settings(max_examples=examples)(given(data=st.data())(test))
        return pytest.mark.parametrize("kind", kinds)(seeded)

    return decorate


@cache
def _reduce(text, names):
    system = LagrangianSystem(text, names)
    return system, system.reduce()


def reduce(lagrangian):
    """The system and its reduction."""
    coordinates, _ = halves(lagrangian.parent())
    return _reduce(str(lagrangian), " ".join(map(str, coordinates)))


def draw_regular(data, kind):
    system, reduction = reduce(data.draw(KINDS[kind]))
    assume(reduction.status() == "regular")
    return list(system.variables()), reduction


def vanishes(reduction, expression):
    return SR(reduction.on_shell(expression)).is_trivial_zero()


def outcome(lagrangian):
    _, reduction = reduce(lagrangian)
    if reduction.status() == "inconsistent":
        return "inconsistent"
    return reduction.status(), reduction.degrees_of_freedom()


@on_random_systems(CONSISTENT, 4)
def test_extended_matrix_is_the_curl_of_the_extended_one_form(kind, data):
    _, reduction = reduce(data.draw(KINDS[kind]))
    assume(reduction.status() != "inconsistent")
    variables, one_form = reduction.extended_variables(), reduction.extended_one_form()
    jacobian = matrix(SR, [[SR(a).diff(v) for a in one_form] for v in variables])
    difference = reduction.extended_matrix() - jacobian + jacobian.T
    assert all(vanishes(reduction, entry) for entry in difference.list())


@on_random_systems(OFTEN_REGULAR, 4)
def test_inverse(kind, data):
    _, reduction = draw_regular(data, kind)
    difference = reduction.extended_matrix() * reduction.inverse_extended_matrix() - 1
    assert all(vanishes(reduction, entry) for entry in difference.list())


@on_random_systems(OFTEN_REGULAR, 4)
def test_jacobi_identity(kind, data):
    variables, reduction = draw_regular(data, kind)
    bracket = reduction.bracket
    inner = {
        pair: bracket(*(variables[i] for i in pair))
        for pair in combinations(range(len(variables)), 2)
    }
    for i, j, k in combinations(range(len(variables)), 3):
        cyclic = (
            bracket(variables[i], inner[j, k])
            - bracket(variables[j], inner[i, k])
            + bracket(variables[k], inner[i, j])
        )
        assert vanishes(reduction, cyclic)


@on_random_systems(OFTEN_REGULAR, 4)
def test_constraints_commute_with_everything(kind, data):
    variables, reduction = draw_regular(data, kind)
    for constraint in reduction.constraints():
        assert all(vanishes(reduction, reduction.bracket(constraint, v)) for v in variables)


@on_random_systems(CONSISTENT, 4)
def test_lemma(kind, data):
    _, reduction = reduce(data.draw(KINDS[kind]))
    assume(reduction.status() != "inconsistent")
    assert reduction.check_lemma().holds()


@on_random_systems(KINDS, 6)
def test_reordering_keeps_the_outcome(kind, data):
    lagrangian = data.draw(KINDS[kind])
    order = data.draw(st.permutations(halves(lagrangian.parent())[0][::-1]))
    assert outcome(random_systems.pull_back(lagrangian, order)) == outcome(lagrangian)


@on_random_systems(KINDS, 4)
def test_a_linear_change_keeps_the_outcome(kind, data):
    lagrangian = data.draw(KINDS[kind])
    assert outcome(data.draw(random_systems.linear_changes(lagrangian))) == outcome(lagrangian)


@on_random_systems(KINDS, 6)
def test_a_total_derivative_keeps_the_outcome(kind, data):
    lagrangian = data.draw(KINDS[kind])
    function = data.draw(random_systems.polynomials(halves(lagrangian.parent())[0], 3))
    changed = lagrangian + random_systems.time_derivative(function)
    assume(holds_every_coordinate(changed))
    assert outcome(changed) == outcome(lagrangian)


def assert_agrees_with_dirac(lagrangian):
    system, reduction = reduce(lagrangian)
    surfaces = dirac.surfaces(lagrangian)
    if not surfaces:
        assert reduction.status() == "inconsistent"
        return
    assert reduction.degrees_of_freedom() == max(s.degrees_of_freedom for s in surfaces)

    def is_surface_of(branch, surface):
        return (
            len(system.variables()) - len(branch.constraints()) == surface.dimension
            and all(surface.vanishes(str(c)) for c in branch.constraints())
            and all(vanishes(branch, str(g)) for g in surface.ideal.gens())
        )

    for surface in surfaces:
        (branch,) = [b for b in reduction.branches() if is_surface_of(b, surface)]
        assert branch.status() == surface.status
        assert branch.degrees_of_freedom() == surface.degrees_of_freedom
        assert len(branch.gauge_directions()) == surface.free_multipliers
        if surface.status == "regular":
            for pair, expected in surface.brackets().items():
                assert surface.vanishes(surface.field(str(branch.bracket(*pair))) - expected), pair
    assert any(is_surface_of(reduction, surface) for surface in surfaces)


@on_random_systems(FIRST_ORDER, 6)
def test_first_order_systems_agree_with_dirac(kind, data):
    assert_agrees_with_dirac(data.draw(KINDS[kind]))


@on_random_systems(random_systems.QUADRATIC, 20)
def test_quadratic_systems_agree_with_dirac(kind, data):
    assert_agrees_with_dirac(data.draw(KINDS[kind]))


@pytest.mark.parametrize("potential", ["x0*x2 + 2*x0", "x0*x1 + 2*x0"])
def test_a_branch_on_which_a_whole_equation_vanishes(potential):
    ring = dirac.velocity_ring(["x0", "x1", "x2"])
    assert_agrees_with_dirac(ring(f"x0*x2*x1_dot + x1*x0_dot + x2*x2_dot - ({potential})"))
