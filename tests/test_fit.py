"""The fit on Z: its network against a plain copy, and the cases that each of its parts is for."""

import itertools
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.random import default_rng

from benchmarks import literature
from bnpci import _core, ci_test
from tests import naive_network

pytestmark = pytest.mark.filterwarnings("ignore::bnpci.BnpciWarning")


@pytest.mark.parametrize("kind", ["measured", "tied", "binary"])
@pytest.mark.parametrize(("n", "most_weight"), [(70, 1), (500, 1), (300, 4)])
def test_the_network_is_its_plain_copy(kind, n, most_weight):
    rng = default_rng(n)
    z = [*rng.normal(size=(3, n)), rng.integers(3, size=n), rng.integers(2, size=n)]
    weights = rng.integers(1, most_weight + 1, n)
    y = z[0] + z[0] * z[1] + (z[3] == 1) * z[2] + np.exp(z[1] / 3) * rng.normal(size=n)
    y = {"measured": y / 2, "tied": np.round(y) / 2, "binary": 1.0 * (y > 0.5)}[kind]
    additive = y.mean() + np.cov(y, z[0])[0, 1] * z[0]
    rest = (y, additive, np.full(n, 0.25 * (kind == "tied")), weights, kind == "binary")
    columns = [(column.astype(float), k >= 3) for k, column in enumerate(z)]
    level, log_spread, order = _core.fit_network(columns, *rest)

    numbers, labels = ([z[k] for k in order if (k >= 3) == each] for each in (False, True))
    plain_level, plain_log_spread = naive_network.fit(numbers, labels, *rest)
    assert np.std(level - additive) > 0.05
    np.testing.assert_allclose(level, plain_level, atol=5e-3)
    if kind != "binary":
        np.testing.assert_allclose(log_spread, plain_log_spread, atol=5e-3)


def on_instructions(name):
    code = """import json; from bnpci import _core; from tests.test_pinned import PINS
print(json.dumps([_core.INSTRUCTIONS, [PINS.now(case) for case in PINS.cases]]))"""
    environment = os.environ | {"BNPCI_INSTRUCTIONS": name}
    root = Path(__file__).parent.parent
    return json.loads(
        subprocess.check_output([sys.executable, "-c", code], env=environment, cwd=root)
    )


def test_every_set_of_instructions_gives_the_same_answers():
    widest, expected = on_instructions("")
    names = ["baseline", "avx2", "avx512"]
    if widest == "baseline":
        pytest.skip("this processor has one set")
    for name in names[: names.index(widest)]:
        assert on_instructions(name) == [name, expected]


def evidence(draw, seeds):
    return np.array([ci_test(*draw(default_rng(seed))).log_bf10 for seed in range(seeds)])


@pytest.mark.parametrize("record", [np.round, lambda v: v > 0])
def test_counts_give_the_answer_of_their_rows_where_the_network_runs(record):
    rng = default_rng(0)
    z = np.round(2 * rng.normal(size=(3, 3000))) / 2
    a, b = rng.normal(size=(2, 3000))
    x, y = (record(z[0] * z[1] + e) for e in (a, b + a / 8))
    rows = pd.DataFrame({"x": x, "y": y, "a": z[0], "b": z[1], "c": z[2]})
    table = rows.value_counts().rename("n").reset_index()
    assert len(table) < 0.95 * len(rows)
    short = ci_test("x", "y", list("abc"), data=table, counts="n")
    assert short.log_bf10 == pytest.approx(
        ci_test("x", "y", list("abc"), data=rows).log_bf10, abs=1e-5
    )


def test_order_of_rows_where_the_network_sees_a_sample():
    rng = default_rng(0)
    z = rng.normal(size=(140_000, 2))
    x, y = np.sin(z[:, 0] * z[:, 1]) + rng.normal(size=(2, len(z)))
    expected = ci_test(x, y, z).log_bf10
    assert expected < 0
    assert ci_test(x[::-1], y[::-1], z[::-1]).log_bf10 == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("levels", "factors", "repeats"), [(2, 4, 2), (3, 3, 1), (2, 5, 1)])
