"""The equilibria of a frame: the points of the surface where ∇V = 0."""

from __future__ import annotations

import numpy as np
from sage.libs.singular.function import lib

from .._algebra.fractions import VARIABLE
from .._runtime.budget import checkpoint
from .._runtime.children import in_child
from .exact import NotAlgebraic, Solver
from .frame import Frame
from .rest import Findings, Rest
from .search import search

SEARCHED = "found by a numerical search, so the list may be incomplete"


def _solve(frame: Frame) -> list[Rest] | None:
    solver = Solver(frame, frame.size)
    try:
        return solver.rests(solver.components())
    except NotAlgebraic:
        return None


def _notes(frame: Frame, rests: list[Rest]) -> list[str]:
    ring, notes = frame.ring, []
    shifted = {i for rest in rests for period in rest.periods for i in period}
    if not shifted.isdisjoint(frame.bare(frame.linear_entries)):
        notes.append("the motion is not periodic: stability is that of the points listed")
    assumed = [f"{ring.symbolic(p)} > 0" for p in ring.positive if p.level() == VARIABLE]
    return notes + ([f"only where {', '.join(assumed)}"] if assumed else [])


def equilibria(frame: Frame, starts: int = 320) -> Findings:
    """All of them exactly, or else what a search from so many starting points finds."""
    checkpoint("solving for the equilibria")
    lib("primdec.lib")
    with np.errstate(all="ignore"):
        exact = in_child(lambda: _solve(frame))
        rests = search(frame, starts) if exact is None else exact
    rests.sort(key=lambda rest: (rest.dimension, [round(x, 10) for x in rest.floats]))
    notes = [SEARCHED] * (exact is None) + _notes(frame, rests)
    return Findings(rests, exact is not None, notes)
