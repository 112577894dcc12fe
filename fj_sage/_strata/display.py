"""Strata as text, LaTeX and HTML."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from .._display.markup import (
    MAX_ROWS,
    html_box,
    html_latex,
    html_table,
    html_text,
    latex_array,
    latex_text,
    typeset,
)
from .._display.words import counted
from .._reading.symbols import symbol
from .._types import Expression

_HEADER = ("condition", "status", "constraints", "degrees of freedom")
_EVERYWHERE = "no condition"


@dataclass(frozen=True)
class Row:
    """In each of the ``inequations`` some member is nonzero. Counts are None if inconsistent."""

    equations: Sequence[Expression]
    inequations: Sequence[Sequence[Expression]]
    status: str
    constraints: int | None
    freedom: int | None

    def cells(self) -> list[str]:
        counts = (self.constraints, self.freedom)
        return [self.status, *("-" if count is None else str(count) for count in counts)]


def _group(members: Sequence[Expression], show: Callable[[Any], Any], brackets: str) -> str:
    shown = ", ".join(str(show(member)) for member in members)
    return shown if len(members) == 1 else brackets % shown


def _text(members: Sequence[Expression]) -> str:
    return _group(members, str, "(%s)")


def _latex(members: Sequence[Expression]) -> str:
    return _group(members, typeset, r"\left(%s\right)")


def condition_text(row: Row) -> str:
    parts = [f"{e} = 0" for e in row.equations] + [f"{_text(g)} != 0" for g in row.inequations]
    return ", ".join(parts) or _EVERYWHERE


def condition_latex(row: Row) -> str:
    parts = [f"{typeset(equation)} = 0" for equation in row.equations]
    parts += [rf"{_latex(group)} \neq 0" for group in row.inequations]
    return r",\; ".join(parts) or latex_text(_EVERYWHERE)


def _outcome(row: Row) -> str:
    if row.constraints is None or row.freedom is None:
        return row.status
    freedom = counted(row.freedom, "degree of freedom", "degrees of freedom")
    return f"{row.status}, {freedom}, {counted(row.constraints, 'constraint')}"


def row_text(row: Row) -> str:
    return f"Stratum ({condition_text(row)}): {_outcome(row)}"


def row_latex(row: Row) -> str:
    return rf"{condition_latex(row)} \;:\; {latex_text(_outcome(row))}"


def row_html(row: Row) -> str:
    return html_box("Stratum", _html_rows([row]))


def _html_rows(rows: Sequence[Row]) -> str:
    shown = [[html_latex(condition_latex(r)), *map(html_text, r.cells())] for r in rows[:MAX_ROWS]]
    return html_table(shown, _HEADER, len(rows))


@dataclass(frozen=True)
class Table:
    """``poles`` are groups that do not vanish together. ``assumes_signs`` is for roots."""

    rows: Sequence[Row]
    generic: Sequence[str]
    poles: Sequence[Sequence[Expression]]
    assumes_signs: bool

    def _notes(self) -> list[tuple[str, str, str]]:
        """Each as words, and a formula that follows them in text and in LaTeX."""
        notes = []
        if self.poles:
            text = " or ".join(f"{_text(pole)} = 0" for pole in self.poles)
            code = latex_text(" or ").join(f"{_latex(pole)} = 0" for pole in self.poles)
            notes.append(("no stratum where the Lagrangian is undefined: ", text, code))
        if self.generic:
            code = ", ".join(typeset(symbol(name)) for name in self.generic)
            notes.append(("kept generic: ", ", ".join(self.generic), code))
        if self.assumes_signs:
            notes.append(("signs were assumed: see the assumptions() of each reduction", "", ""))
        return notes

    def text(self) -> str:
        lines = [_HEADER, *((condition_text(row), *row.cells()) for row in self.rows)]
        widths = [max(map(len, column)) for column in zip(*lines)]
        lines.insert(1, tuple("-" * width for width in widths))
        table = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
        return "\n".join([*table, *(words + text for words, text, _ in self._notes())])

    def latex(self) -> str:
        rows = [[condition_latex(row), *map(latex_text, row.cells())] for row in self.rows]
        table = latex_array([list(map(latex_text, _HEADER)), *rows], "llrr", rule=1)
        notes = [[latex_text(words) + code] for words, _, code in self._notes()]
        return latex_array([[table], *notes], "l") if notes else table

    def html(self) -> str:
        notes = (
            f"<div>{html_text(words)}{html_latex(code) if code else ''}</div>"
            for words, _, code in self._notes()
        )
        return html_box(counted(len(self.rows), "stratum", "strata"), _html_rows(self.rows), *notes)
