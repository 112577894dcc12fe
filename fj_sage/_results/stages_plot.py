"""The picture of a reduction: its stages as a graph, beside the block pattern of its matrix."""

from __future__ import annotations

import math
from typing import Any

from sage.plot.arrow import arrow2d
from sage.plot.graphics import Graphics
from sage.plot.line import line2d
from sage.plot.polygon import polygon2d
from sage.plot.text import text

from .._algebra.fractions import Fraction
from .._display.labels import mathtext
from .._display.words import counted
from .._iteration.chain import GAUGE, INCONSISTENT, REGULAR, Chain
from .._reading.symbols import symbol

_CORE, _BORDER, _KERNEL = "#3b6fb6", "#d9822b", "#e9e9e9"
_OUTCOMES = {REGULAR: "#cfe8cf", GAUGE: "#fbeeb8", INCONSISTENT: "#f5c6c6"}
_MAX_STAGES = 6
_MAX_EQUATIONS = 3  # in one box
_MAX_CELLS = 64  # along one side of the pattern
_MAX_NAMED = 14  # rows of a pattern that names them
_WIDTH, _HEIGHT, _GAP = 3.9, 1.0, 0.5
_LINE = 19  # the width of a formula in a box, in font sizes
_SIDE = 4.6


def _rectangle(x: float, y: float, width: float, height: float, **options: Any) -> Graphics:
    corners = [(x, y), (x + width, y), (x + width, y - height), (x, y - height)]
    return polygon2d(corners, **options)


def _label(words: str, position: tuple[float, float], **options: Any) -> Graphics:
    options = {"color": "black", "fontsize": 10, "zorder": 10, **options}
    return text(words, position, **options)


def _equation(chain: Chain, function: Fraction, width: float) -> str:
    """A constraint without its denominator, or nothing if it does not fit."""
    if function.size() > width:
        return ""
    numerator = chain.ring.product({f: k for f, k in function.powers()[1].items() if k > 0})
    return mathtext(chain.ring.symbolic(numerator, factored=True) == 0, width) or ""


def _stage_label(chain: Chain, number: int) -> str:
    stage = chain.stages[number]
    if len(stage) <= _MAX_EQUATIONS:
        shown = [_equation(chain, c.function, _LINE / len(stage)) for c in stage]
        if all(shown):
            return f"stage {number + 1}\n{',  '.join(shown)}"
    return f"stage {number + 1}\n{counted(len(stage), 'constraint')}"


def _rows(chain: Chain) -> list[tuple[str, str, str]]:
    """For each pass, the label of its kernel, and the label and colour of what it led to."""
    steps = chain.node.steps
    outcome = chain.status
    if chain.obstruction is None:
        outcome += "\n" + counted(
            chain.degrees_of_freedom, "degree of freedom", "degrees of freedom"
        )
    results = [(_stage_label(chain, n), "#fbe3c8") for n in range(len(chain.stages))]
    if chain.obstruction is None:
        results.append((outcome, _OUTCOMES[chain.status]))
    else:
        results[-1] = (results[-1][0].replace("\n", f": {outcome}\n"), _OUTCOMES[INCONSISTENT])
    rows = []
    for number, result in enumerate(results):
        step = steps[-1 if number == len(results) - 1 else min(number, len(steps) - 1)]
        nullity = len(step.contractions)
        matrix = "left kernel of [f⁰; Bᵀ]" if number else "kernel of f⁰"
        rows.append((f"{matrix}\n{counted(nullity, 'null vector')}", *result))
    if len(rows) > _MAX_STAGES + 1:
        skipped = counted(len(rows) - _MAX_STAGES, "more stage")
        rows[_MAX_STAGES - 2 : -2] = [("⋮", skipped, "#fbe3c8")]
    return rows


