"""What either search gives, by column position."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from bnpci._data.column import Floats
from bnpci._engine.batch import Outcomes, Query
from bnpci._engine.runner import LimitReachedError
from bnpci._results.effects import EFFECTS
from bnpci.causal.graph import Graph, Pair

Tester = Callable[[Sequence[Query], str], Outcomes]  # The text is a title for the progress bar.
INTERRUPTED = "it was interrupted"


class Tested(NamedTuple):
    log_bf10: float
    n: int
    n_effective: float
    cautions: int
    given: Sequence[int]
    effect: Sequence[float] = (math.nan,) * len(EFFECTS)


@dataclass
class Found:
    graph: Graph
    tested: dict[Pair, Tested]  # by unordered pair; every edge is there
    n_tests: int
    capped: bool
    stopped: str | None  # why the search ended early
    conflicts: set[Pair] = field(default_factory=set)
    order: Sequence[int] | None = None  # causes first
    probabilities: Floats | None = None  # that each column is a parent of each other


@dataclass
class Stop:
    reason: str | None = None


@contextmanager
def stoppable() -> Iterator[Stop]:
    """Ends its block at a limit or on Ctrl-C, and says which."""
    stop = Stop()
    try:
        yield stop
    except LimitReachedError as error:
        stop.reason = str(error)
    except KeyboardInterrupt:
        stop.reason = INTERRUPTED
