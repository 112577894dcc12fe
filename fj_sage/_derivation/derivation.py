r"""
The calculation behind a reduction, to read, to print and to check.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.symbolic.ring import SR

from .._display.markup import html_box, html_line, html_section, html_text, latex_array
from .._display.words import counted
from .._reading.symbols import symbol
from .._results.base import Derived
from .._types import Expression
from ..errors import InputError
from .blocks import Heading, Paragraph
from .escaping import escaped, in_ascii
from .narrative import narrative
from .record import Record, Sparse, Step

_UNFOLDED = 20_000  # characters of HTML, up to which a notebook opens every section
_PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath,amssymb}
\usepackage[margin=2.5cm]{geometry}
% Displayed formulas that break over lines and pages by themselves.
\newenvironment{formulas}
  {\par\csname @beginparpenalty\endcsname=10000
   \begin{list}{}{\leftmargin=4em \itemindent=-2em \topsep=2pt \partopsep=0pt \itemsep=2pt
     \parsep=0pt}\raggedright \lineskiplimit=2pt \lineskip=4pt \binoppenalty=0 \relpenalty=9999}
  {\end{list}}
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\setlength{\emergencystretch}{4em}"""


def _vector(record: Record, entries: Sparse, length: int) -> Any:
    external = record.notation.external
    return vector(SR, length, [external(entries[i]) if i in entries else 0 for i in range(length)])


class DerivationStep(Derived):
    r"""
    One step of the iteration: the conditions under which `M \dot\xi = r` has a solution.

    Its equalities hold on the surface of the steps before it. In a field theory, the entries of
    the matrix and of the null vectors are the symbols of operators, with coefficients on the left.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: catalog.particle_on_sphere().reduce().derivation().steps()[1]
        Step: matrix 8 x 7, 2 null vectors, 1 new constraint
    """

    def __init__(self, record: Record, step: Step) -> None:
        self._record, self._step = record, step

    def _repr_(self) -> str:
        step = self._step
        return (
            f"Step: matrix {len(step.rows)} x {len(self._record.names)}, "
            f"{counted(len(step.null_vectors), 'null vector')}, "
            + counted(len(step.adds), "gauge condition" if step.is_imposed else "new constraint")
        )

    def _functions(self, values: Sequence[Expression]) -> list[Any]:
        return list(map(self._record.notation.external, values))

    def conditions(self) -> list[Any]:
        r"""
        Return the constraints `\Omega` whose preservation this step demands.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: [step.conditions() for step in catalog.christ_lee().reduce().derivation().steps()]
            [[], [p_theta]]
        """
        return self._functions([self._record.constraints[k] for k in self._step.conditions])

    def matrix(self) -> Any:
        r"""
        Return `M`: the rows of `f^0`, and then the gradient of each of the :meth:`conditions`.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("p*q_dot - z*q", "q p z").reduce()
            sage: R.derivation().steps()[1].matrix()
            [ 0 -1  0]
            [ 1  0  0]
            [ 0  0  0]
            [ 1  0  0]
        """
        rows, external = self._step.rows, self._record.notation.external
        entries = {(i, j): external(c) for i, row in enumerate(rows) for j, c in row.items()}
        return matrix(SR, len(rows), len(self._record.names), entries, sparse=False)

    def right_side(self) -> Any:
        r"""
        Return `r`: the force `\nabla V + \partial_t a`, and then each `-\partial_t \Omega`.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("p*q_dot - z*(q - t)", "q p z", time="t").reduce()
            sage: R.derivation().steps()[1].right_side()
            (z, 0, q - t, 1)
        """
        return vector(SR, self._functions(self._step.right))

    def null_vectors(self) -> list[Any]:
        r"""
        Return vectors `v` that span the solutions of `v M = 0` on the surface.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.christ_lee().reduce().derivation().steps()[0].null_vectors()
            [(0, 0, 1, 0, 0)]
        """
        return [_vector(self._record, v, len(self._step.rows)) for v in self._step.null_vectors]

    def contractions(self) -> list[Any]:
        r"""
        Return `v \cdot r` for each null vector. They must vanish on solutions.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.christ_lee().reduce().derivation().steps()[0].contractions()
            [p_theta]
        """
        return self._functions(self._step.contractions)

    def constraints(self) -> list[Any]:
        r"""
        Return the new constraints of the branch that is followed.

        Where no contraction demands any, these are the gauge conditions that are imposed next.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: R = catalog.christ_lee().reduce().fix_gauge("theta")
            sage: [step.constraints() for step in R.derivation().steps()]
            [[p_theta], [theta], [r^2*z + p_theta], []]
        """
        return self._functions([self._record.constraints[k] for k in self._step.adds])


