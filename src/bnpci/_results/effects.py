"""Effects as columns of a table of results."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from bnpci import _core
from bnpci._data.column import Floats
from bnpci._engine.methods import Adaptive
from bnpci._output.text import effect_in_words

if TYPE_CHECKING:
    import pandas as pd

ESTIMATES = ("strength", "correlation", "balanced_strength")
# The core's `effect`, which results keep, and the part of it that their frames show.
MEASURES = [f"{name}{end}" for name in ESTIMATES for end in ("", "_low", "_high")]
EFFECTS = MEASURES[:6]


def require_effects(method: str) -> None:
    if method != Adaptive.name:
        raise ValueError(f"only the default method measures effects, and this is {method}")


def with_effects(frame: pd.DataFrame, wanted: bool) -> pd.DataFrame:
    """A copy, with those columns last or without them. Results of version 0.1.0 get NaN."""
    others = [name for name in frame.columns if name not in MEASURES]
    copy = frame.reindex(columns=others + EFFECTS * wanted).copy()
    if "given" in copy:
        copy["given"] = copy["given"].map(list)
    return copy


def with_measures(frame: pd.DataFrame) -> pd.DataFrame:
    """With all of `MEASURES`, some of which results of earlier versions lack."""
    return frame.reindex(columns=[*(name for name in frame if name not in MEASURES), *MEASURES])


def p_negligible(measures: Floats, p_independent: Floats, bound: float) -> Floats:
    """From a row of `MEASURES` for each test. Both strengths must be below the bound."""

    def below(estimates: Floats, otherwise: Floats) -> Floats:
        value, low, high = np.nan_to_num(estimates).T
        found = _core.p_negligible(value, low, high, p_independent, bound)
        return np.where(np.isnan(estimates[:, 0]), otherwise, found)

    plain = below(measures[:, :3], p_independent)
    return np.minimum(plain, below(measures[:, len(EFFECTS) :], plain))


def for_display(frame: pd.DataFrame, place: int) -> pd.DataFrame:
    """The effect in words at this place, and last the strength with its interval, if any."""
    shown = with_effects(frame, False)
    if frame["strength"].notna().any():
        measures = ["strength", "strength_low", "correlation", *MEASURES[6:8]]
        rows = frame[measures].itertuples(index=False)
        shown.insert(place, "effect", [effect_in_words(*row) for row in rows])
        shown["effect"] = shown["effect"].where(frame["strength"].notna(), "")
        shown[MEASURES[:3]] = frame[MEASURES[:3]]
    return shown


def ranked(frame: pd.DataFrame) -> pd.DataFrame:
    """Likeliest first, and among those that print as certain, strongest first."""
    keys = frame[["p_dependent", "strength", "log_bf10"]].copy()
    keys["p_dependent"] = keys["p_dependent"].clip(upper=0.9995)
    return frame.loc[keys.sort_values(list(keys.columns), ascending=False).index]
