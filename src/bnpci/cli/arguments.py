"""The command's flags."""

from __future__ import annotations

import argparse
import itertools
import os
import shlex
from collections.abc import Sequence
from typing import Any, NoReturn

import bnpci
from bnpci._engine.methods import METHODS
from bnpci._graph.formats import ENDINGS, FORMATS
from bnpci._support.checks import Default, DefaultPrior

EXAMPLES = {
    "test": "examples/garden.csv --x bees --y fruit --given sun --given water",
    "pairwise": "examples/garden.csv --given sun --fdr 0.05 --output pairs.csv",
    "select": "examples/garden.csv --target growth --report growth.html",
    "discover": "examples/garden.csv --exogenous sun --plot graph.png",
    "check": "examples/garden.csv --graph examples/garden.dot --adjust water fruit",
    "describe": "examples/garden.csv --categorical bees",
}
_REPEATED = (
    "--x",
    "--y",
    "--given",
    "--columns",
    "--exogenous",
    "--exclude",
    "--categorical",
    "--missing",
    "--keep",
)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today could be broken by a new flag.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def parse(words: Sequence[str]) -> argparse.Namespace:
    root = parser()
    arguments, extra = root.parse_known_args(words)
    if not extra:
        return arguments
    for place, flag in enumerate(words):
        values = list(itertools.takewhile(lambda word: word[:1] != "-", words[place + 1 :]))
        values = [value for value in values if not os.path.isfile(value)]  # noqa: PTH113
        if flag in _REPEATED and len(values) > 1:
            written = shlex.join(word for value in values for word in (flag, value))
            raise ValueError(f"{flag} takes one name at a time; write {written}")
    root.error(f"unrecognized arguments: {' '.join(extra)}")


def parser() -> argparse.ArgumentParser:
    root = _Parser(prog="bnpci", description=bnpci.__doc__)
    root.add_argument("--version", action="version", version=f"bnpci {bnpci.__version__}")
    commands = root.add_subparsers(dest="command", required=True)
    test, pairwise, select, discover, check, describe = (
        commands.add_parser(
            name,
            help=text,
            description=text,
            epilog=f"example:\n  bnpci {name} {EXAMPLES[name]}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        for name, text in (
            ("test", "Are two columns independent, given others?"),
            ("pairwise", "Test every pair of columns."),
            ("select", "Find the few columns that carry all that the rest say about a target."),
            ("discover", "Search for a causal graph."),
            ("check", "Find the edges that your own graph lacks, or that the data do not support."),
            ("describe", "Show how each column of a file is read, and which lines are left out."),
        )
    )
    names: dict[str, Any] = {"action": "extend", "nargs": 1, "metavar": "COLUMN"}
    pairs: dict[str, Any] = {"action": "append", "nargs": 2, "metavar": ("A", "B")}

    for flag, place in (("--x", "first"), ("--y", "second")):
        text = f"the {place} column; repeat for a joint test of several"
        test.add_argument(flag, required=True, action="append", metavar="COLUMN", help=text)
    test.add_argument("--regions", action="store_true", help="show where along Z the evidence lies")
    test.add_argument("--effects", action="store_true", help="(one test always has them)")
    for command in (test, pairwise):
        command.add_argument("--given", **names, help="a column to condition on; repeat for more")

    pairwise.add_argument("--target", metavar="COLUMN", help="test only this against the others")
    pairwise.add_argument("--fdr", type=float, help="keep pairs at this false discovery rate")
    text = "keep pairs whose strength is probably at least this"
    pairwise.add_argument("--min-strength", type=float, metavar="S", help=text)
    pairwise.add_argument(
        "--prune", action="store_true", help="drop disjoint or near-equal columns"
    )
    pairwise.add_argument("--repeats", type=int, default=1, help="subsamples to take medians over")

    select.add_argument("--target", required=True, metavar="COLUMN", help="the outcome")
    select.add_argument("--given", **names, help="a column that always stays; repeat for more")

    add = discover.add_argument
    add("--search", choices=["order", "pc"], help="(default order, or pc for the published method)")
    add("--hidden", action="store_true", help="allow for causes that were not measured")
    add("--no-instant", action="store_true", help="with --lags, seek no links within one step")
    add("--require", **pairs, help="A causes B; repeat for more")
    add("--exogenous", **names, help="no other column causes this one; repeat for more")
    add("--forbid", **pairs, help="no edge joins A and B")
    add("--forbid-direction", **pairs, help="A does not cause B")
    add(
        "--tier", action="append", nargs="+", metavar="COLUMN", help="one time tier; earliest first"
    )
    text = "most columns to condition on (default 4 for pc, and no cap for order)"
    add("--max-given", type=int, default=Default(4), help=text)
    add("--all-rows", action="store_true", help="test on every row, even where a sample settles it")
    add("--repeats", type=int, default=0, help="subsamples on which to measure edge stability")

    text = "DOT, dagitty, GraphML, GML, Tetrad, bnlearn, or a .csv file of edges or a matrix"
    check.add_argument("--graph", required=True, metavar="FILE", help=text)
    for command in (discover, check):
        text = "the columns are series, and this is the longest lag to try"
        command.add_argument("--lags", type=int, metavar="K", help=text)
        text = "with lags, the column of dates or numbers (default: rows in turn)"
        command.add_argument("--time", metavar="COLUMN", help=text)
        command.add_argument(
            "--unrolled", action="store_true", help="with lags, --plot draws each time"
        )
        text = "say what to adjust for in a test of A's total effect on B; repeat for more"
        command.add_argument("--adjust", **pairs, help=text)
        text = "P(dependent) an edge needs (default 0.5)"
        command.add_argument("--threshold", type=float, default=0.5, help=text)
    for command in (select, discover):
        text = "stop then, with the best answer so far"
        command.add_argument("--max-seconds", type=float, help=text)
    for command in (pairwise, select, discover, describe):
        text = "a column to use; repeat for more (default all)"
        command.add_argument("--columns", **names, help=text)
    for command in (pairwise, discover, check):
        add = command.add_argument
        add("--heatmap", metavar="FILE", help="draw the strength of every pair")
        add("--effects", action="store_true", help="add strength and correlation to .csv or .tsv")
    for command in (pairwise, select, discover, check):
        add = command.add_argument
        add("--output", metavar="FILE", help=f"write {', '.join(ENDINGS)}")
        add("--format", choices=list(FORMATS), help="of --output, whatever its ending")
        add("--top", type=int, default=40, help="rows to print, or 0 for all (default 40)")
        add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers")
    text = "add each difference, risk ratio or slope to .csv or .tsv"
    pairwise.add_argument("--contrasts", action="store_true", help=text)
    for command in (test, pairwise, select, discover, check):
        _add_analysis(command)
    for command in (test, pairwise, discover, check):
        _add_method(command)
    for command in (test, pairwise, select, discover, check, describe):
        _add_file(command)
    return root


