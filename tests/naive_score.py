"""The search's local score, written plainly from docs/formulas.md.

It takes complete, independent rows. A continuous column must have no ties, a parent must be near
normal or have few categories, and noise must have lighter tails than Student's with 2 degrees.
"""

import itertools

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

WAVES = 6


def standard(values):
    return (values - values.mean()) / values.std()


def is_nominal(column):
    return column.dtype == "category" or column.nunique() == 2


def freedom(column):
    return column.nunique() - 1 if is_nominal(column) else 1


def normal_scores(column):
    """The mean of a normal variable over each value's share of the ranks."""
    low, high = (
        (stats.rankdata(column, "min") - 1) / len(column),
        stats.rankdata(column, "max") / len(column),
    )
    return standard(
        (stats.norm.pdf(special.ndtri(low)) - stats.norm.pdf(special.ndtri(high))) / (high - low)
    )


def log_jacobian(values):
    """The mean log slope of a linear spline to normal scores, less Akaike's penalty."""
    n, ordered = len(values), np.sort(values)
    steps, reach = int(0.7 * np.sqrt(n)), -special.ndtri(0.5 / n)
    inner = (n * special.ndtr(reach * (2 * np.arange(1, steps) / steps - 1))).astype(int)
    ranks = np.unique([0, n - 1, *inner])
    scores = (special.ndtri(ranks / n) + special.ndtri((ranks + 1) / n)) / 2
    scores[[0, -1]] = np.array([-1, 1]) * n * stats.norm.pdf(special.ndtri(1 / n))
    slopes = np.diff(scores) / np.diff(ordered[ranks])
    piece = np.minimum(np.searchsorted(ranks, np.arange(n), "right") - 1, len(slopes) - 1)
    spread = np.interp(ordered, ordered[ranks], scores).std() / values.std()
    return (np.log(slopes[piece]).sum() - steps + 2) / n - np.log(spread)


def features(column):
    """Contrasts; or the level, and then ever faster waves of the ranks."""
    if is_nominal(column):
        indicators = pd.get_dummies(column).to_numpy(float)[:, 1:]
        return list(np.linalg.qr(indicators - indicators.mean(axis=0))[0].T * np.sqrt(len(column)))
    rank = (stats.rankdata(column) - 0.5) / len(column)
    waves = range(1, min(WAVES, column.nunique() - 1) + 1)
    return [standard(column.to_numpy()), *(standard(np.cos(np.pi * k * rank)) for k in waves)]


def residual(target, terms):
    design = np.column_stack([np.ones(len(target)), *terms])
    return target - design @ np.linalg.lstsq(design, target)[0]


