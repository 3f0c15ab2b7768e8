"""All that a program can rely on in the installed package, as lines that must stay true."""

import contextlib
import dataclasses
import inspect
import io
import json
import tempfile
from importlib import import_module
from pathlib import Path

import bnpci
from bnpci.cli import main
from bnpci.cli.arguments import parser
from tests.compatibility import samples

MODULES = ["", ".plot", ".datasets", ".files", ".causal", ".adapters"]
HOSTS = ("causal_learn", "dowhy", "pgmpy", "sklearn", "tigramite")
MODULES += [f".adapters.{host}" for host in HOSTS]


def promises():
    return sorted({*_names(), *_outputs(), *_flags(), *_command_json()})


def arguments(path, function):
    """The list of required ones is a promise too: a new one would break old calls."""
    parameters = list(inspect.signature(function).parameters.values())
    required = []
    for place, parameter in enumerate(parameters):
        name = parameter.name
        if name.startswith("_"):
            continue
        if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            yield f"{path} takes any {parameter.kind.description} argument"
            continue
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{path} takes {name} at position {place}"
        if parameter.default is parameter.empty:
            required.append(name)
        else:
            yield f"{path} takes {name}={parameter.default!r}"
    yield f"{path} requires only ({', '.join(required)})"


def _members(path, kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("bnpci")]
    for base in ours[1:]:
        if base.__name__ in bnpci.__all__:
            yield f"{path} derives from {base.__name__}"
    if dataclasses.is_dataclass(kind):
        yield from (f"{path} has {f.name}" for f in dataclasses.fields(kind) if f.name[0] != "_")
    for name in {name for base in ours for name in vars(base)}:
        if name.startswith("_") and name not in ("__init__", "__call__"):
            continue
        yield f"{path} has {name}"
        if inspect.isfunction(member := getattr(kind, name)):
            yield from arguments(f"{path}.{name}", member)


def _names():
    for module in (import_module(f"bnpci{suffix}") for suffix in MODULES):
        for name in module.__all__:
            path, value = f"{module.__name__}.{name}", getattr(module, name)
            yield f"{path} exists"
            if inspect.isclass(value):
                yield from _members(path, value)
            elif inspect.isfunction(value):
                yield from arguments(path, value)


def _keys(path, value):
    if isinstance(value, list):
        for item in value:
            yield from _keys(f"{path}[]", item)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path} has the key {key}"
            yield from _keys(f"{path}.{key}", item)


def _outputs():
    for name, result in samples.results().items():
        if hasattr(result, "_fields"):
            yield f"{name} is the tuple {result._fields}"
        if hasattr(result, "to_dict"):
            yield from _keys(f"{name}.to_dict()", result.to_dict())
        for method in ("to_frame", "evidence", "edge_probabilities"):
            if hasattr(result, method) and (name, method) != ("pc", "edge_probabilities"):
                yield f"{name}.{method}() has the columns {list(getattr(result, method)().columns)}"


def _flags():
    root = parser()
    (commands,) = (action.choices for action in root._actions if action.dest == "command")
    for command in (root, *commands.values()):
        required = sorted(action.dest for action in command._actions if action.required)
        yield f"{command.prog} requires only {required}"
        for action in command._actions:
            for flag in action.option_strings or [action.dest]:
                yield f"{command.prog} {flag} takes {action.nargs} words, default {action.default}"
                yield from (f"{command.prog} {flag} accepts {c}" for c in action.choices or ())


def _command_json():
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "table.csv")
        samples.table().to_csv(file, index=False)
        (graph := Path(folder, "graph.dot")).write_text("digraph { a -> c -> d; b }")
        lines = ["test --x a --y b --regions --given c", "pairwise", "discover", "describe"]
        lines += ["select --target c"]
        for words in [*map(str.split, lines), ["check", "--graph", str(graph)]]:
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                assert main([*words, str(file), "--json"]) == 0
            yield from _keys(f"bnpci {words[0]} --json", json.loads(printed.getvalue()))
