"""`discover(lags=)`, and `check_graph` with lags."""

import json
import pickle
import re
import sys
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.random import default_rng

import bnpci
from benchmarks import series
from benchmarks.series import Effect
from bnpci import discover
from bnpci.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::bnpci.BnpciWarning")
TRUE = {("a", "b", 2), ("b", "a", 1), ("b", "c", 1)}


def links(result):
    return {(e.source, e.target, e.lag) for e in result.edges() if e.source != e.target}


def feedback(n=600, seed=0, shape=()):
    effects = [(0, 0, 1, 0.5), (0, 1, 2, 0.6), (1, 0, 1, -0.4), (1, 2, 1, 0.6), (2, 2, 1, 0.4)]
    noise = default_rng(seed).normal(size=(n + series.WARM_UP, 4, *shape))
    return series.simulate([Effect(*each) for each in effects], noise)


@pytest.fixture(scope="module")
def frame():
    dates = pd.date_range("2020-01-01", periods=600, freq="B")
    return pd.DataFrame(feedback(), columns=list("abcd")).assign(date=dates)


@pytest.fixture(scope="module")
def result(frame):
    """With an undirected link within a step too."""
    noise = default_rng(1).normal(size=600)
    return discover(frame.assign(e=frame.d + noise), lags=3, time="date")


def test_links_lags_and_own_pasts(result):
    assert {link for link in links(result) if link[2]} == TRUE
    (instant,) = (edge for edge in result.edges() if edge.lag == 0)
    assert ({*instant[:2]}, instant.directed) == ({"d", "e"}, False)
    assert result.own_past == {"a": (1,), "c": (1,)}
    assert all(edge.strength > 0.3 and edge.p_dependent > 0.99 for edge in result.edges())
    text = str(result)
    assert "own past, at these lags: a (1), c (1)" in text
    assert "a step is 1 working day; 597 of 600 rows" in text
    assert text.startswith("4 links among 5 series")


def test_probabilities(result):
    each = result.edge_probabilities()
    assert len(each) == 10 + 3 * 25
    sure = each.query("p_forward > 0.9 and source != target")
    assert set(zip(sure.source, sure.target, sure.lag, strict=True)) == TRUE
    pairs = result.pair_probabilities().set_index(["source", "target"]).p_any_lag
    absent = (1 - each.query("source == 'c' and target == 'd' and lag > 0").p_forward).prod()
    assert 1 - absent <= pairs["c", "d"] < 0.5 < 0.95 < pairs["a", "b"]
    assert (
        result.to_matrix("log_bf10").loc["b", "a"]
        == result.to_frame()
        .query("source != target and source < 'c' and target < 'c'")
        .log_bf10.max()
    )


def test_an_echo_of_a_hidden_driver_is_not_sure_however_many_rows():
    rng = default_rng(0)
    hidden = series.simulate([Effect(0, 0, 1, 0.5)], rng.normal(size=(20_000, 1)))
    frame = pd.DataFrame(hidden + rng.normal(size=(len(hidden), 2)) / 2, columns=["a", "b"])
    found = discover(frame, lags=1, instant=False)
    assert links(found) == {("a", "b", 1), ("b", "a", 1)}
    assert all(edge.p_dependent > 0.999 for edge in found.edges())
    assert found.pair_probabilities().p_any_lag.max() < 0.6
    assumed = discover(frame, lags=1, instant=False, required=[("a", "b")])
    assert assumed.pair_probabilities().iloc[0].tolist() == ["a", "b", 1]


def test_lags_that_only_offset_a_link_within_a_step_are_doubted(tmp_path):
    """The noises have a memory, and nothing acts with a lag."""
    memory = [Effect(0, 0, 1, 0.8), Effect(1, 1, 1, 0.8)]
    a, noise = series.simulate(memory, default_rng(0).normal(size=(2000, 2))).T
    found = discover({"a": a, "b": a + noise}, lags=2)
    assert {lag for *_, lag in links(found)} == {0, 1}
    assert found.edge_probabilities().query("lag > 0 and source != target").p_edge.max() < 0.1
    assert found.pair_probabilities().p_any_lag.max() < 0.75
    found.report(page := tmp_path / "report.html")
    assert "1 step later, but may not affect it" in page.read_text(encoding="utf-8")


