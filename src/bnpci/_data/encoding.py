"""Integers, dates and labels as the float64 of a column."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bnpci._data.column import Column, label

EXACT_INTEGERS = 2**53  # Doubles hold every whole number up to this.


class UntestableError(ValueError):
    """A column cannot be tested as it is, but its cells can still tell clusters apart."""

    column: Column


class UniqueIdsError(UntestableError):
    """Nearly every row has a label of its own."""


def scatter(column: Column, present: NDArray[np.bool_]) -> Column:
    values = np.full(len(present), np.nan)
    values[present] = column.values
    return replace(column, values=values)


def from_integers(name: Hashable, data: NDArray[Any]) -> Column:
    is_time = data.dtype.kind in "mM"
    if is_time and np.isnat(data).any():
        present = ~np.isnat(data)
        return scatter(from_integers(name, data[present]), present)
    if len(data) == 0 or not (is_time or max(int(data.max()), -int(data.min())) > EXACT_INTEGERS):
        return Column(name, data.astype(np.float64))
    if not is_time:
        return from_long_integers(name, data)
    # Unsigned arithmetic gives the right difference even where the signed one overflows.
    ticks = data.astype(np.int64).view(np.uint64)
    first = data.argmin()
    return Column(name, (ticks - ticks[first]).astype(np.float64), origin=data[first])


def from_long_integers(name: Hashable, numbers: NDArray[Any]) -> Column:
    """As distances from the least, or as ordered labels if even those would merge as doubles."""
    distinct, codes = np.unique(numbers, return_inverse=True)
    distinct = distinct.astype(object)
    if distinct[-1] - distinct[0] < 2**1000:
        distances = (distinct - distinct[0]).astype(np.float64)
        if np.diff(distances).all():
            return Column(name, distances[codes], origin=int(distinct[0]))
    return Column(name, codes.astype(np.float64), labels=distinct.tolist())


def _naive(value: Any) -> Any:
    if getattr(value, "tzinfo", None) is None:
        return value
    return value.astimezone(datetime.UTC).replace(tzinfo=None)


def from_dates(name: Hashable, dates: Sequence[Any]) -> Column:
    """None is missing."""
    return from_integers(name, np.array(list(map(_naive, dates)), dtype="datetime64[us]"))


def from_labels(name: Hashable, items: Sequence[Any]) -> Column:
    """Unordered categories; None is missing."""
    position: dict[Any, int] = {}
    codes = np.array([position.setdefault(item, len(position)) for item in items], dtype=np.intp)
    return from_codes(name, list(position), codes)


def from_codes(name: Hashable, items: Sequence[Any], codes: NDArray[Any]) -> Column:
    """The same, where each row has a position among distinct items."""
    labels = sorted((item for item in items if item is not None), key=str)
    code: Callable[[Any], float | None] = {item: i for i, item in enumerate(labels)}.get
    values = np.array(list(map(code, items)), dtype=np.float64)[codes]
    known = int(np.isfinite(values).sum())
    column = Column(name, values, categorical=True, labels=labels)
    if known > 2 and len(labels) > 0.9 * known:
        error = UniqueIdsError(
            f"{label(name)} looks like unique IDs, not categories: "
            f"{len(labels)} different labels in {known} rows, such as {labels[0]!r}"
        )
        error.column = column
        raise error
    return column


def from_clock_times(name: Hashable, times: Sequence[datetime.time]) -> Column:
    midnight = datetime.datetime(2000, 1, 2)
    since = [_naive(datetime.datetime.combine(midnight, time)) - midnight for time in times]
    return from_integers(name, np.array(since, dtype="timedelta64[us]"))
