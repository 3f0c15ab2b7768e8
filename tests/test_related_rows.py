"""Clusters and time series."""

import numpy as np
import pandas as pd
import pytest

import bnpci
from benchmarks import rows as related
from bnpci import ci_test
from bnpci._engine.sampling import Sampling

pytestmark = pytest.mark.filterwarnings("ignore::bnpci.BnpciWarning")


def share_found(structure, family, on, options=None):
    draws = [related.draw(structure, family, 1, on, seed) for seed in range(100, 125)]
    return np.mean(
        [ci_test(*xyz, **(own if options is None else options)).log_bf10 > 0 for xyz, own in draws]
    )


@pytest.mark.parametrize("family", ["linear", "skewed", "binary"])
@pytest.mark.parametrize("structure", ["AR(0.95)", "seasonal", "20 clusters"])
def test_the_option_mends_false_findings_and_keeps_true_ones(structure, family):
    assert share_found(structure, family, 0, {}) >= 0.4
    assert share_found(structure, family, 0) <= 0.16
    assert share_found(structure, family, 1) >= 0.7


def test_effective_rows_follow_the_design_effect():
    rng = np.random.default_rng(0)
    label = rng.permutation(np.arange(20_000) % 1000)
    x, y = rng.normal(size=(2, 1000))[:, label] + rng.normal(size=(2, 20_000))
    assert ci_test(x, y, clusters=label).n_effective == pytest.approx(20_000 / (1 + 19 / 4), 0.15)
    assert ci_test(x, y).n_effective == 20_000
    series = np.hstack([related.autoregressive(0.8, rng, 2)[0] for _ in range(20)])
    expected = 20_000 * (1 - 0.64) / (1 + 0.64)
    assert ci_test(*series, serial=True).n_effective == pytest.approx(expected, 0.15)


def test_dependence_only_between_clusters():
    rng = np.random.default_rng(0)
    label, (a, b) = np.arange(3000) % 150, rng.normal(size=(2, 150))
    assert (
        ci_test(a[label], (a + b)[label] + rng.normal(size=3000), clusters=label).p_dependent > 0.99
    )


@pytest.mark.parametrize("family", ["linear", "wavy", "rounded"])
def test_order_and_names_of_clusters_do_not_matter(family):
    xyz, options = related.draw("100 clusters", family, 3, 1, 0)
    order = np.random.default_rng(0).permutation(1000)
    names = [f"site {k}" for k in options["clusters"][order]]
    shuffled = ci_test(*(values[order] for values in xyz), clusters=names, n_jobs=2)
    assert shuffled.log_bf10 == pytest.approx(ci_test(*xyz, **options).log_bf10, abs=1e-5)


def test_each_cluster_is_a_series_of_its_own():
    rng = np.random.default_rng(0)
    x, y = related.autoregressive(0.9, rng, 20)[0].reshape(2, 10, 1000)
    unit = np.repeat(np.arange(10), 1000).reshape(10, 1000)
    by_unit = ci_test(x.ravel(), y.ravel(), clusters=unit.ravel(), serial=True)
    by_time = ci_test(x.T.ravel(), y.T.ravel(), clusters=unit.T.ravel(), serial=True)
    assert by_time.log_bf10 == pytest.approx(by_unit.log_bf10, abs=1e-5)
    assert by_time.n_effective < 1500


def test_clusters_allow_for_series_within_them():
    def found(seed):
        x, y = related.autoregressive(0.9, np.random.default_rng(seed), 2)[0]
        return ci_test(x, y, clusters=np.arange(1000) // 40).log_bf10 > 0

    assert np.mean([found(seed) for seed in range(50)]) <= 0.12


def test_warnings_say_what_to_do():
    steps = np.random.default_rng(0).normal(size=(20, 2, 1000))
    assert "serial=True" in ci_test(*steps[0].cumsum(axis=1)).warnings[0]
    said = [" ".join(ci_test(*each.cumsum(axis=1), serial=True).warnings) for each in steps]
    assert np.mean(["differences" in text for text in said]) >= 0.9
    assert ci_test(*steps[0], serial=True).warnings == ()
    assert "too few clusters" in ci_test(*steps[0], clusters=np.arange(1000) % 6).warnings[0]


@pytest.mark.parametrize("n", [1, 2, 3, 5, 17, 40])
@pytest.mark.parametrize("serial", [False, True])
def test_few_rows_or_clusters_give_no_confident_answer(n, serial):
    xyz = np.random.default_rng(n).normal(size=(3, n))
    for clusters in (None, np.zeros(n), np.arange(n), np.arange(n) % 2):
        assert abs(ci_test(*xyz, clusters=clusters, serial=serial).log_bf10) < 3


@pytest.mark.parametrize("structure", ["AR(0.8)", "20 clusters"])
def test_whole_tables_agree_with_one_test(structure):
    xyz, options = related.draw(structure, "linear", 1, 0, 0)
    table = pd.DataFrame(np.column_stack(xyz), columns=list("xyz"))
    if "clusters" in options:
        table["site"], options = options["clusters"], {"clusters": "site"}
    one = ci_test("x", "y", "z", data=table, **options)
    (row,) = bnpci.pairwise(table, ["z"], **options).to_frame().itertuples()
    assert (row.log_bf10, row.n_effective) == (one.log_bf10, one.n_effective)
    assert one.regions(0)[0].log_bf10 == one.log_bf10
    edges = {frozenset(edge[:2]) for edge in bnpci.discover(table, **options).edges()}
    assert edges == {frozenset("xz"), frozenset("yz")}


def test_subsamples_are_whole_clusters_or_blocks():
    rng, rows = np.random.default_rng(0), np.arange(1000)
    label = rng.integers(50, size=1000)
    drawn = Sampling(clusters=label.astype(float)).subsample(rows, 300, rng).rows
    assert 300 <= len(drawn) < 300 + np.bincount(label).max()
    assert np.array_equal(drawn, rows[np.isin(label, label[drawn])])
    block = Sampling(serial=True).subsample(rows, 300, rng).rows
    assert np.array_equal(block, block[0] + np.arange(300))
