"""Building blocks for LaTeX and HTML. Users' text is escaped, and long results are abridged."""

from __future__ import annotations

import re
from collections.abc import Sequence
from html import escape
from typing import Any, NamedTuple, Union

from sage.misc.latex import latex

MAX_ROWS = 24  # that a notebook shows of one list or table
_MAX_FORMULA = 3000  # characters of LaTeX in one formula that a notebook is asked to typeset

# Written in math mode, as MathJax prints the escapes inside \text literally.
_SPECIAL = {c: f"\\{c}" for c in "#$%&_{}"} | {
    "\\": r"\backslash{}",
    "~": r"{\sim}",
    "^": r"\hat{}",
}
# The space between two factors, one of which is a name of several letters.
_GAP = re.compile(r"(\\mathit\{\w+\}) (?=[^\W\d]|\\[a-zA-Z])|(?<=[\w}]) (?=\\mathit\{)")


class Math(NamedTuple):
    """A formula among words. The ``tail`` reads the same in text and in LaTeX."""

    value: Any
    tail: str = ""

    def __str__(self) -> str:
        return f"{self.value}{self.tail}"

    def latex(self) -> str:
        is_words = isinstance(self.value, str)
        return (latex_text(self.value) if is_words else typeset(self.value)) + self.tail


Phrase = Sequence[Union[str, Math]]


def commas(formulas: Sequence[Math]) -> Phrase:
    parts: list[str | Math] = []
    for formula in formulas:
        parts += [", ", formula]
    return parts[1:]


def plain_phrase(phrase: Phrase) -> str:
    return "".join(map(str, phrase))


def latex_phrase(phrase: Phrase) -> str:
    return "".join(latex_text(p) if isinstance(p, str) else p.latex() for p in phrase)


def html_phrase(phrase: Phrase) -> str:
    return "".join(html_text(p) if isinstance(p, str) else html_latex(p.latex()) for p in phrase)


def typeset(value: Any) -> str:
    """Sage's LaTeX, with thin spaces so that px*py*y does not read as pxpyy."""
    return _GAP.sub(r"\1 \\, ", str(latex(value)))


def latex_text(text: str) -> str:
    """Words, for use inside a formula."""
    parts = re.split(f"([{re.escape(''.join(_SPECIAL))}])", text)
    return "".join(_SPECIAL.get(part, rf"\text{{{part}}}") for part in parts if part)


def latex_array(rows: Sequence[Sequence[str]], columns: str, *, rule: int = 0) -> str:
    """An array of cells that are LaTeX already. A line follows the first ``rule`` rows."""
    lines = [" & ".join(row) + r" \\" for row in rows]
    if rule:
        lines[rule - 1] += r" \hline"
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
    return html_latex(typeset(value))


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


def html_flow(items: Sequence[str], total: int) -> str:
    """Items that are HTML already, side by side as far as they fit. ``total`` counts them all."""
    more = [f"<i>and {total - len(items)} more</i>"] if total > len(items) else []
    cells = "".join(f"<div>{item}</div>" for item in (*items, *more))
    style = "display:flex;flex-wrap:wrap;align-items:baseline;gap:0.7em 2.5em;margin:0.5em 0"
    return f'<div style="{style}">{cells}</div>'


def html_line(body: str) -> str:
    """A paragraph. The body is HTML."""
    return f'<div style="margin:0.4em 0">{body}</div>'


def html_section(title: str, body: str, *, is_open: bool = False) -> str:
    """A part that unfolds. The title is words, and the body is HTML."""
    summary = f'<summary style="cursor:pointer;display:list-item">{html_text(title)}</summary>'
    return f"<details{' open' * is_open}>{summary}{body}</details>"


def html_box(title: str, *parts: str) -> str:
    """A framed result. The title is words, and the parts are HTML."""
    style = (
        "display:inline-block;max-width:100%;overflow-x:auto;box-sizing:border-box;"
        "border:1px solid #8888;border-radius:6px;padding:0.5em 0.9em"
    )
    return f'<div style="{style}"><b>{html_text(title)}</b>{"".join(parts)}</div>'


def latex_equations(equations: Sequence[tuple[str, Any]]) -> str:
    """Each has a left side that is LaTeX already, and a value."""
    return latex_array([[left, "=", typeset(value)] for left, value in equations], "rcl")


def html_equations(title: str, equations: Sequence[tuple[str, Any]]) -> str:
    rows = [[html_latex(f"{left} = {typeset(value)}")] for left, value in equations[:MAX_ROWS]]
    return html_box(title, html_table(rows, total=len(equations)))
