import itertools
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import bnpci
from benchmarks import graphs
from bnpci import ci_test, discover
from bnpci._engine.runner import LimitReachedError, Runner
from bnpci.cli import main


@pytest.fixture(params=["order", "pc"])
def search(request):
    return request.param


def joined(result):
    return [set(edge[:2]) for edge in result.edges()]


def by_oracle(dag, **options):
    table = {node: [0, 1] for node in dag}

    def test(x, y, given):
        return not nx.is_d_separator(dag, x, y, set(given))

    return discover(table, test=test, max_given=None, **options)


def arcs(result):
    return set(result.to_networkx().edges)


def colliders(dag):
    triples = ((a, m, b) for m in dag for a, b in itertools.combinations(sorted(dag.pred[m]), 2))
    return {(a, m, b) for a, m, b in triples if not dag.has_edge(a, b) and not dag.has_edge(b, a)}


def equivalent_dags(dag):
    """By brute force over orders of the nodes."""
    for order in itertools.permutations(dag):
        other = nx.DiGraph(sorted(edge, key=order.index) for edge in dag.edges)
        if colliders(other) == colliders(dag):
            yield set(other.edges)


@pytest.mark.parametrize("seed", range(40))
def test_an_oracle_gives_the_exact_cpdag_with_and_without_knowledge(seed):
    rng = np.random.default_rng(seed)
    dag = nx.empty_graph(6, nx.DiGraph)
    pairs = list(itertools.combinations(rng.permutation(6).tolist(), 2))
    dag.add_edges_from(pair for pair in pairs if rng.random() < 0.3 + seed / 100)
    members = list(equivalent_dags(dag))
    assert arcs(by_oracle(dag)) == set.union(*members)
    assert set(by_oracle(dag).to_dag().edges) in members

    required = [edge for edge in dag.edges if rng.random() < 0.25]
    forbidden = [pair for pair in pairs if pair not in dag.edges and rng.random() < 0.5]
    result = by_oracle(dag, required=required, forbidden=forbidden)
    assert arcs(result) == set.union(*(edges for edges in members if edges >= set(required)))
    assert result.conflicts == ()


def test_forbidding_an_edge_invents_no_collider(chain, search):
    assert not discover(chain, search=search, forbidden=[("a", "c")]).to_frame().directed.any()


def test_knowledge_saves_tests_and_orients(chain, search):
    result = discover(
        chain, search=search, tiers=[["c"], ["a", "b"]], forbidden=[("d", name) for name in "abc"]
    )
    assert arcs(result) == {("c", "b"), ("b", "a")}
    assert result.n_tests < discover(chain, search=search).n_tests
    assert ("d", "a") in arcs(discover(chain, search=search, required=[("d", "a")]))
    assert ("b", "a") not in arcs(discover(chain, search=search, forbidden_directions=[("b", "a")]))


def test_conflicts_are_reported_and_left_undirected():
    dag = nx.DiGraph([("a", "b"), ("hidden", "b"), ("hidden", "c"), ("d", "c")])
    result = by_oracle(dag, columns=list("abcd"))
    assert result.conflicts == (("b", "c"),)
    assert arcs(result) == {("a", "b"), ("b", "c"), ("c", "b"), ("d", "c")}
    assert nx.is_directed_acyclic_graph(result.to_dag())
    assert {("a", "b"), ("d", "c")} < set(result.to_dag().edges)


@pytest.mark.parametrize("seed", range(5))
def test_column_order_never_matters(seed, search):
    frame = pd.DataFrame(graphs.draw(9, 200, seed)[0].round(seed), columns=list("abcdefghi"))
    one, other = (
        discover(each, search=search)
        for each in (frame, frame.sample(frac=1, axis=1, random_state=seed))
    )
    assert arcs(one) == arcs(other)
    assert set(one.to_dag().edges) == set(other.to_dag().edges)


def test_recovers_random_nonlinear_graphs(search):
    draws = [graphs.draw(12, 1000, seed) for seed in range(10)]
    found = [
        ([edge[:2] for edge in discover(data, search=search).edges()], true) for data, true in draws
    ]
    assert np.mean([graphs.skeleton_f1(*pair) for pair in found]) >= 0.97


