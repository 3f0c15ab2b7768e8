"""`discover(hidden=True)` beside FCI and BOSS-FCI. Prints the tables of docs/searches.md."""

from __future__ import annotations

import argparse
import signal
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

import bnpci
from benchmarks import hidden_causes, real_arrows, searches, tiered_tables
from benchmarks.hidden_causes import Make, Marks, Truth, marks_of
from benchmarks.report import Targets, table
from benchmarks.timing import timed

SEEDS = range(3)
FRESH_SEEDS = range(3, 8)  # The signs and their weights were fixed before these were drawn.
SURE = 0.9
LINEAR = ("ecoli70", "magic-niab", "linear", "pairs", "tunnel")
DISCRETE = ("child", "alarm", "insurance")
FCI_SECONDS = 30
Search = Callable[[pd.DataFrame, bool], Marks]  # The flag says whether the effects are linear.
ours = partial(bnpci.discover, hidden=True, progress=False)


def peer(search: Callable[[pd.DataFrame, bool], Any], frame: pd.DataFrame, linear: bool) -> Marks:
    """`read_graph` would refuse the cycles that these can have."""
    ends = {"-": "-", "<": ">", ">": ">", "o": "o"}
    lines = (line.split() for line in str(search(frame, linear)).splitlines())
    edges = (words[1:4] for words in lines if len(words) > 3 and words[0][:-1].isdigit())
    return marks_of((a, b, (ends[symbol[0]], ends[symbol[2]])) for a, symbol, b in edges)


def fci_in_time(frame: pd.DataFrame, _linear: bool) -> Any:
    def give_up(*_: Any) -> None:
        raise TimeoutError

    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(FCI_SECONDS)
    try:
        return searches.fci(frame)
    finally:
        signal.alarm(0)


def measure_ours(frame: pd.DataFrame, truth: Truth) -> dict[str, dict[str, float]]:
    default, base = timed(partial(bnpci.discover, progress=False), frame)
    found, seconds = timed(ours, frame)
    pairs = found.edge_probabilities()
    sure = [truth.causes(*pair[:2]) for pair in pairs[pairs.p_forward > SURE].to_numpy()]
    sure += [
        truth.share_a_hidden_cause(*pair[:2]) for pair in pairs[pairs.p_hidden > SURE].to_numpy()
    ]

    def scores(result: bnpci.DiscoveryResult) -> dict[str, float]:
        return truth.scores(marks_of((e.source, e.target, e.marks) for e in result.edges()))

    return {
        "bnpci": scores(found) | {"seconds": seconds, "sure": len(sure), "right sure": sum(sure)},
        "bnpci, `pag()`": truth.scores(marks_of(found.pag().edges())) | {"seconds": seconds},
        "bnpci, default": scores(default)
        | {"seconds": base, "hinted": bool(default.suspected_hidden)},
    }


def run(problems: dict[str, Make], peers: dict[str, Search], seeds: range) -> pd.DataFrame:
    rows = []
    for name, make in problems.items():
        for seed in seeds:
            frame, _ = problem = make(seed)
            truth = Truth(problem)
            found = measure_ours(frame, truth)
            for title, search in peers.items():
                try:
                    marks, seconds = timed(search, frame, name in LINEAR)
                except TimeoutError:
                    print(f"{title} did not end on {name}, seed {seed}, which its row leaves out")
                    continue
                found[title] = truth.scores(marks) | {"seconds": seconds}
            rows += [{"problem": name, "search": title, **each} for title, each in found.items()]
    return pd.DataFrame(rows)


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """Precision is pooled over the tables, and the rest are means."""
    by_search = runs.drop(columns="problem").astype({"hinted": float}).groupby("search", sort=False)
    means = by_search.mean()
    return means.assign(
        cause_precision=means["right causes"] / means["causes"],
        hidden_precision=means["right hidden"] / means["hidden"],
        time=means["seconds"] / means.loc["bnpci, default", "seconds"],
    )


def show(title: str, found: pd.DataFrame) -> None:
    pairs = {
        "a cause: precision / recall": ["cause_precision", "cause recall"],
        "a hidden cause: precision / recall": ["hidden_precision", "hidden recall"],
        "adjacency F1 / head F1": ["adjacency F1", "head F1"],
    }
    rows = [
        [
            name,
            *(" / ".join(f"{row[key]:.2f}" for key in keys) for keys in pairs.values()),
            f"{row.time:.1f}",
        ]
        for name, row in found.iterrows()
    ]
    table([title, *pairs, "time"], ([c.replace("nan", "-") for c in row] for row in rows))


