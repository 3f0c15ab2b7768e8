"""One of each thing that a user can store, and what it holds."""

import dataclasses
import json
import warnings

import numpy as np
import pandas as pd

import bnpci

EXPORTS = ("csv", "tsv", "json", "dot", "graphml")
EXPORTED = ("pairwise", "discovery", "check", "undirected", "hidden", "lagged", "blanket")
# These hold only the graph, and are recorded for the result named here.
GRAPH_EXPORTS = dict.fromkeys(("gml", "dagitty", "txt", "bnlearn"), "directed")


def table():
    """a -> c <- b, c -> d, with a gap, a category and a constant."""
    a, b, c, d, kind = np.random.RandomState(0).normal(size=(5, 200))
    frame = pd.DataFrame({"a": a, "b": b, "c": a + b + c / 2, "d": a + b + c / 2 + d, "one": 1.0})
    frame.loc[3, "d"] = np.nan
    return frame.assign(kind=np.where(kind > 0, "high", "low").astype(object))


def confounded():
    """a -> b, c <- d, and a hidden cause of b and c."""
    a, b, c, d, hidden = np.random.RandomState(1).normal(size=(5, 600))
    return pd.DataFrame({"a": a, "b": a + hidden + b / 2, "c": d + hidden + c / 2, "d": d})


def series():
    """a acts on b a day later, b on c within the day, and a has a weekly season."""
    a, b, c = np.random.RandomState(2).normal(size=(3, 300))
    a += 2.0 * (np.arange(300) % 7 > 4)
    b[1:] += a[:-1]
    return pd.DataFrame(
        {"day": pd.date_range("2020-01-01", periods=300), "a": a, "b": b, "c": b + c}
    )


def results():
    data = table()
    published = bnpci.TeymurFilippi(c="auto", rho=[0.3, 0.5])
    with warnings.catch_warnings(action="ignore"):
        test = bnpci.ci_test("a", "d", ["c", "kind"], data=data, nan_policy="omit")
        pairwise = bnpci.pairwise(data, "b")
        return {
            "test": test,
            "published_test": bnpci.ci_test("a", "b", "c", data=data, method=published),
            "warned_test": bnpci.ci_test("a", "one", data=data),
            "region": test.regions()[0],
            "pairwise": pairwise,
            "selected": bnpci.pairwise(data, sample=100, repeats=3).select(fdr=0.1),
            "edge": pairwise.edges()[0],
            "discovery": bnpci.discover(data, repeats=2),
            "undirected": bnpci.discover(data, ["a", "c", "d"]),
            "pc": bnpci.discover(data, search="pc"),
            "clustered": bnpci.discover(data, clusters=np.arange(len(data)) // 4),
            "check": bnpci.check_graph([("a", "c"), ("c", "d"), ("kind", "b")], data),
            "sensitivity": bnpci.sensitivity("a", "b", "c", data=data, c=[1, 2], rho=[0.3, 0.5]),
            "curve": bnpci.evidence_curve("a", "c", data=data, sizes=[20, 50], repeats=3),
            "difference": bnpci.ci_test("kind", "c", "a", data=data),
            "risk_ratio": bnpci.ci_test(data.a > 0, data.c > 0, data.b).contrast,
            "directed": bnpci.discover(data, ["a", "b", "c", "d"]),
            "hidden": bnpci.discover(confounded(), hidden=True),
            "lagged": bnpci.discover(series(), lags=2, time="day"),
            "lagged_check": bnpci.check_graph([("a", "b", 1)], series(), time="day"),
            "blanket": bnpci.markov_blanket(data, "c"),
            "graph": bnpci.read_graph("dag { u [latent]; u -> a; u -> b; a -> c }"),
            "adaptive": bnpci.Adaptive(),
            "teymur_filippi": published,
            "warning": bnpci.FewRowsWarning("too few"),
        }


def host_tests():
    """Hosts keep their test, with its cache, inside the results that users pickle."""
    from bnpci.adapters import causal_learn, dowhy, pgmpy, sklearn

    data = table()[["a", "b", "c"]]
    tests = {
        "causal_learn": causal_learn.CITest(data.to_numpy()),
        "pgmpy": pgmpy.CITest(data),
        "dowhy": dowhy.CITest(prior=0.4),
        "sklearn": sklearn.BlanketSelector().fit(data[["a", "b"]], data["c"]),
    }
    tests["causal_learn"](0, 1)
    tests["pgmpy"]("a", "b")
    return tests


def _plain(value):
    return value.tolist() if isinstance(value, np.ndarray) else value.to_dict()


def contents(stored):
    """What a user can read from a stored object, as JSON would hold it."""
    found = {"type": type(stored).__name__}
    if dataclasses.is_dataclass(stored):
        found |= {name: value for name, value in vars(stored).items() if name[0] != "_"}
    if isinstance(stored, tuple):
        found["items"] = list(stored)
        found["attributes"] = getattr(stored, "__dict__", {})
    if isinstance(stored, Warning):
        found["text"] = str(stored)
    if hasattr(stored, "to_dict"):
        found["to_dict"] = stored.to_dict()
    if hasattr(stored, "to_frame"):
        found["to_frame"] = stored.to_frame().to_dict("list")
    if hasattr(stored, "edges"):
        found["edges"] = stored.edges()
    if hasattr(stored, "edges") and hasattr(stored, "to_frame"):
        found["effects"] = stored.to_frame(effects=True).filter(like="strength").to_dict("list")
    if hasattr(stored, "contrasts"):
        found["contrasts"] = stored.contrasts()
    for name in ("hidden_causes", "own_past", "selected", "stand_ins", "latent"):
        if hasattr(stored, name):
            found[name] = getattr(stored, name)
    if getattr(stored, "search", None) == "order":
        found["edge_probabilities"] = stored.edge_probabilities().to_dict("list")
        found["to_dag"] = sorted(stored.to_dag().edges)
    return json.loads(json.dumps(found, default=_plain))
