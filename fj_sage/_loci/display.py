"""A locus as text, LaTeX and HTML."""

from __future__ import annotations

from collections.abc import Callable
from itertools import repeat
from math import prod
from typing import Any

from sage.symbolic.ring import SR

from .._algebra.polynomials import by_monomial, evaluate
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
from .._reading.symbols import symbol
from .._types import Polynomial
from .variety import Variety

_Writer = Callable[[Polynomial], Any]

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


def _shared(variety: Variety) -> Ideal:
    """The equations that all sketches have, which are shown once."""
    given = [variety.ambient.telling(sketch.given) for sketch in variety.sketches]
    return list(dict.fromkeys(g for some in given for g in some if all(g in o for o in given)))


def _listed(variety: Variety) -> list[tuple[Ideal, Ideal]]:
    """What is shown as zero on each component, and what as not."""
    shared = _shared(variety)
    zeros = ([g for g in variety.ambient.telling(p) if g not in shared] for p in variety.components)
    nonzeros: Any = [sketch.nonzeros for sketch in variety.sketches] or repeat([])
    return (
        [] if variety.is_everything else [x for x in zip(zeros, nonzeros) if any(x) or not shared]
    )


def _grouped(variety: Variety, polynomial: Polynomial, plain: _Writer) -> Any:
    """Collected by the parameters, with factored coefficients, if that is shorter."""
    ambient = variety.ambient
    groups = [
        (m, *ambient.ring.factor(c)) for m, c in by_monomial(polynomial, ambient.is_parameter)
    ]
    length = sum(sum(f.polynomial.number_of_terms() for f in powers) or 1 for *_, powers in groups)
    if length > polynomial.number_of_terms() + len(groups):
        return plain(polynomial)
    return sum(
        number * plain(monomial) * prod(plain(f.polynomial) ** e for f, e in powers.items())
        for monomial, number, powers in groups
    )


class _Text:
    """How the conditions of a locus are written."""

    words: Any = staticmethod(str)
    unequal, comma = "!=", ", "

    def __init__(self, variety: Variety) -> None:
        self.variety = variety

    def side(self, polynomial: Polynomial) -> str:
        return repr(self.variety.named(polynomial))

    def grouped(self, polynomial: Polynomial) -> str:
        symbols = dict(zip(self.variety.indices, map(symbol, self.variety.names)))
        return repr(_grouped(self.variety, polynomial, lambda g: evaluate(g, symbols, SR.one())))

    def _condition(self, polynomial: Polynomial, sign: str, show: _Writer) -> str:
        size = polynomial.number_of_terms()
        side = show(polynomial) if size <= _MAX_TERMS else self.words(f"({size} terms)")
        return f"{side} {sign} 0"

    def _equations(self, zeros: Ideal, show: _Writer) -> list[str]:
        hidden = len(zeros[_MAX_EQUATIONS:])
        shown = [self._condition(g, "=", show) for g in zeros[:_MAX_EQUATIONS]]
        return shown + ([self.words(f"and {hidden} more")] if hidden else [])

    def lines(self, most: int = MAX_ROWS) -> list[str]:
        """One for each of the components that are shown."""
        return [
            self.comma.join(
                self._equations(zeros, self.side)
                + [self._condition(g, self.unequal, self.side) for g in nonzeros]
            )
            for zeros, nonzeros in _listed(self.variety)[:most]
        ]

    def listed(self) -> list[str]:
        hidden = len(self.variety.components[MAX_ROWS:])
        return self.lines() + ([self.words(f"and {hidden} more")] if hidden else [])

    def shared(self) -> list[str]:
        return self._equations(_shared(self.variety), self.grouped)


class _Latex(_Text):
    words, unequal, comma = staticmethod(latex_text), r"\neq", r",\; "

    def side(self, polynomial: Polynomial) -> str:
        return typeset(self.variety.ambient.symbolic(polynomial).expand())

    def grouped(self, polynomial: Polynomial) -> str:
        return typeset(_grouped(self.variety, polynomial, self.variety.ambient.symbolic))


def _sections(variety: Variety, shared: Any, own: Any) -> list[tuple[str, Any]]:
    """The equations that sketches share, and their own conditions, each under its words."""
    tops = "all satisfy", "and a general point of each has"
    if len(variety.sketches) == 1:
        tops = "it satisfies", "and a general point of it has"
    return [(top, body) for top, body in zip(tops, (shared, own)) if body]


def _renamed(variety: Variety) -> list[tuple[str, Any]]:
    pairs = zip(variety.names, variety.meanings)
    return [(name, meaning) for name, meaning in pairs if name != repr(meaning)]


def text(variety: Variety) -> str:
    style, renamed = _Text(variety), _renamed(variety)
    lines = style.listed()
    if variety.sketches:
        sections = _sections(variety, style.shared(), lines)
        lines = ["\n    ".join([top, *body]) for top, body in sections]
    if renamed:
        lines.append("where " + ", ".join(f"{name} = {meaning}" for name, meaning in renamed))
    return "\n  ".join([heading(variety), *lines, *variety.completeness.reasons])


def as_latex(variety: Variety) -> str:
    """The set, as a union in the user's own symbols."""
    if variety.is_everything:
        return latex_text("the whole space")
    if not variety.components:
        return r"\emptyset"
    style, rows = _Latex(variety), []
    if variety.sketches:
        for top, body in _sections(variety, style.shared(), style.listed()):
            rows += [[latex_text(top)], *([rf"\quad {line}"] for line in body)]
        return latex_array(rows, "l")
    sets = [rf"\left\{{{line}\right\}}" for line in style.lines(len(variety.components))]
    if len(sets) <= _MAX_INLINE:
        return r" \cup ".join(sets)
    return latex_array([[r"\cup" if count else "", part] for count, part in enumerate(sets)], "rl")


def as_html(variety: Variety) -> str:
    style = _Latex(variety)
    rows = [[str(count), html_latex(line)] for count, line in enumerate(style.lines(), 1)]
    parts = [html_table(rows, total=len(variety.components))] if rows else []
    if variety.sketches:
        shared = [[html_latex(formula)] for formula in style.shared()]
        sections = _sections(variety, shared and html_table(shared), "".join(parts))
        parts = [f"<div>{top}</div>{body}" for top, body in sections]
    renamed = [f"<code>{html_text(n)}</code> is {html_math(m)}" for n, m in _renamed(variety)]
    lines = [", ".join(renamed)] if renamed else []
    lines += [f"<i>{html_text(note)}</i>" for note in variety.completeness.reasons]
    return html_box(heading(variety), *parts, *(f"<div>{line}</div>" for line in lines))