def test_every_pair_keeps_its_weakest_test(chain, search):
    chain = chain.assign(c=np.where(chain.c > 0, "up", "down"), a=chain.a[20:])
    evidence = discover(chain, search=search).evidence().set_index(["source", "target"])
    assert len(evidence) == 6
    assert (evidence.loc["a", "c"].given, evidence.loc["a", "c"].edge) == (["b"], False)
    for (x, y), row in evidence.iterrows():
        one = ci_test(x, y, row.given, data=chain, nan_policy="omit")
        assert (row.log_bf10, row.n) == (pytest.approx(one.log_bf10), one.n)


def test_a_duplicate_column_does_not_cut_true_edges(chain, search):
    with pytest.warns(bnpci.NearCopyWarning, match="'a' and 'twin'"):
        found = joined(discover(chain.assign(twin=2 * chain.a), search=search))
    assert {"a", "b"} in found or (search == "order" and {"twin", "b"} in found)


def test_cap_and_stability(chain, search):
    capped = discover(chain, search="pc", max_given=0)
    assert capped.capped
    assert ("a", "c") in arcs(capped)
    evidence = discover(chain, search=search, repeats=10).evidence()
    assert list(evidence.stability > 0.7) == list(evidence.edge)


def test_a_column_of_names_cuts_no_edge(search):
    rng = np.random.default_rng(0)
    name = rng.integers(360, size=400)
    x, y = rng.normal(size=360)[name] + rng.normal(0, 0.2, (2, 400))
    assert {"x", "y"} in joined(
        discover({"x": x, "y": y, "name": pd.Categorical(name)}, search=search)
    )


@pytest.mark.parametrize("seed", range(10))
def test_a_mostly_empty_column_cuts_no_edge(search, seed):
    x, e, f = np.random.default_rng(seed).normal(size=(3, 400))
    z = np.where(np.arange(400) < 40, x + f, np.nan)
    assert {"x", "y"} in joined(discover({"x": x, "y": 0.45 * x + e, "z": z}, search=search))


def test_one_quantity_in_two_units(search):
    t, e = np.random.default_rng(0).normal(15, 8, size=(2, 1000))
    data = {"celsius": t.round(1), "fahrenheit": (1.8 * t + 32).round(1), "sales": t + e / 2}
    with pytest.warns(bnpci.NearCopyWarning, match="'celsius' and 'fahrenheit'"):
        assert any("sales" in edge for edge in joined(discover(data, search=search)))


def test_relabelled_categories_are_named_as_copies(chain):
    code = pd.qcut(chain.a, 4, labels=False)
    data = chain.assign(
        a=code.map(dict(enumerate("wxyz"))), other=code.map(dict(enumerate("zxwy")))
    )
    with pytest.warns(bnpci.NearCopyWarning, match=r"\('a' and 'other'\)"):
        discover(data)


def test_shares_that_sum_to_one_keep_their_effect(search):
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.dirichlet([2, 2, 2], size=1000).round(3), columns=list("abc"))
    assert {"a", "y"} in joined(
        discover(data.assign(y=5 * data.a + rng.normal(size=1000)), search=search)
    )


def test_many_categories_still_explain_a_dependence(search):
    rng = np.random.default_rng(0)
    site = rng.integers(150, size=900)
    x, y = rng.normal(size=150)[site] + rng.normal(size=(2, 900))
    found = discover({"site": pd.Categorical(site), "x": x, "y": y}, search=search)
    assert joined(found) == [{"site", "x"}, {"site", "y"}]


def test_knowledge_that_forces_a_cycle(chain, search):
    with pytest.raises(ValueError, match="cycle, alone or with the tiers"):
        discover(chain, search=search, required=[("a", "b"), ("b", "c")], tiers=[["c"], ["a"]])


@pytest.mark.parametrize("hidden", [lambda w: w > 0.5, lambda w: abs(w) > 1.5])
def test_values_missing_by_another_column_draw_a_warning(search, hidden):
    x, y, e = np.random.default_rng(0).normal(size=(3, 2000))
    w = x + y + e / 2
    with pytest.warns(bnpci.MissingnessWarning, match="'y' on 'w'"):
        discover({"x": x, "y": np.where(hidden(w), np.nan, y), "w": w}, search=search)


def test_values_missing_by_chance_do_not(chain, search):
    gaps = chain.mask(np.random.default_rng(0).random(chain.shape) < 0.2)
    found = discover(gaps, search=search)
    assert (joined(found), found.warnings) == ([{"a", "b"}, {"b", "c"}], ())


