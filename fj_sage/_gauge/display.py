"""Gauge transformations and Dirac's classes, as text, LaTeX and HTML."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from .._display.markup import (
    MAX_ROWS,
    html_box,
    html_latex,
    html_line,
    html_math,
    html_section,
    html_table,
    html_text,
    latex_array,
    latex_text,
    typeset,
)
from .._display.words import counted

_UNFOLDED = 4  # expressions in a section that starts open

Variations = Sequence[tuple[Any, Any]]  # the coordinates that change, each with its change
Sections = Mapping[str, Sequence[Any]]  # expressions under their titles


def transformation_text(variations: Variations) -> str:
    return "Gauge transformation: " + ", ".join(f"δ{q} = {change}" for q, change in variations)


def _variation_cells(q: Any, change: Any) -> list[str]:
    return [rf"\delta {typeset(q)}", "=", typeset(change)]


def transformation_latex(variations: Variations) -> str:
    return latex_array([_variation_cells(*pair) for pair in variations], "rcl")


def transformation_html(variations: Variations) -> str:
    rows = [[html_latex(" ".join(_variation_cells(*pair)))] for pair in variations[:MAX_ROWS]]
    return html_box("Gauge transformation", html_table(rows, total=len(variations)))


def dirac_headline(primary: int, first: int, second: int) -> str:
    return (
        f"Dirac analysis: {counted(first + second, 'constraint')} ({primary} primary), "
        f"{first} first class and {second} second class"
    )


def dirac_latex(sections: Sections) -> str:
    rows = [
        [latex_text(title) if not k else "", typeset(value)]
        for title, values in sections.items()
        for k, value in enumerate(values)
    ]
    return latex_array(rows, "ll")


def dirac_html(headline: str, count: str, sections: Sections) -> str:
    parts = [html_line(html_text(count.replace("-", "−")))]
    for title, values in sections.items():
        if values:
            rows = [[html_math(value)] for value in values[:MAX_ROWS]]
            table = html_table(rows, total=len(values))
            parts.append(html_section(title, table, is_open=len(values) <= _UNFOLDED))
    return html_box(headline, *parts)
