"""Where a graph's nodes and edges go, in points. Graphviz never sees a user's text."""

from __future__ import annotations

import graphlib
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

Span = tuple[int, int, bool, float]  # its ends, whether it is directed, and its weight
NODE_HEIGHT = 22.0
_POINTS = 72  # to an inch
_MOST_ROUTED = 250  # edges; routing more around the nodes takes long and helps little


@dataclass(frozen=True)
class Layout:
    centres: Any
    curves: list[Any]  # for each link, from its first end: a point, then three for each cubic piece


def lay_out(widths: Sequence[float], links: Sequence[Span]) -> Layout:
    """In layers if there are arrows."""
    try:
        import pygraphviz
    except ImportError:
        return _by_hand(widths, links)
    routed = len(links) <= _MOST_ROUTED
    layered = routed and any(directed for _, _, directed, _ in links)
    graph = pygraphviz.AGraph(
        directed=True, strict=False, splines="true" if routed else "line", pack=18
    )
    graph.graph_attr.update(nodesep=0.4, ranksep=0.6, overlap="vpsc", sep="+16", esep="+5")
    for node, width in enumerate(widths):
        size = {"width": width / _POINTS, "height": NODE_HEIGHT / _POINTS}
        graph.add_node(node, label="", shape="box", fixedsize="true", **size)
    for key, (a, b, _, weight) in enumerate(links):
        graph.add_edge(a, b, str(key), dir="none", len=1.2 + 1.8 * (1 - weight))
    graph.layout("dot" if layered else "neato")

    def points(text: str) -> Any:
        return np.array([each.split(",") for each in text.split()], dtype=float)

    centres = np.vstack([points(graph.get_node(node).attr["pos"]) for node in range(len(widths))])
    curves = [
        points(graph.get_edge(*span[:2], str(key)).attr["pos"]) for key, span in enumerate(links)
    ]
    return Layout(centres, curves)


def _by_hand(widths: Sequence[float], links: Sequence[Span]) -> Layout:
    centres = None
    if any(directed for _, _, directed, _ in links):
        with suppress(graphlib.CycleError):  # Series can feed back.
            centres = _in_layers(widths, links)
    if centres is None:
        angles = 2 * np.pi * np.arange(len(widths)) / len(widths)
        radius = max(sum(widths) / 4.5, max(widths) + 30)
        centres = radius * np.column_stack([np.sin(angles), 0.8 * np.cos(angles)])

    return Layout(centres, [bowed(centres, widths, a, b) for a, b, _, _ in links])


def bowed(centres: Any, widths: Sequence[float], a: int, b: int) -> Any:
    """A bow keeps an edge off the nodes that lie between its ends."""

    def rim(node: int) -> Any:
        toward = bow - centres[node]
        return centres[node] + toward / np.abs(2 * toward / [widths[node], NODE_HEIGHT]).max()

    step = centres[b] - centres[a]
    bow = centres[a] + step / 2 + 0.18 * step[::-1] * [1, -1]
    return np.array([rim(a), bow, bow, rim(b)])


def _in_layers(widths: Sequence[float], links: Sequence[Span]) -> Any:
    parents: dict[int, list[int]] = {node: [] for node in range(len(widths))}
    for a, b, directed, _ in links:
        parents[b] += [a] * directed
    depth: dict[int, int] = {}
    for node in graphlib.TopologicalSorter(parents).static_order():
        depth[node] = 1 + max((depth[parent] for parent in parents[node]), default=-1)
    centres = np.zeros((len(widths), 2))
    for layer in range(max(depth.values()) + 1):
        nodes = [node for node in parents if depth[node] == layer]
        nodes.sort(key=lambda n: math.fsum(centres[parents[n], 0]) / max(len(parents[n]), 1))
        spans = np.array([widths[node] + 30 for node in nodes])
        centres[nodes, 0] = np.cumsum(spans) - spans / 2 - spans.sum() / 2
        centres[nodes, 1] = -80 * layer
    return centres
