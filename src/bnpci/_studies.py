"""How one test's answer varies with the hyperparameters or with the number of rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from bnpci import _checks, _core
from bnpci._columns import Floats
from bnpci._methods import Method, TeymurFilippi
from bnpci._problem import Problem
from bnpci._sampling import generator, subsample

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """The published test over a grid. Each matrix has a row for each c, a column for each rho."""

    c: Floats
    rho: Floats
    p_dependent: Floats
    log_bf10: Floats
    log_phi_x: Floats
    log_phi_y: Floats
    log_phi_xy: Floats

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        c, rho = np.meshgrid(self.c, self.rho, indexing="ij")
        return pd.DataFrame({k: v.ravel() for k, v in (vars(self) | {"c": c, "rho": rho}).items()})

    def plot(self, ax: Axes | None = None, **options: Any) -> Axes:
        """See `bnpci.plot.sensitivity_map`."""
        from bnpci.plot import sensitivity_map

        return sensitivity_map(self, ax=ax, **options)

    def _repr_html_(self) -> str:
        return self.to_frame().pivot_table("log_bf10", "c", "rho").round(2).to_html()


def sensitivity(
    x: Any,
    y: Any,
    z: Any = None,
    *,
    data: Any = None,
    c: Sequence[float] = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100),
    rho: Sequence[float] = (0.1, 0.3, 0.5, 0.7, 0.9),
    method: str | TeymurFilippi = "teymur-filippi",
    prior: float = 0.5,
    nan_policy: Literal["raise", "omit"] = "raise",
    n_jobs: int = 1,
) -> Sensitivity:
    """The published test at every pair of c and rho, from one sort. Otherwise as `ci_test`."""
    problem = Problem.checked((x, y, z), data, method, prior, nan_policy, n_jobs)
    if not isinstance(problem.method, TeymurFilippi):
        raise ValueError(f"method must be the published one, which has c and rho, got {method!r}")
    cs = [_checks.number("c", value) for value in np.ravel(c).tolist()]
    rhos = [_checks.number("rho", value) for value in np.ravel(rho).tolist()]
    found = problem.run(_core.sensitivity, cs, rhos)
    rows = [(r.p_dependent, r.log_bf10, *r.published.log_phi) for r in found if r.published]
    return Sensitivity(np.array(cs), np.array(rhos), *np.array(rows).T.reshape(5, len(cs), -1))


@dataclass(frozen=True, eq=False)
class EvidenceCurve:
    """Repeated tests at several sample sizes: a row of `log_bf10` for each size."""

    sizes: Sequence[int]
    log_bf10: Floats
    prior: float = 0.5

    @property
    def p_dependent(self) -> Floats:
        return np.asarray(_core.posterior(self.log_bf10, self.prior))

    def to_frame(self) -> pd.DataFrame:
        """Quantiles of the probability of dependence at each size."""
        import pandas as pd

        levels = (5, 25, 50, 75, 95)
        quantiles = np.percentile(self.p_dependent, levels, axis=1)
        names = [f"p_q{level:02}" for level in levels]
        return pd.DataFrame({"n": self.sizes} | dict(zip(names, quantiles, strict=True)))

    def plot(self, ax: Axes | None = None, **options: Any) -> Axes:
        """See `bnpci.plot.evidence_against_n`."""
        from bnpci.plot import evidence_against_n

        return evidence_against_n(self, ax=ax, **options)

    def _repr_html_(self) -> str:
        return self.to_frame().round(3).to_html(index=False)


def evidence_curve(
    x: Any,
    y: Any,
    z: Any = None,
    *,
    data: Any = None,
    sizes: Sequence[int] | None = None,
    repeats: int = 50,
    rng: Any = 0,
    method: str | Method = "adaptive",
    prior: float = 0.5,
    nan_policy: Literal["raise", "omit"] = "raise",
    n_jobs: int = 1,
) -> EvidenceCurve:
    """The test on `repeats` subsamples of each size. Otherwise as `ci_test`."""
    problem = Problem.checked((x, y, z), data, method, prior, nan_policy, n_jobs)
    problem.run(_core.ci_test)  # A subsample could miss a bad value.
    rows, random = problem.complete_rows(), generator(rng)
    if sizes is None:
        sizes = np.unique(
            np.geomspace(min(10, len(rows)), len(rows), 8).round().astype(int)
        ).tolist()
    log_bf10 = np.empty((len(sizes), _checks.whole("repeats", repeats, 1)))
    for i, j in np.ndindex(log_bf10.shape):
        log_bf10[i, j] = problem.take(subsample(rows, sizes[i], random)).run(_core.ci_test).log_bf10
    return EvidenceCurve(tuple(sizes), log_bf10, problem.prior)
