"""The adjacency search of PC-stable (Colombo and Maathuis, 2014)."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from bnpci._cautions import CONSTANT, DETERMINED
from bnpci._columns import Floats
from bnpci._runner import Query, require_few_enough
from bnpci.causal.knowledge import Knowledge, Pair, unordered

# Takes queries and a title, and gives a row for each: log BF10, n, caution bits.
Tester = Callable[[Sequence[Query], str], Floats]
_TIE = 1e-7  # Evidence this close differs only by rounding, which varies with column order.


@dataclass
class Weakest:
    """A pair's weakest evidence of dependence, and every conditioning set that gave it."""

    log_bf10: float
    n: int
    cautions: int
    sets: list[tuple[int, ...]] = field(default_factory=list)


class Skeleton:
    def __init__(
        self, size: int, knowledge: Knowledge, test: Tester, cutoff: float, max_given: int | None
    ) -> None:
        """A pair loses its edge when some log BF10 is at most `cutoff`."""
        self._knowledge, self._test, self._cutoff = knowledge, test, cutoff
        self.weakest: dict[Pair, Weakest] = {}
        self.tests = 0
        self.capped = False
        self.neighbours: list[set[int]] = [set() for _ in range(size)]
        for a, b in itertools.permutations(range(size), 2):
            if knowledge.allows(a, b) or knowledge.allows(b, a):
                self.neighbours[a].add(b)

        sizes = range(size if max_given is None else max_given + 1)
        for given in sizes:
            pairs = [pair for pair in self.pairs() if given == 0 or not knowledge.requires(*pair)]
            if not self._try_sets(pairs, given):
                break
            # Edges go only after the whole level, which makes the order of columns irrelevant.
            for a, b in pairs:
                if self._is_weak((a, b)) and not knowledge.requires(a, b):
                    self.neighbours[a].remove(b)
                    self.neighbours[b].remove(a)
        else:
            pools = (pool for pair in self.pairs() for pool in self._pools(pair))
            self.capped = any(len(pool) >= len(sizes) for pool in pools)

        # A forbidden pair was never tested. Where it could hide a collider, find what separates it.
        untested = {(a, c) for a, _, c in self.unshielded_triples()} - self.weakest.keys()
        for given in sizes:
            self._try_sets([pair for pair in untested if not self._is_weak(pair)], given)

    def pairs(self) -> list[Pair]:
        return [(a, b) for a, near in enumerate(self.neighbours) for b in sorted(near) if a < b]

    def unshielded_triples(self) -> list[tuple[int, int, int]]:
        return [
            (a, middle, c)
            for middle, near in enumerate(self.neighbours)
            for a, c in itertools.combinations(sorted(near), 2)
            if c not in self.neighbours[a]
        ]

    def is_collider(self, a: int, middle: int, c: int) -> bool | None:
        """Whether an unshielded triple is a collider; None if the tests do not say."""
        pair = unordered(a, c)
        if not self._is_weak(pair):
            return None
        answers = {middle not in given for given in self.weakest[pair].sets}
        return answers.pop() if len(answers) == 1 else None

    def _is_weak(self, pair: Pair) -> bool:
        return pair in self.weakest and self.weakest[pair].log_bf10 <= self._cutoff

    def _pools(self, pair: Pair) -> Iterable[list[int]]:
        """Each end's possible parents, among which a separating set must lie if there is one."""
        for end in pair:
            near = self.neighbours[end].difference(pair)
            yield sorted(other for other in near if self._knowledge.allows(other, end))

    def _try_sets(self, pairs: Sequence[Pair], size: int) -> bool:
        pools: dict[Pair, list[list[int]]] = {
            pair: list(self._pools(pair)) if size else [[]] for pair in pairs
        }
        count = sum(math.comb(len(pool), size) for both in pools.values() for pool in both)
        require_few_enough(
            count, f"tests given {size} columns", "lower max_given or use fewer columns"
        )
        queries = [
            (*pair, given)
            for pair, both in pools.items()
            for given in sorted({s for pool in both for s in itertools.combinations(pool, size)})
        ]
        if not queries:
            return False
        self.tests += len(queries)
        found = self._test(queries, f"given {size}").tolist()
        for (a, b, given), (log_bf10, n, cautions) in zip(queries, found, strict=True):
            # A test with nothing left to vary says nothing about the edge.
            informative = n > 1 and not int(cautions) & (CONSTANT | DETERMINED)
            if given and not informative:
                continue
            best = self.weakest.get((a, b))
            if best is None or log_bf10 < best.log_bf10 - _TIE:
                best = self.weakest[a, b] = Weakest(log_bf10, int(n), int(cautions))
            if informative and log_bf10 <= best.log_bf10 + _TIE:
                best.log_bf10 = min(best.log_bf10, log_bf10)
                best.sets.append(given)
        return True
