import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import bnpci
from bnpci import ci_test, pairwise


def test_each_pair_equals_ci_test_on_its_own_rows(chain, method):
    chain = chain.assign(e=chain.d**2).mask(
        np.random.default_rng(0).random((600, 5)) < [0, 0.1, 0.2, 0, 0.05]
    )
    frame = pairwise(chain, ["b"], method=method, n_jobs=2).to_frame()
    assert list(frame) == ["x", "y", "p_dependent", "log_bf10", "n"]
    assert len(frame) == 6
    for row in frame.itertuples():
        one = ci_test(row.x, row.y, "b", data=chain, method=method, nan_policy="omit")
        assert (row.log_bf10, row.p_dependent, row.n) == (one.log_bf10, one.p_dependent, one.n)


def test_target_and_matrix(chain):
    result = pairwise(chain, target="C")
    assert [edge[:2] for edge in result.edges()] == [("c", "a"), ("c", "b")]
    assert result.to_matrix().loc["d", "c"] == ci_test(chain.c, chain.d).p_dependent
    assert np.isnan(result.to_matrix().loc["a", "b"])


def test_untestable_columns_are_skipped_with_a_reason(chain):
    odd = {"empty": np.nan, "flat": 1, "name": [f"s{i}" for i in range(600)], "row_id": range(600)}
    odd |= {"inf": np.r_[np.inf, chain.a[1:]], "typo": ["oops", *chain.a[1:]]}
    result = pairwise(chain.assign(**odd))
    assert result.columns == ("a", "b", "c", "d")
    for name, word in zip(
        odd, ["empty", "constant", "IDs", "IDs", "infinite", "oops"], strict=True
    ):
        assert word in result.skipped[name]


def test_a_pair_with_no_shared_rows_gets_the_prior(chain):
    chain = chain.assign(a=chain.a[:300], d=chain.d[300:])
    row = pairwise(chain, columns=["a", "d"], prior=0.2).to_frame().iloc[0]
    assert (row.n, row.p_dependent) == (0, 0.2)


def test_priors_by_pair(chain):
    matrix = pd.DataFrame(0.5, chain.columns, chain.columns)
    matrix.loc["a", "d"] = matrix.loc["d", "a"] = 0.9
    for prior in ({("d", "a"): 0.9}, matrix):
        found = pairwise(chain, prior=prior).to_matrix()
        assert found.loc["a", "d"] == ci_test(chain.a, chain.d, prior=0.9).p_dependent
        assert found.loc["b", "d"] == ci_test(chain.b, chain.d).p_dependent


@pytest.mark.parametrize("fdr", [0.01, 0.2, 0.3])
def test_selection_is_the_largest_set_within_the_rate(chain, fdr):
    result = pairwise(chain, prior=0.5)
    doubts = np.sort(1 - result.to_frame().p_dependent)
    count = len(result.select(fdr=fdr).edges())
    assert doubts[:count].mean() <= fdr < doubts[: count + 1].mean()


def test_subsamples_are_seeded_and_give_quantiles(chain):
    first, again, other = (
        pairwise(chain, sample=80, repeats=9, rng=s).to_frame() for s in (1, 1, 2)
    )
    assert first.equals(again)
    assert not first.equals(other)
    assert (first.n == 80).all()
    assert ((first.p_q05 <= first.p_dependent) & (first.p_dependent <= first.p_q95)).all()


def test_pruning(chain):
    wide = chain.assign(twin=3 - 2 * chain.a, early=chain.d[:300] ** 2, late=chain.d[300:] ** 2)
    result = pairwise(wide, prune=True)
    assert result.columns == ("a", "b", "c", "d")
    assert result.skipped["twin"] == "correlates above 0.99 with 'a'"


def test_too_many_pairs_are_refused():
    with pytest.raises(ValueError, match="limit of 2,000,000"):
        pairwise(np.zeros((3, 3000)))


def test_progress(chain, capsys):
    pairwise(chain)
    assert capsys.readouterr().err == ""
    pairwise(chain, progress=True)
    assert "0/6" in capsys.readouterr().err


@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_executors(chain, kind):
    spawn = multiprocessing.get_context("spawn")
    with ThreadPoolExecutor(2) if kind == "threads" else ProcessPoolExecutor(2, spawn) as pool:
        assert pairwise(chain, executor=pool).to_dict() == pairwise(chain).to_dict()
        assert bnpci.discover(chain, executor=pool).to_dict() == bnpci.discover(chain).to_dict()


@pytest.mark.filterwarnings("ignore::bnpci.BnpciWarning")
def test_the_papers_calcofi_graph(real_data):
    table = bnpci.read_table(real_data("calcofi_2016.csv"))
    salt, density, oxygen, *others = names = [
        "Salnty",
        "STheta",
        "Oxy_µmol/Kg",
        "R_DYNHT",
        "R_PRES",
    ]
    published, default = (
        pairwise(table, "T_degC", names, method=method, sample=500, repeats=20).edges()
        for method in ("teymur-filippi", "adaptive")
    )
    expected = [(salt, density), (salt, oxygen), (density, oxygen), tuple(others)]
    assert [edge[:2] for edge in published] == expected
    assert len(default) == 10


def test_a_subsample_with_no_event_does_not_pass_any_bound_on_strength():
    rng = np.random.default_rng(1)
    x = rng.random(5000) < 0.03
    pairs = bnpci.pairwise({"x": x, "y": rng.normal(size=5000) + 3 * x}, sample=100, repeats=41)
    assert 0.2 < pairs.edges()[0].strength < 0.8
    assert not pairs.select(min_strength=0.95).edges()
