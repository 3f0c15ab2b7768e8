"""Runs batches of tests here or elsewhere, and shows their progress."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from bnpci._data.column import Column
from bnpci._engine.batch import Outcomes, Query, Rows, Work, run_block
from bnpci._engine.methods import Method
from bnpci._engine.remote import Remote
from bnpci._engine.sampling import Sampling
from bnpci._support import checks


class Runner:
    def __init__(
        self,
        columns: Sequence[Column],
        sampling: Sampling,
        method: Method,
        n_jobs: int,
        executor: Any,
        progress: bool | None,
    ) -> None:
        sampling.require_rows(len(columns[0].values))
        self._work = Work(columns, method, checks.thread_count(n_jobs), sampling)
        self._remote = None if executor is None else Remote(self._work, executor)
        self._progress = bool(sys.stderr and sys.stderr.isatty()) if progress is None else progress
        self._delay = 0.5 if progress is None else 0

    def run(self, queries: Sequence[Query], title: str, rows: Rows = None) -> Outcomes:
        with self._bar(len(queries), title) as show:
            if self._remote is None or not queries:
                return run_block(self._work, queries, rows, show)
            return self._remote.run(queries, rows, show)

    @contextmanager
    def _bar(self, total: int, title: str) -> Iterator[Callable[[int], Any]]:
        if not self._progress:
            yield lambda finished: None
            return
        from tqdm import tqdm

        with tqdm(total=total, desc=title, unit="test", leave=False, delay=self._delay) as bar:
            yield lambda finished: bar.update(finished - bar.n)
