"""Directions for a skeleton's edges: knowledge, colliders, then the rules of Meek (1995)."""

from __future__ import annotations

import itertools

from bnpci import _core
from bnpci._graph.graph import UNDIRECTED, Graph
from bnpci._graph.paths import on_cycles, unshielded_triples
from bnpci.causal.searches.found import Pair, pairs_of, unordered
from bnpci.causal.searches.skeleton import Skeleton


def orient(skeleton: Skeleton, knowledge: _core.Knowledge) -> tuple[Graph, set[Pair]]:
    """The graph with its arrows, and the edges on whose direction the evidence conflicts.

    Each round's arrows are found before any is drawn, so column order cannot matter.
    """
    graph = skeleton.graph.rebuilt()
    both_ways = [arrow for a, b in pairs_of(graph) for arrow in ((a, b), (b, a))]
    conflicts: set[Pair] = set()

    def draw(arrows: set[Pair]) -> None:
        """Arrows that oppose each other, or would close a cycle, are conflicts."""
        proposed = {arrow for arrow in arrows if not graph.has(*arrow)}
        opposed = {(a, b) for a, b in proposed if (b, a) in proposed}
        refused = opposed | on_cycles(graph, proposed - opposed)
        for arrow in proposed - refused:
            graph.join(*arrow)
        conflicts.update(unordered(*arrow) for arrow in refused)

    draw({arrow for arrow in both_ways if knowledge.precedes(*arrow)})
    draw({(a, b) for a, b in both_ways if not knowledge.allows(b, a)})

    colliders = set()
    for a, middle, c in unshielded_triples(graph):
        if skeleton.is_collider(a, middle, c):
            against = {
                unordered(end, middle) for end in (a, c) if not knowledge.allows(end, middle)
            }
            conflicts |= against
            if not against:
                colliders |= {(a, middle), (c, middle)}
    draw(colliders)

    def is_open(a: int, b: int) -> bool:
        return graph.has(a, b, UNDIRECTED) and unordered(a, b) not in conflicts

    while implied := {e for e in both_ways if is_open(*e) and _is_implied(graph, skeleton, *e)}:
        draw(implied)
    return graph, conflicts


def _is_implied(graph: Graph, skeleton: Skeleton, a: int, b: int) -> bool:
    """Whether one of Meek's four rules gives a -> b."""

    def passes_through(start: int, end: int) -> bool:
        return not graph.joins(start, end) and skeleton.is_collider(start, a, end) is False

    others = graph.neighbours(a) - {b}
    into_b = [c for c in others if graph.has(c, b)]
    return (
        any(graph.has(c, a) and passes_through(c, b) for c in others)
        or any(graph.has(a, c) for c in into_b)
        or any(passes_through(c, d) for c, d in itertools.combinations(into_b, 2))
        or any(
            graph.has(d, c) and passes_through(d, b) for c, d in itertools.product(into_b, others)
        )
    )
