"""The default method's values on varied input, so that none changes by accident.

When a change is meant, record them anew: python -m tests.test_pinned
"""

import itertools
import json
import warnings
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bnpci

VALUES = Path(__file__).parent / "reference/pinned.json"

# What Z does to both columns.
EFFECTS = {
    "none": lambda z: 0 * z.sum(axis=0),
    "linear": lambda z: z.sum(axis=0),
    "wave": lambda z: 2 * np.sin(4 * z[0]),
    "jump": lambda z: 3.0 * (z[0] > 0.3),
    "product": lambda z: z[0] * z[-1] + np.abs(z[0] - z[-1]),
    "index": lambda z: 2 * np.cos(z.sum(axis=0)),
    "radial": lambda z: 3 * np.cos(2 * np.sqrt((z**2).sum(axis=0))),
}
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
SHAPES = [(25, 1), (80, 2), (300, 3), (300, 12), (1000, 1), (1000, 5), (5000, 2), (70_000, 3)]
CASES = {
    f"{effect} {form} {n}x{width}": (effect, form, n, width)
    for (effect, form), (n, width) in zip(
        itertools.product(EFFECTS, FORMS), itertools.cycle(SHAPES)
    )
}
CASES |= {f"none {form} 400x0": ("none", form, 400, 0) for form in FORMS}


def log_bf10(case):
    effect, form, n, width = CASES[case]
    random = np.random.RandomState(zlib.crc32(case.encode()))  # Its stream is frozen.
    z, (a, b) = random.normal(size=(width, n)), random.normal(size=(2, n))
    spread = np.exp(random.choice([0, 0.5]) * z[:1].sum(axis=0))
    x, y = (EFFECTS[effect](z) + spread * e for e in (a, b + random.choice([0, 0.3]) * a))
    forms = [FORMS[random.choice(["plain", "plain", "skewed", "rounded", "labels"])] for _ in z]
    given = {i: recorded(column) for i, (recorded, column) in enumerate(zip(forms, z, strict=True))}
    y_form = random.choice([form, "plain"])
    with warnings.catch_warnings(action="ignore"):
        return bnpci.ci_test(FORMS[form](x), FORMS[y_form](y), given).log_bf10


@pytest.mark.parametrize("case", CASES)
def test_value(case):
    # One machine repeats them exactly. Another's exp and log may round differently.
    assert log_bf10(case) == pytest.approx(json.loads(VALUES.read_text())[case], rel=1e-6, abs=1e-6)


if __name__ == "__main__":
    VALUES.write_text(json.dumps({case: log_bf10(case) for case in CASES}, indent=1) + "\n")
