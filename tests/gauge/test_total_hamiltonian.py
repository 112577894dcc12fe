"""The total Hamiltonian, by the plain Poisson bracket, and short first-class constraints."""

import pytest
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from fj_sage import LagrangianSystem, UnsupportedError

TWO_LAPSES = "(x_dot^2 + z_dot^2)/(2*N) + y_dot^2/(2*M) - N*(x^2 + y) - M*(y^2 - x*z)", "x y z N M"
BIMETRIC = (
    "-a*a_dot^2/N - b*b_dot^2/M + a^3*f_dot^2/N - N*(a^3 + 3*a^2*b) - M*(a^3 + b^3)",
    "a b f N M",
)
SYSTEMS = [
    ("x*y_dot - y*x_dot - x - y", "x y"),
    ("(x_dot^2 + y_dot^2)/2 - g*y - lam*(x^2 + y^2 - 1)", "x y lam"),
    ("C*a_dot^2/2 - (a - b)^2/(2*L) + EJ*cos(b)", "a b"),
    ("x_dot^2/2 - z*(x - sin(t))", "x z"),
    ("t*y*x_dot - x^2 - y^2", "x y"),
    ("(x_dot - w)^2/2 + k*z^2/2 + y_dot^2/2 - y*z", "x y z w"),
    ("x_ddot^2/2 - z^2 + z*x_dot", "x z"),
    TWO_LAPSES,
]


def rate(system, total, quantity):
    """∂F/∂t + {F, H}."""
    pairs = [(SR.var(str(p)[2:]), p) for p in system.momenta()]
    terms = (quantity.diff(q) * total.diff(p) - quantity.diff(p) * total.diff(q) for q, p in pairs)
    return quantity.diff(SR.var("t")) + sum(terms)


def with_a_constant(total):
    return total.subs({function("u_1")(SR.var("t")): SR.var("free")})


@pytest.mark.parametrize(("lagrangian", "names"), SYSTEMS)
def test_it_keeps_every_constraint_and_gives_the_motion(lagrangian, names):
    system = LagrangianSystem(lagrangian, names, time="t")
    reduction = system.reduce()
    dirac, motion = reduction.dirac(), reduction.equations_of_motion()
    total = with_a_constant(dirac.total_hamiltonian())
    assert total.has(SR.var("free")) == bool(reduction.gauge_directions())
    for constraint in dirac.first_class() + dirac.second_class():
        assert reduction.on_shell(rate(system, total, constraint)).is_trivial_zero()
    moved = [v for k, v in enumerate(motion) if any(d[k] for d in reduction.gauge_directions())]
    for variable in set(motion) - set(moved):
        difference = rate(system, total, variable) - motion[variable]
        assert reduction.on_shell(difference).is_trivial_zero()


def test_an_energy_with_a_root_of_its_own():
    system = LagrangianSystem("-sqrt(1 - x_dot^2) + z^2/2 - x*z", "x z")
    total, (x, z, p, p_z) = system.reduce().dirac().total_hamiltonian(), SR.var("x z p_x p_z")
    assert rate(system, total, x - z).subs({x: 2, z: 2, p: SR("3/4"), p_z: 0}).is_trivial_zero()
    assert total.diff(p_z).subs({p: SR("3/4")}) == SR("3/5")


def test_a_clock_determines_the_multiplier_of_the_mass_shell():
    reduction = LagrangianSystem("-m*sqrt(u_dot^2 - x_dot^2)", "u x").reduce()
    total = reduction.fix_gauge("u = t", time="t").dirac().total_hamiltonian()
    point = dict(zip(SR.var("m p_u p_x"), (4, -5, 3)))
    assert [total.diff(p).subs(point) for p in SR.var("p_u p_x")] == [1, SR("3/5")]


def test_the_arbitrary_function_has_a_name_of_its_own():
    total = LagrangianSystem("(u_1_dot - t)^2", "u_1 t").reduce().dirac().total_hamiltonian()
    assert str(total.diff(SR.var("p_t"))) == "u_0_1(t_1)"


def test_no_hamiltonian_no_total():
    with pytest.raises(UnsupportedError, match="several roots"):
        LagrangianSystem("x_dot^4 + x_dot^2", "x").reduce().dirac().total_hamiltonian()


@pytest.mark.parametrize("model", [TWO_LAPSES, BIMETRIC])
def test_two_lapses_scale_together(model):
    system = LagrangianSystem(*model)
    reduction = system.reduce()
    dirac = reduction.dirac()
    scaling, energy = dirac.first_class()
    assert str(scaling) == "M*p_M + N*p_N" and len(str(energy)) < 700
    assert list(map(str, reduction.gauge_directions()[0][3:5])) == ["N", "M"]
    for constraint in dirac.second_class():
        assert reduction.on_shell(rate(system, energy, constraint)).is_trivial_zero()
