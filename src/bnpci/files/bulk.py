"""Blocks of delimited text to columns, by pandas' compiled parser."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from bnpci._data.cells import Cells
from bnpci._data.column import Floats
from bnpci._data.parsing import is_gap
from bnpci.files.sieve import Block

# Before 3.1, the default converter could be wrong in the last digit.
_IS_OLD = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if _IS_OLD else {}
_PLAIN = {
    mark: re.compile(rf"[-+]?([0-9]+[{mark}]?[0-9]*|[{mark}][0-9]+)([eE][-+]?[0-9]+)?")
    for mark in ".,"
}
_BYTES_A_CELL = 8


@dataclass
class Numbers:
    """A column of plain numbers, and the texts in it that stand for none."""

    gaps: set[str]
    parts: list[Floats] = field(default_factory=list)


def gaps_among_numbers(texts: Iterable[str], decimal: str) -> set[str] | None:
    """None unless all the other texts are plain numbers."""
    others = {text for text in texts if not _PLAIN[decimal].fullmatch(text)}
    return others | {""} if all(map(is_gap, others)) else None


@dataclass
class Parsed:
    """By a column's position. One that looked like numbers, and was not, is in neither."""

    numbers: dict[int, Numbers]
    cells: dict[int, Cells]
    lines: list[Sequence[int]]


def parse(
    blocks: Iterable[Block],
    width: int,
    gaps: Mapping[int, set[str] | None],
    decimal: str,
    expected: Callable[[int], float],
) -> Parsed:
    """`gaps` has the columns to read; None for text. `expected` projects an amount to the end."""
    numbers = {i: Numbers(set(texts)) for i, texts in gaps.items() if texts is not None}
    texts: dict[int, list[Any]] = {i: [] for i, each in gaps.items() if each is None}
    lines: list[Sequence[int]] = []
    for block in blocks:
        if not block.lines:
            continue
        lines.append(block.lines)
        _require_memory(expected(_BYTES_A_CELL * len(gaps) * sum(map(len, lines))))
        frame = _read(block, width, decimal, numbers, list(texts))
        for i, parts in texts.items():
            parts.append(frame[i].to_numpy(dtype=object))
        if odd := [i for i in numbers if frame[i].dtype.kind not in "fiu"]:
            _learn_gaps(numbers, _read(block, width, decimal, {}, odd), decimal)
            frame = _read(block, width, decimal, numbers, [])
        for i in list(numbers):
            if frame[i].dtype.kind in "fiu":
                numbers[i].parts.append(frame[i].to_numpy(dtype=np.float64, copy=True))
            else:
                del numbers[i]
    cells = {i: Cells.of(np.concatenate(texts.pop(i) or [[]])) for i in list(texts)}
    return Parsed(numbers, cells, lines)


def _read(
    block: Block, width: int, decimal: str, numbers: Mapping[int, Numbers], texts: Sequence[int]
) -> Any:
    if not numbers and not texts:
        return pd.DataFrame()
    frame: Any = pd.read_csv(
        io.BytesIO(block.text.encode(errors="replace")),
        sep=block.delimiter,
        decimal=decimal,
        header=None,
        names=list(range(width)),
        usecols=[*numbers, *texts],
        dtype=dict.fromkeys(texts, object),
        na_values={i: list(column.gaps) for i, column in numbers.items()},  # type: ignore[misc]
        keep_default_na=False,
        skipinitialspace=True,
        skip_blank_lines=False,
        index_col=False,
        low_memory=False,
        **_EXACT,
    )
    if len(frame) != len(block.lines):
        raise ValueError(f"lines {block.lines[0]} to {block.lines[-1]} have a quote out of place")
    return frame


def _learn_gaps(numbers: dict[int, Numbers], frame: pd.DataFrame, decimal: str) -> None:
    for i in map(int, frame.columns):
        gaps = gaps_among_numbers(frame[i].unique(), decimal)
        if gaps is None:
            del numbers[i]
        else:
            numbers[i].gaps |= gaps


def _require_memory(size: float) -> None:
    """A system may kill a process that runs out, and never raise the error."""
    if hasattr(os, "sysconf") and size > os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"):
        raise MemoryError