class Family:
    def __init__(self, frame, child, parents):
        self.child, self.n = frame[child], len(frame)
        self.parents = [frame[name] for name in parents]
        self.edge_cost = np.log(frame.shape[1])
        self.term_cost = self.occam(1, 1) + 2

    def occam(self, of_parent, of_child):
        used, count = max(of_parent, of_child) / self.n, of_parent * of_child
        return -count / 2 * np.log1p(-used) / used * (1 + np.log1p(0.11 * self.n / count))

    def least_squares(self, targets, waves=True):
        """Each parent's features, the gain in log likelihood, and the cost."""

        def gain(used):
            left = [residual(target, itertools.chain(*used)) for target in targets]
            return -self.n / 2 * np.linalg.slogdet(np.atleast_2d(np.cov(left, bias=True)))[1]

        every, own = [features(p) for p in self.parents], freedom(self.child)
        used = [each[: freedom(parent)] for each, parent in zip(every, self.parents, strict=True)]
        cost = sum(self.edge_cost + self.occam(freedom(parent), own) for parent in self.parents)
        wave_cost = max(np.log(self.n) / 4, 1.5) * own
        while waves:
            offers = [(0, 0, used)]
            for i, each in enumerate(every):
                for size in range(len(used[i]) + 1, len(each) + 1):
                    more = [*used[:i], each[:size], *used[i + 1 :]]
                    price = 2.5 * (len(used[i]) == 1) + wave_cost * (size - len(used[i]))
                    offers.append((gain(more) - gain(used) - price, price, more))
            waves, price, used = max(offers, key=lambda offer: offer[0])
            cost += price
        k = sum(map(len, used))
        return used, gain(used), cost + len(targets) * k * (k + 1) / (self.n - k - len(targets) - 1)

    def stepwise(self, target, fixed, offered):
        """The further terms that repay their cost, each in its turn."""
        taken = []
        for term in offered:
            before, after = (residual(target, fixed + taken + more) for more in ([], [term]))
            promise = self.n / 2 * np.corrcoef(before, term)[0, 1] ** 2
            gain = self.n / 2 * np.log(before.var() / after.var())
            taken += [term] * bool(gain > self.term_cost and promise > self.term_cost / 3)
        return taken

    def mean_model(self, target, used):
        """Products and bends beyond the additive level, and that level squeezed into (-2, 2)."""
        flat = list(itertools.chain(*used))
        if not flat:
            return [], None
        slopes = iter(np.linalg.lstsq(np.column_stack(flat), target)[0])
        effects = [(sum(next(slopes) * f for f in own), own) for own in used]
        level = standard(sum(effect for effect, _ in effects))
        level = level / np.sqrt(1 + level**2 / 4)
        leading = sorted(effects, key=lambda each: -each[0].var())[:3]
        offered = []
        for a, (f, f_terms) in enumerate(leading):
            for g, g_terms in leading[:a]:
                offered += [f_terms[0] * g_terms[0]] + [f * g] * (len(f_terms + g_terms) > 2)
        return self.stepwise(target, flat, [*offered, level**2, level**3] * (len(used) > 1)), level

    def continuous_gain(self, target, used):
        further, level = self.mean_model(target, used)
        left = residual(target, [*itertools.chain(*used), *further])
        cost = self.term_cost * len(further)
        if used:
            size = np.log(np.abs(left) + 0.3 * np.abs(left).mean() + 1e-4)
            guides = (features(p) if is_nominal(p) else features(p)[1:3] for p in self.parents)
            terms = self.stepwise(size, [], [level, level**2, level**3, *itertools.chain(*guides)])
            even = left * np.exp(-1.4 * (size - size.mean() - residual(size, terms)))
            if noise_of(even)[0] - self.term_cost * len(terms) > noise_of(left)[0]:
                left, cost = even, cost + self.term_cost * len(terms)
        log_likelihood, law, scale = noise_of(left)
        alone = -self.n / 2 * (np.log(2 * np.pi) + 1)
        return log_likelihood - cost - alone + log_spline_gain(left / scale, law)

    def continuous(self):
        values = self.child.to_numpy()
        raw = log_jacobian(values)
        scales = [(standard(values), raw)]
        if raw * self.n > 3:
            if values.min() > 0 and 3 / self.n < (of_log := log_jacobian(np.log(values))) < raw:
                scales.append((standard(np.log(values)), of_log))
            best = self.continuous_gain(normal := normal_scores(values), [])
            floors = ((self.continuous_gain(v, []) - best) / self.n for v, _ in scales)
            scales = [(v, max(own, floor)) for (v, own), floor in zip(scales, floors, strict=True)]
            scales.append((normal, 0))
        scores = []
        for target, jacobian in scales:
            used, _, cost = self.least_squares([target])
            scores.append(self.continuous_gain(target, used) - cost - self.n * jacobian)
        return special.logsumexp(scores)

    def logit_gain(self, used):
        design = np.column_stack([np.ones(self.n), *itertools.chain(*used)])
        seen = pd.get_dummies(self.child).to_numpy(float)

        def loss(point):
            odds = np.c_[design @ point.reshape(design.shape[1], -1), np.zeros(self.n)]
            return -(seen * special.log_softmax(odds, axis=1)).sum()

        start = np.zeros(design.shape[1] * freedom(self.child))
        return self.information() - optimize.minimize(loss, start).fun

    def ordinal_gain(self, used):
        target, label = (
            standard(self.child.to_numpy()),
            np.unique(self.child, return_inverse=True)[1],
        )
        further = self.mean_model(target, used)[0]
        design = np.column_stack([*itertools.chain(*used), *map(standard, further)])
        shares = np.bincount(label) / self.n
        cuts = special.ndtri(shares.cumsum()[:-1])

        def loss(point):
            edges = np.r_[-1e4, point[design.shape[1] : -1], 1e4]
            z = (
                np.c_[edges[label], edges[label + 1]] - (design @ point[: design.shape[1]])[:, None]
            ).clip(-7, 7)
            below = special.expit(1.5976 * z + point[-1] * z**2 + 0.070566 * z**3)
            return -np.log(np.diff(below).clip(1e-12)).sum() + (point[-1] / 0.25) ** 2 / 2

        found = optimize.minimize(loss, np.r_[np.zeros(design.shape[1]), cuts, 0], method="SLSQP")
        kept = (np.diff(np.r_[0, stats.norm.pdf(cuts), 0]) ** 2 / shares).sum()
        explained = min(1 - residual(target, design.T).var(), kept)
        skew_cost = np.log1p(0.5 * self.n * explained * 0.25**2) / 2
        return self.information() - found.fun - self.term_cost * len(further) - skew_cost

    def information(self):
        return self.n * stats.entropy(self.child.value_counts())

    def table_gain(self):
        def log_mixture(counts, cells):
            margin = (counts.sum(axis=0) + 1) / (self.n + counts.shape[1])
            priors = [
                np.full_like(margin, 2 / cells / len(margin)),
                margin,
                4 * margin,
                16 * margin,
            ]
            return special.logsumexp(
                [
                    (special.gammaln(counts + a) - special.gammaln(a)).sum()
                    - (
                        special.gammaln(counts.sum(axis=1) + a.sum()) - special.gammaln(a.sum())
                    ).sum()
                    for a in priors
                ],
                b=1 / len(priors),
            )

        counts = pd.crosstab(self.parents, self.child).to_numpy()
        cells = np.prod([parent.nunique() for parent in self.parents])
        rows = counts.sum(axis=1)
        filled = np.average(rows / (rows + 4 * counts.shape[1]), weights=rows)
        learnt = log_mixture(counts.sum(axis=0, keepdims=True), 1)
        return log_mixture(counts, cells) - filled * learnt + (1 - filled) * self.information()

    def regression(self):
        gain = self.logit_gain if is_nominal(self.child) else self.ordinal_gain
        fits = [self.least_squares(self.targets(), waves) for waves in (True, False)]
        return special.logsumexp(
            [gain(used) - cost for cost, used in {c: u for u, _, c in fits}.items()]
        )

    def targets(self):
        return features(self.child)[: freedom(self.child)]

    def log_posterior(self):
        if self.child.nunique() > 24:
            return self.continuous()
        if not self.parents:
            return 0
        if any(parent.nunique() > 24 for parent in self.parents):
            return self.regression()
        table = self.table_gain() - self.edge_cost * len(self.parents)
        if all(map(is_nominal, [self.child, *self.parents])):
            return table
        return np.logaddexp(table, self.regression()) - np.log(2)


