"""The search over causal orders, which runs in the core."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from bnpci import _core
from bnpci._engine.batch import Outcomes, Query, Rows
from bnpci._engine.runner import Runner
from bnpci._graph.graph import Graph
from bnpci.causal.searches.found import Found, Tested, pairs_of, stoppable, unordered

_UNTESTED = Tested(0.0, 0, 0.0, 0, ())
_EXHAUSTED = "the search reached its limit on work, which max_seconds (--max-seconds) replaces"


def search_orders(
    runner: Runner,
    rows: Rows,
    knowledge: _core.Knowledge,
    prior: float,
    threshold: float,
    max_given: int | None,
    all_rows: bool,
    hidden: bool,
) -> Found:
    work = runner.work.on(rows)
    # The core tells columns apart by their values. Between exact copies, their names decide.
    ours = sorted(range(len(work.columns)), key=lambda i: str(work.columns[i].name))

    def run_tests(queries: Sequence[Query]) -> Outcomes:
        own = [(ours[x], ours[y], tuple(ours[k] for k in z)) for x, y, z in queries]
        return runner.run(own, "edges", rows)

    best = _core.Graph()
    with stoppable() as stop, runner.watch("causal orders") as progress:
        best.search(
            [(work.columns[i].values, work.columns[i].categorical) for i in ours],
            work.sampling.options(None, prior, True, work.threads),
            knowledge,
            ours,
            max_given,
            threshold,
            runner.max_seconds is None,
            all_rows,
            hidden,
            run_tests,
            progress,
        )
    graph = Graph(range(len(ours)))
    for a, b, marks in best.edges():
        graph.join(ours[a], ours[b], marks)
    tested = dict.fromkeys(pairs_of(graph), _UNTESTED)
    for a, b, given, log_bf10, n, n_effective, cautions, effect in best.tests():
        evidence = Tested(log_bf10, n, n_effective, cautions, [ours[k] for k in given], effect)
        tested[unordered(ours[a], ours[b])] = evidence
    found = Found(graph, tested, best.n_tests, best.capped, stop.reason)
    if best.exhausted:
        found.stopped = found.stopped or _EXHAUSTED
    found.suspect = sorted(unordered(ours[a], ours[b]) for a, b in best.suspect())
    found.p_model = best.p_model
    found.order = [ours[column] for column in best.order] or None
    if stop.reason is None:
        places = np.ix_(*[np.argsort(ours)] * 2)
        found.probabilities = best.probabilities().reshape(len(ours), -1)[places]
        if hidden:
            found.hidden_probabilities = best.hidden_probabilities().reshape(len(ours), -1)[places]
    return found
