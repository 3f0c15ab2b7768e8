"""Hard cases for the default method. benchmarks/accuracy.py measures its error rates."""

import numpy as np
import pandas as pd
import pytest

import bnpci
from benchmarks import hard_scenarios
from benchmarks.contenders import draw, score
from bnpci import ci_test


@pytest.mark.parametrize("family", hard_scenarios.FAMILIES)
@pytest.mark.parametrize("width", [1, 3])
def test_misfit_does_not_win_with_many_rows(family, width):
    labels = hard_scenarios.CATEGORICAL.get(family, ())
    independent, dependent = (
        [score("adaptive", draw(family, 10_000, width, on, seed), labels) for seed in range(3)]
        for on in (0, 1)
    )
    assert max(independent) < np.log(3)
    assert np.median(independent) < -np.log(3)
    assert min(dependent) > np.log(100)


def test_thirty_two_z_columns_each_too_weak_to_see():
    rng, said = np.random.default_rng(0), []
    for strength in [0] * 20 + [0.4] * 20:
        z, (a, b) = rng.normal(size=(500, 32)), rng.normal(size=(2, 500))
        effect = 0.1 * z.sum(axis=1)
        said.append(ci_test(effect + a, effect + b + strength * a, z).p_dependent > 0.5)
    assert sum(said[:20]) <= 2
    assert sum(said[20:]) >= 19


@pytest.mark.parametrize(("x_levels", "y_levels"), [(2, 2), (30, 4), (40, 40)])
def test_many_unbalanced_categories(x_levels, y_levels):
    rng = np.random.default_rng(0)

    def labels(levels):
        return np.char.add("k", (levels * rng.random(1000) ** 3).astype(int).astype(str))

    assert sum(ci_test(labels(x_levels), labels(y_levels)).log_bf10 > 0 for _ in range(40)) <= 4
    x = labels(x_levels)
    assert ci_test(x, np.where(rng.random(1000) < 0.3, x, labels(y_levels))).log_bf10 > 10


@pytest.mark.parametrize(("levels", "n"), [(20, 500), (50, 1000), (1000, 50_000)])
@pytest.mark.parametrize("copied", [0, 0.5, 0.9])
def test_the_strength_of_many_categories_is_the_share_copied(levels, n, copied):
    rng = np.random.default_rng(0)
    x, y = rng.integers(levels, size=(2, n))
    result = ci_test(pd.Categorical(x), pd.Categorical(np.where(rng.random(n) < copied, x, y)))
    assert (result.log_bf10 > 0) == (copied > 0)
    assert result.strength == pytest.approx(copied, abs=0.1)
    assert result.strength_interval[0] <= copied < result.strength_interval[1]


def test_exact_functions_of_several_columns_warn():
    a, b, y = np.random.default_rng(0).normal(size=(3, 300))
    group = np.array(list("pqrs"))[np.arange(300) % 4]
    for x, z in ((a - 2 * b, [a, b]), (np.arange(300) % 4 % 3, [group])):
        with pytest.warns(bnpci.DeterminedWarning):
            assert ci_test(x, y, z).log_bf10 == 0


def test_regions_find_where_the_dependence_is(method):
    x, y, u = np.random.default_rng(0).random((3, 4000))
    z, y = 10 + 20 * u, np.where(u > 0.75, x, y)
    regions = ci_test(x, y, z, method=method).regions(2)
    assert [region.log_bf10 > 10 for region in regions] == [False, False, False, True]
    assert [region.n for region in regions] == [
        ((z >= r.low) & (z <= r.high)).sum() for r in regions
    ]
    assert regions[-1].low == pytest.approx(25, abs=0.4)


def test_the_root_region_is_the_test(method, xyz):
    result = ci_test(*xyz, method=method)
    assert [(r.n, r.log_bf10) for r in result.regions(0)] == [(300, result.log_bf10)]


def test_regions_by_category_and_date():
    x, y = np.random.default_rng(0).normal(size=(2, 900))
    site, day = (
        np.tile(["north", "south", "west"], 300),
        np.datetime64("2020-01-01") + np.arange(900),
    )
    regions = ci_test(x, y + x * (site == "south"), {"site": site, "day": day}).regions(1)
    assert [(r.low, r.log_bf10 > 10) for r in regions[:3]] == [
        ("north", 0),
        ("south", 1),
        ("west", 0),
    ]
    assert (regions[3].column, regions[3].low, regions[4].high) == ("day", day[0], day[-1])


@pytest.mark.parametrize("change", [lambda v: v[::-1], np.negative, lambda v: np.r_[9, v[1:]]])
def test_regions_never_use_changed_data(change):
    for n in (300, 30_000):
        x, y, z = bnpci.datasets.paper_model(3, n, rng=0)
        result = ci_test(x, y, z)
        before = result.regions()
        x[:] = change(x)
        if n == 300:
            assert result.regions() == before
        else:
            with pytest.raises(ValueError, match="changed"):
                result.regions()


def test_a_fine_checkerboard_needs_the_fastest_features():
    x, y = np.random.default_rng(0).random((2, 4000))
    kept = np.cos(8 * np.pi * x) * np.cos(8 * np.pi * y) > -0.3
    assert ci_test(x[kept], y[kept]).log_bf10 > 20
