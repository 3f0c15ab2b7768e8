"""Values on record, so that no result changes by accident.

When a change is meant, record them anew by running the test's file: python -m tests.test_pinned
"""

import json
import warnings
import zlib
from pathlib import Path

import numpy as np
import pandas as pd

# How a column is recorded.
FORMS = {
    "plain": lambda v: v,
    "skewed": np.exp,
    "rounded": np.round,
    "binary": lambda v: v > np.median(v),
    "rare": lambda v: v > np.quantile(v, 0.97),
    "floored": lambda v: np.maximum(v, np.median(v)),
    "labels": lambda v: pd.Categorical(np.digitize(v, np.quantile(v, [0.1, 0.4, 0.8]))),
}


def random_for(case):
    return np.random.RandomState(zlib.crc32(case.encode()))  # Its stream is frozen.


class Pins:
    """What `measure(case)` gives now, and what it gave when it was recorded."""

    def __init__(self, name, cases, measure):
        self.path = Path(__file__).parent / f"reference/{name}.json"
        self.cases, self.measure = cases, measure

    def now(self, case):
        with warnings.catch_warnings(action="ignore"):
            return self.measure(case)

    def recorded(self, case):
        return json.loads(self.path.read_text())[case]

    def record(self):
        lines = (f"{json.dumps(case)}: {json.dumps(self.now(case))}" for case in self.cases)
        self.path.write_text("{\n" + ",\n".join(lines) + "\n}\n")
