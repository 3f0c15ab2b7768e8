"""The JSON that our results are saved as."""

from __future__ import annotations

import json
import re
from typing import Any

from bnpci._graph.formats.attributes import as_search_result
from bnpci._graph.graph import ARROW, UNDIRECTED, Graph, Link, Node
from bnpci._graph.lags import at_lag, column_of, lag_of
from bnpci._support.text import plain_name

START = re.compile(r'\s*\{\s*"[^"]*"\s*:\s*["\[{\d]')


def read(text: str) -> Graph:
    try:
        saved = json.loads(text)
        graph = from_plain(saved.get("graph", saved))
    except (json.JSONDecodeError, RecursionError) as error:
        raise ValueError(f"graph is not sound JSON: {error}") from None
    except (KeyError, TypeError, AttributeError):
        raise ValueError(
            "graph's JSON must have columns and edges, as discover and check_graph save them"
        ) from None
    return as_search_result(graph) if "n_tests" in saved else graph


def write(graph: Graph) -> str:
    return json.dumps(as_plain(graph), indent=1) + "\n"


def as_plain(graph: Graph, name: Any = plain_name) -> dict[str, Any]:
    """Lists and dicts of names and marks, with no evidence. `name` gives each node's value."""
    return {
        "columns": [name(node) for node in graph.with_role("measured") if not lag_of(node)],
        "latent": [name(node) for node in graph.with_role("latent")],
        "selected": [name(node) for node in graph.with_role("selected")],
        "ancestral": graph.ancestral,
        "edges": [
            {
                "source": name(column_of(e.source)),
                "target": name(e.target),
                "marks": list(e.marks),
                "lean": e.lean,
            }
            | ({"lag": lag_of(e.source)} if lag_of(e.source) else {})
            for e in graph.links()
        ],
    }


def from_plain(plain: Any) -> Graph:
    graph = Graph(plain["columns"])
    graph.ancestral = bool(plain.get("ancestral"))
    for role in ("latent", "selected"):
        for name in plain.get(role, ()):
            graph.add(name, Node(role))
    for edge in plain["edges"]:
        at_source, at_target = edge.get("marks") or (ARROW if edge["directed"] else UNDIRECTED)
        graph.insert(
            Link(
                at_lag(edge["source"], edge.get("lag")),
                edge["target"],
                (at_source, at_target),
                edge.get("lean", 0),
            )
        )
    return graph
