"""dagitty's text: a dag, pdag, mag or pag, with latent and selected nodes."""

from __future__ import annotations

import re

from bnpci._graph.formats.attributes import node_with
from bnpci._graph.formats.dot import LEANS, lean_attributes
from bnpci._graph.formats.dot_syntax import COMMENT, Parsed
from bnpci._graph.graph import ARROW, CIRCLE, UNDIRECTED, Graph, Link, Name, marks_of
from bnpci._support.text import printable

START = re.compile(rf'(?i)(?>\s|{COMMENT})*+(strict\s+)?(p?dag|[mp]ag)\b\s*([\w.]+|"[^"]*")?\s*\{{')
_ABBREVIATIONS = {"u": "latent", "l": "latent", "s": "selected"}


def read(text: str) -> Graph:
    parsed, graph = Parsed(text, _unquoted), Graph()
    graph.ancestral = parsed.heading in ("mag", "pag")
    for name, attributes in parsed.nodes.items():
        graph.add(name, node_with({_ABBREVIATIONS.get(k, k): v for k, v in attributes.items()}))
    for edge in parsed.edges:
        lean = LEANS.get(edge.attributes.get("leans", ""), 0)
        graph.insert(Link(edge.tail, edge.head, marks_of(edge.operator) or ARROW, lean))
    return graph


def _unquoted(text: str) -> str:
    """Unlike in DOT, two backslashes stay two."""
    return re.sub(r'\\(?:[\r\n]+|("))', lambda match: match[1] or "", text)


def write(graph: Graph) -> str:
    if graph.ancestral:
        kind = "pag" if any(CIRCLE in link.marks for link in graph.links()) else "mag"
    else:
        kind = "pdag" if graph.links(UNDIRECTED) else "dag"
    lines = [f"{kind} {{"]
    for name, node in graph.nodes.items():
        lines.append(_quoted(name) + ("" if node.role == "measured" else f" [{node.role}]"))
    for link in graph.links():
        operator = {ARROW: "->", UNDIRECTED: "--"}.get(
            link.marks, link.symbol().replace(CIRCLE, "@")
        )
        leans = "".join(f" [{each}]" for each in lean_attributes(link))
        lines.append(f"{_quoted(link.source)} {operator} {_quoted(link.target)}{leans}")
    return "\n".join([*lines, "}\n"])


def _quoted(name: Name) -> str:
    text = printable(name)
    if re.fullmatch(r"[A-Za-z0-9_.]+", text) and text.lower() not in (
        "graph",
        "node",
        "edge",
        "subgraph",
    ):
        return text
    # A backslash before a quote would escape it, so an escaped line break comes between them.
    return '"' + re.sub(r'\\(?="|$)', r"\\\\\n", text).replace('"', '\\"') + '"'
