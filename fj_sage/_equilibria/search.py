"""A numerical search for equilibria, for equations that are not algebraic.

Interval arithmetic isolates them all if it can. Otherwise Newton's method runs from what it left
undecided, and from many other points. A solution at which the Jacobian is singular is a multiple
root, or lies on a family if a step along the kernel leads to other solutions.
"""

from __future__ import annotations

from itertools import chain
from typing import Any

import numpy as np
from sage.symbolic.ring import SR

from .._functions.atoms import Exponential
from .._motion import numerics
from .._motion.compiled import Compiled, CompiledSystem, with_jacobian
from .._motion.numerics import DOUBLE_ROOT, PROBE, ROUNDING, distances, newton
from .._motion.periods import Lattice, periods
from .._motion.specialized import SpecializedSystem
from .._runtime.budget import checkpoint
from .._types import Array
from .intervals import Box, Enclosures
from .isolation import Isolation, centre, one_period
from .point import EquilibriumData
from .spectrum import Spectrum, float_spectrum

_WORK = 5000  # terms in interval arithmetic, for each start that Newton's method is allowed
_SOLVED = 1e-7  # the error of a solution, and its least distance from a pole or another solution
_SIMPLE = 1e-10  # the error of a simple one
_MULTIPLE = 1e-3  # within this, two multiple roots are the same: the error of a fivefold one
_FAR = 1e6  # beyond this, Newton's method is following a force that only tends to zero
_UNDERFLOW = 1e-100  # an exponential so small makes any equation look solved


class FloatLinearization:
    """The extended matrix and the Hessian of a system, compiled."""

    def __init__(self, system: SpecializedSystem) -> None:
        (rows, hessian), self._size = system.natural_matrices, system.size
        self._compiled = CompiledSystem(system, [], [*rows, *hessian], len(rows))
        self._time = system.units.time

    def pfaffian(self, point: Array) -> tuple[float, float]:
        return numerics.pfaffian(self._compiled(point)[1][: -self._size])

    def orientation(self, point: Array) -> float:
        """The sign of Pf f, or 0 if the error of an equilibrium could change it."""
        error = _SIMPLE / 10 * (1 + abs(point).max())
        if numerics.is_on_fold(self.pfaffian, point, error):
            return 0.0
        return self.pfaffian(point)[0]

    def spectrum(self, point: Array) -> Spectrum | None:
        return float_spectrum(self._compiled(point, noise=ROUNDING)[1][:, : self._size], self._time)


class _Search:
    """Its points are in natural units, and end in a 0 for the axis, which no equation holds."""

    def __init__(self, system: SpecializedSystem) -> None:
        ring, equations = system.ring, system.equilibrium_equations
        self.equations = with_jacobian(system, equations)
        self._poles = with_jacobian(system, system.poles)
        self._exponentials = Compiled(system, [atom.element for atom in ring.each(Exponential)])
        self._linearization = FloatLinearization(system)
        self.periods = periods(
            system, system.motion_entries, system.surface_equations, system.variables
        )
        self.lattice = Lattice.of(self.periods, system.units.scales)

    def error(self, point: Array) -> float:
        """The relative distance from a solution. An underflow or a pole makes none."""
        size = 1 + abs(point).max()
        is_proper = (distances(*self._poles(point)) > _SOLVED).all() and size < _FAR
        if not is_proper or not (self._exponentials(point) > _UNDERFLOW).all():
            return np.inf
        return float(distances(*self.equations(point)).max(initial=0) / size**0.5)

    def solve(self, start: Array) -> Array | None:
        found = self.lattice.wrapped(newton(self.equations, np.append(start, 0.0)))
        for small in (_MULTIPLE / 10, _SIMPLE / 100):  # a root at zero is never quite reached
            rounded = np.where(abs(found) < small, 0.0, found)
            if self.error(rounded) <= max(self.error(found), ROUNDING / 10) < np.inf:
                found = rounded
        return found if self.error(found) < _SOLVED else None

    def flat_directions(self, point: Array) -> list[Array]:
        """Those along which the Jacobian is no larger than its change within the point's error."""
        jacobian, axis = self.equations(point)[1], np.eye(len(point))[:-1]
        _, sizes, directions = np.linalg.svd(np.vstack([jacobian[:, :-1], 0 * axis[:, :-1]]))
        directions = directions @ axis
        changes = ((self.equations(point + DOUBLE_ROOT * v)[1] - jacobian) @ v for v in directions)
        floors = (max(np.linalg.norm(change), ROUNDING * sizes[0]) for change in changes)
        return [v for v, size, floor in zip(directions, sizes, floors) if size <= floor]

    def extends(self, point: Array, direction: Array) -> bool:
        """Whether there are other solutions close by, in that direction."""
        other = newton(self.equations, point + PROBE * direction)
        return (
            self.error(other) < _SIMPLE and abs(np.linalg.norm(other - point) - PROBE) < PROBE / 3
        )

    def spectrum(self, point: Array, is_multiple: bool) -> Spectrum | None:
        error = DOUBLE_ROOT if is_multiple else _SIMPLE
        if numerics.is_on_fold(self._linearization.pfaffian, point, error):
            return None
        spectrum = self._linearization.spectrum(point)
        if spectrum is not None and is_multiple and not spectrum.signature[2]:
            return spectrum._replace(stable=None)
        return spectrum


