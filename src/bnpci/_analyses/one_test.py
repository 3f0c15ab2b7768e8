"""The test of one pair."""

from __future__ import annotations

import math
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
    given: Any = None,
    data: Any = None,
    counts: Any = None,
    clusters: Any = None,
    serial: bool = False,
    method: str | Method = "adaptive",
    prior: float = 0.5,
    nan_policy: Literal["raise", "omit"] = "raise",
    n_jobs: int = 1,
) -> CIResult:
    """The probability that x and y are dependent given z.

    x, y: numbers, dates or categories. Each is one column, or up to 32 as an (n, k) array or table.
        With `data`, a name or a list of names.
    z: None, one column, or an (n, d) array or table. With `data`, a name or a list of names.
    given: another name for z.
    data: a pandas, Polars or Arrow table, or a dict of columns.
    counts: a column or its name. Each row stands for that many observations.
    clusters: a column or its name. Rows with one label are not independent.
    serial: whether the rows are in time order; with clusters, within each.
    method: "adaptive", "teymur-filippi", or a `TeymurFilippi` with options.
    prior: the probability of dependence before seeing the data.
    nan_policy: "omit" drops the rows with a missing value and counts them.
    n_jobs: threads, or -1 for all cores. The answer does not depend on it.

    Otherwise rows must be independent draws. A `BnpciWarning` says when to distrust the result.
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
        )
    )


def solve(problem: Problem) -> CIResult:
    found = problem.run(_core.ci_test)
    x, y, z = (tuple(c.name for c in each) for each in (problem.x, problem.y, problem.z))
    details: dict[str, Any] = {}
    if published := found.published:
        names = ("log_phi_x", "log_phi_y", "log_phi_xy", "c_x", "c_y", "c_xy", "depth", "z_depth")
        values = (*published.log_phi, *published.c, published.depth, published.z_depth)
        details = dict(zip(names, values, strict=True))
    effect = found.effect
    for name, (value, *ends) in (("strength", effect[:3]), ("correlation", effect[3:])):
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
        warnings=problem.warn(found.cautions, stacklevel=3),
        _data=KeptData(problem),
        **details,
    )
