"""The dependence graph of a table."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from bnpci import _core
from bnpci._analyses import screening
from bnpci._data.column import Floats
from bnpci._data.tables import Table, as_table, require_equal_lengths
from bnpci._engine.advice import warn_once_each
from bnpci._engine.batch import require_few_enough
from bnpci._engine.cautions import is_informative
from bnpci._engine.methods import Method, as_method
from bnpci._engine.runner import Runner
from bnpci._engine.sampling import Sampling
from bnpci._results.pair_contrasts import contrasts_of_repeats, units_of
from bnpci._results.pairwise import PairwiseResult
from bnpci._support import checks
from bnpci._support.calls import call_text
from bnpci._support.seeds import generator


def pairwise(
    data: Any,
    given: Any = None,
    columns: Any = None,
    *,
    target: Hashable | None = None,
    counts: Any = None,
    clusters: Any = None,
    serial: bool = False,
    method: str | Method = "adaptive",
    prior: Any = checks.DefaultPrior(0.5),
    prune: bool = False,
    sample: int | None = None,
    repeats: int = 1,
    rng: Any = 0,
    n_jobs: int = 1,
    executor: Any = None,
    progress: bool | None = None,
) -> PairwiseResult:
    """Test every pair of columns, or `target` against each, given the same columns.

    Each pair uses its own complete rows, and gets what `ci_test` gives on them. Columns that
    cannot be tested are listed in the result's `skipped`.

    Args:
        data: a table, a dict of columns or a 2-D array.
        given: the name of a column to condition on, or a list of names.
        columns: the names to test; by default all the others.
        target: test only the pairs that have this column.
        counts: as for `ci_test`. Its column is not tested.
        clusters: the same.
        serial: as for `ci_test`.
        method: as for `ci_test`.
        prior: one probability; a dict by pair of names, 0.5 for the rest; a square data frame; or
            "estimate", for the share of dependent pairs that these tests suggest.
        prune: first drop columns that share no rows with another or correlate above 0.99.
        sample: use a random subsample of this many rows.
        repeats: report the median over this many subsamples.
        rng: a seed or Generator for them.
        n_jobs: threads, in each task if there is an executor.
        executor: a Dask client or a `concurrent.futures` executor.
        progress: whether to show a bar; by default, on a terminal.

    Returns:
        Each pair's evidence and effect, to print, select from, draw or save.

    Examples:
        >>> pairs = bnpci.pairwise(bnpci.read_table("examples/garden.csv"), "sun")
        >>> [edge[:2] for edge in pairs.select(fdr=0.05).edges()]
        [('water', 'growth'), ('water', 'fruit'), ('growth', 'fruit')]
    """
    call = call_text(pairwise, locals())
    table, method = as_table(data), as_method(method)
    if checks.whole("repeats", repeats, 1) > 1 and sample is None:
        raise ValueError(f"repeats={repeats} needs sample, the rows in each subsample")
    sampling = Sampling.checked(counts, clusters, serial, table)
    z_names = table.resolve_all(given)
    first = [] if target is None else [table.resolve(target)]
    if set(first) & set(z_names):
        raise ValueError(f"target {target!r} must not be among the given columns")
    asked = screening.asked_for(table, columns, sampling)
    names = [name for name in dict.fromkeys([*first, *asked]) if name not in z_names]
    count = len(names) - 1 if first else len(names) * (len(names) - 1) // 2
    require_few_enough(count, "pairs", "choose columns or a target")

    z = [table.column(name) for name in z_names]
    tested, skipped = screening.usable_columns(table, names, method)
    require_equal_lengths([*z, *tested])
    if first and first[0] in skipped:
        raise ValueError(f"target {target!r} cannot be tested: {skipped[first[0]]}")
    if prune and tested:
        kept, pruned = screening.prune([*z, *tested], len(z) + len(first))
        tested, skipped = kept[len(z) :], skipped | pruned
    screening.require_a_pair(tested, skipped)
    complete = np.ones(len(tested[0].values), dtype=bool)
    for column in z:
        complete &= ~np.isnan(column.values)
    if not complete.any():
        raise ValueError(f"no row has a value for all of the given columns {z_names}")

    names = [column.name for column in tested]
    pairs = list(itertools.combinations(range(len(names)), 2)) if not first else []
    pairs = pairs or [(0, other) for other in range(1, len(names))]
    estimate = isinstance(prior, str) and bool(checks.choice("prior", prior, ["estimate"]))
    priors = _priors(0.5 if estimate else prior, table, [(names[a], names[b]) for a, b in pairs])
    z_positions = tuple(range(len(tested), len(tested) + len(z)))
    queries = [(a, b, z_positions) for a, b in pairs]
    method = screening.for_columns(method, table, [*tested, *z])
    runner = Runner(
        [*tested, *z], sampling, method, n_jobs, executor, progress, outcome="x" if first else "y"
    )
    random, runs = generator(rng), []
    for repeat in range(repeats):
        rows = (
            None if sample is None else sampling.subsample(np.flatnonzero(complete), sample, random)
        )
        title = "pairs" if repeats == 1 else f"subsample {repeat + 1} of {repeats}"
        runs.append(runner.run(queries, title, rows))
    outcomes = np.column_stack(runs)
    cautions = np.bitwise_or.reduce(outcomes["cautions"], axis=1)
    share = None
    if estimate or isinstance(prior, checks.DefaultPrior):
        evidence = np.median(outcomes["log_bf10"], axis=1)
        share = _core.estimate_prior(evidence[is_informative(outcomes).any(axis=1)].tolist())
        share = share if estimate else min(share, float(prior))
    return PairwiseResult(
        _call=call,
        columns=tuple(names),
        given=tuple(z_names),
        method=method.name,
        skipped=skipped,
        warnings=warn_once_each(runner.work, queries, cautions, table),
        _pairs=np.array(pairs),
        _priors=np.full(len(pairs), share) if estimate else priors,
        _effects=_median_effects(outcomes["effect"]),
        _contrasts=contrasts_of_repeats(outcomes["contrast"]),
        _units=tuple(map(units_of, tested)),
        estimated_prior=share,
        _log_bf10=outcomes["log_bf10"].copy(),
        _n=np.median(outcomes["n"], axis=1).astype(int),
        _n_effective=np.median(outcomes["n_effective"], axis=1) if sampling.related else None,
    )


def _median_effects(effects: Floats) -> Floats:
    """Over the repeats that have one: a subsample with no event has none."""
    never = np.isnan(effects).all(axis=1, keepdims=True)
    medians = np.nanmedian(np.where(never, 0, effects), axis=1, keepdims=True)
    return np.where(never, np.nan, medians)[:, 0]


def _priors(prior: Any, table: Table, pairs: Sequence[tuple[Hashable, Hashable]]) -> Floats:
    if hasattr(prior, "iloc") and prior.ndim == 2:
        cells = zip(itertools.product(prior.index, prior), prior.to_numpy(object).flat, strict=True)
        prior = {(a, b): p for (a, b), p in cells if a != b and not pd.isna(p)}
    if not isinstance(prior, Mapping):
        return np.full(len(pairs), checks.probability("prior", prior))
    by_pair: dict[frozenset[Hashable], float] = {}
    for names, value in prior.items():
        if not isinstance(names, tuple | frozenset) or len(names) != 2:
            raise ValueError(f"prior must have pairs of column names as keys, got {names!r}")
        p = checks.probability(f"the prior of {names!r}", value)
        if by_pair.setdefault(frozenset(map(table.resolve, names)), p) != p:
            raise ValueError(f"prior gives {names!r} two different values")
    return np.array([by_pair.get(frozenset(pair), 0.5) for pair in pairs])