def test_order_threads_and_executors_play_no_part(frame):
    def probabilities(data, **options):
        pairs = discover(data, lags=2, time="date", **options).pair_probabilities()
        return pairs.set_index(["source", "target"]).p_any_lag.to_dict()

    with ThreadPoolExecutor(2) as executor:
        shuffled = frame.sample(frac=1, random_state=0).iloc[:, ::-1]
        other = probabilities(shuffled, n_jobs=3, executor=executor)
    assert other == pytest.approx(probabilities(frame), abs=1e-8)


@pytest.mark.parametrize(
    "form",
    [
        lambda frame: frame,
        lambda frame: frame.set_index("date"),
        lambda frame: frame.set_index("date").rename_axis(None).to_period("D"),
    ],
)
def test_a_tables_own_dates_order_its_rows(frame, form):
    found = discover(form(frame[::-1]), lags=3)
    assert links(found) == TRUE
    assert "a step is 1 working day, by the dates in" in str(found)


def test_the_command_finds_dates_that_it_was_not_asked_for(frame, tmp_path, capsys):
    frame[::-1].to_csv(path := tmp_path / "newest_first.csv", index=False)
    main(["discover", str(path), "--lags", "3", "--columns", "b", "--columns", "c"])
    assert re.search(r"b +-> +c", capsys.readouterr().out)


def test_rows_out_of_order_are_not_taken_in_turn(frame):
    uneven = frame.date + pd.to_timedelta(default_rng(0).uniform(0, 20, 600), "h")
    assert links(discover(frame.assign(date=uneven), lags=3)) == TRUE
    for table in (frame.assign(date=uneven)[::-1], pd.concat([frame, frame])):
        with pytest.raises(ValueError, match="not in the order of column 'date'"):
            discover(table, lags=3)
    years = frame.drop(columns="date").assign(year=np.arange(1400, 2000))
    assert discover(years, lags=3).skipped == {"year": "only counts the rows"}
    with pytest.warns(bnpci.LagWarning, match="'year' falls by the same amount"):
        discover(years[::-1], lags=3)


def test_gaps_counts_labels_and_missing_values():
    rng = default_rng(0)
    frame = pd.DataFrame(feedback(2000), columns=list("abcd")).assign(t=np.arange(2000))
    frame["count"] = rng.poisson(np.exp(frame.c.shift(1).fillna(0) / 2))
    frame["kind"] = np.array(["x", "y", "z"])[
        np.digitize(frame.d.shift(2) + rng.normal(size=2000), [-1, 1])
    ]
    frame["b"] = frame.b.mask(rng.random(2000) < 0.01)
    found = links(discover(frame.sample(frac=0.8, random_state=0), lags=3, time="t"))
    assert found == {*TRUE, ("c", "count", 1), ("d", "kind", 2)}


