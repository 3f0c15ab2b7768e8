"""Directions for a skeleton's edges: knowledge, colliders, then the rules of Meek (1995)."""

from __future__ import annotations

import itertools

from bnpci.causal.graph import Graph, Pair, on_cycles, unordered
from bnpci.causal.knowledge import Knowledge
from bnpci.causal.skeleton import Skeleton


def orient(skeleton: Skeleton, knowledge: Knowledge) -> tuple[Graph, set[Pair]]:
    """The graph with its arrows, and the edges on whose direction the evidence conflicts.

    Each round's arrows are found before any is drawn, so column order cannot matter.
    """
    graph = Graph(len(skeleton.graph.neighbours), skeleton.graph.pairs())
    both_ways = [arrow for a, b in graph.pairs() for arrow in ((a, b), (b, a))]
    graph.arrows = {(a, b) for a, b in both_ways if not knowledge.allows(b, a)}
    conflicts: set[Pair] = set()

    proposed = set()
    for a, middle, c in graph.unshielded_triples():
        if skeleton.is_collider(a, middle, c):
            against = {unordered(end, middle) for end in (a, c) if (middle, end) in graph.arrows}
            conflicts |= against
            if not against:
                proposed |= {(a, middle), (c, middle)}
    conflicts |= _draw(graph, proposed - graph.arrows)

    def is_open(a: int, b: int) -> bool:
        return not graph.is_directed(a, b) and unordered(a, b) not in conflicts

    while proposed := {e for e in both_ways if is_open(*e) and _is_implied(graph, skeleton, *e)}:
        conflicts |= _draw(graph, proposed)
    return graph, conflicts


def _draw(graph: Graph, proposed: set[Pair]) -> set[Pair]:
    """Returns the edges whose arrows oppose each other or would close a cycle."""
    opposed = {(a, b) for a, b in proposed if (b, a) in proposed}
    refused = opposed | on_cycles(proposed - opposed, graph.arrows)
    graph.arrows |= proposed - refused
    return {unordered(*arrow) for arrow in refused}


def _is_implied(graph: Graph, skeleton: Skeleton, a: int, b: int) -> bool:
    def passes_through(start: int, end: int) -> bool:
        return not graph.joins(start, end) and skeleton.is_collider(start, a, end) is False

    arrows, others = graph.arrows, graph.neighbours[a] - {b}
    into_b = [c for c in others if (c, b) in arrows]
    return (
        any((c, a) in arrows and passes_through(c, b) for c in others)
        or any((a, c) in arrows for c in into_b)
        or any(passes_through(c, d) for c, d in itertools.combinations(into_b, 2))
        or any(
            (d, c) in arrows and passes_through(d, b) for c, d in itertools.product(into_b, others)
        )
    )
