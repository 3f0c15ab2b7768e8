"""A column of text before it is interpreted, and what interpreting it gives."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bnpci._data.column import Column, label
from bnpci._support.warning import ReadingWarning, warn

Place = Callable[[int], str]  # says where a row is, for messages


@dataclass(frozen=True)
class Cells:
    """Each distinct text once, and for each row its position among them."""

    texts: list[str]
    codes: NDArray[Any]

    @classmethod
    def of(cls, items: Any) -> Cells:
        """Texts that differ only in the space around them are one."""
        import pandas as pd

        codes, distinct = pd.factorize(
            np.array(items, object) if isinstance(items, list) else items
        )
        texts = distinct.tolist()
        if (stripped := list(map(str.strip, texts))) == texts:
            return cls(texts, codes)
        merged = cls.of(stripped)
        return cls(merged.texts, merged.codes[codes])

    @classmethod
    def joined(cls, parts: Sequence[Cells]) -> Cells:
        merged = cls.of([text for part in parts for text in part.texts])
        starts = np.cumsum([0, *(len(part.texts) for part in parts)])
        codes = [
            merged.codes[start:][part.codes] for start, part in zip(starts, parts, strict=False)
        ]
        return cls(merged.texts, np.concatenate(codes))

    def counts(self) -> NDArray[np.intp]:
        return np.bincount(self.codes, minlength=len(self.texts))

    def first_row(self, position: int) -> int:
        return int((self.codes == position).argmax())


@dataclass(frozen=True)
class Hints:
    """What the user, or the rest of the file, says about a column."""

    decimal: str | None = None
    missing: Sequence[str] = ()
    keep: Sequence[str] = ()
    date_format: str | None = None
    categorical: bool = False
    order: Sequence[str] | None = None
    has_nulls: bool = False  # whether the format marks missing cells, so that NA can be a label


@dataclass(frozen=True)
class Reading:
    """A column, and the decisions that made it. Each note follows the column's name."""

    column: Column
    missing_texts: Sequence[str] = ()
    notes: Sequence[str] = ()

    def warn(self) -> None:
        for note in self.notes:
            warn(f"{label(self.column.name)} {note}", ReadingWarning)
