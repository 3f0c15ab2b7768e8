"""The search's local score against its plain copy."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

from bnpci import _core
from tests.naive_score import Family

N = 1200
# The child, from two normal columns, a flag, and three kinds.
CHILDREN = {
    "linear": lambda t, r: t.a + t.b / 2 + r.normal(size=N),
    "curved": lambda t, r: np.sin(2 * t.a) + t.kind.cat.codes / 2 + r.normal(size=N),
    "product": lambda t, r: t.a + t.a * t.b + r.normal(size=N),
    "spread": lambda t, r: t.a + np.exp(t.b / 2) * r.normal(size=N),
    "heavy tails": lambda t, r: t.a + r.standard_t(5, N),
    "skewed noise": lambda t, r: t.flag + t.a / 2 + r.gamma(4, size=N) / 2,
    "bounded noise": lambda t, r: t.a + r.uniform(-1, 1, N),
    "waiting time": lambda t, r: r.gamma(3, np.exp(t.flag - t.a / 2)),
    "flag": lambda t, r: 1.0 * (t.a + t.flag + r.logistic(size=N) > 0),
    "labels": lambda t, r: pd.Categorical(np.argmax(r.gumbel([t.a, t.flag, 0 * t.a]), 0)),
    "grades": lambda t, r: (
        np.digitize(t.a + t.flag + r.gumbel(size=N), [-0.5, 0.5, 1.5, 2.5]) * 1.0
    ),
}
PARENTS = [["a"], ["b"], ["flag"], ["a", "b"], ["a", "flag"], ["flag", "kind"], ["a", "b", "flag"]]


@pytest.mark.parametrize("name", CHILDREN)
def test_scores(name):
    rng, normal = np.random.default_rng(0), ndtri((np.arange(N) + 0.5) / N)
    frame = pd.DataFrame({"a": rng.permutation(normal), "b": rng.permutation(normal)})
    frame["flag"], frame["kind"] = (
        rng.integers(2, size=N) * 1.0,
        pd.Categorical(rng.integers(3, size=N)),
    )
    frame["y"] = CHILDREN[name](frame, rng)
    columns = [(np.asarray(c, float), c.dtype == "category") for _, c in frame.items()]
    families = [(4, [list(frame).index(name) for name in own]) for own in [[], *PARENTS]]
    alone, *scores = (
        s for _, s in _core.local_scores(columns, _core.Options(None, 0.5, True, 1), families)
    )
    base = Family(frame, "y", []).log_posterior()
    expected = [Family(frame, "y", own).log_posterior() - base for own in PARENTS]
    # The core stops maximising when about a quarter of a nat is left.
    assert np.array(scores) - alone == pytest.approx(expected, abs=0.75, rel=2e-3)
    assert max(expected) > 30
