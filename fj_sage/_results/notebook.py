"""A reduction and its system in HTML and LaTeX. Nothing here starts a long computation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from .._algebra.fractions import Fraction
from .._algebra.nested import Entry
from .._algebra.sparse import Vector
from .._display.markup import (
    MAX_ROWS,
    html_box,
    html_flow,
    html_latex,
    html_line,
    html_phrase,
    html_section,
    html_table,
    html_text,
    latex_array,
    latex_phrase,
    latex_text,
    typeset,
)
from .._iteration.chain import Chain
from .._mechanics.model import Model
from .._reading.scope import Scope
from .._reading.symbols import symbol
from .output import written
from .short_forms import across_roots, shortest
from .summary import notes

_MAX_TERMS = 60  # of one expression
_MAX_MATRIX = 14  # rows
_MAX_UNFOLDED = 8  # constraints that show without a click: the box still fits on a screen


def formula(model: Model, function: Entry, *, factored: bool = False) -> str:
    """LaTeX for a function, or for its size if it is long."""
    if isinstance(function, Fraction):
        function = across_roots(model.space, function)
    if function.size() > _MAX_TERMS:
        return latex_text(f"(an expression of {function.size()} terms)")
    return typeset(written(model.space, function, factored=factored and function.size() <= 12))


def latex_name(name: str) -> str:
    return typeset(symbol(name))


def _names_html(names: Sequence[str]) -> str:
    """A formula for each name, so that lines can break between them."""
    shown = ", ".join(html_latex(latex_name(name)) for name in names[:MAX_ROWS])
    return shown + f" <i>and {len(names) - MAX_ROWS} more</i>" * (len(names) > MAX_ROWS)


def system_latex(model: Model) -> str:
    """In full, so that it reads back as the same system."""
    from .._reading.latex.writing import Writer

    time = None if model.reading.time is None else repr(model.reading.time)
    value = Writer(
        model.reading.lagrangian, Scope(tuple(model.coordinates), time=time)
    ).lagrangian()
    return f"{_lagrangian_name(model)} = {value}"


def _lagrangian_name(model: Model) -> str:
    return r"\mathcal{L}" if "L" in (*model.names, *model.parameters) else "L"


def system_html(model: Model, remarks: Sequence[str] = ()) -> str:
    lists = {"coordinates": model.coordinates, "parameters": model.parameters}
    lists["functions"] = [function.name() for function in model.reading.functions]
    if not model.is_affine:
        lists["first-order variables"] = model.names
    rows = [[title, _names_html(names)] for title, names in lists.items() if names]
    lagrangian = model.space.elements[0]
    is_long = lagrangian.size() > 4 * _MAX_TERMS
    code = (
        f"{_lagrangian_name(model)} = {formula(model, lagrangian)}"
        if is_long
        else system_latex(model)
    )
    lines = [html_line(html_text(remark)) for remark in remarks]
    return html_box("Lagrangian system", html_line(html_latex(code)), html_table(rows), *lines)


def _facts(chain: Chain) -> list[tuple[str, str]]:
    facts = [
        ("status", chain.status),
        ("extended dimension", str(chain.bordering.size)),
        ("constraints", str(len(chain.constraints))),
        ("stages", str(len(chain.stages))),
    ]
    if chain.obstruction is None:
        facts.append(("degrees of freedom", str(chain.degrees_of_freedom)))
    return facts


def _constraints(chain: Chain) -> list[tuple[str, str]]:
    """The first constraints as equations. The first of each stage has that stage's title."""
    listed = [
        ("" if place else f"stage {number}", constraint)
        for number, stage in enumerate(chain.stages, 1)
        for place, constraint in enumerate(stage)
    ]
    return [
        (title, rf"\Omega_{{{k}}} = {formula(chain.model, c.function, factored=True)}")
        for k, (title, c) in enumerate(listed[:MAX_ROWS], 1)
    ]


def reduction_latex(chain: Chain) -> str:
    rows = [[latex_text(title), latex_text(value)] for title, value in _facts(chain)]
    rows += [[latex_text(title), code] for title, code in _constraints(chain)]
    if len(chain.constraints) > MAX_ROWS:
        rows.append(["", r"\vdots"])
    rows += [[latex_text("note"), latex_phrase(note)] for note in notes(chain)]
    return latex_array(rows, "ll")


def _matrix(model: Model, rows: Sequence[Vector]) -> str:
    """With lines between its blocks."""
    size, n = len(rows), len(model.names)
    if size > _MAX_MATRIX:
        return f"{size} × {size}, with {sum(map(len, rows))} nonzero entries: see plot()"
    cells = [[formula(model, r[j]) if j in r else "0" for j in range(size)] for r in rows]
    columns = f"{'c' * n}|{'c' * (size - n)}".rstrip("|")
    return html_latex(rf"\left({latex_array(cells, columns, rule=n if size > n else 0)}\right)")


def brackets_html(
    model: Model, rows: Sequence[Mapping[int, Entry]], chain: Chain | None = None
) -> str:
    """The nonzero brackets. With a chain, short ones are shortened further on its surface."""
    names = model.names
    pairs = [(i, j) for i, row in enumerate(rows) for j in sorted(row) if i < j < len(names)]
    lines = []
    for i, j in pairs[:MAX_ROWS]:
        value = rows[i][j]
        if chain and isinstance(value, Fraction) and value.size() <= _MAX_TERMS:
            value = shortest(chain, value)
        left = rf"\{{{latex_name(names[i])}, {latex_name(names[j])}\}}"
        lines.append(f"{left} = {formula(model, value)}")
    return html_flow([*map(html_latex, lines)] or ["all are zero"], len(pairs))


def reduction_html(chain: Chain) -> str:
    model = chain.model
    parts = [html_table([[title, f"<b>{value}</b>"] for title, value in _facts(chain)])]
    parts += [html_line(f"<i>{html_phrase(note)}</i>") for note in notes(chain)]
    if chain.constraints:
        rows = [[t.replace(" ", "&nbsp;"), html_latex(code)] for t, code in _constraints(chain)]
        table = html_table(rows, total=len(chain.constraints))
        parts.append(html_section("Constraints", table, is_open=len(rows) <= _MAX_UNFOLDED))
    names = _names_html([*model.names, *chain.multipliers])
    parts.append(html_section("Extended variables", html_line(names)))
    parts.append(html_section("Extended matrix", html_line(_matrix(model, chain.bordering.rows))))
    known = chain.bordering.known_inverse
    if len(known) >= len(model.names):
        parts.append(html_section("Brackets", brackets_html(model, known, chain)))
    return html_box("Faddeev–Jackiw reduction", *parts)
