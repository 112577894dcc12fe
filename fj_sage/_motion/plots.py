"""Pictures of trajectories."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from sage.plot.graphics import Graphics
from sage.plot.line import line2d
from sage.plot.point import point2d

from .._display.labels import COLORS, label
from .._types import Array, Expression

_MAX_LEGEND = 12  # entries; a longer legend hides the curves


def finite_pairs(across: Array, up: Array) -> list[tuple[float, float]]:
    kept = np.isfinite(across) & np.isfinite(up)
    return list(zip(across[kept].tolist(), up[kept].tolist()))


def framed(picture: Any, labels: list[str], options: dict[str, Any], **defaults: Any) -> Any:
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
        own = {"color": COLORS[k % len(COLORS)], "thickness": 1.4, "legend_label": name}
        picture += line2d(finite_pairs(times, values), **{**own, **style})
    return framed(picture, [label(time), label(series[0][0]) if len(series) == 1 else ""], options)


def phase_portrait(
    across: tuple[Expression, Array], up: tuple[Expression, Array], options: dict[str, Any]
) -> Any:
    """A dot marks the start."""
    pairs, (style, options) = finite_pairs(across[1], up[1]), _split(options)
    style = {"color": COLORS[0], "thickness": 1.4, **style}
    picture = line2d(pairs, **style) + point2d(pairs[:1], color=style["color"], size=35)
    return framed(picture, [label(across[0]), label(up[0])], options)
