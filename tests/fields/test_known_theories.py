"""Known counts, classes, brackets, symmetries and dispersion relations."""

import pytest
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from theories import KNOWN, Calculus, counts, named, reduction, theory

SLOW = {"born_infeld", "yang_mills_su3", "nambu_goto"}
NAMES = named("linear", "nonlinear")


def having(key):
    return [name for name in NAMES if KNOWN[name].get(key)]


def expected(case):
    gauge = case["gauge_functions"]
    return "gauge" if gauge else "regular", QQ(case["dof"]), gauge


@pytest.mark.parametrize("name", NAMES)
def test_counts(name):
    assert counts(reduction(name)) == expected(KNOWN[name])
    assert all(reduction(name).on_shell(text) == 0 for text in KNOWN[name].get("vanishing", ()))


@pytest.mark.parametrize("name", having("dirac"))
def test_classes(name):
    analysis = reduction(name).dirac()
    assert [len(analysis.first_class()), len(analysis.second_class())] == KNOWN[name]["dirac"]
    every = analysis.first_class() + analysis.second_class() + analysis.primary()
    assert all(reduction(name).on_shell(constraint).is_trivial_zero() for constraint in every)


@pytest.mark.parametrize("name", having("brackets"))
def test_brackets(name):
    result, conditions = reduction(name), KNOWN[name].get("gauge_conditions")
    result = result.fix_gauge(conditions) if conditions else result
    for first, second, constant, *rest in KNOWN[name]["brackets"]:
        value = SR(constant) + sum(map(theory(name).expression, rest))
        assert result.on_shell(result.bracket(first, second).symbol() - value).is_trivial_zero()


@pytest.mark.parametrize("name", having("dispersion"))
def test_dispersion_relation(name):
    ratio = (reduction(name).dispersion_relation() / SR(KNOWN[name]["dispersion"])).factor()
    assert not ratio.is_trivial_zero() and not ratio.has(SR.symbol("omega"))


@pytest.mark.parametrize("name", [name for name in having("gauge_functions") if name not in SLOW])
def test_a_transformation_changes_the_density_by_a_divergence(name):
    fields, found = theory(name).fields(), reduction(name).gauge_transformations()
    calculus = Calculus([*fields, *(t.parameter() for t in found)])
    density = calculus.flat(theory(name).lagrangian())
    equations = [calculus.euler(density, str(field.operator())) for field in fields]
    for ours, theirs in zip(equations, theory(name).equations()):
        assert (ours - calculus.flat(theirs)).expand().is_trivial_zero()
    for transformation in found:
        changes = [calculus.flat(transformation.variations()[field]) for field in fields]
        change = sum(e * c for e, c in zip(equations, changes))
        parameter = str(transformation.parameter().operator())
        assert calculus.euler(change, parameter).expand().is_trivial_zero()
        assert all(
            sum(o) <= 1 for c in changes for _, held, o in calculus.held(c) if held == parameter
        )
    assert found.is_reducible() == (len(found) > KNOWN[name]["gauge_functions"])
    assert len(found) >= KNOWN[name]["gauge_functions"]


def test_the_usual_parameters():
    sizes = {"maxwell": 1, "kalb_ramond": 4, "fierz_pauli": 4, "chern_simons_su2": 3, "bf_su2": 15}
    assert {name: len(reduction(name).gauge_transformations()) for name in sizes} == sizes


@pytest.mark.parametrize("name", named("couplings"))
def test_strata(name):
    strata = theory(name).strata()
    for point in KNOWN[name]["points"]:
        (stratum,) = [s for s in strata if s.contains(point["values"])]
        assert counts(stratum.reduction()) == expected(point)
