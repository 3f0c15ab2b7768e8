"""Series with a known graph, and how the links found in them are marked."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations, permutations
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

WARM_UP = 200
Found = tuple[str, str, int, bool]  # cause, effect, lag, and whether it is directed


class Effect(NamedTuple):
    cause: int
    effect: int
    lag: int
    weight: float
    shape: Callable[[Any], Any] = np.positive


@dataclass(frozen=True)
class Series:
    frame: pd.DataFrame
    links: list[tuple[str, str, int | None]]  # between two columns, with the lag if it is known
    lags: int  # the longest to try
    instant: bool  # whether to seek links within a step
    units: Any = None  # of a panel, whose units are equally long and come in turn
    season: int | None = None  # its period, if there is also a trend; only the peers are told


def _series(values: Any, effects: Iterable[Any], lags: int, instant: bool = False) -> Series:
    links = [(f"v{each[0]}", f"v{each[1]}", each[2]) for each in effects if each[0] != each[1]]
    return Series(pd.DataFrame(values).add_prefix("v"), links, lags, instant)


def simulate(effects: list[Effect], noise: Any, observe: Callable[[Any], Any] = np.positive) -> Any:
    """Time runs along the first axis. Effects within a step must be listed causes first."""
    values = noise.copy()
    lagged_first = [e for e in effects if e.lag] + [e for e in effects if not e.lag]
    for step in range(len(values)):
        for e in (e for e in lagged_first if e.lag <= step):
            values[step, e.effect] += e.weight * e.shape(values[step - e.lag, e.cause])
        values[step] = observe(values[step])
    return values[WARM_UP:]


def _is_stable(effects: list[Effect], columns: int, lags: int) -> bool:
    by_lag = np.zeros((lags + 1, columns, columns))
    for e in effects:
        by_lag[e.lag, e.effect, e.cause] += e.weight
    reduced = np.linalg.solve(np.eye(columns) - by_lag[0], np.hstack(by_lag[1:]))
    companion = np.vstack([reduced, np.eye(columns * (lags - 1), columns * lags)])
    return bool(np.abs(np.linalg.eigvals(companion)).max() < 1)


def _bump(x: Any) -> Any:
    return x + 5 * x**2 * np.exp(-(x**2) / 20)


def random_effects(
    rng: np.random.Generator,
    columns: int,
    lags: int,
    memory: float,
    instant: float = 0,
    curved: float = 0,
    weights: tuple[float, float] = (0.1, 0.5),
) -> list[Effect]:
    """As in Runge (2020), with 1.5 links a column. `instant` and `curved` are shares of those."""
    links = int(1.5 * columns)
    at_once = int(instant * links)
    while True:
        order = rng.permutation(columns)
        within = rng.permutation(list(combinations(range(columns), 2)))[:at_once]
        later = rng.permutation(list(permutations(range(columns), 2)))[: links - at_once]
        ends = [(a, b, 0) for a, b in sorted(within.tolist())]
        ends += [(a, b, int(rng.integers(lags)) + 1) for a, b in later]
        own = rng.uniform(max(memory - 0.3, 0), memory, columns)
        effects = [Effect(column, column, 1, weight) for column, weight in enumerate(own)]
        for a, b, lag in ends:
            effect = Effect(order[a], order[b], lag, rng.choice([-1, 1]) * rng.uniform(*weights))
            effects.append(effect._replace(shape=_bump) if rng.random() < curved else effect)
        if _is_stable(effects, columns, lags):
            return effects


def runge(
    columns: int, n: int, lags: int, memory: float, instant: float, curved: float, seed: int
) -> Series:
    """Where some effects are curved, a third of the noises are Weibull."""
    rng = np.random.default_rng([seed, columns, n, lags])
    effects = random_effects(rng, columns, lags, memory, instant, curved)
    normal = rng.normal(size=(n + WARM_UP, columns))
    weibull = (rng.weibull(2, normal.shape) - 0.886) / 0.463
    noise = np.where(rng.random(columns) < (1 / 3 if curved else 0), weibull, normal)
    return _series(
        simulate(effects, noise * rng.uniform(0.5, 2, columns)), effects, lags, instant > 0
    )


def seasonal(seed: int) -> Series:
    """Fifty years of months from Runge's model, with a season and a trend added to each column."""
    base, rng = runge(8, 600, 2, 0.7, 0, 0, seed), np.random.default_rng([seed, 12])
    years = np.arange(600)[:, None] / 12
    added = np.sin(2 * np.pi * (years + rng.random(8))) * rng.uniform(1, 3, 8)
    added += years / 50 * rng.normal(0, 4, 8)
    return replace(base, frame=base.frame / base.frame.std() + added, season=12)


