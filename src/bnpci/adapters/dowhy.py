"""DoWhy: `falsify_graph(graph, data)`, or `CITest()` wherever it takes an independence test."""

from __future__ import annotations

from typing import Any

import numpy as np

from bnpci._data.column import Column
from bnpci._data.convert import as_column
from bnpci._engine.methods import Method
from bnpci._support.extras import require
from bnpci.adapters._shared import THRESHOLD, HostTest

__all__ = ["CITest", "falsify_graph", "refute_causal_structure"]


class CITest:
    """`test(X, Y)` or `test(X, Y, Z)` gives P(independent). Each may have several columns."""

    def __init__(self, method: str | Method = "adaptive", prior: float = 0.5) -> None:
        self._test = HostTest(method, prior)

    def __call__(self, X: Any, Y: Any, Z: Any = None) -> float:
        z = [] if Z is None else _columns("Z", Z)
        return self._test.p_independent(
            self._test.joint_log_bf10(_columns("X", X), _columns("Y", Y), z)
        )


def _columns(role: str, values: Any) -> list[Column]:
    if np.ndim(values) == 1:
        return [as_column(role, values)]
    return [as_column(f"{role}[{i}]", column) for i, column in enumerate(np.asarray(values).T)]


def _both_tests(method: str | Method, prior: float) -> dict[str, Any]:
    return dict.fromkeys(
        ("independence_test", "conditional_independence_test"), CITest(method, prior)
    )


def falsify_graph(
    graph: Any, data: Any, *, method: str | Method = "adaptive", prior: float = 0.5, **options: Any
) -> Any:
    """DoWhy's `falsify_graph`, with this test and the right `significance_ci`."""
    defaults = _both_tests(method, prior) | {"significance_ci": THRESHOLD}
    return require("dowhy.gcm.falsify", "dowhy", "this").falsify_graph(
        graph, data, **defaults | options
    )


def refute_causal_structure(
    graph: Any, data: Any, *, method: str | Method = "adaptive", prior: float = 0.5, **options: Any
) -> Any:
    """DoWhy's `refute_causal_structure`, with this test, the right level and no FDR control."""
    defaults = _both_tests(method, prior) | {
        "significance_level": THRESHOLD,
        "fdr_control_method": None,
    }
    return require("dowhy.gcm", "dowhy", "this").refute_causal_structure(
        graph, data, **defaults | options
    )
