"""Each adapter inside its real host, on x -> m <- y, m -> w."""

import copy
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import bnpci
from bnpci.adapters import ThresholdWarning, causal_learn, dowhy, pgmpy, tigramite

TRUE = {("x", "m"), ("y", "m"), ("m", "w")}
pytestmark = pytest.mark.filterwarnings(
    "error::bnpci.BnpciWarning",
    "default::bnpci.adapters.ThresholdWarning",
    "ignore::bnpci.ConstantInputWarning",
)


@pytest.fixture
def frame():
    x, y, m, w = np.random.default_rng(1).random((4, 3000))
    m = x + y + m
    return pd.DataFrame({"x": x, "y": y, "m": m, "w": m + 2 * w, "flat": 1.0})


def arrows(graph, frame):
    heads = np.argwhere(graph.graph == 1)
    return {(frame.columns[tail], frame.columns[head]) for head, tail in heads}


def test_causal_learn(frame, method):
    from causallearn.search.ConstraintBased.PC import pc

    causal_learn.register()
    found = pc(frame.to_numpy(), 0.5, "bnpci", bnpci_method=method, show_progress=False).G
    assert (arrows(found, frame), found.get_num_edges()) == (TRUE, 3)
    assert arrows(causal_learn.pc(frame, method=method, show_progress=False).G, frame) == TRUE
    assert arrows(causal_learn.fci(frame, method=method, show_progress=False)[0], frame) == TRUE


def test_causal_learn_traps(frame):
    from causallearn.search.ConstraintBased.PC import pc
    from causallearn.utils.cit import CIT

    data, name = frame.to_numpy(), causal_learn.register()
    with pytest.warns(ThresholdWarning, match="alpha=0.5"):
        pc(data, indep_test=name, show_progress=False)
    with pytest.raises(ValueError, match="cache_path"):
        CIT(data, name, cache_path="cache.json")
    with pytest.raises(TypeError, match="prio"):
        pc(data, 0.5, name, prio=0.1)
    expected = bnpci.ci_test("x", "w", "m", data=frame).p_independent
    assert pickle.loads(pickle.dumps(CIT(data, name)))(0, 3, [2]) == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("variant", ["stable", "parallel"])
def test_pgmpy(frame, method, variant):
    from pgmpy import estimators
    from pgmpy.causal_discovery import PC

    test = copy.deepcopy(pgmpy.CITest(frame, method))
    found = PC(variant=variant, ci_test=test, n_jobs=2, show_progress=False).fit(frame)
    assert set(found.causal_graph_.edges()) == TRUE
    old = estimators.PC(frame).estimate(variant, test, n_jobs=1, show_progress=False)
    assert set(old.edges()) == TRUE


def test_tigramite(frame, method):
    from tigramite.data_processing import DataFrame

    lagged = frame.assign(m=frame.m.shift(1), w=frame.w.shift(2)).dropna()
    series = DataFrame(lagged.to_numpy())
    links = np.argwhere(tigramite.run_pcmci(series, method=method, tau_min=1)["graph"] == "-->")
    assert {(frame.columns[a], frame.columns[b]) for a, b, _ in links} == TRUE
    with pytest.warns(ThresholdWarning):
        tigramite.run_pcmci(series, tau_min=1, pc_alpha=0.05)


def test_dowhy(frame, method):
    pytest.importorskip("dowhy")
    from dowhy.gcm import RejectionResult
    from dowhy.gcm.falsify import FalsifyConst

    frame = frame.drop(columns="flat")
    for edges, right in ((TRUE, True), ({("x", "m"), ("m", "y"), ("m", "w")}, False)):
        graph = nx.DiGraph(sorted(edges))
        verdict, _ = dowhy.refute_causal_structure(graph, frame, method=method)
        assert (verdict == RejectionResult.NOT_REJECTED) == right
        found = dowhy.falsify_graph(
            graph, frame, method=method, n_permutations=3, n_jobs=1, show_progress_bar=False
        )
        assert (
            found.summary[FalsifyConst.VALIDATE_LMC][FalsifyConst.GIVEN_VIOLATIONS] == 0
        ) == right


def test_dowhy_arrays_may_mix_strings_and_numbers(frame):
    mixed = frame.assign(y=np.where(frame.y > 0.5, "hi", "lo"))
    expected = bnpci.ci_test("x", "w", ["y", "m"], data=mixed).p_independent
    assert dowhy.CITest()(mixed.x, mixed.w, mixed[["y", "m"]].to_numpy()) == pytest.approx(expected)


