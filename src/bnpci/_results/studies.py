"""The results of `sensitivity` and `evidence_curve`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from bnpci import _core
from bnpci._data.column import Floats
from bnpci._output.pictures import studies
from bnpci._output.views import GRID_VALUES
from bnpci._support.pickling import public

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@public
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
    warnings: tuple[str, ...] = field(default=(), kw_only=True)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each point of the grid."""
        import pandas as pd

        c, rho = np.meshgrid(self.c, self.rho, indexing="ij")
        matrices = {"c": c, "rho": rho} | {name: getattr(self, name) for name in GRID_VALUES}
        return pd.DataFrame({name: matrix.ravel() for name, matrix in matrices.items()})

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """See `bnpci.plot.sensitivity_map`."""
        return studies.sensitivity_map(self, ax=ax, **options)

    def _repr_html_(self) -> str:
        return self.to_frame().pivot_table("log_bf10", "c", "rho").round(2).to_html()


@public
@dataclass(frozen=True, eq=False)
class EvidenceCurve:
    """Repeated tests at several sample sizes: a row of `log_bf10` for each size."""

    sizes: Sequence[int]
    log_bf10: Floats
    prior: float = 0.5
    warnings: tuple[str, ...] = field(default=(), kw_only=True)  # of the test on all rows

    @property
    def p_dependent(self) -> Floats:
        """In the shape of `log_bf10`."""
        return np.asarray(_core.posterior(self.log_bf10, self.prior))

    def to_frame(self) -> "pd.DataFrame":
        """Quantiles of the probability of dependence at each size."""
        import pandas as pd

        levels = (5, 25, 50, 75, 95)
        quantiles = np.percentile(self.p_dependent, levels, axis=1)
        names = [f"p_q{level:02}" for level in levels]
        return pd.DataFrame({"n": self.sizes} | dict(zip(names, quantiles, strict=True)))

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """See `bnpci.plot.evidence_against_n`."""
        return studies.evidence_against_n(self, ax=ax, **options)

    def _repr_html_(self) -> str:
        return self.to_frame().round(3).to_html(index=False)
