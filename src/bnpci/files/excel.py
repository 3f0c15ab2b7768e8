"""Rows of a workbook."""

from __future__ import annotations

import io

from bnpci._support import checks
from bnpci._support.extras import require
from bnpci.files.grid import Row


def rows(content: bytes, sheet: str | None) -> list[Row]:
    calamine = require("python_calamine", "excel", "reading Excel")
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = (
            book.sheet_names if sheet is None else [checks.choice("sheet", sheet, book.sheet_names)]
        )
        grids = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in names}
    except calamine.CalamineError as error:
        raise ValueError(f"the file is not a readable workbook: {error}") from error
    tables = {name: grid for name, grid in grids.items() if len(grid) > 1 and len(grid[0]) > 1}
    if len(tables) > 1:
        raise ValueError(f"the workbook has several sheets, {list(tables)}; choose one (--sheet)")
    grid: list[list[object]] = next(iter(tables.values()), [])
    return [(number, list(map(_text, cells))) for number, cells in enumerate(grid, 1)]


def _text(cell: object) -> str:
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)
