"""X and Y of several columns, and Z of many categories."""

import numpy as np
import pandas as pd
import pytest

import bnpci
from bnpci import ci_test
from bnpci.adapters import dowhy


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("record", [np.asarray, lambda v: np.where(v, "on", "off")])
@pytest.mark.parametrize("width", [2, 3])
def test_parity(rng, record, width):
    bits = rng.integers(2, size=(1000, width))
    parity = bits.sum(axis=1) % 2
    assert ci_test(record(bits[:, 0]), parity).p_dependent < 0.5
    assert ci_test(record(bits), parity).p_dependent > 0.99


@pytest.mark.filterwarnings("error::bnpci.BnpciWarning")
def test_gap_between_near_equal_columns(rng):
    base, gap, noise, z = rng.normal(size=(4, 1000))
    x, y = np.c_[base + z, base + z + 0.01 * gap], gap + z + noise
    assert ci_test(x[:, 1], y, z).p_dependent < 0.5
    assert ci_test(x, y, z).p_dependent > 0.99
    assert dowhy.CITest()(x, y, z) == pytest.approx(ci_test(x, y, z).p_independent, abs=0)


def test_32_columns_each(rng):
    z = rng.normal(size=(500, 1))
    x, y = z + rng.normal(size=(2, 500, 32))
    assert ci_test(x, y, z).p_dependent < 0.5
    y[:, 20] += 0.5 * x[:, 7]
    assert ci_test(x, y, z).p_dependent > 0.99
    with pytest.raises(ValueError, match="32"):
        ci_test(np.c_[x, z], y)
    with pytest.raises(ValueError, match="one column"):
        ci_test(x, y, method="teymur-filippi")


def test_mixed_columns_by_name_in_any_order(rng):
    table = pd.DataFrame(rng.normal(size=(600, 4)), columns=list("abyz"))
    table["kind"] = rng.choice(list("pqr"), 600)
    table["y"] += table.a * table.b
    result = ci_test(["a", "kind", "b"], "y", "z", data=table)
    assert (result.x, result.y) == (("a", "kind", "b"), "y")
    assert result.p_dependent > 0.99
    swapped = ci_test("y", ["b", "a", "kind"], "z", data=table, n_jobs=2)
    assert swapped.log_bf10 == pytest.approx(result.log_bf10, rel=1e-6)
    assert sum(region.n for region in result.regions(1)) == 600


@pytest.mark.filterwarnings("ignore::bnpci.FewRowsWarning")
def test_100_000_categories(rng):
    firm = np.arange(400_000) % 100_000
    x, y = rng.normal(size=100_000)[firm] + rng.normal(size=(2, 400_000))
    assert ci_test(x, y, pd.Categorical(firm)).p_dependent < 0.5


def test_whole_numbers_that_act_like_labels(rng):
    code = rng.integers(400, size=4000)
    noise = rng.normal(size=(2, 4000))
    assert ci_test(*(np.sin(code / 40) + noise), code).warnings == ()
    with pytest.warns(bnpci.BnpciWarning) as warned:
        ci_test(*(rng.normal(size=400)[code] + noise), code)
    assert bnpci.NumericLabelsWarning in [each.category for each in warned]
