"""Following the motion: SciPy's integrators on the extended equations, kept on the surface.

Times and states are in natural units.
"""

from __future__ import annotations

import itertools
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy.integrate
from scipy.linalg.lapack import dposv

from .._completeness import COMPLETE
from .._runtime.budget import checkpoint
from .._types import Array
from ..errors import InputError
from .compiled import Compiled
from .divisors import Divisors, first_zero
from .field import Field
from .initial import InitialProblem
from .numerics import ON_SURFACE, ROUNDING, Residuals, distances, is_finite, newton

METHODS = ("DOP853", "RK45", "RK23", "Radau", "BDF", "LSODA")
_DRAWN = 600  # points of a picture, at least
_FEWEST_STEPS = 64  # so that a short pulse of force is not stepped over
_SMALL = 0.01  # of the size of the state: below it, the error allowed is absolute
_DRIFT = 10  # tolerances off the surface, at which a projection is worth restarting the integrator
_UNWATCHED = 5  # steps between two looks at that distance, as each adds at most a tolerance
_ABRUPT = 0.4  # a relative change of a divisor in one step, after which the step is searched
_LOOKS = 7  # at the divisors in such a step, which resolve the integrator's polynomial
_CRAWL = 1000  # steps in a row that are as short as the rounding of the time
_COLLAPSE = 1e-3  # of its greatest value: a divisor so small is the cause of a stall
_ESCAPE = 1e4  # times its first size: a state so large is the cause of a stall
_CORRECTION = 1e-6  # relative: at a singular end, a longer projection is not to be trusted


class _Motion(NamedTuple):
    """What every run of one trajectory shares. ``unit`` is that of the time."""

    field: Field
    surface: Residuals | None  # of the constraints, if there are any
    divisors: Divisors
    start: Array
    method: Any
    tolerance: float
    unit: float


class _Run:
    def __init__(self, motion: _Motion, grid: Array) -> None:
        self.field, self.surface, self.divisors = motion.field, motion.surface, motion.divisors
        self.method, self.tolerance, self.unit = motion.method, motion.tolerance, motion.unit
        self.grid, self.size = grid, motion.field.size
        state = self.projected(grid[0], np.append(motion.start[:-1], [0.0] * self.field.is_driven))
        speed = abs(self.field(grid[0], state)).max() * min(abs(grid[-1] - grid[0]), 1.0)
        self.scale = min(max(abs(state).max(), speed) or 1.0, 1.0)
        self.times, self.states = [grid[0]], [state]

    def projected(self, time: float, state: Array) -> Array:
        """The nearest state on the surface. From very near it, one linear step reaches it."""
        if (surface := self.surface) is None:
            return state

        def equations(variables: Array) -> tuple[Array, Array]:
            return surface(self.field.point(time, variables))

        variables = state[: self.size]
        residuals, jacobian = equations(variables)
        _, weights, is_singular = dposv(jacobian @ jacobian.T, residuals)
        step = weights @ jacobian
        is_near = not is_singular and abs(step).max() < ON_SURFACE * abs(variables).max()
        variables = variables - step if is_near else newton(equations, variables, steps=2)
        return np.concatenate((variables, state[self.size :]))

    def _solver(self, time: float, state: Array, step: float | None = None) -> Any:
        end = self.grid[-1]
        solver = self.method(
            self.field,
            time,
            state,
            end,
            rtol=self.tolerance,
            atol=self.tolerance * self.scale * _SMALL,
            max_step=abs(end - self.grid[0]) / _FEWEST_STEPS,
            first_step=step and min(step, abs(end - time)),
        )
        solver.fun = self.field.__call__  # SciPy's wrappers only count the calls and cast to floats
        return solver

    def _keep(self, solver: Any, until: float) -> None:
        """Record the points of the grid that the last step passed."""
        dense = None
        for time in self.grid[len(self.times) :]:
            if (time - until) * solver.direction > 0:
                break
            dense = dense or solver.dense_output()
            self.times.append(time)
            self.states.append(self.projected(time, dense(time)))

    def _crossing(self, solver: Any, signs: Array) -> tuple[float, str] | None:
        """The first time in the last step at which a divisor vanishes."""
        dense, begin, length = solver.dense_output(), solver.t_old, solver.t - solver.t_old

        def divisors(part: float) -> Array:
            time = begin + part * length
            return signs * self.divisors(self.field.point(time, dense(time)))

        table = np.array([divisors(part) for part in np.linspace(0, 1, _LOOKS)])
        zeros = []
        for k, reason in enumerate(self.divisors.reasons):
            part = first_zero(lambda s, k=k: divisors(s)[k], table[:, k])  # type: ignore[misc, arg-type]
            if part is not None:
                zeros.append((part, k, reason))
        return (begin + min(zeros)[0] * length, min(zeros)[2]) if zeros else None

    def _stall(self, state: Array, shrinkage: Array) -> str:
        """Why the steps have become too small to go on."""
        for reason, ratio in zip(self.divisors.reasons, shrinkage):
            if ratio < _COLLAPSE:
                return f"it reaches {reason}"
        if abs(state).max() > _ESCAPE * max(abs(self.states[0]).max(), self.scale):
            return "it escapes to infinity"
        return "the integrator's step has shrunk to nothing"

    def _has_drifted(self, time: float, state: Array) -> bool:
        if self.surface is None:
            return False
        error = distances(*self.surface(self.field.point(time, state))).max()
        return bool(error > _DRIFT * self.tolerance * abs(state[: self.size]).max())

    def _end(self, time: float, state: Array) -> None:
        if time != self.times[-1]:
            projected = self.projected(time, state)
            is_near = abs(projected - state).max() <= _CORRECTION * abs(state).max()
            self.times.append(time)
            self.states.append(projected if is_near else state)

    def follow(self) -> str | None:
        """Fill ``times`` and ``states``, and return why they end early, if they do."""
        time, state, span = self.times[0], self.states[0], abs(self.grid[-1] - self.grid[0])
        solver, before = self._solver(time, state), self.divisors(self.field.point(time, state))
        signs, largest, was_abrupt, crawled = np.sign(before), abs(before), True, 0
        for count in itertools.count():
            if count % _UNWATCHED == 0:
                checkpoint(f"t = {time * self.unit:.4g} of {self.grid[-1] * self.unit:.4g}")
                if count and self._has_drifted(time, state):
                    solver = self._solver(time, self.projected(time, state), solver.step_size)
            try:
                solver.step()
            except ValueError:  # the implicit methods refuse a Jacobian that is not finite
                solver.status = "failed"
            crawled = crawled + 1 if abs(solver.t - time) < ROUNDING * span else 0
            if solver.status == "failed" or crawled > _CRAWL or not is_finite(solver.y):
                self._end(time, state)
                return self._stall(state, abs(before) / largest)
            after = self.divisors(self.field.point(solver.t, solver.y))
            is_abrupt = not all(abs(ratio - 1) < _ABRUPT for ratio in (after / before).tolist())
            crossing = self._crossing(solver, signs) if is_abrupt or was_abrupt else None
            self._keep(solver, crossing[0] if crossing else solver.t)
            if crossing:
                self._end(crossing[0], solver.dense_output()(crossing[0]))
                return f"it reaches {crossing[1]}"
            if solver.status != "running":
                break
            time, state, before, was_abrupt = solver.t, solver.y, after, is_abrupt
            largest = np.maximum(largest, abs(after))
        return None


