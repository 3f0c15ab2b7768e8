"""bnlearn's model strings, such as [a][c][b|a:c]."""

from __future__ import annotations

import re

from bnpci._graph.graph import Graph, Name
from bnpci._graph.paths import causal_order
from bnpci._support.text import printable

START = re.compile(r"\s*\[")
_FAMILY = re.compile(r"\s*\[([^\[\]|:]+)(?:\|([^\[\]|]+))?\]")


def read(text: str) -> Graph:
    parents: dict[str, list[str]] = {}
    at, text = 0, text.rstrip()
    while at < len(text):
        if not (family := _FAMILY.match(text, at)):
            raise ValueError(f"graph has {text[at:][:20]!r} where [node|parent:parent] should be")
        if family[1] in parents:
            raise ValueError(f"graph's model string lists {family[1]!r} twice")
        parents[family[1]], at = family[2].split(":") if family[2] else [], family.end()
    graph = Graph(parents)
    for child, own in parents.items():
        for parent in own:
            if parent not in parents:
                raise ValueError(
                    f"graph's model string has the parent {parent!r}, but not its node"
                )
            graph.join(parent, child)
    return graph


def write(graph: Graph) -> str:
    def family(node: Name) -> str:
        parents = ":".join(
            _name(other) for other in graph.neighbours(node) if graph.has(other, node)
        )
        return f"[{_name(node)}|{parents}]" if parents else f"[{_name(node)}]"

    return "".join(map(family, causal_order(graph))) + "\n"


def _name(name: Name) -> str:
    if re.search(r"[\[\]|:]|^$", text := printable(name)):
        raise ValueError(
            f"a model string cannot hold the name {name!r}, with a bracket, bar or colon"
        )
    return text
