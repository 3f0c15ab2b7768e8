"""What each command does."""

from __future__ import annotations

import dataclasses
import json
import sys
from argparse import Namespace
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import bnpci
from bnpci._analyses.ci_test import solve
from bnpci._data.tables import Table
from bnpci._engine.methods import Method, TeymurFilippi, as_method
from bnpci._engine.problem import Problem
from bnpci._graph import formats
from bnpci._output import export
from bnpci._output.pictures.style import rendered
from bnpci._output.text import aligned, probability_text
from bnpci._results.effects import require_effects
from bnpci._support import checks
from bnpci._support.extras import require
from bnpci._support.seeds import generator
from bnpci._support.text import listed, plain_name, printable
from bnpci.cli import reading

if TYPE_CHECKING:
    from bnpci._results.graph import GraphResult

_OVERRULING = "to overrule: --categorical, --ordered, --missing, --keep, --date-format (see --help)"


def test(args: Namespace) -> None:
    method, table = _method(args), _read(args)
    problem = Problem.checked(
        (args.x, args.y, args.given),
        table,
        method,
        args.prior,
        "omit",
        args.n_jobs,
        **_sampling(args),
    )
    dropped = 0
    if args.sample is not None:
        rows = problem.complete_rows()
        total = problem.sampling.total
        dropped = total(np.arange(len(problem.x[0].values))) - total(rows)
        problem = problem.take(problem.sampling.subsample(rows, args.sample, generator(args.seed)))
    result = solve(problem)
    result = dataclasses.replace(result, n_dropped=result.n_dropped + dropped)
    regions = result.regions() if args.regions else []
    _draw(args.plot, result.plot)
    if args.report:
        result.report(args.report, table, command=args.line)
    _remark(args, table, [*args.x, *args.y, *(args.given or ())])
    if args.json:
        extra = {"regions": list(map(dataclasses.asdict, regions))} if args.regions else {}
        print(json.dumps(result.to_dict() | extra, indent=1, default=str))
        return
    print(result)
    if regions:
        lines: list[list[object]] = [["column", "from", "to", "n", "p_dependent", "log_bf10"]]
        for r in regions:
            ends = [f"{end:.6g}" if isinstance(end, float) else end for end in (r.low, r.high)]
            lines.append(
                [r.column, *ends, r.n, probability_text(r.p_dependent), f"{r.log_bf10:.2f}"]
            )
        print("", *aligned(lines, 1), sep="\n")


def pairwise(args: Namespace) -> None:
    selection = {k: v for k in ("fdr", "min_strength") if (v := getattr(args, k)) is not None}
    for name, value in selection.items():
        checks.probability(f"--{name.replace('_', '-')}", value)
    if "min_strength" in selection:
        require_effects(args.method)
    with _table_options(args) as options:
        result = bnpci.pairwise(given=args.given, target=args.target, prune=args.prune, **options)
    _report(result.select(**selection) if selection else result, args, options["data"])


def select(args: Namespace) -> None:
    try:
        with _table_options(args) as options:
            result = bnpci.markov_blanket(
                target=args.target, given=args.given, max_seconds=args.max_seconds, **options
            )
    except bnpci.SearchInterrupted as interrupt:
        _report(interrupt.result, args, options["data"])
        raise
    _report(result, args, options["data"])


def discover(args: Namespace) -> None:
    try:
        with _table_options(args) as options:
            result = bnpci.discover(
                search=args.search,
                hidden=args.hidden,
                instant=not args.no_instant,
                required=args.require,
                forbidden=args.forbid,
                forbidden_directions=args.forbid_direction,
                tiers=args.tier,
                exogenous=args.exogenous,
                max_given=args.max_given,
                all_rows=args.all_rows,
                max_seconds=args.max_seconds,
                threshold=args.threshold,
                **options,
            )
    except bnpci.SearchInterrupted as interrupt:
        _report(interrupt.result, args, options["data"])
        raise
    _report(result, args, options["data"])


def check(args: Namespace) -> None:
    with _table_options(args) as options:
        result = bnpci.check_graph(Path(args.graph), threshold=args.threshold, **options)
    _report(result, args, options["data"])


def describe(args: Namespace) -> None:
    table = reading.read(args)
    if args.json:
        print(json.dumps(reading.described(table), indent=1))
    else:
        print(table, _OVERRULING, sep="\n")


COMMANDS = {each.__name__: each for each in (test, pairwise, select, discover, check, describe)}


def _sampling(args: Namespace) -> dict[str, Any]:
    return {name: getattr(args, name) for name in ("counts", "clusters", "serial")}


