"""An adjacency matrix with names. Rows are causes, as in NetworkX and bnlearn."""

from __future__ import annotations

import itertools
import math

from bnpci._graph.formats.cells import EFFECT_WORDS, delimited
from bnpci._graph.graph import ARROW, UNDIRECTED, Graph, Link
from bnpci._support.text import from_cell

_AGAINST_LEAN = 0.5  # An edge that leans has 1 that way, and this the other way.


def lacks_names(rows: list[list[str]]) -> bool:
    """Whether the rows are a square with a diagonal of zeros, and so have no header."""
    is_square = len(rows) > 2 and all(len(row) == len(rows) for row in rows)
    return is_square and all(_number(row[k]) == 0 and row[k] for k, row in enumerate(rows))


def recognises(rows: list[list[str]]) -> bool:
    """Whether numbers fill a square below the first row."""
    size = len(rows) - 1
    if size < 2 or any(len(row) not in (size, size + 1) for row in rows):
        return False
    square = [row[-size:] for row in rows[1:]]
    if any(math.isnan(_number(cell)) for row in square for cell in row):
        return False
    # Three edges between numbered columns would fill such a square too.
    return size > 2 or len(rows[1]) > size or math.isnan(_number(rows[0][0]))


def _number(cell: str) -> float:
    try:
        return float({"true": "1", "false": "0", "": "0"}.get(cell.strip().lower(), cell))
    except ValueError:
        return math.nan


def read(rows: list[list[str]]) -> Graph:
    size = len(rows) - 1
    names = [from_cell(cell) for cell in rows[0][-size:]]
    labels = [from_cell(row[0]) for row in rows[1:]] if len(rows[1]) > size else names
    if sorted(labels) != sorted(set(names)):
        raise ValueError("graph's matrix must name its rows and its columns alike, each once")
    entry = {
        (a, b): _number(cell)
        for a, row in zip(labels, rows[1:], strict=True)
        for b, cell in zip(names, row[-size:], strict=True)
    }
    if len(rows[0]) > size and rows[0][0].strip().lower() in EFFECT_WORDS:
        entry = {(b, a): value for (a, b), value in entry.items()}
    graph = Graph(names)
    for a, b in itertools.combinations_with_replacement(names, 2):
        forward, back = entry[a, b], entry[b, a]
        if not (forward and back):
            if forward or back:
                graph.join(a, b, ARROW if forward else (ARROW[1], ARROW[0]))
        elif forward == back > 0 or {forward, back} == {1, _AGAINST_LEAN}:
            graph.insert(Link(a, b, UNDIRECTED, (forward > back) - (forward < back)))
        else:
            raise ValueError(
                f"graph's matrix has {forward:g} and {back:g} for {a!r} and {b!r}; causal-learn "
                "and pcalg code marks in different ways, so give the graph object or its text"
            )
    return graph


def write(graph: Graph) -> str:
    entry: dict[object, float] = {}
    for link in graph.links():
        for way in [link] if link.marks == ARROW else [link, link.turned()]:
            entry[way.source, way.target] = _AGAINST_LEAN if way.lean < 0 else 1
    rows = [[str(a), *(entry.get((a, b), 0) for b in graph.nodes)] for a in graph.nodes]
    return delimited([], [["cause", *map(str, graph.nodes)], *rows], ",")
