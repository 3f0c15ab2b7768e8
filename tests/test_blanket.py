"""`markov_blanket`, `bnpci select` and the selector for scikit-learn."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.random import default_rng

import bnpci
from benchmarks import blanket_problems
from bnpci import markov_blanket
from bnpci.cli import main

BLANKET = {"cause", "group", "child", "spouse"}


def family(seed=0, n=1000):
    rng = default_rng(seed)
    frame = pd.DataFrame(rng.normal(size=(n, 12))).add_prefix("noise")
    far, spouse, *noise = rng.normal(size=(7, n))
    group = rng.integers(3, size=n)
    cause = far + noise[0]
    y = np.abs(cause) + np.array([0, 2, 1])[group] + noise[1]
    child = y + spouse + noise[2]
    columns = {"far": far, "cause": cause, "spouse": spouse, "child": child, "y": y}
    return frame.assign(**columns, group=np.array(list("abc"))[group], grandchild=child + noise[3])


@pytest.fixture(scope="module")
def result():
    frame = family()
    return markov_blanket(frame.assign(twin=np.exp(frame.spouse)), "y")


def test_causes_effects_and_their_other_causes():
    found = [set(markov_blanket(family(seed), "y").selected) for seed in range(8)]
    assert all(each >= BLANKET for each in found)
    assert sum(len(each - BLANKET) for each in found) <= 2


def test_each_has_its_test_given_the_others():
    frame = family()
    found = markov_blanket(frame, "y", given="far")
    assert set(found.selected) == BLANKET
    rows = found.to_frame()
    assert rows.log_bf10.is_monotonic_decreasing
    for row in rows.itertuples():
        others = ["far", *(BLANKET - {row.column})]
        test = bnpci.ci_test("y", row.column, others, data=frame)
        assert (row.log_bf10, row.strength) == pytest.approx((test.log_bf10, test.strength))


def test_a_copy_stands_in_and_a_neighbour_does_not(result):
    (member,) = {"spouse", "twin"}.intersection(result.selected)
    assert {name: others for name, others in result.stand_ins.items() if others} == {
        member: list({"spouse", "twin"} - {member})
    }


def test_a_given_column_is_not_selected_again():
    frame = family()
    assert set(markov_blanket(frame, "y", given=["cause", "group"]).selected) == {"child", "spouse"}
    assert markov_blanket(frame, "y", ["noise0", "child"]).selected == ["child"]


@pytest.mark.parametrize("name", ["xor", "spread", "friedman"])
def test_effects_that_no_straight_line_shows(name):
    frame, target, blanket = blanket_problems.PROBLEMS[name](30)
    assert set(markov_blanket(frame, target).selected) == blanket


@pytest.mark.filterwarnings("ignore::bnpci.MisfitWarning")
def test_noisy_mixtures_give_way_to_their_sources():
    frame, target, blanket = blanket_problems.madelon(30)
    assert set(markov_blanket(frame, target).selected[:5]) == blanket


def test_noise_is_seldom_selected():
    tables = (blanket_problems.linear(150, 40, 0, 0, seed)[0] for seed in range(40))
    assert sum(bool(markov_blanket(frame, "y").selected) for frame in tables) <= 4


@pytest.mark.parametrize("kind", ["labels", "flag", "count"])
def test_any_target_with_missing_values(kind):
    rng, frame = default_rng(1), family()[["noise0", "noise1", "far", "group", "spouse"]]
    level = frame.far + (frame.group == "b") + rng.normal(size=1000)
    y = {
        "labels": pd.cut(level, [-9, 0, 1, 9], labels=list("zxy")).astype(str),
        "flag": level > 0.5,
        "count": rng.poisson(np.exp(level / 2)),
    }[kind]
    frame = frame.assign(y=y).mask(rng.random((1000, 6)) < 0.1)
    assert set(markov_blanket(frame, "y").selected) == {"far", "group"}


def test_counts_are_their_rows():
    frame = family(n=3000)[["y", "cause", "child", "grandchild", "noise0"]].round()
    counted = markov_blanket(frame.value_counts().reset_index(), "y", counts="count")
    plain = markov_blanket(frame, "y")
    assert counted.selected == plain.selected
    assert counted.to_frame().log_bf10.tolist() == pytest.approx(plain.to_frame().log_bf10.tolist())


@pytest.mark.filterwarnings("ignore::bnpci.BnpciWarning")
@pytest.mark.parametrize("related", ["clusters", "serial"])
def test_related_rows_make_no_false_finds(related):
    rng = default_rng(0)
    values = rng.normal(size=(1200, 21))
    if related == "clusters":
        values, option = values / 2 + rng.normal(size=(40, 21)).repeat(30, 0), np.arange(1200) // 30
    else:
        values, option = pd.DataFrame(values).ewm(alpha=0.07).mean().to_numpy(), True
    assert len(markov_blanket(values, 0).selected) > 3
    found = markov_blanket(values, 0, **{related: option})
    assert len(found.selected) <= 1
    assert "n_effective" in found.to_frame()


@pytest.mark.filterwarnings("ignore::bnpci.DeterminedWarning")
@pytest.mark.filterwarnings("ignore::bnpci.LittleInformationWarning")
@pytest.mark.parametrize(
    "leak", [lambda y: 3 * y + 1, lambda y: np.exp(y).round(1), lambda y: y.round()]
)
def test_leakage(leak):
    frame = family()
    frame["y"] = frame.y.round(1) * 2
    with pytest.warns(bnpci.LeakageWarning, match="'later' all but equals 'y'"):
        assert markov_blanket(frame.assign(later=leak(frame.y)), "y").leaks == ("later",)


@pytest.mark.parametrize("cut", [lambda y: y > 1, lambda y: y.abs() > 1, lambda y: y // 2])
def test_a_target_that_was_cut_from_a_column(cut):
    frame = family().rename(columns={"y": "raw"})
    with pytest.warns(bnpci.LeakageWarning, match="'raw' all but equals 'y'"):
        assert markov_blanket(frame.assign(y=cut(frame.raw)), "y").leaks == ("raw",)
    blurred = frame.raw + default_rng(1).normal(size=len(frame)) / 2
    assert markov_blanket(frame.assign(y=cut(blurred)), "y").leaks == ()


def test_order_threads_and_executors_play_no_part():
    frame = family()
    with ThreadPoolExecutor(2) as executor:
        other = markov_blanket(frame.iloc[::-1, ::-1], "y", n_jobs=3, executor=executor)
    pd.testing.assert_frame_equal(other.to_frame(), markov_blanket(frame, "y").to_frame())


@pytest.mark.filterwarnings("ignore::bnpci.BnpciWarning")
def test_past_the_limit_it_gives_the_best_so_far():
    x = default_rng(0).normal(size=(700, 70))
    frame = pd.DataFrame(x).assign(y=x.sum(axis=1))
    with pytest.warns(bnpci.StoppedEarlyWarning, match="at most 64"):
        found = markov_blanket(frame, "y", given=range(62))
    assert (len(found.selected), found.capped) == (2, True)
    assert "only the best columns so far" in str(found)


def test_ctrl_c_keeps_the_best_so_far():
    frame = blanket_problems.linear(3000, 60, 40, 15, 0)[0]

    class Interrupting(ThreadPoolExecutor):
        def submit(self, *_):
            raise KeyboardInterrupt

    with pytest.raises(bnpci.SearchInterrupted) as caught:
        markov_blanket(frame, "y", executor=Interrupting())
    assert len(caught.value.result.selected) >= 35
    assert "interrupted" in str(caught.value.result)
    assert caught.value.result.plot().get_yticklabels()


@pytest.mark.filterwarnings("ignore::bnpci.BnpciWarning")
@pytest.mark.parametrize("rows", [2, 3, 12])
def test_few_rows(rows, tmp_path):
    found = markov_blanket(default_rng(rows).normal(size=(rows, 30)), 0)
    assert len(found.selected) <= rows // 6
    found.report(tmp_path / "page.html")
    found.save(tmp_path / "found.json")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"target": "yy"}, "nearest names"),
        ({"given": "y"}, "not be among the given"),
        ({"target": "one"}, "cannot be tested: constant"),
        ({"columns": ["one"]}, "two testable columns"),
    ],
)
def test_errors(options, words):
    with pytest.raises(ValueError, match=words):
        markov_blanket(family(n=50).assign(one=1), **{"target": "y"} | options)


def test_it_prints_plots_saves_and_reports(result, tmp_path):
    text = str(result)
    assert text.startswith("4 of 19 columns selected for y")
    assert "need not be its causes" in text
    assert any("(or " in label.get_text() for label in result.plot().get_yticklabels())
    result.save(tmp_path / "b.csv")
    assert pd.read_csv(tmp_path / "b.csv").column.tolist() == result.selected
    result.save(tmp_path / "b.json")
    assert json.loads((tmp_path / "b.json").read_text())["selected"] == result.selected
    assert set(result.to_networkx()["y"]) == set(result.selected)
    result.report(tmp_path / "b.html")
    assert "would do as well" in (tmp_path / "b.html").read_text()
    assert str(pickle.loads(pickle.dumps(result))) == text


def test_the_command(tmp_path, capsys):
    family().to_csv(path := tmp_path / "table.csv", index=False)
    files = [
        f"--{flag}={tmp_path / name}" for flag, name in [("plot", "b.png"), ("output", "b.dot")]
    ]
    assert main(["select", str(path), "--target", "y", "--given", "group", "--json", *files]) == 0
    assert set(json.loads(capsys.readouterr().out)["selected"]) == BLANKET - {"group"}


@pytest.mark.filterwarnings("ignore::bnpci.BnpciWarning")
def test_the_selector_keeps_the_conventions_of_scikit_learn():
    from sklearn.utils.estimator_checks import check_estimator

    check_estimator(bnpci.adapters.sklearn.BlanketSelector())


def test_the_selector_in_a_pipeline_of_data_frames():
    from sklearn.ensemble import HistGradientBoostingRegressor
    from sklearn.model_selection import cross_val_score
    from sklearn.pipeline import make_pipeline

    frame = family().astype({"group": "category"}).rename(columns={"far": "y", "y": "outcome"})
    frame.loc[::20, "cause"] = np.nan
    x, y = frame.drop(columns="outcome"), frame.outcome
    selector = bnpci.adapters.sklearn.BlanketSelector(given="y").set_output(transform="pandas")
    kept = selector.fit_transform(x, y)
    assert set(kept) == {*BLANKET, "y"}
    assert kept.group.dtype == "category"
    model = make_pipeline(selector, HistGradientBoostingRegressor(max_iter=30))
    assert cross_val_score(model, x, y, cv=2).mean() > 0.5
