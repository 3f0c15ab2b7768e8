"""One variable, from whatever holds it, as float64 with NaN for missing values."""

from __future__ import annotations

import datetime
import math
import sys
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from numbers import Complex, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bnpci import _core

Floats = NDArray[np.float64]


@dataclass(eq=False, slots=True)  # not frozen, which would slow down every small test
class Column:
    name: Hashable
    values: Floats
    categorical: bool = False
    # What each code stands for, if the values are codes of categories (ordered or not).
    labels: Sequence[Any] | None = None
    # What was subtracted from dates or huge integers to keep their precision.
    origin: Any = None

    def take(self, rows: NDArray[Any] | None = None) -> Column:
        """A copy of these rows, or of all."""
        values = self.values.copy() if rows is None else self.values[rows]
        return Column(self.name, values, self.categorical, self.labels, self.origin)

    def in_user_units(self, value: float) -> Any:
        if self.labels is not None:
            return self.labels[int(value)]
        if isinstance(self.origin, np.datetime64 | np.timedelta64):
            return self.origin + np.int64(value).astype(self.origin.dtype.str.replace("M8", "m8"))
        return value if self.origin is None else self.origin + int(value)

    def describe(self) -> str:
        missing = int(np.isnan(self.values).sum())
        if self.labels is not None:
            kind = f"values in {len(self.labels):,} categories"
        else:
            kind = "dates" if isinstance(self.origin, np.datetime64) else "numbers"
        gaps = f", {missing:,} missing" if missing else ""
        return f"{len(self.values) - missing:,} {kind}{gaps}"

    def to_pandas(self) -> Any:
        import pandas as pd

        if self.labels is not None:
            codes = np.nan_to_num(self.values, nan=-1).astype(np.int64)
            return pd.Categorical.from_codes(codes, pd.Index(self.labels), not self.categorical)
        if self.origin is None:
            return self.values
        known = [None if math.isnan(v) else self.in_user_units(v) for v in self.values.tolist()]
        return pd.array(known)


def label(name: Hashable) -> str:
    """How messages refer to a column."""
    is_argument = isinstance(name, str) and (name in ("x", "y", "z") or name.startswith("z["))
    return str(name) if is_argument else f"column {name!r}"


def library_of(value: object) -> str:
    return type(value).__module__.partition(".")[0]


def as_column(name: Hashable, data: Any) -> Column:
    if isinstance(data, Column):
        return data
    if type(data) is not np.ndarray:
        data = _unwrap(name, data)
        if isinstance(data, Column):
            return data
    if data.ndim == 2 and data.shape[1] == 1:
        data = data[:, 0]
    if data.ndim != 1:
        raise ValueError(f"{label(name)} must be one column, got shape {data.shape}")
    if len(data) > _core.MAX_ROWS:
        raise ValueError(f"{label(name)} is past the limit of {_core.MAX_ROWS} rows: {len(data)}")
    kind = data.dtype.kind
    if kind in "fb":
        return Column(name, data if _is_usable(data) else data.astype(np.float64))
    if kind in "iumM":
        return _from_integers(name, data)
    if kind in "OUST":
        return _from_objects(name, data.tolist())
    raise TypeError(f"{label(name)} must hold real numbers, dates or labels, got {data.dtype}")


def _is_usable(array: NDArray[Any]) -> bool:
    return array.dtype == np.float64 and array.flags.aligned and array.strides[0] % 8 == 0


def _unwrap(name: Hashable, data: Any) -> NDArray[Any] | Column:
    library = library_of(data)
    if library in ("pandas", "polars") and hasattr(data, "columns"):
        if data.shape[1] != 1:
            raise ValueError(f"{label(name)} must be one column, got shape {data.shape}")
        data = data[data.columns[0]]
    if library == "pandas":
        return _from_pandas(name, data)
    if library == "pyarrow":
        return _from_pandas(name, data.to_pandas().reset_index(drop=True))
    if library == "polars":
        kind = type(data.dtype).__name__
        if kind == "Enum":
            codes = data.to_physical().to_numpy().astype(np.float64)
            return Column(name, codes, labels=data.dtype.categories.to_list())
        if kind == "Categorical":
            return from_labels(name, data.to_list())
        return np.asarray(data.to_numpy())
    if hasattr(data, "mask") and hasattr(data, "filled"):
        present = ~np.ma.getmaskarray(data)
        if data.shape not in ((data.size,), (data.size, 1)):
            return np.asarray(data)
        return _scatter(as_column(name, np.asarray(data)[present]), present.ravel())
    if isinstance(data, str | bytes) or not hasattr(data, "__len__"):
        hint = "; to name a column, pass data=" if isinstance(data, str) else ""
        raise TypeError(f"{label(name)} must be an array of values, got {data!r}{hint}")
    try:
        array = np.asarray(data)
    except ValueError as error:
        raise ValueError(f"{label(name)} must be one column, got rows of unequal length") from error
    # NumPy would turn a NaN among strings into the label "nan".
    return np.asarray(data, dtype=object) if array.dtype.kind in "US" else array


