"""The multipliers of a field theory's total Hamiltonian are the velocities of its equations."""

import pytest

from fj_sage import FieldTheory, UnsupportedError, catalog


def line(lagrangian):
    return FieldTheory(lagrangian, r"\phi", spacetime="t x")


def added(reduction):
    dirac = reduction.dirac()
    return dirac.total_hamiltonian() - dirac.hamiltonian()


@pytest.mark.parametrize(
    ("energy", "velocity"),
    [
        (r"(\partial_x\phi)^2/2", r"\partial_x\phi"),
        (
            r"a(\partial_x\phi)^3 - (\partial_x^2\phi)^2/2",
            r"3 a(\partial_x\phi)^2 + \partial_x^3\phi",
        ),
        (
            r"\partial_x\phi (\partial_x^2\phi)^2",
            r"-(\partial_x^2\phi)^2 - 2\partial_x\phi\partial_x^3\phi",
        ),
    ],
)
def test_an_operator_that_divides_leaves_a_local_multiplier(energy, velocity):
    theory = line(rf"\partial_t\phi\partial_x\phi/2 - ({energy})")
    (primary,) = theory.reduce().dirac().primary()
    difference = added(theory.reduce()) - theory.expression(velocity) * primary
    assert difference.expand().is_trivial_zero()


def test_proca():
    theory = catalog.proca()
    expected = theory.expression(r"\partial_i A_i") * theory.reduce().dirac().primary()[0]
    assert (added(theory.reduce()) - expected).expand().is_trivial_zero()


def test_each_gauge_direction_has_its_function_until_the_gauge_is_fixed():
    assert len(added(catalog.yang_mills().reduce()).operands()) == 3
    assert added(catalog.maxwell().reduce().fix_gauge(r"\partial_i A_i")).is_trivial_zero()


def test_a_multiplier_that_is_not_local_is_refused_by_name():
    with pytest.raises(UnsupportedError, match=r"multiplier of p_phi.*inverse of D_x"):
        added(line(r"\partial_t\phi\partial_x\phi - m^2\phi^2/2").reduce())