def _prior(text: str) -> float | str:
    try:
        return text if text == "estimate" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be a number or estimate, got {text!r}") from None


def _add_analysis(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--n-jobs", type=int, default=-1, metavar="N", help="threads (default all cores)")
    add("--plot", metavar="FILE", help="draw the result as .png, .svg or .pdf")
    add("--report", metavar="FILE", help="write one HTML page with findings and pictures")

    add = command.add_argument_group("rows that are not independent draws").add_argument
    add("--counts", metavar="COLUMN", help="each row stands for this many observations")
    add("--clusters", metavar="COLUMN", help="rows with one label are not independent")
    add("--serial", action="store_true", help="rows are in time order; with clusters, within each")


def _add_method(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--method", choices=list(METHODS), default="adaptive", help="(default adaptive)")
    text = "prior probability of dependence (default 0.5); for pairwise also estimate"
    add("--prior", type=_prior, default=DefaultPrior(0.5), help=text)
    add("--sample", type=int, metavar="ROWS", help="use a random subsample")
    add("--seed", type=int, default=0, help="for subsamples (default 0)")

    add = command.add_argument_group("options of --method teymur-filippi").add_argument
    add("--c", type=lambda text: text if text == "auto" else float(text), help="a number or auto")
    add("--rho", type=float, action="append", help="probability of not splitting; repeat by level")
    add("--marginal-scale", type=float, help="multiplies c for X and Y")
    add("--depth", type=int, help="levels of the X, Y and XY trees")
    add("--z-depth", type=int, help="levels of the Z tree")
    add("--partition", choices=["uniform", "gaussian"], help="how values map to [0, 1]")
    add("--support", type=float, nargs=2, metavar=("LOW", "HIGH"), help="of every column")


def _add_file(command: argparse.ArgumentParser) -> None:
    text = "delimited text, Parquet, Excel, Stata, SAS or SPSS; - is standard input"
    command.add_argument("file", help=text)
    command.add_argument("--json", action="store_true", help="print JSON")
    add = command.add_argument_group(
        "reading the file (bnpci describe shows the guesses)"
    ).add_argument
    several: dict[str, Any] = {"action": "append", "default": []}
    add("--exclude", **several, metavar="COLUMN", help="leave this column out; repeat for more")
    add("--categorical", **several, metavar="COLUMN", help="it holds unordered labels or codes")
    add("--ordered", **several, metavar="COLUMN=low,mid,high", help="it holds labels in this order")
    add("--missing", **several, metavar="TEXT", help="a code for missing values")
    add("--keep", **several, metavar="TEXT", help="a label, and not a missing value or a footer")
    add("--date-format", metavar="FORMAT", help="such as %%m/%%d/%%Y")
    add("--encoding", help="such as cp1250")
    add("--delimiter", help="one character, or tab")
    add("--decimal", choices=[".", ","], metavar="MARK", help="a point or a comma")
    add("--header", type=int, metavar="LINE", help="the line of the names, or 0 if there is none")
    add("--skip-rows", type=int, metavar="N", help="rows under the names that are not data")
    add("--sheet", help="the worksheet's name, or a file's in a zip archive")
    add("--max-bytes", type=int, metavar="N", help="the most that the file may unpack to")
