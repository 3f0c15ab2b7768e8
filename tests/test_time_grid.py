"""Times as people have them, on a grid."""

import numpy as np
import pandas as pd
import pytest
from numpy.random import default_rng

from bnpci._data.convert import as_column
from bnpci._data.time_grid import on_grid

N = 120


def dates(freq, **options):
    return pd.Series(pd.date_range("2019-01-07", periods=N, freq=freq, **options))


REGULAR = {
    "1 day": [dates("D"), dates("D", tz="Europe/London"), dates("D").dt.strftime("%Y-%m-%d")],
    "1 working day": [
        dates("B"),
        dates(pd.offsets.CustomBusinessDay(weekmask="Sun Mon Tue Wed Thu")),
    ],
    "1 week": [dates("W")],
    "2 weeks": [dates("2W")],
    "1 month": [
        dates("MS"),
        dates(pd.offsets.MonthEnd()),
        dates(pd.offsets.BMonthEnd()),
        dates("MS").dt.to_period("M"),
    ],
    "1 quarter": [dates("QS")],
    "1 year": [dates("YS")],
    "5 minutes": [dates("5min") + pd.to_timedelta(default_rng(0).integers(9, size=N), "s")],
    "1 hour": [pd.Series(pd.to_timedelta(np.arange(N), "h"))],
    "5": [pd.Series(1900 + 5 * np.arange(N))],
    "0.08333": [pd.Series((1949 + np.arange(N) / 12).round(3))],
}


@pytest.mark.parametrize(("step", "times"), [(k, each) for k, v in REGULAR.items() for each in v])
def test_shuffled_times_with_gaps(step, times):
    kept = default_rng(1).permutation(
        [0, 1, *default_rng(2).choice(range(15, N), 75, replace=False)]
    )
    grid = on_grid(as_column("t", times.iloc[kept]), None)
    assert grid.steps.tolist() == kept.tolist()
    assert grid.step[:5] == step[:5]


def test_units_may_start_on_different_days():
    starts = pd.to_datetime(["2020-01-01", "2020-01-03", "2020-01-16"])
    times = pd.Series([start + pd.Timedelta(weeks=k) for start in starts for k in (0, 1, 3)])
    grid = on_grid(as_column("t", times), np.repeat([0.0, 1, 2], 3))
    assert (grid.step, grid.steps.tolist()) == ("1 week", [0, 1, 3, 0, 1, 3, 2, 3, 5])


def test_a_row_with_no_time_has_no_step():
    grid = on_grid(as_column("t", [3, None, 1, 2]), None)
    np.testing.assert_array_equal(grid.steps, [2, np.nan, 0, 1])


@pytest.mark.parametrize(
    ("times", "units", "words"),
    [
        (dates("D").repeat(2), None, "2019-01-07 more than once; give clusters="),
        ([1, 2, 2, 1], [0.0, 0, 0, 1], "has 2 more than once in one unit; keep one row"),
        (default_rng(0).random(50), None, "no regular grid.*resample"),
        (["a", "b", "c", "a"] * 9, None, "unordered labels"),
        ([1, 2], [0.0, 1], "several times for each unit"),
        ([1, np.inf], None, "finite"),
    ],
)
def test_errors_say_what_to_do(times, units, words):
    with pytest.raises(ValueError, match=words):
        on_grid(as_column("t", times), None if units is None else np.array(units))
