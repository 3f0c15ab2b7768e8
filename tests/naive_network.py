"""The network of the fit on Z, written plainly. docs/formulas.md describes it.

It follows the core step by step, in double precision. Z's numeric columns must be near normal.
"""

import numpy as np
from scipy.stats import rankdata

UNITS, BATCH = 16, 32
STUDENT_FREEDOM, VARIANCE_FLOOR, LOG_ODDS_UNIT = 12, 0.02, 3
SLOPE_MEMORY, SQUARE_MEMORY = 0.85, 0.98
GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def scramble(bits):
    bits = (bits ^ bits >> np.uint64(31)) * GOLDEN + np.uint64(1)
    bits = (bits ^ bits >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
    return bits ^ bits >> np.uint64(32)


def mixed(digest, values):
    return (digest ^ digest >> np.uint64(32)) * GOLDEN + values.astype(np.uint64)


def rounded(values):
    return (np.float32(values) + np.float32(192)) - np.float32(192)


def rough_inverse_root(values):
    return (0x5F3759DF - (np.float32(values).view(np.int32) >> 1)).view(np.float32)


def rough_exp(values):
    t = np.clip(values, -16, 16) / 64
    return (1 + t + t * t / 2) ** 64


def encode(numbers, labels, response, additive, weights):
    """Each row's inputs, and a digest of its values. `weights` are whole numbers."""
    digest = mixed(np.uint64(response.view(np.uint32)), np.int32(32 * additive).view(np.uint32))
    inputs = [np.ones(len(response)), additive]
    for column in numbers:
        expanded = np.repeat(column, weights)
        mid_ranks = rankdata(expanded)[np.cumsum(weights) - 1] - 0.5
        digest = mixed(digest, np.uint32(2 * mid_ranks * (2.0**31 / len(expanded))))
        value = rounded((column - expanded.mean()) / expanded.std())
        inputs.append(1.5 * value / (1 + (value / 3) ** 2) ** 0.25)
    first_row = (len(inputs) + 3) // 4 * 4  # The core pads the numbers to a multiple of four.
    for column in labels:
        marks = np.zeros(column.max() + 1, np.uint64)
        np.add.at(marks, column, np.uint64(4096 * weights) * scramble(digest))
        number = np.argsort(np.argsort(marks, kind="stable"))[column]
        digest = mixed(digest, first_row + number)
        inputs += list(np.eye(len(marks))[number].T)
        first_row += len(marks)
    return np.column_stack(inputs), scramble(digest)


class Network:
    def __init__(self, numbers, labels, inputs, seed, unit, binary):
        self.numbers, self.unit, self.binary = numbers, unit, binary
        drawn = seed + np.arange(1, 1 + UNITS * (UNITS + numbers - 1), dtype=np.uint64)
        uniform = (scramble(drawn) >> np.uint64(11)) / 2.0**53
        noise = (np.sqrt(12) * (uniform - 0.5)).reshape(-1, UNITS)
        shapes = {"A": (inputs, UNITS), "B": (UNITS, UNITS), "c": UNITS, "v": 2 * UNITS}
        shapes |= {"w": 2 * UNITS, "v0": 1, "k": 1, "w0": 1}
        self.p = {name: np.zeros(shape) for name, shape in shapes.items()}
        self.p["B"] = 0.4 * noise[:UNITS]
        self.p["A"][[0, *range(2, numbers)]] = 0.8 / np.sqrt(numbers - 1 + labels) * noise[UNITS:]

    def forward(self, x):
        p = self.p
        total = x @ p["A"]
        self.ramp_slope = np.clip((total + 1) / 2, 0, 1)
        self.ramps = np.where(total > 1, total, self.ramp_slope**2) - 0.25
        t = np.clip((self.ramps @ p["B"] + p["c"]) / 2, -1, 1)
        self.bump_slope = -3 * t * (1 - t * t)
        self.units = np.hstack([self.ramps, 1.5 * (1 - t * t) ** 2 - 0.9])
        level = self.unit * (self.units @ p["v"] + p["v0"]) + p["k"] * x[:, 1]
        variance = self.unit**2 * rough_exp(2 * (self.units @ p["w"] + p["w0"]))
        return (1 / (1 + rough_exp(-level)) if self.binary else level), variance

    def gradient(self, x, y, within, weight):
        """Of the weighted negative log likelihood, over the size of a full batch."""
        level, fitted = self.forward(x)
        of_level, of_spread = weight / BATCH * (level - y), np.zeros(len(y))
        if not self.binary:
            square = (level - y) ** 2 + within
            variance = fitted + VARIANCE_FLOOR * self.unit**2 + within
            precision = (STUDENT_FREEDOM + 1) / (STUDENT_FREEDOM * variance + square)
            of_level *= precision
            of_spread = weight / BATCH * (1 - precision * square) * fitted / variance
        of_units = np.outer(self.unit * of_level, self.p["v"]) + np.outer(of_spread, self.p["w"])
        of_bumps = of_units[:, UNITS:] * self.bump_slope
        of_ramps = (of_units[:, :UNITS] + of_bumps @ self.p["B"].T) * self.ramp_slope
        return {
            "A": x.T @ of_ramps,
            "B": self.ramps.T @ of_bumps,
            "c": of_bumps.sum(axis=0),
            "v": self.unit * of_level @ self.units,
            "w": of_spread @ self.units,
            "v0": self.unit * of_level.sum(),
            "k": of_level @ x[:, 1],
            "w0": of_spread.sum(),
        }

    def input_precisions(self):
        """Small weights get a narrow prior, which prunes their input or their ramp."""
        squares = self.p["A"][1:] ** 2
        of_kind = np.where(np.arange(1, len(self.p["A"])) < self.numbers, 3, 1)[:, None]
        of_input = of_kind / (squares.mean(axis=1, keepdims=True) + 0.01) ** 0.75
        of_ramp = 0.2 / (squares.sum(axis=0) / self.numbers + 0.01) ** 0.75
        return np.vstack([np.ones(UNITS), of_input + of_ramp])

    def train(self, x, y, within, weight):
        observations, thousands = weight.sum(), max(len(y) / 1000, 0.4)
        prior = max(100 / observations, 1) / observations
        precision = {"A": 1, "B": 1, "c": 1, "v": 1, "w": 20, "v0": 0, "k": 0, "w0": 0}
        pace = dict.fromkeys(self.p, 1) | {"A": np.ones((x.shape[1], 1)), "v": 2, "w": 0.25}
        slopes, squares = dict.fromkeys(self.p, 0), dict.fromkeys(self.p, 0)
        steps = int(320 * thousands**0.75)
        for step in range(steps):
            pace["A"][1], pace["k"] = (1, 0.25) if step >= steps // 2 else (0, 0)
            first = BATCH * (step % -(-len(y) // BATCH))
            batch = (each[first : first + BATCH] for each in (x, y, within, weight / weight.mean()))
            rate = 0.06 / thousands**0.25 * (1 - step / steps)
            rate *= np.sqrt((1 - SQUARE_MEMORY ** (step + 1)) / (1 - SQUARE_MEMORY))
            rate /= (1 - SLOPE_MEMORY ** (step + 1)) / (1 - SLOPE_MEMORY)
            for name, gradient in self.gradient(*batch).items():
                slope = gradient + prior * precision[name] * self.p[name]
                slopes[name] = SLOPE_MEMORY * slopes[name] + slope
                squares[name] = SQUARE_MEMORY * squares[name] + slope**2 + 1e-6
                self.p[name] -= rate * pace[name] * slopes[name] * rough_inverse_root(squares[name])
            if step % 16 == 15:
                precision["A"] = self.input_precisions()


def fit(numbers, labels, response, additive, half_width, weights, binary):
    """Each row's level and log spread. The response is standardised, or else 0 and 1."""
    mean = np.average(response, weights=weights)
    deviation = np.sqrt(mean * (1 - mean)) if binary else 1
    y, start = rounded(response), rounded((response - (response - additive) - mean) / deviation)
    x, digest = encode(numbers, labels, y, start, weights)
    within = rounded(half_width**2 / 3)
    # Equal rows are one example, and the examples go in the order of their digests.
    seeds, rows, example = np.unique(digest, return_index=True, return_inverse=True)
    unit = np.sqrt(np.average((response - additive) ** 2, weights=weights))
    unit = LOG_ODDS_UNIT if binary else unit
    network = Network(2 + len(numbers), len(labels), x.shape[1], seeds[0], unit, binary)
    if binary:
        network.p["v0"] += np.log(mean / (1 - mean)) / unit
    network.train(x[rows], y[rows], within[rows], np.bincount(example, weights))
    level, variance = network.forward(x)
    return level, np.log(variance + VARIANCE_FLOOR * unit**2 + within) / 2
