"""pgmpy: `PC(ci_test=CITest(data)).fit(data)`."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

from bnpci._engine.methods import Method
from bnpci._support import checks
from bnpci._support.extras import require
from bnpci.adapters._shared import BoundTest, HostTest
from bnpci.adapters._thresholds import THRESHOLD, callers

if TYPE_CHECKING:
    from pgmpy.ci_tests import _base as base
else:
    base = require("pgmpy.ci_tests._base", "pgmpy", "this adapter")

__all__ = ["CITest"]


class CITest(base._BaseCITest):
    """For pgmpy's searches. Their `significance_level` is meant for p-values, and is ignored.

    Args:
        data: any table.
        method: as for `ci_test`.
        prior: the probability of dependence before the data.
        threshold: the least P(independent) at which a pair is independent.

    Examples:
        >>> garden = bnpci.read_table("examples/garden.csv")
        >>> bnpci.adapters.pgmpy.CITest(garden)("bees", "fruit", ["sun"])
        True
    """

    def __init__(
        self,
        data: Any,
        method: str | Method = "adaptive",
        prior: float = 0.5,
        threshold: float = THRESHOLD,
    ) -> None:
        self.data, self.method, self.prior, self.threshold = data, method, prior, threshold
        checks.probability("threshold", threshold)
        self._bound = BoundTest(HostTest(method, prior), data)
        super().__init__()

    def __call__(
        self, X: Hashable, Y: Hashable, Z: Iterable[Hashable] = (), *_level: Any, **_: Any
    ) -> bool:
        return self.is_independent(X, Y, Z)

    def is_independent(
        self, X: Hashable, Y: Hashable, Z: Iterable[Hashable] = (), significance_level: Any = None
    ) -> bool:
        # Threads share one instance, so the attributes that run_test sets may be another test's.
        result = self._compute_result(X, Y, list(Z))
        self.statistic_, self.p_value_ = result.statistic, result.p_value
        self.effect_size_ = result.effect_size
        return bool(result.p_value >= self.threshold)

    def _compute_result(self, X: Hashable, Y: Hashable, Z: list[Hashable]) -> Any:
        if any(callers("pgmpy.metrics.fisher_c")):
            raise ValueError(
                "FisherC combines p-values, but bnpci gives P(independent); "
                "use bnpci.check_graph(graph, data), or pass one of pgmpy's own tests"
            )
        log_bf10 = self._bound.log_bf10(X, Y, Z)
        p = self._bound.test.p_independent(log_bf10)
        return base._CITestResult(statistic=log_bf10, p_value=p, effect_size=1 - p)
