"""The picture of every pair."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from bnpci._output.pictures.names import short, with_fonts
from bnpci._output.pictures.style import BLUE, LITERAL, axes_for
from bnpci._output.text import direction, is_a_trend
from bnpci._output.views import GraphView
from bnpci._support import checks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NUMBERED = 14
_MOST_MARKED = 80
_MOST_ORDERED = 300  # Ordering the leaves optimally takes cubic time.
_MODERATE = math.log(3)


def matrix(result: GraphView, *, ax: Axes | None = None, value: str | None = None) -> Axes:
    """A heat map of all pairs, with like columns together.

    A ring marks at least moderate evidence for independence. Grey pairs were not tested.

    Args:
        result: of `pairwise`, `discover` or `check_graph`.
        ax: where to draw; by default on a new figure.
        value: "strength", which is the default if the method measures it, or "p_dependent".

    Returns:
        The axes.

    Examples:
        >>> garden = bnpci.read_table("examples/garden.csv")
        >>> ax = bnpci.plot.matrix(bnpci.pairwise(garden, "sun"))
    """
    if value is None:
        value = "p_dependent" if result.to_matrix("strength").isna().all(axis=None) else "strength"
    is_strength = checks.choice("value", value, ("strength", "p_dependent")) == "strength"
    order = _grouped(result.to_matrix(value).to_numpy())
    values, log_bf10, low, correlation = (
        result.to_matrix(name).to_numpy()[np.ix_(order, order)]
        for name in (value, "log_bf10", "strength_low", "correlation")
    )
    names = short(result.columns[i] for i in order)
    side = min(4.2 + 0.16 * len(names), 18)
    ax = axes_for(ax, side + 1.2, side + 0.3)
    ax.set_facecolor("0.85")
    colours = "OrRd" if is_strength else "RdBu_r"
    image = ax.imshow(values, cmap=colours, vmin=0, vmax=1, interpolation="nearest")
    ticks = range(0, len(names), 1 + len(names) // 100)
    ax.set_xticks(ticks, names[:: ticks.step], rotation=90, size=8, **LITERAL)
    ax.set_yticks(ticks, names[:: ticks.step], size=8, **LITERAL)
    from matplotlib.patches import Patch

    key: dict[str, Any] = {"not tested": Patch(color=ax.get_facecolor())}
    independent = (log_bf10 <= -_MODERATE) & is_strength & (len(names) <= _MOST_MARKED)
    if independent.any():
        size = min(70, (25 * side / len(names)) ** 2)
        x, y = np.nonzero(independent)
        key["evidence for independence"] = ax.scatter(
            x, y, s=size, facecolors="none", edgecolors=BLUE, lw=0.8
        )
    ax.legend(
        key.values(),
        key,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=2,
        frameon=False,
        fontsize=8,
    )
    for i, j in (
        np.argwhere(~np.isnan(values) & ~independent) if len(names) <= _MOST_NUMBERED else ()
    ):
        is_signed = is_strength and is_a_trend(values[i, j], correlation[i, j])
        way = direction(values[i, j], low[i, j], correlation[i, j]) if is_signed else 0
        sign = {1: "+", -1: "−", 0: ""}[way]
        is_dark = values[i, j] > 0.6 if is_strength else abs(values[i, j] - 0.5) > 0.3
        text: dict[str, Any] = {"ha": "center", "va": "center", "size": 7.5}
        ax.text(j, i, f"{sign}{values[i, j]:.2f}", color="white" if is_dark else "black", **text)
    ax.figure.colorbar(
        image, ax=ax, label="strength" if is_strength else "P(dependent)", shrink=0.8
    )
    return with_fonts(ax)


def _grouped(values: Any) -> list[int]:
    """By average linkage. Without SciPy the columns stay as they are."""
    try:
        from scipy.cluster import hierarchy
    except ImportError:
        return list(range(len(values)))
    distances = 1 - np.nan_to_num(values)[np.triu_indices(len(values), 1)]
    tree = hierarchy.linkage(distances, "average", optimal_ordering=len(values) <= _MOST_ORDERED)
    order: list[int] = hierarchy.leaves_list(tree).tolist()
    return min(order, order[::-1])
