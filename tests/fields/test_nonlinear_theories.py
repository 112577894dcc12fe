"""Identities that the brackets and the counts of nonlinear theories must satisfy."""

from itertools import combinations, product

import pytest
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from fj_sage import DegenerateError, FieldTheory, InputError, UnsupportedError, catalog
from theories import KNOWN, Calculus, counts, reduction, theory


def plane(text, fields, **options):
    return FieldTheory(text, fields, spacetime="t x y", **options)


def line(text, fields, **options):
    return FieldTheory(text, fields, spacetime="t x", **options)


class Poisson:
    """The brackets of functionals, from the table of a theory whose brackets are local."""

    def __init__(self, system, result):
        self.variables, self.result = system.variables(), result
        axes = self.variables[0].operands()
        self.tests = [function(name)(*axes) for name in ("f", "w", "q")]
        self.calculus = Calculus([*self.variables, *self.tests])
        self.names = [str(v.operator()) for v in self.variables]
        self.table = result.bracket_table().matrix()

    def flow(self, density):
        """The bracket of each variable with a functional."""
        slopes = [self.calculus.euler(density, name) for name in self.names]
        pairs = (
            [(p, s) for p, s in zip(row, slopes) if not s.is_trivial_zero()] for row in self.table
        )
        return [sum((self.calculus.act(p, s) for p, s in row), SR(0)) for row in pairs]

    def bracket(self, first, second):
        slopes = (self.calculus.euler(first, name) for name in self.names)
        return sum(slope * rate for slope, rate in zip(slopes, self.flow(second)))

    def vanishes(self, expression):
        """On the surface, for any test functions."""
        held = self.calculus.held(expression)
        free = {v: SR.symbol(f"c{v}") for v, name, _ in held if name not in self.names}
        return self.result.on_shell(self.calculus.whole(expression.subs(free))).is_trivial_zero()


MASSIVE = KNOWN["massive_yang_mills"]
SELF_DUAL = KNOWN["chern_simons_su2"]["lagrangian"] + r" + \frac{m^2}{2} A^a_\mu A^{a\mu}"
SMEARED = {
    "sigma": (
        lambda: line(KNOWN["sigma_model"]["lagrangian"], "n^a L", indices={"a": 3}),
        [0, 3, 4, 5],
    ),
    "massive": (
        lambda: line(
            MASSIVE["lagrangian"],
            MASSIVE["fields"],
            where=MASSIVE["where"],
            indices=MASSIVE["indices"],
        ),
        [0, 2, 4, 3, 7],
    ),
    "self_dual": (
        lambda: plane(SELF_DUAL, r"A^a_\mu", indices=MASSIVE["indices"]),
        [0, 3, 6, 4, 8],
    ),
}


@pytest.mark.parametrize("name", SMEARED)
def test_the_jacobi_identity(name):
    make, places = SMEARED[name]
    system = make()
    poisson = Poisson(system, system.reduce())
    flat, terms = poisson.calculus.flat, 0
    for triple in combinations(places, 3):
        a, b, c = (flat(test * poisson.variables[i]) for test, i in zip(poisson.tests, triple))
        cycle = [
            poisson.bracket(poisson.bracket(u, v), w)
            for u, v, w in ((a, b, c), (b, c, a), (c, a, b))
        ]
        parts = [poisson.calculus.euler(term, "f") for term in cycle]
        assert poisson.vanishes(sum(parts))
        terms += not poisson.vanishes(parts[0])
    assert terms


@pytest.mark.parametrize("name", [*SMEARED, "sine_gordon", "proca"])
def test_the_brackets_give_the_field_equations(name):
    system = SMEARED[name][0]() if name in SMEARED else theory(name)
    result = system.reduce()
    poisson = Poisson(system, result)
    calculus = poisson.calculus
    rates = dict(zip(poisson.names, poisson.flow(calculus.flat(result.hamiltonian()))))

    def on_the_flow(expression):
        while held := [(v, n, o) for v, n, o in calculus.held(expression) if o[0]]:
            values = {v: calculus.derivative(rates[n], (o[0] - 1, *o[1:])) for v, n, o in held}
            expression = expression.subs(values)
        return expression

    assert not all(map(poisson.vanishes, rates.values()))
    assert all(poisson.vanishes(on_the_flow(calculus.flat(e))) for e in system.equations())


CHANGED = ["sigma_model", "abelian_higgs", "chern_simons_su2", "dilaton_gravity_2d", "self_dual"]


@pytest.mark.parametrize("name", [*CHANGED, "korteweg_de_vries", "maxwell_chern_simons"])
@pytest.mark.parametrize("change", ["fields", "divergence"])
def test_counts_survive(name, change):
    system = theory(name)
    fields, calculus = system.fields(), Calculus(system.fields())
    names = [str(field.operator()) for field in fields]
    density, first, last = (
        calculus.flat(system.lagrangian()),
        *map(calculus.flat, (fields[0], fields[-1])),
    )
    time, space = ([int(k == axis) for k in range(len(calculus.axes))] for axis in (0, 1))
    if change == "fields":  # the last field gains the square of the first, or is doubled
        new = last + first**2 if len(fields) > 1 else 2 * last
        held = ((v, o) for v, own, o in calculus.held(density) if own == names[-1])
        density = density.subs({v: calculus.derivative(new, o) for v, o in held})
    else:
        current = first * last * calculus.derivative(first, space)
        density += calculus.derivative(current, time) + calculus.derivative(first**2 * last, space)
    changed = FieldTheory(calculus.whole(density), names, spacetime=list(map(str, calculus.axes)))
    assert counts(changed.reduce()) == counts(reduction(name))


