"""Exports and pictures, with hostile column names."""

import csv
import json
import sys
from html.parser import HTMLParser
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
    assert {*SHOWN, f"{result.edges()[0].strength:.2f}"} <= {text.get_text() for text in left.texts}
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


@pytest.mark.parametrize("layout", ["graphviz", "fallback"])
def test_causes_lie_above_effects_and_width_shows_strength(chain, monkeypatch, layout):
    if layout == "fallback":
        monkeypatch.setitem(sys.modules, "pygraphviz", None)
        assert len(bnpci.pairwise(chain).plot().patches) == 4 + 3
    found = bnpci.discover(chain.assign(c=-chain.c), tiers=[["a"], ["b"], ["c"]])
    ax = found.plot()
    height = {text.get_text(): text.get_position()[1] for text in ax.texts}
    assert height["a"] > height["b"] > height["c"]
    weaker, stronger = ax.patches[4:]
    assert weaker.get_linewidth() < stronger.get_linewidth()
    assert weaker.get_edgecolor()[0] > 0.5 > stronger.get_edgecolor()[0]  # red, then blue
    plt.close("all")


def test_the_heat_map_groups_columns_and_marks_independence():
    noise = np.random.default_rng(0).normal(size=(2, 4000, 6))
    ax = bnpci.plot.matrix(bnpci.pairwise(noise[0] + noise[1][:, np.arange(6) % 2]))
    assert len({int(label.get_text()) % 2 for label in ax.get_yticklabels()[:3]}) == 1
    assert np.nanmax(ax.images[0].get_array()) == pytest.approx(0.5, abs=0.05)
    assert len(ax.collections[0].get_offsets()) >= 14
    plt.close("all")


@pytest.mark.parametrize("given", [[], ["z"], ["kind", "z"]])
@pytest.mark.parametrize(
    "pair", [("x", "y"), ("day", "y"), ("y", "kind"), ("kind", "bit"), (["x", "bit"], "y")]
)
@pytest.mark.filterwarnings("ignore::bnpci.BnpciWarning")
def test_one_test_shows_the_data(xyz, pair, given):
    data = pd.DataFrame(dict(zip("xyz", xyz, strict=True)))
    data = data.assign(
        kind=np.take(NAMES, data.index % 3),
        bit=data.x > 0.5,
        day=pd.to_datetime(1e4 * data.x.where(data.index > 0), unit="D"),
    )
    figure = bnpci.ci_test(*pair, given, data=data, nan_policy="omit").plot().figure
    figure.canvas.draw()
    panels = [ax for ax in figure.axes if ax.get_label() != "<colorbar>"]
    assert [ax.has_data() for ax in panels] == [True] * (3 if given else 1)
    plt.close(figure)


def test_the_adjusted_panel_has_the_correlation(xyz):
    result = bnpci.ci_test(*xyz)
    points = result.plot().figure.axes[1].collections[0].get_offsets()
    assert np.corrcoef(points.T)[0, 1] == pytest.approx(result.correlation, abs=1e-6)
    plt.close("all")


def test_a_report_is_one_page_in_which_names_stay_text(result, tmp_path):
    class Tags(HTMLParser):
        def handle_starttag(self, tag, attributes):
            seen.append((tag, dict(attributes).get("src", "")[:14]))

    seen = []
    result.report(tmp_path / "r.html", bnpci.Table(NAMES, lambda i: [1, 2]))
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    Tags().feed(page)
    assert [tag for tag in seen if tag[1] or tag[0] == "b"] == [("img", "data:image/png")] * 2
    assert "&lt;b&gt;&amp;amp;" in page.partition("How the table was read")[2]


def test_a_missing_extra_says_what_to_install(result, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match=r'pip install "\.\[plot\]"'):
        result.plot()
