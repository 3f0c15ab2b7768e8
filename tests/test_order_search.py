"""What only the search over causal orders does."""

from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.random import default_rng
from scipy.signal import lfilter

from benchmarks import networks
from bnpci import discover


def arrows(result):
    return {edge[:2] for edge in result.edges() if edge.directed}


def by_pair(result):
    """The probability of each arrow."""
    pairs = result.edge_probabilities().itertuples()
    both = [{(p.source, p.target): p.p_forward, (p.target, p.source): p.p_backward} for p in pairs]
    return {arrow: p for each in both for arrow, p in each.items()}


@pytest.mark.parametrize(
    "shown",
    [lambda v: v, np.exp, lambda v: v.round(1), lambda v: v ** [1, 3, 1, 3, 1, 3, 1, 3]],
    ids=["normal", "skewed", "rounded", "cubed"],
)
@pytest.mark.parametrize("seed", range(3))
def test_a_normal_chain_stays_undirected_on_any_scale(shown, seed):
    values = lfilter([0.7], [1, -0.7], default_rng(seed).normal(size=(1000, 8)))
    found = discover(shown(values))
    assert [edge[:3] for edge in found.edges()] == [(k, k + 1, False) for k in range(7)]
    assert found.edge_probabilities().p_forward.max() < 0.75
    assert max(degree for _, degree in found.to_dag().in_degree) == 1


MECHANISMS = {
    "curve": lambda x, r: np.sin(2 * x) + r.normal(0, 0.5, len(x)),
    "spread": lambda x, r: np.exp(x / 2) * r.normal(size=len(x)),
    "skewed noise": lambda x, r: x + r.exponential(size=len(x)),
    "heavy tails": lambda x, r: x + r.standard_t(2, len(x)),
}


@pytest.mark.parametrize("name", MECHANISMS)
def test_shapes_settle_a_direction(name):
    rng = default_rng(0)
    x = rng.normal(size=2000)
    assert arrows(discover({"y": MECHANISMS[name](x, rng), "x": x})) == {("x", "y")}


def test_a_pure_interaction_is_found():
    a, b, e = default_rng(0).normal(size=(3, 1000))
    assert arrows(discover({"a": a, "b": b, "y": a * b + e})) == {("a", "y"), ("b", "y")}


@pytest.mark.parametrize(
    ("name", "skeleton", "arrow"),
    [("mixed2", 0.9, 0.8), ("counts", 0.95, 0.78), ("linear3", 0.9, 0.75), ("alarm", 0.9, 0.7)],
)
def test_known_graphs_and_their_probabilities(name, skeleton, arrow):
    frame, true = networks.SIMULATED[name](5)
    found = discover(frame)
    scores = networks.scores([edge[:3] for edge in found.edges()], true)
    assert scores[0] >= skeleton
    assert scores[1] >= arrow
    assert np.mean([pair in true for pair, p in by_pair(found).items() if p > 0.9]) >= 0.9
    pairs, dag = found.edge_probabilities(), found.to_dag()
    assert len(pairs) == len(frame.columns) * (len(frame.columns) - 1) // 2
    assert pairs.p_edge.to_numpy() == pytest.approx(pairs.p_forward + pairs.p_backward)
    assert nx.is_directed_acyclic_graph(dag)
    assert arrows(found) <= set(dag.edges)
    for row in found.to_frame().itertuples():
        cause, effect = (row.source, row.target)[
            :: 1 if dag.has_edge(row.source, row.target) else -1
        ]
        assert set(row.given) == set(dag.pred[effect]) - {cause}


@pytest.mark.parametrize("rows", [400, 6000])
def test_only_the_values_matter(rows):
    frame = networks.random_graph("mixed", 8, 2, rows, 1)[0]
    frame = frame.mask(default_rng(0).random(frame.shape) < 0.05)
    expected = by_pair(discover(frame))
    assert by_pair(discover(frame, n_jobs=3)) == expected
    with ThreadPoolExecutor(2) as pool:
        assert by_pair(discover(frame, executor=pool)) == expected

    other = frame.sample(frac=1, random_state=0).iloc[:, ::-1]
    for name in other.select_dtypes("category"):
        other[name] = other[name].cat.reorder_categories(other[name].cat.categories[::-1])
    other = other.set_axis(range(8), axis=1)
    found = {(f"v{7 - a}", f"v{7 - b}"): p for (a, b), p in by_pair(discover(other)).items()}
    assert found == pytest.approx(expected, abs=1e-6)


def test_counts_give_the_graph_of_their_rows():
    frame = networks.discrete("asia", 5000, 0)[0]
    table = frame.value_counts().reset_index()
    assert by_pair(discover(table, counts="count")) == pytest.approx(
        by_pair(discover(frame)), abs=1e-6
    )


