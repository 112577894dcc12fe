"""Building blocks for LaTeX and HTML. Users' text is escaped, and long results are abridged."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import Any

from sage.misc.latex import latex

MAX_ROWS = 24  # that a notebook shows of one list or table
_MAX_FORMULA = 3000  # characters of LaTeX in one formula that a notebook is asked to typeset

_SPECIAL = {c: f"\\{c}" for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
}


def latex_text(text: str) -> str:
    """Words, for use inside a formula."""
    return r"\text{" + text.translate(str.maketrans(_SPECIAL)) + "}"


def latex_array(rows: Sequence[Sequence[str]], columns: str, *, header: bool = False) -> str:
    """An array of cells that are LaTeX already. With ``header``, a rule follows the first row."""
    lines = [" & ".join(row) + r" \\" for row in rows]
    if header:
        lines[0] += r" \hline"
    return "\n".join([rf"\begin{{array}}{{{columns}}}", *lines, r"\end{array}"])


def html_text(text: str) -> str:
    """Words. Dollars and backslashes are set apart, so that MathJax leaves them alone."""
    return escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def html_latex(code: str) -> str:
    """A formula, from its LaTeX."""
    if len(code) > _MAX_FORMULA:
        return "<i>(too long to show)</i>"
    return rf"\(\displaystyle {escape(code)}\)"


def html_math(value: Any) -> str:
    """A formula, from anything that Sage can typeset."""
    return html_latex(str(latex(value)))


def html_table(rows: Sequence[Sequence[str]], header: Sequence[str] = (), total: int = 0) -> str:
    """A table of cells that are HTML already. ``total`` counts the rows, if not all are given."""

    def line(cells: Sequence[str], tag: str) -> str:
        shown = "".join(f'<{tag} style="text-align:left">{cell}</{tag}>' for cell in cells)
        return f"<tr>{shown}</tr>"

    lines = [line(header, "th")] if header else []
    lines += [line(row, "td") for row in rows[:MAX_ROWS]]
    hidden = max(total, len(rows)) - min(len(rows), MAX_ROWS)
    if hidden:
        lines.append(line([f"<i>and {hidden} more</i>"], "td"))
    return f'<table style="margin:0.3em 0;width:auto">{"".join(lines)}</table>'


def html_section(title: str, body: str) -> str:
    """A part that unfolds. The title is words, and the body is HTML."""
    summary = f'<summary style="cursor:pointer;display:list-item">{html_text(title)}</summary>'
    return f"<details>{summary}{body}</details>"


def html_box(title: str, *parts: str) -> str:
    """A framed result. The title is words, and the parts are HTML."""
    style = (
        "display:inline-block;max-width:100%;overflow-x:auto;box-sizing:border-box;"
        "border:1px solid #8888;border-radius:6px;padding:0.5em 0.9em"
    )
    return f'<div style="{style}"><b>{html_text(title)}</b>{"".join(parts)}</div>'
