"""Equilibria in words, in LaTeX and in HTML."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from .._display.markup import (
    MAX_ROWS,
    Math,
    Phrase,
    commas,
    html_box,
    html_latex,
    html_phrase,
    html_table,
    html_text,
    latex_array,
    latex_phrase,
    latex_text,
    plain_phrase,
    typeset,
)
from .._display.words import counted
from .._reading.symbols import symbol

if TYPE_CHECKING:
    from .rest import Findings, Rest


def verdict(rest: Rest) -> str:
    spectrum = rest.spectrum
    if rest.dimension:
        return f"family of dimension {rest.dimension}"
    if spectrum is None:
        return "on a fold (Pf f = 0)"
    positive, negative, zero = spectrum.signature
    if not positive + negative + zero:
        return "stable, with no degree of freedom"
    if spectrum.stable is None:
        return "too degenerate for floating point to decide its stability"
    word = "stable" if spectrum.stable else "unstable"
    if zero:
        return f"linearly {word}, with a zero eigenvalue"
    if positive and negative:
        return "linearly stable, with indefinite energy" if spectrum.stable else word
    return f"stable, at a {'minimum' if positive else 'maximum'} of the energy"


def _periods(names: Sequence[str], rest: Rest) -> Phrase:
    def grouped(items: list[Math]) -> Phrase:
        return items if len(items) == 1 else ["(", *commas(items), ")"]

    parts: list[str | Math] = []
    for period in rest.periods:
        angles = grouped([Math(symbol(names[i])) for i in period])
        parts += [", ", *angles, " modulo ", *grouped([*map(Math, period.values())])]
    return parts[1:]


def line(names: Sequence[str], rest: Rest) -> str:
    values = rest.point if rest.is_exact else [f"{x:.10g}" for x in rest.floats]
    place = ", ".join(f"{name} = {value}" for name, value in zip(names, values))
    if not rest.dimension:
        periods = f" ({plain_phrase(_periods(names, rest))})" if rest.periods else ""
        return f"{place}{periods}: {verdict(rest)}"
    equations = ", ".join(f"{equation} = 0" for equation in rest.equations) or "every point"
    return f"{verdict(rest)}{'' if rest.is_exact else f' through {place}'}: {equations}"


def _latex_place(names: Sequence[str], rest: Rest) -> str:
    if rest.dimension:
        parts = [f"{typeset(equation)} = 0" for equation in rest.equations]
    else:
        values = rest.point if rest.is_exact else [f"{x:.10g}" for x in rest.floats]
        shown = (value if isinstance(value, str) else typeset(value) for value in values)
        parts = [f"{typeset(symbol(name))} = {value}" for name, value in zip(names, shown)]
    return r",\ ".join(parts)


def _remark(names: Sequence[str], rest: Rest) -> Phrase:
    periods = [] if rest.dimension else _periods(names, rest)
    return [f"{verdict(rest)}; ", *periods] if periods else [verdict(rest)]


def latex_lines(names: Sequence[str], rests: Sequence[Rest], notes: Sequence[str] = ()) -> str:
    rows = [[_latex_place(names, rest), latex_phrase(_remark(names, rest))] for rest in rests]
    rows = rows or [[latex_text("no equilibrium"), ""]]
    return latex_array(rows + [[latex_text(note), ""] for note in notes], "ll")


def headline(found: Findings) -> str:
    families = sum(bool(rest.dimension) for rest in found.rests)
    points = len(found.rests) - families
    if not families:
        return counted(points, "equilibrium", "equilibria") if points else "No equilibrium"
    text = f"{counted(families, 'family', 'families')} of equilibria"
    return f"{text} and {counted(points, 'isolated one')}" if points else text


def summary(names: Sequence[str], found: Findings) -> str:
    lines = [line(names, rest) for rest in found.rests[:MAX_ROWS]]
    if len(found.rests) > MAX_ROWS:
        lines.append(f"and {len(found.rests) - MAX_ROWS} more")
    return "\n  ".join([headline(found), *lines, *found.notes])


def html_notes(notes: Sequence[str]) -> str:
    return "".join(f"<div><i>{html_text(note)}</i></div>" for note in notes)


def html_summary(names: Sequence[str], found: Findings) -> str:
    rows = [
        [html_latex(_latex_place(names, rest)), html_phrase(_remark(names, rest))]
        for rest in found.rests[:MAX_ROWS]
    ]
    table = html_table(rows, total=len(found.rests))
    return html_box(headline(found), table, html_notes(found.notes))
