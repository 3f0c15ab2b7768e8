"""Names that keep pickles readable when the private modules move."""

import sys
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any, TypeVar

Kind = TypeVar("Kind", bound=type)

# Where version 0.1.0 kept the classes that its pickles name.
_FORMER_HOMES = {
    "bnpci._cautions": "bnpci",
    "bnpci._columns": "bnpci._data.column",
    "bnpci._graph_result": "bnpci",
    "bnpci._methods": "bnpci",
    "bnpci._pairwise_result": "bnpci",
    "bnpci._result": "bnpci._results.ci_test",
    "bnpci._studies": "bnpci",
    "bnpci._tables": "bnpci",
}


def public(kind: Kind) -> Kind:
    """Makes pickles name a class of `bnpci.__all__` by that path.

    `typing.get_type_hints` then looks there too, so the class's fields must not have postponed
    annotations.
    """
    kind.__module__ = "bnpci"
    return kind


def _forward_to(home: str) -> Callable[[str], Any]:
    def find(name: str) -> Any:
        if not name[:1].isupper():  # Tools probe every loaded module, and must not load more.
            raise AttributeError(name)
        return getattr(import_module(home), name)

    return find


def register_former_homes() -> None:
    for former, home in _FORMER_HOMES.items():
        sys.modules[former] = ModuleType(former)
        vars(sys.modules[former])["__getattr__"] = _forward_to(home)
