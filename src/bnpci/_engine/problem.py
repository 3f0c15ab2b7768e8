"""One test's data and options, on their way to the core."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from bnpci._data.column import Column, Floats, label
from bnpci._data.tables import Table, as_table
from bnpci._data.variables import variables
from bnpci._engine.methods import Method, as_method, for_core
from bnpci._engine.sampling import Sampling, Subset
from bnpci._support import checks

T = TypeVar("T")


def with_names(error: ValueError, columns: dict[str, Column]) -> ValueError:
    """The core's error, with the user's name for a column in place of the core's."""

    def name(match: re.Match[str]) -> str:
        return label(columns[match[0]].name) if match[0] in columns else match[0]

    return ValueError(re.sub(r"^(?:[xyz](?:\[\d+\])?|column \d+)(?= )", name, str(error)))


@dataclass(eq=False, slots=True)
class Problem:
    x: list[Column]
    y: list[Column]
    z: list[Column]
    sampling: Sampling
    method: Method
    prior: float
    omit: bool
    threads: int
    table: Table | None = None  # Its other columns can explain a caution.

    @classmethod
    def checked(
        cls,
        xyz: tuple[Any, Any, Any],
        data: Any,
        method: Any,
        prior: Any,
        nan_policy: Any,
        n_jobs: Any,
        *,
        counts: Any = None,
        clusters: Any = None,
        serial: Any = False,
    ) -> Problem:
        settings = (
            as_method(method),
            checks.probability("prior", prior),
            checks.choice("nan_policy", nan_policy, ("raise", "omit")) == "omit",
            checks.thread_count(n_jobs),
        )
        table = None if data is None else as_table(data)
        x, y, z = variables(*xyz, table, [("counts", counts), ("clusters", clusters)])
        sampling = Sampling.checked(counts, clusters, serial, table)
        sampling.require_rows(len(x[0].values))
        return cls(x, y, z, sampling, *settings, table)

    @property
    def columns(self) -> list[Column]:
        return [*self.x, *self.y, *self.z]

    @property
    def arrays(self) -> list[Floats]:
        return [*(column.values for column in self.columns), *self.sampling.arrays]

    def run(self, function: Callable[..., T], *arguments: Any) -> T:
        arrays, published = for_core(self.method, self.columns, one_test=True)
        options = self.sampling.options(published, self.prior, self.omit, self.threads)
        y_start, z_start = len(self.x), len(self.x) + len(self.y)
        try:
            return function(
                [arrays[:y_start], arrays[y_start:z_start], arrays[z_start:]], options, *arguments
            )
        except ValueError as error:
            roles = {"x": self.x, "y": self.y, "z": self.z}
            names = {f"{role}[{i}]": c for role, each in roles.items() for i, c in enumerate(each)}
            names |= {role: each[0] for role, each in roles.items() if len(each) == 1}
            raise with_names(error, names) from None

    def complete_rows(self) -> Any:
        """The rows to subsample from: all of them, unless missing values are to be omitted."""
        if not self.omit:
            return np.arange(len(self.x[0].values))
        return np.flatnonzero(~np.any([np.isnan(values) for values in self.arrays], axis=0))

    def take(self, subset: Subset | None = None) -> Problem:
        """A copy of these rows, or of all."""
        rows = None if subset is None else subset.rows
        x, y, z = ([column.take(rows) for column in each] for each in (self.x, self.y, self.z))
        return Problem(
            x, y, z, self.sampling.take(subset), self.method, self.prior, self.omit, self.threads
        )
