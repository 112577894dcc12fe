"""Derivations, checked from their public steps with nothing but Sage, as a referee could."""

from itertools import combinations_with_replacement

import pytest
from sage.matrix.constructor import matrix
from sage.misc.persist import dumps, loads
from sage.modules.free_module_element import vector
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from fj_sage import FieldTheory, LagrangianSystem, catalog

T = SR.var("t")
ROTOR = "(r_dot^2 + (w_dot - z)^2)/2 - k*r^2", "r w z"
SYSTEMS = [
    ("m*(x_dot^2 + y_dot^2)/2 - m*g*y - z*(x^2 + y^2 - l^2)", "x y z"),
    ("q2*q1_dot - q1*q3 - q2*q4", "q1 q2 q3 q4"),
    ("x_dot^2/2 - z*(x - t^3)", "x z"),
    ("t*y*x_dot - x^2 - y^2 - z*x", "x y z"),
    ("C*(a_dot - b_dot)^2/2 - (a - c)^2/(2*L) - (b - c)^2/(2*K)", "a b c"),
    ("(x_dot^2 - u_dot^2)/(2*N) - N*m^2/2", "u x N"),
    ("x_ddot^2/2 - z^2 + z*x_dot", "x z"),
    ("x_dot^4 + x*y - y^2", "x y"),
    ("y_dot^2/2 + y*x*x_dot", "x y"),
    ROTOR,
]


class Surface:
    """The zeros of some constraints, whose ideal is prime in these examples."""

    def __init__(self, constraints, variables, parameters):
        scalars = PolynomialRing(QQ, [*map(str, parameters), "t"]).fraction_field()
        self.ring = PolynomialRing(scalars, list(map(str, variables)))
        self.ideal = self.ring.ideal([self.ring.zero(), *map(self.numerator, constraints)])

    def numerator(self, expression):
        return self.ring(str(SR(expression).numerator()))

    def vanishes(self, expression):
        return not self.ideal.reduce(self.numerator(expression))

    def rank(self, rows):
        rows, rank = list(rows), 0
        while rows:
            row = rows.pop()
            j = next((j for j, entry in enumerate(row) if not self.vanishes(entry)), None)
            if j is not None:
                rows, rank = [other - other[j] / row[j] * row for other in rows], rank + 1
        return rank


def replay(system, derivation):
    """Check each step, and return the surface and the matrix of the last."""
    xi, a, V = derivation.variables(), derivation.one_form(), derivation.potential()
    slopes = matrix(SR, [[entry.diff(x) for entry in a] for x in xi])
    force, known = V.gradient(xi) + a.diff(T), []
    for step in derivation.steps():
        assert str(step.conditions()) == str(known)
        surface = Surface(known, xi, system.parameters())
        M = matrix(SR, [*(slopes - slopes.T), *(c.gradient(xi) for c in known)])
        r = vector(SR, [*force, *(-c.diff(T) for c in known)])
        assert all(map(surface.vanishes, [*(M - step.matrix()).list(), *(r - step.right_side())]))
        nulls, values = step.null_vectors(), step.contractions()
        assert surface.rank(nulls) == len(values) == M.nrows() - surface.rank(M.rows())
        for v, value in zip(nulls, values):
            assert all(map(surface.vanishes, [*(v * M), v * r - value]))
        if not all(map(surface.vanishes, values)) and step.constraints():
            demanded = Surface([*known, *values], xi, system.parameters()).ideal
            found = Surface([*known, *step.constraints()], xi, system.parameters()).ideal
            assert found in demanded.minimal_associated_primes()
        known = known + step.constraints()
    return surface, M


@pytest.mark.parametrize(("lagrangian", "names"), SYSTEMS)
def test_each_step_of_each_branch(lagrangian, names):
    system = LagrangianSystem(lagrangian, names, time="t")
    for reduction in system.reduce().branches():
        derivation = reduction.derivation()
        surface, M = replay(system, derivation)
        last = derivation.steps()[-1]
        assert all(map(surface.vanishes, [*last.contractions(), *reduction.constraints()]))
        assert len(last.conditions()) == len(reduction.constraints())
        assert M.ncols() - surface.rank(M.rows()) == len(reduction.gauge_directions())