def on_real_tables(tables: dict[str, str]) -> tuple[float, float, float, float]:
    """Of the edges between tiers: the share that claims a cause, and how many of those are right.

    Then how often "does not cause" is right, and the share put down to a hidden cause where one
    column is in the first tier, as age and sex are.
    """
    edges = pd.DataFrame(
        [
            (edge.marks, tier[edge.source] < tier[edge.target], 0 in map(tier.get, edge[:2]))
            for frame, tier, _ in real_arrows.tiered(tables, 2)
            for edge in ours(frame).edges()
            if tier[edge.source] != tier[edge.target]
        ],
        columns=["marks", "right", "first"],
    )
    causes, heads, hidden = (edges.marks == marks for marks in [("-", ">"), ("o", ">"), (">", ">")])
    return (
        causes.mean(),
        edges.right[causes].mean(),
        edges.right[heads].mean(),
        hidden[edges["first"]].mean(),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder with the light tunnel")
    parser.add_argument("--no-peers", action="store_true")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    peers: dict[str, Search] = {"Tetrad's BOSS-FCI": partial(peer, searches.boss_fci)}
    peers = {} if args.no_peers else peers | {"causal-learn's FCI": partial(peer, fci_in_time)}
    problems = hidden_causes.HIDDEN | (
        {"tunnel": partial(hidden_causes.tunnel, args.data)} if args.data else {}
    )
    runs, clean = run(problems, peers, SEEDS), run(hidden_causes.WHOLE, peers, SEEDS)
    hidden, whole = summary(runs), summary(clean)
    show("some causes hidden", hidden)
    show("the linear and discrete ones", summary(runs[runs.problem.isin(LINEAR + DISCRETE)]))
    show("five further draws", summary(run(problems, {}, FRESH_SEEDS)))
    show("further problems", summary(run(hidden_causes.UNSEEN, {}, SEEDS)))
    rows = [
        [name, f"{row['cause recall']:.2f}", f"{row['hidden']:.1f}"]
        for name, row in whole.iterrows()
    ]
    table(["nothing hidden", "causes: recall", "false hidden causes a table"], rows)
    hinted = [f"{each.loc['bnpci, default', 'hinted']:.0%}" for each in (hidden, whole)]
    print(
        "The default suspects a hidden cause in {} of tables with one, and {} without.\n".format(
            *hinted
        )
    )
    real = {
        "fitted": on_real_tables(tiered_tables.SURVEYED),
        "unseen": on_real_tables(tiered_tables.UNSEEN),
    }
    header = [
        "real tables",
        "claims of cause",
        "right",
        '"does not cause" right',
        "hidden, at first tier",
    ]
    table(header, ([name, *(f"{share:.0%}" for share in each)] for name, each in real.items()))

    targets, found = Targets(), hidden.loc["bnpci"]
    for key, least in {
        "cause_precision": 0.92,
        "cause recall": 0.55,
        "hidden_precision": 0.85,
        "hidden recall": 0.28,
        "adjacency F1": 0.77,
        "head F1": 0.53,
    }.items():
        targets.at_least(key.replace("_", " "), found[key], least)
    sure = pd.concat([runs, clean])[["right sure", "sure"]].sum()
    targets.at_least("claims above 0.9 that are right", sure["right sure"] / sure["sure"], 0.95)
    textbook = summary(runs[runs.problem == "pairs"]).loc["bnpci"]
    targets.at_least("pairs: cause precision", textbook.cause_precision, 0.9)
    targets.at_least("nothing hidden: cause recall", whole.loc["bnpci", "cause recall"], 0.78)
    targets.at_most("nothing hidden: false hidden causes", whole.loc["bnpci", "hidden"], 0.3)
    targets.at_least("real tables: edges that claim a cause", real["fitted"][0], 0.1)
    targets.at_least("real tables: those right", real["fitted"][1], 0.82)
    targets.at_most("time over the default search's", found.time, 2)
    targets.finish()


if __name__ == "__main__":
    main()
