"""Files of results, in which users' names stay text."""

from __future__ import annotations

import errno
import json
import math
import os
import shutil
import tempfile
import uuid
from pathlib import Path
from typing import Any

from bnpci._graph import formats
from bnpci._graph.formats.cells import delimited
from bnpci._output.views import GraphView


def require_writable(path: str | os.PathLike[str]) -> None:
    """Raises now what `write_atomically` would raise after the work."""
    target = Path(path).resolve()
    try:
        if target.is_dir():
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        tempfile.TemporaryFile(dir=target.parent).close()
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    target = Path(path).resolve()
    temporary = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with temporary.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        temporary.unlink(missing_ok=True)


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        return "; ".join(map(str, value))
    return "" if isinstance(value, float) and math.isnan(value) else value


def save(
    result: GraphView,
    path: str | os.PathLike[str],
    name: str | None,
    effects: bool,
    contrasts: bool,
) -> None:
    """A result has more to say than its graph in the formats that are tables or records."""
    name = formats.format_for(path, name)
    if name == "json":
        text = json.dumps(result.to_dict(), indent=1, allow_nan=False) + "\n"
    elif name in ("csv", "tsv"):
        frame = result._saved_frame(effects, contrasts)
        rows = (map(_cell, row) for row in frame.itertuples(index=False))
        text = delimited(list(frame.columns), rows, "," if name == "csv" else "\t")
    else:
        text = formats.write(result._as_graph(), name)
    write_atomically(path, text.encode())
