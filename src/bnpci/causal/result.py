"""The result of `discover`."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from bnpci._data.column import Floats
from bnpci._graph.extension import directed_by, extending_order, leaning_by
from bnpci._graph.formats.edge_list import turned_edges
from bnpci._graph.formats.record import as_plain
from bnpci._graph.graph import BIDIRECTED, Graph
from bnpci._results.effects import for_display, ranked, with_effects, with_measures
from bnpci._results.graph import Edge, GraphResult, edges_in, effect_sentence, records
from bnpci._support.extras import require
from bnpci._support.pickling import public
from bnpci._support.text import counted, listed, plain_name, printable
from bnpci.causal.drawn import adjustment_set_by_name

_ASSUMPTIONS = (
    "an arrow assumes that no hidden cause drives both of its columns, that there is no feedback, "
    "and that the rows were not selected by their values"
)
_TIE = 1e-9
_ROUGH = 0.1  # Below this `p_model`, the Bayes factor against exact sparsity is at least 8.
LEAST_LISTED = 0.01  # Most pairs of a wide table are far below this, and would swamp the JSON.


@public
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DiscoveryResult(GraphResult):
    """A partly directed graph.

    A pair's `p_dependent` is the evidence of one test: from the search over orders, given the later
    column's other parents, and from PC the weakest of all. `edge_probabilities` weighs graphs.

    Attributes:
        p_model: from the search over orders, the probability that the table is exactly as sparse
            as its graph. Where it is low, directions rest on weak signs. It is at most 0.9.
        related_exogenous: pairs of exogenous columns that are dependent, though they have no edge.
        suspected_hidden: edges that look like the work of a hidden cause, for which `hidden=True`
            allows.
    """

    # Edges on whose direction the tests disagree, with each other or with the knowledge given.
    conflicts: tuple[tuple[Hashable, Hashable], ...]
    n_tests: int
    capped: bool  # whether max_given stopped the search while larger sets were left
    _evidence: pd.DataFrame
    _TITLE = "What may cause what"
    # The defaults are those of results that version 0.1.0 stored.
    search: str = "pc"
    stopped: str | None = None  # why the search ended early, with the best graph so far
    n_repeats: int | None = None  # the subsamples that were searched to the end
    n_sampled_edges: int = 0  # those that a random part of the rows settled
    p_model: float | None = None
    related_exogenous: tuple[tuple[Hashable, Hashable], ...] = ()
    suspected_hidden: tuple[tuple[Hashable, Hashable], ...] = ()
    _order: Sequence[int] | None = None
    _probabilities: Floats | None = None

    def evidence(self, *, effects: bool = False) -> pd.DataFrame:
        """The test behind each edge, and behind each lack of one.

        Args:
            effects: whether to add strength and correlation.

        Returns:
            A row for every pair tested, with the columns of `to_frame` and whether it is an `edge`.

        Examples:
            >>> garden = bnpci.read_table("examples/garden.csv")
            >>> bnpci.discover(garden).evidence().edge.value_counts().size
            2
        """
        return with_effects(self._evidence, effects)

    def to_frame(self, *, effects: bool = False) -> pd.DataFrame:
        """The edges, as a table.

        Args:
            effects: whether to add strength and correlation, given the same columns.

        Returns:
            A row an edge: source, target, directed, p_dependent, log_bf10, n, given.

        Examples:
            >>> garden = bnpci.read_table("examples/garden.csv")
            >>> sorted(bnpci.discover(garden).to_frame().query("target == 'growth'").source)
            ['sun', 'water']
        """
        edges = self.evidence(effects=effects)[self._evidence["edge"].to_numpy(dtype=bool)]
        return edges.drop(columns="edge").reset_index(drop=True)

    def to_matrix(self, value: str = "p_dependent") -> pd.DataFrame:
        """A symmetric table of one numeric column of `evidence`, NaN where nothing was tested."""
        return self._matrix_of(self._evidence, value)

    def edges(self) -> list[Edge]:
        """One for each row of `to_frame`."""
        edges = edges_in(self.to_frame(effects=True))
        graph = Graph(self.columns)
        for edge in edges:
            graph.put(edge._link())
        for edge, link in zip(
            edges, leaning_by(graph, self._causal_order(graph)).links(), strict=True
        ):
            edge._lean = link.lean
        return edges

    def adjustment_set(self, cause: Any, effect: Any) -> list[Hashable]:
        """What to give `ci_test` for the total effect of one column on another.

        The set holds whichever way the undirected edges point, but is only as sure as the arrows.

        Args:
            cause: a column's name.
            effect: another's.

        Returns:
            The fewest columns, in that none can be left out. There may be none.

        Raises:
            ValueError: if the graph does not settle it. The message says why.

        Examples:
            >>> garden = bnpci.read_table("examples/garden.csv")
            >>> bnpci.discover(garden).adjustment_set("water", "fruit")
            []
        """
        graph = self._as_graph()
        for pair in self.related_exogenous:
            graph.join(*pair, BIDIRECTED)
        return adjustment_set_by_name(graph, cause, effect)

    def edge_probabilities(self) -> pd.DataFrame:
        """How sure each edge and each direction is.

        The search over orders weighs rival orders. PC needs `repeats`, and gives shares of its
        subsamples.

        Returns:
            A row for every pair, likeliest first: source, target, p_edge, p_forward, p_backward.
                The source is the likelier cause.

        Examples:
            >>> garden = bnpci.read_table("examples/garden.csv")
            >>> print(bnpci.discover(garden).edge_probabilities().p_edge[0] > 0.99)
            True
        """
        direct = self._direct()
        a, b = np.triu_indices(len(self.columns), 1)
        turned = direct[b, a] > direct[a, b] + _TIE
        a, b = np.where(turned, b, a), np.where(turned, a, b)
        states = self._states(a, b)
        frame = self._named(a, b).assign(p_edge=np.minimum(sum(states.values()), 1), **states)
        return frame.sort_values("p_edge", ascending=False, kind="stable", ignore_index=True)

    def _weighed(self, probabilities: Floats | None) -> Floats:
        """Raises if the search gave none."""
        if probabilities is not None:
            return probabilities
        why = (
            f"the search to end, but {self.stopped}"
            if self.stopped
            else 'search="order", or repeats'
        )
        raise ValueError(f"edge_probabilities needs {why}")

    def _direct(self) -> Floats:
        """That each column is a parent of each other."""
        return self._weighed(self._probabilities)

    def _states(self, a: Any, b: Any) -> dict[str, Any]:
        """The probability of each kind of edge, between the columns at these positions."""
        return {"p_forward": self._direct()[a, b], "p_backward": self._direct()[b, a]}

    def _p_edge(self, source: Any, target: Any, place: Mapping[Any, int]) -> float:
        return min(float(sum(self._states(place[source], place[target]).values())), 1)

    def _named(self, a: Any, b: Any) -> pd.DataFrame:
        names = pd.Series(list(self.columns))
        return pd.DataFrame({"source": names.to_numpy()[a], "target": names.to_numpy()[b]})

    def _positions(self, frame: pd.DataFrame) -> tuple[list[int], list[int]]:
        place = {name: i for i, name in enumerate(self.columns)}
        return [place[name] for name in frame["source"]], [place[name] for name in frame["target"]]

    def to_dag(self) -> Any:
        """One graph with no cycle, for tools that need every edge to have a direction.

        Returns:
            A NetworkX DiGraph that has every edge and agrees with every arrow. Where an edge's
                `directed` is false, its direction is only that of the best-scoring graph.

        Examples:
            >>> garden = bnpci.read_table("examples/garden.csv")
            >>> sorted(bnpci.discover(garden).to_dag().predecessors("growth"))
            ['sun', 'water']
        """
        dag = require("networkx", "networkx", "to_dag").DiGraph()
        dag.add_nodes_from(self.columns)
        place = {name: k for k, name in enumerate(self._causal_order(self._as_graph()))}
        for edge in self.edges():
            effects = {name: getattr(edge, name) for name in ("strength", "correlation")}
            dag.add_edge(
                *sorted(edge[:2], key=place.__getitem__),
                p_dependent=edge.p_dependent,
                log_bf10=edge.log_bf10,
                directed=edge.directed,
                **{name: value for name, value in effects.items() if value is not None},
            )
        return dag

    def _causal_order(self, graph: Graph) -> list[Hashable]:
        """The best guess. PC has none, and takes one that adds the fewest colliders."""
        if self._order is None:
            return extending_order(graph.rebuilt(replace(e, lean=0) for e in graph.links()))[0]
        return [self.columns[position] for position in self._order]

    def _as_graph(self) -> Graph:
        graph = super()._as_graph()
        graph.caption = self._caption()
        if self._probabilities is None:
            return graph
        place = {name: i for i, name in enumerate(self.columns)}
        for link in graph.links():
            graph.put(link.with_evidence(p_edge=self._p_edge(link.source, link.target, place)))
        return graph

    def _saved_frame(self, effects: bool, contrasts: bool) -> pd.DataFrame:
        frame, graph = super()._saved_frame(effects, contrasts), self._as_graph()
        guess = directed_by(graph, self._causal_order(graph))
        turned = {(link.source, link.target) for link in turned_edges(graph, guess)}
        ends = zip(frame["source"], frame["target"], strict=True)
        listed = [pair[::-1] if pair in turned else pair for pair in ends]
        return frame.assign(source=[a for a, _ in listed], target=[b for _, b in listed])

    def _caption(self) -> str:
        return f"this is only the best graph so far: {self.stopped}" if self.stopped else ""

    def _headline(self) -> str:
        edges = self.edges()
        directed = sum(edge.directed for edge in edges)
        return (
            f"{counted(len(edges), 'edge')} ({directed} directed) among {len(self.columns)} "
            f"columns, from {counted(self.n_tests, 'test')} (method {self.method}"
            + (")" if self.search == "pc" else ", search over orders)")
        )

    def _findings(self) -> list[str]:
        shown = self._shown()
        arrows = np.count_nonzero(shown[""] == "->")
        summary = (
            f"Among {len(self.columns)} columns, the search found "
            f"{counted(len(shown), 'direct link')}: relations that the other columns do not "
            f"explain. It gives a direction for {arrows:,}."
        )
        sentences = [
            (
                f"{row['source']} probably affects {row['target']}."
                if row[""] == "->"
                else f"{row['source']} and {row['target']} are linked, in an unknown direction."
            )
            + effect_sentence(row.get("effect", ""))
            for row in shown.to_dict("records")
        ]
        return [summary, *sentences]

    def _assumptions(self) -> list[str]:
        return [
            "No hidden cause drives two of the columns, no column affects itself through others, "
            "and the rows were not chosen by their values. The data cannot check these.",
            "A direction from the data alone is a hint, and no proof. In real tables, one such "
            "arrow in four or five is wrong.",
        ]

    def _ranked_edges(self) -> pd.DataFrame:
        edges = self._evidence[self._evidence["edge"].to_numpy(dtype=bool)].reset_index(drop=True)
        return for_display(ranked(with_measures(edges.drop(columns="edge"))), 2)

    def _shown(self) -> pd.DataFrame:
        frame = self._ranked_edges()
        frame.insert(1, "", np.where(frame.pop("directed"), "->", "--"))
        frame.insert(
            3, "weakest given" if self.search == "pc" else "given", frame.pop("given").map(listed)
        )
        if self._probabilities is not None:
            a, b = self._positions(frame)
            forward, backward = self._probabilities[a, b], self._probabilities[b, a]
            # An undirected edge is shown the way that it leans.
            turned = (backward > forward + _TIE) & (frame[""] == "--").to_numpy()
            frame["source"] = [self.columns[k] for k in np.where(turned, b, a)]
            frame["target"] = [self.columns[k] for k in np.where(turned, a, b)]
            frame["p_edge"], frame["p_forward"] = (
                forward + backward,
                np.where(turned, backward, forward),
            )
        return frame

    def _notes(self) -> list[str]:
        notes = [
            f"conflicting directions: {printable(a)} and {printable(b)}" for a, b in self.conflicts
        ]
        if len(notes) > 5:
            notes[4:] = [f"conflicting directions: {len(notes) - 4} more edges"]
        if self.capped:
            change = "drop" if self.search == "pc" else "change"
            notes.append(
                f"the cap on conditioning columns was reached; a higher one may {change} edges"
            )
        if self.stopped:
            notes.append(self._caption())
        if self.n_sampled_edges:
            notes.append(
                f"a random part of the rows settled {counted(self.n_sampled_edges, 'edge')}, as n "
                "shows; all_rows=True (--all-rows) uses them all"
            )
        if self.related_exogenous:
            notes.append(f"exogenous, but dependent: {_some_pairs(self.related_exogenous)}")
        return notes + super()._notes() + self._notes_on_directions()

    def _notes_on_directions(self) -> list[str]:
        directed = self.to_frame()["directed"]
        if directed.empty:
            return []
        notes = []
        if 2 * (~directed).sum() > len(directed):
            notes.append(
                f"the data leave {(~directed).sum():,} of {counted(len(directed), 'direction')} "
                "open; say which columns nothing here causes (exogenous=, --exogenous), or which "
                "came first (tiers=, --tier)"
            )
        if is_rough := self.p_model is not None and self.p_model < _ROUGH:
            notes.append(
                "columns with no edge are faintly related, as hidden causes make them, so arrows "
                "that you did not give rest on weak signs"
            )
        if self.suspected_hidden:
            notes.append(f"a hidden cause may explain {_some_pairs(self.suspected_hidden)}")
        if is_rough or self.suspected_hidden:
            notes[-1] += "; hidden=True (--hidden) allows for hidden causes"
        return [*notes, _ASSUMPTIONS]

    def _details(self) -> dict[str, Any]:
        return {
            "edges": records(self.to_frame(effects=True)),
            "n_sampled_edges": self.n_sampled_edges,
            "evidence": records(self._evidence),
            "conflicts": [list(map(plain_name, pair)) for pair in self.conflicts],
            "n_tests": self.n_tests,
            "capped": self.capped,
            "search": self.search,
            "stopped": self.stopped,
            "p_model": self.p_model,
            "related_exogenous": [list(map(plain_name, pair)) for pair in self.related_exogenous],
            "suspected_hidden": [list(map(plain_name, pair)) for pair in self.suspected_hidden],
            "n_repeats": self.n_repeats,
            "graph": as_plain(self._as_graph()),
            "edge_probabilities": None
            if self._probabilities is None
            else records(self.edge_probabilities().query(f"p_edge >= {LEAST_LISTED}")),
        }


def _some_pairs(pairs: Sequence[tuple[Hashable, Hashable]]) -> str:
    more = [counted(len(pairs) - 3, "more pair")] * (len(pairs) > 3)
    return listed([f"{a} and {b}" for a, b in pairs[:3]] + more)


@public
class SearchInterrupted(KeyboardInterrupt):
    """Ctrl-C during `discover` or `markov_blanket`. `result` is the best answer so far."""

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.result,)
