"""Redraws the experiments of Teymur and Filippi (2020), with the default method beside theirs."""

from __future__ import annotations

import argparse
import itertools
import warnings
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import bnpci
from benchmarks.contenders import NAMES
from benchmarks.report import save, table

SIZES = (1, 3, 10, 30, 100, 300, 1000, 3000, 10_000, 30_000, 100_000)
METHODS = {"teymur-filippi": "tab:blue", "adaptive": "tab:orange"}
OCEAN = ["Salnty", "STheta", "Oxy_µmol/Kg", "R_DYNHT", "R_PRES"]


def curve(
    model: int, method: str | bnpci.TeymurFilippi, sizes: list[int], repeats: int
) -> bnpci.EvidenceCurve:
    log_bf10 = [
        bnpci.ci_test(
            *bnpci.datasets.paper_model(model, n, rng=[n, seed]), method=method, n_jobs=-1
        ).log_bf10
        for n, seed in itertools.product(sizes, range(repeats))
    ]
    return bnpci.EvidenceCurve(sizes, np.reshape(log_bf10, (len(sizes), repeats)))


def four_models(sizes: list[int], repeats: int, folder: Path) -> None:
    figure, axes = plt.subplots(
        2, 4, figsize=(12, 5), sharex=True, sharey=True, layout="constrained"
    )
    for row, (name, colour) in zip(axes, METHODS.items(), strict=True):
        method = name if name == "adaptive" else bnpci.TeymurFilippi(support=(0, 1))
        for model, ax in enumerate(row, 1):
            curve(model, method, sizes, repeats).plot(ax, color=colour)
            ax.set_title(f"{NAMES[name]}, model {model} ({'in' * (model < 3)}dependent)", size=10)
            ax.label_outer()
    save(figure, folder, "paper-models")


def hyperparameters(sizes: list[int], repeats: int, folder: Path) -> None:
    figure, axes = plt.subplots(2, 5, figsize=(16, 5.5), layout="constrained")
    for model, row in zip((2, 3), axes, strict=True):
        xyz = bnpci.datasets.paper_model(model, 1000, rng=0)
        method = bnpci.TeymurFilippi(support=(0, 1))
        grid = bnpci.sensitivity(
            *xyz, c=np.logspace(-1, 2, 19), rho=np.arange(1, 10) / 10, method=method
        )
        for ax, name in zip(row, ("log_phi_x", "log_phi_y", "log_phi_xy"), strict=False):
            grid.plot(ax, value=name).set_title(f"model {model}, N = 1,000", size=10)
            ax.tick_params(axis="x", rotation=90)
            values = getattr(grid, name)[:, 4]
            row[3].semilogx(grid.c, values - values.max(), label=name)
        row[3].set(xlabel="c", ylabel="less its maximum, at ρ = 0.5")
        row[3].legend()
        for c, colour in ((1, "tab:red"), ("auto", "tab:blue")):
            method = bnpci.TeymurFilippi(c=c, support=(0, 1))
            curve(model, method, [n for n in sizes if n <= 10_000], repeats).plot(
                row[4], color=colour, label=f"c = {c}"
            )
        row[4].legend()
    save(figure, folder, "paper-hyperparameters")


def calcofi(file: Path, repeats: int, folder: Path) -> None:
    data, sizes = bnpci.read_table(file), (50, 100, 200, 500)
    figure, axes = plt.subplots(2, 4, figsize=(14, 6), layout="constrained")
    for (row, method), (i, n) in itertools.product(
        zip(axes, METHODS, strict=True), enumerate(sizes)
    ):
        found = bnpci.pairwise(data, "T_degC", OCEAN, method=method, sample=n, repeats=20)
        found.select(threshold=0.005).plot(row[i]).set_title(f"{NAMES[method]}, N = {n}")
    save(figure, folder, "paper-calcofi-graphs")

    figure, axes = plt.subplots(1, 4, figsize=(12, 3), sharey=True, layout="constrained")
    for ax, (method, other) in zip(
        axes, itertools.product(METHODS, ("Oxy_µmol/Kg", "R_PRES")), strict=True
    ):
        found = bnpci.evidence_curve(
            "Salnty",
            other,
            "T_degC",
            data=data,
            sizes=sizes,
            repeats=repeats,
            method=method,
            nan_policy="omit",
        )
        ax.boxplot(found.p_dependent.T)
        ax.set_xticks(range(1, 5), sizes)
        ax.set_title(f"{NAMES[method]}: Salnty and {other}", size=10)
        ax.set_xlabel("rows")
    axes[0].set_ylabel("P(dependent)")
    save(figure, folder, "paper-calcofi-boxes")


def calcofi_casts(file: Path) -> None:
    """All rows, with each cast of the bottles as a cluster, beside the paper's subsamples."""
    test = partial(bnpci.pairwise, bnpci.read_table(file), "T_degC", OCEAN)
    published = test(method="teymur-filippi", sample=500, repeats=20).to_frame()
    subsampled, plain = test(sample=500, repeats=20).to_frame(), test().to_frame()
    casts = test(clusters="Cst_Cnt").to_frame()
    names = [f"`{x}`, `{y}`" for x, y in zip(casts.x, casts.y, strict=True)]
    factors = [
        each.log_bf10.map("{:,.1f}".format) for each in (published, subsampled, plain, casts)
    ]
    sizes = [each.map("{:,.0f}".format) for each in (casts.n, casts.n_effective)]
    heads = [
        "published, 500 rows",
        "default, 500 rows",
        "all rows",
        "all, by cast",
        "n",
        "n_effective",
    ]
    table(["log BF10", *heads], [list(row) for row in zip(names, *factors, *sizes, strict=True)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--calcofi", type=Path, help="a CalCOFI bottle file")
    parser.add_argument("--repeats", type=int, default=100)
    parser.add_argument("--max-rows", type=int, default=SIZES[-1])
    parser.add_argument("--figures", type=Path, default=Path("build/figures"))
    args = parser.parse_args()
    warnings.simplefilter("ignore", bnpci.BnpciWarning)
    sizes = [n for n in SIZES if n <= args.max_rows]
    four_models(sizes, args.repeats, args.figures)
    hyperparameters(sizes, args.repeats, args.figures)
    if args.calcofi:
        calcofi(args.calcofi, args.repeats, args.figures)
        calcofi_casts(args.calcofi)


if __name__ == "__main__":
    main()
