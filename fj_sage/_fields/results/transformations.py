r"""
Gauge transformations of a field theory, as users hold them.
"""

from __future__ import annotations

from typing import Any

from sage.symbolic.ring import SR

from ..._display.markup import plain_phrase, typeset
from ..._display.words import counted
from ..._functions.jets import Jet
from ..._mechanics.model import names_in
from ..._operators.jet_ring import jet_of
from ..._reading.symbols import numbered_names, symbol
from ..._results.base import Derived
from ..._types import Expression
from ..density import Density
from ..noether import Symmetries
from .gauge_pages import transformation_lines
from .page import Page, Shown, rows_of


class FieldTransformation(Shown, Derived):
    r"""
    A change `\delta \phi^i = R^i \epsilon`, with differential operators `R^i` and an arbitrary
    function `\epsilon` of spacetime. It changes the density by a divergence.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: (T,) = catalog.maxwell().reduce().gauge_transformations()
        sage: T.parameter()
        epsilon(t, x, y, z)
    """

    def __init__(self, density: Density, parameter: str, changes: dict[str, Expression]) -> None:
        self._density, self._parameter, self._changes = density, parameter, changes

    def _written(self) -> Page:
        lines, _ = transformation_lines(self._density, {self._parameter: self._changes})
        return Page("Gauge transformation", rows_of("", lines))

    def _repr_(self) -> str:
        return "Gauge transformation: " + ", ".join(plain_phrase(r.phrase) for r in self._page.rows)

    def parameter(self) -> Any:
        r"""
        Return the arbitrary function of spacetime.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: [T.parameter() for T in catalog.fierz_pauli().reduce().gauge_transformations()][0]
            epsilon_1(t, x, y, z)
        """
        return self._density.jets.function(Jet(self._parameter))

    def variations(self) -> dict[Any, Any]:
        r"""
        Return a dictionary from every component of the fields to its change.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: T = catalog.maxwell()
            sage: (G,) = T.reduce().gauge_transformations()
            sage: G.variations()[T.fields()[1]]
            diff(epsilon(t, x, y, z), x)
        """
        jets = self._density.jets
        return {
            jets.function(Jet(q)): jets.external(change, [self._parameter])
            for q, change in self._changes.items()
        }


class FieldTransformations(list):  # type: ignore[type-arg]
    r"""
    A list of gauge transformations, which shows them together.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: catalog.maxwell().reduce().gauge_transformations()
        Gauge transformations: 1 parameter
          δA_μ = ∂_μ ε
        sage: len(catalog.kalb_ramond().reduce().gauge_transformations())
        4
    """

    def __init__(self, found: Symmetries, wanted: int) -> None:
        density, jets = found.density, found.density.jets
        taken = {Jet.named(n).base for n in names_in(density.reading.lagrangian)} | {*jets.fields}
        taken |= {function.name() for function in density.reading.functions}
        count = len(found.variations)
        is_plain = count == 1 and "epsilon" not in taken
        names = ["epsilon"] if is_plain else numbered_names("epsilon", count, taken)
        self._density, self._rank, self._wanted = density, found.rank, wanted
        for name, row in zip(names, found.variations):
            changes = {}
            for i, component in enumerate(density.reading.components):
                terms = row.get(i, {}).items()
                summands = (
                    density.ring.symbolic(c) * symbol(jet_of(name, a).name) for a, c in terms
                )
                changes[component] = SR.zero().add(*summands)
            self.append(FieldTransformation(density, name, changes))
        self._built = tuple(self)

    def _written(self) -> Page:
        if not self:
            return Page("No gauge transformations")
        lines, notes = transformation_lines(self._density, {t._parameter: t._changes for t in self})
        if len(self) > self._rank:
            notes.append([f"reducible: only {self._rank} of the {len(self)} act independently"])
        if self._rank < self._wanted:
            wanted = counted(self._wanted, "arbitrary function")
            found = f"these give {self._rank} of the {wanted} in the motion"
            notes.append([f"incomplete: {found}: see gauge_directions()"])
        title = f"Gauge transformations: {counted(len(self), 'parameter')}"
        return Page(title, rows_of("", lines), notes)

    def _is_intact(self) -> bool:
        """A list that its user has changed is shown as any other."""
        return tuple(self) == self._built

    def __repr__(self) -> str:
        return self._written().text() if self._is_intact() else super().__repr__()

    def _latex_(self) -> str:
        return self._written().latex() if self._is_intact() else typeset(list(self))

    def _repr_html_(self) -> str | None:
        return self._written().html() if self._is_intact() else None

    def is_reducible(self) -> bool:
        r"""
        Return whether some nonzero parameters change nothing, on solutions.

        There are then more transformations than gauge directions.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.kalb_ramond().reduce().gauge_transformations().is_reducible()
            True
            sage: catalog.maxwell().reduce().gauge_transformations().is_reducible()
            False
        """
        return len(self) > self._rank
