"""Directions for a skeleton's edges: knowledge, colliders, then the rules of Meek (1995)."""

from __future__ import annotations

import itertools

from bnpci.causal.knowledge import Knowledge, Pair, unordered
from bnpci.causal.skeleton import Skeleton


class Orientation:
    """Each round's arrows are found before any is drawn, so column order cannot matter."""

    def __init__(self, skeleton: Skeleton, knowledge: Knowledge) -> None:
        self._skeleton, self._near = skeleton, skeleton.neighbours
        both_ways = [arrow for a, b in skeleton.pairs() for arrow in ((a, b), (b, a))]
        self.arrows: set[Pair] = {(a, b) for a, b in both_ways if not knowledge.allows(b, a)}
        self.conflicts: set[Pair] = set()

        colliders = [t for t in skeleton.unshielded_triples() if skeleton.is_collider(*t)]
        proposed = set()
        for a, middle, c in colliders:
            against = {unordered(end, middle) for end in (a, c) if (middle, end) in self.arrows}
            self.conflicts |= against
            if not against:
                proposed |= {(a, middle), (c, middle)}
        self._draw(proposed - self.arrows)
        while proposed := {arrow for arrow in both_ways if self._is_implied(*arrow)}:
            self._draw(proposed)

    def _draw(self, proposed: set[Pair]) -> None:
        opposed = {(a, b) for a, b in proposed if (b, a) in proposed}
        children: dict[int, list[int]] = {}
        for a, b in self.arrows | (proposed - opposed):
            children.setdefault(a, []).append(b)
        refused = opposed | {(a, b) for a, b in proposed - opposed if _reaches(children, b, a)}
        self.conflicts |= {unordered(*arrow) for arrow in refused}
        self.arrows |= proposed - refused

    def _is_open(self, a: int, b: int) -> bool:
        decided = (a, b) in self.arrows or (b, a) in self.arrows
        return not decided and unordered(a, b) not in self.conflicts

    def _passes_through(self, a: int, middle: int, c: int) -> bool:
        return c not in self._near[a] and self._skeleton.is_collider(a, middle, c) is False

    def _is_implied(self, a: int, b: int) -> bool:
        if not self._is_open(a, b):
            return False
        others = self._near[a] - {b}
        into_b = [c for c in others if (c, b) in self.arrows]
        return (
            any((c, a) in self.arrows and self._passes_through(c, a, b) for c in others)
            or any((a, c) in self.arrows for c in into_b)
            or any(self._passes_through(c, a, d) for c, d in itertools.combinations(into_b, 2))
            or any(
                (d, c) in self.arrows and self._passes_through(d, a, b)
                for c, d in itertools.product(into_b, others)
            )
        )


def _reaches(children: dict[int, list[int]], start: int, goal: int) -> bool:
    seen, frontier = {start}, {start}
    while frontier:
        frontier = {child for node in frontier for child in children.get(node, ())} - seen
        seen |= frontier
    return goal in seen
