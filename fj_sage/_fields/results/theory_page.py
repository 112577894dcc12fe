"""A field theory as it was read, so that a misreading shows."""

from __future__ import annotations

from collections.abc import Sequence

from ..._display.markup import MAX_ROWS, Math, Phrase, commas
from ..._reading.indices.families import Family
from ..._reading.indices.ranges import Range
from ..density import Density
from ..index_forms.contractions import EVERYWHERE
from ..index_forms.polynomials import MAX_TERMS
from ..index_forms.spelling import Line, joined, letter, named
from ..index_forms.vocabulary import Tensor, given_families
from .definitions import definitions, with_names
from .notation import Typesetter
from .page import Page, Row, rows_of

_DENSITY = Line("ℒ = ", r"\mathcal{L} = ")


def _headline(density: Density) -> str:
    reading, parameters = density.reading, density.parameters
    text = f"Field theory of {', '.join(family.stem for family in reading.fields)}"
    word = "parameter" if len(parameters) == 1 else "parameters"
    tail = f" with {word} {', '.join(parameters)}" if parameters else ""
    return f"{text} on ({', '.join(reading.spacetime)}){tail}"


def _signs(signs: Sequence[int]) -> str:
    return "".join("+" if sign > 0 else "-" for sign in signs)


def _range(over: Range) -> Phrase:
    size = f" from {over.values[0]} to {over.values[-1]}"
    if over.kind == "signature":
        size += f", with signature {_signs(over.declaration)}"
    elif over.kind == "algebra":
        size += f", in {over.declaration if isinstance(over.declaration, str) else 'a Lie algebra'}"
    return [Math(joined(map(letter, over.letters), ", ")), size]


def _names(show: Typesetter, families: Sequence[Family]) -> Phrase:
    parts: list[str | Math] = []
    for family in families[:MAX_ROWS]:
        kinds = ("symmetric" if s.sign > 0 else "antisymmetric" for s in family.symmetries)
        parts += [", ", Math(show.name(show.vocabulary.number(Tensor(family))))]
        parts += [f" ({', '.join(kinds)})"] * bool(family.symmetries)
    return parts[1:] + [f" and {len(families) - MAX_ROWS} more"] * (len(families) > MAX_ROWS)


def theory_latex(density: Density) -> str:
    """In full, and without definitions."""
    show = Typesetter(density)
    return (
        _DENSITY + show.line(show.poly(density.reading.lagrangian), EVERYWHERE, MAX_TERMS)
    ).latex


def theory_page(density: Density, text: str | None) -> Page:
    """The ``text`` that it was read from, if that is known, lets the definitions stand."""
    show, reading = Typesetter(density), density.reading
    defined = (definitions(show) if text else None) or {}
    value = with_names(text, reading, list(defined)) if text and defined else None
    lines = []
    for family, polys in defined.items() if value is not None else ():
        tensor = show.vocabulary.declare(family)
        found = [a + " = " + show.writer.line(b) for a, b in show.assignments(tensor, polys)]
        lines += found or [show.name(tensor) + " = 0"]
    poly = show.poly(reading.lagrangian if value is None else value)
    rows = rows_of("density", [_DENSITY + show.line(poly, EVERYWHERE)]) + rows_of("where", lines)
    rows.append(Row("fields", _names(show, reading.fields)))
    declared = given_families(reading)
    known = {name for family in declared for name in family.independent}
    declared += [Family(f.name()) for f in reading.functions if f.name() not in known]
    if declared:
        rows.append(Row("given functions", _names(show, declared)))
    rows += rows_of("indices", [_range(over) for over in reading.ranges[2:]])
    signs = _signs(reading.signature)
    rows.append(Row("signature", [Math(Line(signs, "".join(f"{{{s}}}" for s in signs)))]))
    return Page(_headline(density), rows)


def theory_html(page: Page, density: Density, text: str | None) -> str:
    """The headline is spelled out in rows."""
    lists = {"parameters": density.parameters, "spacetime": density.reading.spacetime}
    more = [
        Row(
            label,
            [
                *commas([Math(named(n)) for n in names[:MAX_ROWS]]),
                *[", …"] * bool(names[MAX_ROWS:]),
            ],
        )
        for label, names in lists.items()
        if names
    ]
    typed = [[one] for one in (text, *density.reading.notation.definitions) if text and one]
    folded = {"As typed": rows_of("", typed)} if typed else {}
    return Page("Field theory", [*page.rows[:-1], *more, page.rows[-1]], [], folded).html()
