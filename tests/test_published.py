import json
import math
from collections import Counter
from pathlib import Path
from statistics import NormalDist

import mpmath
import numpy as np
import pytest

import bnpci
from bnpci import TeymurFilippi, ci_test
from bnpci.datasets import paper_model
from tests import naive

REFERENCE = Path(__file__).parent / "reference"
pytestmark = pytest.mark.filterwarnings("ignore::bnpci.BnpciWarning")


def log_phis(result):
    return [result.log_phi_x, result.log_phi_y, result.log_phi_xy]


@pytest.mark.parametrize("row", json.loads((REFERENCE / "expected.json").read_text()))
def test_matches_other_implementations(row):
    x, y, z = np.loadtxt(REFERENCE / row["file"], delimiter=",", skiprows=1).T
    options = ("partition", "c", "marginal_scale", "rho", "depth", "z_depth", "support")
    result = ci_test(x, y, z, method=TeymurFilippi(**{k: row[k] for k in options if k in row}))
    for name in filter(lambda name: name.startswith("log_"), row):
        assert getattr(result, name) == pytest.approx(row[name], abs=1e-8)


@pytest.mark.parametrize("seed", range(60))
def test_matches_the_telescoping_product(seed):
    rng = np.random.default_rng(seed)
    width = rng.choice([1, 1, 1, 2, 3])
    n = rng.choice([2, 3, 14, 15, 33, 100, 257, 290, 600] if width == 1 else [30, 80])
    data = rng.random((n, 2 + width)) ** rng.choice([1, 6], 2 + width)
    for column in data.T:  # ties, on cell boundaries and at both ends
        tied = rng.random(n) < rng.choice([0, 0.3, 1])
        column[tied] = rng.integers(0, 9, tied.sum()) / 8
    data[:2] = [[0], [1]]
    options = {
        "c": float(rng.choice([1e-300, 1e-9, 0.3, 1, 40, 1e9, 1e290])),
        "marginal_scale": float(rng.choice([1, 2])),
        "rho": rng.choice(
            [0, 0.2, 0.5, 0.9, 1], rng.integers(1, 4), p=[0.1, 0.3, 0.3, 0.2, 0.1]
        ).tolist(),
        "depth": int(rng.choice([0, 1, 5, 11, 31])),
        "z_depth": int(rng.choice([0, 3, 7, 31] if width == 1 and n < 200 else [1, 3])),
    }
    x, y, z = data[:, 0], data[:, 1], data[:, 2:]
    result = ci_test(x, y, z, method=TeymurFilippi(support=(0, 1), **options))
    assert log_phis(result) == pytest.approx(
        naive.three_log_phi(x, y, z, **options), rel=1e-10, abs=1e-8
    )


@pytest.mark.parametrize("c", [1e-6, 1, 1e6])
def test_precision_with_many_tied_rows(c):
    data = np.random.default_rng(0).choice([0, 0.3, 0.31, 1], (100_000, 3), p=[0.4, 0.3, 0.2, 0.1])
    mpmath.mp.dps = 50

    def phi(counts, columns, weight, level=0):
        k, log_phi0 = 2 ** len(columns), mpmath.mpf(0)
        for j in range(1, 18):
            a, parents, children = mpmath.mpf(weight) * j * j, Counter(), Counter()
            for row, count in counts.items():
                parents[tuple(naive.cell(row[i], j - 1) for i in columns)] += count
                children[tuple(naive.cell(row[i], j) for i in columns)] += count
            log_phi0 += sum(mpmath.log(mpmath.rf(a, m)) for m in children.values())
            log_phi0 += sum(
                m * mpmath.log(k) - mpmath.log(mpmath.rf(k * a, m)) for m in parents.values()
            )
        if len({row[2] for row in counts}) < 2:  # every deeper cell is the same
            return mpmath.exp(log_phi0)
        halves = (
            {r: m for r, m in counts.items() if naive.cell(r[2], level + 1) % 2 == s}
            for s in (0, 1)
        )
        return (
            mpmath.exp(log_phi0) + math.prod(phi(h, columns, weight, level + 1) for h in halves)
        ) / 2

    counts = Counter(map(tuple, data.tolist()))
    exact = [mpmath.log(phi(counts, *model)) for model in (([0], 2 * c), ([1], 2 * c), ([0, 1], c))]
    result = ci_test(*data.T, method=TeymurFilippi(c=c))
    assert log_phis(result) == pytest.approx(list(map(float, exact)), rel=1e-10)


