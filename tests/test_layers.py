"""A folder uses only those below it, and no files use each other in a circle."""

import ast
import graphlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PACKAGE, CORE = ROOT / "src/bnpci", ROOT / "cpp/src"
# From the top down. Those in one string may not use each other.
PYTHON_LAYERS = ["__main__", "cli", "__init__", "adapters", "causal datasets files plot"]
PYTHON_LAYERS += ["_analyses", "_results", "_engine", "_data", "_output", "_graph", "_support"]
CPP_LAYERS = [
    "bnpci discover markov_blanket probabilities",
    "batch problem",
    "blanket series",
    "adaptive published search",
    "regression ztree",
    "data",
    "math",
    "runtime",
]


def python_uses(file):
    """Imports inside functions, and those made only for types, count too."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            modules = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{file} has a relative import"
            modules = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            continue
        for module in modules:
            if module.split(".")[0] == "bnpci" and module != "bnpci._core":
                path = PACKAGE.joinpath(*module.split(".")[1:])
                homes = (
                    f for p in (path, path.parent) for f in (p / "__init__.py", Path(f"{p}.py"))
                )
                yield next(home for home in homes if home.exists())


def cpp_uses(file):
    text = file.read_text(encoding="utf-8")
    return [CORE / name for name in re.findall(r'#include "(?!bnpci/)(.*)"', text)]


def faults(uses, layers):
    """`uses` has the files that each one uses, all as paths below the root."""
    depth = {name: i for i, layer in enumerate(layers) for name in layer.split()}
    found = []
    for file, others in uses.items():
        for other in others:
            upper, lower = (Path(Path(path).parts[0]).stem for path in (file, other))
            if upper != lower and depth[upper] >= depth[lower]:
                found.append(f"{file} uses {other}")
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        found.append(f"a circle: {error.args[1]}")
    return found


@pytest.mark.parametrize(
    ("root", "pattern", "uses_of", "layers"),
    [(PACKAGE, "*.py", python_uses, PYTHON_LAYERS), (CORE, "*.?pp", cpp_uses, CPP_LAYERS)],
    ids=["python", "cpp"],
)
def test_layers(root, pattern, uses_of, layers):
    uses = {
        file.relative_to(root): [other.relative_to(root) for other in uses_of(file)]
        for file in root.rglob(pattern)
    }
    assert sum(map(len, uses.values())) > len(uses) > 0
    assert faults(uses, layers) == []


@pytest.mark.parametrize(
    "uses", [{"low/a": ["top/b"]}, {"low/a": ["side/b"]}, {"low/a": ["low/b"], "low/b": ["low/a"]}]
)
def test_faults_are_found(uses):
    assert len(faults(uses, ["top", "low side"])) == 1


def test_searches_see_only_the_interface_of_the_score():
    users = [
        file for name in ("orders", "confirm", "doubt") for file in CORE.glob(f"search/{name}/*")
    ]
    used = {
        other.name for file in users for other in cpp_uses(file) if other.parent.name == "score"
    }
    assert used == {"local_score.hpp"}
