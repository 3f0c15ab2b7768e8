"""Users' text, made safe to print."""

from __future__ import annotations

from collections.abc import Hashable, Iterable


def printable(text: object) -> str:
    """Control characters are spelt out, so that a name cannot steer a terminal or break XML."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


def plain_name(name: Hashable) -> str | int:
    return name if isinstance(name, str | int) else str(name)


def listed(names: Iterable[object]) -> str:
    return ", ".join(map(printable, names))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def as_cell(text: str) -> str:
    """The apostrophe is how spreadsheets mark text that would otherwise be a formula."""
    return "'" + text if text.lstrip("'").lstrip().startswith(("=", "+", "-", "@")) else text


def from_cell(cell: str) -> str:
    """The inverse of `as_cell`."""
    return cell[1:] if cell == as_cell(cell[1:]) else cell
