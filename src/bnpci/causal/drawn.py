"""A user's own graph, from whatever form it has."""

from __future__ import annotations

import csv
import graphlib
import os
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bnpci._data.tables import Table
from bnpci.causal.dot import Sketch, parse_dot
from bnpci.causal.graph import Graph, as_dag
from bnpci.causal.result import DiscoveryResult


@dataclass(frozen=True)
class Drawn:
    """An acyclic graph. Its first nodes are columns of the table, and the rest are hidden."""

    names: list[Hashable]
    parents: list[frozenset[int]]
    ancestors: list[frozenset[int]]

    def separates(self, a: int, b: int, given: frozenset[int]) -> bool:
        """Whether they are d-separated: apart in their ancestors' moral graph (Lauritzen, 1990)."""
        kept = {a, b, *given}.union(*(self.ancestors[node] for node in (a, b, *given)))
        families = [(self.parents[node] | {node}) - given for node in kept]
        reached, size = {a}, 0
        while len(reached) > size:
            size = len(reached)
            reached = reached.union(*(family for family in families if family & reached))
        return b not in reached


def as_drawn(graph: Any, table: Table) -> Drawn:
    sketch = _as_sketch(graph, table)
    seen = [node for node in sketch.nodes if node not in sketch.hidden]
    columns = {node: table.resolve(node) for node in seen}
    names = [name for name in dict.fromkeys(table.names) if name in set(columns.values())]
    place = {node: names.index(name) for node, name in columns.items()}
    place |= {node: len(names) + i for i, node in enumerate(sketch.hidden)}
    labels = [*names, *sketch.hidden]

    arrows = {(place[a], place[b]) for a, b in sketch.arrows}
    try:
        graphlib.TopologicalSorter(dict(enumerate(_parents(len(labels), arrows)))).prepare()
    except graphlib.CycleError as error:
        cycle = " -> ".join(repr(labels[node]) for node in error.args[1])
        raise ValueError(f"graph must not have a cycle, got {cycle}") from None
    if lines := [(place[a], place[b]) for a, b in sketch.lines]:
        if loops := [a for a, b in lines if a == b]:
            raise ValueError(f"graph must not join a column to itself, got {labels[loops[0]]!r}")
        partial = Graph(len(labels), [*arrows, *lines])
        partial.arrows = arrows
        arrows, equivalent = as_dag(partial, labels)
        if not equivalent:
            raise ValueError(
                "graph's undirected edges need directions: any would add a collider or a cycle"
            )
    parents = _parents(len(labels), arrows)
    ancestors = list(parents)
    for node in graphlib.TopologicalSorter(dict(enumerate(parents))).static_order():
        ancestors[node] = parents[node].union(*(ancestors[parent] for parent in parents[node]))
    return Drawn(names, parents, ancestors)


def _parents(size: int, arrows: Iterable[tuple[int, int]]) -> list[frozenset[int]]:
    parents: list[set[int]] = [set() for _ in range(size)]
    for cause, effect in arrows:
        parents[effect].add(cause)
    return list(map(frozenset, parents))


def _as_sketch(graph: Any, table: Table) -> Sketch:
    if isinstance(graph, os.PathLike) or (
        isinstance(graph, str)
        and Path(graph[:255]).suffix.lower() in _ENDINGS
        and "\n" not in graph
    ):
        return _read(Path(graph), table)
    if isinstance(graph, str):
        return parse_dot(graph)
    sketch = Sketch()
    if isinstance(graph, DiscoveryResult):
        sketch.nodes = dict.fromkeys(graph.columns)
        for cause, effect, _ in graph._dag():
            sketch.join(cause, effect)
    elif hasattr(graph, "is_directed") and hasattr(graph, "nodes"):
        sketch.nodes = dict.fromkeys(graph.nodes)
        sketch.hidden = dict.fromkeys(getattr(graph, "latents", ()))  # as in pgmpy
        for node, attributes in graph.nodes(data=True):
            sketch.describe(node, attributes)
        for a, b, attributes in graph.edges(data=True):
            both_ways = graph.has_edge(b, a) and not attributes.get("directed", graph.is_directed())
            sketch.join(a, b, directed=not both_ways)
    elif isinstance(graph, Iterable) and not hasattr(graph, "keys"):
        for edge in graph:
            is_edge = hasattr(edge, "directed")
            if not is_edge and (
                isinstance(edge, str) or not hasattr(edge, "__len__") or len(edge) != 2
            ):
                raise ValueError(f"graph must hold (cause, effect) pairs, got {edge!r}")
            sketch.join(edge[0], edge[1], directed=not is_edge or edge.directed)
    else:
        raise TypeError(
            "graph must be (cause, effect) pairs, a NetworkX graph, or DOT or dagitty text, "
            f"got {type(graph).__name__}"
        )
    return sketch


_ENDINGS = (".csv", ".tsv", ".dot", ".gv", ".txt", ".dagitty")


def _read(path: Path, table: Table) -> Sketch:
    """A .csv or .tsv file has a cause and an effect on each line, and perhaps a header."""
    try:
        text = path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError(f"the graph in {path} must be UTF-8 text") from None
    if path.suffix.lower() not in (".csv", ".tsv"):
        return parse_dot(text)
    delimiter = "\t" if path.suffix.lower() == ".tsv" else ","
    lines = [line for line in csv.reader(text.splitlines(), delimiter=delimiter) if any(line)]
    known = set(map(str, table.names))
    header = lines.pop(0) if lines and known.isdisjoint(lines[0][:2]) else []
    sketch = Sketch()
    for line in lines:
        if len(line) < 2:
            raise ValueError(
                f"each line of {path} must have a cause and an effect, got {line[0]!r}"
            )
        undirected = dict(zip(header, line, strict=False)).get("directed", "").lower() == "false"
        # Our own exports put an apostrophe before a name that looks like a formula.
        a, b = (name if name in known else name.removeprefix("'") for name in line[:2])
        sketch.join(a, b, directed=not undirected)
    return sketch
