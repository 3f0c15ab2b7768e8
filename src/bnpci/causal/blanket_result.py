"""The result of `markov_blanket`."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from bnpci import _core
from bnpci._graph.graph import Graph
from bnpci._output.pictures import blanket
from bnpci._results.effects import for_display, with_effects
from bnpci._results.graph import Edge, GraphResult, edges_in, effect_sentence, records
from bnpci._support.pickling import public
from bnpci._support.text import counted, listed, plain_name, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@public
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BlanketResult(GraphResult):
    """The columns that carry all that a table says about its target.

    Its `columns` are the target and those selected, and its graph joins the target to each.

    Attributes:
        given: the columns that were told to stay.
        leaks: selected or given columns that all but equal the target.
        n_candidates: the columns that there were to choose from.
        capped: whether more would have been selected, but for the limit on Z columns.
        stopped: why the search ended early, if it did. The columns then have no evidence.
    """

    _TITLE = "Which columns matter"

    target: Hashable
    given: tuple[Hashable, ...]
    leaks: tuple[Hashable, ...]
    n_candidates: int
    n_tests: int
    capped: bool
    stopped: str | None
    _evidence: pd.DataFrame

    @property
    def selected(self) -> list[Hashable]:
        """The strongest evidence first."""
        return list(self.columns[1:])

    @property
    def stand_ins(self) -> dict[Hashable, list[Hashable]]:
        """For each selected column, those that would do as well in its place."""
        return dict(zip(self.selected, map(list, self._evidence["stand_ins"]), strict=True))

    def to_frame(self, *, effects: bool = True) -> pd.DataFrame:
        """The selected columns, each tested given all the others.

        The evidence is from the rows that chose them, so it flatters those that only just got in.

        Args:
            effects: whether to add strength and correlation.

        Returns:
            A row a column: column, p_dependent, log_bf10, n, stand_ins.

        Examples:
            >>> garden = bnpci.read_table("examples/garden.csv")
            >>> bnpci.markov_blanket(garden, "fruit").to_frame().column.tolist()
            ['growth']
        """
        return with_effects(self._evidence, effects).assign(
            stand_ins=self._evidence["stand_ins"].map(list)
        )

    def _pairs(self) -> pd.DataFrame:
        pairs = self._evidence.rename(columns={"column": "source"})
        return pairs.assign(
            target=pd.Series([self.target] * len(pairs), dtype=object), directed=False
        )

    def to_matrix(self, value: str = "p_dependent") -> pd.DataFrame:
        """A symmetric table of one numeric column of `to_frame`, NaN but for the target's pairs."""
        return self._matrix_of(self._pairs(), value)

    def edges(self) -> list[Edge]:
        """From each selected column to the target, with no direction."""
        return edges_in(self._pairs())

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """See `bnpci.plot.blanket`."""
        return blanket.blanket(self, ax=ax, **options)

    def _pictures(self) -> dict[str, Callable[[], Any]]:
        return {"How much each adds": self.plot}

    def _as_graph(self) -> Graph:
        graph = super()._as_graph()
        graph.symmetric, graph.caption = True, self._caption()
        return graph

    def _saved_frame(self, effects: bool, contrasts: bool) -> pd.DataFrame:
        return super()._saved_frame(True, contrasts)

    def _caption(self) -> str:
        why = (
            f"more would join, but a test takes at most {_core.MAX_Z_COLUMNS} Z columns"
            * self.capped
        )
        return (
            f"these are only the best columns so far: {why}" if (why := self.stopped or why) else ""
        )

    def _headline(self) -> str:
        given = f", given {listed(self.given)}" if self.given else ""
        return (
            f"{len(self.selected):,} of {counted(self.n_candidates, 'column')} selected for "
            f"{printable(self.target)}{given}, from {counted(self.n_tests, 'test')}"
        )

    def _findings(self) -> list[str]:
        summary = (
            f"Of {counted(self.n_candidates, 'column')}, {len(self.selected):,} were selected. "
            f"Once those are known, no other was found to say more about {self.target}."
        )
        sentences = [
            f"{row['column']} says something about {self.target} that the others do not."
            + effect_sentence(row.get("effect", ""))
            + (f" These would do as well: {row['stand-ins']}." if row["stand-ins"] else "")
            for row in self._shown().to_dict("records")
        ]
        return [summary, *sentences]

    def _assumptions(self) -> list[str]:
        return [
            "These columns predict the target, and need not cause it. They may be its effects, or "
            "share a cause with it.",
            "A column whose effect is too weak for these rows to show is left out.",
        ]

    def _shown(self) -> pd.DataFrame:
        frame = for_display(self._evidence, 1)
        frame.insert(
            1 + ("effect" in frame), "stand-ins", frame.pop("stand_ins").map(listed).astype(object)
        )
        return frame

    def _notes(self) -> list[str]:
        meaning = f"these columns predict {printable(self.target)}, and need not be its causes"
        return [
            *filter(None, [self._caption()]),
            *super()._notes(),
            *[meaning] * bool(self.selected),
        ]

    def _details(self) -> dict[str, Any]:
        names = {
            key: list(map(plain_name, getattr(self, key))) for key in ("selected", "given", "leaks")
        }
        counts = {
            key: getattr(self, key) for key in ("n_candidates", "n_tests", "capped", "stopped")
        }
        return {
            "target": plain_name(self.target),
            **names,
            "evidence": records(self.to_frame()),
            **counts,
        }
