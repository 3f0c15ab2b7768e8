"""What the results of `pairwise`, the searches and `check_graph` share: display and export."""

import math
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd

from bnpci._data.tables import Table
from bnpci._graph.formats.objects import to_networkx
from bnpci._graph.graph import ARROW, UNDIRECTED, Evidence, Graph, Link, Marks
from bnpci._graph.lags import at_lag
from bnpci._output import export, report
from bnpci._output.pictures import graphs, heatmap
from bnpci._output.text import aligned, direction, probability_text
from bnpci._results.contrast import Contrast
from bnpci._results.effects import MEASURES, with_effects
from bnpci._support import checks
from bnpci._support.pickling import public
from bnpci._support.text import listed, plain_name, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_REPORTED_ROWS = 2000
_SENTENCES = 8


class _Fields(NamedTuple):
    source: Hashable
    target: Hashable
    directed: bool
    p_dependent: float
    log_bf10: float


@public
class Edge(_Fields):
    """A tuple of source, target, directed, p_dependent and log_bf10, with its effect beside it.

    Attributes:
        strength: from 0 to 1; None unless the default method measured it.
        correlation: signed; None also for unordered categories.
        sign: that of the correlation, or 0 if it is in doubt or under a fifth of the strength.
        contrast: from `pairwise`, the difference, risk ratio or slope; otherwise None.
        marks: at the source and at the target: "-" is a tail, ">" a head and "o" unknown.
        lag: the steps from the source to the target; 0 unless the graph is of series.
    """

    lag: int = 0
    strength: float | None = None
    correlation: float | None = None
    sign: int = 0
    contrast: Contrast | None = None
    _marks: Marks = UNDIRECTED  # if it is not directed
    _lean: int = 0

    @property
    def marks(self) -> Marks:
        return ARROW if self.directed else self._marks

    def _link(self) -> Link:
        evidence = Evidence(
            self.p_dependent,
            self.log_bf10,
            self.strength,
            self.correlation,
            self.sign,
            contrast=str(self.contrast) if self.contrast else None,
        )
        return Link(
            at_lag(self.source, self.lag),
            self.target,
            self.marks,
            self._lean * (not self.directed),
            evidence,
        )

    def _replace(self, **fields: Any) -> Self:
        edge = super()._replace(**fields)
        vars(edge).update(vars(self))
        return edge

    __replace__ = _replace


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class GraphResult(ABC):
    """`skipped` has the reason for each column that could not be tested."""

    _TITLE: ClassVar[str]

    columns: tuple[Hashable, ...]
    method: str
    skipped: Mapping[Hashable, str]
    warnings: tuple[str, ...]
    _call: str = ""  # the options that made it

    @abstractmethod
    def to_frame(self, *, effects: bool = False) -> pd.DataFrame: ...

    @abstractmethod
    def to_matrix(self, value: str = "p_dependent") -> pd.DataFrame: ...

    @abstractmethod
    def edges(self) -> list[Edge]: ...

    @abstractmethod
    def _headline(self) -> str: ...

    @abstractmethod
    def _findings(self) -> list[str]:
        """For a reader who does not know the method: a summary, and a sentence for each finding."""

    @abstractmethod
    def _assumptions(self) -> list[str]: ...

    @abstractmethod
    def _shown(self) -> pd.DataFrame:
        """The table to print, two columns of names first and the most telling rows on top."""

    @abstractmethod
    def _details(self) -> dict[str, Any]:
        """This kind of result's part of `to_dict`."""

    def _symmetric(self, a: Any, b: Any, values: "pd.Series[Any]") -> pd.DataFrame:
        """A square table with `values` at the positions (a, b) and (b, a), and NaN elsewhere."""
        matrix = np.full((len(self.columns), len(self.columns)), np.nan)
        a, b = np.asarray(a, dtype=int), np.asarray(b, dtype=int)
        matrix[np.minimum(a, b), np.maximum(a, b)] = values.to_numpy()
        matrix = np.fmax(matrix, matrix.T)
        return pd.DataFrame(matrix, index=list(self.columns), columns=list(self.columns))

    def _matrix_of(self, pairs: pd.DataFrame, value: str) -> pd.DataFrame:
        """The same from rows that have a source and a target."""
        pairs = with_effects(pairs, True)
        checks.choice("value", value, pairs.select_dtypes("number").columns)
        if "lag" in pairs:  # The largest stands for a pair's lags.
            pairs = pairs[pairs["source"] != pairs["target"]].sort_values(value)
        position = {name: i for i, name in enumerate(self.columns)}
        a, b = ([position[name] for name in pairs[end]] for end in ("source", "target"))
        return self._symmetric(a, b, pairs[value])

    def _as_graph(self) -> Graph:
        """What exports and pictures show."""
        graph = Graph(self.columns)
        for edge in self.edges():
            graph.put(edge._link())
        return graph

    def _saved_frame(self, effects: bool, contrasts: bool) -> pd.DataFrame:
        if contrasts:
            raise ValueError("only the results of pairwise and ci_test have contrasts")
        return self.to_frame(effects=effects)

    def _notes(self) -> list[str]:
        by_reason: dict[str, list[Hashable]] = {}
        for name, reason in self.skipped.items():
            by_reason.setdefault(reason, []).append(name)
        notes = [f"skipped {listed(names)}: {reason}" for reason, names in by_reason.items()]
        return list(map(printable, notes + [f"warning: {text}" for text in self.warnings]))

    def to_dict(self) -> dict[str, Any]:
        """Everything, as plain values that JSON can hold."""
        return {
            "columns": list(map(plain_name, self.columns)),
            "method": self.method,
            **self._details(),
            "skipped": {str(name): reason for name, reason in self.skipped.items()},
            "warnings": list(self.warnings),
        }

    def to_networkx(self) -> Any:
        """The edges, for NetworkX.

        Returns:
            A Graph; from `discover` a DiGraph, in which an undirected edge goes both ways.

        Examples:
            >>> garden = bnpci.read_table("examples/garden.csv")
            >>> bnpci.pairwise(garden).to_networkx().has_edge("sun", "bees")
            True
        """
        return to_networkx(self._as_graph())

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        effects: bool = False,
        contrasts: bool = False,
        format: str | None = None,
    ) -> None:
        """Write the result to a file. A failure leaves any old file whole.

        Args:
            path: its ending gives the format. The table goes to .csv or .tsv, everything to .json,
                and the graph to .dot, .gv, .graphml, .gml, .dagitty, .txt (Tetrad) or .bnlearn.
            effects: whether a .csv or .tsv file has the effects.
            contrasts: the same for the contrasts of `pairwise`.
            format: in place of the ending: the name of one of those, or "matrix" for an
                adjacency matrix.

        Examples:
            >>> garden = bnpci.read_table("examples/garden.csv")
            >>> bnpci.pairwise(garden).save("pairs.csv", effects=True)
        """
        export.save(self, path, format, effects, contrasts)

    def report(
        self,
        path: str | os.PathLike[str],
        table: Table | None = None,
        *,
        command: str | None = None,
    ) -> None:
        """Write one self-contained HTML page, for a reader who does not know bnpci.

        Args:
            path: the file to write.
            table: from `read_table`, if the page should say how that was read.
            command: what made the result, in place of the options of the call.

        Examples:
            >>> garden = bnpci.read_table("examples/garden.csv")
            >>> bnpci.pairwise(garden).report("pairs.html", garden)
        """
        shown = self._shown().rename(columns={"": "link"})
        summary, *each = self._findings()
        more = [f"The table below has {len(each) - _SENTENCES:,} more."] * (len(each) > _SENTENCES)
        page = report.Page(
            title=self._TITLE,
            findings=[summary, *each[:_SENTENCES], *more],
            assumptions=self._assumptions(),
            notes=self._notes(),
            numbers=report.paragraphs([self._headline()])
            + _html_table(shown, _REPORTED_ROWS, intervals=True),
            columns=shown.columns,
            call=command or self._call,
            source=table,
        )
        page.save(path, self._pictures())

    def _pictures(self) -> dict[str, Callable[[], Any]]:
        return {"The graph": self.plot, "Each pair": lambda: heatmap.matrix(self)}

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """See `bnpci.plot.graph`."""
        return graphs.graph(self, ax=ax, **options)

    def summary(self, top: int | None = 20) -> str:
        """The printed form.

        Args:
            top: how many rows to show, or None for all.

        Returns:
            The headline, the most telling rows, and any notes.

        Examples:
            >>> garden = bnpci.read_table("examples/garden.csv")
            >>> bnpci.pairwise(garden).summary(top=3).splitlines()[-1]
            '... and 7 more'
        """
        shown = self._shown()
        cells = _formatted(shown.iloc[:top])
        rows = [list(cells.columns), *map(list, cells.to_numpy())]
        lines = (
            [self._headline(), "", *aligned(rows, _text_columns(shown))]
            if len(shown)
            else [self._headline()]
        )
        if len(shown) > len(rows) - 1:
            lines.append(f"... and {len(shown) - len(rows) + 1:,} more")
        notes = self._notes()
        return "\n".join(lines + ([""] if notes else []) + notes)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        head, notes = report.paragraphs([self._headline()]), report.paragraphs(self._notes())
        # The classes stop notebooks from typesetting names such as $x$.
        body = head + _html_table(self._shown(), 20) + notes
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def _text_columns(frame: pd.DataFrame) -> int:
    return sum(dtype.kind not in "fi" for dtype in frame.dtypes)


