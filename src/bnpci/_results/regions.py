"""Where along Z one test's evidence lies, and the data that are kept to find out."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

from bnpci import _core
from bnpci._engine.methods import for_core
from bnpci._engine.problem import Problem
from bnpci._support.pickling import public

_MOST_COPIED_ROWS = 20_000


@public
@dataclass(frozen=True)
class Region:
    """The evidence from the n rows whose value of one Z column is in [low, high].

    For a categorical column, `low` and `high` are both the category.
    """

    column: Hashable
    low: Any
    high: Any
    n: int
    log_bf10: float
    p_dependent: float


class KeptData:
    """A test's data, for `regions`. Large arrays are not copied, only watched for changes."""

    def __init__(self, problem: Problem) -> None:
        rows = len(problem.x[0].values)
        self._problem = (
            problem.take() if rows <= _MOST_COPIED_ROWS else replace(problem, table=None)
        )
        self._mark = None if rows <= _MOST_COPIED_ROWS else self._digest()

    def _digest(self) -> list[int]:
        return _core.checksums([(values, False) for values in self._problem.arrays])

    def problem(self) -> Problem:
        if self._mark is not None and self._mark != self._digest():
            raise ValueError("the data have changed since this test; run ci_test again")
        return self._problem


def find_regions(problem: Problem, depth: int | None) -> list[Region]:
    seen = for_core(problem.method, problem.columns, one_test=True)[0][
        len(problem.x) + len(problem.y) :
    ]
    regions = []
    for found in problem.run(_core.regions, depth):
        column, values = problem.z[found.z_column], seen[found.z_column][0]
        ends = (found.low, found.high)
        if values is not column.values:  # it went through a CDF
            inside = column.values[(values >= found.low) & (values <= found.high)]
            ends = (float(inside.min()), float(inside.max()))
        low, high = map(column.in_user_units, ends)
        p_dependent = float(_core.posterior(found.log_bf10, problem.prior))
        regions.append(Region(column.name, low, high, found.n, found.log_bf10, p_dependent))
    return regions
