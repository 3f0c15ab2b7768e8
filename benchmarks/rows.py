"""Error rates on rows that are not independent draws, and on X and Y of several columns."""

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
from scipy.signal import lfilter

import bnpci
from benchmarks import scenarios
from benchmarks.accuracy import auc
from benchmarks.report import Targets, table
from benchmarks.scenarios import Array, Parts, Triple
from benchmarks.speed import ratio

ROWS, WIDTHS = 1000, (1, 3)
# KCI is slow: every other family, then the tied and the binary one.
VECTOR_FAMILIES = [*list(scenarios.FAMILIES)[1:12:2], "rounded", "binary"]
Generator = np.random.Generator
# Gives k standard normal columns whose rows are related, and the options that say so.
Structure = Callable[[Generator, int], tuple[Array, dict[str, Any]]]


def autoregressive(phi: float, rng: Generator, k: int) -> tuple[Array, dict[str, Any]]:
    series = lfilter([math.sqrt(1 - phi**2)], [1, -phi], rng.normal(size=(k, ROWS + 200)))
    return series[:, 200:], {"serial": True}


def seasonal(rng: Generator, k: int) -> tuple[Array, dict[str, Any]]:
    """Half of the variance is a cycle of one period, with a phase for each column."""
    angle = 2 * np.pi * np.arange(ROWS) / rng.choice([7, 12, 52])
    cycle = np.cos(angle + rng.uniform(0, 2 * np.pi, (k, 1)))
    return cycle + rng.normal(size=(k, ROWS)) / math.sqrt(2), {"serial": True}


def uneven_labels(count: int, rng: Generator) -> Array:
    return rng.choice(count, ROWS, p=rng.dirichlet(np.full(count, 2)))


def clustered(count: int, rng: Generator, k: int) -> tuple[Array, dict[str, Any]]:
    """Half of the variance is between clusters."""
    labels = uneven_labels(count, rng)
    columns = rng.normal(size=(k, count))[:, labels] + rng.normal(size=(k, ROWS))
    return columns / math.sqrt(2), {"clusters": labels}


