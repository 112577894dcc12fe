"""What a derivation rests on, alike for mechanics and for fields. All of it is symbolic.

Constraints are known by their places in one list, in the order in which they were found.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from .._algebra.fractions import Fraction
from .._display.markup import Phrase
from .._types import Expression
from .blocks import Block

Sparse = dict[int, Expression]  # a missing entry is zero


@dataclass
class Step:
    """The left null vectors of the ``rows`` of [f⁰; ∇Ω], for the constraints in ``conditions``.

    A contraction ``is_new`` if it does not vanish on the surface so far. The step ``adds``
    constraints: gauge conditions if it ``is_imposed``. It leaves ``others`` aside, the constraints
    of the components that are not followed.
    """

    conditions: list[int]
    rows: list[Sparse]
    right: list[Expression]
    null_vectors: list[Sparse]
    contractions: list[Expression]
    is_new: list[bool]
    adds: list[int] = field(default_factory=list)
    is_imposed: bool = False
    others: list[list[Expression]] = field(default_factory=list)


class Numbering:
    """Gives each constraint its place."""

    def __init__(self, show: Callable[[Fraction], Expression]) -> None:
        self._show, self._places = show, dict[Fraction, int]()
        self.constraints: list[Expression] = []

    def __call__(self, functions: Iterable[Fraction]) -> list[int]:
        places = []
        for function in functions:
            if function not in self._places:
                self._places[function] = len(self.constraints)
                self.constraints.append(self._show(function))
            places.append(self._places[function])
        return places


class Notation(Protocol):
    """How the values of a record are written: as LaTeX, and as the user's objects."""

    def name(self, name: str) -> str: ...

    def function(self, value: Expression) -> str: ...

    def energy(self, value: Expression) -> str: ...

    def entry(self, value: Expression) -> str:
        """Of a matrix or a null vector: in a field theory, an operator."""

    def external(self, value: Expression) -> Any: ...

    def conventions(self) -> list[Phrase]:
        """What the formulas so far have used without saying."""


@dataclass
class Record:
    """``lagrangian`` is LaTeX. ``definitions`` has ∂L/∂q̇ for the momenta that replace velocities.

    Solving for those assumed that the ``divisors`` do not vanish. The ``kept`` velocities stay
    variables, and the ``tied`` positions have a derivative that is a position too.

    The ``final`` constraints border f, which has some ``rank`` if the system is consistent.
    The ``findings`` follow the verdict.
    """

    notation: Notation
    is_field: bool
    headline: str
    lagrangian: str
    premises: list[Block]
    names: list[str]
    momenta: Mapping[str, str]  # the name of each position's
    definitions: Mapping[str, Expression]
    divisors: list[Expression]
    kept: list[str]
    tied: list[str]
    one_form: Sparse
    potential: Expression
    has_time: bool
    has_branches: bool
    constraints: list[Expression]
    steps: list[Step]
    final: list[int]
    extended: list[Sparse]
    rank: int | None
    freedom: Any
    gauge_count: int
    findings: list[Block]
