"""Between a graph with hidden nodes and the marks that it leaves on the measured ones."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from bnpci._graph.extension import canonical_dag
from bnpci._graph.graph import ARROW, BIDIRECTED, CIRCLE, HEAD, TAIL, Graph, Link, Name, Node
from bnpci._graph.lags import longest_lag
from bnpci._graph.paths import ancestors, reached, separates, unshielded_triples

End = tuple[Name, Name]  # of the edge between two nodes, at the second


def hidden_groups(graph: Graph) -> dict[str, tuple[Name, ...]]:
    """Cliques that cover the bidirected edges, the largest first, under names that no node has."""
    near = {
        node: {link.target for link in graph.links_at(node) if link.marks == BIDIRECTED}
        for node in graph.nodes
    }

    def grown(link: Link) -> frozenset[Name]:
        clique = {link.source, link.target}
        while common := set.intersection(*(near[node] for node in clique)):
            clique.add(min(common, key=lambda node: (-len(near[node] & common), str(node))))
        return frozenset(clique)

    cliques = set(map(grown, graph.links(BIDIRECTED)))
    taken = set(map(str, graph.nodes))
    names = (name for k in itertools.count(1) if (name := f"hidden_{k}") not in taken)
    groups, covered = {}, set[frozenset[Name]]()
    for clique in sorted(cliques, key=lambda each: (-len(each), sorted(map(str, each)))):
        if not (pairs := set(map(frozenset, itertools.combinations(clique, 2)))) <= covered:
            groups[next(names)] = tuple(node for node in graph.nodes if node in clique)
            covered |= pairs
    return groups


def with_hidden_nodes(graph: Graph) -> Graph:
    """Each clique of three or more nodes that bidirected edges join becomes one latent node."""
    groups = {name: each for name, each in hidden_groups(graph).items() if len(each) > 2}

    def is_within(link: Link) -> bool:
        return any(link.source in each and link.target in each for each in groups.values())

    made = graph.rebuilt(e for e in graph.links() if e.marks != BIDIRECTED or not is_within(e))
    for name, each in groups.items():
        made.add(name, Node("latent"))
        for node in each:
            made.join(name, node)
    return made


def mag_of(graph: Graph) -> Graph:
    """The maximal ancestral graph of the measured nodes (Richardson and Spirtes, 2002).

    It joins the pairs that no set separates, with a tail at any end that is the other's ancestor.
    """
    dag = canonical_dag(graph)
    if dag.with_role("selected") or longest_lag(dag):
        raise ValueError(
            "a PAG is offered only for a graph with no lags, whose rows were not selected"
        )
    measured, above = dag.with_role("measured"), ancestors(dag)
    mag = Graph(measured)
    mag.ancestral = True
    near_hidden = _near_hidden_causes(dag)
    for a, b in itertools.combinations(measured, 2):
        if dag.joins(a, b) or (
            any(a in group and b in group for group in near_hidden)
            and not separates(dag, a, b, (above[a] | above[b]).intersection(measured) - {a, b})
        ):
            mag.join(a, b, (TAIL if a in above[b] else HEAD, TAIL if b in above[a] else HEAD))
    return mag


def _near_hidden_causes(dag: Graph) -> list[set[Name]]:
    """The effects that hidden causes tie together, and their parents. Only these can gain edges."""
    latent = set(dag.with_role("latent"))

    def leaves_latent(link: Link) -> bool:
        return (link.source if link.marks == ARROW else link.target) in latent

    districts = {frozenset(reached(dag, [node], leaves_latent)) for node in latent}
    return [set(district).union(*map(dag.parents, district)) for district in districts]


def pag_of(graph: Graph) -> Graph:
    """The marks that all MAGs with the graph's independences share, and circles elsewhere.

    These are FCI's rules 0 to 4 and 8 to 10 (Zhang, 2008). The others concern selection.
    """
    mag = mag_of(graph)
    rules = _Rules(mag)
    while settled := [end for end in rules.circles() if rules.settles(*end)]:
        rules.reveal(settled)
    pag = mag.rebuilt([])
    for a, b in ((link.source, link.target) for link in mag.links()):
        pag.join(a, b, (rules.known[b, a], rules.known[a, b]))
    return pag


class _Rules:
    """The rules are sound, so each only has to say that a mark is settled. The MAG says how."""

    def __init__(self, mag: Graph) -> None:
        self._mag = mag
        self._true = {(e.source, e.target): e.marks[1] for n in mag.nodes for e in mag.links_at(n)}
        self.known = dict.fromkeys(self._true, CIRCLE)
        for a, middle, c in unshielded_triples(mag):
            if self._true[a, middle] == self._true[c, middle] == HEAD:
                self.reveal([(a, middle), (c, middle)])

    def circles(self) -> list[End]:
        return [end for end, mark in self.known.items() if mark == CIRCLE]

    def reveal(self, ends: list[End]) -> None:
        """With no selection, a tail at one end means a head at the other."""
        for a, b in ends:
            self.known[a, b] = self._true[a, b]
            if self._true[a, b] == TAIL:
                self.known[b, a] = HEAD

    def settles(self, far: Name, node: Name) -> bool:
        """Whether a rule settles the circle at `node`, on its edge with `far`."""
        known, joins = self.known, self._mag.joins
        others = [each for each in self._mag.neighbours(node) if each != far]
        into = [each for each in others if known[each, node] == HEAD]
        return (
            any(not joins(each, far) for each in into)  # 1: It would be a new collider.
            or any(self._would_close_cycle(far, each, node) for each in into)  # 2
            or any(
                not joins(a, c) and known[a, far] == known[c, far] == CIRCLE
                for a, c in itertools.combinations(into, 2)
            )  # 3
            or any(self._discriminates(each, node, far) for each in others)  # 4
            or (known[node, far] == HEAD and self._must_be_ancestor(node, far))  # 8 to 10
        )

    def _is_arrow(self, a: Name, b: Name) -> bool:
        return (self.known.get((b, a)), self.known.get((a, b))) == ARROW

    def _would_close_cycle(self, a: Name, middle: Name, c: Name) -> bool:
        is_into_middle = self.known[a, middle] == HEAD
        return is_into_middle and (self._is_arrow(a, middle) or self._is_arrow(middle, c))

    def _discriminates(self, before: Name, node: Name, last: Name) -> bool:
        """Whether colliders that all cause `last` lead to `node` from one that is apart from it."""
        if self.known[node, before] != HEAD or not self._is_arrow(before, last):
            return False

        def is_next_collider(link: Link) -> bool:
            both = self.known[link.source, link.target], self.known[link.target, link.source]
            return both == (HEAD, HEAD) and self._is_arrow(link.target, last)

        return any(
            self.known[start, collider] == HEAD and not self._mag.joins(start, last)
            for collider in reached(self._mag, [before], is_next_collider)
            for start in self._mag.neighbours(collider) - {last}
        )

    def _must_be_ancestor(self, node: Name, effect: Name) -> bool:
        joins = self._mag.joins
        causes = {each for each in self._mag.neighbours(effect) if self._is_arrow(each, effect)}
        if any(self._is_arrow(node, each) for each in causes):
            return True
        beyond = {
            first: set(self._uncovered_walks(node, first))
            for first in self._mag.neighbours(node) - {effect}
        }
        return any(
            effect in ends and not joins(first, effect) for first, ends in beyond.items()
        ) or any(
            not joins(a, b)
            and bool(beyond[a] & causes and beyond[b] & causes)
            and len((beyond[a] | beyond[b]) & causes) > 1
            for a, b in itertools.combinations(beyond, 2)
        )

    def _uncovered_walks(self, start: Name, first: Name) -> Iterator[Name]:
        """Where walks may lead that could be directed, and in which no step can be skipped."""
        waiting, seen = [(start, first)], {(start, first)}
        while waiting:
            last, node = waiting.pop()
            if self.known[node, last] == HEAD:
                continue
            yield node
            onward = self._mag.neighbours(node) - self._mag.neighbours(last) - {last}
            steps = {(node, each) for each in onward} - seen
            waiting += steps
            seen |= steps