def panel(rng: Generator, k: int) -> tuple[Array, dict[str, Any]]:
    """Fifty units of twenty times each, with only the units declared."""
    return autoregressive(0.9, rng, k)[0], {"clusters": np.arange(ROWS) // 20}


def independent(rng: Generator, k: int) -> tuple[Array, dict[str, Any]]:
    return rng.normal(size=(k, ROWS)), {}


STRUCTURES: dict[str, Structure] = {
    **{f"AR({phi})": partial(autoregressive, phi) for phi in (0.5, 0.8, 0.95)},
    "seasonal": seasonal,
    **{f"{count} clusters": partial(clustered, count) for count in (20, 100, 500)},
    "50 clusters, AR(0.9) within": panel,
    "bootstrap": independent,
}


def draw(
    structure: str, family: str, dz: int, on: float, seed: int
) -> tuple[Triple, dict[str, Any]]:
    rng = np.random.default_rng([seed, dz, *f"{structure} {family}".encode()])
    columns, options = STRUCTURES.get(structure, independent)(rng, dz + 2)
    xyz = scenarios.FAMILIES[family](Parts(columns[2:].T, columns[0], columns[1], on, rng))
    rows = rng.integers(ROWS, size=ROWS) if structure == "bootstrap" else slice(None)
    return tuple(values[rows] for values in xyz), options


def found(structure: str, on: float, seeds: int, options: dict[str, Any] | None = None) -> Array:
    """The share called dependent, by family. `options` replace those that suit the structure."""
    said = []
    for family, dz, seed in itertools.product(scenarios.FAMILIES, WIDTHS, range(seeds)):
        xyz, suited = draw(structure, family, dz, on, seed)
        said.append(bnpci.ci_test(*xyz, **(suited if options is None else options)).log_bf10 > 0)
    return np.reshape(said, (len(scenarios.FAMILIES), -1)).mean(axis=1)


def related_rows(targets: Targets, seeds: int) -> None:
    rows = []
    for name in STRUCTURES:
        false, power = found(name, 0, seeds), found(name, 1, seeds // 5)
        unaided = "" if name == "bootstrap" else f"{found(name, 0, seeds // 5, {}).mean():.0%}"
        worst = f"{false.max():.0%} (`{list(scenarios.FAMILIES)[false.argmax()]}`)"
        rows.append([name, unaided, f"{false.mean():.1%}", worst, f"{power.mean():.0%}"])
        targets.at_most(f"{name}: false", false.mean(), 0.06, ".1%")
        targets.at_most(f"{name}: false, worst family", false.max(), 0.12, ".0%")
    table(["rows", "false without the option", "false", "worst family", "power"], rows)


def needless_options(targets: Targets, seeds: int) -> None:
    """At 0.4 of each family's effect, where power is far from both 0 and 1."""
    rng, plain = np.random.default_rng(0), found("independent", 0.4, seeds).mean()
    given = {f"{k} clusters": {"clusters": uneven_labels(k, rng)} for k in (20, 500)}
    for name, options in (given | {"serial": {"serial": True}}).items():
        lost = 100 * (plain - found("independent", 0.4, seeds, options).mean())
        targets.at_most(
            f"{name}, needlessly: points of power lost from {plain:.0%}", lost, 5, ".1f"
        )


def cost(targets: Targets) -> None:
    for name, dz in itertools.product(("AR(0.8)", "100 clusters"), WIDTHS):
        ratios = []
        for family in scenarios.FAMILIES:
            xyz, options = draw(name, family, dz, 1, 0)
            test = partial(bnpci.ci_test, *xyz)
            ratios.append(ratio(partial(test, **options), test, 5, 0.03))
        targets.at_most(f"{name}, {dz} Z: median time over that without", np.median(ratios), 1.5)


def draw_vectors(family: str, k: int, spread: bool, dependent: bool, seed: int) -> Triple:
    """Each pair of columns comes from the family, on one Z. The effect is in one pair or in all."""
    rng = np.random.default_rng([seed, k, spread, dependent, *family.encode()])
    z, columns = rng.normal(size=(ROWS, 2)), []
    for i in range(k):
        on = dependent * (0.35 if spread else 0.7 * (i == 0))
        columns.append(scenarios.FAMILIES[family](Parts(z, *rng.normal(size=(2, ROWS)), on, rng)))
    x, y, given = zip(*columns, strict=True)
    return np.column_stack(x), np.column_stack(y), given[0]


def kci(x: Array, y: Array, z: Array) -> float:
    from causallearn.utils.KCI.KCI import KCI_CInd

    class Direct(KCI_CInd):
        # The stock method forms this from every pair of eigenvectors, which takes gigabytes here.
        def get_uuprod(self, of_x: Array, of_y: Array) -> tuple[Array, int]:
            return of_x * of_y, len(of_x)

    return math.log(0.05 / max(Direct().compute_pvalue(x, y, z)[0], 1e-300))


def vectors(targets: Targets, seeds: int, peer: Callable[..., float] | None) -> None:
    def scores(test: Callable[..., float], k: int, seeds: int) -> Array:
        grid = itertools.product(VECTOR_FAMILIES, (False, True), (False, True), range(seeds))
        said = [test(*draw_vectors(family, k, *rest)) for family, *rest in grid]
        return np.reshape(said, (-1, 2, seeds))

    rows = []
    for k in (2, 4, 8):
        each = {"default": scores(lambda *xyz: bnpci.ci_test(*xyz).log_bf10, k, seeds)}
        targets.at_most(f"{k} columns: false", (each["default"][:, 0] > 0).mean(), 0.05, ".1%")
        if peer is not None:
            each["KCI"] = scores(peer, k, 1)
            targets.at_least(f"{k} columns: AUC, against KCI's", *map(auc, each.values()), ".3f")
        for name, said in each.items():
            shares = (f"{share:.1%}" for share in (said > 0).mean(axis=(0, 2)))
            rows.append([k, name, said.shape[2], *shares, f"{auc(said):.3f}"])
    table(["columns in X and in Y", "test", "seeds", "false", "power", "AUC"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parts = ["related", "needless", "vectors", "cost"]
    parser.add_argument("--only", choices=parts, action="append", help="run just this part")
    parser.add_argument("--no-peers", action="store_true", help="leave out KCI, which is slow")
    parser.add_argument("--cache", type=Path, help="a folder in which to keep KCI's answers")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    targets, peer = (
        Targets(),
        None if args.no_peers else joblib.Memory(args.cache, verbose=0).cache(kci),
    )
    run = {
        "related": partial(related_rows, targets, 50),
        "needless": partial(needless_options, targets, 20),
        "vectors": partial(vectors, targets, 10, peer),
        "cost": partial(cost, targets),
    }
    for part in args.only or parts:
        run[part]()
    targets.finish()


if __name__ == "__main__":
    main()
