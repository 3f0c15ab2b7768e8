"""The result of `discover`."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bnpci._output.text import counted, listed, plain_name, printable
from bnpci._results.graph import Edge, GraphResult, records
from bnpci._support import checks
from bnpci._support.pickling import public


@public
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DiscoveryResult(GraphResult):
    """A partly directed graph.

    A pair's probability is its weakest evidence of dependence in any one test. It is not a
    posterior probability of the edge over all graphs.
    """

    # Edges on whose direction the tests disagree, with each other or with the knowledge given.
    conflicts: tuple[tuple[Hashable, Hashable], ...]
    n_tests: int
    capped: bool  # whether max_given stopped the search while larger sets were left
    _evidence: pd.DataFrame

    def evidence(self) -> pd.DataFrame:
        """A row for every pair tested, edge or not, with its weakest evidence and its `given`."""
        return self._evidence.copy()

    def to_frame(self) -> pd.DataFrame:
        """A row an edge: source, target, directed, p_dependent, log_bf10, n, given."""
        edges = self._evidence[self._evidence["edge"].to_numpy(dtype=bool)]
        return edges.drop(columns="edge").reset_index(drop=True)

    def to_matrix(self, value: str = "p_dependent") -> pd.DataFrame:
        """A symmetric table of one numeric column of `evidence`, NaN where nothing was tested."""
        checks.choice("value", value, self._evidence.select_dtypes("number").columns)
        position = {name: i for i, name in enumerate(self.columns)}
        a, b = ([position[name] for name in self._evidence[end]] for end in ("source", "target"))
        return self._symmetric(a, b, self._evidence[value])

    def edges(self) -> list[Edge]:
        return [Edge(*row) for row in self.to_frame()[list(Edge._fields)].itertuples(index=False)]

    def _is_directed(self) -> bool:
        return True

    def _headline(self) -> str:
        edges = self.edges()
        directed = sum(edge.directed for edge in edges)
        return (
            f"{counted(len(edges), 'edge')} ({directed} directed) among {len(self.columns)} "
            f"columns, from {counted(self.n_tests, 'test')} (method {self.method})"
        )

    def _shown(self) -> pd.DataFrame:
        frame = self.to_frame().sort_values("log_bf10", ascending=False)
        frame.insert(1, "", np.where(frame.pop("directed"), "->", "--"))
        frame.insert(3, "weakest given", frame.pop("given").map(listed))
        return frame

    def _notes(self) -> list[str]:
        notes = [
            f"conflicting directions: {printable(a)} and {printable(b)}" for a, b in self.conflicts
        ]
        if len(notes) > 5:
            notes[4:] = [f"conflicting directions: {len(notes) - 4} more edges"]
        if self.capped:
            notes.append("the cap on conditioning columns was reached; a higher one may drop edges")
        return notes + super()._notes()

    def _details(self) -> dict[str, Any]:
        return {
            "edges": records(self.to_frame()),
            "evidence": records(self._evidence),
            "conflicts": [list(map(plain_name, pair)) for pair in self.conflicts],
            "n_tests": self.n_tests,
            "capped": self.capped,
        }
