"""Tables, probabilities and effects in words."""

from __future__ import annotations

import math
from collections.abc import Sequence

from bnpci._support.text import printable


def probability_text(p: float) -> str:
    return "<0.001" if p < 0.0005 else ">0.999" if p > 0.9995 else f"{p:.3f}"


def number_text(value: float, least: float, sign: str = "") -> str:
    """With the decimals that it takes to show `least`."""
    decimals = -math.floor(math.log10(least) + 1e-9) if least > 0 else 0
    if decimals > 7 or abs(value) >= 1e12:
        return f"{value:{sign}z.3g}"
    return f"{value:{sign}z,.{max(decimals, 0)}f}"


def aligned(rows: Sequence[Sequence[object]], text_columns: int) -> list[str]:
    """A line a row, the first `text_columns` flush left and the rest flush right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if place < text_columns else cell.rjust(width)
            for place, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    ]


# Cohen's (1988) sizes of a correlation, and one more at the top.
_SIZES = ((0.8, "very large"), (0.5, "large"), (0.3, "medium"), (0.1, "small"), (0, "tiny"))


def direction(strength: float, low: float, correlation: float | None) -> int:
    """The correlation's sign, if it stands out from noise and is a fifth of the effect; or 0."""
    if correlation is None or not (
        low > 0 and abs(correlation) >= max(strength / 5, strength - low)
    ):
        return 0
    return 1 if correlation > 0 else -1


def is_a_trend(strength: float, correlation: float) -> bool:
    return abs(correlation) >= 2 * strength / 3


def effect_in_words(
    strength: float, low: float, correlation: float | None, balanced: float, balanced_low: float
) -> str:
    """The size is that of the `balanced` strength, if it stands out from noise and is larger."""
    if not (low > 0 or balanced_low > 0):
        return "none seen"
    largest = max(strength, balanced) if balanced_low > 0 else strength
    size = next(word for least, word in _SIZES if round(largest, 2) >= least)
    if correlation is None or math.isnan(correlation):
        return size
    if balanced_low > 0:
        return f"{size}, {'positive' if correlation > 0 else 'negative'}"
    if not (sign := direction(strength, low, correlation)):
        return f"{size}, no one direction"
    partly = "" if is_a_trend(strength, correlation) else "partly "
    return f"{size}, {partly}{'positive' if sign > 0 else 'negative'}"
