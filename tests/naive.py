"""The published test, written straight from the paper's telescoping product."""

import math
from collections import Counter

import numpy as np


def cell(u, level):
    return min(int(u * 2**level), 2**level - 1)


def log_phi0(points, c, depth):
    total, seen = 0.0, Counter()
    for point in points:
        children = 2 ** len(point)
        cells = [(level, *(cell(u, level) for u in point)) for level in range(depth + 1)]
        for level in range(1, depth + 1):
            a = c * level**2
            total += math.log(children * (a + seen[cells[level]]))
            total -= math.log(children * a + seen[cells[level - 1]])
        seen.update(cells)
    return total


def log_phi(points, z, c, rho, depth, z_depth, splits):
    local, level = log_phi0(points, c, depth), sum(splits)
    if level >= z_depth or len(points) < 2:
        return local
    each = []
    for axis in range(z.shape[1]):
        deeper = [count + (a == axis) for a, count in enumerate(splits)]
        right = np.array([cell(u, deeper[axis]) % 2 for u in z[:, axis]], dtype=bool)
        each.append(
            sum(log_phi(points[s], z[s], c, rho, depth, z_depth, deeper) for s in (~right, right))
        )
    stop = rho[min(level, len(rho) - 1)]
    with np.errstate(divide="ignore"):
        split = np.logaddexp.reduce(each) - math.log(len(each))
        return np.logaddexp(np.log(stop) + local, np.log1p(-stop) + split)


def three_log_phi(x, y, z, c, marginal_scale, rho, depth, z_depth):
    models = (([x], marginal_scale * c), ([y], marginal_scale * c), ([x, y], c))
    root = [0] * z.shape[1]
    return [log_phi(np.transpose(v), z, weight, rho, depth, z_depth, root) for v, weight in models]