@pytest.mark.parametrize(("lagrangian", "names"), SYSTEMS)
def test_the_first_order_form_is_the_lagrangian(lagrangian, names):
    derivation = LagrangianSystem(lagrangian, names, time="t").reduce().derivation()
    rates = [SR.var(f"{x}_dot".replace("_dot_dot", "_ddot")) for x in derivation.variables()]
    lowered = derivation.one_form() * vector(rates) - derivation.potential()
    assert (lowered.subs(derivation.momenta()) - SR(lagrangian)).numerator().expand() == 0


def test_a_gauge_is_imposed_after_the_last_constraint_also_when_loaded():
    system = LagrangianSystem(*ROTOR)
    fixed = system.reduce().fix_gauge("w = t^2", time="t")
    for reduction in (fixed, loads(dumps(fixed))):
        derivation = reduction.derivation()
        surface, _ = replay(system, derivation)
        assert surface.vanishes(SR("z - 2*t"))
        (imposed,) = derivation.steps()[1].constraints()
        assert (imposed / SR("w - t^2")).simplify_rational() in (1, -1)


def test_an_inconsistent_system_ends_in_contractions_with_no_zero():
    system = LagrangianSystem("x_dot^2 - y*(x - a) - z*(x - b)", "x y z")
    derivation = system.reduce().derivation()
    replay(system, derivation)
    (step,) = derivation.steps()
    assert Surface(step.contractions(), derivation.variables(), "ab").vanishes(1)


def applied(row, functions, space):
    """A row of symbols in D_x, D_y, ..., with the coefficients on the left, on some functions."""
    total = SR.zero()
    for entry, argument in zip(row, functions):
        terms = [(entry.expand(), argument)]
        for x in space:
            split = ((c, k, f) for e, f in terms for c, k in e.coefficients(SR.var(f"D_{x}")))
            terms = [(c, f.diff(x, int(k)) if k else f) for c, k, f in split]
        total += sum(c * f for c, f in terms)
    return total


def euler(density, field):
    """The variational derivative, of a density with at most second derivatives."""
    stand_in, total = SR.var("stand_in"), SR.zero()
    for axes in (a for k in range(3) for a in combinations_with_replacement(field.operands(), k)):
        jet = field.diff(*axes) if axes else field
        slope = density.subs({jet: stand_in}).diff(stand_in).subs({stand_in: jet})
        total += (-1) ** len(axes) * (slope.diff(*axes) if axes else slope)
    return total


def line(lagrangian, fields, **options):
    return FieldTheory(lagrangian, fields, spacetime="t x", **options)


def is_zero(expression):
    return expression.expand().is_trivial_zero()


@pytest.mark.parametrize(
    ("build", "gauge"),
    [
        (catalog.proca, None),
        (catalog.chern_simons, None),
        (catalog.maxwell, r"\partial_i A_i"),
        (
            lambda: line(r"(\partial_\mu a)^2 + (\partial_\mu b)^2 + c (a^2 + b^2 - 1)", "a b c"),
            None,
        ),
        (lambda: line(r"(\partial_t a)^2 + c (\partial_x a - J)", "a c", functions="J"), None),
    ],
)
def test_each_step_of_a_field_theory(build, gauge):
    theory = build()
    reduction = theory.reduce().fix_gauge(gauge) if gauge else theory.reduce()
    derivation = reduction.derivation()
    xi = derivation.variables()
    time, *space = xi[0].operands()
    rates = [x.diff(time) for x in xi]
    lowered = derivation.one_form() * vector(rates) - derivation.potential()
    difference = lowered.subs(derivation.momenta()) - theory.lagrangian()
    assert all(is_zero(euler(difference, x)) for x in theory.fields())
    tests = [function(f"w{k}")(time, *space) for k in range(len(xi))]
    for step in derivation.steps():
        M, r = step.matrix(), step.right_side()
        equations = [*(euler(lowered, x) for x in xi), *(c.diff(time) for c in step.conditions())]
        assert M.nrows() == len(equations)
        assert all(is_zero(applied(m, rates, space) - b - e) for m, b, e in zip(M, r, equations))
        moved = [applied(row, tests, space) for row in M]
        for v, value in zip(step.null_vectors(), step.contractions()):
            assert is_zero(applied(v, moved, space)) and not all(map(is_zero, v))
            assert is_zero(applied(v, r, space) - value)
    found = [c for step in derivation.steps() for c in step.constraints()]
    assert str(found) == str(reduction.constraints())
    assert all(reduction.on_shell(value).is_trivial_zero() for value in step.contractions())
