"""A file's columns, each interpreted when it is first asked for."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bnpci._data.cells import Cells, Hints, Reading
from bnpci._data.column import Column
from bnpci._data.convert import read_column
from bnpci._data.encoding import UniqueIdsError
from bnpci._data.numbers import to_number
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


def _spelt(column: Column) -> Cells:
    values, codes = np.unique(column.values, return_inverse=True)
    texts = ["" if np.isnan(v) else str(column.in_user_units(v)) for v in values.tolist()]
    return Cells([text.removesuffix(".0") for text in texts], codes)


def _without_codes(read: Reading, missing: Sequence[str]) -> Reading:
    column, found = read.column, []
    for text in missing:
        if column.labels is not None:
            codes: list[float] = [i for i, each in enumerate(column.labels) if str(each) == text]
        else:
            codes = [number.value] if column.origin is None and (number := to_number(text)) else []
        if (hits := np.isin(column.values, codes)).any():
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
