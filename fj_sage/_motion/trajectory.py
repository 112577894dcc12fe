"""A computed motion, as users hold it."""

from __future__ import annotations

from numbers import Integral
from typing import TYPE_CHECKING, Any

from .._display.words import counted
from .._iteration.chain import Chain
from .._reading.symbols import symbol
from .._results.base import Derived
from .._runtime.budget import budget
from ..errors import InputError

if TYPE_CHECKING:
    from .integration import Path


class Trajectory(Derived):
    r"""
    A numerical solution of the equations of motion, on the constraint surface.

    ``path[F]`` is the NumPy array of the values of ``F`` at the :meth:`times`. ``F`` is a symbol,
    an expression or its text, in the variables, momenta, velocities, parameters and time.

    EXAMPLES::

        sage: from fj_sage import LagrangianSystem
        sage: R = LagrangianSystem("x_dot^2/2 - x^2/2", "x").reduce()
        sage: path = R.integrate({"x": 1, "x_dot": 0}, [0, pi/3, pi]); path
        Trajectory at 3 times from 0 to 3.14159
        sage: path["x"].round(6).tolist(), path["x^2 + x_dot^2"].round(6).tolist()
        ([1.0, 0.5, -1.0], [1.0, 1.0, 1.0])
    """

    def __init__(self, chain: Chain, values: dict[str, Any], time: str, path: Path) -> None:
        self._chain, self._values, self._time, self._path = chain, values, time, path

    def _repr_(self) -> str:
        times, stop = self.times(), self.stop_reason()
        text = f"Trajectory at {counted(len(times), 'time')} from {times[0]:g} to {times[-1]:g}"
        return f"{text}\n  stopped early: {stop}" if stop else text

    def _series(self, expression: Any, points: Any) -> tuple[Any, Any]:
        from .compiled import Observable

        with budget("evaluating along the trajectory"):
            observable = Observable(self._chain, expression, self._values, self._time)
            return observable.shown, observable(points)

    def __getitem__(self, expression: Any) -> Any:
        if isinstance(expression, (Integral, slice)):
            raise InputError('a trajectory is indexed by an expression first, as in path["x"][0]')
        return self._series(expression, self._path.points)[1]

    def times(self) -> Any:
        r"""
        Return the array of the times asked for, or of those reached and then the time of the stop.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("x_dot^2/2", "x").reduce()
            sage: R.integrate({"x": 0, "p_x": 1}, range(3)).times().tolist()
            [0.0, 1.0, 2.0]
        """
        return self._path.points[:, -1].copy()

    def stop_reason(self) -> str | None:
        r"""
        Return why the trajectory ends before the last time asked for, or ``None`` if it does not.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("x^2*y_dot/2 + y", "x y").reduce()
            sage: path = R.integrate({"x": 1, "y": 0}, [0, -1])
            doctest:...: UserWarning: the trajectory stops early: ...
            sage: path.stop_reason()
            'at t = -0.5 it reaches Pf f = 0 (det Gamma vanishes), where the equations do not
            determine the motion'
        """
        return next(iter(self._path.completeness.reasons), None)

    def drift(self) -> dict[str, float]:
        r"""
        Return the greatest size of a constraint along the path, and the greatest error in energy.

        If the system holds the time, the work done on it is taken off the change in energy.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: L = "(x_dot^2 + y_dot^2)/2 - y - lam*(x^2 + y^2 - 1)"
            sage: R = LagrangianSystem(L, "x y lam").reduce()
            sage: drift = R.integrate({"x": 1, "y": 0, "x_dot": 0, "y_dot": 0}, [0, 10]).drift()
            sage: drift["constraints"] < 1e-12, drift["energy"] < 1e-8
            (True, True)
        """
        with budget("the drift of the trajectory"):
            return self._path.drift()

    def plot(self, first: Any = None, second: Any = None, **options: Any) -> Any:
        r"""
        Return a plot against time, or a phase portrait.

        INPUT:

        - ``first`` -- an expression, or a list of them (default: the coordinates), to draw against
          time; with ``second``, the one expression for the horizontal axis
        - ``second`` -- the expression for the vertical axis of a phase portrait
        - ``options`` -- those of Sage's ``line`` and ``show``

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("q_dot^2/2 + cos(q)", "q").reduce()
            sage: path = R.integrate({"q": 3, "q_dot": 0}, [0, 20])
            sage: path.plot(["q", "q_dot"])
            Graphics object consisting of 2 graphics primitives
            sage: path.plot("q", "p_q", color="red")
            Graphics object consisting of 2 graphics primitives
        """
        from .plots import against_time, phase_portrait

        with budget("drawing the trajectory"):
            points = self._path.drawn()
        if second is not None:
            return phase_portrait(
                self._series(first, points), self._series(second, points), options
            )
        if first is None:
            first = [symbol(name) for name in self._chain.model.coordinates]
        listed = first if isinstance(first, (list, tuple)) else [first]
        if not listed:
            raise InputError("there is nothing to plot: the list of expressions is empty")
        series = [self._series(expression, points) for expression in listed]
        return against_time(symbol(self._time), points[:, -1], series, options)
