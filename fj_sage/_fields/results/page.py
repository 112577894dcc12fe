"""What a result shows, once for text, LaTeX and HTML."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ..._display.markup import (
    MAX_ROWS,
    Math,
    Phrase,
    html_box,
    html_latex,
    html_line,
    html_section,
    html_table,
    html_text,
    latex_array,
    latex_phrase,
    latex_text,
    plain_phrase,
)
from ..._results.base import Immutable
from ..index_forms.spelling import Line

_PIECE = 160  # characters of LaTeX after which a line of a notebook may break, before a sign
_BREAKS = re.compile(r"\\left(?![a-z])|\\right(?![a-z])|\\[{}]|[{}]| [-+] ")


class Row(NamedTuple):
    """A label stands only beside the first of the rows that it describes."""

    label: str
    phrase: Phrase


def rows_of(label: str, phrases: Sequence[Phrase | Line], more: int = 0) -> list[Row]:
    """The first of them. There may be ``more``, which have not been written."""
    shown = [[Math(p)] if isinstance(p, Line) else p for p in phrases[:MAX_ROWS]]
    if hidden := len(phrases) - len(shown) + more:
        shown.append([f"and {hidden} more"])
    return [Row("" if k else label, phrase) for k, phrase in enumerate(shown)]


def _pieces(code: str) -> list[str]:
    cuts, depth = [0], 0
    for match in _BREAKS.finditer(code):
        depth += (match[0] in ("{", r"\left")) - (match[0] in ("}", r"\right"))
        if not depth and match[0][0] == " " and match.start() - cuts[-1] > _PIECE:
            cuts.append(match.start())
    return ["{}" * bool(a) + code[a:b] for a, b in zip(cuts, [*cuts[1:], len(code)])]


def _html(phrase: Phrase) -> str:
    return "".join(
        html_text(part)
        if isinstance(part, str)
        else " ".join(map(html_latex, _pieces(part.latex())))
        for part in phrase
    )


def _table(rows: Sequence[Row]) -> str:
    has_labels = any(row.label for row in rows)
    cells = [
        [html_text(label).replace(" ", "&nbsp;") + "&emsp;"] * has_labels + [_html(phrase)]
        for label, phrase in rows
    ]
    return "".join(html_table(cells[k : k + MAX_ROWS]) for k in range(0, len(cells), MAX_ROWS))


@dataclass
class Page:
    """The ``folded`` rows are only for a notebook, which opens them on a click."""

    title: str
    rows: list[Row] = field(default_factory=list)
    notes: list[Phrase] = field(default_factory=list)
    folded: dict[str, list[Row]] = field(default_factory=dict)

    def text(self) -> str:
        lines, indent = [], 0
        for label, phrase in self.rows:
            indent = len(label) + 2 if label else indent
            lines.append((f"{label}: " if label else " " * indent) + plain_phrase(phrase))
        lines += map(plain_phrase, self.notes)
        return "\n  ".join([self.title, *lines]) if self.title else "\n".join(lines)

    def _latex_rows(self) -> list[str]:
        lines, front = [], ""
        for label, phrase in self.rows:
            front = latex_text(f"{label}:") + r" \quad " if label else front
            own = rf"\phantom{{{front}}} " if front and not label else front
            lines.append(own + latex_phrase(phrase))
        return lines + list(map(latex_phrase, self.notes))

    def latex(self) -> str:
        lines = [latex_text(self.title)] * bool(self.title) + self._latex_rows()
        return lines[0] if len(lines) == 1 else latex_array([[line] for line in lines], "l")

    def document(self) -> str:
        """As a part of a LaTeX file."""
        body = " \\\\\n".join(f"  & {line}" for line in self._latex_rows())
        return "\n".join(
            [f"% {self.title}", *[r"\begin{align*}", body, r"\end{align*}"] * bool(body)]
        )

    def html(self, heading: str = "") -> str:
        """A title is parted at its colon."""
        title, _, verdict = (self.title or heading).partition(": ")
        parts = [html_line(html_text(verdict))] * bool(verdict) + [_table(self.rows)]
        parts += [html_line(f"<i>{_html(note)}</i>") for note in self.notes]
        parts += [html_section(name, _table(rows)) for name, rows in self.folded.items()]
        title = title.replace("Faddeev-Jackiw", "Faddeev–Jackiw")
        return html_box(title, *parts) if title else "".join(parts)


class Shown(Immutable):
    """A result with a page, which is written when it is first asked for."""

    def _written(self) -> Page:
        raise NotImplementedError

    @cached_property
    def _page(self) -> Page:
        return self._written()

    def _repr_(self) -> str:
        return self._page.text()

    def _latex_(self) -> str:
        return self._page.latex()

    def _repr_html_(self) -> str:
        return self._page.html()
