"""Following one curve on the surface of equilibria, by pseudo-arclength continuation.

Between two computed places the curve is the cubic with their tangents. So steps can be long, and
whatever happens within one is located on the cubic, with no need to walk up to it.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from .._motion.numerics import is_finite, segment_distances
from .._runtime.budget import checkpoint
from .._types import Array
from .conditions import Condition
from .sheets import Sheets

_LONGEST = 0.05  # step, in sides of the window
_SHORTEST = 1e-9  # step, below which Newton's error is as long
_BEND = 0.2  # radians in one step, at which the cubic is right to 1e-5 of its length
_GROWTH = 1.6  # of a step after a good one: less than the halving after a bad one
_CORRECTIONS = 8  # Newton steps; from a good prediction, three suffice
_CONVERGED = 1e-9  # the last of them
_IRREGULAR = 1e-10  # a singular value at which the curve has run into a whole surface of solutions
_MAX_STEPS = 3000  # in one direction: over a hundred times across the window
_PARTS = 6  # of a step in the polygon that stands for the curve, whose error is then 4e-5
_FAR = 30.0  # spreads, beyond which a place whose spot has come to rest is at infinity
_FARTHEST = 1e9  # spreads, beyond which any is
_AT_REST = 1e-4  # the part of a step that then moves the spot
ON_CURVE = 2e-4  # the distance from that polygon within which a place is on the curve

LEFT, CLOSED, FAR, STUCK = "left", "closed", "far", "stuck"  # how a walk ends


def linearized(sheets: Sheets, condition: Condition, place: Array) -> tuple[Array, Array]:
    """All equations by steps of length 1. Long rows are cut down; short ones are truly small."""
    values, jacobian = map(np.concatenate, zip(sheets.residuals(place), condition(sheets, place)))
    jacobian = jacobian * sheets.scale(place)
    norms = np.maximum(np.linalg.norm(jacobian, axis=1), 1)
    return values / norms, jacobian / norms[:, None]


def correct(
    sheets: Sheets, condition: Condition, place: Array, steps: int = _CORRECTIONS
) -> tuple[Array, Array, float] | None:
    """A place of the curve nearby, the tangent, and the singular value that makes it regular."""
    for _ in range(steps):
        values, jacobian = linearized(sheets, condition, place)
        if not is_finite(values, jacobian) or len(values) < len(place) - 1:
            return None
        left, sizes, right = np.linalg.svd(jacobian)
        rank = len(place) - 1
        if not sizes[rank - 1]:
            return None
        step = (left.T[:rank] @ values / sizes[:rank]) @ right[:rank]
        place = place - step * sheets.scale(place)
        if abs(step).max() < _CONVERGED:
            is_solved = abs(values).max() < 10 * _CONVERGED
            return (place, right[-1], sizes[rank - 1]) if is_solved else None
    return None


@dataclass(eq=False)
class Curve:
    """``spline`` gives the place at each length from the start. Each of two ``ends`` is a cause."""

    condition: Condition
    spline: Any
    ends: tuple[str, str]

    @cached_property
    def lengths(self) -> Array:
        knots = self.spline.x
        count = (len(knots) - 1) * _PARTS + 1
        return np.interp(np.arange(count) / _PARTS, np.arange(len(knots)), knots)

    @cached_property
    def places(self) -> Array:
        return self.spline(self.lengths)

    def passes(self, sheets: Sheets, place: Array) -> bool:
        along = np.diff(self.places, axis=0) / sheets.scale(place)
        return segment_distances(sheets.gaps(place, self.places[:-1]), along).min() < ON_CURVE

    def nearest(self, spot: Array) -> Array:
        """The place whose spot is nearest to another."""
        return self.places[np.linalg.norm(self.places[:, -2:] - spot, axis=1).argmin()]


def is_inside(place: Array, margin: float = 0.0) -> bool:
    return bool(abs(place[-2:] - 1 / 2).max() <= 1 / 2 + margin)


def _walk(
    sheets: Sheets, condition: Condition, start: Array, tangent: Array, margin: float
) -> tuple[list[tuple[float, Array, Array]], str]:
    """Lengths with their places and velocities, in one direction."""
    place, length, step, heading = start, 0.0, _LONGEST / 4, tangent
    nodes = [(length, place, tangent * sheets.scale(place))]
    while step > _SHORTEST and len(nodes) < _MAX_STEPS:
        checkpoint()
        scale = sheets.scale(place)
        guess = place + step * tangent * scale
        found = correct(sheets, condition, guess)
        if found is None or found[2] < _IRREGULAR or abs(found[1] @ tangent) < np.cos(_BEND):
            step /= 2
            continue
        other, turned = found[0], found[1] * np.sign(found[1] @ tangent)
        if np.linalg.norm((other - guess) / scale) > _BEND * step:
            step /= 2
            continue
        if not condition.matters(sheets, other):
            if step < ON_CURVE / 10:
                return nodes, LEFT
            step /= 3
            continue
        chord = (other - place) / np.sqrt(scale * sheets.scale(other))
        turn = 1 + (1 - turned @ tangent) / 12  # an arc is longer than its chord
        gap = sheets.gaps(place, start)
        is_back = len(nodes) > 2 and turned @ heading > np.cos(2 * _BEND) and gap @ chord > 0
        if is_back and segment_distances(-gap[None], chord[None])[0] < _BEND / 6 * step:
            end = length + np.linalg.norm(gap), place + gap * scale, nodes[0][2]
            return [*nodes, end], CLOSED
        length += np.linalg.norm(chord) * turn
        place, tangent, step = other, turned, min(_GROWTH * step, _LONGEST)
        nodes.append((length, place, tangent * sheets.scale(place)))
        if not is_inside(place, margin):
            return nodes, LEFT
        reach = abs(place[:-2][~sheets.is_periodic]).max(initial=0)
        limit = _FAR if np.linalg.norm(tangent[-2:]) < _AT_REST else _FARTHEST
        if reach > limit and condition.stops_at_infinity:
            return nodes, FAR
    return nodes, STUCK


def follow(
    sheets: Sheets, condition: Condition, start: Array, tangent: Array, margin: float
) -> Curve | None:
    """The curve through a place, until it is a margin beyond the window. None if it is a point."""
    nodes, last = _walk(sheets, condition, start, tangent, margin)
    first = last
    if last != CLOSED:
        behind, first = _walk(sheets, condition, start, -tangent, margin)
        nodes = [(-length, place, -velocity) for length, place, velocity in behind[:0:-1]] + nodes
    if len(nodes) < 2:
        return None
    return Curve(condition, CubicHermiteSpline(*map(np.array, zip(*nodes))), (first, last))
