"""Pictures of trajectories and of bifurcation diagrams."""

from __future__ import annotations

import base64
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from sage.plot.graphics import Graphics
from sage.plot.line import line2d
from sage.plot.point import point2d

from .._display.labels import label
from .._types import Array, Expression
from .continuation import BIFURCATION, FOLD, POLE

_COLORS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_CURVES = {
    True: ("stable", {"color": _COLORS[0], "thickness": 2.2}),
    False: ("unstable", {"color": _COLORS[1], "thickness": 1.6, "linestyle": "--"}),
    None: (r"$\mathrm{Pf}\,f = 0$", {"color": "gray", "thickness": 1.6, "linestyle": ":"}),
}
_MARKS = {
    BIFURCATION: ("bifurcation", {"color": "black", "size": 45}),
    FOLD: (r"$\det\,\Gamma = 0$", {"color": _COLORS[2], "size": 55, "marker": "s"}),
    POLE: ("pole", {"color": _COLORS[3], "size": 55, "marker": "D"}),
}
_MAX_LEGEND = 12


def _pairs(across: Array, up: Array) -> list[tuple[float, float]]:
    kept = np.isfinite(across) & np.isfinite(up)
    return list(zip(across[kept].tolist(), up[kept].tolist()))


def _framed(picture: Any, labels: list[str], options: dict[str, Any], **defaults: Any) -> Any:
    """The options win over the defaults, and stay with the picture when it is shown or saved."""
    chosen = {"frame": True, "axes": False, "axes_labels": labels, **defaults, **options}
    picture.set_legend_options(back_color="white", shadow=False, handlelength=2.2, numpoints=1)
    picture._set_extra_kwds({"axes_labels_size": 1.3, **chosen})
    return picture


def _split(options: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The options of a line, and those of the whole picture."""
    own = ("color", "rgbcolor", "thickness", "linestyle", "alpha", "marker", "legend_label")
    style = {("color" if key == "rgbcolor" else key): options[key] for key in own if key in options}
    return style, {key: value for key, value in options.items() if key not in own}


def against_time(
    time: Expression,
    times: Array,
    series: Sequence[tuple[Expression, Array]],
    options: dict[str, Any],
) -> Any:
    picture, (style, options) = Graphics(), _split(options)
    for k, (shown, values) in enumerate(series):
        name = label(shown) if 1 < len(series) <= _MAX_LEGEND else None
        own = {"color": _COLORS[k % len(_COLORS)], "thickness": 1.4, "legend_label": name}
        picture += line2d(_pairs(times, values), **{**own, **style})
    return _framed(picture, [label(time), label(series[0][0]) if len(series) == 1 else ""], options)


def phase_portrait(
    across: tuple[Expression, Array], up: tuple[Expression, Array], options: dict[str, Any]
) -> Any:
    """A dot marks the start."""
    pairs, (style, options) = _pairs(across[1], up[1]), _split(options)
    style = {"color": _COLORS[0], "thickness": 1.4, **style}
    picture = line2d(pairs, **style) + point2d(pairs[:1], color=style["color"], size=35)
    return _framed(picture, [label(across[0]), label(up[0])], options)


def diagram(
    axes: tuple[Expression, Expression],
    span: tuple[float, float],
    curves: Sequence[tuple[bool | None, Array]],
    marks: Sequence[tuple[str, float, float]],
    heights: Array,
    options: dict[str, Any],
) -> Any:
    """``heights`` are values that the picture must show, if it cannot show whole curves."""
    picture = Graphics()
    for stable, (name, style) in _CURVES.items():
        for k, pairs in enumerate(_pairs(*points.T) for s, points in curves if s is stable):
            legend = None if k else name
            if len(set(pairs)) == 1:
                picture += point2d(pairs[:1], color=style["color"], size=14, legend_label=legend)
            else:
                picture += line2d(pairs, legend_label=legend, zorder=3 - bool(stable), **style)
    for kind, (name, style) in _MARKS.items():
        pairs = [(a, x) for own, a, x in marks if own == kind]
        if pairs:
            picture += point2d(pairs, legend_label=name, zorder=5, **style)
    bottom, top = picture.ymin(), picture.ymax()
    if len(heights):
        low, high = np.percentile(heights, [8, 92])
        margin = (high - low) * 0.6 or 1.0
        shown = [low - margin, high + margin, *(x for _, _, x in marks)]
        bottom, top = max(min(shown), bottom), min(max(shown), top)
    room = (top - bottom) * 0.06 if top - bottom > 1e-9 * abs(top) else abs(top) / 2 or 1.0
    window = {"xmin": span[0], "xmax": span[1], "ymin": bottom - room, "ymax": top + room}
    return _framed(picture, [label(axis) for axis in axes], options, **window)


def html_image(picture: Any, description: str) -> str:
    """The description is HTML already."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "picture.png"
        picture.save(str(path))
        data = base64.b64encode(path.read_bytes()).decode("ascii")
    return f'<div><img src="data:image/png;base64,{data}" alt="{description}"></div>'
