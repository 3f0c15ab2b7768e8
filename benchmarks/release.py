"""Speed and accuracy beside an earlier release, in the same run. For docs/speed.md.

The release runs in a process of its own, as this version does, and the two take turns.
"""

from __future__ import annotations

import argparse
import itertools
import pickle
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import gmean

from benchmarks import networks, outside, speed_search
from benchmarks.accuracy import auc
from benchmarks.contenders import draw
from benchmarks.outside import CONFIDENT, Draw
from benchmarks.report import Targets, table
from benchmarks.scenarios import Array
from benchmarks.timing import timed_alone
from bnpci import _core

# The least median gain in speed. Without AVX-512 each is a fifth lower.
GAINS = {
    ("real tables", 1000): 2.2,
    ("real tables", 20_000): 2.6,
    ("literature", 1000): 1.6,
    ("literature", 20_000): 1.6,
}
SEARCH_GAIN = 1.7
SHARE = 1 if _core.INSTRUCTIONS == "avx512" else 0.8
SEEDS = {200: 40, 1000: 25, 20_000: 5}
FIRST_SEED = 1000  # The fit was developed on lower ones.

_SERVE = """
import ctypes, pickle, sys, time, warnings, bnpci
warnings.simplefilter("ignore")
def kilobytes(field):
    return int(open("/proc/self/status").read().split(field)[1].split()[0])
while request := sys.stdin.buffer.peek(1) and pickle.load(sys.stdin.buffer):
    xyz, repeats, watched = request
    if hasattr(xyz, "columns"):
        pickle.dump([tuple(e[:3]) for e in bnpci.discover(xyz).edges()], sys.stdout.buffer)
        sys.stdout.buffer.flush()
        continue
    if watched:
        ctypes.CDLL(None).malloc_trim(0)  # or the call could reuse freed pages unseen
        open("/proc/self/clear_refs", "w").write("5")  # resets the peak
    before, seconds = watched and kilobytes("VmRSS:"), []
    for _ in range(repeats):
        start = time.perf_counter()
        log_bf10 = bnpci.ci_test(*xyz).log_bf10
        seconds.append(time.perf_counter() - start)
    growth = watched and kilobytes("VmHWM:") - before
    pickle.dump((log_bf10, min(seconds), growth), sys.stdout.buffer)
    sys.stdout.buffer.flush()
"""


class Version:
    """An interpreter that runs its own bnpci: a test of x, y and z, or a search of a frame."""

    def __init__(self, python: str) -> None:
        self._process = subprocess.Popen(
            [python, "-c", _SERVE], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )

    def send(self, xyz: Any, repeats: int = 1, watch_memory: bool = False) -> None:
        pickle.dump((xyz, repeats, watch_memory), self._process.stdin)
        self._process.stdin.flush()

    def answer(self) -> Any:
        """log BF10, the least time and the growth of the peak memory; or else the edges."""
        return pickle.load(self._process.stdout)

    def run(self, *request: Any) -> tuple[float, float, int]:
        self.send(*request)
        return self.answer()


Versions = tuple[Version, Version]  # the release, then this one


def one_test(versions: Versions, problems: dict[str, list[Draw]], targets: Targets) -> None:
    rows = []
    for (name, n), least in GAINS.items():
        gains = []
        for case, dependent in itertools.product(problems[name], (False, True)):
            xyz = case(n=n, dependent=dependent, seed=FIRST_SEED)
            turns = [
                [each.run(xyz, 3 if n <= 1000 else 1)[1] for each in versions] for _ in range(3)
            ]
            old, new = np.min(turns, axis=0)
            gains.append(old / new)
        rows.append([f"{name}, {n:,} rows", *(f"{g:.2f}" for g in np.quantile(gains, [0.5, 0, 1]))])
        targets.at_least(
            f"{name}, {n:,}: median times faster", np.median(gains), SHARE * least, ".2f"
        )
    table(["times faster than the release", "median", "least", "most"], rows)


