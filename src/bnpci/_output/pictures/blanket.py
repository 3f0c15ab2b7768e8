"""The picture of a Markov blanket."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

from bnpci._output.pictures.names import short, with_fonts
from bnpci._output.pictures.style import LITERAL, SIGNS, axes_for
from bnpci._output.text import direction
from bnpci._output.views import BlanketView
from bnpci._support.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NAMED_STAND_INS = 2


def blanket(result: BlanketView, *, ax: Axes | None = None) -> Axes:
    """The strength of each selected column given the others, with its 95% interval.

    Args:
        result: of `markov_blanket`.
        ax: where to draw; by default on a new figure.

    Returns:
        The axes.

    Examples:
        >>> garden = bnpci.read_table("examples/garden.csv")
        >>> ax = bnpci.plot.blanket(bnpci.markov_blanket(garden, "growth"))
    """
    rows = result.to_frame().sort_values("strength", na_position="first").to_dict("records")
    ax = axes_for(ax, 6.5, 1.6 + 0.34 * max(len(rows), 1))
    legend, labels = {}, []
    for place, (row, name) in enumerate(zip(rows, short(r["column"] for r in rows), strict=True)):
        colour, meaning = SIGNS[direction(row["strength"], row["strength_low"], row["correlation"])]
        ax.plot([row["strength_low"], row["strength_high"]], [place] * 2, color=colour, lw=1.4)
        (legend[meaning],) = ax.plot(row["strength"], place, "o", color=colour, clip_on=False)
        others = short(row["stand_ins"])
        if len(others) > _NAMED_STAND_INS:
            others[_NAMED_STAND_INS:] = [f"{len(others) - _NAMED_STAND_INS} more"]
        labels.append(f"{name}\n(or {', '.join(others)})" if others else name)
    ax.set_yticks(range(len(rows)), labels, size=8, **LITERAL)
    ax.set(xlim=(0, 1), ylim=(-0.6, max(len(rows), 1) - 0.4))
    ax.set_xlabel("strength, given the other columns")
    ax.grid(axis="x", color="0.9")
    title = "The columns that predict " if rows else "No column was found to predict "
    title += printable(result.target)
    ax.set_title(
        textwrap.fill("; ".join(filter(None, [title, result._caption()])), 75), size=10, **LITERAL
    )
    if legend:
        ax.legend(legend.values(), legend, fontsize=8, loc="best")
    return with_fonts(ax)
