"""Columns that need no interpreting: plain numbers, truth values and dates of a fixed width."""

from __future__ import annotations

import re
from collections.abc import Set
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bnpci import _core
from bnpci._data.column import Floats
from bnpci._data.encoding import EXACT_INTEGERS
from bnpci._data.parsing import means_missing

_NUMBER = {
    mark: re.compile(rf"[-+]?([0-9]+[{mark}]?[0-9]*|[{mark}][0-9]+)([eE][-+]?[0-9]+)?")
    for mark in ".,"
}
_TRUTH = re.compile("(?i)true|false")
_DIGITS_AS_ZERO = str.maketrans("123456789", "0" * 9)
_DATE = re.compile(r"(0000[-/]00[-/]00|00[-/.]00[-/.]0000)([ T]00:00(:00(\.0{1,6})?)?)?Z?")
DATE_BYTES = "S28"  # longer than any of those, so that a text that is cut cannot pass for one
_YEAR_FIRST, _DAY_FIRST, _MONTH_FIRST = (0, 5, 8), (6, 3, 0), (6, 0, 3)


def _may_be_long_integers(values: Floats) -> bool:
    largest = max(np.fmax.reduce(values, initial=0), -np.fmin.reduce(values, initial=0))
    return bool(EXACT_INTEGERS <= largest < np.inf and not (values % 1 > 0).any())


class Dates(NamedTuple):
    shape: str  # with 0 for each digit
    starts: tuple[int, int, int]  # of the year, the month and the day


@dataclass(frozen=True)
class Plain:
    missing_texts: Set[str]  # the texts that stand for no value
    dates: Dates | None = None

    @classmethod
    def judged_by(cls, texts: Set[str], decimal: str) -> Plain | None:
        missing_texts = {"", *filter(means_missing, texts)}
        filled = list(texts - missing_texts)
        if any(all(map(form.fullmatch, filled)) for form in (_NUMBER[decimal], _TRUTH)):
            return cls(missing_texts)
        shape, *others = {text.translate(_DIGITS_AS_ZERO) for text in filled}
        if others or not _DATE.fullmatch(shape):
            return None
        orders = [_YEAR_FIRST] if shape.startswith("0000") else [_DAY_FIRST, _MONTH_FIRST]
        readings = (cls(missing_texts, Dates(shape, starts)) for starts in orders)
        fitting = [each for each in readings if each.values_in(filled) is not None]
        return fitting[0] if len(fitting) == 1 else None

    def values_in(self, parsed: Any) -> Any:
        """None if the parser's column has anything else."""
        if self.dates is None:
            is_plain = parsed.dtype.kind in "fiub" or pd.api.types.infer_dtype(parsed) == "boolean"
            values = parsed.to_numpy(np.float64) if is_plain else None
            # Long whole numbers, such as IDs, lose digits as doubles. Their text has them all.
            return None if values is None or _may_be_long_integers(values) else values
        texts = np.ascontiguousarray(parsed, DATE_BYTES)
        values = _core.fixed_dates(texts.tobytes(), texts.itemsize, *self.dates).view("M8[us]")
        others = texts[np.isnat(values)]
        return (
            values
            if np.isin(others, [text.encode() for text in self.missing_texts]).all()
            else None
        )