def test_pc_keeps_its_graph_at_the_limit_on_tests(chain, monkeypatch):
    monkeypatch.setattr("bnpci.causal.searches.skeleton.MAX_TESTS", 12)
    data = chain.assign(d=chain.d + chain.c)
    with pytest.warns(bnpci.StoppedEarlyWarning, match="past the limit of 12"):
        found = discover(data, search="pc")
    assert (len(found.edges()), found.n_tests) == (6, 6)
    assert "best graph so far" in str(found)


def test_a_time_limit_marks_the_result_and_its_exports(chain, search, tmp_path):
    with pytest.warns(bnpci.StoppedEarlyWarning):
        found = discover(chain, search=search, max_seconds=1e-9)
    found.save(tmp_path / "graph.dot")
    assert "limit of 1e-09 seconds" in found.to_dict()["stopped"]
    assert "best graph so far" in (tmp_path / "graph.dot").read_text()
    assert "best graph so far" in found.plot().get_title()
    with pytest.raises(ValueError, match="needs the search to end"):
        found.edge_probabilities()


def test_ctrl_c_keeps_the_best_graph_so_far(chain, search, monkeypatch, tmp_path, capsys):
    run = Runner.run

    def interrupted(self, queries, *more, **options):
        if any(given for _, _, given in queries):
            raise KeyboardInterrupt
        return run(self, queries, *more, **options)

    monkeypatch.setattr(Runner, "run", interrupted)
    with pytest.raises(bnpci.SearchInterrupted) as caught:
        discover(chain, search=search)
    assert {"a", "b"} in joined(pickle.loads(pickle.dumps(caught.value)).result)
    chain.to_csv(tmp_path / "chain.csv", index=False)
    assert main(["discover", str(tmp_path / "chain.csv"), "--search", search]) == 130
    assert "best graph so far: it was interrupted" in capsys.readouterr().out


def test_which_search_is_chosen(chain):
    assert discover(chain).search == "order"
    assert discover(chain, method="teymur-filippi").search == "pc"
    assert discover(chain, test=lambda *_: 0.1).search == "pc"
    with pytest.raises(ValueError, match="only the default method"):
        discover(chain, search="order", method="teymur-filippi")
    with pytest.raises(ValueError, match="search must be one of"):
        discover(chain, search="ges")


def test_pc_has_probabilities_only_from_subsamples(chain):
    with pytest.raises(ValueError, match="or repeats"):
        discover(chain, search="pc").edge_probabilities()
    found = discover(chain, search="pc", repeats=10)
    assert sorted(found.edge_probabilities().p_edge) == pytest.approx(
        sorted(found.evidence().stability)
    )


def test_forbidden_directions_that_leave_only_a_cycle_are_conflicts():
    x, e, f = np.random.default_rng(0).normal(size=(3, 1000))
    data, barred = {"x": x, "y": x + e, "z": f - x - 2 * e}, [("y", "x"), ("z", "y"), ("x", "z")]
    found = discover(data, search="pc", forbidden_directions=barred)
    assert len(found.conflicts) == 3
    assert not any(edge.directed for edge in found.edges())


def test_unfinished_repeats_leave_the_graph_finished(chain, monkeypatch):
    run = Runner.run

    def limited(self, queries, title, rows=None):
        if rows is not None:
            raise LimitReachedError("time was up")
        return run(self, queries, title)

    monkeypatch.setattr(Runner, "run", limited)
    with pytest.warns(bnpci.StoppedEarlyWarning, match="only 0 of the 5 repeats"):
        found = discover(chain, repeats=5)
    assert (found.stopped, found.n_repeats) == (None, 0)
    assert "only 0 of the 5" in str(found)


def test_a_result_shares_nothing_with_what_it_returns(chain):
    found = discover(chain)
    before = found.to_dict()
    for frame in (found.to_frame(), found.evidence(effects=True)):
        frame.given[0].append("more")
        frame.loc[0, "log_bf10"] = 0
    assert found.to_dict() == before


def test_an_edge_keeps_its_effect_and_has_marks(chain):
    edge = discover(chain, tiers=[["a"], ["b"], ["c"]]).edges()[0]
    changed = edge._replace(directed=False)
    assert (edge.marks, changed.marks) == (("-", ">"), ("-", "-"))
    assert changed.strength == edge.strength > 0
