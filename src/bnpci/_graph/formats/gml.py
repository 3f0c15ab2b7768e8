"""GML, as NetworkX, DoWhy and igraph write it."""

from __future__ import annotations

import html
import re
from typing import Any

from bnpci._graph.formats import attributes as common
from bnpci._graph.graph import TAIL, Graph, Name, Node
from bnpci._support.text import printable

START = re.compile(
    r'(?>\s|#[^\n]*|(?:Creator|Version)\s+(?:"[^"]*"|\S+))*+graph\s*\[\s*\w+(?:\s*\[|\s+[^=\s])'
)
_TOKEN = re.compile(r'#[^\n]*|("[^"]*"|[\[\]]|[^\s\[\]]+)')
Entries = list[tuple[str, Any]]  # A value is text, or entries.


def read(text: str) -> Graph:
    graphs = _lists(_parsed(text), "graph")
    if len(graphs) != 1:
        raise ValueError(f"a GML file must hold one graph, got {len(graphs)}")
    settings, names = dict(graphs[0]), {}
    nodes: dict[Name, Node] = {}
    for node in map(dict, _lists(graphs[0], "node")):
        name = _text(node, next((key for key in ("name", "label") if key in node), "id"), "node")
        if name in nodes:
            raise ValueError(f"graph has two GML nodes named {name!r}")
        names[_text(node, "id", "node")], nodes[name] = name, common.node_with(node)
    arcs = []
    for edge in map(dict, _lists(graphs[0], "edge")):
        ends = [_text(edge, end, "edge") for end in ("source", "target")]
        for unknown in set(ends) - names.keys():
            raise ValueError(f"graph has a GML edge at {unknown!r}, which is no node's id")
        is_directed = common.is_true(settings.get("directed"))
        arcs.append((names[ends[0]], names[ends[1]], edge if is_directed else {"marks": TAIL * 2}))
    return common.from_arcs(nodes, arcs, common.is_true(settings.get("ancestral")))


def _parsed(text: str) -> Entries:
    stack: list[Entries] = [[]]
    tokens = filter(None, _TOKEN.findall(text))
    for key in tokens:
        if key == "]" and len(stack) > 1:
            stack.pop()
        elif not key.isidentifier() or (value := next(tokens, "]")) == "]":
            raise ValueError(f"graph has {key!r} where a GML key and its value should be")
        elif value == "[":
            stack.append([])
            stack[-2].append((key, stack[-1]))
        else:
            stack[-1].append((key, re.sub(r"&#?\w+;", _character, value.strip('"'))))
    if len(stack) > 1:
        raise ValueError("graph ends where a closing ] should be")
    return stack[0]


def _character(entity: re.Match[str]) -> str:
    return html.unescape(entity[0])


def _lists(entries: Entries, wanted: str) -> list[Entries]:
    return [value for key, value in entries if key == wanted and isinstance(value, list)]


def _text(entries: dict[str, Any], key: str, owner: str) -> str:
    if not isinstance(value := entries.get(key), str):
        raise ValueError(f"graph has a GML {owner} with no {key}")
    return value


def write(graph: Graph) -> str:
    settings = {
        "directed": not graph.symmetric,
        "multigraph": common.has_parallel_arcs(graph),
        "ancestral": graph.ancestral,
    }
    lines = [f"{key} {_value(on)}" for key, on in settings.items() if on or key == "directed"]
    nodes = common.written_nodes(graph)
    ids = {name: k for k, name in enumerate(nodes)}
    for name, node in nodes.items():
        lines.append(
            _list(
                "node", {"id": ids[name], "label": printable(name)} | common.node_attributes(node)
            )
        )
    for a, b, attributes in common.arcs(graph):
        lines.append(_list("edge", {"source": ids[a], "target": ids[b], **attributes}))
    return "\n  ".join(["graph [", *lines]) + "\n]\n"


def _list(key: str, entries: dict[str, Any]) -> str:
    return f"{key} [ {' '.join(f'{name} {_value(value)}' for name, value in entries.items())} ]"


def _value(value: float | str) -> str:
    """GML is ASCII, and its real numbers need a point."""
    if isinstance(value, str):
        return '"' + re.sub(r'[^ -~]|["&]', lambda match: f"&#{ord(match[0])};", value) + '"'
    return f"{value:.16E}" if isinstance(value, float) else str(int(value))
