"""Graphviz's DOT. An edge means what Graphviz would draw."""

from __future__ import annotations

import html
import re

from bnpci._graph.formats.attributes import (
    as_search_result,
    named_by_labels,
    node_with,
    written_nodes,
)
from bnpci._graph.formats.dot_syntax import Html, Parsed, Statement
from bnpci._graph.graph import (
    ARROW,
    CIRCLE,
    HEAD,
    STATUS_STYLES,
    TAIL,
    UNDIRECTED,
    Graph,
    Link,
    Marks,
    Name,
    marks_of,
)
from bnpci._graph.lags import at_lag, column_of, lag_of, longest_lag
from bnpci._support.text import printable

_SHAPES = {TAIL: "none", HEAD: "normal", CIRCLE: "odot"}
# Whether an edge's tail and its head get their arrow shapes.
_DIRECTIONS = {"forward": (0, 1), "back": (1, 0), "both": (1, 1), "none": (0, 0)}
LEANS = {"forward": 1, "back": -1}


def read(text: str) -> Graph:
    parsed, graph = Parsed(text, _unquoted), Graph()
    graph.ancestral = parsed.attributes.get("ancestral") == "true"
    edges = [edge for edge in parsed.edges if not _is_invisible(edge.attributes)]
    joined = {end for edge in edges for end in (edge.tail, edge.head)}
    for name, attributes in parsed.nodes.items():
        if name in joined or not _is_invisible(attributes):
            graph.add(_plain(name), node_with(attributes, _label(attributes)))
    for edge in edges:
        lean = LEANS.get(edge.attributes.get("leans", ""), 0)
        source = at_lag(_plain(edge.tail), edge.attributes.get("lag"))
        graph.insert(Link(source, _plain(edge.head), _marks(edge), lean))
    has_evidence = all("label" in edge.attributes for edge in edges)
    if (parsed.heading, parsed.title) == ("digraph", "bnpci") and has_evidence:
        return as_search_result(graph)
    return named_by_labels(graph)


def _unquoted(text: str) -> str:
    """As Graphviz shows it: a backslash joins lines or escapes, and entities need a semicolon."""
    text = re.sub(r'\\(?:\r?\n|(["\\]))', lambda match: match[1] or "", text)
    return re.sub(r"&#?\w+;", lambda match: _entity(match[0]), text)


def _entity(text: str) -> str:
    decoded = html.unescape(text)
    return decoded if len(decoded) == 1 else text


def _plain(name: str) -> str:
    return html.unescape(re.sub(r"<[^>]*>", "", name)) if isinstance(name, Html) else name


def _label(attributes: dict[str, str]) -> str | None:
    label = attributes.get("label", r"\N")
    return None if r"\N" in label else re.sub(r"\\[nlr]", " ", _plain(label)).strip() or None


def _is_invisible(attributes: dict[str, str]) -> bool:
    return bool(re.search(r"\binvis(ible)?\b", attributes.get("style", "")))


def _marks(edge: Statement) -> Marks:
    written = marks_of(edge.operator) or ARROW
    drawn = _DIRECTIONS.get(edge.attributes.get("dir", ""))
    if drawn is None and written != ARROW:
        return written

    def mark(attribute: str, is_drawn: int) -> str:
        shape = edge.attributes.get(attribute) if is_drawn else "none"
        return {"none": TAIL, "odot": CIRCLE}.get(shape or "", HEAD)

    at_tail, at_head = drawn or _DIRECTIONS["forward"]
    return mark("arrowtail", at_tail), mark("arrowhead", at_head)


def write(graph: Graph) -> str:
    kind, operator = ("graph", "--") if graph.symmetric else ("digraph", "->")
    lines = [f"{kind} bnpci {{"]
    for name, node in written_nodes(graph).items():
        role = "" if node.role == "measured" else f" [{node.role}=true, style=dashed]"
        lines.append(f"  {_quoted(name)}{role};")
    if graph.ancestral:
        lines.append("  ancestral=true;")
    if graph.caption:
        lines.append(f"  label={_quoted(graph.caption)};")
    has_lags = longest_lag(graph) > 0
    for link in graph.links():
        lag = [f'lag={lag_of(link.source)}, xlabel="lag {lag_of(link.source)}"'] * has_lags
        attributes = ", ".join(_edge_attributes(link, graph.symmetric) + lag)
        ends = f"{_quoted(column_of(link.source))} {operator} {_quoted(link.target)}"
        lines.append(f"  {ends} [{attributes}];" if attributes else f"  {ends};")
    return "\n".join([*lines, "}\n"])


def _quoted(name: Name) -> str:
    text = printable(name).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
    return f'"{text}"'


def lean_attributes(link: Link) -> list[str]:
    return [f"leans={word}" for word, lean in LEANS.items() if lean == link.lean]


def _edge_attributes(link: Link, symmetric: bool) -> list[str]:
    evidence = link.evidence
    attributes = [f'label="{evidence.p_dependent:.2f}"'] if evidence else []
    if link.marks == UNDIRECTED:
        attributes += [] if symmetric else ["dir=none", *lean_attributes(link)]
    elif link.marks != ARROW:
        tail, head = (_SHAPES[mark] for mark in link.marks)
        attributes += ["dir=both", f"arrowtail={tail}", f"arrowhead={head}", *lean_attributes(link)]
    if evidence and evidence.status:
        attributes.append('color="{}", style={}'.format(*STATUS_STYLES[evidence.status]))
    if evidence and evidence.contrast:
        attributes.append(f"contrast={_quoted(evidence.contrast)}")
    effects = evidence.effects() if evidence else {}
    return attributes + [f'{name}="{value:.4f}"' for name, value in effects.items()]
