"""Delimited text, as a sample of rows and then as blocks."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Iterator, Sequence

from bnpci.files.dialect import GUESSED, OpenQuoteError, Row, find_delimiter, first_rows, split
from bnpci.files.layout import SAMPLE_ROWS
from bnpci.files.row_filter import Block, RowFilter
from bnpci.files.source import Source

BLOCK_BYTES = 2**23  # enough to hide the cost of a call of the parser
TAIL_BYTES = 2**16  # held back to the end, where a footer may be
_SAMPLE_BYTES = 2**18
_FEWEST_SAMPLED_LINES = 20
_LONGEST_LINE = 2**26
_MARK = "\ufeff".encode()


class Delimited:
    decimals: Sequence[str | None] | None = None

    def __init__(self, source: Source, encoding: str, delimiter: str | None, guessed: bool) -> None:
        self._source, self._encoding = source, encoding
        is_doubtful = guessed and not encoding.startswith("utf")
        self.guesses = [GUESSED.format(encoding)] * is_doubtful
        start = b""
        for more in self._chunks(_SAMPLE_BYTES):
            start += more
            if len(start) > _SAMPLE_BYTES and start.count(b"\n") > _FEWEST_SAMPLED_LINES:
                start = start[: start.rindex(b"\n") + 1]
                break
            if len(start) > _LONGEST_LINE:
                break
        text = start.decode().rstrip("\x1a")
        if declared := re.match(r'"?sep=(.)"?(?=\n)', text):
            delimiter, text = delimiter or declared[1], text[declared.end() :]
        self._delimiter = "\t" if delimiter in ("\\t", "tab") else delimiter or find_delimiter(text)
        if len(self._delimiter) != 1 or self._delimiter in '"\r\n':
            raise ValueError(f"delimiter must be one character, not a quote, got {delimiter!r}")
        self.spaced = self._delimiter == " "
        self.sample = first_rows(text, self._delimiter, SAMPLE_ROWS)

    def _chunks(self, size: int) -> Iterator[bytes]:
        """The text in UTF-8, with no mark at its start and one kind of line end."""
        decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(self._encoding)(), True)
        is_utf8, is_first = codecs.lookup(self._encoding).name == "utf-8", True
        with self._source.open() as stream:
            while raw := stream.read(size):
                is_ready = is_utf8 and decoder.getstate() == (b"", 0) and raw.isascii()
                chunk = raw if is_ready and b"\r" not in raw else decoder.decode(raw).encode()
                while is_first and chunk.startswith(_MARK):
                    chunk = chunk.removeprefix(_MARK)
                is_first = False
                yield chunk
        yield decoder.decode(b"", final=True).encode()

    def blocks(self, row_filter: RowFilter, line: int) -> Iterator[Block]:
        """From this line on."""
        pending, to_skip = b"", line - 1
        for more in self._chunks(BLOCK_BYTES):
            if to_skip:
                *skipped, more = more.split(b"\n", to_skip)
                if to_skip := to_skip - len(skipped):
                    continue
            cut = more.rfind(b"\n", 0, max(len(more) - TAIL_BYTES, 0)) + 1
            if cut:
                text = pending + memoryview(more)[:cut]
                block, used, line = self._block(row_filter, text, line)
                pending = text[used:]
                yield block
            pending += more[cut:]
            if len(pending) > _LONGEST_LINE:
                raise ValueError(f"line {line} is past the limit of {_LONGEST_LINE:,} bytes")
        rows = split(pending.decode().rstrip("\x1a"), self._delimiter, line)
        yield row_filter.filter(list(rows), last=True)

    def _block(self, row_filter: RowFilter, text: bytes, line: int) -> tuple[Block, int, int]:
        """Also the bytes taken and the next line, since a quoted cell may go on past the text."""
        if block := row_filter.as_it_is(text, self._delimiter, line):
            ends = block.text.count(b"\n") if b'"' in block.text else len(block.lines)
            return block, len(block.text), line + ends
        rows: list[Row] = []
        used = len(text)
        try:
            for row in split(text.decode(), self._delimiter, line):
                rows.append(row)
        except OpenQuoteError as error:
            used -= len(text.split(b"\n", error.line - line)[-1])
        return row_filter.filter(rows, last=False), used, line + text.count(b"\n", 0, used)
