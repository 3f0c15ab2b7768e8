"""The two pictures of a graph of series: in summary, and unrolled in time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bnpci._graph.graph import ARROW, Graph, Link, Name
from bnpci._graph.lags import column_of, lag_of, longest_lag, present_nodes
from bnpci._output.pictures.layout import NODE_HEIGHT, Layout, bowed
from bnpci._support.text import listed

OWN_PAST = "\N{ANTICLOCKWISE OPEN CIRCLE ARROW}"
_GAP, _ROW = 70, 2.6 * NODE_HEIGHT  # in points


def summary(graph: Graph, weight: Callable[[Link], float]) -> tuple[dict[Name, str], list[Link]]:
    """What follows each column's name, and an edge for each cause and effect.

    That is the strongest of its lags, and lists them all.
    """
    by_pair: dict[tuple[Name, Name, bool], list[Link]] = {}
    for link in graph.links():
        by_pair.setdefault((column_of(link.source), link.target, link.marks == ARROW), []).append(
            link
        )
    suffixes, links = dict.fromkeys(present_nodes(graph), ""), []
    for (source, target, _), own in by_pair.items():
        lags = tuple(sorted(lag_of(link.source) for link in own))
        if source == target:
            suffixes[source] = f" {OWN_PAST} {listed(lags)}"
        else:
            links.append(replace(max(own, key=weight), source=source, lags=lags))
    return suffixes, links


def in_time(graph: Graph, widths: Sequence[float], links: Sequence[Link]) -> Layout:
    """A row for each column, with time running to the right."""
    row = {column: k for k, column in enumerate(present_nodes(graph))}
    step, longest = max(widths) + _GAP, longest_lag(graph)
    centres = np.array(
        [((longest - lag_of(node)) * step, -_ROW * row[column_of(node)]) for node in graph.nodes]
    )
    place = {node: k for k, node in enumerate(graph.nodes)}

    def curve(a: int, b: int) -> Any:
        if centres[a, 0] == centres[b, 0]:
            return bowed(centres, widths, a, b)
        start, end = centres[a] + [widths[a] / 2, 0], centres[b] - [widths[b] / 2, 0]
        points = np.linspace(start, end, 4)
        # Halfway along a long edge there may be a node.
        if end[0] - start[0] > step and round((end[1] - start[1]) / _ROW) % 2 == 0:
            points[1:3, 1] += _ROW * 2 / 3
        return points

    return Layout(centres, [curve(place[link.source], place[link.target]) for link in links])