def noise_of(left):
    """The log likelihood, law and scale: normal, or Student's with 4 degrees if that is better."""
    mean, deviation = np.abs(left).mean(), np.sqrt((left**2).mean())
    laws = [(stats.norm, deviation)] + [(stats.t(4), mean)] * int(mean < 0.78 * deviation)
    fits = [((law.logpdf(left / scale) - np.log(scale)).sum(), law, scale) for law, scale in laws]
    return max(fits, key=lambda fit: fit[0])


def log_spline_gain(z, law, bins=64, ridge=1e-3):
    t = np.linspace(-1, 1, bins + 1)[1:-1]
    edges = 3 * t / np.sqrt(1 - t * t)
    counts = np.bincount(np.searchsorted(edges, z), minlength=bins)
    lower = np.diff(np.r_[0, law.cdf(edges[: bins // 2])])
    expected = len(z) * np.r_[lower, lower[::-1]]
    seen, mean = (each.reshape(-1, 4).sum(axis=1) for each in (counts, expected))
    if (((seen - mean) ** 2 - mean) / (mean + 1)).sum() < 8:
        return 0
    second, factors = np.diff(np.eye(bins), 2, axis=0), []
    for stiffness in (400, 20, 1):
        prior = stiffness * second.T @ second + ridge * np.eye(bins)
        found = optimize.minimize(
            lambda g, p: expected @ np.expm1(g) - counts @ g + g @ p @ g / 2,
            np.zeros(bins),
            (prior,),
            "trust-exact",
            lambda g, p: expected * np.exp(g) - counts + p @ g,
            lambda g, p: np.diag(expected * np.exp(g)) + p,
        )
        occam = np.linalg.slogdet(found.hess)[1] - np.linalg.slogdet(prior)[1]
        factors.append(-found.fun - (occam - np.log1p(len(z) / bins / ridge)) / 2)
    return np.logaddexp(max(factors), 0)
