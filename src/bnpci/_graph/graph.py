"""The graph that every search, check, export and picture uses."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, KeysView
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

Name = Any  # a column's name, or in a search its position
Marks = tuple[str, str]  # at an edge's source and at its target
TAIL, HEAD, CIRCLE = "-", ">", "o"
ARROW, UNDIRECTED, BIDIRECTED = (TAIL, HEAD), (TAIL, TAIL), (HEAD, HEAD)
OPEN = (CIRCLE, CIRCLE)
_MARKS = (TAIL, CIRCLE, HEAD)  # An edge is stored with the earlier of these at its source.

# A latent node was not measured. All the rows have one value of a selected node.
Role = Literal["measured", "latent", "selected"]


class Node(NamedTuple):
    role: Role = "measured"
    alias: str | None = None  # a file's other name for it, which may be that of the column


class Evidence(NamedTuple):
    """What a result knows about one of its edges."""

    p_dependent: float
    log_bf10: float
    strength: float | None = None
    correlation: float | None = None
    sign: int = 0
    status: str | None = None  # from `check_graph`
    p_edge: float | None = None  # from a search that weighs whole graphs
    contrast: str | None = None  # in words, from `pairwise`

    def effects(self) -> dict[str, float]:
        known = {"strength": self.strength, "correlation": self.correlation}
        return {name: value for name, value in known.items() if value is not None}


# The colour and line of each status of an edge, as both Graphviz and Matplotlib name them.
STATUS_STYLES = {
    "supported": ("#4d4d4d", "solid"),
    "missing": ("#b2182b", "dashed"),
    "unsupported": ("#2166ac", "dotted"),
    "undecided": ("#aaaaaa", "dotted"),
}


@dataclass(frozen=True)
class Link:
    """An edge, with a mark at each end.

    Undirected edges are taken to form no collider, as in a CPDAG. Where a search's best guess has a
    collider that it is not sure of, `lean` keeps it: 1 toward the target, and -1 toward the source.
    """

    source: Name
    target: Name
    marks: Marks = ARROW
    lean: int = 0
    evidence: Evidence | None = None
    lags: tuple[int, ...] = ()  # those that it stands for, in a picture of series

    def turned(self) -> Link:
        """The same edge, written from its other end."""
        return Link(self.target, self.source, self.marks[::-1], -self.lean, self.evidence)

    def with_evidence(self, **fields: Any) -> Link:
        """With these fields of its evidence changed, if it has any."""
        return replace(self, evidence=self.evidence and self.evidence._replace(**fields))

    def seen_from(self, node: Name) -> Link:
        return self if self.source == node else self.turned()

    def symbol(self) -> str:
        """As Tetrad and causal-learn write it, such as o->."""
        return self.marks[0].replace(HEAD, "<") + "-" + self.marks[1]


def marks_of(symbol: str) -> Marks | None:
    """From a symbol of Tetrad or dagitty, such as -->, <-> or @->. None if it is no symbol."""
    ends = symbol.replace("@", CIRCLE)
    if len(ends) not in (2, 3) or ends[1:-1] not in ("", TAIL) or TAIL not in ends:
        return None
    return (
        (ends[0].replace("<", HEAD), ends[-1]) if ends[0] in "-<o" and ends[-1] in "->o" else None
    )


def in_words(source: Name, target: Name, marks: Marks) -> str:
    """What an edge says in a graph that allows for hidden causes."""
    return {
        ARROW: f"{source} causes {target}, perhaps indirectly",
        BIDIRECTED: "a hidden cause joins them",
        (CIRCLE, HEAD): f"{target} does not cause {source}",
        OPEN: "linked, direction unknown",
        UNDIRECTED: "both affect which rows were selected",
        (TAIL, CIRCLE): f"{source} causes {target}, or the selection of rows",
    }[marks]


class Graph:
    """Nodes, and at most one edge between two of them besides a bidirected one.

    Attributes:
        ancestral: whether it is a MAG or a PAG. An arrow then allows for hidden causes, and an
            undirected edge stands for selection and not for an unknown direction.
        symmetric: whether its edges are associations, which are written with no directions at all.
        caption: what must be said wherever it is shown.
        guesses: what had to be guessed in reading it.
    """

    def __init__(self, nodes: Iterable[Name] = ()) -> None:
        self.nodes: dict[Name, Node] = {}
        self.ancestral = self.symmetric = False
        self.caption = ""
        self.guesses: list[str] = []
        self._links: dict[tuple[frozenset[Name], bool], Link] = {}
        self._near: dict[Name, dict[Name, list[Link]]] = {}  # each link as seen from the first key
        for name in nodes:
            self.add(name)

    def add(self, name: Name, node: Node | None = None) -> None:
        """Adds a node, or describes one anew."""
        self.nodes[name] = node or self.nodes.get(name, Node())
        self._near.setdefault(name, {})

    def join(self, source: Name, target: Name, marks: Marks = ARROW) -> None:
        self.insert(Link(source, target, marks))

    def insert(self, link: Link) -> None:
        """Adds an edge that agrees with those so far. An arrow replaces an undirected edge."""
        if not set(link.marks) <= set(_MARKS):
            raise ValueError(f"graph's marks must be '-', '>' or 'o', got {link.marks!r}")
        a, b = link.source, link.target
        if a == b:
            rule = "have a cycle" if set(link.marks) == set(ARROW) else "join a column to itself"
            raise ValueError(f"graph must not {rule}, got {a!r} {link.symbol()} {b!r}")
        known = self._links.get(_key(link))
        if known and (old := known.seen_from(a)).marks != link.marks:
            if old.marks == link.marks[::-1] and set(old.marks) == set(ARROW):
                raise ValueError(
                    f"graph must not have a cycle, got {a!r} -> {b!r} -> {a!r}; "
                    "if the direction is unknown, give one undirected edge"
                )
            if UNDIRECTED not in (old.marks, link.marks):
                raise ValueError(
                    f"graph joins {a!r} and {b!r} by both {old.symbol()} and {link.symbol()}"
                )
        if not known or (known.marks == UNDIRECTED and link.marks != UNDIRECTED):
            self.put(link)

    def put(self, link: Link) -> None:
        """Adds an edge, in place of any that the pair has."""
        if _MARKS.index(link.marks[0]) > _MARKS.index(link.marks[1]):
            link = link.turned()
        self.ancestral |= CIRCLE in link.marks
        self._links[_key(link)] = link
        for end in (link, link.turned()):
            self.add(end.source)
            links = self._near[end.source].setdefault(end.target, [])
            links[:] = [*(other for other in links if _key(other) != _key(link)), end]

    def remove(self, a: Name, b: Name) -> None:
        """Removes every edge between them."""
        del self._near[b][a]
        for link in self._near[a].pop(b):
            del self._links[_key(link)]

    def links(self, marks: Marks | None = None) -> list[Link]:
        """All the edges, or those with these marks, in the order in which they came."""
        return [link for link in self._links.values() if marks in (None, link.marks)]

    def links_at(self, node: Name) -> Iterator[Link]:
        """Each with the node as its source."""
        return itertools.chain.from_iterable(self._near[node].values())

    def neighbours(self, node: Name) -> KeysView[Name]:
        return self._near[node].keys()

    def joins(self, a: Name, b: Name) -> bool:
        return b in self._near[a]

    def has(self, a: Name, b: Name, marks: Marks = ARROW) -> bool:
        return any(link.marks == marks for link in self._near[a].get(b, ()))

    def parents(self, node: Name) -> set[Name]:
        return {link.target for link in self.links_at(node) if link.marks == ARROW[::-1]}

    def with_role(self, role: Role) -> list[Name]:
        return [name for name, node in self.nodes.items() if node.role == role]

    def rebuilt(
        self, links: Iterable[Link] | None = None, rename: Callable[[Name], Name] = lambda n: n
    ) -> Graph:
        """A copy, with other edges or other names for its nodes."""
        copy = Graph()
        copy.ancestral, copy.symmetric, copy.caption = self.ancestral, self.symmetric, self.caption
        copy.guesses = list(self.guesses)
        for name, node in self.nodes.items():
            copy.add(rename(name), node)
        for link in self.links() if links is None else links:
            copy.insert(replace(link, source=rename(link.source), target=rename(link.target)))
        return copy


def _key(link: Link) -> tuple[frozenset[Name], bool]:
    return frozenset((link.source, link.target)), link.marks == BIDIRECTED
