"""Series that break the search's assumptions as real ones do.

A link is true at any lag if its source acts on its target, directly or through hidden series.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import permutations
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from benchmarks.series import WARM_UP, Effect, Series, random_effects, simulate

COLUMNS = 10
LAGS = 3


def _system(seed: int, columns: int = COLUMNS) -> tuple[np.random.Generator, list[Effect], int]:
    rng = np.random.default_rng([seed, columns])
    lags, memory = int(rng.integers(LAGS)) + 1, rng.choice([0.5, 0.8, 0.95])
    instant, curved = rng.choice([0, 0.3]), rng.choice([0, 0, 0.4])
    rows = int(rng.choice([300, 1000, 3000]))
    return rng, random_effects(rng, columns, lags, memory, instant, curved), rows


def _observed(values: Any, pairs: Iterable[Any]) -> Series:
    links = [(f"v{a}", f"v{b}", None) for a, b, *_ in pairs if a != b]
    return Series(pd.DataFrame(values).add_prefix("v"), links, LAGS, True)


def _persistent_noise(rng: np.random.Generator, rows: int, columns: int) -> Any:
    memory = [Effect(column, column, 1, rng.uniform(0.3, 0.95)) for column in range(columns)]
    return simulate(memory, rng.normal(size=(rows + WARM_UP, columns)))


def missing_causes(seed: int) -> Series:
    """The three series with the most effects are left out."""
    columns = COLUMNS + 3
    rng, effects, rows = _system(seed, columns)
    graph = nx.DiGraph(effect[:2] for effect in effects)
    hidden = sorted(graph, key=graph.out_degree)[COLUMNS:]
    kept = [column for column in range(columns) if column not in hidden]
    pairs = [
        (a, b)
        for a, b in permutations(range(COLUMNS), 2)
        if nx.has_path(graph.subgraph([kept[a], kept[b], *hidden]), kept[a], kept[b])
    ]
    return _observed(simulate(effects, rng.normal(size=(rows + WARM_UP, columns)))[:, kept], pairs)


def shared_drivers(seed: int) -> Series:
    """Up to three hidden series drive most of the others, and reach some a step or two late."""
    rng, effects, rows = _system(seed)
    drivers = _persistent_noise(rng, rows + WARM_UP, int(rng.integers(3)) + 1)
    shape = (drivers.shape[1], COLUMNS)
    driven = drivers @ (rng.uniform(0, 1.2, shape) * (rng.random(shape) < 0.7))
    delayed = np.column_stack([np.roll(each, rng.choice([0, 0, 0, 1, 2])) for each in driven.T])
    return _observed(simulate(effects, delayed + rng.normal(size=delayed.shape)), effects)


def noisy_measurements(seed: int) -> Series:
    rng, effects, rows = _system(seed)
    values = simulate(effects, rng.normal(size=(rows + WARM_UP, COLUMNS)))
    errors = rng.normal(size=values.shape) * values.std(axis=0) * rng.uniform(0, 0.6, COLUMNS)
    return _observed(values + errors, effects)


def long_steps(seed: int) -> Series:
    """Each row is the mean, or the first, of two to four steps."""
    rng, effects, rows = _system(seed)
    steps = int(rng.integers(2, 5))
    values = simulate(effects, rng.normal(size=(steps * rows + WARM_UP, COLUMNS)))
    blocks = values.reshape(rows, steps, COLUMNS)
    return _observed(blocks.mean(axis=1) if seed % 2 else blocks[:, 0], effects)


FLAWED: list[Callable[[int], Series]] = [
    missing_causes,
    shared_drivers,
    noisy_measurements,
    long_steps,
]
