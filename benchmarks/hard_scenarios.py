"""Families made to break the adaptive method, in the form of `scenarios.py`.

A column of whole-number labels is listed in `CATEGORICAL`. Peers get its indicators.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import stats
from scipy.special import ndtr

from benchmarks.scenarios import Array, Parts, Triple


def _shuffled_labels(values: Array, count: int, p: Parts) -> Array:
    cells = np.minimum((ndtr(values / values.std()) * count).astype(int), count - 1)
    return p.rng.permutation(count)[cells].astype(float)


def _shared(effect: Array, p: Parts, z: Array | None = None) -> Triple:
    return effect + p.a, effect + p.correlated(0.3), p.z if z is None else z


def jump(p: Parts) -> Triple:
    return _shared(3 * (p.z > p.rng.uniform(-0.8, 0.8, p.z.shape[1])).sum(axis=1), p)


def oblique_jump(p: Parts) -> Triple:
    return _shared(3.0 * (p.index() > 0.3), p)


def box(p: Parts) -> Triple:
    return _shared(4.0 * ((p.z[:, 0] > -0.4) & (p.z[:, -1] < 0.6)), p)


def bent_index(p: Parts) -> Triple:
    return _shared(2 * np.cos(1.5 * p.index()), p)


def twisted(p: Parts) -> Triple:
    """A smooth effect that is neither additive nor a product."""
    return _shared(2 * np.sin(p.z[:, 0] * p.z[:, -1]) + np.abs(p.z[:, 0] - p.z[:, -1]), p)


def maximum(p: Parts) -> Triple:
    """All columns interact, and the noise is small."""
    return _shared(4 * p.z.max(axis=1), p)


def radial(p: Parts) -> Triple:
    return _shared(3 * np.cos(2 * np.linalg.norm(p.z, axis=1)), p)


def rare_events(p: Parts) -> Triple:
    effect = p.index()
    return 1.0 * (effect + p.a > 2.3), 1.0 * (effect + p.correlated(0.7) > 2.3), p.z


def post_nonlinear(p: Parts) -> Triple:
    return np.tanh(p.index() + 0.5 * p.a), np.exp(-np.abs(p.index() + 0.5 * p.correlated(0.5))), p.z


def categorical_z(p: Parts) -> Triple:
    """Twelve groups, each with its own level and its own slope in the last column."""
    group = _shuffled_labels(p.z[:, 0], 12, p)
    level, slope = p.rng.normal(size=(2, 12))[:, group.astype(int)]
    effect = 1.5 * level + (p.z.shape[1] > 1) * slope * p.z[:, -1]
    return _shared(effect, p, np.column_stack([group, p.z[:, 1:]]))


def categorical_xy(p: Parts) -> Triple:
    x, y = p.index() + p.a, p.index() + p.correlated(0.5)
    return _shuffled_labels(x, 5, p), _shuffled_labels(y, 4, p), p.z


def discrete_z(p: Parts) -> Triple:
    z = np.round(p.z).clip(-1, 1)
    return _shared(1.5 * np.cos(2 * z.sum(axis=1)) + z[:, 0], p, z)


def correlated_z(p: Parts) -> Triple:
    z = 0.9 * p.z[:, :1] + 0.44 * p.rng.normal(size=p.z.shape)
    return _shared(np.tanh(2 * z).sum(axis=1) + 2 * (z[:, 0] - z[:, -1]), p, z)


def irrelevant_z(p: Parts) -> Triple:
    """Twelve more columns that have no effect."""
    z = np.column_stack([p.z, p.rng.normal(size=(len(p.a), 12))])
    return _shared(np.abs(p.z).sum(axis=1), p, z)


def heavy_z(p: Parts) -> Triple:
    z = stats.t.ppf(ndtr(p.z), 2)
    return _shared(z.sum(axis=1), p, z)


def collider(p: Parts) -> Triple:
    """X and Y are independent, but under dependence both cause the first Z column."""
    z = p.z.copy()
    z[:, 0] += np.tanh(p.a) + p.on * p.b
    return p.a, p.b, z


def outliers(p: Parts) -> Triple:
    x, y, z = _shared(p.index(), p)
    wild = 30 * p.rng.normal(size=(2, len(x))) * (p.rng.random((2, len(x))) < 0.03)
    return x + wild[0], y + wild[1], z


def counts(p: Parts) -> Triple:
    x, y = (
        stats.poisson.ppf(ndtr(noise), np.exp(0.8 * p.index()))
        for noise in (p.a, p.correlated(0.35))
    )
    return x, y, p.z


def two_binary(p: Parts) -> Triple:
    effect = p.index()
    return (effect + p.a > 0).astype(float), (effect + p.correlated(0.45) > 0).astype(float), p.z


def hurdle(p: Parts) -> Triple:
    """Zeros and sizes follow different directions of Z."""
    x, y = (
        (p.z[:, 0] + p.rng.normal(size=len(noise)) > -0.7) * np.exp(0.5 * p.index() + noise)
        for noise in (p.a, p.correlated(0.6))
    )
    return x, y, p.z


def changing_shape(p: Parts) -> Triple:
    """Z sets the skewness of both variables, but not their mean or variance."""
    skew = np.tanh(2 * p.index())
    x, y = (
        (e + 0.6 * skew * (e**2 - 1)) / np.sqrt(1 + 0.72 * skew**2)
        for e in (p.a, p.correlated(0.4))
    )
    return x, y, p.z


def local(p: Parts) -> Triple:
    """The dependence is confined to a sixth of the rows."""
    return p.index() + p.a, p.index() + p.correlated(0.7 * (p.z[:, -1] > 1)), p.z


def fast_ripple(p: Parts) -> Triple:
    return p.a, p.index() + 0.7 * p.b + p.on * np.sin(12 * p.a), p.z


def checkerboard(p: Parts) -> Triple:
    x, y = ndtr(p.a), ndtr(p.b)
    moved = p.on * (p.rng.random(len(x)) < 0.6) * ((np.floor(4 * x) + np.floor(4 * y)) % 2)
    return x + 0.2 * p.index(), (y + moved / 4) % 1 + 0.2 * p.index(), p.z


FAMILIES: dict[str, Callable[[Parts], Triple]] = {
    family.__name__: family
    for family in (
        jump, oblique_jump, box, bent_index, twisted, maximum, radial, rare_events,
        post_nonlinear, categorical_z,
        categorical_xy, discrete_z, correlated_z, irrelevant_z, heavy_z, collider, outliers,
        counts, two_binary, hurdle, changing_shape, local, fast_ripple, checkerboard,
    )
}  # fmt: skip

# Positions among x, y and the columns of z.
CATEGORICAL = {"categorical_z": (2,), "categorical_xy": (0, 1)}
