"""Many tests on one table: on this machine's threads, a Dask cluster or any executor."""

from __future__ import annotations

import concurrent.futures
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bnpci import _checks, _core
from bnpci._cautions import KINDS
from bnpci._columns import Column, Floats, library_of
from bnpci._methods import Method, for_core
from bnpci._problem import with_names

Query = tuple[int, int, tuple[int, ...]]
Rows = NDArray[np.intp] | None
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


def run_block(
    work: Work, queries: Sequence[Query], rows: Rows, progress: Callable[[int], Any] | None = None
) -> Floats:
    """A row for each query: log BF10, n, caution bits."""
    columns = work.columns if rows is None else [column.take(rows) for column in work.columns]
    arrays, published = for_core(work.method, columns, one_test=False)
    try:
        return _core.ci_tests(
            arrays, queries, _core.Options(published, 0.5, True, work.threads), progress
        )
    except ValueError as error:
        raise with_names(error, columns) from None


class Runner:
    def __init__(
        self,
        columns: Sequence[Column],
        method: Method,
        n_jobs: int,
        executor: Any,
        progress: bool | None,
    ) -> None:
        if executor is not None and not hasattr(executor, "submit"):
            raise TypeError(f"executor must be a Dask client or an Executor, got {executor!r}")
        self._work = Work(columns, method, _checks.thread_count(n_jobs))
        self._executor = executor
        self._is_dask = library_of(executor) == "distributed" and hasattr(executor, "scatter")
        self._scattered: Any = None
        self._progress = bool(sys.stderr and sys.stderr.isatty()) if progress is None else progress
        self._delay = 0.5 if progress is None else 0

    def run(self, queries: Sequence[Query], title: str, rows: Rows = None) -> Floats:
        with self._bar(len(queries), title) as show:
            if self._executor is None or not queries:
                return run_block(self._work, queries, rows, show)
            return self._distribute(queries, rows, show)

    @contextmanager
    def _bar(self, total: int, title: str) -> Iterator[Callable[[int], Any]]:
        if not self._progress:
            yield lambda finished: None
            return
        from tqdm import tqdm

        with tqdm(total=total, desc=title, unit="test", leave=False, delay=self._delay) as bar:
            yield lambda finished: bar.update(finished - bar.n)

    def _distribute(
        self, queries: Sequence[Query], rows: Rows, show: Callable[[int], Any]
    ) -> Floats:
        # Tests that share a Z stay together, so that they still share their work.
        order = np.array(sorted(range(len(queries)), key=lambda i: queries[i][2]))
        blocks = np.array_split(order, min(len(order), self._block_count()))
        results, finished = np.empty((len(queries), 3)), 0
        for attempts_left in (2, 1, 0):
            pending = {self._submit([queries[i] for i in block], rows): block for block in blocks}
            blocks = []
            try:
                for future in self._as_completed(list(pending)):
                    try:
                        results[pending[future]] = future.result()
                    except concurrent.futures.CancelledError:
                        if not (self._is_dask and attempts_left):
                            raise
                        self._scattered = None  # Every worker that held the data has died.
                        blocks.append(pending[future])
                        continue
                    finished += len(pending[future])
                    show(finished)
            except BaseException:
                for future in pending:
                    future.cancel()
                raise
        return results

    def _block_count(self) -> int:
        if self._is_dask:
            return 4 * max(int(sum(self._executor.nthreads().values())), 1)
        # A plain executor cannot keep data between tasks, so each worker gets one task.
        return int(getattr(self._executor, "_max_workers", None) or os.cpu_count() or 1)

    def _submit(self, queries: list[Query], rows: Rows) -> Any:
        if not self._is_dask:
            return self._executor.submit(run_block, self._work, queries, rows)
        if self._scattered is None:
            (self._scattered,) = self._executor.scatter([self._work], broadcast=True, hash=False)
        return self._executor.submit(_Block(queries, rows), self._scattered, pure=False)

    def _as_completed(self, futures: list[Any]) -> Any:
        if self._is_dask:
            return sys.modules["distributed"].as_completed(futures, raise_errors=False)
        return concurrent.futures.as_completed(futures)


@dataclass(frozen=True, repr=False)
class _Block:
    """Hides the queries from Dask, which would search every tuple for tasks."""

    queries: list[Query]
    rows: Rows

    def __call__(self, work: Work) -> Floats:
        return run_block(work, self.queries, self.rows)


def warn_once_each(cautions: NDArray[Any], example: Callable[[int], str]) -> tuple[str, ...]:
    """One warning for each kind of caution among many tests. Returns their texts."""
    texts = []
    for bits, (category, message) in KINDS.items():
        (hits,) = np.nonzero(cautions & int(bits))
        if len(hits):
            texts.append(
                f"in {len(hits):,} of {len(cautions):,} pairs, such as {example(int(hits[0]))}, "
                + message.format("one column")
            )
            warnings.warn(texts[-1], category, stacklevel=3)
    return tuple(texts)
