"""What the user says about a file's columns."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from bnpci._data.cells import Hints
from bnpci._data.tables import Table


def as_texts(texts: Any) -> tuple[str, ...]:
    several = isinstance(texts, Iterable) and not isinstance(texts, str)
    return tuple(map(str, texts if several else [texts]))


@dataclass(frozen=True)
class ReadOptions:
    columns: Any
    exclude: Any
    categorical: Any
    ordered: Mapping[Any, Sequence[Any]]
    date_format: str | Mapping[Any, str] | None
    decimal: str | None
    missing: Sequence[str]
    keep: Sequence[str]
    encoding: str | None

    def __post_init__(self) -> None:
        if not isinstance(self.ordered, Mapping):
            raise TypeError(f"ordered must map columns to lists of labels, got {self.ordered!r}")
        for name, labels in self.ordered.items():
            if not 1 < len(set(as_texts(labels))) == len(as_texts(labels)):
                raise ValueError(
                    f"ordered must list two or more labels of {name!r} once each, got {labels!r}"
                )
        if not isinstance(self.date_format, str | Mapping | None):
            raise TypeError(f"date_format must be a text or a dict, got {self.date_format!r}")

    def hints(self, names: Sequence[str], decimal: str | None = None) -> dict[int, Hints]:
        """By position, for the columns to read, in the order in which they were asked for."""
        known = Table(names, names.__getitem__)
        categorical = set(known.resolve_all(self.categorical))
        orders = {known.resolve(name): as_texts(labels) for name, labels in self.ordered.items()}
        if both := categorical & orders.keys():
            raise ValueError(f"column {both.pop()!r} cannot be both categorical and ordered")
        formats: Mapping[Hashable, str | None]
        if isinstance(self.date_format, Mapping):
            formats = {known.resolve(name): form for name, form in self.date_format.items()}
        else:
            formats = dict.fromkeys(names, self.date_format)
        asked = names if self.columns is None else known.resolve_all(self.columns)
        excluded = set(known.resolve_all(self.exclude))
        position: dict[Hashable, int] = {name: i for i, name in enumerate(names)}
        return {
            position[name]: Hints(
                self.decimal or decimal,
                self.missing,
                self.keep,
                formats.get(name),
                name in categorical,
                orders.get(name),
            )
            for name in asked
            if name not in excluded
        }
