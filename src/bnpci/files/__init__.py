"""Tables from users' files."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Iterable
from pathlib import Path

from bnpci._data.tables import Table, as_table
from bnpci._support import checks
from bnpci._support.extras import require
from bnpci.files import delimited, excel
from bnpci.files.grid import to_table

__all__ = ["read_table"]

_COMPRESSED = {
    rb"\x1f\x8b": gzip.decompress,
    rb"BZh[1-9]1AY&SY": bz2.decompress,
    rb"\xfd7zXZ": lzma.decompress,
}


def read_table(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: int | None = None,
    sheet: str | None = None,
    missing: Iterable[str] = (),
) -> Table:
    """Read delimited text (also compressed), Parquet or Excel, for use as `data`.

    The format comes from the content, and "-" is standard input. The options are needed only
    when an error asks for them.

    header: the line of the column names, from 1; or 0 to number the columns from 1.
    missing: further cells that mean a missing value, such as "-999".
    """
    if decimal is not None:
        checks.choice("decimal", decimal, ".,")
    if header is not None:
        checks.whole("header", header, 0)
    content = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    try:
        for magic, decompress in _COMPRESSED.items():
            if re.match(magic, content):
                content = decompress(content)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise ValueError(f"the compressed file is damaged or cut short: {error}") from error
    missing = [missing] if isinstance(missing, str) else list(missing)
    if content.startswith(b"PAR1") and b"\0" in content:
        if missing:
            raise ValueError(
                "missing does not apply to Parquet, which marks its own missing values"
            )
        return _read_parquet(content)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return to_table(excel.rows(content, sheet), header, decimal, missing)
    return to_table(delimited.rows(content, encoding, delimiter), header, decimal, missing)


def _read_parquet(content: bytes) -> Table:
    parquet = require("pyarrow.parquet", "parquet", "reading Parquet")
    try:
        table = parquet.ParquetFile(io.BytesIO(content)).read()
    except (OSError, ValueError) as error:
        raise ValueError(f"the Parquet file is damaged or cut short: {error}") from error
    return as_table(
        table.select([n for n in table.schema.names if not n.startswith("__index_level")])
    )
