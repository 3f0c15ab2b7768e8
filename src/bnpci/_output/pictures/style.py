"""What all pictures share."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING, Any

from bnpci._support.extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RED, BLUE, GREY = "#b2182b", "#2166ac", "#555555"
SIGNS = {1: (RED, "positive"), -1: (BLUE, "negative"), 0: (GREY, "no sign")}
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}  # for users' names


def pyplot() -> Any:
    return require("matplotlib.pyplot", "plot", "plotting")


def axes_for(ax: Axes | None, width: float, height: float) -> Axes:
    made: Axes = ax or pyplot().subplots(figsize=(width, height), layout="constrained")[1]
    return made


def rendered(ax: Axes, form: str) -> bytes:
    """The whole figure as a file's content. It is closed afterwards."""
    figure: Any = ax.figure
    content = io.BytesIO()
    figure.savefig(content, format=form, dpi=150, bbox_inches="tight")
    pyplot().close(figure)
    return content.getvalue()
