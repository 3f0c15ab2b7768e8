"""The result of `discover(lags=)`."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bnpci._data.column import Floats
from bnpci._graph.extension import directed_by, leaning_by
from bnpci._graph.graph import Graph
from bnpci._graph.lags import column_of, lag_of, unrolled
from bnpci._results.graph import Edge, edges_in, effect_sentence, records
from bnpci._support.extras import require
from bnpci._support.pickling import public
from bnpci._support.text import counted, listed, plain_name, printable
from bnpci.causal.result import LEAST_LISTED, DiscoveryResult

_LAGGED_DOUBT = "a hidden series can mimic a link with a lag, so p_edge is lower where one is weak"
_INSTANT_DOUBT = "an arrow at lag 0 assumes that no hidden series drives both of its columns"


@public
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LaggedResult(DiscoveryResult):
    """A graph of series. Each edge and each row of its tables has a `lag`.

    Two columns may have an edge at each lag, either way. An edge from a column to itself is its own
    past, which is printed and drawn apart from the rest.

    Attributes:
        lags: the longest that was tried.
        drivers: each trend, season or shift of level that was allowed for, and the columns that it
            drives.
        differenced: the columns that wander, and how many times each was differenced.
        preparation: how the rows became steps, and what was done to the columns.
    """

    lags: int
    drivers: Mapping[str, tuple[Hashable, ...]]
    differenced: Mapping[Hashable, int]
    preparation: tuple[str, ...]
    _lag_probabilities: Floats | None = None  # by lag, cause and effect

    @property
    def own_past(self) -> dict[Hashable, tuple[int, ...]]:
        """The lags at which each column depends on itself, if it does."""
        own = [edge for edge in self.edges() if edge.source == edge.target]
        return {e.source: tuple(o.lag for o in own if o.source == e.source) for e in own}

    def edges(self) -> list[Edge]:
        """One for each row of `to_frame`."""
        edges = edges_in(self.to_frame(effects=True))
        instant = [edge for edge in edges if edge.lag == 0]
        graph = Graph(self.columns)
        for edge in edges:
            graph.put(edge._link())
        leaning = leaning_by(graph, self._causal_order(graph)).links()
        for edge, link in zip(instant, (e for e in leaning if not lag_of(e.source)), strict=True):
            edge._lean = link.lean
        return edges

    def edge_probabilities(self) -> pd.DataFrame:
        """How sure each link is, at each lag.

        Returns:
            A row for every pair at lag 0, and for every source and target at each later lag, the
                likeliest first: source, target, lag, p_edge, p_forward, p_backward.

        Examples:
            >>> pond = bnpci.read_table("examples/pond.csv")
            >>> "lag" in bnpci.discover(pond, lags=4, time="date").edge_probabilities()
            True
        """
        instant = super().edge_probabilities()
        instant.insert(2, "lag", 0)
        later = self._by_lag()[1:]
        lag, a, b = np.indices(later.shape).reshape(3, -1)
        rows = self._named(a, b).assign(
            lag=lag + 1, p_edge=later.ravel(), p_forward=later.ravel(), p_backward=0.0
        )
        frame = pd.concat([instant, rows])
        return frame.sort_values("p_edge", ascending=False, kind="stable", ignore_index=True)

    def pair_probabilities(self) -> pd.DataFrame:
        """How sure it is that one column acts on another at any lag.

        Returns:
            A row for every source and other target, the likeliest first: source, target, p_any_lag.

        Examples:
            >>> pond = bnpci.read_table("examples/pond.csv")
            >>> pairs = bnpci.discover(pond, lags=4, time="date").pair_probabilities()
            >>> print((pairs.p_any_lag > 0.9).sum())
            3
        """
        a, b = np.nonzero(~np.eye(len(self.columns), dtype=bool))
        frame = self._named(a, b).assign(p_any_lag=self._weighed(self._probabilities)[a, b])
        return frame.sort_values("p_any_lag", ascending=False, kind="stable", ignore_index=True)

    def to_dag(self) -> Any:
        """The best guess, unrolled over as many steps as the longest link has.

        Returns:
            A NetworkX DiGraph. A column's name is its present, and "x(t-1)" is x one step before.

        Examples:
            >>> pond = bnpci.read_table("examples/pond.csv")
            >>> bnpci.discover(pond, lags=4, time="date").to_dag().has_edge("rain(t-1)", "level")
            True
        """
        graph = self._as_graph()
        whole = unrolled(directed_by(graph, self._causal_order(graph)))
        name = {node: str(node) if lag_of(node) else node for node in whole.nodes}
        dag = require("networkx", "networkx", "to_dag").DiGraph()
        dag.add_nodes_from(name.values())
        dag.add_edges_from((name[link.source], name[link.target]) for link in whole.links())
        return dag

    def _by_lag(self) -> Floats:
        return self._weighed(self._lag_probabilities)

    def _direct(self) -> Floats:
        return self._by_lag()[0]  # type: ignore[no-any-return]

    def _p_edge(self, source: Any, target: Any, place: Mapping[Any, int]) -> float:
        if not lag_of(source):
            return super()._p_edge(source, target, place)
        return float(self._by_lag()[lag_of(source), place[column_of(source)], place[target]])

    def _causal_order(self, graph: Graph) -> list[Hashable]:
        present = [self.columns[k] for k in self._order or range(len(self.columns))]
        return [*filter(lag_of, graph.nodes), *present]

    def _saved_frame(self, effects: bool, contrasts: bool) -> pd.DataFrame:
        frame = super(DiscoveryResult, self)._saved_frame(effects, contrasts)
        return frame.assign(leans=["forward" if edge._lean else "" for edge in self.edges()])

    def _headline(self) -> str:
        links = sum(edge.source != edge.target for edge in self.edges())
        return (
            f"{counted(links, 'link')} among {len(self.columns)} series, at lags up to "
            f"{self.lags}, from {counted(self.n_tests, 'test')}"
        )

    def _shown(self) -> pd.DataFrame:
        frame = self._ranked_edges().drop(columns="given")
        frame = frame[frame["source"] != frame["target"]].copy()
        frame.insert(1, "", np.where(frame.pop("directed"), "->", "--"))
        frame.insert(4, "lag", frame.pop("lag"))
        if self._lag_probabilities is None or self._probabilities is None:
            return frame
        a, b, lag = *self._positions(frame), frame["lag"].to_numpy(dtype=int)
        forward, backward = self._lag_probabilities[lag, a, b], self._lag_probabilities[0, b, a]
        return frame.assign(
            p_edge=forward + backward * (lag == 0),
            p_forward=forward,
            p_any_lag=self._probabilities[a, b],
        )

    def _findings(self) -> list[str]:
        shown = self._shown()
        summary = (
            f"Among {len(self.columns)} series, the search found {counted(len(shown), 'link')} "
            "that the other series and each one's own past do not explain."
        )

        def sentence(row: Any) -> str:
            when = f"{counted(row['lag'], 'step')} later" if row["lag"] else "within one step"
            if row["lag"] and row.get("p_edge", 1) < 0.5:
                return f"{row['source']} predicts {row['target']} {when}, but may not affect it."
            if row[""] == "->":
                return f"{row['source']} probably affects {row['target']} {when}."
            return (
                f"{row['source']} and {row['target']} are linked {when}, in an unknown direction."
            )

        rows = shown.to_dict("records")
        return [summary, *(sentence(row) + effect_sentence(row.get("effect", "")) for row in rows)]

    def _assumptions(self) -> list[str]:
        return [
            "No hidden series drives two of the columns, and the links stay the same over time. "
            "The data cannot check these.",
            "Time settles the direction of a link with a lag, but a weak link may be an echo of a "
            "hidden series. Within one step, a direction is only a hint.",
        ]

    def _notes(self) -> list[str]:
        own = [f"{printable(name)} ({listed(lags)})" for name, lags in self.own_past.items()]
        notes = [f"own past, at these lags: {', '.join(own)}"] * bool(own)
        notes += [
            f"allowed for {driver}: {listed(driven)}" for driver, driven in self.drivers.items()
        ]
        return [*notes, *map(printable, self.preparation), *super()._notes()]

    def _notes_on_directions(self) -> list[str]:
        arrows = (edge for edge in self.edges() if edge.directed and edge.source != edge.target)
        return sorted({_LAGGED_DOUBT if edge.lag else _INSTANT_DOUBT for edge in arrows})

    def _details(self) -> dict[str, Any]:
        likely = None
        if self._probabilities is not None:
            likely = records(self.pair_probabilities().query(f"p_any_lag >= {LEAST_LISTED}"))
        return super()._details() | {
            "lags": self.lags,
            "pair_probabilities": likely,
            "drivers": {name: list(map(plain_name, each)) for name, each in self.drivers.items()},
            "differenced": {str(name): times for name, times in self.differenced.items()},
            "preparation": list(self.preparation),
        }
