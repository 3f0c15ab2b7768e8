"""A call as text, so that a report can say how its result was made."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Mapping
from typing import Any

# These are the data themselves, or do not change the answer.
_UNSAID = ("data", "n_jobs", "executor", "progress")
_BRIEF = reprlib.Repr()
_BRIEF.maxlist = _BRIEF.maxtuple = _BRIEF.maxdict = _BRIEF.maxset = 50
_BRIEF.maxstring = _BRIEF.maxother = 200


def call_text(function: Callable[..., Any], arguments: Mapping[str, Any]) -> str:
    """With the arguments that were not left at their defaults."""
    import inspect  # slow to import

    def spelt(value: Any) -> str:
        is_bulky = hasattr(value, "shape") and value.shape != ()
        return f"<{type(value).__name__}>" if is_bulky else _BRIEF.repr(value)

    texts = [
        f"{name}={spelt(arguments[name])}"
        for name, parameter in inspect.signature(function).parameters.items()
        if name not in _UNSAID and spelt(arguments[name]) != spelt(parameter.default)
    ]
    return f"{function.__name__}({', '.join(texts)})"
