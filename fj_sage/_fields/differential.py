"""A finished chain with varying coefficients, and the rank of its extended matrix.

Let there be n variables, k constraints and g gauge directions, and let f⁰ have corank κ. On the
quotient by ker f⁰ the form is symplectic, and k − κ + g of the constraints live there. They leave
at most as many null directions, so rank f ≥ n + κ − 2g.

The contraction of a gauge direction v is of the first class, as its flow is the commutator of v
with the motion (Dirac). If the first step's candidates have rank m, at least g − κ + m of these are
independent, so rank f ≤ n + κ − 2g + (k − m). A chain of one stage thus needs no elimination.

Nor does one with no gauge direction, if its constraints are those of the linearized equations too.
These are self-adjoint and determine the motion, so the form on their solutions is not degenerate
(Peierls), and f is regular.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

from .._algebra.fractions import CONSTANT, VARIABLE, Factor, Fraction
from .._algebra.lazy import Lazy, minor
from .._operators import calculus
from .._operators.calculus import Operator, Row
from .._operators.cancellation import cancelling
from .._operators.elimination import OperatorElimination
from .._operators.null_space import regular_rows
from .._operators.ranks import Ranks
from .._operators.surface import DifferentialSurface
from .._runtime.budget import checkpoint
from .._types import Expression
from .chain import FieldChain
from .density import Density
from .faddeev_jackiw import Node

_SHORT = 400  # terms, up to which an assumption's normal form is tried as a simpler one


class DifferentialChain(FieldChain):
    """A chain with varying coefficients, whose ranks are those on its surface."""

    def __init__(self, density: Density, node: Node, obstruction: Fraction | None = None) -> None:
        super().__init__(density, node.stages, node.conditions, node.steps, obstruction)
        self.node, self.ranks = node, Ranks(node.surface, density.symbols)

    @property
    def surface(self) -> DifferentialSurface:
        return self.node.surface

    def _is_linearizable(self) -> bool:
        """Whether each condition is a constraint, and the one simple zero of a contraction."""
        if len(self.conditions) != len(self.constraints):
            return False

        def zeros(function: Fraction) -> frozenset[tuple[Factor, int]]:
            powers = function.powers()[1].items()
            return frozenset((f, e) for f, e in powers if self.vanishes(self.ring(f.polynomial)))

        simple = set(map(zeros, self.node.demands))
        return all(zeros(constraint) in simple for constraint in self.constraints)

    @cached_property
    def _bounds(self) -> tuple[int, int]:
        """On the rank of f, from below and from above."""
        if not self.node.is_final:
            return 0, len(self.rows)
        if not self.gauge_count and self._is_linearizable():
            return len(self.rows), len(self.rows)
        density, node, independent = self.density, self.node, self.ranks.plainly_independent
        form, generic = density.presymplectic, node.presymplectic_rank
        is_constant = calculus.is_constant(self.jets, form)
        least = generic if is_constant else len(independent(form, generic))
        count = len(self.constraints)
        primary = [density.linearization(candidate) for candidate in node.primary]
        later = count - len(independent(primary, min(count, len(primary))))
        twice = 2 * node.stacked_rank
        return twice - generic, min(twice - least + later, node.stacked_rank + count)

    @cached_property
    def _solved(self) -> tuple[set[int], list[list[Lazy]]]:
        """The constraints that only give variables which f⁰ lacks: each adds 2 to the rank."""
        form = self.density.presymplectic
        rows = [{j: op for j, op in row.items() if not form[j]} for row in self.border]
        return regular_rows(rows, self.surface)

    @cached_property
    def _rest(self) -> list[Row]:
        """The rows of f without those constraints."""
        gone = {len(self.density.variables) + k for k in self._solved[0]}
        rows = (row for i, row in enumerate(self.rows) if i not in gone)
        return [{j: op for j, op in row.items() if j not in gone} for row in rows]

    @cached_property
    def _elimination(self) -> OperatorElimination | None:
        """That of the rest, for what it divides by; none if the bounds agree."""
        lower, upper = self._bounds
        if lower == upper:
            return None
        return OperatorElimination(self._rest, self.surface, bound=upper - 2 * len(self._solved[0]))

    @cached_property
    def _rank(self) -> int:
        checkpoint("the rank of the extended matrix")
        lower, upper = self._bounds
        if lower == upper:
            return upper
        solved = 2 * len(self._solved[0])
        return solved + self.ranks.rank(self._rest, upper - solved)

    @property
    def rank(self) -> int:
        return self._rank

    def has_freedom(self, least: Any) -> bool:
        """Whether the degrees of freedom are at least so many. The chain may be unfinished."""
        wanted = int(2 * least) + 2 * len(self.constraints)
        return self.ranks.rank(self.rows, wanted) == wanted

    @property
    def gauge_count(self) -> int:
        return len(self.density.variables) - self.node.stacked_rank

    def _simple_directions(self) -> list[Row]:
        """Gauge directions among the variables that f⁰ lacks, with monomials for entries.

        Such columns act on D_Ω as it is, whose adjoint would hold derivatives of a long Hessian.
        """
        jets, form, border = self.jets, self.density.presymplectic, self.border
        columns = [
            {k: row[j] for k, row in enumerate(border) if j in row and not entries}
            for j, entries in enumerate(form)
        ]
        found = []
        for j in (j for j, entries in enumerate(form) if not entries):
            unit = {j: {jets.no_derivative: self.ring.one}}
            guess = cancelling(columns, j, self.surface) if columns[j] else unit
            if guess is not None:
                products = (
                    calculus.total(
                        jets, (calculus.compose(jets, row[i], guess[i]) for i in row if i in guess)
                    )
                    for row in border
                )
                found += [guess] * all(self.vanishes(c) for op in products for c in op.values())
        return found

    @cached_property
    def gauge_directions(self) -> list[dict[int, Operator]]:
        found = self._simple_directions() if self.gauge_count else []
        rows = [{j: calculus.adjoint(self.jets, op) for j, op in v.items()} for v in found]
        chosen = self.ranks.plainly_independent(rows, self.gauge_count)
        if len(chosen) == self.gauge_count:
            return [found[i] for i in chosen]
        return super().gauge_directions

    def _factors(self) -> list[Factor]:
        functions = [*self.node.divisors, *self.node.demands, *filter(None, [self.obstruction])]
        minors = list(self.node.minors)
        if self.obstruction is None and self._elimination is not None:
            minors += self._solved[1]
            functions += self._elimination.divisors
        factors = [*self.ring.poles, *self.density.divisors, *self.surface.divisors()]
        factors += (f for pivots in minors for f in minor(pivots, self.ring))
        factors += (f for function in dict.fromkeys(functions) for f in function.powers()[1])
        live = (factor for factor in dict.fromkeys(factors) if factor.level > CONSTANT)
        return [factor for factor in live if not self.vanishes(self.ring(factor.polynomial))]

    def assumptions(self) -> list[Expression]:
        ring, never_zero = self.ring, self.ring.never_zero()
        found: dict[Factor, None] = {}
        for factor in self._factors():
            value = ring(factor.polynomial)
            if (
                self.obstruction is not None
                and factor.level == VARIABLE
                and factor not in ring.poles
            ):
                continue
            if factor.level == VARIABLE and value.size() <= _SHORT:
                value = min(value, self.on_shell(value), key=lambda v: v.level() == VARIABLE)
            found.update(dict.fromkeys(value.powers()[1]))
        live = (f.polynomial for f in found if f.level > CONSTANT)
        shown = [ring.symbolic(ring(p)) for p in live if p not in never_zero]
        if self.obstruction is not None:
            return shown
        inverted = self.node.inverted if self._elimination is None else self._elimination.inverted()
        return shown + [self.density.symbols.written(operator) for operator in inverted]

    def divisors(self) -> list[tuple[Any, Fraction]]:
        ring = self.ring
        functions = [self.on_shell(ring(factor.polynomial)) for factor in self._factors()]
        # A constraint can fall apart where it loses a term, as x y = a does.
        for equation in self.surface.generators():
            held = self.jets.field_jets(equation)
            functions += [rest] if (rest := self.jets.without(equation, held)) else []
        return [(self.density.space, function) for function in functions]
