"""The search's graphs and probabilities on varied tables, so that none changes by accident.

When a change is meant, record them anew: python -m tests.test_pinned_search
"""

import json
import warnings
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bnpci
from tests.test_pinned import FORMS

VALUES = Path(__file__).parent / "reference/pinned_search.json"

# How a column follows from the sum of its causes' effects.
MECHANISMS = {
    "linear": lambda level, r: level + r.normal(size=len(level)),
    "curved": lambda level, r: 2 * np.sin(1.5 * level) + r.normal(size=len(level)),
    "spread": lambda level, r: level + np.exp(level / 3) * r.normal(size=len(level)),
    "heavy": lambda level, r: level + r.standard_t(2, len(level)),
    "waiting": lambda level, r: r.exponential(np.exp(level)),
    "count": lambda level, r: r.poisson(np.exp(1 + level / 2)) * 1.0,
}
MIXED = list(FORMS)
# The mechanism, the forms in which columns are recorded, the rows, the columns and any options.
CASES = {
    **{name: (name, ["plain"], 800, 6, {}) for name in MECHANISMS},
    **{form: ("linear", [form], 1000, 6, {}) for form in MIXED if form != "plain"},
    "mixed": ("curved", MIXED, 1200, 9, {}),
    "few rows": ("linear", ["plain", "binary"], 40, 5, {}),
    "many rows": ("spread", ["plain", "labels", "rounded"], 6000, 5, {}),
    "many columns": ("linear", ["plain"], 400, 24, {}),
    "gaps": ("curved", ["plain", "labels", "skewed"], 900, 7, {}),
    "counts": ("linear", ["labels", "binary"], 300, 5, {"counts": np.arange(300) % 4}),
    "clusters": ("linear", ["plain"], 600, 6, {"clusters": np.arange(600) // 6}),
    "serial": ("curved", ["plain"], 600, 5, {"serial": True}),
    "tiers": ("linear", MIXED, 700, 7, {"tiers": [[0, 1], [3], [5, 6]], "required": [(2, 4)]}),
    "forbidden": ("heavy", ["plain"], 700, 6, {"forbidden_directions": [(0, 1), (2, 3)]}),
    "capped": ("linear", ["plain"], 700, 7, {"max_given": 0}),
    "pc": ("curved", MIXED, 700, 7, {"search": "pc", "repeats": 3}),
}


def table(case):
    mechanism, forms, rows, size, _ = CASES[case]
    random = np.random.RandomState(zlib.crc32(case.encode()))  # Its stream is frozen.
    columns = []
    for place in range(size):
        causes = random.choice(place, min(place, random.randint(1, 3)), False) if place else []
        level = sum((random.uniform(0.5, 1) * columns[k] for k in causes), np.zeros(rows))
        column = MECHANISMS[mechanism](level.clip(-4, 4), random)
        columns.append((column - column.mean()) / column.std())
    frame = pd.DataFrame({k: FORMS[forms[k % len(forms)]](v) for k, v in enumerate(columns)})
    return frame.mask(random.uniform(size=frame.shape) < 0.08) if case == "gaps" else frame


def found(case):
    with warnings.catch_warnings(action="ignore"):
        graph = bnpci.discover(table(case), **CASES[case][-1])
    numbers = {}
    for pair in graph.edge_probabilities().itertuples():
        numbers[f"{pair.source} {pair.target}"] = pair.p_forward
        numbers[f"{pair.target} {pair.source}"] = pair.p_backward
    return {
        "edges": [f"{e.source} {'->' if e.directed else '--'} {e.target}" for e in graph.edges()],
        "dag": sorted(map(list, graph.to_dag().edges)),
        "log_bf10": [round(edge.log_bf10, 5) for edge in graph.edges()],
        "probabilities": [round(numbers[arrow], 5) for arrow in sorted(numbers)],
    }


@pytest.mark.parametrize("case", CASES)
def test_graph(case):
    new, pinned = found(case), json.loads(VALUES.read_text())[case]
    assert (new["edges"], new["dag"]) == (pinned["edges"], pinned["dag"])
    # The search's scores are sums in single precision.
    assert new["probabilities"] == pytest.approx(pinned["probabilities"], abs=1e-3)
    assert new["log_bf10"] == pytest.approx(pinned["log_bf10"], rel=1e-6, abs=1e-4)


if __name__ == "__main__":
    lines = (f"{json.dumps(case)}: {json.dumps(found(case))}" for case in CASES)
    VALUES.write_text("{\n" + ",\n".join(lines) + "\n}\n")
