"""The full report on a field theory that the command line prints, as text or as LaTeX."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..._display.markup import MAX_ROWS, Math, Phrase, commas
from ..._iteration.chain import GAUGE, INCONSISTENT, REGULAR
from ...errors import UnsupportedError
from .bracket_page import OperatorSetter
from .notation import Typesetter
from .page import Page
from .summary import reduction_page


def _assumed(reduction: Any) -> list[Phrase]:
    """The functions and the operators that were inverted."""
    found = reduction._holder.run(lambda chain: chain.assumptions())
    setter = OperatorSetter(Typesetter(reduction._chain.density))
    polys = map(setter.show.poly, found[:MAX_ROWS])
    lines = [Math(line) for line in dict.fromkeys(map(setter.single, polys))]
    more = [", and more"] * (len(found) > MAX_ROWS)
    return [["taken to be invertible: ", *commas(lines), *more]] if lines else []


def field_report(theory: Any, reduction: Any, *, as_latex: bool) -> str:
    """The theory as it was read, the constraints, and the brackets or the gauge transformations."""
    pages = [theory._page, reduction_page(reduction._chain)]
    if reduction.status() == REGULAR:
        pages.append(replace(reduction.bracket_table()._page, title="Brackets"))
    elif reduction.status() == GAUGE and reduction._chain.gauge:
        pages[-1].notes.append(["this gauge leaves some freedom, so there is no table of brackets"])
    elif reduction.status() == GAUGE:
        try:
            pages.append(reduction.gauge_transformations()._written())
        except UnsupportedError as error:
            pages.append(Page("Gauge transformations", [], [[str(error)]]))
    if reduction.status() != INCONSISTENT:
        pages[1].notes += _assumed(reduction)
    return "\n".join(page.document() if as_latex else page.text() for page in pages)
