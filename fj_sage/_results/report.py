"""The full report that the command line prints, as text or as LaTeX."""

from __future__ import annotations

from typing import Any

from .._algebra.fractions import Fraction
from .._algebra.nested import Nested
from .._display.markup import typeset
from .._iteration.chain import GAUGE, REGULAR, Chain
from .._reading.symbols import symbol
from .directions import gauge_directions
from .output import written
from .short_forms import shown_brackets
from .summary import summary


def report(chain: Chain, *, as_latex: bool) -> str:
    """The summary, the constraints, and the brackets on the surface or the gauge directions."""
    names = chain.model.names

    def show(value: Any, factored: bool = False) -> str:
        if isinstance(value, (Fraction, Nested)):
            value = written(chain.space, value, factored=factored)
        return typeset(value) if as_latex else str(value)

    def name(place: int) -> str:
        return show(symbol(names[place]))

    left, right, delta = (r"\{", r"\}", r"\delta ") if as_latex else ("{", "}", "δ")
    sections = {"Constraints": [(show(c.function, True), "0") for c in chain.constraints]}
    if chain.status == REGULAR:
        sections["Brackets (the others are 0)"] = [
            (f"{left}{name(i)}, {name(j)}{right}", show(value))
            for i, j, value in shown_brackets(chain)
        ]
    elif chain.status == GAUGE:
        for number, direction in enumerate(gauge_directions(chain), 1):
            rows = [(delta + name(i), show(entry)) for i, entry in direction.items()]
            sections[f"Gauge direction {number}"] = rows
    nonzero = ", ".join(map(show, chain.nonzero))
    lines = [*summary(chain).splitlines(), f"Variables: {', '.join(names)}"]
    if as_latex:
        lines = [f"% {line}" for line in lines]
    for title, rows in sections.items():
        if rows and as_latex:
            body = " \\\\\n".join(f"  {a} &= {b}" for a, b in rows)
            lines += [f"% {title}", r"\begin{align*}", body, r"\end{align*}"]
        elif rows:
            lines += [f"{title}:", *(f"  {a} = {b}" for a, b in rows)]
    taken = [("nonzero", nonzero), *(("positive", show(value)) for value in chain.positive)]
    for word, shown in (pair for pair in taken if pair[1]):
        lines.append(f"Taken to be {word}: " + (f"${shown}$" if as_latex else shown))
    return "\n".join(lines)
