"""scikit-learn: `make_pipeline(BlanketSelector(), model)`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Self

import numpy as np

from bnpci._data.convert import library_of
from bnpci._data.tables import Table, as_table, require_aligned
from bnpci._support.extras import require
from bnpci.causal.blanket import markov_blanket

if TYPE_CHECKING:
    from sklearn import base, feature_selection
    from sklearn.utils import validation
else:
    base, feature_selection, validation = (
        require(f"sklearn.{module}", "sklearn", "this adapter")
        for module in ("base", "feature_selection", "utils.validation")
    )

__all__ = ["BlanketSelector"]


class BlanketSelector(feature_selection.SelectorMixin, base.BaseEstimator):
    """Keeps the target's Markov blanket. A data frame may have labels and missing values.

    Args:
        given: the names of columns that are always kept, or for an array their positions.
        n_jobs: threads, or -1 for all cores.

    Attributes:
        result_: what `markov_blanket` gave, with each column's evidence and stand-ins.
        support_: whether each column is kept.

    Examples:
        >>> garden = bnpci.read_table("examples/garden.csv").to_frame()
        >>> selector = bnpci.adapters.sklearn.BlanketSelector()
        >>> selector = selector.fit(garden.drop(columns="fruit"), garden.fruit)
        >>> selector.get_feature_names_out().tolist()
        ['growth']
    """

    def __init__(self, given: Any = None, *, n_jobs: int | None = None) -> None:
        self.given = given
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any, groups: Any = None) -> Self:
        """`groups` label rows that are not independent, as `clusters` does."""
        is_frame = bool(library_of(X))
        X, y = validation.validate_data(
            self,
            X,
            y,
            skip_check_array=is_frame,
            ensure_all_finite="allow-nan",
            ensure_min_samples=2,
            dtype="numeric",
        )
        require_aligned(["X", "y"], [X, y])
        features, target = as_table(X), "y"
        while target in features.names:
            target += "_"
        contents = [*features.contents(), y]
        self.result_ = markov_blanket(
            Table([*features.names, target], contents.__getitem__),
            target,
            given=self.given,
            clusters=groups,
            n_jobs=1 if self.n_jobs is None else self.n_jobs,
            progress=False,
        )
        kept = {*self.result_.selected, *self.result_.given}
        self.support_ = np.array([name in kept for name in features.names])
        return self

    def _get_support_mask(self) -> Any:
        validation.check_is_fitted(self)
        return self.support_

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = tags.input_tags.allow_nan = True
        return tags
