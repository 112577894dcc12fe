"""The methods of a reduction that follow the motion."""

from __future__ import annotations

from .state import ReductionState


class MotionMethods(ReductionState):
    pass
