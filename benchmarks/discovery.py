"""`discover` and `check_graph` on problems with known graphs. Prints docs/searches.md's tables."""

from __future__ import annotations

import argparse
import itertools
import sys
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

import bnpci
from benchmarks import graphs, networks, searches
from benchmarks.networks import Problem
from benchmarks.report import Targets, table
from benchmarks.timing import timed, timed_alone

SEEDS = 3
Problems = dict[str, list[Problem]]


def edges_of(result: bnpci.DiscoveryResult) -> searches.Edges:
    return [edge[:3] for edge in result.edges()]


def confident(result: bnpci.DiscoveryResult, true: list[tuple[str, str]]) -> list[list[bool]]:
    """Whether each edge, and each arrow, with a probability above 0.9 is right."""
    pairs, arrows = result.edge_probabilities(), set(true)
    edges, directed = pairs[pairs.p_edge > 0.9], pairs[pairs.p_forward > 0.9]
    return [
        [bool({(a, b), (b, a)} & arrows) for a, b in zip(edges.source, edges.target, strict=True)],
        [pair in arrows for pair in zip(directed.source, directed.target, strict=True)],
    ]


def measure(search: Callable[[pd.DataFrame], searches.Edges], draws: list[Problem]) -> Any:
    """The mean skeleton F1, arrow F1 and seconds."""
    runs = ((*timed(search, frame), true) for frame, true in draws)
    return np.mean([[*networks.scores(edges, true), seconds] for edges, seconds, true in runs], 0)


def flop(draws: list[Problem]) -> Any:
    """It is not run on unordered categories, for which it is not made."""
    is_suited = not any(searches.has_labels(column) for _, column in draws[0][0].items())
    return measure(searches.flop, draws) if is_suited else np.full(3, np.nan)


def tetrad(draws: list[Problem]) -> Any:
    """With whichever of its linear and nonlinear scores does better on this problem."""
    kinds = [True] if (draws[0][0].dtypes == "category").all() else [True, False]
    runs = (measure(partial(searches.tetrad, linear=linear), draws) for linear in kinds)
    return max(runs, key=lambda run: run[:2].sum())


def pc(draws: list[Problem]) -> Any:
    return measure(
        lambda frame: edges_of(bnpci.discover(frame, search="pc", progress=False)), draws
    )


def compare(problems: Problems, peers: dict[str, Any]) -> tuple[Any, list[list[bool]]]:
    """Prints a table. Returns the two scores and seconds by problem and search, and `confident`."""
    searches.start_tetrad()
    results: list[bnpci.DiscoveryResult] = []

    def ours(frame: pd.DataFrame) -> searches.Edges:
        results.append(bnpci.discover(frame, progress=False))
        return edges_of(results[-1])

    bnpci.discover(next(iter(problems.values()))[0][0], progress=False)  # loads what it needs
    measured = np.array(
        [
            [measure(ours, draws), *(peer(draws) for peer in peers.values())]
            for draws in problems.values()
        ]
    )
    right: list[list[bool]] = [[], []]
    for result, (_, true) in zip(results, itertools.chain(*problems.values()), strict=True):
        right = [a + b for a, b in zip(right, confident(result, true), strict=True)]
    named = {**dict(zip(problems, measured, strict=True)), "**mean**": measured.mean(axis=0)}
    rows = [
        [name, *("" if np.isnan(s) else f"{s:.2f} / {a:.2f}" for s, a, _ in row)]
        for name, row in named.items()
    ]
    seconds = measured[..., 2]
    ratios = np.nansum(seconds, axis=0) / (~np.isnan(seconds)).T.dot(seconds[:, 0])
    rows.append(["time, over bnpci's", *(f"{each:.1f}" for each in ratios)])
    table(["skeleton F1 / arrow F1", "bnpci", *peers], rows)
    return measured, right


def require_calibration(targets: Targets, right: list[list[bool]], where: str) -> None:
    for kind, each in zip(("edges", "arrows"), right, strict=True):
        targets.at_least(f"{where}: {len(each)} {kind} above 0.9, right", np.mean(each), 0.9, ".1%")


def known_graphs(targets: Targets, problems: Problems, release: str | None) -> None:
    measured, right = compare(problems, {"FLOP": flop, "Tetrad": tetrad, "PC": pc})
    outcomes = measured[list(problems).index("outcomes"), 0]
    for k, (score, least, on_outcomes) in enumerate(
        (("skeleton", 0.91, 0.97), ("arrow", 0.8, 0.82))
    ):
        targets.at_least(f"outcomes: {score} F1", outcomes[k], on_outcomes)
        targets.at_least(f"mean {score} F1", measured[:, 0, k].mean(), least)
        behind = np.nanmax(measured[:, 1:, k], axis=1) - measured[:, 0, k]
        worst = list(problems)[behind.argmax()]
        targets.at_most(
            f"{score} F1 behind the best peer, at worst ({worst})", behind.max(), 0.1, ".2f"
        )
    require_calibration(targets, right, "known graphs")
    seconds = measured[..., 2].sum(axis=0)
    targets.at_most("time over Tetrad's", seconds[0] / seconds[2], 1, ".2f")
    if release:
        frames = [draws[0][0] for draws in problems.values()]
        ours, theirs = (
            timed_alone(frames, python=python)[0] for python in (sys.executable, release)
        )
        targets.at_most("time over that of version 0.2.0", ours / theirs, 2, ".2f")


