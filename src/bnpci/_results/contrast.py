"""An effect in the outcome's own units."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from bnpci._data.column import Column
from bnpci._output.text import number_text
from bnpci._support.pickling import public
from bnpci._support.text import plain_name, printable

Kind = Literal["difference", "risk ratio", "slope"]
_KINDS: tuple[Kind | None, ...] = (None, "difference", "risk ratio", "slope")  # as in capi.h
# Below this, Z tells the groups apart in most rows.
_LEAST_OVERLAP = 0.5
COLUMNS = ["contrast_kind", "contrast", "contrast_low", "contrast_high", "outcome", "levels"]


@public
@dataclass(frozen=True, kw_only=True)
class Contrast:
    """By how much the outcome differs with the exposure, adjusted for Z.

    X is the exposure and Y the outcome, unless only Y has two values. Rows count by how freely the
    exposure varies at their Z, so those where only one group occurs do not count.

    Attributes:
        kind: "difference" for two groups, "risk ratio" if the outcome has two values too, and
            "slope" for two measured columns.
        estimate: of the later level against the earlier, or for each unit of the exposure.
        interval: its 95% interval. A ratio's may reach 0 or infinity.
        unadjusted: the same estimate without Z.
        exposure: its column's name.
        outcome: the same.
        levels: the exposure's earlier and later value; None for a slope.
        means: the outcome's adjusted mean or risk at each level; None for a slope or for dates.
        event: for a risk ratio, the outcome's later value, whose risk it is.
        overlap: the share of the exposure's variance that Z leaves.
        unit: "days" for an outcome of dates, and "seconds" for one of times.
        per: the same for the exposure of a slope.
    """

    kind: Kind
    estimate: float
    interval: tuple[float, float]
    unadjusted: float
    exposure: Hashable
    outcome: Hashable
    levels: tuple[Any, Any] | None = None
    means: tuple[float, float] | None = None
    event: Any = None
    overlap: float = 1.0
    unit: str | None = None
    per: str | None = None

    @property
    def sign(self) -> int:
        """1 or -1 if the whole interval lies on that side of no effect, and otherwise 0."""
        none = 1 if self.kind == "risk ratio" else 0
        return (self.interval[0] > none) - (self.interval[1] < none)

    def to_dict(self) -> dict[str, Any]:
        """The fields that apply, as plain values that JSON can hold. Infinity is None."""

        def plain(value: Any) -> Any:
            if isinstance(value, tuple):
                return list(map(plain, value))
            return None if value == math.inf else value

        names: dict[str, Any] = {
            "exposure": plain_name(self.exposure),
            "outcome": plain_name(self.outcome),
        }
        found = {name: plain(value) for name, value in vars(self).items() if value is not None}
        if self.levels is not None:
            names["levels"] = list(map(_plain_level, self.levels))
        return found | names | ({} if self.event is None else {"event": _plain_level(self.event)})

    def _number(self, value: float, sign: str = "+") -> str:
        if self.kind == "risk ratio":
            # Two decimals, unless they would hide the ratio or its interval.
            seen = min(value, self.interval[1] - self.interval[0], 0.01) or 0.01
            return "infinite" if value == math.inf else number_text(value, seen)
        reach = (self.interval[1] - self.interval[0]) / 2
        return number_text(value, max(reach / 10, abs(self.estimate) / 1e5), sign)

    def _groups(self) -> str:
        if self.levels is None:
            return ""
        earlier, later = map(_level_text, self.levels)
        return f"{printable(self.exposure)} = {later} against {earlier}: "

    def _level_names(self) -> list[str]:
        return [f"{printable(self.exposure)} = {_level_text(each)}" for each in self.levels or ()]

    def _outcome_name(self) -> str:
        outcome = printable(self.outcome)
        if self.kind == "risk ratio":
            return f"% with {outcome} = {_level_text(self.event)}"
        return f"mean of {outcome}"

    def _brief(self) -> str:
        low, high = map(self._number, self.interval)
        unit = f" {self.unit}" if self.unit else ""
        return f"{self._groups()}{self.kind} {self._number(self.estimate)}{unit} ({low} to {high})"

    def _in_a_table(self) -> str:
        return self._brief() + ", little overlap" * self._lacks_overlap()

    def _lines(self, adjusted: bool) -> list[str]:
        outcome, exposure = printable(self.outcome), printable(self.exposure)
        if self.kind == "slope":
            text = f" in {outcome} for each {(self.per or 'unit').removesuffix('s')} of {exposure}"
        elif self.kind == "difference":
            text = f" in {outcome}"
        else:
            text = f" for {outcome} = {_level_text(self.event)}"
        if self.means is not None and self.kind == "risk ratio":
            text += ", {:.3g}% against {:.3g}%".format(*(100 * m for m in self.means[::-1]))
        elif self.means is not None:
            text += ", {} against {}".format(*(self._number(m, "") for m in self.means[::-1]))
        lines = [self._brief() + text]
        if adjusted:
            lines.append(f"before adjustment, the {self.kind} is {self._number(self.unadjusted)}")
        if self._lacks_overlap():
            lines.append(
                f"the groups of {exposure} overlap little in Z, "
                f"so the {self.kind} describes only the rows where both occur"
            )
        return lines

    def _lacks_overlap(self) -> bool:
        return self.levels is not None and self.overlap < _LEAST_OVERLAP

    def _row(self) -> list[Any]:
        """A value for each of `COLUMNS`."""
        return [self.kind, self.estimate, *self.interval, self.outcome, list(self.levels or ())]

    def __str__(self) -> str:
        return "; ".join(self._lines(adjusted=False))


def _plain_level(level: Any) -> Any:
    return level if isinstance(level, float) else plain_name(level)


def _level_text(level: Any) -> str:
    return printable(f"{level:.15g}" if isinstance(level, float) else level)


def _time_unit(column: Column) -> tuple[float, str | None]:
    """What turns a column's values into days or seconds, and that unit's name."""
    if not isinstance(column.origin, np.datetime64 | np.timedelta64):
        return 1, None
    tick, ticks = np.datetime_data(column.origin.dtype)
    if tick in ("Y", "M"):
        return ticks, {"Y": "years", "M": "months"}[tick]
    code, name = ("D", "days") if column.kind == "dates" else ("s", "seconds")
    return float(np.timedelta64(ticks, tick) / np.timedelta64(1, code)), name  # type: ignore[call-overload]


def contrast_of(numbers: Sequence[float], x: Column, y: Column) -> Contrast | None:
    """From the numbers of a `bnpci_contrast`. The columns need no values."""
    code, swapped, estimate, low, high, unadjusted, first, last, *means, event, overlap = numbers
    exposure, outcome = (y, x) if swapped else (x, y)
    if (kind := _KINDS[int(code)]) is None:
        return None
    details: dict[str, Any] = {}
    factor = 1.0
    if kind == "risk ratio":
        details = {"event": outcome.in_user_units(event), "means": tuple(means)}
    elif outcome.labels is not None or (kind == "slope" and exposure.labels is not None):
        return None  # The steps between ordered categories have no unit.
    else:
        factor, details["unit"] = _time_unit(outcome)
    if kind == "slope":
        per, details["per"] = _time_unit(exposure)
        factor /= per
    else:
        details["levels"] = (exposure.in_user_units(first), exposure.in_user_units(last))
    if kind == "difference" and outcome.origin is None:
        details["means"] = tuple(means)
    return Contrast(
        kind=kind,
        estimate=factor * estimate,
        interval=(factor * low, factor * high),
        unadjusted=factor * unadjusted,
        exposure=exposure.name,
        outcome=outcome.name,
        overlap=overlap,
        **details,
    )
