"""Each strategy makes the kind of system that it promises, by the verdict of the oracle."""

import pytest
from hypothesis import Phase, find, given, settings

import dirac
from random_systems import KINDS, halves


def statuses(lagrangian):
    return [surface.status for surface in dirac.surfaces(lagrangian)]


def is_curved(lagrangian):
    return any(g.degree() > 1 for s in dirac.surfaces(lagrangian) for g in s.ideal.groebner_basis())


def velocity_degree(lagrangian):
    return max(lagrangian.degree(v) for v in halves(lagrangian.parent())[1])


def hessian_varies(lagrangian):
    _, velocities = halves(lagrangian.parent())
    return any(lagrangian.derivative(u, v).degree() > 0 for u in velocities for v in velocities)


ALWAYS = {
    "curved": lambda lagrangian: statuses(lagrangian) == ["regular"] and is_curved(lagrangian),
    "gauge": lambda lagrangian: set(statuses(lagrangian)) == {"gauge"},
    "first_class": lambda lagrangian: (
        [s.first_class_count for s in dirac.surfaces(lagrangian)] == [2]
    ),
    "deep": lambda lagrangian: dirac.surfaces(lagrangian)[0].depth >= 5,
    "inconsistent": lambda lagrangian: statuses(lagrangian) == [],
    "branching": lambda lagrangian: len(statuses(lagrangian)) == 2,
    "singular_quadratic": lambda lagrangian: velocity_degree(lagrangian) == 2,
    "varying_hessian": hessian_varies,
}


@pytest.mark.parametrize("kind", ALWAYS)
def test_kind_keeps_its_promise(kind):
    @settings(max_examples=4)
    @given(KINDS[kind])
    def check(lagrangian):
        assert dirac.legendre(lagrangian)[1], "no primary constraint"
        assert ALWAYS[kind](lagrangian)

    check()


@pytest.mark.parametrize("status", ["regular", "gauge"])
@pytest.mark.parametrize("kind", ["linear", "nonlinear", "singular_quadratic", "varying_hessian"])
def test_open_kind_reaches_both_outcomes(kind, status):
    first_hit = settings(phases=[Phase.generate], max_examples=200)
    find(KINDS[kind], lambda lagrangian: status in statuses(lagrangian), settings=first_hit)
