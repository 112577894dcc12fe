"""The witnesses of each step, replayed with symbolic matrices."""

import pytest
from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.symbolic.ring import SR

from fj_sage import LagrangianSystem

SYSTEMS = [
    ("(x_dot^2 + y_dot^2)/2 - z*(x^2 + y^2 - 1)", "x y z"),
    ("q2*q1_dot - q1*q3 - q2*q4", "q1 q2 q3 q4"),
    ("x_dot^2/2 - z*(x - sin(t))", "x z"),
    ("x^2*y_dot + w*u_dot - z*(y - u) - x - w^2", "x y z u w"),
    ("x*y*z_dot + y*x_dot - x*w - z^2", "x y z w"),
]


@pytest.mark.parametrize("lagrangian, names", SYSTEMS)
def test_the_witnesses_prove_each_step(lagrangian, names):
    system = LagrangianSystem(lagrangian, names, time="t")
    chain, t = system.reduce()._chain, SR.var("t")
    show, variables = chain.ring.symbolic, system.variables()
    force = system.potential().gradient(variables) + system.one_form().diff(t)
    for step in chain.node.steps:

        def vanishes(expression, surface=step.surface):
            return surface.vanishes(chain.space.element(expression))

        constraints = [show(c.function) for c in step.constraints]
        gradients = [c.gradient(variables) for c in constraints]
        stacked = matrix(SR, [*system.presymplectic_matrix(), *gradients])
        right = vector(SR, [*force, *(-c.diff(t) for c in constraints)])
        for entries, contraction in zip(step.null_vectors(), step.contractions):
            null = vector(SR, [show(entries[i]) if i in entries else 0 for i in range(len(right))])
            assert all(map(vanishes, null * stacked)) and not all(map(vanishes, null))
            assert vanishes(null * right - show(contraction))
        assert len(step.null_vectors()) == len(step.contractions)
        assert bool(step.kept) == bool(step.candidates) == (step is not chain.node.steps[-1])
    assert [c for step in chain.node.steps for c in step.kept] == chain.constraints
