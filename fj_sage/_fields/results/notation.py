"""Expressions in jets, and operators, as text and as LaTeX."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..._display.markup import typeset
from ..._types import Expression
from ..brackets import Named, Written
from ..density import Density


class Line(NamedTuple):
    """One formula, in both forms."""

    text: str
    latex: str


class Typesetter:
    """For one theory."""

    def __init__(self, density: Density) -> None:
        self._density = density

    def expression(self, expression: Expression) -> Line:
        return Line(str(expression), typeset(expression))

    def operator(self, operator: Written) -> Line:
        parts = [operator.local, operator.rational]
        words = [
            " ".join(str(a) if isinstance(a, Named) else f"({a})" for a in w)
            for w in operator.products
        ]
        text = " + ".join([*(str(p) for p in parts if not p.is_trivial_zero()), *words]) or "0"
        return Line(text, typeset(operator.local + operator.rational))

    def equations(self, expressions: Sequence[Expression]) -> list[Line]:
        """Expressions that vanish."""
        return [self.expression(expression) for expression in expressions]
