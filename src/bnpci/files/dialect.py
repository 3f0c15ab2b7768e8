"""The encoding and delimiter of a text, and its rows."""

from __future__ import annotations

import codecs
import csv
import io
import itertools
from collections import Counter
from collections.abc import Iterator

Row = tuple[int, list[str]]  # its line, from 1, and its cells

# UTF-32 is first because its mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
NOT_ENCODED = "the file is not valid {}; give its encoding (--encoding)"
GUESSED = "the text was read as {}; --encoding says otherwise"
_END = "\uffff"  # a last line, which an unclosed quote would swallow


class OpenQuoteError(ValueError):
    def __init__(self, line: int) -> None:
        super().__init__(f"line {line} cannot be read: a quote is never closed")
        self.line = line


def require_encoding(name: str) -> None:
    try:
        "a".encode(name)
    except LookupError:
        raise ValueError(f"encoding must be a known one, got {name!r}") from None


def encodings(head: bytes, given: str | None) -> list[str]:
    """Those to try in turn. A code page can affect how labels are spelt, but never a number."""
    if given is not None:
        return [given]
    if marked := [name for mark, name in _MARKS if head.startswith(mark)]:
        return marked[:1]
    even, odd = (head[start:400:2].count(0) for start in (0, 1))
    if max(even, odd) > len(head[:400]) / 4:
        return ["utf-16-be" if even > odd else "utf-16-le"]
    return ["utf-8", "cp1252", "latin-1"]


def split(text: str, delimiter: str, first_line: int = 1) -> Iterator[Row]:
    """Cells lose the space around them."""
    if "\0" in text:
        raise ValueError(
            "the file is in no format that bnpci reads; if it is text, give --encoding"
        )
    lines = (line.strip() + "\n" if delimiter == " " else line for line in io.StringIO(text))
    reader = csv.reader(itertools.chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    number = first_line
    try:
        for cells in reader:
            if cells and cells[-1].endswith(_END):
                if cells != [_END]:
                    raise OpenQuoteError(number)
            else:
                yield number, list(map(str.strip, cells))
            number = first_line + reader.line_num
    except csv.Error as error:
        raise ValueError(f"line {number} cannot be read: {error}") from None


def first_rows(text: str, delimiter: str, most: int) -> list[Row]:
    rows: list[Row] = []
    try:
        for row in split(text, delimiter):
            if any(row[1]):
                rows.append(row)
            if len(rows) == most:
                break
    except ValueError:
        if len(rows) < 2:  # Otherwise those before the fault are enough to judge by.
            raise
    return rows


def find_delimiter(text: str) -> str:
    # On a tie the comma loses, since it may be a decimal mark.
    found = {delimiter: _regularity(text, delimiter) for delimiter in "\t;|,"}
    best = max(found, key=lambda delimiter: found[delimiter][0])
    score, has_header = found[best]
    # Spaces are the last resort, since labels and dates have them too.
    if score >= (1.8 if has_header else 1.99):
        return best
    return " " if _regularity(text, " ")[0] > score + 0.005 else best


def _regularity(text: str, delimiter: str) -> tuple[float, bool]:
    """The share of rows that it divides, plus the share that it gives the usual width; and whether
    the first of those has no digit."""
    try:
        rows = [cells for _, cells in first_rows(text, delimiter, 200)]
    except ValueError:
        return 0, False
    rows = [cells for cells in rows if cells[0][:1] != "#"] or rows
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    if not widths:
        return 0, False
    ((width, usual),) = widths.most_common(1)
    first = next(cells for cells in rows if len(cells) == width)
    return (widths.total() + usual) / len(rows), not any(map(str.isdigit, "".join(first)))
