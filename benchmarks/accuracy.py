"""How often each test decides wrongly, on the same draws. Prints the tables of docs/accuracy.md."""

from __future__ import annotations

import argparse
import itertools
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

import joblib
import matplotlib.pyplot as plt
import numpy as np
from sklearn.metrics import roc_auc_score

import bnpci
from benchmarks import hard_scenarios, real_data, scenarios
from benchmarks.contenders import NAMES, OURS, PEERS, draw, score
from benchmarks.report import Targets, save, table
from benchmarks.scenarios import Array

WIDTHS = (1, 3, 5)


class Benchmark:
    def __init__(self, quick: bool, cache: Path | None) -> None:
        self.quick = quick
        self.tests = ("adaptive",) if quick else (*OURS, *PEERS)
        self.targets = Targets()
        self._peer_score = joblib.Memory(cache, verbose=0).cache(score)

    def score(self, test: str, data: Array, family: str = "") -> float:
        run = self._peer_score if test in PEERS else score
        return run(test, data, hard_scenarios.CATEGORICAL.get(family, ()))

    def scores(
        self,
        test: str,
        families: Iterable[str],
        n: int,
        dz: int,
        seeds: int,
        cases: Sequence[int] = (0, 1),
    ) -> Array:
        """By family, then case (0 independent, 1 dependent), then seed."""
        grid = itertools.product(families, cases, range(seeds))
        found = [self.score(test, draw(f, n, dz, bool(case), seed), f) for f, case, seed in grid]
        return np.reshape(found, (-1, len(cases), seeds))

    def compare(
        self, families: Sequence[str], n: int, peer_seeds: int
    ) -> dict[tuple[str, int], Array]:
        tests = [test for test in self.tests if test != "kci" or n <= 500]
        seeds = {test: peer_seeds if test in PEERS else 30 if self.quick else 100 for test in tests}
        found = {(t, dz): self.scores(t, families, n, dz, seeds[t]) for t in tests for dz in WIDTHS}
        print(f"{len(families)} families, n = {n}\n")
        table(
            ["test", "seeds", "wrong, 1 Z column", "3", "5", "AUC at 1 / 3 / 5"],
            [
                [
                    NAMES[t],
                    seeds[t],
                    *(f"{wrong(found[t, dz]):.1%}" for dz in WIDTHS),
                    " / ".join(f"{auc(found[t, dz]):.3f}" for dz in WIDTHS),
                ]
                for t in tests
            ],
        )
        return found

    def standard_families(self) -> None:
        found = self.compare(list(scenarios.FAMILIES), 500, 20)
        for dz in WIDTHS:
            ours, case = found["adaptive", dz], f"n = 500, {dz} Z"
            self.targets.at_most(f"{case}: wrong", wrong(ours), 0.03, ".1%")
            self.targets.at_least(f"{case}: AUC", auc(ours), 0.995, ".4f")
            if not self.quick:
                kci = wrong(found["kci", dz])
                self.targets.at_most(f"{case}: wrong over KCI's", wrong(ours) / kci, 0.5, ".2f")
        errors = [error_rates(found["adaptive", dz]) for dz in WIDTHS]
        # Few seeds are too noisy for one family at one width, so the widths are then pooled.
        worst = (np.mean if self.quick else np.max)(errors, axis=0).max(axis=0)
        self.targets.at_most("n = 500, worst family: false positives", worst[0], 0.15, ".0%")
        self.targets.at_most("n = 500, worst family: misses", worst[1], 0.15, ".0%")
        found = self.compare(list(scenarios.FAMILIES), 2000, 10)
        for dz in WIDTHS:
            self.targets.at_most(
                f"n = 2,000, {dz} Z: wrong", wrong(found["adaptive", dz]), 0.015, ".1%"
            )

    def harder_families(self) -> None:
        families = list(hard_scenarios.FAMILIES)
        found = self.compare(families, 500, 10)
        tests = [test for test in self.tests if test != "teymur-filippi"]
        rates = {t: np.mean([error_rates(found[t, dz]) for dz in WIDTHS], axis=0) for t in tests}
        table(
            ["% false positives / misses", *map(NAMES.get, tests)],
            [
                [f"`{name}`", *("{:.0f} / {:.0f}".format(*100 * rates[t][i]) for t in tests)]
                for i, name in enumerate(families)
            ],
        )
        misses = max(
            error_rates(found["adaptive", dz])[families.index("two_binary"), 1] for dz in WIDTHS
        )
        self.targets.at_most("two binary columns, n = 500: misses", misses, 0.1, ".0%")

    def silent_false_findings(self) -> None:
        def is_silently_false(data: Array) -> bool:
            result = bnpci.ci_test(data[:, 0], data[:, 1], data[:, 2:])
            return result.log_bf10 > 0 and not result.warnings

        for family, most in (("radial", 0.15), ("maximum", 0.15), ("rare_events", 0.08)):
            cases = itertools.product(WIDTHS, range(200))
            share = np.mean([is_silently_false(draw(family, 500, dz, False, s)) for dz, s in cases])
            self.targets.at_most(f"`{family}`: false findings with no warning", share, most, ".1%")

    def calibration(self) -> None:
        factors, rows, worst = np.array([1, 3, 10, 20]), [], np.zeros(4)
        for n in (30, 100) if self.quick else (30, 60, 100, 200, 500, 1000, 2000):
            null = [self.scores("adaptive", scenarios.FAMILIES, n, dz, 100, [0]) for dz in WIDTHS]
            shares = (np.hstack(null)[..., None] >= np.log(factors)).mean(axis=2)
            pairs = zip(shares.mean(axis=(0, 1)), shares.max(axis=(0, 1)), strict=True)
            rows.append([n, *(f"{mean:.2%} ({most:.0%})" for mean, most in pairs)])
            worst = np.maximum(worst, shares.max(axis=(0, 1)))
        table(["n", *(f"BF10 ≥ {k}" for k in factors)], rows)
        for k, share in zip(factors[1:], worst[1:], strict=True):
            self.targets.at_most(
                f"independent, worst family and n: BF10 ≥ {k}", share, 1 / k, ".0%"
            )
        seeds = 1 if self.quick else 3
        large = max(
            self.scores("adaptive", scenarios.FAMILIES, 50_000, dz, seeds, [0]).max()
            for dz in (1, 3)
        )
        self.targets.at_most(
            "independent, n = 50,000: highest p_dependent", 1 / (1 + np.exp(-large)), 0.95
        )

    def paper_models(self) -> None:
        def dependent(model: int, n: int, method: str | bnpci.TeymurFilippi) -> float:
            draws = (bnpci.datasets.paper_model(model, n, rng=seed) for seed in range(100))
            return np.mean([bnpci.ci_test(*xyz, method=method).log_bf10 > 0 for xyz in draws])

        for method, n, least in (("adaptive", 1000, 0.93), ("teymur-filippi", 10_000, 0.95)):
            for model in (1, 2, 3, 4):
                share = dependent(model, n, method)
                case = f"paper's model {model}, N = {n:,}, {NAMES[method]}: right"
                self.targets.at_least(case, share if model > 2 else 1 - share, least, ".0%")
        sizes = (100, 1000) if self.quick else (30, 100, 300, 1000, 10_000)
        table(
            ["false positives, model 1", *(f"N = {n:,}" for n in sizes)],
            [
                [f"`c={c!r}`", *(f"{dependent(1, n, bnpci.TeymurFilippi(c=c)):.0%}" for n in sizes)]
                for c in (1, "auto")
            ],
        )

    def light_tunnel(self, folder: Path) -> None:
        data, edges = real_data.light_tunnel(folder, 1000)
        sensors = sorted({effect for _, effect in edges})
        parents = {sensor: [c for c, e in edges if e == sensor] for sensor in sensors}
        true = [[c, e, *(p for p in parents[e] if p != c)] for c, e in edges]
        false = [[a, b, *parents[a]] for a, b in itertools.permutations(sensors, 2)]
        errors = {}
        for test in dict.fromkeys([*self.tests, "kci"]):
            said = [self.score(test, data[columns].to_numpy()) > 0 for columns in true + false]
            errors[test] = (len(true) - sum(said[: len(true)]), sum(said[len(true) :]))
        header = ["light tunnel", f"missed of {len(true)} edges", f"false of {len(false)} others"]
        table(header, [[NAMES[test], *counts] for test, counts in errors.items()])
        self.targets.at_most(
            "light tunnel: errors, against KCI's", sum(errors["adaptive"]), sum(errors["kci"])
        )

    def power_curves(self, folder: Path) -> None:
        families, strengths = (
            ("linear", "skewed", "volatility", "sign_flip"),
            (0, 0.2, 0.4, 0.6, 0.8),
        )
        figure, axes = plt.subplots(1, 4, figsize=(11, 3), sharey=True, layout="constrained")
        for (ax, family), test in itertools.product(
            zip(axes, families, strict=True), ("adaptive", *PEERS)
        ):
            said = np.zeros((len(strengths), 40 if test == "kci" else 100))
            for i, seed in np.ndindex(said.shape):
                parts = scenarios.parts(family, 500, 3, True, seed)
                parts.on = strengths[i]
                said[i, seed] = (
                    self.score(test, np.column_stack(scenarios.FAMILIES[family](parts))) > 0
                )
            ax.plot(strengths, said.mean(axis=1), marker="o", label=NAMES[test])
            ax.set(title=family, xlabel="share of the family's effect")
        axes[0].set_ylabel("share called dependent")
        axes[0].legend()
        save(figure, folder, "power")


def error_rates(scores: Array) -> Array:
    """False positives and misses, by family."""
    return np.column_stack([(scores[:, 0] > 0).mean(axis=1), (scores[:, 1] <= 0).mean(axis=1)])


def wrong(scores: Array) -> float:
    return error_rates(scores).mean()


def auc(scores: Array) -> float:
    return roc_auc_score(np.indices(scores.shape)[1].ravel(), scores.ravel())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="the default method only, fewer seeds")
    parser.add_argument("--data", type=Path, help="the folder with the light tunnel's files")
    parser.add_argument("--cache", type=Path, help="a folder in which to keep the peers' answers")
    parser.add_argument("--figures", type=Path, default=Path("build/figures"))
    args = parser.parse_args()
    warnings.simplefilter("ignore", bnpci.BnpciWarning)
    benchmark = Benchmark(args.quick, args.cache)
    benchmark.standard_families()
    benchmark.harder_families()
    benchmark.silent_false_findings()
    benchmark.calibration()
    benchmark.paper_models()
    if args.data:
        benchmark.light_tunnel(args.data)
    if not args.quick:
        benchmark.power_curves(args.figures)
    benchmark.targets.finish()


if __name__ == "__main__":
    main()
