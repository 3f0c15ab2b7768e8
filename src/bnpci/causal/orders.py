"""The search over causal orders, which runs in the core."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from bnpci import _core
from bnpci._engine.batch import Outcomes, Query, Rows
from bnpci._engine.runner import Runner
from bnpci.causal.found import Found, Tested, stoppable
from bnpci.causal.graph import Graph, unordered
from bnpci.causal.knowledge import Knowledge

_UNTESTED = Tested(0.0, 0, 0.0, 0, ())
_EXHAUSTED = "the search reached its limit on work, which max_seconds (--max-seconds) replaces"


def search_orders(
    runner: Runner,
    rows: Rows,
    knowledge: Knowledge,
    prior: float,
    threshold: float,
    max_given: int | None,
) -> Found:
    work = runner.work.on(rows)
    # The core tells columns apart by their values. Between exact copies, their names decide.
    ours = sorted(range(len(work.columns)), key=lambda i: str(work.columns[i].name))
    theirs = np.argsort(ours).tolist()

    def run_tests(queries: Sequence[Query]) -> Outcomes:
        own = [(ours[x], ours[y], tuple(ours[k] for k in z)) for x, y, z in queries]
        return runner.run(own, "edges", rows)

    best = _core.Graph()
    with stoppable() as stop, runner.watch("causal orders") as progress:
        best.search(
            [(work.columns[i].values, work.columns[i].categorical) for i in ours],
            work.sampling.options(None, prior, True, work.threads),
            [(theirs[a], theirs[b]) for a, b in knowledge.required],
            [(theirs[a], theirs[b]) for a, b in knowledge.banned],
            [[theirs[column] for column in tier] for tier in knowledge.tiers],
            max_given,
            threshold,
            runner.max_seconds is None,
            run_tests,
            progress,
        )
    links = best.links()
    ends = np.take(ours, np.column_stack([links["source"], links["target"]]))
    graph = Graph(len(ours), ends[links["edge"]].tolist())
    graph.arrows = {(a, b) for a, b in ends[links["directed"]].tolist()}
    tested = dict.fromkeys(graph.pairs(), _UNTESTED)
    for a, b, given, log_bf10, n, n_effective, cautions, effect in best.tests():
        evidence = Tested(log_bf10, n, n_effective, cautions, [ours[k] for k in given], effect)
        tested[unordered(ours[a], ours[b])] = evidence
    found = Found(graph, tested, best.n_tests, best.capped, stop.reason)
    if best.exhausted:
        found.stopped = found.stopped or _EXHAUSTED
    found.order = [ours[column] for column in best.order] or None
    if stop.reason is None:
        found.probabilities = np.zeros((len(ours), len(ours)))
        found.probabilities[ends[:, 0], ends[:, 1]] = links["p_forward"]
        found.probabilities[ends[:, 1], ends[:, 0]] = links["p_backward"]
    return found
