"""What each release offered, and what users stored with it, still works."""

import copy
import io
import json
import pickle
import subprocess
import sys
import typing
from pathlib import Path

import pytest

import bnpci
from tests.compatibility import samples, surface

RELEASES = Path(__file__).parent / "releases"
EXPORTS = sorted(path for path in RELEASES.glob("*/stored/*") if path.suffix != ".pickle")


def export_name(export):
    return f"{export.parent.parent.name}/{export.name}"


def holds_a_graph(export):
    return export.stem not in ("pairwise", "blanket") or export.suffix in (".dot", ".graphml")


@pytest.fixture(params=sorted(RELEASES.iterdir()), ids=lambda p: p.name)
def release(request):
    return request.param


def load(release, name):
    return pickle.loads((release / f"stored/{name}.pickle").read_bytes())


def holds(new, old):
    """Whether `new` is `old`, but for keys that it has gained."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == (pytest.approx(old, rel=1e-12, abs=0) if isinstance(old, float) else old)


def test_names_arguments_fields_columns_keys_and_flags(release):
    pytest.importorskip("dowhy")
    promised = (release / "promises.txt").read_text(encoding="utf-8").splitlines()
    assert set(promised) - set(surface.promises()) == set()


@pytest.mark.parametrize(
    ("changed", "breaks"),
    [
        (lambda x, y=1, w=0, *, k=2, more=3: 0, False),
        (lambda x, w=0, y=1, *, k=2: 0, True),
        (lambda x, y=5, *, k=2: 0, True),
        (lambda x, *, y=1, k=2: 0, True),
        (lambda x, y=1, *, k=2, more: 0, True),
        (lambda x, y=1: 0, True),
    ],
)
def test_the_guard_tells_a_break_from_an_addition(changed, breaks):
    promised = set(surface.arguments("f", lambda x, y=1, *, k=2: 0))
    assert bool(promised - set(surface.arguments("f", changed))) == breaks


def test_pickles_open_whole(release):
    for name, expected in json.loads((release / "contents.json").read_text()).items():
        result = load(release, name)
        assert holds(samples.contents(result), expected), name
        assert holds(samples.contents(pickle.loads(pickle.dumps(result))), expected), name
        assert str(result)
    with pytest.raises(ValueError, match="holds no data"):
        load(release, "test").regions()


@pytest.mark.parametrize("name", ["test", "pairwise"])
def test_pickles_open_before_bnpci_is_imported(release, name):
    code = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb')))"
    command = [sys.executable, "-c", code, release / f"stored/{name}.pickle"]
    assert subprocess.check_output(command, text=True).strip() == str(load(release, name))


def test_pickled_host_tests_still_run(release):
    data = samples.table()
    expected = bnpci.ci_test("a", "b", "c", data=data).p_independent
    assert load(release, "causal_learn")(0, 1, [2]) == pytest.approx(expected)
    assert not load(release, "pgmpy")("a", "b", ["c"])
    expected = bnpci.ci_test("a", "b", data=data, prior=0.4).p_independent
    assert load(release, "dowhy")(data["a"], data["b"]) == pytest.approx(expected)


@pytest.mark.parametrize("path", sorted(RELEASES.glob("*/stored/sklearn.pickle")))
@pytest.mark.filterwarnings("ignore:Trying to unpickle estimator")
def test_a_pickled_selector_still_selects(path):
    data = samples.table()[["a", "b"]]
    assert (pickle.loads(path.read_bytes()).transform(data) == data).all(axis=None)


@pytest.mark.parametrize("export", EXPORTS, ids=export_name)
def test_exports_keep_their_format(tmp_path, export):
    load(export.parent.parent, export.stem).save(tmp_path / export.name)
    new, old = (tmp_path / export.name).read_text(), export.read_text()
    assert holds(json.loads(new), json.loads(old)) if export.suffix == ".json" else new == old


@pytest.mark.parametrize("export", list(filter(holds_a_graph, EXPORTS)), ids=export_name)
def test_exported_graphs_are_read(export):
    stored = load(export.parent.parent, export.stem)
    edges = bnpci.read_graph(export).edges()
    assert edges == bnpci.read_graph(stored).edges()
    if export.stem not in ("hidden", "lagged"):  # whose nodes are more than their columns
        assert edges == [(*edge[:2], edge.marks) for edge in stored.edges()]


def test_new_pickles_name_only_public_paths():
    class Watcher(pickle.Unpickler):
        def find_class(self, module, name):
            assert not module.startswith("bnpci") or (module == "bnpci" and name in bnpci.__all__)
            return super().find_class(module, name)

    for result in samples.results().values():
        loaded = Watcher(io.BytesIO(pickle.dumps(result))).load()
        assert samples.contents(loaded) == samples.contents(result)
        typing.get_type_hints(type(result))  # which looks for names at the public path


def test_a_shallow_copy_keeps_its_data(xyz):
    result = bnpci.ci_test(*xyz)
    assert copy.copy(result).regions() == result.regions()
