"""Small experiments, beside the default Bayesian t test. For docs/accuracy.md."""

from __future__ import annotations

import argparse
import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import logsumexp

import bnpci
from benchmarks.report import Targets, table
from benchmarks.scenarios import Array

Rng = np.random.Generator
STRONG = math.log(10)
GROUPS = ((5, 3), (8, 2), (12, 1.5), (20, 1))  # rows each, and standard deviations apart
NULL_ROWS = (6, 8, 10, 14, 20, 30, 60, 120)
# From normal outcomes, whose means differ.
SHAPES: dict[str, Callable[[Array, Rng], Array]] = {
    "normal": lambda y, _: y,
    "skewed": lambda y, _: np.exp(y),
    "outliers": lambda y, rng: y + 10 * rng.normal(size=len(y)) * (rng.random(len(y)) < 0.1),
}


def t_test_log_bf10(first: Array, second: Array) -> float:
    """A Cauchy prior of scale 0.707 on the standardised difference, as a mixture of g-priors."""
    t = stats.ttest_ind(first, second).statistic
    freedom, size = len(first) + len(second) - 2, 1 / (1 / len(first) + 1 / len(second))
    g = np.exp(np.linspace(-8, 14, 200))
    log_prior = stats.invgamma.logpdf(g, 0.5, scale=0.707**2 / 2) + np.log(g * 22 / 199)
    spread = 1 + size * g
    log_ratio = np.log1p(t**2 / freedom) - np.log1p(t**2 / (freedom * spread))
    return float(logsumexp(log_prior - np.log(spread) / 2 + (freedom + 1) / 2 * log_ratio))


def power(targets: Targets, seeds: range) -> None:
    rows = []
    for each, gap in GROUPS:
        case, group = f"{each} each, {gap} SD apart", np.repeat([0, 1], each)
        rows.append([case])
        for name, shape in SHAPES.items():
            rngs = (np.random.default_rng([each, seed]) for seed in seeds)
            draws = [shape(gap * group + rng.normal(size=2 * each), rng) for rng in rngs]
            ours = np.mean([bnpci.ci_test(group, y).log_bf10 > STRONG for y in draws])
            theirs = np.mean([t_test_log_bf10(y[:each], y[each:]) > STRONG for y in draws])
            rows[-1].append(f"{ours:.0%} / {theirs:.0%}")
            least = theirs - 0.1 if name == "normal" else theirs
            targets.at_least(f"{case}, {name}: BF10 > 10", ours, least, ".0%")
    table(["BF10 > 10: bnpci / t test", *SHAPES], rows)


def _arms(n: int, count: int = 2) -> Array:
    return np.arange(n) % count * 1.0


def _labels(codes: Array) -> Any:
    return pd.Categorical(codes)


def _given(z: Array, rng: Rng, x: Array | None = None) -> tuple[Array, Array, Array]:
    shared = z.sum(axis=1)
    noise = rng.normal(size=(2, len(z)))
    return shared + noise[0] if x is None else x, shared + noise[1], z


def _blocks(n: int, rng: Rng, counts: bool) -> tuple[Any, ...]:
    block = np.arange(n) // 2 % 3
    if counts:
        return *(rng.random((2, n)) < 0.3 + 0.2 * block), _labels(block)
    return _arms(n), 2 * block + rng.normal(size=n), _labels(block)


NULLS: dict[str, Callable[[int, Rng], tuple[Any, ...]]] = {
    "two groups": lambda n, rng: (_arms(n), rng.normal(size=n)),
    "unequal groups, skewed": lambda n, rng: (np.arange(n) < n // 3, rng.lognormal(size=n)),
    "three groups": lambda n, rng: (_labels(_arms(n, 3)), rng.normal(size=n)),
    "two numbers": lambda n, rng: tuple(rng.normal(size=(2, n))),
    "ratings": lambda n, rng: tuple(rng.integers(4, size=(2, n))),
    "2 × 2 table": lambda n, rng: (_arms(n), rng.random(n) < 0.5),
    "2 × 2, rare": lambda n, rng: tuple(rng.random((2, n)) < 0.2),
    "3 × 3 table": lambda n, rng: tuple(map(_labels, rng.integers(3, size=(2, n)))),
    "groups, one Z": lambda n, rng: _given(rng.normal(size=(n, 1)), rng, _arms(n)),
    "numbers, one Z": lambda n, rng: _given(rng.normal(size=(n, 1)), rng),
    "numbers, two Z": lambda n, rng: _given(rng.normal(size=(n, 2)), rng),
    "groups in blocks": lambda n, rng: _blocks(n, rng, counts=False),
    "2 × 2 in blocks": lambda n, rng: _blocks(n, rng, counts=True),
}


def false_findings(targets: Targets, seeds: range) -> None:
    def share(name: str, n: int) -> float:
        draws = (NULLS[name](n, np.random.default_rng([n, seed])) for seed in seeds)
        return float(np.mean([bnpci.ci_test(*xyz).log_bf10 > STRONG for xyz in draws]))

    shares = {name: [share(name, n) for n in NULL_ROWS] for name in NULLS}
    table(
        ["independent: BF10 > 10", *NULL_ROWS],
        [[name, *(f"{s:.1%}" for s in row)] for name, row in shares.items()],
    )
    worst = max(map(max, shares.values()))
    targets.at_most("independent, worst design and size: BF10 > 10", worst, 0.015, ".1%")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=2000)
    parser.add_argument("--first-seed", type=int, default=0)
    args = parser.parse_args()
    warnings.simplefilter("ignore", bnpci.BnpciWarning)
    targets, seeds = Targets(), range(args.first_seed, args.first_seed + args.draws)
    power(targets, seeds)
    false_findings(targets, seeds)
    targets.finish()


if __name__ == "__main__":
    main()
