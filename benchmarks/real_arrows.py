"""How often arrows are right on real tables. Prints the first tables of docs/discovery.md.

A search gets each table without its tiers, and only its edges between tiers are judged.
"""

from __future__ import annotations

import argparse
import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import bnpci
from benchmarks import networks, searches, tiered_tables
from benchmarks.report import Targets, table

# Source, target, whether it is directed, and that direction's share of the edge's probability.
Arrow = tuple[Any, Any, bool, float]
Search = Callable[[pd.DataFrame], Iterable[Arrow]]
Case = tuple[pd.DataFrame, dict[str, int], float]  # a table, each column's tier, and its weight
SURE = 0.9
BANDS = [0.5, 0.6, 0.75, SURE, 1.0]


class Scores(NamedTuple):
    edges: int
    drawn: float  # the share of the edges that are arrows
    right: float  # of the arrows
    sure: float  # the share of the edges with a direction above 0.9
    sure_right: float
    brier: float  # A coin has 0.25.


def ours(frame: pd.DataFrame) -> list[Arrow]:
    graph, share = bnpci.discover(frame, progress=False), {}
    for pair in graph.edge_probabilities().itertuples():
        forward = (pair.p_forward + 1e-12) / (pair.p_forward + pair.p_backward + 2e-12)
        share[pair.source, pair.target], share[pair.target, pair.source] = forward, 1 - forward
    return [(*edge[:3], share[edge[:2]]) for edge in graph.edges()]


def peer(search: Callable[[pd.DataFrame], searches.Edges], frame: pd.DataFrame) -> list[Arrow]:
    return [(*edge, math.nan) for edge in search(frame)]


def tiered(tables: dict[str, str], seeds: int) -> Iterator[Case]:
    for seed in range(seeds):
        for source, tiers in tables.items():
            yield *tiered_tables.load(source, tiers, seed), 1.0


def tuebingen(folder: Path) -> Iterator[Case]:
    """The cause-effect pairs of Mooij and others (2016), with their weights."""
    rows = pd.read_csv(folder / "tuebingen_pairs.csv.gz")
    for (number, weight), pair in rows.groupby(["pair", "weight"]):
        cause, effect = ("u", "v") if number % 2 else ("v", "u")
        frame = pd.DataFrame({cause: pair.cause, effect: pair.effect})[["u", "v"]]
        yield frame.reset_index(drop=True), {cause: 0, effect: 1}, weight


def judged(search: Search, cases: Iterable[Case]) -> pd.DataFrame:
    rows = [
        (directed, tier[a] < tier[b], p, weight)
        for frame, tier, weight in cases
        for a, b, directed, p in search(frame)
        if tier[a] != tier[b]
    ]
    edges = pd.DataFrame(rows, columns=["directed", "right", "p", "weight"])
    return edges.assign(
        claim=np.maximum(edges.p, 1 - edges.p), holds=edges.right == (edges.p > 0.5)
    )


def scores(edges: pd.DataFrame) -> Scores:
    def mean(values: Any, among: Any = True) -> float:
        weight = edges.weight * among
        return float(values @ weight / weight.sum()) if weight.any() else math.nan

    sure = edges.claim > SURE
    return Scores(
        len(edges),
        mean(edges.directed),
        mean(edges.right, edges.directed),
        mean(sure) if edges.p.notna().any() else math.nan,
        mean(edges.holds, sure),
        mean((edges.p - edges.right) ** 2),
    )


def require(targets: Targets, name: str, found: Scores, drawn: float, brier: float) -> None:
    targets.at_least(f"{name}: edges drawn as arrows", found.drawn, drawn, ".1%")
    targets.at_least(f"{name}: arrows that are right", found.right, 0.8, ".1%")
    if found.sure >= 0.02:
        targets.at_least(f"{name}: directions above 0.9, right", found.sure_right, 0.88, ".1%")
    targets.at_most(f"{name}: Brier score", found.brier, brier)


def experiments(folder: Path) -> None:
    """Sachs's nine experiments, with and without the columns that mark them."""
    frame = pd.read_csv(folder / "sachs_experiments.tsv", sep="\t")
    frame = frame.rename(columns=str.lower)
    true = [
        tuple(edge) for edge in pd.read_csv(folder / "sachs_edges.csv").map(str.lower).to_numpy()
    ]
    proteins = [name for name in frame if any(name in edge for edge in true)]
    markers = [name for name in frame if name not in proteins]
    rows = []
    for name, found in {
        "proteins alone": bnpci.discover(frame[proteins], progress=False),
        "markers as exogenous": bnpci.discover(frame, exogenous=markers, progress=False),
    }.items():
        edges = [edge[:3] for edge in found.edges() if edge.source in proteins]
        rows.append([name, *(f"{score:.2f}" for score in networks.scores(edges, true))])
    table(["Sachs's experiments", "skeleton F1", "arrow F1"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder with the Tübingen and Sachs files")
    parser.add_argument("--no-peers", action="store_true")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    sets = {
        "unseen tables": (list(tiered(tiered_tables.UNSEEN, 2)), 0.2, 0.22),
        "fitted tables, first set": (list(tiered(tiered_tables.SURVEYED, 2)), 0.2, 0.22),
        "fitted tables, second set": (list(tiered(tiered_tables.FITTED, 1)), 0.2, 0.22),
    }
    if args.data:
        sets["Tübingen pairs"] = (list(tuebingen(args.data)), 0.25, 0.21)
    peers = {"FLOP": searches.flop, "Tetrad": partial(searches.tetrad, linear=True)}
    peers["Tetrad, nonlinear"] = partial(searches.tetrad, linear=False)
    # The peers give equivalence classes, which direct no lone pair.
    compared = list(sets)[:2]
    targets, rows, edges = Targets(), [], {}
    for name, (cases, *limits) in sets.items():
        edges[name] = judged(ours, cases)
        found = {"bnpci": scores(edges[name])}
        require(targets, name, found["bnpci"], *limits)
        for title, search in {} if args.no_peers or name not in compared else peers.items():
            found[title] = scores(judged(partial(peer, search), cases))
        for title, each in found.items():
            cells = [*(f"{share:.0%}" for share in each[1:5]), f"{each.brier:.3f}"]
            rows.append([name, title, each.edges, *("" if "nan" in c else c for c in cells)])
    table(["tables", "search", "edges", "arrows", "right", "above 0.9", "right", "Brier"], rows)
    unseen = edges["unseen tables"]
    bands = unseen.groupby(pd.cut(unseen.claim, BANDS), observed=True)
    rows = [
        [f"{b.left:g} to {b.right:g}", len(e), f"{e.claim.mean():.0%}", f"{e.holds.mean():.0%}"]
        for b, e in bands
    ]
    table(["unseen tables: a direction's probability", "edges", "claimed", "right"], rows)
    if args.data:
        experiments(args.data)
    targets.finish()


if __name__ == "__main__":
    main()
