"""The search over lagged copies of series, which runs in the core."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from bnpci import _core
from bnpci._data.tables import Table
from bnpci._engine.advice import warn_once_each
from bnpci._engine.cautions import Caution, LagWarning
from bnpci._engine.runner import Runner
from bnpci._engine.sampling import Sampling
from bnpci._graph.graph import ARROW
from bnpci._results.effects import MEASURES
from bnpci._support.warning import warn
from bnpci.causal.knowledge import Known
from bnpci.causal.lagged_result import LaggedResult
from bnpci.causal.searches.found import UNTESTED, Tested
from bnpci.causal.searches.orders import Settings, search_in_core
from bnpci.causal.series import MOOT_CAUTIONS, LaggedSeries
from bnpci.causal.table_warnings import warn_about_table

_HEADER = ["source", "target", "lag", "directed", "p_dependent", "log_bf10", "n", "given", "edge"]
_NAMED = 3


def search_lags(
    lagged: LaggedSeries, runner: Runner, knowledge: Known, settings: Settings, call: str
) -> LaggedResult:
    names = [column.name for column in lagged.in_given_order]
    ours = [names.index(column.name) for column in lagged.series]
    best, stopped = search_in_core(
        runner,
        lagged.core,
        runner.work,
        knowledge.rules,
        ours,
        settings,
        lambda queries: runner.run(queries, "edges"),
    )
    marks = {(a, b, lag): both for a, b, lag, both in best.edges()}
    tested = dict.fromkeys(marks, UNTESTED) | {
        (a, b, lag): Tested(log_bf10, n, n_effective, cautions, given, effect)
        for a, b, lag, given, log_bf10, n, n_effective, cautions, effect in best.tests()
    }
    links = sorted(tested, key=lambda link: (ours[link[1]], ours[link[0]], link[2]))
    evidence = pd.DataFrame(
        [
            (
                names[ours[a]],
                names[ours[b]],
                lag,
                marks.get((a, b, lag)) == ARROW,
                _core.posterior((test := tested[a, b, lag]).log_bf10, settings.prior),
                test.log_bf10,
                test.n,
                sorted({lagged.columns[k].name for k in test.given}, key=str),
                (a, b, lag) in marks,
                *test.effect,
            )
            for a, b, lag in links
        ],
        columns=_HEADER + MEASURES,
    )
    term_of = {(t.series, t.lag): k for k, t in enumerate(lagged.terms) if t.kind == "value"}
    queries = [(term_of[a, lag], b, tuple(tested[a, b, lag].given)) for a, b, lag in links]
    cautions = np.array([tested[link].cautions for link in links], dtype=int)
    doubts = (cautions & ~MOOT_CAUTIONS) * np.array([a != b for a, b, _ in links], dtype=int)
    drivers: dict[str, dict[Hashable, None]] = {}
    for term, series in sorted(best.drivers(), key=lambda each: (ours[each[1]], each[0])):
        drivers.setdefault(str(lagged.columns[term].name), {})[names[ours[series]]] = None
    by_lag = by_pair = None
    if len(probabilities := best.probabilities()):
        a, b = np.ix_(*[np.argsort(ours)] * 2)
        by_pair = probabilities.reshape(len(ours), -1)[a, b]
        by_lag = best.lag_probabilities().reshape(-1, len(ours), len(ours))[:, a, b]
    return LaggedResult(
        _call=call,
        columns=tuple(names),
        method=runner.work.method.name,
        skipped=lagged.skipped,
        warnings=warn_once_each(runner.work, queries, doubts, Table([], lambda _: ()))
        + warn_about_table(lagged.in_given_order, Sampling(), copies=not lagged.differenced())
        + lagged.warnings
        + knowledge.warnings
        + _warn_of_longest_lag(evidence, lagged.lags),
        conflicts=(),
        n_tests=best.n_tests,
        capped=best.capped,
        search="order",
        stopped=stopped,
        p_model=best.p_model,
        n_repeats=0,
        n_sampled_edges=int(((cautions & Caution.PART_OF_ROWS != 0) & evidence["edge"]).sum()),
        lags=lagged.lags,
        drivers={driver: tuple(driven) for driver, driven in drivers.items()},
        differenced=lagged.differenced(),
        preparation=tuple(lagged.preparation()),
        _evidence=evidence,
        _order=[ours[series] for series in best.order] or None,
        _probabilities=by_pair,
        _lag_probabilities=by_lag,
    )


def _warn_of_longest_lag(evidence: pd.DataFrame, lags: int) -> tuple[str, ...]:
    last: Any = evidence[evidence["edge"].astype(bool) & (evidence["lag"] == lags)]
    pairs = [
        f"{a!r} -> {b!r}"
        for a, b in zip(last["source"], last["target"], strict=True)
        if a != b or lags > 1
    ]
    if not pairs:
        return ()
    named = ", ".join(pairs[:_NAMED] + [f"{len(pairs) - _NAMED} more"] * (len(pairs) > _NAMED))
    text = (
        f"some links are at the longest lag tried ({named}), so longer ones may be missed; "
        f"try lags={2 * lags} (--lags)"
    )
    warn(text, LagWarning)
    return (text,)
