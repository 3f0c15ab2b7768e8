"""Runs batches of tests here or elsewhere, and shows their progress."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from bnpci._data.column import Column
from bnpci._engine.batch import Outcomes, Query, Rows, Work, run_block
from bnpci._engine.methods import Method
from bnpci._engine.progress import bar
from bnpci._engine.remote import Remote
from bnpci._engine.sampling import ContrastOutcome, Sampling
from bnpci._support import checks


class LimitReachedError(Exception):
    """Work must stop, but what it has found so far stands."""


class Runner:
    def __init__(
        self,
        columns: Sequence[Column],
        sampling: Sampling,
        method: Method,
        n_jobs: int,
        executor: Any,
        progress: bool | None,
        max_seconds: float | None = None,
        *,
        outcome: ContrastOutcome = None,
    ) -> None:
        sampling.require_rows(len(columns[0].values))
        self.work = Work(columns, method, checks.thread_count(n_jobs), sampling, outcome)
        self._remote = None if executor is None else Remote(self.work, executor)
        self._progress = progress
        if max_seconds is not None and not checks.number("max_seconds", max_seconds) > 0:
            raise ValueError(f"max_seconds must be above 0, got {max_seconds!r}")
        self.max_seconds, self._start = max_seconds, time.monotonic()

    def run(self, queries: Sequence[Query], title: str, rows: Rows = None) -> Outcomes:
        with self.watch(title, len(queries)) as show:
            if self._remote is None or not queries:
                return run_block(self.work, queries, rows, show)
            return self._remote.run(queries, rows, show)

    def check_time(self) -> None:
        if self.max_seconds is not None and time.monotonic() - self._start > self.max_seconds:
            raise LimitReachedError(f"it reached the limit of {self.max_seconds:g} seconds")

    @contextmanager
    def watch(self, title: str, tests: int | None = None) -> Iterator[Callable[[int], Any]]:
        """Gives a function to call now and then with the number of finished tests."""
        self.check_time()
        with bar(title, tests, self._progress) as update:

            def show(finished: int) -> None:
                update(finished)
                self.check_time()

            yield show
