"""The test of one pair."""

from __future__ import annotations

import math
from typing import Any, Literal

from bnpci import _core
from bnpci._engine.advice import warn_for_one_test
from bnpci._engine.methods import Method
from bnpci._engine.problem import Problem
from bnpci._engine.progress import bar
from bnpci._results.ci_test import CIResult
from bnpci._results.contrast import contrast_of
from bnpci._results.effects import ESTIMATES
from bnpci._results.regions import KeptData

_VALUES_OF_A_LONG_TEST = 50_000


def ci_test(
    x: Any,
    y: Any,
    z: Any = None,
    *,
    given: Any = None,
    data: Any = None,
    counts: Any = None,
    clusters: Any = None,
    serial: bool = False,
    method: str | Method = "adaptive",
    prior: float = 0.5,
    nan_policy: Literal["raise", "omit"] = "raise",
    n_jobs: int = 1,
    progress: bool | None = None,
) -> CIResult:
    """The probability that x and y are dependent given z.

    Rows must be independent draws, unless `counts`, `clusters` or `serial` says otherwise. A
    `BnpciWarning` says when to distrust the result.

    Args:
        x: numbers, dates or categories: one column, or up to 32 as an (n, k) array or a table.
            With `data`, a name or a list of names.
        y: the same.
        z: None, one column, or an (n, d) array or table. With `data`, a name or a list of names.
        given: another name for z.
        data: a pandas, Polars or Arrow table, one from `read_table`, or a dict of columns.
        counts: a column or its name. Each row stands for that many observations.
        clusters: a column or its name. Rows with one label are not independent.
        serial: whether the rows are in time order; with clusters, within each.
        method: "adaptive", "teymur-filippi", or a `TeymurFilippi` with options.
        prior: the probability of dependence before seeing the data.
        nan_policy: "omit" drops the rows with a missing value and counts them.
        n_jobs: threads, or -1 for all cores. The answer does not depend on it.
        progress: whether to show the time that a long test has taken; by default, on a terminal.

    Returns:
        The probabilities, the effect and any warnings. Print it, or call `plot()`.

    Examples:
        >>> x, y, z = bnpci.datasets.paper_model(2, 1000, rng=0)  # z drives both
        >>> bnpci.ci_test(x, y).p_dependent > 0.99, bnpci.ci_test(x, y, z).p_dependent < 0.25
        (True, True)
    """
    if z is not None and given is not None:
        raise TypeError("z and given are the same argument; pass only one")
    xyz = (x, y, z if given is None else given)
    return solve(
        Problem.checked(
            xyz,
            data,
            method,
            prior,
            nan_policy,
            n_jobs,
            counts=counts,
            clusters=clusters,
            serial=serial,
        ),
        progress,
    )


def solve(problem: Problem, progress: bool | None = None) -> CIResult:
    # A bar would cost a small test more than the test does.
    if progress or len(problem.x[0].values) * len(problem.columns) >= _VALUES_OF_A_LONG_TEST:
        with bar("testing", None, progress) as update:
            found = problem.run(_core.ci_test, update)
    else:
        found = problem.run(_core.ci_test)
    x, y, z = (tuple(c.name for c in each) for each in (problem.x, problem.y, problem.z))
    details: dict[str, Any] = {}
    if published := found.published:
        names = ("log_phi_x", "log_phi_y", "log_phi_xy", "c_x", "c_y", "c_xy", "depth", "z_depth")
        values = (*published.log_phi, *published.c, published.depth, published.z_depth)
        details = dict(zip(names, values, strict=True))
    effect = found.effect
    for i, name in enumerate(ESTIMATES):
        value, *ends = effect[3 * i : 3 * i + 3]
        if not math.isnan(value):
            details |= {name: value, f"{name}_interval": tuple(ends)}
    return CIResult(
        x=x[0] if len(x) == 1 else x,
        y=y[0] if len(y) == 1 else y,
        given=z,
        method=problem.method.name,
        prior=problem.prior,
        p_dependent=found.p_dependent,
        p_independent=found.p_independent,
        log_bf10=found.log_bf10,
        n=found.n,
        n_dropped=found.n_dropped,
        n_effective=found.n_effective,
        contrast=contrast_of(found.contrast, problem.x[0], problem.y[0]),
        warnings=warn_for_one_test(problem, found.cautions, found.diagnostics),
        _data=KeptData(problem),
        **details,
    )
