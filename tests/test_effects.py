"""Strength, correlation, their intervals, and selection by them."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

import bnpci
from bnpci import ci_test, pairwise

A, B, C, Z = np.random.default_rng(0).normal(size=(4, 3000))


@pytest.mark.parametrize("rho", [-0.8, -0.3, 0, 0.5, 0.95])
def test_normal_data_give_the_partial_correlation(rho):
    e = rho * A + np.sqrt(1 - rho**2) * B
    found = ci_test(np.sin(2 * Z) + A, Z**2 + e, Z)
    sample = np.corrcoef(A, e)[0, 1]
    assert found.correlation == pytest.approx(sample, abs=0.01)
    assert found.strength == pytest.approx(abs(sample), abs=0.01)
    fisher = np.tanh(np.arctanh(found.correlation) + np.array([-1.96, 1.96]) / np.sqrt(3000))
    assert found.correlation_interval == pytest.approx(fisher, abs=0.008)
    assert found.strength_interval[0] <= abs(rho) <= found.strength_interval[1]


def test_outliers_do_not_move_it():
    x, y = A.copy(), A + B
    x[:5], y[:5] = 1e6, -1e6
    assert ci_test(x, y).correlation == pytest.approx(0.5**0.5, abs=0.04)


def labels(values, count):
    return pd.Categorical(pd.qcut(values, count, labels=False))


@pytest.mark.parametrize(
    ("x", "y", "z", "truth"),
    [
        (A, A**2 + 0.01 * B, None, 1),
        (A, np.sin(12 * A) + 0.1 * B, None, 0.99),
        (A, np.sign(Z) * 0.75 * A + B, Z, 0.6),
        (A, np.sign(Z) * 0.75 * A + B, labels(Z, 2), 0.6),
        (A > 0, (A > 0) ^ (Z > 0), Z > 0, 1),
        (labels(A, 6), labels(A, 3), None, 1),
        (labels(A, 5), 0.75 * 2**0.5 * (labels(A, 5).codes - 2) / 2 + B + Z, Z, 0.6),
        (np.c_[A, B], (A + B) * 0.75 / 2**0.5 + C, None, 0.6),
        (np.c_[A > 0, B > 0], (A > 0) ^ (B > 0), None, 1),
        (labels(A, 30), labels(B, 20), Z, 0),
        (np.c_[A, B], np.c_[C, Z], None, 0),
    ],
)
def test_strength_sees_any_shape_and_type(x, y, z, truth):
    found, swapped = ci_test(x, y, z), ci_test(y, x, z)
    assert found.strength == pytest.approx(truth, abs=0.07)
    assert swapped.strength == pytest.approx(found.strength, abs=1e-6)
    assert (found.p_negligible(0.3) > 0.5) == (truth == 0)
    is_ordered = np.ndim(x) == 1 and not isinstance(x, pd.Categorical)
    assert (found.correlation is not None) == is_ordered


def test_the_sign_can_turn_within_groups():
    group = np.arange(3000) % 3
    x, y = 3 * group + A, -3 * group + A + B
    assert "large, negative" in str(ci_test(x, y))
    assert "large, positive" in str(ci_test(x, y, pd.Categorical(group)))
    assert "no one direction" in str(ci_test(A, A**2 + B))


def test_clusters_widen_the_interval_and_counts_stand_for_rows():
    firm = np.arange(3000) % 30
    x, y = (A[firm] + B / 3), (C[firm] + Z / 3)
    widths = [
        np.ptp(ci_test(x, y, clusters=c).correlation_interval) for c in (firm, np.arange(3000))
    ]
    assert widths[0] > 5 * widths[1]
    counted = ci_test([0, 0, 1, 1], [0, 1, 0, 1], counts=[90, 60, 60, 90])
    assert counted.correlation == pytest.approx(0.2)  # the phi coefficient


def test_p_negligible():
    a, b = np.random.default_rng(0).normal(size=(2, 200_000))
    found = ci_test(a, 0.02 * a + b)
    assert found.p_dependent > 0.99
    assert found.p_negligible(0.005) < 0.01 < 0.99 < found.p_negligible(0.05)
    few = ci_test(a[:40], b[:40])
    assert few.p_independent < few.p_negligible(0.05) < 0.9
    with pytest.raises(ValueError, match="default method"):
        ci_test(A, B, method="teymur-filippi").p_negligible(0.05)


def test_groups_that_do_not_overlap_cannot_rule_out_an_effect():
    kind = A[:300] > 0
    with pytest.warns(bnpci.LittleInformationWarning):
        found = ci_test(kind, kind + B[:300], 5 * kind + C[:300])
    assert found.strength_interval[1] > 0.4
    assert found.p_negligible(0.3) < 0.9


def test_nothing_to_measure():
    with pytest.warns(bnpci.ConstantInputWarning):
        found = ci_test(A, np.ones(3000))
    assert (found.strength, found.correlation, found.p_negligible(0.1)) == (None, None, 0.5)


def test_tables_rank_select_and_export_by_strength(tmp_path):
    data = pd.DataFrame({"a": A, "weak": B + 0.15 * A, "strong": C - 2 * A, "kind": labels(Z, 3)})
    found = pairwise(data, target="a")
    frame = found.to_frame(effects=True)
    assert frame.strength[1] == ci_test("a", "strong", data=data).strength
    assert found.p_negligible(0.1)[0] == pytest.approx(ci_test(A, data.weak).p_negligible(0.1))
    assert str(found).splitlines()[3].split()[:5] == ["a", "strong", "very", "large,", "negative"]
    (edge,) = pickle.loads(pickle.dumps(found.select(min_strength=0.3).edges()))
    assert (len(edge), edge.correlation, edge.sign) == (5, frame.correlation[1], -1)
    assert "correlation" not in json.loads(json.dumps(found.to_dict(), allow_nan=False))["pairs"][2]
    for effects in (False, True):
        found.save(tmp_path / "t.csv", effects=effects)
        assert ("strength" in pd.read_csv(tmp_path / "t.csv")) == effects


@pytest.mark.parametrize("search", ["order", "pc"])
def test_edges_carry_their_effects(chain, search):
    graph = bnpci.discover(chain, search=search)
    assert "strength" not in graph.to_frame()
    for row in graph.to_frame(effects=True).itertuples():
        expected = ci_test(row.source, row.target, row.given, data=chain).correlation
        assert graph.to_networkx()[row.source][row.target]["correlation"] == pytest.approx(expected)


def test_selection_estimates_the_prior_unless_one_was_given():
    noise = [np.random.default_rng(seed).normal(size=(200, 40)) for seed in range(6)]
    found = [
        sum(bool(pairwise(table, **prior).select(fdr=0.05).edges()) for table in noise)
        for prior in ({}, {"prior": 0.5})
    ]
    assert found[0] <= 1 < found[1]
    paired = noise[0] + noise[1][:, np.arange(40) // 2]
    estimated = pairwise(paired, prior="estimate")
    assert estimated.estimated_prior == pytest.approx(0.04, abs=0.02)  # 20 of 780, and slight ones
    assert len(estimated.edges()) in range(20, 24)
    assert estimated.select(fdr=0.05).edges() == pairwise(paired).select(fdr=0.05).edges()


def test_exactly_crossed_factors_have_no_strength_in_any_order_of_the_rows():
    label, age = np.indices((9, 17, 2)).reshape(3, -1)[:2]
    for seed in range(20):
        rows = np.random.default_rng(seed).permutation(len(age))
        assert ci_test(pd.Categorical(label[rows]), 10 + 5 * age[rows]).strength < 0.01


@pytest.mark.parametrize(
    ("groups", "size", "share"), [(100, 6, 0.1), (300, 6, 0.03), (300, 3, 0.1)]
)
def test_a_rare_flag_that_small_groups_fix_has_full_strength(groups, size, share):
    group = np.arange(groups * size) % groups
    assert ci_test(pd.Categorical(group), group < share * groups).strength > 0.95


@pytest.mark.parametrize("ratio", [0, 0.3, 0.7])
def test_a_hundred_small_groups_give_their_correlation_ratio(ratio):
    found = []
    for seed in range(20):
        rng = np.random.default_rng(seed)
        means, group = rng.normal(size=100), rng.integers(100, size=600)
        shift = ratio * (means - means.mean()) / means.std()
        y = shift[group] + np.sqrt(1 - ratio**2) * rng.normal(size=600)
        found.append(ci_test(pd.Categorical(group), y))
    assert np.mean([each.strength for each in found]) == pytest.approx(
        ratio, abs=0.06 if ratio else 0.12
    )
    assert sum(low <= ratio <= high for low, high in (e.strength_interval for e in found)) >= 16
