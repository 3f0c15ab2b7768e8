"""Blocks of delimited text to columns, by pandas' compiled parser."""

from __future__ import annotations

import io
import os
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bnpci import _core
from bnpci._data.cells import Cells
from bnpci._data.parsing import means_missing
from bnpci._support.checks import thread_count
from bnpci.files.plain import DATE_BYTES, Plain
from bnpci.files.row_filter import Block

# Before 3.1, the default converter could be wrong in the last digit.
_IS_OLD = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if _IS_OLD else {}
_BYTES_A_CELL = 16  # in a block's part, and again in the whole column
_REUSED_BYTES = 31 * 2**20  # just under the most that it will keep
_MOST_THREADS = 4  # One thread cannot prepare blocks for more.

Wanted = Mapping[int, Plain | None]  # by a column's position; None for text


class Values(NamedTuple):
    values: Any
    missing_texts: Iterable[str]


@dataclass
class Parsed:
    """By a column's position. One that looked plain, and was not, is in neither."""

    plain: dict[int, Values]
    cells: dict[int, Cells]
    lines: list[Sequence[int]]


def parse(
    blocks: Iterable[Block],
    width: int,
    wanted: Wanted,
    decimal: str,
    expected: Callable[[int], float],
) -> Parsed:
    """`expected` projects an amount to the end of the file."""
    parts: dict[int, list[Any]] = {i: [] for i in wanted}
    lines: list[Sequence[int]] = []
    running: deque[Future[dict[int, Any]]] = deque()

    def collect() -> None:
        for i, part in running.popleft().result().items():
            if part is None:
                parts.pop(i, None)
            elif i in parts:
                parts[i].append(part)

    # Once glibc has freed this much, untouched, it keeps the parser's buffers from block to block.
    bytes(_REUSED_BYTES)
    threads = min(thread_count(-1), _MOST_THREADS)
    with ThreadPoolExecutor(threads) as pool:
        for block in filter(lambda each: each.lines, blocks):
            lines.append(block.lines)
            _require_memory(expected(_BYTES_A_CELL * len(wanted) * sum(map(len, lines))))
            running.append(
                pool.submit(_columns, block, width, decimal, {i: wanted[i] for i in parts})
            )
            if len(running) > threads:
                collect()
        while running:
            collect()
        read_whole = list(parts) if lines else []
        whole = dict(
            zip(read_whole, pool.map(lambda i: _joined(parts.pop(i)), read_whole), strict=True)
        )
    plain = {i: each for i, each in whole.items() if isinstance(each, Values)}
    return Parsed(plain, {i: each for i, each in whole.items() if isinstance(each, Cells)}, lines)


def _joined(parts: list[Any]) -> Values | Cells:
    if isinstance(parts[0], Cells):
        return Cells.joined(parts)
    missing_texts = {text for part in parts for text in part.missing_texts}
    return Values(np.concatenate([part.values for part in parts]), missing_texts)


def _with_missing_texts(block: Block, width: int, wanted: Wanted) -> Wanted:
    """Each plain column learns those that this block has, which saves parsing it again."""
    is_plain = [wanted.get(i) is not None for i in range(width)]
    if not any(is_plain):
        return wanted
    words = _core.words_by_column(block.text, block.delimiter, is_plain)

    def taught(plain: Plain, own: list[bytes]) -> Plain:
        texts = filter(means_missing, (word.decode() for word in own))
        return replace(plain, missing_texts={*plain.missing_texts, *texts})

    return {i: plain and taught(plain, words[i]) for i, plain in wanted.items()}


def _columns(block: Block, width: int, decimal: str, wanted: Wanted) -> dict[int, Any]:
    """`Values` or `Cells`; or None for a column that is not plain after all."""
    read, wanted = partial(_read, block, width, decimal), _with_missing_texts(block, width, wanted)
    found: dict[int, Any] = {}
    for i, column in read(wanted).items():
        if (plain := wanted[i]) is None:
            found[i] = Cells.of(column) if pd.api.types.is_string_dtype(column) else None
        else:
            values = plain.values_in(column)
            found[i] = None if values is None else Values(values, plain.missing_texts)
    misread = {i: None for i, plain in wanted.items() if plain is None and found[i] is None}
    for i, column in read(misread, as_text=True).items():  # text that the parser took for numbers
        found[i] = Cells.of(column)
    return found


def _read(block: Block, width: int, decimal: str, wanted: Wanted, as_text: bool = False) -> Any:
    if not wanted:
        return {}
    dates = [i for i, plain in wanted.items() if plain and plain.dates]
    missing_texts: Any = {
        i: list(plain.missing_texts) for i, plain in wanted.items() if plain and i not in dates
    }
    frame: Any = pd.read_csv(
        io.BytesIO(block.text),
        sep=block.delimiter,
        decimal=decimal,
        header=None,
        names=list(range(width)),
        usecols=list(wanted),
        dtype=object if as_text else dict.fromkeys(dates, DATE_BYTES),
        na_values=missing_texts,
        keep_default_na=False,
        skipinitialspace=block.padded,
        skip_blank_lines=False,
        index_col=False,
        low_memory=False,
        **_EXACT,
    )
    if len(frame) != len(block.lines):
        raise ValueError(f"lines {block.lines[0]} to {block.lines[-1]} have a quote out of place")
    return frame


def _require_memory(size: float) -> None:
    """A system may kill a process that runs out, and never raise the error."""
    if hasattr(os, "sysconf") and size > os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"):
        raise MemoryError
