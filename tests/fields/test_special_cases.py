"""Sources that are zero modes, exceptional couplings, and gauges that leave some freedom."""

import pytest
from sage.misc.persist import dumps, loads
from sage.symbolic.ring import SR

from fj_sage import DegenerateError, FieldTheory, UnsupportedError, catalog
from scripts import run

H = r"H_{\mu\nu\rho}=\partial_\mu B_{\nu\rho}+\partial_\nu B_{\rho\mu}+\partial_\rho B_{\mu\nu}"


def two_form(coupling, **options):
    text = r"\frac{1}{12} H_{\mu\nu\rho} H^{\mu\nu\rho} + " + coupling
    return FieldTheory(text, r"B_{[\mu\nu]}", where=[H], **options)


def line(text, fields):
    return FieldTheory(text, fields, spacetime="t x")


@pytest.mark.parametrize(
    ("coupling", "status"),
    [
        ("x B_{12}", "inconsistent"),
        ("x B_{13}", "inconsistent"),
        ("y B_{23}", "inconsistent"),
        ("t y B_{03}", "inconsistent"),
        ("y B_{13}", "gauge"),
    ],
)
def test_every_component_of_a_reducible_conservation_law_is_demanded(coupling, status):
    assert two_form(coupling).reduce().status() == status


def test_three_conservation_laws_of_four_are_too_few():
    theory = two_form(r"J^{\mu\nu} B_{\mu\nu}", functions=[r"J^{[\mu\nu]}"])
    laws = [rf"\partial_\mu J^{{\mu {index}}} = 0" for index in range(4)]
    assert theory.reduce(assuming=laws[:3]).status() == "inconsistent"
    assert theory.reduce(assuming=laws).degrees_of_freedom() == 1


def test_a_constant_does_not_contradict_a_vanishing_gradient():
    theory = line(r"B (\dot A_1 - \partial_x A_0) + \lambda (B - 1)", r"B A_\mu \lambda")
    assert theory.reduce().on_shell("B") == 1
    fixed = catalog.maxwell().reduce().fix_gauge([r"\partial_i A_i = 0", "A_0 = 1"])
    assert (fixed.status(), fixed.degrees_of_freedom()) == ("regular", 2)


def test_a_stratum_where_all_of_a_constraint_vanishes():
    """Where a = b = c, all but the first term is a divergence."""
    theory = line(r"u \dot v + a x u \partial_x w + b x w \partial_x u + c u w", "u v w")
    found = {len(s.equations()): s.reduction().degrees_of_freedom() for s in theory.strata()}
    assert (found[0], found[2]) == (0, 1)


def test_a_stratum_where_a_constraint_becomes_a_square():
    text = r"v (\partial_x w)^2 + x \partial_x u (\partial_x w + \dot u) + b u v \partial_x v"
    (special,) = (s for s in line(text, "u v w").strata() if s.equations())
    assert (special.reduction().status(), special.reduction().degrees_of_freedom()) == ("gauge", 0)


def test_the_temporal_gauge_says_that_it_leaves_freedom():
    fixed = catalog.maxwell().reduce().fix_gauge("A_0 = 0")
    assert "gauge freedom is left" in repr(fixed)
    with pytest.raises(DegenerateError, match="before fix_gauge"):
        fixed.gauge_transformations()


def test_a_refusal_spells_out_derivatives():
    with pytest.raises(UnsupportedError, match=r"root of .*diff\(u, x\)"):
        line(r"\sqrt{(\dot u \partial_x u + 1)^2}", "u")


def test_theories_and_their_reductions_pass_through_a_process_pool():
    script = """
    import multiprocessing, operator
    from concurrent.futures import ProcessPoolExecutor

    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        theory = pool.submit(fj.catalog.proca).result()
        reduction = pool.submit(operator.methodcaller("reduce"), fj.catalog.maxwell()).result()
        print(pool.submit(operator.methodcaller("status"), reduction).result())
    print(theory.reduce().degrees_of_freedom(), reduction.bracket("F_{12}", "p_{A_2}").symbol())
    print(bool(theory.lagrangian() == fj.catalog.proca().lagrangian()))
    """
    assert run(script).split() == ["gauge", "3", "D_x", "True"]


def test_a_constraint_can_make_a_mass_vanish():
    result = line(
        r"u \dot\phi^2 + \lambda u + (\partial_\mu \psi)^2", r"u \phi \lambda \psi"
    ).reduce()
    assert (result.status(), result.degrees_of_freedom(), result.on_shell("u")) == ("gauge", 1, 0)
    assert loads(dumps(result)).degrees_of_freedom() == 1


def test_a_sum_of_velocities_can_be_local_when_none_of_them_is():
    maxwell = catalog.maxwell().reduce()
    assert maxwell.on_shell(r"\partial_\mu F^{\mu\nu}") == [0, 0, 0, 0]
    assert maxwell.bracket(r"\partial_t F_{01}", "F_{01}").symbol() == SR("D_y^2 + D_z^2")
    chiral = catalog.chiral_boson().reduce()
    assert chiral.on_shell(r"\phi (\partial_x \dot\phi - \partial_x \partial_x \phi)") == 0
    for result, text in ((maxwell, r"\ddot A_1"), (chiral, r"\dot\phi")):
        with pytest.raises(DegenerateError, match="not a local function"):
            result.on_shell(text)


def test_the_classes_of_an_incompressible_fluid():
    text = r"-\dot\theta - a \dot b - \frac12 (\partial_i \theta + a \partial_i b)^2"
    found = FieldTheory(text, r"\theta a b", spacetime="t x y").reduce().dirac()
    assert (len(found.first_class()), len(found.second_class())) == (0, 4)


def test_a_bracket_with_a_bare_number_in_it_prints():
    text = r"(a + b) \partial_x u (\dot u + v \partial_x u) + u v^2"
    assert "δ(x - y)" in repr(line(text, "u v").reduce().bracket_table())


def test_another_branch_can_come_first_at_special_couplings():
    """Where a = b = 1 the density is u (v − w) ∂ₓ(v − w), up to a divergence."""
    text = r"(a - 1) v \partial_x w + u v \partial_x v + b u w \partial_x w + a v w \partial_x u"
    (special,) = (s for s in line(text, "u v w").strata() if s.contains({"a": 1, "b": 1}))
    assert len(special.reduction().gauge_directions()) == 2


def test_strata_say_that_a_branch_may_be_missing():
    """The branch u = −1 exists only for a = 1."""
    text = r"\lambda (u^2 - 1) + (u + 1) n \dot w + (u - 1) (k \dot p + l \dot q + (u + a) r)"
    assert "may be missing" in repr(line(text, r"u \lambda p q r w n k l").strata())
