"""A table from rows of text: a delimited file or a worksheet."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Protocol

from bnpci._data.cells import Cells, Hints, Reading
from bnpci._data.convert import as_column
from bnpci._data.numbers import decimal_mark
from bnpci._data.parsing import fits_format, may_be_answer, means_missing
from bnpci._data.tables import Table
from bnpci.files import bulk
from bnpci.files.columns import FileColumns
from bnpci.files.dialect import Row
from bnpci.files.layout import Layout, Omissions, find_layout, unique_names
from bnpci.files.plain import Plain
from bnpci.files.read_options import ReadOptions
from bnpci.files.row_filter import Block, RowFilter
from bnpci.files.source import Source

_TELLING_ROWS = 250  # A wrong guess from these costs only a second reading.


class Grid(Protocol):
    sample: list[Row]
    spaced: bool
    guesses: list[str]
    decimals: Sequence[str | None] | None  # each column's mark, where the format settles it

    def blocks(self, row_filter: RowFilter, line: int) -> Iterator[Block]: ...


def to_table(
    grid: Grid, source: Source, header: int | None, skip_rows: int | None, read_options: ReadOptions
) -> Table:
    layout = find_layout(grid.sample, header, skip_rows, grid.spaced)
    names = unique_names(layout.names)
    mark = read_options.decimal or decimal_mark(
        cell for cells in layout.sample[:50] for cell in cells
    )
    hints = read_options.hints(names, mark)
    if (decimals := grid.decimals) is not None:
        mark, hints = ".", {i: replace(each, decimal=decimals[i]) for i, each in hints.items()}

    def parse(wanted: bulk.Wanted, omissions: Omissions) -> bulk.Parsed:
        blocks = grid.blocks(
            RowFilter(layout, read_options.keep, grid.spaced, omissions), layout.first_line
        )
        return bulk.parse(blocks, len(names), wanted, mark or ".", source.expected)

    omissions = layout.omissions
    parsed = parse({i: _if_plain(layout, i, each) for i, each in hints.items()}, omissions)
    if not parsed.lines:
        raise ValueError("the file has column names but no rows")
    contents: dict[int, Any] = dict(parsed.cells)
    for i, (values, missing_texts) in parsed.plain.items():
        if not any(may_be_answer(text) or text in read_options.keep for text in missing_texts):
            contents[i] = Reading(as_column(names[i], values), sorted(filter(None, missing_texts)))
    if misjudged := hints.keys() - contents.keys():
        contents |= parse(dict.fromkeys(misjudged), Omissions()).cells

    kept = {i: each for i, each in hints.items() if layout.names[i] or not _is_empty(contents[i])}
    columns = FileColumns(names, kept, contents.__getitem__, parsed.lines)
    surprising = [*filter(None, [layout.doubt]), *omissions.texts(routine=False), *grid.guesses]
    return columns.table(sum(map(len, parsed.lines)), omissions.texts(routine=True), surprising)


def _if_plain(layout: Layout, position: int, hints: Hints) -> Plain | None:
    """None unless the parser may convert the column itself."""
    texts = {cells[position] for cells in layout.sample[:_TELLING_ROWS] if position < len(cells)}
    filled = [text for text in texts if not means_missing(text)]
    if hints.categorical or hints.order is not None or not filled:
        return None
    if hints.date_format is not None and fits_format(filled, hints.date_format):
        return None
    plain = Plain.judged_by(texts, hints.decimal or ".")
    # A date that means "missing" is told by its text.
    return None if plain and plain.dates and hints.missing else plain


def _is_empty(content: Any) -> bool:
    return isinstance(content, Cells) and content.texts == [""]
