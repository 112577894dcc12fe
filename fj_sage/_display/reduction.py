"""A reduction and its system in HTML and LaTeX. Nothing here starts a computation."""

from __future__ import annotations

from collections.abc import Sequence

from sage.misc.latex import latex

from .._algebra.fractions import Fraction
from .._algebra.sparse import Vector
from .._chain.chain import Chain
from .._input.jets import symbol
from .._input.model import Model
from .markup import (
    MAX_ROWS,
    html_box,
    html_latex,
    html_section,
    html_table,
    html_text,
    latex_array,
    latex_text,
)
from .text import notes

_MAX_TERMS = 60  # of one expression
_MAX_MATRIX = 14  # rows


def formula(model: Model, function: Fraction) -> str:
    """LaTeX for a function, or for its size if it is long."""
    if function.size() > _MAX_TERMS:
        return latex_text(f"(an expression of {function.size()} terms)")
    function = model.space.tidy(function)
    return str(latex(model.ring.symbolic(function, factored=function.size() <= 12)))


def latex_names(names: Sequence[str]) -> str:
    shown = [str(latex(symbol(name))) for name in names[:MAX_ROWS]]
    return r",\ ".join(shown + [r"\ldots"] * (len(names) > MAX_ROWS))


def system_latex(model: Model) -> str:
    lagrangian = model.space.elements[0]
    is_long = lagrangian.size() > 4 * _MAX_TERMS
    return "L = " + (
        formula(model, lagrangian) if is_long else str(latex(model.reading.lagrangian))
    )


def system_html(model: Model) -> str:
    lists = {"coordinates": model.coordinates, "parameters": model.parameters}
    if not model.is_affine:
        lists["first-order variables"] = model.names
    rows = [[title, html_latex(latex_names(names))] for title, names in lists.items() if names]
    return html_box(
        "Lagrangian system", f"<p>{html_latex(system_latex(model))}</p>", html_table(rows)
    )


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


def _constraints(chain: Chain) -> list[tuple[int, str]]:
    """The first constraints as equations, each with its stage."""
    listed = [(n, c) for n, stage in enumerate(chain.stages, 1) for c in stage][:MAX_ROWS]
    return [
        (stage, rf"\Omega_{{{k}}} = {formula(chain.model, constraint.function)}")
        for k, (stage, constraint) in enumerate(listed, 1)
    ]


def reduction_latex(chain: Chain) -> str:
    rows = [[latex_text(title), latex_text(value)] for title, value in _facts(chain)]
    rows += [[latex_text(f"stage {stage}"), code] for stage, code in _constraints(chain)]
    if len(chain.constraints) > MAX_ROWS:
        rows.append(["", r"\vdots"])
    rows += [[latex_text("note"), latex_text(note)] for note in notes(chain)]
    return latex_array(rows, "ll")


def _matrix(model: Model, rows: Sequence[Vector]) -> str:
    if len(rows) > _MAX_MATRIX:
        count = sum(map(len, rows))
        return f"<p>{len(rows)} × {len(rows)}, with {count} nonzero entries</p>"
    cells = [[formula(model, r[j]) if j in r else "0" for j in range(len(rows))] for r in rows]
    return html_latex(rf"\left({latex_array(cells, 'c' * len(rows))}\right)")


def brackets_html(model: Model, rows: Sequence[Vector]) -> str:
    """The nonzero brackets, one to a line."""
    pairs = [(i, j) for i, row in enumerate(rows) for j in sorted(row) if i < j < len(model.names)]
    lines = [
        rf"\{{{latex_names([model.names[i], model.names[j]])}\}} = {formula(model, rows[i][j])}"
        for i, j in pairs[:MAX_ROWS]
    ]
    cells = [[html_latex(line)] for line in lines] or [["all are zero"]]
    return html_table(cells, total=len(pairs))


def reduction_html(chain: Chain) -> str:
    model = chain.model
    parts = [html_table([[title, f"<b>{value}</b>"] for title, value in _facts(chain)])]
    parts += [f'<p style="margin:0.2em 0"><i>{html_text(note)}</i></p>' for note in notes(chain)]
    if chain.constraints:
        rows = [[f"stage {stage}", html_latex(code)] for stage, code in _constraints(chain)]
        parts.append(html_section("Constraints", html_table(rows, total=len(chain.constraints))))
    names = html_latex(latex_names([*model.names, *chain.multipliers]))
    parts.append(html_section("Extended variables", f"<p>{names}</p>"))
    parts.append(html_section("Extended matrix", _matrix(model, chain.bordering.rows)))
    known = chain.bordering.known_inverse
    if len(known) >= len(model.names):
        parts.append(html_section("Brackets", brackets_html(model, known)))
    return html_box("Faddeev–Jackiw reduction", *parts)
