"""The result of `pairwise`."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bnpci import _core
from bnpci._data.column import Floats
from bnpci._graph.graph import Graph
from bnpci._output import report
from bnpci._output.text import probability_text
from bnpci._results.contrast import Contrast, contrast_of
from bnpci._results.effects import (
    EFFECTS,
    MEASURES,
    for_display,
    p_negligible,
    ranked,
    require_effects,
)
from bnpci._results.graph import Edge, GraphResult, edges_in, effect_sentence, records
from bnpci._results.pair_contrasts import Units, as_frame, column_with, compare_groups
from bnpci._support import checks
from bnpci._support.pickling import public
from bnpci._support.text import counted, listed, plain_name

# An estimated prior counts on slight effects that may not be there. So many sure pairs must not buy
# room for those that are hardly likelier than not.
_MOST_DOUBT = 1 / 3
_LIKELY = 0.75  # moderate evidence, from even odds


@public
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PairwiseResult(GraphResult):
    """Evidence for each pair. Its graph has the pairs above 0.5, or those that `select` kept."""

    _TITLE = "Which columns are related"

    given: tuple[Hashable, ...]
    _pairs: NDArray[np.int_]  # positions in `columns`
    _priors: Floats
    _log_bf10: Floats  # a column for each repeat
    _n: NDArray[np.int_]
    _n_effective: Floats | None = None  # if rows are related
    _selection: str = ""
    _effects: Floats | None = None  # a column for each of `MEASURES`; version 0.2.0 has `EFFECTS`
    _contrasts: Floats | None = None  # a `bnpci_contrast` for each pair
    _units: tuple[Units, ...] = ()  # of each column
    # The share of dependent pairs, if the user asked for it or (then at most 0.5) gave no prior.
    estimated_prior: float | None = None

    def to_frame(
        self,
        quantiles: Sequence[float] = (0.05, 0.25, 0.75, 0.95),
        *,
        effects: bool = False,
        contrasts: bool = False,
    ) -> pd.DataFrame:
        """The evidence, as a table.

        Args:
            quantiles: of p_dependent, after repeated subsampling. The rest are then medians.
            effects: whether to add strength and correlation, each with the `_low` and `_high` of
                its interval.
            contrasts: whether to add contrast_kind, contrast, contrast_low, contrast_high, outcome
                and levels. See `Contrast`.

        Returns:
            A row a pair: x, y, p_dependent, log_bf10, n, and with clusters or series n_effective.

        Examples:
            >>> garden = bnpci.read_table("examples/garden.csv")
            >>> bnpci.pairwise(garden).to_frame().shape
            (10, 5)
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
        if effects:
            frame[EFFECTS] = self._effect_values()[:, : len(EFFECTS)]
        return frame.join(as_frame(self.contrasts())) if contrasts else frame

    def contrasts(self) -> list[Contrast | None]:
        """Each pair's difference, risk ratio or slope. A target is the outcome, if it can be.

        Returns:
            One for each row of `to_frame`, or None where the pair has none.

        Examples:
            >>> garden = bnpci.read_table("examples/garden.csv")
            >>> bnpci.pairwise(garden, target="growth").contrasts()[0].outcome
            'growth'
        """
        return list(map(self._contrast, range(len(self._pairs))))

    def _contrast(self, pair: int) -> Contrast | None:
        if self._contrasts is None:
            return None
        x, y = (column_with(self.columns[k], self._units[k]) for k in self._pairs[pair].tolist())
        return contrast_of(self._contrasts[pair].tolist(), x, y)

    def _effect_values(self) -> Floats:
        values = np.full((len(self._pairs), len(MEASURES)), np.nan)
        if self._effects is not None:
            values[:, : self._effects.shape[1]] = self._effects
        return values

    def p_negligible(self, bound: float) -> Floats:
        """The probability that each pair's dependence is too weak to matter.

        Args:
            bound: the least strength that matters, from 0 to 1.

        Returns:
            For each row of `to_frame`, the probability that its strength is below the bound,
            and any balanced strength too.

        Examples:
            >>> garden = bnpci.read_table("examples/garden.csv")
            >>> (bnpci.pairwise(garden[["sun", "bees"]]).p_negligible(0.1) < 0.01).tolist()
            [True]
        """
        checks.probability("bound", bound)
        require_effects(self.method)
        if self._effects is None:
            raise ValueError("this stored result has no effects; run pairwise again")
        return p_negligible(self._effect_values(), 1 - self._medians()[0], bound)

    def to_matrix(self, value: str = "p_dependent") -> pd.DataFrame:
        """One column of `to_frame`, as a square table.

        Args:
            value: which column, of the effects too.

        Returns:
            A symmetric table, NaN where no pair was tested.

        Examples:
            >>> garden = bnpci.read_table("examples/garden.csv")
            >>> print(bnpci.pairwise(garden).to_matrix("n").loc["sun", "bees"])
            1000.0
        """
        frame = self.to_frame(effects=True)
        values = frame[checks.choice("value", value, frame.columns[2:])]
        return self._symmetric(self._pairs[:, 0], self._pairs[:, 1], values)

    def select(
        self,
        *,
        fdr: float | None = None,
        threshold: float | None = None,
        min_strength: float | None = None,
    ) -> "PairwiseResult":
        """Keep some of the pairs.

        Args:
            fdr: keep the largest set of likeliest pairs of which at most this share is expected to
                be false. Unless you gave a prior, this uses `estimated_prior`, and keeps no pair
                below 2/3. Pairs with equal evidence are kept or dropped together.
            threshold: or keep those whose probability is above this.
            min_strength: count a pair as true only if its strength, or its balanced strength, is
                at least this. Alone, it has a threshold of 0.5.

        Returns:
            A result with only those pairs, which are all edges of its graph.

        Examples:
            >>> pairs = bnpci.pairwise(bnpci.read_table("examples/garden.csv"))
            >>> [edge[:2] for edge in pairs.select(fdr=0.05, min_strength=0.5).edges()]
            [('sun', 'bees'), ('water', 'growth'), ('growth', 'fruit')]
        """
        if (fdr is None) == (threshold is None) and (fdr is not None or min_strength is None):
            raise ValueError("select needs either fdr or threshold, or min_strength alone")
        whole = self
        if fdr is not None and self.estimated_prior is not None:
            whole = replace(self, _priors=np.full(len(self._pairs), self.estimated_prior))
        p, event = whole._medians()[0], "dependent"
        if min_strength is not None:
            p = 1 - whole.p_negligible(checks.probability("min_strength", min_strength))
            p[np.isnan(whole._effect_values()[:, 0])] = 0  # It has no strength to pass the bound.
            event = f"strength above {min_strength:g}"
        if fdr is None:
            threshold = checks.probability("threshold", 0.5 if threshold is None else threshold)
            keep, selection = p > threshold, f"with P({event}) above {threshold:g}"
        else:
            doubts, counts = np.unique(1 - p, return_counts=True)
            rates = np.cumsum(doubts * counts) / np.cumsum(counts)
            keep = 1 - p <= doubts[rates <= checks.probability("fdr", fdr)].max(initial=-1)
            if self.estimated_prior is not None:
                keep &= 1 - p <= max(_MOST_DOUBT, fdr)
            selection = f"selected at a false discovery rate of {fdr:g}"
            selection += "" if min_strength is None else f", for {event}"
        by_pair = ("_pairs", "_priors", "_log_bf10", "_n", "_n_effective", "_effects", "_contrasts")
        kept = {name: v[keep] for name in by_pair if (v := getattr(whole, name)) is not None}
        return replace(self, _selection=selection, **kept)

    def edges(self) -> list[Edge]:
        """The pairs above 0.5, or those that `select` kept."""
        frame = self.to_frame((), effects=True).rename(columns={"x": "source", "y": "target"})
        kept = frame if self._selection else frame[frame["p_dependent"] > 0.5]
        edges = edges_in(kept.assign(directed=False))
        for pair, edge in zip(kept.index, edges, strict=True):
            edge.contrast = self._contrast(pair)
        return edges

    def _as_graph(self) -> Graph:
        graph = super()._as_graph()
        graph.symmetric = True
        return graph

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
        in_use = self.estimated_prior not in (None, 0.5) and self.estimated_prior in self._priors
        prior = f", estimated prior {self.estimated_prior:.2g}" if in_use else ""
        return f"{pairs}{given}: {found} (method {self.method}{medians}{prior})"

    def _findings(self) -> list[str]:
        shown = self._shown()
        related = shown if self._selection else shown[shown["p_dependent"] > _LIKELY]
        unrelated = np.count_nonzero(shown["p_dependent"] < 1 - _LIKELY)
        given = f" All of this takes {listed(self.given)} into account." if self.given else ""
        summary = (
            f"Of {counted(len(shown), 'pair')} of columns, the data show a relation in "
            f"{len(related):,} and speak against one in {unrelated:,}. They do not settle "
            f"the other {len(shown) - len(related) - unrelated:,}."
        )
        if self._selection:
            summary = (
                f"This page has the {counted(len(shown), 'pair')} of columns {self._selection}."
            )
        sentences = [
            f"{row['x']} and {row['y']} are related, with probability "
            f"{probability_text(row['p_dependent'])}."
            + effect_sentence(row.get("effect", ""))
            + (f" For {row['contrast']}." if row.get("contrast") else "")
            for row in related.to_dict("records")
        ]
        return [summary + given, *sentences]

    def _assumptions(self) -> list[str]:
        many = "Among many pairs, a few look related by chance."
        return [report.ASSOCIATION, many]

    def _shown(self) -> pd.DataFrame:
        frame = self.to_frame((0.05, 0.95))
        frame[MEASURES] = self._effect_values()
        shown = for_display(ranked(frame), 2)
        of_groups = [] if self._contrasts is None else compare_groups(self._contrasts)
        if texts := {k: found._in_a_table() for k in of_groups if (found := self._contrast(k))}:
            shown.insert(3, "contrast", pd.Series(texts).reindex(shown.index, fill_value=""))
        return shown

    def _saved_frame(self, effects: bool, contrasts: bool) -> pd.DataFrame:
        return self.to_frame(effects=effects, contrasts=contrasts)

    def _details(self) -> dict[str, Any]:
        pairs = records(self.to_frame(effects=True).assign(prior=self._priors))
        for pair, contrast in zip(pairs, self.contrasts(), strict=True):
            pair |= {"contrast": contrast.to_dict()} if contrast else {}
        return {
            "given": list(map(plain_name, self.given)),
            "pairs": pairs,
            "estimated_prior": self.estimated_prior,
        }
