"""Each adapter inside its real host, on x -> m <- y, m -> w."""

import copy
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import bnpci
from bnpci.adapters import ThresholdWarning, causal_learn, dowhy, pgmpy, tigramite

TRUE = {("x", "m"), ("y", "m"), ("m", "w")}
pytestmark = pytest.mark.filterwarnings("ignore::bnpci.ConstantInputWarning")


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
