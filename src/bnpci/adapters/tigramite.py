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
from bnpci._data.tables import as_table
from bnpci._engine.methods import Adaptive, Method, as_method
from bnpci._support.extras import require
from bnpci.adapters._shared import HostTest
from bnpci.adapters._thresholds import (
    THRESHOLD,
    callers,
    check_no_correction,
    check_threshold,
    setting,
)

if TYPE_CHECKING:
    from tigramite.independence_tests import independence_tests_base as base
else:
    base = require(
        "tigramite.independence_tests.independence_tests_base", "tigramite", "this adapter"
    )

__all__ = ["CITest", "run_pcmci"]

_ONE_LEVEL = f"tigramite cannot choose among levels for a probability; pass pc_alpha={THRESHOLD}"
_MISSING = -1e300  # tigramite refuses NaN, and wants a number in its place


class CITest(base.CondIndTest):
    """Use it with pc_alpha=0.5 and alpha_level=0.5. Its statistic is -log P(independent).

    Args:
        method: as for `ci_test`.
        prior: the probability of dependence before the data.
        options: those of tigramite's CondIndTest.
    """

    measure = "bnpci"
    two_sided = False

    def __init__(
        self, method: str | Method = "adaptive", prior: float = 0.5, **options: Any
    ) -> None:
        self._test = HostTest(method, prior)
        super().__init__(**options)

    def run_test(self, *arguments: Any, **options: Any) -> Any:
        check_threshold("pc_alpha and alpha_level", options.get("alpha_or_thres"))
        check_threshold("alpha_level", setting("tigramite.", "alpha_level"))
        check_no_correction("fdr_method", setting("tigramite.", "fdr_method"), "none")
        return super().run_test(*arguments, **options)

    def get_model_selection_criterion(self, *_: Any, **__: Any) -> float:
        raise ValueError(_ONE_LEVEL)

    def get_dependence_measure(self, array: Any, xyz: Any, data_type: Any = None) -> float:
        def column(i: int) -> Column:
            name = "xyz"[xyz[i]]  # tigramite does not say which of its series a row is.
            discrete = data_type is not None and data_type[i].all()
            if discrete and isinstance(as_method(self._test.method), Adaptive):
                return from_labels(name, array[i].tolist())
            return as_column(name, array[i])

        xs, ys, z = ([column(int(i)) for i in np.flatnonzero(xyz == role)] for role in range(3))
        if len(xs) == len(ys) == 1:
            # The first stage only shortlists parents, and lacks the conditions by design.
            shortlisting = any("pc_stable" in f.f_code.co_name for f in callers("tigramite."))
            log_bf10 = self._test.for_edge([*xs, *ys, *z], None if shortlisting else set())
        else:
            log_bf10 = self._test.joint_log_bf10(xs, ys, z)
        # tigramite ranks parents by absolute value, so a signed log Bayes factor would not do.
        log_odds = log_bf10 + math.log(self._test.prior)
        return float(np.logaddexp(0, log_odds - math.log1p(-self._test.prior)))

    def get_analytic_significance(self, value: float, T: int, dim: int, xyz: Any = None) -> float:
        return math.exp(-value)


def run_pcmci(
    dataframe: Any,
    *,
    method: str | Method = "adaptive",
    prior: float = 0.5,
    mask_type: str | None = None,
    **options: Any,
) -> Any:
    """tigramite's `PCMCI.run_pcmci`, with this test and both thresholds right.

    Args:
        dataframe: tigramite's own, or any table.
        method: as for `ci_test`.
        prior: the probability of dependence before the data.
        mask_type: a test omits the rows where a column of these roles is masked; by default, any
            of its columns.
        options: those of tigramite's method.

    Returns:
        Its dictionary of results.

    Examples:
        >>> import numpy
        >>> cause, noise = numpy.random.default_rng(0).normal(size=(2, 300))
        >>> series = {"cause": cause, "effect": numpy.roll(cause, 1) + noise}
        >>> print(bnpci.adapters.tigramite.run_pcmci(series, tau_max=1)["graph"][0, 1, 1])
        -->
    """
    options = {"pc_alpha": THRESHOLD, "alpha_level": THRESHOLD} | options
    if np.size(options["pc_alpha"]) != 1 or options["pc_alpha"] is None:
        raise ValueError(_ONE_LEVEL)
    kind = require("tigramite.data_processing", "tigramite", "run_pcmci").DataFrame
    if not isinstance(dataframe, kind):
        dataframe = kind(**_from_table(dataframe))
    if mask_type is None and dataframe.mask is not None:
        mask_type = "xyz"
    test = CITest(method, prior, mask_type=mask_type)
    return (
        require("tigramite.pcmci", "tigramite", "run_pcmci")
        .PCMCI(dataframe, test)
        .run_pcmci(**options)
    )


def _from_table(data: Any) -> dict[str, Any]:
    table = as_table(data)
    columns = list(map(table.column, table.names))
    values = np.column_stack([column.values for column in columns])
    return {
        "data": np.where(np.isnan(values), _MISSING, values),
        "missing_flag": _MISSING if np.isnan(values).any() else None,
        "data_type": np.tile([int(column.categorical) for column in columns], (len(values), 1)),
        "var_names": list(map(str, table.names)),
    }
