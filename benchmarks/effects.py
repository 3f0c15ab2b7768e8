"""Strength, correlation, their intervals and the false discovery rate. For docs/effects.md."""

from __future__ import annotations

import itertools
import warnings
from functools import partial
from typing import Any

import numpy as np

import bnpci
from benchmarks.outside import literature_cases
from benchmarks.report import Targets, table
from benchmarks.speed import best
from bnpci import _core

CORRELATIONS = (0, 0.1, 0.3, 0.5, 0.7, 0.9)


def draw(n: int, rho: float, seed: int, clusters: int = 0) -> tuple[Any, dict[str, Any]]:
    """Normal noise, half of it shared within any clusters, on curved effects of one or two Zs."""
    rng = np.random.default_rng([n, round(100 * rho), seed])
    label = rng.integers(max(clusters, 1), size=n)
    a, b, *z = rng.normal(size=(3 + seed % 2, n))
    if clusters:
        a, b = (np.array([a, b]) + rng.normal(size=(2, clusters))[:, label]) / np.sqrt(2)
    x = 2 * np.sin(z[0]) + z[-1] ** 2 + a
    y = z[0] ** 2 + 2 * np.tanh(z[-1]) + rho * a + np.sqrt(1 - rho**2) * b
    return (x, y, np.transpose(z)), {"clusters": label} if clusters else {}


def results(n: int, rho: float, count: int, clusters: int = 0) -> list[bnpci.CIResult]:
    draws = (draw(n, rho, seed, clusters) for seed in range(count))
    return [bnpci.ci_test(*xyz, **options) for xyz, options in draws]


def bias(targets: Targets) -> None:
    found = {rho: results(2000, rho, 100) for rho in CORRELATIONS}
    for name in ("correlation", "strength"):
        errors = [np.mean([abs(getattr(r, name) - rho) for r in found[rho]]) for rho in found]
        targets.at_most(f"{name}: mean error, at the worst correlation", max(errors), 0.03, ".3f")


def coverage(targets: Targets) -> None:
    rows = []
    for n, clusters in ((200, 0), (2000, 0), (20_000, 0), (200, 20), (2000, 50), (20_000, 200)):
        found = {rho: results(n, rho, 400 if n < 10_000 else 100, clusters) for rho in CORRELATIONS}
        shares = np.array(
            [
                [np.mean([low <= rho <= high for low, high in ends]) for ends in intervals]
                for rho, each in found.items()
                for intervals in [
                    zip(*((r.correlation_interval, r.strength_interval) for r in each), strict=True)
                ]
            ]
        )
        rows.append([f"{n:,}", clusters or "", *(f"{a:.0%} / {b:.0%}" for a, b in shares)])
        targets.at_least(
            f"coverage, {n:,} rows, {clusters} clusters", shares.mean(axis=0).min(), 0.9, ".1%"
        )
    table(["rows", "clusters", *(f"ρ = {rho}" for rho in CORRELATIONS)], rows)


def false_discoveries(targets: Targets) -> None:
    """Tables of 200 rows and 60 columns, in blocks whose columns share a factor."""
    for blocks, size in ((0, 1), (30, 2), (8, 7), (3, 19)):
        block = np.where(np.arange(60) < blocks * size, np.arange(60) // size, -1 - np.arange(60))
        rates, powers, real = [], [], blocks * size * (size - 1) // 2
        for seed in range(60):
            rng = np.random.default_rng(seed)
            data = rng.normal(size=(200, 60)) + 0.75 * rng.normal(size=(200, 121))[:, block]
            edges = bnpci.pairwise(data).select(fdr=0.05).edges()
            right = sum(block[edge.source] == block[edge.target] for edge in edges)
            rates.append((len(edges) - right) / max(len(edges), 1))
            powers.append(right / max(real, 1))
        case = f"false discoveries at 0.05, {real / 1770:.0%} of pairs dependent"
        targets.at_most(
            f"{case} (power {np.mean(powers):.0%})" if real else case, np.mean(rates), 0.07, ".3f"
        )


def cost(targets: Targets) -> None:
    """The core's own time, on the literature's problems."""
    for n in (200, 1000, 5000):
        ratios = []
        for case, dependent in itertools.product(literature_cases(), (False, True)):
            x, y, z = case(n=n, dependent=dependent, seed=0)
            test = [[(np.array(v, dtype=float), False) for v in each] for each in ([x], [y], z.T)]
            options = (_core.Options(None, 0.5, False, 1, effects=on) for on in (True, False))
            on, off = (best(partial(_core.ci_test, test, each), budget=0.1) for each in options)
            ratios.append(on / off)
        targets.at_most(f"time with effects over without, {n:,} rows", np.mean(ratios), 1.15, ".2f")


def main() -> None:
    warnings.simplefilter("ignore")
    targets = Targets()
    for part in (bias, coverage, false_discoveries, cost):
        part(targets)
    targets.finish()


if __name__ == "__main__":
    main()