def var(seed: int, columns: int = 10, n: int = 1000) -> Series:
    """As in Tank and others (2021): each column follows itself and one other, at lags 1 to 3."""
    rng = np.random.default_rng([seed, columns, n])
    offsets = rng.integers(1, columns, columns)
    effects = [
        Effect(cause, column, lag, 0.95**37)
        for column, offset in enumerate(offsets)
        for cause in (column, (column + offset) % columns)
        for lag in (1, 2, 3)
    ]
    return _series(simulate(effects, rng.normal(0, 0.1, (n + WARM_UP, columns))), effects, 5)


def lorenz(seed: int, columns: int = 10, n: int = 500, force: float = 10) -> Series:
    """Lorenz's model of 1996, read every 0.1 with noise, as in Tank and others (2021)."""
    rng = np.random.default_rng([seed, columns, n])

    def velocity(x: Any) -> Any:
        return (np.roll(x, -1) - np.roll(x, 2)) * np.roll(x, 1) - x + force

    state, states = rng.normal(0, 0.01, columns), []
    for _ in range(10 * (n + WARM_UP)):
        stage = state
        for step in (0.0025, 0.01 / 3, 0.005, 0.01):
            stage = state + step * velocity(stage)
        states.append(state := stage)
    values = np.array(states[10 * WARM_UP :: 10]) + rng.normal(0, 0.1, (n, columns))
    links = [((b + away) % columns, b, None) for b in range(columns) for away in (-2, -1, 1)]
    return _series(values, links, 3)


def diamond(seed: int, n: int = 1000) -> Series:
    """As in Assaad, Devijver and Gaussier (2022): four curved links, and heavy-tailed noise."""
    rng = np.random.default_rng([seed, n])
    weights = rng.choice([-1, 1], 8) * rng.uniform(0.1, 1, 8)
    shapes = [np.abs, np.tanh, np.sin, np.cos]
    ends = [(0, 1, 1), (0, 2, 2), (1, 3, 1), (2, 3, 1)]
    effects = [Effect(column, column, 1, weights[column]) for column in range(4)]
    effects += [
        Effect(*end, w, shapes[rng.integers(4)]) for end, w in zip(ends, weights[4:], strict=True)
    ]
    return _series(
        simulate(effects, 0.1 * rng.normal(size=(n + WARM_UP, 4)) ** 3), effects, 5, True
    )


