"""Noticing that a host takes our probability for a p-value. No host tells its test the level."""

from __future__ import annotations

import inspect
from collections.abc import Iterator
from numbers import Real
from types import FrameType
from typing import Any

from bnpci._support.warning import BnpciWarning, warn

THRESHOLD = 0.5
_HIGHEST_USUAL_LEVEL = 0.2  # tigramite's default


class ThresholdWarning(BnpciWarning):
    """A host is treating the probability of independence as a p-value."""


def check_threshold(option: str, value: Any) -> None:
    if isinstance(value, Real) and 0 < float(value) <= _HIGHEST_USUAL_LEVEL:
        warn(
            f"{option}={value:g} suits a p-value, but bnpci gives P(independent), so an edge would "
            f"need a Bayes factor of {1 / float(value) - 1:.0f}; use {option}={THRESHOLD}",
            ThresholdWarning,
        )


def check_no_correction(option: str, value: Any, off: Any) -> None:
    if value not in (None, off):
        warn(
            f"{option}={value!r} corrects p-values, but bnpci gives P(independent); "
            f"use {option}={off!r}, and a lower prior= to allow for many tests",
            ThresholdWarning,
        )


class Probability(float):
    """Checks the level with which a host compares it."""

    option = "alpha"

    def _check(self, level: float) -> None:
        if not isinstance(level, Probability):
            check_threshold(self.option, level)

    def __gt__(self, level: float) -> bool:
        self._check(level)
        return float(self) > level

    def __le__(self, level: float) -> bool:
        self._check(level)
        return float(self) <= level


def callers(module: str) -> Iterator[FrameType]:
    """The running functions whose module's name starts so, the innermost first."""
    frame = inspect.currentframe()
    while frame is not None:
        if str(frame.f_globals.get("__name__")).startswith(module):
            yield frame
        frame = frame.f_back


def setting(module: str, name: str) -> Any:
    """The argument of this name that such a function was given, or None."""
    holders = (f for f in callers(module) if name in f.f_code.co_varnames[: f.f_code.co_argcount])
    return next((frame.f_locals.get(name) for frame in holders), None)
