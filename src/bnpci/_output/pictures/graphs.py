"""The picture of a graph."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from bnpci._graph import lags
from bnpci._graph.ancestral import with_hidden_nodes
from bnpci._graph.graph import STATUS_STYLES, Link, Name
from bnpci._graph.lags import longest_lag
from bnpci._output.pictures.labels import LABEL_FONT, LabelPlacer
from bnpci._output.pictures.lags import OWN_PAST, in_time, summary
from bnpci._output.pictures.layout import NODE_HEIGHT, lay_out
from bnpci._output.pictures.marks import LEGEND_INCHES, add_legend_of_marks, marked_curve
from bnpci._output.pictures.names import short, width_in_letters, with_fonts
from bnpci._output.pictures.style import GREY, LITERAL, SIGNS, axes_for
from bnpci._output.views import HasGraph
from bnpci._support import checks
from bnpci._support.text import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FONT = 9
_MOST_LABELLED = 40
_SURE = 0.95
_LARGEST_INCHES = 22
_NODE_STYLES = {
    "measured": {"fc": "#f6f6f2"},
    "latent": {"fc": "#d0d0d0", "ls": "dashed"},
    "selected": {"fc": "#d0d0d0"},
}
_UNTESTED_WEIGHT = 0.2


def graph(
    result: HasGraph,
    *,
    ax: Axes | None = None,
    labels: bool | None = None,
    max_edges: int | None = None,
    unrolled: bool = False,
) -> Axes:
    """The graph, in layers if it has arrows.

    An edge's width shows its strength and its colour the sign. One in doubt is dashed and paler.
    Latent and selected nodes are grey, and a ring is an unknown mark. Where hidden causes are
    allowed for, one that joins three or more columns is drawn as a node.

    Args:
        result: of `pairwise`, `discover`, `check_graph` or `read_graph`.
        ax: where to draw; by default on a new figure.
        labels: whether edges show their strength, and if in doubt their probability. By default
            they do in a graph of up to 40 edges.
        max_edges: the most to draw; by default 40, or three for every two nodes. The strongest that
            hold the graph together come first, and the title says what was left out.
        unrolled: for a graph with lags, whether to draw each column at each time. By default each
            is drawn once, and its edges list their lags.

    Returns:
        The axes.

    Examples:
        >>> garden = bnpci.read_table("examples/garden.csv")
        >>> ax = bnpci.plot.graph(bnpci.discover(garden), labels=False)
    """
    whole = result._as_graph()
    if not whole.nodes:
        raise ValueError("a graph with no nodes cannot be drawn")
    if unrolled and not longest_lag(whole):
        raise ValueError("only a graph with lags can be unrolled")
    whole = (
        lags.unrolled(whole) if unrolled else with_hidden_nodes(whole) if whole.ancestral else whole
    )
    suffixes, links = dict.fromkeys(whole.nodes, ""), whole.links()
    if longest_lag(whole) and not unrolled:
        suffixes, links = summary(whole, _weight)
    if max_edges is None:
        max_edges = max(_MOST_LABELLED, 3 * len(suffixes) // 2)
    edges, hidden = _strongest_structure(links, checks.whole("max_edges", max_edges, 1))
    names = [name + suffix for name, suffix in zip(short(suffixes), suffixes.values(), strict=True)]
    widths = [14 + 0.62 * _FONT * width_in_letters(name) for name in names]
    place = {name: i for i, name in enumerate(suffixes)}
    spans = [
        (place[e.source], place[e.target], e.marks[0] != e.marks[1], _weight(e)) for e in edges
    ]
    layout = in_time(whole, widths, edges) if unrolled else lay_out(widths, spans)
    reach = np.column_stack([widths, [NODE_HEIGHT] * len(widths)]) / 2
    corners = np.vstack([layout.centres - reach, layout.centres + reach, *layout.curves])
    low, high = corners.min(axis=0) - 12, corners.max(axis=0) + 12
    inches = (high - low) / 72 * min(1.25, _LARGEST_INCHES * 72 / (high - low).max())
    below = LEGEND_INCHES * whole.ancestral
    ax = axes_for(ax, max(inches[0], 5), inches[1] + 0.8 + below)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    ax.set_axis_off()
    room = np.array(ax.get_position().size) * ax.figure.bbox.size * 72 / ax.figure.dpi
    room[1] *= 1 - below / (inches[1] + 0.8 + below)
    scale = min(1.15 * (room / (high - low)).min(), 1.2)

    from matplotlib.patches import FancyBboxPatch

    for name, node, centre, half in zip(
        names, map(whole.nodes.__getitem__, suffixes), layout.centres, reach, strict=True
    ):
        box: Any = {"boxstyle": "round,pad=0,rounding_size=6", "ec": "#444444"}
        box |= _NODE_STYLES[node.role]
        ax.add_patch(FancyBboxPatch(centre - half, *2 * half, lw=0.8 * scale, zorder=3, **box))
        ax.text(
            centre[0],
            centre[1],
            name,
            ha="center",
            va="center",
            size=_FONT * scale,
            zorder=4,
            **LITERAL,
        )
    labelled = len(edges) <= _MOST_LABELLED and not unrolled if labels is None else labels
    placer = LabelPlacer(layout.centres, reach)
    _draw_edges(ax, list(zip(edges, layout.curves, strict=True)), scale, labelled, placer)
    if whole.ancestral and edges:
        add_legend_of_marks(ax, (edge.marks for edge in edges), bool(whole.with_role("latent")))
    key = f"{OWN_PAST} gives the lags of a column's own past." * any(suffixes.values())
    if captions := [text for text in (whole.caption, _left_out(edges, hidden), key) if text]:
        ax.set_title("\n".join(textwrap.fill(text, 80) for text in captions), size=9)
    return with_fonts(ax)


def _strongest_structure(links: Iterable[Link], most: int) -> tuple[list[Link], list[Link]]:
    """Those to draw, weakest first, and the rest.

    The maximum spanning forest comes first, and then the strongest others. An edge that the user
    drew without evidence, or that a check faults, is never left out.
    """
    root: dict[Name, Name] = {}

    def root_of(name: Name) -> Name:
        while name in root:
            name = root[name]
        return name

    ranked: list[list[Link]] = [[], [], []]
    for edge in sorted(links, key=_weight)[::-1]:
        a, b = root_of(edge.source), root_of(edge.target)
        if a != b:
            root[a] = b
        is_needed = edge.evidence is None or edge.evidence.status in ("missing", "unsupported")
        ranked[0 if is_needed else 1 if a != b else 2].append(edge)
    optional, room = ranked[1] + ranked[2], max(most - len(ranked[0]), 0)
    return sorted(ranked[0] + optional[:room], key=_weight), optional[room:]


def _left_out(drawn: list[Link], hidden: list[Link]) -> str:
    if not hidden:
        return ""
    strengths = [e.evidence.strength for e in hidden if e.evidence and e.evidence.strength]
    size = f", with strengths up to {max(strengths):.2f}" if strengths else ""
    return (
        f"The strongest structure: {len(drawn):,} of {len(drawn) + len(hidden):,} edges. "
        f"The other {len(hidden):,} are left out{size}."
    )


def _weight(edge: Link) -> float:
    if (evidence := edge.evidence) is None:
        return _UNTESTED_WEIGHT
    return evidence.p_dependent / 3 if evidence.strength is None else evidence.strength


def _draw_edges(
    ax: Axes, edges: list[tuple[Link, Any]], scale: float, labelled: bool, placer: LabelPlacer
) -> None:
    from matplotlib.lines import Line2D

    thinning = min(1, 60 / max(len(edges), 1)) ** 0.4
    legend: dict[str, tuple[str, str]] = {}

    def write(edge: Link, curve: Any, lines: list[str]) -> None:
        if lines := [f"lag {listed(edge.lags)}"] * bool(edge.lags) + lines * labelled:
            box = {"facecolor": "white", "edgecolor": "none", "pad": 0.8, "alpha": 0.85}
            (x, y), size = placer.place(lines, curve), LABEL_FONT * scale
            ax.text(x, y, "\n".join(lines), ha="center", va="center", size=size, bbox=box)

    for edge, curve in edges:
        width = 0.5 + 4 * _weight(edge)
        if (evidence := edge.evidence) is None:
            _draw_curve(ax, edge, curve, scale, color=GREY, lw=width * scale * thinning)
            write(edge, curve, [])
            continue
        p = evidence.p_dependent if evidence.p_edge is None else evidence.p_edge
        (colour, meaning), line, alpha = SIGNS[evidence.sign], "solid", 0.25 + 0.65 * p
        if evidence.status:
            (colour, line), meaning = STATUS_STYLES[evidence.status], evidence.status
            width, alpha = max(width, 1.6), 0.9
        legend[meaning] = colour, line
        if p < _SURE and not evidence.status:
            line, legend["in doubt"] = "dashed", (GREY, "dashed")
        _draw_curve(
            ax, edge, curve, scale, color=colour, lw=width * scale * thinning, ls=line, alpha=alpha
        )
        number = evidence.p_dependent if evidence.strength is None else evidence.strength
        in_doubt = p < _SURE and evidence.strength is not None
        write(edge, curve, [f"{number:.2f}", *[f"P = {p:.2f}"] * in_doubt])
    if legend:
        lines = [Line2D([], [], color=colour, ls=line, lw=2) for colour, line in legend.values()]
        has_effects = any(edge.evidence and edge.evidence.effects() for edge, _ in edges)
        title = "width and number: " + ("strength" if has_effects else "P(dependent)")
        below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": 4}
        ax.legend(lines, legend, frameon=False, fontsize=8, title=title, title_fontsize=8, **below)


def _draw_curve(ax: Axes, edge: Link, curve: Any, scale: float, **style: Any) -> None:
    line, *rings = marked_curve(edge.marks, curve, scale, **style)
    ax.add_patch(line)
    for ring in rings:
        ax.add_line(ring)
