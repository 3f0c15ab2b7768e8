import bz2
import gzip
import lzma
import re

import numpy as np
import pandas as pd
import pytest

from bnpci import read_table

CLEAN = "salt,Oxy_µmol,site\n1.5,1200.25,a\n-2.125,,b\n3.0,7.5,a\n4.25,8.0,b\n"
COMMAS = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    "clean": CLEAN.encode(),
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "quick bzip2": bz2.compress(CLEAN.encode(), 1),
    "xz": lzma.compress(CLEAN.encode()),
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
        for word in ("NA", "#N/A", "null", "NaN", "-", "?", ".")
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
        ("a,b\n01/02/2024,1\n03/04/2024,2\n", "day first or month first"),
        ("1.5,2\n3,4\n", "--header 0"),
        ("a,a\n1,2\n", "2 columns named 'a'"),
        ("n,a\np,1\nq,2\nTotal,3\n", "line 4 is a row of totals"),
        (gzip.compress(CLEAN.encode())[:30], "damaged"),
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
        "a table of 4 columns",
        "n        3 numbers, 1 missing",
        "day      3 dates, 1 missing",
        "site     3 values in 2 categories, 1 missing",
        r"odd\x1b  unusable: column 'odd\x1b' holds numbers, but line 5 has 'x'; "
        "correct it or leave it empty",
    ]
    frame = table.to_frame(["n", "day", "site"])
    assert frame.dropna().to_numpy().tolist() == [[1.5, pd.Timestamp("2024-01-02"), "a"]]
    assert frame.isna().sum().tolist() == [1, 1, 1]
    assert [dtype.kind for dtype in frame.dtypes] == ["f", "M", "O"]
    with pytest.raises(ValueError, match="line 5"):
        table.to_frame()
