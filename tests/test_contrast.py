"""Differences, risk ratios and slopes."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bnpci
from bnpci import ci_test, pairwise
from bnpci.cli import main

TRIAL = pd.DataFrame(
    {
        "arm": ["placebo", "placebo", "vaccine", "vaccine"],
        "ill": ["no", "yes", "no", "yes"],
        "people": [18163, 162, 18190, 8],
    }
)
STONES = pd.DataFrame(
    {
        "treatment": ["open"] * 4 + ["needle"] * 4,
        "size": ["small", "small", "large", "large"] * 2,
        "success": [1, 0] * 4,
        "patients": [81, 6, 192, 71, 234, 36, 55, 25],
    }
)


def confounded(seed=0, n=600):
    random = np.random.default_rng(seed)
    z = random.normal(size=n)
    treated = random.random(n) < stats.norm.cdf(np.sin(2 * z))
    return treated, 3 * treated + 4 * np.sin(2 * z) + random.normal(size=n), z


def test_two_groups_get_the_difference_and_interval_of_a_t_test():
    first, second = np.random.default_rng(0).normal([[0], [1]], size=(2, 8))
    found = ci_test(np.repeat(["a", "b"], 8), np.r_[first, second]).contrast
    assert (found.kind, found.levels, found.exposure, found.outcome) == (
        "difference",
        ("a", "b"),
        "x",
        "y",
    )
    assert found.means == pytest.approx((first.mean(), second.mean()), abs=1e-6)
    assert found.interval == pytest.approx(
        stats.ttest_ind(second, first).confidence_interval(), abs=1e-4
    )


def test_the_column_of_two_values_is_the_exposure_on_either_side():
    treated, y, z = confounded()
    found, swapped = ci_test(treated, y, z).contrast, ci_test(y, treated, z).contrast
    assert found.interval[0] < 3 < found.interval[1] < found.unadjusted - 1
    assert (swapped.exposure, swapped.interval) == ("y", pytest.approx(found.interval))


def test_labels_and_their_order_only_set_the_sign():
    treated, y, z = confounded()
    later, earlier = (ci_test(np.where(treated, name, "m"), y, z).contrast for name in "za")
    assert later.estimate == pytest.approx(-earlier.estimate)
    ordered = pd.Categorical(np.where(treated, "a", "m"), ["m", "a"], ordered=True)
    assert ci_test(ordered, y, z).contrast.levels == ("m", "a")


def test_a_vaccine_is_not_tiny():
    result = ci_test("arm", "ill", data=TRIAL, counts="people")
    assert "vaccine against placebo: risk ratio 0.05 (0.02 to 0.10) for ill = yes" in str(result)
    assert "effect: large" in str(result)
    assert result.contrast.means == pytest.approx((162 / 18325, 8 / 18198), rel=1e-4)
    assert result.p_negligible(0.3) < 0.01
    pairs = pairwise(TRIAL, counts="people")
    assert len(pairs.select(min_strength=0.3).edges()) == 1
    assert "tiny" not in f"{pairs}{bnpci.discover(TRIAL, counts='people')}"
    assert "tiny" not in str(bnpci.check_graph([("arm", "ill")], TRIAL, counts="people"))


def test_a_rare_event_is_not_tiny_when_it_is_the_earlier_label():
    table = TRIAL.assign(ill=["well", "case"] * 2)
    assert "effect: large" in str(ci_test("arm", "ill", data=table, counts="people"))


@pytest.mark.parametrize(
    ("counts", "estimate"), [([990, 10, 1000, 0], 0), ([1000, 0, 990, 10], np.inf)]
)
def test_a_group_with_no_event_still_has_an_interval(counts, estimate):
    result = ci_test([0, 0, 1, 1], [0, 1, 0, 1], counts=counts)
    low, high = result.contrast.interval
    assert result.contrast.estimate == estimate
    assert (high if estimate == 0 else 1 / low) == pytest.approx(0.38, abs=0.02)
    assert (
        json.loads(json.dumps(result.to_dict(), allow_nan=False))["contrast"]["kind"]
        == "risk ratio"
    )


def test_the_kidney_stones_reverse():
    result = ci_test("treatment", "success", "size", data=STONES, counts="patients")
    mantel_haenszel = (81 * 270 / 357 + 192 * 80 / 343) / (234 * 87 / 357 + 55 * 263 / 343)
    assert result.contrast.estimate == pytest.approx(mantel_haenszel, rel=1e-5)
    assert "open against needle: risk ratio 1.07" in str(result)
    assert "before adjustment, the risk ratio is 0.94" in str(result)
    expanded = STONES.loc[STONES.index.repeat(STONES["patients"])]
    same = ci_test("treatment", "success", "size", data=expanded).contrast
    assert same.interval == pytest.approx(result.contrast.interval, rel=1e-5)


def test_a_slope_is_in_the_columns_own_units():
    z, a, b = np.random.default_rng(0).normal(size=(3, 2000))
    x = np.exp(z) + a
    y = 2 * x + np.exp(z) + b
    found = ci_test(x, y, z).contrast
    assert (found.kind, found.levels) == ("slope", None)
    assert found.interval[0] < 2 < found.interval[1] < 2.1
    assert ci_test(x / 1000 + 5, y * 1e-3, z).contrast.interval == pytest.approx(
        found.interval, rel=1e-5
    )
    assert ci_test(x * 1e-300, y * 1e300, z).contrast is None


@pytest.mark.parametrize("unit", ["D", "s", "ns"])
def test_dates_count_in_days(unit):
    days, noise = (
        np.random.default_rng(0).permutation(200),
        np.random.default_rng(1).normal(size=200),
    )
    dates = (np.datetime64("2020-01-01") + days).astype(f"datetime64[{unit}]")
    found = ci_test(dates, 2 * days + noise).contrast
    assert found.estimate == pytest.approx(2, abs=0.01)
    assert "for each day of x" in str(found)


def test_columns_with_no_unit_have_none():
    treated, y, z = confounded()
    thirds = np.digitize(y, [0, 3])
    assert ci_test(treated, pd.Categorical(thirds)).contrast is None
    assert ci_test(treated, pd.Categorical(thirds, ordered=True)).contrast is None
    assert ci_test(treated, np.column_stack([y, z])).contrast is None
    assert ci_test(y, z, method="teymur-filippi").contrast is None


@pytest.mark.parametrize("option", ["clusters", "serial"])
def test_intervals_allow_for_related_rows(option):
    label = np.repeat(np.arange(40), 15)
    treated, covered = label % 2, 0
    for seed in range(40):
        random = np.random.default_rng(seed)
        y = treated + random.normal(size=40)[label] + random.normal(size=600)
        low, high = ci_test(
            treated, y, **{option: label if option == "clusters" else True}
        ).contrast.interval
        covered += low < 1 < high
    assert covered >= 35


def test_it_says_when_groups_do_not_overlap():
    treated, y, z = confounded()
    assert "overlap" not in str(ci_test(treated, y, z))
    assert "overlap little in Z" in str(ci_test(z + 0.3 * np.sin(99 * z) > 0, y, z))
    with pytest.warns(bnpci.DeterminedWarning, match="do not overlap"):
        assert ci_test(z > 0, y, z).contrast is None


def test_tables_exports_and_reports_have_it(tmp_path):
    treated, y, z = confounded()
    table = pd.DataFrame(
        {"gain": y, "arm": np.where(treated, "=pill", "<b>"), "z": z, "dose": z**2 + y}
    )
    pairs = pairwise(table, "z", target="gain")
    expected = [ci_test(name, "gain", "z", data=table).contrast for name in ("arm", "dose")]
    assert pairs.contrasts() == expected == [edge.contrast for edge in pairs.edges()]
    assert pickle.loads(pickle.dumps(pairs.select(fdr=0.05))).contrasts() == expected
    assert "contrast" not in pairs.to_frame(effects=True)
    assert "=pill against <b>: difference +" in str(pairs)
    assert pairs.to_dict()["pairs"][0]["contrast"]["levels"] == ["<b>", "=pill"]
    assert pairs.to_networkx().edges["gain", "arm"]["contrast"] == str(expected[0])
    for ending in ("dot", "graphml", "gml"):
        pairs.save(path := tmp_path / f"pairs.{ending}")
        assert "difference +" in path.read_text()
    pairs.report(tmp_path / "pairs.html")
    assert "=pill against &lt;b&gt;" in (tmp_path / "pairs.html").read_text()

    table.to_csv(source := tmp_path / "table.csv", index=False)
    saved = tmp_path / "pairs.csv"
    main(
        [
            "pairwise",
            str(source),
            "--given",
            "z",
            "--target",
            "gain",
            "--contrasts",
            "--output",
            str(saved),
        ]
    )
    assert pd.read_csv(saved)["contrast"].tolist() == pytest.approx([c.estimate for c in expected])


def test_subsamples_give_their_median_contrast():
    treated, y, z = confounded()
    table = {"treated": treated, "y": y, "z": z}
    (found,) = pairwise(table, "z", sample=300, repeats=5).contrasts()
    assert found.interval[0] < 3 < found.interval[1] < found.interval[0] + 1
