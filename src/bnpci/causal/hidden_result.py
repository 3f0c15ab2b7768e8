"""The result of `discover(hidden=True)`."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from bnpci._data.column import Floats
from bnpci._graph.ancestral import hidden_groups, pag_of
from bnpci._graph.graph import ARROW, BIDIRECTED, OPEN, Graph, in_words, marks_of
from bnpci._results.graph import Edge, edges_in, effect_sentence
from bnpci._support.pickling import public
from bnpci._support.text import counted, listed, plain_name
from bnpci.causal.drawn import CausalGraph
from bnpci.causal.result import DiscoveryResult

_STATES = ["p_forward", "p_backward", "p_hidden"]
# A hidden cause is marked from a half, but stated plainly only at the bar that a cause must pass.
_PLAINLY_HIDDEN = 0.75


@public
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class HiddenCauseResult(DiscoveryResult):
    """A graph that allows for causes that were not measured.

    An edge's `marks` say what is known: ("-", ">") that the source causes the target, perhaps
    through something hidden; (">", ">") that a hidden cause joins them; ("o", ">") that the target
    does not cause the source; and ("o", "o") only that they are linked. Its tables gain `marks`,
    and `edge_probabilities` gains `p_hidden`.
    """

    _hidden_probabilities: Floats | None = None

    @property
    def hidden_causes(self) -> dict[str, tuple[Hashable, ...]]:
        """A name for each hidden cause, and the columns that it joins, each with every other."""
        return hidden_groups(self._as_graph())

    def edges(self) -> list[Edge]:
        """One for each row of `to_frame`."""
        frame = self.to_frame(effects=True)
        edges = edges_in(frame)
        for edge, symbol in zip(edges, frame["marks"], strict=True):
            edge._marks = marks_of(symbol) or OPEN
            edge._lean = int(edge.marks == OPEN)  # The source is the best guess at the cause.
        return edges

    def to_dag(self) -> Any:
        """One graph with no cycle, in which each of `hidden_causes` is a node.

        Returns:
            A NetworkX DiGraph, as `DiscoveryResult.to_dag` gives. A hidden node has the attributes
                `latent=True` and `observed="no"`, by which `check_graph` and DoWhy know it.

        Examples:
            >>> garden = bnpci.read_table("examples/garden.csv")
            >>> bnpci.discover(garden, hidden=True).to_dag().has_edge("growth", "fruit")
            True
        """
        dag = super().to_dag()
        dag.remove_edges_from(edge[:2] for edge in self.edges() if edge.marks == BIDIRECTED)
        for name, columns in self.hidden_causes.items():
            dag.add_node(name, latent=True, observed="no")
            dag.add_edges_from(((name, column) for column in columns), directed=True)
        return dag

    def pag(self) -> CausalGraph:
        """The partial ancestral graph that FCI's rules give, from the independences alone.

        It is always a valid PAG. It has no probabilities, and no marks that rest on shapes.

        Returns:
            A graph as `read_graph` gives.

        Examples:
            >>> garden = bnpci.read_table("examples/garden.csv")
            >>> ("growth", "fruit", ("-", ">")) in bnpci.discover(garden, hidden=True).pag().edges()
            True
        """
        graph = Graph(self.columns)
        for edge in self.edges():
            graph.join(edge.source, edge.target)
        apart = self._evidence[~self._evidence["edge"].astype(bool)].query("log_bf10 <= 0")
        colliding = {
            (middle, end)
            for a, b, given in zip(apart["source"], apart["target"], apart["given"], strict=True)
            for middle in (graph.neighbours(a) & graph.neighbours(b)) - set(given)
            for end in (a, b)
        }
        links = (
            replace(e, marks=BIDIRECTED if (e.source, e.target) in colliding else ARROW)
            for e in graph.links()
        )
        return CausalGraph(pag_of(graph.rebuilt(links)))

    def _states(self, a: Any, b: Any) -> dict[str, Any]:
        return super()._states(a, b) | {"p_hidden": self._weighed(self._hidden_probabilities)[a, b]}

    def _as_graph(self) -> Graph:
        graph = super()._as_graph()
        graph.ancestral = True
        return graph

    def _saved_frame(self, effects: bool, contrasts: bool) -> pd.DataFrame:
        frame = super()._saved_frame(effects, contrasts)
        leans = ["forward" if edge._lean else "" for edge in self.edges()]
        return frame.assign(leans=leans, ancestral=True)

    def _headline(self) -> str:
        marks = [edge.marks for edge in self.edges()]
        return (
            f"{counted(len(marks), 'edge')} ({counted(marks.count(ARROW), 'cause')}, "
            f"{marks.count(BIDIRECTED):,} from hidden causes) among {len(self.columns)} columns, "
            f"from {counted(self.n_tests, 'test')}"
        )

    def _shown(self) -> pd.DataFrame:
        frame = self._ranked_edges()
        ends = zip(frame["source"], frame["target"], frame["marks"], strict=True)
        frame.insert(2, "finding", [in_words(a, b, marks_of(s) or OPEN) for a, b, s in ends])
        if self._probabilities is None:
            return frame.drop(columns=["directed", "marks", "given"])
        frame = frame.assign(**self._states(*self._positions(frame)))
        words = in_words("", "", BIDIRECTED)
        is_doubtful = (frame["finding"] == words) & (frame["p_hidden"] < _PLAINLY_HIDDEN)
        frame["finding"] = frame["finding"].mask(is_doubtful, f"perhaps {words}")
        wanted = ["source", "target", "finding", "effect", *_STATES, "n", "stability"]
        strength = [name for name in frame if str(name).startswith("strength")]
        return frame[[name for name in wanted if name in frame] + strength]

    def _findings(self) -> list[str]:
        shown = self._shown()
        summary = (
            f"Among {len(self.columns)} columns, the search found {counted(len(shown), 'link')} "
            "that the other columns do not explain. It allowed for causes that were not measured."
        )
        sentences = [
            f"{row['source']} and {row['target']}: {row['finding']}."
            + effect_sentence(row.get("effect", ""))
            for row in shown.to_dict("records")
        ]
        return [summary, *sentences]

    def _assumptions(self) -> list[str]:
        return [
            "No column affects itself through others, and the rows were not chosen by their "
            "values. The data cannot check these.",
            "Each finding is only the likeliest account. In real tables, about one claim of a "
            "cause in eight points the wrong way, and a hidden cause may join any two columns.",
        ]

    def _notes_on_directions(self) -> list[str]:
        groups = [each for each in self.hidden_causes.values() if len(each) > 2]
        notes = [f"one hidden cause may drive all of {listed(each)}" for each in groups]
        if np.any(self._evidence["edge"]):
            notes.append(
                "this assumes no feedback, and that rows were not selected by their values"
            )
        return notes

    def _details(self) -> dict[str, Any]:
        groups = {name: list(map(plain_name, each)) for name, each in self.hidden_causes.items()}
        return super()._details() | {"hidden_causes": groups}
