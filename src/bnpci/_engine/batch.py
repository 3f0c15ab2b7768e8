"""Many tests on one table, in one call of the core."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from bnpci import _core
from bnpci._data.column import Column
from bnpci._engine.methods import Method, for_core
from bnpci._engine.problem import with_names
from bnpci._engine.sampling import ContrastOutcome, Sampling, Subset

T = TypeVar("T")
Query = tuple[int, int, tuple[int, ...]]
Rows = Subset | None
Outcomes = NDArray[np.void]  # a record for each test, with the fields of `_core.OUTCOME`
MAX_TESTS = 2_000_000


def require_few_enough(tests: int, what: str, remedy: str) -> None:
    if tests > MAX_TESTS:
        raise ValueError(f"{tests:,} {what} are past the limit of {MAX_TESTS:,}; {remedy}")


@dataclass(frozen=True)
class Work:
    """All that a worker needs besides its queries."""

    columns: Sequence[Column]
    method: Method
    threads: int
    sampling: Sampling = field(default_factory=Sampling)
    outcome: ContrastOutcome = None

    def on(self, rows: Rows) -> Work:
        if rows is None:
            return self
        columns = [column.take(rows.rows) for column in self.columns]
        return replace(self, columns=columns, sampling=self.sampling.take(rows))


def run_block(
    work: Work, queries: Sequence[Query], rows: Rows, progress: Callable[[int], Any] | None = None
) -> Outcomes:
    return _call(_core.ci_tests, work.on(rows), queries, progress)


def diagnose(work: Work, queries: Sequence[Query], rows: Rows) -> list[list[_core.Diagnostics]]:
    """What each query's x and y show by themselves, given its Z. No pair is tested."""
    return _call(_core.diagnose, work.on(rows), queries)


def _call(function: Callable[..., T], work: Work, queries: Sequence[Query], *more: Any) -> T:
    arrays, published = for_core(work.method, work.columns, one_test=False)
    options = work.sampling.options(published, 0.5, True, work.threads, work.outcome)
    try:
        return function(arrays, queries, options, *more)
    except ValueError as error:
        raise with_names(error, {f"column {i}": c for i, c in enumerate(work.columns)}) from None
