"""The table of the brackets among the variables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from .._algebra.nested import Entry
from .._display.markup import html_box, html_latex, html_line, latex_array, typeset
from .._mechanics.model import Model
from .._reading.reading import read_symbol
from .._results.base import Derived
from .._results.notebook import brackets_html, formula, latex_name
from .._results.output import Output
from ..errors import InputError

_GRID = 12  # variables, past which the nonzero brackets are listed in place of a grid
_LINE = 100  # characters
_TYPESET_LINE = 200  # characters that fit across a notebook as stacked fractions
_LISTED = 24


class BracketTable(Derived):
    r"""
    The brackets `\{\xi^i, \xi^j\}`, labelled by the variables.

    ``latex`` gives the whole table, as an ``array``. Other displays abridge a large one.

    EXAMPLES::

        sage: from fj_sage import LagrangianSystem
        sage: R = LagrangianSystem("(x_dot + y_dot)^2 - a*x^2 - b*y^2", "x y").reduce()
        sage: T = R.bracket_table(); T
        {,} |          x          y       p_x
        ----+--------------------------------
          x |          0          0 b/(a + b)
          y |          0          0 a/(a + b)
        p_x | -b/(a + b) -a/(a + b)         0
        sage: latex(T)
        \begin{array}{c|ccc}
        \{\cdot,\cdot\} & x & y & p_{x} \\ \hline
        x & 0 & 0 & \frac{b}{a + b} \\
        y & 0 & 0 & \frac{a}{a + b} \\
        p_{x} & -\frac{b}{a + b} & -\frac{a}{a + b} & 0 \\
        \end{array}
    """

    def __init__(self, model: Model, rows: Sequence[Mapping[int, Entry]], output: Output) -> None:
        self._model, self._rows, self._output = model, rows, output

    def _entry(self, i: int, j: int) -> Any:
        return self._output.scalar(self._rows[i].get(j, self._model.ring.zero))

    def _grid(self, corner: str, name: Any, entry: Any) -> list[list[str]]:
        names = [name(variable) for variable in self._model.names]
        body = [[names[i], *(entry(i, j) for j in range(len(names)))] for i in range(len(names))]
        return [[corner, *names], *body]

    def _is_small(self) -> bool:
        entries = (entry for row in self._rows for entry in row.values())
        return len(self._rows) <= _GRID and all(entry.size() <= _GRID for entry in entries)

    def _width(self) -> int:
        """The characters in a line of the grid: a measure of its width when typeset."""
        grid = self._grid("", str, lambda i, j: str(self._entry(i, j)))
        return sum(max(map(len, column)) for column in zip(*grid))

    def _repr_(self) -> str:
        if self._is_small():
            grid = self._grid("{,}", str, lambda i, j: str(self._entry(i, j)))
            widths = [max(map(len, column)) for column in zip(*grid)]
            cells = [[cell.rjust(width) for cell, width in zip(row, widths)] for row in grid]
            lines = [" ".join([row[0], "|", *row[1:]]) for row in cells]
            rule = ("-" * (widths[0] + 1) + "+").ljust(len(lines[0]), "-")
            if len(rule) <= _LINE:
                return "\n".join([lines[0], rule, *lines[1:]])
        names = self._model.names
        pairs = [(i, j) for i, row in enumerate(self._rows) for j in sorted(row) if i < j]
        lines = []
        for i, j in pairs[:_LISTED]:
            size = self._rows[i][j].size()
            value = self._entry(i, j) if size <= 5 * _GRID else f"(an expression of {size} terms)"
            lines.append(f"{{{names[i]}, {names[j]}}} = {value}")
        more = f"and {len(pairs) - _LISTED} more; " if len(pairs) > _LISTED else ""
        return "\n".join([*lines, f"{more}the others are 0" if pairs else "all brackets are 0"])

    def _array(self, entry: Any) -> str:
        grid = self._grid(r"\{\cdot,\cdot\}", latex_name, entry)
        return latex_array(grid, "c|" + "c" * len(self._rows), rule=1)

    def _latex_(self) -> str:
        return self._array(lambda i, j: typeset(self._entry(i, j)))

    def _repr_latex_(self) -> None:
        """Keep a notebook from building the whole table in LaTeX beside the abridged HTML."""

    def _repr_html_(self) -> str:
        model, rows = self._model, self._rows
        if self._is_small() and self._width() <= _TYPESET_LINE:
            code = self._array(lambda i, j: formula(model, rows[i][j]) if j in rows[i] else "0")
            if len(code) <= 25 * _LINE:
                return html_line(html_latex(code))
        return html_box("Nonzero brackets", brackets_html(model, rows))

    def __getitem__(self, pair: Any) -> Any:
        r"""
        Return the bracket of two variables.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.benchmark_2().reduce().bracket_table()["y1", "p1"]
            3/4
        """
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InputError("a bracket is looked up by two variables, as in table[x, p]")
        names = [repr(read_symbol(item, self._model.scope)) for item in pair]
        for name in names:
            if name not in self._model.names:
                raise InputError(f"{name} is not one of the variables: use bracket() for it")
        return self._entry(*map(self._model.names.index, names))

    def matrix(self) -> Any:
        r"""
        Return the brackets as a matrix, in the order of the variables.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: LagrangianSystem("p*q_dot - p^2", "q p").reduce().bracket_table().matrix()
            [ 0  1]
            [-1  0]
        """
        return self._output.matrix(self._rows, len(self._rows))
