"""The rows of a delimited file that holds a graph."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence

from bnpci._support.text import as_cell

# Whether a text names a column of the table; None if there is no table to ask.
IsColumn = Callable[[str], bool] | None
CAUSE_WORDS = {"cause", "source", "from", "parent", "tail", "start", "exposure", "predictor", "v"}
EFFECT_WORDS = {"effect", "target", "to", "child", "head", "end", "outcome", "response", "w"}


def rows_in(text: str) -> list[list[str]]:
    """The delimiter is the comma, semicolon or tab that splits the most lines."""

    def split(delimiter: str) -> list[list[str]]:
        rows = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
        return [row for row in rows if any(map(str.strip, row))]

    try:
        if declared := re.match(r"sep=(.)\r?\n", text):  # as Excel has it
            return split(declared[1])[1:]
        return max(map(split, ",\t;"), key=lambda rows: sum(len(row) > 1 for row in rows))
    except csv.Error as error:
        raise ValueError(f"graph is not sound delimited text: {error}") from None


def delimited(header: Sequence[str], rows: Iterable[Iterable[object]], delimiter: str) -> str:
    """The header is our own words. Text in the rows is quoted, and never a formula."""
    text = io.StringIO()
    text.write(delimiter.join(header) + "\n" * bool(header))
    writer = csv.writer(
        text, delimiter=delimiter, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n"
    )
    writer.writerows((as_cell(c) if isinstance(c, str) else c for c in row) for row in rows)
    return text.getvalue()
