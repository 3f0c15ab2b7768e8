"""Small experiments, and effects of Z that join many columns."""

import numpy as np
import pandas as pd
import pytest

import bnpci
from bnpci import ci_test

STRONG = np.log(10)


def rng(seed=0):
    return np.random.default_rng(seed)


def test_five_against_five_far_apart_is_strong_evidence():
    group = np.repeat(["a", "b"], 5)
    assert ci_test(group, 100 * (group == "b") + rng().normal(size=10)).log_bf10 > STRONG


def test_three_groups_of_four_far_apart_are_strong_evidence():
    level = np.repeat([1, 0, 2], 4)
    assert ci_test(pd.Categorical(level), 9 * level + rng().normal(size=12)).log_bf10 > STRONG


def test_six_points_on_a_line_have_an_effect_and_a_warning():
    x = np.array([0.1, 0.3, 0.5, 0.6, 0.7, 0.9])
    with pytest.warns(bnpci.FewRowsWarning, match="under 10 rows of x and y"):
        result = ci_test(x, x + 0.01 * rng().normal(size=6))
    assert result.log_bf10 > STRONG
    assert "very large, positive" in str(result)


@pytest.mark.filterwarnings("ignore::bnpci.FewRowsWarning")
def test_a_perfect_table_is_worth_no_more_than_its_chance():
    for each, chance in ((3, 2 / 20), (4, 2 / 70), (6, 2 / 924)):
        group = np.repeat([0, 1], each)
        assert 0 < ci_test(group, group).log_bf10 < -np.log(chance)


def test_ten_rows_of_nothing_are_only_weak_evidence_for_independence():
    group = np.repeat([0, 1], 5)
    assert -np.log(3) < ci_test(group, [1, 4, 5, 8, 10, 2, 3, 6, 7, 9.1]).log_bf10 < 0


def test_evidence_grows_steadily_from_few_rows_to_many():
    factors = [
        ci_test([0, 0, 1, 1], [0, 1, 0, 1], counts=[4 * k, k, k, 4 * k]).log_bf10
        for k in range(2, 25)
    ]
    assert np.diff(factors) == pytest.approx(1.8, abs=0.35)


def test_chance_ties_do_not_change_the_scale_of_a_small_experiment():
    dose, treated = np.repeat([0.0, 1, 2], 20), np.tile([0, 1], 30)
    losses = []
    for seed in range(20):
        y = 8 * dose + 3.7 * treated + 3.7 * rng(seed).normal(size=60)
        losses.append(
            ci_test(treated, y, dose).log_bf10 - ci_test(treated, y.round(1), dose).log_bf10
        )
    assert np.abs(losses).mean() < 0.25


@pytest.mark.filterwarnings("ignore::bnpci.MisfitWarning")
@pytest.mark.parametrize(
    "effect",
    [
        lambda z: 3 * np.cos(2 * np.linalg.norm(z, axis=1)),
        lambda z: 3 * np.exp(-(((z - 0.4) * [1, 0.5, 0.7, 1, 0.6]) ** 2).sum(axis=1) / 2) * 3,
        lambda z: 4 * z.max(axis=1),
        lambda z: (z * [3, -4, 5, 3, 0] + [0, 1, -1, 0, 99]).min(axis=1),
    ],
)
def test_joint_effects_of_five_columns_are_removed(effect):
    def is_false(seed):
        z = rng(seed).normal(size=(500, 5))
        x, y = effect(z) + rng(100 + seed).normal(size=(2, 500))
        return ci_test(x, y, z).log_bf10 > 0

    assert sum(map(is_false, range(30))) <= 4


def test_drifting_walks_warn_and_their_differences_do_not():
    x, y = (rng().normal(size=(2, 500)) + 0.5).cumsum(axis=1)
    with pytest.warns(bnpci.WanderingSeriesWarning, match="test their differences"):
        assert ci_test(x[1:], y[:-1], x[:-1]).log_bf10 > 0
    x, y = np.diff(x), np.diff(y)
    assert ci_test(x[1:], y[:-1], x[:-1]).log_bf10 < 0


def test_walks_given_both_last_values_draw_no_warning():
    a, b = rng().normal(size=(2, 500)) + 0.5
    x, y = a.cumsum(), (a + b).cumsum()
    assert ci_test(x[1:], y[1:], np.column_stack([x[:-1], y[:-1]])).warnings == ()


def test_rows_sorted_by_z_are_no_walk():
    z = np.sort(rng().normal(size=500))
    x = z + 0.1 * rng(1).normal(size=500)
    assert ci_test(x, x + 0.1 * rng(2).normal(size=500), z).warnings == ()
