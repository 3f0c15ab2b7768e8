"""Effects as columns of a table of results."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bnpci._engine.methods import Adaptive
from bnpci._output.text import effect_in_words

if TYPE_CHECKING:
    import pandas as pd

# In the order of the core's `effect`.
EFFECTS = [f"{name}{end}" for name in ("strength", "correlation") for end in ("", "_low", "_high")]


def require_effects(method: str) -> None:
    if method != Adaptive.name:
        raise ValueError(f"only the default method measures effects, and this is {method}")


def with_effects(frame: pd.DataFrame, wanted: bool) -> pd.DataFrame:
    """A copy, with those columns last or without them. Results of version 0.1.0 get NaN."""
    others = [name for name in frame.columns if name not in EFFECTS]
    copy = frame.reindex(columns=others + EFFECTS * wanted).copy()
    if "given" in copy:
        copy["given"] = copy["given"].map(list)
    return copy


def for_display(frame: pd.DataFrame, place: int) -> pd.DataFrame:
    """The effect in words at this place, and the strength last, if any row has one."""
    shown = with_effects(frame, False)
    if frame["strength"].notna().any():
        rows = frame[["strength", "strength_low", "correlation"]].itertuples(index=False)
        shown.insert(place, "effect", [effect_in_words(*row) for row in rows])
        shown["effect"] = shown["effect"].where(frame["strength"].notna(), "")
        shown["strength"] = frame["strength"]
    return shown


def ranked(frame: pd.DataFrame) -> pd.DataFrame:
    """Likeliest first, and among those that print as certain, strongest first."""
    keys = frame[["p_dependent", "strength", "log_bf10"]].copy()
    keys["p_dependent"] = keys["p_dependent"].clip(upper=0.9995)
    return frame.loc[keys.sort_values(list(keys.columns), ascending=False).index]
