"""Reasons to distrust a result."""

from __future__ import annotations

import enum
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bnpci._support.pickling import public
from bnpci._support.warning import BnpciWarning, warn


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
class KnowledgeWarning(BnpciWarning):
    """Knowledge was given in a form that constrains nothing."""


@public
class StoppedEarlyWarning(BnpciWarning):
    """A search reached a limit, and gave the best graph that it had so far."""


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


CONSTANT = int(Caution.X_CONSTANT | Caution.Y_CONSTANT)
DETERMINED = int(Caution.X_DETERMINED | Caution.Y_DETERMINED)

KINDS: dict[int, tuple[type[BnpciWarning], str]] = {
    CONSTANT: (ConstantInputWarning, "{} is constant, so the result is the prior"),
    DETERMINED: (DeterminedWarning, "{} is a function of Z, which leaves nothing to explain"),
    Caution.FEW_ROWS: (FewRowsWarning, "there are too few rows for this Z; allow 10 a column"),
    Caution.SERIAL_CORRELATION: (
        SerialCorrelationWarning,
        "the rows look serially correlated, which overstates dependence; unless the table is "
        "merely sorted, give the default method serial=True (--serial) or clusters= (--clusters)",
    ),
    Caution.HEAVY_TIES: (
        HeavyTiesWarning,
        "heavy ties push the published method toward independence; "
        'the default, method="adaptive", allows for them',
    ),
    Caution.LITTLE_INFORMATION: (
        LittleInformationWarning,
        "few rows carry information, because events are rare, rows are alike or Z all but fixes a "
        "column; the data cannot rule out even a strong dependence",
    ),
    Caution.MISFIT: (
        MisfitWarning,
        "Z affects both columns in finer detail than could be fitted; the result allows for that "
        "only roughly, and more rows would help",
    ),
    Caution.REPEATED_ROWS: (
        RepeatedRowsWarning,
        "rows repeat too exactly for chance, as after a join or a bootstrap, "
        "so each was counted once",
    ),
    Caution.WANDERING_SERIES: (
        WanderingSeriesWarning,
        "both series trend or wander like random walks, which serial=True cannot allow for; test "
        "their differences, or add their last values or the season to Z",
    ),
    Caution.FEW_CLUSTERS: (
        FewRowsWarning,
        "there are too few clusters to measure how alike their rows are; "
        "add serial=True if they are series, or else give the clusters as a category in Z",
    ),
    Caution.LABEL_LIKE: (
        NumericLabelsWarning,
        "a Z column of whole numbers acts like unordered labels; "
        "if it holds codes, make it categorical (--categorical)",
    ),
}


def is_informative(outcomes: Any) -> Any:
    """Whether each test had rows, and columns with something left to vary."""
    return (outcomes["n"] > 1) & (outcomes["cautions"] & (CONSTANT | DETERMINED) == 0)


def warn_for_one_test(cautions: int, x: str, y: str) -> tuple[str, ...]:
    """Returns the texts."""
    texts = []
    for bits, (category, message) in KINDS.items() if cautions else ():
        if cautions & bits:
            about_x = cautions & bits & (Caution.X_CONSTANT | Caution.X_DETERMINED)
            texts.append(message.format(x if about_x else y))
            warn(texts[-1], category)
    return tuple(texts)


def warn_once_each(cautions: NDArray[Any], example: Callable[[int], str]) -> tuple[str, ...]:
    """One warning for each kind of caution among many tests. Returns their texts."""
    texts = []
    for bits, (category, message) in KINDS.items():
        (hits,) = np.nonzero(cautions & int(bits))
        if len(hits):
            texts.append(
                f"in {len(hits):,} of {len(cautions):,} pairs, such as {example(int(hits[0]))}, "
                + message.format("one column")
            )
            warn(texts[-1], category)
    return tuple(texts)
