"""The adjacency search of PC-stable (Colombo and Maathuis, 2014)."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from bnpci._engine.batch import Outcomes, Query, require_few_enough
from bnpci._engine.cautions import is_informative
from bnpci.causal.graph import Graph, Pair, unordered
from bnpci.causal.knowledge import Knowledge

Tester = Callable[[Sequence[Query], str], Outcomes]  # The text is a title for the progress bar.
_TIE = 1e-7  # Evidence this close differs only by rounding, which varies with column order.


@dataclass
class Weakest:
    """A pair's weakest evidence of dependence, and every conditioning set that gave it."""

    log_bf10: float
    n: int
    n_effective: float
    cautions: int
    sets: list[tuple[int, ...]] = field(default_factory=list)


@dataclass
class Skeleton:
    """An undirected graph, and the tests that shaped it."""

    graph: Graph
    cutoff: float  # A pair loses its edge when some log BF10 is at most this.
    weakest: dict[Pair, Weakest] = field(default_factory=dict)
    tests: int = 0
    capped: bool = False

    def is_weak(self, pair: Pair) -> bool:
        return pair in self.weakest and self.weakest[pair].log_bf10 <= self.cutoff

    def is_collider(self, a: int, middle: int, c: int) -> bool | None:
        """Whether an unshielded triple is a collider; None if the tests do not say."""
        pair = unordered(a, c)
        if not self.is_weak(pair):
            return None
        answers = {middle not in given for given in self.weakest[pair].sets}
        return answers.pop() if len(answers) == 1 else None

    def record(self, queries: Sequence[Query], outcomes: Outcomes) -> None:
        self.tests += len(queries)
        columns = (outcomes[name].tolist() for name in ("log_bf10", "n", "n_effective", "cautions"))
        rows = zip(queries, is_informative(outcomes).tolist(), *columns, strict=True)
        for (a, b, given), informative, log_bf10, n, n_effective, cautions in rows:
            # A test with nothing left to vary says nothing about the edge.
            if given and not informative:
                continue
            best = self.weakest.get((a, b))
            if best is None or log_bf10 < best.log_bf10 - _TIE:
                best = self.weakest[a, b] = Weakest(log_bf10, n, n_effective, cautions)
            if informative and log_bf10 <= best.log_bf10 + _TIE:
                best.log_bf10 = min(best.log_bf10, log_bf10)
                best.sets.append(given)


def find_skeleton(
    size: int, knowledge: Knowledge, test: Tester, cutoff: float, max_given: int | None
) -> Skeleton:
    every_arrow = itertools.permutations(range(size), 2)
    graph = Graph(size, (arrow for arrow in every_arrow if knowledge.allows(*arrow)))
    skeleton = Skeleton(graph, cutoff)

    def try_sets(pairs: Sequence[Pair], given: int) -> bool:
        if queries := _queries(graph, knowledge, pairs, given):
            skeleton.record(queries, test(queries, f"given {given}"))
        return bool(queries)

    sizes = range(size if max_given is None else max_given + 1)
    for given in sizes:
        pairs = [pair for pair in graph.pairs() if given == 0 or not knowledge.requires(*pair)]
        if not try_sets(pairs, given):
            break
        # Edges go only after the whole level, which makes the order of columns irrelevant.
        for pair in pairs:
            if skeleton.is_weak(pair) and not knowledge.requires(*pair):
                graph.remove(*pair)
    else:
        pools = (pool for pair in graph.pairs() for pool in _pools(graph, knowledge, pair))
        skeleton.capped = any(len(pool) >= len(sizes) for pool in pools)

    # A forbidden pair was never tested. Where it could hide a collider, find what separates it.
    untested = {(a, c) for a, _, c in graph.unshielded_triples()} - skeleton.weakest.keys()
    for given in sizes:
        try_sets([pair for pair in untested if not skeleton.is_weak(pair)], given)
    return skeleton


def _pools(graph: Graph, knowledge: Knowledge, pair: Pair) -> Iterable[list[int]]:
    """Each end's possible parents, among which a separating set must lie if there is one."""
    for end in pair:
        near = graph.neighbours[end].difference(pair)
        yield sorted(other for other in near if knowledge.allows(other, end))


def _queries(graph: Graph, knowledge: Knowledge, pairs: Sequence[Pair], size: int) -> list[Query]:
    pools: dict[Pair, list[list[int]]] = {
        pair: list(_pools(graph, knowledge, pair)) if size else [[]] for pair in pairs
    }
    count = sum(math.comb(len(pool), size) for both in pools.values() for pool in both)
    require_few_enough(count, f"tests given {size} columns", "lower max_given or use fewer columns")
    return [
        (*pair, given)
        for pair, both in pools.items()
        for given in sorted({s for pool in both for s in itertools.combinations(pool, size)})
    ]
