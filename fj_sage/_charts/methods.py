"""The method of a reduction that charts its equilibria over two parameters."""

from __future__ import annotations

from typing import Any

from .._bifurcations.methods import read_range, require_executor
from .._motion.forms import require_definite_motion
from .._motion.specialized import require_autonomous
from .._motion.values import numeric_values
from .._results.state import ReductionState
from .._runtime.budget import budget
from ..errors import InputError
from .chart import StabilityChart


class ChartMethods(ReductionState):
    def stability_chart(
        self,
        first: Any,
        second: Any,
        values: Any = None,
        *,
        executor: Any = None,
        timeout: float | None = None,
    ) -> StabilityChart:
        r"""
        Return the curves on which equilibria appear, merge or change their stability.

        They are traced numerically, with no elimination, and with roots on their principal branch.

        INPUT:

        - ``first``, ``second`` -- triples ``(parameter, low, high)``: the sides of the window
        - ``values`` -- a dictionary from the other parameters to real numbers, or to expressions
          in those two
        - ``executor`` -- a :class:`concurrent.futures.Executor` that solves for the equilibria in
          each region

        EXAMPLES:

        A pendulum with a torque, on a spring that can be wound up::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("q_dot^2/2 + g*cos(q) - (q - f)^2/2", "q").reduce()
            sage: R.stability_chart(("f", 2, 4), ("g", 1/2, 2)).special_points()  # abs tol 1e-5
            [('cusp', (3.141593, 1.0))]
        """
        from .survey import survey

        chain = self._chain
        sides = read_range(chain, first, "the first range"), read_range(chain, second, "the second")
        ranges = dict(sides)
        if len(ranges) < 2:
            raise InputError(f"a chart needs two parameters, but both ranges are of {sides[0][0]}")
        require_executor(executor)
        with budget("the stability chart", timeout):
            require_definite_motion(chain, "isolated equilibria")
            require_autonomous(chain)
            numbers = numeric_values(chain, values, list(ranges))
            return StabilityChart(survey(chain, numbers, ranges, executor, timeout))
