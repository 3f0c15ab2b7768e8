"""Dates and times as people write them."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Moments = NDArray[Any]  # datetime64 or timedelta64, in microseconds; NaT where a text is neither

_MONTHS = "january february march april may june july august september october november december"
_MONTH = {
    name[:n]: number for number, name in enumerate(_MONTHS.split(), 1) for n in (3, 4, len(name))
}
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_CLOCK = re.compile(
    r"""(?:^|(?<=[\sT]))(\d{1,4})(?::([0-5]\d)(?::([0-5]\d)([.,]\d{1,9})?)?|(?=\s?[ap]\.?m))
    \s?([ap]\.?m\.?)?\s?(?:z|utc|gmt)?(?:([-+])(\d\d):?(\d\d)?)?$""",
    re.VERBOSE | re.IGNORECASE,
)
_LAP = re.compile(r"(\d{1,3}):([0-5]\d[.,]\d{1,6})")  # minutes and seconds
_IGNORED = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|(?<=\d)(st|nd|rd|th)\b|\b(of|at)\b|(?<=\d)t$|[年月日]"
)
# Each shape of a day, with the meanings that its fields may have; day first before month first.
# M is a month's name, Y a year of four digits, and n any shorter number.
_SHAPES = {
    "Ynn": ["ymd"],
    "nnY": ["dmy", "mdy"],
    "nnn": ["dmy", "mdy"],
    "nMY": ["dmy"],
    "nMn": ["dmy"],
    "MnY": ["mdy"],
    "Mnn": ["mdy"],
    "YMn": ["ymd"],
    "Yn": ["ym", "ys"],  # s: the end of a season, as in 2015-16
    "nY": ["my"],
    "MY": ["my"],
    "YM": ["ym"],
    "Mn": ["my"],
    "Ymn": ["y.m"],
    "Yqn": ["y.q"],
    "qnY": [".qy"],
    "Ywn": ["y.w"],
}
# Two digits are a year only where a version or a code is unlikely: 1/2/24, 01.02.24 or Jan-24.
_SHORT_YEARS = re.compile(r"\d\d?/\d\d?/\d\d|\d\d([-.])\d\d\1\d\d|[a-z]+-\d\d")
_MONTH_AND_YEAR = re.compile(r"\d{4}\s*[-/ ]\s*\d\d?|\d\d?[-/]\d{4}")
_FIRST_CENTURY_YEAR = 69  # as in POSIX
_NEVER = np.iinfo(np.int64).min
_SECOND = 1_000_000
_LONGEST = 60  # characters


def is_moment(text: str) -> bool:
    day, clock = _split(text)
    return bool(_days(day)) if day else clock is not None


def readings(texts: Sequence[str]) -> list[Moments]:
    """What the texts may mean: one reading, or two if the order of day and month matters."""
    if _ISO.match(texts[0]):
        known = _parse(texts, "ISO8601")
        # pandas would also take a bare year, or the word "now".
        if not np.isnat(known).any() and min(map(len, texts)) >= len("2000-01-01"):
            return [known]
    days, clocks = zip(*map(_split, texts), strict=True)
    if 2 * days.count("") > len(days):
        return [_durations(texts, days, clocks)]
    codes, distinct = pd.factorize(np.array(days, dtype=object))
    meanings = [_days(day) for day in distinct]
    time = np.array([clock or 0 for clock in clocks], dtype="timedelta64[us]")
    if all("ys" in each for each in meanings):
        meanings = [{"ym": each["ys"]} for each in meanings]
    found = []
    for unread in ({"?mdy", "ys"}, {"?dmy", "ys"}):
        chosen = [next((d for k, d in each.items() if k not in unread), None) for each in meanings]
        found.append(np.array(chosen, dtype="datetime64[D]")[codes] + time)
    return found[:1] if np.array_equal(found[0], found[1], equal_nan=True) else found


def in_format(texts: Sequence[str], form: str) -> Moments:
    try:
        return _parse(texts, form)
    except (ValueError, re.error) as error:
        raise ValueError(f"date_format must be such as %d/%m/%Y, got {form!r}: {error}") from None


def _parse(texts: Sequence[str], form: str) -> Moments:
    parsed = pd.to_datetime(
        np.array(texts, object), format=form, utc=True, errors="coerce", cache=False
    )
    return parsed.tz_convert(None).to_numpy("datetime64[us]")


def _durations(texts: Sequence[str], days: Sequence[str], clocks: Sequence[int | None]) -> Moments:
    ticks = np.array([_NEVER if d or c is None else c for d, c in zip(days, clocks, strict=True)])
    short = np.array([text.count(":") == 1 and not _LAP.match(text) for text in texts]) & (
        ticks != _NEVER
    )
    # Beside 1:02:03, the text 59:30 is minutes and seconds.
    if any(text.count(":") == 2 for text in texts) and (ticks[short] > 24 * 3600 * _SECOND).any():
        ticks[short] //= 60
    return ticks.astype(np.int64).view("timedelta64[us]")


def _split(text: str) -> tuple[str, int | None]:
    """The day's text, and the microseconds since its midnight in UTC."""
    if lap := _LAP.fullmatch(text):
        return "", round(_SECOND * (60 * int(lap[1]) + float(lap[2].replace(",", "."))))
    if len(text) > _LONGEST or not (clock := _CLOCK.search(text)):
        return text, None
    hours, minutes, seconds, fraction, half, sign, zone_hours, zone_minutes = clock.groups("")
    day, hour = text[: clock.start()], int(hours)
    if (half and not 1 <= hour <= 12) or (day and hour > 24) or (sign and not day):
        return text, None
    if half:
        hour = hour % 12 + 12 * (half[0] in "pP")
    zone = int(f"{sign}1") * (60 * int(zone_hours or 0) + int(zone_minutes or 0))
    whole = 60 * (60 * hour + int(minutes or 0) - zone) + int(seconds or 0)
    return day, whole * _SECOND + int(fraction[1:7].ljust(6, "0"))


