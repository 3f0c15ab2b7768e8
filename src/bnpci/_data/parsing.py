"""What a column of text holds: numbers, dates or labels. Each distinct text is read once."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bnpci._data import dates
from bnpci._data.cells import Cells, Hints, Place, Reading
from bnpci._data.column import Column, Floats, label
from bnpci._data.encoding import (
    EXACT_INTEGERS,
    UniqueIdsError,
    UntestableError,
    from_codes,
    from_integers,
    from_long_integers,
)
from bnpci._data.numbers import column_of_numbers, decimal_mark, exact_value, to_number
from bnpci._support.text import counted

# Missing in any column of a file. Only these spellings are, since Na is sodium and Nat a name.
BLANKS = {"", "NA", "na", "N/A", "n/a", "N/a", "n.a.", "N.A.", "#N/A", "#NA", "<NA>", "NaT"}
BLANKS |= {"NaN", "nan", "NAN", "-nan", "-NaN", "null", "NULL", "Null"}
# Missing among numbers or dates, in any case; elsewhere these could be labels.
_GAPS = {text.lower() for text in BLANKS} | {"none", "missing", "\\n", "?", "*", "**", "***"}
_GAPS |= {".", "..", "...", "-", "--", "---", "–", "—", "…"}
_GAPS |= {"#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!"}
_LONGEST_GAP = max(map(len, _GAPS))
_FEW_VALUES = 10  # More than this are hardly codes for categories.
_PROBES = 200  # distinct texts, which say whether reading all as numbers or dates is worth trying


def means_missing(text: str) -> bool:
    return len(text) <= _LONGEST_GAP and text.lower() in _GAPS


def may_be_answer(text: str) -> bool:
    """Beside 1 and 2 but no 0, "none" is a label. Python's own None is not."""
    return text.lower() == "none" and text != "None"


def values_in(name: Hashable, cells: Cells, place: Place) -> Reading | None:
    """Numbers or dates, or None if the texts are labels."""
    return _Text(name, cells, place, Hints()).as_values()


def interpret(name: Hashable, cells: Cells, place: Place, hints: Hints) -> Reading:
    """A column of a file, where NA is missing among labels too."""
    column = _Text(name, cells, place, hints)
    if hints.order is not None:
        return column.in_order(hints.order)
    return (None if hints.categorical else column.as_values()) or column.as_labels()


