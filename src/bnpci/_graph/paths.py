"""Paths through a graph: ancestry, cycles and separation."""

from __future__ import annotations

import graphlib
import itertools
from collections.abc import Callable, Collection, Iterable

from bnpci._graph.graph import ARROW, HEAD, TAIL, UNDIRECTED, Graph, Link, Name


def reached(graph: Graph, start: Iterable[Name], follows: Callable[[Link], bool]) -> set[Name]:
    """The start, and the nodes beyond it along edges that `follows` accepts from their source."""
    found = set(start)
    waiting = list(found)
    while waiting:
        for link in graph.links_at(waiting.pop()):
            if link.target not in found and follows(link):
                found.add(link.target)
                waiting.append(link.target)
    return found


def causal_order(graph: Graph) -> list[Name]:
    """The nodes, with the source of each arrow before its target. A cycle is an error."""
    sorter: graphlib.TopologicalSorter[Name] = graphlib.TopologicalSorter()
    for node in graph.nodes:
        sorter.add(node)
    for link in graph.links(ARROW):
        sorter.add(link.target, link.source)
    try:
        return list(sorter.static_order())
    except graphlib.CycleError as error:
        cycle = " -> ".join(map(repr, error.args[1]))
        raise ValueError(f"graph must not have a cycle, got {cycle}") from None


def ancestors(graph: Graph) -> dict[Name, set[Name]]:
    """For each node, those from which arrows lead to it."""
    found: dict[Name, set[Name]] = {}
    for node in causal_order(graph):
        parents = graph.parents(node)
        found[node] = parents.union(*(found[parent] for parent in parents))
    return found


def on_cycles(graph: Graph, arrows: Collection[tuple[Name, Name]]) -> set[tuple[Name, Name]]:
    """Those of these arrows that would lie on a cycle if the graph had them all."""

    def follows(link: Link) -> bool:
        return link.marks == ARROW or (link.source, link.target) in arrows

    return {(a, b) for a, b in arrows if a in reached(graph, [b], follows)}


def unshielded_triples(graph: Graph) -> list[tuple[Name, Name, Name]]:
    """Each a - middle - c in which a and c are not joined, once."""
    return [
        (a, middle, c)
        for middle in graph.nodes
        for a, c in itertools.combinations(graph.neighbours(middle), 2)
        if not graph.joins(a, c)
    ]


def separates(graph: Graph, a: Name, b: Name, given: Collection[Name]) -> bool:
    """Whether two nodes are m-separated, whichever way each undirected edge points.

    They are unless a walk joins them whose colliders are all given, and whose other nodes are not.
    Selected nodes are always given. The graph must have no circles.
    """
    known = {*given, *graph.with_role("selected")}
    waiting: list[tuple[Name, str | None]] = [(a, None)]  # a node, and the mark at which we arrived
    seen = set(waiting)
    while waiting:
        node, arrival = waiting.pop()
        for link in graph.links_at(node):
            ways = (ARROW, (HEAD, TAIL)) if link.marks == UNDIRECTED else (link.marks,)
            for here, there in ways:
                is_open = arrival is None or (arrival == here == HEAD) == (node in known)
                if not is_open or link.target == a or (link.target, there) in seen:
                    continue
                if link.target == b:
                    return False
                seen.add((link.target, there))
                waiting.append((link.target, there))
    return True
