r"""
Gauge transformations of a field theory, as users hold them.
"""

from __future__ import annotations

from typing import Any

from sage.symbolic.ring import SR

from ..._functions.jets import Jet
from ..._mechanics.model import names_in
from ..._operators.jet_ring import jet_of
from ..._reading.symbols import numbered_names, symbol
from ..._results.base import Derived
from ..._types import Expression
from ..density import Density
from ..noether import Symmetries
from .notation import Typesetter


class FieldTransformation(Derived):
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

    def _repr_(self) -> str:
        show = Typesetter(self._density)
        moved = ((q, change) for q, change in self._changes.items() if not change.is_trivial_zero())
        return "Gauge transformation: " + ", ".join(
            f"δ{q} = {show.expression(c).text}" for q, c in moved
        )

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
