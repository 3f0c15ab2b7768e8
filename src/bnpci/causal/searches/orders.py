"""The search over causal orders, which runs in the core."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from bnpci import _core
from bnpci._engine.batch import Outcomes, Query, Rows, Work
from bnpci._engine.runner import Runner
from bnpci._graph.graph import Graph
from bnpci.causal.searches.found import UNTESTED, Found, Tested, pairs_of, stoppable, unordered

_EXHAUSTED = "the search reached its limit on work, which max_seconds (--max-seconds) replaces"


class Settings(NamedTuple):
    """As `discover` has them."""

    prior: float
    threshold: float
    max_given: int | None
    all_rows: bool
    hidden: bool


def search_in_core(
    runner: Runner,
    data: Any,
    work: Work,
    knowledge: _core.Knowledge,
    ours: Sequence[int],
    settings: Settings,
    run_tests: Callable[[Sequence[Query]], Outcomes],
) -> tuple[_core.Graph, str | None]:
    """The best graph, and why it stopped early. `ours` has each column's place in the knowledge."""
    best = _core.Graph()
    with stoppable() as stop, runner.watch("causal orders") as progress:
        best.search(
            data,
            work.sampling.options(None, settings.prior, True, work.threads),
            knowledge,
            ours,
            settings.max_given,
            settings.threshold,
            runner.max_seconds is None,
            settings.all_rows,
            settings.hidden,
            run_tests,
            progress,
        )
    return best, stop.reason or (_EXHAUSTED if best.exhausted else None)


def search_orders(
    runner: Runner, rows: Rows, knowledge: _core.Knowledge, settings: Settings
) -> Found:
    work = runner.work.on(rows)
    # The core tells columns apart by their values. Between exact copies, their names decide.
    ours = sorted(range(len(work.columns)), key=lambda i: str(work.columns[i].name))

    def run_tests(queries: Sequence[Query]) -> Outcomes:
        own = [(ours[x], ours[y], tuple(ours[k] for k in z)) for x, y, z in queries]
        return runner.run(own, "edges", rows)

    data = [(work.columns[i].values, work.columns[i].categorical) for i in ours]
    best, stopped = search_in_core(runner, data, work, knowledge, ours, settings, run_tests)
    graph = Graph(range(len(ours)))
    for a, b, _, marks in best.edges():
        graph.join(ours[a], ours[b], marks)
    tested = dict.fromkeys(pairs_of(graph), UNTESTED)
    for a, b, _, given, log_bf10, n, n_effective, cautions, effect in best.tests():
        evidence = Tested(log_bf10, n, n_effective, cautions, [ours[k] for k in given], effect)
        tested[unordered(ours[a], ours[b])] = evidence
    found = Found(graph, tested, best.n_tests, best.capped, stopped, p_model=best.p_model)
    found.suspect = sorted(unordered(ours[a], ours[b]) for a, b in best.suspect())
    found.order = [ours[column] for column in best.order] or None
    places = np.ix_(*[np.argsort(ours)] * 2)
    found.probabilities, found.hidden_probabilities = (
        each.reshape(len(ours), -1)[places] if len(each) else None
        for each in (best.probabilities(), best.hidden_probabilities())
    )
    return found
