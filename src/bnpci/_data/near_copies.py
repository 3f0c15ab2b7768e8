"""Columns that are nearly the same."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from bnpci import _core
from bnpci._data.column import Floats

_ROUNDING = 1e-9


def correlations(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """Of each column of `a` with each of `b` on the rows that have both, and how many those are.

    The values must be of about the size of their spread. A pair that does not vary gets 0.
    """
    has_a, has_b = (~np.isnan(each) * 1.0 for each in (a, b))
    a, b = np.nan_to_num(a), np.nan_to_num(b)
    n, sum_a, sum_b = has_a.T @ has_b, a.T @ has_b, has_a.T @ b
    spreads = (n * ((a * a).T @ has_b) - sum_a**2) * (n * (has_a.T @ (b * b)) - sum_b**2)
    varies = spreads > _ROUNDING * n**4
    return varies * (n * (a.T @ b) - sum_a * sum_b) / np.sqrt(np.where(varies, spreads, 1)), n


def near_copies(
    values: Floats, fewest_rows: int, level: float = _core.NEAR_COPY_CORRELATION
) -> NDArray[np.bool_]:
    """Whether each two columns share so many rows, and on them correlate above the level."""
    known = np.ma.masked_invalid(values)
    largest = np.ma.filled(np.abs(known).max(axis=0), 1)
    known = np.ma.masked_invalid(np.ldexp(values, -np.frexp(largest)[1]))  # so that squares fit
    standard = np.ma.filled((known - known.mean(axis=0)) / known.std(axis=0), np.nan)
    correlation, rows = correlations(standard, standard)
    return (np.abs(correlation) > level) & (rows >= fewest_rows)
