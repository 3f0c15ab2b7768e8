"""Which rows under the header are data."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bnpci import _core
from bnpci._data.parsing import means_missing
from bnpci.files.dialect import Row
from bnpci.files.layout import Layout, Omissions, is_comment
from bnpci.files.profile import Profile, is_value

_MOST_FOOTER_ROWS = 30
_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum|mean|average|avg|median|std|st\.? ?dev|standard deviation)\W?", re.I
)
# Alone these could be a name or a place, so they count only beside one of the above.
_STATISTIC = re.compile(
    r"(n|count|min|max|minimum|maximum|sd|s\.d\.|se|sem|var|variance|\d+%)\W?", re.I
)


class Block(NamedTuple):
    """Delimited text in which each row is data, and has a cell for each column."""

    text: bytes  # in UTF-8
    delimiter: str
    lines: Sequence[int]
    padded: bool = False  # whether a cell may start with a space, which slows the parser


class RowFilter:
    """One pass over a file's rows, in order."""

    def __init__(
        self, layout: Layout, keep: Sequence[str], spaced: bool, omissions: Omissions
    ) -> None:
        self._layout, self._keep, self._spaced, self._omissions = layout, keep, spaced, omissions
        self._width = len(layout.names)
        self._short: list[Row] = []

    @cached_property
    def _profile(self) -> Profile:
        return Profile(self._layout.sample, self._width)

    @cached_property
    def _copies(self) -> list[list[str]]:
        """The header's rows that cannot be data, so that a copy of one is left out."""
        compared = ((row, self._profile.compare(row)) for row in self._layout.header_rows if row)
        return [row for row, like in compared if like.words + like.novel or not any(like)]

    def as_it_is(self, text: bytes, delimiter: str, first_line: int) -> Block | None:
        """Whole rows from the start, if a quick scan proves that `filter` would change nothing."""
        if not delimiter.isascii():
            return None
        suspects = [row[0].encode(errors="replace") for row in self._copies]
        if (found := _core.regular_lines(text, delimiter, self._width, suspects)) is None:
            return None
        rows, padded, size, breaks = found
        lines: Sequence[int] = range(first_line, first_line + rows)
        if breaks:
            lines = (
                np.arange(rows) + first_line + np.searchsorted(breaks, np.arange(rows))
            ).tolist()
        return Block(text[:size], delimiter, lines, padded)

    def filter(self, rows: list[Row], last: bool) -> Block:
        kept = []
        for line, cells in rows:
            if reason := self._reason_against(cells):
                self._omissions.add(reason, line)
            else:
                kept.append((line, cells))
        if last:
            self._drop_footer(kept)
        for line, cells in kept:
            if len(cells) != self._width:
                self._mend(line, cells)
        if last:
            self._require_no_cut_row()
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(cells for _, cells in kept)
        return Block(text.getvalue().encode(errors="replace"), ",", [line for line, _ in kept])

    def _reason_against(self, cells: list[str]) -> str | None:
        if not any(cells):
            return Omissions.BLANK
        if cells[0].startswith("#") and not means_missing(cells[0]):
            if len(cells) != self._width and (cells[0][1:2] in ("", " ") or len(cells) == 1):
                return Omissions.COMMENT
            if is_comment(cells) or (self._spaced and cells[0] == "#"):
                like = self._profile.compare(cells)
                if like.is_foreign or not any(cells[1:]):
                    return Omissions.COMMENT
        return Omissions.REPEATED if cells in self._copies else None

    def _drop_footer(self, rows: list[Row]) -> None:
        most = min(_MOST_FOOTER_ROWS, len(rows) // 2)
        if most == 0:
            return
        earlier = [cells for _, cells in rows[:-most][-10 * _MOST_FOOTER_ROWS :]]
        found: list[tuple[int, str]] = []
        start, sure = len(rows), 0  # A doubtful row is a footer only under a sure one.
        while start > len(rows) - most:
            start -= 1
            line, cells = rows[start]
            others = earlier + [other for _, other in rows[-most:start]]
            first = next(filter(None, cells))
            place = cells.index(first)
            if first in self._keep or any(row[place : place + 1] == [first] for row in others):
                break
            if _SUMMARY.fullmatch(first):
                sure = len(found) + 1
            elif not _STATISTIC.fullmatch(first) or not any(map(is_value, cells)):
                if not self._is_note(cells, others) or len(found) > sure:
                    break
                sure = len(found) + 1
            found.append((line, first))
        for line, first in reversed(found[:sure]):
            shown = first if len(first) <= 40 else f"{first[:40]}..."
            self._omissions.add(
                f"a footer, {shown!r}; --keep with that text reads it as data", line
            )
        del rows[len(rows) - sure :]

    def _is_note(self, cells: list[str], others: list[list[str]]) -> bool:
        """Prose, with no value of any column."""
        filled = [cell for cell in cells if cell]
        like = Profile(others, self._width).compare(cells)
        if like.values or like.known or len(filled) == self._width == len(cells) < 2:
            return False
        is_prose = " " in filled[0] or ":" in filled[0] or (self._spaced and len(filled) > 2)
        return is_prose and (like.words > 0 or len(filled) < self._width)

    def _mend(self, line: int, cells: list[str]) -> None:
        if any(cells[self._width :]):
            raise ValueError(
                f"line {line} has {len(cells)} cells but the header has {self._width}; "
                "check its quotes, or give --delimiter or --header"
            )
        if len(cells) < self._width and len(self._short) < 2:
            self._short.append((line, cells.copy()))
        cells[:] = (cells + [""] * self._width)[: self._width]

    def _require_no_cut_row(self) -> None:
        # Some programs leave out empty cells at the end of every row. One short row is damage.
        if len(self._short) == 1 and len(self._layout.sample) > 2:
            ((line, cells),) = self._short
            raise ValueError(
                f"line {line}, which starts with {cells[0]!r}, has {len(cells)} cells but the "
                f"header has {self._width}; complete or remove it"
            )