class Derivation(Derived):
    r"""
    The calculation as an appendix would give it, from the Lagrangian to the brackets.

    A notebook shows it, ``latex`` gives it for math mode, and :meth:`save` writes a document.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: catalog.christ_lee().reduce().derivation()
        Derivation in 2 steps: gauge, 1 degree of freedom, 1 constraint in 1 stage
    """

    def __init__(self, record: Record) -> None:
        self._record, self._blocks = record, narrative(record)
        self._verdict = record.headline.partition(": ")[2]

    def _repr_(self) -> str:
        return f"Derivation in {counted(len(self._record.steps), 'step')}: {self._verdict}"

    def _latex_(self) -> str:
        rows = [[row] for block in self._blocks for row in block.rows()]
        return in_ascii(latex_array(rows, "l"))

    def _repr_latex_(self) -> None:
        """Keep a notebook from building all of it in LaTeX beside the abridged HTML."""

    def _repr_html_(self) -> str:
        sections: list[list[str]] = []
        for block in self._blocks:
            if isinstance(block, Heading):
                sections.append([block.title])
            else:
                sections[-1].append(block.html())
        is_short = sum(len(part) for section in sections for part in section) <= _UNFOLDED
        parts = (
            html_section(title, "".join(body), is_open=is_short or title == "Result")
            for title, *body in sections
        )
        return html_box("Faddeev–Jackiw derivation", html_line(html_text(self._verdict)), *parts)

    def _document(self) -> str:
        parts = [_PREAMBLE, r"\begin{document}", r"\section*{Faddeev--Jackiw reduction}"]
        parts.append(escaped(self._verdict.capitalize()) + ".")
        for is_words, blocks in groupby(self._blocks, lambda b: isinstance(b, Paragraph)):
            parts.append(("\n" if is_words else "\n\n").join(b.document() for b in blocks))
        return in_ascii("\n\n".join([*parts, r"\end{document}"])) + "\n"

    def save(self, path: Any) -> None:
        r"""
        Write a LaTeX document, which needs only ``amsmath``, ``amssymb`` and ``geometry``.

        INPUT:

        - ``path`` -- the name of a file that ends in ``.tex``; one that exists is replaced

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: path = tmp_filename(ext=".tex")
            sage: catalog.christ_lee().reduce().derivation().save(path)
            sage: open(path).readline()
            '\\documentclass{article}\n'
        """
        name = os.fspath(path) if isinstance(path, (str, os.PathLike)) else None
        if not isinstance(name, str) or not name.endswith(".tex"):
            raise InputError(
                "a derivation is saved as LaTeX, in a file whose name ends in .tex; "
                "to keep the result itself, save the reduction"
            )
        text = self._document()
        try:
            with open(name, "w", encoding="ascii") as file:
                file.write(text)
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(f"cannot write {name}: {reason}") from None

    def variables(self) -> list[Any]:
        r"""
        Return the first-order variables `\xi`, in the order of the columns of each matrix.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.christ_lee().reduce().derivation().variables()
            [r, theta, z, p_r, p_theta]
        """
        return [self._record.notation.external(symbol(name)) for name in self._record.names]

    def momenta(self) -> dict[Any, Any]:
        r"""
        Return, for each momentum that replaces a velocity, its value `\partial L/\partial\dot q`.

        With these put in, `a \cdot \dot\xi - V` is the Lagrangian again.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: LagrangianSystem("(x_dot - z)^2/2", "x z").reduce().derivation().momenta()
            {p_x: x_dot - z}
        """
        record, external = self._record, self._record.notation.external
        pairs = record.definitions.items()
        return {external(symbol(record.momenta[q])): external(value) for q, value in pairs}

    def one_form(self) -> Any:
        r"""
        Return the vector `a` of the first-order Lagrangian `a \cdot \dot\xi - V`.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.christ_lee().reduce().derivation().one_form()
            (p_r, p_theta, 0, 0, 0)
        """
        return _vector(self._record, self._record.one_form, len(self._record.names))

    def potential(self) -> Any:
        r"""
        Return its `V`.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: LagrangianSystem("(x_dot - z)^2/2", "x z").reduce().derivation().potential()
            1/2*p_x^2 + p_x*z
        """
        return self._record.notation.external(self._record.potential)

    def steps(self) -> list[DerivationStep]:
        r"""
        Return the steps of the iteration. The last finds no constraint, or a contradiction.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.christ_lee().reduce().derivation().steps()
            [Step: matrix 5 x 5, 1 null vector, 1 new constraint,
             Step: matrix 6 x 5, 2 null vectors, 0 new constraints]
        """
        return [DerivationStep(self._record, step) for step in self._record.steps]
