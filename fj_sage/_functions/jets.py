"""Jets: a coordinate or a field, with a multi-index of derivatives.

The symbol of a jet is named ``q``, ``q_dot``, ``q_ddot``, ... for its derivatives by time. Those by
space follow a semicolon, which no user's name can hold: ``A_dot;0,2`` is ∂ₜ∂ᵧ²A in the plane.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

TIME = 0  # the axis; those of space count from 1

_NAME = re.compile(r"(.+?)(?:_(d+)ot)?(?:;([0-9]+(?:,[0-9]+)*))?", re.DOTALL)


@dataclass(frozen=True, order=True)
class Jet:
    """``order`` counts the derivatives by time, and ``space`` the others, with no last zero."""

    base: str
    order: int = 0
    space: tuple[int, ...] = ()

    @staticmethod
    @lru_cache(maxsize=1 << 16)
    def named(name: str) -> Jet:
        """Any name is that of a jet, if only of order 0."""
        match = _NAME.fullmatch(name)
        if match is None:
            return Jet(name)
        base, dots, counts = match.groups("")
        return Jet(base, len(dots), tuple(map(int, counts.split(","))) if counts else ())

    @property
    def name(self) -> str:
        stem = f"{self.base}_{'d' * self.order}ot" if self.order else self.base
        return f"{stem};{','.join(map(str, self.space))}" if self.space else stem

    def derivative(self, axis: int = TIME, times: int = 1) -> Jet:
        """The jet with more derivatives along one axis, or with fewer if ``times`` is negative."""
        counts = [self.order, *self.space, *[0] * (axis - len(self.space))]
        counts[axis] += times
        while len(counts) > 1 and not counts[-1]:
            counts.pop()
        return Jet(self.base, counts[0], tuple(counts[1:]))


def jet_name(name: str, order: int) -> str:
    """The name of the ``order``-th time derivative of ``name``, which may be a jet itself."""
    return Jet.named(name).derivative(TIME, order).name if order else name
