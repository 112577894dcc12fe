"""The methods of a reduction that give brackets and values on the surface."""

from __future__ import annotations

from typing import Any

from .._analysis.brackets import bracket, on_shell
from .._budget import budget
from .state import ReductionState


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
            return output.scalar(bracket(chain, first, second))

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