def test_a_panel_is_centred_and_never_crosses_units():
    rng = default_rng(0)
    values = feedback(30, shape=(40,)) + 3 * rng.normal(size=40)
    frame = pd.DataFrame(values.transpose(2, 0, 1).reshape(-1, 4), columns=list("abcd"))
    frame = frame.assign(id=np.arange(1200) // 30, wave=np.arange(1200) % 30)
    frame["sex"] = frame.id % 2
    found = discover(frame.sample(frac=1, random_state=0), lags=3, time="wave", clusters="id")
    assert links(found) == TRUE
    assert found.skipped == {"sex": "constant within each unit"}
    assert set(found.to_frame().n) == {40 * 27}
    assert "centred within each of 40 units" in str(found)
    interleaved = frame.sort_values("wave").drop(columns="wave")
    assert links(discover(interleaved, lags=3, clusters="id")) == TRUE
    indexed = frame.set_index(["id", "wave"])[::-1]
    assert links(discover(indexed, lags=3, time="wave", clusters="id")) == TRUE


@pytest.mark.parametrize(
    ("kind", "said"),
    [
        ("trends", "allowed for a trend"),
        ("random walks", "their changes were modelled"),
        ("summed twice", "their second differences were modelled"),
        ("a weekly season", "allowed for a season of 7 steps"),
        ("a yearly cycle", "allowed for a cycle of 52.[12]"),
        ("a shift of level", "allowed for a shift of level at row"),
        ("four waves", "centred within"),
    ],
)
def test_unrelated_series_stay_apart(kind, said):
    problems = [series.unrelated(kind, seed) for seed in range(20, 23)]
    found = [discover(p.frame, lags=p.lags, clusters=p.units) for p in problems]
    assert sum(len(links(each)) for each in found) <= 3
    assert re.search(said, str(found[0]))


def test_links_between_wandering_series():
    walks = pd.DataFrame(feedback().cumsum(axis=0), columns=list("abcd"))
    found = discover(walks, lags=3)
    assert (links(found), found.differenced) == (TRUE, dict.fromkeys("abcd", 1))
    assert bnpci.check_graph(found, walks).missing == []
    tied = walks[["d"]].assign(e=walks.d.shift(1) + default_rng(1).normal(size=600))
    assert ("d", "e", 1) in links(discover(tied, lags=2))
    assert bnpci.check_graph([("d", "e", 1)], tied).unsupported == []


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_the_scale_plays_no_part(frame, scale):
    assert links(discover(frame[list("abcd")].cumsum() * scale, lags=2)) == TRUE


def test_the_longest_lag_draws_a_warning(frame):
    with pytest.warns(bnpci.LagWarning, match="'a' -> 'b'.*lags=4"):
        discover(frame, lags=2, time="date")
    assert not any("longest" in text for text in discover(frame, lags=3, time="date").warnings)


def test_knowledge_holds_at_every_lag(frame):
    def found(**knowledge):
        return discover(frame, lags=2, time="date", **knowledge)

    for knowledge in (
        {"exogenous": "a"},
        {"tiers": [["a"], ["b", "c", "d"]]},
        {"forbidden_directions": [("b", "a")]},
    ):
        result = found(**knowledge)
        assert ("a", "b", 2) in links(result)
        assert (
            result.pair_probabilities().query("source == 'b' and target == 'a'").p_any_lag.item()
            == 0
        )
        assert 1 in result.own_past["a"]
    assert not any({a, b} == {"b", "c"} for a, b, _ in links(found(forbidden=[("c", "b")])))
    both_ways = {(*pair, lag) for pair in ("cd", "dc") for lag in (1, 2)}
    assert links(found(required=[("c", "d"), ("d", "c")])) >= both_ways
    with pytest.raises(ValueError, match="'c' to 'd' is required"):
        found(required=[("c", "d")], exogenous="d")


def test_links_within_a_step_can_be_ruled_out(frame):
    result = discover(frame.assign(e=frame.d + frame.c), lags=2, time="date", instant=False)
    assert result.edge_probabilities().query("lag == 0").p_edge.max() == 0


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"hidden": True}, "hidden cannot be combined with lags"),
        ({"serial": True}, "serial cannot"),
        ({"counts": np.ones(600)}, "counts cannot"),
        ({"search": "pc"}, 'search="pc" cannot'),
        ({"method": "teymur-filippi"}, "method cannot"),
        ({"test": lambda *_: 1}, "test cannot"),
        ({"repeats": 2}, "repeats cannot"),
        ({"sample": 100}, "sample cannot"),
        ({"lags": 0}, "lags must be at least 1"),
        ({"lags": 499}, "limit"),
        ({"lags": None, "time": "date"}, "time needs lags"),
        ({"lags": None, "instant": False}, "instant=False needs lags"),
        ({"clusters": np.arange(600) // 3}, "units that have more than 3 times"),
        ({"time": np.arange(5)}, "each of 600 rows, got 5"),
    ],
)
def test_refusals(frame, options, words):
    with pytest.raises(ValueError, match=words):
        discover(frame, **{"lags": 2} | options)


def test_dates_are_no_series(frame):
    assert discover(frame.assign(sent=frame.date), lags=1).skipped == {"sent": "dates"}


