"""tigramite: `run_pcmci(dataframe, tau_max=2)`, or `CITest()` as the `cond_ind_test` of PCMCI.

Rows of a time series are not independent draws. The test holds only where the conditions, such
as each series' own past, leave independent noise.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from bnpci._data.column import Column
from bnpci._data.convert import as_column
from bnpci._data.encoding import from_labels
from bnpci._engine.methods import Adaptive, Method, as_method
from bnpci._support.extras import require
from bnpci.adapters._shared import THRESHOLD, HostTest, check_threshold

if TYPE_CHECKING:
    from tigramite.independence_tests import independence_tests_base as base
else:
    base = require(
        "tigramite.independence_tests.independence_tests_base", "tigramite", "this adapter"
    )

__all__ = ["CITest", "run_pcmci"]


class CITest(base.CondIndTest):
    """Use it with pc_alpha=0.5 and alpha_level=0.5. Its statistic is -log P(independent)."""

    measure = "bnpci"
    two_sided = False

    def __init__(
        self, method: str | Method = "adaptive", prior: float = 0.5, **options: Any
    ) -> None:
        self._test = HostTest(method, prior)
        super().__init__(**options)

    def run_test(self, *arguments: Any, **options: Any) -> Any:
        check_threshold("pc_alpha and alpha_level", options.get("alpha_or_thres") or THRESHOLD)
        return super().run_test(*arguments, **options)

    def get_dependence_measure(self, array: Any, xyz: Any, data_type: Any = None) -> float:
        def column(i: int) -> Column:
            discrete = data_type is not None and data_type[i].all()
            if discrete and isinstance(as_method(self._test.method), Adaptive):
                return from_labels(i, array[i].tolist())
            return as_column(i, array[i])

        xs, ys, z = ([column(int(i)) for i in np.flatnonzero(xyz == role)] for role in range(3))
        # tigramite ranks parents by absolute value, so a signed log Bayes factor would not do.
        log_odds = self._test.joint_log_bf10(xs, ys, z) + math.log(self._test.prior)
        return float(np.logaddexp(0, log_odds - math.log1p(-self._test.prior)))

    def get_analytic_significance(self, value: float, T: int, dim: int, xyz: Any = None) -> float:
        return math.exp(-value)


def run_pcmci(
    dataframe: Any, *, method: str | Method = "adaptive", prior: float = 0.5, **options: Any
) -> Any:
    """tigramite's `PCMCI.run_pcmci`, with this test and both thresholds right."""
    pcmci = require("tigramite.pcmci", "tigramite", "run_pcmci").PCMCI(
        dataframe, CITest(method, prior)
    )
    return pcmci.run_pcmci(**({"pc_alpha": THRESHOLD, "alpha_level": THRESHOLD} | options))
