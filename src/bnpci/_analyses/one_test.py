"""The test of one pair."""

from __future__ import annotations

from typing import Any, Literal

from bnpci import _core
from bnpci._engine.methods import Method
from bnpci._engine.problem import Problem
from bnpci._results.one_test import CIResult
from bnpci._results.regions import KeptData


def ci_test(
    x: Any,
    y: Any,
    z: Any = None,
    *,
    data: Any = None,
    method: str | Method = "adaptive",
    prior: float = 0.5,
    nan_policy: Literal["raise", "omit"] = "raise",
    n_jobs: int = 1,
) -> CIResult:
    """The probability that x and y are dependent given z.

    x, y: one column each: numbers, dates or categories. With `data`, their names.
    z: None, one column, or an (n, d) array or table. With `data`, a name or a list of names.
    data: a pandas, Polars or Arrow table, or a dict of columns.
    method: "adaptive", "teymur-filippi", or a `TeymurFilippi` with options.
    prior: the probability of dependence before seeing the data.
    nan_policy: "omit" drops the rows with a missing value and counts them.
    n_jobs: threads, or -1 for all cores. The answer does not depend on it.

    Rows must be independent draws. A `BnpciWarning` says when to distrust the result.
    """
    return solve(Problem.checked((x, y, z), data, method, prior, nan_policy, n_jobs))


def solve(problem: Problem) -> CIResult:
    found = problem.run(_core.ci_test)
    x, y, *z = (column.name for column in problem.columns)
    details: dict[str, Any] = {}
    if published := found.published:
        names = ("log_phi_x", "log_phi_y", "log_phi_xy", "c_x", "c_y", "c_xy", "depth", "z_depth")
        values = (*published.log_phi, *published.c, published.depth, published.z_depth)
        details = dict(zip(names, values, strict=True))
    return CIResult(
        x=x,
        y=y,
        given=tuple(z),
        method=problem.method.name,
        prior=problem.prior,
        p_dependent=found.p_dependent,
        p_independent=found.p_independent,
        log_bf10=found.log_bf10,
        n=found.n,
        n_dropped=found.n_dropped,
        warnings=problem.warn(found.cautions, stacklevel=3),
        _data=KeptData(problem),
        **details,
    )
