"""GraphML, as NetworkX, igraph, Gephi and yEd write it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from bnpci._graph.formats import attributes as common
from bnpci._graph.graph import CIRCLE, HEAD, TAIL, Graph, Name, Node
from bnpci._support.text import printable

START = re.compile(r"\s*<(\?xml|graphml|!)")
_TYPES = {float: "double", bool: "boolean", int: "int", str: "string"}
_YED_MARKS = {"none": TAIL, "transparent_circle": CIRCLE}


def read(text: str) -> Graph:
    if "<!ENTITY" in text:
        raise ValueError("graph must not declare XML entities")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise ValueError(f"graph is not sound XML: {error}") from None
    if len(graphs := root.findall("{*}graph")) != 1:
        raise ValueError(f"a GraphML file must hold one graph, got {len(graphs)}")
    if root.find(".//{*}hyperedge") is not None:
        raise ValueError("graph must not have a hyperedge")
    keys = {key.get("id"): key for key in root.findall("{*}key")}

    def data(element: Element, kind: str) -> dict[str, str]:
        own = [key for key in keys.values() if key.get("for", "all") in (kind, "all")]
        texts = {key: default for key in own if (default := key.findtext("{*}default"))}
        texts |= {keys.get(d.get("key"), d): d.text or "" for d in element.findall("{*}data")}
        return {
            key.get("attr.name", key.get("id", "")): text.strip() for key, text in texts.items()
        }

    nodes: dict[Name, Node] = {}
    for node in root.iterfind(".//{*}node"):
        if node.find("{*}graph") is None:  # The others are groups.
            found = data(node, "node")
            label = found.get("name") or found.get("label") or node.findtext(".//{*}NodeLabel")
            nodes[_required(node, "id")] = common.node_with(found, label or None)

    def arcs() -> Iterator[common.Arc]:
        for graph in root.iterfind(".//{*}graph"):
            by_default = graph.get("edgedefault") != "undirected"
            for edge in graph.findall("{*}edge"):
                found = data(edge, "edge")
                if (arrows := edge.find(".//{*}Arrows")) is not None:
                    shapes = (arrows.get(end, "none") for end in ("source", "target"))
                    found["marks"] = "".join(_YED_MARKS.get(shape, HEAD) for shape in shapes)
                elif not common.is_true(edge.get("directed", by_default)):
                    found = {"marks": found.get("marks", TAIL + TAIL)}
                yield _required(edge, "source"), _required(edge, "target"), found

    ancestral = common.is_true(data(graphs[0], "graph").get("ancestral"))
    return common.named_by_labels(common.from_arcs(nodes, arcs(), ancestral))


def _required(element: Element, name: str) -> str:
    if (value := element.get(name)) is None:
        raise ValueError(f"graph has a GraphML {element.tag.rpartition('}')[2]} with no {name}")
    return value


def write(graph: Graph) -> str:
    add = ElementTree.SubElement
    root = Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    body = Element("graph", edgedefault="undirected" if graph.symmetric else "directed")
    keys = {"p_dependent": ("edge", "double"), "log_bf10": ("edge", "double")}
    keys["directed"] = ("edge", "boolean")

    def describe(element: Element, attributes: Any) -> None:
        for name, value in attributes.items():
            keys[name] = (
                element.tag,
                next(t for kind, t in _TYPES.items() if isinstance(value, kind)),
            )
            add(element, "data", key=name).text = str(value).lower()

    describe(body, {"ancestral": True} if graph.ancestral else {})
    for name, node in common.written_nodes(graph).items():
        describe(add(body, "node", id=printable(name)), common.node_attributes(node))
    for source, target, attributes in common.arcs(graph):
        describe(add(body, "edge", source=printable(source), target=printable(target)), attributes)
    for name, (owner, kind) in sorted(keys.items(), key=lambda key: key[0] == "status"):
        add(root, "key", {"id": name, "for": owner, "attr.name": name, "attr.type": kind})
    root.append(body)
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"
