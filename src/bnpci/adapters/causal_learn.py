"""causal-learn: `register()` and then `pc(data, 0.5, "bnpci")`, or this module's `pc` and `fci`."""

from __future__ import annotations

import inspect
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from bnpci._data.convert import as_column
from bnpci._data.tables import as_table
from bnpci._engine.methods import Method
from bnpci._support.extras import require
from bnpci.adapters._shared import BoundTest, HostTest
from bnpci.adapters._thresholds import THRESHOLD, Probability, callers

if TYPE_CHECKING:
    from causallearn.utils import cit
else:
    cit = require("causallearn.utils.cit", "causal-learn", "this adapter")

__all__ = ["CITest", "fci", "pc", "register"]


class CITest(cit.CIT_Base):
    """`pc` and `fci` keep the keyword `method` for themselves, so here it is `bnpci_method`.

    `bnpci_columns` has each column by its position, with the types that the host's array loses.
    """

    def __init__(
        self,
        data: Any,
        bnpci_method: str | Method = "adaptive",
        prior: float = 0.5,
        cache_path: str | None = None,
        *,
        bnpci_columns: Mapping[int, Any] | None = None,
    ) -> None:
        if any(frame.f_code.co_name == "mvpc_alg" for frame in callers("causallearn.")):
            raise ValueError(
                "mvpc is refused, since its corrections run Fisher-z whatever the test; "
                "without it, each test omits its own incomplete rows"
            )
        if cache_path is not None:
            raise ValueError(
                "cache_path is refused: causal-learn's cache can confuse two data sets"
            )
        super().__init__(data)
        self.method = "bnpci"
        self._bound = BoundTest(HostTest(bnpci_method, prior), bnpci_columns or data)

    def __call__(self, X: int, Y: int, condition_set: Iterable[int] | None = None) -> float:
        log_bf10 = self._bound.log_bf10(X, Y, () if condition_set is None else condition_set)
        return Probability(self._bound.test.p_independent(log_bf10))


def register(name: str = "bnpci", *, method: str | Method = "adaptive", prior: float = 0.5) -> str:
    """Make the test known to causal-learn. Use it with alpha=0.5.

    Args:
        name: what causal-learn is to call it.
        method: as for `ci_test`.
        prior: the probability of dependence before the data.

    Returns:
        The name.

    Examples:
        >>> bnpci.adapters.causal_learn.register()
        'bnpci'
    """
    HostTest(method, prior)
    cit.register_ci_test(name, _with_defaults(bnpci_method=method, prior=prior))
    return name


def _with_defaults(**defaults: Any) -> type[CITest]:
    class Registered(CITest):
        def __new__(cls, data: Any, **options: Any) -> Any:
            # A plain CITest, since a local class could not be pickled.
            return CITest(data, **(defaults | options))

    return Registered


def _search(
    name: str, data: Any, method: str | Method, prior: float, options: dict[str, Any]
) -> Any:
    module = require(f"causallearn.search.ConstraintBased.{name.upper()}", "causal-learn", name)
    search = getattr(module, name)
    if unknown := options.keys() - inspect.signature(search).parameters.keys():
        raise TypeError(f"causal-learn's {name} has no option {min(unknown)!r}")
    if not isinstance(data, np.ndarray) or data.dtype.names:
        table = as_table(data)
        columns = dict(enumerate(table.contents()))
        data = np.column_stack([as_column(table.names[i], c).values for i, c in columns.items()])
        options = {"node_names": list(map(str, table.names)), "bnpci_columns": columns} | options
    test = {"indep_test" if name == "pc" else "independence_test_method": register("bnpci-search")}
    return search(data, **({"alpha": THRESHOLD} | test | options), bnpci_method=method, prior=prior)


def pc(data: Any, *, method: str | Method = "adaptive", prior: float = 0.5, **options: Any) -> Any:
    """causal-learn's `pc`, with this test and the right alpha.

    Args:
        data: any table, or an array.
        method: as for `ci_test`.
        prior: the probability of dependence before the data.
        options: those of causal-learn's `pc`.

    Returns:
        Its CausalGraph.

    Examples:
        >>> garden = bnpci.read_table("examples/garden.csv")
        >>> chain = garden[["water", "growth", "fruit"]]
        >>> found = bnpci.adapters.causal_learn.pc(chain, show_progress=False)
        >>> found.G.get_num_edges()
        2
    """
    return _search("pc", data, method, prior, options)


def fci(data: Any, *, method: str | Method = "adaptive", prior: float = 0.5, **options: Any) -> Any:
    """causal-learn's `fci`, with this test and the right alpha.

    Args:
        data: any table, or an array.
        method: as for `ci_test`.
        prior: the probability of dependence before the data.
        options: those of causal-learn's `fci`.

    Returns:
        Its graph, and the list of its edges.

    Examples:
        >>> garden = bnpci.read_table("examples/garden.csv")
        >>> chain = garden[["water", "growth", "fruit"]]
        >>> found = bnpci.adapters.causal_learn.fci(chain, show_progress=False)
        >>> found[0].get_num_edges()
        2
    """
    return _search("fci", data, method, prior, options)
