"""The regions into which some arcs cut the window, found on a grid of pixels.

Arcs overlap, touch and end on each other, which a grid takes in its stride. A sliver that is
nowhere three pixels wide is no region.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from .._types import Array
from .plane import Arc

PIXELS = 1000  # along a side of the window
_THINNEST = 2.0  # pixels from the arcs, at the innermost point of a region
_ACROSS = 2.5 / PIXELS  # a step from an arc that surely leaves its pixels
_TOUCH = 5 * _ACROSS  # the extent of such steps around a single point
_SKEW = (0.137, 0.291)  # of a pixel: keeps a spot off the lines of symmetry


def _pixels(spots: Array) -> tuple[Array, Array]:
    rows, columns = np.clip((spots * PIXELS).astype(int), 0, PIXELS - 1).T
    return rows, columns


def _dense(spots: Array) -> Array:
    """Points of a polygon, two to a pixel."""
    lengths = np.append(0, np.cumsum(np.linalg.norm(np.diff(spots, axis=0), axis=1)))
    steps = np.linspace(0, lengths[-1], int(2 * PIXELS * lengths[-1]) + 2)
    return np.column_stack([np.interp(steps, lengths, column) for column in spots.T])


class Regions:
    """``labels`` numbers the pixels by region, from 1. ``spots`` has the innermost of each."""

    def __init__(self, arcs: Sequence[Arc]) -> None:
        self._paths = [_dense(arc.spots) for arc in arcs]
        is_free = np.ones((PIXELS, PIXELS), dtype=bool)
        for path in self._paths:
            is_free[_pixels(path)] = False
        for end in (end for arc in arcs for end in arc.spots[[0, -1]]):  # close any gap there
            row, column = _pixels(end)
            is_free[max(row - 1, 0) : row + 2, max(column - 1, 0) : column + 2] = False
        labels, count = ndimage.label(is_free)
        self._depth = ndimage.distance_transform_edt(np.pad(is_free, 1))[1:-1, 1:-1]
        numbers, self.spots = np.zeros(count + 1, dtype=int), []
        for label, box in enumerate(ndimage.find_objects(labels), 1):
            depth = np.where(labels[box] == label, self._depth[box], 0)
            if depth.max() >= _THINNEST:
                innermost = np.unravel_index(depth.argmax(), depth.shape)
                corner = [side.start for side in box]
                self.spots.append((np.add(innermost, corner) + 1 / 2 + _SKEW) / PIXELS)
                numbers[label] = len(self.spots)
        self.labels = numbers[labels]

    def at(self, spot: Array) -> int:
        """The number of the region that a spot is well within, or 0."""
        pixel = _pixels(spot)
        return int(self.labels[pixel]) if self._depth[pixel] >= _THINNEST else 0

    def borders(self) -> dict[tuple[int, int], list[Array]]:
        """For two regions, short segments that lead from the first across arcs into the second."""
        found = defaultdict(list)
        for path in self._paths:
            along = np.diff(path, axis=0)
            normals = along[:, ::-1] * (1, -1) / np.linalg.norm(along, axis=1)[:, None]
            segments = np.stack([path[1:] - _ACROSS * normals, path[1:] + _ACROSS * normals], 1)
            segments = segments[abs(segments - 1 / 2).max(axis=(1, 2)) < 1 / 2]
            sides = (self.labels[_pixels(segments[:, k])].tolist() for k in (0, 1))
            for segment, first, second in zip(segments, *sides):
                if first and second:
                    key = min(first, second), max(first, second)
                    found[key].append(segment if first <= second else segment[::-1])
        # Regions that only touch where several curves meet are checked along their true borders.
        long = {key for key, own in found.items() if np.ptp(own, axis=(0, 1)).max() > _TOUCH}
        bordered = {region for key in long for region in key}
        return {key: own for key, own in found.items() if key in long or not bordered >= {*key}}

    def filled(self) -> Array:
        """The labels, with those of the arcs and slivers taken from the nearest region."""
        if not self.spots:
            return self.labels
        nearest = ndimage.distance_transform_edt(
            self.labels == 0, return_distances=False, return_indices=True
        )
        return self.labels[tuple(nearest)]
