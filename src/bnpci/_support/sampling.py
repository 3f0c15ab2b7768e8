"""Seeded subsamples."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bnpci._support import checks


def generator(rng: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise ValueError(f"rng must be a seed of 0 or more or a Generator, got {rng!r}") from error


def subsample(rows: NDArray[np.intp], size: int, rng: np.random.Generator) -> NDArray[np.intp]:
    """Without replacement and in their order, so that serial correlation can still be seen."""
    if checks.whole("sample", size, 1) > len(rows):
        raise ValueError(f"sample must be at most the {len(rows)} usable rows, got {size}")
    return np.sort(rng.choice(rows, size, replace=False))
