"""Many tests on one table, on a Dask cluster or any executor."""

from __future__ import annotations

import concurrent.futures
import os
import queue
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bnpci import _core
from bnpci._engine.batch import Outcomes, Query, Rows, Work, run_block

_POLL_SECONDS = 0.2


class Remote:
    def __init__(self, work: Work, executor: Any) -> None:
        if not hasattr(executor, "submit"):
            raise TypeError(f"executor must be a Dask client or an Executor, got {executor!r}")
        self._work, self._executor = work, executor
        self._is_dask = isinstance(executor, getattr(sys.modules.get("distributed"), "Client", ()))
        self._scattered: Any = None

    def run(self, queries: Sequence[Query], rows: Rows, show: Callable[[int], Any]) -> Outcomes:
        # Tests that share a Z stay together, so that they still share their work.
        order = np.array(sorted(range(len(queries)), key=lambda i: queries[i][2]))
        results, finished = np.empty(len(queries), _core.OUTCOME), np.zeros(len(queries), bool)

        def poll() -> None:
            show(int(finished.sum()))

        for attempts_left in (2, 1, 0):
            self._send_data(poll)
            left = order[~finished[order]]
            blocks = np.array_split(left, min(len(left), self._block_count()))
            with tempfile.TemporaryDirectory(prefix="bnpci-") as lease:
                pending = {
                    self._submit(_Task([queries[i] for i in b], rows, lease)): b for b in blocks
                }
                try:
                    for future in _as_completed(list(pending), poll):
                        try:
                            results[pending[future]] = future.result()
                            finished[pending[future]] = True
                        except concurrent.futures.CancelledError:
                            if not (self._is_dask and attempts_left):
                                raise
                            self._scattered = None  # Every worker that held the data has died.
                except BaseException:
                    for future in pending:
                        future.cancel()
                    raise
            if finished.all():
                break
        return results

    def _send_data(self, poll: Callable[[], Any]) -> None:
        if not self._is_dask or self._scattered is not None:
            return
        for attempts_left in (2, 1, 0):
            # A cluster that scales from zero starts a worker only for a task.
            list(_as_completed([self._executor.submit(int, pure=False)], poll))
            try:
                sent = self._executor.scatter([self._work], broadcast=True, hash=False)
            except OSError:  # A worker has died, and the scheduler did not yet know.
                if not attempts_left:
                    raise
            else:
                (self._scattered,) = sent
                return

    def _block_count(self) -> int:
        if self._is_dask:
            return 4 * max(int(sum(self._executor.nthreads().values())), 1)
        # A plain executor cannot keep data between tasks, so each worker gets one task.
        return int(getattr(self._executor, "_max_workers", None) or os.cpu_count() or 1)

    def _submit(self, task: _Task) -> Any:
        if self._is_dask:
            return self._executor.submit(task, self._scattered, pure=False)
        return self._executor.submit(task, self._work)


def _as_completed(futures: list[Any], poll: Callable[[], Any]) -> Iterator[Any]:
    """For futures of any library. `poll` may raise, to stop waiting."""
    done: queue.SimpleQueue[Any] = queue.SimpleQueue()
    for future in futures:
        future.add_done_callback(lambda _, future=future: done.put(future))
    for _ in futures:
        while True:
            poll()
            try:
                future = done.get(timeout=_POLL_SECONDS)
                break
            except queue.Empty:
                continue
        yield future


@dataclass(frozen=True, repr=False)
class _Task:
    """Hides the queries from Dask, which would search every tuple for tasks.

    No executor can stop a running task. So one on the caller's machine watches a folder, the
    `lease`, that goes when the caller gives up.
    """

    queries: list[Query]
    rows: Rows
    lease: str

    def __call__(self, work: Work) -> Outcomes:
        def watch(_finished: int) -> None:
            if not Path(self.lease).exists():
                raise concurrent.futures.CancelledError

        return run_block(
            work, self.queries, self.rows, watch if Path(self.lease).exists() else None
        )
