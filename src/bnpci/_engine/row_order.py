"""Why neighbouring rows are alike: because the table is sorted, or because they are related."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnpci import _core
from bnpci._data.column import Column, Floats
from bnpci._engine.batch import Query, Work, diagnose, run_block
from bnpci._engine.cautions import Caution
from bnpci._engine.methods import Adaptive
from bnpci._engine.sampling import Subset

_FEWEST_CLUSTERS = 10  # as in the core; fewer groups are categories, and `clusters=` cannot help
_ROWS_A_GROUP = 3  # With fewer, any column could be in order within the groups by chance.
_MOST_KEYS = 4
_MOSTLY = 0.8  # A series may have gaps, and a subject may miss a visit.
# Autocorrelation that draws the warning stands out by four standard errors on this many rows.
_STRETCHES, _STRETCH_ROWS = 8, 250
_MOST_RECHECKED = 200
_MOST_RESTORED = 6  # One is enough for the warning.
_LEAST_SHARED = 0.05  # half the product of autocorrelations that draws it


class Explained(NamedTuple):
    serial: NDArray[np.bool_]  # whether each test's rows are still alike, given the sort keys
    clusters: Column | None  # a column that seems to label groups of related rows


def explain_order(work: Work, queries: Sequence[Query], others: Sequence[Column]) -> Explained:
    """For tests whose rows look serially correlated. `others` are the table's further columns.

    Independent rows that were sorted look independent again once the sort keys are given. So a test
    is cleared if neither of its columns is then like its neighbours.
    """
    columns = [*work.columns, *others]
    filled = [_filled(column) for column in columns]
    keys, groups = _sort_keys(filled)
    serial = np.ones(len(queries), dtype=bool)
    if not keys and groups is None:
        return Explained(serial, None)
    filled_keys = [filled[key] for key in keys]
    with_keys = Work([*columns, *filled_keys], Adaptive(), work.threads, work.sampling)
    added = range(len(columns), len(with_keys.columns))
    chosen = slice(None, None, -(-len(queries) // _MOST_RECHECKED))
    given_keys = [
        (x, y, tuple(dict.fromkeys([*z, *added, *{x, y} & {groups}]))[: _core.MAX_Z_COLUMNS])
        for x, y, z in queries[chosen]
    ]
    found = diagnose(with_keys, given_keys, _stretches(len(columns[0].values)))
    # That groups differ is no fault in a test of the groups themselves.
    of_groups = np.array([groups in query[:2] for query in given_keys])

    def is_alike(column: int, seen: _core.Diagnostics, of_group: bool) -> bool:
        # A subject's number acts like a label, or fixes a column for all the subject's rows.
        by_group = groups is not None and not of_group and column not in keys
        return seen.like_neighbours or (by_group and (seen.label_like != 0 or seen.determined))

    alike = np.array(
        [
            is_alike(x, of_x, of_group) or is_alike(y, of_y, of_group)
            for (x, y, _), (of_x, of_y), of_group in zip(given_keys, found, of_groups, strict=True)
        ]
    )
    serial[chosen] = alike
    clusters = columns[groups] if groups is not None and (alike & ~of_groups).any() else None
    return Explained(serial & alike.any(), clusters)


def with_order_restored(
    work: Work, queries: Sequence[Query], cautions: NDArray[Any]
) -> NDArray[Any]:
    """Adds the serial cautions that a random sample of rows hides.

    The sampled tests whose columns are most like their neighbours are run again, on stretches.
    """
    (sampled,) = np.nonzero(cautions & int(Caution.PART_OF_ROWS))
    if len(sampled) == 0:
        return cautions
    stretches = _stretches(len(work.columns[0].values))
    likeness = [_lag_one_of_ranks(column) for column in work.on(stretches).columns]
    shared = np.array([likeness[queries[i][0]] * likeness[queries[i][1]] for i in sampled.tolist()])
    leading = np.argsort(-shared, kind="stable")[:_MOST_RESTORED]
    chosen = sampled[leading[shared[leading] > _LEAST_SHARED]]
    restored = cautions.copy()
    if len(chosen):
        found = run_block(work, [queries[i] for i in chosen.tolist()], stretches)["cautions"]
        restored[chosen] |= found & int(Caution.SERIAL_CORRELATION | Caution.WANDERING_SERIES)
    return restored


def _lag_one_of_ranks(column: Column) -> float:
    ranks = np.searchsorted(np.sort(column.values), column.values).astype(np.float64)
    ranks -= ranks.mean()
    return float(ranks[1:] @ ranks[:-1] / (ranks @ ranks + 1))


def _filled(column: Column) -> Column:
    """With missing values last, as a sort puts them, so that giving it drops no row."""
    finite = column.values[np.isfinite(column.values)]
    if len(finite) == len(column.values):
        return column
    first, last = finite.min(initial=0) - 1, finite.max(initial=0) + 1
    values = np.nan_to_num(column.values, nan=last, posinf=last, neginf=first)
    return Column(column.name, values, column.categorical)


def _sort_keys(columns: Sequence[Column]) -> tuple[list[int], int | None]:
    """The columns that the rows are sorted by, outermost first, and one with many groups."""
    keys: list[int] = []
    new_group = np.zeros(len(columns[0].values) - 1, dtype=bool)
    while len(keys) < _MOST_KEYS and _ROWS_A_GROUP * (1 + new_group.sum()) <= len(new_group):
        splits = {i: _sorted_within(column, new_group) for i, column in enumerate(columns)}
        found = {i: own for i, own in splits.items() if own is not None}
        if not found:
            break
        key = min(found, key=lambda i: found[i].sum())
        new_group = found[key]
        if len(np.unique(columns[key].values)) < _FEWEST_CLUSTERS:
            keys.append(key)
            continue
        repeats = np.median(np.bincount(np.r_[0, new_group.cumsum()])) >= 2
        # In a series, whatever only grows is in order too.
        is_series = any(_counts_rows(c.values) and not 0 <= c.values[0] <= 1 for c in columns)
        explains = not (columns[key].categorical or is_series or _numbers_groups(columns[key]))
        return keys + [key] * explains, key if repeats else None
    return keys, None


def _sorted_within(column: Column, new_group: NDArray[np.bool_]) -> NDArray[np.bool_] | None:
    """Where the finer groups begin, if the column is in order within each group and splits some.

    Labels may come in any order, as long as each has one run in a group.
    """
    values = column.values
    rises, falls = values[1:] > values[:-1], values[1:] < values[:-1]
    finer = new_group | rises | falls
    if finer.sum() == new_group.sum():
        return None
    if not (rises & ~new_group).any() or not (falls & ~new_group).any():
        return None if _counts_rows(values) else finer
    if 2 * finer.sum() > len(values):
        return None
    starts = np.r_[0, 1 + np.flatnonzero(finer)]
    runs = np.column_stack([np.r_[0, new_group.cumsum()][starts], values[starts]])
    return finer if len(np.unique(runs, axis=0)) == len(runs) else None


@np.errstate(over="ignore", invalid="ignore")
def _counts_rows(values: Floats) -> bool:
    """A row's number, or the time in a series, is only the order itself."""
    steps = np.diff(values)
    usual = np.median(steps)
    return bool(usual != 0 and np.isclose(steps, usual, rtol=0.1, atol=0).mean() > _MOSTLY)


def _numbers_groups(column: Column) -> bool:
    """Consecutive numbers with as many rows each are those of subjects, and not a measurement."""
    levels, sizes = np.unique(column.values, return_counts=True)
    return _counts_rows(levels) and bool((sizes == np.median(sizes)).mean() > _MOSTLY)


def _stretches(rows: int) -> Subset | None:
    if rows <= _STRETCHES * _STRETCH_ROWS:
        return None
    starts = np.linspace(0, rows - _STRETCH_ROWS, _STRETCHES).astype(np.intp)
    return Subset((starts[:, None] + np.arange(_STRETCH_ROWS)).ravel())
