"""The tests that a graph implies, by the positions of its measured nodes."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Sequence
from typing import Any

from bnpci import _core
from bnpci._graph import paths
from bnpci._graph.extension import canonical_dag
from bnpci._graph.graph import ARROW, BIDIRECTED, Graph
from bnpci.causal.searches.found import Pair

Given = frozenset[int]


class Implications:
    FIELDS = ("source", "target", "directed")

    def __init__(self, graph: Graph, names: Sequence[Hashable]) -> None:
        dag = canonical_dag(graph)
        position = {name: k for k, name in enumerate(dict.fromkeys([*names, *dag.nodes]))}
        self._names, self._measured = names, frozenset(range(len(names)))
        self._drawn = graph.rebuilt(rename=position.__getitem__)
        self._dag = dag.rebuilt(rename=position.__getitem__)
        self._parents = {node: frozenset(self._dag.parents(node)) for node in self._dag.nodes}
        self._ancestors = paths.ancestors(self._dag)
        self._sure_ancestors = paths.ancestors(self._drawn)
        self._selected = self._dag.with_role("selected")
        self._sources = {
            (link.source, link.target) for link in self._drawn.links() if link.marks != BIDIRECTED
        }

    def edges(self) -> dict[Pair, Given]:
        """Each edge between columns, with its effect's other causes."""
        parents = {b: self._parents[b] & self._measured for b in sorted(self._measured)}
        return {(a, b): own - {a} for b, own in parents.items() for a in sorted(own)}

    def separating_sets(self) -> dict[Pair, list[Given]]:
        """For each pair that the graph says some columns separate, such sets, smallest first."""
        pairs = itertools.combinations(sorted(self._measured), 2)
        apart = (pair for pair in pairs if not self._dag.joins(*pair))
        return {pair: sets for pair in apart if (sets := self._separating(*pair))}

    def _separating(self, a: int, b: int) -> list[Given]:
        parents, ancestors = self._parents, self._ancestors
        sets = [parents[end] for end, other in ((a, b), (b, a)) if end not in ancestors[other]]
        sets.append(parents[a] | parents[b])
        if self._selected or not sets[-1] <= self._measured:
            # If any columns separate a pair, its measured ancestors do (Tian and others, 1998).
            sets.append(Given().union(*(ancestors[node] for node in (a, b, *self._selected))))
            sets = [each & self._measured - {a, b} for each in sets]
            sets = [each for each in set(sets) if paths.separates(self._dag, a, b, each)]
        usable = {each for each in sets if len(each) <= _core.MAX_Z_COLUMNS}
        return sorted(
            usable, key=lambda each: (len(each), sorted(str(self._names[k]) for k in each))
        )

    def described(self, a: int, b: int) -> dict[str, Any]:
        a, b, directed = self._listed(a, b)
        return {"source": self._names[a], "target": self._names[b], "directed": directed}

    def _listed(self, a: int, b: int) -> tuple[int, int, bool]:
        """A pair's source and target, and whether it is directed.

        An edge is as it was drawn. Another pair is directed if the other way would close a cycle.
        """
        for source, target in ((a, b), (b, a)):
            if (source, target) in self._sources:
                return source, target, self._drawn.has(source, target, ARROW)
        if b in self._sure_ancestors[a]:
            a, b = b, a
        return a, b, a in self._sure_ancestors[b]
