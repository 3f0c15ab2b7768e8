"""The result of `check_graph`."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bnpci._graph.formats.record import as_plain
from bnpci._graph.graph import BIDIRECTED, OPEN, UNDIRECTED, Graph
from bnpci._results.effects import for_display, with_effects, with_measures
from bnpci._results.graph import Edge, GraphResult, edges_in, records
from bnpci._support.pickling import public
from bnpci._support.text import counted, listed
from bnpci.causal.drawn import CausalGraph

_STATUSES = ("missing", "unsupported", "undecided", "supported")


@public
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class GraphCheck(GraphResult):
    """A graph's edges and those that it lacks, each with a status.

    missing: no edge was drawn, but the pair is dependent given all that should separate it. It is
        directed only if the other direction would close a cycle. A hidden cause shows so too.
    unsupported: the edge's test has power, and leans to independence.
    undecided: it leans to independence, but could not have shown the dependence.
    supported: it leans to dependence.
    """

    _TITLE = "How well the graph fits the data"

    n_implied: int  # pairs that the graph says some columns separate
    n_tests: int
    _evidence: pd.DataFrame
    _drawn: CausalGraph | None = None  # Version 0.2.0 did not store it.

    @property
    def missing(self) -> list[Edge]:
        """The strongest evidence of dependence first."""
        return self._with("missing")

    @property
    def unsupported(self) -> list[Edge]:
        """The strongest evidence of independence first."""
        return self._with("unsupported")

    def _with(self, status: str) -> list[Edge]:
        statuses = self.to_frame()["status"]
        return [edge for edge, own in zip(self.edges(), statuses, strict=True) if own == status]

    def to_frame(self, *, effects: bool = False) -> pd.DataFrame:
        """The edges, as a table, with the faults first.

        Args:
            effects: whether to add strength and correlation.

        Returns:
            A row an edge: source, target, directed, status, p_dependent, log_bf10, n, given.

        Examples:
            >>> garden = bnpci.read_table("examples/garden.csv")
            >>> bnpci.check_graph([("sun", "growth")], garden).to_frame().status.tolist()
            ['supported']
        """
        return with_effects(self._faults_first(), effects)

    def _faults_first(self) -> pd.DataFrame:
        kind = self._evidence["status"].map(_STATUSES.index).to_numpy(dtype=int)
        strength = np.where(kind == 0, -1, 1) * self._evidence["log_bf10"].to_numpy(dtype=float)
        return self._evidence.iloc[np.lexsort((strength, kind))].reset_index(drop=True)

    def to_matrix(self, value: str = "p_dependent") -> pd.DataFrame:
        """A symmetric table of one numeric column of `to_frame`, NaN for other pairs."""
        return self._matrix_of(self._evidence, value)

    def edges(self) -> list[Edge]:
        """Those drawn and those missing."""
        edges, drawn = edges_in(self.to_frame(effects=True)), self._drawn_graph()
        links = {(e.source, e.target): e for e in drawn.links() if e.marks != BIDIRECTED}
        for edge in edges:
            if link := links.get((edge._link().source, edge.target)):
                edge._marks = UNDIRECTED if edge.directed else link.marks
                edge._lean = link.lean
            elif drawn.ancestral:
                edge._marks = OPEN
        return edges

    def adjustment_set(self, cause: Any, effect: Any) -> list[Hashable]:
        """As `DiscoveryResult.adjustment_set`, in the graph as drawn, without the missing edges."""
        if self._drawn is None:
            raise ValueError("this stored result does not hold its graph; run check_graph again")
        return self._drawn.adjustment_set(cause, effect)

    def _drawn_graph(self) -> Graph:
        return Graph() if self._drawn is None else self._drawn._as_graph()

    def _as_graph(self) -> Graph:
        """With what could not be tested too: bidirected edges, and latent and selected nodes."""
        graph, drawn = super()._as_graph(), self._drawn_graph()
        for link, status in zip(graph.links(), self.to_frame()["status"], strict=True):
            graph.put(link.with_evidence(status=status))
        graph.ancestral = drawn.ancestral
        for name, node in drawn.nodes.items():
            graph.add(name, node)
        for link in drawn.links():
            if not graph.has(link.source, link.target, link.marks):
                graph.put(link)
        return graph

    def _notes(self) -> list[str]:
        drawn = self._drawn_graph()
        hidden = [f"{e.source} <-> {e.target}" for e in drawn.links(BIDIRECTED)]
        allowed = {
            "hidden causes": [*drawn.with_role("latent"), *hidden],
            "selection": drawn.with_role("selected"),
        }
        notes = [
            f"the graph allows for {kind}: {listed(own)}" for kind, own in allowed.items() if own
        ]
        return notes + super()._notes()

    def _headline(self) -> str:
        drawn = counted(len(self._evidence) - len(self.missing), "edge")
        return (
            f"{len(self.missing):,} missing and {len(self.unsupported):,} unsupported, in a graph "
            f"of {drawn} and {counted(self.n_implied, 'implied independence')} "
            f"(method {self.method})"
        )

    def _findings(self) -> list[str]:
        missing, unsupported = self.missing, self.unsupported
        drawn = counted(len(self._evidence) - len(missing), "link")
        summary = (
            f"The data show {counted(len(missing), 'link')} that the graph lacks, and speak "
            f"against {len(unsupported):,} of its {drawn}."
        )
        return [
            summary,
            *(
                f"{e.source} and {e.target} are related in a way that the graph does not explain."
                for e in missing
            ),
            *(
                f"The data speak against a direct link between {e.source} and {e.target}."
                for e in unsupported
            ),
        ]

    def _assumptions(self) -> list[str]:
        return [
            "A missing link may be a direct effect, or a hidden cause of both columns.",
            "A graph that passes is not thereby true. Other graphs, with some arrows turned, may "
            "fit the data as well.",
        ]

    def _shown(self) -> pd.DataFrame:
        frame = for_display(with_measures(self._faults_first()), 4)
        frame.insert(1, "", [_symbol(edge) for edge in self.edges()])
        del frame["directed"]
        if "lag" in frame:  # It is a number, and those come last.
            frame.insert(list(frame).index("p_dependent") - 1, "lag", frame.pop("lag"))
        frame.insert(4, "given", frame.pop("given").map(listed))
        return frame

    def _details(self) -> dict[str, Any]:
        return {
            "edges": records(self.to_frame(effects=True)),
            "n_implied": self.n_implied,
            "n_tests": self.n_tests,
            "graph": as_plain(self._as_graph()),
        }


def _symbol(edge: Edge) -> str:
    symbol = edge._link().symbol()
    return {"-->": "->", "---": "--"}.get(symbol, symbol)
