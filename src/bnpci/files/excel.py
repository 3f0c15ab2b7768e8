"""A sheet of a workbook, as a sample of rows and then as one block."""

from __future__ import annotations

import datetime
import itertools
from collections.abc import Iterator

from bnpci._support import checks
from bnpci._support.extras import require
from bnpci.files.layout import SAMPLE_ROWS
from bnpci.files.row_filter import Block, RowFilter
from bnpci.files.source import Source


class Sheet:
    spaced = False

    def __init__(self, source: Source, name: str | None) -> None:
        self._grid = _grid(source, name)
        self.remarks: list[str] = []
        rows = ((line, cells) for line, cells in self._rows(1) if any(cells))
        self.sample = list(itertools.islice(rows, SAMPLE_ROWS))

    def _rows(self, line: int) -> Iterator[tuple[int, list[str]]]:
        return enumerate((list(map(_text, cells)) for cells in self._grid[line - 1 :]), line)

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


def _text(cell: object) -> str:
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell).strip()