@lru_cache(maxsize=4096)
def _days(text: str) -> dict[str, datetime.date]:
    """The days that a text may mean, by the order of its fields; a ? marks rival orders."""
    if len(text) > _LONGEST:
        return {}
    text = _IGNORED.sub(" ", text.lower()).strip(" ,")
    fields = re.findall(r"[0-9]+|[a-z]+|[^-/., ]", text)
    shape = "".join(map(_shape_of, fields))
    if (shape in ("nnn", "Mn") and not _SHORT_YEARS.fullmatch(text)) or (
        shape in ("Yn", "nY") and not _MONTH_AND_YEAR.fullmatch(text)
    ):
        return {}
    found = {}
    for order in _SHAPES.get(shape, []):
        parts = {k: _MONTH.get(f) or int(f) for k, f in zip(order, fields, strict=True) if k != "."}
        if "Y" not in shape:
            parts["y"] += 1900 if parts["y"] >= _FIRST_CENTURY_YEAR else 2000
        if day := _day(parts):
            found["?" * shape.startswith("nn") + order] = day
    return found


def _shape_of(field: str) -> str:
    if field.isascii() and field.isdigit():
        return {1: "n", 2: "n", 4: "Y"}.get(len(field), "!")
    return "M" if field in _MONTH else field if field in ("m", "q", "w") else "!"


def _day(parts: dict[str, int]) -> datetime.date | None:
    if "s" in parts and parts["s"] != (parts["y"] + 1) % 100:
        return None
    try:
        if "w" in parts:
            return datetime.date.fromisocalendar(parts["y"], parts["w"], 1)
        month = parts.get("m", 3 * parts.get("q", 1) - 2)
        return datetime.date(parts["y"], month, parts.get("d", 1))
    except ValueError:
        return None
