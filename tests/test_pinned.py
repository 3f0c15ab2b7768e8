"""The default method's evidence and effects on varied input. See `pins.py`."""

import itertools

import numpy as np
import pytest
from scipy.signal import lfilter

import bnpci
from tests.pins import FORMS, Pins, random_for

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
SHAPES = [(25, 1), (80, 2), (300, 3), (300, 12), (1000, 1), (1000, 5), (5000, 2), (70_000, 3)]
CASES = {
    f"{effect} {form} {n}x{width}": (effect, form, n, width)
    for (effect, form), (n, width) in zip(
        itertools.product(EFFECTS, FORMS), itertools.cycle(SHAPES)
    )
}
CASES |= {f"none {form} 400x0": ("none", form, 400, 0) for form in FORMS}

# How the rows came about.
SAMPLINGS = ("counts", "clusters", "serial", "panel")
RELATED = {
    f"{sampling} {effect} {form}": (sampling, effect, form)
    for (sampling, form), effect in zip(
        itertools.product(SAMPLINGS, ["plain", "rounded", "binary", "labels"]),
        itertools.cycle(["linear", "wave", "product"]),
    )
}
ESTIMATES = ("strength", "correlation", "balanced_strength")


def of_independent_rows(case):
    effect, form, n, width = CASES[case]
    random = random_for(case)
    z, (a, b) = random.normal(size=(width, n)), random.normal(size=(2, n))
    spread = np.exp(random.choice([0, 0.5]) * z[:1].sum(axis=0))
    x, y = (EFFECTS[effect](z) + spread * e for e in (a, b + random.choice([0, 0.3]) * a))
    forms = [FORMS[random.choice(["plain", "plain", "skewed", "rounded", "labels"])] for _ in z]
    given = {i: recorded(column) for i, (recorded, column) in enumerate(zip(forms, z, strict=True))}
    y_form = random.choice([form, "plain"])
    return bnpci.ci_test(FORMS[form](x), FORMS[y_form](y), given)


def of_related_rows(case):
    sampling, effect, form = RELATED[case]
    random, cluster = random_for(case), np.arange(900) // 30
    draws, options = random.normal(size=(4, 900)), {}
    if sampling in ("serial", "panel"):
        draws, options["serial"] = lfilter([0.7], [1, -0.7], draws), True
    if sampling in ("clusters", "panel"):
        draws, options["clusters"] = draws + random.normal(size=(4, 30))[:, cluster] / 2, cluster
    a, b, *z = draws
    x, y = (FORMS[form](EFFECTS[effect](np.array(z)) + e) for e in (a, b + a / 5))
    if sampling == "counts":
        z, options["counts"] = np.round(z), random.geometric(0.5, 900)
    return bnpci.ci_test(x, y, dict(enumerate(z)), **options)


def numbers(case):
    result = (of_independent_rows if case in CASES else of_related_rows)(case)
    found = {"log_bf10": result.log_bf10, "n_effective": result.n_effective}
    estimates = {
        name: (getattr(result, name), getattr(result, f"{name}_interval")) for name in ESTIMATES
    }
    if contrast := result.contrast:
        estimates[contrast.kind] = contrast.estimate, contrast.interval
    for name, (value, interval) in estimates.items():
        if value is not None:
            found |= {name: value, f"{name} low": interval[0], f"{name} high": interval[1]}
    return found


PINS = Pins("pinned", [*CASES, *RELATED], numbers)


@pytest.mark.parametrize("case", PINS.cases)
def test_values(case):
    # One machine repeats them exactly. Another's exp and log may round differently.
    assert PINS.now(case) == pytest.approx(PINS.recorded(case), rel=1e-6, abs=1e-6)


if __name__ == "__main__":
    PINS.record()
