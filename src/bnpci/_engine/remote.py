"""Many tests on one table, on a Dask cluster or any executor."""

from __future__ import annotations

import concurrent.futures
import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bnpci import _core
from bnpci._data.convert import library_of
from bnpci._engine.batch import Outcomes, Query, Rows, Work, run_block


class Remote:
    def __init__(self, work: Work, executor: Any) -> None:
        if not hasattr(executor, "submit"):
            raise TypeError(f"executor must be a Dask client or an Executor, got {executor!r}")
        self._work, self._executor = work, executor
        self._is_dask = library_of(executor) == "distributed" and hasattr(executor, "scatter")
        self._scattered: Any = None

    def run(self, queries: Sequence[Query], rows: Rows, show: Callable[[int], Any]) -> Outcomes:
        # Tests that share a Z stay together, so that they still share their work.
        order = np.array(sorted(range(len(queries)), key=lambda i: queries[i][2]))
        blocks = np.array_split(order, min(len(order), self._block_count()))
        results, finished = np.empty(len(queries), _core.OUTCOME), 0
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

    def __call__(self, work: Work) -> Outcomes:
        return run_block(work, self.queries, self.rows)
