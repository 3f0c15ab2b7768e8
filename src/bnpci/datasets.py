"""The four synthetic models of Teymur and Filippi (2020)."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from bnpci._data.column import Floats
from bnpci._support import checks
from bnpci._support.seeds import generator

__all__ = ["paper_model"]


def paper_model(model: int, n: int, *, rng: Any = None) -> tuple[Floats, Floats, Floats]:
    """Draws from one of the paper's models.

    Given z, x and y are independent in models 1 and 2 and dependent in 3 and 4. With z ignored,
    they are independent in 1 and 3. The paper's N(m, 0.5) is read as a standard deviation of 0.5.

    Args:
        model: from 1 to 4.
        n: the number of rows.
        rng: a seed or Generator.

    Returns:
        x, y and z, each on [0, 1].

    Examples:
        >>> [len(column) for column in bnpci.datasets.paper_model(1, 50, rng=0)]
        [50, 50, 50]
    """
    checks.whole("model", model, 1, 4)
    checks.whole("n", n, 1)
    random = generator(rng)
    x, y, z = random.random((3, n))
    if model == 2:
        x, y = (x + z) / 2, (y + z) / 2
    elif model == 3:
        z = np.arctan(y / x + random.normal(0, 0.5, n)) / np.pi + 0.5
    elif model == 4:
        root = np.linalg.cholesky(np.array([[2, 1], [1, 2]]) / 20)
        x, y = _within_unit(n, lambda: 0.5 + root @ random.normal(size=(2, n)))
        (z,) = _within_unit(n, lambda: random.normal(0.5, 0.5, (1, n)))
        z = np.where(random.random(n) < 0.9, z, z * x * y)
    return x, y, z


def _within_unit(n: int, draw: Callable[[], Floats]) -> Floats:
    """The first n draws (columns) whose coordinates all lie in [0, 1]."""
    kept: list[Floats] = []
    while sum(part.shape[1] for part in kept) < n:
        points = draw()
        kept.append(points[:, ((points >= 0) & (points <= 1)).all(axis=0)])
    return np.ascontiguousarray(np.hstack(kept)[:, :n])
