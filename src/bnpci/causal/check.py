"""`check_graph`: the independences that a graph implies, against the data."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from bnpci import _core
from bnpci._analyses import screening
from bnpci._data.tables import as_table
from bnpci._engine.advice import warn_once_each
from bnpci._engine.batch import require_few_enough
from bnpci._engine.methods import Adaptive, Method, as_method
from bnpci._engine.runner import Runner
from bnpci._engine.sampling import Sampling
from bnpci._graph.lags import longest_lag
from bnpci._results.effects import MEASURES
from bnpci._support import checks
from bnpci._support.calls import call_text
from bnpci._support.seeds import generator
from bnpci._support.warning import ReadingWarning, warn
from bnpci.causal.checked import GraphCheck
from bnpci.causal.drawn import CausalGraph
from bnpci.causal.implications import Given, Implications
from bnpci.causal.lagged_implications import LaggedImplications
from bnpci.causal.searches.found import Pair, Tester
from bnpci.causal.series import MOOT_CAUTIONS, LaggedSeries, refuse_with_lags
from bnpci.causal.sources import as_graph, on_columns
from bnpci.causal.table_warnings import warn_about_table


def check_graph(
    graph: Any,
    data: Any,
    *,
    lags: int | None = None,
    time: Any = None,
    counts: Any = None,
    clusters: Any = None,
    serial: bool = False,
    method: str | Method = "adaptive",
    prior: float = 0.5,
    threshold: float = 0.5,
    sample: int | None = None,
    rng: Any = 0,
    n_jobs: int = 1,
    executor: Any = None,
    progress: bool | None = None,
) -> GraphCheck:
    """Find the edges that a causal graph lacks, and those that the data do not support.

    Each pair with no edge is tested given what the graph says separates it, and each edge given
    its effect's other causes. Columns that the graph does not name play no part.

    Args:
        graph: (cause, effect) pairs; a result of `discover` or `read_graph`; a graph of NetworkX,
            pgmpy or causal-learn; or the text or path of any format that `save` writes.
        data: a table, a dict of columns or a 2-D array.
        lags: for series, the longest lag at which to look for missing links. By default it is the
            graph's longest, whose edges may be (cause, effect, lag).
        time: with lags, as for `discover`.
        counts: as for `ci_test`.
        clusters: as for `ci_test`, or with lags the units of a panel.
        serial: as for `ci_test`.
        method: as for `ci_test`.
        prior: the probability of dependence for each edge drawn, and shared among all other pairs.
        threshold: a pair is dependent if its probability is above this.
        sample: use a random subsample of this many rows.
        rng: a seed or Generator for it.
        n_jobs: as for `pairwise`.
        executor: as for `pairwise`.
        progress: as for `pairwise`.

    Returns:
        The `missing` and `unsupported` edges, strongest evidence first.

    Examples:
        >>> garden = bnpci.read_table("examples/garden.csv")
        >>> check = bnpci.check_graph([("sun", "growth"), ("growth", "bees")], garden)
        >>> [edge[:2] for edge in check.missing]
        [('sun', 'bees')]
    """
    call = call_text(check_graph, locals())
    table, method = as_table(data), as_method(method)
    checks.probability("prior", prior)
    checks.probability("threshold", threshold)
    sampling = Sampling.checked(counts, clusters, serial, table)
    drawn = on_columns(as_graph(graph, table), table)
    measured = set(drawn.with_role("measured"))
    names = [name for name in dict.fromkeys(table.names) if name in measured]
    for text in drawn.guesses:
        warn(text, ReadingWarning)
    require_few_enough(math.comb(len(names), 2), "pairs", "check a smaller graph")
    columns, skipped = screening.usable_columns(table, names, method)
    model: Implications | LaggedImplications
    moot = 0
    if lags is not None or longest_lag(drawn):
        refuse_with_lags(
            method=not isinstance(method, Adaptive),
            counts=counts is not None,
            serial=serial,
            sample=sample is not None,
        )
        longest = max(checks.whole("lags", 1 if lags is None else lags, 1), longest_lag(drawn))
        lagged = LaggedSeries(table, names, sampling, time, longest, True)
        _require_all_tested(lagged.skipped)
        about_table = warn_about_table(columns, Sampling(), copies=not lagged.differenced())
        about_table += lagged.warnings
        model, columns, sampling, moot = (
            LaggedImplications(drawn, lagged),
            lagged.columns,
            Sampling(),
            MOOT_CAUTIONS,
        )
    elif time is not None:
        raise ValueError("time needs a graph with lags, or lags (--lags)")
    else:
        model = Implications(drawn, names)
        _require_all_tested(skipped)
        screening.require_a_pair(columns, skipped)
        about_table = warn_about_table(columns, sampling)
    runner = Runner(
        columns, sampling, screening.for_columns(method, table, columns), n_jobs, executor, progress
    )
    every_row = np.arange(len(columns[0].values))
    rows = None if sample is None else sampling.subsample(every_row, sample, generator(rng))
    tests = _Tests(lambda queries, title: runner.run(queries, title, rows))

    edges, implied = model.edges(), model.separating_sets()
    each_prior = prior / max(len(implied), 1)
    missing = _missing(implied, tests, checks.log_odds(threshold) - checks.log_odds(each_prior))
    statuses = _statuses(edges, tests, checks.log_odds(threshold) - checks.log_odds(prior))

    records = []
    for (a, b), given in [*missing.items(), *edges.items()]:
        outcome, status = tests[(a, b), given], statuses.get((a, b), "missing")
        log_bf10 = float(outcome["log_bf10"])
        records.append(
            model.described(a, b)
            | {
                "status": status,
                "p_dependent": _core.posterior(
                    log_bf10, each_prior if status == "missing" else prior
                ),
                "log_bf10": log_bf10,
                "n": int(outcome["n"]),
                "given": sorted({columns[k].name for k in given}, key=str),
            }
            | dict(zip(MEASURES, outcome["effect"], strict=True))
        )
    header = [*model.FIELDS, "status", "p_dependent", "log_bf10", "n", "given", *MEASURES]
    evidence = pd.DataFrame(records, columns=header)
    shown = [*missing.items(), *edges.items()]
    cautions = np.array([tests[test]["cautions"] & ~moot for test in shown], dtype=int)
    queries = [(a, b, tuple(given)) for (a, b), given in shown]
    return GraphCheck(
        _call=call,
        columns=tuple(names),
        method=method.name,
        skipped={},
        warnings=tuple(drawn.guesses)
        + about_table
        + warn_once_each(runner.work, queries, cautions, table),
        n_implied=len(implied),
        n_tests=len(tests),
        _evidence=evidence,
        _drawn=CausalGraph(drawn),
    )


def _require_all_tested(skipped: screening.Skipped) -> None:
    for name, reason in skipped.items():
        raise ValueError(f"graph names column {name!r}, which cannot be tested: {reason}")


class _Tests(dict[tuple[Pair, Given], Any]):
    """The outcomes so far."""

    def __init__(self, tester: Tester) -> None:
        self._tester = tester

    def run(self, tests: Iterable[tuple[Pair, Given]], title: str) -> None:
        if new := [test for test in dict.fromkeys(tests) if test not in self]:
            queries = [(*pair, tuple(sorted(given))) for pair, given in new]
            self.update(zip(new, self._tester(queries, title), strict=True))

    def log_bf10(self, pair: Pair, given: Given) -> float:
        return float(self[pair, given]["log_bf10"])

    def with_power(self, tests: Iterable[tuple[Pair, Given]]) -> list[tuple[Pair, Given]]:
        """Those of these finished tests that could have shown a dependence."""
        tests = list(tests)
        alone = [(pair, Given()) for pair, _ in tests]
        self.run(alone, "power")
        outcomes = (
            np.array([self[test] for test in each], _core.OUTCOME) for each in (tests, alone)
        )
        return list(itertools.compress(tests, _core.has_power(*outcomes)))


def _missing(
    implied: Mapping[Pair, list[Given]], tests: _Tests, cutoff: float
) -> dict[Pair, Given]:
    """The pairs that nothing separates, the strongest first, each with its weakest test."""
    tests.run(((pair, sets[0]) for pair, sets in implied.items()), "independences")
    weakest = {p: sets[0] for p, sets in implied.items() if tests.log_bf10(p, sets[0]) > cutoff}

    def try_also(more: list[tuple[Pair, Given]]) -> None:
        more = [test for test in more if len(test[1]) <= _core.MAX_Z_COLUMNS]
        tests.run(more, "other explanations")
        for pair, given in tests.with_power(more):
            if tests.log_bf10(pair, given) < tests.log_bf10(pair, weakest[pair]):
                weakest[pair] = given
        for pair in [pair for pair in weakest if tests.log_bf10(pair, weakest[pair]) <= cutoff]:
            del weakest[pair]

    try_also([(pair, given) for pair in weakest for given in implied[pair][1:]])
    missing = {}
    while weakest:
        # One missing edge also links each of its ends to the other's neighbours.
        edge = max(weakest, key=lambda pair: tests.log_bf10(pair, weakest[pair]))
        missing[edge] = weakest.pop(edge)
        touching = [pair for pair in weakest if set(pair) & set(edge)]
        try_also([(pair, weakest[pair].union(edge).difference(pair)) for pair in touching])
    return missing


def _statuses(edges: Mapping[Pair, Given], tests: _Tests, cutoff: float) -> dict[Pair, str]:
    tests.run(edges.items(), "edges")
    weak = [test for test in edges.items() if tests.log_bf10(*test) <= cutoff]
    statuses = dict.fromkeys(edges, "supported") | {edge: "undecided" for edge, _ in weak}
    return statuses | {edge: "unsupported" for edge, _ in tests.with_power(weak)}
