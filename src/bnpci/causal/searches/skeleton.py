"""The adjacency search of PC-stable (Colombo and Maathuis, 2014)."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bnpci import _core
from bnpci._engine.batch import MAX_TESTS, Outcomes, Query
from bnpci._engine.cautions import is_informative
from bnpci._engine.runner import LimitReachedError
from bnpci._graph.graph import UNDIRECTED, Graph
from bnpci._graph.paths import unshielded_triples
from bnpci.causal.searches.found import Pair, Tester, pairs_of, unordered

_TIE = 1e-7  # Evidence this close differs only by rounding, which varies with column order.


@dataclass
class Weakest:
    """A pair's weakest evidence of dependence, and every conditioning set that gave it."""

    log_bf10: float
    n: int
    n_effective: float
    cautions: int
    effect: Sequence[float]
    sets: list[tuple[int, ...]] = field(default_factory=list)


class Skeleton:
    """An undirected graph, and the tests that shaped it."""

    def __init__(self, size: int, knowledge: _core.Knowledge, cutoff: float) -> None:
        self.graph = Graph(range(size))
        for a, b in itertools.combinations(range(size), 2):
            if knowledge.allows(a, b) or knowledge.allows(b, a):
                self.graph.join(a, b, UNDIRECTED)
        self.cutoff = cutoff  # A pair loses its edge when some log BF10 is at most this.
        self.weakest: dict[Pair, Weakest] = {}
        self.tests = 0
        self.capped = False
        self._knowledge = knowledge
        self._alone: dict[Pair, tuple[Any, ...]] = {}  # each pair's outcome given nothing
        # Sets that stand in for one of a pair. No set that holds one can have power.
        self._absorbing: dict[Pair, list[set[int]]] = {}

    def is_weak(self, pair: Pair) -> bool:
        return pair in self.weakest and self.weakest[pair].log_bf10 <= self.cutoff

    def is_collider(self, a: int, middle: int, c: int) -> bool | None:
        """Whether an unshielded triple is a collider; None if the tests do not say."""
        pair = unordered(a, c)
        if not self.is_weak(pair):
            return None
        answers = {middle not in given for given in self.weakest[pair].sets}
        return answers.pop() if len(answers) == 1 else None

    def _record(self, queries: Sequence[Query], outcomes: Outcomes) -> None:
        self.tests += len(queries)
        if not queries[0][2]:
            self._alone.update(zip((q[:2] for q in queries), outcomes.tolist(), strict=True))
        alone = np.array([self._alone[query[:2]] for query in queries], _core.OUTCOME)
        # A test that could not have shown the dependence says nothing against the edge.
        counts = is_informative(outcomes) & (
            (outcomes["log_bf10"] > self.cutoff)
            | _core.has_power(outcomes, alone)
            | (not queries[0][2])
        )
        for a, b, given in itertools.compress(queries, outcomes["absorbed"]):
            self._absorbing.setdefault((a, b), []).append(set(given))
        fields = ("log_bf10", "n", "n_effective", "cautions", "effect")
        columns = (outcomes[name].tolist() for name in fields)
        rows = zip(queries, counts.tolist(), *columns, strict=True)
        for (a, b, given), informative, log_bf10, *others in rows:
            if given and not informative:
                continue
            best = self.weakest.get((a, b))
            if best is None or log_bf10 < best.log_bf10 - _TIE:
                best = self.weakest[a, b] = Weakest(log_bf10, *others)
            if informative and log_bf10 <= best.log_bf10 + _TIE:
                best.log_bf10 = min(best.log_bf10, log_bf10)
                best.sets.append(given)

    def search(self, test: Tester, max_given: int | None) -> None:
        """If it stops early, the graph is that of the last whole level."""
        graph, knowledge = self.graph, self._knowledge

        def try_sets(pairs: Sequence[Pair], given: int) -> bool:
            queries = [
                (a, b, z)
                for a, b, z in _queries(graph, knowledge, pairs, given)
                if not any(each.issubset(z) for each in self._absorbing.get((a, b), ()))
            ]
            if queries:
                self._record(queries, test(queries, f"given {given}"))
            return bool(queries)

        sizes = range(len(graph.nodes) if max_given is None else max_given + 1)
        for given in sizes:
            pairs = [
                pair for pair in pairs_of(graph) if given == 0 or not knowledge.requires(*pair)
            ]
            if not try_sets(pairs, given):
                break
            # Edges go only after the whole level, which makes the order of columns irrelevant.
            for pair in pairs:
                if self.is_weak(pair) and not knowledge.requires(*pair):
                    graph.remove(*pair)
        else:
            pools = (pool for pair in pairs_of(graph) for pool in _pools(graph, knowledge, pair))
            self.capped = any(len(pool) >= len(sizes) for pool in pools)

        # A forbidden pair was never tested. Where it could hide a collider, find what separates it.
        untested = {unordered(a, c) for a, _, c in unshielded_triples(graph)} - self.weakest.keys()
        for given in sizes:
            try_sets([pair for pair in untested if not self.is_weak(pair)], given)


def _pools(graph: Graph, knowledge: _core.Knowledge, pair: Pair) -> Iterable[list[int]]:
    """Each end's possible parents, among which a separating set must lie if there is one."""
    for end in pair:
        near = graph.neighbours(end) - set(pair)
        yield sorted(other for other in near if knowledge.allows(other, end))


def _queries(
    graph: Graph, knowledge: _core.Knowledge, pairs: Sequence[Pair], size: int
) -> list[Query]:
    pools: dict[Pair, list[list[int]]] = {
        pair: list(_pools(graph, knowledge, pair)) if size else [[]] for pair in pairs
    }
    count = sum(math.comb(len(pool), size) for both in pools.values() for pool in both)
    if count > MAX_TESTS:
        raise LimitReachedError(
            f"{count:,} tests given {size} columns are past the limit of {MAX_TESTS:,}"
        )
    return [
        (*pair, given)
        for pair, both in pools.items()
        for given in sorted({s for pool in both for s in itertools.combinations(pool, size)})
    ]
