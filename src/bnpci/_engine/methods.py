"""The two methods and their options."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, Literal

import numpy as np

from bnpci import _core
from bnpci._data.column import Column, Floats, label
from bnpci._support import checks
from bnpci._support.pickling import public


@public
@dataclass(frozen=True)
class Adaptive:
    """The default method, for skewed, tied and mixed data. It has nothing to tune."""

    name: ClassVar[str] = "adaptive"


@public
@dataclass(frozen=True, kw_only=True)
class TeymurFilippi:
    """The Pólya tree test of Teymur and Filippi (2020), for use as `method`.

    `partition` and `support` may also differ by variable: give a sequence for x, y and z, or a
    dict by column name. "gaussian" applies to all variables or to none.

    Attributes:
        c: a split at level j has Dirichlet weights c j². "auto" maximises each marginal likelihood.
        marginal_scale: multiplies c for X and for Y. With 2 their priors are the margins of XY's.
        rho: probability that a Z cell is not split; or one a level, the last repeating.
        depth: levels of the response trees; by default ceil(log2 n).
        z_depth: the same for the Z tree.
        partition: "uniform", "gaussian", a CDF, or an object with `.cdf`.
        support: (low, high) of the uniform partition; by default each column's extremes.

    Examples:
        >>> x, y, z = bnpci.datasets.paper_model(3, 500, rng=0)
        >>> bnpci.ci_test(x, y, z, method=bnpci.TeymurFilippi(support=(0, 1))).depth
        9
    """

    name: ClassVar[str] = "teymur-filippi"

    c: float | Literal["auto"] = 1.0
    marginal_scale: float = 2.0
    rho: float | Sequence[float] = 0.5
    depth: int | None = None
    z_depth: int | None = None
    partition: Any = "uniform"
    support: Any = None

    def __post_init__(self) -> None:
        if isinstance(self.c, str):
            checks.choice("c, if not a number,", self.c, ["auto"])
        else:
            checks.number("c", self.c)
        checks.number("marginal_scale", self.marginal_scale)
        if np.ndim(self.rho) > 0:
            by_level = tuple(checks.number("rho", value) for value in np.asarray(self.rho).tolist())
            object.__setattr__(self, "rho", by_level)
        else:
            checks.number("rho", self.rho)
        for name in ("depth", "z_depth"):
            if getattr(self, name) is not None:
                checks.whole(name, getattr(self, name), 0, _core.MAX_DEPTH)
        if not _is_partition(self.partition):
            for partition in _entries("partition", self.partition):
                if not callable(getattr(partition, "cdf", partition)):
                    checks.choice("a variable's partition, if not a CDF,", partition, ["uniform"])
        elif isinstance(self.partition, str):
            checks.choice("partition, if not a CDF,", self.partition, ["uniform", "gaussian"])
        supports = (
            [self.support] if _is_support(self.support) else _entries("support", self.support)
        )
        # With no queries, the core checks the ranges and does nothing else.
        options = _core.Options(self._for_core(list(map(_ends, supports))), 0.5, False, 1)
        _core.ci_tests([(np.zeros(1), False)] * len(supports), [], options, None)

    def _for_core(self, support: Sequence[tuple[float, float] | None]) -> _core.TeymurFilippi:
        return _core.TeymurFilippi(
            None if isinstance(self.c, str) else self.c,
            self.marginal_scale,
            self.rho if isinstance(self.rho, Sequence) else [self.rho],
            self.depth,
            self.z_depth,
            isinstance(self.partition, str) and self.partition == "gaussian",
            support,
        )


Method = Adaptive | TeymurFilippi
METHODS: dict[str, type[Method]] = {kind.name: kind for kind in (Adaptive, TeymurFilippi)}


def as_method(method: Any) -> Method:
    if isinstance(method, Method):
        return method
    return _with_defaults(checks.choice("method", method, METHODS))


@cache
def _with_defaults(name: str) -> Method:
    return METHODS[name]()


def _is_partition(value: Any) -> bool:
    return isinstance(value, str) or callable(getattr(value, "cdf", value))


def _is_support(value: Any) -> bool:
    if isinstance(value, Sequence | np.ndarray):
        return len(value) == 2 and all(np.isscalar(end) for end in value)
    return value is None


def _ends(support: Any) -> tuple[float, float] | None:
    if not _is_support(support):
        raise ValueError(f"support must be (low, high) or None, got {support!r}")
    if support is None:
        return None
    return checks.number("support", support[0]), checks.number("support", support[1])


def _entries(option: str, value: Any) -> list[Any]:
    if not isinstance(value, Mapping | Sequence | np.ndarray):
        raise TypeError(f"{option} must be one value, a sequence or a dict, got {value!r}")
    return list(value.values() if isinstance(value, Mapping) else value)


def _by_column(option: str, value: Any, names: list[Hashable], one_test: bool) -> list[Any]:
    """An entry for each column, None where a dict has none."""
    roles = ["x", "y", *["z"] * (len(names) - 2)] if one_test else names
    if isinstance(value, Mapping):
        if unknown := [key for key in value if key not in names and key not in roles]:
            raise ValueError(f"{option} names {unknown[0]!r}, which is not among {names}")
        own = {key: entry for key, entry in value.items() if key not in names}
        return [value.get(name, own.get(role)) for name, role in zip(names, roles, strict=True)]
    if not one_test:
        raise ValueError(f"for a table, {option} must be one value or a dict by column name")
    if len(value) not in (3, len(names)):
        raise ValueError(f"{option} needs an entry for x, y and z, got {len(value)} entries")
    return [value[min(i, len(value) - 1)] for i in range(len(names))]


def _through_cdf(partition: Any, column: Column) -> Floats:
    cdf = getattr(partition, "cdf", partition)
    values = column.values.copy()
    known = np.isfinite(values)
    try:
        mapped = np.asarray(cdf(values[known]), dtype=np.float64)
    except (TypeError, ValueError):  # it takes one number at a time
        mapped = np.array([cdf(value) for value in values[known].tolist()], dtype=np.float64)
    if mapped.shape != (known.sum(),) or not ((mapped >= 0) & (mapped <= 1)).all():
        raise ValueError(
            f"partition must give a value in [0, 1] for each row of {label(column.name)}"
        )
    if (np.diff(mapped[np.argsort(values[known])]) < -1e-9).any():
        raise ValueError(f"partition must be a CDF, but it falls over {label(column.name)}")
    values[known] = mapped
    return values


def for_core(
    method: Method, columns: Sequence[Column], *, one_test: bool
) -> tuple[list[tuple[Floats, bool]], _core.TeymurFilippi | None]:
    """The columns, mapped through the user's CDFs if there are any, and the core's options."""
    arrays = [(column.values, column.categorical) for column in columns]
    if isinstance(method, Adaptive):
        return arrays, None
    names = [column.name for column in columns]
    supports = [method.support] * len(names)
    if not _is_support(method.support):
        supports = _by_column("support", method.support, names, one_test)
    partitions = [method.partition] * len(names)
    if not _is_partition(method.partition):
        partitions = _by_column("partition", method.partition, names, one_test)
    for i, (column, partition) in enumerate(zip(columns, partitions, strict=True)):
        if column.labels is not None:
            arrays[i] = (column.values, True)  # for the core to refuse, ordered or not
        elif partition is not None and not isinstance(partition, str):
            if supports[i] is not None:
                raise ValueError(f"{label(column.name)} has a CDF, so support does not apply to it")
            arrays[i], supports[i] = (_through_cdf(partition, column), False), (0, 1)
        elif supports[i] is not None and isinstance(column.origin, int):
            supports[i] = tuple(end - column.origin for end in supports[i])
    return arrays, method._for_core(list(map(_ends, supports)))
