"""The oracle of ``dirac.py`` reproduces the known answers, where it applies."""

import pytest
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

import dirac
import known

NOT_RATIONAL = {
    "benchmark_3",
    "exponential_mass",
    "junction_first_order",
    "lotka_volterra",
    "pendulum_two_springs",
    "relativistic_sqrt",
    "trig_zero",
}


@pytest.mark.parametrize("name", [name for name in known.CASES if name not in NOT_RATIONAL])
def test_oracle(name):
    case = known.CASES[name]
    field = dirac.velocity_ring(case.coordinates).fraction_field()
    surfaces = dirac.surfaces(field(str(case.specialize(case.expression()))))
    assert bool(surfaces) == bool(case.branches)

    for branch in case.branches:

        def is_known(f, branch=branch):
            return all(str(v) in branch.point for v in SR(f).variables())

        def equations(surface):
            """Those in the coordinates alone, where the known point has no momenta."""
            unknown = [v for v in surface.ideal.ring().gens() if not is_known(v)]
            return (surface.ideal.elimination_ideal(unknown) if unknown else surface.ideal).gens()

        (surface,) = [s for s in surfaces if case.satisfies(equations(s), branch)]
        assert surface.status == branch.status
        assert surface.degrees_of_freedom == branch.dof
        assert surface.free_multipliers == branch.gauge_directions
        if case.dirac:
            assert [surface.first_class_count, len(surface.second_class)] == case.dirac
        if branch.brackets:
            point = dict(branch.point)
            if case.first_order:
                for q in case.coordinates:
                    momentum = case.expression().diff(SR.var(f"{q}_dot"))
                    point[f"p_{q}"] = case.evaluate(momentum, branch).real
            values = [QQ(point[name]) for name in surface.field.variable_names()]
            found = {",".join(pair): f for pair, f in surface.brackets().items()}
            found = {pair: float(found[pair](*values)) for pair in branch.brackets}
            assert found == pytest.approx(branch.brackets, abs=1e-7)
