"""Error rates on problems that we did not design: other people's simulations, and real tables."""

from __future__ import annotations

import argparse
import itertools
import math
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd

import bnpci
from benchmarks import literature, real_tables
from benchmarks.accuracy import auc
from benchmarks.contenders import NAMES, score
from benchmarks.report import Targets, table
from benchmarks.scenarios import Array

Draw = Callable[..., tuple[Array, Array, Any]]  # of n, dependent and seed
SEEDS = {200: 20, 1000: 20, 20_000: 4}
PEER_SEEDS = {
    200: {"kci": 5, "rcit": 5, "gcm": 5},
    1000: {"kci": 3, "rcit": 3, "gcm": 3},
    20_000: {"rcit": 1, "gcm": 1},
}
# The highest shares of confident false findings and of misses.
TARGETS = {
    "literature": {200: (0.015, 0.37), 1000: (0.0025, 0.09), 20_000: (0, None)},
    "real tables": {200: (0.015, 0.74), 1000: (0.0025, 0.48), 20_000: (0, None)},
}
# For a peer, the p-value at which the bound 1 / (-e p log p) on a Bayes factor reaches 20.
CONFIDENT, PEER_CONFIDENT = math.log(20), math.log(0.05 / 0.0032)


def literature_cases() -> list[Draw]:
    widths = literature.WIDTHS
    return [partial(literature.draw, name, dz=dz) for name in widths for dz in widths[name]]


def table_cases(folder: Path) -> list[Draw]:
    tables = (real_tables.RealTable(name, folder) for name in real_tables.TABLES)
    return [partial(each.draw, kind) for each in tables for kind in real_tables.KINDS]


def ours(x: Array, y: Array, z: Any) -> tuple[float, bool]:
    """log BF10, and whether it came with a warning."""
    with warnings.catch_warnings(action="ignore"):
        result = bnpci.ci_test(x, y, z)
    return result.log_bf10, bool(result.warnings)


def as_matrix(x: Array, y: Array, z: Any) -> Array:
    """For the peers: a category is an indicator, and constant columns are left out."""
    given = pd.get_dummies(pd.DataFrame(z)).to_numpy(float)
    return np.column_stack([x, y, given[:, given.std(axis=0) > 0]])


def run(
    test: Callable[..., Any],
    cases: list[Draw],
    n: int,
    seeds: int,
    power: bool,
    first_seed: int = 0,
) -> Array:
    """By case, then independent or dependent, then seed."""
    grid = itertools.product(cases, range(1 + power), range(first_seed, first_seed + seeds))
    found = np.array([test(*draw(n=n, dependent=bool(on), seed=seed)) for draw, on, seed in grid])
    return found.reshape(len(cases), 1 + power, seeds, *found.shape[1:])


def rates(scores: Array, confident: float) -> list[object]:
    null = scores[:, 0]
    row = [scores.shape[2], f"{(null > 0).mean():.1%}", f"{(null >= confident).mean():.2%}"]
    if scores.shape[1] == 1:
        return [*row, "", ""]
    return [*row, f"{(scores[:, 1] <= 0).mean():.1%}", f"{auc(scores):.3f}"]


def calibration(scores: Array, warned: Array) -> list[str]:
    null = scores[:, 0]
    shares = [
        *((null >= math.log(k)).mean() for k in (3, 10, 20)),
        (~warned[:, 0] & (null >= CONFIDENT)).mean(),
    ]
    wrong_way = f"{(scores[:, 1] <= -math.log(10)).mean():.2%}" if scores.shape[1] > 1 else ""
    return [*(f"{share:.2%}" for share in shares), wrong_way, f"{warned.mean():.0%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="no peers, and up to 1,000 rows")
    parser.add_argument("--data", type=Path, help="the folder of public data, for the real tables")
    parser.add_argument("--cache", type=Path, help="a folder in which to keep the peers' answers")
    args = parser.parse_args()
    peer_score = joblib.Memory(args.cache, verbose=0).cache(score)

    def peer(test: str, *xyz: Any) -> float:
        return peer_score(test, as_matrix(*xyz))

    problems = {"literature": literature_cases()}
    if args.data:
        problems["real tables"] = table_cases(args.data)
    targets, errors, calibrations = Targets(), [], []
    for (name, cases), n in itertools.product(
        problems.items(), list(SEEDS)[: 2 if args.quick else 3]
    ):
        most_confident, most_missed = TARGETS[name][n]
        power, case = most_missed is not None, f"{name}, {n:,}"
        scores, warned = np.moveaxis(run(ours, cases, n, SEEDS[n], power), -1, 0)
        errors.append([case, NAMES["adaptive"], *rates(scores, CONFIDENT)])
        calibrations.append([case, *calibration(scores, warned > 0)])
        targets.at_most(
            f"{case}: confident", (scores[:, 0] >= CONFIDENT).mean(), most_confident, ".2%"
        )
        if power:
            targets.at_most(f"{case}: missed", (scores[:, 1] <= 0).mean(), most_missed, ".1%")
        for test, seeds in () if args.quick else PEER_SEEDS[n].items():
            found = run(partial(peer, test), cases, n, seeds, power)
            errors.append(["", NAMES[test], *rates(found, PEER_CONFIDENT)])
    table(["problems, rows", "test", "seeds", "false", "confident", "missed", "AUC"], errors)
    header = ["BF10 ≥ 3", "≥ 10", "≥ 20", "≥ 20, no warning", "dependent, BF01 ≥ 10", "warned"]
    table(["problems, rows", *header], calibrations)
    targets.finish()


if __name__ == "__main__":
    main()
