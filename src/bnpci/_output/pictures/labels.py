"""Where the labels of a graph's edges go, in points."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

LABEL_FONT = 7
_ALONG = (0.5, 0.4, 0.6, 0.3, 0.7)
_LETTER_AND_LINE = np.array([0.66, 1.3]) * LABEL_FONT


class LabelPlacer:
    """Keeps each label off the nodes and the earlier labels, as far as there is room."""

    def __init__(self, centres: Any, half_sizes: Any) -> None:
        self._low, self._high = centres - half_sizes, centres + half_sizes

    def place(self, lines: Sequence[str], curve: Any) -> Any:
        """On the curve near its middle, or else just beside it."""
        half = _LETTER_AND_LINE * [max(map(len, lines)), len(lines)] / 2

        def covered(spot: Any) -> float:
            shared = np.minimum(self._high, spot + half) - np.maximum(self._low, spot - half)
            return float(shared.clip(0).prod(axis=1).sum())

        beside = np.array([half[0] + 2, 0])
        spots = (_point(curve, share) + side * beside for side in (0, -1, 1) for share in _ALONG)
        best = min(spots, key=covered)
        self._low = np.vstack([self._low, best - half])
        self._high = np.vstack([self._high, best + half])
        return best


def _point(curve: Any, share: float) -> Any:
    piece, t = divmod(share * (len(curve) // 3), 1)
    weights = [(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t**3]
    return np.dot(weights, curve[3 * int(piece) :][:4])
