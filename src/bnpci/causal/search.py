"""`discover`: from a table to a graph."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from bnpci import _core
from bnpci._analyses import screening
from bnpci._data.column import Floats
from bnpci._data.tables import as_table
from bnpci._engine.advice import warn_once_each
from bnpci._engine.batch import Outcomes, Query, Rows, require_few_enough
from bnpci._engine.cautions import Caution, StoppedEarlyWarning
from bnpci._engine.methods import Adaptive, Method, as_method
from bnpci._engine.row_order import with_order_restored
from bnpci._engine.runner import Runner
from bnpci._engine.sampling import Sampling
from bnpci._graph.graph import ARROW, Graph
from bnpci._results.effects import MEASURES
from bnpci._support import checks
from bnpci._support.calls import call_text
from bnpci._support.seeds import generator
from bnpci._support.warning import warn
from bnpci.causal.hidden_result import HiddenCauseResult
from bnpci.causal.knowledge import as_knowledge
from bnpci.causal.result import DiscoveryResult, SearchInterrupted
from bnpci.causal.searches.found import INTERRUPTED, Found, Pair, Tester, stoppable
from bnpci.causal.searches.lags import search_lags
from bnpci.causal.searches.orders import Settings, search_orders
from bnpci.causal.searches.pc import search_pc
from bnpci.causal.series import LaggedSeries, refuse_with_lags
from bnpci.causal.table_warnings import warn_about_table

CustomTest = Callable[[Any, Any, list[Any]], float]


def discover(
    data: Any,
    columns: Any = None,
    *,
    search: str | None = None,
    hidden: bool = False,
    lags: int | None = None,
    time: Any = None,
    instant: bool = True,
    counts: Any = None,
    clusters: Any = None,
    serial: bool = False,
    method: str | Method = "adaptive",
    prior: float = 0.5,
    threshold: float = 0.5,
    max_given: int | None = checks.Default(4),
    max_seconds: float | None = None,
    required: Any = None,
    forbidden: Any = None,
    forbidden_directions: Any = None,
    tiers: Any = None,
    exogenous: Any = None,
    sample: int | None = None,
    repeats: int = 0,
    rng: Any = 0,
    all_rows: bool = False,
    test: CustomTest | None = None,
    n_jobs: int = 1,
    executor: Any = None,
    progress: bool | None = None,
) -> DiscoveryResult:
    """Find a causal graph. It assumes no cycles, and by default no hidden common causes.

    The order of the columns plays no part. Each test uses its own complete rows. In most real
    tables the data settle few directions, so give what you know as `exogenous` or `tiers`.

    Args:
        data: a table, a dict of columns or a 2-D array.
        columns: the names to search among; by default all.
        search: "order" scores whole graphs, and is the default. "pc" is the PC algorithm, which a
            custom `test` or the published method selects.
        hidden: whether to allow for causes that were not measured. The result is then a
            `HiddenCauseResult`.
        lags: for series, the longest lag to try. The result is then a `LaggedResult`.
        time: with `lags`, the column of dates or numbers that puts the rows on a regular grid. By
            default the table's own dates do, and without any the rows are consecutive steps.
        instant: with `lags`, whether a series may act on another within one step.
        counts: as for `ci_test`. Its column is not searched.
        clusters: the same. With `lags`, it labels the units of a panel.
        serial: as for `ci_test`.
        method: as for `ci_test`.
        prior: the probability of dependence in each test.
        threshold: an edge goes if a test of it has power and gives at most this probability.
        max_given: the most columns to condition on, or None. The default of 4 binds only PC.
        max_seconds: stop after about this long, with the best graph so far.
        required: (cause, effect) pairs that must be edges.
        forbidden: pairs that have no edge in either direction.
        forbidden_directions: (cause, effect) pairs that must not be edges.
        tiers: lists of columns, earliest first. No column causes one in an earlier tier.
        exogenous: columns that no other column causes, such as age, sex or the marker of an
            experiment. With `hidden`, nothing hidden may cause them either.
        sample: the rows in each subsample, by default half. With no repeats, the search itself
            uses one such subsample.
        repeats: also search this many subsamples, and report each pair's `stability`: the share in
            which it is an edge.
        rng: a seed or Generator for them.
        all_rows: whether every test uses every row. By default the search over orders stops a
            test at a random part of a large table, if that settles it.
        test: in place of `method`, a function of (x, y, given) names that returns p_dependent.
        n_jobs: as for `pairwise`.
        executor: as for `pairwise`.
        progress: as for `pairwise`.

    Returns:
        A graph whose edges are arrows where the data or your knowledge settle the direction.

    Raises:
        SearchInterrupted: on Ctrl-C. It holds the best graph so far.

    Examples:
        >>> graph = bnpci.discover(bnpci.read_table("examples/garden.csv"))
        >>> [edge[:2] for edge in graph.edges() if edge.directed]
        [('sun', 'growth'), ('water', 'growth'), ('growth', 'fruit')]
    """
    call = call_text(discover, locals())
    table, method = as_table(data), as_method(method)
    search = _chosen(search, needs_pc=test is not None or not isinstance(method, Adaptive))
    if checks.flag("hidden", hidden) and search == "pc":
        raise ValueError('hidden=True needs search="order", with the default method and no test=')
    if search == "order" and isinstance(max_given, checks.Default):
        max_given = None
    prior_log_odds = checks.log_odds(checks.probability("prior", prior))
    cutoff = checks.log_odds(checks.probability("threshold", threshold)) - prior_log_odds
    checks.whole("repeats", repeats, 0)
    if max_given is not None:
        checks.whole("max_given", max_given, 0, _core.MAX_Z_COLUMNS)
    if test is not None and (repeats or sample):
        raise ValueError("repeats and sample do not apply to a custom test")
    sampling = Sampling.checked(counts, clusters, serial, table)
    if test is not None and (sampling.arrays or serial):
        raise ValueError("counts, clusters and serial do not apply to a custom test")
    knowledge_of = partial(
        as_knowledge,
        table,
        required=required,
        forbidden=forbidden,
        forbidden_directions=forbidden_directions,
        tiers=tiers,
        exogenous=exogenous,
    )
    settings = Settings(prior, threshold, max_given, all_rows, hidden)
    if lags is not None:
        refuse_with_lags(
            test=test is not None,
            method=not isinstance(method, Adaptive),
            **{'search="pc"': search == "pc"},
            hidden=hidden,
            counts=counts is not None,
            serial=serial,
            sample=sample is not None,
            repeats=repeats > 0,
        )
        lagged = LaggedSeries(table, columns, sampling, time, lags, instant)
        knowledge = knowledge_of([column.name for column in lagged.in_given_order], lagged=True)
        runner = Runner(lagged.columns, Sampling(), method, n_jobs, executor, progress, max_seconds)
        series = search_lags(lagged, runner, knowledge, settings, call)
        return _finished(series, series.stopped)
    if time is not None or not instant:
        raise ValueError(f"{'instant=False' if time is None else 'time'} needs lags (--lags)")
    asked = screening.asked_for(table, columns, sampling)
    require_few_enough(math.comb(len(asked), 2), "pairs", "choose fewer columns")
    tested, skipped = screening.usable_columns(table, asked, method)
    screening.require_a_pair(tested, skipped)
    names = [column.name for column in tested]
    knowledge = knowledge_of(names)
    method = screening.for_columns(method, table, tested)
    runner = Runner(tested, sampling, method, n_jobs, executor, progress, max_seconds)
    random, rows = generator(rng), np.arange(len(tested[0].values))

    def tester_on(chosen: Rows) -> Tester:
        if test is None:
            return partial(runner.run, rows=chosen)
        return partial(_run_custom, test, names, runner, prior_log_odds)

    def run(size: int | None) -> Found:
        chosen = None if size is None else sampling.subsample(rows, size, random)
        if search == "pc":
            return search_pc(names, knowledge.rules, tester_on(chosen), cutoff, max_given)
        return search_orders(runner, chosen, knowledge.rules, settings)

    found = run(None if repeats else sample)
    related = _related(knowledge.exogenous, found, tester_on(None), cutoff)
    pairs = sorted(found.tested)
    evidence = _evidence(found, names, prior, hidden)
    if sampling.related:
        evidence["n_effective"] = [found.tested[pair].n_effective for pair in pairs]
    size = max(sampling.total(rows) // 2, 1) if sample is None else sample
    shares: list[Floats] = []
    stopped = found.stopped
    while len(shares) < repeats and stopped is None:
        again = run(size)
        stopped = again.stopped
        shares += [] if stopped else [_arrow_shares(again.graph)]
    unfinished = f"only {len(shares):,} of the {repeats:,} repeats were done: {stopped}"
    notes = (unfinished,) if stopped and not found.stopped else ()
    if shares:
        mean = np.mean(shares, axis=0)
        evidence["stability"] = [mean[a, b] + mean[b, a] for a, b in pairs]
        found.probabilities = mean if search == "pc" else found.probabilities
    cautions = np.array([found.tested[pair].cautions for pair in pairs], dtype=int)
    queries = [(a, b, tuple(found.tested[a, b].given)) for a, b in pairs]
    cautions = with_order_restored(runner.work, queries, cautions)
    sampled = (cautions & int(Caution.PART_OF_ROWS) != 0) & evidence["edge"].to_numpy(dtype=bool)
    kind: Callable[..., DiscoveryResult] = DiscoveryResult
    if hidden:
        kind = partial(HiddenCauseResult, _hidden_probabilities=found.hidden_probabilities)
    result = kind(
        _call=call,
        columns=tuple(names),
        method=method.name if test is None else "custom",
        skipped=skipped,
        warnings=warn_once_each(runner.work, queries, cautions, table)
        + (warn_about_table(tested, sampling) if test is None else ())
        + knowledge.warnings
        + notes,
        conflicts=tuple((names[a], names[b]) for a, b in sorted(found.conflicts)),
        n_tests=found.n_tests,
        capped=found.capped,
        search=search,
        stopped=found.stopped,
        p_model=found.p_model,
        related_exogenous=tuple((names[a], names[b]) for a, b in related),
        suspected_hidden=tuple((names[a], names[b]) for a, b in found.suspect),
        n_repeats=len(shares),
        n_sampled_edges=int(sampled.sum()),
        _evidence=evidence,
        _order=found.order,
        _probabilities=found.probabilities,
    )
    return _finished(result, stopped, unfinished)


def _finished(
    result: DiscoveryResult, stopped: str | None, unfinished: str = ""
) -> DiscoveryResult:
    if stopped == INTERRUPTED:
        raise SearchInterrupted(result)
    if stopped:
        warn(result._caption() or unfinished, StoppedEarlyWarning)
    return result


def _chosen(search: str | None, needs_pc: bool) -> str:
    if search is None:
        return "pc" if needs_pc else "order"
    if checks.choice("search", search, ("order", "pc")) == "order" and needs_pc:
        raise ValueError(
            'search="order" takes no custom test and only the default method; use "pc"'
        )
    return search


def _related(exogenous: Sequence[int], found: Found, test: Tester, cutoff: float) -> list[Pair]:
    """The pairs of exogenous columns that are dependent, or that there was no time to test."""
    pairs = list(itertools.combinations(sorted(exogenous), 2))
    if not pairs or found.stopped:
        return pairs
    with stoppable() as stop:
        dependent = test([(a, b, ()) for a, b in pairs], "exogenous")["log_bf10"] > cutoff
        found.n_tests += len(pairs)
        pairs = list(itertools.compress(pairs, dependent))
    found.stopped = stop.reason
    return pairs


def _arrow_shares(graph: Graph) -> Floats:
    """1 for an arrow, and a half each way for an undirected edge."""
    shares = np.zeros((len(graph.nodes),) * 2)
    for link in graph.links():
        forward = 1 if link.marks == ARROW else 0.5
        shares[link.source, link.target], shares[link.target, link.source] = forward, 1 - forward
    return shares


def _run_custom(
    test: CustomTest,
    names: Sequence[Hashable],
    runner: Runner,
    prior_log_odds: float,
    queries: Sequence[Query],
    _title: str,
) -> Outcomes:
    found = np.zeros(len(queries), _core.OUTCOME)
    found["effect"] = math.nan
    found["n"] = len(runner.work.columns[0].values)
    for i, (x, y, given) in enumerate(queries):
        runner.check_time()
        p = float(test(names[x], names[y], [names[k] for k in given]))
        if not 0 <= p <= 1:
            raise ValueError(f"test must return a probability of dependence, got {p}")
        found["log_bf10"][i] = checks.log_odds(min(max(p, 1e-16), 1 - 1e-16)) - prior_log_odds
    return found


def _evidence(found: Found, names: Sequence[Hashable], prior: float, hidden: bool) -> pd.DataFrame:
    rows, marks = [], []
    place = {column: k for k, column in enumerate(found.order or ())}
    for (a, b), tested in sorted(found.tested.items()):
        if found.graph.has(b, a) or (hidden and place[b] < place[a]):
            a, b = b, a
        marks.append("".join(e.symbol() for e in found.graph.links_at(a) if e.target == b))
        given = sorted((names[i] for i in tested.given), key=str)
        p = _core.posterior(tested.log_bf10, prior)
        directed, is_edge = found.graph.has(a, b), found.graph.joins(a, b)
        rows.append(
            (
                names[a],
                names[b],
                directed,
                p,
                tested.log_bf10,
                tested.n,
                given,
                is_edge,
                *tested.effect,
            )
        )
    header = ["source", "target", "directed", "p_dependent", "log_bf10", "n", "given", "edge"]
    frame = pd.DataFrame(rows, columns=header + MEASURES)
    if hidden:
        frame.insert(3, "marks", marks)
    return frame
