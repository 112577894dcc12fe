"""The equilibria that a reduction cannot hold, as the momenta do not give the velocities there.

The poles of a spherical pendulum are such points. They are sought in the first-order form that
keeps the velocities, which divides by nothing.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np
from sage.libs.singular.function import lib
from sage.symbolic.ring import SR

from .._iteration.chain import Chain
from .._mechanics.model import Model, names_in
from .._runtime.budget import checkpoint
from .._runtime.children import in_child
from .._types import Expression
from .exact import NotAlgebraic, Solver
from .frame import Equations, Frame, mass_divisors
from .values import Values

Span = tuple[float, float]


def _may_rest(span: Span | None, *systems: Equations) -> bool:
    """By the first of some ever weaker systems that can be solved exactly."""
    for frame in map(Frame, systems):
        solver = Solver(frame, frame.size + (span is not None))
        with suppress(NotAlgebraic):
            rests = solver.rests(solver.components(), linearize=False)
            return any(not span or r.dimension or span[0] <= r.floats[-1] <= span[1] for r in rests)
    return True


def uncovered(chain: Chain, values: Values, axis: str, span: Span | None = None) -> list[str]:
    """A note, if the Lagrangian may have such equilibria; with a ``span``, for the axis in it."""
    divisors = mass_divisors(chain)
    if not divisors:
        return []
    checkpoint("looking for equilibria where the mass matrix degenerates")
    model = Model(replace(chain.model.reading, keeps_velocities=True), chain.model.relations)
    ring = model.ring
    one_form = (model.one_form.get(i, ring.zero) for i in range(len(model.names)))
    parts = [model.reading.lagrangian, *map(ring.symbolic, (model.potential, *one_form))]
    known = {*model.names, *values, axis}
    gauge = [condition for condition in chain.conditions if names_in(condition) <= known]
    time = None if model.reading.time is None else repr(model.reading.time)

    def may_rest(divisor: Expression) -> bool:
        equations = Equations(tuple(model.names), axis, 0, (*parts, *gauge, divisor), time)
        alone = replace(equations, parts=(*(SR.zero() for _ in parts), divisor))
        return bool(in_child(lambda: _may_rest(span, equations.at(values), alone.at(values))))

    lib("primdec.lib")
    with np.errstate(all="ignore"):
        found = " or ".join(str(divisor) for divisor in divisors if may_rest(divisor))
    note = f"may miss equilibria where {found} is 0: the momenta do not give the velocities there"
    return [note] if found else []
