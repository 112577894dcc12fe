"""Plots of a locus, in one, two or three of its symbols."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from sage.ext.fast_callable import fast_callable
from sage.rings.real_double import RDF

from .._display.labels import COLORS, label
from .._display.words import listing
from .._mechanics.model import names_in
from .._reading.reading import Scope, read_expression
from .._reading.symbols import symbol
from .._runtime.budget import checkpoint
from .._types import Expression
from ..errors import InputError
from .display import title
from .points import evaluated, read_point, scope_of, symbols_of
from .sections import Section, Window, section
from .variety import Variety

_DEFAULT_RANGE = (-2.0, 2.0)
_MAX_LABEL = 48  # characters: a longer legend would cover the plot
_FEW_POINTS = 12  # more are taken for a curve, and get smaller dots
_FLAT_SAMPLES, _SOLID_SAMPLES = 251, 51  # about 10^5 in all; odd, so that the centre is one
_EDGES = ((0, -0.15, -0.1), (1.15, 0, -0.1), (-0.1, -0.1, 0))  # where each axis is labelled

Drawing = tuple[str, str, Section]  # a label, a color, and what to draw


def _bound(given: Any, scope: Scope) -> float:
    try:
        value = float(given if isinstance(given, float) else RDF(read_expression(given, scope)))
    except TypeError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"the ends of a range must be real numbers, unlike {given}")
    return value


def _range(variety: Variety, scope: Scope, given: Any) -> tuple[Expression, float, float]:
    axis, *ends = given if isinstance(given, (tuple, list)) and given else (given, *_DEFAULT_RANGE)
    if len(ends) != 2 or isinstance(axis, (tuple, list, dict)):
        raise InputError(f"a range must be (symbol, low, high), not {given}")
    (name,) = read_point(variety, scope, {axis: 0})
    low, high = (_bound(end, scope) for end in ends)
    if low >= high:
        raise InputError(f"the range of {name} must run from low to high")
    return symbol(name), low, high


def _window(
    variety: Variety, scope: Scope, ranges: Sequence[Any], held: set[str], fixed: set[str]
) -> Window:
    """The axes that were asked for, or else the symbols that the equations hold."""
    window = [_range(variety, scope, given) for given in ranges]
    if not ranges:
        free = [name for name in symbols_of(variety) if name not in fixed]
        names = sorted(held) or free[:2]
        window = [(symbol(name), *_DEFAULT_RANGE) for name in names[:3]]
    axes = [repr(axis) for axis, _, _ in window]
    if not 1 <= len(axes) <= 3:
        raise InputError(f"a plot has one, two or three axes, not {len(axes)}")
    for name in axes:
        if axes.count(name) > 1 or name in fixed:
            raise InputError(f"{name} is given more than one range or value")
    if held - set(axes):
        others = listing(sorted(held - set(axes)))
        raise InputError(f"the locus depends on {others} too: fix a slice with values={{...}}")
    return window


def _label(variety: Variety, count: int, typeset: bool) -> str:
    prime = variety.ambient.telling(variety.primes[count])
    words = ", ".join(f"{variety.named(polynomial)} = 0" for polynomial in prime)
    if not prime or len(words) > _MAX_LABEL:
        return "the whole space" if variety.is_everything else f"component {count + 1}"
    if not typeset:
        return words
    sides = (label(variety.ambient.symbolic(polynomial).expand()) for polynomial in prime)
    return ", ".join(f"{side} = 0" for side in sides)


def _compiled(expression: Expression, axes: Sequence[Expression]) -> Callable[..., float]:
    """A function that is NaN where the expression has no real value."""
    compiled = fast_callable(expression, vars=list(axes), domain=RDF)

    def value(*point: float) -> float:
        try:
            return float(compiled(*point))
        except (ArithmeticError, TypeError, ValueError):
            return math.nan

    return value


def _flat(parts: Sequence[Drawing], window: Window, caption: str, resolution: int) -> Any:
    from sage.plot.contour_plot import implicit_plot
    from sage.plot.line import line2d
    from sage.plot.point import point2d
    from sage.plot.polygon import polygon2d

    axes = [axis for axis, _, _ in window]
    (left, right), (bottom, top) = ends = [*(axis[1:] for axis in window), (-1.0, 1.0)][:2]
    is_line, style = len(window) == 1, {"linewidth": 2, "plot_points": resolution}
    picture = line2d([(left, 0), (right, 0)] if is_line else [(left, bottom)], color="lightgray")
    for name, color, (is_everything, sheets, points) in parts:
        if is_everything:
            corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
            picture += polygon2d(corners, color=color, alpha=0.2, legend_label=name)
        for sheet in sheets:
            checkpoint()
            picture += implicit_plot(_compiled(sheet, axes), *ends, color=color, **style)
        if sheets:
            picture += line2d([(left, bottom)], color=color, thickness=2, legend_label=name)
        if points:
            picture += point2d(
                [(*point, 0.0)[:2] for point in points],
                color=color,
                size=45 if len(points) < _FEW_POINTS or is_line else 8,
                zorder=10,
                legend_label=None if sheets else name,
            )
    picture.set_aspect_ratio("automatic")
    picture.axes_labels([*map(label, axes), ""][:2])
    picture.axes_labels_size(1.3)
    picture.set_axes_range(left, right, bottom, top)
    picture.set_legend_options(loc="best", back_color="white", shadow=False, handlelength=1.5)
    picture._extra_kwds.update(frame=True, axes=False, title=caption)
    if is_line:
        picture._extra_kwds.update(ticks=[None, []], figsize=[6.4, 2.4])
    return picture


def _solid(parts: Sequence[Drawing], window: Window, caption: str, resolution: int) -> Any:
    from sage.plot.plot3d.implicit_plot3d import implicit_plot3d
    from sage.plot.plot3d.shapes2 import frame3d, point3d, text3d

    axes, ends = [axis for axis, _, _ in window], [bounds[1:] for bounds in window]
    low, high = zip(*ends)
    picture = frame3d(low, high, color="gray", thickness=1)
    legend = [(caption, "black")]
    for name, color, (is_everything, sheets, points) in parts:
        for sheet in sheets:
            checkpoint()
            function = _compiled(sheet, axes)
            picture += implicit_plot3d(
                function, *ends, color=color, opacity=0.7, plot_points=resolution
            )
        if points:
            picture += point3d(points, color=color, size=30 if len(points) < _FEW_POINTS else 10)
        legend.append((name + " (all of this box)" * is_everything, color))

    def write(words: str, place: Sequence[float], color: str = "black") -> Any:
        return text3d(words, [a + t * (b - a) for t, (a, b) in zip(place, ends)], color=color)

    for k, edge in enumerate(_EDGES):
        for along, words in ((0.08, f"{low[k]:g}"), (0.5, repr(axes[k])), (0.92, f"{high[k]:g}")):
            picture += write(words, [*edge[:k], along, *edge[k + 1 :]])
    for row, (words, color) in enumerate(reversed(legend)):
        picture += write(words, (0.5, 0.5, 1.45 + 0.13 * row), color)
    ratios = [(high[0] - low[0]) / (b - a) for a, b in ends]
    picture._extra_kwds = {"frame": False, "aspect_ratio": ratios, "zoom": 1.3}
    return picture


def plot(
    variety: Variety, scope: Scope, ranges: Sequence[Any], values: Any, resolution: Any
) -> Any:
    """The slice of a locus that some values fix. ``resolution`` counts the samples on an axis."""
    if resolution is not None and (not hasattr(resolution, "__index__") or resolution < 2):
        raise InputError(f"plot_points must be an integer of at least 2, not {resolution!r}")
    scope = scope_of(variety, scope)
    point = read_point(variety, scope, {} if values is None else values)
    systems = [evaluated(variety, point, prime) for prime in variety.primes]
    held = names_in(*(equation for system in systems for equation in system))
    window = _window(variety, scope, ranges, held, set(point))
    is_flat, parts = len(window) < 3, []
    samples = int(resolution or (_FLAT_SAMPLES if is_flat else _SOLID_SAMPLES))
    for count, system in enumerate(systems):
        checkpoint(f"component {count + 1} of {len(systems)}")
        found = section(system, window, samples)
        if any(found):
            parts.append((_label(variety, count, is_flat), COLORS[count % len(COLORS)], found))
    caption = title(variety)
    if point:
        caption += " at " + ", ".join(f"{name} = {value}" for name, value in point.items())
    if not parts:
        caption += ": no point"
    return (_flat if is_flat else _solid)(parts, window, caption, samples)
