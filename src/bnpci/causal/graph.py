"""A partly directed graph over column positions, for any search."""

from __future__ import annotations

import itertools
from collections.abc import Iterable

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