@pytest.mark.parametrize("option", ["clusters", "serial"])
def test_related_rows_make_few_false_edges(option):
    rng, site = default_rng(0), np.arange(1000) // 50
    noise = rng.normal(size=(1000, 8))
    if option == "serial":
        values, options = lfilter([1], [1, -0.9], noise, axis=0), {"serial": True}
    else:
        values, options = noise + 2 * rng.normal(size=(20, 8))[site], {"clusters": site}
    values[:, 1] += values[:, 0]
    allowed = [{*edge[:2]} for edge in discover(values, **options).edges()]
    assert {0, 1} in allowed
    assert len(allowed) <= 2 < 5 < len(discover(values).edges())


def test_only_a_cap_that_is_passed_limits_the_parents():
    values = default_rng(0).normal(size=(1000, 8))
    values[:, 0] += values[:, 1:].sum(axis=1)
    free, capped = discover(values), discover(values, max_given=4)
    assert (free.to_dag().in_degree(0), free.capped) == (7, False)
    assert (max(degree for _, degree in capped.to_dag().in_degree), capped.capped) == (5, True)


def test_the_threshold_and_the_prior_move_a_weak_edge():
    x, e = default_rng(1).normal(size=(2, 500))
    data = {"x": x, "y": 0.13 * x + e}
    assert (
        len(discover(data, threshold=0.01).edges()) == len(discover(data, prior=0.99).edges()) == 1
    )
    assert discover(data, threshold=0.99).edges() == discover(data, prior=0.01).edges() == []


def test_a_weak_edge_needs_all_the_rows():
    a, b, c = default_rng(0).normal(size=(3, 40_000))
    assert arrows(discover({"a": a, "b": b, "y": a + 0.04 * b + c})) >= {("b", "y")}


@pytest.mark.parametrize("rows", [2, 3, 5, 12])
def test_tiny_and_odd_tables_give_probabilities(rows):
    rng = default_rng(rows)
    values = rng.normal(size=(rows, 3))
    data = {
        "huge": values[:, 0] * 1e300,
        "tiny": values[:, 1] * 1e-300,
        "gaps": np.where(np.arange(rows) < 2, values[:, 2], np.nan),
        "copy": values[:, 0],
        "label": pd.Categorical(np.arange(rows) % 2),
    }
    assert discover(data).edge_probabilities().p_edge.between(0, 1).all()


def test_hosts_accept_the_dag(chain):
    dowhy = pytest.importorskip("dowhy")
    from pgmpy.base import DAG

    dag = discover(chain, tiers=[["a"], ["b", "c"]]).to_dag()
    assert not DAG(dag.edges).is_dconnected("a", "c", observed=["b"])
    assert dowhy.CausalModel(chain, "b", "c", graph=dag).identify_effect().estimands["backdoor"]


# Two independent causes of one outcome.
OUTCOMES = {
    "waiting time": lambda level, r: r.exponential(np.exp(level)),
    "censored time": lambda level, r: np.minimum(r.exponential(40 * np.exp(level)), 30),
    "skewed noise": lambda level, r: level + r.gamma(4, size=len(level)) / 2,
    "overdispersed count": lambda level, r: r.negative_binomial(2, 2 / (2 + np.exp(1 + level))),
    "share": lambda level, r: r.beta(2 * np.exp(level), 2),
    "spending": lambda level, r: r.gamma(0.8, np.exp(level)) * (r.logistic(level) > 0),
    "noise with two modes": lambda level, r: level + r.normal(r.choice([-1, 1], len(level)), 0.3),
}


@pytest.mark.parametrize("name", OUTCOMES)
def test_awkward_noise_does_not_join_independent_causes(name):
    right = 0
    for rng in map(default_rng, range(4)):
        drug, age = rng.integers(2, size=2000), rng.normal(size=2000)
        found = discover({"drug": drug, "age": age, "y": OUTCOMES[name](drug - age / 2, rng)})
        right += [edge[:3] for edge in found.edges()] == [("drug", "y", True), ("age", "y", True)]
    assert right >= 3


def test_a_ratio_does_not_join_its_terms():
    a, b = default_rng(0).uniform(1, 3, (2, 1000))
    found = discover({"a": a, "b": b, "ratio": a / b})
    assert sorted(found.to_dag().edges) == [("a", "ratio"), ("b", "ratio")]
    assert found.evidence().query("not edge").log_bf10.item() < 0


def test_a_hub_keeps_its_causes():
    rng = default_rng(0)
    causes = rng.normal(size=(3, 1000))
    hub = (0.7 * causes.sum(axis=0) + rng.normal(size=1000)) / 1.57
    found = discover(np.vstack([causes, hub, hub + rng.normal(size=(100, 1000))]).T)
    assert set(found.to_dag().predecessors(3)) == {0, 1, 2}
    assert not [edge for edge in found.edges() if max(edge[:2]) < 3]


@pytest.mark.filterwarnings("ignore::bnpci.BnpciWarning")
@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.normal(size=(20, 12)),
        lambda rng: rng.normal(0, 4, (100, 12)).round(),
        lambda rng: rng.normal(size=(100, 12)).clip(0),
        lambda rng: pd.DataFrame(rng.integers(8, size=(50, 12))).astype("category"),
    ],
)
def test_nearly_empty_cells_make_no_edges_in_noise(draw):
    assert sum(len(discover(draw(default_rng(seed))).edges()) for seed in range(10)) <= 10
