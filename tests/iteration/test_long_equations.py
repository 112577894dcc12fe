"""Textbook models whose equations are long unless their structure is used."""

from dataclasses import replace

import pytest
from sage.symbolic.ring import SR

from fj_sage import LagrangianSystem, UnsupportedError
from fj_sage._algebra.elimination import Elimination

SPEED = "(x_dot^2 + y_dot^2 + z_dot^2)"
CURVATURE = (
    f"sqrt({SPEED}*(x_ddot^2 + y_ddot^2 + z_ddot^2)"
    f" - (x_dot*x_ddot + y_dot*y_ddot + z_dot*z_ddot)^2)/{SPEED}"
)


def counts(reduction):
    status = reduction.status()
    return status, None if status == "inconsistent" else reduction.degrees_of_freedom()


def test_a_particle_with_curvature_has_its_hamiltonian_among_the_constraints():
    reduction = LagrangianSystem(f"a*{CURVATURE} - m*sqrt{SPEED}", "x y z").reduce()
    assert counts(reduction) == ("gauge", 3)
    values = {SR.var("x_dot"): 1, SR.var("y_dot"): 2, SR.var("z_dot"): 2}
    energy = SR("p_x + 2*p_y + 2*p_z + 3*m")
    assert any(
        (c.subs(values).expand() / energy).factor().is_numeric() for c in reduction.constraints()
    )
    assert list(map(counts, reduction.branches())) == [("gauge", 3)]
    dirac = reduction.dirac()
    assert list(map(len, (dirac.primary(), dirac.first_class(), dirac.second_class()))) == [2, 2, 2]
    assert (SR(dirac.hamiltonian()).subs(values) - energy).expand().is_trivial_zero()


@pytest.mark.parametrize(
    ("lagrangian", "coordinates"),
    [
        ("-m*sqrt(t_dot^2 - x_dot^2)", "t x"),
        ("((x_dot - z*y)^2 + (y_dot + z*x)^2)/2 - V(x^2 + y^2)", "x y z"),
        ("x*y_dot + u*v_dot - a*x - b*y - c*(u + x^2)", "x y u v a b c"),
        ("x*y_dot + u*v_dot - a*(x^2 + u*y) - b*v*(x^2 + u*y) - c*y", "x y u v a b c"),
    ],
)
def test_the_rank_from_gamma_is_that_of_the_extended_matrix(lagrangian, coordinates):
    chain = LagrangianSystem(lagrangian, coordinates).reduce()._chain
    for step in chain.node.steps:
        node = replace(chain.node, surface=step.surface, stages=[step.constraints])
        rows = chain.search.bordering(node).rows
        assert step.rank() == Elimination(rows, step.surface).rank


def test_a_galileon_has_classes_and_no_closed_hamiltonian():
    lagrangian = "-3*a*a_dot^2/N + a^3*s_dot^2/(2*N) + g*a^2*a_dot*s_dot^3/N^3 - N*a^3*V(s)"
    dirac = LagrangianSystem(lagrangian, "a s N").reduce().dirac()
    assert (len(dirac.first_class()), len(dirac.second_class())) == (2, 0)
    with pytest.raises(UnsupportedError, match="an equation of degree 5"):
        dirac.hamiltonian()


def test_a_pendulum_of_four_links_has_one_branch():
    links = ["x0^2 + y0^2", *(f"(x{i + 1} - x{i})^2 + (y{i + 1} - y{i})^2" for i in range(3))]
    parts = (f"x{i}_dot^2 + y{i}_dot^2 - g*y{i} - t{i}*({d} - l^2)" for i, d in enumerate(links))
    reduction = LagrangianSystem(
        " + ".join(parts), [f"{q}{i}" for q in "xyt" for i in range(4)]
    ).reduce()
    assert list(map(counts, reduction.branches())) == [("regular", 4)]


def test_a_driven_rod_of_no_length_moves_on_the_complex_cone():
    """There f·z³ is constant, for the height z and the force f. With no force, λ is arbitrary."""
    rod = "x^2 + y^2 + (z - a*cos(w*t))^2 - l^2"
    lagrangian = f"m*(x_dot^2 + y_dot^2 + z_dot^2)/2 - m*g*z - lam*({rod})"
    strata = LagrangianSystem(lagrangian, "x y z lam", time="t").strata()
    assert {str(s.equations()): counts(s.reduction()) for s in strata} == {
        "[]": ("regular", 2),
        "[l]": ("regular", 1),
        "[m]": ("gauge", 0),
        "[l, m]": ("gauge", 0),
        "[a, g, l]": ("gauge", 0),
    }


def test_the_strata_of_a_driven_pendulum_are_those_of_fresh_reductions():
    lagrangian = "m*(x_dot^2 + y_dot^2)/2 - m*g*y - lam*(x^2 + (y - a*cos(w*t))^2 - l^2)"
    system = LagrangianSystem(lagrangian, "x y lam", time="t")
    strata = system.strata()
    for special in ({}, {"l": 0}, {"m": 0}, {"a": 0}, {"g": 0, "l": 0}):
        values = {"m": 2, "g": 3, "a": 5, "l": 7, "w": 1, **special}
        (stratum,) = [s for s in strata if s.contains(values)]
        assert counts(stratum.reduction()) == counts(system.subs(values).reduce())
