"""The time of a call here, and its time and memory in a process of its own."""

from __future__ import annotations

import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import pandas as pd

_ALONE = """
import pickle, sys, time, warnings, bnpci
warnings.simplefilter("ignore")
frames, name, options = pickle.load(sys.stdin.buffer)
call = getattr(bnpci, name)
start = time.perf_counter()
for frame in frames: call(frame, progress=False, **options)
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(time.perf_counter() - start, 1024 * int(peak.split()[1]))
"""


def timed(call: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    return call(*arguments), time.perf_counter() - start


def timed_alone(
    frames: list[pd.DataFrame], name: str = "discover", python: str = sys.executable, **options: Any
) -> list[float]:
    """The seconds that a function of bnpci takes on all the frames, and the peak in bytes."""
    given = pickle.dumps((frames, name, options))
    return list(map(float, subprocess.check_output([python, "-c", _ALONE], input=given).split()))
