"""The methods of a reduction that give its loci."""

from __future__ import annotations

from .state import ReductionState


class LocusMethods(ReductionState):
    pass
