"""Reasons to distrust a result."""

from __future__ import annotations

import enum
from collections.abc import Iterator


class BnpciWarning(UserWarning):
    """Base class of bnpci's warnings."""


class ConstantInputWarning(BnpciWarning):
    """X or Y does not vary, so the result is the prior."""


class DeterminedWarning(BnpciWarning):
    """X or Y is a function of Z, so nothing is left to explain."""


class FewRowsWarning(BnpciWarning):
    """There are too few rows for a Z of this size."""


class SerialCorrelationWarning(BnpciWarning):
    """Neighbouring rows resemble each other, which overstates the evidence for dependence."""


class HeavyTiesWarning(BnpciWarning):
    """The published method was given heavily tied data."""


class Caution(enum.IntFlag):
    """The bits of `bnpci::Caution`."""

    X_CONSTANT = 1
    Y_CONSTANT = 2
    X_DETERMINED = 4
    Y_DETERMINED = 8
    FEW_ROWS = 16
    SERIAL_CORRELATION = 32
    HEAVY_TIES = 64


CONSTANT = int(Caution.X_CONSTANT | Caution.Y_CONSTANT)
DETERMINED = int(Caution.X_DETERMINED | Caution.Y_DETERMINED)

KINDS: dict[int, tuple[type[BnpciWarning], str]] = {
    CONSTANT: (ConstantInputWarning, "{} is constant, so the result is the prior"),
    DETERMINED: (DeterminedWarning, "{} is a function of Z, which leaves nothing to explain"),
    Caution.FEW_ROWS: (FewRowsWarning, "there are too few rows for this Z; allow 10 a column"),
    Caution.SERIAL_CORRELATION: (
        SerialCorrelationWarning,
        "the rows look serially correlated, which overstates dependence; thin or subsample them",
    ),
    Caution.HEAVY_TIES: (
        HeavyTiesWarning,
        "heavy ties push the published method toward independence; "
        'the default, method="adaptive", allows for them',
    ),
}


def for_one_test(cautions: int, x: str, y: str) -> Iterator[BnpciWarning]:
    for bits, (category, message) in KINDS.items():
        if cautions & bits:
            about_x = cautions & bits & (Caution.X_CONSTANT | Caution.X_DETERMINED)
            yield category(message.format(x if about_x else y))
