"""How one test's answer varies with the hyperparameters or with the number of rows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from bnpci import _core
from bnpci._engine.methods import Method, TeymurFilippi
from bnpci._engine.problem import Problem
from bnpci._results.studies import EvidenceCurve, Sensitivity
from bnpci._support import checks
from bnpci._support.seeds import generator


def sensitivity(
    x: Any,
    y: Any,
    z: Any = None,
    *,
    data: Any = None,
    counts: Any = None,
    c: Sequence[float] = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100),
    rho: Sequence[float] = (0.1, 0.3, 0.5, 0.7, 0.9),
    method: str | TeymurFilippi = "teymur-filippi",
    prior: float = 0.5,
    nan_policy: Literal["raise", "omit"] = "raise",
    n_jobs: int = 1,
) -> Sensitivity:
    """The published test at every pair of c and rho, from one sort. Otherwise as `ci_test`."""
    problem = Problem.checked((x, y, z), data, method, prior, nan_policy, n_jobs, counts=counts)
    if len(problem.x) + len(problem.y) > 2:
        raise ValueError("x and y must be one column each for the published method")
    if not isinstance(problem.method, TeymurFilippi):
        raise ValueError(f"method must be the published one, which has c and rho, got {method!r}")
    cs = [checks.number("c", value) for value in np.ravel(c).tolist()]
    rhos = [checks.number("rho", value) for value in np.ravel(rho).tolist()]
    found = problem.run(_core.sensitivity, cs, rhos)
    rows = [(r.p_dependent, r.log_bf10, *r.published.log_phi) for r in found if r.published]
    matrices = np.array(rows).T.reshape(5, len(cs), -1)
    texts = problem.warn(found[0].cautions, stacklevel=2)  # They depend on neither c nor rho.
    return Sensitivity(np.array(cs), np.array(rhos), *matrices, warnings=texts)


def evidence_curve(
    x: Any,
    y: Any,
    z: Any = None,
    *,
    data: Any = None,
    counts: Any = None,
    clusters: Any = None,
    serial: bool = False,
    sizes: Sequence[int] | None = None,
    repeats: int = 50,
    rng: Any = 0,
    method: str | Method = "adaptive",
    prior: float = 0.5,
    nan_policy: Literal["raise", "omit"] = "raise",
    n_jobs: int = 1,
) -> EvidenceCurve:
    """The test on `repeats` subsamples of each size. Otherwise as `ci_test`."""
    problem = Problem.checked(
        (x, y, z),
        data,
        method,
        prior,
        nan_policy,
        n_jobs,
        counts=counts,
        clusters=clusters,
        serial=serial,
    )
    # A subsample could miss a bad value, and a small one would warn of its own size.
    texts = problem.warn(problem.run(_core.ci_test).cautions, stacklevel=2)
    rows, random = problem.complete_rows(), generator(rng)
    if sizes is None:
        total = problem.sampling.total(rows)
        sizes = np.unique(np.geomspace(min(10, total), total, 8).round().astype(int)).tolist()
    log_bf10 = np.empty((len(sizes), checks.whole("repeats", repeats, 1)))
    for i, j in np.ndindex(log_bf10.shape):
        subset = problem.sampling.subsample(rows, sizes[i], random)
        log_bf10[i, j] = problem.take(subset).run(_core.ci_test).log_bf10
    return EvidenceCurve(tuple(sizes), log_bf10, problem.prior, warnings=texts)
