"""The result of `check_graph`."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bnpci._output.text import counted, listed
from bnpci._results.effects import for_display, with_effects
from bnpci._results.graph import Edge, GraphResult, edges_in, records
from bnpci._support.pickling import public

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

    n_implied: int  # pairs that the graph says some columns separate
    n_tests: int
    _evidence: pd.DataFrame

    @property
    def missing(self) -> list[Edge]:
        """The strongest evidence of dependence first."""
        return self._with("missing")

    @property
    def unsupported(self) -> list[Edge]:
        """The strongest evidence of independence first."""
        return self._with("unsupported")

    def _with(self, status: str) -> list[Edge]:
        frame = self.to_frame(effects=True)
        return edges_in(frame[frame["status"] == status])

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
        kind = self._evidence["status"].map(_STATUSES.index).to_numpy(dtype=int)
        strength = np.where(kind == 0, -1, 1) * self._evidence["log_bf10"].to_numpy(dtype=float)
        frame = with_effects(self._evidence, effects)
        return frame.iloc[np.lexsort((strength, kind))].reset_index(drop=True)

    def to_matrix(self, value: str = "p_dependent") -> pd.DataFrame:
        """A symmetric table of one numeric column of `to_frame`, NaN for other pairs."""
        return self._matrix_of(self._evidence, value)

    def edges(self) -> list[Edge]:
        """Those drawn and those missing."""
        return edges_in(self.to_frame(effects=True))

    def _is_directed(self) -> bool:
        return True

    def _statuses(self) -> dict[tuple[Hashable, Hashable], str]:
        frame = self._evidence
        return {
            (a, b): s
            for a, b, s in zip(frame["source"], frame["target"], frame["status"], strict=True)
        }

    def _headline(self) -> str:
        drawn = counted(len(self._evidence) - len(self.missing), "edge")
        return (
            f"{len(self.missing):,} missing and {len(self.unsupported):,} unsupported, in a graph "
            f"of {drawn} and {counted(self.n_implied, 'implied independence')} "
            f"(method {self.method})"
        )

    def _shown(self) -> pd.DataFrame:
        frame = for_display(self.to_frame(effects=True), 4)
        frame.insert(1, "", np.where(frame.pop("directed"), "->", "--"))
        frame.insert(4, "given", frame.pop("given").map(listed))
        return frame

    def _details(self) -> dict[str, Any]:
        return {
            "edges": records(self.to_frame(effects=True)),
            "n_implied": self.n_implied,
            "n_tests": self.n_tests,
        }
