"""A stability chart, as users hold it."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Any

from .._bifurcations.pictured import Pictured
from .._display.words import assignments, counted
from ..errors import InputError

if TYPE_CHECKING:
    from .survey import Chart

Point = tuple[float, float]

_KINDS = {  # of curves, with their names in a summary
    "saddle-node": ("saddle-node curve", "saddle-node curves"),
    "branching": ("curve where equilibria branch", "curves where equilibria branch"),
    "collision": ("curve where frequencies collide", "curves where frequencies collide"),
    "degenerate": ("curve with det Gamma = 0", "curves with det Gamma = 0"),
    "escape": ("curve where equilibria leave", "curves where equilibria leave"),
}
_BIFURCATIONS = "saddle-node", "branching", "collision"
_LISTED = 8  # special points in a summary
_DIGITS = 4  # of a special point, against the size of the window


class StabilityChart(Pictured):
    r"""
    The equilibria over a window of two parameters. A notebook shows it as a picture.

    EXAMPLES::

        sage: from fj_sage import LagrangianSystem
        sage: R = LagrangianSystem("x_dot^2/2 - x^4/4 - a*x^2/2 + b*x", "x").reduce()
        sage: R.stability_chart(("a", -3, 1), ("b", -1, 1))
        Stability chart for a from -3 to 1 and b from -1 to 1
          2 regions, with 1 or 2 stable equilibria
          2 saddle-node curves
          cusp at a = 0, b = 0
          traced numerically; the numbers on both sides of each curve are proved, and agree with it
    """

    def __init__(self, data: Chart) -> None:
        self._data = data

    def _point(self, spot: Any) -> Point:
        first, second = self._data.points(spot)
        return first, second

    def _headline(self) -> str:
        ranges = zip(self._data.axes, self._data.window.tolist())
        window = " and ".join(f"{name} from {low:g} to {high:g}" for name, (low, high) in ranges)
        return f"Stability chart for {window}"

    def _numbers(self) -> str:
        data, counts = self._data, sorted({region.stable for region in self._data.regions})
        between = " or " if len(counts) == 2 else " to "
        numbers = between.join(map(str, dict.fromkeys(counts[:1] + counts[-1:])))
        noun = "equilibrium" if counts == [1] else "equilibria"
        period = " in a period" if data.is_periodic else ""
        return f"{counted(len(data.regions), 'region')}, with {numbers} stable {noun}{period}"

    def _rounded(self, point: Point) -> list[str]:
        sides = (high - low for low, high in self._data.window.tolist())
        digits = (_DIGITS - int(f"{side:e}".split("e")[1]) for side in sides)
        return [f"{round(x, count) + 0.0:.12g}" for x, count in zip(point, digits)]

    def _lines(self) -> list[str]:
        data, special = self._data, self.special_points()
        kinds = Counter(arc.kind for arc in data.arcs)
        curves = ", ".join(counted(kinds[kind], *_KINDS[kind]) for kind in _KINDS if kinds[kind])
        points = [
            f"{kind} at {assignments(zip(data.axes, self._rounded(p)))}" for kind, p in special
        ]
        if len(points) > _LISTED:
            points[_LISTED - 1 :] = [f"and {len(points) - _LISTED + 1} more: see special_points()"]
        checked = "the numbers on both sides of each curve are proved, and agree with it"
        checked = checked if curves else "the numbers are proved at seven points, and agree"
        notes = data.completeness.reasons or [f"traced numerically; {checked}"]
        return [self._numbers(), curves or "no curve was found", *points, *notes]

    def curves(self, kind: str | None = None) -> list[list[Point]]:
        r"""
        Return the curves on which an equilibrium has a zero eigenvalue or changes its stability.

        Each is a list of points, and ends at a cusp.

        INPUT:

        - ``kind`` -- to choose among them: ``"saddle-node"``, where equilibria are born in pairs;
          ``"branching"``, where they pass through each other, as in a pitchfork; ``"collision"``,
          where two frequencies meet. Two further kinds are returned only by name:
          ``"degenerate"``, where `\det\Gamma = 0` and the reduction does not hold; and
          ``"escape"``, where an equilibrium goes to infinity or to a pole of the Lagrangian

        EXAMPLES:

        A bead on a spinning hoop leaves the bottom where `w^2 = g`::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("q_dot^2/2 + w^2*sin(q)^2/2 + g*cos(q)", "q").reduce()
            sage: (curve,) = R.stability_chart(("w", 1, 2), ("g", 1/2, 3)).curves("branching")
            sage: max(abs(w^2 - g) for w, g in curve) < 1e-4
            True
        """
        if kind is not None and not (isinstance(kind, str) and kind in _KINDS):
            raise InputError(f"the kind of a curve is one of {', '.join(_KINDS)}, not {kind!r}")
        kinds = _BIFURCATIONS if kind is None else (kind,)
        return [[*map(self._point, arc.spots)] for arc in self._data.arcs if arc.kind in kinds]

    def special_points(self) -> list[tuple[str, Point]]:
        r"""
        Return each ``"cusp"``, ``"crossing"`` and ``"junction"`` with its point.

        At a junction one curve ends on another, as at a tricritical point.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("x_dot^2 - (a - 1)*x^2 - (b - 2)*x^4 - x^6", "x").reduce()
            sage: K = R.stability_chart(("a", 0, 3), ("b", 0, 3))
            sage: [(kind, round(a, 3), round(b, 3)) for kind, (a, b) in K.special_points()]
            [('junction', 1.0, 2.0)]
        """
        order = list(dict.fromkeys(kind for kind, _ in self._data.special))
        found = [(kind, self._point(spot)) for kind, spot in self._data.special]
        return sorted(found, key=lambda p: (order.index(p[0]), [*map(float, self._rounded(p[1]))]))

    def regions(self) -> list[tuple[Point, int, int]]:
        r"""
        Return for each region a point within, its number of stable equilibria, and that of all.

        Equilibria that differ by a period count once. A region that is nowhere wider than a
        three-hundredth of the window is left out.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("q_dot^2/2 + g*cos(q) + j*q", "q").reduce()
            sage: K = R.stability_chart(("j", 0, 2), ("g", 1/2, 1))
            sage: [(j < g, stable, total) for (j, g), stable, total in K.regions()]
            [(True, 1, 2), (False, 0, 0)]
        """
        return [(self._point(spot), stable, total) for spot, stable, total in self._data.regions]

    def is_complete(self) -> bool:
        r"""
        Return whether the chart has passed all its checks. If not, the summary says why.

        The equilibria at a point of each region are then proved to be all, and their numbers
        change across each border as its curves demand. That is no proof that no curve is missed:
        one that is closed, and too small to meet a line or hold a sample, is only searched for.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("x_dot^2/2 - x^3/3 + (a - b^2)*x", "x").reduce()
            sage: R.stability_chart(("a", -1, 1), ("b", -1, 1)).is_complete()
            True
        """
        return bool(self._data.completeness)

    def plot(self, **options: Any) -> Any:
        r"""
        Return the picture: the curves, and each region shaded by its number of stable equilibria.

        INPUT:

        - ``options`` -- those of Sage's ``show``

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("x_dot^2/2 - x^3/3 + (a - b^2)*x", "x").reduce()
            sage: R.stability_chart(("a", -1, 1), ("b", -1, 1)).plot(title="A fold")
            Graphics object consisting of 4 graphics primitives
        """
        from .plots import picture_of

        return picture_of(self._data, options)
