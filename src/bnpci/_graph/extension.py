"""From a graph with open directions to one DAG that implies the same independences."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from bnpci._graph.graph import ARROW, BIDIRECTED, CIRCLE, OPEN, UNDIRECTED, Graph, Link, Name, Node
from bnpci._graph.paths import causal_order


@dataclass(frozen=True)
class Unnamed:
    """The hidden cause that a bidirected edge stands for, or a selection that others cause."""

    role: str
    ends: tuple[Name, ...]

    def __repr__(self) -> str:
        what = "the hidden cause of" if self.role == "latent" else "the selection on"
        return f"{what} {' and '.join(map(repr, self.ends))}"


def extending_order(graph: Graph) -> tuple[list[Name], list[Name]]:
    """An order that directs the undirected edges, and the nodes at which that adds a fault.

    By Dor and Tarsi (1992): a node can come last, with no new collider, if it has no arrow out and
    its undirected neighbours are joined to all its others. Names break ties.
    """
    left = {node: set(graph.neighbours(node)) for node in graph.nodes}
    children: dict[Name, set[Name]] = {node: set() for node in left}
    undirected: dict[Name, set[Name]] = {node: set() for node in left}
    for node in left:
        for link in graph.links_at(node):
            if link.marks == ARROW or link.lean > 0:
                children[node].add(link.target)
            elif link.marks == UNDIRECTED and not link.lean:
                undirected[node].add(link.target)

    def faults(node: Name) -> tuple[int, int]:
        near = left[node]
        colliders = sum(len(near - left[other]) - 1 for other in undirected[node] & near)
        return len(children[node] & near), colliders

    by_name = sorted(left, key=str, reverse=True)
    order, faulty = [], []
    while by_name:
        last = next((k for k, node in enumerate(by_name) if faults(node) == (0, 0)), None)
        if last is None:
            last = min(range(len(by_name)), key=lambda k: faults(by_name[k]))
            faulty.append(by_name[last])
        order.append(by_name.pop(last))
        for other in left.pop(order[-1]):
            left[other].remove(order[-1])
    return order[::-1], faulty


def directed_by(graph: Graph, order: Sequence[Name]) -> Graph:
    """Each undirected edge becomes an arrow from the earlier node."""
    place = {node: k for k, node in enumerate(order)}

    def direct(link: Link) -> Link:
        if link.marks != UNDIRECTED:
            return link
        first = min(link.source, link.target, key=place.__getitem__)
        return replace(link.seen_from(first), marks=ARROW, lean=0)

    return graph.rebuilt(map(direct, graph.links()))


def leaning_by(graph: Graph, order: Sequence[Name] | None = None) -> Graph:
    """The undirected edges that form a collider in this order lean that way.

    With no order, it is the one that adds the fewest colliders.
    """
    dag = directed_by(graph, extending_order(graph)[0] if order is None else order)

    def lean(link: Link) -> Link:
        if link.marks != UNDIRECTED:
            return link
        way = 1 if dag.has(link.source, link.target) else -1
        cause, effect = (link.source, link.target)[::way]
        collides = dag.parents(effect) - dag.neighbours(cause) - {cause}
        return replace(link, lean=way if collides else 0)

    return graph.rebuilt(map(lean, graph.links()))


def canonical_dag(graph: Graph) -> Graph:
    """A DAG with latent and selected nodes that implies the same independences among the rest.

    A bidirected edge becomes a hidden cause, and an undirected edge of a MAG a selected effect. A
    PAG first becomes one of its MAGs (Zhang, 2008): o-> and -o become arrows, and the o-o edges are
    directed with no new collider.
    """
    dag, unnamed = graph.rebuilt([]), []
    for link in graph.links():
        if link.marks == BIDIRECTED:
            unnamed.append(Unnamed("latent", (link.source, link.target)))
        elif link.marks == UNDIRECTED and graph.ancestral:
            unnamed.append(Unnamed("selected", (link.source, link.target)))
        elif link.marks == OPEN:
            dag.put(replace(link, marks=UNDIRECTED))
        else:
            dag.put(replace(link, marks=ARROW) if CIRCLE in link.marks else link)
    # In a PAG an edge with two heads shields its ends, which its hidden cause would not.
    if not graph.ancestral:
        add_unnamed(dag, unnamed)
    causal_order(dag)
    order, faulty = extending_order(dag)
    if faulty:
        raise ValueError(
            "graph's undirected edges need directions: any would add a collider or a cycle, "
            f"such as at {faulty[0]!r}"
        )
    dag = directed_by(dag, order)
    add_unnamed(dag, unnamed)
    dag.ancestral = False
    return dag


def add_unnamed(graph: Graph, nodes: Sequence[Unnamed]) -> None:
    for node in nodes:
        graph.add(node, Node("latent" if node.role == "latent" else "selected"))
        for end in node.ends:
            graph.join(*((node, end) if node.role == "latent" else (end, node)))
