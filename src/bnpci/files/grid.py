"""From rows of text to a table: finding the header and reading each column."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from bnpci._data.column import Column
from bnpci._data.encoding import from_labels
from bnpci._data.parsing import BLANKS, GAPS, decimal_mark, from_cells, to_number
from bnpci._data.tables import Table

Row = tuple[int, list[str]]  # its line, from 1, and its cells
_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum:?", re.IGNORECASE)


def to_table(
    rows: list[Row], header: int | None, decimal: str | None, missing: Sequence[str]
) -> Table:
    stripped = ((line, [cell.strip() for cell in cells]) for line, cells in rows)
    rows = [(line, cells) for line, cells in stripped if any(cells) and not _is_comment(cells)]
    if not rows:
        raise ValueError("the file is empty")
    if header == 0:
        names = [str(i + 1) for i in range(len(rows[0][1]))]
    else:
        header = header or _find_header(rows)
        names = dict(rows).get(header, [])
        if not names:
            raise ValueError(f"header must be a line with column names, but line {header} is empty")
    body = [(line, cells) for line, cells in rows if line > header and cells != names]
    if not body:
        raise ValueError("the file has column names but no rows")
    if all(len(cells) == len(names) + 1 for _, cells in body) and any(c[-1] for _, c in body):
        names = ["", *names]  # R writes no name for its column of row names.
    _require_regular(body, len(names))

    columns = [[cells[i] if i < len(cells) else "" for _, cells in body] for i in range(len(names))]
    kept = [i for i, name in enumerate(names) if name or any(columns[i])]
    names = [names[i] or f"Unnamed: {i}" for i in kept]
    mark = decimal or decimal_mark(cell for _, cells in body[:50] for cell in cells)
    codes = {to_number(cell) for cell in missing} - {None}

    def read(position: int) -> Column:
        name, cells = names[position], columns[kept[position]]
        if missing:
            cells = ["" if c in missing or to_number(c, mark or ".") in codes else c for c in cells]
        return from_cells(name, cells, lambda i: f"line {body[i][0]}", mark) or from_labels(
            name, [None if cell.lower() in BLANKS else cell for cell in cells]
        )

    return Table(names, read)


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("# ") and not any(map(_is_number, cells[1:]))


def _is_number(cell: str) -> bool:
    is_number = to_number(cell) is not None or to_number(cell, ",") is not None
    return is_number and cell.lower() not in GAPS


def _find_header(rows: list[Row]) -> int:
    """The first nearly full row, unless a blank line shows it to be a title."""
    top = rows[:200]
    width = Counter(len(cells) for _, cells in top[len(top) // 2 :]).most_common(1)[0][0]
    used = len({i for _, cells in top for i, cell in enumerate(cells[:width]) if cell})
    full = [row for row in top if sum(map(bool, row[1])) >= max(min(2, used), 0.6 * used)]
    words = []
    for row in full:
        if any(map(_is_number, row[1])):
            break
        words.append(row)
    if 0 < len(words) < len(full):
        most = max(sum(map(bool, cells)) for _, cells in words)
        words = [row for row in words if sum(map(bool, row[1])) == most]
        return words[1][0] if len(words) > 1 and words[1][0] > words[0][0] + 1 else words[0][0]
    if len(full) > 2 and not words and _looks_like_metadata(full[0][1], full[1][1]):
        return full[1][0]
    line, cells = (full or top)[0]
    filled = [cell for cell in cells if cell]
    counts_up = all(map(str.isdecimal, filled)) and [int(c) for c in filled] == list(
        range(int(filled[0]), int(filled[0]) + len(filled))
    )
    if all(map(_is_number, filled)) and not counts_up:
        raise ValueError(
            f"line {line} holds numbers, not column names; use --header 0 to number the columns, "
            f"or --header {line} if these are names"
        )
    return line


def _looks_like_metadata(first: list[str], second: list[str]) -> bool:
    words = [cell for cell in second if cell.lower() not in GAPS and not _is_number(cell)]
    return len(words) == len(second) and any(map(_is_number, first))


def _require_regular(body: list[Row], width: int) -> None:
    for line, cells in body:
        if any(cells[width:]):
            raise ValueError(
                f"line {line} has {len(cells)} cells but the header has {width}; "
                "check its quotes, or give --delimiter or --header"
            )
    short = [(line, cells) for line, cells in body if len(cells) < width]
    # Some programs leave out empty cells at the end of every row. One short row is damage.
    if len(short) == 1 and len(body) > 2:
        line, cells = short[0]
        raise ValueError(
            f"line {line}, which starts with {cells[0]!r}, has {len(cells)} cells but the header "
            f"has {width}; complete or remove it"
        )
    line, last = body[-1]
    first = next(i for i, cell in enumerate(last) if cell)
    if _TOTAL.fullmatch(last[first]) and not any(last[first] in cells for _, cells in body[:-1]):
        raise ValueError(f"line {line} is a row of totals, not an observation; remove it")
