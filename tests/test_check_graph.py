import itertools
import json
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from bnpci import check_graph, discover
from bnpci._data.tables import as_table
from bnpci.causal.drawn import as_drawn
from bnpci.cli import main

DRAWN = [(f"v{i}", f"v{i + 1}") for i in range(9)]


@pytest.fixture
def walk():
    return pd.DataFrame(np.random.default_rng(0).normal(size=(1000, 10)).cumsum(axis=1)).add_prefix(
        "v"
    )


def parents(graph, names="abcd"):
    drawn = as_drawn(graph, as_table({name: [0] for name in names}))
    label = dict(enumerate(drawn.names))
    return {(label.get(a), label[b]) for b in label for a in drawn.parents[b]}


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
    drawn = as_drawn(dag, as_table(np.zeros((1, 7))))
    for a, b in itertools.combinations(range(7), 2):
        given = frozenset(np.flatnonzero(rng.random(7) < 0.3).tolist()) - {a, b}
        assert drawn.separates(a, b, given) == nx.is_d_separator(dag, a, b, set(given))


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


@pytest.mark.parametrize("form", ["result", "networkx", "edges", ".dot", ".csv", ".tsv"])
def test_what_discover_gives_can_be_checked(chain, tmp_path, form):
    data = chain.set_axis(['x "&" \\', "=y", "graph", "d -> e"], axis=1)
    found = discover(data)
    graph = {"result": found, "networkx": found.to_networkx(), "edges": found.edges()}.get(form)
    if graph is None:
        found.save(graph := str(tmp_path / f"graph{form}"))
    check = check_graph(graph, data)
    assert (len(check.edges()), check.missing, check.unsupported) == (2, [], [])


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
