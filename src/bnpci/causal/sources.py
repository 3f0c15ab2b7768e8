"""A user's own graph, from whatever form it has, and its nodes as columns of a table."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable
from numbers import Real
from pathlib import Path
from typing import Any

from bnpci._analyses import screening
from bnpci._data.convert import library_of
from bnpci._data.tables import Table
from bnpci._engine.methods import Adaptive
from bnpci._graph import formats
from bnpci._graph.formats import objects
from bnpci._graph.formats.cells import IsColumn, rows_in
from bnpci._graph.graph import ARROW, UNDIRECTED, Graph, Link, Name, Node
from bnpci._graph.lags import at_lag, column_of, folded, lag_of
from bnpci._graph.paths import causal_order
from bnpci._support.text import printable

_LONGEST_PATH = 4096


def as_graph(source: Any, table: Table | None = None) -> Graph:
    """The table only helps to tell a header from an edge."""
    is_column = None if table is None else lambda name: _column(table, name) is not None
    graph = folded(_read(source, is_column))
    graph.symmetric = False
    causal_order(graph)
    return graph


def _read(source: Any, is_column: IsColumn) -> Graph:
    if isinstance(source, os.PathLike) or _is_path(source):
        return formats.read_file(Path(source), is_column)
    if isinstance(source, str):
        return formats.read_text(source, is_column)
    if hasattr(source, "_as_graph"):
        own: Graph = source._as_graph()
        return own
    if objects.is_networkx(source):
        return objects.from_networkx(source)
    if found := objects.in_causal_learn(source):
        return objects.from_causal_learn(found)
    if library_of(source) == "pandas" and hasattr(source, "columns"):
        is_matrix = set(source.index) == set(source.columns)
        return formats.read_rows(rows_in(_as_text(source, is_matrix)), is_column)
    if isinstance(source, Iterable) and not hasattr(source, "keys"):
        return _from_pairs(list(source))
    raise TypeError(
        "graph must be (cause, effect) pairs, a graph of NetworkX, pgmpy or causal-learn, or the "
        f"text or path of a graph's file, got {type(source).__name__}"
    )


def _as_text(frame: Any, with_index: bool) -> str:
    if "given" in frame and not with_index:  # as our results have it
        frame = frame.assign(given=["; ".join(map(str, names)) for names in frame["given"]])
    return str(frame.to_csv(index=with_index))


def _is_path(source: Any) -> bool:
    if not isinstance(source, str) or "\n" in source or len(source) > _LONGEST_PATH:
        return False
    return Path(source).suffix.lower() in formats.ENDINGS or os.path.isfile(source)  # noqa: PTH113


def _from_pairs(edges: list[Any]) -> Graph:
    graph = Graph()
    for edge in edges:
        if hasattr(edge, "marks"):
            source = at_lag(edge.source, getattr(edge, "lag", 0))
            graph.insert(Link(source, edge.target, edge.marks, getattr(edge, "_lean", 0)))
        elif hasattr(edge, "directed"):
            graph.join(edge[0], edge[1], ARROW if edge.directed else UNDIRECTED)
        elif _is_pair(edge):
            cause, effect, *lag = edge
            graph.join(at_lag(cause, lag[0]) if lag else cause, effect)
        else:
            raise ValueError(f"graph must hold (cause, effect) pairs, or with a lag, got {edge!r}")
    return graph


def _is_pair(edge: Any) -> bool:
    """Whether it is a cause and an effect, perhaps with a number that is the lag."""
    if isinstance(edge, str) or not hasattr(edge, "__len__"):
        return False
    return len(edge) == 2 or (len(edge) == 3 and isinstance([*edge][2], Real))


def _column(table: Table, name: Name) -> Hashable | None:
    """Our own exports spell out a name's control characters."""
    try:
        return table.resolve(name)
    except ValueError:
        return next((column for column in table.names if printable(column) == name), None)


def on_columns(graph: Graph, table: Table) -> Graph:
    """The graph, with the table's own name for each measured node."""
    graph = _with_measured_selections(graph, table)
    measured = [name for name in graph.with_role("measured") if not lag_of(name)]
    columns = {name: _column(table, name) for name in measured}
    aliases = {name: alias for name in measured if (alias := graph.nodes[name].alias)}
    columns |= {name: _column(table, aliases[name]) for name in aliases if columns[name] is None}
    guesses = []
    numbered = {f"X{k}": name for k, name in enumerate(table.names, 1)}
    if set(columns.values()) == {None} and columns.keys() == numbered.keys():  # as in causal-learn
        columns = dict(numbered)
        guesses.append(
            f"the graph's nodes X1 to X{len(numbered)} were taken as the columns in order"
        )
    for name in measured:
        if columns[name] is None:
            table.resolve(name)  # which raises, with the nearest names
    renamed = graph.rebuilt(rename=lambda n: at_lag(columns.get(column_of(n), n), lag_of(n)))
    renamed.guesses += guesses
    return renamed


def _varies(table: Table, name: Name) -> bool:
    if (column := _column(table, name)) is None:
        return False
    return bool(screening.usable_columns(table, [column], Adaptive())[0])


def _with_measured_selections(graph: Graph, table: Table) -> Graph:
    """A selected node that varies in the table blocks no path, so a child takes its role."""
    graph = graph.rebuilt()
    for name in graph.with_role("selected"):
        if _varies(table, name):
            graph.add(name, Node())
            graph.add(selection := f"selection on {name}", Node("selected"))
            graph.join(name, selection)
    return graph
