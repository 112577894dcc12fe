"""The base of the results that a notebook shows as a picture."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._display.markup import html_box, html_text
from .._equilibria.display import html_notes
from .._results.base import Derived


class Pictured(Derived):
    """Its summary is a headline and some lines."""

    _headline: Callable[..., str]
    _lines: Callable[..., list[str]]
    plot: Callable[..., Any]

    def _repr_(self) -> str:
        return "\n  ".join([self._headline(), *self._lines()])

    def _repr_html_(self) -> str:
        from .plots import html_image

        image = html_image(self.plot(), html_text(self._headline()))
        return html_box(self._headline(), image, html_notes(self._lines()))

    def show(self, **options: Any) -> None:
        r"""
        Show the picture.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("x_dot^2/2 - (x - a)^2", "x").reduce()
            sage: R.bifurcation_diagram("x", ("a", 0, 1), samples=1).show()
        """
        self.plot(**options).show()

    def save(self, filename: Any, **options: Any) -> None:
        r"""
        Save the picture, in the format of the file's extension.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("x_dot^2/2 - (x - a)^2", "x").reduce()
            sage: R.bifurcation_diagram("x", ("a", 0, 1), samples=1).save(tmp_filename(ext=".png"))
        """
        if Path(filename).suffix in ("", ".sobj"):
            super().save(str(filename), **options)
        else:
            self.plot(**options).save(str(filename))
