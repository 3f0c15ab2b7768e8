"""Numbers as people write them: grouped, with a currency or a unit, or as a bound."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from bnpci._data.column import Floats

_TRUTHS = {"true": 1.0, "false": 0.0}
_SYMBOL = r"[$¢£¤¥֏৳฿\u20a0-\u20c0]"
_CURRENCY = rf"[A-Z]{{0,3}}{_SYMBOL}|(?:[A-Z]{{3}}|kr\.?|Rs\.?)(?=\s)"
_WRITTEN = re.compile(
    rf"""(?P<bound>[<>]=?|[≤≥])?\s*
    (?P<sign>[-+(])?\s*(?P<currency>{_CURRENCY})?\s*(?P<inner_sign>[-+(])?
    (?P<digits>[.,]?\d(?:[\d.,]|[\s'’](?=\d{{3}}(?!\d)))*(?:[eE][-+]?\d+)?)
    (?P<inner_end>\))?\s*
    (?P<unit>(?:{_SYMBOL}|[%‰°]\s?[CFK]?|[^\W\d_]+[23]?)(?:[/·^.-]?[^\W\d_]+\^?[23]?){{0,3}}?\.?)?
    \s*(?P<end>[-+)])?""",
    re.VERBOSE,
)
_WHOLE = re.compile(r"[-+]?[0-9]{1,100}")
_SPACERS = re.compile(r"[\s'’]")
_ACCOUNTING_ZERO = re.compile(rf"({_CURRENCY})\s*-|-\s*({_SYMBOL})")
_GROUPED = {
    ".": re.compile(r"[1-9]\d{0,2}(,\d{2})*(,\d{3})+(\.\d*)?"),  # Pairs are India's lakhs.
    ",": re.compile(r"[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_CODE = re.compile(r"\d+[A-Za-z]+")  # 12a or 3rd, unless the whole column has those letters
_SURE_CODE = re.compile(r"\d+(?![gmshlL])[A-Za-z]")  # Few single letters are usual units.
_LONGEST = 100  # characters; this bounds the patterns' work


class Number(NamedTuple):
    value: float
    unit: str = ""
    form: str = ""  # one of < ≤ > ≥, or ( for an accountant's negative


def to_number(text: str, decimal: str = ".") -> Number | None:
    if decimal == "." and "_" not in text:
        try:
            return Number(float(text))
        except ValueError:
            pass
    if len(text) > _LONGEST or _SURE_CODE.fullmatch(text):
        return None
    text = text.strip()
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    if parts := _WRITTEN.fullmatch(text):
        return _from_parts(parts, decimal)
    if zero := _ACCOUNTING_ZERO.fullmatch(text):
        return Number(0.0, zero[1] or zero[2])
    word = text.lower().replace("∞", "inf")
    if word.lstrip("+-") in ("inf", "infinity") and word[1] not in "+-":
        return Number(float(word))
    return Number(_TRUTHS[word]) if word in _TRUTHS else None


def exact_value(text: str, decimal: str = ".") -> float | None:
    """A whole number keeps all its digits."""
    if _WHOLE.fullmatch(text):
        return int(text)
    number = to_number(text, decimal)
    return None if number is None else number.value


def _from_parts(parts: re.Match[str], decimal: str) -> Number | None:
    bound, sign, currency, inner_sign, digits, inner_end, unit, end = parts.groups("")
    other = "," if decimal == "." else "."
    if other in digits and not _GROUPED[decimal].fullmatch(digits):
        return None
    try:
        value = float(_SPACERS.sub("", digits).replace(other, "").replace(",", "."))
    except ValueError:
        return None
    # Litres and metres have no plural, so only longer names lose an s.
    unit = currency + (unit.removesuffix("s") if len(unit) > 3 else unit)
    form = bound.replace("<=", "≤").replace(">=", "≥")
    match sign + inner_sign, inner_end + end:
        case "" | "+", "":
            return Number(value, unit, form)
        case "-", "":
            return Number(-value, unit, form)
        case "", "+" if not form:
            return Number(value, unit, "≥")
        case "(", ")" if not form:
            return Number(-value, unit, "(")
        case "", "-" if not form and decimal in digits:  # A whole number would be a grade.
            return Number(-value, unit)
    return None


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The mark that most texts show for certain, if any does: "1,234" shows neither."""
    marked = (text for text in texts if "." in text or "," in text)
    lead = sum((to_number(t, ".") is not None) - (to_number(t, ",") is not None) for t in marked)
    return None if lead == 0 else "." if lead > 0 else ","


def column_of_numbers(texts: Sequence[str], decimal: str) -> tuple[Floats, list[str]]:
    """The values of distinct texts, NaN for those that do not belong, and what was decided."""
    numbers = [to_number(text, decimal) for text in texts]
    unit = _usual_unit(texts, numbers)
    # Spreadsheets leave a symbol off some cells, but a unit in letters has to be on all.
    optional = not unit[-1:].isalpha()
    numbers = [
        n if n and (n.unit == unit or (not n.unit and (optional or n.value == 0))) else None
        for n in numbers
    ]
    exact = {n.value for n in numbers if n and not n.form}
    values = np.array([n.value if n and exact else np.nan for n in numbers], dtype=np.float64)
    notes = [f"was read as numbers in {unit!r}"] if unit else []
    bounds = [(i, n) for i, n in enumerate(numbers) if n and n.form not in ("", "(")]
    if bounds and exact:
        steps = np.diff(np.unique(values[np.isfinite(values)]))
        half_step = steps.min() / 2 if len(steps) else 0.5
        for i, bound in bounds:
            if bound.form in "<>" or bound.value in exact:
                values[i] += half_step if bound.form in ">≥" else -half_step
        notes.append(f"has bounds such as {texts[bounds[0][0]]!r}, read as ties at that end")
    return values, notes


def _usual_unit(texts: Sequence[str], numbers: Sequence[Number | None]) -> str:
    units = Counter(n.unit for n in numbers if n and n.value != 0)
    if len(units) > 1:
        pairs = zip(texts, numbers, strict=True)
        units = Counter(n.unit for t, n in pairs if n and n.value != 0 and not _CODE.fullmatch(t))
    if not units:
        return ""
    symbols = [unit for unit, _ in units.most_common() if unit and not unit[-1].isalpha()]
    usual = units.most_common(1)[0][0]
    return usual or next(iter(symbols), "")
