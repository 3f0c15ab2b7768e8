"""Graphs as text. Each format has a file, with its reader beside its writer."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from bnpci._graph.formats import (
    bnlearn,
    dagitty,
    dot,
    edge_list,
    gml,
    graphml,
    matrix,
    record,
    tetrad,
)
from bnpci._graph.formats.cells import IsColumn, rows_in
from bnpci._graph.graph import BIDIRECTED, UNDIRECTED, Graph
from bnpci._support import checks
from bnpci._support.text import printable

_ROLES = ("a latent node", "a selected node")
_ANCESTRAL = "the marks of a MAG or PAG"
_TWO_HEADS, _NO_HEAD = "a bidirected edge", "an undirected edge"


class Format(NamedTuple):
    write: Callable[[Graph], str]
    endings: tuple[str, ...]
    cannot_hold: tuple[str, ...] = ()


FORMATS = {
    "csv": Format(partial(edge_list.write, delimiter=","), (".csv",), _ROLES),
    "tsv": Format(partial(edge_list.write, delimiter="\t"), (".tsv",), _ROLES),
    "json": Format(record.write, (".json",)),
    "dot": Format(dot.write, (".dot", ".gv")),
    "graphml": Format(graphml.write, (".graphml",)),
    "gml": Format(gml.write, (".gml",)),
    "dagitty": Format(dagitty.write, (".dagitty",)),
    "tetrad": Format(tetrad.write, (".txt", ".tetrad")),
    "bnlearn": Format(bnlearn.write, (".bnlearn",), (*_ROLES, _ANCESTRAL, _TWO_HEADS, _NO_HEAD)),
    "matrix": Format(matrix.write, (), (*_ROLES, _ANCESTRAL, _TWO_HEADS)),
}
ENDINGS = {ending: name for name, each in FORMATS.items() for ending in each.endings}


def format_for(path: str | os.PathLike[str], name: str | None) -> str:
    """The named format, or else the one that the file's ending gives."""
    if name is not None:
        return checks.choice("format", name, FORMATS)
    if (name := ENDINGS.get(Path(path).suffix.lower())) is None:
        raise ValueError(
            f"the output's name must end in {', '.join(ENDINGS)}, got {str(path)!r}; a page "
            "comes from report() (--report), and a picture from plot() (--plot)"
        )
    return name


def write(graph: Graph, name: str) -> str:
    """It refuses a graph that the format would change."""
    if len({printable(node) for node in graph.nodes}) < len(graph.nodes):
        raise ValueError("two of the graph's names are the same once they are written as text")
    for feature in _features(graph):
        if feature in FORMATS[name].cannot_hold:
            raise ValueError(f"the {name} format cannot hold {feature}; save as .dagitty or .dot")
    return FORMATS[name].write(graph)


def _features(graph: Graph) -> list[str]:
    present = {
        _ROLES[0]: graph.with_role("latent"),
        _ROLES[1]: graph.with_role("selected"),
        _ANCESTRAL: graph.ancestral,
        _TWO_HEADS: graph.links(BIDIRECTED),
        _NO_HEAD: graph.links(UNDIRECTED),
    }
    return [feature for feature in present if present[feature]]


def read_file(path: Path, is_column: IsColumn) -> Graph:
    content = path.read_bytes()
    utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError(f"the graph in {path} must be UTF-8 text") from None
    if ENDINGS.get(path.suffix.lower()) in ("csv", "tsv"):
        return read_rows(rows_in(text), is_column)
    return read_text(text, is_column)


def read_rows(rows: list[list[str]], is_column: IsColumn) -> Graph:
    if matrix.lacks_names(rows):
        raise ValueError("graph is a matrix with no names; give its columns a header")
    return matrix.read(rows) if matrix.recognises(rows) else edge_list.read(rows, is_column)


def read_text(text: str, is_column: IsColumn) -> Graph:
    """The text itself shows its format."""
    text = text.removeprefix("\ufeff")
    for each in (graphml, tetrad, record, gml, bnlearn, dagitty):
        if each.START.match(text):
            graph: Graph = each.read(text)
            return graph
    if re.match(r"source[,\t]target[,\t]", text):  # Our own cells may hold what DOT does.
        return read_rows(rows_in(text), is_column)
    if re.search(r"[{;]|--|->|<-|@-", text) or not re.search(r"[,\t]", text):
        return dot.read(text)
    return read_rows(rows_in(text), is_column)
