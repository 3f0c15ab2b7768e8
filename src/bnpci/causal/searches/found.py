"""What either search gives, by column position."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from bnpci._data.column import Floats
from bnpci._engine.batch import Outcomes, Query
from bnpci._engine.runner import LimitReachedError
from bnpci._graph.graph import Graph
from bnpci._results.effects import MEASURES

Pair = tuple[int, int]
Tester = Callable[[Sequence[Query], str], Outcomes]  # The text is a title for the progress bar.
INTERRUPTED = "it was interrupted"


def unordered(a: Any, b: Any) -> Pair:
    return (a, b) if a < b else (b, a)


def pairs_of(graph: Graph) -> list[Pair]:
    return [unordered(link.source, link.target) for link in graph.links()]


class Tested(NamedTuple):
    log_bf10: float
    n: int
    n_effective: float
    cautions: int
    given: Sequence[int]
    effect: Sequence[float] = (math.nan,) * len(MEASURES)


UNTESTED = Tested(0.0, 0, 0.0, 0, ())


@dataclass
class Found:
    graph: Graph
    tested: dict[Pair, Tested]  # by unordered pair; every edge is there
    n_tests: int
    capped: bool
    stopped: str | None  # why the search ended early
    conflicts: set[Pair] = field(default_factory=set)
    order: Sequence[int] | None = None  # causes first
    p_model: float | None = None
    probabilities: Floats | None = None  # that each column is a parent of each other
    hidden_probabilities: Floats | None = None  # that a hidden cause alone joins them
    suspect: Sequence[Pair] = ()  # edges that look so, where hidden causes are not allowed for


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
