"""Formats that know their columns' types: Parquet, Stata, SAS and SPSS."""

from __future__ import annotations

import codecs
import re
import struct
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import IO, Any

import numpy as np
import pandas as pd

from bnpci._data.cells import Cells, Hints, Reading
from bnpci._data.column import Column
from bnpci._data.tables import Table
from bnpci._support.extras import require
from bnpci.files import moments
from bnpci.files.columns import FileColumns, spelling, stored_codes
from bnpci.files.dialect import GUESSED, NOT_ENCODED
from bnpci.files.layout import unique_names
from bnpci.files.read_options import ReadOptions
from bnpci.files.source import Source

Labels = Mapping[Any, str]  # of a column's codes
Reader = Callable[[Source, ReadOptions], Table]
_DAMAGE = (OSError, ValueError, EOFError, KeyError, IndexError, OverflowError, struct.error)
_LEGACY = "cp1252"
_UNICODE_STATA = rb"<stata_dta><header><release>(11[89]|1[2-9])"


def reader_for(head: bytes) -> Reader | None:
    readers: dict[bytes, Reader] = {
        rb"PAR1.*\0": _parquet,
        rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01": _stata,
        rb"\$FL[23]": _spss,
        rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB": _sas,
    }
    return next((read for magic, read in readers.items() if re.match(magic, head, re.DOTALL)), None)


def _guarded(kind: str, read: Callable[[], Any], *errors: type[Exception]) -> Any:
    errors += _DAMAGE
    try:
        return read()
    except errors as error:
        raise ValueError(f"the {kind} file is damaged or cut short: {error}") from error


def _parquet(source: Source, read_options: ReadOptions) -> Table:
    parquet = require("pyarrow.parquet", "parquet", "reading Parquet")
    with source.seekable() as stream:
        file = _guarded("Parquet", lambda: parquet.ParquetFile(stream))
        stored = [n for n in file.schema_arrow.names if not n.startswith("__index_level")]
        names = unique_names(stored)
        hints, rows = read_options.hints(names), file.metadata.num_rows
        source.require_within_limit(8 * rows * len(hints))
        data = _guarded("Parquet", lambda: file.read(list({stored[i]: 0 for i in hints})))

    def column(i: int) -> Any:
        place = data.schema.get_all_field_indices(stored[i])[stored[:i].count(stored[i])]
        return _cells_if_text(data.column(place))

    hints = {i: replace(each, has_nulls=True) for i, each in hints.items()}
    return FileColumns(names, hints, column).table(rows)


def _cells_if_text(column: Any) -> Any:
    is_dictionary = hasattr(column.type, "index_type")
    kind = column.type.value_type if is_dictionary else column.type
    if str(kind) not in ("string", "large_string", "string_view") or (
        is_dictionary and column.type.ordered
    ):
        return column
    return Cells.of(column.to_pandas().astype(object).fillna("").to_numpy())


def _stata(source: Source, read_options: ReadOptions) -> Table:
    def read(stream: IO[bytes]) -> tuple[pd.DataFrame, dict[str, Labels]]:
        reader: Any = pd.read_stata(stream, convert_categoricals=False, iterator=True)
        with reader:
            frame, sets = reader.read(), reader.value_labels()
            # pandas' own conversion refuses labels that repeat, which surveys often have.
            set_names = reader._lbllist
        return frame, {c: sets[n] for c, n in zip(frame, set_names, strict=True) if n in sets}

    with source.seekable() as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore", UnicodeWarning)
        frame, labels = _guarded("Stata", lambda: read(stream))
    guesses: list[str] = []
    if not re.match(_UNICODE_STATA, source.head):
        frame, labels, guesses = _recoded(frame, labels, read_options.encoding)
    return _labelled_table(frame, labels, {}, read_options, guesses)


def _recoded(
    frame: pd.DataFrame, labels: Mapping[str, Labels], encoding: str | None
) -> tuple[pd.DataFrame, dict[str, Labels], list[str]]:
    """pandas takes the text of an old Stata file for Latin-1."""
    guesses: set[str] = set()

    def text(cell: Any) -> Any:
        if not isinstance(cell, str) or cell.isascii():
            return cell
        if encoding is None:
            guesses.add(GUESSED.format(_LEGACY))
        try:
            return cell.encode("latin-1").decode(encoding or _LEGACY)
        except UnicodeError:
            if encoding is None:  # one of the five bytes that Windows-1252 leaves out
                return cell
            raise ValueError(NOT_ENCODED.format(encoding)) from None

    for name in frame.select_dtypes(exclude=["number", "datetime"]):
        frame[name] = frame[name].map(text)
    own: dict[str, Labels] = {
        text(c): {k: text(v) for k, v in each.items()} for c, each in labels.items()
    }
    return frame.rename(columns=text), own, list(guesses)


