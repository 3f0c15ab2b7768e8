"""Time and memory of whole calls, beside peers in the same run. Prints docs/speed.md's tables.

Memory is measured on Linux only.
"""

from __future__ import annotations

import ctypes
import itertools
import math
import multiprocessing
import subprocess
import sys
import timeit
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import bnpci
from benchmarks import scenarios
from benchmarks.contenders import NAMES, OURS, draw, score
from benchmarks.report import Targets, table
from benchmarks.scenarios import Array

Call = Callable[[], object]


def best(call: Call, budget: float = 0.3) -> float:
    """The least of as many timings as fit the budget, or of one."""
    times = [timeit.timeit(call, number=1)]
    while sum(times) + times[-1] < budget:
        times.append(timeit.timeit(call, number=1))
    return min(times)


def ratio(first: Call, second: Call, rounds: int = 7, budget: float = 0.3) -> float:
    """The first's time over the second's. They take turns, since a machine's speed drifts."""
    return float(np.median([best(first, budget) / best(second, budget) for _ in range(rounds)]))


def call_of(test: str, data: Array, n_jobs: int = 1) -> Call:
    if test not in OURS:
        return partial(score, test, data)
    x, y, *z = np.ascontiguousarray(data.T)
    return partial(bnpci.ci_test, x, y, np.transpose(z), method=test, n_jobs=n_jobs)


def check_answers() -> None:
    """What is timed must be right."""
    for test in OURS:
        for model in (2, 3):
            found = bnpci.ci_test(*bnpci.datasets.paper_model(model, 10**6, rng=0), method=test)
            if (found.log_bf10 > 0) != (model == 3):
                raise SystemExit(f"{test} is wrong on model {model}: {found}")


def against_peers(targets: Targets) -> None:
    data = draw("linear", 10**6, 1, True, 0)
    columns = np.ascontiguousarray(data.T)
    sorts = ratio(call_of("teymur-filippi", data), lambda: list(map(np.argsort, columns)), 15)
    targets.at_most("published, n = 10⁶: time over three argsorts", sorts, 2)
    for test, peer, n, dz, factor in [
        ("teymur-filippi", "fisherz", 1000, 1, 1),
        *(
            ("adaptive", peer, 500, dz, k)
            for dz in (1, 3)
            for peer, k in (("rcit", 20), ("kci", 200))
        ),
        *(("adaptive", "rcit", 10**5, dz, 5) for dz in (1, 3)),
        ("adaptive", "kci", 1000, 32, 10),
    ]:
        data = draw("linear", n, dz, True, 0)
        case = f"{NAMES[test]}, n = {n:,}, {dz} Z: times faster than {NAMES[peer]}"
        targets.at_least(case, ratio(call_of(peer, data), call_of(test, data)), factor, ".1f")


def harder_data() -> None:
    """The default method's time depends on how hard Z's effect is to fit. RCIT's does not."""
    rows = []
    for n, dz in itertools.product((500, 10**5), (1, 3)):
        gains = {}
        for family in scenarios.FAMILIES:
            data = draw(family, n, dz, True, 0)
            gains[family] = ratio(call_of("rcit", data), call_of("adaptive", data), 3)
        least = min(gains, key=gains.__getitem__)
        median = np.median(list(gains.values()))
        rows.append([f"{n:,}", dz, f"{median:.1f}", f"{gains[least]:.1f} (`{least}`)"])
    table(["rows", "Z columns", "median", "least"], rows)


def wide_table(columns: int, rows: int) -> Array:
    rng = np.random.default_rng(0)
    z = rng.normal(size=(rows, 1))
    return np.asfortranarray(
        np.hstack([z, z * rng.normal(size=columns) + rng.normal(size=(rows, columns))])
    )


def one_by_one(data: Array, pairs: Array, test: str) -> list[float]:
    return [bnpci.ci_test(x, y, 0, data=data, method=test).log_bf10 for x, y in pairs]


def screening(targets: Targets) -> None:
    data = wide_table(200, 2000)
    for test in OURS:
        screen = partial(bnpci.pairwise, data, 0, method=test, progress=False)
        frame = screen().to_frame()[::200]
        separately = partial(one_by_one, data, frame[["x", "y"]].to_numpy(), test)
        np.testing.assert_allclose(separately(), frame["log_bf10"], atol=1e-8)
        cost = ratio(screen, separately, 3) * len(frame) / math.comb(200, 2)
        targets.at_most(f"{NAMES[test]}, pairwise: a pair's cost over a separate call", cost, 1 / 3)
        gain = ratio(screen, partial(screen, n_jobs=2), 3)
        targets.at_least(f"{NAMES[test]}, pairwise: gain from two threads", gain, 1.6)


def scaling(targets: Targets) -> None:
    for test in OURS:
        data = draw("linear", 10**6, 1, True, 0)
        gain = ratio(call_of(test, data), call_of(test, data, 2), 25)
        targets.at_least(f"{NAMES[test]}, n = 10⁶: gain from two threads", gain, 1.6)
        for family, note in (("linear", ""), ("rounded", ", heavy ties")):
            large, small = (call_of(test, draw(family, n, 1, True, 0)) for n in (10**7, 10**6))
            targets.at_most(f"{NAMES[test]}{note}: time at 10⁷ over 10⁶", ratio(large, small), 13)


def peak_bytes(test: str, rows: int, columns: int) -> int:
    """Growth of the peak resident memory during one call, in a new process."""

    def status(field: str) -> int:
        return 1024 * int(Path("/proc/self/status").read_text().split(field)[1].split()[0])

    data = wide_table(columns, rows)
    ctypes.CDLL(None).malloc_trim(0)  # or the call could reuse freed pages unseen
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = status("VmRSS:")
    if columns == 2:
        bnpci.ci_test(1, 2, 0, data=data, method=test)
    else:
        bnpci.pairwise(data, 0, method=test, progress=False)
    return status("VmHWM:") - before


def memory(targets: Targets) -> None:
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), max_tasks_per_child=1
    ) as pool:
        for test, power, limit in (
            ("teymur-filippi", 6, 100),
            ("teymur-filippi", 7, 64),
            ("adaptive", 7, 150),
        ):
            used = pool.submit(peak_bytes, test, 10**power, 2).result() / 10**power
            targets.at_most(f"{NAMES[test]}, n = {10**power:,}: bytes a row", used, limit)
        fewer, more = (pool.submit(peak_bytes, "adaptive", 2000, k).result() for k in (100, 200))
        targets.at_most(
            "pairwise: memory at 200 columns over 100 (4 times the pairs)", more / fewer, 3
        )


def import_time(targets: Targets) -> None:
    ours, numpy = (
        partial(subprocess.run, [sys.executable, "-c", f"import {name}"], check=True)
        for name in ("bnpci", "numpy")
    )
    targets.at_most("import bnpci over import numpy", ratio(ours, numpy), 1.5)


def main() -> None:
    warnings.simplefilter("ignore")
    check_answers()
    targets = Targets()
    for part in (against_peers, screening, scaling, import_time):
        part(targets)
    if sys.platform == "linux":
        memory(targets)
    harder_data()
    targets.finish()


if __name__ == "__main__":
    main()
