"""Public data with known graphs, from a folder that the user names."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

Edges = list[tuple[str, str]]


def _load(folder: Path, file: str, separator: str) -> tuple[pd.DataFrame, Edges]:
    edges = pd.read_csv(folder / f"{Path(file).stem}_edges.csv")
    data = pd.read_csv(folder / file, sep=separator)
    named = set(edges.to_numpy().ravel())
    return data[[c for c in data.columns if c in named]], list(map(tuple, edges.to_numpy()))


def sachs(folder: Path) -> tuple[pd.DataFrame, Edges]:
    return _load(folder, "sachs.tsv", "\t")


def light_tunnel(folder: Path, rows: int) -> tuple[pd.DataFrame, Edges]:
    data, edges = _load(folder, "light_tunnel.csv", ",")
    return data.head(rows), edges
