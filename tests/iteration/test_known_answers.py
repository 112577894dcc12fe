"""The reduction against the answers of ``known.py``."""

import numpy
import pytest
from sage.symbolic.ring import SR

import known

CONSISTENT = [name for name, case in known.CASES.items() if case.branches]
INCONSISTENT = [name for name, case in known.CASES.items() if not case.branches]
BRANCHING = [name for name, case in known.CASES.items() if len(case.branches) > 1]


def assert_describes(reduction, case, branch):
    assert reduction.status() == branch.status
    assert reduction.degrees_of_freedom() == branch.dof
    assert len(reduction.gauge_directions()) == branch.gauge_directions

    constraints = reduction.constraints()
    if branch.constraints is not None:
        assert len(constraints) == branch.constraints
    if constraints:
        variables = case.system().variables()
        jacobian = [[case.evaluate(c.diff(v), branch) for v in variables] for c in constraints]
        assert numpy.linalg.matrix_rank(jacobian, tol=1e-8) == len(constraints)

    found = {
        pair: case.evaluate(reduction.bracket(*map(SR.var, pair.split(","))), branch)
        for pair in branch.brackets
    }
    assert found == pytest.approx(branch.brackets, abs=1e-7)


@pytest.mark.parametrize("name", CONSISTENT)
def test_reduction(name):
    case, reduction = known.CASES[name], known.reduction(name)
    on_surface = [b for b in case.branches if case.satisfies(reduction.constraints(), b)]
    assert len(on_surface) == 1, reduction.constraints()
    assert_describes(reduction, case, on_surface[0])


@pytest.mark.parametrize("name", INCONSISTENT)
def test_inconsistent(name):
    reduction = known.reduction(name)
    assert (reduction.status(), reduction.halt_reason()) == ("inconsistent", "inconsistent")


@pytest.mark.parametrize("name", BRANCHING)
def test_every_branch_is_found_once(name):
    case, reductions = known.CASES[name], known.reduction(name).branches()
    for branch in case.branches:
        through_point = [r for r in reductions if case.satisfies(r.constraints(), branch)]
        assert len(through_point) == 1
        assert_describes(through_point[0], case, branch)
