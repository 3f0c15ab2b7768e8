"""What exports and pictures read of a result."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    import pandas as pd


class GraphView(Protocol):
    """A result of `pairwise`, `discover` or `check_graph`."""

    @property
    def columns(self) -> tuple[Hashable, ...]: ...
    def edges(self) -> Sequence[Any]: ...
    def to_dict(self) -> dict[str, Any]: ...
    def to_frame(self, *, effects: bool = False) -> pd.DataFrame: ...
    def to_matrix(self, value: str = ...) -> pd.DataFrame: ...
    def _doubts(self) -> dict[tuple[Hashable, Hashable], float]: ...
    def _is_directed(self) -> bool: ...
    def _statuses(self) -> dict[tuple[Hashable, Hashable], str]: ...
    def _caption(self) -> str: ...


# The colour and line of each status of an edge, as both Graphviz and Matplotlib name them.
STATUS_STYLES = {
    "supported": ("#4d4d4d", "solid"),
    "missing": ("#b2182b", "dashed"),
    "unsupported": ("#2166ac", "dotted"),
    "undecided": ("#aaaaaa", "dotted"),
}


@dataclass(frozen=True)
class Side:
    """One axis of a picture of data."""

    name: str
    values: Any  # numbers or dates; or positions among the classes, NaN for a class not shown
    classes: list[str] | None = None


@dataclass(frozen=True)
class Scene:
    x: Side
    y: Side
    weights: Any
    colour: Side | None  # a Z column of a few classes
    grid: Any  # if both have classes, the correlation of each two


class TestView(Protocol):
    """A result of `ci_test`."""

    @property
    def x(self) -> Hashable: ...
    @property
    def y(self) -> Hashable: ...
    def regions(self, depth: int | None = None) -> Sequence[Any]: ...
    def _has_z(self) -> bool: ...
    def _scenes(self) -> list[Scene]: ...
    def _lines(self) -> list[str]: ...


class CurveView(Protocol):
    """A result of `evidence_curve`."""

    def to_frame(self) -> pd.DataFrame: ...


GRID_VALUES = ("p_dependent", "log_bf10", "log_phi_x", "log_phi_y", "log_phi_xy")


class GridView(Protocol):
    """A result of `sensitivity`, with a matrix for each of `GRID_VALUES`."""

    @property
    def c(self) -> Any: ...
    @property
    def rho(self) -> Any: ...