def _method(args: Namespace) -> Method:
    names = (field.name for field in dataclasses.fields(TeymurFilippi))
    options = {name: getattr(args, name) for name in names if getattr(args, name) is not None}
    if options and args.method != TeymurFilippi.name:
        flag = next(iter(options)).replace("_", "-")
        raise ValueError(f"--{flag} needs --method {TeymurFilippi.name}")
    return TeymurFilippi(**options) if options else as_method(args.method)


def _read(args: Namespace) -> Table:
    """Also checks the outputs, so that a long run cannot end in a failure to write."""
    paths = {flag: getattr(args, flag, None) for flag in ("output", "plot", "heatmap", "report")}
    taken = {Path(path).resolve() for path in (args.file, getattr(args, "graph", args.file))}
    for flag, path in ((flag, Path(path)) for flag, path in paths.items() if path):
        if path.resolve() in taken:
            raise ValueError(f"--{flag} {path} would overwrite the input or another output")
        taken.add(path.resolve())
        if not path.parent.is_dir():
            raise ValueError(f"--{flag} {path} is in a folder that does not exist")
        if flag == "output":
            formats.format_for(path, args.format)
        elif flag == "report":
            checks.choice("the ending of --report", path.suffix.lower(), [".html", ".htm"])
        else:
            checks.choice(f"the ending of --{flag}", path.suffix.lower(), [".png", ".svg", ".pdf"])
            require("matplotlib", "plot", f"--{flag}")
        if flag != "output" and find_spec("matplotlib"):
            import_module("matplotlib").use("agg")
        export.require_writable(path)
    table = reading.read(args)
    for pair in getattr(args, "adjust", None) or ():
        table.resolve_all(pair)
    return table


def _remark(args: Namespace, table: Table, used: Iterable[Hashable]) -> None:
    """After the work, so that an error is still the only line."""
    sampling = filter(None, (args.counts, args.clusters, getattr(args, "time", None)))
    for line in reading.remarks(table, [*used, *sampling]) + reading.about_counts(args, table):
        print(f"note: {printable(line)}", file=sys.stderr)


@contextmanager
def _table_options(args: Namespace) -> Iterator[dict[str, Any]]:
    checks.whole("--top", args.top, 0)
    options = {
        k: v
        for k, v in vars(args).items()
        if k in ("columns", "prior", "sample", "repeats", "lags", "time")
    }
    if "method" in args:
        options |= {"method": _method(args), "rng": args.seed}
    options |= {"data": _read(args)} | _sampling(args)
    if args.scheduler is None:
        yield options | {"n_jobs": args.n_jobs}
        return
    with require("distributed", "dask", "--scheduler").Client(args.scheduler, timeout=10) as client:
        yield options | {"executor": client, "n_jobs": max(args.n_jobs, 1)}


def _draw(path: str | None, plot: Callable[[], Any]) -> None:
    if path is not None:
        export.write_atomically(path, rendered(plot(), Path(path).suffix[1:].lower()))


def _report(result: GraphResult, args: Namespace, table: Table) -> None:
    if args.output:
        result.save(
            args.output,
            effects=getattr(args, "effects", False),
            contrasts=getattr(args, "contrasts", False),
            format=args.format,
        )
    if args.report:
        result.report(args.report, table, command=args.line)
    _draw(
        args.plot,
        partial(result.plot, unrolled=True) if getattr(args, "unrolled", False) else result.plot,
    )
    _draw(getattr(args, "heatmap", None), lambda: bnpci.plot.matrix(result))
    _remark(args, table, [*result.columns, *(getattr(args, "given", None) or ())])
    adjustments = [
        _adjustment(result, table, *pair) for pair in getattr(args, "adjust", None) or ()
    ]
    if args.json:
        extra = {"adjustments": adjustments} if adjustments else {}
        print(json.dumps(result.to_dict() | extra, indent=1))
        return
    print(result.summary(args.top or None))
    for each in adjustments:
        given = listed(each["given"] or ["nothing"])
        about = f"for the total effect of {each['cause']} on {each['effect']}"
        print(printable(each["refusal"] or f"{about}, adjust for {given}"))


def _adjustment(result: Any, table: Table, cause: str, effect: str) -> dict[str, Any]:
    """That a graph does not settle an effect is an answer, and no error."""
    ends = table.resolve(cause), table.resolve(effect)
    found = {
        "cause": plain_name(ends[0]),
        "effect": plain_name(ends[1]),
        "given": None,
        "refusal": None,
    }
    try:
        return found | {"given": list(map(plain_name, result.adjustment_set(*ends)))}
    except ValueError as error:
        return found | {"refusal": str(error)}
