"""The text in which Tetrad saves a graph, and causal-learn prints one."""

from __future__ import annotations

import re
from dataclasses import replace

from bnpci._graph.graph import Graph, Link, Name, Node, Role, marks_of
from bnpci._support.text import printable

START = re.compile(r"\s*Graph Nodes:")
_BRACKETS: dict[Role, str] = {"latent": "()", "selected": "[]"}
_EDGE = re.compile(r"(?:\d+\.\s+)?(.+?)\s+([-<o]-[->o])\s+(.+)")
# Tetrad passes over attributes that it does not know.
_LEANING, _ANCESTRAL = "Leaning: ", "Ancestral: true"


def read(text: str) -> Graph:
    graph, section, leaning = Graph(), "", set()
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if line.endswith(":") and not _EDGE.match(line):
            section = line
        elif line and section == "Graph Nodes:":
            for name in filter(None, map(str.strip, line.split(";" if ";" in line else ","))):
                role = next(
                    (r for r, ends in _BRACKETS.items() if name[0] + name[-1] == ends), None
                )
                graph.add(name[1:-1] if role else name, Node(role or "measured"))
        elif line and section == "Graph Edges:":
            graph.insert(_edge(line, number, graph))
        elif line.startswith(_LEANING):
            link = _edge(line.removeprefix(_LEANING), number, graph)
            leaning.add((link.source, link.target))
        graph.ancestral |= line == _ANCESTRAL
    return graph.rebuilt(
        replace(e, lean=((e.source, e.target) in leaning) - ((e.target, e.source) in leaning))
        for e in graph.links()
    )


def _edge(line: str, number: int, graph: Graph) -> Link:
    match = _EDGE.fullmatch(line)
    if match and (marks := marks_of(match[2])):
        # Properties such as "dd nl", or shares of resamples, may follow the second name.
        target = match[3] if match[3] in graph.nodes else match[3].split()[0]
        if match[1] in graph.nodes and target in graph.nodes:
            return Link(match[1], target, marks)
    raise ValueError(f"graph has {line!r} on line {number}, where an edge of its nodes should be")


def write(graph: Graph) -> str:
    nodes = (
        _name(name).join(_BRACKETS.get(node.role, ("", ""))) for name, node in graph.nodes.items()
    )
    lines = ["Graph Nodes:", ";".join(nodes), "", "Graph Edges:"]
    attributes = [_ANCESTRAL] if graph.ancestral else []
    for number, link in enumerate(graph.links(), 1):
        ends = [_name(link.source), _name(link.target)]
        lines.append(f"{number}. {ends[0]} {link.symbol()} {ends[1]}")
        if link.lean:
            attributes.append(_LEANING + " --> ".join(ends[:: link.lean]))
    return "\n".join([*lines, "", *["Graph Attributes:"] * bool(attributes), *attributes]) + "\n"


def _name(name: Name) -> str:
    if re.search(r"[\s;,]|^[(\[]|^$|:$", text := printable(name)):
        raise ValueError(
            f"Tetrad cannot read the name {name!r}: a name has no space, comma or semicolon, no "
            "bracket first and no colon last"
        )
    return text
