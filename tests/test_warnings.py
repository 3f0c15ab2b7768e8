"""Warnings say which columns they mean and what to do, and spare a table that is only sorted."""

import itertools
import re

import numpy as np
import pandas as pd
import pytest

import bnpci

pytestmark = pytest.mark.filterwarnings("ignore::bnpci.BnpciWarning")
ROWS = 600
CALLS = {
    "ci_test": lambda table, **options: bnpci.ci_test("x", "y", data=table, **options),
    "pairwise": bnpci.pairwise,
    "discover": bnpci.discover,
    "check_graph": lambda table, **options: bnpci.check_graph([("x", "y")], table, **options),
}


def serial_warnings(result):
    return [text for text in result.warnings if text.startswith("neighbouring rows")]


def independent_rows(causes, rows=ROWS):
    rng = np.random.default_rng(0)
    kind, weight = rng.integers(3, size=rows), rng.normal(size=rows)
    age = rng.integers(20, 70, size=rows)
    effects = {"kind": 2 * kind, "weight": 2 * weight, "age": age / 7}
    x, y = sum(effects[name] for name in causes) + rng.normal(size=(2, rows))
    labels = pd.Categorical(np.array(["c", "a", "b"])[kind])
    return pd.DataFrame({"kind": labels, "weight": weight, "age": age, "x": x, "y": y})


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("keys", [["kind"], ["weight"], ["age"], ["kind", "weight"]])
def test_a_sorted_table_is_not_called_serial(call, keys):
    table = independent_rows(keys).sort_values(keys, ascending=len(keys) == 1)
    assert serial_warnings(bnpci.ci_test(table.x, table.y))  # The table is what clears it.
    assert not serial_warnings(CALLS[call](table))


def test_a_long_sorted_table_with_row_numbers_and_missing_keys_is_not_called_serial():
    table = independent_rows(["weight"], 6000)
    table["weight"] = table.weight.mask(table.index % 50 == 0)
    table = table.sort_values("weight").assign(number=np.arange(1, 6001))
    assert not serial_warnings(CALLS["ci_test"](table))


@pytest.mark.parametrize("call", CALLS)
def test_a_series_is_still_called_serial_beside_a_sorted_column(call):
    rng = np.random.default_rng(1)
    x, y = rng.normal(size=(2, ROWS)).cumsum(axis=1)
    table = {"era": np.arange(ROWS) // 200, "total": rng.random(ROWS).cumsum(), "x": x, "y": y}
    assert serial_warnings(CALLS[call](table))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "other",
    [
        np.r_[1, 2, 3, np.full(ROWS - 3, np.nan)],
        np.r_[-np.inf, np.arange(ROWS - 3) ** 2, np.inf, np.inf],
        np.full(ROWS, np.nan),
        np.repeat([-1.7e308, 1.7e308], ROWS // 2),
        ["a"] * 300 + [None] * 300,
        [f"id{number}" for number in range(ROWS)],
        [[1, 2]] * ROWS,
        np.arange(7),
    ],
)
def test_an_odd_untested_column_neither_fails_nor_hides_a_series(other):
    x, y = np.random.default_rng(1).normal(size=(2, ROWS)).cumsum(axis=1)
    assert serial_warnings(CALLS["ci_test"]({"n": other, "x": x, "y": y}))


@pytest.mark.parametrize("subject_type", [int, str])
@pytest.mark.parametrize("sizes", [[20], [10, 30, 15, 25]])
def test_clusters_are_named_and_that_advice_mends_the_answer(subject_type, sizes):
    false = []
    for seed in range(10):
        rng = np.random.default_rng(seed)
        subject = np.repeat(np.arange(60), np.resize(sizes, 60))
        x, y = rng.normal(size=(2, 60))[:, subject] + rng.normal(0, 0.3, (2, len(subject)))
        labels = subject if subject_type is int else [f"s{number}" for number in subject]
        table = {"subject": labels, "x": x, "y": y}
        plain = CALLS["ci_test"](table)
        (named,) = re.findall(r"clusters='(\w+)'", serial_warnings(plain)[0])
        false.append(
            [r.p_dependent > 0.9 for r in (plain, CALLS["ci_test"](table, clusters=named))]
        )
    before, after = np.sum(false, axis=0)
    assert before >= 5
    assert after <= 1


def test_a_treatment_given_to_whole_subjects_is_still_warned_of():
    rng = np.random.default_rng(2)
    subject = np.arange(ROWS) // 10
    y = 2 * rng.normal(size=60)[subject] + rng.normal(size=ROWS)
    assert serial_warnings(CALLS["ci_test"]({"x": subject >= 30, "y": y}))


def test_a_test_of_the_groups_themselves_is_not_told_to_cluster_by_them():
    rng = np.random.default_rng(2)
    group = np.arange(ROWS) // 6
    y = 5 * rng.normal(size=100)[group] + rng.normal(size=ROWS)
    assert not serial_warnings(bnpci.ci_test(pd.Categorical(group), y))


def test_the_column_of_codes_is_named_and_no_other():
    rng = np.random.default_rng(3)
    site, age = rng.integers(40, size=1200), rng.integers(20, 70, size=1200)
    x, y = rng.normal(size=(2, 40))[:, site] + rng.normal(size=(2, 1200))
    with pytest.warns(bnpci.NumericLabelsWarning, match="numbers in 'site' act on x and y"):
        bnpci.ci_test(x, y, {"age": age, "site": site})


def test_many_tests_name_the_first_and_count_the_rest():
    table = independent_rows([]).assign(double=lambda rows: 2 * rows.weight)
    text = r"column 'double' is a function of 'weight'.*\(likewise in 3 more of the 10 pairs\)"
    with pytest.warns(bnpci.DeterminedWarning, match=text):
        bnpci.pairwise(table, "weight")


def test_braces_in_a_name_stay_text():
    with pytest.warns(bnpci.ConstantInputWarning, match="column '{z}' is constant"):
        bnpci.ci_test("{z}", "y", data={"{z}": np.ones(50), "y": np.arange(50)})


def frequencies(name="Freq"):
    cells = pd.DataFrame(itertools.product("ab", "cd", "efg"), columns=["x", "y", "z"])
    return cells.assign(**{name: np.random.default_rng(4).integers(200, size=len(cells))})


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("name", ["Freq", "count", "N"])
def test_a_table_of_frequencies_draws_a_hint_until_it_is_followed(call, name):
    with pytest.warns(bnpci.CountsWarning, match=f"give counts='{name}'"):
        CALLS[call](frequencies(name))
    assert not CALLS[call](frequencies(name), counts=name).warnings


def test_a_counted_outcome_draws_no_hint():
    table = frequencies("count")
    results = [
        bnpci.ci_test("x", "count", data=table),
        bnpci.pairwise(pd.concat([table, table.assign(count=table["count"] + 1)])),
        bnpci.pairwise(table.assign(count=table["count"] / 7)),
        bnpci.pairwise(table.rename(columns={"count": "insects"})),
    ]
    assert not any("counts=" in text for result in results for text in result.warnings)
