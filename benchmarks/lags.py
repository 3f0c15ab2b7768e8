"""`discover(lags=)` beside three other searches. Prints the tables of docs/searches.md."""

from __future__ import annotations

import argparse
import warnings
from itertools import chain, combinations, pairwise, product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import bnpci
from benchmarks import series
from benchmarks.flawed_series import FLAWED
from benchmarks.report import Targets, table
from benchmarks.series import Found, Series
from benchmarks.series_peers import PEERS
from benchmarks.timing import timed, timed_alone

SEEDS = 3
BANDS = (0.3, 0.5, 0.7, 0.9, 1)
FLAWED_SEEDS = range(100, 120)  # The constants of an echo were fitted on others.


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


def beliefs(problem: Series) -> pd.DataFrame:
    """Each link's probability, and whether it is right, at its lag if the truth has one."""
    every = ours(problem).edge_probabilities().query("source != target")
    links = [
        (*link, not {link[:3], (*link[:2], None)}.isdisjoint(problem.links))
        for e in every.itertuples()
        for link in [
            (e.source, e.target, e.lag, e.p_forward),
            (e.target, e.source, 0, e.p_backward),
        ]
    ]
    return pd.DataFrame(links, columns=["source", "target", "lag", "p", "right"])


def calibration(groups: dict[str, list[Series]]) -> dict[str, pd.DataFrame]:
    found = {name: pd.concat(map(beliefs, problems)) for name, problems in groups.items()}

    def cells(links: pd.DataFrame) -> list[str]:
        bands = (links.right[links.p.between(*band, "right")] for band in pairwise(BANDS))
        return [f"{band.sum()} of {len(band)}" for band in bands]

    table(
        ["links that are right, by probability", *(f"{a} to {b}" for a, b in pairwise(BANDS))],
        [
            [f"{name}, {kind}", *cells(links.query(which))]
            for kind, which in (("with a lag", "lag > 0"), ("within a step", "lag == 0"))
            for name, links in found.items()
        ],
    )
    return found


def run(problems: dict[str, list[Series]], peers: dict[str, Any]) -> pd.DataFrame:
    searches = {"bnpci": lambda problem: links_of(ours(problem))} | peers
    rows = []
    for name, draws in problems.items():
        for problem, (title, search) in product(draws, searches.items()):
            found, seconds = timed(search, problem)
            rows.append([name, title, *series.scores(found, problem), seconds])
    return pd.DataFrame(rows, columns=["problem", "search", "summary", "lagged", "seconds"])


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
    groups = {
        "simulations": list(chain(*problems.values())),
        "flawed simulations": [make(seed) for make in FLAWED for seed in FLAWED_SEEDS],
    }
    if args.data:
        files = series.from_files(args.data)
        problems |= {name: [each] for name, each in files.items()}
        groups["from files"] = list(files.values())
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
    sure = calibration(groups)["simulations"].query("p > 0.9")
    false = {
        kind: np.mean([len(links_of(ours(series.unrelated(kind, seed)))) for seed in range(10)])
        for kind in series.UNRELATED
    }
    table(["eight unrelated series", "false links a table"], false.items())

    targets = Targets()
    targets.at_least("summary F1", overall.summary["bnpci"], 0.76)
    targets.at_least("F1 with the right lag", overall.lagged["bnpci"], 0.85)
    targets.at_least("simulations: links above 0.9, right", sure.right.mean(), 0.95)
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
