"""The warnings of tests. Each names its columns, and one thing to do."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnpci import _core
from bnpci._data.column import Column, label
from bnpci._data.tables import Table
from bnpci._engine import cautions as kinds
from bnpci._engine.batch import Query, Work, diagnose
from bnpci._engine.cautions import CONSTANT, DETERMINED, Caution
from bnpci._engine.frequencies import warn_of_frequencies
from bnpci._engine.methods import Adaptive
from bnpci._engine.problem import Problem
from bnpci._engine.row_order import explain_order
from bnpci._support.text import printable
from bnpci._support.warning import BnpciWarning, warn

_NAMED = 4
_LEADING_COLUMNS = 32  # Sort keys come early in a table, and each column costs a conversion.

_TEXTS: dict[int, tuple[type[BnpciWarning], str]] = {
    CONSTANT: (
        kinds.ConstantInputWarning,
        "{one} is constant in the rows tested, so the result is the prior; leave it out",
    ),
    DETERMINED: (
        kinds.DeterminedWarning,
        "{one} is a function of {z}, so its values do not overlap there and nothing is left to "
        "explain; give fewer columns",
    ),
    Caution.FEW_ROWS: (
        kinds.FewRowsWarning,
        "there are too few rows to test {both} given {z}; "
        "give at most one column or category for every 10 rows",
    ),
    Caution.SERIAL_CORRELATION: (
        kinds.SerialCorrelationWarning,
        "neighbouring rows are alike in {both}, which overstates dependence; {remedy}",
    ),
    Caution.HEAVY_TIES: (
        kinds.HeavyTiesWarning,
        "heavy ties in {both} push the published method toward independence; "
        'use the default, method="adaptive"',
    ),
    Caution.LITTLE_INFORMATION: (
        kinds.LittleInformationWarning,
        "few rows carry information on {both}, because events are rare, rows are alike or Z all "
        "but fixes a column; do not take the result as evidence for independence",
    ),
    Caution.MISFIT: (
        kinds.MisfitWarning,
        "the effect of {z} on {both} has finer detail than could be fitted; "
        "confirm any dependence on more rows",
    ),
    Caution.REPEATED_ROWS: (
        kinds.RepeatedRowsWarning,
        "rows repeat in {both} too exactly for chance, as after a join or a bootstrap, so each "
        "was counted once; look for copied rows in the table",
    ),
    Caution.WANDERING_SERIES: (
        kinds.WanderingSeriesWarning,
        "{both} trend or wander like random walks, which serial=True cannot allow for; "
        "test their differences",
    ),
    Caution.FEW_CLUSTERS: (
        kinds.FewRowsWarning,
        "there are too few clusters to measure how alike their rows are in {both}; "
        "give the clusters as a category in Z",
    ),
    Caution.LABEL_LIKE: (
        kinds.NumericLabelsWarning,
        "the whole numbers in {codes} act on {both} like unordered labels; "
        "if they are codes, make them categorical (--categorical)",
    ),
}
_FEW_ROWS_ALONE = (
    "under 10 rows of {both} can show only a nearly perfect relation; "
    "do not take the result as evidence for independence"
)


class _Named(NamedTuple):
    """The test that a warning speaks of."""

    x: Sequence[Column]
    y: Sequence[Column]
    z: Sequence[Column]
    cautions: int
    others: str = ""  # what ends the text, if more tests have this caution
    diagnostics: Sequence[_core.Diagnostics] = ()  # if the test's result is at hand


def warn_for_one_test(
    problem: Problem, cautions: int, diagnostics: Sequence[_core.Diagnostics] = ()
) -> tuple[str, ...]:
    """Returns the texts."""
    texts: tuple[str, ...] = ()
    if problem.table is not None:
        outcomes = [column.name for column in (*problem.x, *problem.y)]
        texts = warn_of_frequencies(problem.table, problem.sampling, outcomes)
    if not cautions:
        return texts
    y_start, z_start = len(problem.x), len(problem.x) + len(problem.y)
    z = tuple(range(z_start, len(problem.columns)))
    queries = [(x, y, z) for x in range(y_start) for y in range(y_start, z_start)]
    work = Work(problem.columns, problem.method, problem.threads, problem.sampling)
    named = _Named(problem.x, problem.y, problem.z, cautions, diagnostics=diagnostics)
    return texts + _warn(
        work, queries, np.full(len(queries), cautions), problem.table, lambda _: named
    )


def warn_once_each(
    work: Work, queries: Sequence[Query], cautions: NDArray[Any], table: Table
) -> tuple[str, ...]:
    """One warning for each kind of caution among many tests. Returns their texts."""

    def first_of(hits: NDArray[np.intp]) -> _Named:
        x, y, z = queries[hits[0]]
        others = f" (likewise in {len(hits) - 1:,} more of the {len(queries):,} pairs)"
        return _Named(
            [work.columns[x]],
            [work.columns[y]],
            [work.columns[k] for k in z],
            int(cautions[hits[0]]),
            others * (len(hits) > 1),
        )

    texts = warn_of_frequencies(table, work.sampling)
    return texts + _warn(work, queries, cautions, table, first_of)


def _warn(
    work: Work,
    queries: Sequence[Query],
    cautions: NDArray[Any],
    table: Table | None,
    name: Callable[[NDArray[np.intp]], _Named],
) -> tuple[str, ...]:
    texts = []
    for bits, (category, usual) in _TEXTS.items():
        (hits,) = np.nonzero(cautions & int(bits))
        fields = {}
        if bits == Caution.SERIAL_CORRELATION and len(hits):
            found = explain_order(work, [queries[i] for i in hits.tolist()], _untested(table, work))
            hits, fields["remedy"] = hits[found.serial], _remedy(work, found.clusters)
        if len(hits) == 0:
            continue
        test = name(hits)
        if bits == Caution.LABEL_LIKE:
            x, y = test.diagnostics or diagnose(work, [queries[hits[0]]], None)[0]
            fields["codes"] = _listed(_codes(test.z, x.label_like | y.label_like))
        about_x = test.cautions & bits & (Caution.X_CONSTANT | Caution.X_DETERMINED)
        one = test.x if about_x else test.y
        fields["one"] = label(one[0].name) if len(one) == 1 else f"each of {_listed(one)}"
        template = _FEW_ROWS_ALONE if bits == Caution.FEW_ROWS and not test.z else usual
        text = template.format(both=_listed([*test.x, *test.y]), z=_listed(test.z), **fields)
        texts.append(text + test.others)
        warn(texts[-1], category)
    return tuple(texts)


def _listed(columns: Sequence[Column]) -> str:
    names = [label(column.name).removeprefix("column ") for column in columns] or ["Z"]
    if len(names) > _NAMED:
        names[_NAMED - 1 :] = [f"{len(names) - _NAMED + 1:,} more columns"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _untested(table: Table | None, work: Work) -> list[Column]:
    if table is None:
        return []
    tested = {column.name for column in work.columns}
    names = itertools.islice((n for n in table.names if n not in tested), _LEADING_COLUMNS)
    rows = len(work.columns[0].values)
    return [column for column in table.readable(names) if len(column.values) == rows]


def _remedy(work: Work, clusters: Column | None) -> str:
    give = "give" if isinstance(work.method, Adaptive) else "give the default method"
    if clusters is not None:
        return f"{give} clusters={clusters.name!r} (--clusters {printable(clusters.name)})"
    return f"{give} serial=True (--serial), or clusters= (--clusters) if the rows come in groups"


def _codes(given: Sequence[Column], label_like: int) -> list[Column]:
    """The Z columns whose bits are set. A caution from a sample of the rows may have none."""
    named = [column for k, column in enumerate(given) if label_like >> k & 1]
    return named or [column for column in given if not column.categorical]
