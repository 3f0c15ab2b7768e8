"""One variable, as float64 with NaN for missing values."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
_LISTED_LABELS = 8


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

    @property
    def kind(self) -> str:
        if self.labels is not None:
            return "categories" if self.categorical else "ordered categories"
        if isinstance(self.origin, np.datetime64):
            return "dates"
        return "times" if isinstance(self.origin, np.timedelta64) else "numbers"

    def describe(self) -> str:
        missing = int(np.isnan(self.values).sum())
        kind = self.kind if self.labels is None else f"values in {len(self.labels):,} {self.kind}"
        note = f", {missing:,} missing" if missing else ""
        return f"{len(self.values) - missing:,} {kind}{self._some_labels()}{note}"

    def _some_labels(self) -> str:
        if self.labels is None:
            return ""
        more = ["..."] * (len(self.labels) > _LISTED_LABELS)
        texts = [reprlib.repr(each) for each in self.labels[:_LISTED_LABELS]]
        return f" ({', '.join(texts + more)})"

    def to_pandas(self) -> Any:
        import pandas as pd

        if self.labels is not None:
            codes = np.nan_to_num(self.values, nan=-1).astype(np.int64)
            return pd.Categorical.from_codes(codes, pd.Index(self.labels), not self.categorical)
        if self.origin is None:
            return self.values
        if self.kind != "numbers":
            return self.origin + self.values.astype(self.origin.dtype.str.replace("M8", "m8"))
        known = [None if math.isnan(v) else self.in_user_units(v) for v in self.values.tolist()]
        return pd.array(known)


def label(name: Hashable) -> str:
    """How messages refer to a column."""
    is_argument = isinstance(name, str) and (
        name in ("x", "y", "z", "counts", "clusters") or name[:2] in ("x[", "y[", "z[")
    )
    return str(name) if is_argument else f"column {name!r}"
