"""How the evidence grows with the rows. Prints the table of docs/practice.md."""

from __future__ import annotations

import math
import warnings

import numpy as np

import bnpci
from benchmarks.report import table

ROWS = (30, 100, 300, 1000, 3000)
DRAWS = 200


def log_bayes_factors(correlation: float, n: int) -> np.ndarray:
    """Two Z columns act on both sides, one of them through a curve."""
    found = []
    for rng in (np.random.default_rng([seed, n]) for seed in range(DRAWS)):
        z, (a, b) = rng.normal(size=(n, 2)), rng.normal(size=(2, n))
        shared = z[:, 0] + np.tanh(2 * z[:, 1])
        y = shared + correlation * a + math.sqrt(1 - correlation**2) * b
        found.append(bnpci.ci_test(shared + a, y, z).log_bf10)
    return np.array(found)


def main() -> None:
    warnings.simplefilter("ignore")
    rows = [
        [f"A partial correlation of {r}: how often BF10 passes 10"]
        + [f"{np.mean(log_bayes_factors(r, n) > math.log(10)):.0%}" for n in ROWS]
        for r in (0.5, 0.3, 0.2, 0.1)
    ]
    null = [f"{math.exp(-np.median(log_bayes_factors(0, n))):.1f}" for n in ROWS]
    table(["rows", *(f"{n:,}" for n in ROWS)], [*rows, ["Independence: the median BF01", *null]])


if __name__ == "__main__":
    main()
