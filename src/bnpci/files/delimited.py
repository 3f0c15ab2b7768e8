"""Rows of delimited text, whatever its encoding and delimiter."""

from __future__ import annotations

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from bnpci.files.grid import Row

# UTF-32 is first because its mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def rows(content: bytes, encoding: str | None, delimiter: str | None) -> list[Row]:
    text = _decode(content, encoding).lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise ValueError("the file is not text, Parquet or Excel; if it is text, give --encoding")
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text):
        delimiter, text = delimiter or declared[1], text[declared.end() :]
    delimiter = "\t" if delimiter in ("\\t", "tab") else delimiter or _find_delimiter(text)
    if len(delimiter) != 1:
        raise ValueError(f"delimiter must be one character, got {delimiter!r}")
    return list(_split(text, delimiter))


def _decode(content: bytes, encoding: str | None) -> str:
    encoding = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    even, odd = (content[start:400:2].count(0) for start in (0, 1))
    if encoding is None and max(even, odd) > len(content[:400]) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    # The code page can only affect how names and labels are spelt, never a number.
    for candidate in [encoding] if encoding else ["utf-8", "cp1252", "latin-1"]:
        try:
            return content.decode(candidate)
        except UnicodeDecodeError:
            continue
        except LookupError:
            raise ValueError(f"encoding must be a known one, got {encoding!r}") from None
    raise ValueError(f"the file is not valid {encoding}; give its encoding (--encoding)")


def _split(text: str, delimiter: str) -> Iterator[Row]:
    lines = (line.strip() + "\n" if delimiter == " " else line for line in io.StringIO(text, None))
    # A last line, which an unclosed quote would swallow.
    reader = csv.reader(
        itertools.chain(lines, ["\uffff"]), delimiter=delimiter, skipinitialspace=True
    )
    number = 1
    try:
        for cells in reader:
            if cells == ["\uffff"]:
                return
            if cells and cells[-1].endswith("\uffff"):
                raise csv.Error("a quote is never closed")
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"line {number} cannot be read: {error}") from None


def _find_delimiter(text: str) -> str:
    def regularity(delimiter: str) -> float:
        widths: Counter[int] = Counter()
        try:
            for _, cells in itertools.islice(_split(text[:500_000], delimiter), 200):
                widths[len(cells)] += bool(cells)
        except ValueError:
            pass  # The rows before the fault are enough to judge by.
        split = sum(count for width, count in widths.items() if width > 1)
        usual = max((count for width, count in widths.items() if width > 1), default=0)
        return (split + usual) / max(widths.total(), 1)

    # On a tie the comma loses, since it may be a decimal mark. Spaces are the last resort.
    best = max("\t;|,", key=regularity)
    return " " if regularity(best) < 1.99 and regularity(" ") > regularity(best) + 0.005 else best
