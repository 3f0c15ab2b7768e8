"""Which columns of a table can be tested."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bnpci import _core
from bnpci._data.column import Column, label
from bnpci._data.near_copies import near_copies
from bnpci._data.tables import Table, require_equal_lengths
from bnpci._engine.methods import Method, TeymurFilippi
from bnpci._engine.sampling import Sampling

Skipped = dict[Hashable, str]
_FEWEST_ROWS_TO_CORRELATE = 3
_ID_NAME = re.compile(r"(?i:(^|[\W_])(id|index|row|rownames)$|^unnamed: )|[a-z]I[dD]$")


def asked_for(table: Table, columns: Any, sampling: Sampling) -> list[Hashable]:
    """The named columns, or else all but those that describe the rows."""
    if columns is not None:
        return table.resolve_all(columns)
    return [name for name in dict.fromkeys(table.names) if name not in sampling.names]


def usable_columns(
    table: Table, names: Sequence[Hashable], method: Method
) -> tuple[list[Column], Skipped]:
    columns: list[Column] = []
    skipped: Skipped = {}
    for name in names:
        try:
            column = table.column(name)
        except (TypeError, ValueError) as error:
            skipped[name] = str(error).removeprefix(f"{label(name)} ")
            continue
        if reason := _defect(column, method):
            skipped[name] = reason
        else:
            columns.append(column)
    require_equal_lengths(columns)
    return columns, skipped


def _defect(column: Column, method: Method) -> str | None:
    known = column.values[~np.isnan(column.values)]
    if len(known) == 0:
        return "empty"
    if np.isinf(known).any():
        return f"has an infinite value at index {np.isinf(column.values).argmax()}"
    if known.min() == known.max():
        return "constant"
    if column.labels is not None and isinstance(method, TeymurFilippi):
        return "categorical, which the published method cannot test"
    if column.categorical and len(column.labels or ()) > _core.MAX_CATEGORIES:
        return f"is past the limit of {_core.MAX_CATEGORIES} categories, but may be given"
    named_as_id = _ID_NAME.search(str(column.name)) and (known == known.round()).all()
    if named_as_id and len(np.unique(known)) == len(known):
        return "looks like unique IDs"
    return None


def require_a_pair(columns: Sequence[Column], skipped: Skipped) -> None:
    if len(columns) < 2:
        reasons = "".join(f"; {name!r}: {reason}" for name, reason in list(skipped.items())[:5])
        raise ValueError(f"two testable columns are needed, got {len(columns)}{reasons}")


def for_columns(method: Method, table: Table, columns: Sequence[Column]) -> Method:
    """The method without its settings for columns of the table that are not tested."""
    if not isinstance(method, TeymurFilippi):
        return method
    names = {column.name for column in columns}
    for option in ("support", "partition"):
        if isinstance(by_name := getattr(method, option), dict):
            resolved = {table.resolve(name): value for name, value in by_name.items()}
            method = replace(method, **{option: {k: v for k, v in resolved.items() if k in names}})  # type: ignore[arg-type]
    return method


def prune(columns: list[Column], protected: int) -> tuple[list[Column], Skipped]:
    """The paper's pruning, which never drops the first `protected` columns.

    It drops each column that shares no row with some other, then each that correlates above 0.99
    with an earlier one that is kept.
    """
    present = np.array([~np.isnan(column.values) for column in columns])
    shared = present.astype(np.float32) @ present.T.astype(np.float32)
    numbers = [np.where(column.categorical, np.nan, column.values) for column in columns]
    alike = near_copies(np.column_stack(numbers), _FEWEST_ROWS_TO_CORRELATE)
    kept: list[int] = []
    skipped: Skipped = {}
    for i, column in enumerate(columns):
        if i < protected:
            kept.append(i)
        elif shared[i].min() == 0:
            skipped[column.name] = f"shares no rows with {columns[shared[i].argmin()].name!r}"
        elif twins := [j for j in kept if alike[i, j]]:
            skipped[column.name] = f"correlates above 0.99 with {columns[twins[0]].name!r}"
        else:
            kept.append(i)
    return [columns[i] for i in kept], skipped