def _through_readstat(
    kind: str, function: str, source: Source, encoding: str | None, **options: Any
) -> tuple[pd.DataFrame, Any, list[str]]:
    """The data, what describes them, and a note if their encoding was guessed."""
    readstat = require("pyreadstat", "stats", f"reading {kind}")
    errors = (readstat.ReadstatError, getattr(readstat, "PyreadstatError", readstat.ReadstatError))

    def read(encoding: str | None) -> Any:
        # ReadStat does not know Python's aliases.
        named = encoding and codecs.lookup(encoding).name
        with source.seekable() as stream:
            call = getattr(readstat, function)
            return _guarded(kind, lambda: call(stream, encoding=named, **options), *errors)

    try:
        return *read(encoding), []
    except ValueError as error:
        if not re.search("codec|byte sequence", str(error)):
            raise
        if encoding is not None:
            raise ValueError(NOT_ENCODED.format(encoding)) from error
    return *_through_readstat(kind, function, source, _LEGACY, **options)[:2], [
        GUESSED.format(_LEGACY)
    ]


def _with_moments(frame: pd.DataFrame, about: Any, kinds: tuple[moments.Kind, ...]) -> pd.DataFrame:
    """pyreadstat's own conversion wraps durations at a day, and fails on one far date."""
    for name in frame.select_dtypes("float64"):
        form = about.original_variable_types.get(name)
        frame[name] = moments.as_moments(frame[name].to_numpy(), form, kinds)
    return frame


def _spss(source: Source, read_options: ReadOptions) -> Table:
    frame, about, guesses = _through_readstat(
        "SPSS", "read_sav", source, read_options.encoding, disable_datetime_conversion=True
    )
    frame = _with_moments(frame, about, moments.SPSS)
    return _labelled_table(
        frame, about.variable_value_labels, about.variable_measure, read_options, guesses
    )


def _sas(source: Source, read_options: ReadOptions) -> Table:
    """SAS keeps value labels in a catalogue beside the data."""
    function = "read_xport" if source.head.startswith(b"HEADER") else "read_sas7bdat"
    encoding = read_options.encoding
    frame, about, guesses = _through_readstat(
        "SAS", function, source, encoding, disable_datetime_conversion=True
    )
    sets: Mapping[str, Labels] = {}
    if catalogue := source.beside(".sas7bcat", "formats"):
        sets = _through_readstat("SAS catalogue", "read_sas7bcat", catalogue, encoding)[
            1
        ].value_labels
    labels = {name: sets[key] for name, key in about.variable_to_label.items() if key in sets}
    return _labelled_table(
        _with_moments(frame, about, moments.SAS), labels, {}, read_options, guesses
    )


def _labelled_table(
    frame: pd.DataFrame,
    labels: Mapping[str, Labels],
    measures: Mapping[str, str],
    read_options: ReadOptions,
    guesses: Sequence[str],
) -> Table:
    names = unique_names(list(map(str, frame.columns)))
    hints = read_options.hints(names)

    def content(i: int) -> Any:
        series, name = frame.iloc[:, i], names[i]
        if series.dtype.kind in "fiu" and name in labels:
            return _with_labels(name, series, labels[name], measures.get(name), hints[i])
        if (
            pd.api.types.infer_dtype(series) == "string"
        ):  # These formats write a missing text as "".
            return Cells.of([labels.get(name, {}).get(text, text) for text in series.fillna("")])
        return series

    return FileColumns(names, hints, content).table(len(frame), surprising=guesses)


def _with_labels(name: str, series: Any, labels: Labels, measure: str | None, hints: Hints) -> Any:
    """Labelled codes are categories. Where most codes have no label, they stay numbers."""
    values = series.to_numpy(dtype=np.float64, na_value=np.nan)
    spelt = {
        code: labels.get(code, spelling(code, series.dtype == np.float32))
        for code in np.unique(values[~np.isnan(values)])
    }
    declared = {code for text in hints.missing for code in stored_codes(text, values)}
    unwanted = [code for code, text in spelt.items() if code in declared or text in hints.missing]
    values = np.where(np.isin(values, unwanted), np.nan, values)
    gone = [spelt.pop(code) for code in unwanted]
    named = [code for code in spelt if code in labels]
    if 2 * len(named) <= len(spelt):
        shown = ", ".join(f"{spelling(code)} as {labels[code]!r}" for code in named[:3])
        notes = [f"labels {shown}, but was read as numbers; --missing drops a code"] * bool(named)
        return Reading(Column(name, values), gone, notes)
    texts = list(dict.fromkeys(spelt.values()))
    position = np.array([*map(texts.index, spelt.values()), np.nan])
    codes = position[np.searchsorted(list(spelt), values)]
    return Reading(Column(name, codes, categorical=measure != "ordinal", labels=texts), gone)