def further_networks(targets: Targets) -> None:
    """FLOP is left out, since it fails on columns that others determine."""
    problems = {name: [draw(0)] for name, draw in networks.FURTHER.items()}
    require_calibration(targets, compare(problems, {"Tetrad": tetrad})[1], "further networks")


def large_tables(targets: Targets) -> None:
    long = networks.random_graph("mixed", 40, 2, 36_000, 0)[0]
    frames = {
        "36,000 × 40 mixed, 5% missing": long.mask(
            np.random.default_rng(0).random(long.shape) < 0.05
        ),
        "2,000 × 200": networks.random_graph("additive", 200, 2, 2000, 0)[0],
    }
    for name, frame in frames.items():
        seconds, peak = timed_alone([frame])
        # For its time alone, FLOP gets every column, with labels as their codes.
        codes = frame.apply(lambda c: c.cat.codes if c.dtype == "category" else c)
        targets.at_most(f"{name}: time over FLOP's", seconds / timed(searches.flop, codes)[1], 20)
        targets.at_most(f"{name}: peak GB", peak / 1e9, 1, ".2f")


def checks(targets: Targets, problems: Problems) -> None:
    alarms, found = {}, []
    for name, draws in problems.items():
        for seed, (frame, true) in enumerate(draws):
            true = [edge for edge in true if set(edge) <= set(frame)]
            check = bnpci.check_graph(true, frame, progress=False)
            alarms[f"{name} {seed}"] = bool(check.missing)
            drawn = [edge for edge in check.edges() if edge[:2] in true]
            strongest = max(drawn, key=lambda edge: edge.log_bf10)[:2]
            cut = nx.DiGraph(true)
            cut.remove_edge(*strongest)
            missing = bnpci.check_graph(cut, frame, progress=False).missing
            found.append(set(strongest) in [set(edge[:2]) for edge in missing])
    named = ", ".join(name for name, alarm in alarms.items() if alarm)
    targets.at_most(
        f"true graphs with a missing edge ({named})", np.mean([*alarms.values()]), 0.1, ".1%"
    )
    targets.at_least(
        f"strongest edge removed, and found ({len(found)} draws)", np.mean(found), 0.9, ".1%"
    )


def against_rcit(targets: Targets) -> None:
    """Random nonlinear graphs of 12 columns and 1,000 rows, beside causal-learn's PC."""
    from causallearn.search.ConstraintBased.PC import pc

    np.random.seed(0)  # noqa: NPY002 (for RCIT)
    draws = [graphs.draw(12, 1000, seed) for seed in range(10)]
    theirs = sum(
        timed(partial(pc, data, 0.05, "rcit", show_progress=False))[1] for data, _ in draws
    )
    for search in ("order", "pc"):
        runs = [
            timed(partial(bnpci.discover, data, search=search, progress=False)) for data, _ in draws
        ]
        pairs = zip(runs, draws, strict=True)
        f1 = np.mean([networks.scores(edges_of(run), true)[0] for (run, _), (_, true) in pairs])
        targets.at_least(f"random graphs, {search}: skeleton F1", f1, 0.97)
        ours = sum(seconds for _, seconds in runs)
        targets.at_least(
            f"random graphs, {search}: times faster than PC with RCIT", theirs / ours, 20
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parts = ["known", "further", "large", "checks", "rcit"]
    parser.add_argument("--only", choices=parts, action="append", help="run just this part")
    parser.add_argument(
        "--data", type=Path, help="the folder with the Sachs and light tunnel files"
    )
    parser.add_argument("--release", metavar="PYTHON", help="an interpreter that has bnpci 0.2.0")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    problems = {name: list(map(draw, range(SEEDS))) for name, draw in networks.SIMULATED.items()}
    if args.data:
        problems |= {name: [problem] for name, problem in networks.real(args.data).items()}
    targets = Targets()
    run = {
        "known": partial(known_graphs, targets, problems, args.release),
        "further": partial(further_networks, targets),
        "large": partial(large_tables, targets),
        "checks": partial(checks, targets, problems),
        "rcit": partial(against_rcit, targets),
    }
    for part in args.only or parts:
        run[part]()
    targets.finish()


if __name__ == "__main__":
    main()
