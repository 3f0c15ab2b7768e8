"""What a file's data look like, by which other rows are told from them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import islice, zip_longest
from typing import NamedTuple

from bnpci._data.dates import is_moment
from bnpci._data.numbers import to_number
from bnpci._data.parsing import means_missing

_VALUE_SHARE = 0.8  # of a column's cells, if it holds numbers or dates
_PROBES = 20  # distinct texts of a column that are examined


def is_number(cell: str) -> bool:
    """Units do not count, since a name may be "5 mg"."""
    number = to_number(cell) or to_number(cell, ",")
    return number is not None and not means_missing(cell) and not number.unit[-1:].isalpha()


@lru_cache(maxsize=4096)
def is_value(cell: str) -> bool:
    return not means_missing(cell) and bool(
        to_number(cell) or to_number(cell, ",") or is_moment(cell)
    )


class Likeness(NamedTuple):
    """A row's cells, by how they compare with the rest of their columns."""

    values: int  # numbers or dates, where the column has such
    words: int  # new words, where it has numbers or dates
    known: int  # labels that it has elsewhere
    novel: int  # new labels, where most labels repeat

    @property
    def is_foreign(self) -> bool:
        """Whether the row can hardly be data."""
        return self.words > self.values + self.known


class Profile:
    def __init__(self, rows: Sequence[list[str]], width: int) -> None:
        self.texts = [Counter(cells) for cells in islice(zip_longest(*rows, fillvalue=""), width)]

    @cached_property
    def holds_values(self) -> list[bool]:
        def holds(texts: Counter[str]) -> bool:
            common = [
                (text, n) for text, n in texts.most_common(_PROBES) if not means_missing(text)
            ]
            rows = sum(n for _, n in common)
            return (
                rows > 0 and sum(n for text, n in common if is_value(text)) >= _VALUE_SHARE * rows
            )

        return list(map(holds, self.texts))

    def compare(self, cells: Sequence[str]) -> Likeness:
        """The row must not be one of those that made the profile."""
        kinds: Counter[str] = Counter()
        for cell, texts, holds_values in zip(cells, self.texts, self.holds_values, strict=False):
            if means_missing(cell):
                continue
            if holds_values and is_value(cell):
                kinds["values"] += 1
            elif cell in texts:
                kinds["known"] += 1
            elif holds_values:
                kinds["words"] += 1
            elif 2 * len(texts) <= texts.total():
                kinds["novel"] += 1
        return Likeness(*(kinds[kind] for kind in Likeness._fields))
