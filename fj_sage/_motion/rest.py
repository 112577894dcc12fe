"""What is found of the equilibria, as data that survives pickling."""

from __future__ import annotations

from dataclasses import dataclass, field

from .._types import Expression
from .spectrum import Spectrum


@dataclass(frozen=True)
class Rest:
    """An isolated equilibrium, or a family with its ``equations`` and one of its points.

    ``spectrum`` is None for a family and where Pf f = 0. A shift by any of ``periods``, each of
    which gives the change of some variables by position, leads to another equilibrium.
    """

    point: tuple[Expression, ...]
    floats: tuple[float, ...]
    spectrum: Spectrum | None = None
    periods: tuple[dict[int, Expression], ...] = ()
    dimension: int = 0
    equations: tuple[Expression, ...] = ()
    is_exact: bool = True


@dataclass(frozen=True)
class Findings:
    rests: list[Rest]
    is_complete: bool = True
    notes: list[str] = field(default_factory=list)
