"""A numerical search for equilibria, for equations that are not algebraic."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from sage.symbolic.ring import SR

from .._functions.atoms import Exponential
from .._types import Array
from .compiled import Compiled, CompiledSystem, with_jacobian
from .frame import Frame
from .numerics import distances, newton, periods, pfaffian, starts, wrapped
from .rest import Rest
from .spectrum import Spectrum, float_spectrum


class FloatLinearization:
    """The extended matrix and the Hessian of a frame, compiled."""

    def __init__(self, frame: Frame) -> None:
        rows, self._size = frame.bordering.rows, frame.size
        self._compiled = CompiledSystem(frame, [], [*rows, *frame.hessian], len(rows))

    def pfaffian(self, point: Array) -> tuple[float, float]:
        return pfaffian(self._compiled(point)[1][: -self._size])

    def spectrum(self, point: Array) -> Spectrum | None:
        n, rows = self._size, self._compiled(point, noise=1e-14)[1][:, : self._size]
        return float_spectrum(rows[:n], rows[n:-n], rows[-n:])


class _Search:
    def __init__(self, frame: Frame) -> None:
        ring, self.frame = frame.ring, frame
        self._equations = with_jacobian(frame, frame.rest_equations)
        self._poles = with_jacobian(frame, frame.poles)
        self._exponentials = Compiled(frame, [ring.gen(i) for i in ring.atoms(Exponential)])
        self._linearization = FloatLinearization(frame)
        self.energy = Compiled(frame, [frame.potential])
        self.periods = periods(frame, [*frame.rest_equations, *frame.linear_entries])
        self._cycles = list(self.periods), np.array([float(p) for p in self.periods.values()])

    def system(self, variables: Array) -> tuple[Array, Array]:
        residuals, jacobian = self._equations(np.append(variables, 0.0))
        return residuals, jacobian[:, :-1]

    def wrapped(self, variables: Array) -> Array:
        result, (places, lengths) = variables.copy(), self._cycles
        result[places] = wrapped(variables[places], lengths)
        return result

    def error(self, variables: Array) -> float:
        """The relative distance from a solution. An underflow or a pole makes none."""
        point, size = np.append(variables, 0.0), 1 + abs(variables).max()
        is_proper = (distances(*self._poles(point)) > 1e-7).all() and size < 1e6
        if not is_proper or not (self._exponentials(point) > 1e-100).all():
            return np.inf
        return float(distances(*self.system(variables)).max(initial=0) / size**0.5)

    def solve(self, start: Array) -> Array | None:
        found = self.wrapped(newton(self.system, start))
        for small in (1e-4, 1e-12):  # a multiple root at zero is approached only slowly
            rounded = np.where(abs(found) < small, 0.0, found)
            if self.error(rounded) <= max(self.error(found), 1e-15) < np.inf:
                found = rounded
        return found if self.error(found) < 1e-7 else None

    def flat_directions(self, variables: Array) -> list[Array]:
        """Those along which the Jacobian is no larger than its change within the point's error."""
        jacobian = self.system(variables)[1]
        _, sizes, directions = np.linalg.svd(np.vstack([jacobian, 0 * np.eye(len(variables))]))
        changes = ((self.system(variables + 1e-5 * v)[1] - jacobian) @ v for v in directions)
        floors = (max(np.linalg.norm(change), 1e-14 * sizes[0]) for change in changes)
        return [v for v, size, floor in zip(directions, sizes, floors) if size <= floor]

    def extends(self, variables: Array, direction: Array) -> bool:
        """Whether there are other solutions close by, in that direction."""
        other = newton(self.system, variables + 0.01 * direction)
        return self.error(other) < 1e-10 and abs(np.linalg.norm(other - variables) - 0.01) < 0.003

    def spectrum(self, variables: Array, is_degenerate: bool) -> Spectrum | None:
        point, linearization = np.append(variables, 0.0), self._linearization
        shift = (1e-5 if is_degenerate else 1e-10) * np.cos(np.arange(len(point)))
        if (
            not abs(linearization.pfaffian(point + shift)[1] - linearization.pfaffian(point)[1])
            < 0.5
        ):
            return None
        spectrum = linearization.spectrum(point)
        if spectrum is not None and is_degenerate and not spectrum.signature[2]:
            return replace(spectrum, stable=None)
        return spectrum


def search(frame: Frame, count: int) -> list[Rest]:
    """What Newton's method finds from ``count`` starting points."""
    tool, found = _Search(frame), []
    shifts = tuple({i: period} for i, period in sorted(tool.periods.items()))
    met: list[tuple[Array, float]] = []  # each with the radius within which it is the same
    levels: list[float] = []  # the energy is constant along a family
    for start in starts(frame.size, count):
        variables = tool.solve(start)
        if variables is None or any(abs(tool.wrapped(variables - v)).max() < r for v, r in met):
            continue
        flat = tool.flat_directions(variables)
        met.append((variables, 1e-3 if flat else 1e-7 * (1 + abs(variables).max())))
        floats = tuple(float(x) + 0.0 for x in variables)
        rest = Rest(tuple(map(SR, floats)), floats, periods=shifts, is_exact=False)
        dimension = sum(tool.extends(variables, direction) for direction in flat)
        level = float(tool.energy(np.append(variables, 0.0))[0])
        if not dimension:
            found.append(replace(rest, spectrum=tool.spectrum(variables, bool(flat))))
        elif not np.isclose(levels, level).any():
            levels.append(level)
            equations = tuple(map(frame.ring.symbolic, frame.rest_equations))
            found.append(replace(rest, dimension=dimension, equations=equations))
    return found
