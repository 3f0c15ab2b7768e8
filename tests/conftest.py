import os
from pathlib import Path

import numpy as np
import pytest

import bnpci

os.environ["MPLBACKEND"] = "agg"


@pytest.fixture(params=["adaptive", "teymur-filippi"])
def method(request):
    return request.param


@pytest.fixture
def xyz():
    return bnpci.datasets.paper_model(3, 300, rng=1)


@pytest.fixture
def chain():
    """a -> b -> c, and d alone."""
    import pandas as pd

    a, b, c, d = np.random.default_rng(3).normal(size=(4, 600))
    return pd.DataFrame({"a": a, "b": a + b, "c": a + b + c, "d": d})


@pytest.fixture
def real_data():
    """Finds a file of public data, which the repository does not hold."""

    def find(name):
        path = Path(os.environ.get("BNPCI_DATA", ""), name)
        if not path.exists():
            pytest.skip(f"{name} is not in the folder that BNPCI_DATA names")
        return path

    return find
