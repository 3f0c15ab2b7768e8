"""A file's columns, each interpreted when it is first asked for."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bnpci._data import dates
from bnpci._data.cells import Cells, Hints, Reading
from bnpci._data.column import Column, Floats
from bnpci._data.convert import read_column
from bnpci._data.encoding import UniqueIdsError
from bnpci._data.numbers import exact_value
from bnpci._data.parsing import interpret
from bnpci._data.tables import Table
from bnpci._support.text import counted
from bnpci._support.warning import ReadingWarning, warn


class FileColumns:
    def __init__(
        self,
        names: Sequence[str],
        hints: Mapping[int, Hints],
        content: Callable[[int], Any],
        lines: Sequence[Sequence[int]] = (),
    ) -> None:
        """`hints` has the positions to read. `content` gives `Cells`, or whatever else makes a
        column. `lines` are those of the rows, in runs."""
        self.names = [names[i] for i in hints]
        self.unread = [name for i, name in enumerate(names) if i not in hints]
        self.contents, self.hints, self.lines = list(map(content, hints)), [*hints.values()], lines
        self._read: dict[int, Reading] = {}

    def table(
        self, rows: int, routine: Sequence[str] = (), surprising: Sequence[str] = ()
    ) -> Table:
        for text in surprising:
            warn(text, ReadingWarning)
        left_out = [*surprising, *routine]
        return Table(self.names, self, rows=rows, left_out=left_out, unread=self.unread)

    def __call__(self, position: int) -> Reading:
        if position not in self._read:
            self._read[position] = _without_infinity(self._interpret(position))
            self.contents[position] = None
        return self._read[position]

    def _place(self, row: int) -> str:
        for run in self.lines:
            if row < len(run):
                return f"line {run[row]}"
            row -= len(run)
        return f"row {row + 1}"

    def _interpret(self, position: int) -> Reading:
        name, content, hints = self.names[position], self.contents[position], self.hints[position]
        if isinstance(content, Cells):
            return interpret(name, content, self._place, hints)
        overruled = hints.categorical or hints.order is not None
        try:
            read = read_column(name, content)
        except UniqueIdsError as error:
            if not overruled:
                raise
            read = error.column
        read = Reading(read) if isinstance(read, Column) else read
        if overruled:
            return interpret(name, _spelt(read.column), self._place, hints)
        return _without_codes(read, hints.missing)


def _is_single_precision(values: Floats) -> bool:
    with np.errstate(over="ignore"):
        return np.array_equal(values, values.astype(np.float32), equal_nan=True)


def spelling(value: float, single: bool = False) -> str:
    """The shortest text of a number that was stored in single or double precision."""
    return str(int(value) if float(value).is_integer() else np.float32(value) if single else value)


def stored_codes(text: str, values: Floats) -> list[float]:
    """The values that a number in the user's words can have in a typed column."""
    if (number := exact_value(text)) is None:
        return []
    if not _is_single_precision(values):
        return [float(number)]
    with np.errstate(over="ignore"):
        return [float(number), float(np.float32(number))]


def _spelt(column: Column) -> Cells:
    values, codes = np.unique(column.values, return_inverse=True)
    single = _is_single_precision(values)
    own = (None if np.isnan(v) else column.in_user_units(v) for v in values.tolist())
    texts = [
        spelling(v, single) if isinstance(v, float) else "" if v is None else str(v) for v in own
    ]
    return Cells(texts, codes)


def _codes_for(text: str, column: Column) -> list[float]:
    if column.labels is not None:
        return [i for i, each in enumerate(column.labels) if str(each) == text]
    if column.origin is None:
        return stored_codes(text, column.values)
    if column.kind == "numbers":
        number = exact_value(text)
        return [] if number is None else [float(number - column.origin)]
    found = [each[0] for each in dates.readings([text])] if dates.is_moment(text) else []
    tick = np.int64(1).astype(column.origin.dtype.str.replace("M8", "m8"))
    return [
        (each - column.origin) / tick
        for each in found
        if each.dtype.kind == column.origin.dtype.kind
    ]


def _without_codes(read: Reading, missing: Sequence[str]) -> Reading:
    column, found = read.column, []
    for text in missing:
        if (hits := np.isin(column.values, _codes_for(text, column))).any():
            column = replace(column, values=np.where(hits, np.nan, column.values))
            found.append(text)
    return Reading(column, [*read.missing_texts, *found], read.notes)


def _without_infinity(read: Reading) -> Reading:
    """In a file it comes from a division by zero, and the user cannot mend it with one line."""
    infinite = np.isinf(read.column.values)
    if not infinite.any():
        return read
    column = replace(read.column, values=np.where(infinite, np.nan, read.column.values))
    note = f"has 'inf' in {counted(int(infinite.sum()), 'row')}, read as missing"
    return Reading(column, [*read.missing_texts, "inf"], [*read.notes, note])
