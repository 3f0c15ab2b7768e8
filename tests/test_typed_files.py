"""A typed value never passes through text, and each option means the same in every format."""

import io
import zipfile

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import bnpci
from bnpci import ReadingWarning, read_table

WRITERS = {
    "csv": lambda frame, path: frame.to_csv(path, index=False),
    "parquet": lambda frame, path: frame.to_parquet(path),
    "dta": lambda frame, path: frame.to_stata(path, write_index=False),
    "sav": lambda frame, path: pyreadstat.write_sav(frame, str(path)),
    "xpt": lambda frame, path: pyreadstat.write_xport(frame, str(path)),
    "xlsx": lambda frame, path: frame.to_excel(path, index=False),
}


@pytest.fixture(params=WRITERS)
def saved(request, tmp_path):
    def save(**columns):
        WRITERS[request.param](
            pd.DataFrame(columns).assign(y=1.5), path := tmp_path / f"t.{request.param}"
        )
        return path

    return save


def test_a_code_for_missing_in_any_precision(saved, request):
    is_single = request.node.callspec.id in ("csv", "parquet", "dta")
    values = np.array([-99.9, 0.1, 2.3] * 5, "f4" if is_single else "f8")
    assert read_table(saved(x=values), missing=[-99.9])["x"].isna().sum() == 5
    levels = read_table(saved(x=values), ordered={"x": [2.3, 0.1, -99.9]})["x"]
    assert levels.cat.codes[:3].tolist() == [2, 1, 0]


def test_options_for_text(saved):
    path = saved(
        day=["01/02/2020", "03/04/2020"] * 5, size=["1,234", "2,500"] * 5, kind=["a", "b"] * 5
    )
    table = read_table(path, date_format="%d/%m/%Y", decimal=",", missing=["b"])
    assert (table["day"][0].month, table["size"][0], table["kind"].isna().sum()) == (2, 1.234, 5)


def test_a_date_can_mean_missing(saved):
    days = pd.to_datetime(["1900-03-01", "2020-05-06", "2021-01-01"] * 4)
    found = read_table(saved(day=days), missing=["1900-03-01"])["day"]
    assert found.isna().sum() == 4
    assert found[1] == days[1]


def test_labels_that_differ_in_case_are_shown(saved):
    table = read_table(saved(sex=["male", "female"] * 10 + ["Male"]))
    assert "3 categories ('Male', 'female', 'male')" in repr(table)
    with pytest.warns(ReadingWarning, match="'Male' and 'male', read as different labels"):
        table["sex"]


def test_na_is_a_label_where_the_format_has_nulls(tmp_path):
    pd.DataFrame({"country": ["NA", "ZA", None] * 4}).to_parquet(path := tmp_path / "t.parquet")
    assert read_table(path)["country"].isna().sum() == 4
    with pytest.warns(ReadingWarning, match="skip_rows had no effect"):
        read_table(path, skip_rows=1)


@pytest.mark.parametrize("step", [1, 10**15 + 1])
@pytest.mark.parametrize("gap", [False, True])
def test_long_ids_stay_apart(tmp_path, step, gap):
    ids = [10**17 + i // 2 * step * 2 + i % 2 for i in range(100)] * 2
    (path := tmp_path / "t.csv").write_text(
        "id,y\n" + "".join(f"{i},1\n" for i in ids) + ",1\n" * gap
    )
    assert read_table(path)["id"].dropna().tolist() == ids
    assert read_table(path, missing=[ids[1]])["id"].nunique() == 99
    assert bnpci.Table(["id"], lambda _: np.array(ids))["id"].nunique() == 100


def test_a_cluster_may_have_any_name():
    family = np.repeat([f"{i:03}" for i in range(40)] + ["136A"], 3)
    x, y = np.random.default_rng(0).normal(size=(2, len(family)))
    codes = np.unique(family, return_inverse=True)[1]
    assert bnpci.ci_test(x, y, clusters=family) == bnpci.ci_test(x, y, clusters=codes)


@pytest.mark.parametrize(
    ("write", "formats", "epoch"),
    [
        (pyreadstat.write_sav, {"stay": "DTIME11", "seen": "DATETIME20"}, "1582-10-14"),
        (pyreadstat.write_xport, {"stay": "TIME8", "seen": "DATETIME20"}, "1960-01-01"),
    ],
)
def test_long_durations_and_far_dates(tmp_path, write, formats, epoch):
    seconds = np.array([13_800_000_000.25, 6e12, np.nan])
    frame = pd.DataFrame({"stay": np.array([2, 26, 50]) * 3600.0, "seen": seconds})
    write(frame, str(path := tmp_path / "t"), variable_format=formats)
    table = read_table(path)
    assert (table["stay"] / pd.Timedelta("1h")).tolist() == [2, 26, 50]
    seen = table.column("seen")
    assert seen.in_user_units(seen.values[0]) == np.datetime64(epoch) + np.timedelta64(
        13_800_000_000_250, "ms"
    )
    assert np.isnan(seen.values).tolist() == [False, False, True]


@pytest.mark.parametrize("kind", ["csv", "dta", "xpt"])
def test_a_legacy_encoding_is_guessed_aloud_or_given(tmp_path, kind):
    WRITERS[kind](pd.DataFrame({"unit": ["~g", "kg"] * 5, "y": 1.0}), path := tmp_path / "t")
    path.write_bytes(path.read_bytes().replace(b"~g", b"\xb3g"))
    with pytest.warns(ReadingWarning, match="read as cp1252"):
        assert read_table(path)["unit"][0] == "³g"
    assert read_table(path, encoding="windows-1250")["unit"][0] == "łg"


def test_a_long_labelled_code(tmp_path):
    frame = pd.DataFrame({"home": np.array([1, 2, 9999999] * 4, "i4")})
    labels = {"home": {1: "own", 2: "rent", 9999999: "unknown"}}
    frame.to_stata(path := tmp_path / "t.dta", write_index=False, value_labels=labels)
    assert read_table(path, missing=[9999999])["home"].cat.categories.tolist() == ["own", "rent"]


@pytest.mark.parametrize("decimal", [None, ",", "."])
def test_a_number_in_a_workbook_is_itself(tmp_path, decimal):
    numbers = [7.102, 1.5, 12.345] * 4
    frame = pd.DataFrame({"x": numbers, "text": "3,5", "mixed": [*numbers[:-1], "2,25"]})
    frame.to_excel(path := tmp_path / "t.xlsx", index=False)
    found = read_table(path, decimal=decimal).to_frame()
    assert found.to_dict("list") == {
        "x": numbers,
        "text": [3.5] * 12,
        "mixed": [*numbers[:-1], 2.25],
    }


def test_a_zip_of_data_and_a_codebook_asks_which(tmp_path):
    WRITERS["xpt"](pd.DataFrame({"x": np.arange(9.0)}), data := tmp_path / "study.xpt")
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.write(data, data.name)
        archive.writestr("codebook.csv", "name,start\nx,1\n")
    (path := tmp_path / "study.zip").write_bytes(content.getvalue())
    with pytest.raises(ValueError, match=r"study\.xpt.*codebook"):
        read_table(path)
    assert len(read_table(path, sheet="study.xpt")) == 9
