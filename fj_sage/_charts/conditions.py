"""Conditions that cut a curve out of the surface of equilibria, E(ξ, a, b) = 0.

Two equilibria merge where ∂E/∂ξ loses rank. Where sheets cross, as in a pitchfork, that condition
has a multiple root, but the loss of rank of ∂E/∂(ξ, a, b) has a simple one. A rank is imposed as
U·M V = 0, with U and V the singular vectors that are to be null, so a symmetry that makes several
eigenvalues vanish together needs no case of its own. The equations may outnumber the unknowns.

Reference: W. Govaerts, Numerical Methods for Bifurcations of Dynamical Equilibria (SIAM, 2000).
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from .._motion.numerics import ON_SURFACE, is_finite, kernel
from .._types import Array
from .sheets import Sheets, VaryingMatrix

SADDLE_NODE, BRANCHING, COLLISION = "saddle-node", "branching", "collision"
DEGENERATE, ESCAPE = "degenerate", "escape"

_DIFFERENCE = 1e-6  # the step of a central difference: near the cube root of rounding


class Condition:
    """One or more further equations. ``kind`` names the curve."""

    kind = ""
    stops_at_infinity = True

    def __call__(self, sheets: Sheets, place: Array) -> tuple[Array, Array]:
        """The residuals, and their Jacobian."""
        raise NotImplementedError

    def matters(self, sheets: Sheets, place: Array) -> bool:
        """Whether the curve belongs to the chart at a place."""
        return True


@dataclass(eq=False)
class Line(Condition):
    """The straight line through a ``spot``, with a unit ``normal``."""

    spot: Array
    normal: Array

    def __call__(self, sheets: Sheets, place: Array) -> tuple[Array, Array]:
        row = np.append(np.zeros(sheets.size), self.normal)
        return np.array([self.normal @ (place[-2:] - self.spot)]), row[None]


@dataclass(eq=False)
class LostRank(Condition):
    matrix: VaryingMatrix
    rank: int
    kind: str

    def __call__(self, sheets: Sheets, place: Array) -> tuple[Array, Array]:
        matrix, gradients = self.matrix(place)
        if not is_finite(matrix):
            return np.array([np.nan]), np.zeros((1, len(place)))
        left, _, right = np.linalg.svd(matrix)
        left, right = left.T[self.rank :], right[self.rank :]
        return (left @ matrix @ right.T).ravel(), self.matrix.slopes(left, right, gradients)


class Collision(Condition):
    """Two frequencies meet, and their eigenvalues leave the imaginary axis."""

    kind = COLLISION

    @staticmethod
    def _gap(sheets: Sheets, place: Array) -> float:
        """The square of the least difference, which changes its sign there."""
        gaps = ((s - t) ** 2 for s, t in combinations(sheets.squares(place), 2))
        return float(np.real(min(gaps, key=abs, default=np.nan)))

    def __call__(self, sheets: Sheets, place: Array) -> tuple[Array, Array]:
        jacobian, scale = sheets.residuals(place)[1], sheets.scale(place)
        if not is_finite(jacobian):
            return np.array([np.nan]), np.zeros((1, len(place)))
        plane = kernel(jacobian * scale, least=2)[-2:]
        steps = plane * scale * _DIFFERENCE
        slopes = [self._gap(sheets, place + s) - self._gap(sheets, place - s) for s in steps]
        row = np.array(slopes) @ plane / scale / (2 * _DIFFERENCE)
        return np.array([self._gap(sheets, place)]), row[None]

    def matters(self, sheets: Sheets, place: Array) -> bool:
        """Only if no other eigenvalue makes the equilibrium unstable anyway."""
        squares = sheets.squares(place)
        is_real = abs(squares.imag) <= ON_SURFACE**0.25 * abs(squares)
        return bool(len(squares) and (is_real & (squares.real < 0)).all())


@dataclass(frozen=True)
class Level(Condition):
    """An equilibrium leaves: a variable is huge, or a function that L divides by is tiny."""

    index: int
    is_pole: bool
    value: float
    kind = ESCAPE
    stops_at_infinity = False

    @property
    def way(self) -> tuple[int, bool, bool]:
        return self.index, self.is_pole, self.value > 0

    def __call__(self, sheets: Sheets, place: Array) -> tuple[Array, Array]:
        values, slopes = sheets.poles(place) if self.is_pole else (place, np.eye(len(place)))
        own = [self.index]
        norm = np.linalg.norm(slopes[self.index] * sheets.scale(place))
        return (values[own] - self.value) / norm, slopes[own] / norm

    def inward(self, sheets: Sheets, place: Array) -> Array:
        """A step along the sheet, to the side on which the equilibrium exists."""
        scale, row = sheets.scale(place), self(sheets, place)[1][0]
        plane = kernel(sheets.residuals(place)[1] * scale, least=2)[-2:]
        sign = np.sign(self.value) * (1 if self.is_pole else -1)
        return sign * (plane @ (row * scale)) @ plane * scale
