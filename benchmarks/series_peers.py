"""Other people's searches of series.

Each gets a panel centred within its units, and a seasonal series less its trend and its season.
"""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from scipy import stats

from benchmarks.series import Found, Series

ALPHA = 0.01  # tigramite's default for PCMCI+


def prepared(problem: Series) -> Any:
    """By unit, time and column."""
    frame = problem.frame
    if problem.units is not None:
        centred = frame - frame.groupby(problem.units).transform("mean")
        return centred.to_numpy().reshape(problem.units.max() + 1, -1, frame.shape[1])
    values = frame.to_numpy()
    if problem.season:
        steps = np.arange(len(values))
        design = np.column_stack([steps, np.eye(problem.season)[steps % problem.season]])
        values = values - design @ np.linalg.lstsq(design, values)[0]
    return values[None]


def pcmci_plus(problem: Series) -> list[Found]:
    """With partial correlations (Runge, 2020)."""
    from tigramite.data_processing import DataFrame
    from tigramite.independence_tests.parcorr import ParCorr
    from tigramite.pcmci import PCMCI

    values, names = prepared(problem), problem.frame.columns
    data = DataFrame(values[0]) if len(values) == 1 else DataFrame(values, analysis_mode="multiple")
    graph = PCMCI(data, ParCorr()).run_pcmciplus(
        tau_min=0 if problem.instant else 1, tau_max=problem.lags, pc_alpha=ALPHA
    )["graph"]
    return [
        (names[a], names[b], int(lag), graph[a, b, lag] == "-->")
        for a, b, lag in np.argwhere(np.isin(graph, ["-->", "o-o", "x-x"]))
    ]


def granger(problem: Series) -> list[Found]:
    """An F test of all of a column's lags in a vector autoregression. The clearest lag is named."""
    values, names, lags = prepared(problem), problem.frame.columns, problem.lags
    columns, steps = len(names), values.shape[1]
    now = values[:, lags:].reshape(-1, columns)
    past = [values[:, lags - k : steps - k].reshape(-1, columns) for k in range(1, lags + 1)]
    design = np.column_stack([*past, np.ones(len(now))])
    inverse = np.linalg.pinv(design.T @ design)
    slopes = inverse @ design.T @ now
    freedom = len(now) - design.shape[1]
    variances = ((now - design @ slopes) ** 2).sum(axis=0) / freedom
    found = []
    for a, b in itertools.permutations(range(columns), 2):
        places = a + columns * np.arange(lags)
        own, covariance = slopes[places, b], inverse[np.ix_(places, places)] * variances[b]
        if stats.f.sf(own @ np.linalg.solve(covariance, own) / lags, lags, freedom) < ALPHA:
            found.append(
                (names[a], names[b], int((own**2 / np.diag(covariance)).argmax()) + 1, True)
            )
    return found


def var_lingam(problem: Series) -> list[Found]:
    """As the lingam package has it by default. It knows no panels, so their units are joined."""
    from lingam import VARLiNGAM

    names = problem.frame.columns
    model = VARLiNGAM(lags=problem.lags).fit(np.vstack(prepared(problem)))
    return [
        (names[a], names[b], int(lag), True)
        for lag, b, a in np.argwhere(model.adjacency_matrices_)
        if lag or problem.instant
    ]


PEERS = {"PCMCI+": pcmci_plus, "Granger": granger, "VARLiNGAM": var_lingam}
