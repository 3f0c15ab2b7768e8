"""Formats that know their columns' types: Parquet, Stata, SAS and SPSS."""

from __future__ import annotations

import re
import struct
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from bnpci._data.cells import Cells, Hints, Reading
from bnpci._data.column import Column
from bnpci._data.tables import Table
from bnpci._support.extras import require
from bnpci.files.columns import FileColumns
from bnpci.files.layout import unique_names
from bnpci.files.read_options import ReadOptions
from bnpci.files.source import Source

Labels = Mapping[Any, str]  # of a column's codes
Reader = Callable[[Source, ReadOptions], Table]
_DAMAGE = (OSError, ValueError, EOFError, KeyError, IndexError, OverflowError, struct.error)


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
        return data.column(
            data.schema.get_all_field_indices(stored[i])[stored[:i].count(stored[i])]
        )

    return FileColumns(names, hints, column).table(rows)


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
    return _labelled_table(frame, labels, {}, read_options)


def _through_readstat(kind: str, function: str, source: Source) -> tuple[pd.DataFrame, Any]:
    readstat = require("pyreadstat", "stats", f"reading {kind}")
    with source.seekable() as stream:
        errors = (readstat.ReadstatError, readstat.PyreadstatError)
        frame, about = _guarded(kind, lambda: getattr(readstat, function)(stream), *errors)
    return frame, about


def _spss(source: Source, read_options: ReadOptions) -> Table:
    frame, about = _through_readstat("SPSS", "read_sav", source)
    return _labelled_table(frame, about.variable_value_labels, about.variable_measure, read_options)


def _sas(source: Source, read_options: ReadOptions) -> Table:
    """SAS keeps value labels in a catalogue beside the data."""
    function = "read_xport" if source.head.startswith(b"HEADER") else "read_sas7bdat"
    frame, about = _through_readstat("SAS", function, source)
    beside = [
        Path(source.name).with_suffix(".sas7bcat"),
        Path(source.name).parent / "formats.sas7bcat",
    ]
    sets: Mapping[str, Labels] = {}
    if catalogue := next((path for path in beside if path.is_file()), None):
        opened = Source(catalogue, None, source.limit)
        sets = _through_readstat("SAS catalogue", "read_sas7bcat", opened)[1].value_labels
    labels = {name: sets[key] for name, key in about.variable_to_label.items() if key in sets}
    return _labelled_table(frame, labels, {}, read_options)


def _labelled_table(
    frame: pd.DataFrame,
    labels: Mapping[str, Labels],
    measures: Mapping[str, str],
    read_options: ReadOptions,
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

    return FileColumns(names, hints, content).table(len(frame))


def _with_labels(name: str, series: Any, labels: Labels, measure: str | None, hints: Hints) -> Any:
    """Labelled codes are categories. Where most codes have no label, they stay numbers."""
    values = series.to_numpy(dtype=np.float64, na_value=np.nan)
    spelt = {code: labels.get(code, f"{code:g}") for code in np.unique(values[~np.isnan(values)])}
    unwanted = [code for code, text in spelt.items() if {text, f"{code:g}"} & set(hints.missing)]
    values = np.where(np.isin(values, unwanted), np.nan, values)
    gone = [spelt.pop(code) for code in unwanted]
    named = [code for code in spelt if code in labels]
    if 2 * len(named) <= len(spelt):
        shown = ", ".join(f"{code:g} as {labels[code]!r}" for code in named[:3])
        notes = [f"labels {shown}, but was read as numbers; --missing drops a code"] * bool(named)
        return Reading(Column(name, values), gone, notes)
    texts = list(dict.fromkeys(spelt.values()))
    position = np.array([*map(texts.index, spelt.values()), np.nan])
    codes = position[np.searchsorted(list(spelt), values)]
    return Reading(Column(name, codes, categorical=measure != "ordinal", labels=texts), gone)