class _Text:
    def __init__(self, name: Hashable, cells: Cells, place: Place, hints: Hints) -> None:
        self.name, self.cells, self.place, self.hints = name, cells, place, hints
        self.texts = np.array(cells.texts, dtype=object)
        self.counts = cells.counts()
        self.declared = self._among(hints.missing)
        if codes := set(map(exact_value, hints.missing)) - {None}:
            numbers = (exact_value(text, hints.decimal or ".") for text in cells.texts)
            self.declared |= np.array([number in codes for number in numbers], bool)

    def _among(self, texts: Any) -> NDArray[np.bool_]:
        return np.fromiter(
            map(frozenset(texts).__contains__, self.cells.texts), bool, len(self.texts)
        )

    def _cell(self, position: Any) -> str:
        return f"{self.place(self.cells.first_row(position))} has {self.texts[position]!r}"

    def as_values(self) -> Reading | None:
        is_missing = (
            np.fromiter(map(means_missing, self.cells.texts), bool, len(self.texts)) | self.declared
        )
        (filled,) = np.nonzero(~is_missing)
        texts = self.texts[filled].tolist()
        if not texts:
            return self._reading(np.empty(0), filled, []) if self._blank().all() else None
        if len(texts) <= _FEW_VALUES and self._has_label_among(is_missing & ~self.declared, texts):
            return None
        probes = texts[:: -(-len(texts) // _PROBES)]
        return self._as_dates(filled, texts, probes) or self._as_numbers(filled, texts, probes)

    def _has_label_among(self, is_missing: NDArray[np.bool_], others: list[str]) -> bool:
        from_one = all(text.isdecimal() and text.strip("0") for text in others)
        return any(
            t in self.hints.keep or (from_one and may_be_answer(t)) for t in self.texts[is_missing]
        )

    def _as_numbers(self, filled: Any, texts: list[str], probes: list[str]) -> Reading | None:
        mark = decimal_mark(probes) or decimal_mark(texts[: 10 * _PROBES]) or self.hints.decimal
        if not any(to_number(text, mark or ".") for text in probes):
            return None
        values, notes = column_of_numbers(texts, mark or ".")
        if not self._holds("numbers", filled, np.isnan(values)):
            return None
        unclear = (i for i, text in zip(filled, texts, strict=True) if "," in text)
        if mark is None and (position := next(unclear, None)) is not None:
            raise self._refusal(
                f"{label(self.name)} is unclear: {self._cell(position)}, where the comma may mark "
                "decimals or thousands; give the decimal mark (--decimal)"
            )
        if np.abs(values).max() >= EXACT_INTEGERS:
            exact = [exact_value(text, mark or ".") for text in texts]
            if all(isinstance(value, int) for value in exact):
                values = np.array(exact, dtype=object)
        return self._reading(values, filled, notes)

    def _refusal(self, text: str) -> UntestableError:
        error = UntestableError(text)
        try:
            error.column = self.as_labels().column
        except UniqueIdsError as unique:
            error.column = unique.column
        return error

    def _as_dates(self, filled: Any, texts: list[str], probes: list[str]) -> Reading | None:
        form, found = self.hints.date_format, []
        if form is not None and fits_format(probes, form):
            found = [dates.in_format(texts, form)]
        elif any(map(dates.is_moment, probes)):
            found = dates.readings(texts)
        if not found:
            return None
        best = min(found, key=lambda moments: np.isnat(moments).sum())
        if not self._holds("dates", filled, np.isnat(best)):
            return None
        if len(found) > 1 and not any(np.isnat(moments).any() for moments in found):
            cell = self._cell(filled[np.not_equal(*found).argmax()])
            raise self._refusal(
                f"{label(self.name)} is unclear: {cell}, "
                "which may be day first or month first; give --date-format, such as %d/%m/%Y"
            )
        return self._reading(best, filled, [])

    def _holds(self, kind: str, filled: Any, strays: NDArray[np.bool_]) -> bool:
        """Whether all texts are of this kind. If nearly all are, the rest are errors."""
        if not strays.any():
            return True
        stray_rows, other_rows = (self.counts[filled[each]].sum() for each in (strays, ~strays))
        # Labels such as 1, 2 and "other" have few numbers, and words in many rows.
        common = stray_rows > 1 + len(self.cells.codes) // 20
        if other_rows <= stray_rows or (common and (~strays).sum() <= _FEW_VALUES):
            return False
        raise self._refusal(
            f"{label(self.name)} holds {kind}, but {self._cell(filled[strays.argmax()])}; correct "
            "it, name it as missing (--missing), or read the column as labels (--categorical)"
        )

    def _reading(self, values: NDArray[Any], filled: Any, notes: list[str]) -> Reading:
        encode = from_long_integers if values.dtype == object else from_integers
        column = (
            Column(self.name, values) if values.dtype.kind == "f" else encode(self.name, values)
        )
        by_text = np.full(len(self.texts), np.nan)
        by_text[filled] = column.values
        column.values = by_text[self.cells.codes]
        return Reading(column, [text for text in self.texts[np.isnan(by_text)] if text], notes)

    def _blank(self) -> NDArray[np.bool_]:
        blanks = {""} if self.hints.has_nulls else BLANKS.difference(self.hints.keep)
        return self._among(blanks) | self.declared

    def as_labels(self) -> Reading:
        blank = self._blank()
        texts = [None if gone else text for text, gone in zip(self.cells.texts, blank, strict=True)]
        column = from_codes(self.name, texts, self.cells.codes)
        notes = [
            f"has {self.texts[i]!r} in {counted(self.counts[i], 'row')}, read as missing; "
            f"--keep {self.texts[i]} makes it a label"
            for i in np.flatnonzero(blank & ~self.declared)
            if self.texts[i]
        ]
        spellings = {text.casefold(): text for text in column.labels or ()}
        if odd := [text for text in column.labels or () if spellings[text.casefold()] != text]:
            notes.append(
                f"has {odd[0]!r} and {spellings[odd[0].casefold()]!r}, read as different labels"
            )
        return Reading(column, [text for text in self.texts[blank] if text], notes)

    def in_order(self, order: Sequence[str]) -> Reading:
        rank = {text.casefold(): i for i, text in enumerate(order)}
        rank |= {text: i for i, text in enumerate(order)}
        ranks: Floats = np.array([rank.get(t, rank.get(t.casefold(), np.nan)) for t in self.texts])
        for position in np.flatnonzero(np.isnan(ranks) & ~self.declared):
            if not means_missing(self.texts[position]):
                raise ValueError(
                    f"{label(self.name)} has no place in its order for a label: "
                    f"{self._cell(position)}; add it to --ordered or to --missing"
                )
        column = Column(self.name, ranks[self.cells.codes].astype(np.float64), labels=list(order))
        return Reading(column, [text for text in self.texts[np.isnan(ranks)] if text])


def fits_format(texts: Sequence[str], form: str) -> bool:
    """Numbers must all fit, since a few would by chance."""
    fitting = ~np.isnat(dates.in_format(texts, form))
    return bool(fitting.all() if all(map(to_number, texts)) else fitting.mean() > 0.5)
