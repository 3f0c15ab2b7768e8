"""The core's evidence against the plain copy of its formulas, and against exact answers."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp

from bnpci import ci_test
from tests import naive_evidence as naive

pytestmark = pytest.mark.filterwarnings("ignore::bnpci.BnpciWarning")

LABELS = np.array(list("abcd"))
# From a normal column: what the test is given, and its features for a design matrix.
KINDS = {
    "binary": (lambda v: v > 0.3, naive.of_binary),
    "rare": (lambda v: v > 2.2, naive.of_binary),
    "labels": (lambda v: LABELS[np.digitize(v, [-0.5, 0.2, 1.7])], naive.of_categories),
    "numbers": (lambda v: v, lambda column, _: naive.of_numbers(column)),
}


def draw(correlation, n=900):
    a, b = np.random.default_rng(1).normal(size=(2, n))
    return a, correlation * a + np.sqrt(1 - correlation**2) * b


@pytest.mark.parametrize("x_kind", KINDS)
@pytest.mark.parametrize("y_kind", KINDS)
@pytest.mark.parametrize("correlation", [0, 0.15, -0.6])
def test_without_z(x_kind, y_kind, correlation):
    (make_x, of_x), (make_y, of_y) = KINDS[x_kind], KINDS[y_kind]
    a, b = draw(correlation)
    x, y, ones = make_x(a), make_y(b), np.ones((900, 1))
    expected = naive.log_bf10(of_x(x, ones), of_y(y, ones))
    assert ci_test(x, y).log_bf10 == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("x_kind", ["binary", "labels", "numbers"])
@pytest.mark.parametrize("y_kind", ["binary", "labels", "numbers"])
@pytest.mark.parametrize("n", [24, 90])
def test_few_rows(x_kind, y_kind, n):
    kinds = KINDS | {"labels": (lambda v: LABELS[np.digitize(v, [-0.5, 0.3])], naive.of_categories)}
    (make_x, of_x), (make_y, of_y) = kinds[x_kind], kinds[y_kind]
    a, b = draw(0.8, n)
    x, y, ones = make_x(a), make_y(b), np.ones((n, 1))
    expected = naive.log_bf10(of_x(x, ones), of_y(y, ones))
    assert ci_test(x, y).log_bf10 == pytest.approx(expected, abs=1e-4)


def test_a_fast_wave():
    x, e = draw(0)
    y = e + 0.6 * np.sin(12 * x)
    expected = naive.log_bf10(naive.of_numbers(x), naive.of_numbers(y))
    assert ci_test(x, y).log_bf10 == pytest.approx(expected, abs=1e-4)
    assert expected > 10


@pytest.mark.parametrize("kind", ["binary", "labels"])
@pytest.mark.parametrize("categorical", [False, True])
@pytest.mark.parametrize("correlation", [0, 0.7])
def test_over_the_tree(kind, categorical, correlation):
    make, features = KINDS[kind]
    z = stats.norm.ppf((np.arange(900) + 0.5) / 900)
    a, b = draw(correlation * (z > 0.7))
    x, y, design = make(a), b > 0, np.column_stack([np.ones(900), z])
    if categorical:
        z = LABELS[np.digitize(z, [-1, 0, 0.7])]
        design = 1.0 * (z[:, None] == np.unique(z))
    expected = naive.log_bf10(
        features(x, design), naive.of_binary(y, design), z, design.shape[1] - 1
    )
    assert ci_test(x, y, z).log_bf10 == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("n", "in_x", "in_y", "in_both"),
    [
        (5000, 20, 20, 0),
        (5000, 20, 20, 2),
        (5000, 50, 200, 8),
        (5000, 100, 100, 12),
        (200, 100, 100, 60),
        (40, 20, 20, 15),
        (20, 10, 10, 5),
        (20, 10, 10, 9),
    ],
)
def test_two_by_two_tables_against_the_exact_conditional_likelihood(n, in_x, in_y, in_both):
    rows = np.arange(n)
    x, y = rows < in_x, (rows >= in_x - in_both) & (rows < in_x - in_both + in_y)
    large, _ = naive.small_sample(*(naive.of_binary(v, np.ones((n, 1))) for v in (x, y)))
    log_odds, scales = np.linspace(-16, 16, 161), 4 * np.sqrt([naive.EFFECT, naive.LARGE_EFFECT])
    prior = np.log(stats.norm.pdf(log_odds[:, None], scale=scales) @ [1 - large, large])
    likelihood = stats.nchypergeom_fisher.logpmf(in_both, n, in_x, in_y, np.exp(log_odds))
    exact = logsumexp(prior + likelihood) - logsumexp(prior) - likelihood[80]
    assert ci_test(x, y).log_bf10 == pytest.approx(exact, rel=0.1, abs=0.15)
