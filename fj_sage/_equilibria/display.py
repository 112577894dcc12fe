"""Equilibria in words, in LaTeX and in HTML."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from .._display import markup
from .._display.markup import MAX_ROWS, Math, Phrase, commas, latex_text, typeset
from .._display.words import assignments, counted
from .._reading.symbols import symbol

if TYPE_CHECKING:
    from .point import EquilibriumData


def verdict(data: EquilibriumData) -> str:
    spectrum = data.spectrum
    if data.dimension:
        return f"family of dimension {data.dimension}"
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


def _periods(names: Sequence[str], data: EquilibriumData) -> Phrase:
    def grouped(items: list[Math]) -> Phrase:
        return items if len(items) == 1 else ["(", *commas(items), ")"]

    parts: list[str | Math] = []
    for period in data.periods:
        angles = grouped([Math(symbol(names[i])) for i in period])
        parts += [", ", *angles, " modulo ", *grouped([*map(Math, period.values())])]
    return parts[1:]


def line(names: Sequence[str], data: EquilibriumData) -> str:
    values = data.point if data.is_exact else [f"{x:.10g}" for x in data.floats]
    place = assignments(zip(names, values))
    if not data.dimension:
        periods = f" ({markup.plain_phrase(_periods(names, data))})" if data.periods else ""
        return f"{place}{periods}: {verdict(data)}"
    equations = ", ".join(f"{equation} = 0" for equation in data.equations) or "every point"
    return f"{verdict(data)}{'' if data.is_exact else f' through {place}'}: {equations}"


def _latex_place(names: Sequence[str], data: EquilibriumData) -> str:
    if data.dimension:
        parts = [f"{typeset(equation)} = 0" for equation in data.equations]
    else:
        values = data.point if data.is_exact else [f"{x:.10g}" for x in data.floats]
        shown = (value if isinstance(value, str) else typeset(value) for value in values)
        parts = [f"{typeset(symbol(name))} = {value}" for name, value in zip(names, shown)]
    return r",\ ".join(parts)


def _remark(names: Sequence[str], data: EquilibriumData) -> Phrase:
    periods = [] if data.dimension else _periods(names, data)
    return [f"{verdict(data)}; ", *periods] if periods else [verdict(data)]


def latex_lines(
    names: Sequence[str], found: Sequence[EquilibriumData], notes: Sequence[str] = ()
) -> str:
    rows = [
        [_latex_place(names, data), markup.latex_phrase(_remark(names, data))] for data in found
    ]
    rows = rows or [[latex_text("no equilibrium"), ""]]
    return markup.latex_array(rows + [[latex_text(note), ""] for note in notes], "ll")


def headline(found: Sequence[EquilibriumData]) -> str:
    families = sum(bool(data.dimension) for data in found)
    points = len(found) - families
    if not families:
        return counted(points, "equilibrium", "equilibria") if points else "No equilibrium"
    text = f"{counted(families, 'family', 'families')} of equilibria"
    return f"{text} and {counted(points, 'isolated one')}" if points else text


def summary(names: Sequence[str], found: Sequence[EquilibriumData], notes: Sequence[str]) -> str:
    lines = [line(names, data) for data in found[:MAX_ROWS]]
    if len(found) > MAX_ROWS:
        lines.append(f"and {len(found) - MAX_ROWS} more")
    return "\n  ".join([headline(found), *lines, *notes])


def html_notes(notes: Sequence[str]) -> str:
    return "".join(f"<div><i>{markup.html_text(note)}</i></div>" for note in notes)


def html_summary(
    names: Sequence[str], found: Sequence[EquilibriumData], notes: Sequence[str]
) -> str:
    rows = [
        [markup.html_latex(_latex_place(names, data)), markup.html_phrase(_remark(names, data))]
        for data in found[:MAX_ROWS]
    ]
    table = markup.html_table(rows, total=len(found))
    return markup.html_box(headline(found), table, html_notes(notes))
