"""What is known about the graph beforehand, by column position."""

from __future__ import annotations

import graphlib
import itertools
from collections.abc import Hashable, Sequence
from typing import Any

from bnpci._data.tables import Table
from bnpci.causal.graph import Pair


class Knowledge:
    def __init__(
        self,
        table: Table,
        names: Sequence[Hashable],
        required: Any,
        forbidden: Any,
        forbidden_directions: Any,
        tiers: Any,
    ) -> None:
        position = {name: i for i, name in enumerate(names)}

        def arrows(option: str, pairs: Any) -> set[Pair]:
            found = set()
            for pair in () if pairs is None else pairs:
                ends = [] if isinstance(pair, str) else table.resolve_all(list(pair))
                if len(ends) != 2:
                    raise ValueError(f"{option} must hold pairs of two column names, got {pair!r}")
                if all(end in position for end in ends):
                    found.add((position[ends[0]], position[ends[1]]))
                elif option == "required":
                    raise ValueError(f"required edge {pair!r} has a column that is not tested")
            return found

        self.required = arrows("required", required)
        self.banned = arrows("forbidden_directions", forbidden_directions)
        for a, b in arrows("forbidden", forbidden):
            self.banned |= {(a, b), (b, a)}
        self._tier: dict[int, int] = {}
        for tier, members in enumerate(() if tiers is None else tiers):
            for name in table.resolve_all(members):
                if name in position and self._tier.setdefault(position[name], tier) != tier:
                    raise ValueError(f"tiers must not repeat a column, got {name!r} twice")

        self.tiers = [
            [column for column, own in self._tier.items() if own == tier]
            for tier in sorted(set(self._tier.values()))
        ]

        order: graphlib.TopologicalSorter[int] = graphlib.TopologicalSorter()
        for earlier, later in itertools.pairwise(self.tiers):
            for column in later:
                order.add(column, *earlier)
        for a, b in self.required:
            if not self.allows(a, b):
                raise ValueError(
                    f"the edge from {names[a]!r} to {names[b]!r} is required, "
                    "but it is forbidden or goes back through the tiers"
                )
            order.add(b, a)
        try:
            order.prepare()
        except graphlib.CycleError as error:
            cycle = [names[column] for column in error.args[1]]
            raise ValueError(
                f"required edges must not form a cycle, alone or with the tiers, got {cycle}"
            ) from None

    def is_later(self, a: int, b: int) -> bool:
        return a in self._tier and b in self._tier and self._tier[a] > self._tier[b]

    def allows(self, cause: int, effect: int) -> bool:
        return not (
            (cause, effect) in self.banned
            or (effect, cause) in self.required
            or self.is_later(cause, effect)
        )

    def requires(self, a: int, b: int) -> bool:
        return (a, b) in self.required or (b, a) in self.required
