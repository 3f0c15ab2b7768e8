"""The picture of a contrast between two groups."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

from bnpci._output.pictures.names import short, with_fonts
from bnpci._output.pictures.style import BLUE, GREY, LITERAL, RED, axes_for
from bnpci._output.views import TestView

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_APART = 0.2


def contrast(result: TestView, *, ax: Axes | None = None) -> Axes:
    """The outcome's mean or risk in each of two groups, before and after adjusting for Z.

    The bar shows where the later group lies if the earlier is right: the contrast's 95% interval.

    Args:
        result: of `ci_test`, with a difference or a risk ratio.
        ax: where to draw; by default on a new figure.

    Returns:
        The axes.

    Examples:
        >>> garden = bnpci.read_table("examples/garden.csv")
        >>> ax = bnpci.plot.contrast(bnpci.ci_test("fruit", "bees", "sun", data=garden))
    """
    groups = result._groups()
    ax = axes_for(ax, 6.5, 4.2)
    for place, means in enumerate(groups.means.values()):
        spots = [place - _APART, place + _APART]
        ax.plot(spots, means, color=GREY, lw=1, ls="dotted")
        marks = [
            ax.plot(spot, mean, shape, color=colour, ms=8, zorder=3)[0]
            for spot, mean, shape, colour in zip(spots, means, "os", (BLUE, RED), strict=True)
        ]
    (bar,) = ax.plot([spots[1]] * 2, groups.interval, "_-", color=RED, lw=1.4)
    meanings = [*short(groups.names), "95% interval of the contrast"]
    for text in ax.legend([*marks, bar], meanings, fontsize=8, framealpha=0.6).get_texts():
        text.set(**LITERAL)
    ax.set_xticks(range(len(groups.means)), groups.means)
    ax.set_xlim(-0.7, len(groups.means) - 0.3)
    ax.margins(y=0.15)
    ax.set_ylabel(textwrap.fill(groups.outcome, 45), **LITERAL)
    ax.set_title(textwrap.fill(groups.title, 75), size=9, **LITERAL)
    return with_fonts(ax)
