"""How one test's answer varies with the hyperparameters or with the number of rows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from bnpci import _core
from bnpci._engine.advice import warn_for_one_test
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
    """The published test at every pair of c and rho, from one sort.

    Args:
        x: one column, or with `data` its name.
        y: the same.
        z: as for `ci_test`.
        data: as for `ci_test`.
        counts: as for `ci_test`.
        c: the Dirichlet weights to try.
        rho: the probabilities of not splitting a cell of Z.
        method: a `TeymurFilippi` with the other options.
        prior: as for `ci_test`.
        nan_policy: as for `ci_test`.
        n_jobs: as for `ci_test`.

    Returns:
        Matrices with a row for each c and a column for each rho.

    Examples:
        >>> x, y, z = bnpci.datasets.paper_model(3, 500, rng=0)
        >>> bnpci.sensitivity(x, y, z, c=[0.1, 1, 10], rho=[0.3, 0.5]).log_bf10.shape
        (3, 2)
    """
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
    texts = warn_for_one_test(problem, found[0].cautions)  # They depend on neither c nor rho.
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
    """How the answer settles as rows are added: the test on subsamples of several sizes.

    Args:
        x: as for `ci_test`.
        y: as for `ci_test`.
        z: as for `ci_test`.
        data: as for `ci_test`.
        counts: as for `ci_test`.
        clusters: as for `ci_test`.
        serial: as for `ci_test`.
        sizes: the numbers of rows; by default eight, from 10 to all.
        repeats: subsamples of each size.
        rng: a seed or Generator for them.
        method: as for `ci_test`.
        prior: as for `ci_test`.
        nan_policy: as for `ci_test`.
        n_jobs: as for `ci_test`.

    Returns:
        The evidence in each subsample.

    Examples:
        >>> x, y, z = bnpci.datasets.paper_model(3, 500, rng=0)
        >>> curve = bnpci.evidence_curve(x, y, z, sizes=[20, 400], repeats=9)
        >>> (curve.to_frame().p_q50 > 0.99).tolist()
        [False, True]
    """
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
    whole = problem.run(_core.ci_test)
    texts = warn_for_one_test(problem, whole.cautions, whole.diagnostics)
    rows, random = problem.complete_rows(), generator(rng)
    if sizes is None:
        total = problem.sampling.total(rows)
        sizes = np.unique(np.geomspace(min(10, total), total, 8).round().astype(int)).tolist()
    log_bf10 = np.empty((len(sizes), checks.whole("repeats", repeats, 1)))
    for i, j in np.ndindex(log_bf10.shape):
        subset = problem.sampling.subsample(rows, sizes[i], random)
        log_bf10[i, j] = problem.take(subset).run(_core.ci_test).log_bf10
    return EvidenceCurve(tuple(sizes), log_bf10, problem.prior, warnings=texts)
