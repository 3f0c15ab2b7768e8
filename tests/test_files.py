import bz2
import gzip
import io
import lzma
import pickle
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

import bnpci
from bnpci import ReadingWarning, read_table


def zipped(**files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name.replace("_", "."), text)
    return content.getvalue()


CLEAN = "salt,Oxy_µmol,site\n1.5,1200.25,a\n-2.125,,b\n3.0,7.5,a\n4.25,8.0,b\n"
COMMAS = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    "clean": CLEAN.encode(),
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "bzip2": bz2.compress(CLEAN.encode()),
    "quick bzip2": bz2.compress(CLEAN.encode(), 1),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped(readme_txt="About\nthis", table_csv=CLEAN),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",,", ",NA,").replace(",", "   "),
    "decimal commas": COMMAS,
    "grouped": COMMAS.replace("1200", "1.200"),
    "quoted thousands": CLEAN.replace("1200.25", '"1,200.25"'),
    "declared": "sep=;\n" + COMMAS,
    "title": "Cruise report, 2016\n\n" + CLEAN,
    "padded title": "Cruise,,\n,,\n" + CLEAN + ",,\n",
    "title as wide as the table": "Salt, oxygen, sites\n\n" + CLEAN,
    "comments": "# made by, me, today\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\r\n\r\n"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "names": CLEAN.replace("salt,Oxy_µ", " SALT , oxy μ"),
    "full-width digits": CLEAN.replace("1.5", "１．５"),  # noqa: RUF001
    "minus sign": CLEAN.replace("-", "−"),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    **{
        word: CLEAN.replace(",,", f",{word},")
        for word in ("NA", "#N/A", "null", "NaN", "-", "?", ".", "*")
    },
}


def read(tmp_path, content, **options):
    path = tmp_path / "table"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_table(path, **options)


def assert_clean(table):
    np.testing.assert_equal(table.column("salt").values, [1.5, -2.125, 3, 4.25])
    np.testing.assert_equal(table.column("Oxy_µmol").values, [1200.25, np.nan, 7.5, 8])
    assert table.column("site").labels == ["a", "b"]


@pytest.mark.parametrize("form", FORMS)
def test_saved_forms(tmp_path, form):
    assert_clean(read(tmp_path, FORMS[form]))


def test_parquet_and_excel(tmp_path):
    (tmp_path / "t.csv").write_bytes(CLEAN.encode())
    frame = pd.read_csv(tmp_path / "t.csv")
    frame.to_parquet(tmp_path / "t.parquet")
    assert_clean(read_table(tmp_path / "t.parquet"))
    with pd.ExcelWriter(tmp_path / "t.xlsx") as book:
        frame.to_excel(book, sheet_name="one", index=False, startrow=2, startcol=1)
        frame.head(2).to_excel(book, sheet_name="two")
    assert_clean(read_table(tmp_path / "t.xlsx", sheet="one"))
    with pytest.raises(ValueError, match="several sheets"):
        read_table(tmp_path / "t.xlsx")


def test_options_settle_what_is_ambiguous(tmp_path):
    for mark, expected in ((".", [1234, 5]), (",", [1.234, 5])):
        assert (
            list(read(tmp_path, "a;b\n1,234;1\n5;2\n", decimal=mark).column("a").values) == expected
        )
    assert list(read(tmp_path, "1.5,2\n3,4\n", header=0).column(1).values) == [1.5, 3]
    assert_clean(read(tmp_path, CLEAN.replace(",,", ",-999.0,"), missing=["-999"]))


