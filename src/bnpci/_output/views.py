"""What exports and pictures read of a result."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    import pandas as pd

    from bnpci._graph.graph import Graph


class GraphView(Protocol):
    """A result of `pairwise`, `discover` or `check_graph`."""

    @property
    def columns(self) -> tuple[Hashable, ...]: ...
    def to_dict(self) -> dict[str, Any]: ...
    def to_matrix(self, value: str = ...) -> pd.DataFrame: ...
    def _saved_frame(self, effects: bool, contrasts: bool) -> pd.DataFrame: ...
    def _as_graph(self) -> Graph: ...


class HasGraph(Protocol):
    """The same, or what `read_graph` gives."""

    def _as_graph(self) -> Graph: ...


@dataclass(frozen=True)
class Side:
    """One axis of a picture of data."""

    name: str
    values: Any  # numbers or dates; or positions among the classes, NaN for a class not shown
    classes: list[str] | None = None


@dataclass(frozen=True)
class PlotData:
    x: Side
    y: Side
    weights: Any
    colour: Side | None  # a Z column of a few classes
    grid: Any  # if both have classes, the correlation of each two


@dataclass(frozen=True)
class Groups:
    """The two groups of a contrast, the earlier first."""

    title: str
    names: Sequence[str]
    outcome: str
    means: dict[str, Sequence[float]]  # before adjustment, and then after if there is a Z
    interval: Sequence[float]  # of the later group's last mean, given the earlier's


class TestView(Protocol):
    """A result of `ci_test`."""

    @property
    def x(self) -> Hashable: ...
    @property
    def y(self) -> Hashable: ...
    def regions(self, depth: int | None = None) -> Sequence[Any]: ...
    def _has_z(self) -> bool: ...
    def _plot_data(self) -> list[PlotData]: ...
    def _groups(self) -> Groups: ...
    def _lines(self) -> list[str]: ...


class BlanketView(Protocol):
    """A result of `markov_blanket`."""

    @property
    def target(self) -> Hashable: ...
    def to_frame(self) -> pd.DataFrame: ...
    def _caption(self) -> str: ...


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
