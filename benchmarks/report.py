"""Markdown tables, and figures beside their targets."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

from matplotlib.figure import Figure


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)


def save(figure: Figure, folder: Path, name: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / f"{name}.png", dpi=110)


class Targets:
    def __init__(self) -> None:
        self._rows: list[tuple[str, str, str, str]] = []

    def at_most(self, case: str, value: float, limit: float, form: str = ".3g") -> None:
        self._add(case, format(value, form), f"≤ {limit:{form}}", value <= limit)

    def at_least(self, case: str, value: float, limit: float, form: str = ".3g") -> None:
        self._add(case, format(value, form), f"≥ {limit:{form}}", value >= limit)

    def _add(self, case: str, value: str, target: str, met: bool) -> None:
        self._rows.append((case, value, target, "met" if met else "MISSED"))

    def finish(self) -> None:
        """Print them all, and exit with status 1 if any was missed."""
        table(["case", "measured", "target", ""], self._rows)
        raise SystemExit(any(row[-1] != "met" for row in self._rows))
