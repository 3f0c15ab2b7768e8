"""A sheet of a workbook, as a sample of rows and then as one block."""

from __future__ import annotations

import datetime
import itertools
import re
from collections.abc import Iterator, Sequence

from bnpci._data.numbers import decimal_mark
from bnpci._support import checks
from bnpci._support.extras import require
from bnpci.files.layout import SAMPLE_ROWS
from bnpci.files.row_filter import Block, RowFilter
from bnpci.files.source import Source

_MARKED = re.compile(r"[.,][0-9]")
_TELLING_CELLS = 2000


class Sheet:
    spaced = False

    def __init__(self, source: Source, name: str | None, decimal: str | None) -> None:
        self._grid = _grid(source, name)
        self.guesses: list[str] = []
        self._marks = _decimal_marks(self._grid, decimal)
        self.decimals: Sequence[str | None] | None = self._marks
        rows = ((line, cells) for line, cells in self._rows(1) if any(cells))
        self.sample = list(itertools.islice(rows, SAMPLE_ROWS))

    def _rows(self, line: int) -> Iterator[tuple[int, list[str]]]:
        return enumerate(
            (list(map(_text, cells, self._marks)) for cells in self._grid[line - 1 :]), line
        )

    def blocks(self, row_filter: RowFilter, line: int) -> Iterator[Block]:
        yield row_filter.filter(list(self._rows(line)), last=True)


def _grid(source: Source, sheet: str | None) -> list[list[object]]:
    calamine = require("python_calamine", "excel", "reading Excel")
    try:
        with source.seekable() as file:
            book = calamine.CalamineWorkbook.from_filelike(file)
        names = (
            book.sheet_names if sheet is None else [checks.choice("sheet", sheet, book.sheet_names)]
        )
        grids = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in names}
    except calamine.CalamineError as error:
        raise ValueError(f"the file is not a readable workbook: {error}") from error
    tables = {name: grid for name, grid in grids.items() if len(grid) > 1 and len(grid[0]) > 1}
    if len(tables) > 1:
        raise ValueError(f"the workbook has several sheets, {list(tables)}; choose one (--sheet)")
    return next(iter(tables.values()), [])


def _decimal_marks(grid: list[list[object]], given: str | None) -> list[str | None]:
    """For each column, that of its numbers in text cells. Its number cells are then written with
    the same mark, so that no guess from other cells can change them."""
    columns = list(zip(*grid, strict=True))
    marked = [
        [cell for cell in column if isinstance(cell, str) and _MARKED.search(cell)]
        for column in columns
    ]
    usual = given or decimal_mark(text for texts in marked for text in texts[:_TELLING_CELLS])

    def mark_of(texts: list[str], column: Sequence[object]) -> str | None:
        if not texts:
            return "."
        has_numbers = any(isinstance(cell, float) and cell % 1 for cell in column)
        return decimal_mark(texts[:_TELLING_CELLS]) or usual or ("." if has_numbers else None)

    return list(map(mark_of, marked, columns))


def _text(cell: object, mark: str | None) -> str:
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(cell, float):
        return str(cell).removesuffix(".0").replace(".", mark or ".")
    return str(cell).strip()
