"""A partly directed graph over column positions, for any search."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Iterable, Sequence

Pair = tuple[int, int]


def unordered(a: int, b: int) -> Pair:
    return (a, b) if a < b else (b, a)


class Graph:
    def __init__(self, size: int, edges: Iterable[Pair] = ()) -> None:
        self.neighbours: list[set[int]] = [set() for _ in range(size)]
        self.arrows: set[Pair] = set()  # (cause, effect) for the edges that have a direction
        for a, b in edges:
            self.neighbours[a].add(b)
            self.neighbours[b].add(a)

    def remove(self, a: int, b: int) -> None:
        self.neighbours[a].remove(b)
        self.neighbours[b].remove(a)
        self.arrows -= {(a, b), (b, a)}

    def joins(self, a: int, b: int) -> bool:
        return b in self.neighbours[a]

    def is_directed(self, a: int, b: int) -> bool:
        """Whether the edge has an arrow, either way."""
        return (a, b) in self.arrows or (b, a) in self.arrows

    def pairs(self) -> list[Pair]:
        return [(a, b) for a, near in enumerate(self.neighbours) for b in sorted(near) if a < b]

    def unshielded_triples(self) -> list[tuple[int, int, int]]:
        return [
            (a, middle, c)
            for middle, near in enumerate(self.neighbours)
            for a, c in itertools.combinations(sorted(near), 2)
            if not self.joins(a, c)
        ]


def as_dag(graph: Graph, names: Sequence[Hashable]) -> tuple[set[Pair], bool]:
    """Directions for all edges with no cycle, and whether they keep the arrows and colliders.

    By Dor and Tarsi (1992): a node can come last if it has no arrow out, and its undirected
    neighbours are joined to all its others. Names break ties.
    """
    left = {node: set(near) for node, near in enumerate(graph.neighbours)}
    by_name = sorted(left, key=lambda node: str(names[node]), reverse=True)
    arrows: set[Pair] = set()
    equivalent = True

    def faults(node: int) -> tuple[int, int]:
        lines = [other for other in left[node] if not graph.is_directed(node, other)]
        return (
            sum((node, other) in graph.arrows for other in left[node]),
            sum(len(left[node] - left[other]) - 1 for other in lines),
        )

    while by_name:
        last = next((node for node in by_name if faults(node) == (0, 0)), None)
        if last is None:
            last, equivalent = min(by_name, key=faults), False
        by_name.remove(last)
        for other in left.pop(last):
            left[other].remove(last)
            arrows.add((other, last))
    return arrows, equivalent


def on_cycles(candidates: set[Pair], arrows: set[Pair]) -> set[Pair]:
    """The candidates that would lie on a cycle if all were added to `arrows`."""
    children: dict[int, list[int]] = {}
    for a, b in arrows | candidates:
        children.setdefault(a, []).append(b)
    return {(a, b) for a, b in candidates if _reaches(children, b, a)}


def _reaches(children: dict[int, list[int]], start: int, goal: int) -> bool:
    seen, frontier = {start}, {start}
    while frontier:
        frontier = {child for node in frontier for child in children.get(node, ())} - seen
        seen |= frontier
    return goal in seen