def _enclosed_spectrum(system: SpecializedSystem, enclose: Enclosures, box: Box) -> Spectrum | None:
    """Intervals tell which entries are zero, and do not overflow on the way to the others."""
    rows = [row for matrix in system.natural_matrices for row in matrix]
    table = np.zeros((len(rows), system.bordering.size))
    for i, row in enumerate(rows):
        for j, entry in row.items():
            table[i, j] = centre(enclose(entry, box))
    return float_spectrum(table[:, : system.size], system.units.time)


@np.errstate(all="ignore")
def search(system: SpecializedSystem, count: int) -> tuple[list[EquilibriumData], bool]:
    """What the effort of ``count`` starting points finds, and whether that is proved to be all."""
    tool, scales, found = _Search(system), system.units.scales, []
    met, radii = np.zeros((0, len(scales))), np.zeros(0)  # within which each is the same

    def is_new(point: Array, radius: float) -> bool:
        nonlocal met, radii
        if (abs(tool.lattice.wrapped(point - met)).max(axis=1) < radii).any():
            return False
        met, radii = np.vstack([met, point]), np.append(radii, radius)
        return True

    def keep(point: Array, **known: Any) -> None:
        floats = tuple(float(x) + 0.0 for x in (point * scales)[:-1])
        found.append(
            EquilibriumData(tuple(map(SR, floats)), floats, tool.periods, is_exact=False, **known)
        )

    def middle(box: Box) -> Array:
        return np.array([centre(box[i]) if i in box else 0.0 for i in range(len(scales))]) / scales

    cell = one_period(system.variables, tool.periods)
    isolation = Isolation(system, system.equilibrium_equations, cell, _WORK * count)
    is_proved = isolation.is_exhausted and not isolation.undecided
    enclose = Enclosures(system)
    for box in isolation.zeros:
        checkpoint()
        point = tool.lattice.wrapped(middle(box))
        if is_new(point, (ROUNDING if is_proved else _SOLVED) * (1 + abs(point).max())):
            keep(point, spectrum=_enclosed_spectrum(system, enclose, box))
    if is_proved:
        return found, True
    energy, levels = Compiled(system, [system.units.natural(system.potential)]), [np.nan]
    doubts = [middle(box)[:-1] for box in isolation.undecided]
    solutions = map(tool.solve, chain(numerics.starts(system.size, count), doubts))
    for solution in (point for point in solutions if point is not None):
        if not is_new(solution, _SOLVED * (1 + abs(solution).max())):
            continue
        flat = tool.flat_directions(solution)
        radii[-1] = _MULTIPLE if flat else radii[-1]
        dimension = sum(tool.extends(solution, direction) for direction in flat)
        if not dimension:
            keep(solution, spectrum=tool.spectrum(solution, bool(flat)))
        elif not np.isclose(levels, energy(solution)).any():  # it is constant along a family
            levels.extend(energy(solution))
            equations = tuple(map(system.ring.symbolic, system.equilibrium_equations))
            keep(solution, dimension=dimension, equations=equations)
    return found, False
