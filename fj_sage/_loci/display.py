"""A locus as text, LaTeX and HTML. Nothing here computes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .._display.markup import (
    MAX_ROWS,
    html_box,
    html_latex,
    html_math,
    html_table,
    html_text,
    latex_array,
    latex_text,
    typeset,
)
from .._geometry.ideals import Ideal
from .result import Result

_TITLES = {
    "degeneracy": "Degeneracy locus",
    "everywhere": "Parameter locus (everywhere)",
    "somewhere": "Parameter locus (somewhere)",
    "equilibria": "Parameter locus (equilibria)",
    "bifurcation": "Bifurcation locus",
}
_MAX_NAMES = 12  # of coordinates: more would not fit in the heading
_MAX_TERMS = 40  # that are shown of one polynomial
_MAX_EQUATIONS = 12  # that are shown of one component


def title(result: Result) -> str:
    return _TITLES[result.kind]


def heading(result: Result) -> str:
    names, count = result.names, len(result.components)
    where = f"in ({', '.join(names)})" if names else "with no parameter"
    if len(names) > _MAX_NAMES:
        where = f"in {len(names)} coordinates"
    size = f"{count} component{'s' * (count > 1)}" if count else "empty"
    return f"{title(result)} {where}: {'the whole space' if result.is_everything else size}"


def _listed(result: Result) -> list[Ideal]:
    return [] if result.is_everything else list(map(result.setting.telling, result.components))


def _equations(prime: Ideal, show: Callable[[Any], str], words: Callable[[str], str]) -> list[str]:
    shown = []
    for polynomial in prime[:_MAX_EQUATIONS]:
        size = polynomial.number_of_terms()
        shown.append(show(polynomial) if size <= _MAX_TERMS else words(f"({size} terms)"))
    hidden = len(prime) - len(shown)
    return [f"{side} = 0" for side in shown] + ([words(f"and {hidden} more")] if hidden else [])


def _renamed(result: Result) -> list[tuple[str, Any]]:
    pairs = zip(result.names, result.meanings)
    return [(name, meaning) for name, meaning in pairs if name != repr(meaning)]


def text(result: Result) -> str:
    def show(polynomial: Any) -> str:
        return repr(result.named(polynomial))

    components, renamed = _listed(result), _renamed(result)
    lines = [", ".join(_equations(prime, show, str)) for prime in components[:MAX_ROWS]]
    if components[MAX_ROWS:]:
        lines.append(f"and {len(components) - MAX_ROWS} more")
    if renamed:
        lines.append("where " + ", ".join(f"{name} = {meaning}" for name, meaning in renamed))
    return "\n  ".join([heading(result), *lines, *result.completeness.reasons])


def _formula(result: Result, prime: Ideal) -> str:
    def show(polynomial: Any) -> str:
        return typeset(result.symbolic(polynomial).expand())

    return r",\; ".join(_equations(prime, show, latex_text))


def as_latex(result: Result) -> str:
    """The set, as a union in the user's own symbols."""
    if result.is_everything:
        return latex_text("the whole space")
    if not result.components:
        return r"\emptyset"
    sets = [rf"\left\{{{_formula(result, prime)}\right\}}" for prime in _listed(result)]
    if len(sets) <= 3:
        return r" \cup ".join(sets)
    return latex_array([[r"\cup" if count else "", part] for count, part in enumerate(sets)], "rl")


def as_html(result: Result) -> str:
    components = _listed(result)
    rows = [
        [str(count), html_latex(_formula(result, prime))]
        for count, prime in enumerate(components[:MAX_ROWS], 1)
    ]
    parts = [html_table(rows, total=len(components))] if rows else []
    renamed = [f"<code>{html_text(n)}</code> is {html_math(m)}" for n, m in _renamed(result)]
    lines = [", ".join(renamed)] if renamed else []
    lines += [f"<i>{html_text(note)}</i>" for note in result.completeness.reasons]
    return html_box(heading(result), *parts, *(f"<div>{line}</div>" for line in lines))
