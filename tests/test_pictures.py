"""Pictures and reports that are fit to send."""

import re

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import bnpci
from bnpci._output.pictures.graphs import _strongest_structure
from bnpci._output.pictures.labels import LabelPlacer
from bnpci._output.pictures.names import short, with_fonts
from bnpci.cli import main


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def trial():
    random = np.random.default_rng(0)
    age = random.normal(size=400)
    treated = age + 2 * random.normal(size=400) > 0
    gain = 3 * age - treated + random.normal(size=400)
    return pd.DataFrame({"age": age, "arm": np.where(treated, "pill", "none"), "gain": gain})


def test_long_names_that_differ_in_the_middle_stay_distinct():
    topics = (
        "food",
        "staff",
        "staff room",
        "waiting area by the door on the left",
        "waiting area by the door on the right",
    )
    labels = short([f"How satisfied were you with the {x} at your last visit?" for x in topics])
    assert len(set(labels)) == len(topics)
    assert "food" in labels[0]
    assert max(map(len, labels)) <= 28


def test_a_letter_that_the_font_lacks_comes_from_another():
    ax = plt.subplots()[1]
    text = ax.text(0, 0, "\N{SCRIPT SMALL G}")  # which only Matplotlib's other fonts have
    with_fonts(ax).figure.canvas.draw()
    assert len(text.get_fontfamily()) == 2


def test_the_labels_of_parallel_edges_cover_nothing():
    placer = LabelPlacer(np.array([[0.0, 0], [0, 70]]), np.array([[40.0, 11], [40, 11]]))
    curves = (np.column_stack([[x] * 4, np.linspace(11, 59, 4)]) for x in (-14, 14))
    first, second = (placer.place(["lag 1", "0.31", "P = 0.88"], curve) for curve in curves)
    assert first == pytest.approx([-14, 35])
    assert second == pytest.approx([34.5, 35], abs=0.1)


def test_a_dense_graph_shows_its_strongest_structure():
    random = np.random.default_rng(0)
    pairs = bnpci.pairwise(
        random.normal(size=(300, 1)) + random.normal(size=(300, 30)).cumsum(axis=1) / 9
    )
    ax = pairs.plot()
    assert len(ax.patches) == 30 + 45
    assert "45 of 435 edges. The other 390 are left out" in ax.get_title().replace("\n", " ")
    drawn, _ = _strongest_structure(pairs._as_graph().links(), 29)
    assert nx.is_tree(nx.Graph([(edge.source, edge.target) for edge in drawn]))


@pytest.mark.parametrize("rows", [500, 6000])
def test_skewed_data_get_a_log_scale(rows):
    a, b = np.random.default_rng(0).normal(size=(2, rows))
    ax = bnpci.ci_test(np.exp(2 * a), np.floor(np.exp(1 + a + b))).plot()
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "symlog")
    assert ax.get_xlabel() == "x (log scale)"
    assert bnpci.ci_test(a, a + b).plot().get_xscale() == "linear"


def test_grey_cells_and_bands_have_a_key(trial):
    def key(ax):
        return [text.get_text() for text in ax.get_legend().get_texts()]

    assert "not tested" in key(bnpci.plot.matrix(bnpci.pairwise(trial, target="gain")))
    assert "middle half" in key(bnpci.evidence_curve(trial.age, trial.gain, repeats=3).plot())


def test_a_contrast_before_and_after_adjustment(trial):
    result = bnpci.ci_test("gain", "arm", "age", data=trial)
    lines = bnpci.plot.contrast(result).lines
    before, after = (line.get_ydata() for line in lines if line.get_linestyle() == ":")
    assert before == pytest.approx(trial.groupby("arm")["gain"].mean().tolist())
    assert np.diff(before) > 0 > np.diff(after)
    assert lines[-1].get_ydata() - after[0] == pytest.approx(result.contrast.interval)
    with pytest.raises(ValueError, match="needs two groups"):
        bnpci.plot.contrast(bnpci.ci_test("gain", "age", data=trial))


def words_of(path):
    return re.sub(r"(?s)<style>.*?</style>|<[^>]*>", " ", path.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("make", "finding", "option"),
    [
        (
            lambda t: bnpci.ci_test("arm", "gain", "age", data=t, prior=0.4),
            "once age is taken",
            "prior=0.4",
        ),
        (lambda t: bnpci.pairwise(t, target="gain"), "gain and age are related", "target="),
        (lambda t: bnpci.discover(t, exogenous="age"), "age probably affects gain", "exogenous="),
        (
            lambda t: bnpci.check_graph([("age", "arm"), ("age", "gain")], t),
            "does not explain",
            "graph=",
        ),
    ],
)
def test_a_report_explains_itself(trial, tmp_path, make, finding, option):
    trial.to_csv(source := tmp_path / "trial.csv", index=False)
    table = bnpci.read_table(source, missing=["-9"])
    make(table).report(path := tmp_path / "report.html", table)
    text = words_of(path)
    assert text.index(finding) < text.index("What this assumes") < text.index("The numbers")
    assert all(
        part in text for part in (f"bnpci {bnpci.__version__}", "trial.csv", "missing=", option)
    )
    assert re.search(r"0\.\d\d \(0\.\d\d to 0\.\d\d\)", text)
    page = path.read_text(encoding="utf-8")
    columns = set(re.findall(r"<th [^>]*>(.*?)</th>", page)) - {"x", "y", "source", "target"}
    assert columns <= set(re.findall("<dt>(.*?)</dt>", page))


def test_the_command_is_in_its_report(trial, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trial.to_csv("trial.csv", index=False)
    main(["pairwise", "trial.csv", "--given", "age", "--report", "r.html"])
    assert "bnpci pairwise trial.csv --given age --report r.html" in words_of(tmp_path / "r.html")
