"""Dirac's classes, against known counts, the definition, and the oracle of ``dirac.py``."""

import pytest
from hypothesis import given, settings
from sage.matrix.constructor import matrix
from sage.misc.latex import latex
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

import dirac
import known
from fj_sage import DegenerateError, LagrangianSystem, UnsupportedError
from gauge_systems import SYSTEMS, is_zero, parse, reduced
from random_systems import KINDS, halves


def poisson(f, g, system):
    pairs = [(SR.var(str(p)[2:]), SR(p)) for p in system.momenta()]
    return sum(f.diff(q) * g.diff(p) - f.diff(p) * g.diff(q) for q, p in pairs)


def assert_classes(system, reduction):
    def vanishes(f):
        return is_zero(reduction.on_shell(f))

    analysis = reduction.dirac()
    first, second = analysis.first_class(), analysis.second_class()
    size, constraints = len(system.momenta()), first + second
    assert 2 * (size - len(first)) - len(second) == 2 * reduction.degrees_of_freedom()
    assert all(map(vanishes, constraints + analysis.primary()))
    phase = {name for p in system.momenta() for name in (str(p), str(p)[2:])}
    held = {str(v) for c in constraints for v in c.variables()}
    assert held <= phase | {"t", *map(str, system.parameters())}
    table = analysis.bracket_matrix()
    assert table.dimensions() == (len(constraints),) * 2
    for i, f in enumerate(constraints):
        for j, g in enumerate(constraints[:i]):
            assert vanishes(poisson(f, g, system) - table[i, j])
            assert is_zero(table[i, j] + table[j, i])
    assert all(is_zero(entry) for row in table[: len(first)] for entry in row)
    return analysis


@pytest.mark.parametrize("name", [name for name, case in known.CASES.items() if case.branches])
def test_known_cases(name):
    case, reduction = known.CASES[name], known.reduction(name)
    analysis = assert_classes(case.system(), reduction)
    first, second = len(analysis.first_class()), len(analysis.second_class())
    assert case.dirac in (None, [first, second])
    assert (first > 0) == (reduction.status() == "gauge")
    branch = next(b for b in case.branches if case.satisfies(reduction.constraints(), b))
    block = analysis.bracket_matrix()[first:, first:]
    values = [case.evaluate(entry, branch).real for entry in block.list()]
    assert not second or abs(matrix(second, second, values).det()) > 1e-8


@pytest.mark.parametrize("name", [n for n in SYSTEMS if n not in (*known.CASES, "maxwell")])
def test_further_systems(name):
    system = LagrangianSystem(*SYSTEMS[name], time="t" if name == "driven" else None)
    assert assert_classes(system, reduced(name)).first_class()


@pytest.mark.filterwarnings("ignore:the surface has no smooth real point")
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "inconsistent"])
def test_against_the_oracle(kind):
    @settings(max_examples=4)
    @given(KINDS[kind])
    def check(lagrangian):
        coordinates = halves(lagrangian.parent())[0]
        reduction = LagrangianSystem(lagrangian, coordinates).reduce()
        surfaces = dirac.surfaces(lagrangian)
        assert (reduction.status() == "inconsistent") == (not surfaces)
        if not surfaces:
            return
        assert reduction.degrees_of_freedom() == max(s.degrees_of_freedom for s in surfaces)
        analysis = reduction.dirac()
        first, second = analysis.first_class(), analysis.second_class()
        hamiltonian, primary, nonzero = dirac.legendre(lagrangian)
        ring = nonzero.parent()

        def moved(f):
            return ring.fraction_field()(str(f))

        constraints = [moved(c) for c in first + second]
        assert len(coordinates) - len(first) - len(second) // 2 == reduction.degrees_of_freedom()
        (surface,) = [s for s in surfaces if all(map(s.vanishes, constraints))]
        assert (len(first), len(second)) == (surface.first_class_count, len(surface.second_class))
        assert len(analysis.primary()) == len(primary)
        assert surface.vanishes(moved(analysis.hamiltonian()) - hamiltonian)
        table = dirac.poisson(constraints[: len(first)], dirac.generators(surface.ideal), ring)
        assert all(surface.vanishes(entry) for row in table for entry in row)

    check()


def test_maxwell():
    analysis = reduced("maxwell").dirac()
    assert (len(analysis.first_class()), len(analysis.second_class())) == (9 + 8, 36)


def test_mass_shell():
    analysis = reduced("charged").dirac()
    (shell,) = analysis.first_class()
    assert is_zero(shell**2 - parse("(p_u^2 - p_x^2 - (p_y - B*x)^2 - m^2)^2"))
    assert analysis.primary() == [shell] and is_zero(analysis.hamiltonian())


@pytest.mark.parametrize("mass", [2, -2])
def test_energy_with_a_root_has_the_right_sign(mass):
    energy = LagrangianSystem("-m*sqrt(1 - x_dot^2) - x", "x").reduce().dirac().hamiltonian()
    point = {SR.var("m"): mass, SR.var("p_x"): mass * QQ((3, 4)), SR.var("x"): 1}
    assert abs(energy.subs(point).n() - (mass * 5 / 4 + 1)) < 1e-12


def test_energy_with_no_closed_form_is_refused_alone():
    analysis = LagrangianSystem("exp(x_dot + y_dot)", "x y").reduce().dirac()
    assert list(map(str, analysis.first_class())) == ["p_x - p_y"]
    with pytest.raises(UnsupportedError, match="velocities cannot be eliminated"):
        analysis.hamiltonian()
    assert "Hamiltonian" not in analysis._repr_html_()


def test_transcendental_constraint_is_refused():
    reduction = LagrangianSystem("y_dot*exp(x_dot/y_dot)", "x y").reduce()
    with pytest.raises(UnsupportedError, match="velocities cannot be eliminated"):
        reduction.dirac()


def test_higher_derivatives_are_positions():
    analysis = reduced("accelerated").dirac()
    assert list(map(str, analysis.first_class())) == ["p_z", "p_x_dot", "p_x + p_y"]


def test_gauge_conditions_make_the_second_class():
    assert_classes(LagrangianSystem(*SYSTEMS["rotor"]), reduced("rotor").fix_gauge("y = x"))
    analysis = reduced("chern_simons").fix_gauge("y = c").dirac()
    assert (len(analysis.first_class()), len(analysis.second_class())) == (0, 6)


def test_polynomials_in_polynomials_out():
    x, p, z = PolynomialRing(QQ, "x, p, z").gens()
    analysis = LagrangianSystem.first_order([p, 0, 0], z * p, [x, p, z]).reduce().dirac()
    assert list(map(str, analysis.first_class())) == ["p_z", "p_x"]
    assert analysis.hamiltonian().parent() is analysis.primary()[0].parent() is not SR


def test_inconsistent():
    with pytest.raises(DegenerateError, match="inconsistent"):
        known.reduction("inconsistent").dirac()


def test_display():
    analysis = reduced("brown_mixed").dirac()
    assert "2 first class and 2 second class" in repr(analysis)
    assert all("Second class" in text for text in (latex(analysis), analysis._repr_html_()))
    assert analysis.bracket_matrix().is_immutable()