def test_a_cross_derivative_gives_a_new_constraint():
    """∂ₓu = v and ∂ᵧu = u w, with ∂ᵧv = 0, hold together only if v w + u ∂ₓw = 0."""
    kinetic = r"P \dot u + Q \dot v + R \dot w"
    constraints = r" + a (\partial_x u - v) + b (\partial_y u - u w) + c \partial_y v"
    result = plane(kinetic + constraints, "u v w P Q R a b c").reduce()
    assert result.on_shell(r"v w + u \partial_x w").is_trivial_zero()
    assert not result.on_shell(r"v w").is_trivial_zero()


def test_a_cross_derivative_can_leave_little_or_nothing():
    """With ∂ᵧu = 0, the equation ∂ₓu = y has no solution, and ∂ₓu = y u has only u = 0."""
    assert (
        plane(r"\dot u^2 + a (\partial_x u - y) + b \partial_y u", "u a b").reduce().status()
        == "inconsistent"
    )
    result = plane(r"\dot u^2 + a (\partial_x u - y u) + b \partial_y u", "u a b").reduce()
    assert result.on_shell("u").is_trivial_zero() and result.degrees_of_freedom() == 0


def test_a_condition_that_does_not_raise_the_rank_is_not_counted():
    result = plane(r"\dot u^2 + \dot v^2 + u^2 v^2 + a_i \partial_i u", "u v a_i").reduce()
    assert len(result.stages()[0]) == 1
    assert result.on_shell(r"\partial_i u") == [0, 0]


def test_a_branch_is_chosen_by_what_is_nonzero():
    system = line(r"(\partial_\mu u)^2 + (\partial_\mu v)^2 + w u v", "u v w")
    assert "branches()" in repr(system.reduce())
    assert (
        system.reduce(nonzero="u").on_shell("v") == 0 == system.reduce(nonzero=["v"]).on_shell("u")
    )
    with pytest.raises(DegenerateError, match="no branch"):
        system.reduce(nonzero=["u", "v"])


@pytest.mark.parametrize("name", ["yang_mills", "dilaton_gravity_2d", "nambu_goto"])
def test_the_algebra_of_the_first_class(name):
    analysis = reduction(name).dirac()
    algebra, first = analysis.algebra(), analysis.first_class()
    system = theory(name)
    axes = system.fields()[0].operands()
    momenta, tests = list(system.momenta()), [function(letter)(*axes) for letter in "fw"]
    calculus = Calculus([*system.fields(), *momenta, *tests])
    pairs = [(str(q.operator()), str(p.operator())) for q, p in zip(system.fields(), momenta)]
    values = dict(zip(algebra.constraints(), first + analysis.second_class()))

    def put_in(expression):
        for named, value in values.items():
            expression = expression.substitute_function(named.operator(), value.function(*axes))
        return expression

    for a, b in product(range(len(first)), repeat=2):
        left, right = (calculus.flat(test * first[k]) for test, k in zip(tests, (a, b)))
        euler = calculus.euler
        direct = sum(
            euler(left, q) * euler(right, p) - euler(left, p) * euler(right, q) for q, p in pairs
        )
        claimed = calculus.act(put_in(algebra[a, b]), calculus.flat(tests[1]))
        assert (euler(direct, "f") - claimed).expand().is_trivial_zero()
    assert not all(entry.is_trivial_zero() for entry in algebra.matrix().list())


def test_the_faddeev_popov_operator_is_named():
    coulomb = reduction("yang_mills").fix_gauge(r"\partial_i A^a_i = 0")
    assert counts(coulomb) == ("regular", 6, 0)
    bracket = coulomb.bracket("A^1_1", "p_{A^2_2}")
    with pytest.raises(UnsupportedError, match="no symbol"):
        bracket.symbol()
    (operator,) = bracket.inverted()
    read, d = theory("yang_mills").expression, SR.var("D_x D_y D_z")
    turn = SR.var("g") * sum(a * k for a, k in zip(read("A^3_i"), d))
    assert (operator[0, 0] - sum(k**2 for k in d)).is_trivial_zero()
    assert (operator[0, 1] + turn).expand().is_trivial_zero()
    assert not coulomb.bracket("A^1_1", "A^2_2")


def test_the_unitary_gauge():
    unitary = catalog.abelian_higgs().reduce().fix_gauge("v = 0")
    assert counts(unitary) == ("regular", 4, 0)
    assert unitary.bracket("u", "p_u").symbol() == 1


@pytest.mark.parametrize(
    "conditions", [["u = 0", "v = 0"], ["A_1 = 0", "A_2 = 0"], "u^2 + v^2 = 1"]
)
def test_a_gauge_that_loses_physics_is_refused(conditions):
    with pytest.raises(InputError, match="not admissible"):
        catalog.abelian_higgs().reduce().fix_gauge(conditions)


def test_arbitrary_functions_and_explicit_spacetime():
    system = line(
        r"e^{t} (\partial_\mu u)^2 - V(u) + x w (u - \sin v) + (\partial_\mu v)^2", "u v w"
    )
    result = system.reduce()
    assert counts(result) == ("regular", 1, 0)
    assert result.on_shell(r"\partial_x u - \cos v \, \partial_x v").is_trivial_zero()
    assert result.on_shell(r"\sin^2 v + \cos^2 v + \exp(u) - \exp(u) - 1").is_trivial_zero()


def test_strata_of_a_nonlinear_theory():
    strata = theory("massive_yang_mills").strata(["m"])
    assert [counts(s.reduction()) for s in strata] == [("regular", 9, 0), ("gauge", 6, 3)]
