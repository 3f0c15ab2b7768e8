import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from benchmarks import graphs
from bnpci import ci_test, discover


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

    required = [edge for edge in dag.edges if rng.random() < 0.25]
    forbidden = [pair for pair in pairs if pair not in dag.edges and rng.random() < 0.5]
    result = by_oracle(dag, required=required, forbidden=forbidden)
    assert arcs(result) == set.union(*(edges for edges in members if edges >= set(required)))
    assert result.conflicts == ()


def test_forbidding_an_edge_invents_no_collider(chain):
    assert not discover(chain, forbidden=[("a", "c")]).to_frame().directed.any()


def test_knowledge_saves_tests_and_orients(chain):
    result = discover(chain, tiers=[["c"], ["a", "b"]], forbidden=[("d", name) for name in "abc"])
    assert arcs(result) == {("c", "b"), ("b", "a")}
    assert result.n_tests < discover(chain).n_tests
    assert ("d", "a") in arcs(discover(chain, required=[("d", "a")]))
    assert ("b", "a") not in arcs(discover(chain, forbidden_directions=[("b", "a")]))


def test_conflicts_are_reported_and_left_undirected():
    dag = nx.DiGraph([("a", "b"), ("hidden", "b"), ("hidden", "c"), ("d", "c")])
    result = by_oracle(dag, columns=list("abcd"))
    assert result.conflicts == (("b", "c"),)
    assert arcs(result) == {("a", "b"), ("b", "c"), ("c", "b"), ("d", "c")}


@pytest.mark.parametrize("seed", range(5))
def test_column_order_never_matters(seed):
    frame = pd.DataFrame(graphs.draw(9, 200, seed)[0].round(seed), columns=list("abcdefghi"))
    assert arcs(discover(frame)) == arcs(discover(frame.sample(frac=1, axis=1, random_state=seed)))


def test_recovers_random_nonlinear_graphs():
    draws = [graphs.draw(12, 1000, seed) for seed in range(10)]
    found = [([edge[:2] for edge in discover(data).edges()], true) for data, true in draws]
    assert np.mean([graphs.skeleton_f1(*pair) for pair in found]) >= 0.97


def test_every_pair_keeps_its_weakest_test(chain):
    chain = chain.assign(c=np.where(chain.c > 0, "up", "down"), a=chain.a[20:])
    evidence = discover(chain).evidence().set_index(["source", "target"])
    assert len(evidence) == 6
    assert (evidence.loc["a", "c"].given, evidence.loc["a", "c"].edge) == (["b"], False)
    for (x, y), row in evidence.iterrows():
        one = ci_test(x, y, row.given, data=chain, nan_policy="omit")
        assert (row.log_bf10, row.n) == (pytest.approx(one.log_bf10), one.n)


def test_a_duplicate_column_does_not_cut_true_edges(chain):
    assert {("a", "b"), ("b", "a")} & arcs(discover(chain.assign(twin=2 * chain.a)))


def test_cap_and_stability(chain):
    capped = discover(chain, max_given=0)
    assert capped.capped
    assert ("a", "c") in arcs(capped)
    evidence = discover(chain, repeats=10).evidence()
    assert list(evidence.stability > 0.7) == list(evidence.edge)
