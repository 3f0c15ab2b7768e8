"""Users' text, made safe to print."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence


def printable(text: object) -> str:
    """Control characters are spelt out, so that a name cannot steer a terminal or break XML."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


def plain_name(name: Hashable) -> str | int:
    return name if isinstance(name, str | int) else str(name)


def listed(names: Iterable[object]) -> str:
    return ", ".join(map(printable, names))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def probability_text(p: float) -> str:
    return "<0.001" if p < 0.0005 else ">0.999" if p > 0.9995 else f"{p:.3f}"


def aligned(rows: Sequence[Sequence[object]], text_columns: int) -> list[str]:
    """A line a row, the first `text_columns` flush left and the rest flush right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if place < text_columns else cell.rjust(width)
            for place, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    ]
