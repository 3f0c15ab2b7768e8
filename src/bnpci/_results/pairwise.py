"""The result of `pairwise`."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bnpci import _core
from bnpci._data.column import Floats
from bnpci._output.text import counted, listed, plain_name
from bnpci._results.graph import Edge, GraphResult, records
from bnpci._support import checks
from bnpci._support.pickling import public


@public
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PairwiseResult(GraphResult):
    """Evidence for each pair. Its graph has the pairs above 0.5, or those that `select` kept."""

    given: tuple[Hashable, ...]
    _pairs: NDArray[np.int_]  # positions in `columns`
    _priors: Floats
    _log_bf10: Floats  # a column for each repeat
    _n: NDArray[np.int_]
    _n_effective: Floats | None = None  # if rows are related
    _selection: str = ""

    def to_frame(self, quantiles: Sequence[float] = (0.05, 0.25, 0.75, 0.95)) -> pd.DataFrame:
        """A row a pair: x, y, p_dependent, log_bf10, n, and with clusters or series n_effective.

        After repeated subsampling these are medians, and `quantiles` of p_dependent follow.
        """
        names = pd.Series(self.columns, dtype=object).to_numpy()
        frame = pd.DataFrame({"x": names[self._pairs[:, 0]], "y": names[self._pairs[:, 1]]})
        frame["p_dependent"], frame["log_bf10"] = self._medians()
        frame["n"] = self._n
        if self._n_effective is not None:
            frame["n_effective"] = self._n_effective
        for level in quantiles if self._log_bf10.shape[1] > 1 else ():
            quantile = np.quantile(self._log_bf10, level, axis=1)
            frame[f"p_q{100 * level:02g}"] = _core.posterior(quantile, self._priors)
        return frame

    def to_matrix(self, value: str = "p_dependent") -> pd.DataFrame:
        """A symmetric table of one column of `to_frame`, NaN where no pair was tested."""
        frame = self.to_frame()
        values = frame[checks.choice("value", value, frame.columns[2:])]
        return self._symmetric(self._pairs[:, 0], self._pairs[:, 1], values)

    def select(
        self, *, fdr: float | None = None, threshold: float | None = None
    ) -> "PairwiseResult":
        """Keep the pairs with p_dependent above `threshold`, or select at a Bayesian `fdr`.

        That is the largest set of likeliest pairs whose mean P(independent) is at most `fdr`.
        Pairs with equal evidence are kept or dropped together.
        """
        if (fdr is None) == (threshold is None):
            raise ValueError("select needs either fdr or threshold")
        p = self._medians()[0]
        if threshold is not None:
            keep = p > checks.probability("threshold", threshold)
            selection = f"with P(dependent) above {threshold:g}"
        else:
            doubts, counts = np.unique(1 - p, return_counts=True)
            rates = np.cumsum(doubts * counts) / np.cumsum(counts)
            keep = 1 - p <= doubts[rates <= checks.probability("fdr", fdr)].max(initial=-1)
            selection = f"selected at a false discovery rate of {fdr:g}"
        return replace(
            self,
            _pairs=self._pairs[keep],
            _priors=self._priors[keep],
            _log_bf10=self._log_bf10[keep],
            _n=self._n[keep],
            _n_effective=None if self._n_effective is None else self._n_effective[keep],
            _selection=selection,
        )

    def edges(self) -> list[Edge]:
        frame = self.to_frame()
        if not self._selection:
            frame = frame[frame["p_dependent"] > 0.5]
        return [Edge(x, y, False, p, bf) for x, y, p, bf, *_ in frame.itertuples(index=False)]

    def _medians(self) -> tuple[Floats, Floats]:
        """Of p_dependent and of log_bf10, by pair."""
        log_bf10 = np.median(self._log_bf10, axis=1)
        return _core.posterior(log_bf10, self._priors), log_bf10

    def _headline(self) -> str:
        given = f" given {listed(self.given)}" if self.given else ""
        repeats = self._log_bf10.shape[1]
        medians = f", medians of {repeats} subsamples" if repeats > 1 else ""
        dependent = np.count_nonzero(self._medians()[0] > 0.5)
        found = self._selection or f"tested, {dependent:,} probably dependent"
        pairs = counted(len(self._pairs), "pair")
        return f"{pairs}{given}: {found} (method {self.method}{medians})"

    def _shown(self) -> pd.DataFrame:
        frame = self.to_frame((0.05, 0.95))
        return frame.sort_values(["p_dependent", "log_bf10"], ascending=False)

    def _details(self) -> dict[str, Any]:
        pairs = records(self.to_frame().assign(prior=self._priors))
        return {"given": list(map(plain_name, self.given)), "pairs": pairs}
