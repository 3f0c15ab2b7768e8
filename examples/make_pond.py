"""Writes pond.csv: invented days, on which rain fills a pond, and warmth feeds algae and fish."""

from pathlib import Path

import numpy as np
import pandas as pd

rng, days = np.random.default_rng(0), 730
rain = rng.gamma(2, 2, days)
warmth = 11 - 8 * np.cos(2 * np.pi * np.arange(days) / 365.25) + rng.normal(0, 2.5, days)
level, algae = np.full(days, 100.0), np.full(days, 20.0)
for day in range(2, days):
    level[day] = 36 + 0.6 * level[day - 1] + rain[day - 1] + rng.normal(0, 2)
    algae[day] = 6 + 0.5 * algae[day - 1] + 0.5 * warmth[day - 2] + rng.normal(0, 1.5)
catch = rng.poisson(np.exp(0.5 + 0.05 * np.roll(algae, 1)))
table = {"rain": rain, "warmth": warmth, "level": level, "algae": algae, "catch": catch}
frame = pd.DataFrame(table, pd.date_range("2023-01-01", periods=days, name="date"))
frame.round(1).to_csv(Path(__file__).with_name("pond.csv"))
