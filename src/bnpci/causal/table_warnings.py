"""What in a table can mislead any search: near-copies, and values not missing by chance."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from bnpci import _core
from bnpci._data.column import Column, Floats
from bnpci._data.near_copies import correlations, near_copies
from bnpci._engine.batch import Work, run_block
from bnpci._engine.cautions import MissingnessWarning, NearCopyWarning
from bnpci._engine.methods import Adaptive
from bnpci._engine.sampling import Sampling
from bnpci._support.warning import warn

_SCREENED_ROWS = 4000  # They show any correlation above 0.08.
_FEWEST_ROWS = 20  # With fewer, columns can agree by chance.
_COPY_AGREEMENT = 0.95  # of which rows tie; one changed label in a hundred gives about this
_COMMON_CATEGORIES = 4
_NAMED = 5
_CONFIDENT_FACTOR = 20


def warn_about_table(
    columns: Sequence[Column], sampling: Sampling, copies: bool = True
) -> tuple[str, ...]:
    """Returns the texts. `copies` is whether to look for near-copies."""
    rows = _some_rows(len(columns[0].values), sampling)
    values = np.column_stack([column.values[rows] for column in columns])
    ordered = np.array([not column.categorical for column in columns])
    ranks = np.full(values.shape, np.nan)
    ranks[:, ordered] = pd.DataFrame(values[:, ordered]).rank(pct=True).to_numpy()

    def named(pairs: Sequence[tuple[int, int]], joint: str) -> str:
        texts = [f"{columns[a].name!r} {joint} {columns[b].name!r}" for a, b in pairs[:_NAMED]]
        return ", ".join(texts + [f"{len(pairs) - _NAMED} more"] * (len(pairs) > _NAMED))

    found: dict[str, type[Warning]] = {}
    if copies and (alike := _copied_pairs(values, ranks)):
        text = "the data can hardly say which one an edge belongs to, so keep one of each"
        found[f"some columns are near-copies ({named(alike, 'and')}); {text}"] = NearCopyWarning
    if causes := _causes_of_missingness(columns, sampling, values, ranks):
        text = (
            "the complete rows are a biased sample, which can make false edges, so see which "
            "edges stay when the incomplete columns are left out"
        )
        found[
            f"whether a value is missing depends on another column ({named(causes, 'on')}); {text}"
        ] = MissingnessWarning
    for text, category in found.items():
        warn(text, category)
    return tuple(found)


def _some_rows(rows: int, sampling: Sampling) -> Any:
    """In random order."""
    random = np.random.default_rng(0)
    if sampling.counts is None:
        return random.choice(rows, min(rows, _SCREENED_ROWS), replace=False)
    counts = np.nan_to_num(sampling.counts)
    return random.choice(rows, int(min(counts.sum(), _SCREENED_ROWS)), p=counts / counts.sum())


def _copied_pairs(values: Floats, ranks: Floats) -> list[tuple[int, int]]:
    alike = np.zeros((values.shape[1],) * 2, dtype=bool)
    # Categories are copies if the same rows tie, whatever their labels.
    with np.errstate(over="ignore"):
        ties = 1 - np.sign(np.abs(np.diff(values, axis=0)))
    for marks, level in ((ranks, _core.NEAR_COPY_CORRELATION), (ties, _COPY_AGREEMENT)):
        (used,) = np.nonzero(np.count_nonzero(marks > 0, axis=0) >= _FEWEST_ROWS)
        alike[np.ix_(used, used)] |= near_copies(marks[:, used], _FEWEST_ROWS, level)
    return [(a, b) for a, b in np.argwhere(np.triu(alike, 1)).tolist()]


def _causes_of_missingness(
    columns: Sequence[Column], sampling: Sampling, values: Floats, ranks: Floats
) -> list[tuple[int, int]]:
    """Correlations pick each column's likeliest cause, and the test decides."""
    (incomplete,) = np.nonzero(np.isnan(values).any(axis=0))
    if len(incomplete) == 0:
        return []
    shapes: list[Floats] = []
    owners: list[int] = []
    for i, column in enumerate(columns):
        own = [ranks[:, i], np.abs(ranks[:, i] - 0.5)]
        if column.categorical:
            common = pd.Series(values[:, i]).value_counts().index[:_COMMON_CATEGORIES]
            own = [1 - np.sign(np.abs(values[:, i] - code)) for code in common]
        shapes += own
        owners += [i] * len(own)
    correlation, n = correlations(np.isnan(values[:, incomplete]) * 1.0, np.column_stack(shapes))
    squares = (n >= _FEWEST_ROWS) * n * correlation**2
    beyond_chance = math.log(_CONFIDENT_FACTOR * len(incomplete) * len(columns))
    leading = [k for k in np.argsort(-squares.max(axis=1)) if squares[k].max() > 2 * beyond_chance]
    pairs = [(int(incomplete[k]), owners[squares[k].argmax()]) for k in leading[: 2 * _NAMED]]
    indicators = [Column(a, np.isnan(columns[a].values) * 1.0) for a, _ in pairs]
    queries = [(len(columns) + k, b, ()) for k, (_, b) in enumerate(pairs)]
    if not queries:
        return []
    evidence = run_block(Work([*columns, *indicators], Adaptive(), 1, sampling), queries, None)
    return [pair for pair, e in zip(pairs, evidence["log_bf10"], strict=True) if e > beyond_chance]
