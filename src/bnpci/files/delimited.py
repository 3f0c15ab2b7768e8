"""Delimited text, as a sample of rows and then as blocks."""

from __future__ import annotations

import io
import itertools
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from bnpci.files.dialect import OpenQuoteError, Row, find_delimiter, first_rows, split
from bnpci.files.layout import SAMPLE_ROWS
from bnpci.files.sieve import Block, Sieve
from bnpci.files.source import Source

BLOCK_CHARACTERS = 2**22  # enough to hide the cost of a call of the parser
TAIL_CHARACTERS = 2**16  # held back to the end, where a footer may be
_SAMPLE_CHARACTERS = 2**19
_LONGEST_LINE = 2**26


class Delimited:
    def __init__(self, source: Source, encoding: str, delimiter: str | None) -> None:
        self._source, self._encoding = source, encoding
        with self._open() as stream:
            text = stream.read(_SAMPLE_CHARACTERS)
            # However wide the rows, a few are needed.
            text += "".join(stream.readline(_LONGEST_LINE // 16) for _ in range(16))
        text = _without_marks(text)
        if declared := re.match(r'"?sep=(.)"?(?=\n)', text):
            delimiter, text = delimiter or declared[1], text[declared.end() :]
        self._delimiter = "\t" if delimiter in ("\\t", "tab") else delimiter or find_delimiter(text)
        if len(self._delimiter) != 1 or self._delimiter in '"\r\n':
            raise ValueError(f"delimiter must be one character, not a quote, got {delimiter!r}")
        self.spaced = self._delimiter == " "
        self.sample = first_rows(text, self._delimiter, SAMPLE_ROWS)

    @contextmanager
    def _open(self) -> Iterator[IO[str]]:
        with self._source.open() as stream, io.TextIOWrapper(stream, self._encoding) as text:
            yield text

    def blocks(self, sieve: Sieve, line: int) -> Iterator[Block]:
        """From this line on."""
        with self._open() as stream:
            for _ in itertools.islice(stream, line - 1):
                pass
            pending = ""
            while more := stream.read(BLOCK_CHARACTERS):
                pending += more.lstrip("\ufeff") if line == 1 and not pending else more
                cut = pending.rfind("\n", 0, max(len(pending) - TAIL_CHARACTERS, 0)) + 1
                if cut:
                    block, used = self._block(sieve, pending[:cut], line)
                    line, pending = line + pending.count("\n", 0, used), pending[used:]
                    yield block
                if len(pending) > _LONGEST_LINE:
                    raise ValueError(
                        f"line {line} is past the limit of {_LONGEST_LINE:,} characters"
                    )
        yield sieve.sift(list(split(_without_marks(pending), self._delimiter, line)), last=True)

    def _block(self, sieve: Sieve, text: str, line: int) -> tuple[Block, int]:
        """Also how much of the text it took: a quoted cell may go on in the next."""
        if block := sieve.as_it_is(text, self._delimiter, line):
            return block, len(text)
        rows: list[Row] = []
        used = len(text)
        try:
            for row in split(text, self._delimiter, line):
                rows.append(row)
        except OpenQuoteError as error:
            used -= len(text.split("\n", error.line - line)[-1])
        return sieve.sift(rows, last=False), used


def _without_marks(text: str) -> str:
    return text.lstrip("\ufeff").rstrip("\x1a")
