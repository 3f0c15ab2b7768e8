"""The graph objects of NetworkX, pgmpy and causal-learn, which are known by their attributes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from bnpci._graph.formats import attributes as common
from bnpci._graph.graph import BIDIRECTED, CIRCLE, HEAD, TAIL, UNDIRECTED, Graph, Node
from bnpci._support.extras import require

_ENDPOINTS = {"TAIL": TAIL, "ARROW": HEAD, "CIRCLE": CIRCLE}


def is_networkx(graph: Any) -> bool:
    return hasattr(graph, "is_directed") and hasattr(graph, "nodes")


def from_networkx(graph: Any) -> Graph:
    """pgmpy's DAG, PDAG, ADMG and MAG are NetworkX graphs too."""
    latent = set(getattr(graph, "latents", ()))
    nodes = {
        name: Node("latent") if name in latent else common.node_with(data, _label(data))
        for name, data in graph.nodes(data=True)
    }
    undirected = set(map(frozenset, getattr(graph, "undirected_edges", ())))
    arcs = []
    for a, b, data in graph.edges(data=True):
        if isinstance(marks := data.get("marks"), Mapping):
            data = {"marks": (marks[a], marks[b])}
        elif data.get("type") == "bidirected":
            data = {"marks": BIDIRECTED}
        elif not graph.is_directed() or frozenset((a, b)) in undirected:
            data = {"marks": UNDIRECTED}
        arcs.append((a, b, data))
    ancestral = hasattr(graph, "valid_marks") or common.is_true(graph.graph.get("ancestral"))
    return common.from_arcs(nodes, arcs, ancestral)


def _label(data: Mapping[str, Any]) -> str | None:
    return label if isinstance(label := data.get("label"), str) else None


def to_networkx(graph: Graph) -> Any:
    networkx = require("networkx", "networkx", "to_networkx")
    directed = networkx.MultiDiGraph if common.has_parallel_arcs(graph) else networkx.DiGraph
    made = networkx.Graph() if graph.symmetric else directed()
    made.graph |= {"ancestral": True} if graph.ancestral else {}
    for name, node in common.written_nodes(graph).items():
        made.add_node(name, **common.node_attributes(node))
    made.add_edges_from(common.arcs(graph))
    return made


def in_causal_learn(result: Any) -> Any:
    """The graph in what `pc`, `ges` or `fci` returns, or None."""
    held = [result, getattr(result, "G", None)]
    held += [result.get("G")] if isinstance(result, dict) else []
    held += result[:1] if isinstance(result, tuple) else []
    return next((each for each in held if hasattr(each, "get_graph_edges")), None)


def from_causal_learn(found: Any) -> Graph:
    graph = Graph()
    for node in found.get_nodes():
        is_latent = node.get_node_type().name == "LATENT"
        graph.add(node.get_name(), Node("latent" if is_latent else "measured"))
    for edge in found.get_graph_edges():
        ends = edge.get_endpoint1().name, edge.get_endpoint2().name
        at_first, at_second = (_ENDPOINTS.get(end, end) for end in ends)
        graph.join(edge.get_node1().get_name(), edge.get_node2().get_name(), (at_first, at_second))
    return graph
