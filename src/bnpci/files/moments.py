"""The dates and durations of SAS and SPSS, which are numbers that have such a format."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from bnpci._data.column import Floats

_SECOND, _DAY = 10**6, 86_400 * 10**6  # in microseconds
_FARTHEST = 9 * 10**18  # that 64 bits hold, from either epoch


class Kind(NamedTuple):
    formats: str  # a pattern of their names, which a width may follow
    unit: int
    epoch: str | None  # None for a duration


SPSS = (
    Kind("[AEJS]?DATE|DATETIME|YMDHMS|QYR|MOYR|WKYR", _SECOND, "1582-10-14"),
    Kind("[DM]?TIME", _SECOND, None),
)
SAS = (
    Kind(
        r"DATETIME|DATEAMPM|MDYAMPM|DT[A-Z]+|NLDATM[A-Z]*|(IS|[BE])8601D[NTXZ]",
        _SECOND,
        "1960-01-01",
    ),
    Kind(
        r"DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|WEEKDAT[EX]|WORDDAT[EX]|MONYY|YYMON"
        r"|JULIAN|NLDATE[A-Z]*|(IS|[BE])8601DA",
        _DAY,
        "1960-01-01",
    ),
    Kind(r"TIME|TIMEAMPM|TOD|HHMM|MMSS|HOUR|(IS|[BE])8601T[MZ]", _SECOND, None),
)


def as_moments(values: Floats, form: str | None, kinds: tuple[Kind, ...]) -> Any:
    """The values themselves if the format is no time's, or if some are too far to be times."""
    named = (
        k for k in kinds if re.fullmatch(rf"({k.formats})[0-9]*(\.[0-9]*)?", (form or "").upper())
    )
    if (kind := next(named, None)) is None or (np.abs(values) > _FARTHEST / kind.unit).any():
        return values
    whole = np.floor(values)  # Microseconds since 1582 do not fit a double, so these go apart.
    since = whole.astype("m8[us]") * kind.unit + np.round((values - whole) * kind.unit).astype(
        "m8[us]"
    )
    return since if kind.epoch is None else np.datetime64(kind.epoch, "us") + since
