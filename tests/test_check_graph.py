import itertools
import json
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import bnpci
from benchmarks import networks
from bnpci import check_graph, discover
from bnpci._data.tables import as_table
from bnpci._graph.extension import canonical_dag
from bnpci._graph.paths import separates
from bnpci.causal.sources import as_graph, on_columns
from bnpci.cli import main
from tests.test_discover import colliders

DRAWN = [(f"v{i}", f"v{i + 1}") for i in range(9)]


@pytest.fixture
def walk():
    return pd.DataFrame(np.random.default_rng(0).normal(size=(1000, 10)).cumsum(axis=1)).add_prefix(
        "v"
    )


def parents(graph, names="abcd"):
    dag = canonical_dag(on_columns(as_graph(graph), as_table({name: [0] for name in names})))
    return {(link.source, link.target) for link in dag.links()}


def test_a_true_graph_passes(walk):
    check = check_graph(DRAWN, walk)
    assert (check.missing, check.unsupported, check.n_implied) == ([], [], 36)
    assert set(check.to_frame().status) == {"supported"}


def test_each_missing_edge_is_reported_once_and_the_strongest_first(walk):
    data = walk.assign(v9=walk.v9 + walk.v3)
    check = check_graph([edge for edge in DRAWN if edge != ("v5", "v6")], data)
    assert [edge[:3] for edge in check.missing] == [("v5", "v6", False), ("v3", "v9", False)]
    assert [edge[:3] for edge in check_graph(DRAWN, data).missing] == [("v3", "v9", True)]


def test_a_needless_edge_is_unsupported(walk):
    check = check_graph([*DRAWN, ("v0", "v5")], walk)
    assert [edge[:2] for edge in check.unsupported] == [("v0", "v5")]
    assert check.to_frame().given[0] == ["v4"]
    assert pickle.loads(pickle.dumps(check)).to_dict() == check.to_dict()


def test_an_edge_whose_test_has_no_power_is_undecided(chain):
    data = chain.assign(twin=chain.a + chain.d / 1000)
    check = check_graph([("a", "twin"), ("a", "b"), ("twin", "b")], data)
    assert list(check.to_frame().status) == ["undecided", "undecided", "supported"]


def test_many_pairs_of_noise_are_allowed_for():
    graph = nx.empty_graph(40, nx.DiGraph)
    draws = (np.random.default_rng(seed).normal(size=(200, 40)) for seed in range(20))
    assert sum(bool(check_graph(graph, values).missing) for values in draws) <= 2


def test_hidden_causes_imply_nothing_that_they_break(chain):
    data = chain.assign(c=chain.c + chain.a)
    assert [edge[:2] for edge in check_graph("a -> b -> c", data).missing] == [("a", "c")]
    for graph in ("dag { a -> b -> c; a <-> c }", "dag { u [latent]; a -> b -> c; u -> {b c} }"):
        assert check_graph(graph, data).n_implied == 0


@pytest.mark.parametrize("seed", range(10))
def test_separation_agrees_with_networkx(seed):
    rng = np.random.default_rng(seed)
    dag = nx.empty_graph(7, nx.DiGraph)
    dag.add_edges_from(p for p in itertools.combinations(range(7), 2) if rng.random() < 0.35)
    drawn = as_graph(dag)
    for a, b in itertools.combinations(range(7), 2):
        given = frozenset(np.flatnonzero(rng.random(7) < 0.3).tolist()) - {a, b}
        assert separates(drawn, a, b, given) == nx.is_d_separator(dag, a, b, set(given))


@pytest.mark.parametrize(
    "graph",
    [
        [("a", "c"), ["b", "c"], ("C", "d")],
        nx.DiGraph([("a", "c"), ("b", "c"), ("c", "d")]),
        "a -> c <- b\nc -> d",
        "dag { a -> c <- b c -- d }",
        'dag {\nbb="0,0,1,1"\na [exposure,pos="-1,2"]\na -> c [pos="1,1"]\nb -> c\nc -> d\n}',
        'strict digraph "G" { rankdir=LR; node [shape=box]; {a b} -> c:n -> "d" /* x -> y */ }',
        "digraph { subgraph cluster_0 { a; b } a -> c; c -> b [dir=back] // note\n"
        " d -> c [dir=none] }",
    ],
)
def test_forms_of_one_graph(graph):
    assert parents(graph) == {("a", "c"), ("b", "c"), ("c", "d")}


FORMS = ["result", "networkx", "edges", "frame", "csv", "tsv", "json", "dot", "graphml", "gml"]
FORMS += ["dagitty", "matrix"]


def in_form(found, form, folder):
    objects = {"result": found, "networkx": found.to_networkx(), "edges": found.edges()}
    if form in (objects := objects | {"frame": found.to_frame()}):
        return objects[form]
    found.save(path := folder / f"graph.{'csv' if form == 'matrix' else form}", format=form)
    return str(path)


@pytest.mark.parametrize("form", FORMS)
def test_what_discover_gives_can_be_checked(chain, tmp_path, form):
    data = chain.set_axis(['x "&" \\', "=y\xa0µ\n", "graph", "d -> e"], axis=1)
    check = check_graph(in_form(discover(data), form, tmp_path), data)
    assert (len(check.edges()), check.missing, check.unsupported) == (2, [], [])


