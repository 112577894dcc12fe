"""Strata as text, LaTeX and HTML."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from .._display import markup
from .._display.markup import MAX_ROWS, Math, Phrase, html_box, latex_array, latex_text, typeset
from .._display.words import counted
from .._reading.symbols import symbol
from .._types import Expression
from .partition import KEPT_GENERIC, Case, Partition

_HEADER = ("condition", "status", "constraints", "degrees of freedom", "gauge functions")
_EVERYWHERE = "no condition"


def _header(cases: Sequence[Case]) -> tuple[str, ...]:
    """A field theory's signature has the number of gauge functions too."""
    return _HEADER[: 1 + max(3, *(len(case.signature) for case in cases))]


def _cells(case: Case, header: Sequence[str]) -> list[str]:
    status, freedom, constraints, *more = (*case.signature, "-", "-", "-")[: len(header) - 1]
    return [status, *map(str, (constraints, freedom, *more))]


def _group(members: Sequence[Expression]) -> Any:
    return members[0] if len(members) == 1 else tuple(members)


def _condition_text(case: Case) -> str:
    parts = [f"{e} = 0" for e in case.equations] + [f"{_group(g)} != 0" for g in case.inequations]
    return ", ".join(parts) or _EVERYWHERE


def _condition_latex(case: Case) -> str:
    parts = [f"{typeset(equation)} = 0" for equation in case.equations]
    parts += [rf"{typeset(_group(group))} \neq 0" for group in case.inequations]
    return r",\; ".join(parts) or latex_text(_EVERYWHERE)


def _outcome(case: Case) -> str:
    status, *counts = case.signature
    if not counts:
        return status
    freedom = counted(counts[0], "degree of freedom", "degrees of freedom")
    return f"{status}, {freedom}, {counted(counts[1], 'constraint')}"


def row_text(case: Case) -> str:
    return f"Stratum ({_condition_text(case)}): {_outcome(case)}"


def row_latex(case: Case) -> str:
    return rf"{_condition_latex(case)} \;:\; {latex_text(_outcome(case))}"


def row_html(case: Case) -> str:
    return html_box("Stratum", _html_rows([case]))


def _html_rows(cases: Sequence[Case]) -> str:
    shown = [
        [markup.html_latex(_condition_latex(c)), *_cells(c, _header(cases))]
        for c in cases[:MAX_ROWS]
    ]
    return markup.html_table(shown, _header(cases), len(cases))


def _notes(partition: Partition) -> Iterator[Phrase]:
    if partition.poles:
        poles = [part for pole in partition.poles for part in (" or ", Math(_group(pole), " = 0"))]
        yield ["no stratum where the Lagrangian is undefined: ", *poles[1:]]
    generic = [KEPT_GENERIC, *markup.commas([Math(symbol(name)) for name in partition.generic])]
    for reason in partition.completeness.reasons:
        yield generic if reason.startswith(KEPT_GENERIC) else [reason]
    if any(case.assumes_signs for case in partition.cases):
        yield ["signs were assumed: see the assumptions() of each reduction"]


def table_text(partition: Partition) -> str:
    header = _header(partition.cases)
    lines = [header, *((_condition_text(case), *_cells(case, header)) for case in partition.cases)]
    widths = [max(map(len, column)) for column in zip(*lines)]
    lines.insert(1, tuple("-" * width for width in widths))
    table = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
    return "\n".join([*table, *map(markup.plain_phrase, _notes(partition))])


def table_latex(partition: Partition) -> str:
    header = _header(partition.cases)
    rows = [
        [_condition_latex(case), *map(latex_text, _cells(case, header))] for case in partition.cases
    ]
    table = latex_array(
        [list(map(latex_text, header)), *rows], "ll".ljust(len(header), "r"), rule=1
    )
    notes = [[markup.latex_phrase(note)] for note in _notes(partition)]
    return latex_array([[table], *notes], "l") if notes else table


def table_html(partition: Partition) -> str:
    notes = (f"<div>{markup.html_phrase(note)}</div>" for note in _notes(partition))
    title = counted(len(partition.cases), "stratum", "strata")
    return html_box(title, _html_rows(partition.cases), *notes)
