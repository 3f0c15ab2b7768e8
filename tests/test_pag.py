"""FCI's rules, against the marks that all equivalent MAGs share when each is tried in turn."""

from itertools import combinations, product

import networkx as nx
import pytest
from numpy.random import default_rng

import bnpci

MARKS = [("-", ">"), (">", "-"), (">", ">")]


def separations(dag, columns, pairs):
    for a, b in pairs:
        others = [name for name in columns if name not in (a, b)]
        for size in range(len(others) + 1):
            for given in combinations(others, size):
                yield (a, b), nx.is_d_separator(dag, a, b, set(given))


def equivalent_mags(dag, columns):
    pairs = list(combinations(columns, 2))
    separable = {pair for pair, apart in separations(dag, columns, pairs) if apart}
    edges = [pair for pair in pairs if pair not in separable]
    truth = list(separations(dag, columns, sorted(separable)))
    for marks in product(MARKS, repeat=len(edges)):
        rival = nx.DiGraph()
        rival.add_nodes_from(columns)
        for (a, b), both in zip(edges, marks, strict=True):
            arrows = {MARKS[0]: [(a, b)], MARKS[1]: [(b, a)]}
            rival.add_edges_from(arrows.get(both, [(a + b, a), (a + b, b)]))
        is_ancestral = nx.is_directed_acyclic_graph(rival) and not any(
            both == MARKS[2] and (nx.has_path(rival, a, b) or nx.has_path(rival, b, a))
            for (a, b), both in zip(edges, marks, strict=True)
        )
        found = separations(rival, columns, sorted(separable))
        if is_ancestral and all(own == true for own, true in zip(found, truth, strict=True)):
            yield dict(zip(edges, marks, strict=True))


def assert_exact(dag):
    columns = sorted(node for node in dag if node.islower())
    nx.set_node_attributes(dag, {node: node.isupper() for node in dag}, "latent")
    mags = list(equivalent_mags(dag, columns))
    shared = {
        edge: tuple(
            seen.pop() if len(seen := {mag[edge][end] for mag in mags}) == 1 else "o"
            for end in (0, 1)
        )
        for edge in mags[0]
    }
    found = bnpci.read_graph(dag).pag().edges()
    assert {(min(a, b), max(a, b)): m if a < b else m[::-1] for a, b, m in found} == shared


@pytest.mark.parametrize(
    "edges",
    [
        "ac bc cd",  # rule 1
        "ab bc Hb Hd dc",
        "da dc ab cb db",  # rule 3
        "ab Hb Hc bd cd",  # rule 4, with a tail
        "ab Hb Hc bd Jc Jd",  # and with a head
        "ab ac bd cd",  # rule 9
        "ab ac bd cd ad de",
        "ab bc Hb Hc",  # a path that no set blocks
        "ec fc cd ca ad",  # rule 8
    ],
)
def test_each_rule(edges):
    assert_exact(nx.DiGraph(map(tuple, edges.split())))


@pytest.mark.parametrize("seed", range(25))
def test_random_graphs(seed):
    rng = default_rng(seed)
    while True:
        order = rng.permutation(list("abcdeHJ")).tolist()
        dag = nx.DiGraph([pair for pair in combinations(order, 2) if rng.random() < 0.35])
        dag.add_nodes_from(order)
        nx.set_node_attributes(dag, {node: node.isupper() for node in dag}, "latent")
        if 4 <= len(bnpci.read_graph(dag).pag().edges()) <= 6:
            return assert_exact(dag)


def test_selection_is_refused():
    with pytest.raises(ValueError, match="not selected"):
        bnpci.read_graph("dag { s [selected]; a -> s; b -> s }").pag()
