"""What is known about the graph beforehand, from names to column positions."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from bnpci import _core
from bnpci._data.tables import Table
from bnpci._engine.cautions import KnowledgeWarning
from bnpci._support.warning import warn


class Known(NamedTuple):
    rules: _core.Knowledge
    exogenous: list[int]
    warnings: tuple[str, ...]


def as_knowledge(
    table: Table,
    names: Sequence[Hashable],
    *,
    required: Any,
    forbidden: Any,
    forbidden_directions: Any,
    tiers: Any,
    exogenous: Any,
    lagged: bool = False,
) -> Known:
    """The core checks that it agrees with itself. Columns that are not searched play no part."""
    position = {name: i for i, name in enumerate(names)}

    def positions(listed: Any) -> list[int]:
        return [position[name] for name in table.resolve_all(listed) if name in position]

    def arrows(option: str, pairs: Any) -> list[tuple[int, int]]:
        found = []
        for pair in () if pairs is None else pairs:
            ends = [] if isinstance(pair, str) else table.resolve_all(list(pair))
            if len(ends) != 2:
                raise ValueError(f"{option} must hold pairs of two column names, got {pair!r}")
            if all(end in position for end in ends):
                found.append((position[ends[0]], position[ends[1]]))
            elif option == "required":
                raise ValueError(f"required edge {pair!r} has a column that is not tested")
        return found

    apart = arrows("forbidden", forbidden)
    if isinstance(tiers, str):
        raise TypeError(f"tiers must be lists of columns, got {tiers!r}")
    layers = [positions(tier) for tier in (() if tiers is None else tiers)]
    roots = positions(exogenous)
    rules = _core.Knowledge(
        list(map(repr, names)),
        arrows("required", required),
        [
            *arrows("forbidden_directions", forbidden_directions),
            *apart,
            *((b, a) for a, b in apart),
        ],
        layers,
        roots,
        lagged,
    )
    if sum(map(bool, layers)) != 1:
        return Known(rules, roots, ())
    text = (
        "a lone tier constrains nothing; add a later tier, or if no other column causes these, "
        "give them as exogenous= (--exogenous)"
    )
    warn(text, KnowledgeWarning)
    return Known(rules, roots, (text,))
