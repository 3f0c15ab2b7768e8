"""Which times put a table's rows in order, for a search with lags."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from bnpci._data.column import Column, Floats, label
from bnpci._data.convert import as_column
from bnpci._data.tables import Table, is_name
from bnpci._data.time_grid import TimeGrid, on_grid
from bnpci._engine.sampling import Sampling


def grid_of(table: Table, time: Any, sampling: Sampling) -> TimeGrid | None:
    """The grid of `time`, or else of the table's own dates. With none, the rows come in turn."""
    sampling.require_rows(len(table))
    if time is None:
        return _grid_of_own_dates(table, sampling)
    clock = table.describing_rows(time) if is_name(time) else as_column("time", time)
    if len(clock.values) != len(table):
        raise ValueError(
            f"time must have a value for each of {len(table)} rows, got {len(clock.values)}"
        )
    return on_grid(clock, sampling.clusters)


def _grid_of_own_dates(table: Table, sampling: Sampling) -> TimeGrid | None:
    """Many files list the newest row first, and taking those in turn would reverse every link."""
    every = [*table.index_columns(), *table.readable(table.names)]
    dates = [c for c in every if c.kind == "dates" and len(c.values) == len(table)]
    for clock in dates:
        with suppress(ValueError):
            return on_grid(clock, sampling.clusters)
    if dates and all((_changes(c.values, sampling.clusters) < 0).any() for c in dates):
        raise ValueError(
            f"the rows are not in the order of {label(dates[0].name)}; sort them, or give "
            "clusters= (--clusters) if they come from several units, or give time= (--time)"
        )
    return None


def even_change(column: Column, units: Floats | None) -> float:
    """What a column of numbers gains from each row to the next, if that is always the same."""
    changes = _changes(column.values, units)
    is_even = (
        not column.categorical and len(changes) > 1 and np.allclose(changes, changes[0], atol=0)
    )
    return float(changes[0]) if is_even else 0.0


def _changes(values: Floats, units: Floats | None) -> Floats:
    changes = np.diff(values) if units is None else pd.Series(values).groupby(units).diff()
    return np.asarray(changes, np.float64)[~np.isnan(changes)]
