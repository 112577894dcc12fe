"""The methods of a reduction that follow the motion.

What needs NumPy, SciPy or the plotting library is imported when it is first used.
"""

from __future__ import annotations

import warnings
from dataclasses import replace
from numbers import Integral
from typing import Any

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from .._mechanics.model import names_in
from .._reading.reading import read_expression, read_symbol
from .._reading.symbols import fresh_name, numbered_names, symbol
from .._results.output import Output
from .._results.state import ReductionState
from .._runtime.budget import budget
from ..errors import InputError, UnsupportedError
from .characteristic import characteristic_coefficients
from .diagram import BifurcationDiagram
from .equilibrium import Equilibria, Equilibrium
from .frame import Equations, Frame, require_autonomous
from .trajectory import Trajectory
from .values import (
    at,
    numeric_values,
    parameter_names,
    read_number,
    read_point,
    require_parameter,
    require_signs,
)
from .velocities import velocities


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
        chain, output, taken = self._chain, self._output, self._taken()
        names = chain.model.names
        with budget("finding the equations of motion", timeout):
            flow = velocities(chain)
            directions = chain.gauge_directions
            convert = chain.ring.symbolic if directions else output.scalar
            rates = [convert(flow.get(i, chain.ring.zero)) for i in range(len(names))]
            if directions:
                time = chain.model.reading.time
                time = symbol(fresh_name("t", taken)) if time is None else time
                for name, direction in zip(numbered_names("u", len(directions), taken), directions):
                    for i, entry in direction.items():
                        rates[i] += function(name)(time) * convert(entry)
        return {output.symbol(symbol(name)): rate for name, rate in zip(names, rates)}

    def _listed_equilibrium(self, given: dict[str, Any]) -> Equilibrium | None:
        """The equilibrium at a point whose irrational coordinates the exact ring cannot relate."""
        chain = self._chain
        values = {name: given[name] for name in parameter_names(chain) if name in given}
        point = {name: value for name, value in given.items() if name not in values}
        if chain.status != "regular" or len(values) < len(parameter_names(chain)):
            return None
        if names_in(*given.values()) or point.keys() != set(chain.model.names):
            return None
        if all(value.is_numeric() and value.pyobject() in QQ for value in point.values()):
            return None
        for found in self.equilibria(values):
            gaps = ((found[name] - value).n(200) for name, value in point.items())
            if not found.dimension() and all(abs(gap) < 1e-50 for gap in gaps):
                return found
        return None

    def characteristic_polynomial(self, equilibrium: Any, *, timeout: float | None = None) -> Any:
        r"""
        Return the characteristic polynomial, in ``s``, of the reduced motion near an equilibrium.

        It is monic and even, exact in the parameters, and of degree twice the degrees of freedom:
        neither constraints nor gauge directions add a root.

        INPUT:

        - ``equilibrium`` -- one of :meth:`equilibria`; or a dictionary of values, which may be
          symbolic, for the variables and for any parameters. Variables may be left out if the
          others determine them, or if they do not matter.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: L = "m*(x_dot^2 + y_dot^2)/2 - m*g*y - lam*(x^2 + y^2 - l^2)"
            sage: R = LagrangianSystem(L, "x y lam").reduce()
            sage: R.characteristic_polynomial({"x": 0, "y": "-l"})
            s^2 + g/l
            sage: R.characteristic_polynomial({"x": "l", "y": 0})
            Traceback (most recent call last):
            ...
            InputError: the point is no equilibrium: dV/dy is g*m there, not 0
        """
        chain = self._chain
        chain.require_consistent("equilibria")
        require_autonomous(chain, "equilibria")
        with budget("finding the characteristic polynomial", timeout):
            if isinstance(equilibrium, Equilibrium):
                if equilibrium._reduction is self:
                    return self._even(SR, equilibrium._spectrum().even_coefficients())
                equilibrium = {**equilibrium.point(), **equilibrium._values}
            given = read_point(chain, equilibrium)
            try:
                space, coefficients = characteristic_coefficients(chain, given)
            except (InputError, UnsupportedError):
                listed = self._listed_equilibrium(given)
                if listed is None:
                    raise
                return self.characteristic_polynomial(listed)
            output = Output(space, chain.model.reading.ring, chain.model.names)
            return self._even(
                output.parent, [output.scalar(c) for c in coefficients], space.ring.indices
            )

    def _even(self, scalars: Any, coefficients: list[Any], held: Any = ()) -> Any:
        """The polynomial with these coefficients of s^0, s^2, ..., under a name that is free."""
        own = () if scalars is SR else scalars.variable_names()
        polynomials = PolynomialRing(scalars, fresh_name("s", {*self._taken(), *held, *own}))
        return polynomials([c for even in coefficients for c in (even, 0)][:-1])

    def equilibria(self, values: Any = None, *, timeout: float | None = None) -> Equilibria:
        r"""
        Return the real equilibria on this branch, at numerical values of all the parameters.

        They are exact and complete, angles being taken modulo their period, unless the equations
        are truly transcendental: then the result says that a numerical search found them. It also
        says if some may lie where the mass matrix degenerates, which this reduction leaves out.

        INPUT:

        - ``values`` -- a dictionary from the parameters to real numbers; a float means its decimal

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: L = "x_dot^2/2 - (x - z)^2/2 - z^2/2 - x^4/4 - a*x^2/2"
            sage: LagrangianSystem(L, "x z").reduce().equilibria({"a": -3/2})
            3 equilibria
              x = -1, z = -1/2, p_x = 0: stable, at a minimum of the energy
              x = 0, z = 0, p_x = 0: unstable
              x = 1, z = 1/2, p_x = 0: stable, at a minimum of the energy

        Values at which the system changes its kind are refused::

            sage: R = LagrangianSystem("(x_dot + y_dot)^2 - a*x^2 - b*y^2", "x y").reduce()
            sage: R.equilibria({"a": 1, "b": -1})
            Traceback (most recent call last):
            ...
            DegenerateError: this reduction does not hold at a = 1, b = -1, as the number of degrees
            of freedom is 0 there: reduce the system at these values, with subs(values).reduce()
        """
        from .equilibria import equilibria
        from .uncovered import uncovered

        chain = self._chain
        chain.require_regular("isolated equilibria")
        require_autonomous(chain, "equilibria")
        with budget("finding the equilibria", timeout):
            numbers = numeric_values(chain, values)
            equations = Equations.at_rest(chain, numbers)
            found, notes = equilibria(Frame(equations)), uncovered(chain, numbers, equations.axis)
            if notes:
                found = replace(found, is_complete=False, notes=found.notes + notes)
            return Equilibria(self, numbers, found)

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

        from .initial import initial_point
        from .integration import METHODS, follow, read_times

        chain = self._chain
        chain.require_regular("definite motion")
        grid = read_times(times)
        if method not in METHODS:
            raise InputError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
        error = read_number(chain, tolerance, "the tolerance")
        if not 1e-13 <= error < 1:
            raise InputError(f"the tolerance must lie between 1e-13 and 1, not {tolerance}")
        if isinstance(initial, Equilibrium):
            initial, values = initial.point(), initial._values if values is None else values
        with budget("the integration", timeout), numpy.errstate(all="ignore"):
            numbers = numeric_values(chain, values)
            frame, start = initial_point(chain, initial, numbers, grid[0])
            path = follow(frame, start, grid, method, error)
        if path.stop:
            warnings.warn(f"the trajectory stops early: {path.stop}", stacklevel=2)
        return Trajectory(self, numbers, frame.equations.axis, path)

    def bifurcation_diagram(
        self,
        x: Any,
        sweep: Any,
        values: Any = None,
        *,
        samples: int = 24,
        executor: Any = None,
        timeout: float | None = None,
    ) -> BifurcationDiagram:
        r"""
        Return the curves of equilibria over a range of one parameter, with their special points.

        INPUT:

        - ``x`` -- the variable, or any expression, to draw
        - ``sweep`` -- a triple ``(parameter, low, high)``
        - ``values`` -- a dictionary from the other parameters to real numbers, or to expressions
          in the swept one
        - ``samples`` -- at how many values all equilibria are solved for; the curves through
          those are then followed
        - ``executor`` -- a :class:`concurrent.futures.Executor` that solves at those values

        EXAMPLES:

        A bead on a spinning hoop leaves the bottom when the hoop is fast enough::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("q_dot^2/2 + w^2*sin(q)^2/2 + g*cos(q)", "q").reduce()
            sage: R.bifurcation_diagram("q", ("w", 0, 3), {"g": 2}, samples=4)
            Bifurcation diagram of q for w from 0 to 3: 2 stable branches, 2 unstable
              bifurcation at w = sqrt(2), q = 0
        """
        import numpy

        from .bifurcation import diagram
        from .observable import Observable
        from .uncovered import uncovered

        chain = self._chain
        chain.require_regular("isolated equilibria")
        require_autonomous(chain, "equilibria")
        if not isinstance(sweep, (tuple, list)) or len(sweep) != 3:
            raise InputError(f"the sweep must be a triple (parameter, low, high), not {sweep!r}")
        swept = repr(read_symbol(sweep[0], chain.model.scope))
        require_parameter(chain, swept)
        low, high = (read_number(chain, end, "an end of the sweep") for end in sweep[1:])
        if not low < high:
            raise InputError(f"the sweep must rise, but goes from {sweep[1]} to {sweep[2]}")
        if isinstance(samples, bool) or not isinstance(samples, Integral) or samples < 1:
            raise InputError(f"samples must be a positive integer, not {samples!r}")
        if executor is not None and not callable(getattr(executor, "submit", None)):
            raise InputError(f"the executor must be one of concurrent.futures, not {executor!r}")
        with budget("the bifurcation diagram", timeout), numpy.errstate(all="ignore"):
            numbers = numeric_values(chain, values, swept)
            for step in range(17) if chain.positive else ():
                value = {swept: read_expression(low + (high - low) * step / 16, chain.model.scope)}
                require_signs(chain, {**value, **{n: at(v, value) for n, v in numbers.items()}})
            shown = Observable(chain, x, numbers, swept)
            equations = Equations.at_rest(chain, numbers, swept)
            found = diagram(equations, shown, (low, high), int(samples), executor, timeout)
            notes = uncovered(chain, numbers, swept, (low, high))
        return BifurcationDiagram(replace(found, notes=found.notes + notes))