def many_rows(versions: Versions, targets: Targets) -> None:
    rows = []
    for width in (1, 3, 5, 10):
        x, y, *z = np.ascontiguousarray(draw("linear", 10**6, width, True, FIRST_SEED).T)
        turns = [[each.run((x, y, z), 1, True)[1:] for each in versions] for _ in range(7)]
        (old_time, old_memory), (time, memory) = np.median(turns, axis=0)
        rows.append([width, f"{time / old_time:.2f}", f"{memory / old_memory:.2f}"])
        case = f"linear, 10⁶ rows, {width} Z"
        targets.at_most(f"{case}: time over the release's", time / old_time, 1 / SHARE, ".2f")
        targets.at_most(f"{case}: memory over the release's", memory / old_memory, 1.1, ".2f")
    table(["Z columns, at 10⁶ rows", "time over the release's", "memory"], rows)


def searches(release: str, targets: Targets) -> None:
    gains = {}
    for name, frame in speed_search.frames():
        if name != speed_search.WIDE:
            gains[name] = timed_alone([frame], python=release)[0] / timed_alone([frame])[0]
    table(["discover", *gains], [["times faster", *(f"{gain:.2f}" for gain in gains.values())]])
    mean = gmean(list(gains.values()))
    targets.at_least("discover: geometric mean of times faster", mean, SHARE * SEARCH_GAIN, ".2f")


def side_by_side(versions: Versions, request: Any) -> list[Any]:
    for each in versions:
        each.send(request)
    return [each.answer() for each in versions]


def graphs(versions: Versions, data: Path, targets: Targets) -> None:
    seeds = range(FIRST_SEED, FIRST_SEED + 3)
    problems = [make(seed) for make in networks.SIMULATED.values() for seed in seeds]
    problems += networks.real(data).values()
    scores = [
        [networks.scores(edges, true) for edges in side_by_side(versions, frame)]
        for frame, true in problems
    ]
    old, new = np.mean(scores, axis=0)
    rows = [
        [name, *(f"{f1:.3f}" for f1 in each)]
        for name, each in (("release", old), ("this version", new))
    ]
    table([f"{len(problems)} graphs", "skeleton F1", "arrow F1"], rows)
    targets.at_most("graphs: the larger fall of F1", max(old - new), 0.01, ".3f")


def accuracy(versions: Versions, problems: dict[str, list[Draw]], targets: Targets) -> None:
    def log_bf10s(*xyz: Any) -> list[float]:
        return [answer[0] for answer in side_by_side(versions, xyz)]

    rows = []
    for (name, cases), (n, seeds) in itertools.product(problems.items(), SEEDS.items()):
        found = outside.run(log_bf10s, cases, n, seeds, True, FIRST_SEED)
        old, new = found[..., 0], found[..., 1]
        case = f"{name}, {n:,}"
        rows += [[case, "release", *outside.rates(old, CONFIDENT)]]
        rows += [["", "this version", *outside.rates(new, CONFIDENT)]]
        more_missed: Array = (new[:, 1] <= 0).mean(axis=1) - (old[:, 1] <= 0).mean(axis=1)
        targets.at_most(f"{case}: fall of AUC", auc(old) - auc(new), 0.005, ".3f")
        targets.at_most(f"{case}: rise of misses", more_missed.mean(), 0.02, ".1%")
        if name == "real tables":
            by_table = pd.Series(more_missed).groupby([c.func.__self__.name for c in cases]).mean()
            targets.at_most(f"{case}: the same on {by_table.idxmax()}", by_table.max(), 0.1, ".1%")
        most_confident = outside.TARGETS[name][n][0]
        targets.at_most(
            f"{case}: confident", (new[:, 0] >= CONFIDENT).mean(), most_confident, ".2%"
        )
    table(["problems, rows", "version", "seeds", "false", "confident", "missed", "AUC"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", metavar="PYTHON", help="an interpreter that has bnpci 0.3.0")
    parser.add_argument("--data", type=Path, required=True, help="the folder of public data")
    parser.add_argument("--only", choices=["speed", "accuracy"])
    args = parser.parse_args()
    problems = {
        "literature": outside.literature_cases(),
        "real tables": outside.table_cases(args.data),
    }
    versions, targets = (Version(args.release), Version(sys.executable)), Targets()
    print(f"instructions: {_core.INSTRUCTIONS}\n")
    if args.only != "accuracy":
        one_test(versions, problems, targets)
        many_rows(versions, targets)
        searches(args.release, targets)
    if args.only != "speed":
        accuracy(versions, problems, targets)
        graphs(versions, args.data, targets)
    targets.finish()


if __name__ == "__main__":
    main()
