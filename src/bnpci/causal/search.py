"""`discover`: from a table to a graph."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from bnpci import _core
from bnpci._analyses import screening
from bnpci._data.tables import as_table
from bnpci._engine.batch import Outcomes, Query, require_few_enough
from bnpci._engine.cautions import warn_once_each
from bnpci._engine.methods import Method, as_method
from bnpci._engine.runner import Runner
from bnpci._engine.sampling import Sampling
from bnpci._support import checks
from bnpci._support.seeds import generator
from bnpci.causal.graph import Graph
from bnpci.causal.knowledge import Knowledge
from bnpci.causal.orientation import orient
from bnpci.causal.result import DiscoveryResult
from bnpci.causal.skeleton import Skeleton, Tester, find_skeleton

CustomTest = Callable[[Any, Any, list[Any]], float]


def discover(
    data: Any,
    columns: Any = None,
    *,
    counts: Any = None,
    clusters: Any = None,
    serial: bool = False,
    method: str | Method = "adaptive",
    prior: float = 0.5,
    threshold: float = 0.5,
    max_given: int | None = 4,
    required: Any = None,
    forbidden: Any = None,
    forbidden_directions: Any = None,
    tiers: Any = None,
    sample: int | None = None,
    repeats: int = 0,
    rng: Any = 0,
    test: CustomTest | None = None,
    n_jobs: int = 1,
    executor: Any = None,
    progress: bool | None = None,
) -> DiscoveryResult:
    """Find a causal graph by the PC algorithm, whatever the order of the columns.

    An edge goes when some test's p_dependent is at most `threshold`. Each test uses its own
    complete rows. PC assumes no hidden common causes and no cycles.

    counts, clusters, serial: as for `ci_test`. Their columns are not searched.
    max_given: the most columns to condition on, or None for no cap.
    required, forbidden_directions: (cause, effect) pairs that must, or must not, be edges.
    forbidden: pairs that have no edge in either direction.
    tiers: lists of columns, earliest first. No column causes one in an earlier tier.
    repeats, sample, rng: also search this many seeded subsamples (by default of half the rows)
        and report each pair's `stability`, the share in which it is an edge. With `sample` and
        no repeats, the search itself uses one subsample.
    test: in place of `method`, a function of (x, y, given) names that returns p_dependent.
    n_jobs, executor, progress: as for `pairwise`.
    """
    table, method = as_table(data), as_method(method)
    prior_log_odds = _log_odds(checks.probability("prior", prior))
    cutoff = _log_odds(checks.probability("threshold", threshold)) - prior_log_odds
    checks.whole("repeats", repeats, 0)
    if max_given is not None:
        checks.whole("max_given", max_given, 0, _core.MAX_Z_COLUMNS)
    if test is not None and (repeats or sample):
        raise ValueError("repeats and sample do not apply to a custom test")
    sampling = Sampling.checked(counts, clusters, serial, table)
    if test is not None and (sampling.arrays or serial):
        raise ValueError("counts, clusters and serial do not apply to a custom test")
    asked = screening.asked_for(table, columns, sampling)
    require_few_enough(math.comb(len(asked), 2), "pairs", "choose fewer columns")
    tested, skipped = screening.usable_columns(table, asked, method)
    screening.require_a_pair(tested, skipped)
    names = [column.name for column in tested]
    knowledge = Knowledge(table, names, required, forbidden, forbidden_directions, tiers)
    runner = Runner(
        tested, sampling, screening.for_columns(method, table, tested), n_jobs, executor, progress
    )
    random, rows = generator(rng), np.arange(len(tested[0].values))

    def search(size: int | None) -> Skeleton:
        chosen = None if size is None else sampling.subsample(rows, size, random)
        tester: Tester = partial(runner.run, rows=chosen)
        if test is not None:
            tester = partial(_run_custom, test, names, len(rows), prior_log_odds)
        return find_skeleton(len(names), knowledge, tester, cutoff, max_given)

    skeleton = search(None if repeats else sample)
    graph, conflicts = orient(skeleton, knowledge)
    pairs = sorted(skeleton.weakest)
    evidence = _evidence(skeleton, graph, names, prior)
    if sampling.related:
        evidence["n_effective"] = [skeleton.weakest[pair].n_effective for pair in pairs]
    if repeats:
        size = max(sampling.total(rows) // 2, 1) if sample is None else sample
        seen = Counter(pair for _ in range(repeats) for pair in search(size).graph.pairs())
        evidence["stability"] = [seen[pair] / repeats for pair in pairs]
    cautions = np.array([skeleton.weakest[pair].cautions for pair in pairs], dtype=int)
    return DiscoveryResult(
        columns=tuple(names),
        method=method.name if test is None else "custom",
        skipped=skipped,
        warnings=warn_once_each(cautions, lambda i: " and ".join(repr(names[k]) for k in pairs[i])),
        conflicts=tuple((names[a], names[b]) for a, b in sorted(conflicts)),
        n_tests=skeleton.tests,
        capped=skeleton.capped,
        _evidence=evidence,
    )


def _log_odds(p: float) -> float:
    return math.log(p) - math.log1p(-p)


def _run_custom(
    test: CustomTest,
    names: Sequence[Hashable],
    n: int,
    prior_log_odds: float,
    queries: Sequence[Query],
    _title: str,
) -> Outcomes:
    found = np.zeros(len(queries), _core.OUTCOME)
    found["n"] = n
    for i, (x, y, given) in enumerate(queries):
        p = float(test(names[x], names[y], [names[k] for k in given]))
        if not 0 <= p <= 1:
            raise ValueError(f"test must return a probability of dependence, got {p}")
        found["log_bf10"][i] = _log_odds(min(max(p, 1e-16), 1 - 1e-16)) - prior_log_odds
    return found


def _evidence(
    skeleton: Skeleton, graph: Graph, names: Sequence[Hashable], prior: float
) -> pd.DataFrame:
    rows = []
    for (a, b), weakest in sorted(skeleton.weakest.items()):
        if (b, a) in graph.arrows:
            a, b = b, a
        sets = (sorted((names[i] for i in given), key=str) for given in weakest.sets)
        given: list[Hashable] = min(sets, key=lambda found: (len(found), str(found)), default=[])
        p = _core.posterior(weakest.log_bf10, prior)
        directed, is_edge = (a, b) in graph.arrows, graph.joins(a, b)
        rows.append((names[a], names[b], directed, p, weakest.log_bf10, weakest.n, given, is_edge))
    header = ["source", "target", "directed", "p_dependent", "log_bf10", "n", "given", "edge"]
    return pd.DataFrame(rows, columns=header)
