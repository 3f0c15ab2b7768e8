"""Time on the problems of `benchmarks.outside`, and on many categories. For docs/speed.md."""

from __future__ import annotations

import argparse
import itertools
import warnings
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import bnpci
from benchmarks.contenders import NAMES, score
from benchmarks.outside import Draw, as_matrix, literature_cases, table_cases
from benchmarks.report import Targets, save, table
from benchmarks.speed import best, ratio

# The peers that are quick enough, and the least median gain over RCIT.
GROUPS = {
    ("real tables", 1000): (("rcit", "kci", "gcm"), 4.5),
    ("literature", 1000): (("rcit", "kci", "gcm"), 11),
    ("literature", 20_000): (("rcit", "gcm"), 6),
}
KCI_STEP = 4  # It takes seconds, so it sees every fourth case.


def seconds(cases: list[Draw], n: int, peers: tuple[str, ...]) -> pd.DataFrame:
    """A row for each case, independent and dependent. A peer's matrix is made beforehand."""
    rows = {}
    for (i, case), dependent in itertools.product(enumerate(cases), (False, True)):
        xyz = case(n=n, dependent=dependent, seed=0)
        calls = {"bnpci": partial(bnpci.ci_test, *xyz)}
        for peer in peers:
            if peer == "rcit" or (dependent and (peer != "kci" or i % KCI_STEP == 0)):
                calls[NAMES[peer]] = partial(score, peer, as_matrix(*xyz))
        name = getattr(getattr(case.func, "__self__", None), "name", "")
        key = " ".join(map(str, [name, *case.args, *case.keywords.values()])).strip()
        rows[key, dependent] = {test: best(call, budget=0.1) for test, call in calls.items()}
    return pd.DataFrame(rows).T


def against_peers(targets: Targets, data: Path | None, figures: Path) -> None:
    cases = {"literature": literature_cases()} | (
        {"real tables": table_cases(data)} if data else {}
    )
    found = {
        key: seconds(cases[key[0]], key[1], peers)
        for key, (peers, _) in GROUPS.items()
        if key[0] in cases
    }
    rows = []
    for (name, n), times in found.items():
        gains = times.drop(columns="bnpci").div(times["bnpci"], axis=0)
        medians = (
            gains.median().reindex(["RCIT", "KCI", "GCM"]).map("{:.1f}".format).replace("nan", "")
        )
        slowest = f"{gains.RCIT.min():.1f} (`{gains.RCIT.idxmin()[0]}`)"
        rows.append([f"{name}, {n:,} rows", *medians, slowest])
        targets.at_least(
            f"{name}, {n:,}: median times faster than RCIT",
            gains.RCIT.median(),
            GROUPS[name, n][1],
            ".1f",
        )
        targets.at_least(
            f"{name}, {n:,}: the same at the slowest",
            gains.RCIT.min(),
            2 if n <= 1000 else 1,
            ".2f",
        )
    table(["median times faster than", "RCIT", "KCI", "GCM", "RCIT, at the slowest"], rows)
    draw(found, figures)


def draw(found: dict[tuple[str, int], pd.DataFrame], folder: Path) -> None:
    figure, axes = plt.subplots(
        len(found), figsize=(7, 1.6 * len(found)), sharex=True, layout="constrained"
    )
    for ax, ((name, n), times) in zip(axes, found.items(), strict=True):
        for place, test in enumerate(times):
            jitter = np.linspace(-0.2, 0.2, len(times))
            ax.plot(times[test], place + jitter, ".", color="C3" if test == "bnpci" else "0.6")
            if test != "bnpci":
                gain = (times[test] / times["bnpci"]).median()
                label = f"{gain:.{int(gain < 10)}f} × bnpci"
                ax.text(1.01, place, label, transform=ax.get_yaxis_transform(), va="center")
        ax.set_yticks(range(times.shape[1]), times.columns)
        ax.set(xscale="log", ylim=(times.shape[1] - 0.5, -0.5))
        ax.set_title(f"{name}, {n:,} rows", size=10, loc="left")
    axes[-1].set_xlabel(
        "seconds for one test, one thread; a dot is a problem, and ratios are medians"
    )
    save(figure, folder, "speed")


def many_categories(targets: Targets) -> None:
    rng = np.random.default_rng(0)
    labels = [pd.Categorical(codes) for codes in rng.integers(1000, size=(2, 50_000))]
    *numbers, z = rng.normal(size=(3, 50_000))
    for name, given in (("no Z", None), ("one Z", z)):
        tests = (partial(bnpci.ci_test, *pair, given) for pair in (labels, numbers))
        case = f"1,000 categories each, 50,000 rows, {name}: time over numbers"
        targets.at_most(case, ratio(*tests, rounds=3), 50)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder of public data, for the real tables")
    parser.add_argument("--figures", type=Path, default=Path("build/figures"))
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    targets = Targets()
    against_peers(targets, args.data, args.figures)
    many_categories(targets)
    targets.finish()


if __name__ == "__main__":
    main()