def test_a_search_that_is_stopped(frame):
    with pytest.warns(bnpci.StoppedEarlyWarning):
        result = discover(frame, lags=3, time="date", max_seconds=1e-6)
    assert "best graph so far" in str(result)
    assert result.to_dict()["pair_probabilities"] is None


@pytest.mark.parametrize(
    "name", ["csv", "json", "dot", "graphml", "gml", "dagitty", "tetrad", "matrix"]
)
def test_exports_keep_the_lags(result, tmp_path, name):
    result.save(path := tmp_path / "graph", format=name)
    graph = bnpci.read_graph(path)
    assert set(graph.edges()) >= {("a(t-2)", "b", ("-", ">")), ("a(t-1)", "a", ("-", ">"))}
    assert graph == bnpci.read_graph(result) == pickle.loads(pickle.dumps(graph))
    graph.save(path, format=name)
    assert bnpci.read_graph(path) == graph


def test_networkx(result):
    assert {*result.to_networkx().edges(data="lag")} >= TRUE
    assert bnpci.read_graph(result.to_networkx()) == bnpci.read_graph(result)
    dag = result.to_dag()
    assert nx.is_directed_acyclic_graph(dag)
    assert {("b(t-2)", "c(t-1)"), ("b(t-1)", "c")} <= set(dag.edges)
    assert len(bnpci.read_graph(dag).edges()) == len(result.edges())


def test_pictures_and_reports(result, tmp_path):
    def texts(**options):
        return {text.get_text().split("\n")[0] for text in result.plot(**options).texts}

    assert {"lag 0", "lag 1", "lag 2", "a ↺ 1", "b"} <= texts()
    assert {"a(t-2)", "a(t-1)", "a"} <= texts(unrolled=True)
    result.report(tmp_path / "page.html")
    assert "a probably affects b 2 steps later" in (tmp_path / "page.html").read_text()
    assert str(pickle.loads(pickle.dumps(result))) == str(result)


def test_feedback_is_drawn_without_graphviz(result, monkeypatch):
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    assert len(result.plot().patches) == 5 + 4


def test_a_check_finds_a_wrong_lag(frame):
    drawn = [("a", "b", 2), ("b", "a", 1), ("d", "c", 1)]
    check = bnpci.check_graph(drawn, frame, time="date")
    assert [(*edge[:2], edge.lag) for edge in check.missing] == [("b", "c", 1)]
    assert [(*edge[:2], edge.lag) for edge in check.unsupported] == [("d", "c", 1)]
    assert check.plot().texts
    longer = bnpci.check_graph([("a", "b", 1), ("b", "a", 1)], frame, time="date", lags=3)
    assert [(*edge[:2], edge.lag) for edge in longer.missing] == [("a", "b", 2)]


@pytest.mark.parametrize(
    ("graph", "words"),
    [
        ([("a", "b", -1)], "whole numbers"),
        ([("a", "b", 0.5)], "whole numbers"),
        ([("a", "b(t-1)"), ("b", "c")], "from the earlier"),
        ([("a", "b", 0), ("b", "a", 0)], "cycle"),
    ],
)
def test_impossible_graphs(graph, words):
    with pytest.raises(ValueError, match=words):
        bnpci.read_graph(graph)


def test_adjustment_is_refused(result):
    with pytest.raises(ValueError, match="lags"):
        result.adjustment_set("a", "b")


def test_the_commands(frame, tmp_path, capsys):
    frame.to_csv(path := tmp_path / "table.csv", index=False)
    flags = [str(path), "--lags", "3", "--time", "date", "--json"]
    outputs = ["--output", str(saved := tmp_path / "g.dot"), "--plot", str(tmp_path / "g.png")]
    assert main(["discover", *flags, *outputs, "--unrolled", "--no-instant"]) == 0
    edges = json.loads(capsys.readouterr().out)["edges"]
    assert {(e["source"], e["target"], e["lag"]) for e in edges} >= TRUE
    assert main(["check", *flags, "--graph", str(saved)]) == 0
    checked = json.loads(capsys.readouterr().out)["edges"]
    assert {
        (e["source"], e["target"], e["lag"]) for e in checked if e["status"] == "supported"
    } >= TRUE
