"""A bifurcation diagram, as users hold it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._display.words import assignments, counted
from .pictured import Pictured

if TYPE_CHECKING:
    from .curves import Diagram


class BifurcationDiagram(Pictured):
    r"""
    The equilibria over a range of one parameter. A notebook shows it as a picture.

    EXAMPLES::

        sage: from fj_sage import LagrangianSystem
        sage: R = LagrangianSystem("x_dot^2/2 - a*x^2/2 - x^4/4", "x").reduce()
        sage: R.bifurcation_diagram("x", ("a", -1, 1), samples=4)
        Bifurcation diagram of x for a from -1 to 1: 2 stable branches, 1 unstable
          bifurcation at a = 0, x = 0
    """

    def __init__(self, data: Diagram) -> None:
        self._data = data

    def _headline(self) -> str:
        (parameter, shown), (low, high) = self._data.axes, self._data.span
        kinds = [stable for stable, _ in self._data.curves]
        stable = counted(kinds.count(True), "stable branch", "stable branches")
        on_folds = f", {kinds.count(None)} with Pf f = 0" if None in kinds else ""
        return (
            f"Bifurcation diagram of {shown} for {parameter} from {low:g} to {high:g}: "
            f"{stable}, {kinds.count(False)} unstable{on_folds}"
        )

    def _lines(self) -> list[str]:
        lines = []
        for kind, point, floats, is_exact in self._data.special:
            values = point if is_exact else [f"{x:.8g}" for x in floats]
            place = assignments(zip(self._data.axes, values))
            lines.append(f"{'det Gamma = 0' if kind == 'fold' else kind} at {place}")
        return [*dict.fromkeys(lines), *self._data.completeness.reasons]

    def branches(self) -> list[tuple[bool | None, list[tuple[float, float]]]]:
        r"""
        Return the curves, each as its linear stability and its points ``(parameter, value)``.

        A curve ends where its stability changes. That is ``None`` if `\text{Pf}\,f = 0` all along.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("x_dot^2/2 + a*x - x^3/3", "x").reduce()
            sage: D = R.bifurcation_diagram("x", ("a", -1, 4), samples=4)
            sage: sorted((stable, round(max(points)[1], 6)) for stable, points in D.branches())
            [(False, -2.0), (True, 2.0)]
        """
        return [(stable, [*map(tuple, points.tolist())]) for stable, points in self._data.curves]

    def bifurcation_points(self) -> list[tuple[Any, Any]]:
        r"""
        Return the points ``(parameter, value)`` with a zero eigenvalue, or a change of stability.

        They are exact where the equations are algebraic, and else floats.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("x_dot^2/2 + a*x + x^2/2 - x^4/4", "x").reduce()
            sage: R.bifurcation_diagram("x", ("a", -1, 1), samples=4).bifurcation_points()
            [(-2/9*sqrt(3), 1/3*sqrt(3)), (2/9*sqrt(3), -1/3*sqrt(3))]
        """
        return [p.point for p in self._data.special if p.kind == "bifurcation"]

    def degenerate_points(self) -> list[tuple[Any, Any]]:
        r"""
        Return the points ``(parameter, value)`` on the curves where `\det\Gamma = 0`.

        In general these are the zeros of `\text{Pf}\,f`: the reduction does not hold there.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("(x_dot + y_dot)^2 - x^2 - k*y^2", "x y").reduce()
            sage: D = R.bifurcation_diagram("x", ("k", -2, 1), samples=4)
            sage: D.degenerate_points(), D.bifurcation_points()
            ([(-1, 0)], [(0, 0)])
        """
        return [p.point for p in self._data.special if p.kind == "fold"]

    def is_complete(self) -> bool:
        r"""
        Return whether every curve of equilibria is drawn. If not, the summary says why.

        That takes a proof that no special point is missed, and no equilibrium at the samples.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("q_dot^2/2 - a*cos(q) - q^2/2", "q").reduce()
            sage: R.bifurcation_diagram("q", ("a", 0, 2), samples=2).is_complete()
            False
        """
        return bool(self._data.completeness)

    def plot(self, **options: Any) -> Any:
        r"""
        Return the picture: stable branches solid, unstable ones dashed, special points marked.

        INPUT:

        - ``options`` -- those of Sage's ``show``

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("x_dot^2/2 - a*x^2/2 - x^4/4", "x").reduce()
            sage: R.bifurcation_diagram("x", ("a", -1, 1), samples=4).plot(title="Pitchfork")
            Graphics object consisting of 4 graphics primitives
        """
        from .plots import picture_of

        return picture_of(self._data, options)
