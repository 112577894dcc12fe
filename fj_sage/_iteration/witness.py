"""A proof, from one point, that a regular reduction holds at given values of the parameters.

Let P be a smooth point of the branch, with those values, where nothing that the iteration divided
by vanishes. Near P each candidate is then a necessary condition, at the values too. If those up to
each stage have as many independent gradients as there are constraints, they cut out that stage's
surface and nothing larger. So the iteration at the values takes the same steps near P, and ends
regular if f is invertible at P. By Hensel's lemma, P may be taken modulo a prime.
"""

from __future__ import annotations

from collections.abc import Mapping

from .._algebra.fractions import Fraction
from .._algebra.modular import Point, rank_of
from .._mechanics.model import is_rational
from .._types import Expression
from .chain import REGULAR, Chain


def _is_defined(chain: Chain, point: Point) -> bool:
    model, ring = chain.model, chain.ring
    pivots = [*model.pivots, *(p for s in chain.node.steps for p in s.kernel.elimination.pivots)]
    divisors = [
        *ring.never_zero(),
        *(factor.polynomial for factor in (*ring.poles, *model.avoided)),
    ]
    functions = [model.potential, *model.momenta.values()]
    functions += [c.function for step in chain.node.steps for c in step.constraints]
    return (
        all(pivot.at(point) for pivot in pivots)
        and all(map(point.polynomial, divisors))
        and None not in map(point.fraction, functions)
    )


def _has_same_stages(chain: Chain, point: Point) -> bool:
    """Whether the candidates before each step cut out its surface.

    They do if the constraints are among them, since those are independent where f is regular.
    """
    steps, own = chain.node.steps, {constraint.function for constraint in chain.constraints}
    candidates: list[Fraction] = []
    for before, step in zip(steps, steps[1:]):
        candidates += before.candidates
        if not all(map(step.surface.vanishes, before.candidates)):
            return False
        if not own.intersection(candidates).issuperset(c.function for c in step.constraints):
            gradients = point.vectors(map(chain.model.gradient, candidates))
            if gradients is None or rank_of(gradients, point.prime) != len(step.constraints):
                return False
    return len(steps[-1].constraints) == len(chain.constraints)


def has_witness(chain: Chain, values: Mapping[str, Expression]) -> bool:
    """Whether there is such a point. It is sought only for rational values.

    Atoms can coincide at special arguments, where the algebra takes them for independent. So
    neither the values nor the surface may touch one.
    """
    ring, numbers = chain.ring, {}
    for name, value in values.items():
        if name not in ring.indices or not is_rational(value):
            return False
        numbers[ring.indices[name]] = value.pyobject()
    held = {*numbers}.union(
        *(c.function.support() for s in chain.node.steps for c in s.constraints)
    )
    if any(i >= ring.symbol_count or ring.is_inside_atom(i) for i in held):
        return False
    if chain.status != REGULAR or chain.model.relations or chain.conditions:
        return False
    point = next(chain.surface.points_with(numbers), None)
    return (
        point is not None
        and _is_defined(chain, point)
        and _has_same_stages(chain, point)
        and chain.bordering.is_regular_at(point)
    )
