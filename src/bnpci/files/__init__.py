"""Tables from users' files."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from bnpci._data.tables import Table
from bnpci._support import checks
from bnpci._support.calls import call_text
from bnpci._support.warning import ReadingWarning, warn
from bnpci.files.delimited import Delimited
from bnpci.files.dialect import NOT_ENCODED, encodings, require_encoding
from bnpci.files.excel import Sheet
from bnpci.files.grid import to_table
from bnpci.files.read_options import ReadOptions, as_texts
from bnpci.files.source import MAX_BYTES, Source
from bnpci.files.typed import reader_for

__all__ = ["read_table"]


def read_table(
    path: str | os.PathLike[str],
    *,
    columns: Any = None,
    exclude: Any = None,
    categorical: Any = None,
    ordered: Mapping[Any, Sequence[Any]] | None = None,
    missing: Iterable[str] = (),
    keep: Iterable[str] = (),
    date_format: str | Mapping[Any, str] | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: int | None = None,
    skip_rows: int | None = None,
    sheet: str | None = None,
    max_bytes: int = MAX_BYTES,
) -> Table:
    """Read delimited text (also compressed), Parquet, Excel, Stata, SAS or SPSS.

    The format and the layout come from the content. Print the table to see what was decided; the
    options overrule it. A decision that may surprise also gives a `ReadingWarning`.

    Args:
        path: the file, or "-" for standard input.
        columns: read only these.
        exclude: leave these columns out.
        categorical: columns of unordered labels, even if they look like numbers.
        ordered: for each column of ordered labels, those labels from lowest to highest.
        missing: further cells that mean a missing value, such as "-999".
        keep: texts that are labels, though they look like a missing value or a footer.
        date_format: as for `strptime`, such as "%m/%d/%Y"; or a dict of these by column.
        encoding: such as "cp1250".
        delimiter: one character.
        decimal: "." or ",".
        header: the line of the column names, from 1; or 0 to number the columns from 1.
        skip_rows: how many rows under the column names are not data.
        sheet: the worksheet, or the file in a zip archive.
        max_bytes: the most that a compressed file may unpack to.

    Returns:
        A table, for use wherever a data frame is.

    Examples:
        >>> garden = bnpci.read_table("examples/garden.csv", columns=["sun", "fruit"])
        >>> len(garden), garden.columns
        (1000, ['sun', 'fruit'])
    """
    path = os.fspath(path)
    origin = call_text(read_table, locals())
    if encoding is not None:
        require_encoding(encoding)
    if decimal is not None:
        checks.choice("decimal", decimal, ".,")
    for name, value in (("header", header), ("skip_rows", skip_rows)):
        if value is not None:
            checks.whole(name, value, 0)
    texts = as_texts(missing), as_texts(keep)
    read_options = ReadOptions(
        columns, exclude, categorical, ordered or {}, date_format, decimal, *texts, encoding
    )
    try:
        source = Source(path, sheet, checks.whole("max_bytes", max_bytes, 1))
        table = _read(source, read_options, sheet, delimiter, header, skip_rows)
    except MemoryError:
        raise MemoryError(
            f"{path} does not fit in memory; read fewer columns (--columns)"
        ) from None
    table.origin = origin
    return table


def _read(
    source: Source,
    read_options: ReadOptions,
    sheet: str | None,
    delimiter: str | None,
    header: int | None,
    skip_rows: int | None,
) -> Table:
    if read := reader_for(source.head):
        layout = {"delimiter": delimiter, "header": header, "skip_rows": skip_rows}
        table = read(source, read_options)
        if unused := [name for name, value in layout.items() if value is not None]:
            text = f"this format stores its own layout, so {' and '.join(unused)} had no effect"
            warn(text, ReadingWarning)
            table.left_out += (text,)
        return table
    if source.is_workbook:
        grid = Sheet(source, sheet, read_options.decimal)
        return to_table(grid, source, header, skip_rows, read_options)
    for each in encodings(source.head, read_options.encoding):
        try:
            text_grid = Delimited(source, each, delimiter, guessed=read_options.encoding is None)
            return to_table(text_grid, source, header, skip_rows, read_options)
        except UnicodeError:
            continue
    raise ValueError(NOT_ENCODED.format(each))
