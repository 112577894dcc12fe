"""The methods of a reduction that deal with gauge symmetry."""

from __future__ import annotations

from .state import ReductionState


class GaugeMethods(ReductionState):
    pass
