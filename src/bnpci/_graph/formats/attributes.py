"""Nodes and arcs with attributes, as NetworkX, GraphML and GML hold a graph."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from bnpci._graph.extension import leaning_by
from bnpci._graph.graph import ARROW, BIDIRECTED, UNDIRECTED, Graph, Link, Name, Node
from bnpci._graph.lags import at_lag, column_of, lag_of, longest_lag

Attributes = Mapping[str, Any]
Arc = tuple[Name, Name, Attributes]


def is_true(value: Any) -> bool:
    return str(value).lower() not in ("none", "false", "no", "0", "0.0", "")


def node_with(attributes: Attributes, alias: str | None = None) -> Node:
    """`latent` and `selected` are dagitty's words, and `observed="no"` is DoWhy's."""
    said = {key for key, value in attributes.items() if is_true(value)}
    if said & {"latent", "unobserved"} or "observed" in attributes.keys() - said:
        return Node("latent", alias)
    return Node("selected" if "selected" in said else "measured", alias)


def written_nodes(graph: Graph) -> dict[Name, Node]:
    """A lag is an attribute of an edge, and so needs no node."""
    return {name: node for name, node in graph.nodes.items() if not lag_of(name)}


def node_attributes(node: Node) -> dict[str, bool]:
    return {} if node.role == "measured" else {node.role: True}


def arcs(graph: Graph) -> Iterator[Arc]:
    """Among directed arcs, any edge but an arrow goes both ways."""
    has_lags = longest_lag(graph) > 0
    for link in graph.links():
        one_way = graph.symmetric or link.marks == ARROW
        for arc in [link] if one_way else [link, link.turned()]:
            attributes: dict[str, Any] = {}
            if evidence := arc.evidence:
                attributes |= {"p_dependent": evidence.p_dependent, "log_bf10": evidence.log_bf10}
            if not graph.symmetric:
                attributes["directed"] = arc.marks == ARROW
            if evidence:
                attributes |= evidence.effects()
            if evidence and evidence.contrast:
                attributes["contrast"] = evidence.contrast
            if evidence and evidence.status:
                attributes["status"] = evidence.status
            if graph.ancestral or arc.marks == BIDIRECTED:
                attributes["marks"] = "".join(arc.marks)
            if arc.lean > 0:
                attributes["leans"] = True
            if has_lags:
                attributes["lag"] = lag_of(arc.source)
            yield column_of(arc.source), arc.target, attributes


def has_parallel_arcs(graph: Graph) -> bool:
    return any(count > 1 for count in Counter(arc[:2] for arc in arcs(graph)).values())


def from_arcs(nodes: Mapping[Name, Node], listed: Iterable[Arc], ancestral: bool) -> Graph:
    """An arc that is not `directed` must come both ways, or else it is an arrow of `to_dag`."""
    graph = Graph()
    listed = [(at_lag(a, attributes.get("lag")), b, attributes) for a, b, attributes in listed]
    graph.ancestral = ancestral
    for name, node in nodes.items():
        graph.add(name, node)
    present = {arc[:2] for arc in listed}
    leaning = {(a, b) for a, b, attributes in listed if is_true(attributes.get("leans"))}
    for a, b, attributes in listed:
        both_ways = (b, a) in present and not is_true(attributes.get("directed", True))
        marks = tuple(attributes.get("marks") or (UNDIRECTED if both_ways else ARROW))
        if len(marks) != 2:
            raise ValueError(f"graph's marks must be two of '-', '>' and 'o', got {marks!r}")
        graph.insert(Link(a, b, marks, ((a, b) in leaning) - ((b, a) in leaning)))
    is_search_result = all({"p_dependent", "directed"} <= arc[2].keys() for arc in listed)
    return as_search_result(graph) if is_search_result else graph


def as_search_result(graph: Graph) -> Graph:
    """A search's arrows need not be a CPDAG's, and version 0.2.0 did not save its best guess."""
    return graph if graph.ancestral or any(e.lean for e in graph.links()) else leaning_by(graph)


def named_by_labels(graph: Graph) -> Graph:
    """Where IDs only number the nodes and each node has its own label, the labels are the names."""
    labels = {name: node.alias for name, node in written_nodes(graph).items()}
    numbered = all(str(name).lstrip("nN").removeprefix("ode").isdigit() for name in labels)
    if not numbered or len(set(labels.values()) - {None}) < len(labels):
        return graph
    named = graph.rebuilt(rename=lambda node: at_lag(labels[column_of(node)], lag_of(node)))
    for name, label in labels.items():
        named.add(label, named.nodes[label]._replace(alias=str(name)))
    return named
