"""A progress bar, by default only on a terminal and once the work has taken a while."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_DELAY_SECONDS = 0.5


def is_shown(wanted: bool | None) -> bool:
    return bool(sys.stderr and sys.stderr.isatty()) if wanted is None else wanted


@contextmanager
def bar(title: str, tests: int | None, wanted: bool | None) -> Iterator[Callable[[int], Any]]:
    """Gives a function to call now and then with the number of finished tests. With no number of
    `tests`, it shows the time."""
    if not is_shown(wanted):
        yield lambda finished: None
        return
    from tqdm import tqdm

    form = "{desc}: {elapsed}" if tests is None else None
    delay = _DELAY_SECONDS if wanted is None else 0
    with tqdm(
        None, title, tests, False, unit="test", delay=delay, bar_format=form, miniters=0
    ) as shown:
        yield lambda finished: shown.update(finished - shown.n)
