"""Numbers and dates that are written as text."""

from __future__ import annotations

import datetime
import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Sequence

import numpy as np

from bnpci._data.column import Column, label
from bnpci._data.encoding import from_dates

# Missing in any column of a file.
BLANKS = frozenset(["", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "-nan", "nat", "null"])
# Missing among numbers or dates; elsewhere these could be labels.
GAPS = BLANKS | {"none", "missing", ".", "..", "-", "--", "–", "—", "?", "\\n"}
GAPS |= {"#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!"}

_TRUTHS = {"true": 1.0, "false": 0.0}
_DECORATION = re.compile(r"^[$€£]\s*|\s*[$€£%]$|(?<=\d)[\s'’](?=\d{3}(\D|$))")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_DATE_FORMATS: tuple[str, ...] = (
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%Y/%m/%d",
    "%d-%m-%Y",
    "%m-%d-%Y",
)
_DATE_FORMATS += ("%d/%m/%y", "%m/%d/%y", "%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%b %d, %Y")


def to_number(cell: str, decimal: str = ".") -> float | None:
    other = "," if decimal == "." else "."
    text = _DECORATION.sub("", unicodedata.normalize("NFKC", cell).strip().replace("−", "-"))
    if "_" in text or (other in text and not _GROUPED[decimal].fullmatch(text)):
        return None
    try:
        return float(text.replace(other, "").replace(",", "."))
    except ValueError:
        return _TRUTHS.get(text.lower())


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most cells show for certain, if any does: "1,234" shows neither."""
    lead = sum(
        (to_number(cell, ".") is not None) - (to_number(cell, ",") is not None) for cell in cells
    )
    return None if lead == 0 else "." if lead > 0 else ","


def from_cells(
    name: Hashable, cells: Sequence[str], place: Callable[[int], str], decimal: str | None = None
) -> Column | None:
    """Numbers or dates, or None if the cells are labels. `place` says where a cell is."""
    if decimal != "," and not any("_" in cell for cell in cells):
        try:
            return Column(name, np.array([float(cell or "nan") for cell in cells]))
        except ValueError:
            pass
    distinct = [cell for cell in dict.fromkeys(cells) if cell.strip().lower() not in GAPS]
    if not distinct:
        return None
    mark = decimal_mark(distinct[:2000]) or decimal
    numbers = {cell: to_number(cell, mark or ".") for cell in distinct}
    words = {cell for cell, value in numbers.items() if value is None}
    if words:
        rows = [i for i, cell in enumerate(cells) if cell in words]
        numeric_rows = sum(numbers.get(cell) is not None for cell in cells)
        # Labels such as 1, 2 and "3+" have few numbers, and words in many rows.
        many_numbers = len(numbers) - len(words) > 10
        if numeric_rows <= len(rows) or (not many_numbers and len(rows) > 1 + len(cells) // 20):
            return _parse_dates(name, cells, distinct, place)
        raise ValueError(
            f"{label(name)} holds numbers, but {place(rows[0])} has {cells[rows[0]]!r}; "
            "correct it or leave it empty"
        )
    if mark is None and (unclear := next((cell for cell in distinct if "," in cell), None)):
        raise ValueError(
            f"{label(name)} has {unclear!r} at {place(cells.index(unclear))}, where the comma may "
            "mark decimals or thousands; give the decimal mark (--decimal)"
        )
    return Column(name, np.array([numbers.get(cell) for cell in cells], dtype=np.float64))


def _to_date(cell: str, form: str | None) -> datetime.datetime | None:
    text = cell.strip()
    try:
        if form is None:
            return datetime.datetime.fromisoformat(text) if text[4:5] == "-" else None
        time = ("", " %H:%M", " %H:%M:%S")[min(text.count(":"), 2)]
        return datetime.datetime.strptime(text, form + time)
    except ValueError:
        return None


def _parse_dates(
    name: Hashable, cells: Sequence[str], distinct: list[str], place: Callable[[int], str]
) -> Column | None:
    forms = [
        form for form in (None, *_DATE_FORMATS) if any(_to_date(c, form) for c in distinct[:3])
    ]
    readings = [{cell: _to_date(cell, form) for cell in distinct} for form in forms]
    whole = [reading for reading in readings if all(reading.values())]
    if not whole:
        best = max(readings, key=lambda reading: sum(map(bool, reading.values())), default={})
        strays = [cell for cell, date in best.items() if date is None]
        if 2 * len(strays) >= len(best):
            return None
        raise ValueError(
            f"{label(name)} holds dates, but {place(cells.index(strays[0]))} has {strays[0]!r}"
        )
    if unclear := [cell for cell in distinct if whole[0][cell] != whole[-1][cell]]:
        raise ValueError(
            f"{label(name)} has {unclear[0]!r} at {place(cells.index(unclear[0]))}, which may be "
            "day first or month first; write dates as year-month-day"
        )
    return from_dates(name, [whole[0].get(cell) for cell in cells])
