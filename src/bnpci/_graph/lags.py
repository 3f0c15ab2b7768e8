"""A graph of series. Its edges enter the present, from the present or from `Lagged` nodes."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

from bnpci._graph.graph import ARROW, Graph, Link, Name

_WRITTEN = re.compile(r"(.*)\(t-([1-9][0-9]{0,5})\)", re.DOTALL)


@dataclass(frozen=True)
class Lagged:
    column: Name
    lag: int

    def __str__(self) -> str:
        return f"{self.column}(t-{self.lag})"

    def __repr__(self) -> str:
        return repr(str(self))


def at_lag(column: Name, lag: Any) -> Name:
    """`lag` may be a file's text, or nothing."""
    if lag is None or not (text := str(lag).strip()):
        return column
    if not re.fullmatch(r"[0-9]{1,6}(\.0*)?", text):
        raise ValueError(f"graph's lags must be whole numbers from 0, got {lag!r}")
    return Lagged(column, steps) if (steps := int(float(text))) else column


def column_of(node: Name) -> Name:
    return node.column if isinstance(node, Lagged) else node


def lag_of(node: Name) -> int:
    return node.lag if isinstance(node, Lagged) else 0


def longest_lag(graph: Graph) -> int:
    return max(map(lag_of, graph.nodes), default=0)


def present_nodes(graph: Graph) -> list[Name]:
    return list(dict.fromkeys(map(column_of, graph.nodes)))


def _shifted(link: Link, steps: int) -> Link:
    """So many steps into the past."""
    a, b = (at_lag(column_of(end), lag_of(end) + steps) for end in (link.source, link.target))
    return replace(link, source=a, target=b)


def folded(graph: Graph) -> Graph:
    """Names such as "x(t-1)" become lags if "x" is a node, and edges move up to the present."""

    def parsed(name: Name) -> Name:
        written = _WRITTEN.fullmatch(name) if isinstance(name, str) else None
        return at_lag(*written.groups()) if written and written[1] in graph.nodes else name

    if not any(isinstance(parsed(name), Lagged) for name in graph.nodes):
        return graph
    graph = graph.rebuilt(rename=parsed)
    made = Graph(present_nodes(graph))
    made.caption, made.guesses = graph.caption, graph.guesses
    if graph.ancestral or len(graph.with_role("measured")) < len(graph.nodes):
        raise ValueError("a graph with lags can have no hidden causes or selection")
    for link in graph.links():
        steps = lag_of(link.source) - lag_of(link.target)
        if steps < 0 or (steps > 0 and link.marks != ARROW):
            raise ValueError(
                "an edge between two times must be an arrow from the earlier, got "
                f"{link.source} {link.symbol()} {link.target}"
            )
        made.insert(_shifted(link, -lag_of(link.target)))
    return made


def unrolled(graph: Graph) -> Graph:
    """With every column at every time of the window, and each edge wherever it fits."""
    longest = longest_lag(graph)
    columns = present_nodes(graph)
    made = Graph(at_lag(column, lag) for lag in range(longest, -1, -1) for column in columns)
    for link in graph.links():
        for steps in range(longest - lag_of(link.source) + 1):
            made.put(_shifted(link, steps))
    return made