class Path:
    """The ``points`` at some times: each row has the variables and the time.

    Interpolating and projecting cost more than the steps themselves, so the many points that a
    picture needs are found only when it is asked for, by taking the same steps again.
    """

    def __init__(
        self, problem: InitialProblem, times: Array, method: str, tolerance: float
    ) -> None:
        system, start = problem.system, problem.solve()
        self._system, self._times, self._scales = system, times, system.units.scales
        field, surface = Field(system), problem.constraints if system.constraints else None
        divisors, solver = Divisors(system, field, start), getattr(scipy.integrate, method)
        self._motion = _Motion(field, surface, divisors, start, solver, tolerance, self._scales[-1])
        self._first = self._run(times)
        states, stop = self._first
        self.points = states[:, [*range(system.size), -1]] * self._scales
        self.completeness = COMPLETE.unless(stop, f"at t = {self.points[-1, -1]:.9g} {stop}")

    @np.errstate(all="ignore")
    def _run(self, grid: Array) -> tuple[Array, str | None]:
        run = _Run(self._motion, grid / self._scales[-1])
        stop = run.follow()
        return np.column_stack([run.states, run.times]), stop

    @cached_property
    def _fine(self) -> tuple[Array, str | None]:
        times = self._times
        parts = -(-_DRAWN // (len(times) - 1))
        between = times[:-1, None] + np.diff(times)[:, None] * np.arange(parts) / parts
        return self._first if parts == 1 else self._run(np.append(between.ravel(), times[-1]))

    def drawn(self) -> Array:
        """The points, among enough others for a picture."""
        return self._fine[0][:, [*range(self._system.size), -1]] * self._scales

    @np.errstate(all="ignore")
    def drift(self) -> dict[str, float]:
        system, (states, stop) = self._system, self._fine
        # The last point of a stopped path is singular, and says nothing of the accuracy before it.
        states = states[: max(len(states) - bool(stop), 1)]
        watched = Compiled(system, [system.potential, *system.constraints])
        table = np.array([watched(point) for point in states[:, [*range(system.size), -1]]])
        work = np.ldexp(states[:, system.size : -1].sum(axis=1), system.units.energy)
        errors = {"constraints": table[:, 1:], "energy": table[:, 0] - table[0, 0] - work}
        return {name: float(abs(error).max(initial=0)) for name, error in errors.items()}


def read_times(times: Any) -> Array:
    wanted = "the times must be two or more finite numbers, in increasing or decreasing order"
    try:
        found = np.array([] if isinstance(times, (str, dict, set)) else [float(t) for t in times])
    except (TypeError, ValueError):
        raise InputError(wanted) from None
    gaps = np.diff(found)
    if len(found) < 2 or not is_finite(found) or not ((gaps > 0).all() or (gaps < 0).all()):
        raise InputError(wanted)
    return found
