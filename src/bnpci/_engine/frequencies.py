"""A table of frequencies that was taken for a table of observations."""

from __future__ import annotations

from collections.abc import Collection, Hashable

import numpy as np

from bnpci._data.tables import Table
from bnpci._engine.cautions import CountsWarning
from bnpci._engine.sampling import Sampling
from bnpci._support.warning import warn

# Without its name, a frequency looks just like a counted outcome with one plot for each treatment.
_NAMES = frozenset(
    spelling(name)
    for name in ("freq", "frequency", "count", "counts", "n")
    for spelling in (str.lower, str.title, str.upper)
)
_LEAST_FILLED = 0.25  # of the grid; tables of frequencies often leave out their empty cells


def warn_of_frequencies(
    table: Table, sampling: Sampling, outcomes: Collection[Hashable] = ()
) -> tuple[str, ...]:
    """Returns the text. The user has named `outcomes` as X or Y, so knows what they are."""
    if sampling.counts is not None:
        return ()
    for name in sorted(_NAMES.intersection(table.names).difference(outcomes)):
        if _counts_cells(table, name):
            text = (
                f"each row is a cell of a grid, and {name!r} looks like its frequency, but a row "
                f"was taken as one observation; give counts={name!r} (--counts {name})"
            )
            warn(text, CountsWarning)
            return (text,)
    return ()


def _counts_cells(table: Table, name: Hashable) -> bool:
    """Whether it has whole numbers, and the other columns' rows are distinct cells of a grid."""
    counts = next(table.readable([name]), None)
    if counts is None or counts.kind != "numbers":
        return False
    rows = len(counts.values)
    if not ((counts.values >= 0) & (counts.values == counts.values.round())).all():
        return False
    margins, cells = [], 1
    for column in table.readable(other for other in table.names if other != name):
        levels, codes = np.unique(column.values, return_inverse=True)
        if len(codes) == rows and len(levels) < rows:  # Row numbers are no margin.
            margins.append(codes)
            cells *= len(levels)
        if _LEAST_FILLED * cells > rows:
            return False
    return len(margins) > 1 and len(np.unique(np.column_stack(margins), axis=0)) == rows
