"""A proof that the constraints of a mechanism have no component on which Pf f vanishes. In a child.

Its positions form a curve, so Pf f vanishes at finitely many. Over each, let the equations of the
momenta keep their rank, and those of the multipliers lose one and gain a condition. Then the zeros
there are too few for a component. Ranks are at least those at one point modulo a prime.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import dropwhile
from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.finite_rings.finite_field_constructor import GF

from .._algebra.modular import Point
from .._algebra.polynomials import occurring, support
from .._geometry.ideals import Ideal
from .ambient import Ambient
from .essential import degrees_in
from .locally_closed import LocallyClosed, irreducible_parts, tower_of


def hides_nothing(
    ambient: Ambient,
    curve: LocallyClosed,
    stages: Sequence[Ideal],
    degenerate: Sequence[Ideal],
    multipliers: set[int],
) -> bool:
    """Whether that is proved, for the new equations of two ``stages`` and generic parameters."""
    gens, parameters = ambient.ring.gens, ambient.parameters
    below = occurring([*curve.equations, *(g for ideal in degenerate for g in ideal)]) | parameters
    if len(stages) != 2 or ambient.space.floor.tower or below & multipliers:
        return False
    first, second = stages
    momenta, own = sorted(occurring(first) - below), sorted(occurring(second) & multipliers)
    slopes = [[g.derivative(gens[i]) for i in own] for g in second]
    if (
        len(below - parameters) != len(curve.equations) + 1
        or multipliers.intersection(momenta)
        or any(degrees_in(g, {*momenta}) != {1} for g in first)
        or not occurring(entry for row in slopes for entry in row) <= below
    ):
        return False

    def is_thin(point: Point) -> bool:
        def at(rows: Sequence[Ideal]) -> Any:
            return matrix(
                GF(point.prime), [[point.polynomial(g) or 0 for g in row] for row in rows]
            )

        velocities = at([[g.derivative(gens[i]) for i in momenta] for g in first])
        kernel = velocities.right_kernel_matrix(basis="computed")
        point.update(zip(momenta, map(int, sum(kernel.rows(), 0 * velocities.row(0)))))
        augmented = at([[*row, g] for row, g in zip(slopes, second)])
        ranks = velocities.rank(), at(slopes).rank() + 1, augmented.rank()
        return ranks == (len(first), len(second), len(second))

    present = occurring([*first, *second])  # a point need not have roots for the others
    for part in (p for ideal in degenerate for p in irreducible_parts(ambient, curve.cut(ideal))):
        tower = [*part.equations, *(binding.polynomial for binding in part.solved)]
        if any(parameters.issuperset(support(g)) for g in tower):
            continue
        needed = dropwhile(lambda binding: binding.index not in present, part.solved)
        surface = tower_of(ambient, part._replace(solved=tuple(needed)))
        point = surface.point if surface else None
        if point is None or point.is_wide or not is_thin(point.clone()):
            return False
    return True
