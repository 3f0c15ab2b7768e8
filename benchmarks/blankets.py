"""`markov_blanket` beside three other selectors. Prints the tables of docs/searches.md."""

from __future__ import annotations

import argparse
import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import bnpci
from benchmarks import blanket_problems
from benchmarks.report import Targets, table
from benchmarks.timing import timed, timed_alone

SEEDS = 3


def ours(frame: pd.DataFrame, target: str) -> list[Any]:
    return bnpci.markov_blanket(frame, target, progress=False).selected


def indicators(frame: pd.DataFrame) -> tuple[Any, Any]:
    """Standardised, with categories as indicators; and the column that each came from."""
    blocks = [pd.get_dummies(frame[[name]], drop_first=True).to_numpy(float) for name in frame]
    return stats.zscore(np.hstack(blocks)), frame.columns.repeat(
        [block.shape[1] for block in blocks]
    )


def is_class(target: pd.Series) -> bool:
    return bool(target.dtype == "category" or target.nunique() == 2)


def boruta(frame: pd.DataFrame, target: str) -> list[Any]:
    """As in its README. It aims at every relevant column, which is more than a blanket."""
    from boruta import BorutaPy
    from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor

    codes = frame.apply(lambda c: c.cat.codes if c.dtype == "category" else c)
    x, y = codes.drop(columns=target), codes[target]
    forest = (
        RandomForestClassifier(class_weight="balanced", max_depth=5)
        if is_class(frame[target])
        else RandomForestRegressor(max_depth=5, max_features="sqrt")
    )
    selector = BorutaPy(forest, n_estimators="auto", random_state=0, early_stopping=True)
    return list(x.columns[selector.fit(x.to_numpy(), y.to_numpy()).support_])


def lasso(frame: pd.DataFrame, target: str) -> list[Any]:
    """With the penalty chosen by cross-validation, for all of a target's classes together."""
    from sklearn.linear_model import MultiTaskLassoCV

    (x, owners), y = indicators(frame.drop(columns=target)), indicators(frame[[target]])[0]
    return list(set(owners[MultiTaskLassoCV().fit(x, y).coef_.any(axis=0)]))


def forward_backward(frame: pd.DataFrame, target: str) -> list[Any]:
    """FBED with one more sweep (Borboudakis and Tsamardinos, 2019), by Wilks's test of linear fits.

    Its level is 0.01, or one over the columns if that is less.
    """
    (x, owners), y = indicators(frame.drop(columns=target)), indicators(frame[[target]])[0]
    places = pd.Series(range(len(owners))).groupby(owners, sort=False).indices
    level, chosen = np.log(min(0.01, 1 / len(places))), []

    def log_p(names: list[Any], given: list[Any]) -> pd.Series:
        basis = np.linalg.qr(x[:, owners.isin(given)])[0]
        left, rest = (values - basis @ (basis.T @ values) for values in (y, x))
        before, found = np.linalg.slogdet(left.T @ left)[1], []
        for own in (rest[:, places[name]] for name in names):
            after = left - own @ np.linalg.lstsq(own, left, rcond=1e-8)[0]
            found.append(
                (len(x) - basis.shape[1] - 2.5) * (before - np.linalg.slogdet(after.T @ after)[1])
            )
        freedom = [len(places[name]) * y.shape[1] for name in names]
        return pd.Series(np.fmax(stats.chi2.logsf(found, freedom), -700 - np.array(found)), names)

    for _ in range(2):
        alive = [name for name in places if name not in chosen]
        while alive and (p := log_p(alive, chosen)).min() <= level:
            chosen.append(p.idxmin())
            alive = list(p.index[p < np.log(0.05)].drop(chosen[-1]))
    while chosen:
        p = pd.concat(
            log_p([name], [other for other in chosen if other != name]) for name in chosen
        )
        if p.max() < level:
            break
        chosen.remove(p.idxmax())
    return chosen


def run(problems: dict[str, Any], selectors: dict[str, Any]) -> pd.DataFrame:
    rows = []
    for name, make in problems.items():
        for frame, target, blanket in map(make, range(SEEDS)):
            for title, select in selectors.items():
                found, seconds = timed(select, frame, target)
                rows.append([name, title, *blanket_problems.scores(found, blanket), seconds])
    runs = pd.DataFrame(rows, columns=["problem", "selector", "f1", "false", "seconds"])
    means = runs.groupby(["problem", "selector"], sort=False).mean()
    overall = means.groupby("selector", sort=False).mean()

    def cells(scores: pd.DataFrame) -> list[str]:
        return [f"{each.f1:.2f} / {each.false:.2f}" for each in scores.itertuples()]

    lines = [[name, *cells(means.loc[name])] for name in problems] + [["**mean**", *cells(overall)]]
    lines.append(
        ["time, over bnpci's", *(f"{t:.2g}" for t in overall.seconds / overall.seconds["bnpci"])]
    )
    table(["F1 / false share", *selectors], lines)
    return means.xs("bnpci", level="selector")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-peers", action="store_true")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    peers = {"linear FBED": forward_backward, "Boruta": boruta, "lasso": lasso}
    selectors = {"bnpci": ours} | ({} if args.no_peers else peers)
    found = run(blanket_problems.PROBLEMS, selectors)
    run(blanket_problems.FURTHER, selectors)
    targets = Targets()
    targets.at_least("mean F1", found.f1.mean(), 0.86)
    targets.at_most("mean false share", found.false.mean(), 0.07)
    targets.at_least("many: F1", found.f1["many"], 0.83)
    noise = map(blanket_problems.PROBLEMS["noise"], range(100))
    targets.at_most(
        "noise: tables of 100 with a selection", sum(bool(ours(*each[:2])) for each in noise), 5
    )
    (narrow, _), (wide, peak) = (
        timed_alone(
            [blanket_problems.linear(300, columns, 10, 8, 0)[0]], "markov_blanket", target="y"
        )
        for columns in (2000, 20_000)
    )
    targets.at_most("20,000 columns: time over 2,000", wide / narrow, 15)
    targets.at_most("20,000 columns: GB", peak / 1e9, 1)
    targets.finish()


if __name__ == "__main__":
    main()
