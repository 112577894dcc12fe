"""A numerical search for equilibria, for equations that are not algebraic.

Newton's method runs from many starting points. A solution at which the Jacobian is singular is a
multiple root, or lies on a family if a step along the kernel leads to other solutions.
"""

from __future__ import annotations

import numpy as np
from sage.symbolic.ring import SR

from .._functions.atoms import Exponential
from .._motion import numerics
from .._motion.compiled import Compiled, CompiledSystem, with_jacobian
from .._motion.numerics import DOUBLE_ROOT, PROBE, ROUNDING, distances, newton, wrapped
from .._motion.specialized import SpecializedSystem
from .._types import Array
from .point import EquilibriumData
from .spectrum import Spectrum, float_spectrum

_SOLVED = 1e-7  # the error of a solution, and its least distance from a pole or another solution
_SIMPLE = 1e-10  # the error of a simple one
_MULTIPLE = 1e-3  # within this, two multiple roots are the same: the error of a fivefold one
_FAR = 1e6  # beyond this, Newton's method is following a force that only tends to zero
_UNDERFLOW = 1e-100  # an exponential so small makes any equation look solved


class FloatLinearization:
    """The extended matrix and the Hessian of a system, compiled."""

    def __init__(self, system: SpecializedSystem) -> None:
        rows, self._size = system.bordering.rows, system.size
        self._compiled = CompiledSystem(system, [], [*rows, *system.hessian], len(rows))

    def extended(self, point: Array) -> Array:
        return self._compiled(point)[1][: -self._size]

    def spectrum(self, point: Array) -> Spectrum | None:
        n, rows = self._size, self._compiled(point, noise=ROUNDING)[1][:, : self._size]
        return float_spectrum(rows[:n], rows[n:-n], rows[-n:])


class _Search:
    """Its points end in a 0 for the axis, which no equation holds."""

    def __init__(self, system: SpecializedSystem) -> None:
        ring, equations = system.ring, system.equilibrium_equations
        self.equations = with_jacobian(system, equations)
        self._poles = with_jacobian(system, system.poles)
        self._exponentials = Compiled(system, [atom.element for atom in ring.each(Exponential)])
        self._linearization = FloatLinearization(system)
        self.periods = numerics.periods(system, [*equations, *system.linear_entries])
        self.lattice = numerics.lattice(self.periods, system.size + 1)

    def error(self, point: Array) -> float:
        """The relative distance from a solution. An underflow or a pole makes none."""
        size = 1 + abs(point).max()
        is_proper = (distances(*self._poles(point)) > _SOLVED).all() and size < _FAR
        if not is_proper or not (self._exponentials(point) > _UNDERFLOW).all():
            return np.inf
        return float(distances(*self.equations(point)).max(initial=0) / size**0.5)

    def solve(self, start: Array) -> Array | None:
        found = wrapped(newton(self.equations, np.append(start, 0.0)), self.lattice)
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
        if numerics.is_on_fold(self._linearization.extended, point, error):
            return None
        spectrum = self._linearization.spectrum(point)
        if spectrum is not None and is_multiple and not spectrum.signature[2]:
            return spectrum._replace(stable=None)
        return spectrum


def search(system: SpecializedSystem, count: int) -> list[EquilibriumData]:
    """What Newton's method finds from ``count`` starting points."""
    tool, energy, found = _Search(system), Compiled(system, [system.potential]), []
    met: list[tuple[Array, float]] = []  # each with the radius within which it is the same
    levels: list[float] = []  # the energy is constant along a family
    for start in numerics.starts(system.size, count):
        point = tool.solve(start)
        if point is None or any(abs(wrapped(point - x, tool.lattice)).max() < r for x, r in met):
            continue
        flat = tool.flat_directions(point)
        met.append((point, _MULTIPLE if flat else _SOLVED * (1 + abs(point).max())))
        floats = tuple(float(x) + 0.0 for x in point[:-1])
        data = EquilibriumData(tuple(map(SR, floats)), floats, None, tool.periods, is_exact=False)
        dimension = sum(tool.extends(point, direction) for direction in flat)
        if not dimension:
            found.append(data._replace(spectrum=tool.spectrum(point, bool(flat))))
        elif not np.isclose(levels, energy(point)).any():
            levels.extend(energy(point))
            equations = tuple(map(system.ring.symbolic, system.equilibrium_equations))
            found.append(data._replace(dimension=dimension, equations=equations))
    return found
