"""The contrasts of many pairs, kept as numbers until one is asked for."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from bnpci._data.column import Column, Floats
from bnpci._results.contrast import COLUMNS, Contrast

_KIND, _ESTIMATE, _SLOPE = 0, 2, 3  # Two places in a `bnpci_contrast`, and a value of the first.


Units = tuple[bool, Sequence[Any] | None, Any]  # a `Column` without its name and values


def units_of(column: Column) -> Units:
    return column.categorical, column.labels, column.origin


def column_with(name: Hashable, units: Units) -> Column:
    return Column(name, np.empty(0), *units)


def contrasts_of_repeats(by_repeat: Floats) -> Floats:
    """Of several subsamples, each pair takes the one with its median estimate."""
    estimates, each = by_repeat[:, :, _ESTIMATE], np.arange(len(by_repeat))
    middle = np.maximum((~np.isnan(estimates)).sum(axis=1) - 1, 0) // 2
    return np.asarray(by_repeat[each, np.argsort(estimates, axis=1)[each, middle]])


def compare_groups(numbers: Floats) -> list[int]:
    """The pairs that have a difference or a risk ratio."""
    return np.flatnonzero((numbers[:, _KIND] > 0) & (numbers[:, _KIND] != _SLOPE)).tolist()


def as_frame(contrasts: Sequence[Contrast | None]) -> pd.DataFrame:
    none = ["", math.nan, math.nan, math.nan, "", []]
    return pd.DataFrame([each._row() if each else none for each in contrasts], columns=COLUMNS)