def _from_pandas(name: Hashable, data: Any) -> NDArray[Any] | Column:
    pandas = sys.modules["pandas"]
    if isinstance(data.dtype, np.dtype):
        return np.asarray(data)
    series = pandas.Series(data)
    if isinstance(series.dtype, pandas.CategoricalDtype):
        if not series.cat.ordered:
            return from_labels(name, series.astype(object).where(series.notna(), None).tolist())
        codes = series.cat.codes.to_numpy()
        return Column(name, np.where(codes < 0, np.nan, codes), labels=list(series.cat.categories))
    present = series.notna().to_numpy()
    known = series[present]
    if isinstance(known.dtype, pandas.PeriodDtype):
        known = known.dt.to_timestamp()
    if isinstance(known.dtype, pandas.DatetimeTZDtype):
        known = known.dt.tz_convert(None)
    return _scatter(as_column(name, known.to_numpy()), present)


def _scatter(column: Column, present: NDArray[np.bool_]) -> Column:
    values = np.full(len(present), np.nan)
    values[present] = column.values
    return replace(column, values=values)


def _from_integers(name: Hashable, data: NDArray[Any]) -> Column:
    is_time = data.dtype.kind in "mM"
    if is_time and np.isnat(data).any():
        present = ~np.isnat(data)
        return _scatter(_from_integers(name, data[present]), present)
    if len(data) == 0 or not (is_time or max(int(data.max()), -int(data.min())) > 2**53):
        return Column(name, data.astype(np.float64))
    # Unsigned arithmetic gives the right difference even where the signed one overflows.
    ticks = data.astype(np.uint64 if data.dtype.kind == "u" else np.int64).view(np.uint64)
    first = data.argmin()
    origin = data[first] if is_time else int(data[first])
    return Column(name, (ticks - ticks[first]).astype(np.float64), origin=origin)


def _is_missing(value: Any) -> bool:
    return value is None or type(value).__name__ in ("NAType", "MaskedConstant") or value != value


def _naive(value: Any) -> Any:
    if getattr(value, "tzinfo", None) is None:
        return value
    return value.astimezone(datetime.UTC).replace(tzinfo=None)


def _from_objects(name: Hashable, items: list[Any]) -> Column:
    types = set(map(type, items))
    if not all(issubclass(kind, Hashable) for kind in types):
        raise TypeError(f"{label(name)} must hold one value a row, got lists or arrays")
    if any(issubclass(kind, Complex) and not issubclass(kind, Real) for kind in types):
        raise TypeError(f"{label(name)} must hold real numbers, got complex")
    present = np.array([not _is_missing(item) for item in items], dtype=bool)
    known = [item for item, keep in zip(items, present, strict=True) if keep]
    types = set(map(type, known))

    def all_are(*kinds: type) -> bool:
        return all(issubclass(kind, kinds) for kind in types)

    if all_are(int, np.integer) and all(abs(item) < 2**63 for item in known):
        column = _from_integers(name, np.array(known, dtype=np.int64))
    elif all_are(datetime.date, np.datetime64):
        column = _from_integers(name, np.array(list(map(_naive, known)), dtype="datetime64[us]"))
    elif all_are(datetime.timedelta, np.timedelta64):
        column = _from_integers(name, np.array(known, dtype="timedelta64[us]"))
    else:
        from bnpci._cells import from_cells

        rows = np.flatnonzero(present)
        text = [item.decode("latin-1") if isinstance(item, bytes) else str(item) for item in known]
        column = from_cells(name, text, lambda i: f"index {rows[i]}") or from_labels(name, known)
    return _scatter(column, present)


def from_labels(name: Hashable, items: Sequence[Any]) -> Column:
    """Unordered categories; None is missing."""
    labels = sorted(dict.fromkeys(item for item in items if item is not None), key=str)
    code: Callable[[Any], float | None] = {item: i for i, item in enumerate(labels)}.get
    values = np.array(list(map(code, items)), dtype=np.float64)
    known = int(np.isfinite(values).sum())
    if known > 2 and len(labels) > 0.9 * known:
        raise ValueError(
            f"{label(name)} looks like unique IDs, not categories: "
            f"{len(labels)} different labels in {known} rows, such as {labels[0]!r}"
        )
    if len(labels) > _core.MAX_CATEGORIES:
        raise ValueError(
            f"{label(name)} is past the limit of {_core.MAX_CATEGORIES} categories: {len(labels)}"
        )
    return Column(name, values, categorical=True, labels=labels)
