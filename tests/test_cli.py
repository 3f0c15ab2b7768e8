import json
import subprocess
import sys

import pandas as pd
import pytest

import bnpci
from bnpci.cli import main


@pytest.fixture
def run(chain, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    chain.to_csv("t.csv", index=False)

    def run(line, status=0):
        assert main(line.split()) == status
        out, err = capsys.readouterr()
        return err if status else out

    return run


@pytest.mark.filterwarnings("ignore::bnpci.BnpciWarning")
@pytest.mark.parametrize("option", [{"counts": "k"}, {"clusters": "k"}, {"serial": True}])
def test_options_for_rows(run, chain, option):
    table = chain[["a", "b", "c"]].assign(k=chain.index % 30)
    table.to_csv("t.csv", index=False)
    flag = " ".join(f"--{name} {value}" for name, value in option.items()).removesuffix(" True")
    found = json.loads(run(f"test t.csv --x a --x b --y c --json {flag}"))
    assert found["log_bf10"] == bnpci.ci_test(["a", "b"], "c", data=table, **option).log_bf10
    run(f"pairwise t.csv {flag} --output pairs.csv")
    expected = bnpci.pairwise(table, **option).to_frame()
    pd.testing.assert_frame_equal(pd.read_csv("pairs.csv"), expected, check_dtype=False)
    assert "b" in run(f"discover t.csv {flag}")


def test_json_is_to_dict(run, chain):
    line = "test t.csv --x a --y c --given b --json --prior 0.2"
    assert json.loads(run(line)) == bnpci.ci_test("a", "c", "b", data=chain, prior=0.2).to_dict()
    method = bnpci.TeymurFilippi(c="auto", rho=[0.2, 0.6], partition="gaussian")
    found = run(line + " --method teymur-filippi --c auto --rho 0.2 --rho 0.6 --partition gaussian")
    assert (
        json.loads(found)
        == bnpci.ci_test("a", "c", "b", data=chain, prior=0.2, method=method).to_dict()
    )


def test_standard_input_and_omitted_rows(chain):
    text = chain.assign(a=chain.a[5:]).to_csv(index=False)
    command = [
        sys.executable,
        "-m",
        "bnpci",
        "test",
        "-",
        "--x",
        "a",
        "--y",
        "b",
        "--sample",
        "500",
    ]
    out = subprocess.check_output(command, input=text, text=True)
    assert out.startswith("a and b: very strong evidence for dependence")
    assert "n = 500 (5 with missing values omitted)" in out


MESSY = "dose,gene,rank,count,y\nmg,,,,\n" + "".join(
    f"{i} mg,{('WT', 'null', 'het')[i % 3]},{('low', 'mid', 'high')[i // 7 % 3]},1,{i % 11}\n"
    for i in range(60)
)


def test_describe(run, tmp_path):
    (tmp_path / "m.csv").write_text(MESSY)
    out = run("describe m.csv")
    assert "20 missing ('null')" in out
    assert "left out line 2: part of the header" in out
    line = "describe m.csv --json --keep null --ordered rank=low,mid,high --categorical y"
    found = json.loads(run(f"{line} --exclude count"))["columns"]
    assert [(column["type"], column["missing"]) for column in found] == [
        ("numbers", 0),
        ("categories", 0),
        ("ordered categories", 0),
        ("categories", 0),
    ]


def test_a_line_for_each_decision_that_touches_a_column_in_use(run, tmp_path, capsys):
    (tmp_path / "m.csv").write_text(MESSY)
    assert main(["test", "m.csv", "--x", "gene", "--y", "rank", "--plot", "p.png"]) == 0
    notes = capsys.readouterr().err.splitlines()
    flags = ["--skip-rows", "--keep null", "--ordered", "--counts count"]
    assert all(flag in note for flag, note in zip(flags, notes, strict=True))
    assert (tmp_path / "p.png").exists()


def test_effects_and_reports(run, tmp_path):
    out = run("pairwise t.csv --prior estimate --min-strength 0.65 --effects --output e.csv")
    assert "estimated prior" in out
    assert pd.read_csv("e.csv").query("correlation > 0.65").x.tolist() == ["a", "b"]
    run("test t.csv --x a --y c --given b --report r.html")
    assert "a and c given b" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_outputs(run, tmp_path):
    run("pairwise t.csv --given b --fdr 0.05 --output none.csv --plot g.png --heatmap m.svg")
    assert len(pd.read_csv("none.csv")) == 0
    assert (tmp_path / "g.png").read_bytes().startswith(b"\x89PNG")
    run("discover t.csv --tier a --tier b c --forbid a d --output edges.csv")
    edges = pd.read_csv("edges.csv")[["source", "target", "directed"]]
    assert edges.to_numpy().tolist() == [["a", "b", True], ["b", "c", True]]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("test no.csv --x a --y b", "no.csv: No such file"),
        ("test t.csv --x a", "required: --y"),
        ("test t.csv --x aa --y b", "nearest names are 'a'"),
        ("test t.csv --x a --y b --c 2", "--c needs --method"),
        ("test t.csv --x a --y b --sample 601", "at most the 600"),
        ("pairwise t.csv --output t.csv", "overwrite the input"),
        ("pairwise t.csv --output /proc/t.csv", "/proc/t.csv"),
        ("pairwise t.csv --ordered a", "COLUMN=low,mid,high"),
        ("pairwise t.csv --output t.doc", "must end in"),
        ("discover t.csv --require a b --require b a", "required"),
    ],
)
def test_errors_are_one_line(run, line, message):
    (error,) = run(line, 2).splitlines()
    assert message in error


@pytest.mark.parametrize(("other", "dependent"), [("Oxy_µmol/Kg", True), ("R_PRES", False)])
def test_the_papers_calcofi_pairs(real_data, capsys, other, dependent):
    line = [
        "test",
        str(real_data("calcofi_2016.csv")),
        "--x",
        "Salnty",
        "--y",
        other,
        "--given",
        "T_degC",
    ]
    right = 0
    for seed in range(1, 8):
        main([*line, "--method", "teymur-filippi", "--sample", "500", "--seed", str(seed)])
        right += ("for dependence\n" in capsys.readouterr().out) == dependent
    assert right >= 6


@pytest.mark.parametrize(
    ("name", "dependent", "independent"),
    [
        ("abalone.txt", {"Sex", "Rings"}, None),
        ("calcofi_1949.csv", {"T_degC", "Depthm"}, None),
        ("light_tunnel.csv", {"red", "current"}, {"red", "green"}),  # The colours are randomised.
        ("sachs.tsv", {"raf", "mek"}, None),
    ],
)
def test_pairwise_needs_no_options(real_data, capsys, name, dependent, independent):
    assert main(["pairwise", str(real_data(name)), "--json"]) == 0
    pairs = json.loads(capsys.readouterr().out)["pairs"]
    found = {frozenset((pair["x"], pair["y"])): pair["p_dependent"] for pair in pairs}
    assert found[frozenset(dependent)] > 0.999
    assert independent is None or found[frozenset(independent)] < 0.25
