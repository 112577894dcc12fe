"""The picture of a stability chart."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, to_hex
from sage.plot.contour_plot import ContourPlot
from sage.plot.graphics import Graphics
from sage.plot.line import line2d
from sage.plot.point import point2d

from .._display.labels import COLORS, label
from .._motion.plots import framed
from .conditions import BRANCHING, COLLISION, DEGENERATE, ESCAPE, SADDLE_NODE
from .plane import CROSSING, CUSP, JUNCTION
from .survey import Chart

_CURVES: dict[str, tuple[str, dict[str, Any]]] = {
    SADDLE_NODE: ("saddle-node", {"color": "black"}),
    BRANCHING: ("branching", {"color": COLORS[1]}),
    COLLISION: ("frequencies collide", {"color": COLORS[3], "linestyle": "-."}),
    DEGENERATE: (r"$\det\,\Gamma = 0$", {"color": COLORS[2], "linestyle": "--", "thickness": 2}),
    ESCAPE: ("pole or infinity", {"color": COLORS[6], "linestyle": ":"}),
}
_POINTS: dict[str, dict[str, Any]] = {
    CUSP: {"color": "black", "size": 36},
    JUNCTION: {"color": "white", "size": 34, "marker": "s", "markeredgecolor": "black"},
    CROSSING: {"color": "white", "size": 30, "markeredgecolor": "black"},
}
_SHADES = LinearSegmentedColormap.from_list("stable", ["#e3eef8", "#4b93c9"])  # from one, to many
_FEW = 4  # stable equilibria, below which the shades are not spread further
_LISTED = 10  # shades in the legend, beyond which it lists some only


class _Shading(ContourPlot):
    """The regions with one number of stable equilibria, as a filled outline."""

    def _render_on_subplot(self, subplot: Any) -> None:
        width, height = np.shape(self.xy_data_array)
        centres = [
            np.interp(np.arange(-1, count + 1) + 1 / 2, (0, count), ends)
            for count, ends in zip((width, height), (self.xrange, self.yrange))
        ]
        mask = np.pad(self.xy_data_array, 1, mode="edge").T
        subplot.contourf(*centres, mask, [0.5, 1.5], colors=[self.options()["color"]], zorder=0)

    def _allowed_options(self) -> dict[str, str]:
        return {"color": "that of the regions"}


def picture_of(chart: Chart, options: dict[str, Any]) -> Any:
    picture, ((left, right), (bottom, top)) = Graphics(), chart.window.tolist()
    stable = np.array([0, *(region.stable for region in chart.regions)])
    counts = sorted(set(stable[1:].tolist()))
    for k, count in enumerate(counts):
        shade = to_hex(_SHADES((count - 1) / (max(counts[-1], _FEW) - 1))) if count else "white"
        if count:  # each shade lies on the lighter ones, so that no seam shows
            mask = (stable >= count)[chart.labels].astype(np.uint8)
            picture.add_primitive(_Shading(mask, (left, right), (bottom, top), {"color": shade}))
        if k % (len(counts) // _LISTED + 1) == 0:
            outside = 2 * left - right, bottom  # only its entry in the legend is wanted
            style = {"marker": "s", "size": 130, "markeredgecolor": "gray"}
            picture += point2d([outside], color=shade, legend_label=f"{count} stable", **style)
    for kind, (name, style) in _CURVES.items():
        for k, arc in enumerate(arc for arc in chart.arcs if arc.kind == kind):
            own = {"thickness": 1.4, "legend_label": None if k else name, **style}
            picture += line2d(chart.points(arc.spots), **own)
    for kind, marker in _POINTS.items():
        if points := [chart.points(spot) for own, spot in chart.special if own == kind]:
            picture += point2d(points, legend_label=kind, zorder=5, **marker)
    window = {"xmin": left, "xmax": right, "ymin": bottom, "ymax": top, "axes_pad": 0}
    picture = framed(picture, [*map(label, chart.axes)], options, **window)
    picture.set_legend_options(loc=(1.03, 0.0), handlelength=1.8, labelspacing=0.4)
    return picture
