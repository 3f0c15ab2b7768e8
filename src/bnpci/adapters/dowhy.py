"""DoWhy: `falsify_graph(graph, data)`, or `CITest()` wherever it takes an independence test."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from bnpci._data.column import Column
from bnpci._data.convert import as_column
from bnpci._data.tables import as_table
from bnpci._engine.methods import Method
from bnpci._support.extras import require
from bnpci.adapters._shared import HostTest
from bnpci.adapters._thresholds import (
    THRESHOLD,
    Probability,
    check_no_correction,
    check_threshold,
    setting,
)

__all__ = ["CITest", "falsify_graph", "refute_causal_structure"]


class _Probability(Probability):
    option = "significance_ci"


class CITest:
    """`test(X, Y)` or `test(X, Y, Z)` gives P(independent). Each may have several columns.

    Args:
        method: as for `ci_test`.
        prior: the probability of dependence before the data.

    Examples:
        >>> x, y, z = bnpci.datasets.paper_model(3, 500, rng=0)
        >>> bnpci.adapters.dowhy.CITest()(x, y, z) < 0.5
        True
    """

    def __init__(self, method: str | Method = "adaptive", prior: float = 0.5) -> None:
        self._test = HostTest(method, prior)

    def __call__(self, X: Any, Y: Any, Z: Any = None) -> float:
        z = [] if Z is None else _columns("Z", Z)
        # The refuters turn our answers into an array before they compare them.
        refuters = "dowhy.gcm.validation"
        check_threshold("significance_level", setting(refuters, "significance_level"))
        check_no_correction("fdr_control_method", setting(refuters, "fdr_control_method"), None)
        log_bf10 = self._test.joint_log_bf10(_columns("X", X), _columns("Y", Y), z)
        return _Probability(self._test.p_independent(log_bf10))


def _columns(role: str, values: Any) -> list[Column]:
    if np.ndim(values) == 1:
        return [as_column(role, values)]
    return [as_column(f"{role}[{i}]", column) for i, column in enumerate(np.asarray(values).T)]


def _as_frame(data: Any, graph: Any) -> pd.DataFrame:
    """DoWhy passes bare arrays, so a category must be text that is no number."""

    def values(column: Column) -> Any:
        if not column.categorical:
            return column.values
        return np.array([None if np.isnan(v) else f"label {v:.0f}" for v in column.values], object)

    table = as_table(data)
    columns = {name: values(table.column(name)) for name in table.names if name in graph.nodes}
    return pd.DataFrame({name: pd.Series(each, dtype=each.dtype) for name, each in columns.items()})


def _both_tests(method: str | Method, prior: float) -> dict[str, Any]:
    return dict.fromkeys(
        ("independence_test", "conditional_independence_test"), CITest(method, prior)
    )


def falsify_graph(
    graph: Any, data: Any, *, method: str | Method = "adaptive", prior: float = 0.5, **options: Any
) -> Any:
    """DoWhy's `falsify_graph`, with this test and the right `significance_ci`.

    Args:
        graph: a NetworkX DiGraph of column names.
        data: any table.
        method: as for `ci_test`.
        prior: the probability of dependence before the data.
        options: those of DoWhy's function.

    Returns:
        Its EvaluationResult.

    Examples:
        >>> import networkx
        >>> chain = networkx.DiGraph([("water", "growth"), ("growth", "fruit")])
        >>> garden = bnpci.read_table("examples/garden.csv")
        >>> found = bnpci.adapters.dowhy.falsify_graph(chain, garden, n_jobs=1)
    """
    defaults = _both_tests(method, prior) | {"significance_ci": THRESHOLD}
    falsify, frame = require("dowhy.gcm.falsify", "dowhy", "this"), _as_frame(data, graph)
    if not all(isinstance(node, str) for node in graph.nodes):  # which DoWhy asserts
        graph = require("networkx", "dowhy", "this").relabel_nodes(graph, str)
    return falsify.falsify_graph(graph, frame.rename(columns=str), **defaults | options)


def refute_causal_structure(
    graph: Any, data: Any, *, method: str | Method = "adaptive", prior: float = 0.5, **options: Any
) -> Any:
    """DoWhy's `refute_causal_structure`, with this test, the right level and no FDR control.

    Args:
        graph: a NetworkX DiGraph of column names.
        data: any table.
        method: as for `ci_test`.
        prior: the probability of dependence before the data.
        options: those of DoWhy's function.

    Returns:
        Its verdict, and its summary by node.

    Examples:
        >>> import networkx
        >>> chain = networkx.DiGraph([("water", "growth"), ("growth", "fruit")])
        >>> garden = bnpci.read_table("examples/garden.csv")
        >>> bnpci.adapters.dowhy.refute_causal_structure(chain, garden)[0].name
        'NOT_REJECTED'
    """
    defaults = _both_tests(method, prior) | {
        "significance_level": THRESHOLD,
        "fdr_control_method": None,
    }
    return require("dowhy.gcm", "dowhy", "this").refute_causal_structure(
        graph, _as_frame(data, graph), **defaults | options
    )
