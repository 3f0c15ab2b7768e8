"""Reasons to distrust a result."""

from __future__ import annotations

import enum
from typing import Any

from bnpci._support.pickling import public
from bnpci._support.warning import BnpciWarning


@public
class ConstantInputWarning(BnpciWarning):
    """X or Y does not vary, so the result is the prior."""


@public
class DeterminedWarning(BnpciWarning):
    """X or Y is a function of Z, so nothing is left to explain."""


@public
class FewRowsWarning(BnpciWarning):
    """There are too few rows for a Z of this size."""


@public
class SerialCorrelationWarning(BnpciWarning):
    """Neighbouring rows resemble each other, which overstates the evidence for dependence."""


@public
class HeavyTiesWarning(BnpciWarning):
    """The published method was given heavily tied data."""


@public
class LittleInformationWarning(BnpciWarning):
    """Few rows vary in both X and Y once Z is known, so the data cannot say much either way."""


@public
class MisfitWarning(BnpciWarning):
    """Z has an effect on both X and Y that could be removed only roughly."""


@public
class RepeatedRowsWarning(BnpciWarning):
    """Rows are copies of each other, so each was counted once."""


@public
class WanderingSeriesWarning(SerialCorrelationWarning):
    """X and Y trend or wander, which allowing for their autocorrelation does not mend."""


@public
class NumericLabelsWarning(BnpciWarning):
    """A Z column of whole numbers acts like unordered labels."""


@public
class NearCopyWarning(BnpciWarning):
    """Columns of a table are nearly the same, so an edge of one could belong to the other."""


@public
class MissingnessWarning(BnpciWarning):
    """Whether a value is missing depends on another column, which can make false edges."""


@public
class CountsWarning(BnpciWarning):
    """A column looks like the frequency of each row, but was not given as `counts`."""


@public
class KnowledgeWarning(BnpciWarning):
    """Knowledge was given in a form that constrains nothing."""


@public
class LagWarning(BnpciWarning):
    """Links sit at the longest lag that was tried, or the rows seem to run backward in time."""


@public
class LeakageWarning(BnpciWarning):
    """A column all but equals the target, and so may have been made from it."""


@public
class StoppedEarlyWarning(BnpciWarning):
    """A search reached a limit, and gave the best answer that it had so far."""


class Caution(enum.IntFlag):
    """The bits of `bnpci::Caution`."""

    X_CONSTANT = 1
    Y_CONSTANT = 2
    X_DETERMINED = 4
    Y_DETERMINED = 8
    FEW_ROWS = 16
    SERIAL_CORRELATION = 32
    HEAVY_TIES = 64
    LITTLE_INFORMATION = 128
    MISFIT = 256
    REPEATED_ROWS = 512
    WANDERING_SERIES = 1024
    LABEL_LIKE = 2048
    FEW_CLUSTERS = 4096
    PART_OF_ROWS = 8192


CONSTANT = int(Caution.X_CONSTANT | Caution.Y_CONSTANT)
DETERMINED = int(Caution.X_DETERMINED | Caution.Y_DETERMINED)


def is_informative(outcomes: Any) -> Any:
    """Whether each test had rows, and columns with something left to vary."""
    return (outcomes["n"] > 1) & (outcomes["cautions"] & (CONSTANT | DETERMINED) == 0)
