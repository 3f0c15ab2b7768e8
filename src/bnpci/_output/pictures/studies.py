"""Pictures of `evidence_curve` and `sensitivity`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from bnpci._output.pictures.style import axes_for
from bnpci._output.views import GRID_VALUES, CurveView, GridView
from bnpci._support import checks

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def evidence_against_n(curve: CurveView, *, ax: Axes | None = None, **line: Any) -> Axes:
    """The median probability of dependence, with 25-75% and 5-95% bands.

    Args:
        curve: of `evidence_curve`.
        ax: where to draw; by default on a new figure.
        line: Matplotlib's options for the median's line.

    Returns:
        The axes.

    Examples:
        >>> x, y, z = bnpci.datasets.paper_model(3, 500, rng=0)
        >>> curve = bnpci.evidence_curve(x, y, z, sizes=[20, 400], repeats=9)
        >>> ax = bnpci.plot.evidence_against_n(curve, color="black")
    """
    ax = axes_for(ax, 6, 3.8)
    frame = curve.to_frame()
    (median,) = ax.plot(frame["n"], frame["p_q50"], **line)
    shade: dict[str, Any] = {"color": median.get_color(), "alpha": 0.2, "lw": 0}
    wide, narrow = (
        ax.fill_between(frame["n"], frame[low], frame[high], **shade)
        for low, high in (("p_q05", "p_q95"), ("p_q25", "p_q75"))
    )
    meanings = ["median of the subsamples", "middle half", "middle nine tenths"]
    ax.legend([median, (wide, narrow), wide], meanings, fontsize=8, framealpha=0.6)
    ax.set(xscale="log", ylim=(-0.02, 1.02), xlabel="rows", ylabel="P(dependent)")
    return ax


def sensitivity_map(grid: GridView, *, ax: Axes | None = None, value: str = "log_bf10") -> Axes:
    """A heat map over c and rho.

    Args:
        grid: of `sensitivity`.
        ax: where to draw; by default on a new figure.
        value: log_bf10, p_dependent, log_phi_x, log_phi_y or log_phi_xy.

    Returns:
        The axes.

    Examples:
        >>> x, y, z = bnpci.datasets.paper_model(3, 500, rng=0)
        >>> ax = bnpci.plot.sensitivity_map(bnpci.sensitivity(x, y, z), value="p_dependent")
    """
    values = getattr(grid, checks.choice("value", value, GRID_VALUES))
    ax = axes_for(ax, 6.5, 3.8)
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
