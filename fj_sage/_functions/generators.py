"""What a generator of the exact ring stands for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from .._algebra.fractions import Fraction
from .._types import Expression


@dataclass
class Generator:
    """``label`` identifies it across rings; ``slope(k)`` is its derivative by argument k.

    A sine comes right after the cosine of its angle.
    """

    kind: str  # symbol, constant, sin, cos, exp, log, root, arcsin, arctan or function
    label: str
    expression: Expression
    arguments: tuple[Fraction, ...] = ()
    slope: Callable[[int], Fraction] | None = None
    symbols: frozenset[int] = frozenset()  # those that it depends on
    detail: Any = None  # a root's index; a function's call, operator and differentiated slots
    partials: dict[int, Fraction] = field(default_factory=dict)
