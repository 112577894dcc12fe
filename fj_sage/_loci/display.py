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
from .._display.words import counted
from .._geometry.ideals import Ideal
from .variety import Variety

_TITLES = {
    "degeneracy": "Degeneracy locus",
    "everywhere": "Parameter locus (everywhere)",
    "somewhere": "Parameter locus (somewhere)",
    "equilibria": "Parameter locus (equilibria)",
    "bifurcation": "Bifurcation locus",
}
_MAX_NAMES = 12  # of coordinates: more would not fit in the heading
_MAX_INLINE = 3  # components in one line of LaTeX
_MAX_TERMS = 40  # that are shown of one polynomial
_MAX_EQUATIONS = 12  # that are shown of one component


def title(variety: Variety) -> str:
    return _TITLES[variety.kind]


def heading(variety: Variety) -> str:
    names, count = variety.names, len(variety.components)
    where = f"in ({', '.join(names)})" if names else "with no parameter"
    if len(names) > _MAX_NAMES:
        where = f"in {len(names)} coordinates"
    size = counted(count, "component") if count else "empty"
    return f"{title(variety)} {where}: {'the whole space' if variety.is_everything else size}"


def _listed(variety: Variety) -> list[Ideal]:
    return [] if variety.is_everything else list(map(variety.ambient.telling, variety.components))


def _equations(prime: Ideal, show: Callable[[Any], str], words: Callable[[str], str]) -> list[str]:
    shown = []
    for polynomial in prime[:_MAX_EQUATIONS]:
        size = polynomial.number_of_terms()
        shown.append(show(polynomial) if size <= _MAX_TERMS else words(f"({size} terms)"))
    hidden = len(prime) - len(shown)
    return [f"{side} = 0" for side in shown] + ([words(f"and {hidden} more")] if hidden else [])


def _renamed(variety: Variety) -> list[tuple[str, Any]]:
    pairs = zip(variety.names, variety.meanings)
    return [(name, meaning) for name, meaning in pairs if name != repr(meaning)]


def text(variety: Variety) -> str:
    def show(polynomial: Any) -> str:
        return repr(variety.named(polynomial))

    components, renamed = _listed(variety), _renamed(variety)
    lines = [", ".join(_equations(prime, show, str)) for prime in components[:MAX_ROWS]]
    if components[MAX_ROWS:]:
        lines.append(f"and {len(components) - MAX_ROWS} more")
    if renamed:
        lines.append("where " + ", ".join(f"{name} = {meaning}" for name, meaning in renamed))
    return "\n  ".join([heading(variety), *lines, *variety.completeness.reasons])


def _formula(variety: Variety, prime: Ideal) -> str:
    def show(polynomial: Any) -> str:
        return typeset(variety.ambient.symbolic(polynomial).expand())

    return r",\; ".join(_equations(prime, show, latex_text))


def as_latex(variety: Variety) -> str:
    """The set, as a union in the user's own symbols."""
    if variety.is_everything:
        return latex_text("the whole space")
    if not variety.components:
        return r"\emptyset"
    sets = [rf"\left\{{{_formula(variety, prime)}\right\}}" for prime in _listed(variety)]
    if len(sets) <= _MAX_INLINE:
        return r" \cup ".join(sets)
    return latex_array([[r"\cup" if count else "", part] for count, part in enumerate(sets)], "rl")


def as_html(variety: Variety) -> str:
    components = _listed(variety)
    rows = [
        [str(count), html_latex(_formula(variety, prime))]
        for count, prime in enumerate(components[:MAX_ROWS], 1)
    ]
    parts = [html_table(rows, total=len(components))] if rows else []
    renamed = [f"<code>{html_text(n)}</code> is {html_math(m)}" for n, m in _renamed(variety)]
    lines = [", ".join(renamed)] if renamed else []
    lines += [f"<i>{html_text(note)}</i>" for note in variety.completeness.reasons]
    return html_box(heading(variety), *parts, *(f"<div>{line}</div>" for line in lines))
