"""`discover(hidden=True)`."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.random import default_rng

import bnpci
from benchmarks import hidden_causes
from bnpci import discover
from bnpci.cli import main

CAUSE, HIDDEN, NO_CAUSE, OPEN = ("-", ">"), (">", ">"), ("o", ">"), ("o", "o")


def marks(result):
    found = {(e.source, e.target): e.marks for e in result.edges()}
    return found | {(b, a): both[::-1] for (a, b), both in found.items()}


def double_collider(seed=0, n=3000):
    """c -> a <- hidden -> b <- d, and b -> y."""
    c, d, hidden, *noise = default_rng(seed).normal(size=(6, n))
    a, b = c + hidden + noise[0], d + hidden + noise[1]
    return pd.DataFrame({"a": a, "b": b, "c": c, "d": d, "y": b + noise[2]})


def one_factor(names="abcd", seed=0, n=2000):
    rng = default_rng(seed)
    hidden = rng.normal(size=n)
    return pd.DataFrame({name: hidden + rng.normal(size=n) for name in names})


@pytest.fixture(scope="module")
def every_mark():
    """A graph with each kind of edge, and a clique."""
    frame = pd.concat([double_collider(), one_factor("pqrw", 1, 3000)], axis=1)
    frame = pd.concat([frame, one_factor("st", 2, 3000), one_factor("uv", 3, 3000)], axis=1)
    result = discover(frame, hidden=True, forbidden_directions=[("v", "u")])
    assert {edge.marks for edge in result.edges()} == {CAUSE, HIDDEN, NO_CAUSE, OPEN}
    return frame, result


@pytest.mark.parametrize("seed", range(4))
def test_a_collider_at_each_end_shows_a_hidden_cause(seed):
    frame = double_collider(seed)
    found = marks(discover(frame, hidden=True))
    assert set(map(frozenset, found)) == set(map(frozenset, ["ca", "ab", "db", "by"]))
    assert (found["a", "b"], found["b", "y"]) == (HIDDEN, CAUSE)
    assert found["c", "a"][1] == found["d", "b"][1] == ">"
    default = discover(frame)
    assert default.suspected_hidden == (("a", "b"),)
    assert "a hidden cause may explain a and b; hidden=True" in str(default)


def test_a_clean_table_has_no_hidden_cause():
    garden = bnpci.read_table("examples/garden.csv")
    result = discover(garden, hidden=True)
    assert result.hidden_causes == {}
    assert marks(result)["growth", "fruit"] == CAUSE
    assert "hidden=True" not in str(discover(garden))


def test_a_clique_has_one_hidden_cause():
    frame = one_factor().rename(columns={"d": "hidden_1"})
    result = discover(frame, hidden=True)
    assert result.hidden_causes == {"hidden_2": ("a", "b", "c", "hidden_1")}
    dag = result.to_dag()
    assert set(dag.edges) == {("hidden_2", name) for name in frame}
    assert dag.nodes["hidden_2"] == {"latent": True, "observed": "no"}
    assert bnpci.check_graph(dag, frame).missing == []


def test_the_three_probabilities_make_up_the_edge(every_mark):
    pairs = every_mark[1].edge_probabilities()
    states = pairs[["p_forward", "p_backward", "p_hidden"]]
    assert (states >= 0).all(axis=None)
    assert states.sum(axis=1).to_numpy() == pytest.approx(pairs.p_edge.to_numpy())
    assert "p_hidden" not in discover(double_collider(n=200)).edge_probabilities()


@pytest.mark.parametrize("seed", range(5))
def test_tiers_rule_a_cause_out_and_prove_none(seed):
    result = discover(one_factor("ab", seed), hidden=True, tiers=[["b"], ["a"]])
    assert marks(result)["b", "a"] == NO_CAUSE
    (pair,) = result.edge_probabilities().itertuples()
    assert pair.p_backward == 0
    assert pair.p_hidden > 0.25


def test_tiers_and_a_blocked_path_do_show_a_cause(chain):
    result = discover(chain, hidden=True, tiers=[["a"], ["b"], ["c"]])
    assert (marks(result)["a", "b"], marks(result)["b", "c"]) == (NO_CAUSE, CAUSE)


@pytest.mark.parametrize("known", [{"required": [("b", "a")]}, {"exogenous": "b"}])
def test_a_cause_that_the_user_vouches_for_stands(known):
    assert marks(discover(one_factor(), hidden=True, **known))["b", "a"] == CAUSE


def test_it_prints_words(every_mark):
    text = every_mark[1].summary(None)
    for words in (
        "b causes y, perhaps indirectly",
        "a hidden cause joins them",
        "v does not cause u",
        "linked, direction unknown",
        "one hidden cause may drive all of p, q, r, w",
    ):
        assert words in text
    assert "->" not in text


def test_a_hidden_cause_in_doubt_is_worded_so(every_mark):
    shown = every_mark[1]._shown().query("p_hidden > 0.5")
    assert set(zip(shown.p_hidden >= 0.75, shown.finding, strict=True)) == {
        (True, "a hidden cause joins them"),
        (False, "perhaps a hidden cause joins them"),
    }


def test_the_picture_has_a_legend_and_a_grey_node(every_mark):
    from matplotlib.legend import Legend

    ax = every_mark[1].plot()
    legends = [each for each in ax.get_children() if isinstance(each, Legend)]
    said = {text.get_text() for legend in legends for text in legend.get_texts()}
    assert {"a hidden cause joins them", "B does not cause A", "not measured"} <= said
    assert [text.get_text() for text in ax.texts if "hidden" in text.get_text()] == ["hidden_1"]
    ax.figure.canvas.draw()


@pytest.mark.parametrize("ending", ["csv", "json", "dot", "graphml", "gml", "dagitty", "txt"])
def test_exports_keep_the_marks(every_mark, tmp_path, ending):
    result = every_mark[1]
    result.save(path := tmp_path / f"graph.{ending}")
    assert bnpci.read_graph(path) == bnpci.read_graph(result)


def test_other_calls_take_the_result(every_mark, tmp_path):
    frame, result = every_mark
    assert bnpci.check_graph(result, frame).missing == []
    assert str(pickle.loads(pickle.dumps(result))) == str(result)
    result.report(tmp_path / "page.html")
    assert "a hidden cause joins them." in (tmp_path / "page.html").read_text()


def test_adjustment_says_when_no_measured_set_will_do(every_mark):
    result = every_mark[1]
    assert result.adjustment_set("b", "y") == []
    with pytest.raises(ValueError, match="no set of columns .* a hidden cause joins them"):
        result.adjustment_set("a", "b")
    with pytest.raises(ValueError, match="a hidden cause may join 'c' and 'a'"):
        result.adjustment_set("c", "a")


def test_dowhy_knows_the_hidden_node():
    dowhy = pytest.importorskip("dowhy")
    frame = double_collider()
    dag = discover(frame, hidden=True).to_dag()
    dag.add_edge("a", "b")
    with pytest.warns(UserWarning, match="unobserved"):
        model = dowhy.CausalModel(frame, "a", "b", graph=dag)
    estimands = model.identify_effect().estimands
    assert estimands["backdoor"] is None
    assert estimands["iv"] is not None


def test_the_rules_alone_give_the_true_pag():
    truth = nx.DiGraph(["ca", "ha", "hb", "db", "by"])
    truth.nodes["h"]["latent"] = True
    assert discover(double_collider(), hidden=True).pag() == bnpci.read_graph(truth).pag()


def test_threads_executors_and_order_play_no_part():
    frame = hidden_causes.HIDDEN["mixed"](5)[0].iloc[:500, :10]
    frame = frame.mask(default_rng(0).random(frame.shape) < 0.03)

    def probabilities(data, **options):
        pairs = discover(data, hidden=True, **options).edge_probabilities()
        return pairs.p_hidden.set_axis(map(frozenset, pairs.to_numpy()[:, :2])).to_dict()

    with ThreadPoolExecutor(2) as executor:
        other = probabilities(frame.iloc[::-1, ::-1], n_jobs=3, executor=executor)
    assert other == pytest.approx(probabilities(frame), abs=1e-8)


def test_counts_clusters_and_repeats():
    frame = one_factor("abc", n=4000).round()
    counted = frame.value_counts().reset_index()
    assert marks(discover(counted, hidden=True, counts="count")) == marks(
        discover(frame, hidden=True)
    )
    result = discover(frame, hidden=True, clusters=np.arange(4000) // 4, repeats=2)
    assert result.to_frame().stability.tolist() == [1, 1, 1]


@pytest.mark.filterwarnings("ignore::bnpci.BnpciWarning")
@pytest.mark.parametrize("rows", [2, 5, 21])
def test_few_rows_claim_nothing(rows):
    frame = pd.DataFrame(default_rng(rows).normal(size=(rows, 3)))
    result = discover(frame, hidden=True)
    assert not any(edge.directed for edge in result.edges())
    assert np.isfinite(result.edge_probabilities().p_hidden).all()
    assert result.pag().columns == (0, 1, 2)
    assert str(result)


def test_a_search_that_is_stopped_claims_nothing():
    frame = hidden_causes.HIDDEN["additive"](0)[0]
    with pytest.warns(bnpci.StoppedEarlyWarning):
        result = discover(frame, hidden=True, max_seconds=1e-3)
    assert {edge.marks for edge in result.edges()} <= {OPEN}
    assert "best graph so far" in str(result)


@pytest.mark.parametrize("options", [{"search": "pc"}, {"method": "teymur-filippi"}])
def test_other_searches_are_refused(chain, options):
    with pytest.raises(ValueError, match="hidden=True needs"):
        discover(chain, hidden=True, **options)


def test_the_command(tmp_path, capsys):
    double_collider().to_csv(path := tmp_path / "table.csv", index=False)
    assert main(["discover", str(path), "--hidden", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["hidden_causes"] == {"hidden_1": ["a", "b"]}
    assert "<->" in [edge["marks"] for edge in printed["edges"]]