def _graph(chain: Chain) -> tuple[Graphics, float]:
    """The graph, and its height."""
    size, rank = len(chain.model.names), len(chain.node.steps[0].kernel.elimination.pivots)
    step, right = _HEIGHT + _GAP, _WIDTH + 0.7
    picture = Graphics()

    def box(x: float, y: float, words: str, colour: str) -> Graphics:
        shape = _rectangle(x, y, _WIDTH, _HEIGHT, color=colour, edgecolor="#555555", thickness=0.8)
        return shape + _label(words, (x + _WIDTH / 2, y - _HEIGHT / 2))

    def arrow(start: tuple[float, float], end: tuple[float, float]) -> Graphics:
        return arrow2d(start, end, color="#555555", width=1, arrowsize=2)

    picture += box(0, 0, f"f⁰\n{size} × {size}, rank {rank}", "#d3e1f5")
    picture += arrow((_WIDTH / 2, -_HEIGHT), (_WIDTH / 2, -step))
    rows = _rows(chain)
    for number, (kernel, result, colour) in enumerate(rows, 1):
        top, middle = -number * step, -number * step - _HEIGHT / 2
        picture += box(0, top, kernel, _KERNEL) + box(right, top, result, colour)
        picture += arrow((_WIDTH, middle), (right, middle))
        if number < len(rows):
            picture += arrow((right + 0.3, top - _HEIGHT), (_WIDTH - 0.3, top - step))
    return picture, len(rows) * step + _HEIGHT


def _pattern(chain: Chain, left: float, top: float) -> Graphics:
    size, n = chain.bordering.size, len(chain.model.names)
    row_height = _SIDE / size
    split, merged = n * row_height, math.ceil(size / _MAX_CELLS)

    def cell(i: int) -> tuple[int, int]:
        """The rows that are drawn as one with row i. They lie in one block."""
        start, end = (0, n) if i < n else (n, size)
        first = i - (i - start) % merged
        return first, min(first + merged, end)

    filled = {(cell(i), cell(j)) for i, row in enumerate(chain.bordering.rows) for j in row}
    picture = _rectangle(left, top, _SIDE, _SIDE, color="white", edgecolor="#555555", thickness=0.8)
    inset = 0.06 * row_height
    for (i, below), (j, beyond) in sorted(filled):
        corner = left + j * row_height + inset, top - i * row_height - inset
        width, height = ((count * row_height - 2 * inset) for count in (beyond - j, below - i))
        colour = _BORDER if max(i, j) >= n else _CORE
        picture += _rectangle(*corner, width, height, color=colour, thickness=0)
    if size <= _MAX_NAMED:
        for i, name in enumerate([*chain.model.names, *chain.multipliers]):
            place = left + _SIDE + 0.12, top - (i + 0.5) * row_height
            picture += _label(
                mathtext(symbol(name), 3.5) or "…", place, horizontal_alignment="left"
            )
    picture += _label("f⁰", (left + split / 2, top + 0.25), color=_CORE, fontsize=11)
    if size > n:
        rule = {"color": "#555555", "thickness": 0.8, "zorder": 5}
        picture += line2d([(left + split, top), (left + split, top - _SIDE)], **rule)
        picture += line2d([(left, top - split), (left + _SIDE, top - split)], **rule)
        middle = (split + _SIDE) / 2
        picture += _label("B", (left + middle, top + 0.25), color=_BORDER, fontsize=11)
        picture += _label("−Bᵀ", (left - 0.4, top - middle), color=_BORDER, fontsize=11)
    caption = f"nonzero entries of f, {size} × {size}"
    return picture + _label(caption, (left + _SIDE / 2, top - _SIDE - 0.3))


def stages_plot(chain: Chain) -> Graphics:
    graph, height = _graph(chain)
    left = 2 * _WIDTH + 1.9
    picture = graph + _pattern(chain, left, -0.5)
    height, width = max(height, _SIDE + 1.1), left + _SIDE + 0.6
    picture.set_axes_range(-0.1, width + 0.1, -height - 0.1, 0.1)
    picture._set_extra_kwds(
        {"axes": False, "aspect_ratio": 1, "figsize": (0.7 * width, 0.7 * height)}
    )
    return picture
