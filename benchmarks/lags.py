"""`discover(lags=)` beside three other searches. Prints the tables of docs/searches.md."""

from __future__ import annotations

import argparse
import warnings
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import bnpci
from benchmarks import series
from benchmarks.report import Targets, table
from benchmarks.series import Found, Series
from benchmarks.series_peers import PEERS
from benchmarks.timing import timed, timed_alone

SEEDS = 3
SURE = 0.9


def ours(problem: Series) -> Any:
    return bnpci.discover(
        problem.frame,
        lags=problem.lags,
        instant=problem.instant,
        clusters=problem.units,
        progress=False,
    )


def links_of(result: Any) -> list[Found]:
    return [(e.source, e.target, e.lag, e.directed) for e in result.edges() if e.source != e.target]


def sure_links(result: Any, problem: Series) -> list[bool]:
    """Whether each is right, at its lag if the truth has one."""
    sure = result.edge_probabilities().query(f"p_forward > {SURE} and source != target")
    links = sure[["source", "target", "lag"]].itertuples(index=False)
    return [not {(a, b, lag), (a, b, None)}.isdisjoint(problem.links) for a, b, lag in links]


def run(problems: dict[str, list[Series]], peers: dict[str, Any]) -> pd.DataFrame:
    rows = []
    for name, draws in problems.items():
        for problem in draws:
            result, seconds = timed(ours, problem)
            sure = sure_links(result, problem)
            rows.append(
                [
                    name,
                    "bnpci",
                    *series.scores(links_of(result), problem),
                    seconds,
                    len(sure),
                    sum(sure),
                ]
            )
            for title, search in peers.items():
                found, seconds = timed(search, problem)
                rows.append([name, title, *series.scores(found, problem), seconds, 0, 0])
    header = ["problem", "search", "summary", "lagged", "seconds", "sure", "right"]
    return pd.DataFrame(rows, columns=header)


def many_series(targets: Targets, release: str | None) -> None:
    """The release has no lags, so it searches a table of lagged copies with tiers."""
    frame = series.runge(100, 1000, 3, 0.7, 0, 0, 0).frame
    seconds, peak = timed_alone([frame], lags=3, instant=False)
    print(f"100 series of 1,000 rows with 3 lags: {seconds:.1f} s, {peak / 1e6:.0f} MB\n")
    targets.at_most("100 series: MB", peak / 1e6, 500)
    if release:
        past = pd.concat([frame.shift(k).add_suffix(f" {k}") for k in (1, 2, 3)], axis=1)
        apart = [*combinations(past, 2), *combinations(frame, 2)]
        before, _ = timed_alone(
            [frame.join(past).dropna()],
            python=release,
            tiers=[list(past), list(frame)],
            forbidden=apart,
        )
        targets.at_most("100 series: time over lagged copies in 0.2.0", seconds / before, 0.5)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder with the four files of series")
    parser.add_argument("--release", metavar="PYTHON", help="one that has bnpci 0.2.0")
    parser.add_argument("--no-peers", action="store_true")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    problems = {name: list(map(make, range(SEEDS))) for name, make in series.SIMULATED.items()}
    problems |= {
        name: [each] for name, each in (series.from_files(args.data) if args.data else {}).items()
    }
    runs = run(problems, {} if args.no_peers else PEERS)
    means = runs.groupby(["problem", "search"], sort=False).mean()
    overall = means.groupby("search", sort=False).mean()

    def cells(scores: pd.DataFrame) -> list[str]:
        return [
            f"{s.summary:.2f} / {s.lagged:.2f}".removesuffix(" / nan") for s in scores.itertuples()
        ]

    times = overall.seconds / overall.seconds["bnpci"]
    rows = [[name, *cells(means.loc[name])] for name in problems]
    rows += [["**mean**", *cells(overall)], ["time, over bnpci's", *(f"{t:.2g}" for t in times)]]
    table(["summary F1 / F1 with the lag", *overall.index], rows)
    sure = runs.groupby(runs.problem.where(~runs.problem.isin(series.SIMULATED), "simulations"))[
        ["sure", "right"]
    ].sum()
    table(["links above 0.9", "number", "right"], ([name, *row] for name, row in sure.iterrows()))
    false = {
        kind: np.mean([len(links_of(ours(series.unrelated(kind, seed)))) for seed in range(10)])
        for kind in series.UNRELATED
    }
    table(["eight unrelated series", "false links a table"], false.items())

    targets = Targets()
    targets.at_least("summary F1", overall.summary["bnpci"], 0.76)
    targets.at_least("F1 with the right lag", overall.lagged["bnpci"], 0.85)
    targets.at_least(
        "simulations: links above 0.9, right",
        sure.right["simulations"] / sure.sure["simulations"],
        0.95,
    )
    targets.at_most("unrelated series: false links, at worst", max(false.values()), 1)
    if not args.no_peers:
        summary = means.summary.unstack()
        behind = summary[list(PEERS)].max(axis=1) - summary["bnpci"]
        targets.at_most(f"behind the best peer, at worst ({behind.idxmax()})", behind.max(), 0.1)
        targets.at_least("times faster than PCMCI+", times["PCMCI+"], 8)
    many_series(targets, args.release)
    targets.finish()


if __name__ == "__main__":
    main()
