"""`markov_blanket`: the columns that matter for one outcome."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from bnpci import _core
from bnpci._analyses import screening
from bnpci._data.tables import as_table, require_equal_lengths
from bnpci._engine.advice import warn_once_each
from bnpci._engine.cautions import LeakageWarning, StoppedEarlyWarning
from bnpci._engine.methods import Adaptive
from bnpci._engine.runner import Runner
from bnpci._engine.sampling import Sampling
from bnpci._results.effects import MEASURES
from bnpci._support.calls import call_text
from bnpci._support.warning import warn
from bnpci.causal.blanket_result import BlanketResult
from bnpci.causal.result import SearchInterrupted
from bnpci.causal.searches.found import INTERRUPTED, stoppable

_HEADER = ["column", "p_dependent", "log_bf10", "n", "n_effective", "stand_ins", *MEASURES]


def markov_blanket(
    data: Any,
    target: Hashable,
    columns: Any = None,
    *,
    given: Any = None,
    counts: Any = None,
    clusters: Any = None,
    serial: bool = False,
    max_seconds: float | None = None,
    n_jobs: int = 1,
    executor: Any = None,
    progress: bool | None = None,
) -> BlanketResult:
    """Find the few columns that carry all that the table says about a target.

    Given those, the target is independent of every other column. They predict it, and need not be
    its causes: its effects, and their other causes, belong too.

    Args:
        data: a table, a dict of columns or a 2-D array.
        target: the outcome's name. Rows in which it is missing are left out.
        columns: the names to choose among; by default all the others.
        given: a name or names that always stay, and are not listed as selected.
        counts: as for `ci_test`. Its column is not searched.
        clusters: the same.
        serial: as for `ci_test`.
        max_seconds: stop after about this long, with the best columns so far.
        n_jobs: as for `pairwise`.
        executor: as for `pairwise`.
        progress: as for `pairwise`.

    Returns:
        The `selected` columns, each with its evidence, its effect and its stand-ins.

    Raises:
        SearchInterrupted: on Ctrl-C. It holds the best columns so far.

    Examples:
        >>> garden = bnpci.read_table("examples/garden.csv")
        >>> sorted(bnpci.markov_blanket(garden, "growth").selected)
        ['fruit', 'sun', 'water']
    """
    call = call_text(markov_blanket, locals())
    table, method = as_table(data), Adaptive()
    sampling = Sampling.checked(counts, clusters, serial, table)
    target, kept = table.resolve(target), table.resolve_all(given)
    if target in kept:
        raise ValueError(f"target {target!r} must not be among the given columns")
    asked = [
        name
        for name in screening.asked_for(table, columns, sampling)
        if name not in (target, *kept)
    ]
    usable, skipped = screening.usable_columns(table, [target, *asked], method)
    if target in skipped:
        raise ValueError(f"target {target!r} cannot be tested: {skipped[target]}")
    screening.require_a_pair(usable, skipped)
    # The core tells columns apart by their values. Between exact copies, their names decide.
    every = [usable[0], *map(table.column, kept), *sorted(usable[1:], key=lambda c: str(c.name))]
    require_equal_lengths(every)
    names, fixed = [column.name for column in every], range(1, len(kept) + 1)
    runner = Runner(every, sampling, method, n_jobs, executor, progress, max_seconds)
    best = _core.Blanket()
    with stoppable() as stop, runner.watch("columns") as show:
        best.search(
            [(column.values, column.categorical) for column in every],
            sampling.options(None, 0.5, True, runner.work.threads),
            0,
            fixed,
            lambda queries: runner.run(queries, "tests"),
            show,
        )
    members = best.members()
    rows = [
        (
            names[k],
            _core.posterior(log_bf10, 0.5),
            log_bf10,
            n,
            n_effective,
            [names[s] for s in others],
            *effect,
        )
        for k, others, log_bf10, n, n_effective, _, effect in members
    ]
    chosen = [member[0] for member in members]
    queries = [(0, k, (*fixed, *(other for other in chosen if other != k))) for k in chosen]
    cautions = np.array([member[5] for member in members], dtype=int)
    leaks = tuple(names[k] for k in best.leaks)
    result = BlanketResult(
        _call=call,
        columns=(target, *(names[k] for k in chosen)),
        method=method.name,
        skipped=skipped,
        warnings=_warn_of_leaks(leaks, target)
        + warn_once_each(runner.work, queries, cautions, table),
        target=target,
        given=tuple(kept),
        leaks=leaks,
        n_candidates=len(usable) - 1,
        n_tests=best.n_tests,
        capped=best.capped,
        stopped=stop.reason,
        _evidence=pd.DataFrame(rows, columns=_HEADER).drop(
            columns=["n_effective"] * (not sampling.related)
        ),
    )
    if stop.reason == INTERRUPTED:
        raise SearchInterrupted(result)
    if stop.reason or result.capped:
        warn(result._caption(), StoppedEarlyWarning)
    return result


def _warn_of_leaks(leaks: Sequence[Hashable], target: Hashable) -> tuple[str, ...]:
    texts = tuple(
        f"{name!r} all but equals {target!r}, which suggests leakage; if it was made from the "
        "target, or is known only afterwards, leave it out (--exclude)"
        for name in leaks
    )
    for text in texts:
        warn(text, LeakageWarning)
    return texts
