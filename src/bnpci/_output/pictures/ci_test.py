"""The picture of one test."""

from __future__ import annotations

import textwrap
from collections.abc import Hashable
from numbers import Real
from typing import TYPE_CHECKING, Any

from bnpci._output.pictures.data import draw_data
from bnpci._output.pictures.names import short, with_fonts
from bnpci._output.pictures.style import BLUE, LITERAL, RED, axes_for, pyplot
from bnpci._output.views import TestView
from bnpci._support.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def one_test(result: TestView, *, ax: Axes | None = None, **options: Any) -> Axes:
    """X against Y before and after adjusting for Z, beside the evidence along Z.

    Args:
        result: of `ci_test`.
        ax: where to draw only the last panel. By default a new figure has them all.
        options: those of `evidence_along_z`.

    Returns:
        The last panel's axes.

    Examples:
        >>> x, y, z = bnpci.datasets.paper_model(3, 500, rng=0)
        >>> ax = bnpci.plot.one_test(bnpci.ci_test(x, y, z))
    """
    has_z = bool(options) or result._has_z()
    if ax is not None and has_z:
        return evidence_along_z(result, ax=ax, **options)
    datasets = result._plot_data()
    if ax is not None:
        draw_data(ax, datasets[0], adjusted=False)
        return with_fonts(ax)
    count = len(datasets) + has_z
    size = (max(4.3 * count, 7), 4.6)
    figure, grid = pyplot().subplots(1, count, figsize=size, layout="constrained", squeeze=False)
    panels: list[Axes] = list(grid[0])
    for panel, data, adjusted in zip(panels, datasets, (False, True), strict=False):
        draw_data(panel, data, adjusted)
    if has_z:
        evidence_along_z(result, ax=panels[-1], **options)
        for panel, title in zip(
            panels, ("as measured", "adjusted for Z", "evidence along Z"), strict=False
        ):
            panel.set_title(title, size=10)
    figure.suptitle(
        "\n".join(textwrap.fill(line, 25 * int(size[0] / 2)) for line in result._lines()[:2]),
        size=10,
        **LITERAL,
    )
    return with_fonts(panels[-1])


def evidence_along_z(
    result: TestView,
    *,
    ax: Axes | None = None,
    column: Hashable | None = None,
    depth: int | None = None,
) -> Axes:
    """A bar for each of `result.regions(depth)` along one Z column.

    Args:
        result: of `ci_test`.
        ax: where to draw; by default on a new figure.
        column: the Z column; by default the first.
        depth: how often it is halved.

    Returns:
        The axes.

    Examples:
        >>> x, y, z = bnpci.datasets.paper_model(3, 500, rng=0)
        >>> ax = bnpci.plot.evidence_along_z(bnpci.ci_test(x, y, z), depth=2)
    """
    regions = result.regions(depth)
    available = list(dict.fromkeys(region.column for region in regions))
    if not available or (column is not None and column not in available):
        raise ValueError(f"column must be a Z column that varies, of {available}, got {column!r}")
    column = available[0] if column is None else column
    regions = [region for region in regions if region.column == column]
    ax = axes_for(ax, 6.5, 3.8)
    heights = [region.log_bf10 for region in regions]
    colours = [RED if height > 0 else BLUE for height in heights]
    if all(isinstance(r.low, Real) and r.low != r.high for r in regions):
        lows, widths = [r.low for r in regions], [r.high - r.low for r in regions]
        bars = ax.bar(lows, heights, widths, align="edge", color=colours, edgecolor="white")
    else:
        bars = ax.bar(range(len(regions)), heights, color=colours)
        names = [
            r.low if r.low == r.high else f"{str(r.low)[:10]} to {str(r.high)[:10]}"
            for r in regions
        ]
        ax.set_xticks(range(len(regions)), short(names), rotation=30, ha="right", **LITERAL)
    spans = [bar.get_width() for bar in bars]
    if min(spans) >= sum(spans) / 17:  # or the labels would overlap
        ax.bar_label(bars, [f"n = {r.n:,}" for r in regions], size=7, padding=3, rotation=90)
    ax.use_sticky_edges = False
    ax.margins(y=0.25)
    ax.axhline(0, color="black", linewidth=0.8)
    ax.set_xlabel(printable(column), **LITERAL)
    ax.set_ylabel("log BF10 (above 0: dependence)")
    ax.set_title(" and ".join(short([result.x, result.y])), **LITERAL)
    return with_fonts(ax)