def test_interactions_in_a_small_designed_experiment(levels, factors, repeats):
    z = np.array(list(itertools.product(np.linspace(-1, 1, levels), repeat=factors)) * repeats)
    effect = (z[:, 0] + 2 * z[:, 0] * z[:, 1] / z.std()) / z.std()
    null = evidence(lambda rng: (*(effect + rng.normal(size=(2, len(z)))), z), 60)
    assert np.mean(null > np.log(3)) <= 0.1
    assert np.mean(null > np.log(20)) <= 0.02


def test_a_spread_that_is_an_interaction():
    def draw(rng):
        z = rng.normal(size=(3000, 3))
        return *(np.exp(z[:, 0] * z[:, 1] / 2) * rng.normal(size=(2, 3000))), z

    assert evidence(draw, 10).max() < np.log(3)


def test_a_slope_for_each_of_many_sites():
    def draw(rng):
        site, z = rng.integers(50, size=2000), rng.normal(size=(3, 2000))
        level, slope = rng.normal(size=(2, 50))[:, site]
        given = dict(enumerate([*z, pd.Categorical(site)]))
        return *(level + slope * z[0] + rng.normal(size=(2, 2000))), given

    assert evidence(draw, 30).max() < np.log(3)


def test_a_network_does_not_replace_a_better_additive_fit():
    rng = default_rng(0)
    site, z = rng.integers(50, size=1200), rng.normal(size=(13, 1200))
    a, b = rng.normal(size=(2, 1200))
    x = rng.normal(size=50)[site] + z[0] + a / 100
    given = dict(enumerate([*z, pd.Categorical(site)]))
    assert ci_test(x, a + b, given).correlation == pytest.approx(0.707, abs=0.07)


def test_a_mostly_zero_column_keeps_its_power():
    def draw(rng):
        z, (a, b) = rng.normal(size=(1000, 4)), rng.normal(size=(2, 1000))
        level = z[:, 0] * z[:, 1] / 2 + z[:, 2]
        return np.floor(np.maximum(level + a - 0.5, 0)), level + b + 0.4 * a, z

    assert np.mean(evidence(draw, 20) > 0) >= 0.9


def test_many_small_cells_do_not_crowd_out_a_smooth_fit():
    """Their means would take up a third of the noise, and with it the dependence."""
    rng = default_rng(0)
    z = rng.integers(6, size=(4000, 4)) - 2.5
    a, b = rng.normal(size=(2, 4000))
    effect = z[:, 0] * z[:, 1] + z[:, 2] * z[:, 3]
    assert ci_test(effect + a, effect + b + a, z).correlation == pytest.approx(0.707, abs=0.03)
    assert ci_test(effect + a, a, z).correlation > 0.95


def test_a_wide_z_gives_no_confident_false_finding_and_finds_one_bent_direction():
    def log_bf10s(name, dependent):
        draws = (literature.draw(name, 1000, 30, dependent, seed) for seed in range(20))
        return np.array([ci_test(*xyz).log_bf10 for xyz in draws])

    assert np.sum(log_bf10s("neural_confounder", False) > np.log(20)) <= 1
    assert np.mean(log_bf10s("rbpt_square_index", True) > 0) >= 0.9


def test_each_columns_diagnostics_name_the_column_of_codes():
    rng = default_rng(0)
    codes, other = rng.integers(40, size=(2, 2000)).astype(float)
    x, y = rng.normal(size=40)[codes.astype(int)] + rng.normal(size=2000), rng.normal(size=2000)
    columns = [(values, False) for values in (x, y.cumsum(), codes, other, np.ones(2000))]
    options = _core.Options(None, 0.5, False, 1)
    found = _core.diagnose(columns, [(0, 1, (4, 3, 2)), (4, 2, (2,))], options)
    assert [
        [(d.label_like, d.like_neighbours, d.constant, d.determined) for d in pair]
        for pair in found
    ] == [
        [(0b100, False, False, False), (0, True, False, False)],
        [(0, False, True, False), (0, False, False, True)],
    ]
    tested = _core.ci_test([columns[:1], columns[1:2], columns[:1:-1]], options)
    assert [d.label_like for d in tested.diagnostics] == [0b100, 0]
