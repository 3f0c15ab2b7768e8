"""Writes garden.csv: invented plots, where sun and water drive growth and sun draws bees."""

from pathlib import Path

import numpy as np
import pandas as pd

rng, n = np.random.default_rng(0), 1000
sun, water = rng.uniform(2, 12, n), rng.lognormal(2, 0.5, n)
growth = 8 * np.sqrt(sun) + 12 * np.log(water) + rng.normal(0, 4, n)
table = {"sun": sun, "water": water, "growth": growth, "bees": rng.poisson(sun**2 / 8)}
table["fruit"] = np.where(growth + rng.normal(0, 6, n) > 46, "yes", "no")
pd.DataFrame(table).round(2).to_csv(Path(__file__).with_name("garden.csv"), index=False)
