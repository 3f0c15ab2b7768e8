"""The examples in the README, the docs and the docstrings."""

import doctest
import inspect
import re
import shlex
import shutil
from operator import attrgetter
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import bnpci
from bnpci.cli import main
from bnpci.cli.commands import COMMANDS

ROOT = Path(__file__).parent.parent
HOSTS = ("causal_learn", "dowhy", "pgmpy", "sklearn", "tigramite")
PUBLIC = [name for name in bnpci.__all__ if not inspect.ismodule(getattr(bnpci, name))]


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")


def assert_documented(member):
    assert member.__doc__
    for test in doctest.DocTestFinder().find(member, module=False, globs={"bnpci": bnpci}):
        assert doctest.DocTestRunner().run(test).failed == 0


@pytest.mark.parametrize("name", [*PUBLIC, "datasets.paper_model"])
def test_docstring(name):
    assert_documented(attrgetter(name)(bnpci))


def test_docstrings_that_all_graphs_inherit():
    assert_documented(bnpci.PairwiseResult.__base__)


@pytest.mark.parametrize("name", ["plot", *(f"adapters.{host}" for host in HOSTS)])
def test_docstrings_of_a_module(name):
    if name == "adapters.dowhy":
        pytest.importorskip("dowhy")
    module = attrgetter(name)(bnpci)
    for member in module.__all__:
        assert_documented(getattr(module, member))


@pytest.mark.filterwarnings("ignore::bnpci.BnpciWarning")
@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda p: p.name
)
def test_page(page):
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0
    text = page.read_text(encoding="utf-8")
    shell = "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL))
    for command in re.findall(r"\bbnpci (.*)", shell):
        assert main(shlex.split(command)) == 0
    for link in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / link).exists()


@pytest.mark.parametrize("command", COMMANDS)
def test_the_example_in_each_help(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    example = capsys.readouterr().out.partition("example:")[2]
    assert main(shlex.split(example)[1:]) == 0


@pytest.mark.parametrize("words", ["FILE --given sun water", "--given sun water FILE"])
def test_two_names_after_one_flag(words, capsys):
    line = f"test --x bees --y fruit {words}".replace("FILE", "examples/garden.csv")
    assert main(line.split()) == 2
    assert "write --given sun --given water" in capsys.readouterr().err
