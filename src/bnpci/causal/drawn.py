"""`read_graph`: a causal graph that came from elsewhere, with no data."""

import os
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from bnpci._data.tables import Table
from bnpci._graph import formats
from bnpci._graph.adjustment import adjustment_set
from bnpci._graph.ancestral import pag_of
from bnpci._graph.formats.objects import to_networkx
from bnpci._graph.formats.record import as_plain, from_plain
from bnpci._graph.graph import Graph
from bnpci._graph.lags import lag_of
from bnpci._output.export import write_atomically
from bnpci._output.pictures import graphs
from bnpci._support.pickling import public
from bnpci._support.text import counted, listed, printable
from bnpci._support.warning import ReadingWarning, warn
from bnpci.causal.sources import as_graph

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def read_graph(source: Any) -> "CausalGraph":
    """Take a causal graph from another tool, to convert it or to ask what to adjust for.

    Args:
        source: anything that `check_graph` takes as a graph.

    Returns:
        The graph, which must have no cycle.

    Examples:
        >>> graph = bnpci.read_graph("dag { age -> smoking -> weight; age -> weight }")
        >>> graph.adjustment_set("smoking", "weight")
        ['age']
        >>> graph.save("smoking.gml")
    """
    graph = as_graph(source)
    for text in graph.guesses:
        warn(text, ReadingWarning)
    return CausalGraph(graph)


@public
class CausalGraph:
    """What `read_graph` gives: a DAG, CPDAG, MAG or PAG. Two are equal if nodes and edges are."""

    def __init__(self, _graph: Graph) -> None:
        self._graph = _graph

    @property
    def columns(self) -> tuple[Hashable, ...]:
        """The nodes that are measured."""
        return tuple(node for node in self._graph.with_role("measured") if not lag_of(node))

    @property
    def latent(self) -> tuple[Hashable, ...]:
        return tuple(self._graph.with_role("latent"))

    @property
    def selected(self) -> tuple[Hashable, ...]:
        """The nodes by which the rows were chosen."""
        return tuple(self._graph.with_role("selected"))

    def edges(self) -> list[tuple[Hashable, Hashable, tuple[str, str]]]:
        """Each source and target, with their marks: "-" is a tail, ">" a head and "o" unknown.

        A source in the past is named as in "x(t-1)".
        """
        return [
            (str(link.source) if lag_of(link.source) else link.source, link.target, link.marks)
            for link in self._graph.links()
        ]

    def adjustment_set(self, cause: Any, effect: Any) -> list[Hashable]:
        """As `DiscoveryResult.adjustment_set`."""
        return adjustment_set_by_name(self._graph, cause, effect)

    def pag(self) -> "CausalGraph":
        """What the independences among the measured nodes show of it, as FCI would draw that."""
        return CausalGraph(pag_of(self._graph))

    def to_networkx(self) -> Any:
        """A DiGraph, in which any edge but an arrow goes both ways."""
        return to_networkx(self._graph)

    def save(self, path: str | os.PathLike[str], *, format: str | None = None) -> None:
        """Write the graph, as a result's `save` does. A format that would change it is refused."""
        text = formats.write(self._graph, formats.format_for(path, format))
        write_atomically(path, text.encode())

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """See `bnpci.plot.graph`."""
        return graphs.graph(self, ax=ax, **options)

    def _as_graph(self) -> Graph:
        return self._graph.rebuilt()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CausalGraph) and self._contents() == other._contents()

    def __hash__(self) -> int:
        return hash(self._contents())

    def _contents(self) -> Hashable:
        graph = self._graph
        roles = frozenset((name, node.role) for name, node in graph.nodes.items())
        ends = (
            (e.source, e.target, e.marks, e.lean) for n in graph.nodes for e in graph.links_at(n)
        )
        return roles, frozenset(ends), graph.ancestral

    def __repr__(self) -> str:
        links, nodes = self._graph.links(), counted(len(self._graph.nodes), "node")
        lines = [f"a graph of {nodes} and {counted(len(links), 'edge')}"]
        lines += [printable(f"{link.source} {link.symbol()} {link.target}") for link in links]
        roles = {"latent": self.latent, "selected": self.selected}
        return "\n".join(
            lines + [f"{role}: {listed(names)}" for role, names in roles.items() if names]
        )

    def __getstate__(self) -> dict[str, Any]:
        """Plain values, so that a pickle names no private class."""
        return as_plain(self._graph, lambda name: name)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._graph = from_plain(state)


def node_named(graph: Graph, name: Any) -> Hashable:
    """A name may differ from its node's as it may from a column's."""
    return Table(graph.nodes, lambda _: ()).resolve(name)


def adjustment_set_by_name(graph: Graph, cause: Any, effect: Any) -> list[Hashable]:
    return adjustment_set(graph, node_named(graph, cause), node_named(graph, effect))