def test_dates(tmp_path):
    for dates in (("2020-01-13", "2020-02-01"), ("13/01/2020", "01/02/2020")):
        column = read(tmp_path, "a,b\n{},1\n{},2\n".format(*dates)).column("a")
        assert column.in_user_units(column.values[1]) == np.datetime64("2020-02-01")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("a,b\n", "no rows"),
        ("a,b\n1,2\noops,3\n4,5\n", "line 3 has 'oops'"),
        ("a,b\n1,2\n3,4,5\n4,5\n", "line 3 has 3 cells"),
        ("a,b\n1,2\n3,4\n4", "line 4, which starts with '4', has 1 cells"),
        ('a,b\n1,2\n"3,4\n5,6\n', "line 3 cannot be read"),
        ("a;b\n1,234;1\n5;2\n", "--decimal"),
        ("a,b\n01/02/2024,1\n03/04/2024,2\n", "day first or month first; give --date-format"),
        ("1.5,2\n3,4\n", "--header 0"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:30], "damaged"),
        (b"PAR1\0\0", "damaged"),
        (b"PK\x03\x04\0", "workbook"),
    ],
)
def test_errors_name_the_cause(tmp_path, content, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(tmp_path, content).column("a")


def test_a_table_shows_how_it_was_read(tmp_path):
    rows = [
        "n,day,site,odd\x1b",
        "1.5,2024-01-02,a,1",
        ",2024-03-04,b,2",
        "3,,a,3",
        "4,2024-01-05,,x",
    ]
    table = read(tmp_path, "\n".join(rows))
    assert repr(table).splitlines() == [
        "a table of 4 rows and 4 columns",
        "n        3 numbers, 1 missing",
        "day      3 dates, 1 missing",
        "site     3 values in 2 categories ('a', 'b'), 1 missing",
        r"odd\x1b  unusable: column 'odd\x1b' holds numbers, but line 5 has 'x'; "
        "correct it, name it as missing (--missing), or read the column as labels (--categorical)",
    ]
    frame = table.to_frame(["n", "day", "site"])
    assert frame.dropna().to_numpy().tolist() == [[1.5, pd.Timestamp("2024-01-02"), "a"]]
    assert frame.isna().sum().tolist() == [1, 1, 1]
    assert [dtype.kind for dtype in frame.dtypes] == ["f", "M", "O"]
    with pytest.raises(ValueError, match="line 5"):
        table.to_frame()


def test_a_table_stands_in_for_a_frame(tmp_path, chain):
    frame = chain.assign(g=np.where(chain.d > 0, "u", "v"), key=[f"k{i}" for i in range(600)])
    table = pickle.loads(pickle.dumps(read(tmp_path, frame.to_csv(index=False))))
    assert (len(table), table.columns, "g" in table) == (600, list(frame), True)
    assert table["key"].tolist() == frame.key.tolist()
    expected = bnpci.ci_test(["a", "d"], "c", ["b", "g"], data=frame).log_bf10
    assert bnpci.ci_test(table[["a", "d"]], table["c"], table[["b", "g"]]).log_bf10 == expected


def test_only_the_columns_asked_for_are_read(tmp_path):
    assert read(tmp_path, CLEAN, columns=["SITE", "salt"]).columns == ["site", "salt"]
    table = read(tmp_path, CLEAN, exclude="salt", categorical="salt")
    assert (table.columns, table.unread) == (["Oxy_µmol", "site"], ("salt",))
    with pytest.raises(ValueError, match="nearest names are 'salt'"):
        read(tmp_path, CLEAN, columns=["sald"])


@pytest.mark.parametrize("ending", ["csv", "parquet", "dta"])
def test_types_can_be_overruled_in_any_format(tmp_path, ending):
    frame = pd.DataFrame({"code": [7, 3, 7, 3, -9], "size": ["low", "top", "mid", "low", "top"]})
    write = getattr(frame.set_index("code"), {"dta": "to_stata"}.get(ending, f"to_{ending}"))
    write(path := tmp_path / f"t.{ending}")
    order = ["low", "mid", "top"]
    table = read_table(path, categorical="code", ordered={"size": order}, missing=["-9"])
    assert table["code"].cat.categories.tolist() == ["3", "7"]
    assert table["size"].cat.codes.tolist() == [0, 2, 1, 0, 2]
    assert table["size"].cat.ordered
    assert read_table(path, missing=["-9"])["code"].isna().tolist() == [False] * 4 + [True]
    with pytest.raises(ValueError, match="has 'top'; add it to --ordered"):
        read_table(path, ordered={"size": order[:2]})["size"]


SURVEY = pd.DataFrame({"region": [1, 2, 3, 1, 2, 9], "age": [30, 41, 99, 52, 63, 74]})
LABELS = {"region": {1: "north", 2: "south", 3: "south", 9: "refused"}, "age": {99: "refused"}}


@pytest.mark.parametrize("ending", ["dta", "sav"])
def test_value_labels(tmp_path, ending):
    path = tmp_path / f"t.{ending}"
    if ending == "dta":
        SURVEY.to_stata(path, write_index=False, value_labels=LABELS)
    else:
        pytest.importorskip("pyreadstat").write_sav(SURVEY, path, variable_value_labels=LABELS)
    table = read_table(path)
    assert table["region"].tolist() == ["north", "south", "south", "north", "south", "refused"]
    with pytest.warns(ReadingWarning, match="labels 99 as 'refused'"):
        assert table["age"].tolist() == SURVEY.age.tolist()
    assert read_table(path, missing=["refused"]).to_frame().isna().sum().tolist() == [1, 1]
    path.write_bytes(path.read_bytes()[:150])
    with pytest.raises(ValueError, match="damaged"):
        read_table(path)


def test_sas_transport_files_and_ordinal_spss_columns(tmp_path):
    readstat = pytest.importorskip("pyreadstat")
    readstat.write_xport(SURVEY.assign(sex=list("fmfm f")), tmp_path / "t.xpt")
    frame = read_table(tmp_path / "t.xpt").to_frame()
    assert (frame.age.tolist(), frame.sex.isna().sum()) == (SURVEY.age.tolist(), 1)
    options = {"variable_value_labels": LABELS, "variable_measure": {"region": "ordinal"}}
    readstat.write_sav(SURVEY, tmp_path / "t.sav", **options)
    assert read_table(tmp_path / "t.sav")["region"].cat.ordered


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lambda text: zipped(t_csv=text)])
def test_the_limit_on_unpacked_size(tmp_path, pack):
    content = pack(b"a,b\n" + b"1,2\n3,4\n" * 10_000)
    with pytest.raises(ValueError, match=r"table unpacks to more than .* 50,000 .*--max-bytes"):
        read(tmp_path, content, max_bytes=50_000)
    assert len(read(tmp_path, content, max_bytes=90_000)) == 20_000


