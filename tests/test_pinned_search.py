"""What each search finds on varied tables, and how sure it is. See `pins.py`."""

import numpy as np
import pandas as pd
import pytest

import bnpci
from tests.pins import FORMS, Pins, random_for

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
# The first two columns of these are left out of the table.
HIDDEN = {
    "hidden linear": ("linear", ["plain"], 1500, 9, {"hidden": True}),
    "hidden heavy": ("heavy", ["plain"], 900, 8, {"hidden": True}),
    "hidden mixed": ("curved", MIXED, 1200, 9, {"hidden": True, "exogenous": [2]}),
}
LAGGED = {
    "lags linear": ("linear", ["plain"], 500, 5, {"lags": 2}),
    "lags mixed": ("curved", ["plain", "binary", "labels"], 700, 4, {"lags": 3}),
    "lags of counts": ("count", ["plain"], 600, 4, {"lags": 2, "instant": False}),
    "lags in a panel": ("spread", ["plain"], 600, 4, {"lags": 2, "clusters": np.arange(600) // 50}),
}
BLANKETS = {
    "blanket linear": ("linear", ["plain"], 600, 30, {"target": 4}),
    "blanket mixed": ("curved", MIXED, 1000, 12, {"target": 3}),
    "blanket of labels": ("spread", ["labels", "plain"], 800, 10, {"target": 2, "given": [1]}),
}
ALL = CASES | HIDDEN | LAGGED | BLANKETS


def table(case):
    mechanism, forms, rows, size, options = ALL[case]
    random = random_for(case)
    columns = []

    def acting(cause):
        return np.roll(cause, random.randint(options["lags"] + 1)) if case in LAGGED else cause

    for place in range(size):
        causes = random.choice(place, min(place, random.randint(1, 3)), False) if place else []
        level = sum((random.uniform(0.5, 1) * acting(columns[k]) for k in causes), np.zeros(rows))
        column = MECHANISMS[mechanism](level.clip(-4, 4), random)
        columns.append((column - column.mean()) / column.std())
    frame = pd.DataFrame({k: FORMS[forms[k % len(forms)]](v) for k, v in enumerate(columns)})
    if case in HIDDEN:
        return frame.drop(columns=[0, 1])
    return frame.mask(random.uniform(size=frame.shape) < 0.08) if case == "gaps" else frame


def blanket(case):
    found = bnpci.markov_blanket(table(case), **ALL[case][-1])
    return {
        "structure": [[column, found.stand_ins.get(column, [])] for column in found.selected],
        "log_bf10": found.to_frame().log_bf10.round(5).tolist(),
        "probabilities": [],
    }


def graph(case):
    found = bnpci.discover(table(case), **ALL[case][-1])
    by_arrow = {}
    for pair in found.edge_probabilities().to_dict("records"):
        a, b, lag = pair["source"], pair["target"], pair.get("lag", 0)
        by_arrow[a, b, lag] = pair["p_forward"]
        if lag == 0:
            by_arrow[b, a, lag] = pair["p_backward"]
        if "p_hidden" in pair:
            by_arrow[min(a, b), max(a, b), -1] = pair["p_hidden"]
    edges = found.edges()
    return {
        "structure": [
            [f"{e.source} {'/'.join(e.marks)} {e.target} at {e.lag}" for e in edges],
            sorted(map(str, found.to_dag().edges)),
        ],
        "log_bf10": [round(edge.log_bf10, 5) for edge in edges],
        "probabilities": [round(by_arrow[arrow], 5) for arrow in sorted(by_arrow)],
    }


PINS = Pins("pinned_search", ALL, lambda case: (blanket if case in BLANKETS else graph)(case))


@pytest.mark.parametrize("case", PINS.cases)
def test_search(case):
    new, pinned = PINS.now(case), PINS.recorded(case)
    assert new["structure"] == pinned["structure"]
    # The search's scores are sums in single precision.
    assert new["probabilities"] == pytest.approx(pinned["probabilities"], abs=1e-3)
    assert new["log_bf10"] == pytest.approx(pinned["log_bf10"], rel=1e-6, abs=1e-4)


if __name__ == "__main__":
    PINS.record()
