"""Searches that test on samples of rows, and columns of many categories."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from scipy.special import ndtr

import bnpci

ROWS = 20_000


@pytest.fixture(scope="module")
def table():
    a, b, c, d = np.random.default_rng(0).normal(size=(4, ROWS))
    return pd.DataFrame({"a": a, "b": b, "c": a + b + c, "faint": 0.06 * a + d + 0.7 * b})


def evidence_of(graph):
    return {
        frozenset(row[:2]): (row.n, row.log_bf10)
        for row in graph.to_frame().itertuples(index=False)
    }


def test_strong_edges_take_a_sample_and_faint_ones_every_row(table):
    graph, whole = bnpci.discover(table), bnpci.discover(table, all_rows=True)
    assert evidence_of(graph).keys() == evidence_of(whole).keys()
    assert evidence_of(graph)[frozenset("ac")][0] < ROWS / 10
    faint = frozenset(["a", "faint"])
    assert evidence_of(graph)[faint] == evidence_of(whole)[faint]
    assert {n for n, _ in evidence_of(whole).values()} == {ROWS}
    assert (graph.n_sampled_edges, whole.n_sampled_edges) == (3, 0)
    assert "a random part of the rows settled 3 edges" in str(graph)
    assert "random part" not in str(whole)


def test_samples_depend_on_no_order_and_no_thread(table):
    holed = table.assign(b=table["b"].round(1).mask(table.index % 9 == 0))
    shuffled = holed.sample(frac=1, random_state=0).iloc[:, ::-1]
    first, second = (
        evidence_of(bnpci.discover(holed)),
        evidence_of(bnpci.discover(shuffled, n_jobs=2)),
    )
    assert first.keys() == second.keys()
    assert [second[pair] for pair in first] == [pytest.approx(each) for each in first.values()]


def test_related_rows_are_not_sampled(table):
    assert bnpci.discover(table, clusters=table.index // 5).n_sampled_edges == 0


def test_a_sample_does_not_hide_a_series():
    a, b, c = lfilter([1], [1, -0.7], np.random.default_rng(0).normal(size=(3, 6000)))
    with pytest.warns(bnpci.SerialCorrelationWarning):
        graph = bnpci.discover({"a": a, "b": b, "c": a + b + c}, forbidden=[("a", "b")])
    assert graph.n_sampled_edges == 2


def labels(values):
    return pd.Categorical((100 * ndtr(values / values.std())).astype(int))


@pytest.mark.parametrize("effect", [0, 0.5, 2])
@pytest.mark.parametrize("grouped", [False, True])
def test_many_categories_given_one_column(effect, grouped):
    z, a, b = np.random.default_rng(0).normal(size=(3, ROWS))
    given = pd.Categorical(z := z.round()) if grouped else z
    x = labels(effect * z + a)
    assert bnpci.ci_test(x, labels(effect * z + b), given).log_bf10 < 0
    assert bnpci.ci_test(x, effect * z + b, given).log_bf10 < 0
    found = bnpci.ci_test(labels(effect * z + a + b), x, given)
    assert found.log_bf10 > 20
    assert sum(region.n for region in found.regions(1)) == ROWS
