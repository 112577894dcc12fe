"""The methods of a reduction that follow the motion.

What needs NumPy, SciPy or the plotting library is imported when it is first used.
"""

from __future__ import annotations

import warnings
from typing import Any

from sage.symbolic.ring import SR

from .._reading.symbols import symbol
from .._results.directions import gauge_directions
from .._results.state import ReductionState, arbitrary_functions
from .._runtime.budget import budget
from ..errors import InputError
from .forms import free_of_choice, require_definite_motion
from .trajectory import Trajectory
from .values import numeric_values, read_number
from .velocities import shown_velocity, velocities

_FINEST = 1e-13  # the least tolerance that SciPy's integrators can keep in double precision


class MotionMethods(ReductionState):
    def _taken(self) -> set[str]:
        return {*self._chain.model.taken, *self._chain.ring.indices}

    def equations_of_motion(self, *, timeout: float | None = None) -> dict[Any, Any]:
        r"""
        Return a dictionary from each variable to its velocity on the constraint surface.

        The velocities are tangent to the surface. Those of a gauge system hold one arbitrary
        function of time, ``u_1(t)``, ``u_2(t)``, ..., for each of the :meth:`gauge_directions`.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: L = "m*(x_dot^2 + y_dot^2)/2 - m*g*y - lam*(x^2 + y^2 - l^2)"
            sage: motion = LagrangianSystem(L, "x y lam").reduce().equations_of_motion()
            sage: motion[SR.var("x")], motion[SR.var("p_y")]
            (p_x/m, -g*m - 2*lam*y)
            sage: R = LagrangianSystem("(x_dot - z)^2/2", "x z").reduce()
            sage: list(R.equations_of_motion().items())
            [(x, p_x + z), (z, u_1(t)), (p_x, 0)]
        """
        chain, output = self._chain, self._output
        names = chain.model.names
        with budget("finding the equations of motion", timeout):
            flow = velocities(chain)
            directions = gauge_directions(chain)
            entries = (flow.get(i, chain.ring.zero) for i in range(len(names)))
            rates = [output.neat(shown_velocity(chain, entry)) for entry in entries]
            rates = list(map(SR, rates)) if directions else rates
            for u, direction in zip(arbitrary_functions(chain, len(directions)), directions):
                for i, entry in direction.items():
                    rates[i] += u * chain.ring.symbolic(entry)
        return {output.symbol(symbol(name)): rate for name, rate in zip(names, rates)}

    def integrate(
        self,
        initial: Any,
        times: Any,
        values: Any = None,
        *,
        method: str = "DOP853",
        tolerance: float = 1e-11,
        timeout: float | None = None,
    ) -> Trajectory:
        r"""
        Return the motion from some initial values, computed numerically on the constraint surface.

        On reaching `\text{Pf}\,f = 0`, a pole or infinity, it warns and returns the path so far.

        INPUT:

        - ``initial`` -- a dictionary of values at the first time, for variables, momenta or
          velocities; those that the constraints then determine may be left out
        - ``times`` -- two or more times, increasing or decreasing
        - ``values`` -- a dictionary from the parameters to real numbers
        - ``method`` -- the name of an integrator of SciPy's ``solve_ivp``
        - ``tolerance`` -- the relative error allowed in one step

        EXAMPLES:

        A pendulum swings from one side to the other::

            sage: from fj_sage import LagrangianSystem
            sage: L = "(x_dot^2 + y_dot^2)/2 - g*y - lam*(x^2 + y^2 - 1)"
            sage: R = LagrangianSystem(L, "x y lam").reduce()
            sage: start = {"x": 1, "y": 0, "x_dot": 0, "y_dot": 0}
            sage: R.integrate(start, [0, 3.70814935], {"g": 1})["x"].round(6).tolist()
            [1.0, -1.0]
            sage: R.integrate({**start, "y": 1}, [0, 1], {"g": 1})
            Traceback (most recent call last):
            ...
            InputError: the initial values break the constraint x^2 + y^2 - 1 = 0:
            its left side is 1
        """
        import numpy

        from .initial import InitialProblem
        from .integration import METHODS, Path, read_times

        chain = self._chain
        grid = read_times(times)
        if method not in METHODS:
            raise InputError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
        error = read_number(chain, tolerance, "the tolerance")
        if not _FINEST <= error < 1:
            raise InputError(f"the tolerance must lie between {_FINEST} and 1, not {tolerance}")
        if hasattr(initial, "_whole_point"):  # an equilibrium
            initial, values = initial._whole_point(), initial._values if values is None else values
        with budget("the integration", timeout), numpy.errstate(all="ignore"):
            require_definite_motion(chain, "definite motion")
            numbers, chain = numeric_values(chain, values), free_of_choice(chain)
            problem = InitialProblem(chain, initial, numbers, grid)
            path = Path(problem, grid, method, error)
        for reason in path.completeness.reasons:
            warnings.warn(f"the trajectory stops early: {reason}", stacklevel=2)
        return Trajectory(chain, numbers, problem.system.axis, path)
