"""The equilibria over a window of two parameters: a surface of several sheets, in floating point.

A *place* lists the variables, each measured by its spread among some known equilibria, and then
the two parameters, which run from 0 to 1 across the window. Those two are its *spot*. A step in a
variable counts less the further out it is, so that a curve reaches infinity in few steps.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._algebra.fractions import Fraction
from .._algebra.sparse import Vector
from .._equilibria.search import FloatLinearization
from .._equilibria.spectrum import Spectrum
from .._functions.atoms import Elementary
from .._motion import numerics
from .._motion.compiled import CompiledSystem, natural_gradients, with_jacobian
from .._motion.numerics import ON_SURFACE, distances, is_finite, newton, row_norms
from .._motion.periods import Lattice, Period
from .._motion.specialized import SpecializedSystem
from .._types import Array

_DISCOUNT = 4.0  # the spreads of a variable that are as long as a side of the window
_BULK = 80  # the percentile of the deviations that is taken for the spread
_SOLVED = 1e-9  # the error of an equilibrium
_ISOLATED = 1e-10  # the least singular value of its Jacobian
SAME = 1e-7  # the distance within which two equilibria at one spot are one


class State(NamedTuple):
    """What stays the same on a sheet, between the curves of a chart."""

    poles: tuple[bool, ...]
    orientation: float  # the sign of Pf f
    negative: int  # directions in which the energy falls
    stable: bool


def _edges(system: SpecializedSystem) -> list[Fraction]:
    """What vanishes at a pole, or where a root or a logarithm ceases to be real."""
    ring, found = system.ring, list(system.poles)
    for atom in ring.each(Elementary):
        if atom.symbols and atom.index in system.atoms:
            ends = (int(end) for end in atom.domain if math.isfinite(end))
            found += (atom.argument - ring.one.scaled(end) for end in ends)
    return [*dict.fromkeys(found)]


class VaryingMatrix:
    """A sparse matrix in natural units, compiled with the gradients of its entries."""

    def __init__(
        self, system: SpecializedSystem, rows: Sequence[Vector], width: int, sheets: Sheets
    ) -> None:
        entries = [entry for row in rows for entry in row.values()]
        self._rows = np.array([i for i, row in enumerate(rows) for _ in row], dtype=int)
        self._columns = np.array([j for row in rows for j in row], dtype=int)
        gradients = natural_gradients(system, entries)
        self._compiled = CompiledSystem(system, entries, gradients, system.width)
        self._sheets, self._weights = sheets, np.ones(len(entries))
        self.shape = len(rows), width

    def weigh(self, rows: Array, columns: Array) -> VaryingMatrix:
        self._weights = rows[self._rows] * columns[self._columns]
        return self

    def __call__(self, place: Array) -> tuple[Array, Array]:
        """The matrix, and the gradient of each entry."""
        entries, gradients = self._compiled(self._sheets.natural(place))
        matrix = np.zeros(self.shape)
        matrix[self._rows, self._columns] = entries * self._weights
        return matrix, gradients * self._weights[:, None] * self._sheets.factor

    def slopes(self, left: Array, right: Array, gradients: Array) -> Array:
        """The gradient of u·M v for each row u of ``left`` and each row v of ``right``."""
        pairs = left[:, None, self._rows] * right[None, :, self._columns]
        return pairs.reshape(len(left) * len(right), len(self._rows)) @ gradients


class Sheets:
    """``window`` has a row (low, high) for each parameter. ``points`` are known equilibria."""

    def __init__(
        self, system: SpecializedSystem, window: Array, periods: Sequence[Period], points: Array
    ) -> None:
        self._system, self.size, scales = system, system.size, system.units.scales
        self._equations = with_jacobian(system, system.equilibrium_equations)
        self._poles = with_jacobian(system, _edges(system))
        self._linearization = FloatLinearization(system)
        turns = abs(Lattice.of(periods, scales).rows).max(axis=0, initial=0)[:-2]
        self.is_periodic = turns > 0
        known = (points / scales)[:, :-2] if len(points) else np.zeros((1, self.size))
        centre = np.where(self.is_periodic, 0.0, np.median(known, axis=0))
        spread = np.percentile(abs(known - centre), _BULK, axis=0)
        spread = np.where(spread > ON_SURFACE * (1 + abs(centre)), spread, 1.0)
        spread = np.where(self.is_periodic, turns / (2 * np.pi), spread)
        self._offset = np.append(centre, window[:, 0] / scales[-2:])
        self.factor = np.append(spread, np.diff(window)[:, 0] / scales[-2:])
        self.lattice = Lattice.of(periods, scales * self.factor)
        self._weights = np.ones(self._equations.shape[0])
        norms = [row_norms(self.residuals(self.place(point))[1]) for point in points]
        if norms := [own for own in norms if is_finite(own)]:
            self._weights = 1 / np.median(norms, axis=0)

    def place(self, point: Array) -> Array:
        """Of a point in the user's units."""
        return (point / self._system.units.scales - self._offset) / self.factor

    def natural(self, place: Array) -> Array:
        return self._offset + place * self.factor

    def scale(self, place: Array) -> Array:
        """The change of each coordinate that is a step of length 1."""
        reach = np.where(self.is_periodic, 1.0, np.hypot(1.0, place[:-2]))
        return np.append(_DISCOUNT * reach, (1.0, 1.0))

    def gaps(self, place: Array, others: Array) -> Array:
        """The steps that lead from a place to the nearest image of each of some others."""
        return self.lattice.wrapped(others - place) / self.scale(place)

    def is_among(self, place: Array, others: Sequence[Array], radius: float = SAME) -> bool:
        gaps = self.gaps(place, np.reshape(others, (-1, len(place))))
        return bool((abs(gaps).max(axis=1) < radius).any())

    def residuals(self, place: Array) -> tuple[Array, Array]:
        values, jacobian = self._equations(self.natural(place))
        return values * self._weights, jacobian * self._weights[:, None] * self.factor

    def poles(self, place: Array) -> tuple[Array, Array]:
        values, jacobian = self._poles(self.natural(place))
        return values, jacobian * self.factor

    def pole_distances(self, place: Array) -> Array:
        values, jacobian = self.poles(place)
        return distances(values, jacobian * self.scale(place))

    def _jacobian(self, width: int) -> VaryingMatrix:
        system = self._system
        equations = [*map(system.units.natural, system.equilibrium_equations)]
        gradients = natural_gradients(system, equations)
        rows = [{j: entry for j, entry in row.items() if j < width} for row in gradients]
        return VaryingMatrix(system, rows, width, self).weigh(self._weights, self.factor)

    @cached_property
    def jacobian(self) -> VaryingMatrix:
        """That of the equations by the variables."""
        return self._jacobian(self.size)

    @cached_property
    def full_jacobian(self) -> VaryingMatrix:
        """By the parameters too."""
        return self._jacobian(self.size + 2)

    @cached_property
    def extended(self) -> VaryingMatrix:
        """The matrix f."""
        rows = self._system.natural_matrices[0]
        return VaryingMatrix(self._system, rows, len(rows), self)

    def spectrum(self, place: Array) -> Spectrum | None:
        return self._linearization.spectrum(self.natural(place))

    def squares(self, place: Array) -> Array:
        """Those of the eigenvalues, in natural units."""
        spectrum = self.spectrum(place)
        return np.array([] if spectrum is None else spectrum.squares) * 4.0**self._system.units.time

    def _oriented(self, place: Array) -> tuple[float, Spectrum | None]:
        sign = self._linearization.orientation(self.natural(place))
        return sign, self.spectrum(place) if sign else None

    def is_stable(self, place: Array) -> bool | None:
        spectrum = self._oriented(place)[1]
        return None if spectrum is None else spectrum.stable

    def state(self, place: Array) -> State:
        poles, (sign, spectrum) = tuple(self.poles(place)[0] > 0), self._oriented(place)
        if spectrum is None:
            return State(poles, 0.0, 0, False)
        return State(poles, sign, spectrum.signature[1], bool(spectrum.stable))

    def solve(self, start: Array, spot: Array) -> Array | None:
        """The isolated equilibrium at a spot to which Newton's method leads, if there is one."""

        def equations(variables: Array) -> tuple[Array, Array]:
            values, jacobian = self.residuals(np.append(variables, spot))
            return values, jacobian[:, :-2]

        place = np.append(newton(equations, start[:-2]), spot)
        values, jacobian = self.residuals(place)
        jacobian = (jacobian * self.scale(place))[:, :-2]
        if not is_finite(values, jacobian) or len(values) < self.size:
            return None
        norms = np.maximum(row_norms(jacobian), 1)
        least = np.linalg.svd(jacobian / norms[:, None], compute_uv=False)[-1]
        is_near = np.linalg.norm(values / norms) < max(_SOLVED * least, numerics.ROUNDING)
        is_proper = (self.pole_distances(place) > _SOLVED).all()
        return place if least > _ISOLATED and is_near and is_proper else None
