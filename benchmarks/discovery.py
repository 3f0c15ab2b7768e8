"""`discover` beside causal-learn's PC: skeleton F1 and time. Prints docs/discovery.md's tables."""

from __future__ import annotations

import argparse
import time
import warnings
from pathlib import Path

import numpy as np
from causallearn.search.ConstraintBased.PC import pc

import bnpci
from benchmarks import graphs, real_data
from benchmarks.contenders import NAMES, score
from benchmarks.report import Targets, table
from benchmarks.scenarios import Array

TESTS = ("adaptive", "fisherz", "rcit")


def run(test: str, data: Array, true: list[tuple[int, int]]) -> tuple[float, float]:
    """Skeleton F1, and seconds."""
    np.random.seed(0)  # noqa: NPY002 (for RCIT)
    start = time.perf_counter()
    if test == "adaptive":
        found = [edge[:2] for edge in bnpci.discover(data, progress=False).edges()]
    else:
        found = np.argwhere(pc(data, 0.05, test, show_progress=False).G.graph).tolist()
    return graphs.skeleton_f1(found, true), time.perf_counter() - start


def explain_light_tunnel(folder: Path) -> None:
    """PC loses an edge to any one test that finds independence. Which tests are those?"""
    data, edges = real_data.light_tunnel(folder, 2000)
    evidence = bnpci.discover(data, progress=False).evidence()
    by_pair = {frozenset((row.source, row.target)): row for row in evidence.itertuples()}
    fates: dict[str, list[str]] = {}
    for cause, effect in edges:
        row, parents = by_pair[frozenset((cause, effect))], real_data.parents(effect, edges)
        others = [parent for parent in parents if parent != cause]
        visible = score("adaptive", data[[cause, effect, *others]].to_numpy()) > 0
        fate = "found" if row.edge else "lost given sensors" if row.given else "lost given nothing"
        seen = "seen" if visible else "not seen"
        fates.setdefault(f"{fate}; {seen} given the other parents", []).append(f"{cause}→{effect}")
    table(
        ["true edges", "count", ""], [[k, len(v), ", ".join(v)] for k, v in sorted(fates.items())]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--data", type=Path, help="the folder with the Sachs and light tunnel files"
    )
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    targets = Targets()
    draws = [graphs.draw(12, 1000, seed) for seed in range(10)]
    run("adaptive", *draws[0])  # loads pandas
    f1, seconds = np.mean([[run(test, *drawn) for test in TESTS] for drawn in draws], axis=0).T
    rows = [["random graphs", *f1]]
    targets.at_least("random graphs: F1", f1[0], 0.97)
    targets.at_least(
        f"times faster than PC with RCIT ({seconds[2]:.1f} s)", seconds[2] / seconds[0], 20
    )
    if args.data:
        real = {
            "Sachs": real_data.sachs(args.data),
            "light tunnel": real_data.light_tunnel(args.data, 2000),
        }
        for name, (frame, edges) in real.items():
            true = [tuple(map(frame.columns.get_loc, edge)) for edge in edges]
            f1 = [run(test, frame.to_numpy(), true)[0] for test in TESTS]
            rows.append([name, *f1])
            targets.at_least(f"{name}: F1, against the better peer", f1[0], max(f1[1:]))
        explain_light_tunnel(args.data)
    table(
        ["skeleton F1", *map(NAMES.get, TESTS)],
        [[r[0], *(f"{v:.2f}" for v in r[1:])] for r in rows],
    )
    targets.finish()


if __name__ == "__main__":
    main()
