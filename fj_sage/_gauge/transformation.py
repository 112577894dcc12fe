"""A gauge transformation, in the user's terms."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from .._algebra.sparse import Vector
from .._display.markup import html_equations, latex_equations, typeset
from .._functions.jets import jet_name
from .._mechanics.jet_space import JetSpace
from .._reading.symbols import symbol
from .._results.base import Derived
from .._results.output import Output


class GaugeTransformation(Derived):
    r"""
    A change `\delta q^i = \sum_k R^i_k \, \epsilon^{(k)}` with an arbitrary function `\epsilon(t)`.

    It changes the Lagrangian by a total derivative, and does not vanish on solutions.

    EXAMPLES::

        sage: from fj_sage import LagrangianSystem, catalog
        sage: (T,) = catalog.christ_lee().reduce().gauge_transformations(); T
        Gauge transformation: δtheta = epsilon, δz = epsilon_dot
        sage: (T,) = LagrangianSystem("(x_dot + y_dot)^2", "x y").reduce().gauge_transformations()
        sage: latex(T)
        \begin{array}{rcl}
        \delta x & = & \epsilon \\
        \delta y & = & -\epsilon \\
        \end{array}
    """

    def __init__(self, parameter: Any, variations: Sequence[tuple[Any, Any, bool]]) -> None:
        """Each coordinate comes with its change, and with whether that is nonzero."""
        self._parameter = parameter
        self._variations = tuple((q, change) for q, change, _ in variations)
        self._moved = tuple((q, change) for q, change, moves in variations if moves)

    def _repr_(self) -> str:
        return "Gauge transformation: " + ", ".join(f"δ{q} = {dq}" for q, dq in self._moved)

    def _equations(self) -> list[tuple[str, Any]]:
        return [(rf"\delta {typeset(q)}", change) for q, change in self._moved]

    def _latex_(self) -> str:
        return latex_equations(self._equations())

    def _repr_html_(self) -> str:
        return html_equations("Gauge transformation", self._equations())

    def parameter(self) -> Any:
        r"""
        Return the symbol of the arbitrary function. Its derivatives are given by :func:`dot`.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem, dot
            sage: (T,) = LagrangianSystem("(x_dot - z)^2", "x z").reduce().gauge_transformations()
            sage: T.parameter(), dot(T.parameter())
            (epsilon, epsilon_dot)
        """
        return self._parameter

    def variations(self) -> dict[Any, Any]:
        r"""
        Return a dictionary from every coordinate `q` to `\delta q`.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: (T,) = catalog.christ_lee().reduce().gauge_transformations()
            sage: list(T.variations().items())
            [(r, 0), (theta, epsilon), (z, epsilon_dot)]
        """
        return dict(self._variations)


def transformations(
    jets: JetSpace, variations: Mapping[str, Vector]
) -> tuple[GaugeTransformation, ...]:
    """The objects for some variations, which are given by the names of their parameters."""
    model, width = jets.model, jets.width
    held = {i for v in variations.values() for c in v.values() for i in jets.ring.symbols_of(c)}
    names = [name for i, name in enumerate(jets.names) if i < width or i in held]
    for name, variation in variations.items():
        names += [jet_name(name, k) for k in range(max(variation) // width + 1)]
    output = Output(jets.space, model.reading.ring, names)
    coordinates = [output.symbol(symbol(q)) for q in model.coordinates]
    found = []
    for name, variation in variations.items():
        changes = [output.scalar(jets.ring.zero)] * width
        for slot, entry in variation.items():
            order, i = divmod(slot, width)
            changes[i] += output.scalar(entry) * output.symbol(symbol(jet_name(name, order)))
        moved = {slot % width for slot in variation}
        rows = [(q, changes[i], i in moved) for i, q in enumerate(coordinates)]
        found.append(GaugeTransformation(output.symbol(symbol(name)), rows))
    return tuple(found)
