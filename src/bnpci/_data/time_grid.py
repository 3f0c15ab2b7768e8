"""Times as whole steps of a regular grid."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from bnpci._data.column import Column, Floats, label

# A spacing may miss a whole number of steps by this much of one, as months, changes of the clock
# and a logger's delays make it. Each further step adds a little, since the step is only estimated.
_TOLERANCE, _TOLERANCE_PER_STEP = 0.15, 0.002
_LEAST_SINGLE_STEPS = 0.25  # With fewer, any fine enough grid would hold the times.
_DAY = 86_400
_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": _DAY, "week": 7 * _DAY}
_SECONDS |= {"month": 2_629_746, "quarter": 7_889_238, "year": 31_556_952}
_WEEKS_TO_SEE_DAYS_OFF = 3


@dataclass(frozen=True)
class TimeGrid:
    column: Column
    steps: Floats  # by row; NaN where the time or the unit is missing
    step: str  # in words, such as "1 month"

    def time_at(self, step: float) -> Any:
        """The first of the user's times from that step on."""
        later = np.where(self.steps >= step, self.steps, np.inf)
        return _shown(self.column, self.column.values[later.argmin()])


def on_grid(time: Column, units: Floats | None) -> TimeGrid:
    """Each unit's times may start anywhere, but all have the same step."""
    if time.categorical:
        raise ValueError(
            f"time must hold dates, numbers or ordered labels, but {label(time.name)} has "
            "unordered labels; convert it, or give its format (--date-format)"
        )
    if np.isinf(time.values).any():
        raise ValueError(f"time must be finite, but {label(time.name)} is not")
    unit = np.zeros(len(time.values)) if units is None else units
    (rows,) = np.nonzero(~np.isnan(time.values + unit))
    rows = rows[np.lexsort((time.values[rows], unit[rows]))]
    times, within = time.values[rows], np.diff(unit[rows]) == 0
    spacings, ends = np.diff(times)[within], times[1:][within]
    if len(spacings) == 0:
        raise ValueError(
            f"{label(time.name)} must have several times for each unit, got one or none"
        )
    if not spacings.all():
        remedy = (
            ""
            if units is not None
            else "give clusters= (--clusters) if the rows come from several units, or else "
        )
        raise ValueError(
            f"{label(time.name)} has {_shown(time, ends[spacings.argmin()])} more than once"
            f"{'' if units is None else ' in one unit'}; {remedy}keep one row for each time"
        )
    size = _step_size(time, spacings, ends)
    advances = np.zeros(len(times))
    advances[1:][within] = np.rint(spacings / size)
    counted = advances.cumsum()
    first = np.maximum.accumulate(np.arange(len(times)) * np.append(True, ~within))
    steps = np.full(len(unit), np.nan)
    steps[rows] = np.rint((times[first] - times.min()) / size) + counted - counted[first]
    words = _step_in_words(time, size)
    if words == "1 day" and (closed := _without_days_off(steps)) is not None:
        return TimeGrid(time, closed, "1 working day")
    return TimeGrid(time, steps, words)


def _step_size(time: Column, spacings: Floats, ends: Floats) -> float:
    common = np.quantile(spacings, _LEAST_SINGLE_STEPS, method="lower")
    size = float(spacings[np.abs(spacings / common - 1) <= 2 * _TOLERANCE].mean())
    steps = spacings / size
    misses = np.abs(steps - np.maximum(np.rint(steps), 1)) - _TOLERANCE_PER_STEP * steps
    if misses.max() > _TOLERANCE:
        raise ValueError(
            f"the times in {label(time.name)} lie on no regular grid: a usual step is "
            f"{_step_in_words(time, size)}, but {_shown(time, ends[misses.argmax()])} comes "
            f"{steps[misses.argmax()]:.3g} steps after the time before it; average the rows within "
            "regular periods, as pandas' resample does, or leave out time= to take them in turn"
        )
    return size


def _without_days_off(days: Floats) -> Floats | None:
    """Days of the week that never occur are no gaps."""
    weekdays = np.unique(days[~np.isnan(days)] % 7)
    if len(weekdays) == 7 or np.nanmax(days) < 7 * _WEEKS_TO_SEE_DAYS_OFF:
        return None
    closed: Floats = days // 7 * len(weekdays) + np.searchsorted(weekdays, days % 7)
    return closed


def _step_in_words(time: Column, size: float) -> str:
    if time.kind not in ("dates", "times"):
        return f"{size:.4g}"
    tick = np.ones((), time.origin.dtype.str.replace("M8", "m8"))
    seconds = size * int(tick.astype("m8[ns]").astype(np.int64)) / 1e9
    name = next((n for n in reversed(_SECONDS) if seconds >= 0.95 * _SECONDS[n]), "second")
    number = seconds / _SECONDS[name]
    number = round(number) if abs(number - round(number)) < 0.05 * number else number
    return f"{number:.3g} {name}{'s' * (number != 1)}"


def _shown(time: Column, value: float) -> Any:
    shown = time.in_user_units(value)
    if isinstance(shown, np.datetime64):
        return str(np.datetime_as_string(shown, "auto"))
    return f"{shown:.10g}" if isinstance(shown, float) else shown
