"""Tables with a known Markov blanket. Each problem gives a frame, its target and that blanket."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from benchmarks import networks

Problem = tuple[pd.DataFrame, str, set[str]]


def of_network(draw: Callable[..., networks.Problem], name: str, n: int, seed: int) -> Problem:
    """A node of a bnlearn network whose blanket has from 4 to 12 columns."""
    frame, edges = draw(name, n, seed)
    married = nx.moral_graph(nx.DiGraph(edges)).subgraph(frame)
    suitable = sorted(node for node, size in married.degree if 4 <= size <= 12)
    target = np.random.default_rng(0).permutation(suitable).tolist()[seed % len(suitable)]
    return frame, target, set(married[target])


def _shuffled(rng: np.random.Generator, x: Any, y: Any, blanket: Iterable[int]) -> Problem:
    numbers = rng.permutation(x.shape[1])
    frame = pd.DataFrame(x, columns=numbers).sort_index(axis=1).add_prefix("x")
    return frame.assign(y=y), "y", {f"x{numbers[k]}" for k in blanket}


def _correlated(rng: np.random.Generator, n: int, columns: int) -> Any:
    """Neighbours correlate at a half."""
    x = rng.normal(size=(n, columns))
    for k in range(1, columns):
        x[:, k] = 0.5 * x[:, k - 1] + np.sqrt(0.75) * x[:, k]
    return x


def friedman(seed: int) -> Problem:
    """Friedman's (1991) function of five among 100 columns."""
    rng = np.random.default_rng([seed, 1])
    x = rng.random((500, 100))
    level = 10 * np.sin(np.pi * x[:, 0] * x[:, 1]) + 20 * (x[:, 2] - 0.5) ** 2 + x[:, 3:5] @ [10, 5]
    return _shuffled(rng, x, level + rng.normal(size=500), range(5))


def xor(seed: int) -> Problem:
    """Only the product of two columns matters, and each has two noisy copies."""
    rng = np.random.default_rng([seed, 2])
    x = rng.normal(size=(1000, 50))
    x[:, 2:6] = x[:, :2].repeat(2, axis=1) + 0.5 * x[:, 2:6]
    return _shuffled(
        rng, x, (x[:, :2].prod(axis=1) + rng.logistic(size=1000) > 0).astype(int), [0, 1]
    )


def madelon(seed: int) -> Problem:
    """After Guyon (2003): classes on the corners of a 5-cube, and 15 noisy mixtures of them."""
    rng = np.random.default_rng([seed, 3])
    corners, x = rng.integers(32, size=2000), rng.normal(size=(2000, 100))
    x[:, :20] /= 2
    x[:, :5] += np.where(corners[:, None] & 2 ** np.arange(5), 1, -1)
    x[:, 5:20] += x[:, :5] @ rng.uniform(-1, 1, (5, 15))
    return _shuffled(rng, x, rng.permutation(32)[corners] % 2, range(5))


def spread(seed: int) -> Problem:
    """After Li, Zhong and Zhu (2012): one of the four columns acts only on the spread."""
    rng = np.random.default_rng([seed, 4])
    x = _correlated(rng, 500, 100)
    level = 2 * x[:, 0] * x[:, 1] + 3 * (x[:, 11] < 0)
    return _shuffled(
        rng, x, level + np.exp(np.abs(x[:, 21])) * rng.normal(size=500), [0, 1, 11, 21]
    )


def linear(n: int, columns: int, effects: int, size: float, seed: int) -> Problem:
    """As in Candès and others (2018), with slopes of `size` over the root of n."""
    rng = np.random.default_rng([seed, n, columns])
    x, blanket = _correlated(rng, n, columns), rng.choice(columns, effects, replace=False)
    slopes = rng.choice([-1, 1], effects) * size / np.sqrt(n)
    return _shuffled(rng, x, x[:, blanket] @ slopes + rng.normal(size=n), blanket)


def cancer(seed: int) -> Problem:
    """Curves of five of the 30 real and highly correlated columns of the Wisconsin table."""
    from sklearn.datasets import load_breast_cancer

    def standard(values: Any) -> Any:
        return (values - values.mean()) / values.std()

    rng, x = np.random.default_rng([seed, 5]), load_breast_cancer().data
    blanket = rng.choice(x.shape[1], 5, replace=False)
    shapes = [np.positive, np.tanh, np.abs, lambda v: np.sin(2 * v), np.positive]
    level = sum(
        rng.choice([-1, 1]) * standard(shape(standard(x[:, k])))
        for k, shape in zip(blanket, shapes, strict=True)
    )
    return _shuffled(rng, x, level + rng.normal(size=len(x)), blanket)


PROBLEMS: dict[str, Callable[[int], Problem]] = {
    **{name: partial(of_network, networks.discrete, name, 2000) for name in ("alarm", "hepar2")},
    "ecoli70": partial(of_network, networks.gaussian, "ecoli70", 500),
    **{make.__name__: make for make in (friedman, xor, madelon, spread, cancer)},
    "many": partial(linear, 1000, 200, 30, 5),
    "wide": partial(linear, 300, 2000, 10, 8),
    "noise": partial(linear, 300, 200, 0, 0),
}
# These had no part in the design of the search.
FURTHER: dict[str, Callable[[int], Problem]] = {
    name: partial(of_network, networks.discrete, name, 2000)
    for name in ("child", "insurance", "hailfinder", "win95pts")
} | {name: partial(of_network, networks.gaussian, name, 1000) for name in ("arth150", "magic-irri")}


def scores(found: Iterable[str], blanket: set[str]) -> tuple[float, float]:
    """F1, and the share of the finds that are false. Rightly finding nothing has an F1 of 1."""
    found = set(found)
    right, both = len(found & blanket), len(found) + len(blanket)
    return 2 * right / both if both else 1, (len(found) - right) / max(len(found), 1)
