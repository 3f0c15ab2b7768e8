"""X against Y: as points or a density, as boxes by class, or as a grid of classes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from bnpci._output.pictures.names import short
from bnpci._output.pictures.style import GREY, LITERAL, RED
from bnpci._output.views import PlotData, Side
from bnpci._support.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_POINTS = 5000
_ROWS_FOR_A_MEDIAN = 60
_MOST_MEDIANS = 20
_LEAST_BODY = 0.12  # of an axis, for the middle two thirds of the values; normal ones take 0.3
_SHOWN_SHARE = 0.999  # of a large column, so that a few outliers do not squeeze the rest


def draw_data(ax: Axes, data: PlotData, adjusted: bool) -> None:
    scales = [
        _set_scale(set_scale, side)
        for set_scale, side in ((ax.set_xscale, data.x), (ax.set_yscale, data.y))
    ]
    if data.grid is not None:
        _grid(ax, data, with_counts=not adjusted)
    elif data.x.classes is None and data.y.classes is None:
        _cloud(ax, data, with_legend=not adjusted)
    else:
        _boxes(ax, data)
    for side, axis, scale in zip((data.x, data.y), (ax.xaxis, ax.yaxis), scales, strict=True):
        axis.set_label_text(printable(side.name)[:70] + scale, **LITERAL)
        if side.classes is not None:
            is_long = axis is ax.xaxis and sum(map(len, side.classes)) > 20
            turn: dict[str, Any] = {"rotation": 40, "ha": "right"} if is_long else {}
            axis.set_ticks(range(len(side.classes)), short(side.classes), **turn, **LITERAL)
        elif side.values.dtype.kind == "M":
            from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

            axis.set_major_locator(locator := AutoDateLocator(maxticks=7))  # type: ignore[no-untyped-call]
            axis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]


def _set_scale(set_scale: Any, side: Side) -> str:
    """Spreads out values that a long tail would squeeze together. Returns a note for the label."""
    if side.classes is not None or side.values.dtype.kind != "f":
        return ""
    least, low, middle, high, most = np.nanquantile(side.values, [0, 0.1, 0.5, 0.75, 1])
    # Where they lie far from 0, a logarithm is a straight line.
    if high - low >= _LEAST_BODY * (most - least) or abs(middle) > most - least:
        return ""
    if least > 0:
        set_scale("log")
        return " (log scale)"
    sizes = np.abs(side.values[np.abs(side.values) > 0])
    set_scale("symlog", linthresh=(linear := 10 ** np.floor(np.log10(np.median(sizes)))))
    return f" (log scale beyond ±{linear:g})"


def _numbers(side: Side) -> Any:
    """Dates as Matplotlib counts them."""
    if side.values.dtype.kind != "M":
        return side.values
    return (side.values - np.datetime64("1970-01-01")) / np.timedelta64(1, "D")


def _quantiles(values: Any, weights: Any, levels: Any) -> Any:
    order = np.argsort(values)
    middles = np.cumsum(weights[order]) - weights[order] / 2
    return np.interp(np.multiply(levels, weights.sum()), middles, values[order])


def _cloud(ax: Axes, data: PlotData, with_legend: bool) -> None:
    x, y = _numbers(data.x), _numbers(data.y)
    used = ~np.isnan(x + y) & (data.weights > 0)
    x, y, weights = x[used], y[used], data.weights[used]
    sizes = 14 * np.sqrt(weights / weights.mean()) * min(1, 600 / len(x)) ** 0.4
    if len(x) > _MOST_POINTS:
        ends = [np.quantile(v, [1 - _SHOWN_SHARE, _SHOWN_SHARE]) for v in (x, y)]
        scales = (axis.get_transform() for axis in (ax.xaxis, ax.yaxis))
        bins = [
            scale.inverted().transform(np.interp(range(71), [0, 70], scale.transform(own)))
            for scale, own in zip(scales, ends, strict=True)
        ]
        density, *edges = np.histogram2d(x, y, bins, weights=weights)
        shade = np.ma.masked_equal(density.T, 0)
        ax.pcolormesh(
            *edges, shade, cmap="Blues", norm="log", vmin=shade.min() / 5, rasterized=True
        )
    elif data.colour is not None and data.colour.classes is not None:
        groups = [data.colour.values[used] == i for i in range(len(data.colour.classes))]
        marks = [ax.scatter(x[rows], y[rows], sizes[rows], alpha=0.65, lw=0) for rows in groups]
        if with_legend:
            legend = ax.legend(marks, short(data.colour.classes), fontsize=8, framealpha=0.6)
            for text in legend.get_texts():
                text.set(**LITERAL)
    else:
        ax.scatter(x, y, sizes, color=GREY, alpha=0.5, lw=0)
    count = int(min(weights.sum() / _ROWS_FOR_A_MEDIAN, _MOST_MEDIANS))
    band = np.searchsorted(_quantiles(x, weights, np.arange(1, count) / max(count, 1)), x)
    medians = [
        [_quantiles(v[band == b], weights[band == b], 0.5) for v in (x, y)] for b in np.unique(band)
    ]
    if len(medians) > 2:
        ax.plot(*np.transpose(medians), color=RED, lw=1.6)


def _boxes(ax: Axes, data: PlotData) -> None:
    """The median, the middle half, and the middle nine tenths."""
    upright = data.x.classes is not None
    classes, values = (data.x, _numbers(data.y)) if upright else (data.y, _numbers(data.x))
    for place in range(len(classes.classes or ())):
        rows = (classes.values == place) & ~np.isnan(values) & (data.weights > 0)
        if not rows.any():
            continue
        q = _quantiles(values[rows], data.weights[rows], [0.05, 0.25, 0.5, 0.75, 0.95])
        for ends, style in (
            (q[[0, 4]], {"lw": 1.2}),
            (q[[1, 3]], {"lw": 11, "solid_capstyle": "butt"}),
        ):
            ax.plot(*[[place] * 2, ends][:: 1 if upright else -1], color="#8fb3d6", **style)
        ax.plot(*[place, q[2]][:: 1 if upright else -1], "o", color=RED, ms=5)
    (ax.set_xlim if upright else ax.set_ylim)(-0.6, len(classes.classes or ()) - 0.4)


def _grid(ax: Axes, data: PlotData, with_counts: bool) -> None:
    reach = max(np.abs(data.grid).max(), 0.3)
    image = ax.imshow(data.grid.T, "RdBu_r", vmin=-reach, vmax=reach, origin="lower", aspect="auto")
    ax.figure.colorbar(image, ax=ax, label="commoner or rarer than chance (correlation)")
    if not with_counts or data.grid.size > 64:
        return
    for (a, b), value in np.ndenumerate(data.grid):
        count = data.weights[(data.x.values == a) & (data.y.values == b)].sum()
        colour = "white" if abs(value) > 0.6 * reach else "black"
        ax.text(a, b, f"{count:,.0f}", ha="center", va="center", size=7, color=colour)
