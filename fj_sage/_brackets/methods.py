"""The methods of a reduction that give brackets and values on the surface."""

from __future__ import annotations

from typing import Any

from sage.symbolic.ring import SR

from .._results.short_forms import simplified
from .._results.state import ReductionState
from .._runtime.budget import budget
from .brackets import bracket, on_shell, short_bracket
from .poisson import poisson_tensor
from .table import BracketTable


class BracketMethods(ReductionState):
    def bracket(self, F: Any, G: Any, *, timeout: float | None = None) -> Any:
        r"""
        Return the bracket `\{F, G\} = \partial_i F \, (f^{-1})_{ij} \, \partial_j G`.

        It has its meaning on the constraint surface; :meth:`on_shell` reduces it there.

        INPUT:

        - ``F``, ``G`` -- expressions, or their text, in the variables, any momentum ``p_q``, and
          the velocities that the motion determines; on a gauge system, gauge-invariant ones

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("m*(x_dot + y_dot)^2/2 - a*x^2/2 - b*y^2/2", "x y").reduce()
            sage: R.bracket("x", "p_x"), R.bracket("x + y", "p_y")
            (b/(a + b), 1)

        With no spring, only the sum of the coordinates is physical::

            sage: R = LagrangianSystem("m*(x_dot + y_dot)^2/2", "x y").reduce()
            sage: R.bracket("x + y", "p_x")
            1
            sage: R.bracket("x", "p_x")
            Traceback (most recent call last):
            ...
            DegenerateError: x is not gauge invariant, so it has no bracket: it changes by 1
            under δx = 1, δy = -1; fix the gauge with fix_gauge()
        """
        self._chain.require_consistent("brackets")
        with budget("computing a bracket", timeout):
            chain, output, (first, second) = self._read(F, G)
            find = short_bracket if output.parent is SR else bracket
            return output.scalar(find(chain, first, second))

    def on_shell(self, expression: Any, *, timeout: float | None = None) -> Any:
        r"""
        Return an expression reduced by the constraints: 0 exactly if it vanishes on the surface.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: L = "(x_dot^2 + y_dot^2)/2 - lam*(x^2 + y^2 - r^2)"
            sage: R = LagrangianSystem(L, "x y lam").reduce()
            sage: R.on_shell("x*p_x + y*p_y"), R.on_shell(R.bracket("x", "p_y"))
            (0, -x*y/r^2)
        """
        self._chain.require_consistent("constraint surface")
        with budget("reducing on the surface", timeout):
            chain, output, (function,) = self._read(expression)
            return output.scalar(on_shell(chain, function))

    def simplify(self, expression: Any, *, timeout: float | None = None) -> Any:
        r"""
        Return the shortest form found that equals an expression on the constraint surface.

        It has no pole that the expression lacks, but for parameters that :meth:`assumptions` takes
        to be nonzero. Multipliers and other variables whose velocity the first-order Lagrangian
        lacks are replaced, where the constraints give them with no such pole.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: L = "(x_dot^2 + y_dot^2)/2 - lam*(x^2 + y^2 - r^2)"
            sage: R = LagrangianSystem(L, "x y lam").reduce()
            sage: R.bracket("x", "p_x"), R.simplify(R.bracket("x", "p_x"))
            (y^2/(x^2 + y^2), y^2/r^2)
            sage: R.simplify("lam")
            1/2*(p_x^2 + p_y^2)/r^2
        """
        self._chain.require_consistent("constraint surface")
        with budget("simplifying", timeout):
            chain, output, (function,) = self._read(expression)
            return output.neat(simplified(chain, function))

    def bracket_table(self, *, timeout: float | None = None) -> BracketTable:
        r"""
        Return the brackets among all the variables of a regular system, as a labelled table.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.benchmark_1().reduce().bracket_table()
            {,} | q1 q2 q3
            ----+---------
             q1 |  0  0  1
             q2 |  0  0  0
             q3 | -1  0  0
        """
        chain = self._chain
        chain.require_regular("table of brackets")
        with budget("computing the brackets", timeout):
            rows = self._output.inverse(chain.bordering, len(chain.model.names))
        return BracketTable(chain.model, rows, self._output)

    def poisson_tensor(self, *, timeout: float | None = None) -> Any:
        r"""
        Return the brackets of a regular system as a Poisson tensor of SageManifolds.

        Its manifold has the variables as coordinates, and the constraints are Casimir functions.
        Its ``poisson_bracket`` has our sign, `\{q, p\} = 1`. Like every chart of SageManifolds,
        this one declares its coordinates real. It needs Sage 9.6 or later.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem, UnsupportedError
            sage: R = LagrangianSystem("B*v*u_dot - u^2 - v^2", "u v").reduce()
            sage: try:
            ....:     component = R.poisson_tensor()[0, 1].expr()
            ....: except UnsupportedError:  # before Sage 9.6
            ....:     component = R.bracket("u", "v")
            sage: component
            1/B
        """
        self._chain.require_regular("Poisson tensor")
        with budget("computing the brackets", timeout):
            return poisson_tensor(self._chain)
