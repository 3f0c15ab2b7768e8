"""How the rows came about, and subsamples that respect it."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from bnpci import _core
from bnpci._data.column import Column, Floats, label
from bnpci._data.convert import as_column
from bnpci._data.encoding import UntestableError
from bnpci._data.tables import Table, is_name
from bnpci._support import checks

_MAX_HYPERGEOMETRIC = 10**9  # NumPy's limit

# Which column is the outcome of a contrast; None if none is wanted.
ContrastOutcome = Literal["x", "y"] | None


@dataclass(frozen=True)
class Subset:
    """Rows in their order, and with counts how many of each one's observations."""

    rows: NDArray[np.intp]
    counts: Floats | None = None


@dataclass(frozen=True)
class Sampling:
    counts: Floats | None = None
    clusters: Floats | None = None
    serial: bool = False
    names: tuple[Hashable, ...] = ()  # of the table's columns that these came from

    @classmethod
    def checked(cls, counts: Any, clusters: Any, serial: Any, table: Table | None) -> Sampling:
        """`counts` and `clusters` are None, values, or names in the table."""
        serial = checks.flag("serial", serial)
        if counts is None and clusters is None:
            return cls(serial=serial)
        names = []

        def column(role: str, given: Any) -> Column:
            if table is None or not is_name(given):
                return as_column(role, given)
            with suppress(ValueError):  # It may be a level of the index.
                names.append(table.resolve(given))
            return table.describing_rows(given)

        if counts is not None:
            counts = _as_counts(column("counts", counts))
        if clusters is not None:
            try:
                clusters = column("clusters", clusters).values
            except UntestableError as error:  # Any names will do, and most may have one row.
                clusters = error.column.values
        return cls(counts, clusters, serial, tuple(names))

    @property
    def related(self) -> bool:
        return self.clusters is not None or self.serial

    @property
    def arrays(self) -> list[Floats]:
        return [values for values in (self.counts, self.clusters) if values is not None]

    def require_rows(self, rows: int) -> None:
        for role, values in (("counts", self.counts), ("clusters", self.clusters)):
            if values is not None and len(values) != rows:
                raise ValueError(
                    f"{role} must have a value for each of {rows} rows, got {len(values)}"
                )

    def options(
        self,
        published: _core.TeymurFilippi | None,
        prior: float,
        omit: bool,
        threads: int,
        outcome: ContrastOutcome = "y",
    ) -> _core.Options:
        return _core.Options(
            published,
            prior,
            omit,
            threads,
            self.counts,
            self.clusters,
            self.serial,
            True,
            outcome is not None,
            outcome == "x",
        )

    def take(self, subset: Subset | None) -> Sampling:
        """A copy for these rows, or for all."""

        def taken(values: Floats | None) -> Floats | None:
            return (
                None if values is None else values.copy() if subset is None else values[subset.rows]
            )

        counts = taken(self.counts) if subset is None or subset.counts is None else subset.counts
        return Sampling(counts, taken(self.clusters), self.serial, self.names)

    def total(self, rows: NDArray[np.intp]) -> int:
        """The observations in these rows."""
        return len(rows) if self.counts is None else int(np.nansum(self.counts[rows]))

    def subsample(self, rows: NDArray[np.intp], size: int, rng: np.random.Generator) -> Subset:
        """`size` observations of these rows, without replacement.

        Clusters are drawn whole, until there are that many. A series gives one unbroken block.
        """
        for values in self.arrays:
            rows = rows[~np.isnan(values[rows])]
        total = self.total(rows)
        if checks.whole("sample", size, 1) > total:
            raise ValueError(f"sample must be at most the {total} usable rows, got {size}")
        counts = None if self.counts is None else self.counts[rows]
        if self.clusters is not None:
            cluster = np.unique(self.clusters[rows], return_inverse=True)[1]
            order = rng.permutation(cluster.max() + 1)
            enough = np.searchsorted(np.cumsum(np.bincount(cluster, counts)[order]), size)
            return Subset(rows[np.isin(cluster, order[: enough + 1])])
        if self.serial:
            return Subset(rows[rng.integers(len(rows) - size + 1) :][:size])
        if counts is None:
            return Subset(np.sort(rng.choice(rows, size, replace=False)))
        if total >= _MAX_HYPERGEOMETRIC:
            raise ValueError(f"sample needs counts that sum to under {_MAX_HYPERGEOMETRIC:,}")
        return Subset(rows, rng.multivariate_hypergeometric(counts.astype(int), size).astype(float))


def _as_counts(column: Column) -> Floats:
    """The core checks them too, but a subsample is drawn before that."""
    if column.labels is not None or column.origin is not None:
        name = "" if column.name == "counts" else f", but {label(column.name)} is not"
        raise ValueError(f"counts must be whole numbers of ordinary size{name}")
    _core.check_counts(column.values)
    return column.values
