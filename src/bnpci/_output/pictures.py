"""The functions of `bnpci.plot`."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from bnpci._output.text import printable
from bnpci._output.views import GRID_VALUES, STATUS_STYLES, CurveView, GraphView, GridView, TestView
from bnpci._support import checks
from bnpci._support.extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DEPENDENT, _INDEPENDENT = "#b2182b", "#2166ac"
_LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}  # for users' names


def _axes(ax: Axes | None, width: float, height: float) -> Axes:
    if ax is None:
        pyplot = require("matplotlib.pyplot", "plot", "plotting")
        ax = pyplot.subplots(figsize=(width, height), layout="constrained")[1]
    return ax


def _short(names: Iterable[object]) -> list[str]:
    texts = map(printable, names)
    return [text if len(text) <= 28 else f"{text[:16]}…{text[-11:]}" for text in texts]


def graph(result: GraphView, *, ax: Axes | None = None, labels: bool | None = None) -> Axes:
    """Columns on a circle. Edges show their probability if `labels`, by default up to 40 edges."""
    count, edges = len(result.columns), result.edges()
    side = min(4.5 + 0.12 * count, 16)
    ax = _axes(ax, side + 1, side)
    angles = np.pi / 2 - 2 * np.pi * np.arange(count) / count
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    place = dict(zip(result.columns, points, strict=True))
    labelled = len(edges) <= 40 if labels is None else labels
    taken, statuses = list(points), result._statuses()
    for edge in edges:
        start, end = place[edge.source], place[edge.target]
        weight = (0.3 + 1.4 * edge.p_dependent) * (1 if labelled else 0.4)
        colour, line = STATUS_STYLES[statuses.get(edge[:2], "supported")]
        style = {
            "arrowstyle": "-|>" if edge.directed else "-",
            "lw": weight if line == "solid" else 1.7,
            "color": colour,
            "ls": line,
        }
        ax.annotate("", end, start, arrowprops=style | {"shrinkA": 6, "shrinkB": 6}, zorder=1)
        if labelled:
            spots = [start + t * (end - start) for t in (0.5, 0.4, 0.6, 0.3, 0.7)]
            room = [min(np.linalg.norm(np.array(taken) - s, axis=1).min(), 0.25) for s in spots]
            taken.append(spots[int(np.argmax(room))])
            x, y = taken[-1]
            box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            ax.text(x, y, f"{edge.p_dependent:.2f}", ha="center", va="center", size=8, bbox=box)
    ax.scatter(points[:, 0], points[:, 1], s=110, color="white", edgecolors="black", zorder=3)
    for name, (x, y) in zip(_short(result.columns), points, strict=True):
        align: dict[str, Any] = {"ha": "left" if x > 0.01 else "right" if x < -0.01 else "center"}
        if count > 16:
            turn = np.degrees(np.arctan2(y, x)) + (0 if x >= 0 else 180)
            align = {
                "ha": "left" if x >= 0 else "right",
                "rotation": turn,
                "rotation_mode": "anchor",
            }
        reach = 1.06 if count > 16 else 1.13
        ax.text(reach * x, reach * y, name, va="center", size=9, **align, **_LITERAL)
    for status in dict.fromkeys(statuses.values()):
        ax.plot([], color=STATUS_STYLES[status][0], ls=STATUS_STYLES[status][1], label=status)
    if statuses:
        ax.legend(loc="lower right", frameon=False)
    if result._caption():
        ax.set_title(result._caption(), size=9, wrap=True)
    ax.set(xlim=(-1.5, 1.5), ylim=(-1.3, 1.3), aspect="equal")
    ax.set_axis_off()
    return ax


def matrix(result: GraphView, *, ax: Axes | None = None) -> Axes:
    """A heat map of each pair's probability of dependence."""
    values, names = result.to_matrix().to_numpy(), _short(result.columns)
    side = min(4 + 0.14 * len(names), 18)
    ax = _axes(ax, side + 1.2, side)
    ax.set_facecolor("0.85")
    image = ax.imshow(values, cmap="RdBu_r", vmin=0, vmax=1, interpolation="nearest")
    ticks = range(0, len(names), 1 + len(names) // 100)
    shown = names[:: ticks.step]
    ax.set_xticks(ticks, shown, rotation=90, size=8, **_LITERAL)
    ax.set_yticks(ticks, shown, size=8, **_LITERAL)
    for i, j in np.argwhere(~np.isnan(values)) if len(names) <= 12 else ():
        colour = "white" if abs(values[i, j] - 0.5) > 0.3 else "black"
        ax.text(j, i, f"{values[i, j]:.2f}", ha="center", va="center", size=8, color=colour)
    ax.figure.colorbar(image, ax=ax, label="P(dependent)", shrink=0.8)
    return ax


def evidence_along_z(
    result: TestView,
    *,
    ax: Axes | None = None,
    column: Hashable | None = None,
    depth: int | None = None,
) -> Axes:
    """A bar for each of `result.regions(depth)` along one Z column, by default the first."""
    regions = result.regions(depth)
    available = list(dict.fromkeys(region.column for region in regions))
    if not available or (column is not None and column not in available):
        raise ValueError(f"column must be a Z column that varies, of {available}, got {column!r}")
    column = available[0] if column is None else column
    regions = [region for region in regions if region.column == column]
    ax = _axes(ax, 6.5, 3.8)
    heights = [region.log_bf10 for region in regions]
    colours = [_DEPENDENT if height > 0 else _INDEPENDENT for height in heights]
    if all(isinstance(r.low, Real) and r.low != r.high for r in regions):
        lows, widths = [r.low for r in regions], [r.high - r.low for r in regions]
        bars = ax.bar(lows, heights, widths, align="edge", color=colours, edgecolor="white")
    else:
        bars = ax.bar(range(len(regions)), heights, color=colours)
        names = [r.low if r.low == r.high else f"{r.low} to {r.high}" for r in regions]
        ax.set_xticks(range(len(regions)), _short(names), rotation=30, ha="right", **_LITERAL)
    if len(regions) <= 16:
        ax.bar_label(bars, [f"n = {r.n}" for r in regions], size=7, padding=3, rotation=90)
    ax.use_sticky_edges = False
    ax.margins(y=0.25)
    ax.axhline(0, color="black", linewidth=0.8)
    ax.set_xlabel(printable(column), **_LITERAL)
    ax.set_ylabel("log BF10 (above 0: dependence)")
    ax.set_title(" and ".join(_short([result.x, result.y])), **_LITERAL)
    return ax


def evidence_against_n(curve: CurveView, *, ax: Axes | None = None, **line: Any) -> Axes:
    """The median probability of dependence, with 25-75% and 5-95% bands. `line` styles it."""
    ax = _axes(ax, 6, 3.8)
    frame = curve.to_frame()
    (median,) = ax.plot(frame["n"], frame["p_q50"], **line)
    for low, high in (("p_q05", "p_q95"), ("p_q25", "p_q75")):
        ax.fill_between(
            frame["n"], frame[low], frame[high], color=median.get_color(), alpha=0.2, lw=0
        )
    ax.set(xscale="log", ylim=(-0.02, 1.02), xlabel="rows", ylabel="P(dependent)")
    return ax


def sensitivity_map(grid: GridView, *, ax: Axes | None = None, value: str = "log_bf10") -> Axes:
    """A heat map over (c, rho) of log_bf10, p_dependent or one of the three log_phi."""
    values = getattr(grid, checks.choice("value", value, GRID_VALUES))
    ax = _axes(ax, 6.5, 3.8)
    reach = max(np.abs(values).max(), 1)
    limits = {"log_bf10": (-reach, reach), "p_dependent": (0, 1)}.get(value, (None, None))
    colours = "viridis" if value.startswith("log_phi") else "RdBu_r"
    image = ax.imshow(
        values.T, colours, vmin=limits[0], vmax=limits[1], origin="lower", aspect="auto"
    )
    for set_ticks, axis in ((ax.set_xticks, grid.c), (ax.set_yticks, grid.rho)):
        step = 1 + len(axis) // 10
        set_ticks(range(0, len(axis), step), [f"{tick:.3g}" for tick in axis[::step]])
    ax.set(xlabel="c", ylabel="ρ")
    ax.figure.colorbar(image, ax=ax, label=value)
    return ax
