"""Files of results, in which users' names stay text."""

from __future__ import annotations

import csv
import errno
import io
import json
import math
import os
import shutil
import tempfile
import uuid
from collections.abc import Callable, Hashable, Iterator
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from bnpci._output.text import printable
from bnpci._output.views import STATUS_STYLES, GraphView


def require_writable(path: str | os.PathLike[str]) -> None:
    """Raises now what `write_atomically` would raise after the work."""
    target = Path(path).resolve()
    try:
        if target.is_dir():
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        tempfile.TemporaryFile(dir=target.parent).close()
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    target = Path(path).resolve()
    temporary = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with temporary.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        temporary.unlink(missing_ok=True)


def effects_of(edge: Any) -> dict[str, float]:
    known = {"strength": edge.strength, "correlation": edge.correlation}
    return {name: value for name, value in known.items() if value is not None}


def arcs(result: GraphView) -> Iterator[tuple[Hashable, Hashable, dict[str, Any]]]:
    """Each edge with its attributes. In a directed graph an undirected edge comes both ways."""
    statuses = result._statuses()
    for edge in result.edges():
        attributes: dict[str, Any] = {"p_dependent": edge.p_dependent, "log_bf10": edge.log_bf10}
        if result._is_directed():
            attributes["directed"] = edge.directed
        attributes |= effects_of(edge)
        if statuses:
            attributes["status"] = statuses[edge[:2]]
        yield edge.source, edge.target, attributes
        if result._is_directed() and not edge.directed:
            yield edge.target, edge.source, attributes


def _as_cell(value: Any) -> Any:
    if isinstance(value, list):
        value = "; ".join(map(str, value))
    # The apostrophe is how spreadsheets mark text that would otherwise be a formula.
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    return "" if isinstance(value, float) and math.isnan(value) else value


def _delimited(result: GraphView, effects: bool, delimiter: str) -> str:
    frame, text = result.to_frame(effects=effects), io.StringIO()
    writer = csv.writer(
        text, delimiter=delimiter, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n"
    )
    text.write(delimiter.join(frame.columns) + "\n")
    writer.writerows(map(_as_cell, row) for row in frame.itertuples(index=False))
    return text.getvalue()


def _json(result: GraphView, _effects: bool) -> str:
    return json.dumps(result.to_dict(), indent=1, allow_nan=False) + "\n"


def _dot(result: GraphView, _effects: bool) -> str:
    def quoted(name: Hashable) -> str:
        text = printable(name).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
        return f'"{text}"'

    kind, link = ("digraph", "->") if result._is_directed() else ("graph", "--")
    lines = [f"{kind} bnpci {{", *(f"  {quoted(name)};" for name in result.columns)]
    if caption := result._caption():
        lines.append(f"  label={quoted(caption)};")
    statuses = result._statuses()
    for edge in result.edges():
        style = ", dir=none" if result._is_directed() and not edge.directed else ""
        if statuses:
            style += ', color="{}", style={}'.format(*STATUS_STYLES[statuses[edge[:2]]])
        style += "".join(f', {name}="{value:.4f}"' for name, value in effects_of(edge).items())
        ends = f"{quoted(edge.source)} {link} {quoted(edge.target)}"
        lines.append(f'  {ends} [label="{edge.p_dependent:.2f}"{style}];')
    return "\n".join([*lines, "}\n"])


def _graphml(result: GraphView, _effects: bool) -> str:
    add = ElementTree.SubElement
    root = ElementTree.Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    kinds = {"p_dependent": "double", "log_bf10": "double", "directed": "boolean"}
    kinds |= {name: "double" for edge in result.edges() for name in effects_of(edge)}
    for name, kind in (kinds | ({"status": "string"} if result._statuses() else {})).items():
        add(root, "key", {"id": name, "for": "edge", "attr.name": name, "attr.type": kind})
    graph = add(root, "graph", edgedefault="directed" if result._is_directed() else "undirected")
    for column in result.columns:
        add(graph, "node", id=printable(column))
    for source, target, attributes in arcs(result):
        edge = add(graph, "edge", source=printable(source), target=printable(target))
        for name, value in attributes.items():
            add(edge, "data", key=name).text = str(value).lower()
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"


_WRITERS: dict[str, Callable[[GraphView, bool], str]] = {
    ".csv": partial(_delimited, delimiter=","),
    ".tsv": partial(_delimited, delimiter="\t"),
    ".json": _json,
    ".dot": _dot,
    ".gv": _dot,
    ".graphml": _graphml,
}


def writer_for(path: str | os.PathLike[str]) -> Callable[[GraphView, bool], str]:
    if (writer := _WRITERS.get(Path(path).suffix.lower())) is None:
        raise ValueError(f"the output's name must end in {', '.join(_WRITERS)}, got {str(path)!r}")
    return writer


def save(result: GraphView, path: str | os.PathLike[str], effects: bool) -> None:
    write_atomically(path, writer_for(path)(result, effects).encode())
