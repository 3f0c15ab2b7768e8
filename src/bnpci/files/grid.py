"""A table from rows of text: a delimited file or a worksheet."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, Protocol

import numpy as np

from bnpci._data.cells import Cells, Hints, Reading
from bnpci._data.column import Column
from bnpci._data.numbers import decimal_mark
from bnpci._data.parsing import fits_format, is_gap, may_be_answer
from bnpci._data.tables import Table
from bnpci.files import bulk
from bnpci.files.columns import FileColumns
from bnpci.files.dialect import Row
from bnpci.files.layout import Layout, Omissions, find_layout, unique_names
from bnpci.files.sieve import Block, Sieve
from bnpci.files.source import Source
from bnpci.files.wishes import Wishes


class Grid(Protocol):
    sample: list[Row]
    spaced: bool

    def blocks(self, sieve: Sieve, line: int) -> Iterator[Block]: ...


def to_table(
    grid: Grid, source: Source, header: int | None, skip_rows: int | None, wishes: Wishes
) -> Table:
    layout = find_layout(grid.sample, header, skip_rows, grid.spaced)
    names = unique_names(layout.names)
    mark = wishes.decimal or decimal_mark(cell for cells in layout.sample[:50] for cell in cells)
    hints = wishes.hints(names, mark)

    def parse(gaps: Mapping[int, set[str] | None], omissions: Omissions) -> bulk.Parsed:
        blocks = grid.blocks(Sieve(layout, wishes.keep, grid.spaced, omissions), layout.first_line)
        return bulk.parse(blocks, len(names), gaps, mark or ".", source.expected)

    omissions = layout.omissions
    parsed = parse({i: _gaps_if_numbers(layout, i, each) for i, each in hints.items()}, omissions)
    if not parsed.lines:
        raise ValueError("the file has column names but no rows")
    contents: dict[int, Any] = dict(parsed.cells)
    for i, numbers in parsed.numbers.items():
        if not any(map(may_be_answer, numbers.gaps)) and numbers.gaps.isdisjoint(wishes.keep):
            column = Column(names[i], np.concatenate(numbers.parts))
            contents[i] = Reading(column, sorted(numbers.gaps - {""}))
        numbers.parts.clear()
    if misjudged := hints.keys() - contents.keys():
        contents |= parse(dict.fromkeys(misjudged), Omissions()).cells

    kept = {i: each for i, each in hints.items() if layout.names[i] or not _is_empty(contents[i])}
    columns = FileColumns(names, kept, contents.__getitem__, parsed.lines)
    surprising = [*filter(None, [layout.doubt]), *omissions.texts(routine=False)]
    return columns.table(sum(map(len, parsed.lines)), omissions.texts(routine=True), surprising)


def _gaps_if_numbers(layout: Layout, position: int, hints: Hints) -> set[str] | None:
    """None unless the parser may convert the column itself."""
    texts = {cells[position] for cells in layout.sample if position < len(cells)}
    filled = [text for text in texts if not is_gap(text)]
    if hints.categorical or hints.order is not None or not filled:
        return None
    if hints.date_format is not None and fits_format(filled, hints.date_format):
        return None
    return bulk.gaps_among_numbers(texts, hints.decimal or ".")


def _is_empty(content: Any) -> bool:
    return isinstance(content, Cells) and content.texts == [""]