@pytest.fixture
def sites():
    """A category with whole-number codes drives both x and y."""
    rng = np.random.default_rng(0)
    site = rng.integers(40, size=800)
    x, y = 2 * rng.normal(size=40)[site] + rng.normal(size=(2, 800))
    return pd.DataFrame({"site": pd.Categorical(site), "x": x, "y": y})


def test_hosts_keep_the_names_and_categories_of_any_table(sites):
    table = pa.Table.from_pandas(sites)
    found = causal_learn.pc(table, show_progress=False).G
    assert sorted(map(str, found.get_graph_edges())) == ["site --- x", "site --- y"]
    graph = nx.DiGraph([("site", "x"), ("site", "y")])
    assert dowhy.refute_causal_structure(graph, table)[0].name == "NOT_REJECTED"
    assert pgmpy.CITest(table)("x", "y", ["site"], 0.05)
    numbered = sites.set_axis(range(3), axis=1)
    options = {"n_permutations": 2, "n_jobs": 1, "show_progress_bar": False}
    assert not dowhy.falsify_graph(nx.DiGraph([(0, 1), (0, 2)]), numbered, **options).falsified


def test_a_column_that_z_determines_keeps_its_edges():
    rng = np.random.default_rng(0)
    a, b = rng.random((2, 5000)) < 0.06
    data = pd.DataFrame(
        {"a": a, "b": b, "either": a | b, "scan": (a | b) ^ (rng.random(5000) < 0.05)}
    )
    with pytest.warns(bnpci.DeterminedWarning):
        assert causal_learn.pc(data, show_progress=False).G.graph[2, 3] != 0
        assert not pgmpy.CITest(data)("either", "scan", ["a", "b"])
        assert dowhy.CITest()(data.either, data.scan, data[["a", "b"]]) == 1


def test_tigramite_takes_masks_and_tables_and_is_quiet_on_series():
    from tigramite.data_processing import DataFrame

    x = np.random.default_rng(0).normal(size=(1200, 2))
    for t in range(1, 1200):
        x[t] += 0.5 * x[t - 1] + [0, x[t - 1, 0] * (t > 600)]
    mask = np.repeat(np.arange(1200) >= 600, 2).reshape(-1, 2)
    assert tigramite.run_pcmci(DataFrame(x, mask=mask), tau_min=1)["graph"][0, 1, 1] == ""
    x[5, 0] = np.nan
    assert tigramite.run_pcmci(pd.DataFrame(x), tau_min=1)["graph"][0, 1, 1] == "-->"


def test_no_host_takes_a_probability_for_a_p_value_in_silence(chain):
    from dowhy import gcm
    from pgmpy.base import DAG
    from pgmpy.metrics import FisherC

    edges, test = [("a", "b"), ("b", "c"), ("c", "d")], dowhy.CITest()
    graph, quietly = (
        nx.DiGraph(edges),
        {"n_permutations": 1, "n_jobs": 1, "show_progress_bar": False},
    )
    warned = {
        "alpha=0.5": lambda: causal_learn.pc(chain, alpha=np.float64(0.05), show_progress=False),
        "significance_ci=0.5": lambda: gcm.falsify.falsify_graph(
            graph, chain, independence_test=test, conditional_independence_test=test, **quietly
        ),
        "significance_level=0.5": lambda: gcm.refute_causal_structure(
            graph, chain, test, test, fdr_control_method=None
        ),
        "fdr_control_method=None": lambda: gcm.refute_causal_structure(
            graph, chain, test, test, 0.5
        ),
        "fdr_method='none'": lambda: tigramite.run_pcmci(chain, fdr_method="fdr_bh"),
        "alpha_level=0.5": lambda: tigramite.run_pcmci(chain, alpha_level=0.05),
    }
    for remedy, call in warned.items():
        with pytest.warns(ThresholdWarning, match=f"use {remedy}"):
            call()
    refused = {
        "pc_alpha=0.5": lambda: tigramite.run_pcmci(chain, pc_alpha=None),
        "mvpc": lambda: causal_learn.pc(chain, mvpc=True),
        "check_graph": lambda: FisherC(pgmpy.CITest(chain), show_progress=False)(chain, DAG(edges)),
    }
    for remedy, call in refused.items():
        with pytest.raises(ValueError, match=remedy):
            call()
