"""Tables from which some common causes were dropped, and how a graph of the rest is marked.

A problem gives a frame and its whole DAG, in which a node that is no column is hidden.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

import bnpci
from benchmarks import networks
from benchmarks.networks import Problem, discrete, gaussian, random_graph, uneven_graph

Make = Callable[[int], Problem]
Marks = dict[tuple[Any, Any], str]  # at the second end of each edge, and both ways round
KINDS = ("linear", "additive", "neural", "mixed")


def hiding(share: float, make: Make, seed: int) -> Problem:
    """Up to that share of the columns go, if each leaves two to five effects behind."""
    frame, edges = make(seed)
    edges = [(a, b) for a, b in edges if a in frame and b in frame]
    dag, hidden = nx.DiGraph(edges), []
    for node in np.random.default_rng([seed, len(edges)]).permutation(sorted(dag)).tolist():
        trial = [*hidden, node]
        effects = [sum(effect not in trial for effect in dag[each]) for each in trial]
        if len(trial) <= round(share * frame.shape[1]) and min(effects) >= 2 and max(effects) <= 5:
            hidden = trial
    return frame.drop(columns=hidden), edges


def factor(seed: int) -> Problem:
    """Eight of 16 columns load on one factor. Half of the other effects are curved."""
    frame, edges = random_graph("additive", 16, 1, 1500, seed)
    rng = np.random.default_rng([seed, 16])
    score = rng.normal(size=len(frame))
    loading = rng.choice(frame.columns, 8, replace=False).tolist()
    dag = nx.DiGraph(edges)
    for node in nx.topological_sort(dag):
        total = rng.normal(size=len(frame))
        total += rng.uniform(0.6, 1.2) * score * (node in loading)
        for cause in dag.pred[node]:
            sign, x = rng.choice([-1, 1]), frame[cause].to_numpy()
            total += sign * (0.8 * x if rng.random() < 0.5 else 1.3 * np.tanh(2 * x))
        frame[node] = (total - total.mean()) / total.std()
    return frame, edges + [("factor", node) for node in loading]


def pairs(seed: int) -> Problem:
    """A linear tree of 20 normal columns, five pairs of which share a hidden cause."""
    frame, edges = random_graph("linear", 20, 1, 2000, seed)
    rng = np.random.default_rng([seed, 20])
    confounded = rng.permutation(frame.columns)[:10].tolist()
    edges += [(f"h{place // 2}", node) for place, node in enumerate(confounded)]
    dag, values = nx.DiGraph(edges), {}
    for node in nx.topological_sort(dag):
        total = rng.normal(size=len(frame))
        for cause in dag.pred[node]:
            total += rng.choice([-1, 1]) * rng.uniform(0.5, 1) * values[cause]
        values[node] = total / total.std()
    return frame.assign(**{name: values[name] for name in frame}), edges


def tunnel(folder: Path, seed: int) -> Problem:
    """The light tunnel, less one colour of its light."""
    frame, edges = networks.real(folder)["tunnel"]
    return frame.drop(columns=["red", "green", "blue"][seed % 3]), edges


def _hidden(share: float, problems: dict[str, Make]) -> dict[str, Make]:
    return {name: partial(hiding, share, make) for name, make in problems.items()}


HIDDEN: dict[str, Make] = _hidden(
    0.2,
    {name: partial(discrete, name, 2000) for name in ("child", "alarm", "insurance")}
    | {name: partial(gaussian, name, 1000) for name in ("ecoli70", "magic-niab")}
    | {kind: partial(random_graph, kind, 22, 2, 1500) for kind in KINDS}
    | {"spread": partial(uneven_graph, "spread", 22, 1500)},
) | {"factor": factor, "pairs": pairs}
WHOLE: dict[str, Make] = {
    "whole alarm": partial(discrete, "alarm", 2000),
    "whole mixed": partial(random_graph, "mixed", 20, 2, 1500),
    "whole dense": partial(random_graph, "additive", 16, 3, 1500),
}
# Networks and sizes that had no part in choosing the signs of a hidden cause, or their weights.
UNSEEN: dict[str, Make] = _hidden(
    0.15,
    {name: partial(discrete, name, 2000) for name in ("barley", "mildew", "andes")}
    | {kind: partial(random_graph, kind, 28, 3, 4000) for kind in ("linear", "mixed")}
    | {"neural": partial(random_graph, "neural", 20, 1, 700)},
)


def marks_of(edges: Any) -> Marks:
    """From each edge's source, target and marks."""
    return {
        ends: mark
        for a, b, both in edges
        for ends, mark in zip([(b, a), (a, b)], both, strict=True)
    }


class Truth:
    def __init__(self, problem: Problem) -> None:
        frame, edges = problem
        self._dag = dag = nx.DiGraph(edges)
        dag.add_nodes_from(frame)
        hidden = [node for node in dag if node not in frame]
        nx.set_node_attributes(dag, dict.fromkeys(hidden, True), "latent")
        self._pag = marks_of(bnpci.read_graph(dag).pag().edges())
        self._direct = set(dag.subgraph(frame).edges)
        unseen = nx.DiGraph(dag.out_edges(hidden))
        driven = (nx.descendants(unseen, node).intersection(frame) for node in hidden)
        self._confounded = {frozenset(pair) for each in driven for pair in combinations(each, 2)}

    def causes(self, a: Any, b: Any) -> bool:
        return bool(nx.has_path(self._dag, a, b))

    def share_a_hidden_cause(self, a: Any, b: Any) -> bool:
        return frozenset((a, b)) in self._confounded

    def scores(self, found: Marks) -> dict[str, float]:
        """Counts of claims and of right ones, recalls, and F1 against the true PAG.

        A cause is recalled among the DAG's edges between columns. A hidden cause is recalled among
        the pairs that have one, and of which neither causes the other.
        """

        def f1(kinds: str) -> float:
            ours, true = ({end for end in m if m[end] in kinds} for m in (found, self._pag))
            return 2 * len(ours & true) / max(len(ours) + len(true), 1)

        causes = {(a, b) for a, b in found if (found[b, a], found[a, b]) == ("-", ">")}
        hidden = {frozenset((a, b)) for a, b in found if found[b, a] == found[a, b] == ">"}
        only_hidden = {
            frozenset((a, b))
            for a, b in self._confounded
            if not self.causes(a, b) and not self.causes(b, a)
        }
        return {
            "causes": len(causes),
            "right causes": sum(self.causes(*pair) for pair in causes),
            "cause recall": len(causes & self._direct) / len(self._direct),
            "hidden": len(hidden),
            "right hidden": len(hidden & self._confounded),
            "hidden recall": len(hidden & only_hidden) / len(only_hidden)
            if only_hidden
            else np.nan,
            "adjacency F1": f1("->o"),
            "head F1": f1(">"),
        }
