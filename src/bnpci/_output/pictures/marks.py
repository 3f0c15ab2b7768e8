"""The marks at the ends of an edge, and their legend."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from bnpci._graph.graph import CIRCLE, HEAD, Marks, in_words
from bnpci._output.pictures.style import GREY

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LEGEND_INCHES = 0.8


def marked_curve(marks: Marks, curve: Sequence[Any], scale: float, **style: Any) -> list[Any]:
    """The artists of an edge. `curve` is a point, then three for each cubic piece."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import FancyArrowPatch
    from matplotlib.path import Path

    line = FancyArrowPatch(
        path=Path(curve, [Path.MOVETO] + [Path.CURVE4] * (len(curve) - 1)),
        arrowstyle="<|" * (marks[0] == HEAD) + "-" + "|>" * (marks[1] == HEAD),
        mutation_scale=11 * scale,
        joinstyle="miter",
        capstyle="butt",
        **style,
    )
    rings = [
        Line2D([x], [y], marker="o", ms=6 * scale, mfc="white", mec=style["color"], zorder=5)
        for mark, (x, y) in zip(marks, (curve[0], curve[-1]), strict=True)
        if mark == CIRCLE
    ]
    return [line, *rings]


def add_legend_of_marks(ax: Axes, used: Iterable[Marks], has_latent: bool) -> None:
    """Below the axes' own legend, which it leaves as it is."""
    from matplotlib.legend import Legend
    from matplotlib.patches import Patch
    from matplotlib.transforms import offset_copy

    def draw(_legend: Any, marks: Marks, _size: float, box: Any) -> Any:
        curve = [(box.width * k / 3, box.height / 2) for k in range(4)]
        artists = marked_curve(marks, curve, 0.8, color=GREY, lw=1.2)
        for artist in artists:
            artist.set_transform(box.get_transform())
            box.add_artist(artist)
        return artists[0]

    kinds = sorted(set(used))
    handles: list[Any] = [*kinds, *[Patch(fc="#d0d0d0", ec="#444444", ls="dashed")] * has_latent]
    labels = [in_words("A", "B", marks) for marks in kinds] + ["not measured"] * has_latent
    handler: Any = SimpleNamespace(legend_artist=draw)
    figure: Any = ax.figure
    legend = Legend(
        ax,
        handles,
        labels,
        handler_map={tuple: handler},
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=offset_copy(ax.transAxes, figure, y=-0.45 * (ax.get_legend() is not None)),
        ncols=2,
        title="an edge from A to B",
        title_fontsize=8,
        fontsize=8,
        handlelength=3.5,
        frameon=False,
    )
    ax.add_artist(legend).set_clip_on(False)
