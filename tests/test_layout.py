"""Which lines of a file are names, data, or neither."""

import numpy as np
import pandas as pd
import pytest

from bnpci import ReadingWarning
from bnpci.files import delimited
from tests.test_files import read

pytestmark = pytest.mark.filterwarnings("ignore::bnpci.ReadingWarning")
NUMBERS = "".join(f"{i}.5,{i * i % 7}\n" for i in range(12))
MIXED = "".join(f"{'ab'[i % 2]},{i}.5\n" for i in range(12))
WORDS = "".join(f"{'ab'[i % 2]},{'uvw'[i % 3]}\n" for i in range(12))
BITS = "".join(f"{i % 2},{i // 2 % 2}\n" for i in range(12))


@pytest.mark.parametrize(
    ("content", "names", "said"),
    [
        ("0,1\n" + BITS, ["0", "1"], None),
        (WORDS, ["1", "2"], "numbered"),
        (MIXED, ["1", "2"], "numbered"),
        ("# x y\n" + NUMBERS.replace(",", " "), ["x", "y"], None),
        ("# run 2\n# x,y\n" + NUMBERS, ["x", "y"], "line 1: a title"),
        ("# of visits,y\n" + NUMBERS, ["# of visits", "y"], None),
        ("# of kind,y\n" + WORDS, ["# of kind", "y"], None),
        ("x,y\nm,mg/L\n" + NUMBERS, ["x", "y"], "line 2: part of the header"),
        ('x,y\nAge?,Hours?\n"{""a"":1}",{}\n' + NUMBERS, ["x", "y"], "lines 2, 3: part"),
        ("Before,After\nbp,bp\n" + NUMBERS, ["Before", "After"], "line 2: part"),
        ("a,a\nu,v\n" + NUMBERS, ["a u", "a v"], "line 2: part"),
        ("v,v\n" + NUMBERS, ["v", "v.1"], None),
        ("x,y\n" + NUMBERS + ",\nSource: notebook,\n", ["x", "y"], "line 15: a footer"),
        ("x,y\n" + MIXED + "Mean,6\nSD,3\n", ["x", "y"], "line 15: a footer, 'SD'"),
        ("x,y\n" + MIXED + "Total,72\n", ["x", "y"], "line 14: a footer"),
        ("x,y\n" + NUMBERS.replace("6.5", "x,y\n6.5"), ["x", "y"], "line 8: a copy"),
        ("x,y\n" + WORDS + "x,y\n", ["x", "y"], "line 14: a copy"),
        ("x,y\n" + NUMBERS.replace("6.5", "# pause\n6.5"), ["x", "y"], "line 8: a comment"),
        ("x,y\n" + MIXED.replace("b,11", "Max,11"), ["x", "y"], None),
        ("x,y\n" + WORDS.replace("a,u", "# 1,u"), ["x", "y"], None),
        ("place,1990\n" + MIXED, ["place", "1990"], None),
    ],
)
def test_every_data_row_counts_and_the_rest_are_named(tmp_path, content, names, said):
    table = read(tmp_path, content)
    assert (table.columns, len(table)) == (names, 12)
    assert said in " ".join(table.left_out) if said else not table.left_out
    assert table.to_frame().notna().all(axis=None)


def test_two_levels_of_names_are_joined(tmp_path):
    rows = "".join(f"{i},1.5,2,3,4\n" for i in range(9))
    table = read(tmp_path, ",Before,,After,\nid,kg,bp,kg,bp\n" + rows)
    assert table.columns == ["id", "Before kg", "Before bp", "After kg", "After bp"]


def test_each_guess_can_be_overruled(tmp_path):
    with pytest.warns(ReadingWarning, match="--keep"):
        assert len(read(tmp_path, "x,y\n" + MIXED + "Total,72\n")) == 12
    assert len(read(tmp_path, "x,y\n" + MIXED + "Total,72\n", keep="Total")) == 13
    assert len(read(tmp_path, "x,y\nm,g\n" + NUMBERS, skip_rows=0)) == 13
    assert len(read(tmp_path, "x,y\n" + NUMBERS, skip_rows=2)) == 10
    table = read(tmp_path, WORDS, header=1)
    assert (table.columns, len(table)) == (["a", "u"], 11)


def random_table(rng):
    rows = int(rng.integers(40, 400))
    labels = ["Na", "a b", 'say "x"', "p,q", "r;s", "two\nlines", "é", "# 1"]
    frame = pd.DataFrame(
        {
            "real": rng.normal(size=rows) * 10.0 ** rng.integers(-8, 8),
            "whole": rng.integers(-5, 5, rows) * 1.0,
            "label": rng.choice(rng.permutation(labels)[:3], rows),
            "day": np.datetime64("1999-12-13", "us")
            + rng.permutation(rows) * np.timedelta64(1, "D"),
        }
    )
    frame.iloc[rng.integers(5, rows, 3), :2] = np.nan
    return frame[rng.permutation(frame.columns)]


@pytest.mark.parametrize("seed", range(80))
def test_a_random_dialect_reads_back(tmp_path, monkeypatch, seed):
    rng = np.random.default_rng(seed)

    def any_of(*choices):
        return choices[rng.integers(len(choices))]

    # Small blocks put their edges everywhere, also inside quotes.
    monkeypatch.setattr(delimited, "BLOCK_BYTES", any_of(300, 1000, 2000, 10**6))
    monkeypatch.setattr(delimited, "TAIL_BYTES", 700)
    frame, delimiter, end = random_table(rng), any_of(*",;\t|"), any_of("\n", "\r\n")
    text = frame.to_csv(
        index=False,
        sep=delimiter,
        decimal="." if delimiter == "," else any_of(*".,"),
        na_rep=any_of("", "NA", "?", "#N/A"),
        quoting=any_of(0, 0, 1),
        date_format=any_of(
            "%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y %H:%M", "%m/%d/%y", "%d %B %Y", "%b %d, %Y %I:%M %p"
        ),
        lineterminator=end,
    )
    text = any_of("", f"Trial 7{end}{end}", f"# made today{end}") + text
    text += any_of("", end, f"{end}Source: a notebook{end}")
    table = read(tmp_path, text.encode(any_of("utf-8", "utf-8-sig", "utf-16", "cp1252")))
    assert table.to_frame().astype(object).equals(frame.astype(object))


def test_what_the_sample_did_not_show(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 3000)
    monkeypatch.setattr(delimited, "TAIL_BYTES", 100)
    rows = [f"{i},{i},{i},é" if i == 2500 else f"{i},{i},{i},e" for i in range(3000)]
    rows[2000] = "n/a,<0,oops,e"
    rows.insert(1500, "a,b,c,d")
    table = read(tmp_path, "\n".join(["a,b,c,d", *rows]).encode("cp1252"))
    assert len(table) == 3000
    assert table.reading("a").missing_texts == ["n/a"]
    assert table["b"][2000] < 0
    assert table["d"][2500] == "é"
    with pytest.raises(ValueError, match="line 2003 has 'oops'"):
        table["c"]