def _html_table(shown: pd.DataFrame, top: int, intervals: bool = False) -> str:
    more = [f"... and {len(shown) - top:,} more"] if len(shown) > top else []
    cells = _formatted(shown.head(top), intervals)
    return report.table(cells, _text_columns(shown)) + report.paragraphs(more)


def effect_sentence(words: str) -> str:
    """From a cell of a table's `effect`."""
    if words in ("", "none seen"):
        return ""
    size, _, way = words.partition(", ")
    joint = "" if not way else ", with " if way.startswith("no ") else " and "
    return f" The effect is {size}{joint}{way}."


def _formatted(frame: pd.DataFrame, intervals: bool = False) -> pd.DataFrame:
    text = frame.astype(object)
    for name in frame.columns:
        if name.startswith("p_"):
            text[name] = frame[name].map(probability_text)
        elif frame[name].dtype.kind == "f":
            text[name] = frame[name].map("{:.2f}".format).replace("nan", "")
    if intervals and "strength" in text:
        ends = " (" + text["strength_low"] + " to " + text["strength_high"] + ")"
        text["strength"] += ends.where(text["strength"] != "", "")
    return text.drop(columns=MEASURES[1:3], errors="ignore")


def edges_in(frame: pd.DataFrame) -> list[Edge]:
    edges = []
    wanted = [*Edge._fields, "strength", "strength_low", "correlation"]
    for *fields, strength, low, correlation in frame[wanted].itertuples(index=False):
        edges.append(edge := Edge(*fields))
        if not math.isnan(strength):
            edge.strength = strength
            edge.correlation = None if math.isnan(correlation) else correlation
            edge.sign = direction(strength, low, edge.correlation)
    for edge, lag in zip(edges, frame.get("lag", ()), strict=False):
        edge.lag = int(lag)
    return edges


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """An effect that has no value is left out."""

    def plain(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(plain_name, value))
        return value if isinstance(value, float) else plain_name(value)

    rows = frame.to_dict("records")
    return [
        {str(k): plain(v) for k, v in row.items() if k not in MEASURES or v == v} for row in rows
    ]
