"""A finished chain of constraints of a field theory: one branch, with its ranks.

The extended matrix is f = [[f⁰, D_Ω†], [−D_Ω, 0]]. With k independent constraints there are
(rank f − 2k)/2 degrees of freedom at each point of space, which can be a half. The gauge
directions, ker f⁰ ∩ ker D_Ω, are the arbitrary functions of spacetime in the motion.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from operator import add
from typing import Any

from sage.rings.rational_field import QQ

from .._algebra.fractions import Fraction
from .._completeness import COMPLETE, Completeness
from .._functions.jets import TIME
from .._iteration.chain import GAUGE, INCONSISTENT, REGULAR
from .._operators import calculus
from .._operators.calculus import Operator, Row
from .._operators.jet_ring import Order
from .._operators.ranks import Ranks
from .._operators.surface import DifferentialSurface
from .._types import Expression
from ..errors import DegenerateError
from .density import Density


@dataclass(frozen=True)
class Step:
    """The left null operators of [f⁰; D_Ω] for some ``conditions`` Ω, and the constraints kept.

    They are null on a ``surface``, which a linear theory does not need.
    """

    conditions: list[Fraction]
    null_operators: list[Row]
    kept: list[Fraction] = field(default_factory=list)
    surface: DifferentialSurface | None = None


def contraction(density: Density, null: Row, conditions: Sequence[Fraction]) -> Fraction:
    """A null operator, acting on the right side of f⁰ξ̇ = F, D_Ω ξ̇ = −∂Ω/∂t."""
    jets, size = density.jets, len(density.variables)
    # δV/δξ is not formed: most of what stands under one derivative cancels before that is taken.
    groups: dict[tuple[Fraction, Order], list[Fraction]] = {}
    for i, operator in null.items():
        explicit = density.one_form.get(i, jets.ring.zero) if i < size else -conditions[i - size]
        parts = [(jets.no_derivative, jets.derivative(explicit, TIME))]
        parts += density.slopes.get(i, {}).items()
        for (a, c), (b, slope) in product(operator.items(), parts):
            number = c.numerator.lc()
            group = groups.setdefault((c.scaled(~number), tuple(map(add, a, b))), [])
            group.append(slope.scaled(-number if sum(b) % 2 else number))
    terms = (c * jets.derivatives(jets.ring.sum(group), a) for (c, a), group in groups.items())
    return density.tidy(jets.ring.sum(terms))


class FieldChain:
    """The last stage of an inconsistent chain holds its ``obstruction``, which has no zero.

    ``conditions`` has the constraints, and what restricts the surface without raising their rank.
    The search that found the chain sets the rest: the groups of ``gauge`` conditions in the order
    of their imposing, the functions taken to be ``nonzero``, and what it knows of other branches.
    """

    ranks: Ranks

    def __init__(
        self,
        density: Density,
        stages: list[list[Fraction]],
        conditions: list[Fraction],
        steps: Sequence[Step],
        obstruction: Fraction | None,
    ) -> None:
        self.density, self.jets, self.ring = density, density.jets, density.ring
        self.conditions, self.steps, self.obstruction = conditions, steps, obstruction
        self.stages = stages if obstruction is None else [*stages, [obstruction]]
        self.constraints = [constraint for stage in self.stages for constraint in stage]
        self.gauge: tuple[tuple[Expression, ...], ...] = ()
        self.nonzero: tuple[Expression, ...] = ()
        self.completeness: Completeness = COMPLETE
        self.branch_count, self.is_thorough = 1, False

    @property
    def surface(self) -> DifferentialSurface:
        raise NotImplementedError

    def on_shell(self, function: Fraction) -> Fraction:
        """An equal function on the surface, which is 0 exactly if it vanishes there."""
        return self.surface.normal_form(function)

    def vanishes(self, function: Fraction) -> bool:
        return self.surface.vanishes(function)

    def assumptions(self) -> list[Expression]:
        """The functions and the symbols of operators that were taken to be nonzero."""
        raise NotImplementedError

    def divisors(self) -> list[tuple[Any, Fraction]]:
        """What must not vanish identically for this chain to hold, each with its ring."""
        raise NotImplementedError

    @cached_property
    def border(self) -> list[Row]:
        """D_Ω."""
        return [self.density.linearization(constraint) for constraint in self.constraints]

    @cached_property
    def rows(self) -> list[Row]:
        """Those of f."""
        size = len(self.density.variables)
        columns = calculus.adjoint_matrix(self.jets, self.border, size)
        upper = [
            {**row, **{size + k: entry for k, entry in column.items()}}
            for row, column in zip(self.density.presymplectic, columns)
        ]
        return upper + list(map(calculus.negated, self.border))

    @property
    def rank(self) -> int:
        """That of f."""
        raise NotImplementedError

    @property
    def gauge_count(self) -> int:
        raise NotImplementedError

    @cached_property
    def gauge_directions(self) -> list[dict[int, Operator]]:
        """Columns of operators, which act on arbitrary functions."""
        if not self.gauge_count:
            return []
        nulls = self.ranks.null_operators(self.rows[: len(self.density.variables)])
        return [{j: calculus.adjoint(self.jets, op) for j, op in null.items()} for null in nulls]

    @property
    def status(self) -> str:
        if self.obstruction is not None:
            return INCONSISTENT
        size = len(self.density.variables) + len(self.constraints)
        return REGULAR if self.rank == size else GAUGE

    @property
    def degrees_of_freedom(self) -> Any:
        self.require_consistent("degrees of freedom")
        twice = self.rank - 2 * len(self.constraints)
        return QQ((twice, 2)) if twice % 2 else twice // 2

    def require_consistent(self, wanted: str) -> None:
        if self.obstruction is not None:
            shown = self.jets.external(self.ring.symbolic(self.obstruction, factored=True))
            raise DegenerateError(
                f"an inconsistent theory has no {wanted}: its equations demand {shown} = 0"
            )

    def require_regular(self, wanted: str) -> None:
        self.require_consistent(wanted)
        if self.status == GAUGE:
            raise DegenerateError(
                f"a gauge theory has no {wanted}, as its extended matrix is singular: "
                "fix the gauge with fix_gauge()"
            )
