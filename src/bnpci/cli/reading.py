"""The command's file: which columns to read, and what to tell the user about them."""

from __future__ import annotations

import csv
import itertools
import re
from argparse import Namespace
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

import bnpci
from bnpci._data.cells import Reading
from bnpci._data.column import label
from bnpci._data.tables import Table

_OPTIONS = ["exclude", "categorical", "missing", "keep", "date_format", "encoding", "delimiter"]
_OPTIONS += ["decimal", "header", "skip_rows", "sheet", "max_bytes"]
_SCALE = re.compile(
    r"(?i)\b(agree|disagree|satisfied|never|always|often|low|high|poor|mild|severe)\b"
)
_LONGEST_SCALE = 11  # 0 to 10
_COUNTS = re.compile(r"(?i)counts?|freq|frequency")


def read(args: Namespace) -> Table:
    options = {name: getattr(args, name) for name in _OPTIONS if getattr(args, name) is not None}
    orders = dict(map(_order, args.ordered))
    return bnpci.read_table(args.file, columns=_named(args), ordered=orders, **options)


def _order(text: str) -> tuple[str, list[str]]:
    name, equals, labels = text.partition("=")
    if not equals:
        raise ValueError(f"--ordered must be like COLUMN=low,mid,high, got {text!r}")
    return name, [each.strip() for each in next(csv.reader([labels], skipinitialspace=True), [])]


def _named(args: Namespace) -> list[str] | None:
    """Every column that the flags name, or None if the command needs all."""

    def flag(name: str) -> list[Any]:
        value = getattr(args, name, None)
        return [value] if isinstance(value, str) else value or []

    if not (tested := flag("x") + flag("y") + flag("columns")):
        return None
    if getattr(args, "lags", None) and not args.time:  # The file's dates may be any column.
        return None
    single = map(flag, ("target", "given", "counts", "clusters", "exogenous", "time"))
    lists = itertools.chain(*map(flag, ("require", "forbid", "forbid_direction", "tier", "adjust")))
    return [*tested, *itertools.chain(*single, *lists)]


def remarks(table: Table, used: Iterable[Hashable]) -> list[str]:
    """A line for each decision that touches these columns."""
    lines = [text for text in table.left_out if not text.endswith(": blank")]
    for name in dict.fromkeys(map(table.resolve, used)):
        try:
            lines += [f"{label(name)} {text}" for text in _about(table.reading(name))]
        except (TypeError, ValueError):
            continue  # IDs may be clusters, and any other fault has been reported.
    return lines


def _about(read: Reading) -> list[str]:
    column = read.column
    texts = list(read.notes)
    if quiet := [t for t in read.missing_texts if not any(repr(t) in note for note in read.notes)]:
        missing = int(np.isnan(column.values).sum())
        texts.append(f"has {', '.join(map(repr, quiet))}, read as missing ({missing:,} in all)")
    is_short = column.categorical and 2 < len(column.labels or ()) <= _LONGEST_SCALE
    if is_short and sum(bool(_SCALE.search(str(each))) for each in column.labels or ()) > 1:
        texts.append(f"was read as unordered; --ordered '{column.name}=A,B,C' gives its order")
    return texts


def about_counts(args: Namespace, table: Table) -> list[str]:
    """A table of counts, read row by row, gives a confident and meaningless answer."""
    names = [name for name in (*table, *table.unread) if _COUNTS.fullmatch(str(name))]
    if args.counts is not None or not names:
        return []
    return [f"each row counted once; if {names[0]!r} counts observations, give --counts {names[0]}"]


def described(table: Table) -> dict[str, Any]:
    def about(name: Hashable) -> dict[str, Any]:
        try:
            read = table.reading(name)
        except (TypeError, ValueError) as error:
            return {"name": name, "type": "unusable", "notes": [str(error)]}
        return {
            "name": name,
            "type": read.column.kind,
            "missing": int(np.isnan(read.column.values).sum()),
            "read_as_missing": list(read.missing_texts),
            "notes": list(read.notes),
        } | ({"labels": list(map(str, labels))} if (labels := read.column.labels) else {})

    return {
        "rows": len(table),
        "columns": list(map(about, table)),
        "left_out": list(table.left_out),
    }
