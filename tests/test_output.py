"""Exports and pictures, with hostile column names."""

import csv
import json
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pydot
import pytest

import bnpci

NAMES = ["=1+1", 'say "hi"\\', "$x^{$", "<b>&amp;", "[red]\x1b[31m", "@a,b\nc"]
SHOWN = [*NAMES[:4], "[red]\\x1b[31m", "@a,b\\nc"]


@pytest.fixture(params=[bnpci.pairwise, bnpci.discover])
def result(request):
    data = np.random.default_rng(0).normal(size=(500, 6)).cumsum(axis=1)
    yield request.param(pd.DataFrame(data, columns=NAMES))
    plt.close("all")


def saved(result, folder, suffix):
    result.save(folder / f"out.{suffix}")
    return folder / f"out.{suffix}"


def test_csv_has_no_formulas(result, tmp_path):
    with saved(result, tmp_path, "csv").open(newline="") as file:
        header, *rows = csv.reader(file)
    assert {cell for row in rows for cell in row[:2]} == {"'=1+1", *NAMES[1:5], "'@a,b\nc"}
    assert [float(row[header.index("log_bf10")]) for row in rows] == list(
        result.to_frame().log_bf10
    )


def test_json(result, tmp_path):
    assert json.loads(saved(result, tmp_path, "json").read_text())["columns"] == NAMES


def test_graph_formats(result, tmp_path):
    graph, read = result.to_networkx(), nx.read_graphml(saved(result, tmp_path, "graphml"))
    assert list(read) == SHOWN
    assert [edge[2] for edge in read.edges(data=True)] == [
        edge[2] for edge in graph.edges(data=True)
    ]
    (dot,) = pydot.graph_from_dot_file(saved(result, tmp_path, "dot"))
    assert (len(dot.get_nodes()), len(dot.get_edges())) == (6, len(result.edges()))


def test_terminal_and_notebook(result):
    assert all(name in str(result) for name in SHOWN)
    assert "<b>" not in result._repr_html_()
    assert "&lt;b&gt;&amp;amp;" in result._repr_html_()


def test_a_failed_write_keeps_the_old_file(result, tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    (tmp_path / "out.csv").write_text("old")
    monkeypatch.setattr(Path, "replace", fail)
    with pytest.raises(OSError, match="out.csv"):
        saved(result, tmp_path, "csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_graph_and_matrix_draw_names_literally(result):
    figure, (left, right) = plt.subplots(1, 2)
    assert result.plot(left) is left
    bnpci.plot.matrix(result, ax=right)
    figure.canvas.draw()
    assert {*SHOWN, f"{result.edges()[0].p_dependent:.2f}"} <= {
        text.get_text() for text in left.texts
    }
    assert [label.get_text() for label in right.get_yticklabels()] == SHOWN


def test_pictures_of_one_test(xyz):
    result = bnpci.ci_test(*NAMES[:3], data=dict(zip(NAMES, xyz, strict=False)))
    curve, grid = bnpci.evidence_curve(*xyz, sizes=[20, 300], repeats=5), bnpci.sensitivity(*xyz)
    figure, axes = plt.subplots(1, 3)
    assert [bar.get_height() for bar in result.plot(axes[0]).patches] == [
        r.log_bf10 for r in result.regions()
    ]
    assert curve.plot(axes[1]).lines[0].get_ydata()[-1] == result.p_dependent
    assert (grid.plot(axes[2]).images[0].get_array() == grid.log_bf10.T).all()
    figure.canvas.draw()
    plt.close(figure)


def test_a_missing_extra_says_what_to_install(result, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match=r'pip install "\.\[plot\]"'):
        result.plot()
