"""The PC algorithm: a skeleton, then its directions."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from bnpci import _core
from bnpci.causal.searches.found import Found, Tested, Tester, pairs_of, stoppable
from bnpci.causal.searches.orientation import orient
from bnpci.causal.searches.skeleton import Skeleton


def search_pc(
    names: Sequence[Hashable],
    knowledge: _core.Knowledge,
    test: Tester,
    cutoff: float,
    max_given: int | None,
) -> Found:
    skeleton = Skeleton(len(names), knowledge, cutoff)
    with stoppable() as stop:
        skeleton.search(test, max_given)
    for pair in set(pairs_of(skeleton.graph)) - skeleton.weakest.keys():  # It stopped before them.
        skeleton.graph.remove(*pair)
    graph, conflicts = orient(skeleton, knowledge)

    def first_by_name(given: Sequence[int]) -> tuple[int, str]:
        return len(given), str(sorted((names[i] for i in given), key=str))

    tested = {
        pair: Tested(
            weakest.log_bf10,
            weakest.n,
            weakest.n_effective,
            weakest.cautions,
            min(weakest.sets, key=first_by_name, default=()),
            weakest.effect,
        )
        for pair, weakest in skeleton.weakest.items()
    }
    return Found(graph, tested, skeleton.tests, skeleton.capped, stop.reason, conflicts)
