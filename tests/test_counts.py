"""Rows that stand for several observations, and rows that are copies."""

import numpy as np
import pandas as pd
import pytest

import bnpci
from bnpci import ci_test

quietly = pytest.mark.filterwarnings("ignore::bnpci.BnpciWarning")


def tabulated(seed, kind=np.round):
    rng = np.random.default_rng(seed)
    z, a, b = rng.normal(size=(3, 3000))
    rows = pd.DataFrame({"x": kind(np.sin(z) + a), "y": np.round(z + b + a / 9), "z": np.round(z)})
    return rows, rows.value_counts().rename("n").reset_index()


@quietly
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("method", "kind"),
    [
        ("adaptive", np.round),
        ("adaptive", lambda v: v > 1),
        ("adaptive", lambda v: np.array(list("abc"))[np.digitize(v, [-1, 1])]),
        ("teymur-filippi", np.round),
    ],
)
def test_counts_give_the_answer_of_their_rows(seed, method, kind):
    rows, table = tabulated(seed, kind)
    whole = ci_test("x", "y", "z", data=rows, method=method)
    short = ci_test("x", "y", "z", data=table, method=method, counts="n")
    assert short.log_bf10 == pytest.approx(whole.log_bf10, rel=1e-6, abs=1e-6)
    assert short.n == short.n_effective == 3000
    assert [r.n for r in short.regions(1)] == [r.n for r in whole.regions(1)]


@pytest.mark.filterwarnings("ignore::bnpci.HeavyTiesWarning")
@pytest.mark.parametrize("method", ["adaptive", "teymur-filippi"])
def test_counts_too_many_to_expand(method):
    counts = np.array([3, 1, 1, 3]) * 10**10
    result = ci_test([0, 0, 1, 1], [0, 1, 0, 1], counts=counts, method=method)
    assert (result.n, result.p_dependent) == (8 * 10**10, 1)


def test_an_empty_cell_is_no_row():
    x, y, counts = [0, 0, 1, 1, 9], [0, 1, 0, 1, 9], [40, 30, 20, 45, 0]
    assert (
        ci_test(x, y, counts=counts).log_bf10 == ci_test(x[:4], y[:4], counts=counts[:4]).log_bf10
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"counts": [1, 2, -1, 4]}, "survey weights"),
        ({"counts": [1, 2, 0.5, 4]}, "survey weights"),
        ({"counts": [1, 2]}, "a value for each of 4 rows"),
        ({"counts": list("abab")}, "whole numbers"),
        ({"counts": [1, 2, 3, 4], "serial": True}, "serial"),
        ({"clusters": [1, 1, 2, 2], "method": "teymur-filippi"}, "clusters"),
        ({"serial": True, "method": "teymur-filippi"}, "serial"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        ci_test([0, 0, 1, 1], [0, 1, 0, 1], **options)


@quietly
def test_whole_tables_take_counts():
    rows, table = tabulated(0)
    found = bnpci.pairwise(table, counts="n").to_frame()
    pd.testing.assert_frame_equal(found, bnpci.pairwise(rows).to_frame(), rtol=1e-6)
    assert set(bnpci.pairwise(table, counts="n", sample=700).to_frame().n) == {700}
    edges = [
        {e[:2] for e in g.edges()}
        for g in (bnpci.discover(table, counts="n"), bnpci.discover(rows))
    ]
    assert edges[0] == edges[1] != set()


@pytest.mark.parametrize("record", [np.asarray, lambda v: np.round(v, 3)])
def test_copies_count_once(record):
    rng = np.random.default_rng(0)
    rows, drawn = record(rng.normal(size=(600, 3))), rng.integers(600, size=2000)
    with pytest.warns(bnpci.RepeatedRowsWarning):
        result = ci_test(*rows[drawn].T)
    assert result.log_bf10 == pytest.approx(ci_test(*rows[np.unique(drawn)].T).log_bf10, abs=1e-7)
    assert (result.n, result.n_effective) == (2000, len(np.unique(drawn)))


@quietly
@pytest.mark.parametrize("n", [100, 5000])
@pytest.mark.parametrize("noise", [0.02, 1])
@pytest.mark.parametrize(
    "record",
    [np.round, lambda v: np.round(v, 1), lambda v: np.round(v, 2), lambda v: np.maximum(v, 0)],
)
def test_ordinary_ties_are_not_copies(n, noise, record):
    for seed in range(5):
        z, a, b = np.random.default_rng(seed).normal(size=(3, n))
        assert ci_test(*record(np.array([z + noise * a, z + noise * b, z]))).n_effective == n
