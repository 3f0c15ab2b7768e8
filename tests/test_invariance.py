"""Changes to the input that must not change the answer."""

import itertools

import numpy as np
import pytest

from bnpci import TeymurFilippi, ci_test

pytestmark = pytest.mark.filterwarnings("ignore::bnpci.BnpciWarning")


def mixed(seed, labels):
    """x, y and one to four z, each of a random kind."""
    rng = np.random.default_rng(seed)
    n = rng.choice([12, 40, 150, 600])
    z = rng.normal(size=(rng.integers(1, 5), n))
    effect = z.sum(axis=0) + 2 * z[0] * z[-1]
    kinds = [np.positive, np.exp, np.round, np.sign, lambda v: np.maximum(v, 0)]
    kinds += [lambda v: np.array(list("abc"))[np.digitize(v, [-0.5, 0.5])]] * labels
    columns = [*(effect + rng.normal(size=(2, n))), *z]
    return [kinds[rng.integers(len(kinds))](column) for column in columns], rng


def log_bf10(columns, **options):
    return ci_test(*columns[:2], dict(enumerate(columns[2:])), **options).log_bf10


@pytest.mark.parametrize(
    "method", ["adaptive", "teymur-filippi", TeymurFilippi(partition="gaussian")]
)
def test_order_of_rows_and_columns_and_labels(method):
    for seed in range(200):
        (x, y, *z), rng = mixed(seed, labels=method == "adaptive")
        rows = rng.permutation(len(x))
        moved = [c[rows] for c in (y, x, *z[::-1])]
        moved = [np.where(c == "a", "z", c) if c.dtype.kind == "U" else c for c in moved]
        expected = log_bf10([x, y, *z], method=method)
        assert log_bf10(moved, method=method) == pytest.approx(expected, abs=1e-8), seed


@pytest.mark.parametrize("seed", [351, 11040, 14360, 18337, 18790, 19718])
def test_order_of_rows_where_a_rounding_is_nearly_tied(seed):
    columns, rng = mixed(seed, labels=True)
    rows = rng.permutation(len(columns[0]))
    assert log_bf10([c[rows] for c in columns]) == pytest.approx(log_bf10(columns), abs=1e-8)


@pytest.mark.parametrize("seed", [1981, 3919, 5068, 8432, 9705, 15049])
def test_order_of_z_columns_whose_categories_have_equal_sizes(seed):
    (x, y, *z), _ = mixed(seed, labels=True)
    assert log_bf10([x, y, *z[::-1]]) == pytest.approx(log_bf10([x, y, *z]), abs=1e-8)


def test_order_of_z_columns_in_a_factorial_design_or_with_equal_ranks():
    grid = np.array(list(itertools.product(range(5), repeat=3)) * 3, dtype=float).T
    for seed in range(40):
        rng = np.random.default_rng(seed)
        u, v = rng.normal(size=(2, grid.shape[1]))
        for z in (grid, [u, np.exp(u), v]):
            effect = np.sin(z[0] * z[1] / 3) + z[2] * z[0] / 4 + np.abs(z[1] - z[2])
            x, y = effect + 0.3 * rng.normal(size=(2, len(effect)))
            expected = log_bf10([x, y, *z])
            assert log_bf10([x, y, *z[::-1]]) == pytest.approx(expected, abs=1e-8), seed


@pytest.mark.parametrize("width", [1, 3])
def test_any_thread_count_and_a_second_run(method, width):
    x, y, *z = np.random.default_rng(0).normal(size=(2 + width, 70_000))
    # No additive fit can follow this wave.
    wave = 3 * np.cos(2 * np.linalg.norm(z, axis=0))
    columns = list(np.round([x + wave, y + wave, *z], 3))
    assert len({log_bf10(columns, method=method, n_jobs=jobs) for jobs in (1, 1, 2, 5)}) == 1


@pytest.mark.parametrize("change", [lambda v: v * 1e308, lambda v: v * 1e-308, lambda v: v + 1e9])
def test_extreme_scales(method, change):
    x, y, z = np.random.default_rng(0).integers(-(2**20), 2**20, (3, 400)) / 2**21
    columns = [x + z, y + z, 3 * z]
    expected = log_bf10(columns, method=method)
    assert log_bf10(list(map(change, columns)), method=method) == pytest.approx(expected, abs=1e-6)


def test_constant_and_repeated_z_columns(method, xyz):
    x, y, z = xyz
    constant = np.full(len(x), 0.1)
    assert log_bf10([x, y, constant, z, z], method=method) == log_bf10(xyz, method=method)
    assert log_bf10([x, y, constant], method=method) == log_bf10([x, y], method=method)
