"""Each search on a few problems with known answers, as CI runs it.

The limits are somewhat below what these draws give, so they catch a fault and not chance.
"""

from __future__ import annotations

import warnings

import numpy as np

import bnpci
from benchmarks import blanket_problems, hidden_causes, networks, series
from benchmarks.report import Targets

SEED = 100  # No search was developed on it.


def main() -> None:
    warnings.simplefilter("ignore")
    targets = Targets()
    # About one draw in eight fails the model check and loses most arrows, so one each is too few.
    graphs = [
        networks.SIMULATED[name](seed)
        for name in ("alarm", "ecoli70", "mixed2", "neural2")
        for seed in range(SEED, SEED + 3)
    ]
    skeleton, arrows = np.mean(
        [
            networks.scores([e[:3] for e in bnpci.discover(frame).edges()], true)
            for frame, true in graphs
        ],
        axis=0,
    )
    targets.at_least("known graphs: skeleton F1", skeleton, 0.93)
    targets.at_least("known graphs: arrow F1", arrows, 0.78)

    marked = [
        hidden_causes.Truth(problem).scores(
            hidden_causes.marks_of(
                (*e[:2], e.marks) for e in bnpci.discover(problem[0], hidden=True).edges()
            )
        )
        for problem in (
            hidden_causes.HIDDEN[name](SEED) for name in ("alarm", "additive", "factor")
        )
    ]
    right, claims = (sum(each[key] for each in marked) for key in ("right causes", "causes"))
    targets.at_least("hidden causes: claims of cause that are right", right / claims, 0.85)
    targets.at_least(
        "hidden causes: their recall", np.mean([each["cause recall"] for each in marked]), 0.5
    )

    def summary_f1(problem: series.Series) -> float:
        found = bnpci.discover(
            problem.frame, lags=problem.lags, instant=problem.instant, clusters=problem.units
        )
        return series.scores([(*e[:2], e.lag, e.directed) for e in found.edges()], problem)[0]

    names = ("curved", "seasonal", "panel", "counts")
    targets.at_least(
        "series: summary F1", np.mean([summary_f1(series.SIMULATED[k](SEED)) for k in names]), 0.8
    )

    blankets = (
        blanket_problems.PROBLEMS[name](SEED) for name in ("alarm", "friedman", "xor", "wide")
    )
    f1 = [
        blanket_problems.scores(bnpci.markov_blanket(frame, y).selected, true)[0]
        for frame, y, true in blankets
    ]
    targets.at_least("blankets: F1", np.mean(f1), 0.85)
    targets.finish()


if __name__ == "__main__":
    main()
