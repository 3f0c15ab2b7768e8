"""One test's data and options, on their way to the core."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from bnpci import _core
from bnpci._data.column import Column, label
from bnpci._data.tables import variables
from bnpci._engine.cautions import warn_for_one_test
from bnpci._engine.methods import Method, as_method, for_core
from bnpci._support import checks

T = TypeVar("T")


def with_names(error: ValueError, columns: Sequence[Column]) -> ValueError:
    """The core's error, with the user's name for the column in place of its position."""

    def name(match: re.Match[str]) -> str:
        role, in_z, in_table = match.groups()
        position = "xy".index(role) if role else int(in_z) + 2 if in_z else int(in_table)
        return label(columns[position].name)

    return ValueError(re.sub(r"^(?:([xy])|z\[(\d+)\]|column (\d+))(?= )", name, str(error)))


@dataclass(eq=False, slots=True)
class Problem:
    columns: list[Column]  # x, y, then z
    method: Method
    prior: float
    omit: bool
    threads: int

    @classmethod
    def checked(
        cls,
        xyz: tuple[Any, Any, Any],
        data: Any,
        method: Any,
        prior: Any,
        nan_policy: Any,
        n_jobs: Any,
    ) -> Problem:
        return cls(
            method=as_method(method),
            prior=checks.probability("prior", prior),
            omit=checks.choice("nan_policy", nan_policy, ("raise", "omit")) == "omit",
            threads=checks.thread_count(n_jobs),
            columns=variables(*xyz, data),
        )

    def run(self, function: Callable[..., T], *arguments: Any) -> T:
        arrays, published = for_core(self.method, self.columns, one_test=True)
        options = _core.Options(published, self.prior, self.omit, self.threads)
        try:
            return function(arrays, options, *arguments)
        except ValueError as error:
            raise with_names(error, self.columns) from None

    def warn(self, cautions: int, stacklevel: int) -> tuple[str, ...]:
        """See `warn_for_one_test`."""
        x, y = self.columns[:2]
        return warn_for_one_test(cautions, label(x.name), label(y.name), stacklevel + 1)

    def complete_rows(self) -> Any:
        """The rows to subsample from: all of them, unless missing values are to be omitted."""
        if not self.omit:
            return np.arange(len(self.columns[0].values))
        return np.flatnonzero(~np.any([np.isnan(c.values) for c in self.columns], axis=0))

    def take(self, rows: Any = None) -> Problem:
        columns = [column.take(rows) for column in self.columns]
        return Problem(columns, self.method, self.prior, self.omit, self.threads)