@pytest.mark.parametrize("search", ["order", "pc"])
@pytest.mark.parametrize("seed", range(4))
def test_a_saved_search_keeps_its_best_guess(tmp_path, search, seed):
    """Its arrows are seldom those of a CPDAG."""
    found = discover(networks.random_graph("mixed", 12, 2, 300, seed)[0], search=search)
    expected = bnpci.read_graph(found)
    dag = nx.DiGraph(edge[:2] for edge in bnpci.CausalGraph(canonical_dag(as_graph(found))).edges())
    assert colliders(dag) == colliders(found.to_dag())
    for form in {*FORMS, "tetrad"} - {"frame"}:
        read = bnpci.read_graph(in_form(found, form, tmp_path))
        lone = [node for node in expected.columns if node not in read.columns]
        assert not lone or form in ("csv", "tsv", "edges")
        graph = read._as_graph()
        for node in lone:
            graph.add(node)
        assert bnpci.CausalGraph(graph) == expected, form


def test_too_few_rows_leave_a_real_edge_undecided():
    x, noise = np.split(np.random.default_rng(1).normal(size=(24, 6)), [5], axis=1)
    check = check_graph([(i, 5) for i in range(5)], np.c_[x, x.sum(1)[:, None] / 2 + noise])
    assert "undecided" in set(check.to_frame().status)
    assert not check.unsupported


@pytest.mark.parametrize("is_column", [True, False])
def test_selection_makes_causes_dependent(is_column):
    a, b, c = np.random.default_rng(0).normal(size=(3, 3000))
    data = pd.DataFrame({"a": a, "b": a + b + c, "c": c}).query("b > 0.5")
    data = data if is_column else data[["a", "c"]]
    check = check_graph("dag { a -> b <- c; b [selected] }", data)
    assert (check.missing, check.n_implied) == ([], 0)
    assert "allows for selection" in str(check)
    assert check_graph("dag { a c }", data).missing


def test_a_pag_keeps_its_marks(chain, tmp_path):
    check = check_graph("pag { a @-@ b @-@ c; c <-> d }", chain)
    assert [edge.marks for edge in check.edges()] == [("o", "o")] * 2
    assert "o-o" in str(check)
    assert "hidden causes: c <-> d" in str(check)
    check.save(tmp_path / "check.dagitty")
    assert bnpci.read_graph(tmp_path / "check.dagitty") == bnpci.read_graph(check)
    assert pickle.loads(pickle.dumps(check)).to_dict() == check.to_dict()
    assert len(check.plot().lines) == 4  # the rings


def test_nodes_may_be_columns_by_label_or_by_causal_learns_numbers(chain):
    by_label = "digraph { first [label=a]; n2 [label=<<b>b</b>>]; first -> n2 }"
    assert [edge[:2] for edge in check_graph(by_label, chain).edges()] == [("a", "b")]
    with pytest.warns(bnpci.ReadingWarning, match="X1 to X4"):
        check = check_graph("X1 -> X2 -> X3; X4", chain)
    assert {edge[:2] for edge in check.edges()} == {("a", "b"), ("b", "c")}


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        ("a -> b -> c -> a", "must not have a cycle, got '.' -> '.' -> '.' -> '.'"),
        ("a -> a", "must not have a cycle"),
        ("a -- b -- c -- d -- a", "need directions"),
        ("a -> bb", "no column 'bb'; the nearest names are 'b'"),
        ("digraph { a -> b", "ends where a name"),
        ("a -> b\nb => c", "'>' on line 2"),
        ("{" * 5000, "fewer braces"),
        ([("a", "b", "c")], r"\(cause, effect\) pairs"),
        ([], "two testable columns"),
        ("a -> one", "'one', which cannot be tested: constant"),
    ],
)
def test_bad_graphs(chain, graph, message):
    with pytest.raises(ValueError, match=message):
        check_graph(graph, chain.assign(one=1))


def test_the_command_prints_draws_and_exports(chain, tmp_path, capsys):
    chain.to_csv(table := tmp_path / "chain.csv", index=False)
    (graph := tmp_path / "graph.csv").write_text("from,to\na,b\nd,c\n")
    line = ["check", str(table), "--graph", str(graph)]
    outputs = ["--plot", str(tmp_path / "p.svg"), "--output", str(tmp_path / "out.graphml")]
    assert main([*line, *outputs, "--json"]) == 0
    edges = json.loads(capsys.readouterr().out)["edges"]
    statuses = [(edge["source"], edge["target"], edge["status"]) for edge in edges]
    assert statuses == [("b", "c", "missing"), ("d", "c", "unsupported"), ("a", "b", "supported")]
    assert nx.read_graphml(tmp_path / "out.graphml").edges["d", "c"]["status"] == "unsupported"
    assert "unsupported" in (tmp_path / "p.svg").read_text()
    assert main([*line, "--output", str(graph)]) == 2
    assert "would overwrite" in capsys.readouterr().err


def test_the_command_says_what_to_adjust_for(chain, tmp_path, capsys):
    chain.to_csv(table := tmp_path / "chain.csv", index=False)
    (graph := tmp_path / "graph.txt").write_text("dag { a -> b -> c; a -> c; c <-> d }")
    line = ["check", str(table), "--graph", str(graph), "--adjust", "b", "c", "--adjust", "d", "c"]
    assert main(line) == 0
    last = capsys.readouterr().out.splitlines()[-2:]
    assert last[0] == "for the total effect of b on c, adjust for a"
    assert last[1].startswith("no set of columns")
    assert main([*line, "--json"]) == 0
    assert [each["given"] for each in json.loads(capsys.readouterr().out)["adjustments"]] == [
        ["a"],
        None,
    ]
    assert main([*line, "--adjust", "b", "e"]) == 2
