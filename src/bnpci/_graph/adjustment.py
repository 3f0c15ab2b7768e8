"""Which columns to condition on for the total effect of one on another."""

from __future__ import annotations

from bnpci._graph.extension import canonical_dag
from bnpci._graph.graph import ARROW, BIDIRECTED, HEAD, UNDIRECTED, Graph, Link, Name
from bnpci._graph.lags import longest_lag
from bnpci._graph.paths import reached, separates


def adjustment_set(graph: Graph, cause: Name, effect: Name) -> list[Name]:
    """A minimal set that is valid however the open marks are settled. If there is none, it raises.

    This is the generalised adjustment criterion (Perković, Textor, Kalisch and Maathuis, 2018):
    every causal path starts with a sure arrow, and the set has no descendant of a node on such a
    path, and blocks all the other paths. If any set does, the other possible ancestors do.
    """
    if longest_lag(graph):
        raise ValueError("adjustment sets are not offered for a graph with lags")
    if cause == effect:
        raise ValueError(f"cause and effect must be two columns, got {cause!r} twice")
    about = f"the effect of {cause!r} on {effect!r}"
    for end in (cause, effect):
        if (role := graph.nodes[end].role) != "measured":
            raise ValueError(f"no test can show {about}: {end!r} is {role}")
    unsettled = f"the graph does not settle {about}"
    if graph.ancestral and graph.links(UNDIRECTED):
        raise ValueError(f"{unsettled}: its undirected edges say that the rows were selected")
    if graph.has(effect, cause):
        raise ValueError(f"in this graph {effect!r} causes {cause!r}, so {about} is none")

    upstream = reached(graph, [effect], lambda e: _may_be_cause(e.turned()) and e.target != cause)
    first = [e for e in graph.links_at(cause) if _may_be_cause(e) and e.target in upstream]
    for link in first:
        if link.marks != ARROW:
            raise ValueError(
                f"{unsettled}: the direction between {cause!r} and {link.target!r} is open"
            )
        if graph.ancestral and not _is_visible(graph, link):
            raise ValueError(f"{unsettled}: a hidden cause may join {cause!r} and {link.target!r}")
    causal = reached(
        graph, (e.target for e in first), lambda e: _may_be_cause(e) and e.target != cause
    )
    forbidden = reached(graph, causal & upstream, lambda e: _may_be_cause(e) and e.target != cause)
    selected = graph.with_role("selected")
    for node in forbidden.intersection(selected):
        raise ValueError(f"no set of columns gives {about}: the rows were selected on {node!r}")

    whole = canonical_dag(graph) if graph.ancestral else graph
    starts = {(cause, link.target) for link in first}
    backdoor = whole.rebuilt(
        e for e in whole.links() if e.marks != ARROW or (e.source, e.target) not in starts
    )
    possible = reached(graph, [cause, effect, *selected], lambda e: _may_be_cause(e.turned()))
    chosen = possible.intersection(graph.with_role("measured")) - forbidden - {cause, effect}
    if not separates(backdoor, cause, effect, chosen):
        if graph.has(cause, effect, BIDIRECTED):
            raise ValueError(f"no set of columns gives {about}: a hidden cause joins them")
        if graph.links(UNDIRECTED):
            raise ValueError(f"{unsettled}: no set blocks the other paths in every direction")
        raise ValueError(f"no set of columns gives {about}: none blocks every other path")
    # Causes of the effect go last, since they also make the test more precise.
    for node in sorted(chosen, key=lambda node: (graph.has(node, effect), str(node))):
        if separates(backdoor, cause, effect, chosen - {node}):
            chosen.remove(node)
    return [node for node in graph.nodes if node in chosen]


def _may_be_cause(link: Link) -> bool:
    return link.marks[0] != HEAD


def _is_visible(graph: Graph, arrow: Link) -> bool:
    """Whether an arrow of a MAG or PAG rules out a hidden cause of its ends (Zhang, 2008).

    It does if a node that is not joined to the target has a path into the source, on which every
    other node is a collider and a parent of the target.
    """
    colliders = reached(
        graph, [arrow.source], lambda e: e.marks == BIDIRECTED and graph.has(e.target, arrow.target)
    )
    return any(
        e.marks[0] == HEAD and e.target != arrow.target and not graph.joins(e.target, arrow.target)
        for node in colliders
        for e in graph.links_at(node)
    )
