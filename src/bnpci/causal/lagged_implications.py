"""The tests that a graph with lags implies, by the places of the terms of its lagged table."""

from __future__ import annotations

import itertools
from typing import Any

from bnpci._graph.graph import Graph
from bnpci._graph.lags import at_lag, column_of, lag_of
from bnpci.causal.implications import Given, Implications
from bnpci.causal.searches.found import Pair
from bnpci.causal.series import LaggedSeries


class LaggedImplications:
    """Every test is also given the drivers, and its effect's own past, drawn or not.

    Series that wander are tested as their changes, since their levels would seem related by chance.
    """

    FIELDS = ("source", "target", "lag", "directed")

    def __init__(self, graph: Graph, lagged: LaggedSeries) -> None:
        names = [column.name for column in lagged.series]
        self._present = range(len(names))
        self._instant = Implications(
            graph.rebuilt(e for e in graph.links() if not lag_of(e.source)), names
        )
        self._nodes = {
            k: at_lag(names[t.series], t.lag)
            for k, t in enumerate(lagged.terms)
            if t.kind == "value" and t.differences == lagged.terms[t.series].differences
        }
        self._past = [k for k, node in self._nodes.items() if lag_of(node)]
        self._drawn = [
            Given(
                k
                for k in self._past
                if self._nodes[k] in graph.nodes and graph.has(self._nodes[k], name)
            )
            for name in names
        ]
        terms = lagged.terms
        shared = [k for k, term in enumerate(terms) if term.kind not in ("value", "unit_mean")]
        own = [*self._past, *(k for k, term in enumerate(terms) if term.kind == "unit_mean")]
        self._earlier = [
            self._drawn[effect].union(shared, (k for k in own if terms[k].series == effect))
            for effect in self._present
        ]
        instant = self._instant.edges()
        self._parents = [
            self._earlier[b].union(a for a, effect in instant if effect == b) for b in self._present
        ]

    def edges(self) -> dict[Pair, Given]:
        drawn = ((a, b) for b in self._present for a in sorted(self._drawn[b]))
        return {
            (a, b): self._parents[b] - {a} for a, b in itertools.chain(self._instant.edges(), drawn)
        }

    def separating_sets(self) -> dict[Pair, list[Given]]:
        within = {
            (a, b): [given | self._earlier[a] | self._earlier[b] for given in sets]
            for (a, b), sets in self._instant.separating_sets().items()
        }
        between = itertools.product(self._past, self._present)
        return within | {
            (a, b): [self._parents[b]] for a, b in between if a not in self._parents[b]
        }

    def described(self, a: int, b: int) -> dict[str, Any]:
        if a in self._present:
            return self._instant.described(a, b) | {"lag": 0}
        source, target = self._nodes[a], self._nodes[b]
        return {
            "source": column_of(source),
            "target": target,
            "lag": lag_of(source),
            "directed": True,
        }
