"""bnpci and its peers behind one call, on a matrix whose columns are x, y, then z."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

import bnpci
from benchmarks import hard_scenarios, scenarios
from benchmarks.scenarios import Array

OURS = ("adaptive", "teymur-filippi")
PEERS = ("kci", "rcit", "fisherz")
NAMES = {
    "adaptive": "default",
    "teymur-filippi": "published",
    "kci": "KCI",
    "rcit": "RCIT",
    "fisherz": "Fisher-z",
    "gcm": "GCM",
}


def draw(family: str, n: int, dz: int, dependent: bool, seed: int) -> Array:
    make = (scenarios.FAMILIES | hard_scenarios.FAMILIES)[family]
    return np.column_stack(make(scenarios.parts(family, n, dz, dependent, seed)))


def score(test: str, data: Array, categorical: Sequence[int] = ()) -> float:
    """Positive when the test says dependent: log BF10, or log(0.05 / p)."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if test in OURS:
            x, y, *z = (
                pd.Categorical(column) if test == "adaptive" and i in categorical else column
                for i, column in enumerate(data.T)
            )
            return bnpci.ci_test(x, y, dict(enumerate(z)), method=test).log_bf10
        return math.log(0.05 / max(_p_value(test, data, categorical), 1e-300))


def _p_value(test: str, data: Array, categorical: Sequence[int]) -> float:
    """Categories become indicators. Fisher-z tests each in turn, with Bonferroni's bound."""
    if test == "gcm":
        return _boosted_gcm(data)
    from causallearn.utils.cit import CIT

    blocks = [
        pd.get_dummies(column, drop_first=test == "fisherz").to_numpy(float)
        if i in categorical
        else column[:, None]
        for i, column in enumerate(data.T)
    ]
    owner = np.repeat(range(len(blocks)), [block.shape[1] for block in blocks])
    x, y, z = (np.flatnonzero(kind).tolist() for kind in (owner == 0, owner == 1, owner > 1))
    np.random.seed(0)  # noqa: NPY002 (RCIT draws its features from the global generator)
    run = CIT(np.hstack(blocks), test)
    if test == "fisherz" or len(x + y) == 2:
        return min(len(x) * len(y) * min(run(a, b, z) for a in x for b in y), 1)
    return run(x, y, z)


def _boosted_gcm(data: Array, folds: int = 5) -> float:
    """The generalised covariance measure, on residuals of cross-fitted boosted trees."""
    import lightgbm

    options = {"learning_rate": 0.1, "num_leaves": 8, "min_data_in_leaf": 10, "max_bin": 63}
    options |= {"verbose": -1, "num_threads": 1}
    residuals, z = data[:, :2].copy(), data[:, 2:]
    for fold, column in np.ndindex(folds, 2):
        held = np.arange(len(data)) % folds == fold
        model = lightgbm.train(options, lightgbm.Dataset(z[~held], data[~held, column]), 100)
        residuals[held, column] -= model.predict(z[held])
    products = residuals.prod(axis=1)
    return math.erfc(abs(products.mean()) / products.std() * math.sqrt(len(data) / 2))
