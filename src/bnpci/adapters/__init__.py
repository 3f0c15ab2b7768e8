"""bnpci as the independence test of causal-learn, pgmpy, tigramite or DoWhy, and as a selector.

In place of a p-value each host gets P(independent | data), so its threshold must be `THRESHOLD`
and corrections for multiple testing must be off.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

from bnpci.adapters._thresholds import THRESHOLD, ThresholdWarning

__all__ = ["THRESHOLD", "ThresholdWarning"]


def __getattr__(name: str) -> Any:
    if name in ("causal_learn", "dowhy", "pgmpy", "sklearn", "tigramite"):
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
