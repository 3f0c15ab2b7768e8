"""The test as every host needs it."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bnpci import _core
from bnpci._data.column import Column
from bnpci._data.tables import as_table
from bnpci._engine.advice import warn_for_one_test
from bnpci._engine.batch import Work, run_block
from bnpci._engine.cautions import is_informative
from bnpci._engine.methods import Adaptive, Method, as_method
from bnpci._engine.problem import Problem
from bnpci._engine.sampling import Sampling
from bnpci._support import checks
from bnpci.adapters._thresholds import THRESHOLD


def _for_host(outcome: Any) -> float:
    # Hosts differ on what the prior itself means. A column with nothing left to vary is
    # independent of everything.
    return float(outcome["log_bf10"]) if is_informative(outcome) else -math.inf


@dataclass(frozen=True)
class HostTest:
    """It has no state, so hosts may copy it, pickle it and share it between threads."""

    method: str | Method
    prior: float

    def __post_init__(self) -> None:
        as_method(self.method)
        checks.probability("prior", self.prior)

    def _outcome(self, columns: Sequence[Column]) -> Any:
        query = (0, 1, tuple(range(2, len(columns))))
        return run_block(Work(columns, as_method(self.method), 1), [query], None)

    def _problem(self, xs: list[Column], ys: list[Column], z: Sequence[Column]) -> Problem:
        method = as_method(self.method)
        return Problem(xs, ys, list(z), Sampling(), method, self.prior, omit=True, threads=1)

    def _warned(self, columns: Sequence[Column], said: set[int]) -> Any:
        outcome = self._outcome(columns)
        if (cautions := int(outcome[0]["cautions"])) not in said:
            said.add(cautions)
            warn_for_one_test(self._problem([columns[0]], [columns[1]], columns[2:]), cautions)
        return outcome

    def for_edge(self, columns: Sequence[Column], said: set[int] | None) -> float:
        """The log Bayes factor of x and y given the rest, omitting incomplete rows.

        A search removes an edge on this. So a test with no power gives the pair's own evidence.
        `said` collects the cautions that were warned of, so that a search does not repeat them for
        every pair. With None there is no warning.
        """
        found = self._outcome(columns) if said is None else self._warned(columns, said)
        log_bf10 = _for_host(found[0])
        if len(columns) > 2 and self.p_independent(log_bf10) >= THRESHOLD:
            alone = self._outcome(columns[:2])
            if not _core.has_power(found, alone)[0]:
                return _for_host(alone[0])
        return log_bf10

    def joint_log_bf10(self, xs: list[Column], ys: list[Column], z: list[Column]) -> float:
        """For x and y that may have several columns."""
        method = as_method(self.method)
        if len(xs) + len(ys) == 2 or not isinstance(method, Adaptive):
            # The published method has no joint test. The mean says that some pair is dependent.
            each = [_for_host(self._warned([x, y, *z], set())[0]) for x in xs for y in ys]
            return float(np.logaddexp.reduce(each)) - math.log(len(each))
        problem = self._problem(xs, ys, z)
        if len(problem.complete_rows()) == 0:
            return -math.inf
        found = problem.run(_core.ci_test)
        warn_for_one_test(problem, found.cautions, found.diagnostics)
        return _for_host({"log_bf10": found.log_bf10, "n": found.n, "cautions": found.cautions})

    def p_independent(self, log_bf10: float) -> float:
        return float(_core.posterior(-log_bf10, 1 - self.prior))


class BoundTest:
    """For hosts that name columns of one table. Each column is converted once, and each test is
    run once. Threads may share it: at worst two of them do the same work."""

    def __init__(self, test: HostTest, data: Any) -> None:
        self.test = test
        self._data = data
        self._columns: dict[Hashable, Column] = {}
        self._known: dict[tuple[frozenset[Hashable], frozenset[Hashable]], float] = {}
        self._said: set[int] = set()

    def __getstate__(self) -> dict[str, Any]:
        return {"test": self.test, "_data": self._data}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Another version's answers must not be mixed with this one's.
        vars(self).update(state, _columns={}, _known={}, _said=set())

    def column(self, name: Hashable) -> Column:
        if name not in self._columns:
            self._columns[name] = as_table(self._data).column(name)
        return self._columns[name]

    def log_bf10(self, x: Hashable, y: Hashable, given: Iterable[Hashable]) -> float:
        z = list(given)
        key = frozenset((x, y)), frozenset(z)
        if key not in self._known:
            columns = [self.column(name) for name in (x, y, *z)]
            self._known[key] = self.test.for_edge(columns, self._said)
        return self._known[key]
