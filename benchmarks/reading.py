"""`read_table` beside `pandas.read_csv`, each in a process of its own."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.report import Targets

ROWS, TURNS = 10**6, 3
# Each prints its seconds, its peak memory, and a sum that shows that it read the numbers.
PROGRAM = """
import sys, time, numpy, pandas, bnpci.files
start = time.perf_counter()
{read}
seconds = time.perf_counter() - start
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(seconds, peak.split()[1], numpy.nansum(table["n0"]))
"""
READERS = (
    "table = bnpci.read_table(sys.argv[1]); columns = list(map(table.column, table))",
    "table = pandas.read_csv(sys.argv[1])",
)


def tables() -> dict[str, tuple[pd.DataFrame, float]]:
    """With the most that time and memory may be, over pandas'."""
    rng = np.random.default_rng(0)
    numbers = pd.DataFrame(rng.normal(size=(ROWS, 10))).add_prefix("n")
    numbers = numbers.mask(rng.random(numbers.shape) < 0.05)
    moments = pd.Timestamp("2015-01-01") + pd.to_timedelta(rng.integers(3e8, size=ROWS), "s")
    mixed = (
        numbers.iloc[:, :4]
        .round(3)
        .assign(
            count=rng.poisson(3, ROWS),
            site=rng.choice([f"site {i}" for i in range(500)], ROWS),
            answer=rng.choice(["yes", "no", "no, never", ""], ROWS),
            flag=rng.random(ROWS) < 0.5,
            day=moments.strftime("%d/%m/%Y"),
            moment=moments,
        )
    )
    whole = numbers.fillna(0).round(6).astype(object)
    is_late = np.arange(ROWS)[:, None].repeat(10, axis=1) == 1000
    notes = np.where(rng.random(ROWS) < 0.01, "called twice\nno answer", "ok")
    return {
        "10 numbers, 5% missing": (numbers, 2),
        "the same to three decimals": (numbers.round(3), 2),
        "numbers, text and dates": (mixed, 3),
        "a first NA in row 1,000": (whole.mask(is_late, "NA"), 2.5),
        "one NA in 100,000 cells": (whole.mask(rng.random(whole.shape) < 1e-5, "NA"), 2.5),
        "line breaks in 1% of notes": (numbers.round(3).assign(note=notes), 2.5),
    }


def measured(read: str, path: Path) -> list[float]:
    printed = subprocess.check_output([sys.executable, "-c", PROGRAM.format(read=read), path])
    return list(map(float, printed.split()))


def main() -> None:
    targets = Targets()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for name, (frame, most) in tables().items():
            frame.to_csv(path, index=False)
            runs = np.array([[measured(read, path) for read in READERS] for _ in range(TURNS)])
            seconds, memory, agreement = np.median(runs[:, 0] / runs[:, 1], axis=0)
            np.testing.assert_allclose(agreement, 1)
            targets.at_most(f"{name}: time over pandas'", seconds, most, ".2f")
            targets.at_most(f"{name}: peak memory over pandas'", memory, most, ".2f")
    targets.finish()


if __name__ == "__main__":
    main()
