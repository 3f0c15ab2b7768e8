"""Inputs on which a test can be confidently wrong, each with its right answer or its warning."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import bnpci
from benchmarks import literature
from bnpci import ci_test

quietly = pytest.mark.filterwarnings("ignore::bnpci.BnpciWarning")


def evidence(draw, seeds=20):
    return np.array([ci_test(*draw(np.random.default_rng(s))).log_bf10 for s in range(seeds)])


def assert_calibrated(null):
    assert np.mean(null > 0) <= 0.2
    assert null.max() < np.log(20)


@pytest.mark.parametrize(
    "recorded", [np.asarray, lambda v: np.where(v, "on", "off"), lambda v: v * np.arange(1, 5001)]
)
@pytest.mark.parametrize("width", [0, 2])
def test_rare_events_that_coincide(recorded, width):
    rng = np.random.default_rng(0)
    x = rng.permutation(np.arange(5000) < 5)
    assert ci_test(recorded(x), x, rng.normal(size=(5000, width))).p_dependent > 0.99


def test_one_rare_category_among_common_ones():
    x, y = np.random.default_rng(0).choice(list("abcdef"), size=(2, 3000))
    x[:8], y[:7] = "r", "s"
    assert ci_test(x, y).p_dependent > 0.999


def test_rare_events_that_never_meet_say_nothing():
    rows = np.arange(5000)
    with pytest.warns(bnpci.LittleInformationWarning):
        assert ci_test(rows % 1000 == 0, rows % 1000 == 7).p_dependent == pytest.approx(
            0.5, abs=0.01
        )


@quietly
def test_rare_events_that_z_brings_together():
    def draw(rng):
        z = rng.normal(size=4000)
        return *(z + rng.normal(size=(2, 4000)) > 3.3), z

    assert evidence(draw).max() < np.log(20)


@quietly
@pytest.mark.parametrize("noise", [np.positive, np.exp, np.round])
def test_rows_alone_in_their_group(noise):
    def draw(rng):
        group = (700 * rng.random(2000) ** 2).astype(int)
        return *(rng.normal(size=700)[group] + noise(rng.normal(size=(2, 2000)))), pd.Categorical(
            group
        )

    assert_calibrated(evidence(draw))


@quietly
def test_rows_alone_in_their_combination_of_values():
    def draw(rng):
        z = rng.integers(3, size=(4000, 7))
        effects = 2 * rng.normal(size=(2, 3**7))[:, z @ 3 ** np.arange(7)]
        return *(effects + rng.normal(size=(2, 4000))), z

    assert_calibrated(evidence(draw, 5))


def test_groups_that_do_not_overlap_cannot_show_independence():
    def draw(rng):
        kind = rng.integers(2, size=300)
        return kind, 4 * kind + rng.normal(size=300), 5 * kind + rng.normal(size=300)

    with pytest.warns(bnpci.BnpciWarning) as warned:
        results = [ci_test(*draw(np.random.default_rng(seed))) for seed in range(20)]
    assert all(each.p_dependent > 0.4 for each in results)
    assert all(each.warnings for each in results if each.p_dependent <= 0.5)
    assert {w.category for w in warned} == {bnpci.LittleInformationWarning, bnpci.DeterminedWarning}


@quietly
@pytest.mark.parametrize(
    "effect", [lambda a, b, _: np.sin(2 * a * b), lambda a, _, kind: a * (2 * kind - 1)]
)
def test_idle_columns_do_not_crowd_out_an_interaction(effect):
    def draw(rng):
        numbers, kinds = rng.normal(size=(4, 5000)), rng.integers(2, size=(6, 5000))
        shared = effect(numbers[0], numbers[1], kinds[0])
        given = dict(enumerate([*numbers, *map(pd.Categorical, kinds)]))
        return *(shared + rng.normal(size=(2, 5000)) / 2), given

    assert_calibrated(evidence(draw, 5))


@quietly
def test_a_relabelled_or_coarser_category_costs_nothing():
    rng, site = np.random.default_rng(0), np.arange(200) % 100
    x, e = rng.normal(size=(2, 200))

    def given(*columns):
        return ci_test(x, x + e, dict(enumerate(map(pd.Categorical, columns)))).log_bf10

    assert given(site, rng.permutation(100)[site]) == given(site)
    assert given(site, site // 2) == pytest.approx(given(site), rel=0.05)


def wave(rng, correlation):
    z, a, b = rng.normal(size=(3, 250))
    return np.sin(30 * z) + a, np.sin(30 * z) + correlation * a + b, z


def test_a_confounder_too_wavy_for_one_column_to_show():
    with pytest.warns(bnpci.MisfitWarning):
        assert_calibrated(evidence(lambda rng: wave(rng, 0)))
    with pytest.warns(bnpci.MisfitWarning):
        assert np.mean(evidence(lambda rng: wave(rng, 0.5)) > 0) >= 0.9


@quietly
def test_a_day_effect_given_month_and_day():
    def draw(rng):
        month, day = rng.integers(12, size=300), rng.integers(30, size=300)
        weather = lfilter([0.5], [1, -0.87], rng.normal(size=360))[30 * month + day]
        return *(weather + rng.normal(size=(2, 300))), [month, day]

    assert np.mean(evidence(draw, seeds=1000) > np.log(20)) <= 0.05


@quietly
def test_several_bent_directions_of_a_wide_z():
    draws = [
        [literature.draw("neural_confounder", 5000, 10, on, seed) for seed in range(3)]
        for on in (0, 1)
    ]
    null, dependent = ([ci_test(*xyz).log_bf10 for xyz in each] for each in draws)
    assert max(null) < 0
    assert min(dependent) > 10


def test_ordinary_data_draw_no_warning():
    def draw(rng):
        z, a, b = rng.normal(size=(3, 500))
        return np.exp(z + a), np.round(np.sin(z) + a / 2 + b), z

    assert evidence(draw).min() > 10


@pytest.mark.parametrize("groups", [1, 5])
def test_a_sorted_table_is_not_serial(method, groups):
    x, e = np.random.default_rng(0).normal(size=(2, 500))
    x = np.sort(x.reshape(groups, -1)).ravel()
    assert ci_test(x, x + e, method=method).warnings == ()
    with pytest.warns(bnpci.SerialCorrelationWarning):
        ci_test(x, e.cumsum(), method=method)


@pytest.mark.parametrize("study", [bnpci.sensitivity, bnpci.evidence_curve])
def test_studies_warn_as_the_test_does(study):
    with pytest.warns(bnpci.SerialCorrelationWarning) as warned:
        result = study(*np.random.default_rng(0).normal(size=(2, 200)).cumsum(axis=1))
    assert result.warnings == tuple(str(each.message) for each in warned)
    assert warned[0].filename == __file__


@pytest.mark.parametrize("call", ["ci_test(*v[:3])", "pairwise(v.T)"])
def test_exit_while_a_daemon_thread_is_at_work(call):
    program = f"""
import threading, time, numpy, bnpci
v = numpy.random.default_rng(0).normal(size=(60, 500))
bnpci.{call}
def work():
    while True: bnpci.{call}
threading.Thread(target=work, daemon=True).start()
time.sleep(0.2)"""
    for _ in range(2):
        assert subprocess.run([sys.executable, "-c", program], capture_output=True).returncode == 0


@pytest.mark.parametrize(
    "analyse", [bnpci.pairwise, bnpci.discover, lambda table: ci_test("a", "b", data=table)]
)
def test_warnings_point_at_the_callers_line(analyse):
    walks = np.random.default_rng(0).normal(size=(2, 300)).cumsum(axis=1)
    table = {"a": walks[0], "b": [f"{value:.3f} kg" for value in walks[1]]}
    with pytest.warns(bnpci.BnpciWarning) as warned:
        analyse(table)
    assert {bnpci.ReadingWarning, bnpci.SerialCorrelationWarning} <= {w.category for w in warned}
    assert {w.filename for w in warned} == {__file__}
