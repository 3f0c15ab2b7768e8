"""The formulas of docs/formulas.md, as plainly as they can be written."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import logsumexp
from scipy.stats import rankdata

EFFECT, LARGE_EFFECT = 0.11, 1
PRIORS = np.array([1, 0.177, 0.0642, 0.0313, 0.0179, 0.0113, 0.0077, 0.0055])


@dataclass
class Features:
    values: np.ndarray  # a row for each feature
    shares: np.ndarray | None = None  # of the categories
    quantile: np.ndarray | None = None
    tie_chance: float = 0

    def __post_init__(self):
        self.jumps = (self.values**3).sum(axis=1) / (self.values**2).sum(axis=1)

    def channels(self, most):
        """Each one's prior odds, and each of its features' number, weight and binary scale."""
        if self.shares is not None:
            to_binary = 2 * category_deviations(self.shares)
            return [(1, list(zip(range(len(to_binary)), 1 - self.shares, to_binary, strict=True)))]
        priors = PRIORS[: min(most, len(self.values))]
        return [(prior / priors.sum(), [(k, 1, 1)]) for k, prior in enumerate(priors)]


def less_fit(values, design):
    return values - (design @ np.linalg.lstsq(design, values.T, rcond=None)[0]).T


def of_binary(column, design):
    share = column.mean()
    return Features(less_fit(2.0 * column[None], design), tie_chance=1 - 2 * share * (1 - share))


def category_deviations(shares):
    balanced = 1 / len(shares)
    return np.sqrt(np.maximum(shares * (1 - shares), balanced * (1 - balanced)))


def of_categories(column, design):
    indicators = 1.0 * (column == np.unique(column)[:, None])
    shares = indicators.mean(axis=1)
    values = less_fit(indicators, design) / category_deviations(shares)[:, None]
    return Features(values, shares, tie_chance=max(shares @ shares, 0.5))


def of_numbers(column):
    """For untied values and no Z. Each row is spread over one bin's width of a histogram."""
    n = len(column)
    bins = max(2 ** int(np.log2(8 * np.sqrt(n))), 32)
    t = (column - column.mean()) / (2 * np.abs(column - column.mean()).mean())
    start = bins / 2 * (1 + t / np.sqrt(1 + t * t))
    edges = np.arange(bins + 3)
    below = np.clip(edges[:, None] - start, 0, 1).mean(axis=1)
    u = (below[1:] + below[:-1]) / 2
    p = 0.005 + 0.99 * u
    level = 5.606 * (p**0.125 - (1 - p) ** 0.125)
    waves = [np.sqrt(2) * np.cos(k * np.pi * u) for k in range(3, 9)]
    values = np.ones((1, n))
    for by_bin in (level, 2.222 * np.sqrt(0.5 + level**2), *waves):
        values = np.vstack([values, less_fit(np.interp(start, edges[:-1], by_bin), values.T)])
    return Features(values[1 : 1 + max(n // 7, 2)], quantile=np.interp(start + 0.5, edges, below))


def laplace(total, variance, jump, prior_variance, dispersion):
    """The exponent of one score's Bayes factor, and the log of its scale."""
    c = abs(jump) if total * jump > 0 else 0
    s, v = abs(total) / dispersion, variance / dispersion
    if c * s / (v + 1 / prior_variance) < 1e-5:
        signal = prior_variance * v
        return np.array([prior_variance * s * s / (2 + 2 * signal), -np.log1p(signal) / 2])
    theta = brentq(
        lambda t: s - v * np.expm1(c * t) / c - t / prior_variance, 0, np.log1p(c * s / v) / c
    )
    height = theta * s - v * (np.expm1(c * theta) - c * theta) / c**2
    curvature = v * np.exp(c * theta)
    exponent = height - theta**2 / (2 * prior_variance)
    return np.array([exponent, -np.log1p(prior_variance * curvature) / 2])


def any_effect(odds, log_factors):
    present = np.logaddexp(0, np.log(odds) + np.array(log_factors)).sum()
    return present + np.log(-np.expm1(-present)) - np.log(np.prod(1 + np.array(odds)) - 1)


def small_sample(x, y):
    """The prior of a large effect, and the curvature of the likelihood."""
    size = x.values.shape[1] * min(4 * (1 - x.tie_chance) * (1 - y.tie_chance), 1)
    fade = max(1 - (size / 150) ** 2, 0) ** 2
    return fade / 2, 0.99 * fade * max(1 - 8 / 3 * x.tie_chance * y.tie_chance, 0)


def cell(x, y, rows, dispersion, most=4):
    large_prior, curvature = small_sample(x, y)

    def exact(factor, dimensions=1):
        freedom = dimensions * (len(x.values[0, rows]) - 1) / dispersion
        explained = curvature * min(2 * factor[0] / freedom, 1)
        return factor[0] * (-np.log1p(-explained) / explained if explained > 0 else 1) + factor[1]

    def pair(a, b, prior_variance):
        f, g, jump = x.values[a, rows], y.values[b, rows], x.jumps[a] * y.jumps[b]
        total = f @ g - f.sum() * g.sum() / len(f)
        observed = f**2 @ g**2 - jump * total - 2 * total**2 / len(f)
        variance = max(observed, (f @ f) * (g @ g) / (len(f) - 1))
        return laplace(total, variance, jump, prior_variance, dispersion)

    def of_size(of_x, of_y, effect):
        freedom = [sum(weight for _, weight, _ in features) for features in (of_x, of_y)]
        pairs = [(a, b, v * w, s * t) for a, v, s in of_x for b, w, t in of_y]
        slight, broad = (
            exact(
                sum(weight * pair(a, b, effect / shared) for a, b, weight, _ in pairs), min(freedom)
            )
            for shared in (np.prod(freedom), max(freedom))
        )
        alone = [exact(pair(a, b, effect * scale**2)) for a, b, _, scale in pairs]
        return logsumexp([slight, broad, *alone], b=[0.4, 0.4, *[0.2 / len(pairs)] * len(pairs)])

    def channel_pair(of_x, of_y):
        sizes = [of_size(of_x, of_y, effect) for effect in (EFFECT, LARGE_EFFECT)]
        return logsumexp(sizes, b=[1 - large_prior, large_prior])

    both = [(p * q, channel_pair(f, g)) for p, f in x.channels(most) for q, g in y.channels(most)]
    return any_effect(*zip(*both, strict=True))


def slices(cut, measured, dispersion):
    if cut.quantile is None or measured.shares is not None:
        return []
    level, n = measured.values[0], len(cut.quantile)
    found = []
    for count in 2 ** np.arange(4, int(np.log2(min(n / 7, 3 * np.sqrt(n)))) + 1):
        index = (cut.quantile * 65534.3).astype(int) * count // 65536
        sums, sizes = np.bincount(index, level), np.bincount(index)
        scores = zip(sums, sizes * np.mean(level**2), strict=True)
        found.append(
            sum(laplace(s, v, measured.jumps[0], 0.28, dispersion).sum() for s, v in scores)
        )
    return found


def root(x, y, dispersion):
    smooth = cell(x, y, slice(None), dispersion, most=8)
    fast = slices(x, y, dispersion) + slices(y, x, dispersion)
    return logsumexp([smooth, *fast], b=[0.85, *[0.15 / len(fast)] * len(fast)]) if fast else smooth


def log_bf10(x, y, z=None, parameters=0):
    """For features from linear fits with this many parameters, on no Z column or one."""
    n, categorical = x.values.shape[1], z is not None and z.dtype.kind == "U"
    roughness = 0 if z is None or categorical else 1.3 / n
    dispersion = (n - 1) / (n - parameters - 1) + n * (0.14 * roughness) ** 2
    whole = root(x, y, dispersion)
    if z is None:
        return whole
    if categorical:
        parts = [cell(x, y, z == label, dispersion) for label in np.unique(z)]
        return np.logaddexp(whole, any_effect([1] * len(parts), parts)) - np.log(2)
    rank = (rankdata(z) - 0.5) / n

    def tree(low, level):
        width = 0.5**level
        rows = (rank >= low) & (rank < low + width)
        own = whole if level == 0 else cell(x, y, rows, dispersion)
        if level == 5 or rows.sum() < 100:
            return own
        halves = [tree(low, level + 1), tree(low + width / 2, level + 1)]
        return np.logaddexp(own, any_effect([1, 1], halves)) - np.log(2)

    return tree(0, 0)
