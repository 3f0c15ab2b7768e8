"""One test's data as its pictures show them: as they are, and adjusted for Z."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from bnpci import _core
from bnpci._data.column import Column, Floats
from bnpci._engine.batch import Work, run_block
from bnpci._engine.methods import Adaptive
from bnpci._engine.problem import Problem
from bnpci._engine.sampling import Subset
from bnpci._output.views import Groups, PlotData, Side
from bnpci._results.contrast import Contrast

_FEW_VALUES = 6  # Numbers with no more are drawn as classes.
_MOST_CLASSES = 12
_MOST_COLOURS = 6


def has_z(problem: Problem) -> bool:
    """Whether one varies."""
    rows = problem.complete_rows()
    return any(np.ptp(column.values[rows]) > 0 for column in problem.z)


def plot_data_of(whole: Problem) -> list[PlotData]:
    """The second, adjusted one only if there is a Z."""
    problem = _strongest_pair(replace(whole.take(Subset(whole.complete_rows())), method=Adaptive()))
    counts = problem.sampling.counts
    weights = np.ones(len(problem.x[0].values)) if counts is None else counts
    x, y = _side(problem.x[0], weights), _side(problem.y[0], weights)
    given = (_side(column, weights) for column in problem.z)
    colour = next((z for z in given if z.classes and len(z.classes) <= _MOST_COLOURS), None)
    parts = [_indicators(x, problem.x[0]), _indicators(y, problem.y[0])]
    both_classes = x.classes is not None and y.classes is not None
    raw = PlotData(
        x, y, weights, colour, _correlations(parts[0], parts[1], weights) if both_classes else None
    )
    if not has_z(problem):
        return [raw]
    if both_classes:
        count = max(map(len, parts))
        pairs = [_adjusted(problem, *(each[i % len(each)] for each in parts)) for i in range(count)]
        left = [[pair[side] for pair in pairs[: len(parts[side])]] for side in (0, 1)]
        return [raw, replace(raw, grid=_correlations(left[0], left[1], weights))]
    scores = _adjusted(problem, parts[0][0], parts[1][0])
    x, y = (
        side if side.classes else Side(f"{side.name}, adjusted (normal scores)", values)
        for side, values in zip((x, y), scores, strict=True)
    )
    return [raw, replace(raw, x=x, y=y)]


def groups_of(whole: Problem, contrast: Contrast) -> Groups:
    problem = whole.take(Subset(whole.complete_rows()))
    exposure, outcome = problem.x[0], problem.y[0]
    if len(np.unique(exposure.values)) > 2:
        exposure, outcome = outcome, exposure
    is_later, is_ratio = exposure.values > exposure.values.min(), contrast.kind == "risk ratio"
    values = 100.0 * (outcome.values > outcome.values.min()) if is_ratio else outcome.values
    weights = np.ones(len(values)) if problem.sampling.counts is None else problem.sampling.counts
    before = [
        float(np.average(values[rows], weights=weights[rows])) for rows in (~is_later, is_later)
    ]
    after = np.multiply(contrast.means or before, 100 if is_ratio else 1)
    ends = np.array(contrast.interval)
    # With no event in the earlier group, the ratio says nothing of where the later one lies.
    interval = np.minimum(ends * (after[0] or np.nan), 100) if is_ratio else ends + after[0]
    return Groups(
        contrast._brief(),
        contrast._level_names(),
        contrast._outcome_name(),
        {"as measured": before} | ({"adjusted for Z": after.tolist()} if has_z(problem) else {}),
        interval.tolist(),
    )


def _strongest_pair(problem: Problem) -> Problem:
    """Of the columns of X and those of Y."""
    ends = len(problem.x), len(problem.x) + len(problem.y)
    z = tuple(range(ends[1], len(problem.columns)))
    queries = [(a, b, z) for a, b in itertools.product(range(ends[0]), range(*ends))]
    if len(queries) == 1:
        return problem
    work = Work(problem.columns, problem.method, problem.threads, problem.sampling)
    a, b, _ = queries[run_block(work, queries, None)["log_bf10"].argmax()]
    return replace(problem, x=[problem.columns[a]], y=[problem.columns[b]])


def _side(column: Column, weights: Floats) -> Side:
    values, codes = np.unique(column.values, return_inverse=True)
    most = _FEW_VALUES if column.labels is None else _MOST_CLASSES
    if not column.categorical and len(values) > most:
        if column.kind == "dates":
            return Side(str(column.name), column.to_pandas())
        hours = column.to_pandas() / np.timedelta64(1, "h") if column.kind == "times" else None
        return (
            Side(str(column.name), column.values)
            if hours is None
            else Side(f"{column.name} (hours)", hours)
        )
    common = np.sort(np.argsort(-np.bincount(codes, weights), kind="stable")[:_MOST_CLASSES])
    place = np.full(len(values), np.nan)
    place[common] = range(len(common))
    names = [str(column.in_user_units(value)).removesuffix(".0") for value in values[common]]
    note = f" (commonest of {len(values):,})" if len(common) < len(values) else ""
    return Side(f"{column.name}{note}", place[codes], names)


def _indicators(side: Side, column: Column) -> list[Floats]:
    """For numbers, the column itself."""
    if side.classes is None:
        return [column.values]
    return [1.0 * (side.values == place) for place in range(len(side.classes))]


def _adjusted(problem: Problem, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    found: tuple[Floats, Floats]
    found = replace(problem, x=[Column("x", x)], y=[Column("y", y)]).run(_core.adjusted)
    return found


def _correlations(xs: list[Floats], ys: list[Floats], weights: Floats) -> Floats:
    def unit(values: Floats) -> Floats:
        values = np.nan_to_num(values)
        centred: Floats = (values - np.average(values, weights=weights)) * np.sqrt(weights)
        return centred / max(float(np.linalg.norm(centred)), 1e-12)

    return np.inner(list(map(unit, xs)), list(map(unit, ys)))  # type: ignore[no-any-return]