def panel(seed: int, units: int = 150, steps: int = 10) -> Series:
    """As in Hamaker, Kuiper and Grasman (2015): each unit has its own, correlated levels."""
    rng = np.random.default_rng([seed, units, steps])
    effects = random_effects(rng, 6, 1, 0.5, weights=(0.1, 0.3))
    levels = (rng.normal(size=(6, units)) + rng.normal(size=units)) / np.sqrt(2)
    values = simulate(effects, rng.normal(size=(steps + WARM_UP, 6, units))) + levels
    long = _series(values.transpose(2, 0, 1).reshape(-1, 6), effects, 2)
    return replace(long, units=np.arange(units * steps) // steps)


def counts(seed: int, columns: int = 8, n: int = 1000) -> Series:
    """The log-linear Poisson autoregression of Fokianos and Tjøstheim (2011)."""
    rng = np.random.default_rng([seed, columns, n])
    effects = [e._replace(shape=np.log1p) for e in random_effects(rng, columns, 2, 0.5)]
    baseline = rng.uniform(-0.5, 1, columns) + np.zeros((n + WARM_UP, 1))
    return _series(
        simulate(effects, baseline, lambda log_mean: rng.poisson(np.exp(log_mean))), effects, 3
    )


SIMULATED: dict[str, Callable[[int], Series]] = {
    "linear": partial(runge, 10, 500, 5, 0.95, 0.3, 0),
    "curved": partial(runge, 10, 500, 3, 0.8, 0.3, 0.5),
    "wide": partial(runge, 30, 200, 2, 0.7, 0, 0),
} | {make.__name__: make for make in (seasonal, var, lorenz, diamond, panel, counts)}


def from_files(folder: Path) -> dict[str, Series]:
    settings = {"finance": (3, False), "netsim": (1, True), "web": (3, True), "danube": (2, True)}

    def read(name: str) -> Series:
        edges = pd.read_csv(folder / f"{name}_edges.csv").to_numpy()
        links = [(a, b, None if pd.isna(lag) else int(lag)) for a, b, lag in edges]
        return Series(pd.read_csv(folder / f"{name}.csv").astype(float), links, *settings[name])

    return {name: read(name) for name in settings}


def unrelated(kind: str, seed: int, n: int = 500) -> Series:
    """Eight series, none of which acts on another."""
    rng = np.random.default_rng([seed, *kind.encode()])
    own = [
        Effect(column, column, 1, weight) for column, weight in enumerate(rng.uniform(0.2, 0.7, 8))
    ]
    base, step = simulate(own, rng.normal(size=(n + WARM_UP, 8))), np.arange(n)[:, None]
    size = rng.choice([-1, 1], 8) * rng.uniform(2, 5, 8)
    if kind == "four waves":
        levels = (rng.normal(size=(n, 8)) + rng.normal(size=(n, 1))).repeat(4, axis=0)
        waves = (
            simulate(own, rng.normal(size=(4 + WARM_UP, 8, n))).transpose(2, 0, 1).reshape(-1, 8)
        )
        return replace(_series(levels + waves, [], 2, True), units=np.arange(4 * n) // 4)
    values = {
        "trends": base + 3 * size * (step / n) ** rng.uniform(1, 2, 8),
        "random walks": (base + size / 20).cumsum(axis=0),
        "half are walks": np.where(np.arange(8) < 4, (base + size / 20).cumsum(axis=0), base),
        "summed twice": base.cumsum(axis=0).cumsum(axis=0),
        "a weekly season": base + size * (step % 7 >= 5),
        "a yearly cycle": base + size * np.sin(2 * np.pi * (step / 52.18 + rng.random(8))),
        "a shift of level": base + size * (step >= rng.integers(n // 5, 4 * n // 5)),
    }
    return _series(values[kind], [], 3, True)


UNRELATED = ["trends", "random walks", "half are walks", "summed twice", "a weekly season"]
UNRELATED += ["a yearly cycle", "a shift of level", "four waves"]


def scores(found: Iterable[Found], problem: Series) -> tuple[float, float]:
    """F1 of the summary graph, and of links with their lags from 1, or NaN if none is known.

    Own pasts do not count, and an undirected link counts a half each way.
    """
    cross = [link for link in found if link[0] != link[1]]
    weights = {
        pair: 0.5 for a, b, _, directed in cross if not directed for pair in [(a, b), (b, a)]
    }
    weights |= {(a, b): 1 for a, b, _, directed in cross if directed}
    pairs = {link[:2] for link in problem.links}
    summary = 2 * sum(weights.get(pair, 0) for pair in pairs) / (sum(weights.values()) + len(pairs))
    ours, true = (
        {link[:3] for link in cross if link[2]},
        {link for link in problem.links if link[2]},
    )
    return summary, 2 * len(ours & true) / (len(ours) + len(true)) if true else np.nan
