"""The `bnpci` command."""

from __future__ import annotations

import io
import os
import shlex
import sys
import warnings
from collections.abc import Sequence

from bnpci._support.text import printable
from bnpci._support.warning import BnpciWarning
from bnpci.cli.arguments import parse
from bnpci.cli.commands import COMMANDS


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status: 0, 2 for bad input, or 130 after Ctrl-C."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        words = sys.argv[1:] if argv is None else argv
        arguments = parse(words)
        arguments.line = shlex.join(["bnpci", *words])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", BnpciWarning)  # They are part of the output.
            COMMANDS[arguments.command](arguments)
        sys.stdout.flush()
    except BrokenPipeError:  # as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    except (ValueError, TypeError, OSError, ImportError, MemoryError) as error:
        message = str(error) or type(error).__name__
        if isinstance(error, OSError) and error.filename:
            message = f"{error.filename}: {error.strerror}"
        print(f"bnpci: {printable(message)}", file=sys.stderr)
        return 2
    return 0
