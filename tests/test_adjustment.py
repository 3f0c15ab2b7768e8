"""`adjustment_set`, against the effects that linear models give exactly."""

import itertools

import networkx as nx
import numpy as np
import pytest

from bnpci import discover, read_graph
from tests.test_discover import equivalent_dags

NODES = list("abcdef")


def random_dag(rng, nodes=NODES):
    dag = nx.empty_graph(nodes, nx.DiGraph)
    pairs = itertools.combinations(rng.permutation(nodes).tolist(), 2)
    dag.add_edges_from(pair for pair in pairs if rng.random() < 0.45)
    return dag


def is_unbiased(edges, cause, effect, given):
    """Whether the regression's slope is the total effect, for weights drawn at random."""
    weights, rng = np.zeros((len(NODES),) * 2), np.random.default_rng(0)
    for a, b in edges:
        weights[NODES.index(b), NODES.index(a)] = rng.uniform(0.5, 1.5)
    total = np.linalg.inv(np.eye(len(NODES)) - weights)
    covariance, y = total @ total.T, NODES.index(effect)
    x = [NODES.index(name) for name in (cause, *given)]
    slope = np.linalg.solve(covariance[np.ix_(x, x)], covariance[x, y])[0]
    return abs(slope - total[y, x[0]]) < 1e-9


def answer(graph, cause, effect):
    try:
        return graph.adjustment_set(cause, effect)
    except ValueError:
        return None


def assert_sound_and_complete(graph, members, minimal=False):
    for cause, effect in itertools.permutations(graph.columns, 2):

        def holds(given, cause=cause, effect=effect):
            return all(is_unbiased(edges, cause, effect, given) for edges in members)

        others = set(graph.columns) - {cause, effect}
        if (found := answer(graph, cause, effect)) is None:
            sets = (itertools.combinations(others, size) for size in range(len(others) + 1))
            assert not any(map(holds, itertools.chain(*sets))), (graph, cause, effect)
        else:
            assert holds(found), (graph, cause, effect)
            assert not (minimal and any(holds(set(found) - {each}) for each in found))


@pytest.mark.parametrize("seed", range(15))
def test_a_dag_with_a_latent_node(seed):
    dag = random_dag(np.random.default_rng(seed))
    dag.nodes["f"]["latent"] = True
    assert_sound_and_complete(read_graph(dag), [dag.edges], minimal=True)


@pytest.mark.parametrize("seed", range(10))
def test_a_cpdag(seed):
    members = {frozenset(e) for e in equivalent_dags(random_dag(np.random.default_rng(seed)))}
    arcs = frozenset.union(*members)
    cpdag = nx.DiGraph((a, b, {"directed": (b, a) not in arcs}) for a, b in arcs)
    assert_sound_and_complete(read_graph(cpdag), members)


@pytest.mark.parametrize("seed", range(15))
def test_an_undirected_edge_may_point_either_way(seed):
    """As in a search's result, whose undirected edges may hide a collider."""
    rng = np.random.default_rng(seed)
    edges = list(random_dag(rng).edges)
    graph = read_graph(
        "; ".join(
            f"{a} {'--' if k < 3 else '->'} {b}"
            for k, (a, b) in enumerate(rng.permutation(edges).tolist())
        )
    )
    ways = ([(a, b)] if marks[1] == ">" else [(a, b), (b, a)] for a, b, marks in graph.edges())
    members = [
        e for e in itertools.product(*ways) if nx.is_directed_acyclic_graph(nx.DiGraph(list(e)))
    ]
    for cause, effect in itertools.permutations(graph.columns, 2):
        if (found := answer(graph, cause, effect)) is not None:
            assert all(is_unbiased(edges, cause, effect, found) for edges in members)


@pytest.mark.parametrize(
    ("graph", "expected"),
    [
        ("dag { x -> y; x <- z -> y; x -> m -> y; x -> c <- y }", ["z"]),
        ("dag { x -> y; x <-> m <-> y }", []),
        ("dag { x -> y; x <- a -> s <- b -> y; s [selected] }", ["b"]),
        ("mag { i -> x -> y }", []),
        ("mag { i -> w <-> x -> y; w -> y }", ["w"]),
        ("pag { i @-> x -> y; z @-> x; z -> y }", ["z"]),
        ("mag { x -> y }", "a hidden cause may join 'x' and 'y'"),
        ("pag { x @-> y }", "between 'x' and 'y' is open"),
        ("mag { i -> x -> y; a -- b }", "were selected"),
        ("pdag { x -- m -> y }", "between 'x' and 'm' is open"),
        ("dag { x -> y; x <-> y }", "a hidden cause joins them"),
        ("dag { x -> m -> y; x <-> m }", "none blocks every other path"),
        ("dag { x -> y -> s; s [selected] }", "selected on 's'"),
        ("dag { y -> x }", "'y' causes 'x'"),
        ("dag { x -> y; x [latent] }", "'x' is latent"),
        ("dag { x -> why }", "no column 'y'"),
    ],
)
def test_cases(graph, expected):
    if isinstance(expected, str):
        with pytest.raises(ValueError, match=expected):
            read_graph(graph).adjustment_set("x", "y")
    else:
        assert read_graph(graph).adjustment_set("X", "y") == expected


def test_knowledge_settles_what_the_search_leaves_open(chain):
    data = chain.assign(c=chain.c + chain.a)
    with pytest.raises(ValueError, match="does not settle"):
        discover(data).adjustment_set("b", "c")
    assert discover(data, tiers=[["a"], ["b"], ["c"]]).adjustment_set("b", "c") == ["a"]
