"""The picture of a bifurcation diagram."""

from __future__ import annotations

import base64
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from sage.plot.graphics import Graphics
from sage.plot.line import line2d
from sage.plot.point import point2d

from .._display.labels import COLORS, label
from .._motion.numerics import ON_SURFACE
from .._motion.plots import finite_pairs, framed
from .continuation import BIFURCATION, FOLD, POLE
from .curves import Diagram

_CURVES = {
    True: ("stable", {"color": COLORS[0], "thickness": 2.2}),
    False: ("unstable", {"color": COLORS[1], "thickness": 1.6, "linestyle": "--"}),
    None: (r"$\mathrm{Pf}\,f = 0$", {"color": "gray", "thickness": 1.6, "linestyle": ":"}),
}
_POINTS = {
    BIFURCATION: ("bifurcation", {"color": "black", "size": 45}),
    FOLD: (r"$\det\,\Gamma = 0$", {"color": COLORS[2], "size": 55, "marker": "s"}),
    POLE: ("pole", {"color": COLORS[3], "size": 55, "marker": "D"}),
}
_BULK = (8, 92)  # the percentiles of the sampled values that frame a curve with no bound,
_MARGIN = 0.6  # with this part of their spread on each side
_PADDING = 0.06  # of the height, so that no curve lies on the frame


def picture_of(diagram: Diagram, options: dict[str, Any]) -> Any:
    axes, span, curves, special, heights, _ = diagram
    picture = Graphics()
    for stable, (name, style) in _CURVES.items():
        for k, pairs in enumerate(finite_pairs(*points.T) for s, points in curves if s is stable):
            legend = None if k else name
            if len(set(pairs)) == 1:
                picture += point2d(pairs[:1], color=style["color"], size=14, legend_label=legend)
            else:
                picture += line2d(pairs, legend_label=legend, zorder=3 - bool(stable), **style)
    for kind, (name, style) in _POINTS.items():
        if places := [point.floats for point in special if point.kind == kind]:
            picture += point2d(places, legend_label=name, zorder=5, **style)
    bottom, top = picture.ymin(), picture.ymax()
    if len(heights):
        low, high = np.percentile(heights, _BULK)
        margin = (high - low) * _MARGIN or abs(high) or 1.0
        shown = [low - margin, high + margin, *(point.floats[1] for point in special)]
        bottom, top = max(min(shown), bottom), min(max(shown), top)
    room = (
        (top - bottom) * _PADDING if top - bottom > ON_SURFACE * abs(top) else abs(top) / 2 or 1.0
    )
    window = {"xmin": span[0], "xmax": span[1], "ymin": bottom - room, "ymax": top + room}
    return framed(picture, [label(axis) for axis in axes], options, **window)


def html_image(picture: Any, description: str) -> str:
    """The description is HTML already."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "picture.png"
        picture.save(str(path))
        data = base64.b64encode(path.read_bytes()).decode("ascii")
    return f'<div><img src="data:image/png;base64,{data}" alt="{description}"></div>'
