"""Numbers, dates and labels as people write them."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

from bnpci import ReadingWarning
from tests.test_files import read

pytestmark = pytest.mark.filterwarnings("ignore::bnpci.ReadingWarning")


@pytest.fixture
def column(tmp_path):
    def column(texts, **options):
        text = io.StringIO()
        rows = [("v", "i"), *((each, i) for i, each in enumerate(texts.split("|") * 4))]
        csv.writer(text).writerows(rows)
        return read(tmp_path, text.getvalue(), **options)["v"][: texts.count("|") + 1]

    return column


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        ("$2,393.73|-$705.80|$-1.00|5", [2393.73, -705.8, -1, 5]),
        ("$1.50|($2.25)|$(3.00)|$ -", [1.5, -2.25, -3, 0]),
        ("1.234,50 €|-2,25 €", [1234.5, -2.25]),
        ("₹1,00,000.50|₹20.00", [100000.5, 20]),
        ("CHF 1'200.50|CHF 3.00", [1200.5, 3]),
        ("R$ 5,50|R$ 6,25", [5.5, 6.25]),
        ("705.80-|1.50", [-705.8, 1.5]),
        ("30 mg|4mg|0", [30, 4, 0]),
        ("1 year|2 years", [1, 2]),
        ("21.5 kg/m²|30 kg/m²", [21.5, 30]),
        ("-3°C|5.5°C", [-3, 5.5]),
        ("12.5%|7%", [12.5, 7]),
        ("<2|2|4|>8|8", [1, 2, 4, 9, 8]),
        ("0|1|2|3+", [0, 1, 2, 3]),
        ("1.5|inf|-Inf|*", [1.5, np.nan, np.nan, np.nan]),
        ("0|1|none", [0, 1, np.nan]),
        ("1|2|None", [1, 2, np.nan]),
        ("1|2|none", None),
        ("<=50K|>50K", None),
        ("3B|4B", None),
        ("1st|2nd|3rd", None),
        ("12a|12b|13a", None),
        ("<18|18-64|65+", None),
        ("$5|€6", None),
        ("(1)|(2)", None),
        ("1.2.10|1.3.11", None),
        ("Na|K|Nat", None),
    ],
)
def test_numbers_and_what_only_looks_like_them(column, texts, expected):
    np.testing.assert_equal(column(texts).tolist(), expected or texts.split("|"))


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        ("2015-01|2020-11", "2015-01-01|2020-11-01"),
        ("09 January 2024|Tuesday, 3rd of Sept. 2024", "2024-01-09|2024-09-03"),
        ("Jan-24|Dec-99", "2024-01-01|1999-12-01"),
        ("2020Q1|Q3 2020|2020-W02|2020M05", "2020-01-01|2020-07-01|2020-01-06|2020-05-01"),
        ("2010-11|2015-16", "2010-01-01|2015-01-01"),
        ("2024-02-29T23:59:58.25Z|1900-01-01T00:00:00.00Z", "2024-02-29T23:59:58.25|1900-01-01"),
        ("13.02.24|01.03.24", "2024-02-13|2024-03-01"),
        ("2020年1月2日|1066-10-14", "2020-01-02|1066-10-14"),
        ("2/13/2020 12:30 AM|2/1/2020 1:05:09 pm", "2020-02-13T00:30|2020-02-01T13:05:09"),
        ("2020-01-01T10:00:00+02:00|2020-01-01T09:00:00Z", "2020-01-01T08:00|2020-01-01T09:00"),
        ("13 Jan 2020 10:00 -0130|14 Jan 2020", "2020-01-13T11:30|2020-01-14"),
    ],
)
def test_dates(column, texts, expected):
    np.testing.assert_equal(column(texts).to_numpy(), np.array(expected.split("|"), "M8[us]"))


@pytest.mark.parametrize(
    ("texts", "seconds"),
    [
        ("00:55|19:00|7 pm", [3300, 68400, 68400]),
        ("59:30|1:02:03|3:45.5", [3570, 3723, 225.5]),
    ],
)
def test_times(column, texts, seconds):
    assert column(texts).dt.total_seconds().tolist() == seconds


@pytest.mark.parametrize("wrong", ["2023-02-29", "2023-13-01", "2023-01-00", "2023-01-0x"])
def test_a_day_that_does_not_exist(column, wrong):
    with pytest.raises(ValueError, match=f"holds dates, but line 14 has '{wrong}'"):
        column("|".join([*(f"2023-01-{day}" for day in range(10, 22)), wrong]))


def test_dates_across_the_centuries(tmp_path):
    moments = np.random.default_rng(0).integers(-6e10, 2.5e11, 5000).astype("M8[s]")
    table = read(tmp_path, "v,i\n" + "".join(f"{moment},1\n" for moment in moments))
    np.testing.assert_allclose(
        table.column("v").values / 1e6, (moments - moments.min()).astype(float), rtol=1e-14
    )


def test_a_date_format_settles_the_order(column):
    for texts, form in (("1/1/2019|2/1/2019", "%m/%d/%Y"), ("20190101|20190201", "%Y%m%d")):
        assert column(texts, date_format=form)[1] == pd.Timestamp("2019-02-01")
    assert column("1/1/2019|2/1/2019", date_format={"v": "%d/%m/%Y"})[1].day == 2


def test_a_label_read_as_missing_is_named_and_can_be_kept(column):
    with pytest.warns(ReadingWarning, match="'null' in 4 rows, read as missing; --keep null"):
        assert column("WT|null|het").isna().tolist() == [False, True, False]
    assert column("WT|null|het", keep=["null"]).tolist() == ["WT", "null", "het"]


def test_a_second_unit_among_many_numbers_is_an_error(column):
    with pytest.raises(ValueError, match="line 14 has '3 g'.*--categorical"):
        column("|".join([*(f"{i} mg" for i in range(1, 13)), "3 g"]))
