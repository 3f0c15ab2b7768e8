"""A table's series as the columns of their lagged copies, which the core makes."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bnpci import _core
from bnpci._analyses import screening
from bnpci._data.column import Column, Floats, label
from bnpci._data.tables import Table, is_name
from bnpci._engine.cautions import Caution, LagWarning
from bnpci._engine.methods import Adaptive
from bnpci._engine.sampling import Sampling
from bnpci._graph.lags import at_lag
from bnpci._support import checks
from bnpci._support.text import counted, listed, printable
from bnpci._support.warning import warn
from bnpci.causal.clock import even_change, grid_of

# The lags explain what these cautions are about, and their advice does not apply.
MOOT_CAUTIONS = int(Caution.SERIAL_CORRELATION | Caution.WANDERING_SERIES)

_MOST_LAGS = 1000


class LaggedColumn(NamedTuple):
    """As `bnpci::LaggedColumn`."""

    kind: str
    series: int
    lag: int
    differences: int
    period: float
    step: float


def refuse_with_lags(**given: bool) -> None:
    """Takes whether each option was given."""
    for option in filter(given.__getitem__, given):
        why = ", since the lags already explain the series' memory" * (option == "serial")
        raise ValueError(f"{option} cannot be combined with lags{why}")


class LaggedSeries:
    """The usable columns of a table, and their lagged copies.

    Attributes:
        series: in the order of their names, which decides between exact copies.
        columns: one for each of `terms`, under a name for users.
    """

    def __init__(
        self, table: Table, asked: Any, sampling: Sampling, time: Any, lags: int, instant: bool
    ) -> None:
        self.lags = checks.whole("lags", lags, 1, _MOST_LAGS)
        self._units = sampling.clusters
        self.warnings: tuple[str, ...] = ()
        self.grid, self._found_dates = grid_of(table, time, sampling), time is None
        names = screening.asked_for(table, asked, sampling)
        if self.grid is not None and (time is None or is_name(time)):
            names = [name for name in names if name != self.grid.column.name]
        usable, self.skipped = screening.usable_columns(table, names, Adaptive())
        self.skipped |= {c.name: reason for c in usable if (reason := self._defect(c))}
        self.in_given_order = [column for column in usable if column.name not in self.skipped]
        screening.require_a_pair(self.in_given_order, self.skipped)
        self.series = sorted(self.in_given_order, key=lambda column: str(column.name))
        self.core = _core.LaggedTable(
            [(column.values, column.categorical) for column in self.series],
            self.lags,
            checks.flag("instant", instant),
            None if self.grid is None else self.grid.steps,
            self._units,
        )
        self.terms = [LaggedColumn(*each) for each in self.core.terms()]
        self.columns = [
            self._column(term, *each)
            for term, each in zip(self.terms, self.core.columns(), strict=True)
        ]

    def _defect(self, column: Column) -> str | None:
        if column.kind == "dates":
            return "dates"
        if (
            self._units is not None
            and pd.Series(column.values).groupby(self._units).nunique().max() < 2
        ):
            return "constant within each unit"
        if change := even_change(column, self._units):
            if change < 0 and self.grid is None:
                text = (
                    f"{label(column.name)} falls by the same amount in each row; if it is the "
                    "time, give it as time= (--time), or every link will be reversed"
                )
                self.warnings += (text,)
                warn(text, LagWarning)
            return "only counts the rows"
        return None

    def _column(self, term: LaggedColumn, values: Floats, categorical: bool) -> Column:
        if term.kind != "value":
            return Column(self.driver_in_words(term), values, categorical)
        own = self.series[term.series]
        name: Hashable = str(at_lag(own.name, term.lag)) if term.lag else own.name
        if term.differences and term.lag:
            name = "change in " * term.differences + str(name)
        return replace(own, name=name, values=values)

    def driver_in_words(self, term: LaggedColumn) -> str:
        if term.kind == "shift":
            start = (
                f"row {term.step + 1:.0f}" if self.grid is None else self.grid.time_at(term.step)
            )
            return f"a shift of level at {start}"
        return {
            "trend": "a trend",
            "season": f"a season of {term.period:.0f} steps",
            "cycle": f"a cycle of {term.period:.4g} steps",
            "unit_mean": "its mean in each unit",
        }[term.kind]

    def differenced(self) -> dict[Hashable, int]:
        present = zip(self.series, self.terms, strict=False)
        return {column.name: term.differences for column, term in present if term.differences}

    def preparation(self) -> list[str]:
        """What was done to the series, in sentences."""
        rows, used = len(self.series[0].values), len(self.columns[0].values)
        step = "the rows were taken in turn"
        if self.grid is not None:
            source = f", by the dates in {printable(self.grid.column.name)}"
            step = f"a step is {self.grid.step}{source * self._found_dates}"
        said = [f"{step}; {used:,} of {counted(rows, 'row')} have values at every lag"]
        if self._units is not None:
            units = len(np.unique(self._units[~np.isnan(self._units)]))
            said += [f"each measured column was centred within each of {units:,} units"] * (
                units > 1
            )
        for times, what in ((1, "changes"), (2, "second differences")):
            if names := [name for name, own in self.differenced().items() if own == times]:
                said.append(f"these wander, so their {what} were modelled: {_some(names)}")
        return said


def _some(names: Sequence[Hashable]) -> str:
    return listed([*names[:8], *[f"{len(names) - 8} more"] * (len(names) > 8)])