@pytest.mark.parametrize("model", [1, 2, 3, 4])
def test_the_papers_models_are_decided_rightly(model):
    results = [
        ci_test(*paper_model(model, 10_000, rng=s), method="teymur-filippi") for s in range(100)
    ]
    assert sum((r.p_dependent > 0.5) == (model > 2) for r in results) >= 95


@pytest.mark.parametrize(("model", "dependent"), [(1, False), (2, True), (3, False), (4, True)])
def test_without_z_only_the_root_exists(model, dependent):
    x, y, z = paper_model(model, 3000, rng=0)
    result = ci_test(x, y, method="teymur-filippi")
    assert result.log_bf10 == ci_test(x, y, z, method=TeymurFilippi(z_depth=0)).log_bf10
    assert (result.log_bf10 > 0) == dependent


def test_posterior_follows_the_prior_and_is_accurate_near_zero():
    result = ci_test(*paper_model(3, 2000, rng=0), method="teymur-filippi", prior=0.2)
    assert result.log_bf10 > 50
    assert result.p_independent == pytest.approx(4 * math.exp(result.log_bf01), rel=1e-9, abs=0)


@pytest.mark.parametrize("partition", [NormalDist(0.5, 0.3), NormalDist(0.5, 0.3).cdf])
def test_a_cdf_is_the_partition(xyz, partition):
    mapped = np.vectorize(NormalDist(0.5, 0.3).cdf)(xyz)
    expected = ci_test(*mapped, method=TeymurFilippi(support=(0, 1))).log_bf10
    result = ci_test(*xyz, method=TeymurFilippi(partition=partition))
    assert result.log_bf10 == expected
    assert result.regions()[0].low == xyz[2].min()


@pytest.mark.parametrize("support", [[(0, 2), None, (-4, 4)], {"x": (0, 2), "z": (-4, 4)}])
def test_support_for_each_variable(xyz, support):
    x, y, z = xyz
    unit = (x / 2, (y - y.min()) / np.ptp(y), (z + 4) / 8)
    expected = ci_test(*unit, method=TeymurFilippi(support=(0, 1)))
    assert log_phis(ci_test(*xyz, method=TeymurFilippi(support=support))) == log_phis(expected)


def test_auto_maximises_each_likelihood_and_reports_c():
    xyz = paper_model(2, 800, rng=0)
    result = ci_test(*xyz, method=TeymurFilippi(c="auto"))
    grid = bnpci.sensitivity(*xyz, c=np.logspace(-3, 4, 120), rho=[0.5])
    for model in ("x", "y", "xy"):
        name, chosen = f"log_phi_{model}", getattr(result, f"c_{model}")
        assert getattr(result, name) >= getattr(grid, name).max() - 1e-4
        assert getattr(result, name) == getattr(ci_test(*xyz, method=TeymurFilippi(c=chosen)), name)


def test_sensitivity_equals_separate_tests(xyz):
    for row in bnpci.sensitivity(*xyz, c=[0.5, 2, 9], rho=[0.2, 0.7]).to_frame().itertuples():
        assert row.log_bf10 == ci_test(*xyz, method=TeymurFilippi(c=row.c, rho=row.rho)).log_bf10


def test_many_z_columns_bound_the_depth():
    x, y, *z = np.random.default_rng(0).random((34, 500))
    assert ci_test(x, y, z, method="teymur-filippi").z_depth == 1
    with pytest.raises(ValueError, match="limit with 32 Z columns is 1"):
        ci_test(x, y, z, method=TeymurFilippi(z_depth=9))