def test_a_file_is_refused_as_soon_as_its_start_shows_its_size(tmp_path, monkeypatch):
    monkeypatch.setattr("bnpci.files.source._TELLING_BYTES", 2**17)
    content = gzip.compress(b"1.5,2\n" * 2**16, mtime=0) * 4000
    with pytest.raises(ValueError, match="unpacks to more"):
        read(tmp_path, content, max_bytes=10**6)  # Otherwise its first lines would get a refusal.


def test_a_lack_of_memory_names_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr("os.sysconf", lambda name: 8, raising=False)
    with pytest.raises(MemoryError, match="table does not fit in memory"):
        read(tmp_path, CLEAN)


def test_an_archive_of_several_tables(tmp_path):
    content = zipped(a_csv="x,y\n1,2\n", b_csv=CLEAN)
    with pytest.raises(ValueError, match="'a.csv', 'b.csv'.*--sheet"):
        read(tmp_path, content)
    assert_clean(read(tmp_path, content, sheet="b.csv"))


def test_late_gaps_and_cells_of_two_lines_across_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr("bnpci.files.delimited.BLOCK_BYTES", 1000)
    monkeypatch.setattr("bnpci.files.delimited.TAIL_BYTES", 50)
    notes = [f"called\n{i % 3} times" if i % 4 == 0 else "ok" for i in range(2000)]
    gaps = {700: "NA", 1200: '"?"', 1900: " n/a"}
    rows = [f'{gaps.get(i, i / 2)},"{note}",{i % 7}' for i, note in enumerate(notes)]
    (path := tmp_path / "calls.csv").write_text("\n".join(["size,note,day", *rows, ""]))
    frame = bnpci.read_table(path).to_frame()
    assert frame["note"].tolist() == notes
    assert frame.index[frame["size"].isna()].tolist() == list(gaps)
    rows[1500] += ",extra"
    path.write_text("\n".join(["size,note,day", *rows, ""]))
    with pytest.raises(ValueError, match=f"line {2 + 1500 + 1500 // 4} has 4 cells"):
        bnpci.read_table(path)
